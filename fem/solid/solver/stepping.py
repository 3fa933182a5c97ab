"""Following a load path: extrapolated starts, cutbacks, and the search for a force."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fem.key_loads import KeyLoadSearch
from fem.linalg.threads import solver_threads
from fem.materials.von_mises import PlasticState, hooke
from fem.problem import LoadPath, OffRollers, Stopped
from fem.solid.solver.newton import Diverged, Increment, Newton, Target, Trial
from fem.solid.solver.step import Step
from fem.solid.solver.structure import Structure
from meshes.arrays import Floats
from meshes.errors import InputError

_SMALLEST_INCREMENT = 1e-3  # of the yield travel, or of the step if that is shorter
_MOST_CUTBACKS = 60  # on the way to one level: a solver that only crawls must stop too
_MOST_PATH_INCREMENTS = 80
_MOST_PASSES, _POOR_GUESS = 4, 5e-4  # the latter of the length modelled
_LEAST_FORCE = 1e-6  # of the path's largest: a punch needs some force to stay on the beam


@dataclass(frozen=True, eq=False)
class _Point:
    """A converged point of the path."""

    u: Floats
    q: Floats
    travel: float
    force: float


def solve(structure: Structure, path: LoadPath, search: KeyLoadSearch[Step] | None = None) -> Iterator[Step]:
    """Yield the state under the constant loads, if there are any, and then every converged increment.

    A `search` is offered every increment of the first leg, and those that it asks for past the end.
    Raises `Stopped` where the path cannot be followed further.
    """
    pushes = structure.loading.pushes
    if path.control == "force" and min(pushes * target for target in path.targets) < 0:
        raise InputError('a punch cannot pull: for a negative force set device = "section"')
    stepper = Stepper(structure, by_work=path.control == "force")
    if search:
        search.start(stepper.at_rest or _unloaded(structure))
    if stepper.at_rest:
        yield stepper.at_rest
    least, leg = _LEAST_FORCE * max(map(abs, path.targets)), path.first_leg()
    for number, level in enumerate(path.levels().tolist(), 1):
        stepper.search = search if number <= leg else None
        if path.control == "travel":
            yield from stepper.to_travel(level, number)
            continue
        try:
            yield from stepper.to_force(pushes * max(abs(level), least) if pushes else level, number)
        except Stopped:
            stepper.go_on(path.sense)
            raise
    if path.control == "travel":
        stepper.go_on(path.sense)


def _unloaded(structure: Structure) -> Step:
    state, still = structure.initial_state, np.zeros_like(structure.grid.points)
    stress = hooke(-state.plastic_strain, *structure.steels.moduli).reshape(-1, 8, 6)
    flow = state.accumulated.reshape(-1, 8), state.flow_stress.reshape(-1, 8)
    return Step(0, 0.0, 0.0, 0.0, still, stress, *flow, still, 0, 0, 0.0, True)


def _under_constant_loads(structure: Structure) -> tuple["Stepper", Step] | None:
    if (alone := structure.loading.constant_alone()) is None:
        return None
    loading, size = alone
    # Without a pivot, `stable` tells whether the beam stands under the force, as it has to.
    stepper = Stepper(replace(structure, loading=replace(loading, pivot=0 * loading.pattern)))
    carried, force = 0.0, size * structure.copies
    try:
        for step in stepper.to_force(force, 0):
            if not step.stable:
                break
            carried = max(carried, step.force / force)
        else:
            return stepper, replace(step, travel=0.0, force=0.0)
    except OffRollers:
        raise
    except Stopped:
        pass
    raise Stopped(
        f"the solid does not carry the constant loads: it gives way at about {100 * carried:.0f} % of them. "
        "Lower them, or choose a stronger beam"
    )


class Stepper:
    """Takes a structure from one level to the next; the state is committed only on convergence.

    It starts `at_rest` under the constant loads. `by_work` steers by the displacement on which the force
    works, and only reports the loading's own travel. A `search` may refuse an increment as too long.
    """

    def __init__(self, structure: Structure, by_work: bool = False) -> None:
        self._state: PlasticState = structure.initial_state
        self.at_rest: Step | None = None
        self._trial: Trial | None = None
        u, placed = np.zeros_like(structure.grid.points), []
        if found := _under_constant_loads(structure):
            before, self.at_rest = found
            self._state, self._trial, u = before._state, before._trial, before._here.u
            placed = [q for _, q in before._structure.loading.each(before._here.q)]
        self._reported, q = structure.loading.starting(u, placed)
        loading = structure.loading.by_work().starting(u, placed)[0] if by_work else self._reported
        self._structure: Structure = replace(structure, loading=loading)
        self._newton = Newton(self._structure, self._trial)
        self._points = [_Point(u, q, 0.0, 0.0)]
        self._refused: list[_Point] = []  # equilibria further on, which the search found too far
        self._allowed = np.inf  # the travel increment that the last cutback left
        self._furthest = 0.0
        self._cutbacks = 0
        self._cutbacks_to_level = 0
        self._stable = True
        self.search: KeyLoadSearch[Step] | None = None
        self._retry = np.inf  # the increment that the search asks for in place of one it refused

    @property
    def _here(self) -> _Point:
        return self._points[-1]

    def to_travel(self, level: float, number: int) -> Iterator[Step]:
        smallest = _SMALLEST_INCREMENT * min(self._structure.yield_travel, abs(level - self._here.travel))
        while True:
            remaining = level - self._here.travel
            pieces = max(int(np.ceil(abs(remaining) / self._increment() - 1e-6)), 1)
            travel = level if pieces == 1 else self._here.travel + remaining / pieces
            if self.search and abs(travel - self._here.travel) > 1.001 * (longest := self.search.longest()):
                pieces, travel = 2, self._here.travel + np.sign(remaining) * longest
            trial = self._attempt(Target("travel", travel), travel)
            if trial is None:
                self._cut_back(abs(travel - self._here.travel), smallest)
                if self._snaps_back():
                    yield from self._follow_snap_back(level)
                continue
            if step := self._offer(trial, number if pieces == 1 else None):
                yield step
                if pieces == 1:
                    return

    def go_on(self, sense: float) -> None:
        """Past the last level to the plastic load, for the search alone."""
        with suppress(Stopped):
            for increment in self.search.beyond() if self.search else ():
                for _ in self.to_travel(self._here.travel + sense * increment, 0):
                    pass

    def _snaps_back(self) -> bool:
        """Whether short increments fail on a falling branch, as they do where the path turns back."""
        before, here = self._points[-2:][0], self._here
        falling = abs(here.force) < abs(before.force) and abs(here.travel) > abs(before.travel)
        return self._structure.large_deformation and falling and self._cutbacks_to_level > 2

    def _follow_snap_back(self, level: float) -> Iterator[Step]:
        """Advance along the path itself (Riks), with the travel free, until it heads for `level` again."""
        turn, share = self._here.travel, 1.0
        sense = np.sign(level - turn)
        for _ in range(_MOST_PATH_INCREMENTS):
            before, here = self._points[-2:]
            heading = here.u - before.u
            u, q = here.u + share * heading, here.q + share * (here.q - before.q)
            u += share * (share + 1) * self._newton.bend(heading)
            trial = self._equilibrium(Target("path", float(np.vdot(heading, u)), heading=heading), u, q)
            if (
                trial is None
                or sense * (trial.load.travel - level) > 0
                or self._force(trial) * here.force <= 0
            ):
                self._cutbacks, share = self._cutbacks + 1, share / 2
                if self._cutbacks > 8:
                    break
                continue
            share = 1.5 if self._newton.factorisations < 7 else 1.0
            yield from filter(None, [self._offer(trial, None, binding=True)])
            if self._stable and sense * (self._here.travel - max(turn, here.travel, key=abs)) > 0:
                self._allowed, self._cutbacks_to_level = abs(self._here.travel - here.travel), 0
                return
        raise self._lost(
            f"past the peak, the path turns back at {turn:.4g} mm of travel (a real beam snaps there)"
        )

    def to_force(self, level: float, number: int) -> Iterator[Step]:
        """Advance by travel until the force is within reach, so that a plateau cannot throw the solver."""
        structure = self._structure
        sense = 1.0 if level >= self._here.force else -1.0
        best = self._here.force
        while True:
            here = self._here
            reach = min(
                self._allowed, self._increment(), max(structure.yield_travel / 2, abs(here.travel) / 5)
            )
            travel = self._travel_for(level, sense)
            if travel is None and self._retry < np.inf:
                travel = here.travel + sense * np.inf
            trial = None
            if travel is not None and abs(travel - here.travel) > reach:
                trial = self._attempt(
                    Target("travel", here.travel + sense * reach), here.travel + sense * reach
                )
                if trial is not None and sense * (self._force(trial) - level) < 0:
                    if step := self._offer(trial, None):
                        yield step
                        best = sense * max(sense * best, sense * self._here.force)
                        self._check_limit(level, best, here)
                    continue
            if trial is not None or travel is None or abs(travel - here.travel) <= reach:
                trial = self._reach_force(level, travel, trial, 2 * reach)
            if trial is not None:
                if step := self._offer(trial, number):
                    yield step
                    return
                continue
            self._cut_back(
                min(reach, abs((travel or np.inf) - here.travel)), _SMALLEST_INCREMENT * self._scale()
            )

    def _scale(self) -> float:
        return min(self._structure.yield_travel, self._structure.longest_travel / 100)

    def _travel_for(self, level: float, sense: float) -> float | None:
        """Where the last increment's stiffness would reach a force; None where that tells nothing."""
        here, before = self._here, self._points[-2:][0]
        if sense * (here.travel - before.travel) <= 0:
            return here.travel + sense * np.inf if self._cutbacks else None
        stiffness = (here.force - before.force) / (here.travel - before.travel)
        return here.travel + ((level - here.force) / stiffness if stiffness > 0 else sense * np.inf)

    def _reach_force(
        self, level: float, travel: float | None, beyond: Trial | None, reach: float
    ) -> Trial | None:
        here = self._here
        if beyond is not None:
            share = (level - here.force) / (self._force(beyond) - here.force)
            travel = here.travel + share * (beyond.load.travel - here.travel)
        target = Target("force", level / self._structure.copies, (here.travel - reach, here.travel + reach))
        return self._attempt(target, here.travel if travel is None else travel)

    def _check_limit(self, level: float, best: float, before: _Point) -> None:
        structure, here = self._structure, self._here
        hardens = any(np.ptp(steel.flow.table[1]) for steel in structure.steels.materials)
        level_off = abs(here.force - before.force) < 2e-3 * abs(
            best * (here.travel - before.travel) / here.travel
        )
        if abs(here.force) < 0.98 * abs(best) and level * best > 0 and abs(level) > abs(best):
            rolls = structure.large_deformation and structure.loading.supports
            cause = "then falls, so that the beam would slip off its rollers," if rolls else "then falls"
        elif level_off and not hardens:
            cause = "has levelled off"
        elif abs(here.travel) > structure.longest_travel:
            cause = "is still short"
        else:
            return
        raise Stopped(
            f"the beam does not carry {level / 1e3:.4g} kN: the force reaches {best / 1e3:.4g} kN and "
            f"{cause} at {here.travel:.4g} mm of travel. Give `travel` instead of `force` to follow it past "
            "its limit load"
        )

    def _increment(self) -> float:
        """Large deformation needs short increments, or the solver may step over a buckle.

        An imperfect beam's buckles grow gradually, so its increments may grow with the way it has come.
        Not so where walls fold: their strain keeps changing direction, and long increments lose force.
        """
        structure = self._structure
        longest = structure.longest_travel / 40 if structure.large_deformation else np.inf
        if structure.gradual:
            longest = max(longest, min(self._furthest / 4, 5 * longest))
        return min(self._allowed, self._retry, longest)

    def _start(self, travel: float) -> tuple[Floats, Floats]:
        """A guess on the path through a known equilibrium; without one, the first iteration is elastic."""
        here = self._here
        if (other := self._guide(travel)) is None:
            return here.u, here.q
        share = (travel - here.travel) / (other.travel - here.travel)
        u = here.u + share * (other.u - here.u)
        if self._structure.large_deformation:
            u += share * (share - 1) * self._newton.bend(other.u - here.u)
        elif abs(share + 1) < 0.01:
            u += self._trend()
        return u, here.q + share * (other.q - here.q)

    def _guide(self, travel: float) -> _Point | None:
        """The nearest refused point from `travel` on, or else the last one far enough back, since a turn."""
        start, way = self._here.travel, travel - self._here.travel
        if not way:
            return None
        for ahead in reversed(self._refused):
            if (ahead.travel - start) / way > 0.999:
                return ahead
        for behind in reversed(self._points[:-1]):
            if not 0 < (back := (start - behind.travel) / way) < 0.1:
                return behind if back > 0 else None
        return None

    def _trend(self) -> Floats | float:
        """The change from one even increment to the next, once it has become steady."""
        travels = np.diff([point.travel for point in self._points])
        if len(travels) < 3 or np.ptp(travels) > 0.01 * abs(travels[0]):
            return 0.0
        earlier, later = np.diff([point.u for point in self._points], n=2, axis=0)
        steady = np.linalg.norm(later - earlier) < np.linalg.norm(earlier)
        return later * min(np.vdot(earlier, later) / np.vdot(earlier, earlier), 1.0) if steady else 0.0

    def _equilibrium(self, target: Target, u: Floats, q: Floats) -> Trial | None:
        structure = self._structure
        for _ in range(_MOST_PASSES):
            loading = structure.loading.following(u) if structure.large_deformation else structure.loading
            try:
                with solver_threads():
                    trial = self._newton.solve(Increment(structure, self._state, loading, target), u, q)
            except Diverged:
                return None
            # Rollers meet the beam as it was expected to lie. After a poor guess, as at a turn, try again.
            rolls = structure.large_deformation and trial.load.by_rollers
            if not (rolls and np.abs(trial.u - u).max() > _POOR_GUESS * np.ptp(structure.grid.points[:, 0])):
                break
            u, q = trial.u, trial.q
        loading.check_rollers(trial.load, self._newton.noise(trial))
        return trial

    def _attempt(self, target: Target, travel: float) -> Trial | None:
        trial = self._equilibrium(target, *self._start(travel))
        if self._stable and not self._newton.stable and self._cutbacks < 3:
            return None  # a long increment may have jumped to another branch; shorter ones will tell
        return trial

    def _cut_back(self, failed: float, smallest: float) -> None:
        self._refused.clear()
        self._cutbacks += 1
        self._cutbacks_to_level += 1
        self._allowed = min(failed, self._structure.longest_travel) / 2
        if self._allowed <= smallest or self._cutbacks > 20 or self._cutbacks_to_level > _MOST_CUTBACKS:
            raise self._lost(f"even increments of {failed:.2g} mm fail")

    def _lost(self, cause: str) -> Stopped:
        return Stopped(
            f"no equilibrium was found beyond {self._here.travel:.4g} mm of travel and "
            f"{self._here.force / 1e3:.4g} kN: {cause}. Check the last step, and try a shorter `travel`, "
            "a finer mesh or stiffeners"
        )

    def _force(self, trial: Trial) -> float:
        return float(trial.load.forces[0]) * self._structure.copies

    def _offer(self, trial: Trial, number: int | None, binding: bool = False) -> Step | None:
        """Commit an equilibrium, unless the search wants a shorter increment first."""
        newton, state = self._newton, trial.response.new_state()
        step = Step(
            number=number,
            travel=self._reported.travel(trial.u, trial.q),
            force=self._force(trial),
            deflection=float(np.vdot(self._structure.deflection_gauge, trial.u)),
            displacement=trial.u,
            stress=trial.response.cauchy_stress().reshape(-1, 8, 6),
            plastic_strain=state.accumulated.reshape(-1, 8),
            flow_stress=state.strength.reshape(-1, 8),
            external_force=trial.external,
            iterations=newton.iterations,
            cutbacks=self._cutbacks,
            residual=newton.residual,
            stable=newton.stable,
            by_rollers=trial.load.by_rollers,
        )
        point = _Point(trial.u, trial.q, trial.load.travel, step.force)
        if self.search and (share := self.search.offer(step, binding)):
            self._retry = share * abs(trial.load.travel - self._here.travel)
            self._refused.append(point)
            return None
        way = point.travel - self._here.travel
        self._refused = [other for other in self._refused if (other.travel - point.travel) * way > 0]
        self._state, self._trial, self._retry = state, trial, np.inf
        self._points = [*self._points[-3:], point]
        self._furthest = max(self._furthest, abs(trial.load.travel))
        if not self._cutbacks and newton.factorisations < 6:
            self._allowed *= 1.5
        newton.settle(trial)
        self._cutbacks = 0
        self._stable = newton.stable
        if number is not None:
            self._cutbacks_to_level = 0
        return step
