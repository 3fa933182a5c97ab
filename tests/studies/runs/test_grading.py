"""Steel by part, in layers and with temperature, from the case to all three models."""

import numpy as np
import pytest

from fem.design.screening import screen
from meshes.errors import InputError
from studies import analyse_section, load_case, run
from studies.runs.solid import solid_model

GIRDER = {"shape": "I", "h": 300, "b": 150, "tw": 10, "tf": 15}
HYBRID = {"section": GIRDER, "material": {"law": "ideal", "fy": 460, "web": {"fy": 235}}}
BAR = {"section": {"shape": "rectangle", "b": 20, "h": 100}, "material": {"law": "ideal", "fy": 240}}
SHEET = {"grade": "S355", "law": "yun-gardner"}
BOX = {"section": {"profile": "CFSHS100x5"}, "material": SHEET | {"corners": {"rule": "AISI"}}}


def bent(tables, span=3000, travel=100, steps=4, refine=1.0, **more):
    """A uniform moment of force·span/6 in the middle third."""
    load = {"kind": "four-point", "spacing": span / 3, "device": "section", "travel": travel, "steps": steps}
    return load_case(
        tables | {"beam": {"span": span}, "load": load, "mesh": {"refine": refine, "check": False}} | more
    )


def test_a_hybrid_girder_reaches_its_closed_form_in_all_models():
    gauges = [{"name": "flange", "at": [0, 40, 150]}, {"name": "web", "at": [0, 5, 100]}]
    result = run(bent(HYBRID, 6000, 250, refine=0.5, gauge=gauges), report=False)
    M_pl = 460 * 150 * 15 * 285 + 235 * 10 * 270**2 / 4
    inertia = (150 * 300**3 - 140 * 270**3) / 12
    assert (result.hand.M_pl, result.hand.M_el) == pytest.approx((M_pl, 235 * inertia / 135))
    for model in ("solid", "fibre", "hand"):
        assert 1000 * result.curves[model].force[-1] == pytest.approx(M_pl, rel=0.005), model
    for model in ("solid", "fibre"):
        assert result.capacities[model].first_yield_load == pytest.approx(result.hand.F_el, rel=0.01), model
        stresses = [result.gauge(name, model).equivalent_stress[-1] for name in ("flange", "web")]
        assert stresses == pytest.approx([460, 235]), model


def test_elements_end_where_layers_do():
    """With the layers inside the outer eighths of the depth, the solid would be 0.7 % weak."""
    layers = [{"top": 0, "bottom": 10, "fy": 480}, {"top": 90, "bottom": 100, "fy": 480}]
    result = run(bent(BAR | {"layer": layers}, travel=300), report=False)
    assert 500 * result.curve.force[-1] == pytest.approx(240 * 20 * (100**2 / 4 + 900), rel=0.002)


def fekete(**more):
    """His bar of 1 × 6 cm; kp/cm² is 0.0980665 MPa."""
    temperatures, moduli = (1200, 1117, 1035, 950, 875, 800), (1.5e4, 2.02e4, 2.71e4, 3.8e4, 5.1e4, 6.25e4)
    strengths = np.interp(temperatures, (800, 1117, 1200), (420, 232, 175))
    steels = [
        {"at": at, "E": 0.0980665 * E, "fy": 0.0980665 * fy}
        for at, E, fy in zip(temperatures, moduli, strengths, strict=True)
    ]
    heated = {"profile": [[0, 1200], [60, 800]], "steel": steels}
    return bent(
        BAR | {"section": {"shape": "rectangle", "b": 10, "h": 60}, "temperature": heated}, 1800, **more
    )


def test_feketes_heated_bar_is_the_same_in_solid_and_fibres():
    gauges = [{"name": "hot", "at": [0, 0, -30]}, {"name": "cold", "at": [0, 0, 30]}]
    result = run(fekete(travel=300, steps=10, gauge=gauges), report=False)
    assert result.curve.force[-1] > 0.97 * result.hand.F_pl
    assert result.curves["solid"].force == pytest.approx(result.curves["fibre"].force, rel=0.01)
    assert result.capacities["solid"].first_yield_load == pytest.approx(result.hand.F_el, rel=0.01)
    for name in ("hot", "cold"):
        solid, fibre = (result.gauge(name, model) for model in ("solid", "fibre"))
        assert solid.normal_stress == pytest.approx(fibre.normal_stress, rel=0.01)


def test_heated_steels_that_harden_differently_are_blended_as_in_the_fibres():
    steels = [{"at": 20, "fy": 355, "fu": 700}, {"at": 600, "E": 65_000, "fy": 110, "fu": 110}]
    tables = {
        "material": {"law": "bilinear", "fy": 355, "fu": 490, "eps_u": 0.05},
        "temperature": {"profile": [[0, 20], [100, 600]], "steel": steels},
    }
    result = run(bent(BAR | tables, travel=280), report=False)
    assert result.curve.force[-1] > 1.1 * result.hand.F_pl
    assert result.curves["solid"].force == pytest.approx(result.curves["fibre"].force, rel=0.01)


