"""One value at a point, whoever reads it."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.materials.laws import Bilinear
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.problem import LoadPath
from fem.solid.initial_state import residual_stress
from fem.solid.options import Imperfection
from fem.solid.solver.stepping import solve
from meshes.geometry.shapes import Rectangle
from postprocess.read.cuts import SolidCuts
from postprocess.read.fields import WholeBeam
from postprocess.read.gauges import Gauge, SolidGauges
from postprocess.read.node_gradients import NodeGradients
from postprocess.read.recovery import Recovery
from tests.solids import IDEAL, beam_model


@pytest.fixture(scope="module")
def unloaded():
    """A beam with residual stresses, bent past yield and let back."""
    model = beam_model(imperfection=Imperfection(residual_stress=80))
    steps = list(solve(model, LoadPath("travel", (12, 9), 1)))
    return model, list(map(Recovery(model).read, steps))


def test_gauges_alone_read_what_the_fields_and_the_cuts_have(unloaded):
    model, history = unloaded
    whole, cuts = WholeBeam(model), SolidCuts(model, [-63])
    near = [(33, 3, -7), (-60, -30, 50), (0, 50, 50), (40, 0, -50), (-50, 0, 20)]
    nodes = [np.linalg.norm(whole.points - at, axis=1).argmin() for at in near]
    places = [*whole.points[nodes], (-63, 0, 50), (-63, 0, 25)]
    gauges = SolidGauges(model, [Gauge("g", at) for at in places])
    for values in history:
        read = np.array([astuple(reading) for reading in gauges.read(values.step)])
        fields, (cut,) = whole.fields(values), cuts.read(values)
        table = np.column_stack([fields.strain, fields.normal_stress, fields.equivalent_stress])
        over_depth = np.column_stack([cut.strain, cut.stress, cut.equivalent_stress])
        assert_allclose(read[:, :3], np.vstack([table[nodes], over_depth[[40, 30]]]), rtol=1e-4, atol=1e-8)
        assert_allclose(read[:5, 3], fields.plastic_strain[nodes], atol=1e-8)
    assert read[1, 3] > 1e-3


def test_a_free_surface_has_no_traction_and_the_punch_presses(unloaded):
    model, history = unloaded
    (x, y, z), loaded = model.nominal.T, next(values for values in history if values.step.number == 1)
    underside, tip = (x < 600) & np.isclose(z, 50), (x < 600) & np.isclose(y, 50)
    for values in history:
        assert_allclose(values.stress[underside][:, [2, 4, 5]], 0, atol=1e-3)
        assert_allclose(values.stress[underside & tip, 1:], 0, atol=1e-3)
    assert loaded.stress[np.isclose(z, -50) & (x < 41), 2].min() < -50


def test_at_rest_the_surface_has_the_residual_stress(unloaded):
    model, (first, *_) = unloaded
    nothing = np.zeros_like(model.nominal)
    rest = Recovery(model).read(replace(first.step, displacement=nothing, external_force=nothing))
    underside = (model.nominal[:, 0] < 400) & np.isclose(model.nominal[:, 2], 50)
    assert_allclose(
        rest.stress[underside, 0], residual_stress(model.plan, model.nominal[underside]), atol=0.01
    )


def test_an_edge_follows_the_tensile_test_there_and_back():
    """The bilinear law up to the largest strain, and Hooke's law from there."""
    load = Load("four-point", device="section")
    model = beam_model(Rectangle(20, 40), Material(Bilinear(240, 340, 0.1)), Beam(900), load)
    gauges = SolidGauges(model, [Gauge("g", (0, 10, 20))])
    readings = {step.number: gauges.read(step)[0] for step in solve(model, LoadPath("travel", (15, 9), 1))}
    bent, back = readings[1], readings[2]
    assert bent.strain > 2 * 240 / 210e3
    assert bent.normal_stress == pytest.approx(np.interp(bent.strain, [240 / 210e3, 0.1], [240, 340]))
    assert back.normal_stress == pytest.approx(bent.normal_stress + 210e3 * (back.strain - bent.strain))


@pytest.mark.parametrize("large", [False, True])
def test_a_face_in_equal_biaxial_tension_carries_the_yield_stress(large):
    """In large deformation the beam is also turned upright, which moves σx to σz in space only."""
    turn = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]]) if large else np.eye(3)
    model = beam_model(material=IDEAL, large_deformation=large, symmetry=False, refine=0.3)
    rest = next(solve(model, LoadPath("travel", (1,), 1)))
    moved = (model.nominal * (1.05, 1.05, 0.9)) @ turn - model.nominal
    values = Recovery(model).read(replace(rest, displacement=moved))
    node = np.linalg.norm(model.nominal - (300, 20, 50), axis=1).argmin()
    assert_allclose(values.stress[node], [240, 240, 0, 0, 0, 0], atol=1e-3)
    assert_allclose(values.stress_in_space[node, :3], [0, 240, 240] if large else [240, 240, 0], atol=1e-3)


def test_the_strain_at_the_nodes_adds_up_to_the_stretch(unloaded):
    """By Simpson's rule along the middle of the underside, layer by layer."""
    model, (*_, values) = unloaded
    line = np.flatnonzero(model.sections.at(1, 0) & model.sections.at(2, 50))
    line = line[model.nominal[line, 0].argsort()]
    strain, lengths = values.gradient[line, 0, 0], np.diff(model.nominal[line[::2], 0])
    stretch = (strain[:-1:2] + 4 * strain[1::2] + strain[2::2]) / 6 * lengths
    assert_allclose(stretch, np.diff(values.step.displacement[line[::2], 0]), atol=1e-10)


def test_a_linear_strain_is_exact_at_every_node_of_unequal_layers():
    model = beam_model(beam=Beam(1400, stiffeners="supports"), symmetry=False, refine=0.3)
    x = model.nominal[:, 0]
    gradient = NodeGradients(model, np.arange(len(x))).of(np.outer(x**2 / 2, (1, 0, 0)))
    assert_allclose(gradient[:, 0, 0], x, atol=1e-6)
