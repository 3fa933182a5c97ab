"""What governs below F_pl is said first, and every output gives the same verdict."""

import csv
import json
import math
import tomllib

import pytest
import tomli_w

from postprocess import load_result
from studies import analyse_section, load_case, run

THEORY = {"analysis": {"models": ["fibre", "hand"]}}
UNBRACED = {
    "section": {"profile": "IPE200"},
    "material": {"grade": "S235"},
    "beam": {"span": "6 m", "forks": True},
    "load": {"kind": "uniform", "steps": 6},
}
HSS = UNBRACED | {
    "section": {"shape": "hollow-rectangle", "h": "8 in", "b": "8 in", "t": "0.174 in", "r": "0.348 in"},
    "material": {"law": "ideal", "fy": "50 ksi", "E": "29000 ksi"},
    "beam": {"span": "21 ft"},
}
STAINLESS = THEORY | {
    "section": {"shape": "rectangle", "b": 20, "h": 40},
    "material": {"law": "ramberg-osgood", "E": 200000, "Rp02": 575, "n": 4.8, "fu": 740},
    "beam": {"span": 600},
    "load": {"travel": 55},
}


def codes(result):
    return [warning.code for warning in result.assessment.warnings]


def listed(section, *loads, span=3000, **tables):
    supports = [{"x": 0, "kind": "pinned"}, {"x": span, "kind": "roller"}]
    case = {"section": section, "material": {"law": "ideal", "fy": 240}, "support": supports, "load": loads}
    return load_case(case | THEORY | tables)


@pytest.mark.parametrize(
    ("case", "word", "claim", "cause"),
    [
        (UNBRACED, "unsafe", "is unsafe", "lateral-torsional buckling"),
        (HSS | THEORY, "unsafe", "is unsafe", "local buckling"),
        (STAINLESS, "open", "cannot be judged", "that takes the solid"),
        (
            UNBRACED | {"section": {"profile": "HEB100"}, "beam": {"span": 2000}},
            "safe",
            "is safe",
            "plastic hinge",
        ),
    ],
)
def test_terminal_summary_report_and_study_give_one_verdict(
    cli, read_report, tmp_path, case, word, claim, cause
):
    file = tmp_path / "case.toml"
    mesh = {} if word == "safe" else {"refine": 0.4, "check": False}  # a coarse mesh leaves "safe" open
    file.write_text(tomli_w.dumps(case | {"mesh": mesh}), encoding="utf-8")
    printed = cli("run", file, "--out", tmp_path / "run", "--no-report").out
    studied = cli(
        "sweep", file, "--vary", "load.steps=6", "--workers", 1, "--out", tmp_path / "study", "--no-report"
    )
    summary = json.loads((tmp_path / "run" / "summary.json").read_text(encoding="utf-8"))
    (row,) = csv.DictReader((tmp_path / "study" / "sweep.csv").read_text(encoding="utf-8").splitlines())
    page = read_report(load_result(tmp_path / "run"))

    assert next(iter(summary)) == "verdict"
    assert (summary["verdict"]["word"], summary["verdict"]["cause"]) == (word, cause)
    assert (row["hand_verdict"], row["verdict_cause"]) == (word, cause)
    assert float(row["carried_ratio"] or 0) == pytest.approx(summary["verdict"]["ratio"] or 0, rel=1e-3)
    assert float(row["F_cr_kN"] or 0) == (summary["hand"]["F_cr_kN"] or 0)
    assert printed.splitlines()[1].startswith(f"The hand value {claim}")
    assert word in studied.out.split()
    assert (
        next(attributes["data-code"] for _, attributes in page.elements if "data-code" in attributes)
        == "verdict"
    )
    assert page.text.count("The hand value ") == page.text.count(f"The hand value {claim}") == 1


def test_an_unbraced_beam_buckles_whatever_its_law():
    """29.3 kN by the three-factor formula for a uniform load on the top flange."""
    plastic = run(load_case(UNBRACED | THEORY))
    assert plastic.summary["hand"]["F_cr_kN"] == pytest.approx(29.3, rel=0.02)
    assert plastic.summary["warning_codes"][0] == "lateral-torsional-buckling"
    assert plastic.verdict.ratio < 29.3 / 69.1
    elastic = UNBRACED | THEORY | {"material": {"law": "elastic"}}
    below, above = (run(load_case(elastic, {"load.force": force})) for force in (25e3, 35e3))
    assert below.verdict is above.verdict is None
    assert (below.assessment.lead, above.assessment.lead[0].code) == ([], "lateral-torsional-buckling")


def test_bracing_lifts_the_limit():
    braced = run(load_case(UNBRACED | THEORY, {"beam.lateral_restraints": list(range(-2500, 2501, 500))}))
    assert (braced.verdict.word, braced.assessment.limits) == ("open", ())


