"""The law that a grade, or fy and fu alone, get from the forming."""

import pytest

from fem import TwoStage
from studies import load_case

BOX = {"shape": "hollow-rectangle", "b": 200, "h": 200, "t": 8, "r": 16}
COLD = BOX | {"forming": "cold-formed"}
S355 = {"grade": "S355"}


def beam(section, material=S355, **more):
    return load_case({"section": section, "material": material, "beam": {"span": 3000}} | more)


@pytest.mark.parametrize("material", [S355, {"fy": 355, "fu": 490}])
@pytest.mark.parametrize(
    ("section", "auto", "law", "corners"),
    [
        ({"profile": "HEB100"}, True, "yun-gardner", False),
        ({"profile": "HFSHS100x5"}, True, "yun-gardner", False),
        (BOX | {"forming": "welded"}, False, "yun-gardner", False),
        (BOX, False, "yun-gardner", False),
        ({"profile": "SHS100x5"}, False, "yun-gardner", False),
        (BOX, True, "two-stage", True),
        (COLD, False, "two-stage", True),
        ({"profile": "CFSHS100x5"}, False, "two-stage", True),
        (COLD | {"r": 0}, False, "two-stage", False),
        ({"shape": "tube", "d": 100, "t": 5, "forming": "cold-formed"}, False, "two-stage", False),
    ],
)
def test_the_forming_chooses(material, section, auto, law, corners):
    case = beam(section, material, imperfection={"auto": auto})
    assert (case.material.law.name, case.grading is not None) == (law, corners)
    assert f"follows the {law} law" in " ".join(case.notes)
    again = load_case(case.resolved())
    assert (again.material, again.grading) == (case.material, case.grading)


def test_the_corners_have_the_aisi_strength_and_harden():
    """AISI S100 at an inner radius of t, and Gardner and Yun's fu."""
    k = 490 / 355
    fy = 355 * (3.69 * k - 0.819 * k**2 - 1.79)
    ((_, corners),) = beam(COLD).grading.steels
    assert (corners.fy, corners.stress(1.0)) == pytest.approx((fy, fy * (1 + (130 / fy) ** 1.4)))


def test_steel_outside_the_aisi_rule_has_plain_corners_and_says_so():
    case = beam(COLD, {"fy": 377, "fu": 445})
    assert case.grading is None
    assert "no stronger than the walls" in " ".join(case.notes)


@pytest.mark.parametrize(
    ("material", "law"),
    [
        (S355 | {"law": "two-stage"}, "two-stage"),
        (S355 | {"law": "yun-gardner"}, "yun-gardner"),
        (S355 | {"eps_u": 0.15}, "bilinear"),
        ({"fy": 355, "fu": 490, "eps_u": 0.15}, "bilinear"),
        ({"grade": "S235-study"}, "trilinear"),
    ],
)
def test_a_law_that_is_named_or_spelled_out_stands_alone(material, law):
    case = beam(COLD, material)
    assert (case.material.law.name, case.grading) == (law, None)


def test_given_corners_stand():
    ((_, corners),) = beam(COLD, S355 | {"corners": {"fy": 450, "fu": 520}}).grading.steels
    assert corners.law == TwoStage.of(450, 520)


def test_austenitic_constants():
    """Arrayago, Real and Gardner (2015)."""
    law = beam(BOX, {"fy": 300, "fu": 600, "alloy": "austenitic"}).material.law
    assert (law.n, law.m, law.eps_u) == pytest.approx((7, 2.4, 0.5))
