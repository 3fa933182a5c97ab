"""The element and its batched kernel."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from fem.materials import laws
from fem.materials.laws import Bilinear
from fem.materials.material import Material
from fem.materials.steels import Steels
from fem.materials.uniaxial import FibreState, uniaxial_return
from fem.materials.von_mises import MANDEL, to_mandel
from fem.solid.element.discretisation import Discretisation
from fem.solid.element.forms import WeakForm
from fem.solid.element.kinematics import LogStrain, SmallStrain
from fem.solid.solver.newton import TOLERANCE
from meshes.meshing.hexahedra import REFERENCE_NODES
from tests.solids import S235, follow, pulled, unit_cube

LAWS = [
    laws.Elastic(),
    laws.Ideal(240),
    laws.Bilinear(240, 360, 0.2),
    laws.Trilinear(240, 360, 0.03, 0.2),
    laws.YunGardner(235, 360),
    laws.Multilinear([(0.001, 210), (0.002, 250), (0.05, 330), (0.2, 360)]),
    laws.RambergOsgood(398.13, 15.58),
    laws.Power(398.13, 15.58),
    laws.Ludwik(210, 226.12, 0.247),
]


def distorted_cube():
    """Eight elements whose corners are shifted at random, each within the faces of the cube it lies on."""
    mesh = unit_cube(2)
    free = (mesh.points > 1e-9) & (mesh.points < 1 - 1e-9)
    points = mesh.points + free * np.random.default_rng(0).uniform(-0.15, 0.15, mesh.points.shape)
    trilinear = np.prod(1 - np.abs(REFERENCE_NODES[:, None] - REFERENCE_NODES[:8]), axis=2)
    points[mesh.cells] = trilinear @ points[mesh.cells[:, :8]]
    return replace(mesh, points=points)


def dense_stiffness(grid, response):
    matrices = grid.stiffness(np.arange(len(grid.cells)), response.moduli(np.arange(grid.weights.size)))
    stiffness = np.zeros((grid.points.size,) * 2)
    for unknowns, matrix in zip(grid.unknowns, matrices, strict=True):
        stiffness[np.ix_(unknowns, unknowns)] += matrix.transpose(0, 1, 3, 2).reshape(60, 60)
    return stiffness


def respond(kinematics, grid, u, before=None, steels=None):
    steels = steels or Steels.throughout(S235, grid.weights.size)
    state = steels.virgin(kinematics is LogStrain)
    if before is not None:
        state = kinematics.of(grid.displacement_gradient(before), state, steels).new_state()
    return kinematics.of(grid.displacement_gradient(u), state, steels)


@pytest.mark.parametrize(("strain", "stress"), [(0.001, 210), (0.115, 300)])
def test_patch_of_distorted_elements_takes_a_uniform_stress(strain, stress):
    structure = pulled(distorted_cube(), S235)
    (step,) = follow(structure, "travel", strain)
    assert_allclose(step.stress, np.broadcast_to([stress, 0, 0, 0, 0, 0], step.stress.shape), atol=1e-3)
    assert_allclose(step.displacement[:, 0], strain * structure.grid.points[:, 0], atol=1e-5 * strain)


@pytest.mark.parametrize("kinematics", [SmallStrain, LogStrain])
def test_the_batched_kernel_equals_the_weak_form(kinematics):
    kernel, forms = (kind.of(distorted_cube()) for kind in (Discretisation, WeakForm))
    u = np.random.default_rng(1).normal(0, 3e-4, kernel.points.shape)
    if kinematics is LogStrain:  # turned, so that stress and moduli lose their symmetries
        u = Rotation.from_rotvec([0.9, -1.7, 0.4]).apply(kernel.points + u) - kernel.points
    assert_allclose(kernel.displacement_gradient(u), forms.displacement_gradient(u), atol=1e-12)
    response = respond(kinematics, kernel, u)
    assert 0 < len(response.update.yielding) < kernel.weights.size
    stress, elements = response.nominal_stress, np.array([6, 1, 3])
    assert_allclose(kernel.internal_force(stress), forms.internal_force(stress), atol=1e-9)
    moduli = response.moduli((8 * elements[:, None] + np.arange(8)).ravel())
    assert_allclose(kernel.stiffness(elements, moduli), forms.stiffness(elements, moduli), atol=1e-6)


@pytest.mark.parametrize(
    ("kinematics", "size"), [(SmallStrain, 0.01), (LogStrain, 0.02), (LogStrain, 1e-4), (LogStrain, 0.0)]
)
@pytest.mark.parametrize("mixed", [False, True], ids=["one steel", "two steels"])
def test_the_tangent_stiffness_matches_finite_differences(kinematics, size, mixed):
    grid = Discretisation.of(distorted_cube())
    hot = Material(Bilinear(110, 200, 0.1), E=65_000, nu=0.35)
    steels = Steels((S235, hot), np.arange(grid.weights.size) // 8 % 2) if mixed else None
    u, direction, before = np.random.default_rng(2).normal(0, 1, (3, *grid.points.shape))
    before *= size
    u = size * u + (size > 0.015) * (grid.points + size * u) @ (
        Rotation.from_rotvec([1, 0, 1]).as_matrix() - np.eye(3)
    )
    above, below = (
        grid.internal_force(respond(kinematics, grid, u + s * direction, before, steels).nominal_stress)
        for s in (1e-8, -1e-8)
    )
    expected = (above - below).ravel() / 2e-8
    found = dense_stiffness(grid, respond(kinematics, grid, u, before, steels)) @ direction.ravel()
    assert_allclose(found, expected, atol=1e-7 * np.abs(expected).max())


def test_a_rigid_rotation_produces_no_stress():
    grid = Discretisation.of(distorted_cube())
    turned = Rotation.from_rotvec([0.9, -1.7, 0.4]).apply(grid.points) + 5
    assert_allclose(respond(LogStrain, grid, turned - grid.points).cauchy_stress(), 0, atol=1e-7)


def test_a_rigid_rotation_turns_the_stress_along():
    grid = Discretisation.of(distorted_cube())
    stretched, turn = grid.points * (1.1, 0.95, 0.956), Rotation.from_rotvec([0.9, -1.7, 0.4]).as_matrix()
    before, after = (
        respond(LogStrain, grid, x - grid.points).cauchy_stress() for x in (stretched, stretched @ turn.T)
    )
    assert_allclose(after, to_mandel(turn @ np.tensordot(before, MANDEL, 1) @ turn.T), atol=1e-6)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.name)
def test_a_uniaxial_pull_returns_the_law(law):
    steel, strains = Material(law), [0.0005, 0.0015, 0.004, 0.02, 0.1, 0.2, 0.3]
    steps = follow(pulled(unit_cube(), steel), "travel", *strains)
    assert_allclose([step.force for step in steps], steel.stress(strains), rtol=3 * TOLERANCE)


@pytest.mark.parametrize("law", LAWS[2:], ids=lambda law: law.name)
def test_a_pull_in_large_deformation_returns_the_engineering_law(law):
    """Up to 6 %, where none of these bars has begun to neck; the elastic line bends by 0.2 % at most."""
    steel, strains = Material(law), [0.0005, 0.004, 0.02, 0.06]
    steps = follow(pulled(unit_cube(), steel, large=True), "travel", *strains)
    assert_allclose([step.force for step in steps], steel.stress(strains), rtol=2e-3)


@pytest.mark.parametrize("kinematic", [0.0, 0.5, 1.0])
def test_solid_and_fibre_agree_under_load_reversal(kinematic):
    steel = Material(laws.RambergOsgood(398.13, 15.58), kinematic=kinematic)
    state, expected = FibreState.virgin(1, steel), []
    steps = follow(pulled(unit_cube(), steel), "travel", 0.03, -0.02, 0.01, steps=6)
    for step in steps:
        update = uniaxial_return(np.array([step.travel]), state, steel)
        state = update.state
        expected.append(update.stress[0])
    assert_allclose([step.force for step in steps], expected, atol=0.05)
