"""Plastic hinge theory, from event to event: the beam is elastic, and hinges open and close at a few sites.

A section's limit is a convex polygon in (N, M), given as `facets` (k, 2) with facets @ (N, M) ≤ 1. Between
two events all rates are constant. The hinges keep a trace of hardening, which makes their rotations unique
and lets a mechanism be followed like any other state.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.beam.statics import CONSTANT, FORCE, REDUNDANTS, M, N, Statics, VirtualLoad
from meshes.arrays import Floats, Ints

_HARDENING = 1e-10
_ON_THE_LIMIT = 1e-8
_MOST_EVENTS = 5000
_NEARLY = 0.8  # of the limit: hardening and a narrow load let such a section yield too


@dataclass(frozen=True)
class Hinge:
    """A hinge at `x` (mm) that forms at `force` (N); `deflection` (mm) is the beam's then, without shear.

    The force is 0 for one that the constant loads form.
    """

    x: float
    force: float
    deflection: float
    sagging: bool


@dataclass(frozen=True)
class YieldZone:
    """A hinge, or a stretch of even moment, that is at or near its limit when the beam collapses."""

    start: float
    end: float
    sagging: bool


@dataclass(frozen=True, eq=False)
class _Rates:
    """Per unit of the driven action."""

    actions: Floats
    rotations: Floats
    mechanism: bool


class HingeBeam:
    """The state of a beam whose sites are the two ends of each stretch between kinks, and one x `inside`."""

    def __init__(self, statics: Statics, facets: Floats, inside: Floats) -> None:
        ends, sides = (values.reshape(-1, 2) for values in statics.segment_ends)
        self.statics, self._facets = statics, facets
        self.x = np.column_stack([ends[:, 0], inside, ends[:, 1]]).ravel()
        self._side = np.column_stack([sides[:, 0], 0 * inside, sides[:, 1]]).ravel()
        self._lines = statics.lines(self.x, self._side)
        self._rows = (facets @ self._lines[:, [N, M]]).reshape(-1, self._lines.shape[2])
        self._softness = statics.flexibility[FORCE, FORCE]
        # A stretch of even moment then turns as if its curvature were even.
        shares = np.tile([0.5, 1.0, 0.5], len(inside))
        shares[2:-1:3] = shares[3::3] = np.where(self._jumps(), 0.5, 0.25)
        scale = np.abs(self._rows[:, FORCE:]).max() ** 2 / self._softness
        self._hardening = _HARDENING * scale / shares.repeat(len(facets))
        self._influence: dict[VirtualLoad, Floats] = {}
        self._known_rates: dict[tuple[int, float, bytes], _Rates] = {}
        self.actions, self._rotations = statics.elastic(0.0, 0.0), np.zeros(len(self._rows))

    def copy(self) -> "HingeBeam":
        return copy.copy(self)  # a state is replaced, never changed

    def _jumps(self) -> Floats:
        """Whether N or M can differ between the two sides of each inner kink."""
        rows = self._rows.reshape(len(self.x), -1, self._rows.shape[1])
        return (np.abs(rows[2:-1:3] - rows[3::3]) > 1e-9 * np.abs(self._rows).max(axis=0)).any(axis=(1, 2))

    @property
    def utilisation(self) -> Floats:
        """(sites,): 1 at a hinge."""
        return self._usage.reshape(len(self.x), -1).max(axis=1)

    @property
    def moments(self) -> Floats:
        return self._lines[:, M] @ self.actions

    @property
    def _usage(self) -> Floats:
        return self._rows @ self.actions - self._hardening * self._rotations

    def read(self, gauge: VirtualLoad, state: "_Rates | None" = None) -> float:
        """A displacement, or its rate."""
        if gauge not in self._influence:
            virtual = self.statics.virtual(gauge, self.x, self._side)
            self._influence[gauge] = (virtual[:, [N, M]] @ self._facets.T).ravel()
        actions, rotations = (state.actions, state.rotations) if state else (self.actions, self._rotations)
        return float(gauge.elastic @ actions + self._influence[gauge] @ rotations)

    def advance(
        self, driven: int, level: float, by: Literal["action", "travel"] = "action"
    ) -> Iterator[None]:
        """Take an action, or the travel, to a level, pausing after each event.

        It ends short of the level at a mechanism, unless that moves the travel on.
        """
        travel = self.statics.travel
        for _ in range(_MOST_EVENTS):
            gap = level - (self.read(travel) if by == "travel" else self.actions[driven])
            if not gap:
                return
            sense = math.copysign(1.0, gap * travel.elastic[FORCE] if by == "travel" else gap)
            rates = self._rates(driven, sense)
            pace = self.read(travel, rates) if by == "travel" else sense
            if pace * gap <= 0 or (rates.mechanism and not (by == "travel" and self.moves_travel(sense))):
                return
            growth = self._rows @ rates.actions - self._hardening * rates.rotations
            reserve = 1 - self._usage
            meets = (growth > 1e-12 * np.abs(self._rows[:, driven]).max()) & (reserve > _ON_THE_LIMIT)
            step = min((reserve[meets] / growth[meets]).min(initial=math.inf), gap / pace)
            if math.isinf(step):
                return
            self.actions = self.actions + step * rates.actions
            self._rotations = self._rotations + step * rates.rotations
            yield
            if step == gap / pace:
                return

    def moves_travel(self, sense: float) -> bool:
        """Whether the travel grows without bound under a little more force of this sense."""
        travel = self.statics.travel
        return sense * self.read(travel, self._rates(FORCE, sense)) > 1e3 * abs(travel.elastic[FORCE])

    def _rates(self, driven: int, sense: float) -> _Rates:
        """Hinges turn forward only, and only while they stay at their limit: a complementarity problem."""
        limited = np.flatnonzero(self._usage >= 1 - _ON_THE_LIMIT)
        if (key := (driven, sense, limited.tobytes())) not in self._known_rates:
            self._known_rates[key] = self._rates_with(limited, driven, sense)
        return self._known_rates[key]

    def _rates_with(self, limited: Ints, driven: int, sense: float) -> _Rates:
        coupling, push = self._rows[limited, REDUNDANTS], sense * self._rows[limited, driven]
        hardening = self._hardening[limited]
        push[np.abs(push) < 1e-10 * np.abs(self._rows[:, driven]).max()] = 0.0
        turns = _complementary(coupling @ coupling.T / self._softness + np.diag(hardening), push)
        actions, rotations = np.zeros(len(self.actions)), np.zeros(len(self._rows))
        actions[driven], actions[REDUNDANTS] = sense, -turns @ coupling / self._softness
        rotations[limited] = turns
        return _Rates(actions, rotations, bool(turns @ (hardening * turns) > 0.5 * turns @ push))


def _complementary(matrix: Floats, push: Floats) -> Floats:
    """θ ≥ 0 with matrix·θ ≥ push, and equality where θ > 0. Murty's rule ends for a definite matrix."""
    turning, turns = np.ones(len(push), dtype=bool), np.zeros(len(push))
    for _ in range(20 * len(push) + 1):
        turns = np.zeros(len(push))
        turns[turning] = np.linalg.solve(matrix[np.ix_(turning, turning)], push[turning])
        rounding = 1e-12 * np.abs(push) + 1e-15 * np.abs(matrix) @ np.abs(turns)
        wrong = np.where(turning, turns < 0, matrix @ turns < push - rounding)
        if not wrong.any():
            break
        turning[wrong.argmax()] ^= True
    return turns.clip(0)


