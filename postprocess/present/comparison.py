"""A comparison as plots, as a section of a report, and as files of its own."""

import json
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.messages.finding import Finding
from fem.messages.phrase import Phrase, kN
from fem.messages.units import Units
from meshes.arrays import Floats
from postprocess.assess.comparison.moments import MomentComparison
from postprocess.assess.comparison.result import ChannelComparison, Comparison, Gap, InferredDepth
from postprocess.assess.comparison.score import LoadCurve, Pair
from postprocess.present.blocks import (
    Amount,
    Block,
    Heading,
    Paragraph,
    Plot,
    Row,
    Table,
    tabulate,
    under,
    with_unit,
)
from postprocess.present.pages import write_page
from postprocess.present.style import COLOURS, LINES, figure, label_axes, legend, small_panels
from postprocess.store.folder import COMPARISON_FILES
from postprocess.writing.files import csv_text, write_text
from postprocess.writing.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = 80  # more readings than this are drawn as a line
_DRAWN = 3000
_PLOTTED_GAUGES = 24


def write_comparison(comparison: Comparison | MomentComparison, folder: Path, units: Units) -> Path:
    """Write `COMPARISON_FILES` into the folder, and return the page."""
    folder.mkdir(parents=True, exist_ok=True)
    page, summary, points = (folder / name for name in COMPARISON_FILES)
    write_text(summary, json.dumps(comparison.summary(), indent=2))
    write_text(points, csv_text(_point_rows(comparison)))
    blocks = chain(
        comparison.remarked("warning"),
        under("Findings", (Finding("measurement", text) for text in comparison.sentences)),
        [Heading("Measurement and run")],
        comparison_blocks(comparison, units),
    )
    subtitle = f"{comparison.measurement.label} against the {comparison.model} model"
    return write_page(page, comparison.title, subtitle, blocks, units)


def comparison_blocks(comparison: Comparison | MomentComparison, units: Units) -> Iterator[Block]:
    """The table of errors, plots and how the log was read; findings and warnings are the page's to place."""
    yield from error_table(comparison)
    yield from (
        [_moment_plot(comparison, units)]
        if isinstance(comparison, MomentComparison)
        else _plots(comparison, units)
    )
    yield Heading(f"How {comparison.measurement.label} was read", 3)
    notes = (each.headline for each in comparison.remarked("note"))
    yield from (Paragraph(text, muted=True) for text in (comparison.measurement.credit, *notes) if text)


def error_table(comparison: Comparison | MomentComparison) -> list[Table]:
    if isinstance(comparison, MomentComparison):
        return tabulate(map(_pair_row, *zip(*_pairs(comparison), strict=True)))
    rows = [_row(channel, "mm per kN", None) for channel in filter(None, [comparison.deflection])]
    if comparison.force:
        rows.append({"": "force", **_errors("Plastic", comparison.force)})
    rows += [_row(gauge, "µm/m per kN", comparison.suspected_depth(gauge)) for gauge in comparison.gauges]
    caption = Phrase(
        "Errors are the {model} model's, as a share of the measurement without its offset: at equal force "
        "while elastic{limit}, at equal deflection beyond.",
        model=comparison.run.model,
        limit=" (up to " + kN(comparison.elastic_limit, 3) + ")" if comparison.elastic_limit else "",
    )
    if any(map(comparison.suspected_depth, comparison.gauges)):
        caption += (
            " The inferred z is the depth at which the model would read what was measured; it is no evidence "
            "of where the gauge was."
        )
    return tabulate(rows, caption, units_in_rows=True)


def _pairs(comparison: MomentComparison) -> list[tuple[str, Pair]]:
    score = comparison.score
    pairs = [("peak" if score.at_peak else "last point", score.peak), ("falling branch", score.falling)]
    pairs += [(f"turning point {number}", turn) for number, turn in enumerate(score.turns, start=1)]
    return [(name, pair) for name, pair in pairs if pair]


def _pair_row(name: str, pair: Pair) -> Row:
    return {
        "Point": name,
        "Test's rotation": Amount(pair.at, "rad", 0.1),
        "Measured": Amount(pair.measured, "kNm"),
        "Run": Amount(pair.predicted, "kNm"),
        "Ratio": Amount(pair.ratio, scale=1.0),
    }


def _row(channel: ChannelComparison, unit: str, depth: InferredDepth | None) -> Row:
    return {
        "": with_unit(channel.name, unit),
        "Measured": Amount(channel.zeroed.slope, unit),
        "Run": Amount(channel.zeroed.run_slope, unit),
        **_errors("Elastic", channel.elastic),
        **_errors("Plastic", channel.plastic),
        with_unit("Inferred z", "mm"): depth
        and Amount(depth.z, "mm", 100, "" if depth.inside else "(outside) "),
    }


def _errors(regime: str, gap: Gap | None) -> Row:
    return {
        f"{regime} error, %": gap and Amount(gap.mean, "%", 1, "+"),
        f"{regime} rms, %": gap and Amount(gap.rms, "%", 1),
    }


