"""Take a fibre or hand beam along a load path."""

import copy
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fem.beam.hinges import HingeBeam, collapse
from fem.beam.model import BeamModel, BeamState, BeamStep
from fem.beam.solver.force_method import BendingSolver
from fem.beam.solver.protocol import LoadNotCarried, Solver, TravelStalls
from fem.beam.solver.rollers import RollerWatch
from fem.beam.statics import CONSTANT, FORCE
from fem.key_loads import CurvePoint, KeyLoadSearch, watched_levels
from fem.messages.finding import Finding, warning
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import LoadPath, Stopped
from fem.section.fibres import SectionState
from meshes.arrays import Floats
from meshes.errors import InputError

_LARGE_DEFLECTION = 0.1  # of the span
_NEAR_LIMIT = 0.999


class HandSolver:
    """Hinge theory, with the hinges where they stand at the collapse of the first leg."""

    def __init__(self, model: BeamModel, sense: float) -> None:
        statics, self._plastic = model.statics, np.zeros((len(model.x), 2))
        facets, kinks = model.limits.plastic_limit(statics.problem.axial), statics.problem.kinks
        inside: Floats = (kinks[1:] + kinks[:-1]) / 2
        if statics.curved.any() and math.isfinite(model.limits.M_pl):
            inside = collapse(statics, facets, sense).inside
        self._beam = HingeBeam(statics, facets, inside)

    def copy(self) -> "HandSolver":
        other = copy.copy(self)
        other._beam = self._beam.copy()
        return other

    def rest(self) -> BeamState:
        beam = self._beam
        if beam.statics.problem.constant and not self._reaches(CONSTANT, 1.0):
            raise LoadNotCarried(float(beam.actions[CONSTANT]))
        return self._state()

    def to_force(self, force: float) -> BeamState:
        if not self._reaches(FORCE, force):
            raise LoadNotCarried(abs(float(self._beam.actions[FORCE])))
        return self._state()

    def to_travel(self, travel: float) -> BeamState:
        beam, pushes = self._beam, self._beam.statics.problem.pushes
        gauge = beam.statics.travel
        if pushes * (travel - beam.read(gauge)) * gauge.elastic[FORCE] < 0:
            # The tool may come off on the way, so the unloading is tried first.
            trial = beam.copy()
            list(trial.advance(FORCE, 0.0))
            if (travel - trial.read(gauge)) * (beam.read(gauge) - travel) < 0 or not beam.actions[FORCE]:
                self._beam = trial
                return self._state()
        list(beam.advance(FORCE, travel, by="travel"))
        state = self._state()
        if abs(state.travel - travel) > 1e-6 * (abs(travel) + 1e-3 * beam.statics.problem.span):
            raise TravelStalls(float(beam.actions[FORCE]))
        return state

    def _reaches(self, driven: int, level: float) -> bool:
        list(self._beam.advance(driven, level))
        return math.isclose(self._beam.actions[driven], level, rel_tol=1e-9, abs_tol=1e-9)

    def _state(self) -> BeamState:
        beam, statics = self._beam, self._beam.statics
        return BeamState(
            beam.actions, beam.read(statics.travel), beam.read(statics.deflection), self._plastic
        )


def _most_strained(model: BeamModel, deformation: Floats) -> Floats:
    """That of the stations at which the top and the bottom strain most."""
    edges = deformation[:, :1] + deformation[:, 1:] * model.section.shape.bounds[2:]
    return deformation[np.abs(edges).argmax(axis=0)]


