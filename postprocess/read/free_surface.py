"""The nodes on the surface of the beam, as material points of their own.

The stress there is not extrapolated from inside, but follows from the stretch of the surface: in plane stress
on a face, and in uniaxial stress on an edge. So it is free of traction, and never outside the yield surface.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fem.materials.von_mises import MANDEL, PlasticState, to_mandel
from fem.solid.element.discretisation import shape_functions
from fem.solid.initial_state import residual_stress
from fem.solid.model import SolidModel
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import REFERENCE_NODES, Part
from postprocess.read.node_gradients import cofactors, elements_around, even_components

_KINK = np.tan(np.radians(30) / 2) ** 2  # faces that meet at more than this angle form an edge
_SIDES = [(axis, side) for axis in range(3) for side in (0, 1)]
_FACES = np.array(
    [np.flatnonzero(REFERENCE_NODES[:, axis] == side) for axis, side in _SIDES]
)  # corners first


@dataclass(frozen=True, eq=False)
class Surface:
    """Nodes on a face or a convex edge of the beam, with the area that each stands for.

    The last row of a node's frame is normal to its face. On an edge, the first row runs along the edge.
    """

    nodes: Ints
    frames: Floats  # (nodes, 3, 3)
    on_edge: Mask
    areas: Floats

    @classmethod
    def among(cls, model: SolidModel, nodes: Ints) -> Self:
        """Leaves out corners, re-entrant edges, and all that touches another part or steel kept elastic."""
        elements = elements_around(model, nodes)
        cells, points = model.grid.cells[elements], model.grid.points
        element, side = _open_faces(model, cells)
        on_faces = cells[element[:, None], _FACES[side]]
        slopes = shape_functions(REFERENCE_NODES)[1][_FACES].reshape(6, 24, 20)
        jacobians = (slopes[side] @ points[cells[element]]).reshape(-1, 8, 3, 3)
        normals = cofactors(jacobians)[np.arange(len(side)), :, side // 2]
        areas = np.linalg.norm(normals, axis=2, keepdims=True)
        normals *= (2 * (side % 2) - 1)[:, None, None] / areas
        inward = points[on_faces].mean(axis=1, keepdims=True) - points[on_faces]

        def at_nodes(values: Floats) -> Floats:
            columns = values.reshape(on_faces.size, values.shape[2]).T
            return np.column_stack([np.bincount(on_faces.ravel(), c, len(points))[nodes] for c in columns])

        squares = (normals[..., None] * normals[:, :, None]).reshape(-1, 8, 9)
        spread, axes = np.linalg.eigh(at_nodes(squares).reshape(-1, 3, 3) * even_components(model, nodes))
        on_corner, on_edge = (spread[:, :2] > _KINK * spread[:, 2:]).T
        re_entrant = on_edge & ((at_nodes(normals) * at_nodes(inward)).sum(axis=1) > 0)
        elastic = np.isinf(model.initial_state.flow_stress[::8]) & np.isfinite(model.steels.fy[::8])
        joined = np.isin(nodes, model.grid.cells[(model.parts != Part.BEAM) | elastic])
        kept = (spread[:, 2] > 0) & ~(on_corner | re_entrant | joined)
        return cls(nodes[kept], axes[kept].swapaxes(1, 2), on_edge[kept], at_nodes(areas)[kept, 0] / 8)


def _open_faces(model: SolidModel, cells: Ints) -> tuple[Ints, Ints]:
    """The cell and the side of each face that has neither another cell nor its mirror image behind it."""
    midsides = np.sort(cells[:, _FACES[:, 4:]], axis=2)  # two edges tell a face
    keys = midsides[:, :, 0] * len(model.nominal) + midsides[:, :, 1]
    _, face, count = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    mirrored = ~np.all(model.plan.symmetry.off_planes(model.nominal)[midsides].any(axis=2), axis=2)
    element, side = np.nonzero((count[face].reshape(-1, 6) == 1) & ~mirrored)
    return element, side


class SurfaceSteel:
    """The steel at the nodes of a surface. It carries history: `advance` it by every increment, in order."""

    def __init__(self, model: SolidModel, surface: Surface) -> None:
        self._surface, self._large = surface, model.large_deformation
        frames, places = surface.frames, model.nominal[surface.nodes]
        self._steels = model.steels_at(places)
        self._to_frames = to_mandel(frames[:, None] @ MANDEL @ frames[:, None].swapaxes(2, 3))
        self._state = self._steels.virgin(self._large)
        locked = self._steels.locking_in(residual_stress(model.plan, places))
        self._state.plastic_strain[:] = np.einsum("pk,pkl->pl", locked, self._to_frames)
        # The strains that the surface prescribes, and those that settle where their stress vanishes.
        edge, nu = surface.on_edge[:, None], self._steels.nu
        self._given = np.where(edge, [1.0, 0, 0, 0, 0, 0], [1.0, 1, 0, 1, 0, 0])
        self._free = np.where(edge, [0.0, 1, 1, 0, 0, 0], [0.0, 0, 1, 0, 0, 0])
        self._contraction = np.where(surface.on_edge, nu, nu / (1 - nu))

    def advance(self, gradient: Floats) -> tuple[Floats, Floats]:
        """The stress (nodes, 6) in axes that turn with the steel, and the equivalent plastic strain."""
        old = self._state
        elastic = (self._stretch(gradient) - old.plastic_strain) * self._given
        elastic -= self._free * (self._contraction * (elastic[:, 0] + elastic[:, 1]))[:, None]
        trial = self._steels.update(elastic + old.plastic_strain, old, self._large)
        stress, self._state, rows = trial.stress, trial.state, trial.yielding
        if len(rows):
            strain = elastic[rows] + old.plastic_strain[rows]
            stress[rows], new = self._flow(rows, strain, old.of_points(rows))
            for name in ("plastic_strain", "back_stress", "accumulated", "flow_stress", "memory"):
                getattr(self._state, name)[rows] = getattr(new, name)
        return np.einsum("pkl,pl->pk", self._to_frames, stress), self._state.accumulated

    def _flow(self, rows: Ints, strain: Floats, old: PlasticState) -> tuple[Floats, PlasticState]:
        """Newton's method on the free strain of the points that yield."""
        steels, free = replace(self._steels, index=self._steels.index[rows]), self._free[rows]
        for _ in range(50):
            update = steels.update(strain, old, self._large)
            traction = np.einsum("pk,pk->p", update.stress, free)
            if (np.abs(traction) < 1e-9 * steels.E).all():
                break
            strain -= free * (traction / np.einsum("pk,pk->p", update.linear_stress(free), free))[:, None]
        return update.stress, update.state

    def _stretch(self, gradient: Floats) -> Floats:
        """(nodes, 6): the small or logarithmic strain in each frame. Only that within the surface counts."""
        if not self._large:
            return np.einsum("pk,pkl->pl", to_mandel(gradient), self._to_frames)
        tangents = self._surface.frames[:, :2] @ (np.eye(3) + gradient)
        metric = tangents @ tangents.swapaxes(1, 2)
        metric[self._surface.on_edge] *= np.eye(2)
        squares, axes = np.linalg.eigh(metric)
        strain = np.zeros_like(gradient)
        strain[:, :2, :2] = (axes * 0.5 * np.log(squares)[:, None]) @ axes.swapaxes(1, 2)
        return to_mandel(strain)
