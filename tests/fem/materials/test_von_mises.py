"""The point update: a published benchmark, its tangent, and what must hold for any history."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from fem.materials.chaboche import Chaboche
from fem.materials.laws import Bilinear, Ideal, Ludwik, Power, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.materials.two_stage import TwoStage
from fem.materials.uniaxial import FibreState, uniaxial_return
from fem.materials.von_mises import PlasticState, equivalent_stress, point_update

LAWS = [
    Ideal(240),
    Trilinear(240, 360, 0.03, 0.2),
    RambergOsgood(398.13, 15.58),
    Power(398.13, 15.58),
    Ludwik(210, 226.12, 0.247),
    TwoStage.of(350, 450),
    Chaboche.of_steel(355, 490),
]


def history(steel, strains):
    state = PlasticState.virgin(len(strains[0]), steel.flow)
    for strain in strains:
        result = point_update(strain, state, steel)
        yield state, result
        state = result.state


NL1_PATH = 0.25e-4 * np.array([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0)])


def nl1(law, increments=400):
    """The equivalent stress at the end of each of NAFEMS NL1's eight steps."""
    strains = np.zeros((8 * increments, 1, 6))
    for axis in range(2):
        strains[:, 0, axis] = np.interp(
            np.arange(1, len(strains) + 1) / increments, range(9), NL1_PATH[:, axis]
        )
    stresses = [update.stress[0] for _, update in history(Material(law, E=250e3, nu=0.25), strains)]
    return equivalent_stress(np.array(stresses[increments - 1 :: increments]))


def test_nafems_nl1_without_hardening():
    assert_allclose(nl1(Ideal(5)), [5, 5, 5, 5, 5, 5, 3.917, 5], rtol=1e-3)


def test_nafems_nl1_with_hardening():
    """The last two published values lie 1 % above the solution of the rate equations, integrated here."""
    ours = nl1(Bilinear(5, 5 + 62.5, 1e-3 + 67.5 / 250e3))
    assert_allclose(ours[:6], [5.000, 5.862, 5.482, 6.362, 6.640, 7.322], rtol=2e-3)
    assert_allclose(ours[6:], [4.230, 5.673], rtol=0.011)

    G, H, s, radius, rates = 1e5, 62500, np.zeros(3), 5.0, []
    for step in np.diff(NL1_PATH, axis=0):
        change = (np.r_[step, 0] - step.sum() / 3) / 3000
        for _ in range(3000):
            q = np.sqrt(1.5 * s @ s)
            plastic = (
                3 * G * (s @ change) / (q * (3 * G + H)) if q > radius - 1e-9 and s @ change > 0 else 0.0
            )
            s, radius = s + 2 * G * change - 3 * G * plastic * s / radius, radius + H * plastic
        rates.append(np.sqrt(1.5 * s @ s))
    assert_allclose(ours, rates, rtol=2e-3)


@pytest.mark.parametrize("kinematic", [0, 0.4])
@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.name)
def test_the_tangent_matches_finite_differences(law, kinematic):
    steel = Material(law, kinematic=kinematic)
    strains = np.random.default_rng(1).normal(0, 0.02, (2, 20, 6))
    *_, (old, update) = history(steel, strains)
    for k, change in enumerate(1e-7 * np.eye(6)):
        above, below = (point_update(strains[1] + s * change, old, steel).stress for s in (1, -1))
        assert_allclose(update.tangent()[:, :, k], (above - below) / 2e-7, atol=1e-6 * steel.E)
        assert_allclose(update.linear_stress(np.tile(change, (20, 1))), (above - below) / 2, atol=1e-7)


@given(st.sampled_from(LAWS), st.floats(0, 1), arrays(float, (4, 3, 6), elements=st.floats(-0.1, 0.1)))
def test_any_history_stays_on_the_yield_surface_and_dissipates(law, kinematic, strains):
    steel = Material(law, kinematic=kinematic)
    for old, update in history(steel, strains):
        new, relative = update.state, update.stress - update.state.back_stress
        radius = new.flow_stress
        assert (equivalent_stress(relative) <= radius * (1 + 1e-7)).all()
        assert_allclose(equivalent_stress(relative)[update.yielding], radius[update.yielding], rtol=1e-7)
        if steel.hardening() is None:
            assert_allclose(radius, steel.flow.stress(new.accumulated), rtol=1e-5)
        assert ((relative * (new.plastic_strain - old.plastic_strain)).sum(axis=1) >= -1e-12).all()
        assert_allclose(new.plastic_strain[:, :3].sum(axis=1), 0, atol=1e-12)


def test_the_old_state_is_left_alone():
    steel = Material(LAWS[1], kinematic=0.5)
    ((old, update),) = history(steel, np.full((1, 2, 6), 0.05))
    assert update.state.accumulated.all()
    assert not (
        old.plastic_strain.any() or old.back_stress.any() or old.accumulated.any() or old.memory.any()
    )


@pytest.mark.parametrize(("kinematic", "reverse_yield"), [(0, -300), (0.5, -240), (1, -180)])
def test_a_fibre_yields_back_earlier_the_more_kinematic_it_is(kinematic, reverse_yield):
    steel = Material(Bilinear(240, 300, 0.1), kinematic=kinematic)
    pulled = uniaxial_return(np.array([0.1]), FibreState.virgin(1, steel), steel)
    pushed = uniaxial_return(np.array([0.09]), pulled.state, steel)
    modulus = kinematic * 60 / (0.1 - 300 / steel.E)  # the law is spent, but its back stress can come back
    beyond = 0.01 - (300 - reverse_yield) / steel.E
    assert pushed.stress[0] == pytest.approx(reverse_yield - beyond * modulus / (1 + modulus / steel.E))
