"""The fibre beam against closed forms, and against a plain step-by-step sum over fibre sections."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.beam.solver.stepping import solve
from fem.materials.grading import Layer, Layers
from fem.materials.laws import Bilinear, Elastic, Ideal, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.presets import Beam, Load, hand_calculation
from fem.problem import LoadPath, Stopped
from fem.section.fibre_section import fibre_section
from meshes.errors import InputError
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Rectangle, Tee
from tests.beams import deflection, fibre_beam, hand_beam, moment

BAR, HEB = Rectangle(20, 100), profile("HEB100")
IDEAL, TRILINEAR = Material(Ideal(240)), Material(Trilinear(240, 360, 0.03, 0.2))
BILINEAR = Bilinear(240, 360, 0.02)
SUPPORTS = ("simple", "cantilever", "clamped", "continuous")
LOADS = (Load(), Load(position=-700), Load("four-point"), Load("uniform"))
PULLS = Load(device="section")


def run(model, control, *targets, steps=1):
    return list(solve(model, LoadPath(control, targets, steps)))


@pytest.mark.parametrize("support", ["simple", "cantilever", "clamped"])
@pytest.mark.parametrize("ratio", [0.9, 1.2, 1.4, 1.49])
def test_ideal_rectangle_under_a_point_load(support, ratio):
    # Timoshenko and Gere: w/wel = (5 − (3 + f)·√(3 − 2f))/f² for f = F/Fel. All three are joined cantilevers.
    problem = BAR, IDEAL, Beam(3000, support), Load()
    hand = hand_calculation(*problem)
    (step,) = run(fibre_beam(*problem, False), "force", ratio * hand.F_el)
    expected = (5 - (3 + ratio) * math.sqrt(3 - 2 * ratio)) / ratio**2 if ratio > 1 else ratio
    assert step.deflection / hand.deflection_el == pytest.approx(expected, rel=2e-3)
    assert step.yielded == (ratio > 1)


@pytest.mark.parametrize("support", SUPPORTS)
@pytest.mark.parametrize("load", LOADS)
def test_elastic_start_and_limit_load(support, load):
    problem = HEB, IDEAL, Beam(3000, support), load
    hand = hand_calculation(*problem)
    first, last = run(fibre_beam(*problem), "travel", hand.travel_el / 2, 20 * hand.travel_el)
    assert first.force / first.travel == pytest.approx(hand.stiffness_with_shear)
    assert last.force == pytest.approx(hand.F_pl, rel=5e-4)


def summed(section, span, forces):
    """Midspan deflection of a simple beam, from 60 sections that each follow every one of the forces."""
    x, weights = np.polynomial.legendre.leggauss(60)
    arm, state, start, deflections = (x + 1) * span / 8, section.virgin(60), None, []
    for force in forces:
        response = section.load(force * arm, state, start=start)
        state, start = response.state, response.deformation
        deflections.append(span / 2 * weights @ (response.curvature * arm))
    return np.array(deflections)


@pytest.mark.parametrize(
    ("shape", "steel", "extra"),
    [
        (HEB, Material(BILINEAR), {}),
        (HEB, Material(Bilinear(240, 600, 0.2), kinematic=1), {}),
        (Tee(100, 100, 10, 10), Material(BILINEAR, kinematic=0.5), {}),
        (BAR, Material(RambergOsgood(398.13, 15.58), kinematic=1, nominal_fy=240), {}),
        (HEB, Material(BILINEAR), {"residual_stress": 117.5}),
        (BAR, Material(BILINEAR), {"layers": (Layer(0, 20, Material(Bilinear(460, 540, 0.02), 150_000)),)}),
    ],
    ids=["isotropic", "kinematic", "tee", "smooth", "residual", "layered"],
)
def test_load_reversal_follows_the_fibres(shape, steel, extra):
    grading = Layers(extra["layers"]) if "layers" in extra else None
    section = fibre_section(shape, steel, grading=grading, strips=30)
    problem = shape, steel, Beam(1400), PULLS
    peak = 1.1 * hand_calculation(*problem, section).F_pl
    model = fibre_beam(*problem, False, extra.get("residual_stress", 0), section)
    steps = run(model, "force", peak, -1.05 * peak, 0.9 * peak, steps=5)
    expected = summed(model.section, 1400, [step.force for step in steps])
    assert [step.deflection for step in steps] == pytest.approx(expected, abs=5e-3 * np.abs(expected).max())


def test_kinematic_hardening_doubles_the_first_curve():
    # Masing's rule, exact for a symmetric section with linear kinematic hardening.
    model = fibre_beam(HEB, Material(Bilinear(240, 360, 0.2), kinematic=1), Beam(1400, "clamped"), PULLS)
    steps = run(model, "travel", 12, -12, steps=6)
    forces = np.array([step.force for step in steps])
    assert forces[5] - forces[6:] == pytest.approx(2 * forces[:6], rel=2e-3)


def test_residual_stress_softens_early_and_leaves_the_limit_load():
    path = "travel", 4.0, 80.0
    plain, rolled = (
        run(fibre_beam(HEB, IDEAL, Beam(1400), Load(), True, peak), *path) for peak in (0, 117.5)
    )
    assert rolled[0].force < 0.99 * plain[0].force
    assert rolled[1].force == pytest.approx(plain[1].force, rel=1e-3)


@pytest.mark.parametrize("build", [fibre_beam, hand_beam])
def test_the_punch_lifts_off_after_springback(build):
    problem = HEB, TRILINEAR, Beam(1400), Load()
    loaded, lifted, reloaded = run(build(*problem), "travel", 40, -10, 40)
    springback = loaded.force / hand_calculation(*problem).stiffness_with_shear
    assert (lifted.travel, lifted.force) == (-10, 0)
    assert lifted.deflection == pytest.approx(40 - springback)
    assert reloaded.force == pytest.approx(loaded.force)


def test_a_punch_cannot_pull():
    with pytest.raises(InputError, match='device = "section"'):
        run(fibre_beam(HEB, IDEAL, Beam(1400), Load()), "force", 1e3, -1e3)


def test_unloading_a_clamped_beam_leaves_a_uniform_moment():
    # Hinge theory at 15·Mpl/L: −Mpl at the ends, less the elastic −15/12·Mpl.
    model = hand_beam(BAR, IDEAL, Beam(3000, "clamped"), Load("uniform"), False)
    _, unloaded = run(model, "force", 15 * 12e6 / 3000, 0)
    assert moment(model, unloaded, [-1500, 0, 700]) == pytest.approx(12e6 / 4, rel=1e-5)


@pytest.mark.parametrize("steel", [IDEAL, TRILINEAR])
@pytest.mark.parametrize(("beam", "load"), [(Beam(1400), Load()), (Beam(1400, "clamped"), Load("uniform"))])
def test_results_hang_on_neither_stations_nor_steps(steel, beam, load):
    model = fibre_beam(HEB, steel, beam, load)
    usual, fine = (run(each, "travel", 40, steps=40) for each in (model, replace(model, refine=8)))
    assert [s.force for s in usual] == pytest.approx([s.force for s in fine], rel=1.2e-3)
    assert [s.edge_strain for s in usual[9:]] == pytest.approx([s.edge_strain for s in fine[9:]], rel=1e-2)
    assert run(model, "travel", 40)[0].force == pytest.approx(usual[-1].force, rel=1e-4)


def test_a_hinge_without_hardening_is_spread_over_the_depth():
    # On the plateau the hinge turns by 4·Δw/L; spread over h, its edge strain grows by half of that.
    elastic, before, after = run(fibre_beam(HEB, IDEAL, Beam(1400), Load()), "travel", 4, 20, 40)
    assert after.edge_strain - before.edge_strain == pytest.approx(2 * 20 / 1400, rel=1e-3)
    assert elastic.warnings == ()
    assert "depth of 100 mm" in str(after.warnings[0].headline)


def test_past_the_end_of_the_law_the_stress_is_held_with_a_warning():
    within, beyond = run(fibre_beam(HEB, Material(BILINEAR), Beam(1400), Load()), "travel", 8, 150)
    assert within.edge_strain < 0.02 and within.warnings == ()
    assert beyond.force == pytest.approx(4 * 360 * 104_213 / 1400, rel=1e-3)  # fu·Wpl
    assert "end of the law at 2 %" in str(beyond.warnings[0].headline)
    assert "tenth of the span" in str(beyond.warnings[-1].headline)


def test_cycles_use_up_the_law_too():
    steps = run(fibre_beam(HEB, Material(BILINEAR), Beam(1400), PULLS), "travel", *(8.5, -8.5) * 3)
    assert max(step.edge_strain for step in steps) < 0.02
    assert steps[0].warnings == ()
    assert "end of the law" in str(steps[-1].warnings[0].headline)


@pytest.mark.parametrize("build", [fibre_beam, hand_beam])
def test_a_force_above_the_limit_load_stops_and_keeps_the_steps(build):
    forces = []
    with pytest.raises(Stopped, match=r"reached 70 kN.*limit load of 71\.46 kN.*travel"):
        for step in solve(build(HEB, IDEAL, Beam(1400), Load()), LoadPath("force", (100e3,), 10)):
            forces.append(step.force)
    assert forces == pytest.approx(1e4 * np.arange(1, 8))


def test_collapse_of_another_span_stops_travel_control():
    with pytest.raises(Stopped, match="travel does not follow"):
        run(fibre_beam(HEB, IDEAL, Beam(1400, "continuous"), Load(position=500)), "travel", 40, steps=5)


@pytest.mark.parametrize("build", [fibre_beam, hand_beam])
def test_the_elastic_line_reaches_over_the_supports(build):
    model = build(BAR, Material(Elastic()), Beam(1000, overhang=100), Load(), False)
    (step,) = run(model, "force", 1e6)
    per_EI = 1e6 / model.limits.EI
    expected = [-100 * 1000**2 / 16, 0, 11 * 1000**3 / 768, 1000**3 / 48]
    assert deflection(model, step, [-600, -500, 250, 0]) / per_EI == pytest.approx(expected, abs=1e-3)


@settings(max_examples=10)
@given(
    st.sampled_from(SUPPORTS),
    st.sampled_from([PULLS, Load(position=-400, device="section"), Load("uniform")]),
    st.lists(st.floats(-15, 15), min_size=1, max_size=3),
)
def test_any_path_is_followed_within_the_limit_load(support, load, multiples):
    problem = HEB, IDEAL, Beam(1400, support), load
    hand, model = hand_calculation(*problem), fibre_beam(*problem)
    for step in run(model, "travel", *(hand.travel_el * m for m in multiples), steps=2):
        assert abs(step.force) <= hand.F_pl * 1.0005
        assert deflection(model, step, load.travel_point(problem[2]))[0] == pytest.approx(
            step.travel, abs=1e-2
        )
