"""Where a solution shows its own mesh to be too coarse: the strain jumps from one element to the next."""

import numpy as np

from fem.solid.element.discretisation import gauss_extrapolation
from fem.solid.mesh.refinement import Refinement, SplitLine
from fem.solid.mesh.sections import Sections
from fem.solid.mesh.splitting import element_axes, sheets
from meshes.arrays import Floats
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh
from meshes.meshing.layers import Zone

_GROWTH = 2.0  # of the number of elements, in one refinement
_FACES = np.array([np.flatnonzero(REFERENCE_NODES[:8, axis] == side) for axis in range(3) for side in (0, 1)])
_TO_CORNERS = gauss_extrapolation(REFERENCE_NODES[:8])


class StrainJumps:
    """Keeps the `largest` jump (elements, 3) across the two faces on each of an element's own axes."""

    def __init__(self, sections: Sections) -> None:
        nodes = sections.grid.cells[:, _FACES].reshape(-1, 4)
        order = nodes.argsort(axis=1)
        corners = (8 * np.arange(len(nodes) // 6)[:, None, None] + _FACES).reshape(-1, 4)
        self._corners = np.take_along_axis(corners, order, axis=1)
        face = np.unique(np.sort(nodes, axis=1), axis=0, return_inverse=True)[1].ravel()
        own = np.arange(len(face))
        # A face on the surface is its own neighbour.
        self._neighbour = np.where(
            np.bincount(face)[face] > 1, np.bincount(face, own)[face].astype(int) - own, own
        )
        self.largest = np.zeros((len(nodes) // 6, 3))

    def add(self, strain: Floats) -> None:
        """Take in an equivalent strain at the Gauss points, (elements, 8)."""
        on_faces = (strain @ _TO_CORNERS.T).ravel()[self._corners]
        jumps = np.abs(on_faces - on_faces[self._neighbour]).reshape(-1, 3, 8).mean(axis=2)
        np.maximum(self.largest, jumps, out=self.largest)


def refinement_near(sections: Sections, jumps: Floats, places: Floats, weights: Floats) -> Refinement:
    """Halve the sheets of elements whose jumps count most at some (places, 3), for what they cost.

    A jump disturbs the steel around it in proportion to its element's volume, and that fades with the square
    of the distance, as in a plate.
    """
    plan, mesh = sections.plan, HexMesh(sections.points, sections.grid.cells, sections.parts)
    axes, sheet = element_axes(mesh), sheets(mesh)
    lengths = np.linalg.norm(axes, axis=2)
    squares = ((sections.centres[:, None] - places) ** 2).sum(axis=2) + (lengths**2).sum(axis=1)[:, None] / 4
    harm = jumps * (sections.grid.weights.sum(axis=1) * (weights / squares).sum(axis=1))[:, None]
    cost = np.bincount(sheet.ravel())
    worth = np.bincount(sheet.ravel(), harm.ravel()) / np.maximum(cost, 1)
    scale, halved = plan.options.refine * plan.options.split, np.zeros(len(cost), dtype=bool)
    zones, lines = [], []
    for number in np.argsort(-worth)[: np.count_nonzero(worth)]:
        halved[number] = True
        element, axis = np.unravel_index(np.where(sheet == number, harm, -1).argmax(), harm.shape)
        centre, across, size = (
            sections.centres[element],
            axes[element, axis],
            float(lengths[element, axis]) * scale / 2,
        )
        if abs(across[0]) > 0.99 * lengths[element, axis]:
            x, half = float(centre[0]), float(abs(across[0])) / 2
            zones += [Zone(at - half, at + half, size, 0.5) for at in plan.symmetry.images(x)]
        else:
            lines.append(
                SplitLine(
                    tuple((centre - 0.4 * across).tolist()), tuple((centre + 0.4 * across).tolist()), size
                )
            )
        if (1 + halved[sheet]).prod(axis=1).mean() > _GROWTH:
            break
    return Refinement(tuple(zones), tuple(lines))
