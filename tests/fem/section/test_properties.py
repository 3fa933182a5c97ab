"""Section properties and elastic stresses against closed forms and the course notes on bending."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.section.properties import axis_properties, section_properties
from fem.section.shear import shear_distribution
from meshes.geometry.catalogue import profile, profile_names
from meshes.geometry.region import turn
from meshes.geometry.shapes import Angle, Circle, HollowRectangle, IShape, Polygon, Rectangle, Tee, Tube


@st.composite
def star_polygons(draw):
    """Corners at even angles around a point never cross."""
    radii = np.array(draw(st.lists(st.floats(5, 100), min_size=3, max_size=12)))
    angles = np.linspace(0, 2 * math.pi, len(radii), endpoint=False)
    return radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


@given(star_polygons())
def test_plastic_modulus_is_never_below_the_elastic_one(points):
    p = section_properties(Polygon(points))
    assert p.Wpl_y >= p.Wel_y > 0
    assert p.Wpl_z >= p.Wel_z > 0
    assert 0 < p.shear_area < p.area


@settings(max_examples=25)
@given(star_polygons(), st.floats(-180, 180), st.floats(-1e4, 1e4), st.floats(-1e4, 1e4))
def test_shifting_and_turning_change_nothing(points, angle, dy, dz):
    original, moved = Polygon(points), Polygon(turn(points, angle) + np.array([dy, dz]))
    p, q = section_properties(original), section_properties(moved)
    assert (q.area, q.I1, q.I2) == pytest.approx((p.area, p.I1, p.I2), rel=1e-8)
    along = axis_properties(original, angle)
    assert (q.Iy, q.Wel_y, q.Wpl_y) == pytest.approx((along.inertia, along.Wel, along.Wpl), rel=1e-8)
    assert axis_properties(original, p.principal_angle).inertia == pytest.approx(p.I1, rel=1e-8)


@pytest.mark.parametrize(
    ("shape", "factor"),
    [(Rectangle(20, 100), 1.5), (Circle(80), 16 / (3 * math.pi)), (Tube(1e3, 0.01), 4 / math.pi)],
)
def test_shape_factors(shape, factor):
    assert section_properties(shape).shape_factor_y == pytest.approx(factor, rel=2e-5)


def test_course_note_sections():
    ipe = section_properties(IShape(300, 150, 7.1, 11))
    assert (round(ipe.Wpl_y / 1e3), round(ipe.Wel_y / 1e3), round(ipe.shape_factor_y, 2)) == (614, 544, 1.13)
    small = section_properties(IShape(30, 21, 5, 5))
    assert round(small.Iy) == 36583
    assert small.normal_stress(0, [-15, 10], My=0.3e6).round().tolist() == [-123, 82]
    assert section_properties(Polygon([(0, 0), (300, 0), (150, 400)])).Iy == pytest.approx(300 * 400**3 / 36)
    factors = [section_properties(profile(name)).shape_factor_y for name in profile_names("HEB")]
    assert 1.10 < min(factors) < max(factors) < 1.18
    for shape in (Tee(100, 100, 11, 11), Angle(100, 100, 10)):
        assert section_properties(shape).shape_factor_y == pytest.approx(1.8, abs=0.02)


def test_mono_symmetric_example_of_the_reference_study():
    shape = IShape(430, 200, 15, 20, b_bottom=150, tf_bottom=10)
    p, from_top = section_properties(shape), shape.centroid[1]
    found = from_top, from_top + p.z_pl, p.Iy / 1e4, p.Wel_y * 240 / 1.1e6, p.Wpl_y * 240 / 1.1e6
    assert found == pytest.approx((173.7, 136.67, 29493, 251.06, 358.55), rel=5e-5)


def test_stress_in_an_angle_adds_up_to_the_forces():
    shape = Angle(100, 50, 8, 9, 4)
    p, whole = section_properties(shape), shape.region.moments()
    at_centroid, at_y, at_z = p.normal_stress([0, 1, 0], [0, 0, 1], N=1e4, My=2e6, Mz=-3e5)
    per_y, per_z = at_y - at_centroid, at_z - at_centroid
    assert at_centroid * whole.area.item() == pytest.approx(1e4)
    assert (per_y * whole.yz + per_z * whole.zz).item() == pytest.approx(2e6)
    assert -(per_y * whole.yy + per_z * whole.yz).item() == pytest.approx(-3e5)


def test_shear_in_solid_bars():
    rectangle, circle = shear_distribution(Rectangle(20, 100)), shear_distribution(Circle(100))
    assert rectangle.stress == pytest.approx(1.5 / 2000 * (1 - (rectangle.z / 50) ** 2), abs=1e-12)
    assert (rectangle.shape_factor, rectangle.shear_area / 2000) == pytest.approx((1.5, 5 / 6), rel=1e-5)
    assert (circle.shape_factor, circle.shear_area / (math.pi * 2500)) == pytest.approx(
        (4 / 3, 0.9), rel=1e-4
    )


@pytest.mark.parametrize("shape", [profile("HEB100"), HollowRectangle(50, 100, 5, 10), Tee(100, 80, 8, 10)])
def test_shear_stress_adds_up_to_the_shear_force(shape):
    shear = shear_distribution(shape)
    assert np.trapezoid(shear.stress * shape.region.widths(shear.z), shear.z) == pytest.approx(1, rel=1e-4)


def test_shear_in_the_heb_100():
    """The peak is V·Sy/(Iy·tw) with the catalogue's Sy and Iy; the course notes give 1.03 to 1.05."""
    shear = shear_distribution(profile("HEB100"))
    assert shear.peak == pytest.approx(52.1e3 / (449.5e4 * 6), rel=1e-3)
    assert 1.03 < shear.shape_factor < 1.05
    assert section_properties(profile("HEB100")).Av == pytest.approx(2603.6 - 2000 + (6 + 24) * 10, rel=1e-4)
