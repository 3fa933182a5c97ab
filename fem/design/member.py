"""A beam of supports and loads as a member that can buckle: its critical loads, and EN 1993-1-1, 6.3.

Forces are sizes of the growing force, on top of the constant loads; N and mm.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from fem.beam.hand import BeamSection, mechanism
from fem.beam.load_height import level
from fem.beam.stability import (
    CriticalLoad,
    LineForce,
    LoadState,
    Member,
    PlaneSupport,
    PointForce,
    Restraint,
    critical_load,
)
from fem.beam.statics import M, N, Statics, V
from fem.design.classification import plates, worst_class
from fem.design.envelope import envelope, limit_force, without_noise
from fem.design.local_buckling import class_resistances
from fem.design.member_buckling import BeamColumn, buckling_curves, correction_factor, moment_factor
from fem.design.resistance import DesignForces
from fem.problem import Action, Problem
from fem.section.axes import on_its_side, unturned
from fem.section.properties import section_properties
from fem.section.torsion import torsion_constants
from meshes.arrays import Floats
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Channel, IShape

BucklingMethod = Literal["6.3.2.2", "6.3.2.3"]
_Part = Literal["bending", "in plane", "out of plane"]

_SWAY = 0.9  # Cmy, in the note to Table B.3
_ALONG = np.linspace(0, 1, 41)


@dataclass(frozen=True)
class BucklingRules:
    """6.3.2.3 holds for I sections only. `section_class` stands in for the class that would be computed."""

    method: BucklingMethod = "6.3.2.3"
    gamma_M1: float = 1.0
    forming: Forming | None = None
    section_class: int | None = None


@dataclass(frozen=True)
class MemberCheck:
    """6.3 under `actions`, with `column` as it is at the design load or, without one, at `F_Rd`.

    `F_Rd` is inf where buckling may be ignored. `covered` is False for a section of class 4 whose effective
    properties are not known for these actions: the resistances are then too high.
    """

    column: BeamColumn
    actions: DesignForces
    F_Rd: float
    section_class: int | None
    covered: bool

    @property
    def method(self) -> BucklingMethod:
        return "6.3.2.2" if self.column.kc is None else "6.3.2.3"

    @property
    def utilisation(self) -> float:
        """NaN where buckling may be ignored, as the cross-section's checks then decide."""
        return math.nan if math.isinf(self.F_Rd) else self.column.utilisation(self.actions)

    @property
    def verdict(self) -> str:
        if math.isinf(self.F_Rd):
            return "may be ignored"
        if self.utilisation > 1:
            return "fails"
        if not self.covered:
            return "not covered in class 4"
        return "permitted" if self.actions == DesignForces() else "passes"


