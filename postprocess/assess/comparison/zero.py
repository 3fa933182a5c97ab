"""A measurement brought to a run's signs and zero, with a sentence for each change."""

from dataclasses import dataclass, replace

import numpy as np

from fem.coupon.signals import DENSE, line_through, loading_start, running_median, scatter, trend
from fem.messages.phrase import Phrase, Quantity, Words
from meshes.arrays import Floats, Ints, Mask
from meshes.errors import InputError
from postprocess.assess.comparison.curves import direction, elastic_rows, loading_rows, seated, toe_rows
from postprocess.assess.comparison.run import RunCurves
from postprocess.store.measurement import Corrections, Measurement


@dataclass(frozen=True, eq=False)
class Zeroed:
    """One channel after its correction: values = sign·recorded − offset.

    `slope` and `run_slope` are per unit force, over the same elastic readings; None without any.
    """

    values: Floats
    sign: float
    offset: float
    slope: float | None
    run_slope: float | None


@dataclass(frozen=True, eq=False)
class Aligned:
    """Force and deflection positive in the direction of the first load, and the rows of each regime."""

    force: Floats
    deflection: Zeroed | None
    strains: dict[str, Zeroed]
    loading: Mask
    elastic: Ints
    notes: tuple[Words, ...]
    warnings: tuple[Words, ...]


def align(measurement: Measurement, run: RunCurves) -> Aligned:
    """Correct the signs, then move each channel so that its elastic line starts where the run's does."""
    corrections = measurement.corrections
    force, notes, warnings = _zeroed_force(measurement, run)
    deflection, sign = measurement.deflection, 1.0
    if deflection is not None:
        sign = run.sign if corrections.keep_signs else _sign_with_force(force, deflection)
        deflection = sign * deflection
    loading = _loading(force, deflection, run)
    rows = np.flatnonzero(loading)
    if force[rows].max() <= 0:
        raise InputError(
            f"{measurement.label}: the force never rises above zero while the beam is loaded; "
            f"give {measurement.option('tare')} if its zero was not set, "
            f"and check {measurement.option('keep_signs')}"
        )
    if deflection is not None and run.elastic_steps:
        toe = toe_rows(force[rows], deflection[rows], run.elastic_limit)
        if toe:
            notes.append(
                Phrase(
                    "The readings below {force} are seating, and not compared",
                    force=Quantity(force[rows[toe]], "kN", ".3g"),
                )
            )
        rows = rows[toe:]
    response = measurement.channels[0].strain if deflection is None else deflection
    elastic = (
        rows[elastic_rows(force[rows], response[rows], run.elastic_limit)] if run.elastic_steps else rows[:0]
    )
    if len(elastic) and force[elastic].max() < 0.05 * run.elastic_limit < 0.1 * force.max():
        elastic = rows[:0]  # only the readings at rest lie below first yield

    zeroed = None
    if deflection is not None:
        zeroed = replace(_zeroed(deflection, force, elastic, run, run.deflection, corrections), sign=sign)
        name = "travel" if measurement.is_travel else "deflection"
        if sign != run.sign:
            notes.append(f"The sign of the {name} was reversed")
        notes += _offset_note(f"the {name}", zeroed, force, "mm")
    strains = {}
    for channel in measurement.channels:
        own, name = run.strains[channel.gauge], f"gauge {channel.gauge!r}"
        sign = 1.0 if corrections.keep_signs else _strain_sign(force, channel.strain, run, own)
        strain = replace(_zeroed(sign * channel.strain, force, elastic, run, own, corrections), sign=sign)
        strains[channel.gauge] = strain
        notes += _offset_note(name, strain, force, "µm/m")
        if sign < 0:
            warnings.append(
                f"The sign of {name} was reversed to match the run. That is right if it is wired the other "
                "way round, but hides a gauge on the other side of the neutral axis; "
                f"see {measurement.option('keep_signs')}."
            )
    return Aligned(force, zeroed, strains, loading, elastic, tuple(notes), tuple(warnings))


def _loading(force: Floats, deflection: Floats | None, run: RunCurves) -> Mask:
    """The first loading, from where the transducer has settled."""
    start = 0
    if deflection is not None and run.elastic_steps:
        known = np.flatnonzero(np.isfinite(deflection))
        slack = 0.02 * float(run.at_force(run.deflection, np.array([run.elastic_limit]))[0])
        start = known[loading_start(force[known], deflection[known], slack)]
    loading = np.zeros(len(force), bool)
    loading[start:] = loading_rows(force[start:], None if deflection is None else deflection[start:])
    return loading


