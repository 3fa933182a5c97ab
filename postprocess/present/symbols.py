"""Supports and loads as one list of symbols, which the sketch, the 3D pictures and the explorer all draw.

A symbol's place is in mm. Its shape is not to scale: it is measured in symbol units, each about as long as
the beam is deep, and every drawing chooses how large it shows one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem.beam.load_height import level
from fem.messages.phrase import Quantity, Words
from fem.problem import Action, Problem, Support, Vector
from fem.section.torsion import torsion_constants
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape

Kind = Literal[
    "arrow", "arc", "punch", "strip", "nose", "weight",
    "wedge", "ball", "roller", "wall", "spring", "coil", "brace",
]  # fmt: skip
Role = Literal["support", "constant", "growing"]

COLOURS: dict[Role, str] = {"support": "#5b6570", "constant": "#E69F00", "growing": "#1f2933"}
TOOLS: tuple[Kind, ...] = ("punch", "strip", "nose")
POINTED: tuple[Kind, ...] = ("arrow", "arc", *TOOLS)
"""The kinds whose `line` ends in an arrowhead."""

_UP, _DOWN, _SIDE, _ALONG = (0.0, 0.0, -1.0), (0.0, 0.0, 1.0), (0.0, 1.0, 0.0), (1.0, 0.0, 0.0)
_NONE = (0.0, 0.0, 0.0)
_SEAT, _ROW, _SPACE = 0.5, 0.6, 0.12  # symbol units: a support, a row of arrows, and between two loads
_HIGHEST = 5.0  # symbol units; further loads are drawn over each other


@dataclass(frozen=True)
class Symbol:
    """It belongs to the point `at` of the beam, and lies from `gap` to `gap + reach` units `away` from it.

    `direction` is that of a force or the axis of a moment, at a positive load factor. With a `length` (mm)
    the symbol is repeated in a row along x. `size` (mm) is the true length of a tool or a real roller.
    A wall is thick towards `away`, or to both sides if that is zero.
    """

    kind: Kind
    at: Vector
    away: Vector
    reach: float = _SEAT
    gap: float = 0.0
    role: Role = "support"
    direction: Vector = _NONE
    length: float = 0.0
    size: float = 0.0
    label: Words = ""

    def under(self, sign: float) -> "Symbol":
        """At a load factor of this sign."""
        if self.role == "growing" and sign < 0:
            return replace(self, direction=_vector(np.negative(self.direction)))
        return self

    def places(self, spacing: float) -> Floats:
        """(copies, 3): where it is drawn. The copies of a row are about `spacing` mm apart."""
        count = min(max(round(self.length / spacing), 2), 40) + 1 if self.length else 1
        return self.at + np.outer(np.linspace(0, self.length, count), _ALONG)

    def line(self) -> Floats:
        """(points, 3): the symbol as one stroke, in units from its place. That of a tool is its force.

        A wall and a weight have none.
        """
        away = np.array(self.away)
        across = np.array(_DOWN if away[0] else _ALONG)
        if self.kind in ("arrow", *TOOLS):
            out, side = np.array([0, 1] if away @ self.direction > 0 else [1, 0]), np.zeros(2)
        elif self.kind == "arc":
            turn, across = np.linspace(-1, 1, 25), np.cross(self.direction, away)
            out, side = np.cos(turn), np.sin(turn)
        elif self.kind == "wedge":
            out, side = np.array([0, 1, 1, 0]), np.array([0, -0.55, 0.55, 0])
        elif self.kind in ("ball", "roller"):
            turn = np.linspace(0, 2 * np.pi, 25)
            out, side = (1 - np.cos(turn)) / 2, np.sin(turn) / 2
        elif self.kind == "spring":
            out, side = np.linspace(0, 1, 6), 0.3 * np.array([0, 1, -1, 1, -1, 0])
        elif self.kind == "coil":
            turn = np.linspace(0, 4 * np.pi, 50)
            out, side = turn / turn[-1] * np.array([np.cos(turn), np.sin(turn)])
        elif self.kind == "brace":
            out, side = np.array([[-1, 1, 0, -1, 1], [-1, 1, 0, 1, -1]]) / 2
        else:
            return np.empty((0, 3))
        return np.outer(self.gap + self.reach * out, away) + np.outer(self.reach * side, across)


def symbols(problem: Problem, shape: Shape) -> tuple[Symbol, ...]:
    """All that holds or loads the beam. Loads that would hide each other are stacked."""
    y, z = _centre(shape)
    held = [symbol for support in problem.supports for symbol in _support(support, problem, shape)]
    braced = [*problem.lateral_restraints, *(s.x for s in problem.supports if s.fork and not s.grips)]
    held += [Symbol("brace", (x, y, z), _UP, reach=0.35) for x in braced]
    loads = [
        replace(symbol, role="constant" if load.constant else "growing", length=action.end - action.start)
        for load, action in zip(problem.loads, problem.actions, strict=True)
        for symbol in _load(action, problem, shape)
    ]
    return (*held, *_stacked(loads, shape))


def factor_sign(problem: Problem, force: float) -> float:
    """The sign of the load factor at a force, which differs if the growing loads were given upward."""
    return float(np.sign(force * problem.reference_force))


def unit_length(problem: Problem, depth: float) -> float:
    """The mm of a symbol unit in space: the depth, or more on a beam so slender that it would not be seen."""
    return max(depth, problem.span / 40)


def _vector(parts: ArrayLike) -> Vector:
    x, y, z = np.asarray(parts, float).tolist()
    return x, y, z


def _centre(shape: Shape) -> tuple[float, float]:
    left, right, top, bottom = shape.bounds
    return (left + right) / 2, (top + bottom) / 2


def _support(support: Support, problem: Problem, shape: Shape) -> Iterator[Symbol]:
    (y, z), (_, _, top, bottom), x = _centre(shape), shape.bounds, support.x
    seat = (x, y, bottom + (support.bearing_thickness if support.bearing_length else 0.0))
    if support.grips:
        behind = {problem.ends[0]: -1.0, problem.ends[1]: 1.0}.get(x, 0.0)
        yield Symbol("wall", (x, y, z), (behind, 0.0, 0.0), reach=0.3)
        if support.kind == "guided":
            for face in (top, bottom):
                yield Symbol("ball", (x, y, face), (behind or 1.0, 0.0, 0.0), reach=0.25, gap=0.3)
        elif support.slides:
            for face, away in ((top, _UP), (bottom, _DOWN)):
                yield Symbol("ball", (x, y, face), away, reach=0.25, gap=0.4)
    elif support.radius:
        yield Symbol("roller", seat, _DOWN, size=2 * support.radius)
    else:
        yield Symbol("wedge" if support.holds_x else "ball", seat, _DOWN)
    if support.spring:
        yield Symbol("spring", seat, _DOWN, gap=_SEAT)
    if support.rotational_spring:
        yield Symbol("coil", (x, y, z), _UP, reach=0.42)


def _load(action: Action, problem: Problem, shape: Shape) -> Iterator[Symbol]:
    """The force across the beam, the force along it, and the moment, as far as the action has them."""
    x, (y, z), across = action.start, _centre(shape), (0.0, action.Fy, action.Fz)
    reach = 1.2 if action.concentrated else _ROW

    def load(kind: Kind, at: Vector, vector: Vector, away: Vector, reach: float) -> Symbol:
        size, unit = float(np.linalg.norm(vector)), "kNm" if kind == "arc" else "kN"
        if not action.concentrated:
            size, unit = size / (action.end - action.start), f"{unit}/m"
        return Symbol(kind, at, away, reach, direction=_unit(vector), label=Quantity(size, unit, ".4d"))

    if any(across) and action.footprint:
        kind: Kind = "nose" if action.device == "roller" else "punch" if action.device == "punch" else "strip"
        at = (x, action.y + (0.0 if kind == "punch" else y), shape.bounds[2])
        tool = load(kind, at, across, _upward(across), reach)
        yield replace(tool, size=action.footprint, gap=_SEAT if kind == "nose" else 0.3)
    elif action.Fz and not action.concentrated and action.height == "centroid":
        yield Symbol("weight", (x, y, z), _NONE, label="self-weight")
    elif any(across):
        twists = problem.free_to_twist and not shape.symmetric_in_y
        at = (x, action.y + (torsion_constants(shape).ys if twists else y), level(action.height, shape))
        yield load("arrow", at, across, _upward(across), reach)
    if action.Fx:
        outward = 1.0 if x >= sum(problem.ends) / 2 else -1.0
        yield load("arrow", (x, 0.0, 0.0), (action.Fx, 0.0, 0.0), (outward, 0.0, 0.0), 1.25 * reach)
    if any(action.moment):
        side = np.cross(action.moment, np.cross(_UP, action.moment))
        yield load("arc", (x, y, z), action.moment, _unit(side) if side.any() else _SIDE, 1.0)


def _unit(vector: ArrayLike) -> Vector:
    return _vector(np.divide(vector, np.linalg.norm(np.asarray(vector))))


def _upward(force: Vector) -> Vector:
    """Along a force: upward, or towards +y if it is level."""
    _, Fy, Fz = force
    return _unit(np.multiply(force, -np.sign(Fz) or np.sign(Fy)))


def _stacked(loads: Iterable[Symbol], shape: Shape) -> list[Symbol]:
    """Rows lie on each other. A single arrow reaches out beyond them, and another at its x stands on it."""
    _, _, top, bottom = shape.bounds
    placed: list[Symbol] = []

    def inside(symbol: Symbol) -> float:
        """How far an arrow from above runs before it passes the top face."""
        return min((symbol.at[2] - top) / (bottom - top), 1.5) if symbol.away == _UP else 0.0

    for load in sorted(loads, key=lambda load: (not load.length, load.kind not in TOOLS)):
        below = [other for other in placed if _overlap(load, other)]
        tallest = max((other.gap + other.reach - inside(other) for other in below), default=0.0)
        free = min(tallest, _HIGHEST) + inside(load)
        if load.kind == "arc":
            load = replace(load, reach=load.reach + 0.3 * len(below))
        elif not load.length and all(other.length for other in below):
            load = replace(load, reach=max(load.reach + max(inside(load), 0.0), free + 0.8 - load.gap))
        elif below:
            load = replace(load, gap=free + _SPACE)
        placed.append(load)
    return placed


def _overlap(one: Symbol, other: Symbol) -> bool:
    if one.away != other.away or (one.kind == "arc") != (other.kind == "arc") or one.kind == "weight":
        return False
    shared = min(one.at[0] + one.length, other.at[0] + other.length) - max(one.at[0], other.at[0])
    return shared > 0 if one.length and other.length else shared >= 0
