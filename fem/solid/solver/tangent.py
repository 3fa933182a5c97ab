"""The factorised tangent stiffness, kept up to date with as little work as the yielding allows."""

import numpy as np

from fem.linalg.cholesky import ElementMatrices
from fem.solid.boundary.contact import Contact
from fem.solid.boundary.loading import Linearisation
from fem.solid.element.kinematics import Response
from fem.solid.solver.stiffness import DenseBlock, Stiffness
from fem.solid.solver.structure import Structure
from meshes.arrays import Floats, Ints

_FEW = 0.01  # of the elements: those on a line support yield early, and then hardly move


def element_matrices(structure: Structure, response: Response, contacts: list[Contact]) -> ElementMatrices:
    """The tangent of the steel, with the springs of the contact."""

    def matrices(elements: Ints) -> Floats:
        moduli = response.moduli((8 * elements[:, None] + np.arange(8)).ravel())
        stiffness = structure.grid.stiffness(elements, moduli)
        for contact in contacts:
            rows, springs = np.nonzero(elements[:, None] == contact.elements)
            for row, face in zip(rows, springs, strict=True):  # an element may touch with two faces
                stiffness[row] += contact.matrices[face]
        return stiffness

    return matrices


class Tangent:
    """Only the parts whose stiffness changes are factorised again. Equilibrium is always that of the true
    stresses, so an outdated or a rounded stiffness can only cost iterations."""

    def __init__(self, structure: Structure, double: bool = False) -> None:
        self._structure, grid = structure, structure.grid
        self._active = np.zeros(len(grid.cells), dtype=bool) | structure.likely_to_yield
        self._softness = np.zeros(grid.weights.shape)
        self._sprung = np.zeros(0, dtype=int)
        self._anchor = _anchor(structure)
        blocks = list(structure.springs)
        if self._anchor is not None:
            unknowns = np.flatnonzero(self._anchor)
            blocks.append(DenseBlock(unknowns, np.outer(self._anchor[unknowns], self._anchor[unknowns])))
        self._stiffness = Stiffness(grid, structure.held, structure.material.E, blocks, double)

    @property
    def stable(self) -> bool:
        """Whether every motion that leaves the travel as it is takes work, in large deformation."""
        return self._stiffness.cholesky.definite

    def update(
        self, response: Response, linear: Linearisation, exact: bool = False, double: bool = False
    ) -> None:
        """Unless it is to be `exact`, a few yielding elements far from the others are passed over."""
        structure, softness = self._structure, response.update.softness().reshape(self._softness.shape)
        # A smooth law yields a little almost everywhere; such points keep their stiffness for a while.
        changed = np.count_nonzero((softness > 0.3) | (np.abs(softness - self._softness) > 0.03), axis=1) > 0
        changed[np.r_[self._sprung, linear.elements]] = True
        changed |= structure.large_deformation
        self._active[linear.elements] = True
        if exact or (changed & ~self._active).mean() > _FEW:
            self._active |= changed
        changed &= self._active
        matrices = element_matrices(structure, response, linear.contacts)
        self._stiffness.update(changed, matrices, double, check=structure.large_deformation)
        self._softness[changed], self._sprung = softness[changed], linear.elements
        if self._anchor is not None:
            self._anchored = self._stiffness.solve(self._anchor)

    def solve(self, force: Floats) -> Floats:
        """K⁻¹·force for (unknowns,) or (unknowns, k)."""
        solution = self._stiffness.solve(force)
        if self._anchor is None:
            return solution
        release = (self._anchor @ solution) / (1 - self._anchor @ self._anchored)  # Sherman and Morrison
        return solution + np.multiply.outer(self._anchored, release)


def _anchor(structure: Structure) -> Floats | None:
    """a, such that a·aᵀ is a stiff spring on the travel of a load that comes without a tool.

    Past the peak the stiffness itself is indefinite. With this spring it stays definite, and so quick to
    factorise, for as long as the path is stable under a given travel.
    """
    loading = structure.loading
    pivot = loading.gauge if loading.pivot is None else loading.pivot
    if not (structure.large_deformation and (pivot := pivot * ~structure.held).any()):
        return None
    return np.sqrt(structure.material.E * np.ptp(structure.grid.points[:, 2])) * pivot.ravel()
