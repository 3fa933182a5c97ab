"""A study whose variants are tests: predicted over measured for each, and its mean and scatter."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.messages.finding import Finding, warning
from fem.messages.numbers import counted, percent
from fem.messages.phrase import Phrase, Words, capitalised, listed
from meshes.errors import InputError
from postprocess.assess.comparison.moments import moment_curve
from postprocess.assess.comparison.run import RunCurves
from postprocess.assess.comparison.score import FALLEN, LoadCurve, Pair, Score, score
from postprocess.assess.comparison.zero import align
from postprocess.assess.run.figures import NAMES
from postprocess.assess.sweep.outcome import Trace
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.store.measurement import Measurement
from postprocess.store.sweep_record import Specimen

FIGURES: dict[str, Callable[[Score], Sequence[Pair | None]]] = {
    "peak": lambda each: [each.peak],
    "rotation_at_peak": lambda each: [each.at_peak],
    "falling_branch": lambda each: [each.falling],
    "turning_points": lambda each: each.turns,
}


@dataclass(frozen=True, eq=False)
class Prediction:
    """One test. `curves` are those of the models with a step, and `scores` those of all in the case."""

    specimen: Specimen
    variant: Variant
    test: LoadCurve
    curves: dict[str, LoadCurve]
    scores: dict[str, Score]

    @property
    def name(self) -> str:
        return self.specimen.name

    def remarks(self, model: str) -> list[str]:
        """In a word each, what sets the test or the model's run apart."""
        own = self.scores[model]
        ended = "stopped" if self.variant.outcome else self.variant.status
        words = {"flagged": self.specimen.flag, "no peak": own.peak and not own.at_peak, ended: own.short}
        return [word for word, holds in words.items() if holds]


@dataclass(frozen=True)
class Scatter:
    """Predicted over measured for one figure. Of `count` values, the runs did not reach those `missing`.

    `programme` is None for all tests together.
    """

    model: str
    programme: str | None
    figure: str
    ratios: tuple[float, ...]
    count: int

    @property
    def missing(self) -> int:
        return self.count - len(self.ratios)

    @property
    def mean(self) -> float | None:
        return statistics.fmean(self.ratios) if self.ratios else None

    @property
    def cov(self) -> float | None:
        """The sample's standard deviation over its mean."""
        return statistics.stdev(self.ratios) / abs(self.mean) if len(self.ratios) > 1 and self.mean else None

    @property
    def least(self) -> float | None:
        return min(self.ratios, default=None)

    @property
    def most(self) -> float | None:
        return max(self.ratios, default=None)


@dataclass(frozen=True, eq=False)
class Validation:
    """The assessment of a study that has specimens."""

    sweep: Sweep

    @cached_property
    def predictions(self) -> list[Prediction]:
        pairs = zip(self.sweep.record.specimens, self.sweep.variants, strict=True)
        return [_predicted(specimen, variant, self.sweep) for specimen, variant in pairs]

    @property
    def models(self) -> list[str]:
        return [model for model in NAMES if any(model in each.scores for each in self.predictions)]

    @cached_property
    def scatters(self) -> list[Scatter]:
        """Of the tests without a flag: all together and, if there are several, each programme."""
        sound = [each for each in self.predictions if not each.specimen.flag]
        programmes = list(dict.fromkeys(each.specimen.programme for each in sound))
        found = []
        for model in self.models:
            for programme in (None, *programmes * (len(programmes) > 1)):
                own = (each for each in sound if programme in (None, each.specimen.programme))
                scores = [each.scores[model] for each in own if model in each.scores]
                for figure, read in FIGURES.items():
                    if pairs := [pair for each in scores for pair in read(each) if pair]:
                        ratios = tuple(pair.ratio for pair in pairs if pair.ratio is not None)
                        found.append(Scatter(model, programme, figure, ratios, len(pairs)))
        return found

    @property
    def standing(self) -> str:
        flagged = sum(bool(each.specimen.flag) for each in self.predictions)
        done = sum(each.variant.status == "complete" for each in self.predictions)
        kept_out = f"; {flagged} flagged, and kept out of the statistics" if flagged else ""
        return f"{counted(len(self.predictions), 'test')}, {done} followed to the end{kept_out}"

    @property
    def findings(self) -> list[Finding]:
        """The leading model's figures over all tests."""
        own = (s for s in self.scatters if s.model == self.models[0] and s.programme is None and s.ratios)
        return [Finding(scatter.figure.replace("_", "-"), _sentence(scatter)) for scatter in own]

    @property
    def warnings(self) -> list[Finding]:
        """Each run that did not follow its test to the end, and what that does to the statistics."""
        return [warning("unfinished", text) for each in self.predictions for text in _shortfalls(each)]


