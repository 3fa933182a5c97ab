"""Actions out of the plane of bending, against the closed forms of beam theory and St Venant's torsion."""

from dataclasses import dataclass

import numpy as np
import pytest

from fem.beam.model import beam_model
from fem.materials.laws import Elastic
from fem.materials.material import Material
from fem.problem import Action, Declined, Problem, Support
from fem.solid.boundary.nodal_loads import nodal_forces
from fem.solid.model import build_model
from fem.solid.options import SolidOptions
from meshes.geometry.shapes import Circle, Rectangle
from tests.solids import HEB100, S235, follow

L, D = 1000.0, 50.0
STEEL = Material(Elastic())
EI, GJ = STEEL.E * np.pi * D**4 / 64, STEEL.G * np.pi * D**4 / 32
CLAMP, BOTH = (Support(0.0, "clamped"),), (Support(0.0, "clamped"), Support(L, "clamped"))


@dataclass(frozen=True)
class Given:
    given: Action
    constant: bool = False

    def action(self, problem):
        return self.given


def solid(supports, *actions, shape=None, material=STEEL, **options):
    problem = Problem(supports, tuple(map(Given, actions)), (0.0, L), L / len(supports))
    return build_model(shape or Circle(D), material, problem, SolidOptions(refine=0.7, **options))


def loaded(model):
    (step,) = follow(model, "force", model.plan.problem.reference_force)
    return step


def sway_and_twist(model, step, x):
    (_, v, w), (_, y, z) = step.displacement.T, model.nominal.T
    sections = model.sections
    return sections.mean(x) @ v, (sections.amplitude(x, y) @ w - sections.amplitude(x, z) @ v) / 2


@pytest.mark.parametrize("material", [STEEL, S235], ids=["elastic", "plastic"])
def test_a_sideways_force_and_a_torque_on_a_cantilever(material):
    model = solid(CLAMP, Action(L, L, (0.0, 500.0, 0.0), (2e5, 0.0, 0.0)), material=material)
    assert model.symmetry == ()
    expected = 500 * L**3 / (3 * EI), 2e5 * L / GJ
    assert sway_and_twist(model, loaded(model), L) == pytest.approx(expected, rel=0.01)


def test_a_torque_alone_yields_a_round_bar_at_its_plastic_torque():
    model = solid(CLAMP, Action(L, L, moment=(1e6, 0.0, 0.0)), material=S235)
    per_twist = 1e6 / model.plan.problem.reference_force  # the travel of one radian
    *_, step = follow(model, "travel", 0.5 * per_twist, steps=5)
    assert step.force * per_twist == pytest.approx(S235.fy / 3**0.5 * np.pi * D**3 / 12, rel=0.01)


@pytest.mark.parametrize(
    ("actions", "planes"),
    [
        ([Action(500, 500, (0, 0, 1e3))], ("x = 500", "y = 0")),
        ([Action(500, 500, (0, 1e3, 1e3))], ("x = 500",)),
        ([Action(500, 500, (0, 0, 1e3), y=10)], ("x = 500",)),
        ([Action(0, L, (0, 0, 1e3), (1e5, 0, 0))], ("x = 500",)),
        ([Action(500, 500, (0, 0, 1e3), (0, 0, 1e5))], ()),
        ([Action(x, x, (0, 0, 1e3), (0, 0, Mz)) for x, Mz in ((300, 1e5), (700, -1e5))], ("x = 500",)),
        ([Action(x, x, (0, 0, 1e3), (Mx, 0, 0)) for x, Mx in ((300, 1e5), (700, -1e5))], ()),
    ],
)
def test_the_symmetry_that_is_left_gives_the_answer_of_the_whole_beam(actions, planes):
    part, whole = (solid(BOTH, *actions, shape=Rectangle(30, 60), symmetry=each) for each in (True, False))
    assert part.symmetry == planes
    largest = [np.abs(loaded(model).displacement).max(axis=0) for model in (part, whole)]
    assert largest[0] == pytest.approx(largest[1], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_nodal_forces_have_the_resultants_of_the_action(seed):
    force, moment, (y, z, _) = np.random.default_rng(seed).normal(size=(3, 3)) * [[1e3], [1e5], [20]]
    action = Action(400, 400, tuple(force), tuple(moment), y, z)
    model = solid(BOTH, action, shape=HEB100)
    nodal = nodal_forces(model.sections, action)
    assert nodal.sum(axis=0) == pytest.approx(force)
    about_the_axis = np.cross(model.nominal - (400, 0, 0), nodal).sum(axis=0)
    assert about_the_axis == pytest.approx(moment + np.cross((0, y, z), force * (0, 1, 1)))


@pytest.mark.parametrize("name", ["fibre", "hand"])
def test_beam_theory_declines_them(name):
    problem = Problem(CLAMP, (Given(Action(L, L, (0.0, 1.0, 1.0))),), (0.0, L), L)
    with pytest.raises(Declined, match="one plane"):
        beam_model(name, HEB100, S235, problem)
