"""The dense work on the fronts of K = L·S·Lᵀ, where S is a diagonal of signs.

A frontal matrix is stored with one column of its lower triangle in each row, as the BLAS reads it. Packed
arrays hold such columns one after the other, each from its diagonal down. Indices are unsigned, which spares
the loops a test for negative ones.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import int64, types, uint64
from numba.extending import get_cython_function_address
from numpy.typing import DTypeLike, NDArray

from fem.linalg.compiled import compiled
from fem.linalg.dissection import Places
from meshes.arrays import Floats, Ints

Reals = NDArray[Any]
"""In single or double precision."""

_PANEL = 8  # columns that are eliminated without the BLAS
_LETTERS = np.frombuffer(b"NTL", np.uint8)


def _blas(name: str, arguments: int) -> Iterator[Any]:
    """SciPy's routine in single and in double precision. They take the addresses of their arguments.

    They are linked by name, as compiled code that holds an address cannot be kept on disk.
    """
    for routine in (f"s{name}", f"d{name}"):
        add_symbol(f"plastibeam_{routine}", get_cython_function_address("scipy.linalg.cython_blas", routine))
        yield types.ExternalFunction(f"plastibeam_{routine}", types.void(*[types.uintp] * arguments))


_SGEMM, _DGEMM = _blas("gemm", 13)
_SSYRK, _DSYRK = _blas("syrk", 10)
_SGEMV, _DGEMV = _blas("gemv", 11)
_STPSV, _DTPSV = _blas("tpsv", 7)

Arguments = tuple[NDArray[np.int32], Reals]
"""Room for the four integers and two reals that a call of the BLAS points to."""


def arguments(dtype: DTypeLike) -> Arguments:
    return np.empty(4, np.int32), np.empty(2, dtype)


FIRST, COUNT, BORDER, REST, FACTOR, LEFT, RIGHT, ELEMENTS, BLOCKS = range(9)
"""The columns of the table of fronts: the first pivot and their number; where the border starts in arrays of
all borders, and its length; the start in the factor; the two halves or −1; and where the front's own elements
and dense blocks start. These end where those of the next row start."""

Blocks = tuple[Ints, Places, Floats]
"""A row for each dense block, of its size and its starts in the other two: all places, and all entries."""


@compiled
def _add_element(front: Reals, places: Places, matrix: Floats) -> None:
    """Add to the lower triangle a (20, 3, 3, 20) matrix, as `Discretisation.stiffness` lays it out."""
    for a in range(20):
        for b in range(20):
            top, left = places[3 * a : 3 * a + 3], places[3 * b : 3 * b + 3]
            if min(top[0], top[1], top[2]) <= max(left[0], left[1], left[2]):
                for i in range(3):
                    for k in range(3):
                        front[top[i], left[k]] += matrix[a, i, k, b]


@compiled
def _add_block(front: Reals, row: Ints, places: Places, entries: Floats) -> None:
    size, first, at = row
    for i in range(size):
        for j in range(size):
            front[places[first + i], places[first + j]] += entries[at + i * size + j]


@compiled
def _add_update(front: Reals, places: Places, update: Reals) -> None:
    """Add a packed triangle at rising places."""
    count, at = uint64(len(places)), uint64(0)
    for j in range(count):
        column = places[j]
        for i in range(j, count):
            front[column, places[i]] += update[at + i - j]
        at += count - j


@compiled
def _subtract(
    front: Reals, sources: tuple[int, int], start: int, stop: int, weight: float, room: Arguments
) -> None:
    """Subtract weight·l·lᵀ, for a range of columns l, from the columns from `start` to `stop`."""
    (sizes, weights), (first, last) = room, sources
    size, stride, width = len(front) - 1, front.shape[1], front.itemsize
    sizes[0], sizes[1], sizes[2], sizes[3] = size - start, stop - start, last - first, stride
    weights[0], weights[1] = -weight, 1
    m, alpha, normal = sizes.ctypes.data, weights.ctypes.data, _LETTERS.ctypes.data
    n, k, lead, beta, transposed, lower = m + 4, m + 8, m + 12, alpha + width, normal + 1, normal + 2
    a = front.ctypes.data + (first * stride + start) * width
    c = front.ctypes.data + (start * stride + start) * width
    if stop == size and width == 4:
        _SSYRK(lower, normal, n, k, alpha, a, lead, beta, c, lead)
    elif stop == size:
        _DSYRK(lower, normal, n, k, alpha, a, lead, beta, c, lead)
    elif width == 4:
        _SGEMM(normal, transposed, m, n, k, alpha, a, lead, a, lead, beta, c, lead)
    else:
        _DGEMM(normal, transposed, m, n, k, alpha, a, lead, a, lead, beta, c, lead)


@compiled
def _pack(front: Reals, start: int, stop: int, top: int, bottom: int, packed: Reals, at: int) -> int:
    """Copy the rows from `top` to `bottom` of some columns' lower triangle to `at`; return their end."""
    for j in range(uint64(start), uint64(stop)):
        first = max(j, uint64(top))
        for i in range(uint64(bottom) - first):
            packed[uint64(at) + i] = front[j, first + i]
        at += bottom - int64(first)
    return at


