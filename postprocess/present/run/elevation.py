"""The beam from the side, with its supports and loads, and N, V and M along it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.beam.load_height import level
from fem.messages.numbers import digits, significant
from fem.problem import Action, Support
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.states import State, models_at
from postprocess.present.blocks import Plot
from postprocess.present.run.plots import MOST_CUTS
from postprocess.present.style import COLOURS, LINES, PALETTE, STEEL, figure, legend
from postprocess.store.record import Inputs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOOL, _GROWING = "#5b6570", "#1f2933"
_CONSTANT = PALETTE[4]
_LABELLED = 8  # loads


def sketch(inputs: Inputs) -> Plot:
    """The side view, which keeps the scale along the beam only."""
    drawn = figure(1.7)
    draw_beam(drawn.subplots(), inputs)
    drawn.axes[0].set_xlabel("x, mm")
    problem = inputs.problem
    braced = problem.lateral_restraints or any(support.fork for support in problem.supports)
    marks = ["Dots are gauges."] * bool(inputs.gauges) + ["At × the beam is held sideways."] * bool(braced)
    return Plot(drawn, " ".join(marks))


def draw_beam(axes: "Axes", inputs: Inputs, marks: bool = True) -> None:
    """Heights are in depths of the beam, upward from its underside. `marks` are the gauges and cuts."""
    problem, (_, _, top, bottom) = inputs.problem, inputs.shape.bounds
    start, end = problem.ends
    reaches = [x for a in problem.actions for x in (a.start - a.footprint / 2, a.end + a.footprint / 2)]
    reaches += [s.x + side * problem.stub for s in problem.supports if s.radius for side in (-1, 1)]
    start, end = min(start, *reaches), max(end, *reaches)
    axes.fill_between([start, end], 0, 1, **STEEL)
    axes.vlines(problem.stiffeners, 0, 1, color="#222222", linewidth=1.6)
    braced = [*problem.lateral_restraints, *(support.x for support in problem.supports if support.fork)]
    axes.plot(braced, np.full(len(braced), 0.5 if marks else 0.0), "x", color=_TOOL, markersize=7)
    for support in problem.supports:
        _support(axes, support, problem.ends)
    lines = 0
    for load, action in zip(problem.loads, problem.actions, strict=True):
        label = _label(action) if inputs.beam is None and len(problem.loads) <= _LABELLED else ""
        colour = _CONSTANT if load.constant else _GROWING
        if action.concentrated:
            height = (bottom - level(action.height, inputs.shape)) / (bottom - top)
            _concentrated(axes, action, float(np.clip(height, -0.5, 1.5)), colour, label, problem.ends)
        elif action.height == "centroid":
            axes.annotate(
                "self-weight",
                (start, 0.5),
                (8, 0),
                textcoords="offset points",
                va="center",
                size=7,
                color=_TOOL,
            )
        else:
            overlaid = any(
                a.start < action.end and action.start < a.end for a in _lines(problem.actions)[:lines]
            )
            _distributed(axes, action, 1.0 + 0.6 * overlaid, colour, label, end - start)
            lines += 1
    for x in inputs.cuts[:MOST_CUTS] if marks else ():
        axes.plot([x, x], [-0.45, 1], color=PALETTE[2], linestyle="-.", linewidth=0.9)
        axes.annotate("cut", (x, -0.45), ha="center", va="top", color=PALETTE[2], size=8)
    for x, _, z in (gauge.at for gauge in inputs.gauges if marks):
        axes.plot(x, (bottom - z) / (bottom - top), "o", color=PALETTE[1], markersize=4)
    margin = (0.1 if problem.axial else 0.04) * (end - start)
    axes.set(yticks=[], ylim=(-1.1, 3.1), xlim=(start - margin, end + margin))
    axes.spines["left"].set_visible(False)
    axes.grid(visible=False)


def _lines(actions: tuple[Action, ...]) -> list[Action]:
    return [action for action in actions if not action.concentrated and action.height != "centroid"]


def _label(action: Action) -> str:
    if not action.concentrated:
        return f"{digits(abs(action.Fz) / (action.end - action.start), 4)} kN/m"
    return (
        f"{digits(abs(action.My) / 1e6, 4)} kNm"
        if action.My
        else f"{digits(abs(action.Fx + action.Fz) / 1e3, 4)} kN"
    )


def _support(axes: "Axes", support: Support, ends: tuple[float, float]) -> None:
    x, width = support.x, 0.012 * (ends[1] - ends[0])
    if support.grips:
        wall = [x - width * (x != ends[1]), x + width * (x != ends[0])]
        axes.fill_between(wall, -0.4, 1.4, facecolor="white", edgecolor=_TOOL, hatch="//////", zorder=3)
        if support.kind == "guided":
            axes.plot(
                [wall[x != ends[0]]] * 2, [0.1, 0.9], "o", color=_TOOL, mfc="white", markersize=5, zorder=4
            )
        elif support.slides:
            axes.plot(
                [np.mean(wall)] * 2, [-0.55, 1.55], "o", color=_TOOL, mfc="white", markersize=5, zorder=4
            )
    elif support.radius:
        _roller(axes, x, 0)
    elif support.holds_x:
        axes.plot(x, 0, marker=6, color=_TOOL, markersize=11)
    else:
        axes.annotate(
            "●", (x, 0), (0, -4.5), textcoords="offset points", ha="center", va="center", color=_TOOL, size=12
        )
    if support.spring:
        axes.plot(
            x + width / 2 * np.array([0, 1, -1, 1, -1, 0]), np.linspace(-0.45, -1.05, 6), color=_TOOL, lw=1
        )
    if support.rotational_spring:
        turn = np.linspace(0, 4 * np.pi, 50)
        axes.plot(
            x + width * turn / 9 * np.cos(turn), 0.5 + turn / 30 * np.sin(turn), color=_TOOL, lw=1, zorder=4
        )


def _roller(axes: "Axes", x: float, face: int) -> None:
    """A ring with its axis, under the beam (`face` = 0) or on it (1)."""
    from matplotlib.transforms import offset_copy

    shift = offset_copy(axes.transData, axes.get_figure(root=True), y=12 * face - 6, units="points")
    for size, fill in ((11, "white"), (2, _TOOL)):
        axes.plot(x, face, "o", color=_TOOL, mfc=fill, mew=1.4, markersize=size, transform=shift, zorder=6)


def _arrow(
    axes: "Axes", tail: tuple[float, float], head: tuple[float, float], colour: str, **style: Any
) -> None:
    arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, **style}
    axes.annotate("", head, tail, arrowprops=arrow, zorder=5)


def _concentrated(
    axes: "Axes", action: Action, height: float, colour: str, label: str, ends: tuple[float, float]
) -> None:
    x, length = action.start, ends[1] - ends[0]
    text = x, 2.55
    if action.device == "roller":
        _roller(axes, x, 1)
    elif action.footprint:
        axes.fill_between(
            [x - action.footprint / 2, x + action.footprint / 2], 1, 1.3, color=_TOOL, linewidth=0
        )
    if action.Fz:
        points = (x, 2.5), (x, (1.3 if action.flat else 1.6) if action.footprint else height)
        _arrow(axes, *(points if action.Fz > 0 else points[::-1]), colour, linewidth=1.4)
    elif action.Fx:
        outward = 1 if x >= sum(ends) / 2 else -1
        points = (x, 0.5), (x + outward * 0.085 * length, 0.5)
        _arrow(axes, *(points if action.Fx * outward > 0 else points[::-1]), colour, linewidth=1.4)
        text = x + outward * 0.055 * length, 0.75
    else:
        sense, reach = np.sign(action.My), 0.022 * length
        curve = f"arc3,rad={0.9 * sense}"
        _arrow(
            axes,
            (x + sense * reach, 1.05),
            (x - sense * reach, 1.05),
            colour,
            connectionstyle=curve,
            linewidth=1.4,
        )
        text = x, 1.85
    axes.annotate(label, text, ha="center", va="bottom", size=8, color=colour)


def _distributed(axes: "Axes", action: Action, base: float, colour: str, label: str, length: float) -> None:
    count = max(3, round(30 * (action.end - action.start) / length))
    for x in np.linspace(action.start, action.end, count):
        points = (x, base + 0.55), (x, base)
        _arrow(axes, *(points if action.Fz > 0 else points[::-1]), colour, linewidth=0.6, mutation_scale=6)
    axes.plot([action.start, action.end], [base + 0.55] * 2, color=colour, linewidth=0.8)
    axes.annotate(
        label, (0.8 * action.start + 0.2 * action.end, base + 0.6), va="bottom", size=8, color=colour
    )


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
    beam, *panels = drawn.subplots(1 + len(shown), sharex=True)
    draw_beam(beam, run.inputs, marks=False)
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
        axes.set(ylabel=f"{name}, {unit}", ymargin=0.25)
        axes.yaxis.set_inverted(name == "M")
        for k in {values.argmin(), values.argmax()}:
            if abs(values[k]) > 0.02 * np.abs(values).max():
                level = np.flatnonzero(
                    np.abs(values / values[k] - 1) < 2e-3
                )  # a plateau is labelled in its middle
                at, above = x[level[len(level) // 2]], (values[k] > 0) != (name == "M")
                side = "left" if at == x[0] else "right" if at == x[-1] else "center"
                place: dict[str, Any] = {"xytext": (0, 3 if above else -10), "textcoords": "offset points"}
                axes.annotate(
                    f"{significant(values[k], 4)} {unit}", (at, values[k]), ha=side, size=8, **place
                )
    panels[-1].set_xlabel("x, mm")
    legend(drawn)
    constant = "; constant loads are orange" * bool(run.inputs.problem.constant)
    caption = f"M is drawn on the side that it stretches. Circles number the hinges by hand{constant}."
    factor = f", at a load factor of {state.force / run.inputs.problem.reference_force:z.4g}" * (
        not run.inputs.beam
    )
    yield Plot(drawn, f"{state.label}{factor}. {caption}")
