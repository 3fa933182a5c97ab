"""A validation as tables, as validation.csv and validation.json, and as a report."""

import json
from collections.abc import Iterator
from itertools import cycle, groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem.messages.finding import note
from fem.messages.units import Units
from postprocess.assess.comparison.score import FALLEN, Pair
from postprocess.assess.run.figures import NAMES
from postprocess.assess.sweep.findings import gathered
from postprocess.assess.sweep.variants import Sweep
from postprocess.assess.validation import Prediction, Validation
from postprocess.present.blocks import Alarm, Amount, Block, Entries, Plot, Row, Table, tabulate, under
from postprocess.present.comparison import draw_over_test
from postprocess.present.pages import write_page
from postprocess.present.parts import versions
from postprocess.present.style import GUIDE, PALETTE, figure, label_axes, legend, panels, scale_ticks
from postprocess.store.folder import REPORT_FILE
from postprocess.store.sweep_folder import CURVES_FILE, SCORE_FILES, case_file
from postprocess.writing.files import csv_text, write_text
from postprocess.writing.folders import PROGRAM
from postprocess.writing.names import named, plain
from postprocess.writing.text import one_line, plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "peak": "Peak",
    "rotation_at_peak": "Rotation at peak",
    "falling_branch": "Falling branch",
    "turning_points": "Turning points",
}
_PANELS = 12
_DEFINITIONS = (
    ("ratio", "Predicted over measured. CoV is the standard deviation of the ratios over their mean."),
    (
        "peak",
        "The largest moment in the test's range. A test with no peak, which falls by less than 1 %, is "
        "compared at its last rotation.",
    ),
    (
        "falling branch",
        f"The moment at the rotation where the test has fallen to {100 * FALLEN:.0f} % of its peak.",
    ),
    ("turning points", "The moments at the ends of a cyclic test's half cycles."),
    (
        "moment, rotation",
        "Force times lever plus N·Δ, and the chord's rotation. A log of force and deflection is compared "
        "in those.",
    ),
)


def _ratio(value: float | None, prefix: str = "") -> Amount:
    return Amount(value and round(value, 3), scale=1.0, prefix=prefix)


def scatter_tables(validation: Validation, by_programme: bool = True) -> list[Table]:
    """A row for each model and figure, and for each programme under the leading model."""
    rows: list[Row | str] = []
    for model, group in groupby(validation.scatters, key=lambda each: each.model):
        own = [s for s in group if s.programme is None or by_programme or model == validation.models[0]]
        for each in sorted(own, key=lambda each: list(_TITLES).index(each.figure)):
            whole = each.programme is None
            count = f"{len(each.ratios)} of " if each.missing else ""
            rows.append(
                {
                    "Model": model if whole else "",
                    "Figure": _TITLES[each.figure] if whole else "",
                    "Programme": "all" if whole else one_line(each.programme or "others"),
                    "Count": Amount(each.count, scale=None, prefix=count),
                    "Mean": _ratio(each.mean),
                    "CoV": Amount(each.cov, "%", 1),
                    "Least": _ratio(each.least),
                    "Most": _ratio(each.most),
                }
            )
    return tabulate(rows, "Predicted over measured, without the flagged tests.")


def specimen_tables(validation: Validation) -> list[Table]:
    """A row for each test, with its leading model."""
    rows: list[Row | str] = []
    for each in validation.predictions:
        model = each.specimen.models[0]
        own, chord = each.scores[model], each.specimen.chord
        largest = own.peak or max(own.turns, key=lambda turn: abs(turn.measured))
        pairs = own.peak, own.at_peak, own.falling, own.worst_turn
        titles = (*list(_TITLES.values())[:3], "Worst turn")
        remarks = ", ".join(each.remarks(model))
        rows.append(
            {
                "Test": one_line(each.name),
                "Model": None if model == validation.models[0] else model,
                "Measured moment": chord and Amount(abs(largest.measured), "kNm"),
                "Measured force": None if chord else Amount(abs(largest.measured), "kN"),
                **{
                    title: pair
                    and _ratio(pair.ratio, "≥ " if own.at_least and pair is not own.falling else "")
                    for title, pair in zip(titles, pairs, strict=True)
                },
                "Remarks": Alarm(remarks) if own.short and each.variant.status != "pending" else remarks,
            }
        )
    return tabulate(rows, f"The measured peak, and the {NAMES[validation.models[0]]} over the test.")