@dataclass
class _Worst:
    """The worst that has happened so far. With `edges`, plastic strain is summed over reversals, as
    isotropic hardening does."""

    model: BeamModel
    rollers: RollerWatch
    edges: SectionState | None = None
    yielded: bool = False
    hinge: bool = False
    beyond_law: bool = False
    deflection: float = 0.0

    def step(self, number: int, travel: float, state: BeamState) -> BeamStep:
        model, section = self.model, self.model.section
        self.rollers.check(state)
        forces = model.at_stations.read(state)
        utilisation = float(model.utilisation(forces).max())
        self.yielded |= utilisation > 1 + 1e-9
        self.deflection = max(self.deflection, abs(state.deflection))
        deformation, spread = state.plastic + forces @ model.compliance, None
        if model.name == "fibre":
            spread = model.hinge_spread(state.plastic)
            self.hinge |= spread is not None
            self.beyond_law |= section.beyond_law(_most_strained(model, deformation)) or self._worn(
                deformation
            )
        strained = _most_strained(model, deformation if spread is None else deformation + spread)
        known = model.name == "fibre" or not self.yielded
        return BeamStep(
            number=number,
            travel=travel,
            force=float(state.actions[FORCE]),
            deflection=state.deflection,
            edge_strain=float(section.edge_strain(strained).max()) if known else math.nan,
            utilisation=utilisation,
            yielded=self.yielded,
            warnings=self._warnings(),
            state=state,
            spread=spread,
        )

    def _worn(self, deformation: Floats) -> bool:
        if self.edges is None:
            return False
        rim = self.model.section.rim
        now = rim.respond(deformation, self.edges)
        self.edges = now.state
        strain = rim.fibres.plastic_strain(now.state) + np.abs(now.stress) / rim.fibres.E
        return bool((strain > rim.fibres.end_strain * (1 + 1e-6)).any())

    def _warnings(self) -> tuple[Finding, ...]:
        model, warnings = self.model, self.rollers.warnings
        if self.beyond_law:
            end = model.section.rim.fibres.end_strain.min()
            warnings.append(
                warning(
                    "end-of-law",
                    "In the fibre model the strain, summed over any reversals, passes the end of the law at "
                    f"{100 * end:.3g} %. Beyond it the stress is held constant, while real steel would "
                    "neck or tear.",
                )
            )
        if self.hinge:
            warnings.append(
                warning(
                    "unbounded-strain",
                    Phrase(
                        "In the fibre model a hinge has formed whose steel hardens no further, so beam "
                        "theory sets no bound to its strain. Strains there are those of its rotation spread "
                        "over the section's depth of {hinge_length}; force and deflection do not depend on "
                        "that length.",
                        hinge_length=Quantity(model.hinge_length, "mm", ".4g"),
                    ),
                )
            )
        if self.deflection > _LARGE_DEFLECTION * model.statics.problem.span and not model.second_order:
            warnings.append(
                warning(
                    "large-deflection",
                    Phrase(
                        "The {model} model deflects by {deflection}, more than a tenth of the span, but "
                        "takes equilibrium on the straight beam.",
                        model=model.name,
                        deflection=Quantity(self.deflection, "mm", ".4g"),
                    ),
                )
            )
        return tuple(warnings)


def point_of(model: BeamModel, sense: float, step: BeamStep) -> CurvePoint:
    """What a `KeyLoadSearch` reads. The fibre model's utilisation includes its residual stress."""
    utilisation, rim = step.utilisation, model.section.rim
    if model.name == "fibre" and math.isfinite(model.limits.M_el):
        deformation: Floats = step.state.plastic + model.at_stations.read(step.state) @ model.compliance
        if rim.initial_stress is None:
            deformation = _most_strained(model, deformation)
        strain = np.abs(deformation @ rim.levers.T + rim.initial_strain).max(axis=0)
        utilisation = float((strain * rim.fibres.E / rim.fibres.fy).max())
    return CurvePoint(
        abs(step.travel), sense * step.force, abs(step.deflection), step.edge_strain, utilisation
    )


