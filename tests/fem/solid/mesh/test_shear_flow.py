"""A load through the section follows the shear flow."""

import numpy as np
import pytest

from fem.presets import Beam, Load
from fem.problem import LineLoad, PointLoad, Problem, Support
from fem.section.torsion import torsion_constants
from fem.solid.model import build_model
from fem.solid.options import SolidOptions
from meshes.geometry.shapes import Angle, HollowRectangle, Tee, Tube
from tests.solids import IDEAL, beam_model, follow


@pytest.mark.parametrize("kind", ["three-point", "uniform"])
@pytest.mark.parametrize("shape", [HollowRectangle(300, 300, 12, 24), Tube(200, 8)], ids=["box", "tube"])
def test_it_bends_no_wall(shape, kind):
    """Beam theory: all of the tip section sinks alike."""
    model = beam_model(shape, IDEAL, Beam(1640, "cantilever"), Load(kind, device="section"), refine=0.3)
    tip = follow(model, "travel", 1)[-1].displacement[model.nominal[:, 0] > 819.9, 2]
    assert np.ptp(tip) < 0.005 * tip.mean()


@pytest.mark.parametrize("shape", [Tee(100, 80, 10, 12), Angle(100, 60, 8)], ids=["tee", "angle"])
@pytest.mark.parametrize("load", [PointLoad(500, 1, height=-20.0), LineLoad(0, 500, 1, height=-20.0)])
def test_it_acts_at_its_height_in_line_with_the_shear_centre(shape, load):
    """The shear centre is that of the boundary elements."""
    problem = Problem((Support(0, "clamped"),), (load,), (0, 500), 500)
    model = build_model(shape, IDEAL, problem, SolidOptions(refine=0.5, symmetry=False))
    (_, Fy, Fz), (_, y, z) = model.loading.pattern.T, model.nominal.T
    assert [Fy.sum(), Fz.sum(), Fy @ y, Fz @ z] == pytest.approx([0, 1, 0, -20], abs=1e-6)
    assert Fz @ y - Fy @ z == pytest.approx(torsion_constants(shape).ys, abs=0.1)
