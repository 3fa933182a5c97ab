"""Placing first yield, the plastic load and the limits on the first loading, whatever its steps.

The first loading is the first leg of a load path, and what a later leg adds to that same curve.
A solver offers each increment before it keeps it, and tries a shorter one where a load would be misplaced.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

PLASTIC_TRAVEL = 3.0
"""The plastic load is read where the travel is this many times the elastic one under the same force."""

_TOLERANCE = 0.003  # of a load; the errors held to it are bounds, and mostly several times too large
_PEAK_BEND = 0.01  # of the force; a smooth peak rises less than an eighth of that above its chord
_FIRST = 0.3  # of the way to first yield: the first increment gives the elastic stiffness
_GROWTH = 0.6  # of the travel, in one increment after first yield
_NEAR_YIELD = 0.995
_MOST_RETRIES = 12
_FURTHEST = 4.0  # times the travel at which beam theory expects the plastic load
_YIELD = 1 + 1e-9
_SAME_CURVE = 0.02  # of force and travel, between where a beam was unloaded and where it is back

_Step = TypeVar("_Step")


class CurvePoint(NamedTuple):
    """A state on the first loading, in sizes (mm, N); only a force against the leg's sense is negative.

    The steel first yields at a `utilisation` of 1.
    """

    travel: float
    force: float
    deflection: float
    strain: float
    utilisation: float

    @property
    def elastic(self) -> bool:
        return self.utilisation <= _YIELD


Excess = Callable[[CurvePoint], float]
"""Turns positive where a load is read."""


@dataclass(frozen=True)
class KeyLoadCriteria:
    """What is looked for. `F_el`, `F_pl` and `stiffness` are beam theory's, and give the scale.

    Only a model that `yields` has a first yield to find, one that `flows` a plastic load, and one that
    `softens` a peak.
    """

    deflection_limit: float
    strain_limit: float
    F_el: float
    F_pl: float
    stiffness: float
    yields: bool = True
    flows: bool = True
    softens: bool = False

    def past_deflection(self, point: CurvePoint) -> float:
        return point.deflection - self.deflection_limit

    def past_strain(self, point: CurvePoint) -> float:
        return point.strain - self.strain_limit

    def elastic_stiffness(self, points: Sequence[CurvePoint]) -> float:
        """The model's own if its first increment is elastic, and else that of beam theory."""
        first = points[min(1, len(points) - 1)]
        return first.force / first.travel if first.elastic and first.force * first.travel else self.stiffness

    def past_plastic(self, points: Sequence[CurvePoint]) -> Excess:
        stiffness = abs(self.elastic_stiffness(points))
        return lambda point: point.travel - PLASTIC_TRAVEL * point.force / stiffness


def crossing(points: Sequence[CurvePoint], excess: Excess) -> tuple[int, float] | None:
    """The first point after the start at which `excess` is not negative, and the force where it is zero."""
    for i in range(1, len(points)):
        if excess(points[i]) >= 0:
            before, after = points[i - 1 : i + 1]
            return i, before.force + _share(excess(before), excess(after)) * (after.force - before.force)
    return None


def first_yield(points: Sequence[CurvePoint]) -> float | None:
    """Carried on from the last two elastic points, as a chord to the next would cut the corner."""
    i = next((i for i, point in enumerate(points) if point.utilisation > _YIELD), None)
    if not i:
        return None if i is None else 0.0
    before, last, after = points[max(i - 2, 0)], points[i - 1], points[i]
    if not last.utilisation > before.utilisation:
        return last.force if abs(after.force - last.force) < _TOLERANCE * last.force else None
    slope = (last.force - before.force) / (last.utilisation - before.utilisation)
    return min(last.force + slope * (1 - last.utilisation), max(last.force, after.force))


def _share(before: float, after: float) -> float:
    return before / (before - after) if before < 0 else 0.0


def _bend(points: Sequence[CurvePoint], value: Excess) -> float:
    """By how much the last of three points misses the straight line through the others, over the travel."""
    a, b, c = points
    return value(c) - value(b) - (value(b) - value(a)) * (c.travel - b.travel) / (b.travel - a.travel)


def _force(point: CurvePoint) -> float:
    return point.force


def _doubt(points: Sequence[CurvePoint], excess: Excess) -> float:
    """How far the chord may misplace a crossing in the last increment.

    A curve that bends one way lies between its chord and the line of the increment before.
    """
    before, after = points[-2:]
    rise, share = after.force - before.force, _share(excess(before), excess(after))
    if len(points) < 3 or points[-3].travel == before.travel or not share:
        return abs(rise) if share else 0.0
    misplaced = _bend(points[-3:], excess) / (excess(after) - excess(before))
    # On a falling branch the strain gathers in one place, which may begin at once.
    return max(share * (abs(_bend(points[-3:], _force)) + abs(rise * misplaced)), -rise / 4)