def _row(each: Prediction, model: str) -> dict[str, Any]:
    specimen, own, variant = each.specimen, each.scores[model], each.variant
    size = 1e6 if specimen.chord else 1e3
    row: dict[str, Any] = {
        "test": specimen.name,
        "programme": specimen.programme,
        "model": model,
        "status": "stopped" if own.short and variant.outcome else variant.status,
        "load_unit": "kNm" if specimen.chord else "kN",
        "rotation_unit": "rad" if specimen.chord else "mm",
        "has_peak": own.peak and own.at_peak is not None,
    }
    pairs = {"peak": own.peak, "rotation_at_peak": own.at_peak, "falling_branch": own.falling}
    for name, pair in {**pairs, "worst_turning_point": own.worst_turn}.items():
        values = _values(pair, 1.0 if name == "rotation_at_peak" else size)
        row |= {f"{name}_{key}": value for key, value in values.items()}
    files = case_file(variant.fingerprint) if variant.fingerprint else None
    return row | {"flag": specimen.flag, "message": variant.message, "case_file": files}


def _values(pair: Pair | None, size: float) -> dict[str, float | None]:
    measured, predicted = (value and value / size for value in named(pair, "measured predicted").values())
    return plain({"measured": measured, "predicted": predicted, "ratio": pair and pair.ratio})


def summary(validation: Validation) -> dict[str, Any]:
    """The content of validation.json."""
    tests = [
        _row(each, model)
        | {"turning_points": [_values(turn, 1e6 if each.specimen.chord else 1e3) for turn in own.turns]}
        for each in validation.predictions
        for model, own in each.scores.items()
    ]
    return {
        "program": PROGRAM,
        "title": validation.sweep.title,
        "complete": validation.sweep.complete,
        "findings": [named(finding, "code headline") for finding in validation.findings],
        "warnings": [str(each.headline) for each in validation.warnings],
        "statistics": [
            named(each, "model programme figure count missing mean cov least most")
            for each in validation.scatters
        ],
        "tests": tests,
        "versions": validation.sweep.record.versions,
    }


def write_scores(sweep: Sweep, folder: Path) -> None:
    """validation.csv with a row for each test and model, validation.json, and curves.csv."""
    validation, (table, figures) = Validation(sweep), SCORE_FILES
    rows = [_row(each, model) for each in validation.predictions for model in each.scores]
    cells = ([str(cell).lower() if isinstance(cell, bool) else cell for cell in row.values()] for row in rows)
    write_text(folder / table, csv_text([list(rows[0]), *cells]))
    write_text(folder / figures, json.dumps(summary(validation), indent=2, allow_nan=False) + "\n")
    write_text(folder / CURVES_FILE, csv_text(_curve_rows(validation)))


def _curve_rows(validation: Validation) -> Iterator[tuple[object, ...]]:
    yield "test", "model", "rotation_rad", "moment_kNm", "deflection_mm", "force_kN"
    for each in validation.predictions:
        for model, curve in {"measured": each.test, **each.curves}.items():
            for x, y in zip(curve.deformation.tolist(), curve.load.tolist(), strict=True):
                cells = (x, y / 1e6, None, None) if each.specimen.chord else (None, None, x, y / 1e3)
                yield each.name, model, *cells


def write_validation_report(sweep: Sweep, folder: Path) -> Path:
    """One self-contained page, whatever became of the runs."""
    validation = Validation(sweep)
    return write_page(
        folder / REPORT_FILE, sweep.title, validation.standing, _blocks(validation), sweep.units
    )


def _blocks(validation: Validation) -> Iterator[Block]:
    sweep, predictions = validation.sweep, validation.predictions
    yield from parity_plot(validation)
    yield from validation.findings
    yield from validation.warnings
    yield from under("Every curve over its test", _curves(predictions, sweep.units))
    yield from under("Tests", specimen_tables(validation))
    yield from under("Mean and scatter", scatter_tables(validation))
    flags = [(one_line(each.name), each.specimen.flag) for each in predictions if each.specimen.flag]
    yield from under("Flagged tests", [Entries(flags)] if flags else [])
    remarks = gathered(sweep, lambda variant: variant.remarked("warning"))
    remarks += [*map(note, sweep.record.notes), *gathered(sweep, lambda variant: variant.remarked("note"))]
    yield from under("What the runs said", remarks)
    credits = dict.fromkeys(
        (each.specimen.programme or "credit", each.specimen.credit) for each in predictions
    )
    entries = [(name, credit) for name, credit in credits if credit]
    entries += [(key, f"`{value}`") for key, value in sweep.record.settings.items()]
    entries.append(("versions", versions(sweep.record.versions)))
    yield from under("Sources", [Entries(entries)])
    yield from under("Definitions", [Entries(_DEFINITIONS)])


