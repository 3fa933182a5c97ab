"""EN 1993-1-1, 6.3, against worked examples and its own tables and formulas."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest

from fem.design.member_buckling import (
    BeamColumn,
    Curves,
    buckling_curves,
    correction_factor,
    moment_factor,
    reduction,
)
from fem.design.member_buckling import rolled_reduction as rolled
from fem.design.resistance import DesignForces
from fem.section.properties import section_properties
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Angle, IShape, Rectangle, Tube


def member(name, **known):
    shape = profile(name)
    p = section_properties(shape)
    return BeamColumn(buckling_curves(shape, 235), 1, p.area * 235, p.Wpl_y * 235, p.Wpl_z * 235, **known)


@pytest.mark.parametrize(
    ("shape", "fy", "curves"),
    [
        (profile("IPE300"), 235, ("a", "b", "a", "b")),
        (profile("IPE330"), 235, ("a", "b", "b", "c")),
        (profile("IPE330"), 460, ("a0", "a0", "b", "c")),
        (profile("HEB300"), 355, ("b", "c", "a", "b")),
        (IShape(569, 454, 78, 125, 15), 355, ("d", "d", "a", "b")),
        (IShape(400, 300, 10, 20), 355, ("b", "c", "c", "c")),
        (IShape(900, 300, 10, 50), 355, ("c", "d", "d", "d")),
        (profile("UPN200"), 235, ("c", "c", "d", None)),
        (Rectangle(20, 100), 235, ("c", "c", "d", None)),
        (Angle(100, 100, 10, 12), 235, ("b", "b", "d", None)),
        (Angle(100, 100, 10), 235, ("d", "d", "d", None)),
    ],
)
def test_curves(shape, fy, curves):
    assert astuple(buckling_curves(shape, fy)) == curves


def test_a_cold_formed_angle_has_a_lower_curve_than_a_rolled_one():
    assert buckling_curves(Angle(100, 100, 10, 12), 355, "cold-formed").y == "c"


def test_a_hollow_section_is_cold_formed_unless_told():
    assert [buckling_curves(Tube(100, 5), 355, how).y for how in (None, "hot-finished")] == ["c", "a"]


def test_reduction_factors():
    """The tabulated values at λ̄ = 1."""
    found = [reduction(1, curve) for curve in ("a0", "a", "b", "c", "d")]
    assert found == pytest.approx([0.7253, 0.6656, 0.5970, 0.5399, 0.4671], abs=1e-4)
    assert [reduction(0.2, "d"), rolled(0.4, "d"), rolled(3, "b", 0.6)] == pytest.approx([1, 1, 1 / 9])


def test_steel_buildings_in_europe():
    """Part 4, A.1, by 6.3.2.3: χLT is 0.480 before the factor f, with kc = 0.94 for a uniform load."""
    assert member("IPE330", Mcr=113.9e6, kc=1.0).chi_LT == pytest.approx(0.480, abs=1e-3)
    assert member("IPE330", Mcr=113.9e6, kc=0.94).Mb_Rd == pytest.approx(92.2e6, rel=1e-3)


def test_eccs_119():
    """Example 5, by 6.3.2.2."""
    assert member("IPE500", Mcr=1.19 * 895e6).chi_LT == pytest.approx(0.787, abs=1.5e-3)


@pytest.mark.parametrize(
    ("moments", "concentrated", "Cm"),
    [
        ((1, 0.75, 0.5), False, 0.8),
        ((1, 0, -1), False, 0.4),
        ((0, 1, 0), False, 0.95),
        ((0, 1, 0), True, 0.9),
        ((-1, 0.5, -1), False, 0.5),
        ((-1, 0.5, 0.5), False, 0.55),
        ((-1, 0.5, 0.5), True, 0.5),
        ((-100, 198.8, -100), False, 0.925),
        ((0.125, 1, -0.5), True, 0.875),
    ],
)
def test_moment_factors(moments, concentrated, Cm):
    assert moment_factor(*moments, concentrated) == pytest.approx(Cm, abs=5e-4)


def test_annex_b():
    """λ̄y = 0.5, λ̄z = 1 and λ̄LT = 1, whose χ are tabulated as 0.9243, 0.5970 and 0.6656."""
    column = BeamColumn(Curves("a", "b", "a"), 1, 100, 10, 5, 400, 100, 10, Cmy=0.9, Cmz=0.8, CmLT=0.75)
    actions, ny, nz, my, mz = DesignForces(-20, 3, 1), 0.2 / 0.9243, 0.2 / 0.5970, 0.3 / 0.6656, 0.2

    def check(member, kyy, kyz, kzy, kzz):
        expected = ny + kyy * my + kyz * mz, nz + kzy * my + kzz * mz
        assert member.interaction(actions) == pytest.approx(expected, rel=2e-4)

    kyy, kzz, box = 0.9 * (1 + 0.3 * ny), 0.8 * (1 + 1.4 * nz), 0.8 * (1 + 0.8 * nz)
    check(column, kyy, 0.6 * kzz, 1 - 0.2 * nz, kzz)
    check(replace(column, closed=True), kyy, 0.6 * box, 0.6 * kyy, box)
    check(replace(column, section_class=3), kyy, 0.8 * (1 + 0.6 * nz), 1 - 0.1 * nz, 0.8 * (1 + 0.6 * nz))
    assert column.utilisation(DesignForces(N=-59.7)) == pytest.approx(1, rel=2e-4)
    assert column.utilisation(DesignForces(N=20, My=3)) == pytest.approx(my, rel=2e-4)
    assert column.utilisation(DesignForces(-1000, 1000)) > 100


def test_a_member_that_is_free_to_move_has_no_resistance():
    assert member("IPE300", Mcr=0.0, kc=1.0).utilisation(DesignForces(My=1)) == math.inf


def test_kc_is_never_below_table_6_6():
    x = np.linspace(0, 1, 41)
    parabola, triangle = 4 * x * (1 - x), 1 - abs(2 * x - 1)
    assert [correction_factor(m, False) for m in (1 + 0 * x, x, 1 - 2 * x)] == pytest.approx(
        [1, 1 / 1.33, 1 / 1.66]
    )
    curved = [correction_factor(m, True) for m in (parabola, 1.5 * parabola - 1, parabola - x)]
    assert curved == pytest.approx([0.94, 0.91, 0.91], abs=0.005)
    for moments, listed in ((triangle, 0.86), (2 * triangle - 1, 0.77)):
        assert listed < correction_factor(moments, False) < 1.1 * listed