@compiled
def _eliminate(front: Reals, signs: Floats, factor: Reals, update: Reals, room: Arguments) -> None:
    """Eliminate the first len(signs) unknowns. Their triangle of L and then the block below it go to
    `factor`, and the triangle that is left on the others to `update`. The front's last row is left out.

    After panel p, the last 2ⁿ panels act on the next 2ⁿ, for the largest 2ⁿ that divides p. So nearly all the
    work is in large matrix products. There is no pivoting; a zero pivot leaves a sign of NaN.
    """
    size, count, real, zero = len(front) - 1, len(signs), front.dtype.type, int64(0)
    for start in range(0, count, _PANEL):
        stop = min(start + _PANEL, count)
        for j in range(uint64(start), uint64(stop)):
            for k in range(uint64(start), j):
                weight = real(signs[k]) * front[k, j]
                for i in range(j, uint64(size)):
                    front[j, i] -= weight * front[k, i]
            signs[j] = front[j, j] / abs(front[j, j])
            weight = real(signs[j]) / np.sqrt(abs(front[j, j]))
            for i in range(j, uint64(size)):
                front[j, i] *= weight
        panels = stop // _PANEL
        reach = _PANEL * (panels & -panels)
        first, until = (0, size) if stop == count else (stop - reach, min(stop + reach, count))
        if until > stop:
            _subtract(front, (first, stop), stop, until, 1.0, room)
            for negative in range(first, stop):
                if signs[negative] < 0:
                    _subtract(front, (negative, negative + 1), stop, until, -2.0, room)
    _pack(front, zero, count, count, size, factor, _pack(front, zero, count, zero, count, factor, zero))
    _pack(front, count, size, count, size, update, zero)


