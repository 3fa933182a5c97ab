"""The scikit-fem mesh and basis, and the batched operators built on the basis's gradient tables."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np
from skfem import CellBasis, Element, ElementHexS2, ElementVector, MeshHex2

from fem.linalg.threads import in_parallel
from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh, node_order

_BATCH = 500  # elements from which a product outlasts waking the threads
_TO_SKFEM = node_order(ElementHexS2.doflocs)
FROM_SKFEM = np.argsort(_TO_SKFEM)

GAUSS_POINTS: Floats = 0.5 + (REFERENCE_NODES[:8] - 0.5) / np.sqrt(3)
"""(8, 3): the 2×2×2 rule in the unit cube; point k is the one next to corner k."""

_RULE = GAUSS_POINTS.T.copy(), np.full(8, 1 / 8)


@dataclass(repr=False)
class MeshHex20(MeshHex2):
    """scikit-fem's quadratic hexahedral mesh with the serendipity mapping."""

    elem: type[Element] = ElementHexS2


def shape_functions(local: Floats) -> tuple[Floats, Floats]:
    """Values (points, 20) and local gradients (points, 3, 20) at (points, 3) positions in the unit cube."""
    both = (_monomials(local) @ _polynomials()).reshape(-1, 4, 20)
    return both[:, 0], both[:, 1:]


def _monomials(local: Floats) -> Floats:
    """(points, 27): all up to the second degree in each direction, about the cube's centre."""
    x, y, z = (np.vander(2 * along - 1, 3) for along in local.T)
    return ((x[:, :, None] * y[:, None]).reshape(-1, 9, 1) * z[:, None]).reshape(-1, 27)


@cache
def _polynomials() -> Floats:
    """(27, 4·20): scikit-fem's functions and their gradients, which it would evaluate one by one."""
    lattice = np.array(list(np.ndindex(3, 3, 3))) / 2
    sampled = np.array([np.vstack(ElementHexS2().lbasis(lattice.T, int(i))) for i in FROM_SKFEM])
    return np.linalg.solve(_monomials(lattice), sampled.T.reshape(27, 80))


def gauss_extrapolation(local: Floats) -> Floats:
    """(points, 8): weights that carry values at the Gauss points trilinearly to positions in the cube."""
    return np.prod(0.5 + 6 * (local[:, None] - 0.5) * (GAUSS_POINTS - 0.5), axis=2)


def _in_batches(work: Callable[[slice], object], count: int) -> None:
    """Share out the work on some elements among the threads."""
    size = math.ceil(count / (count // _BATCH or 1))
    in_parallel(work, [slice(start, start + size) for start in range(0, count, size)])


@dataclass(frozen=True, eq=False)
class Discretisation:
    """20-node hexahedra with 2×2×2 points. Nodes have scikit-fem's numbers; unknown 3a + i is u_i at a."""

    mesh: MeshHex20
    points: Floats  # (nodes, 3)
    cells: Ints  # (elements, 20), in the order of HexMesh
    gradients: Floats  # (elements, 24, 20): ∂N_a/∂X_j at Gauss point q stands in row 3q + j
    weights: Floats  # (elements, 8): the volume of each Gauss point

    @classmethod
    def of(cls, hexahedra: HexMesh) -> Self:
        mesh = MeshHex20(hexahedra.points.T.copy(), hexahedra.cells[:, _TO_SKFEM].T.copy())
        basis = CellBasis(mesh, ElementHexS2(), quadrature=_RULE, disable_doflocs=True)
        if (basis.mapping.detDF(_RULE[0]) <= 0).any():
            raise InputError(
                "the mesh has inverted elements; check the section and the size of imperfections"
            )
        gradients = np.array([basis.basis[i][0].grad for i in FROM_SKFEM]).transpose(2, 3, 1, 0)
        cells = basis.element_dofs[FROM_SKFEM].T.astype(np.int64, order="C")
        return cls(mesh, mesh.doflocs.T.copy(), cells, gradients.reshape(-1, 24, 20).copy(), basis.dx)

    def vector_basis(self, elements: Ints | None = None) -> CellBasis:
        """That of the displacement, with the same unknowns and Gauss points; on all elements or on some."""
        return CellBasis(self.mesh, ElementVector(ElementHexS2()), elements=elements, quadrature=_RULE)

    @cached_property
    def unknowns(self) -> Ints:
        """(elements, 60): the unknowns of each element, node by node."""
        return (3 * self.cells[:, :, None] + np.arange(3)).reshape(-1, 60)

    @cached_property
    def centres(self) -> Floats:
        return self.points[self.cells[:, :8]].mean(axis=1)

    def at_gauss_points(self, nodal: Floats) -> Floats:
        """(nodes, k) as (elements, 8, k)."""
        return shape_functions(GAUSS_POINTS)[0] @ nodal[self.cells]

    def displacement_gradient(self, displacement: Floats) -> Floats:
        """(points, 3, 3) with [j, i] = ∂u_i/∂X_j."""
        found = np.empty((len(self.cells), 24, 3))

        def work(own: slice) -> None:
            np.matmul(self.gradients[own], displacement.take(self.cells[own], axis=0), out=found[own])

        _in_batches(work, len(found))
        return found.reshape(-1, 3, 3)

    def scatter(self, element_vectors: Floats) -> Floats:
        """Sum (elements, 20, 3) into (nodes, 3)."""
        sums = np.bincount(self.unknowns.ravel(), element_vectors.ravel(), self.points.size)
        return sums.astype(float, copy=False).reshape(-1, 3)

    def internal_force(self, nominal_stress: Floats) -> Floats:
        """∫ ∂N_a/∂X_j · P[j, i] dV as (nodes, 3), from (points, 3, 3)."""
        stress, forces = nominal_stress.reshape(-1, 8, 9), np.empty((len(self.cells), 20, 3))

        def work(own: slice) -> None:
            weighted = (stress[own] * self.weights[own, :, None]).reshape(-1, 24, 3)
            np.matmul(self.gradients[own].transpose(0, 2, 1), weighted, out=forces[own])

        _in_batches(work, len(forces))
        return self.scatter(forces)

    def stiffness(self, elements: Ints, moduli: Floats) -> Floats:
        """K[a, i, k, b] = ∫ ∂N_a/∂X_j · A[j, i, k, l] · ∂N_b/∂X_l dV as (elements, 20, 3, 3, 20).

        `moduli` is (elements, 8, 3, 3, 3, 3). The odd order of the result lets two matmuls do it all.
        """
        gradients = self.gradients[elements]
        weighted = gradients.reshape(-1, 8, 3, 20) * self.weights[elements][:, :, None, None]
        half = moduli.reshape(-1, 8, 27, 3) @ weighted
        return (gradients.transpose(0, 2, 1) @ half.reshape(-1, 24, 180)).reshape(-1, 20, 3, 3, 20)
