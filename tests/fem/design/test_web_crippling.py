"""EN 1993-1-5, 6 and 7.2: the rule against another program, and its use along a beam."""

import math
from dataclasses import replace

import pytest

from fem.beam.hand import resistance
from fem.design.member import LoadedMember
from fem.design.section_checks import CODES, Design
from fem.design.transverse_force import LoadedWeb, loaded_web, transverse_resistance
from fem.design.web_check import check_web
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.problem import LineLoad, PointLoad, Problem, Support
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import HollowRectangle, IShape, turned

IPE400 = LoadedWeb(373, 8.6, 180, 13.5)
HEB100 = LoadedWeb(80, 6, 100, 10)
SEATS = Support(0, bearing_length=50), Support(4000, bearing_length=50)


@pytest.mark.parametrize(
    ("web", "fy", "ss", "how", "kN"),
    [
        (IPE400, 355, 100, {}, 653.61),
        (IPE400, 355, 100, {"kind": "b"}, 499.2),
        (IPE400, 355, 50, {"kind": "c"}, 300.87),
        (HEB100, 235, 20, {}, 171.53),
        (HEB100, 235, 20, {"kind": "c", "c": 10}, 99.86),
        (LoadedWeb(1000, 8, 300, 20), 235, 200, {"panel": 1500}, 438.66),
        (LoadedWeb(1000, 8, 300, 20), 355, 300, {"kind": "c", "c": 100}, 285.09),
        (LoadedWeb(600, 6, 250, 40), 355, 300, {"panel": 400}, 390.09),
    ],
)
def test_resistance(web, fy, ss, how, kN):
    """As metku 0.1.35 gives it."""
    assert transverse_resistance(web, fy, ss, **how).F_Rk == pytest.approx(1e3 * kN, rel=1e-4)


def test_an_end_spreads_the_force_no_further_than_the_span_does():
    """The SCI's Blue Book also holds type (c) to (6.10). Here λF = 0.49, so m2 = 0."""
    found = transverse_resistance(IPE400, 355, 0, "c", c=300)
    assert found.ly == pytest.approx(2 * 13.5 * (1 + math.sqrt(180 / 8.6)))


def test_the_flange_that_is_pressed_counts():
    girder = IShape(600, 300, 8, 30, b_bottom=200, tf_bottom=10)
    assert [loaded_web(girder, 235, top).tf for top in (True, False)] == [30, 10]
    assert loaded_web(turned(girder, 180), 235, True).tf == 10
    assert loaded_web(HollowRectangle(400, 300, 10), 235, True, "welded") == LoadedWeb(280, 10, 160, 10, 2)
    assert loaded_web(profile("CFRHS200x100x6"), 235, True) is None
    assert loaded_web(turned(girder, 90), 235, True) is None


def checked(*loads, supports=SEATS, code=CODES[0], **beam):
    shape, problem = profile("IPE400"), Problem(supports, loads, (-25, supports[-1].x + 25), 2000, **beam)
    member = LoadedMember(resistance(shape, Material(Ideal(355))), problem)
    return check_web(member, problem.reference_force, Design(shape, 355, code), 1)


def strip(x, value, size=100):
    return PointLoad(x, value, device="strip", size=size)


def test_each_force_on_a_bare_web_is_checked():
    found = checked(strip(2000, 400e3))
    assert [(p.x, p.resistance.kind) for p in found.places] == [(0, "c"), (2000, "a"), (4000, "c")]
    assert [p.F_Ed for p in found.places] == pytest.approx([200e3, 400e3, 200e3])
    # (7.2) governs, with M = F·L/4 and the catalogue's Wel = 1156 cm³.
    used = (400 / 653.61 + 0.8 * 400e6 / (1156e3 * 355)) / 1.4
    assert (found.utilisation, found.F_Rd) == pytest.approx((used, 400e3 / used), rel=1e-3)
    factored = checked(strip(2000, 400e3), code=replace(CODES[0], gamma_M1=1.1))
    assert factored.places[0].F_Rd == pytest.approx(300.87e3 / 1.1, rel=1e-4)


def test_stiffeners_and_grips_need_no_check():
    assert [p.x for p in checked(strip(2000, 1e5), stiffeners=(0, 2000)).places] == [4000]
    assert checked(LineLoad(0, 4000, 10), supports=(Support(0, "clamped"), Support(4000, "clamped"))) is None


def test_a_load_over_a_support_passes_through_the_web():
    found = checked(strip(4000, 300e3), supports=(SEATS[0], Support(4000, bearing_length=100), Support(8000)))
    assert [(p.resistance.kind, p.F_Ed, p.F_Rd) for p in found.places] == 2 * [
        ("b", pytest.approx(300e3), pytest.approx(499.2e3, rel=1e-4))
    ]


def test_close_loads_act_together():
    whole = checked(strip(2000, 400e3))
    assert checked(strip(2000, 100e3), strip(2000, 300e3)).utilisation == pytest.approx(whole.utilisation)
    pair = checked(strip(1950, 200e3, 20), strip(2050, 200e3, 20)).worst
    assert (pair.x, pair.F_Ed, pair.F_Rd) == pytest.approx((2000, 400e3, 653.61e3), rel=1e-4)
