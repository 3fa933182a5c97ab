"""Steel that varies over the depth, against Fekete's example (in kp and cm) and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from fem.materials.grading import Layer, Layers, TemperatureProfile
from fem.materials.laws import Bilinear, Ideal
from fem.materials.material import Material
from fem.section.capacity import at_edge_strain, elastic_moment, plastic_moment
from fem.section.fibre_section import Overloaded, fibre_section
from fem.section.secant import modulus_integrals, secant_iterations, section_on_stations
from meshes.errors import InputError
from meshes.geometry.shapes import Circle, IShape, Rectangle

DEPTHS = (0, 1.125, 2.25, 3.5, 4.75, 6)
TEMPERATURES = (800, 875, 950, 1035, 1117, 1200)
MILD, STRONG, BAR = Material(Ideal(240)), Material(Ideal(480)), Rectangle(20, 100)


@pytest.fixture(scope="module")
def hot_bar():
    moduli = 1e4 * np.array([6.25, 5.10, 3.80, 2.71, 2.02, 1.50])
    strengths = np.interp(TEMPERATURES, (800, 1117, 1200), (420, 232, 175))
    steels = tuple(
        (T, Material(Ideal(fy), E)) for T, fy, E in zip(TEMPERATURES, strengths, moduli, strict=True)
    )
    profile = TemperatureProfile(tuple(zip(DEPTHS, TEMPERATURES, strict=True)), steels)
    return fibre_section(Rectangle(1, 6), steels[0][1], grading=profile)


def test_feketes_five_iterations(hot_bar):
    """His y runs upward from depth 2.25, and his moment stretches the top."""
    first, *_, fifth = secant_iterations(section_on_stations(hot_bar, DEPTHS), -2500, 5)
    assert pytest.approx(20.616e4, rel=1e-4) == first.A
    assert pytest.approx(59.32e4 - 0.302e4**2 / 20.616e4, rel=1e-4) == first.C - first.B**2 / first.A
    assert -0.75 - first.neutral_axis == pytest.approx(0.302 / 20.616, rel=3e-3)
    assert 1e4 * fifth.strain == pytest.approx([137.6, 70.28, 2.97, -71.82, -146.6, -221.4], abs=0.3)


def test_feketes_converged_values(hot_bar):
    on_stations = secant_iterations(section_on_stations(hot_bar, DEPTHS), 2500, 300)[-1]
    assert on_stations.curvature == pytest.approx(7.24e-3, rel=2e-3)
    straight = replace(hot_bar.grading, profile=((0, 800), (6, 1200)))  # his stations round this line
    hot_bar = fibre_section(hot_bar.shape, hot_bar.material, grading=straight)
    fine = hot_bar.load([1700, 2200, 2500], hot_bar.virgin(3)).curvature
    assert fine == pytest.approx([3.079e-3, 4.695e-3, 9.50e-3], rel=1e-3)
    assert secant_iterations(hot_bar, 2200, 100)[-1].curvature == pytest.approx(fine[1], rel=1e-6)
    assert plastic_moment(hot_bar) == pytest.approx(2595, rel=5e-4)
    with pytest.raises(Overloaded):
        hot_bar.load(2800, hot_bar.virgin())


@pytest.mark.parametrize(("n", "shift"), [(0, 0), (1, 1 / 6), (2, 1 / 4), (3, 3 / 10)])
def test_axis_shift_under_a_power_of_the_depth(n, shift):
    section = fibre_section(BAR, MILD)
    levels = section.points[:, 1]
    A, B, _ = modulus_integrals(levels, section.areas, (levels + 50) ** n)
    assert pytest.approx(100 * shift, abs=1e-7) == B / A


def test_a_diverging_iteration_ends_with_finite_numbers():
    steps = secant_iterations(fibre_section(BAR, MILD), 24e6, 10_000)
    assert len(steps) < 100
    assert np.isfinite(steps[-1].strain).all()


def test_stations_at_the_flanges_give_the_true_area():
    section = section_on_stations(fibre_section(IShape(100, 100, 6, 10), MILD), [0, 10, 50, 90, 100])
    assert section.areas == pytest.approx([500, 500, 120, 240, 120, 500, 500])


def test_case_hardened_bar():
    """The core yields first, at 40 mm from the axis; Mpl adds the skins' extra strength."""
    section = fibre_section(BAR, MILD, grading=Layers((Layer(0, 10, STRONG), Layer(90, 100, STRONG))))
    assert elastic_moment(section) == pytest.approx(240 * 20 * 100**3 / 12 / 40)
    assert plastic_moment(section) == pytest.approx(12e6 + 240 * 200 * 90)
    assert at_edge_strain(section, 0.2).moment[0] == pytest.approx(plastic_moment(section), rel=1e-4)


def test_layers_in_bending_about_z():
    section = fibre_section(BAR, MILD, "z", grading=Layers((Layer(0, 25, STRONG),)))
    assert plastic_moment(section) == pytest.approx((25 * 480 + 75 * 240) * 20**2 / 4)


def test_curves_between_two_temperatures_blend():
    cold, hot = Material(Bilinear(240, 360, 0.2)), Material(Ideal(120), 105e3)
    grading = TemperatureProfile(((0, 300), (100, 300)), ((100, cold), (500, hot)))
    probe = fibre_section(BAR, cold, grading=grading).probe([(0, 0)])
    strains = np.array([[1e-3, 0], [0.2, 0]])
    stress = probe.fibres.at_points(probe.respond(strains, probe.virgin(2)).stress)[:, 0]
    assert stress == pytest.approx([157.5, 180 * (1.5 + 1) / 2])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Layers((Layer(0, 10, MILD), Layer(5, 20, MILD))), "overlap"),
        (lambda: Layer(-50, -40, MILD), "down from the top"),
        (lambda: Layers((Layer(90, 110, MILD),)).check(BAR), "100 mm deep"),
        (lambda: TemperatureProfile(((0, 20), (100, 900)), ((20, MILD), (800, MILD))), "reaches 900"),
        (lambda: TemperatureProfile(((0, 20), (90, 20)), ((20, MILD),)).check(BAR), "must run from 0"),
        (lambda: section_on_stations(fibre_section(BAR, MILD), [0, 50]), "stations must rise"),
        (lambda: section_on_stations(fibre_section(Circle(100), MILD), [0, 50, 100]), "too few stations"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()
