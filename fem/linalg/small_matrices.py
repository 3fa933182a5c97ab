"""3×3 matrices for compiled loops, as tuples of rows: unlike small arrays, these stay in registers."""

from fem.linalg.compiled import compiled
from meshes.arrays import Floats

Row = tuple[float, float, float]
Matrix = tuple[Row, Row, Row]

ZERO = ((0.0, 0.0, 0.0),) * 3
ONE = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@compiled
def get(rows: Floats, p: int) -> Matrix:
    return (
        (rows[p, 0, 0], rows[p, 0, 1], rows[p, 0, 2]),
        (rows[p, 1, 0], rows[p, 1, 1], rows[p, 1, 2]),
        (rows[p, 2, 0], rows[p, 2, 1], rows[p, 2, 2]),
    )


@compiled
def put(rows: Floats, p: int, m: Matrix) -> None:
    for i in range(3):
        rows[p, i, 0], rows[p, i, 1], rows[p, i, 2] = m[i]


@compiled
def dot(a: Row, b: Row) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _cross(a: Row, b: Row) -> Row:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def _added(a: Row, b: Row, weight: float) -> Row:
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]


@compiled
def _applied(m: Matrix, a: Row) -> Row:
    return dot(m[0], a), dot(m[1], a), dot(m[2], a)


@compiled
def plus(a: Matrix, b: Matrix, weight: float) -> Matrix:
    """a + weight·b."""
    return _added(a[0], b[0], weight), _added(a[1], b[1], weight), _added(a[2], b[2], weight)


@compiled
def transposed(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@compiled
def symmetric(m: Matrix) -> Matrix:
    return plus(m, plus(transposed(m), m, -1.0), 0.5)


@compiled
def product(a: Matrix, b: Matrix) -> Matrix:
    columns = transposed(b)
    return _applied(columns, a[0]), _applied(columns, a[1]), _applied(columns, a[2])


@compiled
def inverse(m: Matrix) -> Matrix:
    cofactors = _cross(m[1], m[2]), _cross(m[2], m[0]), _cross(m[0], m[1])
    return plus(ZERO, transposed(cofactors), 1 / dot(m[0], cofactors[0]))


@compiled
def determinant(m: Matrix) -> float:
    return dot(m[0], _cross(m[1], m[2]))


@compiled
def is_negligible(m: Matrix) -> bool:
    """As a term of a series whose sum is a strain."""
    return dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]) < 1e-26