class _Stepper:
    """Goes from level to level, in the increments that a search asks for."""

    def __init__(self, solver: Solver, worst: _Worst, rest: BeamState) -> None:
        self._solver, self._worst, self._origin = solver, worst, rest.travel
        self.here = worst.step(0, 0.0, rest)

    def advance(
        self, control: str, level: float, number: int, search: KeyLoadSearch[BeamStep] | None
    ) -> None:
        by_travel, longest = control == "travel", math.inf
        while True:
            start = self.here.travel if by_travel else self.here.force
            if search and by_travel:
                longest = min(longest, search.longest())
            arrives = abs(level - start) <= 1.001 * longest
            stop = level if arrives else start + math.copysign(longest, level - start)
            solver, worst = self._solver.copy(), copy.copy(self._worst)
            state = solver.to_travel(self._origin + stop) if by_travel else solver.to_force(stop)
            step = worst.step(number, stop if by_travel else state.travel - self._origin, state)
            if search and (share := search.offer(step)):
                longest = share * abs(stop - start)
                continue
            self._solver, self._worst, self.here, longest = solver, worst, step, math.inf
            if arrives:
                return

    def go_on(self, search: KeyLoadSearch[BeamStep], sense: float, limit: float | None = None) -> None:
        """Past the last level to the plastic load, by way of a `limit` load that the path asked to exceed."""
        with suppress(LoadNotCarried, TravelStalls, Stopped):
            if limit and _NEAR_LIMIT * limit > abs(self.here.force):
                self.advance("force", sense * _NEAR_LIMIT * limit, 0, search)
            for increment in search.beyond():
                self.advance("travel", self.here.travel + sense * increment, 0, search)


def solve(
    model: BeamModel,
    path: LoadPath,
    levels: Iterable[float] | None = None,
    search: KeyLoadSearch[BeamStep] | None = None,
) -> Iterator[BeamStep]:
    """Yield the beam under its constant loads, if it has any, and then at each level of the path.

    Other `levels` may take the place of the path's. A `search` is offered every increment of the first
    loading. Raises `Stopped` at a load that the beam does not carry.
    """
    problem = model.statics.problem
    if path.control == "force" and min(problem.pushes * target for target in path.targets) < 0:
        raise InputError('a punch or strip can only push; set device = "section" to pull')
    solver = _solver(model, path.sense)
    reverses = model.name == "fibre" and len(path.targets) > 1
    reverses = reverses and any(steel.kinematic < 1 for steel, _ in model.section.fibres.runs)
    worst = _Worst(model, RollerWatch(model), model.section.rim.virgin(len(model.x)) if reverses else None)
    try:
        state = solver.rest()
    except LoadNotCarried as limit:
        raise Stopped(
            f"the {model.name} model does not carry the constant loads: it gives way at "
            f"{100 * (limit.most or 0.0):.3g} % of them. Lower them, or choose a stronger beam",
            "not-carried",
        ) from None
    stepper, watching = _Stepper(solver, worst, state), None
    if search:
        search.start(stepper.here)
    if problem.constant:
        yield stepper.here
    levels = path.levels().tolist() if levels is None else levels
    for level, number, watching in watched_levels(levels, path.sense, search, lambda: stepper.here):
        state = stepper.here.state
        try:
            stepper.advance(path.control, level, number or 0, watching)
        except LoadNotCarried as limit:
            if watching:
                stepper.go_on(watching, path.sense, limit.most)
            most: Words = "what it can carry after this history"
            if limit.most is not None:
                most = Phrase("its limit load of {most}", most=Quantity(limit.most, "kN", ".4g"))
            raise Stopped(
                Phrase(
                    "the {model} model reached {actions}, but {level} is above {most}; lower the force, "
                    "or give travel instead to follow the beam along its plateau",
                    model=model.name,
                    actions=Quantity(state.actions[FORCE], "kN", ".4g"),
                    level=Quantity(level, "kN", ".4g"),
                    most=most,
                )
            ) from None
        except TravelStalls as astray:
            raise Stopped(
                Phrase(
                    "at a force of {force} the {model} model gives way in a manner that the travel does "
                    "not follow, so {level} is never reached; give a force or a factor",
                    force=Quantity(astray.force, "kN", ".4g"),
                    model=model.name,
                    level=Quantity(level, "mm"),
                )
            ) from None
        if number:
            yield stepper.here
    if watching and path.control == "travel":
        stepper.go_on(watching, path.sense)


def _solver(model: BeamModel, sense: float) -> Solver:
    if model.name == "hand":
        return HandSolver(model, sense)
    if not model.by_elements:
        return BendingSolver(model)
    from fem.beam.solver.displacement_method import ElementSolver

    return ElementSolver(model)