@compiled
def factorise(
    first: int,
    last: int,
    table: Ints,
    factor: Reals,
    room: Arguments,
    signs: Floats,
    places: Places,
    given: tuple[Reals, Reals],
    elements: tuple[Places, Floats],
    blocks: Blocks,
) -> Reals:
    """Assemble and eliminate the fronts from `first` to `last`, and return the update of the last.

    They are a whole branch with the places and matrices of its `elements`, or one front whose halves'
    updates are `given`. `places` has those of each border in the front above.
    """
    largest = 0
    for f in range(first, last + 1):
        largest = max(largest, table[f, COUNT] + table[f, REST])
    scratch, updates = np.empty((largest + 1) * (largest + 33), factor.dtype), [given[0], given[1]]
    for f in range(first, last + 1):
        row, rest = table[f], table[f, REST]
        size = row[COUNT] + rest + 1  # the last row and column take what falls on held unknowns
        stride = size + (16 - size) % 32  # whole lines of the cache, but no power of two
        front = scratch[: size * stride].reshape(size, stride)
        for j in range(uint64(size)):
            for i in range(j, uint64(size)):
                front[j, i] = 0
        for half in (row[RIGHT], row[LEFT]):
            if half >= 0:
                _add_update(front, places[table[half, BORDER] : table[half + 1, BORDER]], updates.pop())
        for e in range(row[ELEMENTS], table[f + 1, ELEMENTS]):
            _add_element(front, elements[0][e], elements[1][e - table[first, ELEMENTS]])
        for b in range(row[BLOCKS], table[f + 1, BLOCKS]):
            _add_block(front, blocks[0][b], blocks[1], blocks[2])
        updates.append(np.empty(rest * (rest + 1) // 2, factor.dtype))
        _eliminate(front, signs[row[FIRST] : table[f + 1, FIRST]], factor[row[FACTOR] :], updates[-1], room)
    return updates[-1]


@compiled
def _substitute(factor: Reals, row: Ints, work: Reals, back: bool, room: Arguments) -> None:
    """Apply a front's share of L⁻¹ or, going `back`, of L⁻ᵀ to its unknowns in `work`."""
    (sizes, weights), count, rest, width = room, row[COUNT], row[REST], factor.itemsize
    sizes[0], sizes[1], sizes[2], weights[0], weights[1] = rest, count, 1, -1, 1
    m, alpha, normal = sizes.ctypes.data, weights.ctypes.data, _LETTERS.ctypes.data
    n, one, beta, form, lower = m + 4, m + 8, alpha + width, normal + back, normal + 2
    corner, own = factor.ctypes.data + row[FACTOR] * width, work.ctypes.data
    below, border = corner + count * (count + 1) // 2 * width, own + count * width
    x, y = (border, own) if back else (own, border)
    for triangle in (not back, back):
        if triangle and width == 4:
            _STPSV(lower, form, normal, n, corner, own, one)
        elif triangle:
            _DTPSV(lower, form, normal, n, corner, own, one)
        elif rest and width == 4:
            _SGEMV(form, m, n, alpha, below, m, x, one, beta, y, one)
        elif rest:
            _DGEMV(form, m, n, alpha, below, m, x, one, beta, y, one)


@compiled
def forward(
    x: Floats,
    fronts: Ints,
    table: Ints,
    factor: Reals,
    work: Reals,
    room: Arguments,
    places: Places,
    passed: Reals,
) -> None:
    """Apply L⁻¹ to the pivots of some fronts. Each leaves the forces on its border in `passed`."""
    for f in fronts:
        first, count, border, rest = table[f, FIRST], table[f, COUNT], table[f, BORDER], table[f, REST]
        for i in range(count + rest):
            work[i] = x[first + i] if i < count else 0.0
        for half in (table[f, LEFT], table[f, RIGHT]):
            if half >= 0:
                for i in range(table[half, BORDER], table[half + 1, BORDER]):
                    work[places[i]] += passed[i]
        _substitute(factor, table[f], work, np.bool_(False), room)
        for i in range(count):
            x[first + i] = work[i]
        for i in range(rest):
            passed[border + i] = work[count + i]


@compiled
def backward(
    x: Floats, fronts: Ints, table: Ints, factor: Reals, work: Reals, room: Arguments, borders: Places
) -> None:
    """Apply L⁻ᵀ to the pivots of some fronts, the last one first."""
    for f in fronts[::-1]:
        first, count, border, rest = table[f, FIRST], table[f, COUNT], table[f, BORDER], table[f, REST]
        for i in range(count + rest):
            work[i] = x[first + i if i < count else borders[border + i - count]]
        _substitute(factor, table[f], work, np.bool_(True), room)
        for i in range(count):
            x[first + i] = work[i]
