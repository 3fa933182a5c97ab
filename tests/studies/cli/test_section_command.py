"""`plastibeam section`, its case tables and its calculation sheet, as a user meets them."""

import csv
import json
import math
import re
import subprocess
import sys

import pytest

from fem.materials.grades import grade
from fem.messages.units import Units
from postprocess.present.section import sheet_lines
from postprocess.present.section.member_lines import member_lines, web_lines
from studies import analyse_section

BAR = '[section]\nshape = "rectangle"\nb = 20\nh = "10 cm"\n'
IDEAL = '[material]\nlaw = "ideal"\nfy = 240\n'


@pytest.fixture
def case(tmp_path):
    def write(text):
        path = tmp_path / "case.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def figures(cli):
    def run(*words):
        outcome = cli("section", *words, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    return run


def test_heb_100(figures, cli):
    """The reference study's hand values."""
    found = figures("heb100")
    names = ("A_mm2", "Iy_mm4", "Iz_mm4", "M_el_kNm", "M_pl_kNm")
    assert [found[name] for name in names] == pytest.approx([2604, 449.5e4, 167.3e4, 21.58, 25.01], rel=3e-4)
    assert [check["F_Rd_kN"] for check in found["design"][:2]] == pytest.approx([61.65, 71.45], rel=3e-4)
    assert found["warnings"] == []
    text = cli("section", "heb100").out
    assert text.index("Code resistance") < text.index("Research, not a resistance")


def test_options_on_a_case_without_a_beam(figures, case):
    path = case(BAR + IDEAL)
    assert figures(path, "--axis", "Z")["M_pl_kNm"] == pytest.approx(2.4)
    assert figures(path, "--edge-strain", "0.1 %")["M_edge_kNm"] == pytest.approx(7)
    assert figures(path, "--axial-force", "-240kN")["M_pl_kNm"] == pytest.approx(9)
    stressed = figures(path, "--axial-force", "20kN", "--my", "-2kNm", "--mz", "0.4kNm")
    assert (stressed["elastic_stress_min_MPa"], stressed["elastic_stress_max_MPa"]) == pytest.approx(
        (-110, 130)
    )
    unloaded = figures(path, "--my", "11kNm", "--unload")  # twice the yield curvature
    assert unloaded["residual_stress_max_MPa"] == pytest.approx(0.375 * 240)


def test_solid_slice(figures):
    found = figures("heb100", "--solid", "--edge-strain", 0.01)
    assert found["M_solid_kNm"] == pytest.approx(found["M_edge_kNm"], rel=0.01)
    assert found["M_solid_kNm"] != found["M_edge_kNm"]


def test_plain_path_loads_no_heavy_library():
    script = (
        "import sys; from studies.cli import main; assert main(['section', 'heb100']) == 0; "
        "assert not {'scipy', 'matplotlib', 'pint', 'gmsh', 'skfem', 'jinja2'} & set(sys.modules)"
    )
    outcome = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert outcome.returncode == 0, outcome.stderr


def test_grades_keep_the_study_apart_from_the_standard(figures, case):
    assert (grade("s235 JR").fy, grade("S235-study").fy) == (235, 240)
    assert figures(case(BAR + '[material]\ngrade = "S235-study"'))["M_edge_kNm"] == pytest.approx(
        15.655, rel=1e-4
    )
    beyond = figures(case(BAR + '[material]\ngrade = "S355"'))
    assert beyond["M_pl_kNm"] == pytest.approx(17.75)
    assert "past the end of the law" in beyond["warnings"][0]


@pytest.mark.parametrize(
    ("section", "fy"),
    [
        ({"shape": "rectangle", "b": 40, "h": 200}, 355),
        ({"shape": "rectangle", "b": 60, "h": 200}, 335),
        ({"shape": "circle", "d": 90}, 315),
        ({"shape": "tube", "d": 500, "t": 50}, 335),
        ({"shape": "I", "h": 600, "b": 300, "tw": 20, "tf": 30, "tf_bottom": 45}, 335),
        ({"shape": "tee", "h": 600, "b": 300, "tw": 120, "tf": 30}, 295),
        ({"shape": "polygon", "points": [[0, 0], [40, 0], [40, 200], [0, 200]]}, 355),
        ({"shape": "polygon", "points": [[0, 0], [41, 0], [41, 200], [0, 200]]}, 335),
    ],
)
def test_a_grade_goes_by_the_thickest_plate(section, fy):
    """EN 1993-1-1, Table 3.1, and above 80 mm EN 10025-2, Table 7."""
    found = analyse_section({"section": section, "material": {"grade": "S355"}}).summary()
    assert found["fy_MPa"] == fy
    assert any("thick" in note for note in found["notes"]) == (fy < 355)


def test_a_thick_bar_fails_unless_its_fy_is_given(figures, case):
    bar = '[section]\nshape = "rectangle"\nb = 60\nh = 200\n[design]\nMy = "138 kNm"\n'
    path = case(bar + '[material]\ngrade = "S235"')
    for words, fy in (((), 215), (("--set", "material.fy=235"), 235)):
        assert figures(path, *words)["design"][1]["utilisation"] == pytest.approx(138e6 / (6e5 * fy))
    huge = figures(path, "--set", "section.b=300", "--set", "section.h=300")
    assert "known up to 250 mm" in huge["warnings"][0]


@pytest.mark.parametrize(("steel", "reason"), [("fy = 240\nE = 70000", "70 GPa"), ("fy = 960", "700 MPa")])
def test_the_codes_cover_structural_steel_only(figures, case, steel, reason):
    found = figures(case(BAR + '[material]\nlaw = "ideal"\n' + steel))
    assert found["design"] == []
    assert reason in found["warnings"][0]


def test_no_din_row_rests_on_the_interaction_rules_of_en(figures):
    def rows(*settings):
        found = figures("heb100", *(word for setting in settings for word in ("--set", setting)))
        return [check for check in found["design"] if check["code"] == "DIN 18800"], found["warnings"]

    for action in ("V=100kN", "N=-100kN", "Mz=1kNm", "force=50kN"):
        assert [check["method"] for check in rows(f"design.{action}")[0]] == ["elastic-elastic"]
    assert "left out" in rows("design.V=100kN", "design.code=DIN 18800")[1][0]
    assert rows("design.My=20kNm")[0][1]["utilisation"] == pytest.approx(20 / 22.73, rel=5e-4)
    assert [check["F_Rd_kN"] is None for check in rows()[0]] == [False, True, True]


def test_torsion_constants(figures, cli, case):
    """A thin channel: It = Σ b·t³/3, and the shear centre lies 3·b²/(6·b + h) behind the web."""
    path = case('[section]\nshape = "channel"\nh = 202\nb = 101\ntw = 2\ntf = 2\n' + IDEAL)
    found = figures(path)
    names = ("It_mm4", "Iw_mm6", "shear_centre_y_mm", "shear_centre_z_mm")
    Iw = 2 * 100**3 * 200**2 / 12 * (3 * 100 + 2 * 200) / (6 * 100 + 200)
    assert [found[name] for name in names] == pytest.approx([400 * 8 / 3, Iw, 1 - 37.5, 101], rel=5e-3)
    assert "shear centre at y = −36." in cli("section", path).out


def test_layers_and_temperatures_from_the_case(figures, case):
    layers = "[[layer]]\ntop = 0\nbottom = 10\nfy = 480\n[[layer]]\ntop = 90\nbottom = 100\nfy = 480\n"
    assert figures(case(BAR + IDEAL + layers))["M_pl_kNm"] == pytest.approx(12 + 240 * 200 * 90 / 1e6)
    hot = "[temperature]\nprofile = [[0, 400], [100, 400]]\n"
    hot += "steel = [{at = 600, fy = 120, E = 7e4}, {at = 200, fy = 240}]"
    found = figures(case(BAR + IDEAL + hot), "--my", "1kNm", "--stations", "0,50,100", "--secant", 2)
    assert found["M_pl_kNm"] == pytest.approx(9)
    assert found["secant"][0]["C_Nmm2"] == pytest.approx(140e3 * 2 * 500 * 50**2)
    assert found["secant"][1]["stress_MPa"] == pytest.approx([-20, 0, 20], abs=1e-6)


def test_what_breaks_an_assumption_is_said(figures, case):
    angle = case('[section]\nshape = "angle"\nh = 100\nb = 50\nt = 10\n' + IDEAL)
    assert "held sideways" in figures(angle)["warnings"][0]
    assert figures(angle, "--free")["warnings"] == []
    slender = figures(case('[section]\nshape = "I"\nh = 1000\nb = 300\ntw = 4\ntf = 10\n' + IDEAL))
    assert "class 4" in slender["warnings"][0]
    assert {check["My_Rd_kNm"] for check in slender["design"]} == {None}
    assert "kNm" in figures("heb100", "--my", 20)["warnings"][0]


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ('[section]\nshape = "polygon"\npoints = [[0, 0], [9, 9], [9, 0], [0, 9]]\n' + IDEAL, (), "crosses"),
        ('[section]\nshape = "polygon"\npoints = [' + "[0, 0]," * 6000 + "]\n" + IDEAL, (), "limit is 5000"),
        ('[section]\nshape = "tube"\nd = 20\nt = 12\n' + IDEAL, (), "impossible tube"),
        ('[section]\nshape = "tube"\nd = 20\n' + IDEAL, (), "needs t"),
        ('[section]\nprofile = "HEB100"\nh = 90\n' + IDEAL, (), "remove h"),
        (BAR + "tw = 3\n" + IDEAL, (), "has no tw"),
        (BAR + IDEAL, ("--axial-force", "500kN"), "squash load"),
        (BAR + IDEAL, ("--my", "13kNm"), "cannot carry 13 kNm"),
        (BAR + IDEAL, ("--my", "13kg"), "--my 13kg"),
        (BAR + IDEAL, ("--edge-strain", "20"), "20 % is 0.2"),
        (BAR + IDEAL, ("--secant", "3"), "needs a moment"),
        (BAR + IDEAL, ("--solid", "--axis", "30"), "solid slice"),
        (BAR + IDEAL + '[design]\nforce = "9 kN"', (), "needs a [beam]"),
        (BAR + IDEAL + "[[layer]]\ntop = 0\nbottom = 5\nE = 2e5", (), "needs fy"),
        (BAR + IDEAL + "[[layer]]\ntop = 0\nbottom = 5\nfy = 300\nE = 210", (), "GPa"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_bad_input_is_refused(cli, case, text, words, message):
    outcome = cli("section", case(text), *words)
    assert outcome.code == 2
    assert message in outcome.err


def test_sheet_and_curves(cli, tmp_path):
    title = r"<script>x</script> $\bad$ [red]"
    words = (
        "section",
        "heb100",
        "--set",
        f"title={title}",
        "--sheet",
        tmp_path / "s.html",
        "--curves",
        tmp_path,
    )
    assert title in cli(*words).out
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert page.count("data:image/svg+xml") == 6
    assert "25.011 kNm" in page
    rows = list(csv.DictReader((tmp_path / "moment_curvature.csv").read_text(encoding="utf-8").splitlines()))
    assert max(float(row["edge_strain"]) for row in rows) == pytest.approx(0.2)
    assert float(rows[-1]["M_kNm"]) == 0
    assert "--overwrite" in cli(*words).err


def evaluated(numbers):
    text = numbers.translate(
        str.maketrans({"·": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "⁴": "**4"})
    )
    text = re.sub(r"\|(.+?)\|", r"abs(\1)", text).replace("√3", "3**0.5").replace("√", "sqrt")
    return eval(text, {"π": math.pi, "sqrt": math.sqrt})


@pytest.mark.parametrize("axis", ["y", "z"])
@pytest.mark.parametrize(
    "section",
    [
        {"profile": "HEB100"},
        {"profile": "HEB100", "rotation": 90},
        {"profile": "UPN140"},
        {"shape": "rectangle", "b": 20, "h": 100},
        {"shape": "circle", "d": 70},
        {"shape": "tube", "d": 120, "t": 8},
        {"shape": "hollow rectangle", "b": 60, "h": 120, "t": 6},
        {"shape": "I", "h": 500, "b": 150, "tw": 6, "tf": 15},
    ],
)
def test_the_numbers_on_the_sheet_give_its_results(section, axis):
    tables = {"section": section, "material": {"grade": "S235"}}
    V = 0.7 * analyse_section(tables).properties.Av * 235 / math.sqrt(3)
    for design in ({"N": -1e5, "My": 5e6, "Mz": 1e6}, {"My": -5e6, "V": V}):
        analysis = analyse_section(
            tables | {"design": design}, axis=axis, **{f"M{axis}": 1e6} if "V" not in design else {}
        )
        lines = sheet_lines.property_lines(analysis) + sheet_lines.capacity_lines(analysis)
        lines += sheet_lines.hardening_lines(analysis)
        for each in analysis.designs:
            lines += [line for check in each.checks for line in sheet_lines.design_lines(each.design, check)]
        worked = [line for line in lines if line.inputs]
        assert len(worked) > 20
        for line in worked:
            for units in (Units(), Units("US")):
                value = line.value / units.coherent_size(line.unit)
                assert evaluated(line.numbers(units)) == pytest.approx(value, rel=3e-4), line


UNBRACED = """
section = { profile = "IPE330" }
material = { grade = "S235" }
beam = { span = "5.7 m", forks = true }
load = { kind = "uniform" }
"""
END_MOMENTS = """
section = { profile = "IPE500" }
material = { grade = "S235" }
support = [{ x = 0, kind = "pinned", fork = true }, { x = 3750, kind = "roller", fork = true }]
design = { buckling_method = "6.3.2.2" }
load = [
    { kind = "moment", x = 0, value = "100 kNm" },
    { kind = "moment", x = 3750, value = "-100 kNm" },
    { kind = "line", value = "170 kN/m", height = "shear-centre" },
]
"""


def test_steel_buildings_in_europe(figures, cli, case, tmp_path):
    """Part 4, A.1: Mcr = 113.9 kNm and Mb,Rd = 92.2 kNm by 6.3.2.3, curve c."""
    path = case(UNBRACED)
    found = figures(path)
    member = found["member_buckling"]
    assert (member["M_cr_kNm"], member["Mb_Rd_kNm"]) == pytest.approx((113.9, 92.2), rel=0.02)
    assert member["Fb_Rd_kN"] == pytest.approx(8 * member["Mb_Rd_kNm"] / 5.7)
    assert (member["method"], member["curve_LT"]) == ("6.3.2.3", "c")
    assert "buckles before" in found["warnings"][0]
    between = figures(path, "--my", "90kNm")  # DIN's partial factor leaves 92.2/1.1 = 83.8 kNm
    verdicts = {(row["code"], row["verdict"]) for row in between["design"]}
    assert verdicts == {("EN 1993-1-1", "passes"), ("DIN 18800", "fails by buckling")}
    assert "fails under DIN 18800, whose γM1 is 1.1" in between["warnings"][0]
    assert {row["verdict"] for row in figures(path, "--my", "95kNm")["design"]} == {"fails by buckling"}
    sheet = tmp_path / "sheet.html"
    words = "--set", "design.force=125kN", "--set", "design.gamma_M1=1.1", "--sheet", sheet
    assert "γM1 1.1: fails" in cli("section", path, *words).out
    assert 'class="bad">Member buckling by EN 1993-1-1: fails' in sheet.read_text(encoding="utf-8")


def test_eccs_119(figures, case):
    """Example 5: Mcr = 1.19·895 kNm and χLT = 0.787 by 6.3.2.2, curve b. The loads count as given."""
    member = figures(case(END_MOMENTS))["member_buckling"]
    assert (member["M_cr_kNm"], member["chi_LT"]) == pytest.approx((1.19 * 895, 0.787), rel=0.02)
    assert member["utilisation"] == pytest.approx((170 * 3.75**2 / 8 - 100) / member["Mb_Rd_kNm"])


def test_flexural_buckling_of_a_column(figures, case):
    """HEB 100 over 3 m: Ncr,z = π²·E·Iz/L² = 385.3 kN, so λ = 1.260 and curve c gives χ = 0.4064."""
    path = case(UNBRACED.replace("IPE330", "HEB100").replace("5.7 m", "3 m") + 'design = { N = "-260 kN" }')
    for rotation, axis in ((0, "z"), (90, "y")):
        member = figures(path, "--set", f"section.rotation={rotation}")["member_buckling"]
        assert (member[f"N_cr_{axis}_kN"], member[f"chi_{axis}"]) == pytest.approx((385.3, 0.4064), rel=2e-3)
        assert member["utilisation"] == pytest.approx(260 / (0.4064 * 611.8), rel=2e-3)
        assert (member["verdict"], member["Fb_Rd_kN"]) == ("fails", 0)


def test_what_the_buckling_check_says_of_itself(figures, cli, case):
    assert figures("heb100")["member_buckling"]["verdict"] == "may be ignored"
    assert "needs a beam" in figures(case(BAR + IDEAL + "[design]\ngamma_M1 = 1.1"))["warnings"][0]
    assert "presumes forks" in figures(case(UNBRACED), "--set", "beam.forks=false")["warnings"][0]
    assert "case.toml" in cli("section", case(UNBRACED.replace("forks = true", "stiffeners = [9e3]"))).err


@pytest.mark.parametrize("method", ["6.3.2.2", "6.3.2.3"])
@pytest.mark.parametrize("others", [{}, {"N": -1e5, "Mz": 2e6}, {"N": -1e6}])
def test_the_numbers_of_the_buckling_check_give_its_results(case, method, others):
    member = analyse_section(
        case(UNBRACED), {"design": {"force": 5e4, "buckling_method": method} | others}
    ).member
    worked = [line for line in member_lines(member) if line.inputs]
    assert "utilisation" in [line.symbol for line in worked]
    for line in worked:
        for units in (Units(), Units("US")):
            value = line.value / units.coherent_size(line.unit)
            assert evaluated(line.numbers(units)) == pytest.approx(value, rel=3e-4), line


@pytest.mark.parametrize(
    "settings",
    [
        {"beam.overhang": 30, "beam.bearing_length": 60},
        {"beam.stiffeners": "supports", "load.kind": "three-point"},
        {"section": {"shape": "hollow-rectangle", "b": 200, "h": 300, "t": 8, "forming": "welded"}},
    ],
)
def test_the_numbers_of_the_web_check_give_its_results(case, settings):
    web = analyse_section(case(UNBRACED), {"design.force": 5e4} | settings).beam.web
    worked = [line for line in web_lines(web, 235) if line.inputs]
    assert "utilisation" in [line.symbol for line in worked]
    for line in worked:
        for units in (Units(), Units("US")):
            value = line.value / units.coherent_size(line.unit)
            assert evaluated(line.numbers(units)) == pytest.approx(value, rel=3e-4), line
