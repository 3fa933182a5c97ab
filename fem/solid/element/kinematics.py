"""From displacement gradients to nominal stress and its moduli, in small or in logarithmic strain.

Gradients and nominal stresses are (points, 3, 3) with the reference direction first: H[j, i] = ∂u_i/∂X_j.
Moduli are (points, 3, 3, 3, 3) with A[j, i, k, l] = ∂P[j, i]/∂H[l, k].
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.materials.steels import Steels
from fem.materials.von_mises import MANDEL, PlasticState, StressUpdate, to_mandel, to_tensor
from fem.solid.element.finite_strain import (
    log_strain,
    pull_back,
    relax,
    to_cauchy,
    to_nominal,
    to_second_order,
)
from fem.solid.element.log_moduli import log_moduli
from meshes.arrays import Floats, Ints

_TO_MODULI = np.einsum("mji,nkl->mnjikl", MANDEL, MANDEL).reshape(36, 81)


class Inverted(ArithmeticError):
    """A trial displacement turns an element inside out, or strains it beyond reason in one increment."""


@dataclass(frozen=True, eq=False)
class SmallStrain:
    """The response of all points to ε = sym H."""

    update: StressUpdate
    nominal_stress: Floats

    @classmethod
    def of(cls, gradient: Floats, old: PlasticState, steels: Steels) -> "SmallStrain":
        update = steels.update(to_mandel(gradient), old, large_deformation=False)
        return cls(update, to_tensor(update.stress))

    def new_state(self) -> PlasticState:
        return self.update.state

    def cauchy_stress(self) -> Floats:
        return self.update.stress

    def moduli(self, points: Ints) -> Floats:
        tangent = self.update.tangent(points, symmetric=True)
        return (tangent.reshape(-1, 36) @ _TO_MODULI).reshape(-1, 3, 3, 3, 3)


@dataclass(frozen=True, eq=False)
class LogStrain:
    """Multiplicative plasticity, F = Fe·Fp: the small-strain update wrapped in E = ½ ln C of the trial
    elastic part C = FeᵀFe, with Fp advanced by the exponential of the plastic increment.

    The stress T of the update gives the second Piola-Kirchhoff stress S = sym(C⁻¹·T). Subtracting a plastic
    strain from the logarithm of the whole of F would be simpler, but softens falsely in a neck.
    """

    old: PlasticState
    update: StressUpdate
    nominal_stress: Floats
    relaxation: Floats  # Fp⁻ᵀ
    deformation: Floats  # Feᵀ
    prestress: Floats  # the T that gives the geometric stiffness

    @classmethod
    def of(cls, gradient: Floats, old: PlasticState, steels: Steels) -> "LogStrain":
        relaxation = np.tile(np.eye(3), (len(gradient), 1, 1)) if old.relaxation is None else old.relaxation
        deformation, strain = np.empty(gradient.shape), np.empty(gradient.shape)
        if not log_strain(np.ascontiguousarray(gradient), relaxation, deformation, strain):
            raise Inverted
        update = steels.update(to_mandel(strain), old, large_deformation=True)
        nominal = to_tensor(update.stress)
        to_nominal(nominal, relaxation, deformation)
        return cls(old, update, nominal, relaxation, deformation, update.stress)

    def new_state(self) -> PlasticState:
        """The plastic increment moves into Fp; `plastic_strain` keeps only that of a residual stress."""
        state, relaxation = self.update.state, self.relaxation.copy()
        relax(relaxation, to_tensor(state.plastic_strain - self.old.plastic_strain))
        return replace(state, plastic_strain=self.old.plastic_strain, relaxation=relaxation)

    def cauchy_stress(self) -> Floats:
        stress = self.nominal_stress.copy()
        to_cauchy(stress, self.relaxation, self.deformation)
        return to_mandel(stress)

    def second_order_stress(self, change: Floats) -> Floats:
        """About the nominal stress of the strain that a change δH adds to its linear part."""
        strain = np.array(change, order="C")
        to_second_order(strain, self.relaxation, self.deformation)
        stress = to_tensor(self.update.linear_stress(to_mandel(strain)))
        pull_back(stress, self.relaxation, self.deformation)
        return stress

    def moduli(self, points: Ints) -> Floats:
        moduli = np.empty((len(points), 3, 3, 3, 3))
        stress, tangent = to_tensor(self.prestress[points]), self.update.tangent(points, symmetric=True)
        log_moduli(self.deformation[points], self.relaxation[points], stress, tangent, moduli)
        return moduli


Response = SmallStrain | LogStrain
