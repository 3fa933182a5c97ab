"""The plots of a study: trends over the main varied key, and the curves of its variants."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.messages.phrase import Words, joined
from postprocess.assess.run.verdict import UNSAFE
from postprocess.assess.sweep.convergence import Convergence
from postprocess.assess.sweep.series import Line, lines, main_axis, profile_sizes, spread_out
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.present.blocks import Plot, with_unit
from postprocess.present.style import COLOURS, LINES, PALETTE, figure, label_axes, legend, panels, scale_ticks
from postprocess.present.sweep.columns import gauge_column, table
from postprocess.writing.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES, _MOST_CURVES, _MOST_PANELS, _MOST_GAUGES, _MOST_TICKS = 8, 8, 4, 3, 12
_DASHES = {"solid": "-", "fibre": "--", "hand": ":"}
_MARKERS = {"solid": "o", "fibre": "s", "hand": "x"}
_PANELS_CAPTION = (
    "A figure that a run did not reach is left out. The largest and the last values depend on how far each "
    "variant was taken."
)


@dataclass(frozen=True)
class _Trend:
    """A panel, and for each model the column of sweep.csv that it draws. `factor` turns that into `unit`."""

    title: str
    columns: dict[str, str]
    unit: str = ""
    factor: float = 1.0


@dataclass(frozen=True)
class _Track:
    """Variants with their places along the horizontal axis."""

    name: Words
    places: tuple[float, ...]
    variants: tuple[Variant, ...]


class Trends:
    """Draws columns of the table over the main key, with a colour for each value of the other keys."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._main, self._table = sweep, main_axis(sweep), table(sweep)
        self._axis = sweep.axes[self._main]
        # A long list of profiles reads better over their sizes, with a line for each family.
        self._sizes = profile_sizes(self._axis)
        self._by_size = bool(self._sizes)
        tracks = [track for line in lines(sweep) for track in self._tracks_of(line)]
        self._tracks = spread_out(tracks, _MOST_LINES)
        self._omitted = (
            f" {_MOST_LINES} of {len(tracks):,} lines are drawn." if len(tracks) > _MOST_LINES else ""
        )

    def verdict(self) -> Iterator[Plot]:
        """What the beam carries over F_pl, against the zone in which the hand value is unsafe."""
        if not any(self._table.get("carried_ratio", ())):
            return
        columns = {"": "carried_ratio", "fibre": "fibre_plastic_load_ratio"}
        trend = _Trend("Load carried over the hand value Fpl", columns)
        fig = figure(3.6)
        axes = fig.subplots()
        self._draw(axes, trend)
        low, high = axes.get_ylim()
        low, high = min(low - 0.005, UNSAFE - 0.02), max(high + 0.005, 1.02)
        axes.axhspan(low, UNSAFE, color="#b42318", alpha=0.09, linewidth=0)
        axes.axhspan(UNSAFE, 1, color="#e69f00", alpha=0.13, linewidth=0)
        axes.axhline(1, color=COLOURS["hand"], linewidth=1)
        axes.set_ylim(low, high)
        hollow = self._ring_lower_bounds(axes)
        self._legend(fig, [trend])
        caption = "In the red zone the hand calculation is unsafe, and in the amber one marginal."
        if hollow:
            caption += " A hollow point is a lower bound: the run ended before the beam gave way."
        yield Plot(fig, caption + self._omitted)

    def panels(self) -> Iterator[Plot]:
        """Every figure that changes over the study, six to a picture."""
        trends = [trend for trend in self._trends() if self._changes(trend)]
        for start in range(0, len(trends), 6):
            some = trends[start : start + 6]
            fig, grid = panels(len(some), 2)
            for axes, trend in zip(grid, some, strict=True):
                self._draw(axes, trend)
            self._legend(fig, some)
            yield Plot(fig, _PANELS_CAPTION + self._omitted)

    def _trends(self) -> Iterator[_Trend]:
        models, outcomes = self._sweep.models, self._sweep.outcomes

        def each(ending: str) -> dict[str, str]:
            return {model: f"{model}_{ending}" for model in models}

        yield _Trend("Section's gain over Mpl at the strain limit", {"": "hardening_gain"}, "%", 100)
        yield _Trend("Plastic load", each("plastic_load_kN"), "kN")
        yield _Trend("First-yield load over Fel", each("first_yield_load_ratio"))
        yield _Trend("Largest force over Fpl", each("peak_load_ratio"))
        yield _Trend("Load at the deflection limit over Fpl", each("load_at_deflection_limit_ratio"))
        yield _Trend("Load at the strain limit over Fpl", each("load_at_strain_limit_ratio"))
        yield _Trend("Elastic critical load by screening", {"": "F_cr_kN"}, "kN")
        yield _Trend("Elastic buckling load", {"solid": "buckling_load_kN"}, "kN")
        if any(outcome.large_deformation for outcome in outcomes):
            yield _Trend("Largest moment over Mpl", {"solid": "moment_ratio"})
            yield _Trend("Rotation capacity, or its lower bound", {"solid": "rotation_capacity"})
            yield _Trend("Strain at the largest force", {"solid": "solid_strain_at_peak"}, "%", 100)
        if any(outcome.control == "force" for outcome in outcomes):
            yield _Trend("Deflection at the last step", each("deflection_mm"), "mm")
        yield _Trend("Largest strain reached", each("strain_reached"), "%", 100)
        for gauge in self._sweep.gauges[:_MOST_GAUGES]:
            columns = {model: gauge_column(model, gauge) for model in models}
            yield _Trend(f"Gauge {plot_label(gauge, 18)} at the last step", columns, "µm/m")

    def _values(self, column: str, variants: Sequence[Variant]) -> Any:
        cells = self._table.get(column)
        return np.array([cells[variant.number - 1] if cells else None for variant in variants], dtype=float)

    def _changes(self, trend: _Trend) -> bool:
        for column in trend.columns.values():
            values = self._values(column, self._sweep.variants)
            values = values[np.isfinite(values)]
            if len(values) and np.ptp(values) > 5e-3 * np.abs(values).max():
                return True
        return False

    def _tracks_of(self, line: Line) -> Iterator[_Track]:
        families = defaultdict(list)
        for variant in line.variants:
            index = variant.choice[self._main]
            family, place = self._sizes[index] if self._by_size else ("", self._axis.shown_number(index))
            families[family].append((place, variant))
        for family, pairs in families.items():
            places, variants = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
            yield _Track(joined(", ", filter(None, (family, line.name))), places, variants)

    def _colour(self, track: int, model: str) -> str:
        return PALETTE[track] if len(self._tracks) > 1 else COLOURS.get(model, PALETTE[2])

    def _style(self, model: str) -> dict[str, Any]:
        connected = self._axis.numbers is not None or self._by_size
        crowded = connected and model != "solid" and max(len(track.places) for track in self._tracks) > 30
        return {
            "linestyle": _DASHES.get(model, "-") if connected else "none",
            "marker": "" if crowded else _MARKERS.get(model, "D"),
            "markersize": (4.5 if model == "solid" else 3) + (0 if connected else 1.5),
            "zorder": 3 if model == "solid" else 2,
        }

    def _draw(self, axes: "Axes", trend: _Trend) -> None:
        for i, track in enumerate(self._tracks):
            for model, column in trend.columns.items():
                values = trend.factor * self._values(column, track.variants)
                # The line goes on past variants that did not ask for this model, and breaks at a lost one.
                lost = [not v.outcome or model in v.outcome.models for v in track.variants]
                asked = np.isfinite(values) | lost
                places = np.array(track.places)[asked]
                axes.plot(places, values[asked], color=self._colour(i, model), **self._style(model))
        units = self._sweep.units
        axes.set_title(units.text(with_unit(trend.title, trend.unit)))
        scale_ticks(axes.yaxis, trend.unit, units)
        key = plot_label(self._axis.key), self._axis.shown_unit
        label_axes(axes, units, x=("size of the profile", "") if self._by_size else key)
        if self._axis.numbers is None and not self._by_size:
            ticks = spread_out(range(len(self._axis.labels)), _MOST_TICKS)
            labels = [plot_label(self._axis.labels[i], 24) for i in ticks]
            slanted = len(labels) * max(map(len, labels)) > 90 * axes.get_position().width
            axes.set_xticks(ticks, labels, rotation=30 if slanted else 0, ha="right" if slanted else "center")
            axes.set_xlim(-0.5, len(self._axis.labels) - 0.5)

    def _ring_lower_bounds(self, axes: "Axes") -> bool:
        """Returns whether there are any."""
        before = len(axes.lines)
        for i, track in enumerate(self._tracks):
            for place, variant in zip(track.places, track.variants, strict=True):
                if variant.outcome and (verdict := variant.outcome.verdict) and verdict.at_least:
                    colour = self._colour(i, "")
                    axes.plot(place, verdict.ratio or 0, "o", color=colour, mfc="white", ms=5.5, zorder=4)
        return len(axes.lines) > before

    def _legend(self, fig: "Figure", trends: Sequence[_Trend]) -> None:
        """Empty lines stand for the colours and the dashes."""
        several, axes = len(self._tracks) > 1, fig.axes[0]
        for i, track in enumerate(self._tracks if several else ()):
            axes.plot(
                [],
                [],
                color=PALETTE[i],
                linewidth=4,
                label=plot_label(self._sweep.units.text(track.name), 45),
            )
        for model in (
            ("", *self._sweep.models) if "carried_ratio" in trends[0].columns.values() else self._sweep.models
        ):
            columns = (trend.columns.get(model, "") for trend in trends)
            if any(cell is not None for name in columns for cell in self._table.get(name, ())):
                colour = "black" if several else self._colour(0, model)
                axes.plot([], [], color=colour, label=model or "carried", **self._style(model))
        legend(fig)


