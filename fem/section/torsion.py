"""St Venant's torsion of any cross-section, by boundary elements.

Prandtl's stress function is the logarithmic potential of a source of 2 over the area and a sink τ along the
boundary. τ, the shear stress there per G·θ', is constant in each element, which is exact along a thin wall,
so only the corners need small elements. It is the potential's energy, which Galerkin's method makes
stationary. Points are complex numbers y + i·z, in units of the section's size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from meshes.arrays import Floats, Ints
from meshes.geometry.region import Region
from meshes.geometry.shapes import Circle, Shape, Tube

Complexes = NDArray[np.complex128]

_CHORD = math.radians(18)
_CORNER_SIZE = 0.4  # of the mean wall thickness
_GROWTH = 1.2  # of an element's length with its distance from a corner
_MANY_CORNERS = 200
_FEWEST_ELEMENTS, _MOST_ELEMENTS = 72, 2_000
_PAIRS_AT_ONCE = 2_000  # which keeps the work in the processor's cache
_GAUSS = 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


@dataclass(frozen=True)
class TorsionConstants:
    """It (mm⁴), Iw (mm⁶), and Trefftz's shear centre (ys, zs) from the centroid (mm).

    `wagner` (mm) is ∫σ·r² dA per unit of My, with r from the shear centre: ∫z·(y² + z²) dA/Iy − 2·zs if y and
    z are principal. It is twice the zj of handbooks, and positive where the top flange is the larger.
    """

    It: float
    Iw: float
    ys: float
    zs: float
    wagner: float


@dataclass(frozen=True, eq=False)
class _Edges:
    """Straight pieces of the boundary in their order, and the ring of each."""

    start: Complexes
    end: Complexes
    ring: Ints

    def __getitem__(self, rows: slice) -> "_Edges":
        return _Edges(self.start[rows], self.end[rows], self.ring[rows])

    @property
    def length(self) -> Floats:
        return np.abs(self.end - self.start)

    @property
    def direction(self) -> Complexes:
        return (self.end - self.start) / self.length

    @property
    def swept(self) -> Floats:
        """Twice the area between each piece and the origin."""
        return (self.start.conj() * self.end).imag


@lru_cache(maxsize=256)
def torsion_constants(shape: Shape) -> TorsionConstants:
    """The constants of the true outline, fillets and holes included."""
    if isinstance(shape, Circle | Tube):
        bore = shape.d - 2 * shape.t if isinstance(shape, Tube) else 0.0
        return TorsionConstants(math.pi * (shape.d**4 - bore**4) / 32, 0.0, 0.0, 0.0, 0.0)
    size = float(np.ptp(shape.boundary, axis=0).max())
    loops = [(loop[:, 0] + 1j * loop[:, 1]) / size for loop in _outline(shape)]
    rings = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])
    edges = _Edges(np.concatenate(loops), np.concatenate([np.roll(loop, -1) for loop in loops]), rings)
    elements = _elements(edges, np.concatenate([np.roll(loop, 1) for loop in loops]))
    shear, It = _boundary_shear(elements, edges)

    points, area = _inner_points(edges)
    y, z = points.real, points.imag
    warping, plane = _warping(elements, shear, points), np.array([np.ones_like(y), y, z])
    inertia = (plane * area) @ plane.T
    # About the shear centre, warping has no part that is plane.
    fit = np.linalg.solve(inertia, plane @ (area * warping))
    Iw = float(area @ (warping - fit @ plane) ** 2)
    ys, zs = (0.0 if shape.symmetric_in_y else -fit[2]), (0.0 if shape.symmetric_in_z else fit[1])
    stress = np.linalg.solve(inertia, [0.0, 0.0, 1.0]) @ plane
    wagner = 0.0 if shape.symmetric_in_z else (area * stress) @ ((y - ys) ** 2 + (z - zs) ** 2)
    return TorsionConstants(It * size**4, Iw * size**6, *(float(v * size) for v in (ys, zs, wagner)))


def _outline(shape: Shape) -> list[Floats]:
    """The rings as polygons; a traced outline loses the corners that hardly change its walls."""
    loops = [ring.polyline(_CHORD, keep_area=True) for ring in shape.rings()]
    if sum(map(len, loops)) <= _MANY_CORNERS:
        return loops
    import shapely

    polygon = shapely.Polygon(loops[0], loops[1:])
    polygon = polygon.simplify(1e-3 * polygon.area / polygon.length)
    return [np.array(loop.coords[:-1]) for loop in (polygon.exterior, *polygon.interiors)]


def _blocks(rows: int, columns: int) -> Iterator[slice]:
    step = max(_PAIRS_AT_ONCE // columns, 1)
    return (slice(first, first + step) for first in range(0, rows, step))


def _elements(edges: _Edges, previous: Complexes) -> _Edges:
    """Halve the edges until each piece is short for its distance from the corners, sharp ones above all."""
    turn = np.angle(edges.direction / (edges.start - previous)) / (math.pi / 2)
    thickness = edges.swept.sum() / edges.length.sum()
    at_corner = _CORNER_SIZE * thickness / np.sqrt(np.maximum(np.abs(turn), 1e-9))
    at_corner[turn < -0.5] /= 6  # τ is infinite in a re-entrant corner
    pieces, fineness = edges, 1.0
    while True:
        middle = (pieces.start + pieces.end) / 2
        allowed = [
            (at_corner + _GROWTH * np.abs(middle[rows, None] - edges.start)).min(axis=1)
            for rows in _blocks(len(middle), len(turn) // 8 + 1)
        ]
        excess = pieces.length / np.concatenate(allowed)
        if len(middle) < _FEWEST_ELEMENTS:  # a compact section has no stretch of constant τ
            fineness = min(fineness, 0.9 * excess.max())
        long = np.flatnonzero(excess > fineness)
        if not len(long) or len(middle) + len(long) > _MOST_ELEMENTS:
            return pieces
        pieces = _Edges(
            np.insert(pieces.start, long + 1, middle[long]),
            np.insert(pieces.end, long, middle[long]),
            np.insert(pieces.ring, long, pieces.ring[long]),
        )


def _log(u: Complexes, branch: Complexes | float = 1.0) -> Complexes:
    """log u, its angle counted from `branch`. It is finite at 0, where a power of u always multiplies it."""
    return 0.5 * np.log(u.real**2 + u.imag**2 + 1e-300) + 1j * np.angle(u * np.conj(branch))


def _pairs(first: _Edges, second: _Edges) -> tuple[Complexes, Complexes]:
    """u = x − x' and log u between the ends of all pairs of pieces, as (2, 2, first, second) arrays."""
    u = np.array([first.start, first.end])[:, None, :, None] - np.array([second.start, second.end])[:, None]
    return u, _log(u, u[0, 0] + u[1, 1])


