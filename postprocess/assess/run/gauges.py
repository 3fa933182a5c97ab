"""What the gauges read in each model and in the test, and whether they differ by more than the mesh errs."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields

import numpy as np

from fem.messages.finding import Finding
from fem.messages.numbers import number, percent
from fem.messages.phrase import Phrase, Words, joined, kN, listed, mm
from meshes.arrays import Floats
from postprocess.assess.comparison.result import Comparison, Gap
from postprocess.assess.comparison.run import RunCurves, run_curves
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.states import State, States, models_at


@dataclass(frozen=True)
class Reading:
    """One gauge in one model at one moment, as in `GaugeHistory`. What is not known is NaN."""

    strain: float
    normal_stress: float
    equivalent_stress: float
    plastic_strain: float
    strain_error: float
    stress_error: float


@dataclass(frozen=True)
class Readings:
    """The gauges at one moment: each model's `computed` readings by gauge, and the `measured` strains."""

    label: Words
    computed: Mapping[str, Mapping[str, Reading]]
    measured: Mapping[str, float]


def _computed(run: Figures, model: str, pick: Callable[[Floats, float], float]) -> dict[str, Reading]:
    """`pick` takes one value from those of the steps and that of the beam at rest."""
    unloaded, found = math.nan if run.inputs.problem.constant else 0.0, {}
    for gauge in run.inputs.gauges:
        history, at_rest = run.gauge(gauge.name, model), {"strain": run.at_rest(model).strain_of(gauge.name)}
        found[gauge.name] = Reading(
            *(pick(getattr(history, part.name), at_rest.get(part.name, unloaded)) for part in fields(Reading))
        )
    return found


def at_state(run: Figures, state: State, comparison: Comparison | None = None) -> Readings:
    """The test counts where it went through this state on its first loading."""
    step, measured = state.step, {}
    computed = {m: _computed(run, m, lambda values, _: float(values[step - 1])) for m in models_at(run, step)}
    for gauge in run.inputs.gauges:
        if comparison and (strain := comparison.reading_at(gauge.name, step)) is not None:
            measured[gauge.name] = strain + run.at_rest().strain_of(gauge.name)
    return Readings(state.label, computed, measured)


def at_measurement(run: Figures, comparison: Comparison | None) -> Iterator[Readings]:
    """Where the test's elastic readings end, at equal force; then where the rest do, at equal deflection."""
    if comparison is None:
        return
    for elastic in (True, False):
        gaps = {g.name: gap for g in comparison.gauges if (gap := g.elastic if elastic else g.plastic)}
        if not gaps:
            continue
        level, sign = max(float(gap.at.max()) for gap in gaps.values()), comparison.run.sign
        computed = {}
        for model in (model for model in run.capacities if run.curves[model].force.any()):
            own = comparison.run if model == comparison.model else None
            own = own or run_curves(run, model, comparison.measurement.is_travel)
            if not elastic or level <= 1.001 * own.elastic_limit:
                computed[model] = _computed(run, model, _interpolation(own, level, elastic))
        measured = {name: _read_at(gap, level) + run.at_rest().strain_of(name) for name, gap in gaps.items()}
        if elastic:
            label = "At the measured force of " + kN(sign * level)
        else:
            label = Phrase("At the measured {name} of {size}", name=_moved(comparison), size=mm(sign * level))
        yield Readings(label, computed, measured)


def _moved(comparison: Comparison) -> str:
    return "travel" if comparison.measurement.is_travel else "deflection"


def _interpolation(curves: RunCurves, level: float, by_force: bool) -> Callable[[Floats, float], float]:
    read = curves.at_force if by_force else curves.at_deflection
    return lambda values, at_rest: float(read(np.r_[at_rest, values], np.array([level]))[0])


def _read_at(gap: Gap, level: float) -> float:
    order = gap.at.argsort()
    return float(np.interp(level, gap.at[order], gap.measured[order], left=math.nan, right=math.nan))


@dataclass(frozen=True)
class _Difference:
    """Between the solid and the fibre model at one gauge. `share` is of the reading or the yield strain."""

    share: float
    gauge: str
    solid: Reading
    fibre: Reading

    @property
    def real(self) -> bool:
        return abs(self.fibre.strain - self.solid.strain) > self.solid.strain_error


def solid_against_fibre(run: Figures, states: States) -> Iterator[Finding]:
    """How far beam theory is from the solid, where that is more than the solid's mesh can account for."""
    found = {
        state: differences
        for state in filter(None, (states.elastic, states.loaded))
        if (differences := _differences(run, state))
    }
    if not found:
        return
    real = {state: some for state, each in found.items() if (some := [d for d in each if d.real])}
    widest = {state: max(real.get(state, each), key=lambda d: d.share) for state, each in found.items()}
    when = {state: "while elastic" if state is states.elastic else f"at step {state.step}" for state in found}
    sizes = {state: f"{percent(each.share)} {when[state]}" for state, each in widest.items()}
    text = [_detail(state, each) for state, each in widest.items()]
    if real:
        missed = listed([sizes[state] for state in real])
        headline = f"At the gauges, the fibre model misses the solid by up to {missed}."
    elif any(math.isnan(d.solid.strain_error) for each in found.values() for d in each):
        headline = (
            f"At the gauges, the solid and the fibre model differ by up to {listed([*sizes.values()])}."
        )
        text.append("The error of the solid's mesh is not known, so either model may be the cause.")
    else:
        headline = "At the gauges, the solid and the fibre model agree within the error of the solid's mesh."
    text.append("A difference counts over the solid's reading or the yield strain, whichever is larger.")
    if singular := run.record.singular_gauges:
        text.append(
            f"No mesh converges at {listed([f'“{name}”' for name in singular], 4)}; that is left out."
        )
    yield Finding("gauges", headline, joined(" ", text))


def _differences(run: Figures, state: State) -> list[_Difference]:
    computed, found = at_state(run, state).computed, []
    for name, solid in computed["solid"].items() if {"solid", "fibre"} <= computed.keys() else ():
        fibre = computed["fibre"][name]
        share = abs(fibre.strain - solid.strain) / max(abs(solid.strain), run.strain_floor)
        if name not in run.record.singular_gauges and math.isfinite(share):
            found.append(_Difference(share, name, solid, fibre))
    return found


def _detail(state: State, difference: _Difference) -> Words:
    solid, known = difference.solid, math.isfinite(difference.solid.strain_error)
    return Phrase(
        "At step {step} ({force}), “{name}” reads {solid}{error} µm/m in the solid and {fibre} in the fibre "
        "model{within}.",
        step=state.step,
        force=kN(state.force),
        name=difference.gauge,
        solid=number(1e6 * solid.strain, 0),
        error=f" ± {math.ceil(round(1e6 * solid.strain_error, 3))}" if known else "",
        fibre=number(1e6 * difference.fibre.strain, 0),
        within=", which is within that error" if known and not difference.real else "",
    )
