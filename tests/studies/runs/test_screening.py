"""The screening of a case against closed forms, published figures and the solid's linear buckling."""

import math

import pytest

from fem.design.screening import screen
from fem.solid.model import buckling_modes, build_model
from studies import load_case

HEB100 = {"section": {"profile": "HEB100"}, "material": {"grade": "S235"}, "mesh": {"refine": 0.5}}
IPE300 = {"section": {"profile": "IPE300"}, "material": {"grade": "S355"}}
EULER_Y, EULER_Z = (math.pi**2 * 210e3 * inertia / 3000**2 for inertia in (449.5e4, 167.3e4))


def forks(*places):
    return [{"x": x, "kind": "roller" if x else "pinned", "fork": True} for x in places]


def load(kind, x, value, **more):
    return {"kind": kind, "x": x, "value": value, **more}


def screened(*tables, as_modelled=False):
    case = load_case(HEB100 | {key: value for table in tables for key, value in table.items()})
    return screen(case.shape, case.material, case.problem, case.path.sense, case.graded_section, as_modelled)


def solid(tables):
    case = load_case(HEB100 | tables)
    return buckling_modes(build_model(case.shape, case.material, case.problem, case.options), 1)[0].force


STOCKY = {
    "cantilever": {
        "support": [{"x": 0, "kind": "clamped"}],
        "load": [load("point", 2000, 1, height="bottom")],
    },
    "unequal flanges": {
        "section": {"shape": "I", "h": 160, "b": 100, "tw": 10, "tf": 12, "b_bottom": 60},
        "support": forks(0, 4000),
        "load": [load("moment", 0, -2e6), load("moment", 4000, 1e6)],
    },
    "beam-column": {
        "support": forks(0, 3000),
        "load": [load("point", 1500, 1, height="top"), load("axial", 3000, -2e5, constant=True)],
    },
    "propped and braced": {
        "beam": {"lateral_restraints": [2000]},
        "support": [{"x": 0, "kind": "clamped"}, *forks(5000)],
        "load": [{"kind": "line", "value": 1, "height": "shear-centre"}],
    },
    "two spans with a spring": {
        "support": [*forks(0, 5000), forks(3000)[0] | {"spring": 500}],
        "load": [load("point", 1500, 1, height="top")],
    },
    "stiffened overhang": {
        "beam": {"stiffeners": "all"},
        "support": forks(0, 2000),
        "load": [load("point", 3500, 1, height="top")],
    },
}


@pytest.mark.parametrize("name", STOCKY)
def test_the_critical_load_is_that_of_the_solid(name):
    force = solid(STOCKY[name])
    for as_modelled in (False, True):
        assert screened(STOCKY[name], as_modelled=as_modelled).F_cr == pytest.approx(force, rel=0.05)


@pytest.mark.parametrize(("height", "force"), [("top", 59.4e3), ("shear-centre", 82e3), ("bottom", 112.6e3)])
def test_the_height_of_the_load(height, force):
    """The forces are those of thin-walled theory with the catalogue's It and Iw."""
    tables = IPE300 | {"support": forks(0, 6000), "load": [load("point", 3000, 1, height=height)]}
    assert (screened(tables).F_cr, solid(tables)) == pytest.approx((force, force), rel=0.02)


def test_a_punch_is_a_free_load_unless_it_is_taken_as_modelled():
    tables = IPE300 | {"beam": {"span": 6000, "forks": True}}
    assert screened(tables).F_cr == pytest.approx(59.4e3, rel=0.02)
    assert screened(tables, as_modelled=True).F_cr == pytest.approx(solid(tables), rel=0.05)


def test_the_web_bends_over_a_support_without_a_fork():
    tables = IPE300 | {"beam": {"span": 3000}, "load": {"kind": "uniform"}}
    found, stiffened = screened(tables), screened(tables, {"beam": {"span": 3000, "stiffeners": "supports"}})
    # The screening takes the bending web as a spring, which puts it 7 % above the solid.
    assert found.F_cr_seated == pytest.approx(solid(tables), rel=0.08)
    assert found.F_cr_seated < found.F_cr / 2
    assert stiffened.F_cr_seated == stiffened.F_cr == found.F_cr