def _between_ends(values: Complexes) -> Complexes:
    return values[0, 0] - values[0, 1] - values[1, 0] + values[1, 1]


def _boundary_shear(elements: _Edges, edges: _Edges) -> tuple[Floats, float]:
    """τ of each element, and It.

    The potential is constant on each ring, around which ∮τ ds is twice the area. The double integrals of
    log|u| are exact: Gauss's theorem takes them to the boundary, where the k-th antiderivative of log u is
    Lk = u^k/k!·(log u − 1 − 1/2 − … − 1/k).
    """
    count, source = len(elements.start), edges.direction
    line_line, line_area, area_area = np.empty((count, count)), np.empty(count), 0.0
    directions = elements.direction
    for rows in _blocks(count, count):
        later = slice(rows.start, None)
        u, log = _pairs(elements[rows], elements[later])
        block = -(_between_ends(u * u * (log - 1.5)) / (2 * directions[rows, None] * directions[later])).real
        line_line[rows, later], line_line[later, rows] = block, block.T
    for rows in _blocks(count, len(source)):
        (u, log), e = _pairs(elements[rows], edges), directions[rows, None]
        L2, L3 = _between_ends(u.conj() * u * u * (log - 1.5)) / 2, _between_ends(u * u * u * (log - 11 / 6))
        line_area[rows] = ((L2 - e.conj() ** 2 * L3 / 6 - source.conj() ** 2 * L3 / 3) / e).imag.sum(1) / 4
    for rows in _blocks(len(source), len(source)):
        (u, log), e = _pairs(edges[rows], edges), source[rows, None]
        cube = u * u * u
        L3, L4 = _between_ends(u.conj() * cube * (log - 11 / 6)), _between_ends(u * cube * (log - 25 / 12))
        integral = ((e.conj() ** 2 + source.conj() ** 2) * L4 / 24 - L3 / 6) / (e * source)
        area_area -= float(((e * source.conj()).real * integral.real).sum()) / 4

    on_ring = (elements.ring == np.arange(edges.ring[-1] + 1)[:, None]) * elements.length
    system = np.block([[line_line, on_ring.T], [on_ring, np.zeros((len(on_ring),) * 2)]])
    shear = np.linalg.solve(system, np.r_[2 * line_area, np.bincount(edges.ring, edges.swept)])[:count]
    return shear, float(4 * shear @ line_area - shear @ line_line @ shear - 4 * area_area) / (2 * math.pi)