def test_a_slender_flange_limits_the_load():
    """AISC's example F.8B gives 85.4 kN."""
    result = run(load_case(HSS | THEORY))
    assert result.verdict.ratio * result.hand.F_pl == pytest.approx(85.4e3, rel=0.02)
    assert "class 4" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (
            {"section": {"shape": "I", "h": 1000, "b": 400, "tw": 6, "tf": 30}, "beam.span": 4000},
            "shear-buckling",
        ),
        ({"section": {"profile": "HEA300"}, "material.grade": "S355", "beam.span": 2500}, "local-buckling"),
        (
            {"material": {"law": "ideal", "fy": 240, "E": "70 GPa"}, "beam.span": 1500},
            "lateral-torsional-buckling",
        ),
        ({"section": {"profile": "IPE300"}, "beam": {"span": 3000}}, "lateral-torsional-buckling"),
        ({"section": {"profile": "HEB100"}, "beam.span": 500}, "shear"),
    ],
    ids=["girder", "class 3", "aluminium", "no forks", "short"],
)
def test_each_screen_decides_a_run_without_the_solid(changes, code):
    verdict = run(load_case(UNBRACED | THEORY, changes)).verdict
    assert (verdict.word, verdict.code) == ("unsafe", code)


def test_a_column_buckles_at_eulers_load_or_below():
    result = run(
        listed({"shape": "rectangle", "h": 30, "b": 60}, {"kind": "axial", "x": 3000, "value": "-1 kN"})
    )
    euler = math.pi**2 * 210000 * 60 * 30**3 / 12 / 3000**2
    assert result.record.screening.F_cr == pytest.approx(euler, rel=0.01)
    assert (result.verdict.code, result.verdict.ratio * result.hand.F_pl < euler) == (
        "flexural-buckling",
        True,
    )


def test_only_a_second_order_model_answers_for_the_amplification():
    tube = {"shape": "hollow-rectangle", "h": 100, "b": 100, "t": 6}
    loads = (
        {"kind": "point", "x": 2000, "value": "1 kN", "device": "section"},
        {"kind": "axial", "x": 4000, "value": "-120 kN", "constant": True},
    )
    first = run(listed(tube, *loads, span=4000))
    second = run(listed(tube, *loads, span=4000, analysis={"models": "fibre", "large_deformation": True}))
    (limit,) = (limit for limit in first.assessment.limits if limit.code == "second-order")
    # The estimate amplifies elastically. Yielding softens the fibre model, whose peak is 5 % lower.
    assert 1 < limit.force / second.capacities["fibre"].peak_load < 1.07
    assert {"unstable", "second-order"} & set(codes(second)) == {"unstable"}
    assert "peaks at" in str(second.assessment.findings[0].headline)


def test_a_marginal_reduction_by_the_code_is_said_but_does_not_decide():
    result = run(
        load_case("heb100", {"beam.span": 3000, "load.travel": None, "load.steps": 4, "mesh.refine": 0.6})
    )
    assert 0.95 < result.record.screening.F_b / result.hand.F_pl < 1
    assert result.verdict.word == "safe"
    assert "EN 1993-1-1 would allow" in result.verdict.text


@pytest.mark.parametrize(("bow", "code"), [(2.5, "mesh-error-unknown"), (0.05, "lateral-torsional-buckling")])
def test_only_a_real_imperfection_overrules_the_screen(bow, code):
    """Where it does, the verdict rests on the solid, whose mesh is not checked here."""
    slender = {
        "section": {"shape": "rectangle", "b": 12, "h": 100},
        "material": {"law": "ideal", "fy": 240},
        "beam": {"span": 2500, "forks": True},
        "load": {"device": "section", "travel": 40, "steps": 5},
        "mesh": {"refine": 0.4, "check": False},
        "analysis": {"large_deformation": True, "models": "solid"},
        "imperfection": {"bow": bow},
    }
    assert run(load_case(slender)).verdict.code == code


@pytest.mark.parametrize(("load", "code"), [(20.5, "constant-loads"), (40, "unsafe")])
def test_constant_loads_that_leave_nothing(read_report, tmp_path, load, code):
    """An HEB 100 over 3 m yields at 19.2 kN/m and collapses at 22.2."""
    loads = {"kind": "point", "x": 1500, "value": "1 kN"}, {"kind": "line", "value": load, "constant": True}
    result = run(listed({"profile": "HEB100"}, *loads), tmp_path, report=False)
    assert (result.hand.F_el, result.verdict.word) == (0, "unsafe")
    assert code in codes(result)
    assert not {"nan", "inf", "None"} & set(read_report(result).text.replace(".", " ").split())


@pytest.mark.parametrize(
    "law",
    [
        {},
        {"law": "power", "C": 1500, "n": 5, "Rp02": None},
        {"law": "ludwik", "sigma0": 500, "K": 900, "n": 0.3},
    ],
)
def test_a_stress_above_fu_is_warned_of(law):
    case = load_case(STAINLESS, {f"material.{key}": value for key, value in law.items()})
    result = run(case)
    (warning,) = (warning for warning in result.assessment.warnings if warning.code == "past-fu")
    assert "no more than 39.5 kN" in str(warning.headline)  # 4·Wpl·fu/L
    assert "past-fu" not in codes(run(load_case(case, {"load.travel": 3})))
    assert any(
        "passes fu = 740 MPa" in text for text in analyse_section(tomllib.loads(case.to_toml())).warnings
    )
