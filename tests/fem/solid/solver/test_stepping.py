"""Load paths, cutbacks and limits."""

import gc
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.materials.laws import Bilinear, Multilinear
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.problem import LoadPath, Stopped
from fem.solid.solver import newton
from fem.solid.solver.stepping import solve
from meshes.errors import InputError
from meshes.geometry.shapes import Rectangle
from tests.solids import IDEAL, S235, beam_model, follow


@pytest.mark.parametrize(("steel", "reached"), [(IDEAL, "75.9"), (S235, r"9\d\.")])
def test_a_force_above_the_limit_load_stops_promptly(steel, reached):
    kept = []
    with pytest.raises(Stopped, match=rf"reaches {reached}.*`travel`"):
        kept.extend(solve(beam_model(material=steel), LoadPath("force", (180e3,), 3)))
    assert [step.force for step in kept if step.number] == pytest.approx([60e3])
    assert len(kept) < 30


def test_force_control_crosses_the_yield_plateau():
    model = beam_model()
    (pushed,) = follow(model, "force", 78e3)
    assert pushed.force == pytest.approx(78e3, rel=1e-6)
    assert follow(model, "travel", pushed.travel, steps=10)[-1].force == pytest.approx(78e3, rel=1e-3)


def test_a_cutback_gives_the_result_of_its_accepted_steps(monkeypatch):
    model = beam_model()
    with monkeypatch.context() as patch:
        patch.setattr(newton, "_MAX_FACTORISATIONS", 6)
        cut = list(solve(model, LoadPath("travel", (2, 30), 1)))
    assert sum(step.cutbacks for step in cut) > 0
    direct = list(solve(model, LoadPath("travel", tuple(step.travel for step in cut), 1)))
    assert not any(step.cutbacks for step in direct)
    assert_allclose([step.force for step in cut], [step.force for step in direct], rtol=1e-5)
    assert_allclose(cut[-1].plastic_strain, direct[-1].plastic_strain, atol=1e-5)


def test_what_cannot_converge_stops_and_says_so(monkeypatch):
    monkeypatch.setattr(newton, "_MAX_FACTORISATIONS", 1)
    with pytest.raises(Stopped, match="no equilibrium"):
        follow(beam_model(), "travel", 10)


def test_springback_is_elastic_and_leaves_the_residual_stress_of_beam_theory():
    """A rectangle unloaded from Mpl keeps half its yield stress, reversed, at the edge."""
    model = beam_model(Rectangle(20, 100), IDEAL, Beam(3000), Load("four-point"), refine=1)
    elastic, loaded, unloaded = follow(model, "force", 1e3, 0.995 * 24e3, 0)
    assert loaded.travel - unloaded.travel == pytest.approx(elastic.travel * loaded.force / 1e3, rel=0.005)
    x, _, z = model.grid.at_gauss_points(model.nominal).transpose(2, 0, 1)
    edge = (x < 200) & (z > z.max() - 1e-6)
    assert_allclose(unloaded.stress[edge, 0], 240 - 0.995 * 360 * z.max() / 50, rtol=0.01)


def test_the_punch_lifts_off_and_comes_back():
    loaded, lifted, reloaded = follow(beam_model(), "travel", 12, 0, 12)
    assert lifted.force == 0
    assert lifted.deflection == pytest.approx(12 - loaded.force / 14850, abs=0.1)
    assert reloaded.force == pytest.approx(loaded.force, rel=0.005)


def test_a_punch_cannot_pull():
    with pytest.raises(InputError, match='device = "section"'):
        follow(beam_model(), "force", -1e3)


def test_kinematic_hardening_gives_a_symmetric_loop():
    steels = (Material(Bilinear(240, 360, 0.2), kinematic=share) for share in (1, 0))
    kinematic, isotropic = (
        follow(beam_model(material=steel, load=Load(device="section")), "travel", 20, -20, steps=4)
        for steel in steels
    )
    assert kinematic[3].force == pytest.approx(isotropic[3].force, rel=1e-3)
    assert -kinematic[7].force == pytest.approx(kinematic[3].force, rel=1e-3)
    assert -isotropic[7].force > 1.04 * isotropic[3].force


def test_true_plastic_and_engineering_total_values_give_the_same():
    strain, stress = np.array([(240 / 210e3, 240), (0.03, 240), (0.2, 360)]).T
    true = stress * (1 + strain)
    plastic = np.maximum(np.log1p(strain) - true / 210e3, 0)
    declared = Material(Multilinear(list(zip(plastic, true, strict=True)), "true", "plastic"))
    a, b = (follow(beam_model(material=steel), "travel", 60, steps=4) for steel in (S235, declared))
    assert_allclose([step.force for step in a], [step.force for step in b], rtol=2e-5)


def test_memory_does_not_grow_with_the_steps():
    held = {}
    tracemalloc.start()
    for step in solve(beam_model(), LoadPath("travel", (30,), 60)):
        if step.number in (30, 60):
            gc.collect()
            held[step.number] = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held[60] < 1.05 * held[30]
