"""One increment after the other: try it, and commit its state only if it converges."""

from dataclasses import replace

import numpy as np

from fem.key_loads import KeyLoadSearch
from fem.linalg.threads import solver_threads
from fem.materials.von_mises import PlasticState
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import Stopped
from fem.solid.solver.newton import Diverged, Increment, Newton, Target, Trial
from fem.solid.solver.predictor import PathPoint, Predictor
from fem.solid.solver.step import Step
from fem.solid.solver.step_size import StepSize
from fem.solid.solver.structure import Structure
from meshes.arrays import Floats

_MOST_PASSES, _POOR_GUESS = 4, 5e-4  # the latter of the length modelled


class Stepper:
    """Holds the committed state. Travel control and force control choose its increments.

    It starts where a `preloaded` one has put on the constant loads. `by_work` steers by the displacement on
    which the force works, and only reports the loading's own travel. A `search` may refuse an increment.
    """

    def __init__(
        self, structure: Structure, preloaded: "Stepper | None" = None, by_work: bool = False
    ) -> None:
        self._state: PlasticState = preloaded._state if preloaded else structure.initial_state
        self._trial: Trial | None = preloaded._trial if preloaded else None
        u = preloaded.here.u if preloaded else np.zeros_like(structure.grid.points)
        placed = [q for _, q in preloaded.structure.loading.each(preloaded.here.q)] if preloaded else []
        self._reported, q = structure.loading.starting(u, placed)
        loading = structure.loading.by_work().starting(u, placed)[0] if by_work else self._reported
        self.structure: Structure = replace(structure, loading=loading)
        self._newton = Newton(self.structure, self._trial)
        bend = self._newton.bend if structure.large_deformation else None
        self.predictor: Predictor = Predictor(PathPoint(u, q, 0.0, 0.0), bend)
        self.size = StepSize(structure)
        self.stable = True
        self.search: KeyLoadSearch[Step] | None = None

    @property
    def here(self) -> PathPoint:
        return self.predictor.here

    @property
    def factorisations(self) -> int:
        """Those spent since the last increment was committed."""
        return self._newton.factorisations

    def equilibrium(self, target: Target, u: Floats, q: Floats) -> Trial | None:
        structure = self.structure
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

    def attempt(self, target: Target, travel: float) -> Trial | None:
        trial = self.equilibrium(target, *self.predictor.at_travel(travel))
        if self.stable and not self._newton.stable and self.size.cutbacks < 3:
            return None  # a long increment may have jumped to another branch; shorter ones will tell
        return trial

    def cut_back(self, failed: float, smallest: float) -> None:
        """Raises `Stopped` where no shorter increment will help."""
        self.predictor.forget_ahead()
        if not self.size.cut_back(failed, smallest):
            raise self.lost(Phrase("even increments of {length} fail", length=Quantity(failed, "mm", ".2g")))

    def lost(self, cause: Words) -> Stopped:
        return Stopped(
            Phrase(
                "no equilibrium was found beyond {travel} of travel and {force}: {cause}. Check the last "
                "step, and try a shorter `travel`, a finer mesh or stiffeners",
                travel=Quantity(self.here.travel, "mm", ".4g"),
                force=Quantity(self.here.force, "kN", ".4g"),
                cause=cause,
            )
        )

    def force(self, trial: Trial) -> float:
        return float(trial.load.forces[0]) * self.structure.copies

    def offer(self, trial: Trial, number: int | None, binding: bool = False) -> Step | None:
        """Commit an equilibrium, unless the search wants a shorter increment first."""
        newton, state = self._newton, trial.response.new_state()
        step = Step(
            number=number,
            travel=self._reported.travel(trial.u, trial.q),
            force=self.force(trial),
            deflection=float(np.vdot(self.structure.deflection_gauge, trial.u)),
            displacement=trial.u,
            stress=trial.response.cauchy_stress().reshape(-1, 8, 6),
            plastic_strain=state.accumulated.reshape(-1, 8),
            flow_stress=state.strength.reshape(-1, 8),
            external_force=trial.external,
            iterations=newton.iterations,
            cutbacks=self.size.cutbacks,
            residual=newton.residual,
            stable=newton.stable,
            by_rollers=trial.load.by_rollers,
        )
        point = PathPoint(trial.u, trial.q, trial.load.travel, step.force)
        if self.search and (share := self.search.offer(step, binding)):
            self.size.asked_for = share * abs(point.travel - self.here.travel)
            self.predictor.remember(point)
            return None
        self._state, self._trial, self.stable = state, trial, newton.stable
        self.predictor.move_to(point)
        self.size.accept(point.travel, easy=newton.factorisations < 6, at_level=number is not None)
        newton.settle(trial)
        return step
