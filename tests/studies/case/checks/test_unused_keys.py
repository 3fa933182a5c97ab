"""No key is dropped in silence, and bare numbers in US units are recognised."""

import pytest

from studies import analyse_section, load_case, sweep
from studies.case.tables.material import LAW_CONSTANTS

BEAM = {"section": {"profile": "HEB100"}, "material": {"law": "ideal", "fy": 240}, "beam": {"span": 1400}}
CONSTANTS = {
    **{"fy": 240, "fu": 360, "eps_sh": 0.02, "eps_u": 0.2, "C": 398, "n": 15, "eps_max": 0.3, "sigma0": 240},
    **{"K": 300, "points": [[0, 240], [0.1, 300]], "stress": "true", "strain": "plastic"},
    **{
        "m": 3,
        "alloy": "carbon",
        "back_stresses": [[20000, 200]],
        "Qinf": 100,
        "b": 10,
        "Dinf": 50,
        "a": 200,
    },
}
LAWS = (
    "elastic ideal bilinear trilinear yun-gardner multilinear ramberg-osgood power ludwik two-stage chaboche"
)


def said(case):
    return " ".join((*case.warnings, *case.notes))


@pytest.mark.parametrize("law", LAWS.split())
def test_each_constant_changes_the_steel_or_is_named(law):
    assert LAW_CONSTANTS - CONSTANTS.keys() == {"Rp02"}
    given = CONSTANTS | {"law": law} | ({"n": 0.5} if law == "ludwik" else {})
    case = load_case(BEAM | {"material": given})
    others = {
        "points": [[0, 250], [0.1, 300]],
        "stress": "engineering",
        "strain": "total",
        "alloy": "austenitic",
    }
    others["back_stresses"] = [[21000, 200]]
    for key in CONSTANTS:
        other = given | {key: others.get(key) or 1.05 * given[key]}
        # These points are no total strains, and the alloy only fills in constants.
        if (law, key) not in (("multilinear", "strain"), ("two-stage", "alloy")):
            acts = load_case(BEAM | {"material": other}).material != case.material
            assert acts != (
                f"material.{key}"
                in " ".join(case.notes).replace(",", " ").replace(". ", " ").rstrip(".").split()
            ), key


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"design": {"gamma_M": 1.1}}, "a run does not use [design]"),
        ({"material": {"law": "ideal", "fy": 240, "hardening": "kinematic"}}, "not use material.hardening"),
        ({"layer": [{"top": 0, "bottom": 10, "fy": 300, "fu": 400}]}, "not use layer.1.fu"),
        ({"analysis": {"models": "fibre"}, "load": {"punch_diameter": 50}}, "not use load.punch_diameter"),
        ({"analysis": {"models": "fibre"}, "beam": {"span": 900, "forks": True}}, "buckling uses beam.forks"),
        ({"analysis": {"models": "hand"}, "material": {"grade": "S235"}}, "takes only E, nu and fy"),
    ],
)
def test_a_run_names_what_it_leaves_aside(tables, words):
    assert words in said(load_case(BEAM | tables))


def test_a_case_that_uses_all_its_keys_gets_no_such_note():
    assert "not use" not in said(load_case(BEAM | {"material": {"grade": "S355"}}))


def test_section_and_sweep_name_what_they_leave_aside():
    assert "not use [mesh] and imperfection.bow" in said(
        analyse_section(BEAM | {"mesh": {"refine": 2}, "imperfection": {"bow": 1}})
    )
    assert "material.C" not in said(analyse_section("heb100"))  # it shows the other laws too
    study = sweep("heb100", {"beam.span": [1400]}, models="hand", workers=1)
    assert study.record.notes == ("A study does not use [measurement].",)
    assert "load.punch_diameter" in " ".join(study.variants[0].notes)


@pytest.mark.parametrize(
    ("tables", "advice"),
    [
        ({"material": {"law": "ideal", "fy": 50, "E": 29000}}, ('"29000 ksi"', '"50 ksi"', '"11.9 in"')),
        ({"material": {"law": "ideal", "fy": 50}}, ('"50 ksi"',)),
        ({"material": {"law": "ideal", "fy": 36}, "output": {"units": "US"}}, ('"36 ksi"', '"11.9 in"')),
        ({"material": {"law": "ideal", "fy": 23.5, "E": 21000}}, ('"21000 kN/cm²"', '"23.5 kN/cm²"')),
    ],
)
def test_bare_numbers_in_other_units(tables, advice):
    text = said(
        analyse_section({"section": {"shape": "I", "h": 11.9, "b": 3.97, "tw": 0.2, "tf": 0.225}} | tables)
    )
    assert [words for words in advice if words not in text] == []


def test_a_whole_second_law_may_be_kept_at_hand():
    assert not load_case("heb100").notes
    assert load_case("heb100", {"material.law": "ramberg-osgood"}).material.law.n == 15.58
    assert "not use material.C." in said(load_case("heb100", {"material.n": None}))
