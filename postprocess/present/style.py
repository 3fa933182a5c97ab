"""One look for every plot. Figures are made without pyplot, so they need no display and do not pile up.

A figure's data are in kN, mm and MPa, but it is drawn in the reader's units: `label_axes` sets the labels and
ticks, and `units.text(words)` gives the text of a title, a legend or an annotation.
"""

import base64
import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.messages.units import SI, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
    from matplotlib.ticker import Locator

# Okabe and Ito's colours, which stay apart for colour-blind readers; the dashes do so in grey print.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666", "#000000")
COLOURS = {"solid": PALETTE[0], "fibre": PALETTE[1], "hand": PALETTE[6], "measured": PALETTE[7]}
LINES: dict[str, dict[str, Any]] = {
    "solid": {"color": COLOURS["solid"], "linewidth": 2.0},
    "fibre": {"color": COLOURS["fibre"], "linestyle": "--"},
    "hand": {"color": COLOURS["hand"], "linestyle": ":"},
    "measured": {"color": COLOURS["measured"], "linestyle": "none", "marker": "o", "markersize": 4},
}
GUIDE: dict[str, Any] = {"color": "#999999", "linewidth": 0.7, "zorder": 1}
STEEL: dict[str, Any] = {"facecolor": "#dbe3ea", "edgecolor": "#222222", "linewidth": 0.9}

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # placing titles by measurement takes a tenth of a plot's time
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#444444",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "text.usetex": False,
    "svg.fonttype": "none",  # the browser sets the text, which is quicker than outlines and can be copied
    "svg.hashsalt": "plastibeam",
}


@contextmanager
def house_style() -> Iterator[None]:
    """Figures are made, drawn and saved inside this."""
    import matplotlib
    from cycler import cycler

    settings = {**_SETTINGS, "axes.prop_cycle": cycler(color=PALETTE)}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # a name in a script the font lacks
        yield


def figure(height: float, width: float = 7.6, fitted: bool = True) -> "Figure":
    """An empty figure, in inches. Margins that are `fitted` to its labels double the time to draw it."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained" if fitted else None)


def panels(count: int, most_across: int = 3) -> tuple["Figure", list["Axes"]]:
    """A figure with so many panels in rows."""
    across = min(count, 2 if count == 4 else most_across)
    rows = math.ceil(count / across)
    drawn = figure(0.5 + 2.3 * rows)
    return drawn, [drawn.add_subplot(rows, across, place + 1) for place in range(count)]


def small_panels(count: int, most_across: int = 3) -> tuple["Figure", list["Axes"]]:
    """As `panels`, with fixed margins and few ticks, so that many are quick to draw."""
    across = min(count, 2 if count == 4 else most_across)
    rows = math.ceil(count / across)
    width, height = 7.6, 0.3 + 2.1 * rows
    drawn, grid = figure(height, width, fitted=False), []
    for place in range(count):
        row, column = divmod(place, across)
        left, bottom = column * width / across + 0.8, height - 2.1 * (row + 1) + 0.45
        axes = drawn.add_axes((left / width, bottom / height, 1 / across - 0.88 / width, 1.4 / height))
        axes.locator_params(nbins=5)
        # Labels that are placed by measuring the ticks cost a fifth of the time.
        axes.xaxis.set_label_coords(0.5, -0.19)
        axes.yaxis.set_label_coords(-0.62 / (width / across - 0.88), 0.5)
        grid.append(axes)
    return drawn, grid


def legend(drawn: "Figure", title: str | None = None) -> None:
    """One legend under all panels."""
    entries: dict[str, Any] = {}
    for axes in drawn.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        across = max(100 * len(entries) // sum(len(label) + 10 for label in entries), 1)
        place: Any = "outside lower center" if drawn.get_layout_engine() else "lower center"
        drawn.legend(list(entries.values()), list(entries), loc=place, ncols=across, title=title)


def label_axes(
    axes: "Axes", units: Units, x: tuple[str, str] | None = None, y: tuple[str, str] | None = None
) -> None:
    """Label axes from a name and the SI unit of their data, as in `x=("deflection", "mm")`."""
    for axis, label in ((axes.xaxis, x), (axes.yaxis, y)):
        if label:
            name, unit = label
            axis.set_label_text(f"{name}, {units.name(unit)}" if unit else name)
            scale_ticks(axis, unit, units)


def scale_ticks(axis: "Axis", unit: str, units: Units, locator: "Locator | None" = None) -> None:
    """Ticks at round numbers of the reader's unit, or where `locator` puts them. The data stay in `unit`."""
    from matplotlib.ticker import AutoLocator, Locator

    factor = SI.size(unit) / units.size(unit)
    if factor == 1:
        if locator:
            axis.set_major_locator(locator)
        return
    shown = locator or AutoLocator()
    shown.set_axis(axis)

    class Scaled(Locator):
        def __call__(self) -> Any:
            return np.divide(shown.tick_values(*np.multiply(axis.get_view_interval(), factor)), factor)

    axis.set_major_locator(Scaled())
    axis.set_major_formatter(lambda value, _: f"{value * factor:zg}".replace("-", "−"))


def inline_image(drawn: "Figure") -> str:
    """The figure as the `src` of an <img>. An SVG prints sharply, and cannot run anything in there."""
    if engine := drawn.get_layout_engine():  # left to savefig, the layout costs a second drawing
        engine.execute(drawn)
        drawn.set_layout_engine(None)
    buffer = io.BytesIO()
    drawn.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return data_uri(buffer.getvalue(), "image/svg+xml")


def data_uri(content: bytes, media_type: str = "image/png") -> str:
    """The bytes of a picture as the `src` of an <img>."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
