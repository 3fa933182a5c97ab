"""Renders an `Order` with PyVista.

It runs in a process of its own, as VTK aborts where it finds no OpenGL. The pictures hold no text: scales and
labels are set in the page, where they print sharply and a user's words are escaped.
"""

import io
import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyvista as pv
from matplotlib.colors import to_rgba_array

from meshes.arrays import Floats
from postprocess.present.pictures.colours import STEEL, colour_scale, stress_ceiling
from postprocess.present.pictures.props import Prop, Stage, props
from postprocess.present.scene import (
    ORDER_FILE,
    Mark,
    Order,
    Picture,
    Scale,
    Scene,
    View,
    magnification,
    mode_size,
    picture_file,
)
from postprocess.writing.files import replacing

WHOLE, CLOSE = (1280, 470), (620, 470)  # pixels; side by side they print at 270 dpi
_LIGHT = {"ambient": 0.78, "diffuse": 0.25, "specular": 0.0}  # no face strays far from its scale's colour


@dataclass(frozen=True)
class Camera:
    """A parallel view from the +y side, turned towards +x and raised; in degrees."""

    azimuth: float
    elevation: float

    @property
    def axes(self) -> Floats:
        """Rows: to the right, up, and towards the viewer. z points down."""
        turn, rise = np.radians([self.azimuth, self.elevation])
        towards = np.array([np.sin(turn) * np.cos(rise), np.cos(turn) * np.cos(rise), -np.sin(rise)])
        right = np.array([np.cos(turn), -np.sin(turn), 0.0])
        return np.array([right, np.cross(towards, right), towards])


@lru_cache(maxsize=1)
def _read(file: Path) -> pv.UnstructuredGrid:
    return pv.XMLUnstructuredGridReader(file).read()


def render(plotter: pv.Plotter, order: Order, scene: Scene) -> Picture:
    """The whole deformed beam and a piece of it, cut out where there is most to see."""
    grid = _read(scene.file).copy(deep=False)
    before, displacement = np.asarray(grid.points, float), np.asarray(grid["displacement"], float)
    size = np.linalg.norm(displacement, axis=1)
    factor = _magnification(order, scene, size.max())
    stage = Stage(order, before, before + factor * displacement)
    x = before[grid.cells.reshape(-1, 21)[:, 1:9], 0]
    centre = _focus(grid, stage, scene, size)
    grid.SetPoints(pv.vtk_points(stage.after))
    scale = _paint(grid, scene, size)

    reach = max(1.1 * stage.depth, 0.8 * stage.width, *(0.75 * symbol.size for symbol in order.symbols))
    away = np.abs(x.mean(axis=1) - centre)
    inside = away <= max(reach, 1.01 * away.min())
    start, end = float(x[inside].min()), float(x[inside].max())
    bodies = list(props(stage, scene.sign))
    far, near = _cameras(order, scene, swayed=np.abs(displacement[:, 1]).max() > 0.3 * size.max())
    gauges = [stage.moved(*at) for at in order.gauges] if scene.field == "gauges" else []
    numbered = list(enumerate(gauges, start=1))
    whole = _view(plotter, grid, scale, bodies, numbered, far, WHOLE)
    close = _view(
        plotter,
        grid.extract_cells(np.flatnonzero(inside)),
        scale,
        [prop for prop in bodies if start - 1e-3 <= prop.x <= end + 1e-3],
        [(number, point) for number, point in numbered if start <= order.gauges[number - 1][0] <= end],
        near,
        CLOSE,
    )
    return Picture(whole, close, (start, end), factor, scale)


def _paint(grid: pv.UnstructuredGrid, scene: Scene, size: Floats) -> Scale | None:
    """Put the values to be shown on the grid."""
    if scene.field == "gauges":
        return None
    if scene.field == "mode":
        grid["shown"] = size / size.max()
        return colour_scale("mode", size / size.max())
    grid["shown"] = grid[scene.field]
    ceiling = stress_ceiling(grid["equivalent_stress"])
    return colour_scale(scene.field, np.asarray(grid["shown"], float), ceiling)


def _cameras(order: Order, scene: Scene, swayed: bool) -> tuple[Camera, Camera]:
    """For the whole beam and the piece. Sway shows best from above, and twist from the end."""
    if scene.field == "gauges" and sum(z for _, _, z in order.gauges) > 0:
        return Camera(28, -13), Camera(32, -20)
    if swayed and not scene.local:
        return Camera(14, 55), Camera(65, 12)
    return Camera(28, 15), Camera(32, 15)


def _magnification(order: Order, scene: Scene, largest: float) -> float:
    depth = order.bounds[3] - order.bounds[2]
    if scene.field == "mode":
        return mode_size(order.problem, depth, scene.local) / largest
    return magnification(order.problem, depth, largest)


