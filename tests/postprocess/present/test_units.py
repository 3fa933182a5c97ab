"""output.units = "US". A kip is 4448.222 N, and a ksi 6.894757 MPa (NIST SP 811)."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from fem.messages.units import Units
from postprocess.present.blocks import Amount, as_shown, tabulate
from postprocess.present.style import figure, label_axes

US = Units("US")


def test_plain_text_is_never_converted():
    assert US.text("a 5 kN cell at 254 mm, kN") == "a 5 kN cell at 254 mm, kN"


def test_a_table_and_its_heading_change_together():
    (table,) = tabulate([{"Force": Amount(44482.22, "kN"), "Ratio": Amount(1.5), "Nothing": Amount(None)}])
    shown = as_shown(table, US)
    assert (shown.header, shown.rows) == (["Force, kip", "Ratio"], [["10.00", "1.500"]])


def test_a_tick_stands_where_its_value_lies():
    drawn = figure(3)
    axes = drawn.subplots()
    axes.plot([0, 254], [0, 44.48222])
    label_axes(axes, US, x=("deflection", "mm"), y=("force", "kN"))
    FigureCanvasAgg(drawn).draw()
    for axis, place in ((axes.xaxis, 254), (axes.yaxis, 44.48222)):
        ticks = dict(
            zip((label.get_text() for label in axis.get_ticklabels()), axis.get_ticklocs(), strict=True)
        )
        assert ticks["10"] == pytest.approx(place)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("deflection, in", "force, kip")
