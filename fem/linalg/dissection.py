"""The tree of fronts in which a mesh's unknowns are eliminated, by nested dissection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meshes.arrays import Floats, Ints, Mask

_LEAF_ELEMENTS = 10

Places = NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class DenseBlock:
    """A symmetric matrix on a few unknowns."""

    unknowns: Ints
    matrix: Floats


@dataclass(frozen=True, eq=False)
class Front:
    """A part of the mesh. Its `pivots` are the unknowns that no element outside it has, and that are not
    eliminated in one of its `halves`; its `border` it shares with the rest. Both count in elimination order.

    `places` says where the border of each half stands in this front or, in a leaf, the (elements, 60)
    unknowns of its elements; held ones come after the last. `blocks` has the same for dense blocks.
    """

    elements: Ints
    halves: tuple["Front", ...]
    pivots: slice
    border: Ints
    places: tuple[Places, ...]
    blocks: tuple[tuple[int, Places], ...]

    @property
    def count(self) -> int:
        return self.pivots.stop - self.pivots.start

    @property
    def size(self) -> int:
        return self.count + len(self.border)


@dataclass(frozen=True, eq=False)
class _Part:
    """A front whose unknowns still have the mesh's numbers."""

    elements: Ints
    halves: list["_Part"]
    pivots: Ints
    border: Ints
    blocks: list[int]


def dissect(
    cells: Ints, centres: Floats, held: Mask, blocks: Sequence[Ints] = ()
) -> tuple[Ints, list[Front]]:
    """The free unknowns in elimination order, and the fronts, each after its halves.

    The mesh is halved again and again. The unknowns of each of the `blocks` are coupled among themselves.
    """
    centres, free = centres.round(6), ~held.ravel()
    of_element = (3 * cells[:, :, None] + np.arange(3)).reshape(len(cells), -1)
    uses = np.bincount(cells.ravel())
    waiting = dict(enumerate(blocks))
    parts: list[_Part] = []

    def eliminate(elements: Ints) -> _Part:
        halves = _halve(cells[elements], centres[elements]) if len(elements) > _LEAF_ELEMENTS else []
        below = [eliminate(elements[half]) for half in halves]
        own = np.unique(np.concatenate([half.border for half in below]) if below else of_element[elements])
        own = own[free[own]]
        nodes, counts = np.unique(cells[elements], return_counts=True)
        inside = np.zeros(held.size, dtype=bool)
        inside.reshape(-1, 3)[nodes[counts == uses[nodes]]] = True
        whole = [number for number, unknowns in waiting.items() if inside[unknowns].all()]
        for number in whole:
            del waiting[number]
        for unknowns in waiting.values():
            inside[unknowns] = False
        parts.append(_Part(elements, below, own[inside[own]], own[~inside[own]], whole))
        return parts[-1]

    eliminate(np.arange(len(cells)))
    order = np.concatenate([part.pivots for part in parts])
    rank = np.full(held.size, len(order))
    rank[order] = np.arange(len(order))
    fronts: dict[_Part, Front] = {}
    stop = 0
    for part in parts:
        start, stop = stop, stop + len(part.pivots)
        halves, border = tuple(fronts[half] for half in part.halves), np.sort(rank[part.border])
        own = np.concatenate([rank[part.pivots], border])
        members = [half.border for half in halves] or [rank[of_element[part.elements]]]
        places = tuple(own.searchsorted(member).astype(np.uint32) for member in members)
        dense = tuple((i, own.searchsorted(rank[blocks[i]]).astype(np.uint32)) for i in part.blocks)
        fronts[part] = Front(part.elements, halves, slice(start, stop), border, places, dense)
    return order, list(fronts.values())


def _halve(cells: Ints, centres: Floats) -> list[Ints]:
    """The plane across x, y or z with the fewest corner nodes on it for the balance that it strikes."""
    count = len(cells)
    nodes, corners = np.unique(cells[:, :8], return_inverse=True)
    corners, rows = corners.reshape(count, 8), np.repeat(np.arange(count), 8)
    share = np.arange(1, count) / count
    imbalance = np.where(np.abs(share - 0.5) < 0.35, 1, 100) / (share * (1 - share))
    options = []
    for order in np.argsort(centres.T, axis=1, kind="stable"):
        first, last = np.full(len(nodes), count), np.zeros(len(nodes), dtype=int)
        np.minimum.at(first, corners[order].ravel(), rows)
        np.maximum.at(last, corners[order].ravel(), rows)
        cut = np.cumsum(np.bincount(first, minlength=count) - np.bincount(last, minlength=count))[:-1]
        cost = (cut + 1) * imbalance
        options.append((cost.min(), np.split(order, [cost.argmin() + 1])))
    return min(options, key=lambda option: option[0])[1]