@pytest.mark.parametrize(("top", "warned"), [(0, True), (45, False)])
def test_each_steel_is_held_against_the_end_of_its_own_law(top, warned):
    layer = {"top": top, "bottom": top + 10, "law": "bilinear", "fy": 300, "fu": 310, "eps_u": 0.005}
    result = run(bent(BAR | {"layer": layer}, travel=150, analysis={"models": "solid"}), report=False)
    assert ("end of the law of its steel with fy = 300" in " ".join(result.warnings)) == warned


def test_a_mesh_too_coarse_for_the_steel_says_so():
    coarse, usual = (
        " ".join(str(w.headline) for w in solid_model(fekete(refine=refine)).warnings) for refine in (0.25, 1)
    )
    assert "too coarse for the way the steel varies" in coarse
    assert "too coarse" not in usual


@pytest.mark.parametrize("rotation", [0, 90])
def test_corners_by_the_aisi_rule(rotation):
    """With an inner radius of t the rule gives fy·(3.69·k − 0.819·k² − 1.79). A corner is a quarter ring."""
    k = 490 / 355
    gain = 355 * (3.69 * k - 0.819 * k**2 - 1.79) - 355
    area, lever = np.pi * (10**2 - 5**2), 40 + 4 / (3 * np.pi) * (10**3 - 5**3) / (10**2 - 5**2)
    plain, strong = (
        analyse_section(BOX, {"material.corners": corners}, axis=rotation)
        for corners in (None, {"rule": "AISI"})
    )
    assert strong.M_pl - plain.M_pl == pytest.approx(gain * area * lever, rel=1e-3)
    assert strong.designs[0].checks[-1].M_Rd == plain.designs[0].checks[-1].M_Rd
    assert "sideways" not in " ".join(strong.warnings)


def test_the_web_turns_with_the_section():
    case = bent(HYBRID | {"section": GIRDER | {"rotation": 90}})
    assert case.hand.M_pl == pytest.approx(460 * 2 * 15 * 150**2 / 4 + 235 * 270 * 10**2 / 4)
    model = solid_model(case)
    assert model.steels.fy @ model.grid.weights.ravel() / model.grid.weights.sum() == pytest.approx(
        (460 * 4500 + 235 * 2700) / 7200, rel=1e-3
    )


def test_a_web_inherits_and_survives_the_resolved_case():
    material = {"grade": "S355", "law": "ideal", "E": 200_000, "web": {"grade": "S235"}}
    case = bent({"section": GIRDER | {"tf": 50}, "material": material})
    (_, web), flange = case.grading.steels[0], case.material
    assert (flange.fy, web.fy, web.E, web.law.name) == (335, 235, 200_000, "ideal")
    assert load_case(case.resolved()).grading == case.grading
    assert load_case(bent(HYBRID), {"material.web.grade": "S275"}).grading.steels[0][1].fy == 275


def test_a_hybrid_section_gets_no_code_resistance_and_says_so():
    analysis = analyse_section(HYBRID | {"design": {"My": "100 kNm"}})
    assert analysis.designs == ()
    assert "need one steel throughout" in " ".join(analysis.warnings)


def test_a_hybrid_section_is_screened_on_the_safe_side():
    """The flange has c/t = 9.67: class 2 with 235 MPa, and class 3 with 460 MPa (EN 1993-1-1, Table 5.2)."""
    cases = [
        bent({"section": GIRDER | {"b": 300}, "material": material}, 6000)
        for material in (HYBRID["material"], *({"law": "ideal", "fy": fy} for fy in (235, 460)))
    ]
    hybrid, weak, strong = (screen(c.shape, c.material, c.problem, 1, c.graded_section) for c in cases)
    assert [each.section_class for each in (hybrid, weak, strong)] == [3, 2, 3]
    assert hybrid.F_b <= min(weak.F_b, strong.F_b) < np.inf
    assert hybrid.F_local == pytest.approx(strong.F_local * 235 / 460)
    result = run(load_case(cases[0], {"analysis.models": "hand"}), report=False)
    assert "on the safe side" in " ".join(result.record.notes)


@pytest.mark.parametrize(
    ("tables", "overrides", "message"),
    [
        (BAR, {"material.web.fy": 300}, "material.web.*has no web"),
        (HYBRID, {"material.corners.fy": 500}, "only a hollow rectangle has corners"),
        (HYBRID, {"material.law": "yun-gardner", "material.fu": 540}, "material.web.*needs fu"),
        (HYBRID, {"layer": {"top": 0, "bottom": 5, "fy": 300}}, "keep one"),
        (HYBRID, {"imperfection.residual_stress": 240}, "below fy = 235"),
        (BOX, {"section.profile": "HFSHS100x5"}, "only cold forming"),
        (BOX, {"material.fu": 400}, "fu/fy of at least 1.2"),
        (BOX, {"material.corners.fy": 500}, "rule sets the strength"),
        (BOX, {"section": {"shape": "hollow-rectangle", "b": 90, "h": 90, "t": 5}}, "inner radius above 0"),
    ],
)
def test_bad_input(tables, overrides, message):
    with pytest.raises(InputError, match=message):
        load_case(tables | {"beam": {"span": 3000}}, overrides)