def _zeroed_force(measurement: Measurement, run: RunCurves) -> tuple[Floats, list[Words], list[Words]]:
    """A force at rest is an offset if it opposes the load or the log ends on it."""
    force, corrections = measurement.force, measurement.corrections
    sign = run.sign if corrections.keep_signs else direction(force)
    notes: list[Words] = ["The sign of the force was reversed"] if sign != run.sign else []
    force = sign * force
    band = max(5 * scatter(force), 0.002 * float(np.ptp(force)))
    resting = max(1, int(np.argmax(np.abs(force - force[0]) > band)))
    start = float(np.median(force[:resting]))
    level = running_median(force)
    returns = len(force) > 2 and abs(level[-1] - start) <= band and level.min() >= start - 2 * band
    shown = Quantity(start, "kN", ".4g")
    if abs(start) <= band and not corrections.tare:
        return force, notes, []
    if corrections.tare or (not corrections.keep_offsets and start < 0 < force.max()):
        return (
            force - start,
            [*notes, Phrase("The force at the start, {shown}, was taken as its zero", shown=shown)],
            [],
        )
    if not corrections.keep_offsets and returns and resting >= 5:
        return (
            force - start,
            [*notes, Phrase("The force rests at {shown} before and after the test: its zero", shown=shown)],
            [],
        )
    if resting >= 5 or len(force) >= DENSE:
        tare = measurement.option("tare")
        preload = Phrase(
            "The log starts at {shown}, taken as a preload; if it is a false zero, give {tare}.",
            shown=shown,
            tare=tare,
        )
        return force, notes, [preload] if start > 0.01 * force.max() else []
    return force, notes, []


def _sign_with_force(force: Floats, values: Floats) -> float:
    known = np.isfinite(values)
    force, values = force[known], values[known]
    if np.ptp(force) == 0:
        return -1.0 if values[0] < 0 else 1.0
    return trend(force - min(force[0], 0.0), values)


def _strain_sign(force: Floats, strain: Floats, run: RunCurves, own: Floats) -> float:
    """A gauge on the run's neutral axis has no sign to match."""
    first = run.on_loading(own)[1] / run.on_loading(run.force)[1]
    if not abs(first) * force.max() > 0.02 * min(np.nanmax(np.abs(strain - np.nanmin(strain))), 1e-3):
        return 1.0
    return _sign_with_force(force, strain) * float(np.sign(first))


def _zeroed(
    values: Floats, force: Floats, elastic: Ints, run: RunCurves, own: Floats, corrections: Corrections
) -> Zeroed:
    rows = elastic[np.isfinite(values[elastic])]
    if not len(rows) or force[rows].max() <= 0:
        at_rest = (
            abs(force[0]) < 0.01 * force.max() and np.isfinite(values[0]) and not corrections.keep_offsets
        )
        offset = float(values[0]) if at_rest else 0.0
        return Zeroed(values - offset, 1.0, offset, None, None)
    rows = rows[elastic_rows(force[rows], values[rows], np.inf)]  # a gauge may yield before the beam bends
    rows = rows[seated(force[rows])]
    at, read = force[rows], values[rows]
    if np.ptp(at) < 0.05 * at.max():  # a single level of force: its line can only go through the origin
        at, read = np.r_[0.0, at], np.r_[0.0, read]
    slope, intercept = line_through(at, read)
    run_slope, run_intercept = line_through(at, run.at_force(own, at))
    if not np.isfinite(run_slope):
        return Zeroed(values, 1.0, 0.0, None, None)
    offset = 0.0 if corrections.keep_offsets else intercept - run_intercept
    return Zeroed(values - offset, 1.0, offset, slope, run_slope)


def _offset_note(name: str, channel: Zeroed, force: Floats, unit: str) -> list[Words]:
    if abs(channel.offset) <= 1e-4 * abs((channel.slope or 0.0) * force.max()):
        return []
    offset = Quantity(channel.offset, unit, ".3g")
    return [Phrase("An offset of {offset} at zero force was taken off {name}", offset=offset, name=name)]
