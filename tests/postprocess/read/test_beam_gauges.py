"""Gauges and depth profiles of the beam models, against Hooke, Jourawski and the ideal rectangle."""

import math

import numpy as np
import pytest

from fem.beam.solver.stepping import solve
from fem.materials.laws import Ideal, Trilinear
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.problem import LoadPath
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Channel, HollowRectangle, Rectangle, Tube
from postprocess.read.beam_gauges import BeamGauges, BeamProfiles
from postprocess.read.gauge_placement import Gauge
from tests.beams import deflection, fibre_beam, hand_beam

BAR, HEB, IDEAL = Rectangle(20, 100), profile("HEB100"), Material(Ideal(240))
E, G, HEB_I = IDEAL.E, IDEAL.G, 449.55e4


def readings(model, gauges, control, *targets):
    reader = BeamGauges(model, gauges)
    return [reader.read(step) for step in solve(model, LoadPath(control, targets, 1))]


@pytest.mark.parametrize("build", [fibre_beam, hand_beam])
def test_elastic_gauges_average_over_their_length(build):
    gauges = [
        Gauge("point", (0, 0, 50)),
        Gauge("long", (0, 0, 50), 200),
        Gauge("across", (0, 0, 50), 6, (0, 1, 0)),
        Gauge("overhang", (730, 0, 50), 6),
    ]
    ((point, long, across, overhang),) = readings(
        build(HEB, IDEAL, Beam(1400), Load()), gauges, "force", 40e3
    )
    stress = 40e3 * 350 * 50 / HEB_I
    assert (point.strain, point.normal_stress) == pytest.approx((stress / E, stress), rel=1e-4)
    assert long.strain == pytest.approx(point.strain * 650 / 700)
    assert (across.strain, across.normal_stress) == pytest.approx((-0.3 * point.strain, 0))
    assert overhang.strain == 0


@pytest.mark.parametrize(
    ("shape", "at", "direction", "per_newton"),
    [
        (BAR, (10, 0), (0, 1), 1.5 / 2000),
        (BAR, (-10, 25), (0, 1), 0.75 * 1.5 / 2000),
        (BAR, (3, 25), (0, 1), 0.75 * 1.5 / 2000),
        (HEB, (3, 0), (0, 1), 52.11e3 / (HEB_I * 6)),
        (HEB, (30, 50), (1, 0), 20 * 45 / HEB_I),
        (HEB, (30, -40), (1, 0), -20 * 45 / HEB_I),
        (Tube(100, 1), (50, 0), (0, 1), 1 / (math.pi * 49.5)),
        (HollowRectangle(60, 100, 2), (20, 50), (1, 0), -20 * 49 * 12 / (60 * 100**3 - 56 * 96**3)),
        (
            Channel(100, 50, 6, 8),
            (Channel(100, 50, 6, 8).bounds[1] - 20, 50),
            (1, 0),
            20 * 46 * 12 / (50e6 - 44 * 84**3),
        ),
    ],
)
def test_gauges_at_45_degrees_differ_by_the_shear_strain(shape, at, direction, per_newton):
    gauges = [Gauge("", (-300, *at), 0, (sign, *direction)) for sign in (1, -1)]
    ((rising, falling),) = readings(fibre_beam(shape, IDEAL, Beam(1400), Load()), gauges, "force", 2e3)
    assert (rising.strain - falling.strain) * G == pytest.approx(1e3 * per_newton, rel=1e-3)


def test_hand_gauges_end_where_their_section_yields():
    gauges = [Gauge("middle", (0, 10, 5), 6), Gauge("side", (400, 0, 50), 6)]
    elastic, plastic, unloaded = readings(
        hand_beam(BAR, IDEAL, Beam(1400), Load()), gauges, "force", 20e3, 30e3, 0
    )
    assert elastic[0] is not None and plastic[0] is None and unloaded[0] is None
    assert plastic[1].normal_stress == pytest.approx(15e3 * 300 * 50 / (20 * 100**3 / 12))


def test_plastic_flow_keeps_the_volume_and_the_stress_on_the_yield_surface():
    gauges = [
        Gauge("x", (0, 0, 50)),
        Gauge("y", (0, 0, 50), 0, (0, 1, 0)),
        Gauge("web", (5, 3, 25), 6, (1, 0, 1)),
    ]
    ((along, across, web),) = readings(fibre_beam(HEB, IDEAL, Beam(1400), Load()), gauges, "travel", 80)
    assert along.plastic_strain == pytest.approx(along.strain - 240 / E)
    assert along.strain + 2 * across.strain == pytest.approx(0.4 * 240 / E)
    assert (along.equivalent_stress, web.equivalent_stress) == pytest.approx((240, 240))


def test_a_gauge_along_the_whole_beam_reads_its_end_rotations():
    """Spreading a hinge must not change ∫κ dx."""
    for steel in IDEAL, Material(Trilinear(240, 360, 0.03, 0.2)):
        model = fibre_beam(HEB, steel, Beam(1400), Load(), False)
        (step,) = solve(model, LoadPath("travel", (40,), 1))
        (reading,) = BeamGauges(model, [Gauge("all", (0, 0, 50), 1400)]).read(step)
        assert reading.strain * 1400 / 50 == pytest.approx(2 * deflection(model, step, -699)[0], rel=1e-2)


def test_residual_stress_over_the_depth_of_an_unloaded_rectangle():
    # At M = 1.375·Mel the elastic core is half the depth; unloading takes off 1.375·fy at the edge.
    model = fibre_beam(BAR, IDEAL, Beam(1400), Load())
    reader = BeamProfiles(model, [0, 600], levels=5)
    (loaded, _), (unloaded, aside) = map(reader.read, solve(model, LoadPath("force", (11e6 / 350, 0), 1)))
    assert loaded.strain == pytest.approx(np.array([-2, -1, 0, 1, 2]) * 240 / E, abs=3e-6)
    assert unloaded.stress == pytest.approx(np.array([0.375, -0.3125, 0, 0.3125, -0.375]) * 240, abs=0.3)
    assert aside.stress == pytest.approx(0, abs=1e-9)


def test_a_gauge_starts_from_the_rolling_stress():
    model = fibre_beam(HEB, IDEAL, Beam(1400), Load(), residual_stress=100)
    ((tip,),) = readings(model, [Gauge("tip", (0, 50, 50))], "force", 0)
    assert (tip.strain, tip.normal_stress) == pytest.approx((0, -100), abs=0.5)
