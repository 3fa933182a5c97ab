"""Classes and resistances against the formulas of EN 1993-1-1, worked here from catalogue values."""

import math

import numpy as np
import pytest

from fem.beam.hand import resistance as limits
from fem.design.classification import classify
from fem.design.resistance import DesignForces, plastic_resistance
from fem.design.section_checks import CODES, Design, system_of
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.presets import Beam, Load, expand
from fem.problem import AxialLoad, LineLoad, PointLoad, Problem, Support
from fem.section.properties import section_properties
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import (
    Angle,
    Channel,
    Circle,
    HollowRectangle,
    IShape,
    Polygon,
    Rectangle,
    Tee,
    Tube,
    turned,
)

EN, DIN = CODES
HEB, BAR = profile("HEB100"), Rectangle(20, 100)
AREA, WEL, WPL, WPL_Z, AV = 2603.6, 89.91e3, 104.21e3, 51.42e3, 903.6


@pytest.mark.parametrize(
    ("shape", "fy", "N", "number"),
    [
        (HEB, 235, 0, 1),
        (profile("HEA300"), 235, 0, 1),  # flange c/t = 8.48 against 9, 10 and 14 ε
        (profile("HEA300"), 275, 0, 2),
        (profile("HEA300"), 355, 0, 3),
        (profile("IPE300"), 235, -1, 2),  # web c/t = 35.0 against 33, 38 and 42 ε
        (profile("IPE400"), 235, -1, 3),  # 38.5
        (profile("IPE600"), 235, -1, 4),  # 42.8
        (profile("IPE600"), 355, 0, 1),
        (profile("UPN200"), 235, 0, 1),
        (IShape(1270, 200, 10, 20), 235, 0, 3),  # web 123 against 124
        (IShape(1290, 200, 10, 20), 235, 0, 4),
        (Tube(100, 2.5), 355, 0, 2),  # 40 against 50, 70 and 90 ε²
        (HollowRectangle(200, 200, 5), 235, 0, 2),  # 37
        (Angle(120, 120, 10, 13), 235, -0.1, 4),  # (b + h)/2t = 12 against 11.5
        (Circle(50), 355, 0, 1),
        (Polygon([(0, 0), (50, 0), (50, 5), (5, 5), (5, 50), (0, 50)]), 235, 0, None),
    ],
)
def test_class(shape, fy, N, number):
    assert classify(shape, fy, N).number == number


def test_web_limits_in_bending_and_compression():
    """With α = 0.75, the middle 200 mm of the web carry N."""
    shape = IShape(440, 200, 10, 20)
    assert classify(shape, 235).parts[0].limits == pytest.approx((72, 83, 124))
    N, M = 2000, 4000 * 420 + 10 * (400**2 - 200**2) / 4
    mean, bending = N / 12000, M * 200 / ((200 * 440**3 - 190 * 400**3) / 12)
    expected = 396 / 8.75, 456 / 8.75, 42 / (0.67 + 0.33 * (mean - bending) / (mean + bending))
    assert classify(shape, 235, -N, M).parts[0].limits == pytest.approx(expected)


def test_web_limits_under_two_moments():
    """In a thin square box, a neutral axis through (±b/2, ±b/4) has Mz/My = (1/2)/(11/8) and α = 0.75."""
    web = next(p for p in classify(HollowRectangle(1000, 1000, 1), 235, 0, 11, 4).parts if p.name == "web")
    assert web.limits[0] == pytest.approx(396 / 8.75, rel=2e-3)


def test_pure_compression_is_classed_as_such():
    """c/t = 42.8 is above 42·ε, however small N is."""
    check = Design(profile("IPE600"), 355, EN).check("elastic-elastic", DesignForces(N=-500e3))
    assert check.verdict == "not permitted in class 4"


@pytest.mark.parametrize(
    "shape",
    [
        profile("IPE600"),
        profile("HEA300"),
        profile("UPE400"),
        IShape(1200, 300, 8, 20),
        IShape(600, 300, 8, 15, 0, 150, 12),
        Tee(200, 200, 8, 10),
        HollowRectangle(100, 300, 6, 12),
        Angle(120, 120, 10, 13),
    ],
    ids=lambda shape: shape.description,
)
def test_a_tiny_force_does_not_change_the_class(shape):
    units = np.diag([1.0, 100.0, 100.0])
    for main in (*units, *-units, units[1] - units[0], units[1] + units[2]):
        classes = {classify(shape, 355, *(main + 1e-5 * tiny)).number for tiny in (*units, *-units)}
        assert classes == {classify(shape, 355, *main).number}, main