def curves(sweep: Sweep) -> Iterator[Plot]:
    """Force over deflection of the leading model: a picture for each line, a curve for each variant."""
    import matplotlib

    main = main_axis(sweep)
    axis = sweep.axes[main]
    solved = [(line, [v for v in line.variants if v.outcome and v.outcome.models]) for line in lines(sweep)]
    for line, variants in spread_out([pair for pair in solved if pair[1]], _MOST_PANELS):
        with_solid = [variant for variant in variants if variant.outcome and variant.outcome.mesh]
        drawn = spread_out(with_solid or variants, _MOST_CURVES)
        colours = (
            matplotlib.colormaps["viridis"](np.linspace(0, 0.88, len(drawn))) if axis.numbers else PALETTE
        )
        fig = figure(3.5)
        plain, relative = fig.subplots(1, 2)
        for variant, colour in zip(drawn, colours, strict=False):
            label = plot_label(sweep.units.text(axis.words(variant.choice[main])), 24)
            model = _draw_curve(sweep, variant, plain, relative, color=colour, label=label)
        plain.set_title(sweep.units.text(with_unit("Force", "kN")))
        scale_ticks(plain.yaxis, "kN", sweep.units)
        label_axes(plain, sweep.units, x=("deflection", "mm"))
        if relative.lines:
            relative.set(title="Force over Fpl", xlabel="deflection over that at Fel by hand")
            relative.axhline(1, **LINES["hand"])
        else:
            relative.remove()
        legend(fig, plot_label(axis.key))
        caption: Words = f"The {model} model"
        if line.name:
            caption += " with " + line.name
        if len(drawn) < len(variants):
            caption += f"; {len(drawn)} of {len(variants):,} variants"
        yield Plot(fig, caption + ".")


