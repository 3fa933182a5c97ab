"""A beam's web at each point load and support without a stiffener: EN 1993-1-5, 6 and 7.2. N and mm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem.beam.statics import V
from fem.design.envelope import limit_force
from fem.design.local_buckling import class_resistances
from fem.design.member import LoadedMember
from fem.design.section_checks import Design
from fem.design.transverse_force import TransverseResistance, loaded_web, transverse_resistance
from fem.problem import Problem


@dataclass(frozen=True)
class WebPlace:
    """The web at x under a force of size `F_Ed`. `eta_1` is N/N_Rd + M/M_Rd there, with elastic moduli."""

    x: float
    F_Ed: float
    F_Rd: float
    eta_1: float
    resistance: TransverseResistance

    @property
    def utilisation(self) -> float:
        """Of η2 = F_Ed/F_Rd ≤ 1 (6.6), and of η2 + 0.8·η1 ≤ 1.4 (7.2)."""
        eta_2 = self.F_Ed / self.F_Rd
        return max(eta_2, (eta_2 + 0.8 * self.eta_1) / 1.4)


@dataclass(frozen=True)
class WebCheck:
    """`F_Rd` is the growing load that uses up the first place.

    The `places` are as under the design load or, if the beam is not `loaded`, under `F_Rd`.
    """

    places: tuple[WebPlace, ...]
    F_Rd: float
    gamma_M1: float
    loaded: bool

    @property
    def worst(self) -> WebPlace:
        return max(self.places, key=lambda place: round(place.utilisation, 9))

    @property
    def utilisation(self) -> float:
        return self.worst.utilisation if self.loaded else 0.0

    @property
    def verdict(self) -> str:
        if not self.loaded:
            return "permitted"
        return "fails" if self.utilisation > 1 else "passes"


@dataclass(frozen=True)
class _Patch:
    """A downward force on a stiff bearing of length `ss` about x."""

    x: float
    ss: float
    force: float

    def gap(self, other: "_Patch") -> float:
        return abs(self.x - other.x) - (self.ss + other.ss) / 2


def bears_on_bare_web(problem: Problem) -> bool:
    """Whether any point load or support has no stiffener."""
    patches = [_Patch(s.x, s.bearing_length, 0.0) for s in problem.supports]
    patches += [_Patch(a.start, a.flat, 0.0) for a in problem.actions if a.concentrated and a.Fz]
    return not all(_stiffened(problem, patch) for patch in patches)


def check_web(
    member: LoadedMember, force: float, design: Design, section_class: int | None
) -> WebCheck | None:
    """Under the constant loads and a design `force`, which may be 0, on the elastic beam.

    None if there is nothing to check, or no rule for the section.
    """
    if loaded_web(design.shape, design.fy, True, design.forming) is None:
        return None

    def places(load: float) -> tuple[WebPlace, ...]:
        return tuple(_places(member, load, design, max(section_class or 3, 3)))

    guess = member.collapse_force or abs(member.problem.reference_force)
    limit = limit_force(lambda load: max((p.utilisation for p in places(load)), default=0.0), guess)
    loaded = bool(force or member.problem.constant)
    found = places(force if loaded or math.isinf(limit) else limit)
    if not found and math.isfinite(limit):  # the constant loads alone do not bear on a bare web
        found, loaded = places(limit or guess), False
    return WebCheck(found, limit, design.code.gamma_M1, loaded) if found else None


def _places(member: LoadedMember, force: float, design: Design, number: int) -> Iterator[WebPlace]:
    """A force is taken to press on the flange that it points at, even if it pulls on the other."""
    problem, statics, others = member.problem, member.statics, member.others
    actions, patches = statics.elastic(member.sense * force), _patches(member, force)
    bare = [patch for patch in patches if not _stiffened(problem, patch)]
    depth = design.shape.bounds[3] - design.shape.bounds[2]
    for patch in (*bare, *_groups(bare, depth)):
        opposed = any(other.force * patch.force < 0 and patch.gap(other) < depth / 2 for other in bare)
        resistance = _resistance(member, design, patch, opposed)
        eta_1 = 0.0
        for N, _, M in (statics.lines([patch.x, patch.x], [-1, 1]) @ actions).tolist():
            N_Rk, My_Rk, Mz_Rk = class_resistances(design.shape, design.fy, number, M >= 0)
            eta_1 = max(eta_1, abs(N + others.N) / N_Rk + abs(M) / My_Rk + abs(others.Mz) / Mz_Rk)
        F_Rd = resistance.F_Rk / design.code.gamma_M1
        yield WebPlace(patch.x, abs(patch.force), F_Rd, eta_1 * design.code.gamma_M, resistance)


def _patches(member: LoadedMember, force: float) -> list[_Patch]:
    """The point loads and the reactions, by x. Loads at one x count as one, on the shortest bearing."""
    problem, statics, force = member.problem, member.statics, member.sense * force
    loads: dict[float, _Patch] = {}
    for action in (*problem.constant, *(a.times(force) for a in problem.growing)):
        if action.concentrated and action.Fz:
            there = loads.get(action.start, _Patch(action.start, action.flat, 0.0))
            loads[there.x] = _Patch(there.x, min(there.ss, action.flat), there.force + action.Fz)
    patches = list(loads.values())
    for support in problem.supports:
        x = support.x
        jump = np.diff(statics.lines([x, x], [-1, 1])[:, V] @ statics.elastic(force)).item()
        patches.append(_Patch(x, support.bearing_length, -jump - (loads[x].force if x in loads else 0.0)))
    noise = 1e-9 * max(abs(patch.force) for patch in patches)
    return sorted((patch for patch in patches if abs(patch.force) > noise), key=lambda patch: patch.x)


def _groups(patches: Sequence[_Patch], reach: float) -> Iterator[_Patch]:
    """Close forces on one flange also act as their sum, borne from the first to the last: 6.3 (2)."""
    for i, first in enumerate(patches):
        total = first.force
        for last in patches[i + 1 :]:
            if last.x - first.x > reach:
                break
            if last.force * first.force > 0:
                total += last.force
                yield _Patch((first.x + last.x) / 2, last.x - first.x, total)


def _posts(problem: Problem) -> list[float]:
    """A support that grips the section holds its web as a stiffener does."""
    return [*problem.stiffeners, *(support.x for support in problem.supports if support.grips)]


def _stiffened(problem: Problem, patch: _Patch) -> bool:
    return any(abs(x - patch.x) <= (patch.ss + problem.stiffener_thickness) / 2 for x in _posts(problem))


def _resistance(member: LoadedMember, design: Design, patch: _Patch, opposed: bool) -> TransverseResistance:
    """The standard does not say how near an end type (c) begins, so there the lower of two types counts."""
    web = loaded_web(design.shape, design.fy, patch.force > 0, design.forming)
    assert web is not None
    (first, last), posts = member.ends, _posts(member.problem)
    start, end = max(patch.x - patch.ss / 2, first), min(patch.x + patch.ss / 2, last)
    left = max((x for x in posts if x < patch.x), default=-math.inf)
    right = min((x for x in posts if x > patch.x), default=math.inf)
    inside = transverse_resistance(web, design.fy, end - start, "b" if opposed else "a", panel=right - left)
    c = min(start - first if math.isinf(left) else math.inf, last - end if math.isinf(right) else math.inf)
    if c > max(web.hw, inside.ly):
        return inside
    at_end = transverse_resistance(web, design.fy, end - start, "c", c)
    return min(inside, at_end, key=lambda each: each.F_Rk)