def test_a_resistance_needs_the_class_that_it_would_bring():
    """A tension compresses no plate of this girder, but M_Rd does, and the web is of class 4."""
    check = Design(IShape(1500, 300, 8, 20), 355, EN).check("elastic-plastic", DesignForces(N=10e3))
    assert (check.verdict, check.M_Rd_permitted) == ("passes", False)


def test_only_compressed_parts_count():
    tee = Tee(200, 100, 6, 15)
    assert [classify(tee, 235, My=sign).number for sign in (1, -1)] == [1, 4]
    assert {part.name for part in classify(HEB, 235, My=0, Mz=1).parts} == {"top flange", "bottom flange"}


def test_hand_values_of_the_reference_study():
    design = Design(HEB, 240, DIN, "single-span")
    moments = [
        design.check(method, DesignForces()).M_Rd / 1e6 for method in ("elastic-elastic", "elastic-plastic")
    ]
    assert moments == pytest.approx([19.61, 22.73], rel=5e-4)


def test_din_caps_the_shape_factor_except_in_single_spans_and_continuous_beams():
    def resistance(code, system):
        return Design(BAR, 240, code, system).check("elastic-plastic", DesignForces()).M_Rd

    assert resistance(DIN, "other") == pytest.approx(1.25 * 8e6 / 1.1)
    assert [resistance(DIN, "single-span"), resistance(DIN, "continuous")] == pytest.approx([12e6 / 1.1] * 2)
    assert resistance(EN, "other") == pytest.approx(12e6)


@pytest.mark.parametrize(("share", "rho"), [(0.5, 0), (0.75, 0.25), (1, 1)])
def test_moment_with_shear(share, rho):
    resistance = plastic_resistance(HEB, 235, DesignForces(V=-share * AV * 235 / math.sqrt(3)))
    assert resistance.My_V == pytest.approx((WPL - rho * 480**2 / 24) * 235, rel=1e-4)


@pytest.mark.parametrize("n", [0.1, -0.4, 0.9])
def test_moment_with_axial_force(n):
    a = (AREA - 2000) / AREA
    resistance = plastic_resistance(HEB, 235, DesignForces(N=n * AREA * 235, Mz=1))
    assert resistance.My_N == pytest.approx(WPL * 235 * min((1 - abs(n)) / (1 - a / 2), 1), rel=1e-4)
    assert resistance.Mz_N == pytest.approx(WPL_Z * 235 * (1 - (max(abs(n) - a, 0) / (1 - a)) ** 2), rel=1e-4)
    assert plastic_resistance(BAR, 240, DesignForces(N=n * 480e3)).My_N == pytest.approx(12e6 * (1 - n**2))


def test_tube_with_axial_force():
    """Mpl·(1 − n^1.7), by the corrigendum of 2009 to 6.2.9.1."""
    check = Design(Tube(219.1, 8), 355, EN).check("elastic-plastic", DesignForces(N=-753e3, My=102e6))
    n, plastic = 753e3 / (math.pi * 211.1 * 8 * 355), (219.1**3 - 203.1**3) / 6 * 355
    assert check.utilisation == pytest.approx(102e6 / (plastic * (1 - n**1.7)), rel=1e-4)
    assert check.verdict == "fails"


def test_other_sections_take_the_stress_block():
    """A round bar with its neutral axis at r·sin(φ) has n = (2φ + sin 2φ)/π and carries Mpl·cos³φ."""
    bar, phi = Circle(50), 0.5
    resistance = plastic_resistance(
        bar, 1, DesignForces(N=bar.area * (2 * phi + math.sin(2 * phi)) / math.pi)
    )
    assert resistance.My_N / resistance.My == pytest.approx(math.cos(phi) ** 3, rel=1e-3)


