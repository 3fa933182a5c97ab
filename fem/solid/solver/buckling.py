"""Linear buckling: the forces at which an elastic solid has a second equilibrium shape."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from fem.linalg.cholesky import ElementMatrices
from fem.linalg.threads import solver_threads
from fem.problem import Stopped
from fem.solid.boundary.loading import Loading
from fem.solid.solver.newton import Diverged, Increment, Newton, Target, Trial
from fem.solid.solver.stiffness import Stiffness
from fem.solid.solver.structure import Structure
from fem.solid.solver.tangent import element_matrices
from meshes.arrays import Floats, Ints

_REFERENCE = 1000.0  # N


def elastic_equilibrium(structure: Structure, loading: Loading, force: float) -> Trial:
    """The small-strain answer to a force on the part modelled, if the steel neither yielded nor had
    residual stress."""
    structure = replace(structure, loading=loading, large_deformation=False, likely_to_yield=True)
    elastic = structure.steels.virgin(large_deformation=False)
    elastic.flow_stress[:] = np.inf
    increment = Increment(structure, elastic, loading, Target("force", force))
    return Newton(structure, double=True).solve(
        increment, np.zeros_like(structure.grid.points), 0 * loading.shares
    )


def linear_buckling(structure: Structure, count: int, sense: float = 1.0) -> list[tuple[float, Floats]]:
    """The sizes of the lowest critical forces (N) of this sense, each with its shape (nodes, 3) of largest
    displacement 1.

    They solve (K + Kσ0 + λ·Kσ)·φ = 0, with the geometric stiffness under the constant loads and under a
    reference force. A punch keeps the contact that it has under its force, and is free to sink and tilt.
    """
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

    grid = structure.grid
    try:
        with solver_threads():
            loaded = elastic_equilibrium(structure, structure.loading.growing_alone(), sense * _REFERENCE)
            alone = structure.loading.constant_alone()
            root = _InverseRoot(loaded, elastic_equilibrium(structure, *alone) if alone else None)

            def softening(vector: Floats) -> Floats:
                turned = loaded.response.nominal_stress @ grid.displacement_gradient(root.times(vector))
                return -root.transposed_times(grid.internal_force(turned))

            ratios, vectors = eigsh(
                LinearOperator((root.size, root.size), softening, dtype=float),
                count,
                which="LA",
                v0=np.random.default_rng(0).standard_normal(root.size),
                tol=1e-6,
                maxiter=200,
                ncv=2 * count + 20,
            )
    except (Diverged, ArpackNoConvergence):
        raise Stopped(
            "the buckling analysis did not converge; ask for fewer modes", "no-buckling-mode"
        ) from None

    modes = []
    for ratio, vector in zip(ratios[::-1], vectors.T[::-1], strict=True):
        shape = root.times(vector)
        shape /= np.linalg.norm(shape, axis=1).max()
        sign = np.sign(shape.ravel()[np.abs(shape).round(3).argmax()])
        if ratio > 0:
            modes.append((float(_REFERENCE * structure.copies / ratio), sign * shape))
    return modes


class _InverseRoot:
    """B, such that B·Bᵀ is the flexibility of the beam with its tools free to move.

    With K + Kσ0 = L·Lᵀ, the tools' coupling C and their own stiffness R, B = L⁻ᵀ·[I, −W·T⁻ᵀ], where
    W = L⁻¹·C and T·Tᵀ = R − Wᵀ·W. So φ = B·y leaves an ordinary eigenproblem, which needs no copy of K.
    """

    def __init__(self, loaded: Trial, at_rest: Trial | None) -> None:
        structure = loaded.structure
        matrices, coupling, rigid = _stiffness(loaded, at_rest)
        stiffness = Stiffness(
            structure.grid, structure.held, structure.material.E, structure.springs, double=True
        )
        stiffness.update(np.ones(len(structure.grid.cells), dtype=bool), matrices)
        self._cholesky, self._unknowns, self._shape = stiffness.cholesky, stiffness.unknowns, loaded.u.shape
        self.size = len(self._unknowns) + len(rigid)
        coupled = coupling[self._unknowns].T
        for row in coupled:
            row[:] = self._cholesky.forward(row)
        free = rigid - coupled @ coupled.T
        if not self._cholesky.definite or (np.linalg.eigvalsh(free) <= 0).any():
            raise Stopped(
                "the constant loads alone buckle the beam, so it has no buckling load above them",
                "no-buckling-mode",
            )
        self._tools = -np.linalg.solve(np.linalg.cholesky(free), coupled)

    def times(self, vector: Floats) -> Floats:
        """B·vector as (nodes, 3)."""
        own, tools = np.split(vector.ravel(), [len(self._unknowns)])
        nodal = np.zeros(self._shape)
        nodal.ravel()[self._unknowns] = self._cholesky.backward(own + tools @ self._tools)
        return nodal

    def transposed_times(self, nodal: Floats) -> Floats:
        own = self._cholesky.forward(nodal.ravel()[self._unknowns])
        return np.concatenate([own, self._tools @ own])


def _stiffness(loaded: Trial, at_rest: Trial | None) -> tuple[ElementMatrices, Floats, Floats]:
    """K + Kσ0 with the tools held; and the tools' coupling (unknowns, q) and their own stiffness (q, q)."""
    grid, contacts = loaded.structure.grid, []
    for trial in filter(None, (loaded, at_rest)):
        pairs = zip(trial.structure.loading.each(trial.q), trial.load.touching, strict=True)
        contacts += [tool.linearise(trial.u, q, touching) for (tool, q), touching in pairs]
    elastic = element_matrices(loaded.structure, loaded.response, contacts)

    def matrices(elements: Ints) -> Floats:
        if at_rest is None:
            return elastic(elements)
        stress = at_rest.response.nominal_stress.reshape(-1, 8, 3, 1, 1, 3)[elements]
        return elastic(elements) + grid.stiffness(elements, stress * np.eye(3)[:, :, None])

    coupling = np.hstack([np.zeros((grid.points.size, 0)), *(contact.coupling for contact in contacts)])
    return matrices, coupling, block_diag(np.zeros((0, 0)), *(contact.rigid for contact in contacts))
