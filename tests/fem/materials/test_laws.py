"""The laws against their formulas, and the ways of writing one table."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.materials.laws import Bilinear, Ideal, Ludwik, Multilinear, Power, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.materials.two_stage import TwoStage
from meshes.errors import InputError

E = 210000
STRAINS = np.geomspace(1e-4, 0.5, 200)


def test_ramberg_osgood_is_the_smooth_law():
    stress = np.linspace(1, 400, 500)
    strain = stress / E + (stress / 398.13) ** 15.58
    assert_allclose(Material(RambergOsgood(398.13, 15.58)).stress(strain), stress, atol=3e-4)


def test_two_stage_follows_its_formula_with_the_constants_of_cold_formed_steel():
    """Gardner and Yun (2018), written in total strain."""
    fy, fu, n = 350, 450, 8
    m, eps_u, slope = 1 + 3.3 * fy / fu, 0.6 * (1 - fy / fu), E / (1 + 0.002 * n * E / fy)
    low, high, proof = np.linspace(1, fy, 200), np.linspace(0, fu - fy, 200), fy / E + 0.002
    second = proof + high / slope + (eps_u - proof - (fu - fy) / slope) * (high / (fu - fy)) ** m
    strain = np.r_[low / E + 0.002 * (low / fy) ** n, second, 1.0]
    assert_allclose(Material(TwoStage.of(fy, fu)).stress(strain), np.r_[low, fy + high, fu], atol=3e-4)


def test_two_stage_at_the_edges_of_its_constants():
    assert Material(TwoStage.of(350, 350)).stress(0.1) == pytest.approx(350)
    assert Material(TwoStage.of(350, 351)).stress(0.1) == pytest.approx(351)
    with pytest.raises(InputError, match="raise eps_u"):
        Material(TwoStage.of(350, 450, eps_u=0.005))


def test_ramberg_osgood_passes_through_its_proof_stress():
    assert Material(RambergOsgood.from_proof_stress(300, 10)).fy == pytest.approx(300)


@pytest.mark.parametrize(
    ("law", "formula"),
    [
        (Power(398.13, 15.58), 398.13 * STRAINS ** (1 / 15.58)),
        (Ludwik(210, 226.12, 0.247), 210 + 226.12 * STRAINS**0.247),
    ],
)
def test_the_elastic_line_caps_laws_on_total_strain(law, formula):
    assert_allclose(Material(law).stress(-STRAINS), -np.minimum(E * STRAINS, formula), rtol=1e-9)


@pytest.mark.parametrize("law", [Trilinear(240, 360, 0.03, 0.2), RambergOsgood(398.13, 15.58, eps_max=0.2)])
def test_the_stress_is_held_past_the_end(law):
    steel = Material(law)
    assert steel.end_strain == 0.2
    assert_allclose(steel.stress([0.3, 5.0]), steel.stress(0.2))
    assert steel.tangent(0.3) == 0


@pytest.mark.parametrize("law", [Trilinear(240, 360, 0.03, 0.2), RambergOsgood(398.13, 15.58, eps_max=0.2)])
def test_the_true_stress_goes_on_with_the_slope_of_necking(law):
    """Considère: a bar necks where dσ/dε = σ."""
    steel, strain = Material(law), np.array([0.1824, 0.3, 1.5])
    sigma_u, eps_u = 1.2 * steel.stress(0.2), np.log(1.2)
    stress = sigma_u * (1 + strain - eps_u)
    _, flow, slope = steel.true_flow.intersect(E * strain, E)
    assert_allclose(flow, stress, rtol=1e-5)
    assert_allclose(E * slope / (E + slope), sigma_u, rtol=1e-6)
    assert steel.true_flow.end == pytest.approx(eps_u - sigma_u / E)


@pytest.mark.parametrize("law", [Ideal(240), Multilinear([(0, 200), (0.1, 240)], "true", "plastic")])
def test_true_values_are_held_as_given(law):
    assert Material(law).true_flow.stress(np.array([1.0])) == pytest.approx(240)


@pytest.mark.parametrize(
    "law", [Bilinear(240, 360, 0.2), RambergOsgood(398.13, 15.58), TwoStage.of(350, 450)]
)
def test_the_tangent_is_the_slope_of_the_curve(law):
    steel = Material(law)
    slope = (steel.stress(STRAINS + 1e-9) - steel.stress(STRAINS - 1e-9)) / 2e-9
    assert_allclose(steel.tangent(STRAINS), slope, rtol=1e-4, atol=1e-3)


def test_a_long_true_segment_keeps_the_peak_of_its_engineering_curve():
    steel = Material(Multilinear([(0, 240), (1.0, 700)], "true", "plastic"))
    plastic = np.linspace(0, 1, 2001)
    true = 240 + 460 * plastic
    assert steel.stress(2.0) == pytest.approx((true / np.exp(plastic + true / E)).max(), rel=1e-4)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0.002, 240), (0.1, 200)], "must not fall"),
        ([(0.1, 240), (0.05, 300)], "strains must rise"),
        ([(0, 240), (0.1, 300)], 'strain = "plastic"'),
        ([(0.002, float("nan"))], "finite"),
    ],
)
def test_impossible_tables_name_their_fault(points, cause):
    with pytest.raises(InputError, match=cause):
        Material(Multilinear(points))


def test_a_material_travels_to_a_worker():
    steel = Material(RambergOsgood(398.13, 15.58))
    assert pickle.loads(pickle.dumps(steel)).stress(0.01) == steel.stress(0.01)


def test_a_law_that_never_meets_the_elastic_line_is_refused():
    with pytest.raises(InputError, match="before it yields"):
        Material(Ludwik(200, 300_000, 1)).stress(0.01)