def sheared(shape, share, **others):
    V = share * plastic_resistance(shape, 1.0, DesignForces()).V
    return plastic_resistance(shape, 1.0, DesignForces(V=V, **others))


def test_shear_weakens_only_the_webs_of_a_hollow_rectangle():
    """(6.30) with two webs, and then (6.39) on what they leave; ρ = 0.25."""
    area, modulus = 100 * 200 - 90 * 190, (100 * 200**2 - 90 * 190**2) / 4
    Av = 2 * 190 * 5
    resistance, left = sheared(HollowRectangle(100, 200, 5), 0.75, N=1500), area - Av / 4
    assert resistance.My_V == pytest.approx(modulus - Av**2 / (4 * 10) / 4)
    assert resistance.My_N == pytest.approx(resistance.My_V * (1 - 1500 / left) / 0.75)


def test_shear_weakens_only_the_web_of_other_open_sections():
    flanges, web = 100 * 10 * 190, 6 * 180**2 / 4
    half = [(50, -100), (50, -90), (3, -90), (3, 90), (50, 90), (50, 100)]
    for shape in (Channel(200, 100, 6, 10), Polygon(half + [(-y, -z) for y, z in half])):
        assert sheared(shape, 0.75).My_V == pytest.approx(flanges + 0.75 * web, rel=1e-4)
    # The tee's neutral axis stays in its flange, 8.375 mm below the top.
    assert sheared(Tee(100, 100, 10, 10), 0.75).My_V == pytest.approx(
        50 * (8.375**2 + 1.625**2) + 675 * 46.625, rel=1e-4
    )
    angle = sheared(Angle(100, 100, 10), 0.9)
    assert (1 - angle.rho) * angle.My * 1.05 < angle.My_V < angle.My


@pytest.mark.parametrize("share", [0.6, 0.9, 0.99])
def test_a_tube_is_sheared_all_round(share):
    """Vpl = 2·A/π·fy/√3 takes the whole wall, so a uniform τ leaves Mpl·√(1 − (V/Vpl)²)."""
    resistance = sheared(Tube(200, 5), share)
    assert resistance.My_V / resistance.My == pytest.approx(1 - (2 * share - 1) ** 2)
    assert share < 0.8 or resistance.My_V / resistance.My < math.sqrt(1 - share**2)


@pytest.mark.parametrize("method", ["elastic-elastic", "elastic-plastic"])
def test_a_slender_web_fails_at_its_buckling_load(method):
    """hw/tw = 120, so χw = 0.83·86.4/120."""
    Vb = 0.83 * 86.4 / 120 * 1200 * 10 * 235 / math.sqrt(3)
    check = Design(IShape(1240, 300, 10, 20), 235, EN).check(method, DesignForces(V=1.1 * Vb))
    assert check.utilisation == pytest.approx(1.1, rel=1e-3)


def test_biaxial_criterion():
    check = Design(HEB, 235, EN).check(
        "elastic-plastic", DesignForces(My=0.8 * WPL * 235, Mz=0.5 * WPL_Z * 235)
    )
    assert check.utilisation == pytest.approx(0.8**2 + 0.5, rel=1e-4)
    assert check.verdict == "fails"


def test_elastic_check_combines_the_stresses_where_they_act():
    design = Design(BAR, 240, EN)
    both = design.check("elastic-elastic", DesignForces(N=-48e3, My=4e6, Mz=0.32e6, V=10e3))
    assert both.utilisation == pytest.approx(0.1 + 0.5 + 0.2)
    sheared = design.check("elastic-elastic", DesignForces(My=1e6, V=100e3))
    assert sheared.utilisation == pytest.approx(math.sqrt(3) * 75 / 240)


def statics_of(problem):
    return limits(HEB, Material(Ideal(235))).statics(problem)


def test_three_methods_on_a_clamped_beam():
    """qL²/12 at the supports while elastic, and qL²/16 at collapse."""
    design, statics = Design(HEB, 235, EN), statics_of(expand(Beam(6000, "clamped"), Load("uniform")))
    methods = ("elastic-elastic", "elastic-plastic", "plastic-plastic")
    checks = [design.check_beam(method, statics, 55e3, DesignForces()) for method in methods]
    loads = [12 * WEL * 235 / 6000, 12 * WPL * 235 / 6000, 16 * WPL * 235 / 6000]
    assert [check.F_Rd for check in checks] == pytest.approx(loads, rel=1e-4)
    assert [check.verdict for check in checks] == ["fails", "fails", "passes"]


