"""Real rollers, and sections that are free to twist."""

import numpy as np
import pytest

from fem.design.screening import screen
from fem.section.properties import section_properties
from meshes.errors import InputError
from postprocess.read.beam_forces import reactions
from studies import load_case, run

COARSE = {"mesh": {"refine": 0.3, "check": False}, "output": {"fields": "none"}, "gauge": []}
BAR = COARSE | {"section": {"shape": "rectangle", "b": 20, "h": 40}, "material": {"law": "ideal", "fy": 240}}
STRIP = COARSE | {
    "section": {"shape": "rectangle", "b": 5, "h": 5},
    "material": {"law": "elastic", "E": 210000},
    "analysis": {"large_deformation": True, "models": ["solid"]},
}
EI = 210000 * 5**4 / 12


def on_rollers(places, *loads, **tables):
    supports = [{"x": x, "kind": "roller", "radius": 15} for x in places]
    return BAR | {"support": supports, "load": [{"kind": "point"} | load for load in loads]} | tables


def last_reactions(result):
    along = result.along("solid")
    forces = np.column_stack([along.N[-1], along.V[-1], along.M[-1]])
    return reactions(result.inputs.problem, along.x, forces, result.curve.force[-1])


def test_a_strip_draws_in_as_the_elastica_does():
    """On rollers of no size F·L²/EI is 4.338 at 0.1·L, 6.512 at 0.2·L, and peaks at 6.672 at 0.238·L.

    The reaction is normal to the strip, so it also pushes inward, and its moment balances that at midspan.
    """
    rig = {"beam": {"span": 1000, "roller_radius": 0.5}, "load": {"radius": 2, "steps": 1}}
    result = run(load_case(STRIP | rig, {"load.travel": [100, 200, 238, 300]}))
    force = result.curve.force
    assert force[:3] * 1000**2 / EI == pytest.approx([4.338, 6.512, 6.672], rel=0.01)
    assert force[3] < force[2]
    assert "draws in over its rollers" in result.failure.description
    (inward, upward, _), other = last_reactions(result)
    assert [upward, *other] == pytest.approx([force[3] / 2, -inward, upward, 0], rel=2e-3)
    assert result.along("solid").M[-1].max() == pytest.approx(500 * upward + 300 * inward, rel=0.01)


def test_an_elastic_strip_returns_the_way_it_came():
    rig = {
        "beam": {"span": 1000, "roller_radius": 0.5},
        "load": {"radius": 2, "travel": [200, 0], "steps": 8},
    }
    force = run(STRIP | rig).curve.force
    assert force[14:7:-1] == pytest.approx(force[:7], rel=5e-3)


def test_a_short_overhang_slips_off():
    """The two halves of the elastica take about 1.2·δ²/L each, so 20 mm last to δ of about 130 mm."""
    rig = {"beam": {"span": 1000, "roller_radius": 0.5, "overhang": 20}}
    result = run(STRIP | rig | {"load": {"device": "section", "travel": 200, "steps": 2}})
    assert not result.complete
    assert "slips off the roller" in result.summary["message"]
    assert result.curve.travel[-1] == pytest.approx(135, abs=10)
    for travel, slips in ((120, False), (160, True)):
        by_hand = STRIP | rig | {"load": {"travel": travel, "steps": 1}, "analysis": {"models": "hand"}}
        assert any("slipped off" in warning for warning in run(by_hand).record.warnings) == slips


def test_a_round_bar_between_grooved_rollers():
    """F = 48·EI·δ/L³."""
    rig = {"beam": {"span": 1000, "roller_radius": 15}, "load": {"radius": 15, "travel": 1, "steps": 1}}
    result = run(BAR | rig | {"section": {"shape": "circle", "d": 30}})
    assert result.curve.force[0] == pytest.approx(48 * 210000 * np.pi * 30**4 / 64 / 1000**3, rel=0.01)


