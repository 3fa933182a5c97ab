"""Values of the solid at its nodes, and at any points of the whole beam."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fem.materials.von_mises import equivalent_stress
from fem.solid.element.discretisation import GAUSS_POINTS, gauss_extrapolation, shape_functions
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import REFERENCE_NODES, Part


class Smoothing:
    """Carries values from the Gauss points to the nodes: extrapolated in each element, then averaged."""

    def __init__(self, model: SolidModel) -> None:
        self._model, cells = model, model.grid.cells
        shares = np.where(model.parts == Part.PLATE, 1e-12, 1.0)[:, None] * np.ones(
            20
        )  # the beam's values count
        shares /= np.bincount(cells.ravel(), shares.ravel())[cells]
        weights = shares[:, :, None] * gauss_extrapolation(REFERENCE_NODES)
        rows, columns = np.broadcast_arrays(cells[:, :, None], np.arange(8 * len(cells)).reshape(-1, 1, 8))
        self.to_nodes = sparse.csr_array((weights.ravel(), (rows.ravel(), columns.ravel())))
        # On a symmetry plane the shear across it cancels against that of the mirrored side.
        off_plane = model.plan.symmetry.off_planes(model.nominal)
        self._kept = np.ones((len(off_plane), 8))
        self._kept[:, 3:6] = off_plane & np.roll(off_plane, -1, axis=1)

    def stress_and_plastic_strain(self, step: Step, probes: "Probes | None" = None) -> tuple[Floats, Floats]:
        """At the nodes, or at probes. Extrapolation overshoots at the edge of a plastic zone, so the stress
        is scaled back onto the yield surface."""
        at_gauss_points = np.dstack([step.stress, step.plastic_strain, np.minimum(step.flow_stress, 1e9)])
        values = self._kept * (self.to_nodes @ at_gauss_points.reshape(-1, 8))
        if probes is not None:
            values = (probes.values[:, None] @ values[probes.nodes])[:, 0]
        large = self._model.large_deformation
        laws = np.concatenate([steel.flow_curve(large).table[1] for steel in self._model.steels.materials])
        stress, limit = values[:, :6], np.clip(values[:, 7], laws.min(), laws.max())
        scale = limit / np.maximum(equivalent_stress(stress), limit)
        return stress * scale[:, None], np.maximum(values[:, 6], 0.0)


def engineering_strain(gradient_along: Floats, direction: Floats, large: bool) -> Floats:
    """The change of length of a line, from the derivative of u along it; both arrays are (points, 3)."""
    if large:
        return np.linalg.norm(direction + gradient_along, axis=1) - 1
    return (gradient_along * direction).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Probes:
    """Points found in the mesh. The signs in `mirror` (points, 3) bring each into the part modelled."""

    model: SolidModel
    mirror: Floats
    nodes: Ints  # (points, 20), of the element around each point
    values: Floats  # (points, 20), of its shape functions
    gradients: Floats  # (points, 3, 20)

    @classmethod
    def at(cls, model: SolidModel, points: Floats) -> "Probes":
        origin = model.plan.symmetry.origin
        mirror = np.where((points < origin) & model.plan.symmetry.axes, -1.0, 1.0)
        nodes, local = _locate(model, origin + (points - origin) * mirror)
        values, slopes = shape_functions(local)
        # A long element shows a false shear everywhere but in its two planes of Gauss points, so the
        # gradient is taken there and carried linearly along the beam.
        lengthwise = np.eye(3)[np.abs(slopes @ model.nominal[nodes])[:, :, 0].argmax(axis=1)]
        place = (local * lengthwise).sum(axis=1)[:, None, None]
        gradients = np.zeros_like(slopes)
        for plane in np.unique(GAUSS_POINTS):
            slopes = shape_functions(local * (1 - lengthwise) + plane * lengthwise)[1]
            share = 0.5 + 6 * (place - 0.5) * (plane - 0.5)
            gradients += share * np.linalg.solve(slopes @ model.grid.points[nodes], slopes)
        return cls(model, mirror, nodes, values, gradients)

    @cached_property
    def _smoothing(self) -> Smoothing:
        return Smoothing(self.model)

    def displacement_gradient(self, step: Step) -> Floats:
        """(points, 3, 3) with [j, i] = ∂u_i/∂X_j, in the part modelled."""
        return self.gradients @ step.displacement[self.nodes]

    def stress_and_plastic_strain(self, step: Step) -> tuple[Floats, Floats]:
        """Between the nodal values that the pictures show, in the part modelled."""
        return self._smoothing.stress_and_plastic_strain(step, self)


def _locate(model: SolidModel, points: Floats) -> tuple[Ints, Floats]:
    """Invert the mapping of each element that may hold a point; keep the best one's nodes and place."""
    cells = model.grid.cells[model.parts == Part.BEAM]
    outlines = model.nominal[cells]
    low, high = outlines.min(axis=1), outlines.max(axis=1)
    margin = 0.2 * (high - low)
    owner, cell = np.nonzero(
        ((points[:, None] > low - margin) & (points[:, None] < high + margin)).all(axis=2)
    )
    local = np.full((len(owner), 3), 0.5)
    for _ in range(7):
        values, gradients = shape_functions(local)
        miss = points[owner] - (values[:, None] @ outlines[cell])[:, 0]
        step = np.linalg.solve((gradients @ outlines[cell]).transpose(0, 2, 1), miss[:, :, None])
        local = np.clip(local + step[:, :, 0], 0, 1)
    order = np.lexsort((np.linalg.norm(miss, axis=1).round(7), owner))
    best = order[np.searchsorted(owner[order], np.arange(len(points)))]
    return cells[cell[best]], local[best]
