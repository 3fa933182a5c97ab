"""The tables of a run's gauges, for its report and the terminal."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from fem.messages.numbers import number
from fem.messages.phrase import Words
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.gauges import Readings, at_measurement, at_state
from postprocess.present.blocks import Amount, Block, Paragraph, Row, Table, tabulate
from postprocess.read.gauge_placement import Gauge
from postprocess.writing.text import one_line

_MOST_PRINTED = 8
_LONGEST_NAME = 18  # in the terminal, so that a table with every column fits into 100
_QUANTITIES = (
    ("Strain", "strain", "strain_error", "µm/m"),
    ("Normal stress", "normal_stress", "stress_error", "MPa"),
    ("Equivalent stress", "equivalent_stress", "stress_error", "MPa"),
)


def _row(run: Figures, readings: Readings, gauge: Gauge, models: Sequence[str]) -> Row:
    """Each quantity in each model, with the solid's error beside it and the measurement after them."""
    row: dict[Any, Any] = {}
    stresses = [each.equivalent_stress for own in readings.computed.values() for each in own.values()]
    digits = {
        "µm/m": 1e-6,
        "MPa": 1.0 if any(stress >= 100 for stress in stresses) else 0.1,
    }  # the last shown
    for title, name, error_name, unit in _QUANTITIES:
        digit = digits[unit]
        for model in models:
            reading = readings.computed.get(model, {}).get(gauge.name)
            row[title, model] = Amount(getattr(reading, name, None), unit, 1e3 * digit)
            if model != "solid":
                continue
            error = getattr(reading, error_name) if reading else math.nan
            if gauge.name in run.record.singular_gauges:
                row[title, "error"] = "± ?"
            else:  # rounded up, so that none reads as zero
                error = digit * math.ceil(round(error / digit, 3)) if math.isfinite(error) else None
                row[title, "error"] = Amount(error, unit, 1e3 * digit, "± ")
        if name == "strain":
            measured = readings.measured.get(gauge.name)
            row[title, "measured"] = None if measured is None else Amount(measured, unit, 1e3 * digit)
    return row


def _name(gauge: Gauge, longest: int = 200) -> str:
    """A name that is too long keeps both its ends."""
    name = one_line(gauge.name) + ("*" if gauge.assumed else "")
    return name if len(name) <= longest else f"{name[: longest // 2 - 1]}…{name[-longest // 2 :]}"


def _key(run: Figures, gauges: Sequence[Gauge]) -> Iterator[str]:
    """What the marks in a table of these gauges mean."""
    if any(gauge.assumed for gauge in gauges):
        yield "* The position is assumed."
    if "solid" not in run.capacities:
        return
    if any(gauge.name in run.record.singular_gauges for gauge in gauges):
        yield "± ? No mesh converges there."
    if not any(math.isfinite(run.gauge(gauge.name, "solid").strain_error[-1]) for gauge in gauges):
        yield "The mesh error of these readings is not known."


def printed_gauges(assessment: Assessment) -> Iterator[Block]:
    """The first two models at the last step, and where the measurement ends."""
    run, states, comparison = assessment.run, assessment.states, assessment.comparison
    if states is None or not run.inputs.gauges:
        return
    last = at_state(run, states.all[-1], comparison)
    printed: dict[Gauge, None] = {}
    for readings in (last, *[*at_measurement(run, comparison)][-1:]):
        gauges = [g for g in run.inputs.gauges if readings is last or g.name in readings.measured]
        leading = last.computed[run.models[0]]
        largest = sorted(gauges, key=lambda gauge: -abs(leading[gauge.name].strain))[:_MOST_PRINTED]
        some = (
            f"; the {len(largest)} of {len(gauges)} gauges that strain most" if gauges[len(largest) :] else ""
        )
        printed |= dict.fromkeys(largest)
        rows = (
            {"Gauge": _name(gauge, _LONGEST_NAME), **_row(run, readings, gauge, run.models[:2])}
            for gauge in gauges
            if gauge in largest
        )
        yield Paragraph(readings.label + some + ":")
        yield from tabulate(rows)
    if key := " ".join(_key(run, [*printed])):
        yield Paragraph(key)


def gauge_table(assessment: Assessment) -> list[Table]:
    """Every gauge in every model, at each state and where the measurement ends."""
    run, states, comparison = assessment.run, assessment.states, assessment.comparison
    moments = [at_state(run, state, comparison) for state in (states.all if states else ())]
    rows: list[Row | Words] = []
    for readings in (*moments, *at_measurement(run, comparison)) if run.inputs.gauges else ():
        rows.append(readings.label)
        for place, gauge in enumerate(run.inputs.gauges, start=1):
            row = {"Gauge": f"{place}\u00a0{_name(gauge)}", **_row(run, readings, gauge, run.models)}
            for model in run.models[:2]:
                reading = readings.computed.get(model, {}).get(gauge.name)
                row["Plastic strain", model] = Amount(reading.plastic_strain if reading else None, "%", 0.1)
            rows.append(row)
    control = run.inputs.path.control
    caption = [
        f"Means over each gauge's length; at a step all models stand at the same {control}. A dash: the "
        "model did not get there, or the hand formula no longer holds."
    ]
    if "solid" in run.models:
        caption.append("The error is an estimate of how far the solid's mesh may put its reading off.")
    if comparison and comparison.gauges:
        caption.append(
            "Measured strains are without their offset, and are read at equal force while the beam is "
            "elastic and at equal deflection beyond."
        )
    return tabulate(rows, " ".join([*caption, *_key(run, run.inputs.gauges)]))


def position_table(run: Figures) -> list[Table]:
    return tabulate(
        {
            "Gauge": f"{place}\u2002{one_line(gauge.name)}",
            **{axis: Amount(value, "mm", 100) for axis, value in zip("xyz", gauge.at, strict=True)},
            "Length": Amount(gauge.length, "mm", 100),
            "Along": _direction(gauge.direction),
            "Position": "assumed*" if gauge.assumed else "by default" if run.inputs.default_gauges else None,
        }
        for place, gauge in enumerate(run.inputs.gauges, start=1)
    )


def _direction(vector: Sequence[float]) -> str:
    along = [name for name, value in zip("xyz", vector, strict=True) if value]
    return along[0] if len(along) == 1 else f"({', '.join(number(value) for value in vector)})"