def test_a_beam_lifts_off_the_roller_that_it_does_not_need():
    """It is then a simple beam of the first span, which beam theory says that it misses."""
    result = run(
        on_rollers((0, 400, 800), {"x": 200, "value": 1000, "height": 0}, path={"factor": 1, "steps": 1})
    )
    assert last_reactions(result)[:, 1] == pytest.approx([500, 500, 0], abs=1)
    assert sum("holds the beam down at x = 800" in warning for warning in result.record.warnings) == 2


@pytest.mark.parametrize("model", ["solid", "fibre", "hand"])
def test_a_beam_that_tips_stops(model):
    """By the lever rule, 4 kN in the span hold down 4 kN on the overhang."""
    weight = {"x": 200, "value": 4000, "constant": True, "radius": 10}
    path = {"force": [3900, 4100], "steps": 1}
    result = run(on_rollers((0, 400), {"x": 600, "value": 1}, weight, path=path, analysis={"models": model}))
    assert "lifts off the roller at x = 0 mm and becomes a mechanism" in result.summary["message"]
    assert 3899 < result.curve.force[-1] < 4030


@pytest.mark.parametrize(
    ("keys", "text"), [({"kind": "clamped"}, "holds the whole section"), ({"spring": 1000}, "fixed in space")]
)
def test_a_radius_needs_a_support_that_can_be_a_roller(keys, text):
    case = on_rollers((0, 400), {"x": 200, "value": 1000})
    case["support"][0] |= keys
    with pytest.raises(InputError, match=text):
        load_case(case)


def listed(section, span, load, **tables):
    supports = [{"x": x, "kind": "roller", "fork": True} for x in (0, span)]
    beam = {"section": section, "material": BAR["material"], "support": supports, "load": [load]}
    return load_case(COARSE | beam | {"path": {"factor": 1, "steps": 1}} | tables)


@pytest.mark.parametrize("height", ["top", "shear-centre"])
def test_a_free_channel_buckles_as_thin_walled_theory_says(height):
    load = {"kind": "line", "value": 1, "height": height}
    case = listed(
        {"profile": "UPE200"},
        5000,
        load,
        analysis={"buckling_modes": 1},
        mesh={"refine": 0.5, "check": False},
    )
    theory = screen(case.shape, case.material, case.problem, as_modelled=True)
    assert run(case).record.buckling[0].force == pytest.approx(theory.F_cr, rel=0.03)


def test_a_free_angle_bends_about_its_principal_axes():
    """It sinks 1/(1 − Iyz²/(Iy·Iz)) times as far as one that is held."""
    angle, load = {"shape": "angle", "h": 100, "b": 60, "t": 8}, {"kind": "point", "x": 1500, "value": 100}
    free, held = (
        listed(angle, 3000, load | {"device": "section"}, beam={"free_to_twist": key})
        for key in (None, False)
    )
    section = section_properties(free.shape)
    ratio = run(free).curve.travel[0] / run(held).curve.travel[0]
    assert ratio == pytest.approx(1 / (1 - section.Iyz**2 / (section.Iy * section.Iz)), rel=0.01)


def test_in_small_strain_rollers_carry_what_plain_supports_do():
    """Only the points of contact move, each by R·θ = 25 mm · 0.05, of a shear span of 600 mm.

    Forces that tilted on the straight beam once gave 157.8 kN, where large deformation gives 150.9.
    """
    rig = COARSE | {
        "section": {"profile": "IPE160"},
        "material": {"grade": "S355"},
        "beam": {"span": 1800, "stiffeners": "all", "forks": True, "roller_radius": 25},
        "load": {"kind": "four-point", "spacing": 600, "device": "roller", "travel": 35, "steps": 2},
        "analysis": {"models": "solid"},
    }
    rolling, plain = run(rig), run(load_case(rig, {"beam.roller_radius": None, "load.device": "section"}))
    assert rolling.curve.force[-1] / plain.curve.force[-1] == pytest.approx(600 / (600 - 2.5), abs=0.003)
    assert np.abs(rolling.along("solid").N).max() < 1