def parity_plot(validation: Validation) -> Iterator[Plot]:
    """The leading model over the tests: peaks, rotations at the peak, and all points that follow a peak."""
    model = validation.models[0]
    tests = [each for each in validation.predictions if model in each.scores]
    looks = zip(cycle(PALETTE), cycle("osD^vP"), strict=False)
    styles = dict(zip(dict.fromkeys(each.specimen.programme for each in tests), looks, strict=False))
    views: dict[tuple[str, str, float], list[tuple[Prediction, Pair]]] = {}
    for each in sorted(tests, key=lambda each: not each.specimen.chord):
        own, (load, way, size) = each.scores[model], ("kNm", "rad", 1e6)
        if not each.specimen.chord:
            load, way, size = "kN", "mm", 1e3
        kinds = {
            ("Peak", load, size): [own.peak],
            (f"{'Rotation' if each.specimen.chord else 'Deflection'} at the peak", way, 1.0): [own.at_peak],
            ("Falling branch, cycles", load, size): [own.falling, *own.turns],
        }
        for view, pairs in kinds.items():
            views.setdefault(view, []).extend((each, p) for p in pairs if p and (p.ratio or 0) > 0)
    if not (views := {view: points for view, points in views.items() if points}):
        return
    rows = -(-len(views) // 3)
    drawn = figure(0.5 + 2.6 * rows)
    for place, ((title, unit, size), points) in enumerate(views.items(), start=1):
        axes = drawn.add_subplot(rows, min(len(views), 3), place)
        for each, pair in points:
            colour, marker = styles[each.specimen.programme]
            flagged, name = bool(each.specimen.flag), plot_label(each.specimen.programme, 24)
            axes.plot(
                *(abs(value or 0) / size for value in (pair.measured, pair.predicted)),
                marker,
                color=colour,
                markersize=4,
                markerfacecolor="none" if flagged else colour,
                label="" if flagged else name,
            )
        axes.set_title(title)
        _parity_axes(axes, model, unit, validation.sweep.units)
    legend(drawn)
    yield Plot(drawn, "Predicted over measured. The dashed lines are 15 % off; open marks are flagged tests.")


def _parity_axes(axes: "Axes", model: str, unit: str, units: Units) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    box = axes.dataLim
    low, high = min(box.x0, box.y0) / 1.3, max(box.x1, box.y1) * 1.3
    for factor in (0.85, 1.0, 1.15):
        axes.plot([low, high], [factor * low, factor * high], linestyle="-" if factor == 1 else "--", **GUIDE)
    axes.set(xscale="log", yscale="log", xlim=(low, high), ylim=(low, high), aspect="equal")
    label_axes(axes, units, x=("measured", unit), y=(model, unit))
    steps = (1, 3) if high > 10 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
        scale_ticks(axis, unit, units, LogLocator(subs=steps))
        if units.name(unit) != unit:
            axis.minorticks_off()  # they would stand at round numbers of the SI unit


def _curves(predictions: list[Prediction], units: Units) -> Iterator[Plot]:
    for start in range(0, len(predictions), _PANELS):
        some = predictions[start : start + _PANELS]
        drawn, grid = panels(len(some))
        for axes, each in zip(grid, some, strict=True):
            # The loops of several models would hide each other.
            curves = dict(list(each.curves.items())[: 1 if each.test.cyclic else None])
            draw_over_test(axes, each.test, curves, units, moments=each.specimen.chord is not None)
            remarks = ", ".join(each.remarks(each.specimen.models[0]))
            axes.set_title(plot_label(each.name, 26))
            axes.text(0.15, 0.06, remarks, transform=axes.transAxes, color="#555555")
        legend(drawn)
        yield Plot(drawn)
