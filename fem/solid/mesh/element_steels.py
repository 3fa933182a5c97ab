"""Steel that varies over the section, on the mesh: each element is of one steel."""

from dataclasses import replace

import numpy as np

from fem.materials.blending import blended
from fem.materials.grading import Share, TemperatureProfile
from fem.materials.steels import Steels
from fem.section.fibre_section import FibreSection
from fem.solid.element.discretisation import shape_functions
from meshes.arrays import Floats, Ints
from meshes.geometry.shapes import Shape
from meshes.meshing.hexahedra import HexMesh, Part

_SAMPLES = 16  # across an element, in either direction of the section
_THINNEST = 0.02  # of the two rows on either side of a level that moves
_STRAIN = 0.05  # at which an elastic steel counts towards Mpl


def fitted(mesh: HexMesh, section: FibreSection | None) -> HexMesh:
    """The mesh with the nearest row of elements ending where the steel jumps, if that keeps its outline."""
    if section is None or section.grading is None or isinstance(section.grading, TemperatureProfile):
        return mesh
    points = mesh.points.copy()
    for axis, jumps in enumerate(section.grading.cuts(section.shape)):
        place = points[:, axis + 1]
        place[:] = np.interp(place, *_moved_rows(place[mesh.cells].round(7), section.shape, axis, jumps))
    return replace(mesh, points=points)


def _moved_rows(cells: Floats, shape: Shape, axis: int, jumps: Floats) -> tuple[Floats, Floats]:
    """The levels that no element crosses, and where each is to go. Those between straight walls may move."""
    low, high = cells.min(axis=1), cells.max(axis=1)
    rows = np.array([row for row in np.union1d(low, high) if not ((low < row) & (row < high)).any()])
    starts, ends = shape.region.starts, shape.region.ends
    slanted = np.abs(ends - starts)[:, 1 - axis] > 1e-9
    first, last = np.sort([starts[slanted, axis], ends[slanted, axis]], axis=0)
    moved = rows.copy()
    free = [
        i
        for i in range(1, len(rows) - 1)
        if not ((first < rows[i + 1] - 1e-6) & (last > rows[i - 1] + 1e-6)).any()
    ]
    for jump in sorted(jumps, key=lambda jump: np.abs(rows - jump).min()):
        for i in sorted(free, key=lambda i: abs(rows[i] - jump)):
            room = _THINNEST * (rows[i + 1] - rows[i - 1])
            if np.abs(moved - jump).min() > 1e-6 and moved[i - 1] + room < jump < moved[i + 1] - room:
                moved[i] = jump
        free = [i for i in free if abs(moved[i] - jump) > 1e-6]
    inside = (shape.bounds[2 * axis] - 1e-6 < moved) & (moved < shape.bounds[2 * axis + 1] + 1e-6)
    moved = np.where(inside, moved, rows)
    # Rounding has moved the outermost rows by a trace, which must not clip the mesh.
    return np.r_[rows[0] - 1, rows, rows[-1] + 1], np.r_[rows[0] - 1, moved, rows[-1] + 1]


def element_steels(section: FibreSection, points: Floats, cells: Ints, parts: Ints) -> Steels:
    """The steel at the Gauss points of a perfect mesh: in each element the mean of what it holds.

    Bearing plates are of the base steel. So are stiffeners, unless they are heated with the beam.
    """
    assert section.grading is not None
    heated = isinstance(section.grading, TemperatureProfile)
    own = (parts == Part.BEAM) | ((parts == Part.STIFFENER) & heated)
    outlines = points[cells][:, :, 1:]
    keys = np.column_stack([own, outlines.mean(axis=1), np.ptp(outlines, axis=1)]).round(5) + 0.0
    _, first, alike = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    samples, volumes = _samples(points[cells[first]])
    graded = np.repeat(own[first], volumes.shape[1])
    shares = section.grading.shares(section.shape, samples.reshape(-1, 2), section.material)
    shares = [replace(share, weight=share.weight * graded) for share in shares]
    materials, index = blended([*shares, Share(section.material, 1.0 * ~graded)], volumes)
    return Steels(materials, np.repeat(index[alike.ravel()], 8))


def _samples(elements: Floats) -> tuple[Floats, Floats]:
    """(y, z) and volumes of an even grid over the section of each element of (elements, 20, 3)."""
    line = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    across = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    grids = [shape_functions(np.insert(across, axis, 0.5, axis=1)) for axis in range(3)]
    lengthwise = np.abs(elements[:, :, 0] @ shape_functions(np.full((1, 3), 0.5))[1][0].T).argmax(axis=1)
    places, volumes = [], []
    for nodes, axis in zip(elements, lengthwise, strict=True):
        values, slopes = grids[axis]
        places.append(values @ nodes[:, 1:])
        volumes.append(np.abs(np.linalg.det(slopes @ nodes)))
    return np.array(places), np.array(volumes)


def point_steels(section: FibreSection, points: Floats) -> Steels:
    """The steel right at each of (points, 3)."""
    assert section.grading is not None
    shares = section.grading.shares(section.shape, points[:, 1:], section.material)
    return Steels(*blended(shares, np.ones((len(points), 1))))


def misfit(section: FibreSection, steels: Steels, z: Floats, volumes: Floats, beam: Ints) -> float:
    """By what share the steels of the `beam`'s Gauss points miss EI or Mpl of the fibres, whichever is more.

    Each is taken over that of one steel on the same points, which leaves out the points' own error.
    """

    def figures(z: Floats, area: Floats, E: Floats, fy: Floats) -> Floats:
        found = []
        for modulus, strength in ((E, np.minimum(fy, _STRAIN * E)), (1.0, 1.0)):
            stiff, strong, order = area * modulus, area * strength, z.argsort()
            axis = z[order][np.searchsorted(np.cumsum(strong[order]), strong.sum() / 2)]
            found.append((stiff @ (z - stiff @ z / stiff.sum()) ** 2, strong @ np.abs(z - axis)))
        return np.array(found[0]) / found[1]

    fibres = section.fibres
    exact = figures(section.levers[:, 1], section.area, fibres.E, fibres.fy)
    errors = figures(z[beam], volumes[beam], steels.E[beam], steels.fy[beam]) / exact - 1
    return float(errors[np.abs(errors).argmax()])
