"""The fibre section against the reference study's moment table and closed forms of plastic bending."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.materials.laws import Bilinear, Elastic, Ideal, Ludwik, Power, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.section.bands import stress_bands
from fem.section.capacity import at_edge_strain, elastic_moment, interaction, plastic_moment
from fem.section.fibre_section import Overloaded, fibre_section
from fem.section.moment_curvature import moment_curvature
from fem.section.properties import section_properties
from fem.section.residual_stress import residual_field
from meshes.errors import InputError
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Angle, Channel, Circle, IShape, Rectangle, Tee

IDEAL, BILINEAR = Material(Ideal(240)), Material(Bilinear(240, 360, 0.2))
HARDENING = (
    BILINEAR.law,
    Trilinear(240, 360, 0.03, 0.2),
    Power(398.13, 15.58),
    Ludwik(210, 226.12, 0.247),
    RambergOsgood(398.13, 15.58),
)
BAR, PLAIN_I, TEE = Rectangle(20, 100), IShape(100, 100, 6.8, 10.3), Tee(100, 100, 10, 10)
YIELD_CURVATURE, M_EL, M_PL, N_PL = 240 / 210e3 / 50, 8e6, 12e6, 480e3  # of the bar


@pytest.mark.parametrize(
    ("shape", "axis", "exact"),
    [  # Meyer's table recomputed by quadrature, in kNm: elastic, ideal, then HARDENING at 20 %
        (BAR, "y", (8.000, 12.000, 15.988, 15.655, 17.395, 17.262, 17.377)),
        (PLAIN_I, "y", (21.339, 24.746, 35.406, 35.118, 36.622, 36.698, 36.597)),
        (PLAIN_I, "z", (8.250, 12.580, 16.692, 16.344, 18.185, 18.037, 18.163)),
        (Channel(100, 50, 6, 8.5), "y", (9.937, 11.813, 16.776, 16.618, 17.437, 17.454, 17.424)),
    ],
)
def test_moment_table(shape, axis, exact):
    ideal = fibre_section(shape, IDEAL, axis)
    hardened = [at_edge_strain(fibre_section(shape, Material(law), axis), 0.2).moment[0] for law in HARDENING]
    moments = np.array([elastic_moment(ideal), plastic_moment(ideal), *hardened])
    assert moments / 1e6 == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "low", "high"),
    [
        (BAR, 33, 33.5),
        (Rectangle(300, 7), 33, 33.5),
        (profile("HEB100"), 42.5, 43.5),
        (IShape(100, 100, 40, 10.3), 35, 43),
    ],
)
def test_gain_of_the_bilinear_law(shape, low, high):
    """The reference study: 33 % for every rectangle, 35 to 43 % for stocky I sections."""
    section = fibre_section(shape, BILINEAR)
    assert low < 100 * (at_edge_strain(section, 0.2).moment[0] / plastic_moment(section) - 1) < high


def test_moment_curvature_of_a_rectangle():
    ratios = np.array([0.5, 1, 1.5, 2, 5, 20])
    curve = moment_curvature(fibre_section(BAR, IDEAL), ratios * YIELD_CURVATURE)
    assert curve.moment[1:] == pytest.approx(
        np.where(ratios < 1, M_EL * ratios, M_PL * (1 - 1 / (3 * ratios**2))), rel=1e-5
    )


def test_unloading_is_elastic_and_leaves_residual_stress():
    """At twice the yield curvature M = 1.375·Mel, which springs back as a linear stress."""
    curve = moment_curvature(fibre_section(BAR, IDEAL), [2 * YIELD_CURVATURE], unload=True)
    assert curve.moment[-1] == 0
    assert curve.curvature[-1] == pytest.approx(0.625 * YIELD_CURVATURE)
    assert curve.stress([(0, 50), (0, 25)])[-1] == pytest.approx([-0.375 * 240, (1 - 1.375 / 2) * 240])


def test_reversal_with_kinematic_hardening_follows_masing():
    """The reversed branch is the first one doubled; isotropic hardening stays above it."""
    path = np.array([0.001, -0.001])  # the accumulated plastic strain stays within the law
    kinematic = moment_curvature(fibre_section(BAR, Material(BILINEAR.law, kinematic=1)), path).moment
    isotropic = moment_curvature(fibre_section(BAR, BILINEAR), path).moment
    assert kinematic[2] == pytest.approx(-kinematic[1])
    assert isotropic[1] == pytest.approx(kinematic[1])
    assert isotropic[2] < 1.1 * kinematic[2]


def test_neutral_axis_wanders_from_the_centroid_to_the_area_bisector():
    section, p = fibre_section(TEE, IDEAL), section_properties(TEE)
    curve = moment_curvature(section, np.geomspace(1e-6, 1e-2, 60))
    assert curve.neutral_axis[1] == pytest.approx(0, abs=1e-9)
    assert curve.neutral_axis[-1] == pytest.approx(p.z_pl, abs=0.1)
    assert curve.moment[-1] == pytest.approx(240 * p.Wpl_y, rel=1e-4)


def test_interaction_of_a_rectangle():
    curves = interaction(fibre_section(BAR, IDEAL))
    n = curves.axial_force / N_PL
    assert curves.plastic == pytest.approx(M_PL * (1 - n**2), abs=1e-4 * M_PL)
    assert curves.elastic == pytest.approx(M_EL * (1 - np.abs(n)), abs=1e-6 * M_EL)


def test_interaction_of_a_free_angle_is_convex_and_closes():
    plastic = interaction(fibre_section(Angle(100, 50, 8), IDEAL, free=True), 21).plastic
    assert plastic[[0, -1]] == pytest.approx(0, abs=1e-4 * plastic.max())
    assert (np.diff(plastic, 2) < 0).all()


def test_biaxial_bending_of_a_rectangle():
    """The exact surface is my + 0.75·mz² = 1 where my ≥ 2/3."""
    my, mz = 1 - 0.75 * 0.5**2, 0.5
    My, Mz = my * M_PL, mz * M_PL / 5
    section = fibre_section(BAR, IDEAL, math.degrees(math.atan2(Mz, My)), free=True)
    assert plastic_moment(section) == pytest.approx(math.hypot(My, Mz), rel=2e-4)
    assert at_edge_strain(section, 0.2).moment[0] == pytest.approx(math.hypot(My, Mz), rel=2e-4)
    assert elastic_moment(section) == pytest.approx(math.hypot(My, Mz) / (1.5 * (my + mz)))


def test_a_circle_is_the_same_about_every_axis():
    assert plastic_moment(fibre_section(Circle(60), IDEAL, 37, free=True)) == pytest.approx(
        240 * 36e3, rel=2e-4
    )


def test_a_free_angle_yields_where_the_elastic_formula_says():
    shape = Angle(100, 50, 8, 9)
    peak = np.abs(section_properties(shape).normal_stress(*shape.boundary.T, My=1.0)).max()
    free, held = fibre_section(shape, IDEAL, free=True), fibre_section(shape, IDEAL)
    assert elastic_moment(free) == pytest.approx(240 / peak, rel=1e-4)
    assert plastic_moment(free) < 0.85 * plastic_moment(held)


@settings(max_examples=25)
@given(
    st.floats(-0.95, 0.95), st.floats(0, 360), st.sampled_from([IDEAL.law, *HARDENING]), st.floats(0.05, 1)
)
def test_any_state_is_in_equilibrium(n, angle, law, strain):
    section = fibre_section(TEE, Material(law, nominal_fy=240), angle, free=True, strips=48)
    force = n * section.squash_load
    response = at_edge_strain(section, strain, force)
    axial, _, *sideways = response.forces[0]
    assert axial == pytest.approx(force, abs=0.01)
    assert sum(sideways) == pytest.approx(0, abs=0.5)
    assert section.edge_strain(response.deformation)[0] == pytest.approx(strain, rel=1e-6)


def test_stations_are_independent_and_the_stiffness_is_the_slope():
    section = fibre_section(TEE, BILINEAR)
    curvatures = np.array([0, 1e-5, -2e-4, 1e-3])
    both = [section.bend(curvatures + step, section.virgin(4)) for step in (0, 1e-10)]
    alone = [section.bend(curvature, section.virgin()).moment[0] for curvature in curvatures]
    assert both[0].moment == pytest.approx(alone, abs=1e-2)
    assert both[0].stiffness == pytest.approx((both[1].moment - both[0].moment) / 1e-10, rel=1e-3)
    assert section.load(both[0].moment, section.virgin(4)).curvature == pytest.approx(curvatures, abs=1e-10)


@pytest.mark.parametrize("axis", ["y", "z", 180.0, 270.0])
def test_bands_add_up_to_the_moment(axis):
    section = fibre_section(Channel(100, 50, 6, 8.5, 8), Material(HARDENING[1]), axis)
    response = at_edge_strain(section, 0.2, -5e4)
    bands = stress_bands(section, response.deformation[0])
    assert sum(band.moment for band in bands) == pytest.approx(response.moment[0], rel=5e-4)
    assert sum(band.area for band in bands) == pytest.approx(section.shape.area)


@pytest.mark.parametrize("shape", [PLAIN_I, profile("HEB100"), IShape(430, 200, 15, 20, 18, 150, 10)])
def test_rolling_stress_is_in_equilibrium(shape):
    fine = fibre_section(shape, IDEAL, 45, strips=450)
    forces = fine.areas * residual_field(shape, 117.5)(*fine.points.T)
    assert np.r_[forces.sum(), forces @ fine.points / shape.h] == pytest.approx(
        0, abs=1e-4 * np.abs(forces).sum()
    )


def test_residual_stress_brings_yield_forward_and_leaves_the_plastic_moment():
    pattern = residual_field(PLAIN_I, 120)
    assert pattern(np.array([50, 0, 0]), np.array([-45, -45, 0])) == pytest.approx([-120, 120, -120])
    section = fibre_section(PLAIN_I, IDEAL, initial_stress=pattern)
    assert section.bend(0.0, section.virgin()).deformation == pytest.approx(0, abs=1e-15)
    assert elastic_moment(section) == pytest.approx(21.339e6 / 2, rel=1e-4)
    assert at_edge_strain(section, 0.2).moment[0] == pytest.approx(24.746e6, rel=1e-4)


def test_the_elastic_law_has_no_limit():
    section = fibre_section(BAR, Material(Elastic()))
    assert elastic_moment(section) == plastic_moment(section) == math.inf
    assert at_edge_strain(section, 0.01).moment[0] == pytest.approx(2100 * 20 * 100**2 / 6)


@pytest.mark.parametrize("force", [N_PL, -1.01 * N_PL, math.nan])
def test_axial_force_above_the_squash_load_is_refused(force):
    for ask in (elastic_moment, plastic_moment, lambda section, N: at_edge_strain(section, 0.2, N)):
        with pytest.raises(Overloaded, match="squash load A·fy = 480 kN"):
            ask(fibre_section(BAR, BILINEAR), force)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda section: section.load(1.001 * M_PL, section.virgin()), "cannot carry a moment of 12.012 kNm"),
        (lambda section: at_edge_strain(section, 20), "20 % is 0.2"),
        (lambda section: at_edge_strain(section, 1e-4, N_PL / 2), "alone strains"),
        (lambda _: fibre_section(BAR, IDEAL, initial_stress=lambda y, z: z), "not self-equilibrated"),
        (
            lambda _: fibre_section(PLAIN_I, IDEAL, initial_stress=residual_field(PLAIN_I, 300)),
            "above the yield",
        ),
        (lambda _: residual_field(BAR, 100), "sections of flat plates"),
        (lambda _: fibre_section(BAR, IDEAL, "x"), "give 'y', 'z'"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(InputError, match=message):
        ask(fibre_section(BAR, IDEAL))
