"""The beam as every model reads it: a list of supports, a list of loads, and a load path. N and mm.

x runs along the beam and z downward. y points at the viewer when x runs to the right. Moments are
right-handed, so a positive one about y turns anticlockwise.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from fem.messages.phrase import Words
from meshes.arrays import Floats

Vector = tuple[float, float, float]
SupportKind = Literal["pinned", "roller", "clamped", "guided"]
Control = Literal["travel", "force"]
Device = Literal["punch", "strip", "section", "roller"]
Height = Literal["top", "bottom", "shear-centre", "web", "centroid"] | float
"""Where a transverse load acts. "web" spreads it like the shear, and "centroid" over all the steel."""


class Stopped(Exception):
    """The load path could not be followed to its end. The words say why, and what to try.

    `code` is that of the warning which this becomes if the model is not the leading one.
    """

    def __init__(self, words: Words, code: str = "model-stopped") -> None:
        super().__init__(words)
        self.words, self.code = words, code


class Declined(Exception):
    """A model cannot represent the case. The words say why, in one sentence; the other models still run."""

    def __init__(self, words: Words) -> None:
        super().__init__(words)
        self.words = words


class OffRollers(Stopped):
    """The beam leaves the rollers that it needs."""

    @classmethod
    def lifting(cls, x: float, model: str) -> "OffRollers":
        return cls(
            f"the {model} model lifts off the roller at x = {x:g} mm and becomes a mechanism, as "
            "a roller cannot hold it down. Weigh it down there, or give that support no radius"
        )


@dataclass(frozen=True)
class Support:
    """A `spring` (N/mm) or `rotational_spring` (Nmm/rad) takes the place of what the kind holds or frees.

    With a `radius` it is a real roller: rigid, fixed in space, frictionless and one-sided.
    """

    x: float
    kind: SupportKind = "roller"
    slides: bool = False
    fork: bool = False
    spring: float | None = None
    rotational_spring: float | None = None
    bearing_length: float = 0.0
    bearing_thickness: float = 20.0
    radius: float = 0.0

    @property
    def grips(self) -> bool:
        """Whether it takes hold of the whole section. If not, the beam rests on a line under it."""
        return self.kind in ("clamped", "guided")

    @property
    def holds_x(self) -> bool:
        return self.kind in ("pinned", "clamped") and not (self.slides or self.radius)

    @property
    def stiffness(self) -> tuple[float, float, float]:
        """Along x, along z and about y; infinite where it is rigid."""
        return (
            math.inf if self.holds_x else 0.0,
            self.spring or (0.0 if self.kind == "guided" else math.inf),
            self.rotational_spring or (math.inf if self.grips else 0.0),
        )


@dataclass(frozen=True)
class Action:
    """All that the models know of a load: a force and a moment, spread evenly from `start` to `end`.

    A concentrated one has `start` = `end`. Fx acts at the centroid. Fy and Fz act at `height`, and `y` to the
    side of the shear centre. A `device` other than "section" is a rigid tool, `footprint` long, that presses
    on the top face of the solid and cannot pull. A "roller" stays at its x in space.
    """

    start: float
    end: float
    force: Vector = (0.0, 0.0, 0.0)
    moment: Vector = (0.0, 0.0, 0.0)
    y: float = 0.0
    height: Height = "centroid"
    device: Device = "section"
    footprint: float = 0.0

    @property
    def Fx(self) -> float:
        return self.force[0]

    @property
    def Fy(self) -> float:
        return self.force[1]

    @property
    def Fz(self) -> float:
        return self.force[2]

    @property
    def Mx(self) -> float:
        return self.moment[0]

    @property
    def My(self) -> float:
        return self.moment[1]

    @property
    def Mz(self) -> float:
        return self.moment[2]

    @property
    def concentrated(self) -> bool:
        return self.start == self.end

    @property
    def in_plane(self) -> bool:
        """Whether it lies in the plane of bending, and so is its own mirror image across y = 0."""
        return not (self.Fy or self.Mx or self.Mz or self.y)

    @property
    def flat(self) -> float:
        """The length over which its tool is flat."""
        return 0.0 if self.device == "roller" else self.footprint

    def times(self, factor: float) -> "Action":
        (Fx, Fy, Fz), (Mx, My, Mz) = ([factor * part for part in v] for v in (self.force, self.moment))
        return replace(self, force=(Fx, Fy, Fz), moment=(Mx, My, Mz))

    def mirrored(self, x: float) -> "Action":
        """Its image in the plane of the section at x."""
        force, moment = (-self.Fx, self.Fy, self.Fz), (self.Mx, -self.My, -self.Mz)
        return replace(self, start=2 * x - self.end, end=2 * x - self.start, force=force, moment=moment)


@dataclass(frozen=True)
class PointLoad:
    """A downward force. `size` is the diameter of a punch or a roller, or the width of a strip."""

    x: float
    value: float
    constant: bool = False
    device: Device = "section"
    size: float = 0.0
    height: Height = "web"
    kind: Literal["point"] = "point"

    def action(self, problem: "Problem") -> Action:
        force = (0.0, 0.0, self.value)
        if self.device == "section":
            return Action(self.x, self.x, force, height=self.height)
        return Action(self.x, self.x, force, height="top", device=self.device, footprint=self.size)


@dataclass(frozen=True)
class LineLoad:
    """A downward force per length. Self-weight is a constant one at the "centroid"."""

    start: float
    end: float
    value: float
    constant: bool = False
    height: Height = "top"
    kind: Literal["line"] = "line"

    def action(self, problem: "Problem") -> Action:
        return Action(
            self.start, self.end, (0.0, 0.0, self.value * (self.end - self.start)), height=self.height
        )


@dataclass(frozen=True)
class MomentLoad:
    """A positive one sags the beam to its left."""

    x: float
    value: float
    constant: bool = False
    kind: Literal["moment"] = "moment"

    def action(self, problem: "Problem") -> Action:
        return Action(self.x, self.x, moment=(0.0, self.value, 0.0))


@dataclass(frozen=True)
class AxialLoad:
    """A force along x at the centroid. A positive one pulls away from the nearest support that holds x."""

    x: float
    value: float
    constant: bool = False
    kind: Literal["axial"] = "axial"

    def action(self, problem: "Problem") -> Action:
        anchors = [x for x in problem.anchors if x != self.x]
        anchor = min(anchors, key=lambda x: abs(x - self.x), default=sum(problem.ends) / 2)
        return Action(self.x, self.x, (self.value if self.x >= anchor else -self.value, 0.0, 0.0))


AnyLoad = PointLoad | LineLoad | MomentLoad | AxialLoad


@dataclass(frozen=True)
class Problem:
    """A beam from `ends[0]` to `ends[1]`. Constant loads come first and stay; the others grow in proportion.

    The deflection is read at `deflection_at`. Travel is the load-weighted mean displacement of the growing
    transverse loads or, with `travel_at`, the displacement at that x. `force` is what the growing loads
    count as at a load factor of 1, where that is not their sum. The solid keeps at least `stub` of steel
    beyond a support that it rests on. Unless it is `free_to_twist`, a section that is not symmetric in y is
    held sideways all along.
    """

    supports: tuple[Support, ...]
    loads: tuple[AnyLoad, ...]
    ends: tuple[float, float]
    deflection_at: float
    stiffeners: tuple[float, ...] = ()
    stiffener_thickness: float = 10.0
    lateral_restraints: tuple[float, ...] = ()
    stub: float = 0.0
    travel_at: float | None = None
    force: float | None = None
    free_to_twist: bool = True

    @cached_property
    def actions(self) -> tuple[Action, ...]:
        """That of each load."""
        return tuple(load.action(self) for load in self.loads)

    @cached_property
    def constant(self) -> tuple[Action, ...]:
        return tuple(a for a, load in zip(self.actions, self.loads, strict=True) if load.constant)

    @cached_property
    def _given_growing(self) -> tuple[Action, ...]:
        return tuple(a for a, load in zip(self.actions, self.loads, strict=True) if not load.constant)

    @cached_property
    def growing(self) -> tuple[Action, ...]:
        """The growing loads per newton of force."""
        return tuple(action.times(1 / self.reference_force) for action in self._given_growing)

    @property
    def bends(self) -> bool:
        """Whether any load is a force along z or a moment about y."""
        return any(action.Fz or action.My for action in self.actions)

    @cached_property
    def transverse(self) -> bool:
        """Whether the growing loads have a resultant along z to serve as the force."""
        forces = [action.Fz for action in self._given_growing]
        return abs(sum(forces)) > 1e-6 * sum(map(abs, forces))

    @cached_property
    def reference_force(self) -> float:
        """The force at a load factor of 1: the sum of the growing transverse loads, or else their `size`."""
        if self.force is not None:
            return self.force
        actions = self._given_growing
        return sum(action.Fz for action in actions) if self.transverse else self.size(actions)

    def size(self, actions: tuple[Action, ...]) -> float:
        """The sum of the sizes of some loads. A moment counts as 4·M/L, the central force that causes it."""
        return sum(sum(map(abs, a.force)) + 4 * sum(map(abs, a.moment)) / self.span for a in actions)

    @cached_property
    def travel(self) -> tuple[Action, ...]:
        """The loads whose work is the travel."""
        if self.travel_at is not None:
            there = (a for a in self.growing if a.Fz and a.start == a.end == self.travel_at)
            return (replace(next(there, Action(self.travel_at, self.travel_at)), force=(0.0, 0.0, 1.0)),)
        return tuple(action for action in self.growing if action.Fz or not self.transverse)

    @property
    def pushes(self) -> float:
        """The only sign that the force can have, if a tool brings it; else 0."""
        return next((math.copysign(1, action.Fz) for action in self.growing if action.footprint), 0.0)

    @property
    def axial(self) -> bool:
        """Whether any load acts along the beam."""
        return any(action.Fx for action in self.actions)

    @property
    def in_plane(self) -> bool:
        """Whether all loads lie in the plane of bending."""
        return all(action.in_plane for action in self.actions)

    @cached_property
    def anchors(self) -> tuple[float, ...]:
        """x of the supports that hold the beam lengthwise."""
        return tuple(support.x for support in self.supports if support.holds_x)

    def with_axial_reaction(self, actions: tuple[Action, ...]) -> tuple[Action, ...]:
        """Where one support takes all the axial force of some loads, its reaction joins them."""
        if len(self.anchors) != 1 or not (total := sum(action.Fx for action in actions)):
            return actions
        return (*actions, Action(self.anchors[0], self.anchors[0], (-total, 0.0, 0.0)))

    @cached_property
    def kinks(self) -> Floats:
        """Every x at which something stands, starts or ends. Between two, M is straight or a parabola."""
        places = [x for action in self.actions for x in (action.start, action.end)]
        return np.unique([*places, *(support.x for support in self.supports)])

    @cached_property
    def bays(self) -> tuple[tuple[float, float], ...]:
        """The spans between the supports, and any cantilever that is loaded or read."""
        reach = [*self.kinks.tolist(), self.deflection_at]
        return tuple(pairwise(sorted({min(reach), *(support.x for support in self.supports), max(reach)})))

    @property
    def span(self) -> float:
        """The longest bay, which sets the scale of the beam."""
        return max(end - start for start, end in self.bays)

    @property
    def has_rollers(self) -> bool:
        """Whether a support or a loading nose stays in place while the beam moves over it."""
        return any(s.radius for s in self.supports) or any(a.device == "roller" for a in self.actions)

    def stands(self, without: Collection[float]) -> bool:
        """Whether the beam is no mechanism if the supports at these x do not hold it up."""
        vertical = sum(bool(s.stiffness[1]) and s.x not in without for s in self.supports)
        return vertical > 1 or (vertical == 1 and any(s.stiffness[2] for s in self.supports))

    def holds_in_plan(self, support: Support) -> bool:
        """Whether a support stops sideways rotation and warping, as the only one of a beam has to."""
        return support.grips or len(self.supports) == 1


@dataclass(frozen=True)
class LoadPath:
    """From zero through each target (mm of travel or N of force) in `steps` equal steps per leg."""

    control: Control
    targets: tuple[float, ...]
    steps: int = 20

    @property
    def sense(self) -> float:
        """The sign of the first leg."""
        return next((math.copysign(1, target) for target in self.targets if target), 1.0)

    def levels(self) -> Floats:
        """The level of every reported step; step 1 comes first."""
        starts = (0.0, *self.targets[:-1])
        legs = [np.linspace(a, b, self.steps + 1)[1:] for a, b in zip(starts, self.targets, strict=True)]
        return np.concatenate(legs)

    def first_force(self, stiffness: float) -> float:
        """The size of the force at the end of the first leg, on an elastic beam of this force over travel."""
        level = float(self.levels()[self.first_leg() - 1])
        return abs(level if self.control == "force" else level * stiffness)

    def first_leg(self) -> int:
        """How many steps go on in the first direction."""
        moves = np.sign(np.diff(self.levels(), prepend=0.0))
        return int(np.r_[np.flatnonzero(moves == -self.sense), len(moves)][0])
