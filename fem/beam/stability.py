"""The elastic critical load of a straight, uniform beam, by Vlasov's theory of thin-walled bars.

x runs along the beam, y sideways and z downward, from the centroid; N and mm. The shear centre moves by v
and w, and the section twists by θ from y towards z. The beam buckles where this stops being positive:

    ∫ E·(Iz·v''² + 2·Iyz·v''·w'' + Iy·w''²) + E·Iw·θ''² + G·It·θ'² dx
    + ∫ N·(v'² + w'² + r²·θ'² + 2·zs·v'·θ' − 2·ys·w'·θ') + M·(2·v''·θ + wagner·θ'²) + q·(z − zs)·θ² dx

r is the polar radius of gyration about the shear centre. The section keeps its shape, and shear strain and
the deflection before buckling are left out. v, w and θ are cubic Hermite polynomials in each element.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem.section.properties import section_properties
from fem.section.torsion import torsion_constants
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape

Mode = Literal[
    "lateral-torsional",
    "flexural about z",
    "flexural about y",
    "torsional",
    "flexural-torsional",
    "rigid-body",
]

_V, _W, _TWIST = range(3)
_PER_BEAM, _PER_BAY, _PER_STRETCH = 12, 6, 4  # elements: in all, between two holds, between two loads
_MANY = 12  # bays or stretches, which then get fewer elements each
_SHORTEST = 2e-4  # of the beam's length; a shorter element would drown the others in round-off
_NEGLIGIBLE = 0.01  # of a mode's strain energy
_GAUSS = (
    0.5 + np.array([-0.4305681557970263, -0.1699905217924281, 0.1699905217924281, 0.4305681557970263]),
    np.array([0.1739274225687269, 0.3260725774312731, 0.3260725774312731, 0.1739274225687269]),
)


@dataclass(frozen=True)
class PointForce:
    """A downward force at the height z, in line with the shear centre."""

    x: float
    force: float
    z: float


@dataclass(frozen=True)
class LineForce:
    """A downward force per length at the height z, in line with the shear centre."""

    start: float
    end: float
    q: float
    z: float


@dataclass(frozen=True)
class LoadState:
    """N(x), tension positive, and the sagging M(x), with the transverse loads that cause it.

    `points` and `lines` add only the effect of their height. A reaction at a section that is free to twist
    belongs among them, as a negative force.
    """

    N: Callable[[Floats], ArrayLike] = np.zeros_like
    M: Callable[[Floats], ArrayLike] = np.zeros_like
    points: Sequence[PointForce] = ()
    lines: Sequence[LineForce] = ()


@dataclass(frozen=True)
class Restraint:
    """What is held at x: the sideways displacement at the height `z` (by default the shear centre's), twist,
    rotation about z, warping. A fork is `lateral` and `twist`. `twist_spring` is in Nmm/rad."""

    x: float
    lateral: bool = False
    z: float | None = None
    twist: bool = False
    rotation: bool = False
    warping: bool = False
    twist_spring: float = 0.0


@dataclass(frozen=True)
class PlaneSupport:
    """The stiffness at x against deflection (N/mm) and against rotation about y (Nmm); inf holds."""

    x: float
    deflection: float = math.inf
    rotation: float = 0.0


@dataclass(frozen=True)
class Member:
    """A beam from the least to the largest of `nodes`, which also name each x where N or M jumps or kinks.

    `held_sideways` holds v and θ along the whole length, which leaves Ncr,y; `held_in_plane` holds w.
    `stays_upright` is for bending about the weaker axis, where the deflection before buckling rules out
    lateral-torsional buckling: it drops the terms in v''·θ and in the loads' height.
    """

    shape: Shape
    E: float
    G: float
    nodes: Sequence[float]
    restraints: Sequence[Restraint] = ()
    supports: Sequence[PlaneSupport] = ()
    held_sideways: bool = False
    held_in_plane: bool = False
    stays_upright: bool = False


@dataclass(frozen=True)
class CriticalLoad:
    """The factor on the growing loads, and the kind of mode.

    The factor is inf, with no mode, if they never buckle the beam. It is 0 if the constant loads buckle it
    alone, or if the restraints leave it free to move as a "rigid-body". `shape` gives v, w and θ of the mode
    as (3, points), at any scale.
    """

    factor: float
    mode: Mode | None
    shape: Callable[[Floats], Floats] | None = dataclasses.field(default=None, compare=False, repr=False)


_UNLOADED = LoadState()


def critical_load(member: Member, growing: LoadState, constant: LoadState = _UNLOADED) -> CriticalLoad:
    """The lowest positive λ at which K + Kg(constant) + λ·Kg(growing) is singular."""
    model = _Model(member, (constant, growing))
    if not model.fields:
        return CriticalLoad(math.inf, None)
    held, sprung = model.constraints()
    if model.moves_freely(held + [row for row, _ in sprung]):
        return CriticalLoad(0.0, "rigid-body")
    stiffness = model.stiffness() + sum(k * np.outer(row, row) for row, k in sprung)
    free = _free_motions(stiffness, held)
    K, before, per_factor = (
        free.T @ matrix @ free for matrix in (stiffness, model.geometric(constant), model.geometric(growing))
    )
    try:
        factor, vector = _lowest(K + before, per_factor)
    except np.linalg.LinAlgError:
        return CriticalLoad(0.0, model.kind(free @ _lowest(K, before)[1], stiffness, (constant,)))
    if math.isinf(factor):
        return CriticalLoad(factor, None)
    vector = free @ vector
    return CriticalLoad(factor, model.kind(vector, stiffness, (constant, growing)), partial(model.at, vector))


def _free_motions(stiffness: Floats, held: list[Floats]) -> Floats:
    """(unknowns, motions): a basis of what the constraints allow, scaled to like stiffness."""
    scale = 1 / np.sqrt(np.diag(stiffness))
    if not held:
        return np.diag(scale)
    rows = np.array(held) * scale
    _, sizes, directions = np.linalg.svd(rows / np.linalg.norm(rows, axis=1, keepdims=True))
    return scale[:, None] * directions[(sizes > 1e-9).sum() :].T


def _lowest(stiffness: Floats, geometric: Floats) -> tuple[float, Floats]:
    """The lowest positive factor and its mode; raises LinAlgError unless `stiffness` is positive definite."""
    inverse = np.linalg.inv(np.linalg.cholesky(stiffness))
    values, vectors = np.linalg.eigh(inverse @ geometric @ inverse.T)
    buckles = values[0] < -1e-10 * abs(values[-1])
    return float(-1 / values[0]) if buckles else math.inf, inverse.T @ vectors[:, 0]


def _mesh(member: Member, states: Sequence[LoadState]) -> Floats:
    """The ends of the elements."""
    start, end = min(member.nodes), max(member.nodes)
    gap, holds = _SHORTEST * (end - start), [r.x for r in member.restraints] + [s.x for s in member.supports]

    def with_places(nodes: Floats, places: Sequence[float], room: float) -> Floats:
        for x in places:
            if start < x < end and np.abs(nodes - x).min() > room:
                nodes = np.insert(nodes, np.searchsorted(nodes, x), x)
        return nodes

    bays = with_places(np.array([start, end], dtype=float), holds, gap)
    per_bay = _PER_BAY if len(bays) <= _MANY else _PER_BAY / 2
    sizes = np.minimum((end - start) / _PER_BEAM, np.diff(bays) / per_bay).clip(gap)
    points = [point.x for state in states for point in state.points]
    fixed = with_places(bays, [*points, *member.nodes], _PER_STRETCH * gap)
    counts = np.ceil(np.diff(fixed) / sizes[np.searchsorted(bays, fixed[:-1], "right") - 1] - 1e-9)
    if len(fixed) <= _MANY:  # a short stretch may be the only one that is loaded
        counts = np.where(np.diff(fixed) > _PER_STRETCH * gap, counts.clip(_PER_STRETCH), counts)
    nodes: Floats = np.interp(np.arange(counts.sum() + 1), np.r_[0, np.cumsum(counts)], fixed)

    # With little warping stiffness, the rate of twist all but jumps where a torque or bimoment enters.
    torsion = torsion_constants(member.shape)
    decay = math.sqrt(member.E * torsion.Iw / (member.G * torsion.It))
    torques = points + [r.x for r in member.restraints if r.warping or start < r.x < end]
    for x in torques if not member.held_sideways else ():
        for _ in range(2):
            near = np.abs(nodes - x).argmin()
            steps = (nodes[max(near - 1, 0) : near + 2] - nodes[near]) / 4
            nodes = with_places(nodes, (nodes[near] + steps[np.abs(steps) > decay / 2]).tolist(), gap)
    return nodes


class _Model:
    """The matrices of a member. Its unknowns are the value and slope at each node, field by field."""

    def __init__(self, member: Member, states: Sequence[LoadState]) -> None:
        self.member, self.nodes = member, _mesh(member, states)
        self.section, self.torsion = section_properties(member.shape), torsion_constants(member.shape)
        kinks = [x for state in states for line in state.lines for x in (line.start, line.end)]
        kinks += [point.x for state in states for point in state.points]
        cuts = np.unique(np.r_[self.nodes, member.nodes, kinks].clip(self.nodes[0], self.nodes[-1]))
        self.x = (cuts[:-1, None] + np.diff(cuts)[:, None] * _GAUSS[0]).ravel()
        self.weights = (np.diff(cuts)[:, None] * _GAUSS[1]).ravel()
        self.basis = self.hermite(self.x)

        self.fields = [] if member.held_sideways else [_V, _TWIST]
        axial = any(np.any(state.N(self.x)) for state in states)
        if not member.held_in_plane and (axial or (self.section.Iyz and self.fields)):
            self.fields.append(_W)
        size = 2 * len(self.nodes)
        self.size = size * len(self.fields)
        self.places = {field: slice(i * size, (i + 1) * size) for i, field in enumerate(self.fields)}

    def hermite(self, x: Floats) -> Floats:
        """(3, points, unknowns of a field): the shape functions and their first two derivatives."""
        element = np.searchsorted(self.nodes[1:-1], x)
        h = np.diff(self.nodes)[element]
        s = (x - self.nodes[element]) / h
        local = [
            [1 - s * s * (3 - 2 * s), h * s * (1 - s) ** 2, s * s * (3 - 2 * s), h * s * s * (s - 1)],
            [6 * s * (s - 1) / h, (1 - s) * (1 - 3 * s), 6 * s * (1 - s) / h, s * (3 * s - 2)],
            [(12 * s - 6) / h**2, (6 * s - 4) / h, (6 - 12 * s) / h**2, (6 * s - 2) / h],
        ]
        basis = np.zeros((3, len(x), 2 * len(self.nodes)))
        basis[:, np.arange(len(x)), 2 * element + np.arange(4)[:, None]] = local
        return basis

    def at(self, vector: Floats, x: Floats) -> Floats:
        """(3, points): v, w and θ, which stay as they are beyond the ends."""
        values = self.hermite(x.clip(self.nodes[0], self.nodes[-1]))[0]
        return np.array([values @ vector[self.places[f]] if f in self.places else 0 * x for f in range(3)])

    def assemble(self, *terms: tuple[ArrayLike, int, int, int, int]) -> Floats:
        """The symmetric matrix of Σ ∫c·f·g dx; a term is c, f's field and derivative, and g's."""
        matrix = np.zeros((self.size, self.size))
        for c, f, df, g, dg in terms:
            if f in self.places and g in self.places and np.any(c):
                matrix[self.places[f], self.places[g]] += (
                    self.basis[df].T * (self.weights * c) @ self.basis[dg]
                )
        return (matrix + matrix.T) / 2

    def stiffness(self) -> Floats:
        E, section = self.member.E, self.section
        return self.assemble(
            (E * section.Iz, _V, 2, _V, 2),
            (2 * E * section.Iyz, _V, 2, _W, 2),
            (E * section.Iy, _W, 2, _W, 2),
            (E * self.torsion.Iw, _TWIST, 2, _TWIST, 2),
            (self.member.G * self.torsion.It, _TWIST, 1, _TWIST, 1),
        )

    def geometric(self, state: LoadState) -> Floats:
        section, ys, zs, x = self.section, self.torsion.ys, self.torsion.zs, self.x
        N, M = np.asarray(state.N(x), dtype=float), np.asarray(state.M(x), dtype=float)
        polar = (section.Iy + section.Iz) / section.area + ys**2 + zs**2
        height = sum(line.q * (line.z - zs) * ((line.start < x) & (x < line.end)) for line in state.lines)
        lateral = not self.member.stays_upright
        matrix = self.assemble(
            (N, _V, 1, _V, 1),
            (N, _W, 1, _W, 1),
            (N * polar + M * self.torsion.wagner, _TWIST, 1, _TWIST, 1),
            (2 * N * zs, _V, 1, _TWIST, 1),
            (-2 * N * ys, _W, 1, _TWIST, 1),
            (2 * M * lateral, _V, 2, _TWIST, 0),
            (height * lateral, _TWIST, 0, _TWIST, 0),
        )
        if lateral and state.points and _TWIST in self.places:
            twist = self.hermite(np.array([point.x for point in state.points]))[0]
            lever = np.array([point.force * (point.z - zs) for point in state.points])
            matrix[self.places[_TWIST], self.places[_TWIST]] += twist.T * lever @ twist
        return matrix

    def spread(self, field: int, values: Floats) -> Floats:
        """A vector over all unknowns from one over those of a field."""
        vector = np.zeros(self.size)
        vector[self.places[field]] = values
        return vector

    def constraints(self) -> tuple[list[Floats], list[tuple[Floats, float]]]:
        """Rows whose product with the unknowns is held at 0, and those on springs with their stiffness."""
        restraints = self.member.restraints if _V in self.places else ()
        supports = self.member.supports if _W in self.places else ()
        rows: list[tuple[Floats, float]] = []
        for r, value, slope in zip(
            restraints, *self.hermite(np.array([r.x for r in restraints]))[:2], strict=True
        ):
            lever = 0.0 if r.z is None else r.z - self.torsion.zs
            options = (
                (r.lateral, self.spread(_V, value) - lever * self.spread(_TWIST, value)),
                (r.twist, self.spread(_TWIST, value)),
                (r.rotation, self.spread(_V, slope)),
                (r.warping, self.spread(_TWIST, slope)),
            )
            rows += [(row, math.inf) for holds, row in options if holds]
            rows.append((self.spread(_TWIST, value), r.twist_spring))
        for s, value, slope in zip(
            supports, *self.hermite(np.array([s.x for s in supports]))[:2], strict=True
        ):
            rows += [(self.spread(_W, value), s.deflection), (self.spread(_W, slope), s.rotation)]
        return [row for row, k in rows if math.isinf(k)], [(row, k) for row, k in rows if 0 < k < math.inf]

    def moves_freely(self, rows: list[Floats]) -> bool:
        """Whether a shift, a turn or a uniform twist meets none of the constraints."""
        length, ones = self.nodes[-1] - self.nodes[0], np.ones_like(self.nodes)
        shift = np.column_stack([ones, 0 * ones]).ravel()
        turn = np.column_stack([self.nodes - self.nodes[0], ones]).ravel()
        motions = [self.spread(field, shift * (1 if field == _TWIST else length)) for field in self.fields]
        motions += [self.spread(field, turn) for field in self.fields if field != _TWIST]
        met = np.reshape(rows, (-1, self.size)) @ np.transpose(motions)
        return len(rows) < len(motions) or bool(np.linalg.svd(met, compute_uv=False)[-1] < 1e-9)

    def kind(self, vector: Floats, stiffness: Floats, states: Sequence[LoadState]) -> Mode:
        """The name of a mode, from each field's share of its strain energy."""
        energy = np.zeros(3)
        for field, place in self.places.items():
            energy[field] = vector[place] @ stiffness[place, place] @ vector[place]
        twist = energy[_TWIST] / energy.sum()
        bent = any(np.any(state.M(self.x)) for state in states)
        compressed = any(np.min(state.N(self.x)) < 0 for state in states)
        if bent and (twist > _NEGLIGIBLE or not compressed):
            return "lateral-torsional"
        if twist > _NEGLIGIBLE:
            return "torsional" if twist > 1 - _NEGLIGIBLE else "flexural-torsional"
        return "flexural about z" if energy[_V] > energy[_W] else "flexural about y"
