"""Verdicts on real runs: what they owe to the mesh, to a restraint, to the load and to the load path."""

from pathlib import Path

import numpy as np
import pytest

from studies import converge, load_case, run, sweep

CASES = Path(__file__).parents[2] / "data" / "verdicts"
BAR = {
    "section": {"shape": "rectangle", "b": 50, "h": 100},
    "material": {"law": "ideal", "fy": 240},
    "beam": {"span": 1600},
    "load": {"device": "section"},
    "mesh": {"refine": 0.3, "check": False},
}


def solved(name, **changes):
    return run(load_case(CASES / f"{name}.toml", changes))


@pytest.mark.parametrize(
    ("mesh", "word", "code"),
    [
        ({"refine": 0.25, "check": False}, "open", "mesh-error-unknown"),
        ({"refine": 0.5}, "open", "mesh-error"),
        ({}, "unsafe", "solid"),
    ],
)
def test_a_coarse_mesh_does_not_make_a_crushed_web_safe(mesh, word, code):
    verdict = solved("mesh_verdict", mesh=mesh).verdict
    assert (verdict.word, verdict.code) == (word, code)


def test_a_restraint_of_the_preset_is_in_the_headline():
    result = solved("tilted_safe", **{"mesh.refine": 0.25, "load.steps": 2})
    assert "only if the beam is held sideways" in result.summary["verdict"]["headline"]
    assert result.summary["verdict"]["held"] == "held-sideways"
    free = solved("tilted_safe", **{"beam.free_to_twist": True, "analysis.models": "hand"})
    assert "held sideways" not in free.summary["verdict"]["headline"]


def test_a_load_past_collapse_opens_the_headline():
    summary = solved("overloaded_open").summary
    # 15 kN/m on 12 m, against (6 + 4√2)·Mpl/L² less the constant loads on both spans.
    assert summary["verdict"]["headline"].startswith("The load asked for, 180.0 kN, is past collapse")
    assert "95.5" in summary["verdict"]["headline"] and summary["warning_codes"][0] == "overloaded"
    assert (
        "past collapse"
        not in solved("overloaded_open", **{"path.factor": 0.5}).summary["verdict"]["headline"]
    )


def test_a_load_past_buckling_is_past_collapse_too():
    result = solved("early_unloading", **{"load.travel": None, "load.force": 110e3})
    assert result.hand.F_pl > 110e3 > result.verdict.ratio * result.hand.F_pl
    assert "110.0 kN, is past collapse" in result.summary["verdict"]["headline"]


def test_the_verdict_names_the_deformation_of_its_load():
    result = solved("gives_way")
    loads, increments = result.capacities["solid"], result.increments("solid")
    there = loads.deflection_at_plastic_load
    assert np.interp(there, increments.deflection, increments.force) == pytest.approx(loads.plastic_load)
    text = result.verdict.text
    assert f"three times the elastic one, at a deflection of {there:.1f} mm" in text
    assert f"goes on to {loads.peak_load / 1e3:.1f} kN" in text and "gives way" not in text


@pytest.mark.parametrize("travel", [[15, 5, 45], [3, 0, 45], [15, 10, 16, 12, 17]])
def test_unloading_on_the_way_changes_no_key_load(travel):
    straight = solved("early_unloading", **{"load.travel": 45}).capacities["fibre"]
    result = solved("early_unloading", **{"load.travel": travel})
    loads = result.capacities["fibre"]
    assert loads.plastic_load == pytest.approx(result.hand.F_pl, rel=0.005)  # 146.6 kN, on the yield plateau
    for name in ("first_yield_load", "plastic_load", "load_at_deflection_limit"):
        assert getattr(loads, name) == pytest.approx(getattr(straight, name), rel=0.003)
    assert len(result.curve) == 4 * len(travel)


def test_steel_that_has_yielded_in_reverse_is_on_another_curve():
    steel = {"law": "bilinear", "fy": 240, "fu": 600, "eps_u": 0.05, "hardening": "isotropic"}
    changes = {"material": steel, "load.travel": [10, -60, 60], "analysis.models": "fibre"}
    assert run(load_case(BAR, changes)).capacities["fibre"].plastic_load is None


@pytest.mark.parametrize("path", [{"load.travel": [7, 3, 30]}, {"load.force": [60e3, 10e3, 90e3]}])
def test_the_solid_is_judged_by_a_later_leg_too(path):
    result = run(load_case(BAR, {"load.steps": 2, "analysis.models": "solid", **path}))
    assert result.capacities["solid"].plastic_load == pytest.approx(result.hand.F_pl, rel=0.05)
    assert result.failure.mode == "plastic hinge" and result.verdict.code != "too-short"


def test_converge_labels_its_meshes_with_keys_that_give_them(cli, tmp_path):
    gauge = {"name": "near the axis", "at": [-10, 25, 0.05]}
    case = load_case(BAR, {"load.travel": 2, "load.steps": 1, "gauge": [gauge]})
    result = converge(case, [0.1, 0.2, 0.3], tmp_path, workers=1)
    study = result.convergence
    for mesh in (study.meshes[0], study.meshes[-1]):
        again = run(load_case(case, {"mesh.refine": mesh.refine, "mesh.split": mesh.split}))
        assert again.record.mesh.elements == mesh.elements
    assert {mesh.split for mesh in study.meshes} == {1, 2, 3}
    assert {*zip(result.table["mesh.refine"], result.table["mesh.split"], strict=True)} >= {
        (mesh.refine, mesh.split) for mesh in study.meshes
    }
    assert "split 3" in cli("report", tmp_path).out
    figure = next(figure for figure in study.figures if figure.quantity == "gauge near the axis")
    assert abs(figure.values[-1]) < 20 and figure.scale == pytest.approx(240 / 0.21)


def test_a_study_says_whose_largest_force_it_shows(cli, tmp_path):
    case = load_case(BAR, {"load.travel": 2, "load.steps": 1})
    sweep(
        case, {"beam.span": [1500, 1600]}, tmp_path, solid_for={"beam.span": [1600]}, report=False, workers=1
    )
    header = next(line for line in cli("report", tmp_path).out.splitlines() if "largest force" in line)
    assert header.count("largest force") == 2
    assert "solid largest force" in header and "fibre largest force" in header
