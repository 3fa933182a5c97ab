"""The same loads, written in another way, give the same figures, warnings and verdict."""

import math
import random

import pytest

from studies import load_case, run
from studies.runs.memory import solid_size

POUND = 4.4482216152605
OTHER_UNITS = {"point": ("lbf", POUND), "axial": ("MN", 1e6), "line": ("N/m", 1e-3), "moment": ("kNm", 1e6)}
UNITS = {"point": "N", "axial": "N", "line": "N/mm", "moment": "N*mm"}
SUPPORTS = (
    [{"x": 0, "kind": "pinned"}, {"x": 3000, "kind": "roller"}],
    [{"x": 0, "kind": "clamped"}, {"x": 3000, "kind": "roller"}],
    [{"x": 0, "kind": "pinned"}, {"x": 1200, "kind": "roller"}, {"x": 3000, "kind": "roller"}],
)
SECTIONS = ({"profile": "IPE160"}, {"shape": "rectangle", "b": 100, "h": 50}, {"profile": "HEA300"})
STEELS = ({"law": "elastic"}, {"law": "ideal", "fy": 235}, {"grade": "S355"})
# These say how the loads were written.
ECHOES = ("force_at_factor_1_kN", "load_factor", "record", "timings_s")


def drawn(seed):
    """A beam and its loads, in N and mm, at the end of its path."""
    draw = random.Random(seed)
    kinds = [
        {"kind": "point", "x": draw.randrange(1400, 2600, 100), "value": 9e3, "device": "section"},
        {"kind": "line", "from": draw.choice([0, 900]), "to": 3000, "value": 5.0},
        {"kind": "moment", "x": 3000, "value": 4e6},
        {"kind": "axial", "x": 3000, "value": -9e4},
    ]
    loads = draw.sample(kinds, draw.randint(1, 3))
    for load in loads:
        load["value"] *= draw.uniform(0.3, 1.5) * draw.choice([1, 1, 1, -1])
        load["constant"] = load is not loads[0] and draw.random() < 0.4
    beam = {"section": draw.choice(SECTIONS), "material": STEELS[seed % 3], "support": draw.choice(SUPPORTS)}
    return beam | {"analysis": {"models": ["fibre", "hand"]}}, loads


def with_unit(load, share=1.0):
    return load | {"value": f"{share * load['value']!r} {UNITS[load['kind']]}"}


def scaled(loads, factor):
    return [with_unit(load, 1.0 if load.get("constant") else 1 / factor) for load in loads], factor


def split(loads):
    """A line load into two that meet, and any other into two in one place."""
    parts = []
    for load in loads:
        if load["kind"] == "line":
            parts += [with_unit(load | {"to": 1300}), with_unit(load | {"from": 1300})]
        else:
            parts += [with_unit(load, 0.3), with_unit(load, 0.7)]
    return parts[::-1], 1


def in_other_units(loads):
    def converted(load):
        unit, size = OTHER_UNITS[load["kind"]]
        places = {key: f"{load[key] / 1000} m" for key in ("x", "from", "to") if key in load}
        return load | places | {"value": f"{load['value'] / size!r} {unit}"}

    return [converted(load) for load in loads], 1


def flat(value, path=()):
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in ECHOES:
                yield from flat(part, (*path, key))
    else:
        yield path, value


def figures(beam, loads, factor):
    """Every figure and sentence of the summary, but for its notes on how the input was read."""
    summary = run(beam | {"load": loads, "path": {"factor": factor, "steps": 2}}).summary
    return dict(flat({key: value for key, value in summary.items() if key != "notes"}))


@pytest.mark.parametrize("seed", range(20))
def test_the_way_of_writing_the_loads_changes_nothing(seed):
    beam, loads = drawn(seed)
    expected = figures(beam, *scaled(loads, 1))
    assert len(expected) > 50
    expected |= {k: pytest.approx(v, rel=1e-6, abs=1e-6) for k, v in expected.items() if isinstance(v, float)}
    others = [scaled(loads, 150), scaled(loads, 0.01), split(loads), in_other_units(loads)]
    # Where no growing load is transverse, the force is by definition positive along the loads as written.
    if any(load["kind"] in ("point", "line") and not load["constant"] for load in loads):
        others.append(scaled(loads, -1))
    for other in others:
        assert figures(beam, *other) == expected, other


@pytest.mark.parametrize("steel", STEELS[:2])
def test_nor_does_it_change_the_mesh_the_imperfection_or_the_gauges(steel):
    """The growing load lifts the span that the constant one presses down, so its sign moves the hinges."""
    loads = [
        {"kind": "line", "from": 0, "to": 3000, "value": -20.0},
        {"kind": "point", "x": 2400, "value": 6e4, "device": "section", "constant": True},
    ]
    girder = {"shape": "I", "h": 300, "b": 150, "tw": 3, "tf": 6}
    beam = {"section": girder, "material": steel, "support": SUPPORTS[1], "imperfection": {"auto": True}}
    found = []
    for written, factor in (scaled(loads, 1), scaled(loads, 1000), scaled(loads, -1), split(loads)):
        case = load_case(
            beam | {"load": written, "path": {"factor": factor}, "analysis": {"large_deformation": True}}
        )
        found.append((solid_size(case), case.gauges, case.cuts, case.options.imperfection, case.warnings))
    assert found[1:] == found[:1] * 3


def test_a_bare_value_is_judged_with_its_factor():
    def warnings(value, factor):
        load = {"kind": "point", "x": 1500, "value": value}
        return load_case(
            FLAT_BAR | {"material": STEELS[1], "load": [load], "path": {"factor": factor}}
        ).warnings

    assert warnings(1, 5000) == warnings(5000, 1) == ()
    assert "next to nothing" in warnings(5, 1)[0]
    assert "next to nothing" in warnings(5000, 0.001)[0]


FLAT_BAR = {
    "section": {"shape": "rectangle", "b": 120, "h": 40},
    "material": {"law": "elastic"},
    "support": SUPPORTS[0],
    "analysis": {"models": ["fibre", "hand"]},
}


@pytest.mark.parametrize("factor", [1, 15, 150])
def test_an_elastic_bar_is_amplified_at_the_end_of_its_path(factor):
    """With Euler's Ncr, 135 kN amplify 11.9 times, and F/(1 − 3F/Ncr) = 45 kN at F = 23.5 kN."""
    euler = math.pi**2 * 210e3 * 120 * 40**3 / 12 / 3000**2
    loads, _ = scaled(
        [{"kind": "line", "value": 15.0}, {"kind": "axial", "x": 3000, "value": -135e3}], factor
    )
    result = run(FLAT_BAR | {"load": loads, "path": {"factor": factor, "steps": 2}})
    assert result.record.screening.amplification == pytest.approx(1 / (1 - 135e3 / euler), rel=0.01)
    (limit,) = (limit for limit in result.assessment.limits if limit.code == "second-order")
    assert limit.force == pytest.approx(45e3 / (1 + 135e3 / euler), rel=2e-3)


def test_a_strut_has_no_moments_to_amplify():
    strut = {
        "section": {"shape": "rectangle", "b": 60, "h": 50},
        "support": [{"x": 0, "kind": "clamped"}],
        "load": [{"kind": "axial", "x": 1890, "value": "-85 kN"}],
        "path": {"factor": 1, "steps": 2},
    }
    result = run(FLAT_BAR | strut)
    assert result.curves["hand"].travel[-1] == pytest.approx(85e3 * 1890 / (210e3 * 3000))  # N·L/EA
    assert not result.warnings
