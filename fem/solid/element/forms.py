"""The weak form in scikit-fem. `analysis.assembly = "forms"` solves with it in place of the batched kernel.

Equilibrium is ∫ P : ∇v dV = f(v) over the undeformed body, for all v that the supports allow. In small strain
P is the stress σ and C = ∂σ/∂ε; both are symmetric, so `grad` acts as `sym_grad`. In large deformation P is
the first Piola-Kirchhoff stress, and C = ∂P/∂∇u includes the geometric stiffness. Loads, contact and springs
make up f; they act on the nodes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import BilinearForm, CellBasis, DiscreteField, LinearForm
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import ddot, grad

from fem.solid.element.discretisation import FROM_SKFEM, Discretisation
from meshes.arrays import Floats, Ints


@LinearForm
def internal_force(v: DiscreteField, w: FormExtraParams) -> Floats:
    """∫ P : ∇v dV. Less the loads, it is the residual."""
    return ddot(w.P, grad(v))


@BilinearForm
def tangent(u: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """∫ (C : ∇u) : ∇v dV, the derivative of the above along u; C is consistent with the stress update."""

    def C(gradient: Floats) -> Floats:
        return np.einsum("ijkl...,kl...->ij...", w.C, gradient)

    return ddot(C(grad(u)), grad(v))


def as_field(tensors: Floats) -> Floats:
    """From the solver's (points, j, i, ...) to scikit-fem's (i, j, ..., elements, 8)."""
    field = np.moveaxis(tensors, 0, -1).swapaxes(0, 1)
    return field.reshape(*field.shape[:-1], -1, 8).copy()


@dataclass(frozen=True, eq=False)
class WeakForm(Discretisation):
    """Does the work of the kernel with the forms; only the order of the arrays is translated here."""

    @cached_property
    def _basis(self) -> CellBasis:
        return self.vector_basis()

    def displacement_gradient(self, displacement: Floats) -> Floats:
        return grad(self._basis.interpolate(displacement.ravel())).transpose(2, 3, 1, 0).reshape(-1, 3, 3)

    def internal_force(self, nominal_stress: Floats) -> Floats:
        return internal_force.assemble(self._basis, P=as_field(nominal_stress)).reshape(-1, 3)

    def stiffness(self, elements: Ints, moduli: Floats) -> Floats:
        local = tangent.elemental(self.vector_basis(elements), C=as_field(moduli.reshape(-1, 3, 3, 3, 3)))
        matrices = local.tolocal().reshape(-1, 20, 3, 20, 3)[:, FROM_SKFEM][:, :, :, FROM_SKFEM]
        return matrices.transpose(0, 3, 4, 2, 1).copy()
