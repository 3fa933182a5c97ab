"""Readings by station hold where the sections differ: here on a tapered mesh with a hole in its web."""

from dataclasses import replace

import numpy as np
import pytest

from fem.presets import Beam, Load, expand
from fem.solid.element.discretisation import Discretisation
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.sections import Sections
from fem.solid.options import SolidOptions
from postprocess.read.distortion import SectionShapes
from tests.solids import HEB100, S235


@pytest.fixture(scope="module")
def sections():
    plan = MeshPlan(HEB100, S235, expand(Beam(1400), Load()), SolidOptions(symmetry=False))
    mesh = plan.mesh()
    x, _, z = mesh.centres.T
    mesh = mesh.keep(~((np.abs(x - 200) < 100) & (np.abs(z - 10) < 12)))
    mesh = replace(mesh, points=mesh.points * (1 + np.outer(mesh.points[:, 0] / 2000, (0, 0, 1))))
    grid = Discretisation.of(mesh)
    return Sections(plan, grid, grid.points, mesh.parts)


def test_each_station_is_fitted_by_itself(sections):
    corners = sections.corners
    assert len(set(np.bincount(corners.station))) > 1
    x, _, z = sections.points[corners.nodes].T
    fit = corners.sums(corners.least_squares(np.ones_like(z), z) * (x**2 + x * z)[:, None])
    assert fit == pytest.approx(np.column_stack([sections.stations**2, sections.stations]), abs=1e-2)


def test_a_twist_is_no_distortion(sections):
    x, y, z = sections.points.T
    found = SectionShapes(sections).read(1e-4 * x[:, None] * np.column_stack([0 * x, -z, y]))
    assert (found.sway, found.bulge) == pytest.approx((1e-4 * np.abs(x * z).max(), 0), abs=1e-9)


def test_the_layer_at_x_holds_it(sections):
    for x in (-700, -333, 0, 200, 700):
        along = sections.points[sections.grid.cells[sections.layer_of_element == sections.layer_at(x)], 0]
        assert (along.min(axis=1) < x + 1e-6).all() and (along.max(axis=1) > x - 1e-6).all() and len(along)