@dataclass(frozen=True, eq=False)
class Collapse:
    """`force` is a size, and 0 if the constant loads are too much; `actions` are those of that state."""

    force: float
    actions: Floats
    hinges: tuple[Hinge, ...]
    zones: tuple[YieldZone, ...]
    inside: Floats
    moves_travel: bool

    @property
    def carries_constant(self) -> bool:
        return bool(self.actions[CONSTANT] > 1 - 1e-9)


def collapse(statics: Statics, facets: Floats, sense: float = 1.0, first_event: bool = False) -> Collapse:
    """Load the beam until it is a mechanism or, with `first_event`, until one section is at its limit."""
    if statics.problem.constant:
        constant = _settled(statics, facets, 0.0, first_event)
        if not constant.carries_constant:
            return constant
    return _settled(statics, facets, sense * math.inf, first_event)


def _settled(statics: Statics, facets: Floats, force: float, first_event: bool) -> Collapse:
    """Under a line load the hinge lies where V = 0 at the end, so the loading is repeated until it does."""
    kinks = statics.problem.kinks
    inside = (kinks[1:] + kinks[:-1]) / 2
    for _ in range(30):
        beam = HingeBeam(statics, facets, inside)
        hinges = _load(beam, force, first_event)
        vertices = statics.vertices(beam.actions)
        if not (np.abs(vertices - inside) > 1e-8 * np.diff(kinks)).any():
            break
        inside = np.where(np.isnan(vertices), inside, vertices)
    moves = not first_event and beam.moves_travel(math.copysign(1, force))
    return Collapse(abs(float(beam.actions[FORCE])), beam.actions, hinges, _zones(beam), inside, moves)


def _load(beam: HingeBeam, force: float, first_event: bool) -> tuple[Hinge, ...]:
    statics, hinges = beam.statics, {}
    sites = np.ones(len(beam.x), dtype=bool)
    sites[1::3] = statics.curved  # a straight stretch has its hinges at its ends
    for driven, level in ((CONSTANT, 1.0), (FORCE, force)):
        for _ in beam.advance(driven, level):
            formed = sites & (beam.utilisation >= 1 - _ON_THE_LIMIT)
            for x, moment in zip(beam.x[formed].tolist(), beam.moments[formed].tolist(), strict=True):
                if (x, moment > 0) not in hinges:
                    now = abs(float(beam.actions[FORCE])), beam.read(statics.deflection)
                    hinges[x, moment > 0] = Hinge(x, *now, moment > 0)
            if hinges and first_event:
                return tuple(hinges.values())
        if beam.actions[CONSTANT] < 1 - 1e-9:
            break
    return tuple(hinges.values())


def _zones(beam: HingeBeam) -> tuple[YieldZone, ...]:
    x, moment = beam.x.reshape(-1, 3).tolist(), beam.moments.reshape(-1, 3)
    near = beam.utilisation.reshape(-1, 3) >= _NEARLY
    vertex = ~np.isnan(beam.statics.vertices(beam.actions))
    zones: list[YieldZone] = []
    for i, sagging in enumerate((moment > 0).tolist()):
        if near[i].all() and len(set(sagging)) == 1:
            found = [YieldZone(x[i][0], x[i][2], sagging[0])]
        else:
            sites: Ints = np.flatnonzero(near[i] & (True, vertex[i], True))
            found = [YieldZone(x[i][j], x[i][j], sagging[j]) for j in sites]
        for zone in found:
            if zones and zones[-1].end == zone.start and zones[-1].sagging == zone.sagging:
                zone = YieldZone(zones.pop().start, zone.end, zone.sagging)
            zones.append(zone)
    return tuple(zones)