@dataclass(frozen=True, eq=False)
class LoadedMember:
    """`others` adds a constant N and Mz all along. `as_modelled` holds the beam as the solid does.

    With `web_bends`, a support or punch that holds one flange alone is a spring against twist.
    """

    limits: BeamSection
    problem: Problem
    sense: float = 1.0
    as_modelled: bool = False
    web_bends: bool = False
    others: DesignForces = field(default_factory=DesignForces)
    _factors: dict[tuple[_Part, float, float], float] = field(default_factory=dict, init=False)

    @cached_property
    def critical(self) -> CriticalLoad:
        """The lowest elastic critical force, in any mode."""
        if self.problem.constant or self._axial:
            return critical_load(self._member, self._state(0.0, self.sense), self._state(1.0, 0.0))
        found = critical_load(self._member, self._state(0.0, self.sense))
        self._factors["bending", 0.0, self.sense] = found.factor
        return found

    @property
    def critical_seated(self) -> float:
        """The critical force if the web can bend over supports that have neither fork nor stiffener."""
        if self.web_bends or self._member.stays_upright or not self._seats:
            return self.critical.factor
        return replace(self, web_bends=True).critical.factor

    @property
    def critical_in_plane(self) -> float:
        """The force at flexural buckling in the plane of bending."""
        if not self._acts(N, 0.0, 1.0):
            return math.inf if self.factor("in plane", 0.0) > 1 else 0.0
        if not self._acts(N, 1.0, 0.0):
            return self.factor("in plane", 1.0)
        states = (self._state(*loads, bending=False) for loads in ((0.0, self.sense), (1.0, 0.0)))
        return critical_load(replace(self._member, held_sideways=True), *states).factor

    def first_mode(self, force: float, in_plane: bool) -> CriticalLoad:
        """In the plane of bending or out of it, for the constant loads and `force` raised together."""
        state = self._state(1.0, self.sense * force, bending=not in_plane)
        if in_plane:
            return critical_load(replace(self._member, held_sideways=True), state)
        apart = not section_properties(self.limits.shape).Iyz
        return critical_load(replace(self._member, held_in_plane=apart), state)

    def factor(self, part: _Part, force: float) -> float:
        """αcr on the constant loads and `force` together, for their moments or their axial forces alone."""
        kind = M if part == "bending" else N
        constant, force = float(self._acts(kind, 1.0, 0.0)), force * self._acts(kind, 0.0, 1.0)
        if not (constant or force):
            return math.inf
        scale = 1.0 if constant else force
        key = part, constant, self.sense * force / scale
        if key not in self._factors:
            member, shape = self._member, self.limits.shape
            if part == "in plane":
                member = replace(member, held_sideways=True)
            elif part == "out of plane" and not (
                section_properties(shape).Iyz or torsion_constants(shape).ys
            ):
                member = replace(member, held_in_plane=True)
            state = self._state(*key[1:], axial=kind == N, bending=kind == M)
            self._factors[key] = critical_load(member, state).factor
        return self._factors[key] / scale

    @cached_property
    def collapse_force(self) -> float:
        """By hinge theory."""
        return mechanism(self.limits, self.problem, self.sense).force

    def envelope(self, force: float) -> tuple[DesignForces, ...]:
        return envelope(self.statics, self.sense * force, self.others)

    def actions(self, force: float) -> DesignForces:
        """The largest compression with the largest moment."""
        first = self.envelope(force)[0]
        return replace(first, N=min(first.N, 0.0), V=0.0)

    def beam_column(self, force: float, rules: BucklingRules) -> BeamColumn:
        """Mcr and Ncr are the largest moment and compression of the beam, each times its own αcr."""
        shape, fy, actions = self.limits.shape, self.limits.material.fy, self.actions(force)
        corners = self.envelope(force)
        number = rules.section_class or worst_class(shape, fy, corners) or 3
        each = [class_resistances(shape, fy, number, corner.My >= 0) for corner in corners]
        N_Rk, My_Rk, Mz_Rk = np.min(each, axis=0).tolist()
        column = BeamColumn(
            buckling_curves(shape, fy, rules.forming),
            number,
            N_Rk,
            My_Rk,
            Mz_Rk,
            Ncr_y=-actions.N * self.factor("in plane", force) if actions.N else math.inf,
            Ncr_z=-actions.N * self.factor("out of plane", force) if actions.N else math.inf,
            Mcr=abs(actions.My) * self.factor("bending", force) if actions.My else math.inf,
            closed=len(shape.rings()) > 1,
            gamma_M1=rules.gamma_M1,
        )
        if not actions.My:
            return column
        braced = list(self._lengths([r.x for r in self._member.restraints], force))
        if rules.method == "6.3.2.3" and column.curves.rolled:
            column = replace(column, kc=max(length.kc for length in braced))
        if not actions.N:
            return column
        supports = self.problem.supports
        bays = self._lengths([s.x for s in supports if math.isinf(s.stiffness[1])], force)
        Cmy, CmLT = (max(each.equivalent for each in part) / abs(actions.My) for part in (bays, braced))
        sways = any(math.isfinite(support.stiffness[1]) for support in supports)
        return replace(column, Cmy=max(Cmy, _SWAY if sways else 0.4), CmLT=max(CmLT, 0.4))

    def buckling_force(self, rules: BucklingRules) -> float:
        """The force at which 6.3 is used up; inf if buckling may be ignored up to the plastic collapse.

        Constant loads make the shape of the moment line, and so Mcr, depend on that force.
        """
        force = self.collapse_force
        column = self.beam_column(force, rules)
        if column.may_be_ignored(self.actions(force)):
            return math.inf
        for _ in range(5):
            earlier, force = force, self._used_up(column, force)
            if math.isinf(force) or abs(force - earlier) <= 1e-2 * force:
                return force
            if not (self.problem.constant or self.others != DesignForces()):
                return force
            before, column = column, self.beam_column(force, rules)
            if column == before:
                return force
        return min(force, earlier)  # the class changes between the two

    def check(self, force: float, rules: BucklingRules) -> MemberCheck:
        """Check the member under its constant loads and a design `force`, which may be 0."""
        shape, limit, actions = self.limits.shape, self.buckling_force(rules), self.actions(force)
        state = force or (limit if math.isfinite(limit) else self.collapse_force)
        number = rules.section_class or worst_class(shape, self.limits.material.fy, self.envelope(state))
        # The effective area of any other section lies off the centroid, so that N bends it.
        centred = not self.actions(state).N or (shape.symmetric_in_y and shape.symmetric_in_z)
        covered = number != 4 or (bool(plates(shape)) and centred and not actions.Mz)
        return MemberCheck(self.beam_column(state, rules), actions, limit, number, covered)

    def force_at_moment(self, moment: float) -> float:
        """The force that brings the largest moment to this size; 0 if none does."""
        force = limit_force(lambda f: abs(self.actions(f).My / moment), abs(moment) / self.problem.span)
        return force if math.isfinite(force) else 0.0

    def _used_up(self, column: BeamColumn, guess: float) -> float:
        guess = guess or abs(self.problem.reference_force)
        return limit_force(lambda force: column.utilisation(self.actions(force)), guess)

    @cached_property
    def statics(self) -> Statics:
        return self.limits.statics(self.problem)

    @property
    def _axial(self) -> bool:
        return self.problem.axial or bool(self.others.N)

    def _acts(self, kind: int, constant: float, force: float) -> bool:
        """Whether these loads cause any N, or any M."""
        if kind == N and constant and self.others.N:
            return True
        forces = self.statics.at_segment_ends @ self.statics.elastic(force, constant)
        return bool(without_noise(forces, self.problem.span)[:, [N] if kind == N else [V, M]].any())

    @cached_property
    def _member(self) -> Member:
        """Every support holds sway and twist: a grip does, and so does a line under the flange."""
        shape, problem, material = self.limits.shape, self.problem, self.limits.material
        section, (start, end) = section_properties(shape), self._reach
        restraints = [Restraint(x, lateral=True, twist=True) for x in problem.lateral_restraints]
        for support in problem.supports:
            x, in_plan = support.x, problem.holds_in_plan(support)
            hold = Restraint(x, lateral=True, twist=True, rotation=in_plan, warping=in_plan)
            if self.web_bends and x in self._seats:
                spring = self._web_spring(x, support.bearing_length, top=False)
                hold = replace(hold, z=shape.bounds[3], twist=False, twist_spring=spring)
            restraints.append(hold)
        for tool in (a for a in problem.actions if a.footprint and self.as_modelled):
            bends = self.web_bends and self._bare_web(tool.start)
            spring = self._web_spring(tool.start, 0.0, top=True) if bends else math.inf
            restraints.append(Restraint(tool.start, twist_spring=spring))
        E = min(self.limits.EA / section.area, self.limits.EI / section.Iy)
        return Member(
            shape,
            E,
            E * material.G / material.E,
            [start, *(x for x in problem.kinks.tolist() if start < x < end), end],
            restraints,
            [PlaneSupport(s.x, *s.stiffness[1:]) for s in problem.supports],
            held_sideways=self.as_modelled and not (shape.symmetric_in_y or problem.free_to_twist),
            stays_upright=not (self.as_modelled or section.Iyz) and section.Iz > (1 - 1e-6) * section.Iy,
        )

    def _bare_web(self, x: float) -> bool:
        """Whether nothing but the web keeps the flanges in line at x."""
        shape, problem = self.limits.shape, self.problem
        if on_its_side(shape) or not isinstance(unturned(shape)[0], IShape | Channel):
            return False
        reach = (shape.bounds[3] - shape.bounds[2]) / 4
        return all(abs(x - there) > reach for there in (*problem.stiffeners, *problem.lateral_restraints))

    @cached_property
    def _seats(self) -> list[float]:
        """The supports that hold the bottom flange alone."""
        return [s.x for s in self.problem.supports if not (s.grips or s.fork) and self._bare_web(s.x)]

    def _web_spring(self, x: float, length: float, top: bool) -> float:
        """The section's twist against a flange that is held flat over `length`, in Nmm/rad.

        The flange is a torsion bar G·J on the web's bending stiffness k = 4·D/h per length. Each side
        gives √(G·J·k)·tanh(a·√(k/(G·J))), with a up to the end of the beam.
        """
        base, material = unturned(self.limits.shape)[0], self.limits.material
        assert isinstance(base, IShape | Channel)
        upper = base.b, base.tf
        shares = [b * t**3 for b, t in (upper, base.bottom_flange if isinstance(base, IShape) else upper)]
        GJ = material.G * torsion_constants(self.limits.shape).It * shares[not top] / sum(shares)
        k = material.E * base.tw**3 / (3 * (1 - material.nu**2)) / ((base.h + base.web_height) / 2)
        sides = (max(abs(end - x) - length / 2, 0.0) for end in self.ends)
        return k * length + math.sqrt(GJ * k) * sum(math.tanh(a * math.sqrt(k / GJ)) for a in sides)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """Of the steel, with the stubs beyond the supports."""
        problem = self.problem
        stubs = [s.x + side * problem.stub for s in problem.supports if not s.grips for side in (-1, 1)]
        return min([*problem.ends, *stubs]), max([*problem.ends, *stubs])

    @cached_property
    def _reach(self) -> tuple[float, float]:
        """An idle or short overhang resists warping a little. Handbooks leave it out; the solid has it."""
        problem, (top, bottom) = self.problem, self.limits.shape.bounds[2:]
        if self.as_modelled:
            return self.ends
        held = [*(support.x for support in problem.supports), *problem.lateral_restraints]
        short = min(bottom - top, (max(held) - min(held)) / 4)
        first, last = problem.kinks[[0, -1]].tolist()
        return (
            first if first < min(held) - short else min(held),
            last if last > max(held) + short else max(held),
        )

    def _state(self, constant: float, force: float, axial: bool = True, bending: bool = True) -> LoadState:
        problem, shape, (start, end) = self.problem, self.limits.shape, self._reach
        actions, known = self.statics.elastic(force, constant), dict[bytes, Floats]()

        def forces(x: Floats) -> Floats:
            if (key := x.tobytes()) not in known:
                known[key] = without_noise(self.statics.lines(x) @ actions, problem.span)
            return known[key]

        loads = [*(a.times(constant) for a in problem.constant), *(a.times(force) for a in problem.growing)]
        for x in self._seats if self.web_bends else ():
            jump = np.diff(self.statics.lines([x, x], [-1, 1])[:, V] @ actions).item()
            reaction = jump + sum(a.Fz for a in loads if a.start == a.end == x)
            loads.append(Action(x, x, (0.0, 0.0, -reaction), height="bottom"))
        heights = [(a, level(a.height, shape)) for a in loads if a.Fz and bending]
        return LoadState(
            lambda x: (forces(x)[:, N] + constant * self.others.N) * axial,
            lambda x: forces(x)[:, M] * bending,
            [PointForce(a.start, a.Fz, z) for a, z in heights if a.concentrated and start <= a.start <= end],
            [
                LineForce(a.start, a.end, a.Fz / (a.end - a.start), z)
                for a, z in heights
                if not a.concentrated
            ],
        )

    def _lengths(self, holds: Sequence[float], force: float) -> Iterator["_Length"]:
        """The stretches between holds, and beyond the last, that carry a moment."""
        actions = self.statics.elastic(self.sense * force)
        for start, end in pairwise(sorted({*self._reach, *holds})):
            sides = np.r_[1, np.zeros(len(_ALONG) - 2), -1]
            moments = self.statics.lines(start + (end - start) * _ALONG, sides)[:, M] @ actions
            curved = any(a.start < end and start < a.end and not a.concentrated for a in self.problem.actions)
            if np.abs(moments).max() > 1e-6 * np.abs(self.statics.peaks(actions)[:, M]).max():
                yield _Length(moments, curved, overhangs=not {start, end} <= set(holds))


@dataclass(frozen=True, eq=False)
class _Length:
    """The moments at even steps from one hold to the next; `curved` under a line load."""

    moments: Floats
    curved: bool
    overhangs: bool

    @property
    def kc(self) -> float:
        return 1.0 if self.overhangs else correction_factor(self.moments, self.curved)

    @property
    def equivalent(self) -> float:
        """Cm·Mmax. The span moment is the middle one, or the one farthest from the chord if that is worse."""
        moments, largest = self.moments, float(np.abs(self.moments).max())
        left, middle, right = moments[[0, len(moments) // 2, -1]].tolist()
        sag = np.abs(moments - left - (right - left) * _ALONG)
        inside = [middle, *([float(moments[sag.argmax()])] if sag.max() > 1e-6 * largest else [])]
        factor = max(moment_factor(left, moment, right, not self.curved) for moment in inside)
        return largest * (max(factor, _SWAY) if self.overhangs else factor)
