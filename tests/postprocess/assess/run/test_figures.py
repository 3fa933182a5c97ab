"""Reading a stored result, and the figures drawn from curves whose answers are known.

tests/data/format_1 was written by version 0.1.0. It must open for good: never write it anew.
"""

import json
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from fem.presets import Load, expand
from fem.problem import LoadPath
from meshes import InputError, profile
from postprocess import load_result
from postprocess.assess.capacity import capacity
from postprocess.assess.run.assessment import assess
from postprocess.assess.run.failure import failure
from postprocess.assess.run.gain import gain, hinge_moment
from postprocess.store.record import BucklingLoad
from postprocess.store.run import StoredRun
from postprocess.store.tables import Curve
from studies import load_case, run

STORED = Path(__file__).parents[3] / "data" / "format_1"


@pytest.fixture(scope="module")
def stored():
    return load_result(STORED)


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(STORED, tmp_path / "copy")


def test_a_folder_of_format_1_opens(stored):
    assert stored.complete
    assert stored.inputs.shape == profile("HEB100")
    assert stored.inputs.material.stress(0.2) == pytest.approx(360)
    assert stored.hand.M_pl == pytest.approx(25.01e6, rel=1e-3)
    assert stored.curve.travel.tolist() == [3, 6]
    assert stored.curve.force == pytest.approx([44.5e3, 75.1e3], rel=0.02)  # CalculiX
    assert stored.gauge("flange", "hand").normal_stress[0] == pytest.approx(44.66 * 350 / 89.9, rel=0.01)
    assert np.isnan(stored.gauge("flange", "hand").strain[1])
    assert stored.over_depth(0, "fibre").stress[0, [0, -1]] == pytest.approx([-174, 174], rel=0.01)
    assert pytest.approx(350 * stored.curve.force, rel=0.06) == stored.cut_forces[0].M
    assert stored.comparison.stiffness_ratio == pytest.approx(1, abs=0.05)


def test_a_folder_of_format_1_keeps_its_figures(stored):
    written = json.loads((STORED / "summary.json").read_text(encoding="utf-8"))
    assert stored.failure.mode == written["failure"]["mode"]
    for model, figures in written["models"].items():
        loads = {name: value for name, value in figures.items() if name.endswith("_kN")}
        assert {name: stored.summary["models"][model][name] for name in loads} == pytest.approx(loads)


def test_a_step_that_was_cut_off_is_left_out_of_every_table(copy):
    table = copy / "models.csv"
    table.write_bytes(table.read_bytes()[:-20])
    result = load_result(copy)
    assert len(result.curve) == len(result.gauge("flange").step) == len(result.over_depth(0).step) == 1
    assert len(result.curves["fibre"]) == 2


def test_a_newer_or_changed_folder_is_refused_clearly(copy):
    table = copy / "gauges.csv"
    table.write_text(table.read_text(encoding="utf-8").replace(",", ";"), encoding="utf-8")
    with pytest.raises(InputError, match=r"gauges\.csv is no longer as the run wrote it"):
        load_result(copy).gauge("flange")
    summary = json.loads((copy / "summary.json").read_text(encoding="utf-8"))
    for change, words in (({"format": 99}, "upgrade"), ({"record": {"inputs": 1}}, "has been changed")):
        (copy / "summary.json").write_text(json.dumps(summary | change), encoding="utf-8")
        with pytest.raises(InputError, match=words):
            load_result(copy)


def drawn(stored, corners, steps=200, **columns):
    """A solid's curve through (travel, force) corners that first yields at 3 mm, and its inputs."""
    travel = np.linspace(0, corners[-1][0], steps + 1)[1:]
    known = {
        "step": np.arange(1, steps + 1),
        "travel": travel,
        "deflection": travel,
        "force": np.interp(travel, *np.array([(0, 0), *corners]).T),
        "strain": travel / 3 * 240 / 210_000,
        "rotation": travel / 700,
        "stable": np.ones(steps, dtype=bool),
    }
    curve = Curve(**{part.name: np.zeros(steps) for part in fields(Curve)} | known | columns)
    inputs = replace(stored.inputs, path=LoadPath("travel", (travel[-1],), steps), strain_limit=0.008)
    return curve, inputs, capacity("solid", curve, inputs, stored.hand)


