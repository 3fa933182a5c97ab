"""Logs of a bilinear beam with a fault of known size; the comparison must name that fault and no other."""

import re
from dataclasses import replace

import numpy as np
import pytest

from postprocess.assess.comparison.overlay import compare_curves
from postprocess.assess.comparison.run import RunCurves
from postprocess.read.gauge_placement import Gauge
from postprocess.store.measurement import GaugeReadings, Measurement

STIFFNESS, LIMIT, HARDENING = 15_000.0, 75_000.0, 0.02
DEPTHS = {"top": -40.0, "web": 15.0, "bottom": 35.0}


def beam(deflection, strength=1.0, modulus=1.0):
    """Force and curvature. Once the hinge has formed, the curvature grows three times as fast."""
    elastic = np.minimum(deflection, strength * LIMIT / (modulus * STIFFNESS))
    plastic = deflection - elastic
    return modulus * STIFFNESS * (elastic + HARDENING * plastic), 6e-6 * (elastic + 3 * plastic)


def run():
    deflection = np.arange(61.0)
    force, curvature = beam(deflection)
    strains = {name: z * curvature for name, z in DEPTHS.items()}
    gauges = {name: Gauge(name, (0, 3, z)) for name, z in DEPTHS.items()}
    return RunCurves("fibre", 1.0, force, deflection, strains, gauges, {}, (-50, 50), LIMIT)


def log(seed=0, end=30, rig=1.0, force=1.0, deflection=1.0, gauges=1.0, gauge=1.0, **steel):
    """`gauge` is the factor on the depth of the web's gauge."""
    random = np.random.default_rng(seed)
    moved = np.linspace(0, end, 400)
    carried, curvature = beam(moved, **steel)

    def noisy(values, noise):
        return values + random.normal(0, noise, len(values))

    depths = DEPTHS | {"web": gauge * DEPTHS["web"]}
    return Measurement(
        "log",
        noisy(force * carried, 50),
        noisy(deflection * moved + (rig - 1) * force * carried / STIFFNESS, 0.003),
        tuple(GaugeReadings(name, name, noisy(gauges * z * curvature, 2e-6)) for name, z in depths.items()),
    )


def found(measurement):
    return {cause.kind: cause.factor for cause in compare_curves("", run(), measurement).diagnosis.causes}


@pytest.mark.parametrize("kind", ["rig", "strength", "force", "modulus", "deflection", "gauges", "gauge"])
def test_one_fault_is_named_with_its_size(kind):
    for seed in range(8):
        random = np.random.default_rng(seed)
        size = random.uniform(0.06, 0.09 if kind == "modulus" else 0.25)
        factor = 1 + size if kind == "rig" or seed % 2 else 1 - size
        assert found(log(seed, **{kind: factor})) == {kind: pytest.approx(factor, rel=0.01)}, seed


@pytest.mark.parametrize(
    "faults", [{"rig": 1.3, "strength": 1.15}, {"force": 1.1, "gauge": 1.4}, {"strength": 1.2, "gauges": 0.9}]
)
def test_two_faults_are_named(faults):
    assert found(log(**faults)) == pytest.approx(faults, rel=0.01)


def test_a_load_cell_leaves_the_gauges_where_they_are():
    comparison = compare_curves("", run(), log(force=1.1))
    assert re.search(r"the force reads 10\.\d % high", comparison.findings[0])
    assert "Inference" not in " ".join(comparison.findings)
    assert comparison.summary()["diagnosis"]["causes"] == [
        {"kind": "force", "factor": pytest.approx(1.1, rel=0.002)}
    ]


def test_a_gauge_is_placed_after_the_force_is_corrected():
    comparison = compare_curves("", run(), log(force=1.1, gauge=1.4))
    depths = [comparison.suspected_depth(gauge) for gauge in comparison.gauges]
    assert [depth and depth.z for depth in depths] == [None, pytest.approx(1.4 * 15, rel=0.01), None]


def test_a_rig_is_a_spring_in_series():
    (rig,) = compare_curves("", run(), log(rig=1.25)).diagnosis.causes
    assert rig.stiffness == pytest.approx(STIFFNESS / 0.25, rel=0.01)


def test_a_sound_test_needs_no_cause():
    assert found(log()) == {}


def test_it_is_said_when_nothing_simple_explains_a_test():
    sound = log()
    buckled = replace(sound, force=sound.force * np.interp(sound.deflection, [12, 30], [1, 0.5]))
    for measurement in (buckled, log(rig=1.3, strength=1.2, gauge=1.5)):
        comparison = compare_curves("", run(), measurement)
        assert comparison.findings[0].startswith("No simple cause")
        assert not comparison.summary()["diagnosis"]["explained"]


def test_causes_that_the_readings_cannot_tell_apart_are_all_named():
    comparison = compare_curves("", run(), replace(log(end=4, rig=1.25), channels=()))
    kinds = [cause.kind for (cause,) in (comparison.diagnosis.causes, *comparison.diagnosis.alternatives)]
    assert kinds == ["rig", "force", "deflection"]
    assert "fit as well if the force reads 20.0 % low" in comparison.findings[0]


def test_a_gauge_that_strays_beyond_yield_is_named():
    sound = log(force=1.1)
    top, *others = sound.channels
    peeled = replace(top, strain=np.maximum(top.strain, -2e-3))
    diagnosis = compare_curves("", run(), replace(sound, channels=(peeled, *others))).diagnosis
    assert ([cause.kind for cause in diagnosis.causes], diagnosis.stray_gauges) == (["force"], ("top",))


def test_a_reading_is_given_only_where_the_test_has_been():
    comparison = compare_curves("", run(), log(force=1.1))
    assert comparison.reading_at("web", 3) == pytest.approx(15 * beam(3 / 1.1)[1], rel=0.02)
    assert comparison.reading_at("web", 20) == pytest.approx(15 * beam(20.0)[1], rel=0.005)
    assert comparison.reading_at("web", 40) is None
