"""Members that a careless reading of the standard would pass, and what the sheet says first."""

import math
import re
import tomllib
from pathlib import Path

import pytest

from studies import analyse_section

CASES = Path(__file__).parents[2] / "data" / "design"
PROPPED = """
section = { profile = "IPE300" }
material = { grade = "S355" }
beam = { self_weight = true, lateral_restraints = ["2 m", "4 m"] }
support = [{ x = 0, kind = "clamped" }, { x = "6 m", kind = "roller" }]
load = [
    { kind = "point", x = "2 m", value = "100 kN" },
    { kind = "axial", x = "6 m", value = "-300 kN", constant = true },
]
"""


def figures(name, overrides=None):
    return analyse_section(CASES / f"{name}.toml", overrides).summary()


def of_section(section, grade="S355", **design):
    design = {"code": "EN 1993-1-1", **design}
    return analyse_section({"section": section, "material": {"grade": grade}, "design": design}).summary()


def test_a_web_cripples_over_a_short_bearing(cli):
    """600·1400/2000 = 420 kN, against the 300.87 kN of metku 0.1.35."""
    found = figures("crippling_passes")
    seat = found["web_crippling"]["places"][0]
    assert (seat["F_Ed_kN"], seat["F_Rd_kN"]) == pytest.approx((420, 300.87), rel=1e-4)
    assert {row["verdict"] for row in found["design"]} == {"fails by web crippling"}
    stiffened = cli("section", CASES / "crippling_passes.toml", "--set", "beam.stiffeners=all").out
    assert re.search("passes.*Not checked: the stiffeners themselves", stiffened, re.DOTALL)
    assert "crippling" not in stiffened


def test_a_web_without_a_rule_is_listed_as_not_checked():
    found = figures("crippling_passes", {"section.profile": "CFRHS400x200x10"})
    assert "web_crippling" not in found
    assert "web crippling at loads and supports" in found["not_checked"]


def test_shear_buckling_has_the_partial_factor_of_buckling():
    """λw = hw/(86.4·tw·ε), χw = 0.83/λw and Vb,Rd = χw·hw·tw·fy/(√3·1.1) = 318.5 kN."""
    elastic = figures("shear_buckling_factor")["design"][0]
    assert (elastic["utilisation"], elastic["verdict"]) == (pytest.approx(335 / 318.5, rel=1e-3), "fails")


def test_a_web_just_short_of_72_epsilon_still_buckles_in_shear():
    """hw/tw = 70 is past 72·ε/η with η = 1.2. The factor γM1 acts without a beam, too."""
    found = of_section({"shape": "I", "h": 460, "b": 200, "tw": 6, "tf": 20}, "S235", V=3e5, gamma_M1=1.1)
    Vb_Rd = 0.83 * 86.4 / 70 * 420 * 6 * 235 / math.sqrt(3) / 1.1
    assert found["design"][1]["V_Rd_kN"] == pytest.approx(Vb_Rd / 1e3, rel=1e-3)
    assert not any("no effect" in text for text in found["warnings"])


def test_a_welded_box_carries_shear_in_its_webs_alone():
    found = figures("welded_box_shear")
    assert found["Av_mm2"] == pytest.approx(2 * 160 * 20)
    assert found["design"][1]["utilisation"] == pytest.approx(2800e3 * math.sqrt(3) / (6400 * 690))
    assert {row["verdict"] for row in found["design"]} == {"fails"}


@pytest.mark.parametrize(
    ("section", "Av"),
    [
        ({"shape": "hollow-rectangle", "h": 200, "b": 200, "t": 20, "r": 10, "forming": "welded"}, 6400),
        ({"shape": "I", "h": 300, "b": 150, "tw": 8, "tf": 15, "r": 6, "forming": "welded"}, 270 * 8),
        (
            {"shape": "channel", "h": 200, "b": 60, "tw": 8, "tf": 8, "r": 8, "forming": "cold-formed"},
            184 * 8,
        ),
        ({"shape": "tee", "h": 100, "b": 100, "tw": 12, "tf": 12, "r": 6, "forming": "welded"}, 94 * 12),
    ],
)
def test_a_radius_does_not_earn_the_shear_area_of_a_rolled_section(section, Av):
    found = of_section(section)
    assert found["Av_mm2"] == pytest.approx(Av)
    assert found["design"][1]["V_Rd_kN"] == pytest.approx(Av * 0.355 / math.sqrt(3))


def test_a_welded_box_is_classed_by_its_clear_width():
    """c/t = 39 > 38, so Wel·fy = (410⁴ − 390⁴)/(6·410)·235 = 489.4 kNm."""
    elastic = figures("welded_box_class")["design"][0]
    assert (elastic["class"], elastic["verdict"]) == (3, "fails")
    assert elastic["My_Rd_kNm"] == pytest.approx(489.4, rel=1e-4)


def test_a_cold_formed_box_is_classed_as_in_the_british_tables():
    """(350 − 3·10)/10 = 32 > 38·ε = 30.9."""
    assert of_section({"profile": "CFSHS350x350x10"})["design"][0]["class"] == 3


def test_the_sheet_begins_with_the_beam_and_the_outcome(tmp_path):
    sheet = analyse_section(CASES / "sheet_without_loads.toml").write_sheet(tmp_path / "sheet.html")
    head = re.sub(r"<.*?>", " ", sheet.read_text(encoding="utf-8").split(">Section</h2>")[0])
    for words in (
        "roller at x = 6000 mm",
        "constant line load of 13.5",
        "fails by buckling",
        "EN 1993-1-1:2005",
        "Not checked",
        "Self-weight is unfactored",
    ):
        assert words in " ".join(head.split())


def test_a_class_that_depends_on_the_load_names_it(cli, tmp_path):
    said = analyse_section(tomllib.loads(PROPPED)).warnings
    assert any(re.match(r"Under N = −300.* and My = .*, the section is of class 3", text) for text in said)
    (tmp_path / "propped.toml").write_text(PROPPED, encoding="utf-8")
    page = tmp_path / "check.html"
    cli("check", tmp_path / "propped.toml", "--set", "analysis.models=hand", "--out", page)
    assert "at its plastic load, the section is of class 1" in page.read_text(encoding="utf-8")