def test_an_unbraced_beam_and_its_own_weight():
    """Mcr = 22.0 kNm by the three-factor formula. Weight at the centroid harms less than a load on top."""
    tables = {"section": {"profile": "IPE200"}, "load": {"kind": "uniform"}}
    bare, heavy = (screened(tables, {"beam": {"span": 6000, "self_weight": on}}) for on in (False, True))
    assert (bare.F_cr, bare.mode) == (pytest.approx(29.3e3, rel=0.02), "lateral-torsional")
    assert bare.F_b < bare.F_cr
    for name in ("F_cr", "F_b"):
        assert 0.7 < (getattr(bare, name) - getattr(heavy, name)) / (6 * 22.4 * 9.81) < 1


@pytest.mark.parametrize(
    "section",
    [{"profile": "IPE300", "rotation": 90}, {"shape": "hollow-rectangle", "b": 80, "h": 80, "t": 5}],
)
def test_a_beam_that_is_no_stiffer_in_its_plane_stays_upright(section):
    found = screened({"section": section, "beam": {"span": 20_000}})
    assert (found.F_cr, found.mode, found.F_b) == (math.inf, None, math.inf)


def test_a_column():
    """Euler's loads; λ = 1.260 on curve c gives χ = 0.4064."""
    found = screened({"support": forks(0, 3000), "load": [load("axial", 3000, -1e3)]})
    assert found.mode == "flexural about z"
    expected = EULER_Z, EULER_Y, 1 / (1 - 611.8e3 / EULER_Y), 0.4064 * 611.8e3
    assert (found.F_cr, found.F_cr_in_plane, found.amplification, found.F_b) == pytest.approx(
        expected, rel=2e-3
    )


def test_a_constant_thrust_that_buckles_the_beam_alone():
    loads = [load("point", 1500, 1e3), load("axial", 3000, -EULER_Y / 2, constant=True)]
    found = screened({"support": forks(0, 3000), "load": loads})
    assert (found.F_cr, found.F_b, found.F_cr_in_plane) == (0, 0, math.inf)
    assert found.amplification == pytest.approx(2, rel=2e-3)


def test_a_slender_flange():
    """AISC's example F.8B has Mn = 68.3 kNm, which is 85.4 kN on this span."""
    tube = {"shape": "hollow-rectangle", "h": "8 in", "b": "8 in", "t": "0.174 in", "r": "0.348 in"}
    steel = {"law": "ideal", "fy": "50 ksi", "E": "29000 ksi"}
    found = screened(
        {"section": tube, "material": steel, "beam": {"span": "21 ft"}, "load": {"kind": "uniform"}}
    )
    assert (found.section_class, found.F_local) == (4, pytest.approx(85.4e3, rel=0.02))


def test_the_class_follows_the_sign_of_the_moment():
    tee = {"section": {"shape": "tee", "h": 200, "b": 100, "tw": 6, "tf": 15}, "load": {"kind": "uniform"}}
    beams = ({"span": 3000, "self_weight": True}, {"span": 3000, "support": "cantilever"})
    assert [screened(tee, {"beam": beam}).section_class for beam in beams] == [1, 4]


@pytest.mark.parametrize(("stiffeners", "k"), [("none", 5.34), (list(range(-3600, 3601, 1200)), 9.34)])
def test_shear_buckling_of_the_weakest_panel(stiffeners, k):
    """EN 1993-1-5, 5.3: χw = 0.83/λw with λw = hw/(37.4·tw·ε·√kτ)."""
    girder = {"shape": "I", "h": 1240, "b": 300, "tw": 10, "tf": 20}
    found = screened({"section": girder, "beam": {"span": 7200, "stiffeners": stiffeners}})
    assert found.F_shear_buckling == pytest.approx(2 * 0.83 * 37.4 * k**0.5 / 120 * 12e3 * 235 / 3**0.5)


@pytest.mark.parametrize("steel", [{"law": "elastic", "E": 70e3}, {"law": "ideal", "fy": 200, "E": 70e3}])
def test_outside_the_codes_the_critical_load_remains(steel):
    beam = {"beam": {"span": 4000}}
    found = screened(beam, {"material": steel})
    assert found.F_cr == pytest.approx(screened(beam).F_cr / 3)
    assert (found.section_class, found.F_b) == (None, math.inf)
