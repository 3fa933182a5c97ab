"""By which stresses, and in how many hinges, the solid has yielded."""

from typing import NamedTuple

import numpy as np

from fem.materials.von_mises import deviator, equivalent_stress
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats

_HINGE = 0.02  # of the work in bending


class Yielding(NamedTuple):
    """Shares of the plastic work so far, which add up to 1 once there is any, and the number of hinges."""

    bending: float = 0.0
    axial: float = 0.0
    shear: float = 0.0
    transverse: float = 0.0
    hinges: int = 0


class PlasticWork:
    """Sums σ:dεp = 3/2·(σ:s)·dεp/σeq over the increments, term by term.

    σx does the work in bending, as far as a layer of elements turns, and otherwise axial work.
    τxy and τxz do that in shear. The rest, by σy, σz and τyz, deforms the section in its own plane.
    """

    def __init__(self, model: SolidModel) -> None:
        self._model = model
        self._layer = model.sections.layer_of_element.repeat(8)
        self._z = model.grid.at_gauss_points(model.nominal)[:, :, 2].ravel()
        volumes = model.grid.weights.ravel()
        self._z /= np.average(np.abs(self._z), weights=volumes)  # in levers of a fully plastic section
        self._before: Floats = np.zeros(len(self._z))
        self._by_layer = np.zeros((4, self._layer.max() + 1))

    def add(self, step: Step) -> Yielding:
        """Take the next increment."""
        growth, self._before = step.plastic_strain.ravel() - self._before, step.plastic_strain.ravel()
        at = np.flatnonzero(growth > 0)
        stress = step.stress.reshape(-1, 6)[at]
        size = 1.5 * growth[at] * self._model.grid.weights.ravel()[at] / equivalent_stress(stress).clip(1e-9)
        terms = stress * deviator(stress) * size[:, None]
        pulled = terms[:, 0] * np.sign(stress[:, 0])
        parts = terms[:, 0], pulled * self._z[at], terms[:, [3, 5]].sum(1), terms[:, [1, 2, 4]].sum(1)
        self._by_layer += [np.bincount(self._layer[at], part, self._by_layer.shape[1]) for part in parts]
        normal, turning, shear, transverse = self._by_layer
        if (total := normal.sum() + shear.sum() + transverse.sum()) <= 0:
            return Yielding()
        bending = np.minimum(np.abs(turning), normal).sum()
        if self._model.plan.symmetry.in_x:
            turning = np.r_[turning[::-1], turning]
        # A hinge is a stretch that sags, or one that hogs; slight ones do not count, nor part two others.
        stretches = np.add.reduceat(turning, np.flatnonzero(np.diff(np.sign(turning), prepend=2)))
        signs = np.sign(stretches[np.abs(stretches) > _HINGE * np.abs(stretches).sum()])
        shares = np.array([bending, normal.sum() - bending, shear.sum(), transverse.sum()]) / total
        return Yielding._make([*shares.tolist(), int(np.count_nonzero(np.diff(signs, prepend=0)))])
