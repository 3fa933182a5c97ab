"""The curves of a report."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.messages.phrase import Phrase, given, kN
from fem.messages.units import SI, Units
from meshes.arrays import Floats
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.figures import Figures, force_over_deflection
from postprocess.assess.run.states import State, models_at
from postprocess.present.blocks import Plot
from postprocess.present.comparison import draw_readings
from postprocess.present.parts import draw_section
from postprocess.present.style import COLOURS, GUIDE, LINES, PALETTE, figure, label_axes, legend, small_panels
from postprocess.read.gauge_placement import Gauge
from postprocess.store.record import Inputs
from postprocess.writing.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_GAUGES = 12
MOST_CUTS = 4
_HUDDLED = 0.3  # of the run's deflection
_FEW = 12  # steps; so few are marked, as the lines between them are only chords


def _line(model: str, steps: int) -> dict[str, Any]:
    marker = {"marker": ".", "markevery": slice(1, None)} if steps <= _FEW else {}
    return {"label": model, **LINES[model], **marker}


def _zoom(axes: "Axes", reach: float) -> None:
    """Show the start of the curves, up to a deflection."""
    heights = [0.0]
    for line in axes.lines:
        x, y = (np.asarray(values, float) for values in line.get_data())
        if not str(line.get_label()).startswith("_"):
            start = np.logical_and.accumulate(np.nan_to_num(x / reach) <= 1)
            heights += y[start].tolist()
            if 0 < (n := int(start.sum())) < len(x):
                heights.append(y[n - 1] + (y[n] - y[n - 1]) * (reach - x[n - 1]) / (x[n] - x[n - 1]))
    low, high = np.nanmin(heights), np.nanmax(heights)
    axes.set_xlim(min(reach, 0.0), max(reach, 0.0))
    if high > low:
        axes.set_ylim(1.08 * low, 1.08 * high)


def _measured_deflection(assessment: Assessment) -> Floats | None:
    """The zeroed readings, in the run's direction. Readings of the ram's travel fit no deflection axis."""
    comparison = assessment.comparison
    if comparison is None or comparison.deflection is None or comparison.measurement.is_travel:
        return None
    return comparison.run.sign * comparison.deflection.zeroed.values + assessment.run.at_rest().deflection


def force_plot(assessment: Assessment) -> Plot:
    """Force over deflection for every model and, if the run goes far, its start on a larger scale."""
    run, states = assessment.run, assessment.states
    furthest = max((c.deflection for c in run.curves.values() if len(c)), key=lambda w: np.abs(w).max())
    sign = run.inputs.path.sense
    reach = 2 * run.hand.deflection_el_with_shear
    close_up = states and states.elastic and 0 < reach < 0.6 * np.abs(furthest).max()
    drawn = figure(3.3)
    grid = drawn.subplots(1, 2, width_ratios=(2, 1)) if close_up else [drawn.subplots()]
    for axes in grid:
        _forces(axes, assessment)
    if states and states.peak:
        peak = states.peak.deflection, states.peak.force / 1e3
        grid[0].plot(*peak, "v", color=COLOURS[run.models[0]], markersize=8, label=states.peak.name.lower())
    if close_up:
        _zoom(grid[1], sign * reach)
        grid[0].set_title("Whole run")
        grid[1].set_title("Up to yielding")
    _levels(grid[0], assessment)
    legend(drawn)
    return Plot(drawn)


def _forces(axes: "Axes", assessment: Assessment) -> None:
    run, comparison = assessment.run, assessment.comparison
    for model, curve in run.curves.items():
        if len(curve):
            deflection, force = force_over_deflection(run, model)
            axes.plot(deflection, force / 1e3, **_line(model, len(force) - 1))
        if not curve.stable.all():
            points = curve.deflection[~curve.stable], curve.force[~curve.stable] / 1e3
            axes.plot(*points, "x", color="#b42318", label="unstable")
    if comparison and (measured := _measured_deflection(assessment)) is not None:
        draw_readings(axes, measured, comparison.measurement.force / 1e3)
    label_axes(axes, run.units, x=("deflection", "mm"), y=("force", "kN"))


def _levels(axes: "Axes", assessment: Assessment) -> None:
    """Fel, Fpl and the buckling load as far as they lie near the curves, and what governs in their place."""
    run = assessment.run
    scale, levels = run.inputs.path.sense / 1e3, [("Fpl", run.hand.F_pl), ("Fel", run.hand.F_el)]
    levels += [("Fcr", mode.force) for mode in run.record.buckling[:1]]
    largest = max(loads.peak_load for loads in run.capacities.values())
    for i, (label, force) in enumerate(levels):
        if 0 < force < 1.6 * largest and all(abs(force - other) > 0.04 * largest for _, other in levels[:i]):
            axes.axhline(scale * force, **GUIDE)
            axes.annotate(
                label,
                (1.005, scale * force),
                xycoords=axes.get_yaxis_transform(),
                va="center",
                color="#555555",
            )
    for limit in assessment.limits[:1]:
        axes.axhline(scale * limit.force, color="#b42318", linewidth=1.2, label=limit.cause)


def gauge_plots(assessment: Assessment) -> Iterator[tuple[str, Plot]]:
    """Strain and both stresses over deflection, each by its name and with a panel for each gauge.

    Readings that would huddle at the origin get a close-up instead.
    """
    run, deflection = assessment.run, _measured_deflection(assessment)
    if not (gauges := dict(enumerate(run.inputs.gauges[:MOST_GAUGES], start=1))):
        return
    compared = assessment.comparison.gauges if assessment.comparison and deflection is not None else ()
    measured = {g.name: (deflection, g.zeroed.values + run.at_rest().strain_of(g.name)) for g in compared}
    reach = 0.0 if deflection is None else float(deflection[np.nanargmax(np.abs(deflection))])
    huddled = abs(reach) < _HUDDLED * np.abs(run.curve.deflection).max()
    some = f" The first {MOST_GAUGES} gauges are plotted; gauges.csv has all."
    drawn = _gauge_panels(run, gauges, "strain", {} if huddled else measured)
    yield (
        "gauges",
        Plot(drawn, "Strain along each gauge." + (some if run.inputs.gauges[MOST_GAUGES:] else "")),
    )
    if huddled and (read := {number: gauge for number, gauge in gauges.items() if gauge.name in measured}):
        drawn = _gauge_panels(run, read, "strain", measured)
        for axes in drawn.axes:
            _zoom(axes, 1.1 * reach)
        yield "readings", Plot(drawn, "The start of those curves, as far as the measurement goes.")
    yield "normal_stress", Plot(_gauge_panels(run, gauges, "normal_stress", {}), "Stress along each gauge.")
    drawn = _gauge_panels(run, gauges, "equivalent_stress", {})
    yield "equivalent_stress", Plot(drawn, "Equivalent stress (von Mises) at each gauge.")


def _gauge_panels(
    run: Figures, gauges: Mapping[int, Gauge], quantity: str, measured: Mapping[str, tuple[Any, Floats]]
) -> "Figure":
    """One of a gauge's readings in every model, with the solid's mesh error as a band."""
    unit, error_name = ("µm/m", "strain_error") if quantity == "strain" else ("MPa", "stress_error")
    scale, unloaded = 1 / SI.size(unit), np.nan if run.inputs.problem.constant else 0.0
    drawn, grid = small_panels(len(gauges))
    for axes, (number, gauge) in zip(grid, gauges.items(), strict=True):
        for model in run.capacities:
            history, rest = run.gauge(gauge.name, model), run.at_rest(model)
            start = rest.strain_of(gauge.name) if quantity == "strain" else unloaded
            x, y = (
                np.r_[rest.deflection, history.deflection],
                scale * np.r_[start, getattr(history, quantity)],
            )
            axes.plot(x, y, **_line(model, len(history.step)))
            _band(axes, x, y, scale * np.r_[unloaded, getattr(history, error_name)])
        if gauge.name in measured:
            draw_readings(axes, measured[gauge.name][0], scale * measured[gauge.name][1])
        singular = " ±?" if gauge.name in run.record.singular_gauges else ""
        axes.set_title(f"{number}  {plot_label(gauge.name, 22)}{'*' if gauge.assumed else ''}{singular}")
        label_axes(axes, run.units, x=("deflection", "mm"), y=(quantity.replace("_", " "), unit))
    legend(drawn)
    return drawn


def _band(axes: "Axes", x: Floats, y: Floats, error: Floats) -> None:
    """Leg by leg, as one polygon would cancel itself where the path turns back."""
    if not np.isfinite(error[1:]).any():
        return
    turns = 1 + np.flatnonzero(np.diff(np.sign(np.diff(x))))
    style: dict[str, Any] = {"color": COLOURS["solid"], "alpha": 0.22, "linewidth": 0}
    for start, end in pairwise([0, *turns, len(x) - 1]):
        leg = slice(start, end + 1)
        axes.fill_between(x[leg], (y - error)[leg], (y + error)[leg], label="mesh error", **style)


def depth_plots(run: Figures, states: Sequence[State]) -> Iterator[Plot]:
    """For each cut one figure: strain above stress, a column for each state."""
    for x in run.inputs.cuts[:MOST_CUTS]:
        profiles = {model: kept for model in run.capacities if (kept := run.over_depth(x, model))}
        if not profiles:
            continue
        height = 3.9 if len(states) > 2 else 2.9
        drawn = figure(height, fitted=False)
        drawn.subplots_adjust(0.1, 0.8 / height, 0.985, 1 - 0.28 / height, wspace=0.12, hspace=0.45)
        pairs = _depth_panels(drawn, states, run.units)
        for state, (strains, stresses) in zip(states, pairs, strict=True):
            for model in models_at(run, state.step):
                if (kept := profiles.get(model)) and state.step in kept.step:
                    row = int(np.searchsorted(kept.step, state.step))
                    strains.plot(100 * kept.strain[row], kept.z, label=model, **LINES[model])
                    stresses.plot(kept.stress[row], kept.z, label=model, **LINES[model])
            _frame_depth(strains, ("strain", "%"), 0.01, run.units)
            _frame_depth(stresses, ("stress", "MPa"), 1.0, run.units)
        drawn.axes[0].set_ylim(run.inputs.shape.bounds[3], run.inputs.shape.bounds[2])
        legend(drawn)
        caption = Phrase("The cut at x = {x}. Strain and stress act along x", x=given(x))
        if "solid" in run.models:
            caption += "; the solid's are taken down the middle of the web"
        caption += f". The models stand at the same {run.inputs.path.control}."
        if len(run.inputs.cuts) > MOST_CUTS:
            caption += f" The first {MOST_CUTS} cuts are plotted; cuts.csv has all."
        yield Plot(drawn, caption)


def _depth_panels(drawn: "Figure", states: Sequence[State], units: Units) -> list[tuple["Axes", "Axes"]]:
    """Two states fit side by side with both their panels; more stand in columns."""
    if len(states) > 2:
        grid = drawn.subplots(2, len(states), sharey=True)
        pairs = list(zip(*grid, strict=True))
    else:
        grid = drawn.subplots(1, 2 * len(states), sharey=True, squeeze=False)
        pairs = list(zip(grid[0, ::2], grid[0, 1::2], strict=True))
    for row in grid:
        label_axes(row[0], units, y=("z", "mm"))
    for state, (first, _) in zip(states, pairs, strict=True):
        first.set_title(
            units.text(f"{state.name}, " + kN(state.force, 3)), size=9 if len(states) < 5 else 7.5
        )
    return pairs


def _frame_depth(axes: "Axes", label: tuple[str, str], least: float, units: Units) -> None:
    """Centred on zero, and never so narrow that round-off looks like a run."""
    reach = max(least, *np.abs(axes.get_xlim())) if axes.lines else least
    axes.axvline(0, **GUIDE)
    axes.set_xlim(-reach, reach)
    label_axes(axes, units, x=label)
    factor = SI.size(label[1]) / units.size(label[1])
    tick = float(f"{0.65 * reach * factor:.0e}") / factor
    axes.set_xticks((-tick, 0, tick))


def solver_plot(run: Figures) -> Iterator[Plot]:
    """Newton's effort in each step of the solid, and the out-of-balance force that it left."""
    if "solid" not in run.capacities:
        return
    curve = run.curves["solid"]
    drawn = figure(2.0)
    effort, balance = drawn.subplots(1, 2)
    edges = np.r_[0, curve.step] + 0.5
    effort.stairs(curve.iterations, edges, fill=True, color=COLOURS["solid"], alpha=0.8)
    if (cut := curve.cutbacks > 0).any():
        effort.plot(curve.step[cut], curve.iterations[cut], "v", color=PALETTE[1], label="cut back")
        effort.legend()
    effort.set(xlabel="step", title="Iterations")
    effort.locator_params(integer=True, min_n_ticks=1)
    # The labels of a logarithmic axis are typeset as formulas, which takes as long as three plots.
    balance.plot(curve.step, np.log10(np.maximum(curve.residual, 1e-16)), ".", color=COLOURS["solid"])
    low, high = balance.get_ylim()
    balance.set_ylim(np.floor(low), np.ceil(high))
    balance.locator_params("y", integer=True, nbins=5)
    balance.yaxis.set_major_formatter(lambda power, _: f"1e{power:.0f}".replace("-", "−"))
    balance.set(xlabel="step", title="Relative out-of-balance force", xlim=effort.get_xlim())
    balance.locator_params("x", integer=True, min_n_ticks=1)
    yield Plot(drawn)


