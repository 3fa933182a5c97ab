"""The findings say what the run shows, and nothing that it does not."""

from dataclasses import replace

import numpy as np
import pytest

from fem.messages.numbers import against, significant
from fem.presets import Load, expand
from postprocess import load_result
from postprocess.assess.run.overstrength import lever_gain
from postprocess.assess.run.states import choose_states, models_at
from studies import load_case, run


def said(result) -> str:
    found = [*result.assessment.lead, *result.assessment.findings, *result.assessment.warnings]
    return " ".join(" ".join(f"{finding.headline} {finding.text}" for finding in found).split())


def test_the_rim_explains_the_plateau_of_the_heb100(solved):
    result = solved("heb100")
    plateau, end = result.assessment.overstrength
    # Statics with the force on the rim: 700 mm of lever arm become 660.
    assert plateau.rim / result.hand.F_pl == pytest.approx(700 / 660 - 1, abs=0.003)
    assert plateau.hardening == pytest.approx(0, abs=1)
    assert abs(plateau.rest) < 0.01 * result.hand.F_pl
    assert end.hardening == pytest.approx(end.force - plateau.force, rel=0.03)
    # The same solid without hardening is an independent measure of what hardening adds.
    ideal = run(load_case("heb100", {"material.law": "ideal", "mesh.refine": 0.5, "load.steps": 4}))
    assert end.hardening == pytest.approx(end.force - ideal.curve.force[-1], rel=0.06)

    text = said(result)
    assert "mainly because of the punch's rim" in text
    assert "The hand value is safe." in text
    assert "still on the yield plateau" in text
    assert "(position assumed)" in text
    assert "springs back" not in text


@pytest.mark.parametrize(
    ("support", "load", "gain"),
    [
        ("simple", Load(), 700 / 660),
        ("clamped", Load(), 700 / 660),
        # Left reaction F·400/1400 on an arm of 1000 mm, or of 960 mm to the nearer rim.
        ("simple", Load(position=300), 1000 / 960),
        ("simple", Load("four-point"), 1.0),
        ("cantilever", Load(), 1.0),
    ],
)
def test_the_gain_from_the_rim_follows_from_statics(solved, support, load, gain):
    inputs = solved("heb100").inputs
    inputs = replace(inputs, problem=expand(replace(inputs.beam, support=support), load))
    assert lever_gain(inputs) == pytest.approx(gain)


def test_a_short_span_is_unsafe_because_of_shear(solved):
    text = said(solved("short"))
    assert "The hand value is unsafe: shear yielding." in text
    assert "less than Fpl, mainly because of shear" in text
    assert "is safe" not in text


def test_springback_and_residual_stress_of_a_rectangle(solved):
    result = solved("unloaded")
    text = said(result)
    # It comes back elastically: w = 23·F·L³/(1296·E·I) for loads at the third points.
    elastic = 23 * 22000 * 3000**3 / (1296 * 210000 * 20 * 100**3 / 12)
    assert float(text.split("springs back by ")[1].split()[0]) == pytest.approx(elastic, rel=0.02)
    # M = 11 kNm leaves a core of half the depth, where fy − M·25/I = 75 MPa.
    # At the edge, fy − M/Wel = −90 MPa.
    stress = text.split("residual stress on the section cuts is ")[1].split()[0]
    largest = np.abs(result.over_depth(0).stress[-1]).max()
    assert largest == pytest.approx(90, rel=0.01) and stress.lstrip("−") == f"{largest:.0f}"
    assert "punch" not in text.replace("Clear of the punch", "")


def test_a_buckling_load_below_the_hand_value_makes_it_unsafe(solved):
    text = said(solved("slender"))
    assert "The hand value is unsafe: lateral-torsional buckling." in text
    assert "in a lateral-torsional mode" in text


def test_past_the_peak_the_failure_mode_is_named():
    slender = {
        "section": {"shape": "rectangle", "b": 12, "h": 100},
        "beam": {"span": 2500, "forks": True},
        "load": {"device": "section", "travel": 40, "steps": 10},
        "gauge": [],
        "mesh.refine": 0.5,
        "analysis.large_deformation": True,
        "imperfection.bow": 2.5,
    }
    result = run(load_case("heb100", slender))
    text = said(result)
    assert "The solid peaks at" in text
    assert "Failure mode: lateral-torsional buckling." in text
    assert "unsafe: lateral-torsional buckling. The solid carries at most" in text
    assert "no rotation capacity" in text
    assert "The moment peaks at" in text
    # A point load on a beam that has hardly turned: M = F·L/4.
    assert result.summary["gain"]["largest_moment_kNm"] == pytest.approx(
        result.curve.force.max() * 2500 / 4e6, rel=0.01
    )
    assert choose_states(result).peak.force == result.curve.force.max()
    assert result.assessment.overstrength == []


def test_an_unstable_path_confirms_nothing(copied):
    result = load_result(copied("heb100"))
    result.curve.stable[1:] = False
    text = said(result)
    assert "the solid is on an unstable path" in text
    assert "is safe" not in text


def test_a_state_between_two_levels_is_not_set_beside_other_models(solved):
    result = solved("stopped")
    assert models_at(result, 1) == ["solid", "fibre", "hand"]
    assert models_at(result, len(result.curve)) == ["solid"]


def test_beam_theory_alone_does_not_vouch_for_the_hand_value():
    text = said(run(load_case("heb100", {"analysis.models": ["fibre", "hand"], "load.steps": 10})))
    assert "The hand value cannot be judged" in text
    assert "The solid" not in text


def test_an_elastic_solid_does_not_vouch_for_the_hand_value():
    text = said(run(load_case("heb100", {"material.law": "elastic", "mesh.refine": 0.5, "load.steps": 1})))
    assert "Real steel of fy = 240 MPa yields from Fel = 61.65 kN on." in text
    assert "Fpl" not in text


def test_one_long_step_into_hardening_does_not_vouch_for_the_hand_value():
    short = {"beam.span": 500, "load.travel": 30, "load.steps": 1, "mesh.refine": 0.5}
    result = run(load_case("heb100", short))
    assert result.curve.force[-1] > result.hand.F_pl
    assert "The hand value is unsafe" in said(result)


def test_figures_in_words():
    assert [significant(value) for value in (0.0, 9.996, -0.012345, 12345.0)] == [
        "0",
        "10.0",
        "−0.0123",
        "12345",
    ]
    assert [against(value, 100) for value in (106.1, 100.01, 75)] == [
        "6.1 % above",
        "equal to",
        "25.0 % below",
    ]
