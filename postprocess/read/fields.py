"""Nodal fields of the whole beam, whatever symmetry the model used."""

from dataclasses import dataclass

import numpy as np

from fem.solid.model import SolidModel
from meshes.arrays import Floats
from meshes.meshing.hexahedra import INSIDE_OUT
from postprocess.read.recovery import NodeValues, engineering_strain


@dataclass(frozen=True, eq=False)
class NodalFields:
    """Stresses in MPa; `stress` has the components xx, yy, zz, xy, yz, xz, in axes that stay where they are.

    `normal_stress` and `strain` act along the fibre that lay along x, and turn with it as a gauge does.
    """

    displacement: Floats
    stress: Floats
    normal_stress: Floats
    equivalent_stress: Floats
    strain: Floats
    plastic_strain: Floats


class WholeBeam:
    """The mesh mirrored in its symmetry planes: `points` (nodes, 3), `cells` (elements, 20) and `parts`."""

    def __init__(self, model: SolidModel) -> None:
        grid, origin = model.grid, model.plan.symmetry.origin
        source, signs = np.arange(len(grid.points)), np.ones_like(grid.points)
        self.cells, self.parts = grid.cells, model.parts
        for axis in np.flatnonzero(model.plan.symmetry.axes):
            off_plane = np.abs(model.nominal[source, axis] - origin[axis]) > 1e-6
            image = np.where(off_plane, len(source) - 1 + np.cumsum(off_plane), np.arange(len(source)))
            self.cells = np.vstack([self.cells, image[self.cells][:, INSIDE_OUT]])
            self.parts = np.tile(self.parts, 2)
            signs[~off_plane, axis] = 0.0  # what is odd in this direction vanishes on the plane
            source = np.r_[source, source[off_plane]]
            signs = np.vstack([signs, signs[off_plane] * (1 - 2 * np.eye(3)[axis])])
        self._source, self._signs = source, signs
        shear = signs * np.roll(signs, -1, axis=1) / np.sqrt(2)
        self._stress_signs = np.hstack([np.ones_like(signs), shear])
        self.points = origin + (grid.points[source] - origin) * signs

    def vectors(self, nodal: Floats) -> Floats:
        """A (nodes, 3) field of the model, on the whole beam."""
        return nodal.take(self._source, axis=0) * self._signs

    def fields(self, values: NodeValues) -> NodalFields:
        """From a recovery that follows all nodes."""
        source = self._source
        return NodalFields(
            displacement=self.vectors(values.step.displacement),
            stress=values.stress_in_space.take(source, axis=0) * self._stress_signs,
            normal_stress=values.stress[source, 0],
            equivalent_stress=values.equivalent_stress[source],
            strain=engineering_strain(values.gradient, np.eye(3)[0], values.large_deformation)[source],
            plastic_strain=values.plastic_strain[source],
        )