def test_loads_of_a_bilinear_curve(stored):
    # F = 20·w up to 4 mm and 76 + w beyond (kN); the line F = 20·w/3 meets that at w = 228/17.
    _, _, loads = drawn(stored, [(4, 80e3), (24, 100e3)], steps=24)
    assert loads.first_yield_load == pytest.approx(60e3)
    assert loads.plastic_load == pytest.approx(1e3 * (76 + 228 / 17))
    assert loads.load_at_deflection_limit == pytest.approx(90e3)  # at L/100 = 14 mm
    assert loads.load_at_strain_limit == pytest.approx(97e3)  # at 21 mm
    assert loads.peak_load == 100e3


def test_a_peak_between_two_steps_counts(stored):
    curve, inputs, loads = drawn(
        stored, [(3, 50e3), (6, 50e3)], steps=2, largest_force=np.array([50e3, 55e3])
    )
    assert loads.peak_load == 55e3
    assert failure(curve, loads, inputs, stored.hand).peak_passed


def test_without_increments_no_load_is_read_from_a_single_long_step(stored):
    _, _, loads = drawn(stored, [(4, 80e3), (24, 100e3)], steps=1)
    assert (loads.first_yield_load, loads.plastic_load, loads.load_at_deflection_limit) == (None, None, None)


@pytest.mark.parametrize(
    ("sway", "distortion", "mode"),
    [(30, 2, "lateral-torsional buckling"), (1, 12, "local buckling"), (0, 0.5, "falling load")],
)
def test_a_falling_curve(stored, sway, distortion, mode):
    corners = [(4, 80e3), (16, 80e3), (30, 90e3), (50, 70e3)]
    curve, inputs, loads = drawn(
        stored, corners, sway=np.full(200, sway), distortion=np.full(200, distortion)
    )
    found = failure(curve, loads, inputs, stored.hand)
    assert (found.mode, found.peak_passed, found.rotation_capacity_is_lower_bound) == (mode, True, False)
    # F_pl is passed again at 50 − (F_pl − 70 kN)/(1 kN/mm) of travel, and θpl is M_pl·L/4EI.
    ultimate = (120 - stored.hand.F_pl / 1e3) / 700
    assert found.rotation_capacity == pytest.approx(ultimate / (25.01e6 * 350 / 945e9) - 1, rel=3e-3)
    assert (loads.peak_load, loads.deflection_at_peak) == (90e3, 30)


def test_the_rotation_capacity_hangs_on_neither_the_peak_nor_the_first_step(stored):
    found = []
    for peak, steps in [(76e3, 200), (90e3, 200), (90e3, 5)]:
        curve, inputs, loads = drawn(stored, [(4, peak), (10, peak), (20, 75e3), (50, 60e3)], steps)
        found.append(failure(curve, loads, inputs, stored.hand).rotation_capacity)
    assert found == pytest.approx([found[0]] * 3)


def test_the_buckle_that_starts_the_fall_names_the_mode(stored):
    travel = np.linspace(0, 50, 201)[1:]
    late_sway = {"distortion": travel / 5, "sway": 4 * (travel - 35).clip(0)}
    curve, inputs, loads = drawn(stored, [(4, 80e3), (30, 90e3), (50, 70e3)], **late_sway)
    assert curve.sway[-1] > 2 * curve.distortion[-1]
    assert failure(curve, loads, inputs, stored.hand).mode == "local buckling"


def test_a_hinge_that_sways_under_a_level_force_says_so(stored):
    curve, inputs, loads = drawn(stored, [(4, 72e3), (24, 72e3)], sway=np.linspace(0, 19, 200))
    assert "though the beam has swayed by 19.0 mm" in failure(curve, loads, inputs, stored.hand).description