def _point_rows(comparison: Comparison | MomentComparison) -> Iterator[tuple[object, ...]]:
    if isinstance(comparison, MomentComparison):
        yield "point", "at_rad", "measured_kNm", "run_kNm", "ratio"
        for name, pair in _pairs(comparison):
            yield name, pair.at, pair.measured / 1e6, pair.predicted and pair.predicted / 1e6, pair.ratio
        return
    yield "channel", "unit", "regime", "at_force_kN", "at_deflection_mm", "measured", "run"
    series: list[tuple[str, str, float, Gap | None, Gap | None]] = [
        ("force", "kN", 1e-3, None, comparison.force)
    ]
    series += [(c.name, "mm", 1.0, c.elastic, None) for c in filter(None, [comparison.deflection])]
    series += [(c.name, "um_per_m", 1e6, c.elastic, c.plastic) for c in comparison.gauges]
    for name, unit, scale, elastic, plastic in series:
        for regime, gap in (("elastic", elastic), ("plastic", plastic)):
            for at, measured, run in zip(gap.at, gap.measured, gap.run, strict=True) if gap else ():
                place = (at / 1e3, None) if regime == "elastic" else (None, at)
                yield name, unit, regime, *place, measured * scale, run * scale


def _moment_plot(comparison: MomentComparison, units: Units) -> Plot:
    drawn = figure(3.3)
    draw_over_test(drawn.subplots(), comparison.test, {comparison.model: comparison.run}, units, moments=True)
    legend(drawn)
    return Plot(drawn)


def draw_over_test(
    axes: "Axes", test: LoadCurve, curves: Mapping[str, LoadCurve], units: Units, moments: bool
) -> None:
    """Each model's curve and the readings: moment over rotation, or else force over deflection."""
    size = 1e6 if moments else 1e3
    for model, curve in curves.items():
        style: dict[str, Any] = LINES[model] | ({"linewidth": 0.8} if test.cyclic else {})
        axes.plot(curve.deformation, curve.load / size, label=model, **style)
    draw_readings(axes, test.deformation, test.load / size)
    if moments:
        label_axes(axes, units, x=("rotation", "rad"), y=("moment", "kNm"))
    else:
        label_axes(axes, units, x=("deflection", "mm"), y=("force", "kN"))


def _plots(comparison: Comparison, units: Units) -> Iterator[Plot]:
    """A row for the deflection and for each gauge: the elastic range, and the whole test if it goes on."""
    channels = [*filter(None, [comparison.deflection]), *comparison.gauges[:_PLOTTED_GAUGES]]
    whole = comparison.force is not None or comparison.elastic_limit is None
    views = [(channel, _elastic_panel) for channel in channels]
    if whole:
        both = ((channel, draw) for channel in channels for draw in (_elastic_panel, _whole_panel))
        views = [(channel, draw) for channel, draw in both if channel.elastic or draw is _whole_panel]
    for start in range(0, len(views), 6):
        drawn, grid = small_panels(len(views[start : start + 6]), 2 if whole else 3)
        for axes, (channel, draw) in zip(grid, views[start:], strict=False):
            draw(axes, comparison, channel, units)
        legend(drawn)
        yield Plot(drawn)


def _label(comparison: Comparison, channel: ChannelComparison) -> tuple[tuple[str, str], float, Floats]:
    """The axis's name and unit, the scale to that unit, and the run's values."""
    if channel is comparison.deflection:
        return (channel.name, "mm"), 1.0, comparison.run.deflection
    return ("strain", "µm/m"), 1e6, comparison.run.strains[channel.name]


def _elastic_panel(axes: "Axes", comparison: Comparison, channel: ChannelComparison, units: Units) -> None:
    run, limit = comparison.run, comparison.elastic_limit or 0.0
    label, scale, own = _label(comparison, channel)
    levels = np.linspace(0, limit, 20)
    axes.plot(scale * run.at_force(own, levels), levels / 1e3, label=run.model, **LINES[run.model])
    if gap := channel.elastic:
        draw_readings(axes, scale * gap.measured, gap.at / 1e3)
    label_axes(axes, units, x=label, y=("force", "kN"))
    axes.set_title(f"{plot_label(channel.name, 24)}: elastic range")


def _whole_panel(axes: "Axes", comparison: Comparison, channel: ChannelComparison, units: Units) -> None:
    run = comparison.run
    label, scale, own = _label(comparison, channel)
    force = run.sign * comparison.measurement.force / 1e3
    if comparison.deflection is None or channel is comparison.deflection:
        measured, computed = (scale * channel.zeroed.values, force), (scale * own, run.force / 1e3)
        label_axes(axes, units, x=label, y=("force", "kN"))
    else:
        measured = comparison.deflection.zeroed.values, scale * channel.zeroed.values
        computed = run.deflection, scale * own
        label_axes(axes, units, x=(comparison.deflection.name, "mm"), y=label)
    axes.plot(*computed, label=run.model, **LINES[run.model])
    if not comparison.loading.all():
        draw_readings(axes, *measured, label="unloading, reloading", color="#aaaaaa", zorder=1.5)
    draw_readings(axes, *(values[comparison.loading] for values in measured))
    axes.set_title(f"{plot_label(channel.name, 24)}: whole test")


def draw_readings(axes: "Axes", x: Floats, y: Floats, **changes: Any) -> None:
    style = LINES["measured"] if len(x) <= _MARKERS else {"color": COLOURS["measured"], "linewidth": 0.9}
    every = max(1, len(x) // _DRAWN)
    axes.plot(x[::every], y[::every], **{"label": "measured", **style, **changes})
