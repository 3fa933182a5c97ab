"""The few steps of a run that its report looks at closely."""

from dataclasses import dataclass

import numpy as np

from fem.messages.phrase import Phrase, Words, kN, mm
from postprocess.assess.capacity import first_leg, forces_carried, has_fallen
from postprocess.assess.run.figures import Figures

NO_FORCE = 2e-3  # of the largest force


@dataclass(frozen=True)
class State:
    """A step of the leading model, in N and mm. `name` says what marks it out."""

    name: str
    step: int
    force: float
    deflection: float

    @property
    def label(self) -> Words:
        return Phrase(
            "{name}: step {step}, {force}, {deflection}",
            name=self.name,
            step=self.step,
            force=kN(self.force),
            deflection=mm(round(self.deflection, 4)),
        )


@dataclass(frozen=True)
class States:
    """`loaded` is the largest travel; the others are None where the run has no such step besides.

    `elastic` is the last step before first yield, `peak` the largest force if the force falls after it, and
    `unloaded` the last step at which the force has come off again.
    """

    loaded: State
    elastic: State | None = None
    peak: State | None = None
    unloaded: State | None = None
    last: State | None = None

    @property
    def all(self) -> list[State]:
        states = (self.elastic, self.peak, self.loaded, self.unloaded, self.last)
        return sorted(filter(None, states), key=lambda state: state.step)


def state_at(run: Figures, step: int, name: str) -> State:
    curve = run.curve
    force = float(curve.force[step - 1])
    off = abs(force) < 1e-6 * np.abs(curve.force).max()
    return State(name, int(step), 0.0 if off else force, float(curve.deflection[step - 1]))


def choose_states(run: Figures) -> States | None:
    """None if the leading model has no step."""
    curve = run.curve
    if not len(curve):
        return None
    force, leg = forces_carried(curve, run.inputs)[0], first_leg(curve, run.inputs)
    loaded = int(np.abs(curve.travel).argmax()) + 1
    taken = {0, loaded}

    def unless_taken(step: int, name: str) -> State | None:
        if step in taken:
            return None
        taken.add(step)
        return state_at(run, step, name)

    peak = unless_taken(*_peak(run)) if has_fallen(*run.loading) else None
    free = (force <= NO_FORCE * force.max()) & (curve.step > leg)
    return States(
        loaded=state_at(run, loaded, "Last step" if loaded == len(curve) else "Largest travel"),
        peak=peak,
        elastic=unless_taken(elastic_steps(run), "Elastic"),
        unloaded=unless_taken(int(curve.step[free].max(initial=0)), "Unloaded"),
        last=unless_taken(0 if free[-1] else len(curve), "Last step"),
    )


def _peak(run: Figures) -> tuple[int, str]:
    """The step with the largest force, and where it lies: the peak itself may fall between two steps."""
    curve, inputs = run.loading
    force, largest = (sizes[: first_leg(curve, inputs)] for sizes in forces_carried(curve, inputs))
    top = int(force.argmax())
    if force[top] >= (1 - 1e-6) * largest.max():
        return int(curve.step[top]), "At the peak"
    return int(curve.step[top]), "After the peak" if largest.argmax() <= top else "Before the peak"


def elastic_steps(run: Figures) -> int:
    """How many steps of the first leg lie before the leading model's first yield."""
    curve, material = run.curve, run.inputs.material
    leg = first_leg(curve, run.inputs)
    first_yield = run.capacities[run.models[0]].first_yield_load or run.hand.F_el
    below = np.abs(curve.force[:leg]) <= first_yield * (1 + 1e-9)
    if not run.inputs.graded:
        below &= curve.strain[:leg] <= material.fy / material.E * (1 + 1e-9)
    return int(np.logical_and.accumulate(below).sum())


def models_at(run: Figures, step: int) -> list[str]:
    """The models that stand at the same level of the load path as the leading one does at this step.

    A model that gave way between two levels has a last step that matches no other model's.
    """
    control = run.inputs.path.control
    scale = np.abs(run.inputs.path.levels()).max()
    levels = {
        model: getattr(curve, control)[step - 1] for model, curve in run.curves.items() if len(curve) >= step
    }
    return [model for model, level in levels.items() if abs(level - levels[run.models[0]]) < 1e-3 * scale]