def _draw_curve(sweep: Sweep, variant: Variant, plain: "Axes", relative: "Axes", **style: Any) -> str:
    assert variant.outcome
    hand, (model, trace) = variant.outcome.hand, next(iter(sweep.traces(variant).items()))
    deflection, force = np.r_[0.0, trace.deflection], np.r_[0.0, trace.force]
    plain.plot(deflection, force / 1e3, **style)
    if 0 < hand.F_pl < np.inf and hand.deflection_el_with_shear:
        relative.plot(deflection / hand.deflection_el_with_shear, force / hand.F_pl, **style)
    return model


def mesh_curves(sweep: Sweep, study: Convergence) -> Plot:
    """Force, deflection and gauges on each mesh, and beside each how far it lies from the finest."""
    traces = [sweep.traces(mesh.variant)["solid"] for mesh in study.meshes]
    by_force = study.figures[0].quantity == "deflection"
    rows = {
        ("Deflection", "mm") if by_force else ("Force", "kN"): [
            np.array(trace.deflection) if by_force else np.array(trace.force) / 1e3 for trace in traces
        ]
    }
    for name in list(traces[0].strains)[: 2 * _MOST_GAUGES]:
        strains = [1e6 * np.array(trace.strains[name], dtype=float) for trace in traces]
        rows[f"Gauge {plot_label(name, 24)}", "µm/m"] = strains
    steps = np.arange(1, len(traces[0].force) + 1)
    marker = "o" if len(steps) <= 20 else ""
    fig = figure(0.6 + 1.9 * len(rows))
    grid = fig.subplots(len(rows), 2, squeeze=False, sharex=True)
    for (left, right), ((title, unit), values) in zip(grid, rows.items(), strict=True):
        scale, whole = np.abs(values[-1]).max() or 1.0, "its largest value"
        if unit == "µm/m":
            floor = 1e6 * sweep.outcomes[0].strain_floor
            scale, whole = np.maximum(np.abs(values[-1]), floor), "reading or yield strain"
        for mesh, own in zip(study.meshes, values, strict=True):
            left.plot(steps, own, marker=marker, markersize=2.5, label=mesh.label)
            right.plot(steps, 100 * (own - values[-1]) / scale, marker=marker, markersize=2.5)
        left.set_title(sweep.units.text(with_unit(title, unit)))
        scale_ticks(left.yaxis, unit, sweep.units)
        right.set_title(f"Off the finest mesh, % of {whole}")
    for axes in grid[-1]:
        axes.set_xlabel("step")
        axes.locator_params(axis="x", integer=True)
    legend(fig)
    return Plot(fig, "The solid on each mesh, step by step.")
