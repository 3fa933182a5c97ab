"""The beam from the side, with its supports and loads, and N, V and M along it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem.messages.phrase import Quantity, Words
from fem.messages.units import Units
from fem.problem import Problem
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.states import State, models_at
from postprocess.present import symbols
from postprocess.present.blocks import Plot
from postprocess.present.run.plots import MOST_CUTS
from postprocess.present.style import COLOURS, LINES, PALETTE, STEEL, figure, label_axes, legend
from postprocess.present.symbols import Symbol
from postprocess.store.record import Inputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELLED = 8  # loads
_INCHES = 0.28  # of a symbol unit
_LETTER, _TEXT = 0.26, 0.54  # the width of a letter and the height of a label, in symbol units
_OBLIQUE = np.array([[1, 0], [-0.55, -0.4], [0, -1]])  # x, y and z on the paper; y comes towards the viewer


@dataclass(frozen=True)
class _Paper:
    """Across it are mm along the beam, of which `unit` make a symbol unit. Upward are symbol units.

    The beam lies between the heights 0 and 1, which are z = `bottom` and z = `top`.
    """

    top: float
    bottom: float
    unit: float

    def points(self, at: ArrayLike, offsets: ArrayLike = (0, 0, 0)) -> Floats:
        """Of offsets in symbol units from a point in mm."""
        x, _, z = np.asarray(at, float)
        height = np.clip((self.bottom - z) / (self.bottom - self.top), -0.5, 1.5)
        return np.array([x, height]) + np.asarray(offsets) @ _OBLIQUE * (self.unit, 1)


@dataclass(frozen=True)
class _Marks:
    gauges: Sequence[ArrayLike] = ()
    cuts: Sequence[float] = ()


_NO_MARKS = _Marks()


def sketch(inputs: Inputs) -> Plot:
    """The side view of a case, with its gauges and cuts."""
    sized, marks = inputs.beam is None, _Marks([gauge.at for gauge in inputs.gauges], inputs.cuts)
    return side_view(inputs.problem, inputs.shape, Units(inputs.units), sized, marks)


def side_view(problem: Problem, shape: Shape, units: Units, sized: bool, marks: _Marks = _NO_MARKS) -> Plot:
    """It keeps the scale along the beam only. The loads are labelled if they are `sized`."""
    drawn = figure(1.7)
    axes = drawn.subplots()
    height = _draw_beam(axes, problem, shape, units, sized, marks)
    label_axes(axes, units, x=("x", "mm"))
    legend(drawn)
    drawn.set_figheight(height + (0.8 if drawn.legends else 0.5))
    remarks = ["Dots are gauges."] if marks.gauges else []
    if any(symbol.kind == "brace" for symbol in symbols.symbols(problem, shape)):
        remarks.append("At × the beam is held sideways.")
    return Plot(drawn, " ".join(remarks))


def _draw_beam(
    axes: "Axes", problem: Problem, shape: Shape, units: Units, sized: bool, marks: _Marks = _NO_MARKS
) -> float:
    """Returns the height that the axes need, in inches."""
    shown: Sequence[Symbol] = symbols.symbols(problem, shape)
    top, bottom = shape.bounds[2:]
    reaches = list(problem.ends)
    for symbol in shown:
        half = problem.stub if symbol.kind == "roller" else symbol.size / 2
        reaches += [symbol.at[0] - half, symbol.at[0] + half]
    start, end = min(reaches), max(reaches)
    paper = _Paper(top, bottom, 0.044 * (end - start))
    axes.fill_between([start, end], 0, 1, **STEEL)
    axes.vlines(problem.stiffeners, 0, 1, color="#222222", linewidth=1.6)
    for symbol in shown:
        _draw(axes, paper, symbol)
    if not sized or len(problem.loads) > _LABELLED:
        shown = [symbol if symbol.kind == "weight" else replace(symbol, label="") for symbol in shown]
    _label(axes, paper, shown, units)
    if problem.constant:
        for role in ("growing", "constant"):
            axes.plot([], [], color=symbols.COLOURS[role], linewidth=4, label=f"{role} loads")
    for x in marks.cuts[:MOST_CUTS]:
        axes.plot([x, x], [-0.45, 1], color=PALETTE[2], linestyle="-.", linewidth=0.9)
        axes.annotate("cut", (x, -0.5), ha="center", va="top", color=PALETTE[2], size=8)
    for at in marks.gauges:
        axes.plot(*paper.points(at), "o", color=PALETTE[1], markersize=4, zorder=6)
    (left, low), (right, high) = axes.dataLim.get_points()
    low, high = min(low - 0.1, -1.1), max(high + 0.15, 2.0)
    axes.set(yticks=[], ylim=(low, high), xlim=(left - 0.5 * paper.unit, right + 0.5 * paper.unit))
    axes.spines["left"].set_visible(False)
    axes.grid(visible=False)
    return float(_INCHES * (high - low))


def _draw(axes: "Axes", paper: _Paper, symbol: Symbol) -> None:
    colour, x, kind = symbols.COLOURS[symbol.role], symbol.at[0], symbol.kind
    if kind == "wall":
        sides = x + paper.unit * symbol.reach * np.clip(symbol.away[0] + np.array([-1, 1]), -1, 1)
        axes.fill_between(sides, -0.4, 1.4, facecolor="white", edgecolor=colour, hatch="//////", zorder=3)
    elif kind in ("roller", "nose"):
        centre = paper.points(symbol.at, 0.25 * np.array(symbol.away))
        for size, fill in ((10, "white"), (2, colour)):
            axes.plot(*centre, "o", color=colour, mfc=fill, mew=1.4, markersize=size, zorder=6)
    elif kind in ("punch", "strip"):
        axes.fill_between([x - symbol.size / 2, x + symbol.size / 2], 1, 1.3, color=colour, linewidth=0)
    if kind in ("wall", "roller", "weight"):
        return
    lines = [paper.points(at, symbol.line()) for at in symbol.places(0.75 * paper.unit)]
    width = 0.6 if symbol.length else 1.2
    for line in lines:
        if kind in ("wedge", "ball"):
            axes.fill(*line.T, color=colour, linewidth=0, zorder=4)
        elif kind in symbols.POINTED:
            head = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 2 + 7 * width}
            neck = max(len(line) - 6, 0)
            axes.plot(*line[: neck + 1].T, color=colour, linewidth=width, zorder=5)
            axes.annotate(
                "", line[-1], line[neck], arrowprops={**head, "color": colour, "lw": width}, zorder=5
            )
            axes.update_datalim(line)
        else:
            axes.plot(*line.T, color=colour, linewidth=width, zorder=4)
    if symbol.length and kind == "arrow":
        outer = np.multiply(symbol.away, symbol.gap + symbol.reach)
        ends = [paper.points(at, outer) for at in symbol.places(symbol.length)]
        axes.plot(*np.transpose(ends), color=colour, linewidth=0.8)


def _label(axes: "Axes", paper: _Paper, shown: Sequence[Symbol], units: Units) -> None:
    """Each label takes the first of its places that is clear of the other labels and of single arrows."""
    from matplotlib.transforms import Bbox

    def box(points: Floats) -> Bbox:
        return Bbox(np.array([points.min(axis=0), points.max(axis=0)]))

    single = (symbol for symbol in shown if symbol.kind in symbols.POINTED and not symbol.length)
    taken = [box(paper.points(symbol.at, symbol.line())) for symbol in single]
    for symbol in sorted((symbol for symbol in shown if symbol.label), key=lambda symbol: not symbol.length):
        text = units.text(symbol.label)
        half = np.array([paper.unit * (_LETTER * len(text) + 0.2), _TEXT]) / 2
        for centre in _label_places(paper, symbol, half):
            if not (room := box(np.array([centre - half, centre + half]))).count_overlaps(taken):
                break
        taken.append(room)
        axes.update_datalim(room.get_points())
        ground = {"boxstyle": "square,pad=0.1", "lw": 0, "fc": "none" if symbol.kind == "weight" else "white"}
        colour = symbols.COLOURS[symbol.role]
        axes.annotate(
            text, tuple(centre), ha="center", va="center", size=8, color=colour, bbox=ground, zorder=7
        )


def _label_places(paper: _Paper, symbol: Symbol, half: Floats) -> Iterator[Floats]:
    """Centres for a label of twice this size, the best first. The last ones rise without end."""
    across, up = np.diag(1.1 * half)
    if symbol.length:
        middle = paper.points(symbol.at, np.multiply(symbol.away, symbol.gap + 0.55 * symbol.reach))
        places = [middle + np.array([share * symbol.length, 0]) for share in (0.2, 0.35, 0.65, 0.8, 0.5)]
    else:
        line = paper.points(symbol.at, symbol.line())
        crest = line[line[:, 1] > line[:, 1].max() - 1e-6].mean(axis=0)
        side = np.ptp(line[:, 0]) / 2 * np.array([1, 0]) + across
        places = [crest + up, crest + side - up, crest - side - up]
        if symbol.away[0]:
            places = [crest + way * up + symbol.away[0] * 0.5 * across for way in (1.3, -1.3)]
    return chain(places, (places[0] + step * up for step in count(1)))


def force_diagrams(run: Figures, state: State) -> Iterator[Plot]:
    """Under the beam: those of N, V and M that are not zero, with the hinges by hand."""
    along = {
        m: found for m in models_at(run, state.step) if (found := run.along(m)) and state.step in found.step
    }
    if not along:
        return
    forces = {
        model: np.array([found.N, found.V, found.M])[:, found.step.searchsorted(state.step)]
        for model, found in along.items()
    }
    arms = np.array([1, 1, run.inputs.problem.span / 4])
    sizes = np.abs(list(forces.values())).max(axis=(0, 2)) / arms
    shown = [i for i in range(3) if sizes[i] >= 0.005 * sizes.max()]
    x = np.pad(next(iter(along.values())).x, 1, "edge")
    drawn = figure(1.6 + 1.35 * len(shown))
    grid = drawn.add_gridspec(1 + len(shown))
    beam, *panels = np.ravel(np.array(grid.subplots(sharex=True)))
    problem = run.inputs.problem
    height = _draw_beam(beam, problem, run.inputs.shape, Units(run.inputs.units), run.inputs.beam is None)
    grid.set_height_ratios([height, *(1.2 for _ in shown)])
    drawn.set_figheight(0.5 + height + 1.35 * len(shown))
    circle = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": COLOURS["fibre"]}
    for order, hinge in run.hand.hinges_in_order[:40]:
        beam.annotate(str(order), (hinge.x, 0.5), ha="center", va="center", size=7, bbox=circle, zorder=6)
    for axes, i in zip(panels, shown, strict=True):
        name, unit, scale = (("N", "kN", 1e3), ("V", "kN", 1e3), ("M", "kNm", 1e6))[i]
        lines = {model: np.pad(values[i], 1) / scale for model, values in forces.items()}
        for model, values in lines.items():
            axes.plot(x, values, label=model, **LINES[model])
        model, values = next(iter(lines.items()))
        axes.fill_between(x, values, color=COLOURS[model], alpha=0.12, linewidth=0)
        axes.axhline(0, color="#444444", linewidth=0.7)
        label_axes(axes, run.units, y=(name, unit))
        axes.set_ymargin(0.25)
        axes.yaxis.set_inverted(name == "M")
        for k in {values.argmin(), values.argmax()}:
            if abs(values[k]) > 0.02 * np.abs(values).max():
                # A plateau is labelled in its middle.
                level = np.flatnonzero(np.abs(values / values[k] - 1) < 2e-3)
                at, above = x[level[len(level) // 2]], (values[k] > 0) != (name == "M")
                side = "left" if at == x[0] else "right" if at == x[-1] else "center"
                place: dict[str, Any] = {"xytext": (0, 3 if above else -10), "textcoords": "offset points"}
                axes.annotate(
                    run.units.text(Quantity(scale * values[k], unit, ".4s")),
                    (at, values[k]),
                    ha=side,
                    size=8,
                    **place,
                )
    label_axes(panels[-1], run.units, x=("x", "mm"))
    legend(drawn)
    when: Words = state.label
    if not run.inputs.beam:
        when += f", at a load factor of {state.force / problem.reference_force:z.4g}"
    yield Plot(drawn, when + ". M is drawn on the side that it stretches. Circles number the hinges by hand.")
