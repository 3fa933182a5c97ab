"""Cases with [[support]] and [[load]] in all three models, against the closed forms of beam tables."""

import math
import tomllib

import numpy as np
import pytest

from fem import section_properties
from meshes import InputError, profile
from postprocess import load_result
from studies import load_case, run, sweep
from tests.beams import listed, load, support

L, E, G = 4000.0, 210_000, 210_000 / 2.6
HEB = section_properties(profile("HEB100"))
EI, GA, M_PL = E * HEB.Iy, G * HEB.shear_area, 240 * HEB.Wpl_y
WEIGHT = 7850e-9 * 9.80665 * HEB.area
SIMPLE = [support(0, "pinned"), support(L)]
THROUGH = {"device": "section"}

# Supports, loads, other tables; deflection per newton of force; collapse load.
BEAMS = {
    "propped cantilever": (
        [support(0, "clamped"), support(L)],
        [load("line", "1 kN/m")],
        {},
        L**3 / 192 / EI
        + 1.19 * L / 8 / GA,  # the clamp's moment falls with shear, to first order in EI/GA·L²
        (6 + 4 * math.sqrt(2)) * M_PL / L,
    ),
    "two unequal spans": (
        [support(-L / 2, "pinned"), support(0), support(L)],
        [load("point", "1 kN", L / 2, **THROUGH)],
        {},
        (1 / 48 - 1 / 128) * L**3 / EI + (1 / 4 + 3 / 64) * L / GA,
        6 * M_PL / L,
    ),
    "overhang": (SIMPLE, [load("point", "1 kN", 1.5 * L)], {}, L**3 / 8 / EI + 0.75 * L / GA, 2 * M_PL / L),
    "end moments": (
        SIMPLE,
        [load("moment", "-1 kNm", 0), load("moment", "1 kNm", L)],
        {},
        L**3 / 64 / EI,
        8 * M_PL / L,
    ),
    "self-weight": (
        [support(0, "pinned"), support(2 * L)],
        [load("point", "1 kN", L, **THROUGH)],
        {"beam": {"self_weight": True}},
        L**3 / 6 / EI + L / 2 / GA,
        2 * (M_PL - WEIGHT * L**2 / 2) / L,
    ),
    "weak axis": (
        SIMPLE,
        [load("point", "1 kN", L / 2)],
        {"section": {"profile": "HEB100", "rotation": 90}},
        L**3 / 48 / (E * HEB.Iz) + L / 4 / (G * 2000 * 5 / 6),
        4 * 240 * HEB.Wpl_z / L,
    ),
    "sway member": (
        [support(0, "clamped"), support(L, "guided")],
        [load("point", "1 kN", L)],
        {},
        L**3 / 12 / EI + L / GA,
        2 * M_PL / L,
    ),
    "springs": (
        [support(0, "pinned", rotational_spring="2000 kNm/rad", spring="1 kN/mm")],
        [load("point", "1 kN", L / 2, **THROUGH)],
        {},
        L**3 / 24 / EI + L / 2 / GA + L**2 / 4 / 2e9 + 1e-3,
        2 * M_PL / L,
    ),
}


@pytest.mark.parametrize("name", BEAMS)
def test_deflection_and_collapse_load(name):
    supports, loads, tables, flexibility, collapse = BEAMS[name]
    travel = collapse / load_case(listed(supports, loads, **tables)).hand.stiffness_with_shear
    path = {"travel": [share * travel for share in (0.3, 1, 1.5, 2.5, 4, 6)], "steps": 1}
    result = run(listed(supports, loads, **tables, path=path))
    assert result.complete
    assert result.hand.F_pl == pytest.approx(collapse, rel=1e-6)
    for model, curve in result.curves.items():
        moved = curve.deflection[0] - result.at_rest(model).deflection
        assert moved / curve.force[0] == pytest.approx(flexibility, rel=0.01)
        assert 0.99 < curve.force[-1] / collapse < (1.05 if model == "solid" else 1.001)
        along, by_hand = result.along(model), result.along("hand")
        assert along.reactions[0] == pytest.approx(by_hand.reactions[0], rel=0.01, abs=2e-3 * collapse)
    if name == "self-weight":
        sag = 5 * WEIGHT * (2 * L) ** 4 / 384 / EI + WEIGHT * L**2 / 2 / GA
        assert [result.at_rest(model).deflection for model in result.models] == pytest.approx(
            [sag] * 3, rel=0.01
        )


