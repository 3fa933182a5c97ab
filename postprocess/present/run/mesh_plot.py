"""A mesh drawn with Matplotlib, which starts much sooner than VTK: from the side and above, and end on."""

from typing import TYPE_CHECKING

import numpy as np

from fem.messages.units import Units
from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh
from postprocess.present.blocks import Plot
from postprocess.present.style import figure, label_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = np.array([(0.80, 0.87, 0.93), (0.96, 0.82, 0.62), (0.76, 0.76, 0.76)])  # of each `Part`
_SLANT = 0.55, 0.4  # to the right and up, for each mm across the beam
_LONGEST = 5.0  # depths or widths; a longer model is drawn shortened
_MOST_PATHS = 3000  # more faces make a smaller file as pixels


def _face(axis: int, side: int) -> Ints:
    """The eight nodes around a face of the cell."""
    nodes = np.flatnonzero(REFERENCE_NODES[:, axis] == side)
    return nodes[np.arctan2(*(np.delete(REFERENCE_NODES[nodes], axis, axis=1) - 0.5).T).argsort()]


_FACES = np.array([_face(axis, side) for axis in range(3) for side in range(2)])


def mesh_plot(mesh: HexMesh, caption: str, units: Units) -> Plot:
    faces = mesh.cells[:, _FACES].reshape(-1, 8)
    _, first, uses = np.unique(np.sort(faces, axis=1)[:, :4], axis=0, return_index=True, return_counts=True)
    outer = first[uses == 1]
    outlines, cells = mesh.points[faces[outer]], outer // 6
    normals = np.cross(outlines[:, 4] - outlines[:, 0], outlines[:, 6] - outlines[:, 2])
    outward = np.sign((normals * (outlines.mean(axis=1) - mesh.centres[cells])).sum(axis=1))
    normals *= (outward / np.linalg.norm(normals, axis=1))[:, None]
    colours = _COLOURS[mesh.parts[cells]]

    drawn = figure(2.7)
    drawn.set_dpi(220)
    side, end = drawn.subplots(1, 2, width_ratios=(3.2, 1))
    length, *across = np.ptp(mesh.points, axis=0)
    shortened = max(float(length) / (_LONGEST * float(max(across))), 1.0)
    _draw_oblique(side, outlines, normals, colours, shortened)
    ends = np.flatnonzero(normals[:, 0] > 0.99)
    ends = ends[outlines[ends, 0, 0].argsort()]
    _fill(end, outlines[ends][:, :, 1:], colours[ends])
    label_axes(side, units, x=("x", "mm"))
    label_axes(end, units, x=("y", "mm"), y=("z", "mm"))
    end.set_aspect("equal", adjustable="datalim")
    end.invert_yaxis()
    if shortened > 1.05:
        caption += f" Its length is drawn at 1 : {shortened:.2g}."
    return Plot(drawn, caption)


def _draw_oblique(axes: "Axes", outlines: Floats, normals: Floats, colours: Floats, shortened: float) -> None:
    """Seen from +y. A line of sight runs down x and y and up z; painting against it hides what is behind."""
    right, up = _SLANT[0] * shortened, _SLANT[1]
    x, y, z = outlines.transpose(2, 0, 1)
    behind = y.max() - y
    order = np.lexsort((-(behind + up * z).mean(axis=1), x.mean(axis=1).round(4)))
    order = order[normals[order] @ (right, 1, -up) > 0]
    lit = (colours * (0.9 - normals @ (0.12, 0.0, 0.1))[:, None]).clip(0, 1)
    _fill(axes, np.stack([x + right * behind, up * behind - z], axis=2)[order], lit[order])
    axes.set(yticks=[], aspect=shortened)
    axes.spines["left"].set_visible(False)


def _fill(axes: "Axes", polygons: Floats, colours: Floats) -> None:
    from matplotlib.collections import PolyCollection

    many = len(polygons) > _MOST_PATHS
    style = {"edgecolors": "#222222", "linewidths": 0.15 if many else 0.3, "rasterized": many}
    axes.add_collection(PolyCollection(polygons, facecolors=colours, **style))  # type: ignore[arg-type]
    axes.margins(0.03)
    axes.autoscale_view()
    axes.grid(visible=False)