def _warping(elements: _Edges, shear: Floats, points: Complexes) -> Floats:
    """ω at inner points, up to a constant, by Cauchy's integral of ω + i·|x|²/2.

    Along the boundary dω = τ·ds − (y·dz − z·dy). A constant on a hole's ring adds nothing to the integral.
    """
    along = elements.end - elements.start
    rise = shear * elements.length - elements.swept
    a = np.cumsum(rise) - rise + 0.5j * np.abs(elements.start) ** 2
    b, c = rise + 1j * (elements.start.conj() * along).real, 0.5j * elements.length**2
    values = np.empty(len(points))
    for rows in _blocks(len(points), len(along) // 4 + 1):
        t = (points[rows, None] - elements.start) * (1 / along)
        values[rows] = ((a + t * (b + t * c)) * _log(1 - 1 / t) + c * t).imag.sum(axis=1)
    return values / (2 * math.pi)


def _gauss(low: Floats, high: Floats) -> tuple[Ints, Floats, Floats]:
    """Interval number, place and weight of points that integrate over intervals, long ones in parts."""
    parts = np.maximum(np.ceil(3 * (high - low) - 1e-9), 1).astype(int)
    interval = np.repeat(np.arange(len(low)), parts)
    part = np.arange(len(interval)) - (np.cumsum(parts) - parts)[interval]
    step = ((high - low) / parts)[interval, None]
    places = low[interval, None] + step * (part[:, None] + _GAUSS[0])
    return np.repeat(interval, 3), places.ravel(), (step * _GAUSS[1]).ravel()


def _inner_points(edges: _Edges) -> tuple[Complexes, Floats]:
    """Points strictly inside the section and their areas, on level lines between its corners."""
    region = Region(*(np.column_stack([ends.real, ends.imag]) for ends in (edges.start, edges.end)))
    levels = np.unique(edges.start.imag.round(9))
    if len(levels) > _MANY_CORNERS:
        even = np.linspace(levels[0], levels[-1], _MANY_CORNERS)
        levels = np.unique(np.r_[even, region.steps(1)[:_MANY_CORNERS]].round(9))
    _, z, height = _gauss(levels[:-1], levels[1:])
    start, end = edges.start, edges.end
    line, edge = np.nonzero((start.imag < z[:, None]) != (end.imag < z[:, None]))
    along = (end - start)[edge]
    crossings = start.real[edge] + (z[line] - start.imag[edge]) * along.real / along.imag
    chord, y, width = _gauss(*crossings[np.lexsort((crossings, line))].reshape(-1, 2).T)
    line = line[::2][chord]
    return y + 1j * z[line], width * height[line]