def test_a_cantilever_at_half_its_euler_load():
    """Timoshenko and Gere: w = H·(tan kL − kL)/(N·k), and M = H·tan(kL)/k at the clamp."""
    N = math.pi**2 * EI / (2 * L) ** 2 / 2
    loads = [load("point", "100 N", L, **THROUGH), load("axial", -N, L, constant=True)]
    tables = {"analysis": {"large_deformation": True}, "path": {"factor": 1, "steps": 2}}
    result, k = run(listed([support(0, "clamped")], loads, **tables)), math.sqrt(N / EI)
    for model in ("solid", "fibre"):
        assert result.curves[model].travel[-1] == pytest.approx(
            100 * (math.tan(k * L) - k * L) / (N * k), rel=0.01
        )
        assert result.along(model).reactions[-1, 0] == pytest.approx(
            (N, 100, 100 * math.tan(k * L) / k), rel=0.01
        )


def test_two_punches_on_a_cantilever_share_the_force():
    preset = {"beam": {"span": 3000, "support": "cantilever"}, "load": {"kind": "four-point", "steps": 10}}
    result = run({key: value for key, value in listed([], []).items() if key != "support"} | preset)
    assert result.hand.F_pl == pytest.approx(2 * M_PL / 3000)
    assert 1 < result.capacities["solid"].plastic_load / result.hand.F_pl < 1.05
    along = result.along()
    assert along.V[:, along.x == 0].ravel() == pytest.approx(result.curve.force / 2, rel=2e-3)


def test_a_constant_punch_stays_while_the_others_come_and_go():
    loads = [load("point", "15 kN", 1000, constant=True), load("point", "5 kN", 3000), load("line", "1 kN/m")]
    result = run(listed(SIMPLE, loads, path={"factor": [1, 0], "steps": 1}))
    for model in result.models:
        upward = result.along(model).reactions[:, :, 1]
        assert upward == pytest.approx(np.array([[14.5e3, 9.5e3], [11.25e3, 3.75e3]]), rel=1e-3)


def test_symmetry_is_found_about_any_middle_and_is_invisible():
    supports = [support(1000, "pinned"), support(2500), support(4000)]
    loads = [load("point", "9 kN", x) for x in (1700, 3300)] + [load("axial", "-20 kN", 4000)]
    gauge = {"name": "left", "at": "underside", "x": 1650}
    half, whole = (
        run(
            listed(
                supports,
                loads,
                gauge=gauge,
                path={"travel": 6, "steps": 2},
                mesh={"refine": 0.5, "symmetry": on},
            )
        )
        for on in (True, False)
    )
    assert (half.record.mesh.symmetry, whole.record.mesh.symmetry) == (("x = 2500", "y = 0"), ())
    assert half.curve.force == pytest.approx(whole.curve.force, rel=1e-3)
    assert half.gauge("left").strain == pytest.approx(whole.gauge("left").strain, rel=2e-3)
    assert half.along().reactions == pytest.approx(whole.along().reactions, rel=2e-3, abs=1)