@dataclass
class KeyLoadSearch(Generic[_Step]):
    """Watches the first loading of one model. It can `read` a point from a step, and tells what to `keep`.

    Unless it `steers`, it takes the increments as they come.
    """

    criteria: KeyLoadCriteria
    read: Callable[[_Step], CurvePoint]
    keep: Callable[[_Step, CurvePoint], None] = lambda step, point: None
    steers: bool = True
    points: list[CurvePoint] = field(default_factory=list)
    went_on: bool = False
    _plastic: Excess | None = None
    _limits: tuple[Excess, ...] = ()
    _yielded: bool = False
    _retries: int = 0

    def start(self, step: _Step) -> None:
        """The beam before its force grows."""
        criteria, point = self.criteria, self.read(step)
        self._limits = (criteria.past_deflection, criteria.past_strain)
        self._plastic = criteria.past_plastic([point]) if criteria.yields and criteria.flows else None
        self._add(step, point)

    def resumes(self, step: _Step) -> bool:
        """Whether a reloaded beam is back where it left its first loading, so that the curve goes on."""
        point, here = self.read(step), self.points[-1]
        return all(math.isclose(a, b, rel_tol=_SAME_CURVE) for a, b in zip(point[:2], here[:2], strict=True))

    def longest(self) -> float:
        """The longest increment of travel that is worth a try."""
        criteria, here = self.criteria, self.points[-1]
        if not (criteria.yields and self.steers):
            return math.inf
        first = _FIRST * max(criteria.F_el, 0.05 * criteria.F_pl) / abs(criteria.stiffness) or math.inf
        if len(self.points) == 1:
            return first
        if self._yielded:
            growth = _GROWTH if self._plastic else 2 * _GROWTH
            return max(growth * here.travel, first / 4) if self._plastic or self._limits else math.inf
        before = self.points[-2]
        if not here.utilisation > before.utilisation:
            return max(here.travel, first)
        rate = (here.travel - before.travel) / (here.utilisation - before.utilisation)
        return rate * (_NEAR_YIELD - here.utilisation) if here.utilisation < 0.9 else here.travel / 3

    def offer(self, step: _Step, binding: bool = False) -> float | None:
        """Keep an increment, or else return the share of it to try instead. A `binding` one is kept."""
        point, here = self.read(step), self.points[-1]
        if (point.travel, point.force) == (here.travel, here.force):
            return None
        if len(self.points) == 1 and self._plastic:
            self._plastic = self.criteria.past_plastic([here, point])
        binding |= not self.steers or abs(point.travel - here.travel) < 1e-3 * here.travel
        if not binding and self._retries < _MOST_RETRIES and (share := self._shorter(point)):
            self._retries += 1
            return share
        self._add(step, point)
        return None

    def beyond(self) -> Iterator[float]:
        """Increments of travel that take a beam which has yielded on to its plastic load."""
        criteria = self.criteria
        while self.steers and self._yielded and self._plastic:
            here = self.points[-1]
            expected = PLASTIC_TRAVEL * max(criteria.F_pl, criteria.F_el) / abs(criteria.stiffness)
            if not here.travel < _FURTHEST * expected or self._stiffens():
                return
            self.went_on = True
            yield min(self.longest(), 0.05 * here.travel - 1.1 * self._plastic(here))
            if self.points[-1].travel <= here.travel:
                return

    def _stiffens(self) -> bool:
        """Whether, past F_pl, the change of shape takes the beam ever faster away from a plastic load."""
        last = self.points[-3:]
        if len(last) < 3 or not (self._plastic and last[0].travel < last[1].travel < last[2].travel):
            return False
        recedes = self._plastic(last[2]) < self._plastic(last[1])
        return last[0].force > self.criteria.F_pl and recedes and _bend(last, _force) > 0

    def _add(self, step: _Step, point: CurvePoint) -> None:
        self.points.append(point)
        self._retries = 0
        self._yielded |= point.utilisation > _YIELD
        self._limits = tuple(excess for excess in self._limits if not excess(point) >= 0)
        if self._plastic and len(self.points) > 1 and self._plastic(point) >= 0:
            self._plastic = None
        self.keep(step, point)

    def _shorter(self, point: CurvePoint) -> float | None:
        points, here = [*self.points[-2:], point], self.points[-1]
        allowed = _TOLERANCE * max(abs(here.force), abs(point.force))
        if self.criteria.yields and not self._yielded:
            used = (point.utilisation - here.utilisation) / (_YIELD - here.utilisation or 1e-9)
            if len(points) == 2 and used > 1.5 * _FIRST:
                return _FIRST / used
            # Without initial stress or second order, all strains grow in proportion up to there.
            straight = here.utilisation > 0.97 and not (self.points[0].utilisation or self.criteria.softens)
            if used > 1 and not straight:
                chord, line = here.force + (point.force - here.force) / used, first_yield(points)
                if line is None or abs(line - chord) > _TOLERANCE * chord / 2:
                    return max(0.98 / used, 0.1)
        for excess in filter(None, (*self._limits, self._plastic)):
            if excess(point) >= 0 and _doubt(points, excess) > allowed:
                return 0.5
        if self.criteria.softens and len(points) == 3 and points[0].travel < here.travel < point.travel:
            # Where the slope more than halves, the increment may hide a peak.
            rise, bend = point.force - here.force, _bend(points, _force)
            if here.force > points[0].force and rise + bend < 0 and -bend > _PEAK_BEND * here.force:
                return 0.5
        return None


def watched_levels(
    levels: Iterable[float], sense: float, search: KeyLoadSearch[_Step] | None, last: Callable[[], _Step]
) -> Iterator[tuple[float, int | None, KeyLoadSearch[_Step] | None]]:
    """Each level with its number, and with the search if the way there is part of the first loading.

    A beam that is reloaded past its furthest level stops there, without a number. Its `last` step then tells
    whether it has come back to its first curve; after yielding in reverse it has not.
    """
    furthest, before, unloaded = 0.0, 0.0, False
    for number, level in enumerate(levels, 1):
        if search and unloaded and sense * level > furthest * (1 + 1e-9):
            if sense * before < furthest * (1 - 1e-9):
                yield sense * furthest, None, None
            search, unloaded = search if search.resumes(last()) else None, False
        unloaded |= sense * level < furthest
        furthest, before = max(furthest, sense * level), level
        yield level, number, None if unloaded else search