def section_and_law(run: Figures) -> Plot:
    drawn = figure(2.7)
    section, law = drawn.subplots(1, 2)
    _section(section, run.inputs, run.units)
    _law(law, run)
    return Plot(drawn)


def _section(axes: "Axes", inputs: Inputs, units: Units) -> None:
    draw_section(axes, inputs.shape, "Section and gauges" if inputs.gauges else "Section", units)
    axes.plot(0, 0, "+", color="#222222")
    places: dict[tuple[float, float], list[str]] = {}
    for number, gauge in enumerate(inputs.gauges[:MOST_GAUGES], start=1):
        places.setdefault(gauge.at[1:], []).append(str(number))
    for place, numbers in places.items():
        axes.plot(*place, "o", color=PALETTE[1], markersize=5)
        below = place[1] > 0.95 * inputs.shape.bounds[3]
        offset: dict[str, Any] = {"xytext": (5, -9 if below else 4), "textcoords": "offset points"}
        label = ", ".join([*numbers[:3], "…"] if len(numbers) > 3 else numbers)
        axes.annotate(label, place, color=PALETTE[1], weight="bold", **offset)


def _law(axes: "Axes", run: Figures) -> None:
    material, loads = run.inputs.material, run.capacities.get(run.models[0])
    reached = (loads.strain_reached if loads else None) or 0.0
    end = 1.5 * reached or 1e-3
    if np.isfinite(material.fy):
        end = max(1.1 * reached, material.end_strain if np.isfinite(material.end_strain) else 0.05)
    strain = end * np.linspace(0, 1, 300) ** 2
    axes.plot(100 * strain, material.stress(strain), color="#222222")
    if reached and not run.inputs.graded:
        used = np.r_[strain[strain < reached], reached]
        colour = COLOURS[run.models[0]]
        axes.plot(100 * used, material.stress(used), color=colour, linewidth=3, label="reached in this run")
        axes.legend(loc="lower right")
    title = "Law of the base steel" if run.inputs.graded else "Stress-strain law"
    axes.set(title=title, ylim=(0, None))
    label_axes(axes, run.units, x=("strain", "%"), y=("stress", "MPa"))
