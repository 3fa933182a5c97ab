"""Split sheets leave a mesh whole, and the refinement goes where the gauges and the solution ask for it."""

from dataclasses import replace

import numpy as np
import pytest

from fem.presets import Beam, Load, expand
from fem.problem import LoadPath
from fem.solid.element.discretisation import Discretisation
from fem.solid.mesh.error_indicator import StrainJumps, refinement_near
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.prediction import predicted_refinement
from fem.solid.mesh.refinement import Refinement, SplitLine
from fem.solid.mesh.splitting import split
from fem.solid.model import remeshed
from fem.solid.options import SolidOptions
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Polygon, Rectangle, Tube
from tests.solids import HEB100, PUNCH, S235, TEST_BEAM, beam_model

PLAN = MeshPlan(HEB100, S235, expand(TEST_BEAM, PUNCH), SolidOptions())
TRAPEZOID = Polygon([(0, 0), (60, 0), (45, 80), (15, 80)])


def volume_and_surface(mesh):
    """A hanging node would leave faces inside without a neighbour, which then count as surface."""
    grid = Discretisation.of(mesh)
    a, b, c, d = np.moveaxis(grid.points[grid.mesh.facets[:, grid.mesh.boundary_facets()]], 0, 0)
    return grid.weights.sum(), np.linalg.norm(np.cross(c - a, d - b), axis=1).sum() / 2


@pytest.mark.parametrize("shape", [HEB100, profile("UPN100"), Tube(100, 8), TRAPEZOID], ids=lambda s: s.kind)
def test_splitting_any_elements_leaves_no_gap_and_keeps_the_volume(shape):
    mesh = MeshPlan(shape, S235, expand(Beam(800), Load(device="section")), SolidOptions(0.7)).mesh()
    pieces, random = np.ones((len(mesh.cells), 3), dtype=int), np.random.default_rng(1)
    pieces.flat[random.choice(pieces.size, 6)] = 2, 2, 2, 3, 3, 3
    finer = split(mesh, pieces)
    assert len(finer.cells) > len(mesh.cells)
    (volume, surface), (new_volume, new_surface) = map(volume_and_surface, (mesh, finer))
    assert new_volume == pytest.approx(volume, rel=1e-4) and new_surface == pytest.approx(surface, rel=0.01)


@pytest.mark.parametrize(("refine", "height"), [(1, 5), (2, 2.5)])
def test_a_line_splits_the_rows_that_it_crosses_and_no_others(refine, height):
    line = SplitLine((100, 5, 1), (100, 5, 9), 5)
    plan = MeshPlan(
        Rectangle(20, 80), S235, PLAN.problem, SolidOptions(refine), None, Refinement((), (line,))
    )
    mesh = plan.mesh()
    heights = np.ptp(mesh.points[mesh.cells, 2], axis=1)
    crossed = (mesh.centres[:, 2] > 0) & (mesh.centres[:, 2] < 10)
    assert heights == pytest.approx(np.where(crossed, height, 2 * height))


def test_split_still_gives_a_similar_mesh():
    plan = replace(
        PLAN, options=SolidOptions(0.5), refinement=Refinement((), (SplitLine((0, 3, 5), (0, 3, 25), 2),))
    )
    assert len(replace(plan, options=SolidOptions(0.5, split=2)).mesh().cells) == 8 * len(plan.mesh().cells)


def test_the_layers_are_short_wherever_the_front_passes():
    """At 77 kN the moment reaches Mpl = 25.0 kNm up to 50 mm from midspan, and the punch's rim adds 40."""
    refinement = predicted_refinement(PLAN, LoadPath("travel", (40,)), [(60, 0, 50)])
    x = replace(PLAN, refinement=refinement).layers.stations(1)
    lengths, middles = np.diff(x), (x[1:] + x[:-1]) / 2
    assert lengths[middles < 90].max() < 12 and lengths[np.abs(middles - 60).argmin()] < 7
    assert lengths[middles > 400].min() > 20


def test_a_beam_that_stays_elastic_is_not_refined():
    assert predicted_refinement(PLAN, LoadPath("force", (50e3,)), [(0, 0, 50)]) == Refinement()


def test_a_smooth_strain_has_no_jumps_and_a_kink_is_refined_across_itself():
    model = beam_model(Rectangle(20, 80), refine=1)
    x, _, z = np.moveaxis(model.grid.at_gauss_points(model.nominal), 2, 0)
    jumps = StrainJumps(model.sections)
    jumps.add(x * z)
    assert jumps.largest.max() < 1e-6
    jumps.add(np.abs(z - 13))
    added = refinement_near(
        model.sections, jumps.largest * (jumps.largest > 1e-6), np.array([[50, 0, 13]]), np.ones(1)
    )
    finer = remeshed(model, model.plan.options, added)
    assert set(finer.nominal[:, 2].round(6)) - set(model.nominal[:, 2].round(6)) == set(np.arange(2.5, 30, 5))
    assert len(finer.sections.stations) == len(model.sections.stations)