def _focus(grid: pv.UnstructuredGrid, stage: Stage, scene: Scene, size: Floats) -> float:
    """x of the first gauge, of a mode's crest, or else of the section that is strained most."""
    x = stage.before[:, 0]
    if scene.field == "gauges":
        return stage.order.gauges[0][0]
    if scene.field == "mode":
        return float(x[size.argmax()])
    depth = stage.depth
    strain = np.asarray(grid["plastic_strain"] + np.abs(grid["strain"]), float)
    slices = np.round(2 * x / depth).astype(int)
    mean = np.bincount(slices - slices.min(), strain) / np.maximum(np.bincount(slices - slices.min()), 1)
    worst = (np.flatnonzero(mean >= 0.999 * mean.max())[0] + slices.min()) * depth / 2
    loads = [at for at in stage.order.problem.kinks.tolist() if abs(at - worst) < 0.75 * depth]
    return float(np.clip(loads[0] if loads else worst, x.min() + depth, x.max() - depth))


def _view(
    plotter: pv.Plotter,
    grid: pv.UnstructuredGrid,
    scale: Scale | None,
    bodies: list[Prop],
    gauges: list[tuple[int, Floats]],
    camera: Camera,
    pixels: tuple[int, int],
) -> View:
    surface = grid.extract_surface(nonlinear_subdivision=1, algorithm="dataset_surface")
    plotter.clear_actors()
    plotter.render_window.SetSize(*pixels)  # PyVista's own setter renders an empty frame
    paint = {"color": STEEL} if scale is None else {"scalars": "shown", "cmap": _lookup_table(scale)}
    quiet = {"show_scalar_bar": False, "reset_camera": False, "render": False}
    plotter.add_mesh(surface, **paint, **_LIGHT, **quiet)
    edges = surface.extract_feature_edges(
        60, boundary_edges=False, non_manifold_edges=False, manifold_edges=False
    )
    if edges.n_cells:
        plotter.add_mesh(edges, color="#30363d", line_width=1.3, lighting=False, **quiet)
    for prop in bodies:
        plotter.add_mesh(prop.body, color=prop.colour, **_LIGHT, **quiet)

    points = np.vstack([surface.points, *(prop.body.points for prop in bodies)]) @ camera.axes.T
    low, high = points.min(axis=0), points.max(axis=0)
    middle, extent = (low + high) / 2, high - low
    height = 1.05 * max(extent[1], extent[0] * pixels[1] / pixels[0])
    distance = 2 * float(np.linalg.norm(extent))
    focus = middle @ camera.axes
    plotter.camera_position = [focus + distance * camera.axes[2], focus, camera.axes[1]]
    plotter.camera.parallel_scale = height / 2
    plotter.renderer.ResetCameraClippingRange()
    plotter.render()  # before the first screenshot this does nothing, as that renders itself
    png = io.BytesIO()
    if np.ptp(plotter.screenshot(png)) == 0:
        raise RuntimeError("OpenGL drew an empty picture")

    def mark(number: int, point: Floats) -> Mark:
        right, up, _ = (camera.axes @ point - middle) / height
        ray = point + np.outer([0.01 * extent[1], distance], camera.axes[2])
        hidden = len(surface.ray_trace(*ray, first_point=True)[1]) > 0
        return Mark(number, float(0.5 + right * pixels[1] / pixels[0]), float(0.5 - up), hidden)

    return View(png.getvalue(), tuple(mark(*gauge) for gauge in gauges))


def _lookup_table(scale: Scale) -> pv.LookupTable:
    """Fine enough for bands of very unequal width."""
    levels = np.linspace(scale.edges[0], scale.edges[-1], 8193)[1::2]
    colours = to_rgba_array(scale.colours)[np.searchsorted(scale.edges, levels) - 1]
    return pv.LookupTable(
        values=(255 * colours).astype(np.uint8), scalar_range=(scale.edges[0], scale.edges[-1])
    )


def render_order(folder: Path) -> None:
    """Each picture is saved as it is done, so that a crash loses only the rest."""
    order: Order = pickle.loads((folder / ORDER_FILE).read_bytes())
    plotter = pv.Plotter(off_screen=True, window_size=list(WHOLE), theme=pv.themes.DocumentTheme())
    plotter.enable_parallel_projection()
    plotter.remove_all_lights()  # the usual ones shine from above, and leave a web dark
    plotter.add_light(pv.Light(position=(0, 0.4, 1), light_type="camera light"))
    for index, scene in enumerate(order.scenes):
        picture = render(plotter, order, scene)
        with replacing(folder / picture_file(index)) as partial:
            partial.write_bytes(pickle.dumps(picture))
