"""The factorised stiffness of a mesh, in single precision for as long as that is safe."""

import logging
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fem.linalg.cholesky import Cholesky, ElementMatrices
from fem.linalg.dissection import DenseBlock, dissect
from fem.solid.element.discretisation import Discretisation
from meshes.arrays import Floats, Mask

log = logging.getLogger(__name__)

_FEW_UNKNOWNS = 2000  # single precision saves no time on these
_WORST_CONDITION = 5e6
"""For single precision. Rounding shifts the softest mode's stiffness by up to about 3·10⁻⁸ times this."""


class Stiffness:
    """K of all elements and some dense blocks. `unknowns` lists the free ones in elimination order."""

    def __init__(
        self,
        grid: Discretisation,
        held: Mask,
        modulus: float,
        blocks: Sequence[DenseBlock],
        double: bool = False,
    ) -> None:
        self.unknowns, self._fronts = dissect(
            grid.cells, grid.centres, held, [block.unknowns for block in blocks]
        )
        self._blocks = [block.matrix for block in blocks]
        double = double or len(self.unknowns) < _FEW_UNKNOWNS
        self.cholesky = Cholesky(self._fronts, self._blocks, np.float64 if double else np.float32)
        squares = np.einsum("eq,eqja,eqja->ea", grid.weights, *[grid.gradients.reshape(-1, 8, 3, 20)] * 2)
        diagonal = np.repeat(modulus * np.bincount(grid.cells.ravel(), squares.ravel()), 3)
        for block in blocks:
            diagonal[block.unknowns] += block.matrix.diagonal()
        self._root, count = np.sqrt(diagonal[self.unknowns]), len(self.unknowns)
        self._noise = np.random.default_rng(0).standard_normal(count) / np.sqrt(count)
        self._softest = np.zeros(0)

    def update(
        self, changed: Mask, matrices: ElementMatrices, double: bool = False, check: bool = True
    ) -> None:
        """Take up new matrices of the changed elements. Once in `double` precision, it stays so.

        Only double precision is trusted to find K indefinite or singular. The condition is estimated at
        the start. A `check` repeats that, so that rounding cannot hide a barely indefinite K.
        """
        if self.cholesky.dtype == np.float32:
            trusted = len(self._softest) and not check
            with suppress(np.linalg.LinAlgError):
                if not double:
                    self.cholesky.factorise(changed, matrices)
                    if self.cholesky.definite and (trusted or self._condition() < _WORST_CONDITION):
                        return
            log.debug("changing to double precision")
            self.cholesky = Cholesky(self._fronts, self._blocks, np.float64)
        self.cholesky.factorise(changed, matrices)

    def _condition(self) -> float:
        """xᵀ·D·x / xᵀ·K·x for the softest mode x, where D is about the diagonal of the elastic K.

        Inverse iteration follows that mode from one factorisation to the next; the noise lets a new one in.
        """
        root, mode = self._root, self._noise + (self._softest if len(self._softest) else 0.0)
        for _ in range(1 if len(self._softest) else 3):
            moved = root * self.cholesky.backward(self.cholesky.forward(root * mode))
            condition = float(moved @ moved / abs(moved @ mode))
            mode = self._softest = moved / np.linalg.norm(moved)
        log.debug("condition %.1e", condition)
        return condition

    def solve(self, force: Floats) -> Floats:
        """K⁻¹·force for (unknowns,) or (unknowns, k); held unknowns come back as zero."""
        solution = np.zeros_like(force)
        for right, column in zip(np.atleast_2d(force.T), np.atleast_2d(solution.T), strict=True):
            column[self.unknowns] = self.cholesky.backward(self.cholesky.forward(right[self.unknowns]))
        return solution