def test_the_moment_may_fall_under_a_rising_force(stored):
    curve, inputs, loads = drawn(stored, [(4, 80e3), (50, 90e3)], distortion=np.full(200, 5.0))
    inputs = replace(inputs, options=replace(inputs.options, large_deformation=True), strain_limit=0.2)
    moment = stored.hand.M_pl * np.interp(curve.travel, [0, 4, 20, 50], [0, 1, 1.1, 0.95])
    found = failure(curve, loads, inputs, stored.hand, moment)
    assert (found.mode, found.peak_passed) == ("local buckling", False)
    assert found.rotation_capacity == pytest.approx(40 / 700 / (25.01e6 * 350 / 945e9) - 1, rel=3e-3)
    reached = gain(moment, curve, inputs, stored.hand)
    assert (reached.ratio, reached.deflection, reached.peak_passed) == (pytest.approx(1.1), 20, True)
    # The thesis finds 35.11/24.75 for this profile without its fillets.
    assert reached.share == pytest.approx(0.1 / (35.11 / 24.75 - 1), rel=0.01)
    # Up to 3 % of strain this steel does not harden, so there is no gain to have a share of.
    assert gain(moment, curve, replace(inputs, strain_limit=0.02), stored.hand).share is None


@pytest.mark.parametrize("load", [Load(position=-300), Load("four-point", spacing=500), Load("uniform")])
def test_the_rotation_capacity_counts_from_the_elastic_end_rotation(stored, load):
    # The end rotation is the integral of the curvature times the moment line of a unit end moment.
    x = np.linspace(0, 1400, 14001)
    at = np.array(load.positions(stored.inputs.beam) or x[::10] - 700)[:, None] + 700
    line = np.minimum(x * (1400 - at), at * (1400 - x)).sum(axis=0)
    end = np.trapezoid(line / line.max() * (1 - x / 1400), x) * 25.01e6 / 945e9
    for times, expected in [(1, 0), (4, 3)]:
        curve, inputs, loads = drawn(stored, [(4, 80e3)], steps=1, rotation=np.array([times * end]))
        hand = replace(stored.hand, F_pl=25.01e6 * 1400 * len(at) / line.max())
        moment = np.array([25.02e6])
        found = failure(curve, loads, replace(inputs, problem=expand(inputs.beam, load)), hand, moment)
        assert found.rotation_capacity == pytest.approx(expected, abs=0.01)


def test_in_format_1_only_a_cut_at_the_hinge_gives_its_moment(stored):
    curve, cuts, inputs = stored.curve, stored.cut_forces, stored.inputs
    assert hinge_moment(curve, cuts, inputs) == pytest.approx(cuts[0].M, rel=0.01)
    assert hinge_moment(curve, {x: cut for x, cut in cuts.items() if x}, inputs) is None
    clamped = expand(replace(inputs.beam, support="clamped"), inputs.load)
    assert hinge_moment(curve, cuts, replace(inputs, problem=clamped)) is None


def test_format_1_is_screened_on_opening(stored):
    assert stored.record.screening == run(load_case("heb100", {"analysis.models": "hand"})).record.screening


def test_warnings_of_an_unsound_run(copy):
    record = replace(load_result(copy).record, buckling=(BucklingLoad(45e3, "local"),), mesh_error=0.03)
    table = copy / "cut_forces.csv"
    header, *rows = (line.split(",") for line in table.read_text(encoding="utf-8").splitlines())
    rows = [[*row[:4], str(0.9 * float(row[7])), *row[5:]] for row in rows]
    table.write_text("".join(",".join(row) + "\n" for row in [header, *rows]), encoding="utf-8")
    assessment = assess(replace(StoredRun.open(copy), record=record))
    said = {warning.code: str(warning.headline) for warning in reversed(assessment.warnings)}
    assert (assessment.warnings[0].code, assessment.verdict.word) == ("elastic-buckling", "unsafe")
    assert "buckling load is 45.00 kN" in said["elastic-buckling"]
    assert "off by 3.0 %" in said["mesh-error"]
    assert "miss statics by 10 %" in said["statics"]
