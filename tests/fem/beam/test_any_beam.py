"""Random supports and loads: statics, hinge theory and the fibre beam's two solvers against each other."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fem.beam.hand import by_hand
from fem.beam.model import BeamForceReader, beam_model
from fem.beam.solver.stepping import solve
from fem.materials.laws import Bilinear, Ideal
from fem.materials.material import Material
from fem.problem import AxialLoad, LineLoad, LoadPath, MomentLoad, PointLoad, Problem, Stopped, Support
from meshes.geometry.shapes import Rectangle, Tee
from postprocess.read.beam_forces import places, reactions

BAR, STEEL = Rectangle(20, 100), Material(Ideal(240))
M_PL, N_PL = 12e6, 480e3
PLACES = st.integers(0, 24).map(lambda i: 250.0 * i)
SIZES = st.sampled_from([-1.0, -0.4, 0.3, 0.7, 1.0, 1.6])


class Worked(Problem):
    """Its travel is the work of all growing loads, so that any mechanism is followed."""

    travel = property(lambda self: self.growing)


@st.composite
def problems(draw, axial=True):
    springs = {
        "spring": st.sampled_from([None, None, 300.0]),
        "rotational_spring": st.sampled_from([None, None, 2e8]),
    }
    kinds = st.sampled_from(["roller", "roller", "clamped", "guided"])
    xs = sorted(draw(st.lists(PLACES, min_size=1, max_size=4, unique=True)))
    supports = [draw(st.builds(Support, st.just(x), kinds, slides=st.just(True), **springs)) for x in xs]
    supports[0] = replace(supports[0], kind="clamped" if supports[0].grips else "pinned", slides=False)
    assume(sum(bool(k) for support in supports for k in support.stiffness[1:]) > 1)
    loads = []
    for i in range(draw(st.integers(1, 4))):
        x, other, size, constant = draw(PLACES), draw(PLACES), draw(SIZES), bool(i) and draw(st.booleans())
        kinds = [PointLoad(x, 500 * size, constant), MomentLoad(x, 5e5 * size, constant)]
        kinds += [LineLoad(min(x, other), max(x, other), 0.1 * size, constant)] * 2 * (x != other)
        kinds += [AxialLoad(x, (60e3 if constant else 10e3) * size, constant)] * (axial and i > 0)
        loads.append(draw(st.sampled_from(kinds)))
    problem = Worked(tuple(supports), tuple(loads), (0.0, 6000.0), 3000.0)
    problem = replace(problem, ends=tuple(problem.kinks[[0, -1]]), deflection_at=problem.kinks[-1])
    assume(np.ptp(problem.ends) >= 1500)
    assume(loads[0].action(problem).start not in xs or loads[0].kind == "line")
    assume(beam_model("hand", BAR, STEEL, problem).statics.flexibility[1, 1] > 1e-6)
    return problem


def from_the_left(actions, x, side):
    """(points, 3): N, V and M of a free body, written apart from the product's statics."""
    forces = np.zeros((len(x), 3))
    for start, end, Fx, Fz, My in actions:
        share = x + 1e-6 * side > start if start == end else ((x - start) / (end - start)).clip(0, 1)
        lever = x - (start + np.minimum(x, end)) / 2
        forces -= np.column_stack([share * Fx, share * Fz, share * (Fz * lever + My)])
    return forces


def rows(actions, factor=1.0):
    return [(a.start, a.end, factor * a.Fx, factor * a.Fz, factor * a.My) for a in actions]


def static_theorem(problem, sense):
    """The largest force with |M| ≤ Mpl·(1 − n²) everywhere, as a linear programme."""
    fine = np.union1d(np.linspace(*problem.ends, 241), problem.kinks)
    x, side = np.r_[fine, fine, fine[-1] + (1, 1000)], np.r_[-np.ones_like(fine), np.ones_like(fine), 1, 1]
    units = [
        [(s.x, s.x, *np.diag([1, 1, 1e3])[i])] for s in problem.supports for i in range(3) if s.stiffness[i]
    ]
    lines = np.stack(
        [from_the_left(each, x, side) for each in (rows(problem.growing, sense), *units)], axis=2
    )
    fixed, scale = from_the_left(rows(problem.constant), x, side), np.array([N_PL, N_PL, M_PL])
    lines, fixed = 1e4 * lines / scale[:, None], fixed / scale
    n = np.linspace(-1, 1, 81) if problem.axial else np.zeros(1)
    tangents = np.array([(2 * at, 0, sign) / (1 + at**2) for at in n for sign in (1, -1)])
    found = linprog(
        -np.eye(lines.shape[2])[0],
        (tangents @ lines[:-2]).reshape(-1, lines.shape[2]),
        1 - (fixed[:-2] @ tangents.T).ravel(),
        lines[-1],
        -fixed[-1],
        bounds=(None, None),
    )
    return 1e4 * found.x[0]


