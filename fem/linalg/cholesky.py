"""A multifrontal Cholesky factorisation of a mesh's stiffness, which redoes only the fronts that changed."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import DTypeLike

from fem.linalg.dissection import Front
from fem.linalg.fronts import ELEMENTS, FACTOR, Reals, arguments, backward, factorise, forward
from fem.linalg.threads import in_parallel, thread_count
from meshes.arrays import Floats, Ints, Mask

ElementMatrices = Callable[[Ints], Floats]
"""Stiffness matrices of some elements, laid out as `Discretisation.stiffness` gives them."""

_SMALL_SUBTREE = 64  # elements of a branch that one compiled call takes, if all or none of its leaves changed
_WORTH_SHARING = 2e6  # entries of L from which a solve outlasts waking the threads
_NO_MATRICES = np.zeros((0, 20, 3, 3, 20))

FrontRange = tuple[int, int]
"""The first and the last of some fronts that follow each other."""


class Cholesky:
    """K = L·S·Lᵀ, for the elements of a tree of `fronts` and its dense `blocks`; S holds signs.

    Vectors are in elimination order. No sparse matrix is formed: the leaves take the element matrices.
    """

    def __init__(self, fronts: Sequence[Front], blocks: Sequence[Floats], dtype: DTypeLike) -> None:
        self.dtype = np.dtype(dtype)
        self._updates: dict[int, Reals] = {}  # Schur complements on the borders
        number = {front: i for i, front in enumerate(fronts)}
        self._halves = [[number[half] for half in front.halves] for front in fronts]
        self._above = {half: f for f, halves in enumerate(self._halves) for half in halves}
        self._lowest = list(range(len(fronts)))  # the first front of each one's branch
        for f, halves in enumerate(self._halves):
            self._lowest[f] = self._lowest[halves[0]] if halves else f

        count, size, own, dense = np.array(
            [(f.count, f.size, 0 if f.halves else len(f.elements), len(f.blocks)) for f in fronts]
            + [(0,) * 4]
        ).T
        entries, rest = count * size - count * (count - 1) // 2, size - count
        below = np.array([pair or [-1, -1] for pair in (*self._halves, [])])
        starts = _starts(count), count, _starts(rest), rest, _starts(entries)
        self._table = np.column_stack([*starts, below, _starts(own), _starts(dense)])
        self._factor, self._signs = np.empty(entries.sum(), dtype), np.ones(count.sum())
        self._largest, self._cost = int(size.max()), (size**2 * (count + 100)).tolist()

        self._borders = np.concatenate([front.border for front in fronts]).astype(np.uint32)
        places = {half: at for front in fronts for half, at in zip(front.halves, front.places, strict=False)}
        self._places = np.concatenate([np.zeros(0, np.uint32), *(places[front] for front in fronts[:-1])])
        self._elements = np.concatenate([front.elements for front in fronts if not front.halves])
        self._element_places = np.concatenate([front.places[0] for front in fronts if not front.halves])
        placed = [block for front in fronts for block in front.blocks]
        sizes = np.array([len(at) for _, at in placed], dtype=np.int64)
        self._blocks = (
            np.column_stack([sizes, _starts(sizes), _starts(sizes**2)]),
            np.concatenate([np.zeros(0, np.uint32), *(at for _, at in placed)]),
            np.concatenate([np.zeros(0), *(blocks[i].ravel() for i, _ in placed)]),
        )
        self._branches, self._trunk = self._share(thread_count() if entries.sum() > _WORTH_SHARING else 1)

    def _share(self, threads: int) -> tuple[list[Ints], Ints]:
        """For a solve: about equal loads of whole branches for the threads, and the fronts above them."""
        before, tops, trunk = self._table[:, FACTOR], [len(self._halves) - 1], []

        def size(f: int) -> int:
            return int(before[f + 1] - before[self._lowest[f]])

        while size(top := tops[0]) > before[-1] / (3 * threads - 2) and self._halves[top]:
            trunk.append(top)
            tops = sorted([*tops[1:], *self._halves[top]], key=size, reverse=True)
        loads: list[list[int]] = [[] for _ in tops[:threads]]
        for top in tops:
            min(loads, key=lambda load: sum(map(size, load))).append(top)
        branches = [np.concatenate([np.arange(self._lowest[f], f + 1) for f in load]) for load in loads]
        return branches, np.array(sorted(trunk), dtype=np.int64)

    @property
    def definite(self) -> bool:
        return bool((self._signs > 0).all())

    def factorise(self, changed: Mask, matrices: ElementMatrices) -> None:
        """Take up the matrices of at least the `changed` elements. A singular K raises LinAlgError.

        A part without changes keeps its update for the next time, if the front above it has some. The thread
        that finishes a front's second half goes on to the front.
        """
        start, end = self._table[self._lowest, ELEMENTS], self._table[1:, ELEMENTS]
        changes = np.r_[0, np.cumsum(changed[self._elements])]
        altered, updates = changes[end] > changes[start], self._updates
        for f in [f for f in updates if altered[f]]:
            del updates[f]
        spared = np.r_[0, np.cumsum(~altered)]
        subtrees = (end - start <= _SMALL_SUBTREE) & (~altered | (spared[1:] == spared[self._lowest]))
        waits: dict[int, Iterator[int]] = {}

        def climb(job: FrontRange) -> None:
            first, last = job
            while True:
                self._eliminate(first, last, matrices)
                for half in self._halves[last] if first == last else ():
                    if altered[half] or not altered[last]:
                        del updates[half]
                if last not in self._above or next(waits[self._above[last]]):
                    return
                first = last = self._above[last]

        in_parallel(climb, self._jobs(len(self._halves) - 1, subtrees, waits)[1])
        if np.isnan(self._signs).any():
            updates.clear()
            raise np.linalg.LinAlgError("the stiffness is singular")

    def _jobs(self, f: int, subtrees: Mask, waits: dict[int, Iterator[int]]) -> tuple[int, list[FrontRange]]:
        """The cost of the longest way up to a front's update, and the jobs to start from: that way's first.

        `waits` gets a countdown of its halves for each front above the jobs.
        """
        if f in self._updates:
            return 0, []
        if subtrees[f] or not self._halves[f]:
            return sum(self._cost[self._lowest[f] : f + 1]), [(self._lowest[f], f)]
        (longest, one), (_, other) = sorted(
            (self._jobs(h, subtrees, waits) for h in self._halves[f]), reverse=True
        )
        waits[f] = itertools.count(bool(one and other), -1)
        return longest + self._cost[f], one + other or [(f, f)]

    def _eliminate(self, first: int, last: int, matrices: ElementMatrices) -> None:
        elements = self._elements[self._table[first, ELEMENTS] : self._table[last + 1, ELEMENTS]]
        given = tuple(self._updates[half] for half in self._halves[first]) or (self._factor[:0],) * 2
        own = self._element_places, matrices(elements) if len(elements) else _NO_MATRICES
        arrays = self._table, self._factor, arguments(self.dtype), self._signs, self._places
        self._updates[last] = factorise(first, last, *arrays, given, own, self._blocks)

    def _for_solve(self) -> tuple[object, ...]:
        return self._table, self._factor, np.empty(self._largest, self.dtype), arguments(self.dtype)

    def forward(self, right: Floats) -> Floats:
        """S·L⁻¹·right."""
        x, passed = right.copy(), np.empty(len(self._borders), self.dtype)

        def work(fronts: Ints) -> None:
            forward(x, fronts, *self._for_solve(), self._places, passed)

        in_parallel(work, self._branches)
        work(self._trunk)
        return x * self._signs

    def backward(self, right: Floats) -> Floats:
        """L⁻ᵀ·right."""
        x = right.copy()

        def work(fronts: Ints) -> None:
            backward(x, fronts, *self._for_solve(), self._borders)

        work(self._trunk)
        in_parallel(work, self._branches)
        return x


def _starts(lengths: Ints) -> Ints:
    return np.cumsum(lengths) - lengths
