"""The multifrontal solver against dense algebra, and single against double precision."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fem.linalg import cholesky, threads
from fem.linalg.cholesky import Cholesky
from fem.linalg.dissection import DenseBlock
from fem.presets import Beam, Load
from fem.solid.element.discretisation import Discretisation
from fem.solid.solver import stiffness
from fem.solid.solver.stiffness import Stiffness
from tests.solids import IDEAL, beam_model, follow, unit_cube

GRID = Discretisation.of(unit_cube(4))
HELD = np.abs(GRID.points) < 1e-9
EVERY = np.ones(len(GRID.cells), dtype=bool)


def random_matrices(seed=0):
    """(elements, 60, 60), positive definite."""
    roots = np.random.default_rng(seed).standard_normal((len(GRID.cells), 60, 60))
    return roots @ roots.swapaxes(1, 2) / 60 + np.eye(60)


def laid_out(matrices):
    return lambda elements: matrices[elements].reshape(-1, 20, 3, 20, 3).swapaxes(3, 4).copy()


def dense(matrices, blocks=()):
    full = np.zeros((HELD.size, HELD.size))
    for part in (*map(DenseBlock, GRID.unknowns, matrices), *blocks):
        full[np.ix_(part.unknowns, part.unknowns)] += part.matrix
    return full[np.ix_(~HELD.ravel(), ~HELD.ravel())]


def assert_solves(solver, matrix, tolerance):
    """As NumPy's LU factorisation does."""
    force = np.random.default_rng(1).standard_normal((HELD.size, 2))
    found, expected = solver.solve(force), np.linalg.solve(matrix, force[~HELD.ravel()])
    assert_allclose(found[~HELD.ravel()], expected, atol=tolerance * np.abs(expected).max())
    assert not found[HELD.ravel()].any()


@pytest.fixture
def single(monkeypatch):
    """Single precision on small meshes too."""
    monkeypatch.setattr(stiffness, "_FEW_UNKNOWNS", 0)


@pytest.mark.parametrize(("double", "size", "tolerance"), [(False, 4, 1e-5), (True, 8, 1e-12)])
def test_it_solves_with_blocks_that_overlap_and_span_the_mesh(single, double, size, tolerance):
    matrices, shuffled = random_matrices(), np.random.default_rng(2).permutation(HELD.size)
    groups = shuffled[:20], shuffled[15:30], GRID.unknowns[0, :9]
    blocks = [DenseBlock(group, np.ones((len(group),) * 2)) for group in groups]
    solver = Stiffness(GRID, HELD, 1.0, blocks, double)
    solver.update(EVERY, laid_out(matrices))
    assert solver.cholesky.definite and solver.cholesky.dtype.itemsize == size
    assert_solves(solver, dense(matrices, blocks), tolerance)


@pytest.mark.parametrize("share", [0.999999, 1.000001, 3.0])
def test_definiteness_is_that_of_the_lowest_eigenvalue(single, share):
    matrices = random_matrices()
    lowest = np.linalg.eigvalsh(dense(matrices))[0]
    uses = np.bincount(GRID.unknowns.ravel())[GRID.unknowns]
    solver = Stiffness(GRID, HELD, 1.0, [])
    solver.update(EVERY, laid_out(matrices))
    matrices -= share * lowest * np.eye(60) / uses[:, None]
    solver.update(EVERY, laid_out(matrices))
    assert solver.cholesky.definite == (share < 1)
    if share > 1:
        assert_solves(solver, dense(matrices), 1e-6)


def test_a_singular_matrix_is_refused_and_leaves_no_trace():
    matrices, solver = random_matrices(), Stiffness(GRID, HELD, 1.0, [])
    with pytest.raises(np.linalg.LinAlgError):
        solver.update(EVERY, laid_out(0 * matrices))
    solver.update(~EVERY, laid_out(matrices))
    assert_solves(solver, dense(matrices), 1e-12)


def test_only_what_changed_is_factorised_again():
    matrices, solver, asked = random_matrices(), Stiffness(GRID, HELD, 1.0, []), []

    def counted(elements):
        asked.extend(elements)
        return laid_out(matrices)(elements)

    for seed, element in enumerate([0, 0, 63, 30, 30], 1):
        matrices[element] = random_matrices(seed)[element]
        asked.clear()
        solver.update(np.arange(64) == element, counted)
        assert_solves(solver, dense(matrices), 1e-12)
    assert 30 in asked and len(asked) <= 10


def test_the_number_of_threads_does_not_change_a_digit(monkeypatch):
    model, found = beam_model(), []
    monkeypatch.setattr(cholesky, "_WORTH_SHARING", 0)
    for count in (1, 3):
        for module in (threads, cholesky):
            monkeypatch.setattr(module, "thread_count", lambda count=count: count)
        found.append(follow(model, "travel", 10, steps=2)[-1].displacement)
    assert_array_equal(*found)


@pytest.mark.parametrize(
    ("model", "path", "sizes"),
    [
        ({"beam": Beam(20_000), "load": Load(device="section")}, ("travel", 1500), {4, 8}),
        ({"material": IDEAL}, ("travel", 40), {4}),
        ({"material": IDEAL}, ("force", 75.8e3), {4}),
        ({"large_deformation": True}, ("travel", 40), {4}),
    ],
    ids=["200 depths long", "on the limit load", "a force just below it", "large deformation"],
)
def test_forces_are_those_of_double_precision(monkeypatch, model, path, sizes):
    """`sizes` are the bytes of the numbers in use: the slender beam has to fall back."""
    model, used = beam_model(**model), set()

    def noted(fronts, blocks, dtype):
        used.add(np.dtype(dtype).itemsize)
        return Cholesky(fronts, blocks, dtype)

    monkeypatch.setattr(stiffness, "Cholesky", noted)
    mixed = follow(model, *path, steps=4)
    assert used == sizes
    monkeypatch.setattr(stiffness, "_FEW_UNKNOWNS", np.inf)
    double = follow(model, *path, steps=4)
    assert mixed[-1].plastic_strain.any()
    assert_allclose([step.force for step in mixed], [step.force for step in double], rtol=1e-4)


@pytest.mark.parametrize("subtree", [1, 20, 64])
def test_any_run_of_changes_gives_the_factor_of_a_fresh_start(monkeypatch, subtree):
    monkeypatch.setattr(cholesky, "_SMALL_SUBTREE", subtree)
    monkeypatch.setattr(threads, "thread_count", lambda: 3)
    rng, matrices, solver = np.random.default_rng(3), random_matrices(), Stiffness(GRID, HELD, 1.0, [])
    for share in rng.choice([0, 0.02, 0.05, 0.2, 1], 25):
        changed = rng.random(len(matrices)) < share
        matrices[changed] *= rng.uniform(0.5, 2)
        solver.update(changed, laid_out(matrices))
        assert_solves(solver, dense(matrices), 1e-11)