def test_a_folder_holds_the_lists_and_runs_again(tmp_path):
    loads = [load("point", "3 kip", "6 ft"), load("line", "0.1 klf", constant=True, to="9 ft")]
    tables = {"analysis": {"models": ["fibre", "hand"]}, "path": {"factor": 2, "steps": 2}}
    tables |= {"beam": {"self_weight": True}, "section": {"profile": "IPE300", "rotation": 90}}
    first = run(listed([support(0, "clamped"), support("12 ft")], loads, **tables), tmp_path / "a")
    again = run(tmp_path / "a" / "case.toml")
    assert load_result(tmp_path / "a").inputs == first.inputs == again.inputs
    assert (tmp_path / "a" / "curve.csv").read_text().splitlines()[-1].split(",")[-1] == "2"
    assert "Forces along the beam" in (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    assert [hinge["sagging"] for hinge in first.summary["hinges"]] == [False, True]


@pytest.mark.parametrize("models", [["solid"], ["fibre"], ["hand"]])
def test_a_constant_load_that_is_too_much_stops_the_run(cli, tmp_path, models):
    loads = [load("point", 8 * M_PL / L, L / 2, constant=True, **THROUGH), load("line", "1 kN/m")]
    (tmp_path / "case.toml").write_text(
        load_case(listed(SIMPLE, loads, analysis={"models": models})).to_toml()
    )
    outcome = cli("run", tmp_path / "case.toml", "--out", tmp_path / "out", "--no-pictures")
    assert outcome.code == 3
    assert "does not carry the constant loads" in outcome.err
    assert "does not carry the constant loads" in (tmp_path / "out" / "report.html").read_text(
        encoding="utf-8"
    )


def test_a_sweep_moves_a_support_and_changes_a_load():
    case = listed(SIMPLE, [load("line", "1 kN/m"), load("line", "2 kN/m", constant=True)])
    table = sweep(
        case, {"support.2.x": "3:4:1 m", "load.2.value": "0 kN/m,2 kN/m"}, models="hand", workers=1
    ).table
    spans, constant = np.array([3000, 3000, 4000, 4000]), np.array([0, 2, 0, 2])
    assert list(table["F_pl_kN"]) == pytest.approx((8 * M_PL / spans - constant * spans) / 1e3)


POINT = [load("point", "1 kN", 2000)]


@pytest.mark.parametrize(
    ("supports", "loads", "tables", "words"),
    [
        ([support(0, "pinned")], POINT, {}, "mechanism, as it can turn"),
        ([support(0, "guided"), support(L, "guided")], POINT, {}, "mechanism, as no support holds it up"),
        ([support(0), support(L)], [*POINT, load("axial", "9 kN", L)], {}, "mechanism.*axial force"),
        (
            [*SIMPLE, support("4 m", "pinned")],
            POINT,
            {},
            r"support\[3\].x.*support 2 stands in the same place",
        ),
        (SIMPLE, [*POINT, load("point", "1 kN", 2050)], {}, r"load\[2\].x.*overlaps"),
        (SIMPLE, [load("point", "1 kN", 30)], {}, "reaches the support"),
        (SIMPLE, POINT, {"beam": {"span": L}}, "beam.span.*cannot stand beside a list"),
        (SIMPLE, {"kind": "uniform"}, {}, r"cannot stand beside \[\[support\]\]"),
        (SIMPLE, [load("four-point", 1)], {}, "no kind of"),
        (SIMPLE, [load("line", "1 kN/m", constant=True)], {}, "no growing load"),
        (SIMPLE, [load("point", "1 kN", 0)], {}, "no growing load reaches"),
        ([SIMPLE[0], support(L, spring=500)], [load("point", "1 kN", L)], {}, "no growing load reaches"),
        (SIMPLE, [load("line", "1 kN")], {}, "force per length"),
        (SIMPLE, [load("line", 1, **{"from": 3000, "to": 1000})], {}, "must lie beyond"),
        (SIMPLE, [load("point", "-1 kN", 9, device="punch")], {}, "can only push"),
        (SIMPLE, [load("point", "1 kN", 900, device="strip", height="bottom")], {}, "height.*belongs to"),
        (SIMPLE, POINT, {"path": {"travel": 1, "factor": 1}}, "keep one"),
        (SIMPLE, POINT, {"beam": {"stiffeners": [5000]}}, "off the beam"),
        ([support(0, "pinned"), support(6)], [load("line", 1)], {}, '"6 m"'),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(supports, loads, tables, words):
    with pytest.raises(InputError, match=words):
        load_case(listed(supports, loads, **tables))


def test_the_default_tool_suits_a_small_section_and_is_named():
    tube = {"shape": "hollow-rectangle", "b": 20, "h": 20, "t": 1.5, "r": 3}
    case = load_case({"section": tube, "material": {"grade": "S355"}, "beam": {"span": 200}})
    assert tomllib.loads(case.to_toml())["load"]["strip_width"] == 10
    assert "strip 10 mm wide" in case.notes[-1]


def test_a_punch_that_holds_the_flange_says_so():
    tables = {"analysis": {"models": ["solid"], "buckling_modes": 1}, "path": {"travel": 1, "steps": 1}}
    held, free = (
        run(listed(SIMPLE, [load("point", "1 kN", L / 2, **keys)], **tables))
        for keys in ({}, {"height": "top"})
    )
    assert held.record.buckling[0].force > 1.3 * free.record.buckling[0].force
    assert ["holds the top flange" in " ".join(result.warnings) for result in (held, free)] == [True, False]