def test_shear_limits_a_short_beam():
    check = Design(HEB, 235, EN).check_beam(
        "elastic-plastic", statics_of(expand(Beam(200), Load())), 0, DesignForces()
    )
    assert check.F_Rd == pytest.approx(2 * AV * 235 / math.sqrt(3), rel=1e-4)


def test_a_method_needs_its_class():
    design = Design(profile("HEA300"), 275, EN)
    assert design.check("elastic-plastic", DesignForces(My=1e6)).verdict == "passes"
    assert design.check("plastic-plastic", DesignForces(My=1e6)).verdict == "not permitted in class 2"


def test_constant_loads_take_part_in_the_redistribution():
    """A propped cantilever has q·L²/8 while elastic, and q·L²/11.657 at collapse."""
    loads = LineLoad(0, 6000, 2.0, constant=True), LineLoad(0, 6000, 1.0)
    statics = statics_of(Problem((Support(0, "clamped"), Support(6000)), loads, (0, 6000), 3000))
    for method, divisor in (("elastic-plastic", 8), ("plastic-plastic", 6 + 32**0.5)):
        check = Design(HEB, 235, EN).check_beam(method, statics, 6e3, DesignForces())
        assert abs(check.actions.My) == pytest.approx(3 * 6000**2 / divisor)
        assert check.F_Rd == pytest.approx(divisor * WPL * 235 / 6000 - 12e3, rel=1e-4)


def test_a_beam_brings_its_axial_force():
    """Under an upward load, M_Rd = Mpl·(1 − n)/(1 − a/2)."""
    loads = PointLoad(1500, -1e3), AxialLoad(3000, -AREA * 235 / 2, constant=True)
    statics = statics_of(Problem((Support(0, "pinned"), Support(3000)), loads, (0, 3000), 1500))
    check = Design(HEB, 235, EN).check_beam("plastic-plastic", statics, 1e3, DesignForces())
    assert check.actions.My == pytest.approx(-750e3)
    assert check.F_Rd == pytest.approx(WPL * 235 * 0.5 / (0.5 + 1000 / AREA) / 750, rel=1e-4)


def test_the_system_follows_from_the_supports():
    found = [system_of(expand(Beam(1000, name), Load())) for name in ("cantilever", "clamped", "continuous")]
    assert found == ["other", "single-span", "continuous"]


def test_an_I_on_its_side_has_the_values_of_its_weak_axis():
    weak, a = turned(HEB, 90), (AREA - 2000) / AREA
    resistance = plastic_resistance(weak, 235, DesignForces(N=0.5 * AREA * 235, Mz=1))
    assert section_properties(weak).Av == pytest.approx(AREA - 80 * 6, rel=1e-4)
    assert resistance.My_N == pytest.approx(WPL_Z * 235 * (1 - ((0.5 - a) / (1 - a)) ** 2), rel=1e-4)
    assert resistance.Mz_N == pytest.approx(WPL * 235 * 0.5 / (1 - a / 2), rel=1e-4)
    assert resistance.exponents == pytest.approx((2.5, 2), rel=1e-4)
    assert sheared(weak, 0.75).My_V == pytest.approx(0.75 * WPL_Z, rel=1e-4)


@pytest.mark.parametrize("shape", [Tee(200, 100, 6, 15), Channel(300, 120, 5, 6), Angle(120, 80, 8)])
@pytest.mark.parametrize(("angle", "moment"), [(90, {"Mz": -1e6}), (180, {"My": -1e6}), (270, {"Mz": 1e6})])
def test_turning_the_section_is_turning_the_moment(shape, angle, moment):
    for method in ("elastic-elastic", "elastic-plastic"):
        upright = Design(shape, 235, EN).check(method, DesignForces(N=-1e4, **moment))
        check = Design(turned(shape, angle), 235, EN).check(method, DesignForces(N=-1e4, My=1e6))
        assert check.utilisation == pytest.approx(upright.utilisation, rel=1e-3)
        assert check.classification.number == upright.classification.number
