"""The planes in which the geometry, the supports, the loads and the imperfection are all symmetric."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fem.problem import Action
from fem.solid.mesh.buckling_forecast import BucklingForecast
from fem.solid.mesh.inputs import SolidInputs
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import HollowRectangle, Tube
from meshes.meshing.blocks import section_blocks


@dataclass(frozen=True)
class Symmetry:
    """A model that is mirrored `in_x` covers x ≥ `middle`, and one that is mirrored `in_y` covers y ≥ 0."""

    middle: float
    in_x: bool = False
    in_y: bool = False

    @property
    def axes(self) -> Mask:
        """(3,): the axes across which the model is mirrored, in planes through `origin`."""
        return np.array([self.in_x, self.in_y, False])

    @property
    def origin(self) -> Floats:
        return np.array([self.middle, 0.0, 0.0])

    @property
    def planes(self) -> tuple[str, ...]:
        """Their equations."""
        return tuple(
            plane for plane, used in ((f"x = {self.middle:zg}", self.in_x), ("y = 0", self.in_y)) if used
        )

    @property
    def copies(self) -> int:
        """How many times the part modelled fits into the beam."""
        return (1 + self.in_x) * (1 + self.in_y)

    def halves(self, x: float) -> bool:
        """Whether the section at x is a plane of symmetry."""
        return self.in_x and abs(x - self.middle) < 1e-6

    def off_planes(self, points: Floats) -> Mask:
        """(points, 3): False where a point lies in the plane of symmetry across that axis."""
        return np.asarray((np.abs(points - self.origin) > 1e-6) | ~self.axes)

    def covers(self, x: float) -> bool:
        return not self.in_x or x > self.middle - 1e-6

    def modelled(self, x: float) -> float:
        """The x in the part modelled that stands for this one."""
        return x if self.covers(x) else 2 * self.middle - x

    def modelled_points(self, points: Floats) -> Floats:
        """(points, 3), mirrored into the part modelled."""
        return np.where(self.axes, self.origin + np.abs(points - self.origin), points)

    def images(self, x: float) -> tuple[float, ...]:
        """x, and its mirror image if there is one."""
        return (x, 2 * self.middle - x) if self.in_x else (x,)

    def modelled_action(self, action: Action) -> Action:
        """The action or its mirror image, whichever reaches into the part modelled."""
        return action if self.covers(action.end) else action.mirrored(self.middle)

    def part_of(self, action: Action) -> Action | None:
        """What acts on the part modelled."""
        if action.concentrated:
            share = self.covers(action.start) / (1 + self.halves(action.start))
        else:
            start = max(action.start, self.middle) if self.in_x else action.start
            share, action = (action.end - start) / (action.end - action.start), replace(action, start=start)
        return action.times(share / (1 + self.in_y)) if share > 1e-9 else None


def find_symmetry(inputs: SolidInputs, forecast: BucklingForecast, of_modes: tuple[bool, bool]) -> Symmetry:
    """`of_modes` says whether the buckling modes in the imperfection are symmetric in x, and in y."""
    options, middle = inputs.options, sum(inputs.problem.ends) / 2
    if not options.symmetry:
        return Symmetry(middle)
    in_x, in_y = of_modes if any(options.imperfection.modes) else (True, True)
    return Symmetry(
        middle,
        in_x and _stays_symmetric_in_x(inputs, forecast) and symmetric_in_x(inputs),
        in_y
        and _stays_symmetric_in_y(inputs, forecast)
        and symmetric_in_y(inputs)
        and _can_be_halved(inputs),
    )


def symmetric_in_x(inputs: SolidInputs) -> bool:
    """Whether the perfect beam, with its supports, stiffeners, restraints and loads, mirrors at midlength."""
    problem = inputs.problem
    if len(problem.anchors) == 1 and inputs.options.large_deformation and problem.has_rollers:
        return False  # it draws in from one side
    middle, anchored = sum(problem.ends) / 2, len(problem.anchors) > 1

    def described(mirrored: bool) -> Counter[tuple[object, ...]]:
        def at(x: float) -> float:
            return round(middle - x if mirrored else x - middle, 6)

        records: list[tuple[object, ...]] = [("stiffener", at(x)) for x in problem.stiffeners]
        records += [("restraint", at(x)) for x in problem.lateral_restraints]
        for s in problem.supports:
            plate = s.bearing_length, s.bearing_thickness, s.radius
            records.append((at(s.x), s.grips, s.fork, anchored and s.holds_x, *s.stiffness[1:], *plate))
        for kind, actions in enumerate((problem.constant, problem.growing)):
            for a in problem.with_axial_reaction(actions):
                image, ends = a.mirrored(middle) if mirrored else a, sorted((at(a.start), at(a.end)))
                records.append(
                    (kind, *ends, *image.force, *image.moment, a.y, a.height, a.device, a.footprint)
                )
        return Counter(tuple(map(_rounded, record)) for record in records)

    return described(False) == described(True)


def symmetric_in_y(inputs: SolidInputs) -> bool:
    """Whether the perfect beam and its loads mirror in y = 0. Every support does."""
    return inputs.shape.symmetric_in_y and inputs.problem.in_plane


def _rounded(value: object) -> object:
    return float(f"{round(value, 12):.8g}") if isinstance(value, float) else value


def _stays_symmetric_in_x(inputs: SolidInputs, forecast: BucklingForecast) -> bool:
    """A bow alternates from span to span, and so may a column's buckle."""
    problem, flaw = inputs.problem, inputs.options.imperfection
    simple = len(problem.supports) == 2 and not any(support.spring for support in problem.supports)
    if not simple and (flaw.bow or (inputs.options.large_deformation and problem.axial)):
        return False
    if flaw.sway and not forecast.bows["lateral"].symmetric:
        return False
    return not flaw.sag or forecast.bows["in plane"].symmetric


def _stays_symmetric_in_y(inputs: SolidInputs, forecast: BucklingForecast) -> bool:
    flaw, hollow = inputs.options.imperfection, isinstance(inputs.shape, HollowRectangle | Tube)
    one_sided = flaw.bow or flaw.sway or flaw.web_wave or (flaw.wave and not hollow)
    return not (one_sided or (flaw.geometric and forecast.can_sway))


def _can_be_halved(inputs: SolidInputs) -> bool:
    """A free mesh has no line of nodes in y = 0."""
    return section_blocks(inputs.shape, 1) is not None
