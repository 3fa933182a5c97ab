"""The one list of symbols, and what the drawings make of it. z points down, and moments are right-handed."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import get_args

import numpy as np
import pytest

from fem.problem import Action
from postprocess.present.pictures.props import Stage, props
from postprocess.present.run.elevation import sketch
from postprocess.present.scene import Order
from postprocess.present.style import house_style
from postprocess.present.symbols import Kind, symbols
from studies import load_case
from studies.case.case import inputs_of

BEAM = {
    "section": {"profile": "IPE300"},
    "material": {"grade": "S355"},
    "path": {"travel": 60},
    "support": [{"x": 0, "kind": "clamped"}, {"x": 6000, "kind": "roller"}],
}
CROWDED = BEAM | {
    "beam": {"self_weight": True},
    "load": [
        {"kind": "line", "value": 5, "constant": True},
        {"kind": "line", "value": 2, "constant": True},
        {"kind": "line", "value": 8},
        {"kind": "point", "x": 3000, "value": 40e3, "device": "section", "constant": True},
        {"kind": "point", "x": 3000, "value": 100e3, "device": "section"},
        {"kind": "point", "x": 3050, "value": 25e3, "device": "section"},
        {"kind": "moment", "x": 6000, "value": 20e6},
    ],
}


@dataclass(frozen=True)
class AnyAction:
    """A kind of load that the drawings have never heard of."""

    given: Action
    constant: bool = False

    def action(self, problem):
        return self.given


def inputs_with(*actions):
    inputs = inputs_of(load_case(CROWDED))
    return replace(inputs, problem=replace(inputs.problem, loads=tuple(map(AnyAction, actions))))


def loads_of(inputs):
    return [symbol for symbol in symbols(inputs.problem, inputs.shape) if symbol.role != "support"]


def drawn_labels(inputs):
    with house_style():
        drawn = sketch(inputs).figure
        drawn.draw_without_rendering()
    return drawn, {
        text.get_text(): text.get_window_extent() for text in drawn.axes[0].texts if text.get_text()
    }


@pytest.mark.parametrize("force", [(0, 0, 5), (0, 0, -5), (0, 5, 0), (0, -3, 4), (5, 0, 0), (-5, 0, 0)])
def test_an_arrow_points_along_its_force_and_touches_the_beam(force):
    (arrow,) = loads_of(inputs_with(Action(2000, 2000, tuple(1e3 * np.array(force)), height="top")))
    tail, head = arrow.line()
    assert (head - tail) / arrow.reach == pytest.approx(np.divide(force, 5))
    assert not (head.any() and tail.any())
    assert arrow.under(-1).line() == pytest.approx(np.array([head, tail]))
    assert str(arrow.label) == "5 kN"


@pytest.mark.parametrize("axis", [*np.eye(3), *-np.eye(3), (0.6, 0, 0.8)])
def test_an_arc_turns_right_handed_about_its_moment(axis):
    (arc,) = loads_of(inputs_with(Action(2000, 2000, moment=tuple(2e6 * np.array(axis)))))
    turning = np.cross(*arc.line()[-2:])
    assert turning / np.linalg.norm(turning) == pytest.approx(axis)
    assert str(arc.label) == "2 kNm"


def test_loads_in_space_reach_the_sketch_and_the_pictures():
    inputs = inputs_with(
        Action(1000, 1000, (0, 3e3, 4e3), y=60, height="top"), Action(3000, 5000, moment=(4e6, 0, 0))
    )
    assert loads_of(inputs)[1].at == (1000, 60, -150)
    assert {"5 kN", "2 kNm/m"} <= set(drawn_labels(inputs)[1])
    nodes = np.zeros((1, 3))
    stage = Stage(Order(inputs.problem, inputs.shape.bounds, tuple(loads_of(inputs)), (), ()), nodes, nodes)
    places = {prop.x for prop in props(stage, 1.0)}
    assert {1000, 3000, 4000, 5000} <= places
    assert not list(props(stage, 0.0))


def test_overlapping_loads_are_stacked():
    arrows = [symbol for symbol in loads_of(inputs_of(load_case(CROWDED))) if symbol.kind == "arrow"]
    rows, at_midspan = [a for a in arrows if a.length], [a for a in arrows if a.at[0] == 3000]
    assert (len(rows), len(at_midspan)) == (3, 2)
    for stack in (rows, at_midspan):
        assert all(lower.gap + lower.reach < upper.gap for lower, upper in combinations(stack, 2))


def test_line_loads_that_only_meet_lie_side_by_side():
    halves = (Action(x, x + 3000, (0, 0, 1e3), height="top") for x in (0, 3000))
    assert [row.gap for row in loads_of(inputs_with(*halves))] == [0, 0]


@pytest.mark.parametrize(("units", "heaviest"), [("SI", "100 kN"), ("US", "22.5 kip")])
def test_no_label_covers_another_and_a_legend_explains_the_colours(units, heaviest):
    drawn, labels = drawn_labels(inputs_of(load_case(CROWDED | {"output": {"units": units}})))
    assert heaviest in labels
    assert len(labels) == 9  # with the self-weight and a cut
    assert not [pair for pair in combinations(labels, 2) if labels[pair[0]].overlaps(labels[pair[1]])]
    assert [text.get_text() for text in drawn.legends[0].texts] == ["growing loads", "constant loads"]


def test_every_kind_but_the_weight_has_a_body():
    inputs = inputs_of(load_case(CROWDED))
    arrow, nodes = replace(loads_of(inputs)[1], size=50.0), np.zeros((1, 3))
    for kind in set(get_args(Kind)) - {"weight"}:
        symbol = replace(arrow, kind=kind, away=(0, 0, -1), direction=(0, 0.6, 0.8), reach=1.0, length=0.0)
        stage = Stage(Order(inputs.problem, inputs.shape.bounds, (symbol,), (), ()), nodes, nodes)
        assert sum(prop.body.area for prop in props(stage, 1.0)) > 0, kind
