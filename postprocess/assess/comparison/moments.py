"""A log of moment over chord rotation, laid over a run (Nmm, rad)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.beam.hand import resistance
from fem.messages.finding import Finding, Remarked, jotted, warning
from fem.messages.numbers import against, significant
from fem.messages.phrase import Phrase, Words, given, kNm
from postprocess.assess.comparison.chord import chord_of
from postprocess.assess.comparison.run import chosen_model
from postprocess.assess.comparison.score import FALLEN, LoadCurve, Pair, Score, score
from postprocess.store.measurement import Chord, Measurement
from postprocess.store.run import StoredRun
from postprocess.writing.names import plain


@dataclass(frozen=True, eq=False)
class MomentComparison(Remarked):
    """`test` and `run` are positive on their first leg."""

    title: str
    model: str
    measurement: Measurement
    test: LoadCurve
    run: LoadCurve
    score: Score
    remarks: tuple[Finding, ...]

    @property
    def sentences(self) -> tuple[Words, ...]:
        return tuple(_findings(self.score, f"the {self.model} model"))

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(map(str, self.sentences))

    def summary(self) -> dict[str, Any]:
        """The figures for JSON. A ratio is the run's figure over the measured one."""
        return {
            "measurement": self.measurement.label,
            "credit": self.measurement.credit,
            "model": self.model,
            "peak_kNm": _figures(self.score.peak, 1e-6),
            "rotation_at_peak_rad": _figures(self.score.at_peak, 1.0),
            "falling_branch_kNm": _figures(self.score.falling, 1e-6),
            "turning_points_kNm": [_figures(turn, 1e-6) for turn in self.score.turns],
            "findings": list(self.findings),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def _figures(pair: Pair | None, factor: float) -> dict[str, float | None] | None:
    if pair is None:
        return None
    measured, run = pair.measured * factor, pair.predicted and pair.predicted * factor
    return plain({"measured": measured, "run": run, "ratio": pair.ratio, "at_rad": pair.at})


def measured_curve(measurement: Measurement) -> LoadCurve:
    """Moment over rotation, forwards unless the signs are to be kept."""
    assert measurement.rotation is not None and measurement.moment is not None
    curve = LoadCurve(measurement.rotation, measurement.moment)
    return curve if measurement.corrections.keep_signs else curve.forwards()


def moment_curve(
    chord: Chord, force: ArrayLike, travel: ArrayLike, deflection: ArrayLike, second_order: bool
) -> LoadCurve:
    """From the steps of a run, counted from the constant loads. First-order equilibrium has no N·Δ."""
    force, offset = np.r_[0.0, force], np.r_[0.0, travel if chord.by_travel else deflection]
    compression = (chord.compression + chord.compression_per_force * force) * second_order
    sense = float(np.sign(force[1] * offset[1])) or 1.0  # a moment may lift the beam
    return LoadCurve(offset / chord.length, force * chord.lever + sense * compression * offset).forwards()


def compare_moments(result: StoredRun, measurement: Measurement, model: str | None) -> MomentComparison:
    model, inputs = chosen_model(result, model), result.inputs
    chord = chord_of(resistance(inputs.shape, inputs.material).statics(inputs.problem, True), measurement)
    curve, second_order = result.curves[model], inputs.options.large_deformation and model != "hand"
    deflection = curve.deflection - result.at_rest(model).deflection
    test, run = (
        measured_curve(measurement),
        moment_curve(chord, curve.force, curve.travel, deflection, second_order),
    )
    scored, warnings = score(test, run), list(measurement.warnings)
    if measurement.flag:
        warnings.append(f"The test is flagged: {measurement.flag}")
    if scored.short:
        warnings.append(
            "The run does not follow the whole test, and the rest is not compared. A case with this log as "
            "its [measurement], and no travel of its own, takes the test's path."
        )
    if chord.compression and not inputs.options.large_deformation:
        warnings.append("The run leaves out N·Δ; set analysis.large_deformation = true.")
    share = ", plus N·Δ" if second_order and (chord.compression or chord.compression_per_force) else ""
    moved = "travel" if chord.by_travel else "deflection"
    how = Phrase(
        "The run's rotation is the {moved} over {length}, and its moment the force times {lever}{share}.",
        moved=moved,
        length=given(chord.length),
        lever=given(chord.lever),
        share=share,
    )
    remarks = (
        *map(jotted, measurement.notes),
        jotted(how),
        *(warning("measurement", text) for text in warnings),
    )
    return MomentComparison(result.title, model, measurement, test, run, scored, remarks)


def _findings(scored: Score, run: str) -> Iterator[Words]:
    def gives(pair: Pair) -> Words:
        if pair.predicted is None:
            return f"{run} does not get there"
        return Phrase(
            "{run} gives {predicted}, {against} that",
            run=run,
            predicted=kNm(pair.predicted),
            against=against(pair.predicted, pair.measured),
        )

    def rad(rotation: float | None) -> str:
        return f"{significant(rotation or 0.0)} rad"

    if (peak := scored.peak) and scored.at_peak:
        yield Phrase("The test peaks at {measured}; {gives}.", measured=kNm(peak.measured), gives=gives(peak))
        yield f"The peak lies at {rad(peak.at)} in the test, and at {rad(scored.at_peak.predicted)} in {run}."
    elif peak:
        where = " where it ends" if scored.short else ""
        yield Phrase(
            "The test ends still rising, with {measured}; {gives}{where}.",
            measured=kNm(peak.measured),
            gives=gives(peak),
            where=where,
        )
    if falling := scored.falling:
        yield Phrase(
            "At {rad} the test is down to {fallen:.0f} % of its peak; {gives}.",
            rad=rad(falling.at),
            fallen=100 * FALLEN,
            gives=gives(falling),
        )
    if ratios := [turn.ratio for turn in scored.turns if turn.ratio is not None]:
        yield (
            f"At {len(ratios)} of {len(scored.turns)} turning points {run} gives {min(ratios):.2f} to "
            f"{max(ratios):.2f} times the measured moment, and {np.mean(ratios):.2f} times on average."
        )
