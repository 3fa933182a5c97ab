"""Values at any points of the whole beam, between those of the nodes.

The explorer's probe follows the same rule, in `present/explore/probe.js`.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from fem.materials.von_mises import to_mandel
from fem.solid.element.discretisation import shape_functions
from fem.solid.model import SolidModel
from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import Part
from postprocess.read.recovery import NodeValues, engineering_strain

_FELT = 0.01  # the weight from which a node bounds the value at a point


class PointValues(NamedTuple):
    """Each is (points,). Strain and normal stress act along a point's direction."""

    strain: Floats
    normal_stress: Floats
    equivalent_stress: Floats
    plastic_strain: Floats


@dataclass(frozen=True, eq=False)
class Probes:
    """Points found in the mesh. The signs in `mirror` (points, 3) bring each into the part modelled."""

    mirror: Floats
    nodes: Ints  # (points, 20), of the element around each point
    weights: Floats  # (points, 20), its shape functions

    @classmethod
    def at(cls, model: SolidModel, points: Floats) -> Self:
        origin = model.plan.symmetry.origin
        mirror = np.where((points < origin) & model.plan.symmetry.axes, -1.0, 1.0)
        nodes, local = _locate(model, origin + (points - origin) * mirror)
        return cls(mirror, nodes, shape_functions(local)[0])

    def read(self, values: NodeValues, directions: Floats) -> PointValues:
        """Along unit vectors (points, 3) in the whole beam.

        A parabola overshoots at a yield front, so a stress stays within the range of its nodes. The
        equivalent stress has a kink where σx changes sign, so it is put together from σx and the rest.
        """
        rows, along = values.nodes.searchsorted(self.nodes), directions * self.mirror
        stress, equivalent = values.stress[rows], values.equivalent_stress[rows]
        normal = np.einsum("pak,pk->pa", stress, to_mandel(along[:, :, None] * along[:, None]))
        square = self._bounded(stress[:, :, 0]) ** 2 + self._between(equivalent**2 - stress[:, :, 0] ** 2)
        gradient = np.einsum("pa,paji->pji", self.weights, values.gradient[rows])
        return PointValues(
            strain=engineering_strain(gradient, along, values.large_deformation),
            normal_stress=self._bounded(normal),
            equivalent_stress=np.minimum(np.sqrt(np.maximum(square, 0.0)), self._highest(equivalent)),
            plastic_strain=self._bounded(values.plastic_strain[rows]),
        )

    def _between(self, nodal: Floats) -> Floats:
        return np.einsum("pa,pa->p", self.weights, nodal)

    def _highest(self, nodal: Floats) -> Floats:
        return np.where(np.abs(self.weights) > _FELT, nodal, -np.inf).max(axis=1)

    def _bounded(self, nodal: Floats) -> Floats:
        return np.clip(self._between(nodal), -self._highest(-nodal), self._highest(nodal))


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