def to_collapse(name, problem, steel=STEEL, shape=BAR, targets=(1, 8), steps=3, **options):
    """`targets` are multiples of the travel at which the last hinge forms."""
    sense = np.sign(problem.reference_force)
    hand = by_hand(shape, steel, problem, sense=sense)
    model = beam_model(name, shape, steel, problem, **options)
    *_, last = solve(
        beam_model("hand", shape, steel, problem), LoadPath("force", (0.999 * sense * hand.F_pl,), 1)
    )
    path = LoadPath("travel", tuple(last.travel * target for target in targets), steps)
    return hand, model, list(solve(model, path))


@settings(max_examples=30)
@given(problems())
def test_statics_and_the_limit_load(problem):
    F_pl = static_theorem(problem, np.sign(problem.reference_force))
    x, side = places(problem)
    for name, tolerance in (("hand", 1e-3), ("fibre", 0.01)):
        hand, model, steps = to_collapse(name, problem)
        assert hand.F_pl == pytest.approx(F_pl, rel=1e-3)
        assert abs(steps[-1].force) == pytest.approx(F_pl, rel=tolerance)
        for step in steps:
            forces = BeamForceReader(model, x, side).read(step.state)
            held = reactions(problem, x, forces, step.force) * (1, -1, 1)
            everything = rows(problem.constant) + rows(problem.growing, step.force)
            everything += [(s.x, s.x, *reaction) for s, reaction in zip(problem.supports, held, strict=True)]
            expected = from_the_left(everything, np.r_[x, x[-1]], np.r_[side, 1])
            assert np.abs((np.vstack([forces, (0, 0, 0)]) - expected) * (1e3, 1e3, 1)).max() < 1e-4 * M_PL


@settings(max_examples=6)
@given(problems(axial=False))
def test_the_two_solvers_of_the_fibre_beam_agree(problem):
    """A trace of axial force sends the beam to the elements; the path yields both ways."""
    traced = replace(problem, loads=(*problem.loads, AxialLoad(problem.ends[1], 1e-3, constant=True)))
    assume(traced.actions[-1].start != problem.supports[0].x)
    options = {"steel": Material(Bilinear(240, 360, 0.2)), "targets": (1.5, -1.2), "steps": 8}
    steps = [[s for s in to_collapse("fibre", each, **options)[2] if s.number] for each in (problem, traced)]
    assume(max(step.edge_strain for step in steps[0]) < 0.2)  # past its law a hinge hangs on the stations
    tabulated, by_elements = (np.array([step.force for step in each]) for each in steps)
    assert by_elements == pytest.approx(tabulated, abs=5e-3 * np.abs(tabulated).max())


def cantilever(*loads, length=2000.0):
    return Problem((Support(0.0, "clamped"),), loads, (0.0, length), length)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tee_gains_from_an_axial_force_one_way_and_loses_the_other(sign):
    """Flange 100×10 and web 90×10: the neutral axis stays in the flange, so the stress blocks are plain."""
    N, centroid = sign * 10e3, (1000 * 5 + 900 * 55) / 1900
    stretched = (1900 + N / 240) / 2 / 100  # the depth of flange in tension, under a hogging moment
    M = 2 * 240 * 100 * stretched * (centroid - stretched / 2)
    problem = cantilever(PointLoad(2000.0, 1.0), AxialLoad(2000.0, N, constant=True))
    assert by_hand(Tee(100, 100, 10, 10), STEEL, problem).F_pl == pytest.approx(M / 2000, rel=1e-3)


def test_an_end_moment_rolls_the_beam_into_a_half_circle():
    EI, steel = 210_000 * 20 * 100**3 / 12, Material(Ideal(1e5))
    model = beam_model("fibre", BAR, steel, cantilever(MomentLoad(2000.0, -1.0)), second_order=True)
    *_, last = solve(model, LoadPath("force", (4 * np.pi * EI / 2000**2,), 4))
    assert last.deflection == pytest.approx(2 * 2000 / np.pi, rel=1e-3)


def test_a_straight_column_is_unstable_beyond_its_euler_load():
    euler = np.pi**2 * 210_000 * 20 * 100**3 / 12 / 4000**2
    model = beam_model("fibre", BAR, STEEL, cantilever(AxialLoad(2000.0, -1.0)), second_order=True)
    steps = list(solve(model, LoadPath("travel", (2 * euler * 2000 / (210_000 * 2000),), 9)))
    assert [step.state.stable for step in steps] == [step.force < euler for step in steps]
    loads = PointLoad(2000.0, 1.0), AxialLoad(2000.0, -1.25 * euler, constant=True)
    with pytest.raises(Stopped, match=r"constant loads.* (80|79\.\d) %"):
        list(
            solve(
                beam_model("fibre", BAR, STEEL, cantilever(*loads), second_order=True),
                LoadPath("travel", (1,)),
            )
        )


def test_in_second_order_a_punch_lifts_off_and_comes_back():
    problem = cantilever(PointLoad(2000.0, 1.0, device="punch", size=80.0))
    model = beam_model("fibre", BAR, STEEL, problem, second_order=True)
    loaded, lifted, again = solve(model, LoadPath("travel", (100, -10, 100), 1))
    assert lifted.force == 0
    assert lifted.deflection == pytest.approx(100 - loaded.force * 2000**3 / (3 * 3.5e11), rel=0.01)
    assert again.force == pytest.approx(loaded.force, rel=1e-3)
