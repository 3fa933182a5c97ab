"""Logs made from a known elastic-plastic curve, laid over a run of another; the gaps follow from the two."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem.messages.units import Units
from postprocess.assess.comparison.overlay import compare_curves
from postprocess.assess.comparison.run import RunCurves
from postprocess.present.comparison import write_comparison
from postprocess.read.gauge_placement import Gauge
from postprocess.store.measurement import (
    Corrections,
    GaugeReadings,
    Measurement,
    load_measurement,
    save_measurement,
)
from tests.refusals import Attempts

STIFFNESS, LIMIT, PER_MM = 15_000.0, 75_000.0, 1e-4


def run(name="web", end=40.0, step=1.0):
    deflection = np.arange(0, end + step / 2, step)
    force = np.minimum(STIFFNESS * deflection, LIMIT)
    gauges = {name: Gauge(name, (0, 3, 15))}
    return RunCurves(
        "fibre", 1.0, force, deflection, {name: PER_MM * deflection}, gauges, {}, (-50, 50), 62e3
    )


def log(stiffness=1.0, strength=1.0, strain=1.0, name="web"):
    """At rest, loaded to 30 mm with a loop at 15 mm, unloaded, at rest."""
    k, limit = stiffness * STIFFNESS, strength * LIMIT
    corners = [0, 0, 15, 15 - 0.8 * limit / k, 30, 30 - limit / k, 30 - limit / k]
    deflection = np.interp(np.linspace(0, 6, 3000), range(7), corners)
    plastic = np.maximum.accumulate(np.maximum(deflection - limit / k, 0))
    random = np.random.default_rng(2)
    force, deflection, read = (
        values + random.normal(0, noise, len(values))
        for values, noise in (
            (k * (deflection - plastic), 50),
            (deflection, 0.003),
            (strain * PER_MM * deflection, 1e-6),
        )
    )
    return Measurement("log", force, deflection, (GaugeReadings(name, name, read),))


def test_stiffness_plastic_load_and_errors():
    comparison = compare_curves("", run(), log(stiffness=0.9, strength=1.1, strain=1.08))
    assert comparison.stiffness_ratio == pytest.approx(0.9, rel=0.003)
    assert (comparison.plastic_load, comparison.run_plastic_load) == pytest.approx((82_500, LIMIT), rel=0.003)
    assert comparison.force.mean == pytest.approx(1 / 1.1 - 1, abs=0.01)
    web = comparison.gauges[0]
    # At equal force the softer beam's strain is 1.08/0.9 times the run's, at equal deflection 1.08 times.
    assert web.elastic.mean == pytest.approx(0.9 / 1.08 - 1, abs=0.003)
    assert web.plastic.mean == pytest.approx(1 / 1.08 - 1, abs=0.003)
    assert (web.depth.z, web.depth.inside) == (pytest.approx(15 * 1.08 / 0.9, rel=0.005), True)
    assert comparison.unloading.permanent == pytest.approx(30 - 82_500 / 13_500, rel=0.003)
    assert comparison.force.measured.min() > 0.8 * LIMIT  # nothing of the loop


def test_signs_and_offsets_are_corrected_and_stated():
    clean = log()
    strain = GaugeReadings("web", "web", 3e-4 - clean.channels[0].strain)
    wired = replace(clean, force=-clean.force - 2000, deflection=-21 - clean.deflection, channels=(strain,))
    comparison = compare_curves("", run(), wired)
    assert comparison.stiffness_ratio == pytest.approx(1, abs=0.003)
    assert comparison.plastic_load == pytest.approx(LIMIT, rel=0.003)
    assert abs(comparison.gauges[0].elastic.mean) < 0.003
    said = " ".join(comparison.notes + comparison.warnings)
    for change in (
        "force was reversed",
        "deflection was reversed",
        "'web' was reversed",
        "21 mm",
        "-300 µm/m",
    ):
        assert change in said
    kept = compare_curves(
        "", run(), replace(clean, channels=(strain,), corrections=Corrections(keep_signs=True))
    )
    assert kept.gauges[0].depth.z == pytest.approx(-15, rel=0.005)


def test_a_preload_is_kept_unless_tared():
    deflection = np.r_[np.zeros(20), np.linspace(0, 20, 400)]
    preloaded = Measurement("log", np.minimum(5000 + STIFFNESS * deflection, LIMIT), deflection)
    comparison = compare_curves("", run(), preloaded)
    assert comparison.plastic_load == pytest.approx(LIMIT)
    assert "--tare" in comparison.warnings[0]
    tared = compare_curves("", run(), replace(preloaded, corrections=Corrections(tare=True)))
    assert tared.plastic_load == pytest.approx(LIMIT - 5000)


@pytest.mark.parametrize("seated", [0.15, 0.3, 0.5])
@pytest.mark.parametrize("power", [1, 3], ids=["kinked", "rounded"])
def test_a_toe_is_no_part_of_the_stiffness(seated, power):
    clean = log()
    toe = 3 * (1 - (1 - np.clip(np.maximum.accumulate(clean.force) / (seated * 62e3), 0, 1)) ** power)
    comparison = compare_curves("", run(), replace(clean, deflection=clean.deflection + toe))
    assert comparison.stiffness_ratio == pytest.approx(1, abs=0.01)
    assert comparison.deflection.zeroed.offset == pytest.approx(3, abs=0.03)


def test_a_transducer_may_settle_before_loading():
    clean = log()
    settling = 6 * np.clip(1 - np.arange(len(clean.force)) / 400, 0, 1)
    comparison = compare_curves("", run(), replace(clean, deflection=clean.deflection + settling))
    assert comparison.stiffness_ratio == pytest.approx(1, abs=0.003)
    assert comparison.plastic_load == pytest.approx(LIMIT, rel=0.003)


def test_a_weaker_beam_keeps_its_stiffness():
    comparison = compare_curves("", run(), log(strength=0.6))
    assert comparison.stiffness_ratio == pytest.approx(1, abs=0.01)
    assert comparison.plastic_load == pytest.approx(0.6 * LIMIT, rel=0.005)


def test_a_depth_outside_the_section_says_so():
    comparison = compare_curves("", run(), log(strain=4))
    assert not comparison.gauges[0].depth.inside
    assert "outside the section" in comparison.findings[-1]


@pytest.mark.parametrize(
    ("curves", "measurement", "warning"),
    [
        (run(end=20), log(), "The run ends at 20 mm"),
        (run(step=10), log(), "raise load.steps"),
        (run(), replace(log(), deflection=None), "Without a deflection"),
        (run(), log(stiffness=0.25, strength=0.25), "--force-scale"),
        (run(name="flange"), log(), "no gauge for the readings of 'web'"),
    ],
)
def test_what_cannot_be_compared_is_said(curves, measurement, warning):
    comparison = compare_curves("", curves, measurement)
    assert warning in " ".join(comparison.warnings)
    json.dumps(comparison.summary(), allow_nan=False)


READING = st.integers(-4, 9).map(float)


def test_any_log_gives_figures_or_an_error():
    attempts = Attempts()

    @settings(max_examples=150)
    @given(
        readings=st.lists(st.tuples(READING, *[READING | st.just(np.nan)] * 2), min_size=1, max_size=8),
        repeats=st.sampled_from([1, 20]),
        steps=st.sampled_from([(40, 1), (1, 1), (10, 10)]),
        corrections=st.builds(Corrections, st.booleans(), st.booleans(), st.booleans()),
    )
    def check(readings, repeats, steps, corrections):
        force, deflection, strain = np.repeat(readings, repeats, axis=0).T * [[1e4], [1.0], [1e-4]]
        measurement = Measurement(
            "log", force, deflection, (GaugeReadings("web", "web", strain),), corrections=corrections
        )
        if comparison := attempts.result_of(compare_curves, "", run("web", *steps), measurement):
            json.dumps(comparison.summary(), allow_nan=False)
            assert "nan" not in " ".join(comparison.findings)

    check()
    assert attempts.results >= 50


def test_names_stay_text(tmp_path):
    name = "=SUM(A1) <script>$\\frac{/$\n"
    page = write_comparison(
        compare_curves(name, run(name), replace(log(name=name), label=name)), tmp_path, Units()
    )
    assert "<script>" not in page.read_text(encoding="utf-8")
    assert "\"'=SUM" in (tmp_path / "comparison.csv").read_text(encoding="utf-8")


def test_a_saved_measurement_comes_back(tmp_path):
    gappy = Measurement(
        "log", np.array([1.0, 2.0]), None, (GaugeReadings("web", "DMS", np.array([np.nan, 1e-3])),)
    )
    save_measurement(replace(gappy, corrections=Corrections(tare=True)), tmp_path)
    loaded = load_measurement(tmp_path)
    np.testing.assert_array_equal(loaded.channels[0].strain, [np.nan, 1e-3])
    assert (loaded.deflection, loaded.corrections.tare) == (None, True)