def _predicted(specimen: Specimen, variant: Variant, sweep: Sweep) -> Prediction:
    test, traces = LoadCurve(np.array(specimen.deformation), np.array(specimen.load)), sweep.traces(variant)
    outcome, curves = variant.outcome, {}
    for model, trace in traces.items():
        assert outcome
        deflection = np.subtract(trace.deflection, trace.at_rest)
        if specimen.chord:
            second_order = outcome.large_deformation and model != "hand"
            curves[model] = moment_curve(specimen.chord, trace.force, trace.travel, deflection, second_order)
        else:
            moved = trace.travel if specimen.is_travel else deflection
            curves[model] = LoadCurve(np.r_[0.0, moved], np.r_[0.0, trace.force]).forwards()
    if outcome and curves and not specimen.chord:
        model = next(iter(curves))
        test = _zeroed(specimen, model, curves[model], traces[model], outcome.hand.F_el)
    elif not specimen.corrections.keep_signs:
        test = test.forwards()
    scores = {model: score(test, curves.get(model)) for model in specimen.models}
    return Prediction(specimen, variant, test, curves, scores)


def _zeroed(specimen: Specimen, model: str, curve: LoadCurve, trace: Trace, yield_force: float) -> LoadCurve:
    """A log of force and deflection gets the corrections that `compare` makes."""
    force, deflection = np.array(specimen.load), np.array(specimen.deformation)
    log = Measurement(specimen.name, force, deflection, corrections=specimen.corrections)
    sign = float(np.sign(trace.force[0])) or 1.0
    try:
        test = align(
            log, RunCurves(model, sign, curve.load, curve.deformation, {}, {}, {}, (0, 0), yield_force)
        )
    except InputError:  # the force never rises above zero
        return LoadCurve(deflection, force).forwards()
    assert test.deflection
    return LoadCurve(test.deflection.values, test.force)


def _sentence(scatter: Scatter) -> str:
    subject = {
        "peak": "peak",
        "rotation_at_peak": "rotation at the peak",
        "falling_branch": f"load where the test has fallen to {100 * FALLEN:.0f} % of its peak",
        "turning_points": "load at the turning points",
    }[scatter.figure]
    count = counted(scatter.count, "point" if scatter.figure == "turning_points" else "test")
    count = f"{len(scatter.ratios)} of {count}" if scatter.missing else count
    text = f"The {NAMES[scatter.model]}'s {subject} is {scatter.mean:.3f} times the measured one"
    if scatter.cov is None:
        return f"{text} ({count})."
    spread = f"{scatter.least:.2f} to {scatter.most:.2f}, coefficient of variation {percent(scatter.cov)}"
    return f"{text} on average ({count}: {spread})."


def _shortfalls(each: Prediction) -> Iterator[Words]:
    variant = each.variant
    if not variant.outcome:
        cause = variant.reason or "it has not been run yet; the same command resumes"
        yield Phrase(
            "{each} has no prediction, and is missing from the statistics: {cause}",
            each=each.name,
            cause=cause,
        )
        return
    for model, own in each.scores.items():
        if not own.short:
            continue
        lacks = [name.replace("_", " ") for name, read in FIGURES.items() if _lacks(read(own))]
        effects = []
        if own.at_least or (own.peak and own.peak.ratio and not own.at_peak):
            effects.append("its peak counts as far as it got")
        if lacks:
            effects.append(f"the statistics lack its {listed(lacks)}")
        effect = f", so {listed(effects)}" if effects else ", but has every figure"
        cause = (
            " " + capitalised(variant.reason) if variant.message and model == each.specimen.models[0] else ""
        )
        yield Phrase(
            "{each}: the {model} ends before the test does{effect}.{cause}",
            each=each.name,
            model=NAMES[model],
            effect=effect,
            cause=cause,
        )


def _lacks(pairs: Sequence[Pair | None]) -> bool:
    return any(pair and pair.predicted is None for pair in pairs)
