"""The mesh follows the gauges, and each reading states its error."""

import csv
import tomllib
from pathlib import Path

import numpy as np
import pytest

from postprocess import load_result
from studies import load_case, run
from studies.runs import adaptation
from studies.runs.solid import solid_model
from tests.benchmarks.gauge_sample import errors, readings

TESTS = Path(__file__).parents[2]
BAR = {
    "section": {"shape": "rectangle", "b": 10, "h": 40},
    "material": {"grade": "S355"},
    "beam": {"span": 500},
    "load": {"device": "strip", "strip_width": 10, "travel": 16, "steps": 4},
    "gauge": [
        {"name": "front", "at": "underside", "x": 45},
        {"name": "elastic", "at": "underside", "x": 170},
    ],
    "analysis": {"models": "solid"},
    "mesh": {"refine": 0.5},
}


def bar(out=None, on_step=None, **mesh):
    case = load_case(BAR, {f"mesh.{key}": value for key, value in mesh.items()})
    return run(case, out, report=False, on_step=on_step)


def said(result, code):
    summary = result.summary
    return [
        text for text, its in zip(summary["warnings"], summary["warning_codes"], strict=True) if its == code
    ]


def worst(result):
    history, material = result.gauge("front"), result.inputs.material
    return (history.strain_error / np.maximum(np.abs(history.strain), material.fy / material.E)).max()


@pytest.fixture(scope="module")
def coarse():
    return bar()


def test_38_gauges_on_an_hea_140_against_a_fine_mesh():
    case = load_case(TESTS / "benchmarks/cases/many_gauges.toml", {"analysis.models": "solid"})
    fine = np.loadtxt(TESTS / "data/hea140_gauges.csv", delimiter=",", skiprows=1)[:, 5:] * (1e-6, 1, 1)
    fine = np.pad(fine.reshape(38, 10, 3).swapaxes(0, 1), ((0, 0), (0, 0), (0, 2)))
    true, stated = errors(readings(run(case)), fine, case.material)
    assert (true[:, 0] <= 0.05).mean() >= 0.95 and true[:, 0].max() <= 0.15 and true[:, 1].max() <= 0.05
    assert ((stated >= true).mean(axis=0) >= 0.9).all()
    assert (np.median(stated / np.maximum(true, 1e-9), axis=0) <= 5).all()


def test_a_reading_past_the_tolerance_is_named_and_no_other(coarse):
    (text,) = said(coarse, "gauge-error")
    assert worst(coarse) > 0.05 and f'"front" (up to {100 * worst(coarse):.1f} %)' in text
    assert '"elastic"' not in text and "mesh.tolerance" in text


def test_a_tolerance_refines_until_it_is_met_and_leaves_one_whole_result(tmp_path, coarse):
    bar(tmp_path)
    (tmp_path / ".partial-mesh-killed/fields").mkdir(parents=True)
    result = run(load_case(BAR, {"mesh.tolerance": 0.04}), tmp_path, overwrite=True, report=False)
    assert worst(result) <= 0.04 and not said(result, "gauge-error")
    assert result.record.mesh.elements > 2 * coarse.record.mesh.elements
    stored = load_result(tmp_path)
    assert stored.curve.step.tolist() == [1, 2, 3, 4] and stored.curve.force == pytest.approx(
        result.curve.force
    )
    assert {stored.mesh(step).n_cells for step in (1, 4)} == {4 * result.record.mesh.elements}
    assert not list(tmp_path.glob(".partial*"))
    gap = np.abs(coarse.gauge("front").strain - result.gauge("front").strain)
    assert (gap <= coarse.gauge("front").strain_error + result.gauge("front").strain_error).all()


def test_on_step_sees_the_last_mesh_alone(coarse, monkeypatch):
    monkeypatch.setattr(adaptation, "_MOST_REFINEMENTS", 1)
    seen = []
    result = bar(
        on_step=lambda step: seen.append((step.number, step.force, len(step.plastic_strain))), tolerance=0.04
    )
    elements = result.record.mesh.elements
    assert elements > coarse.record.mesh.elements
    assert seen == [(n, pytest.approx(force), elements) for n, force in enumerate(result.curve.force, 1)]


def test_without_memory_for_a_finer_mesh_it_says_so(coarse, monkeypatch):
    monkeypatch.setattr(adaptation, "available_memory", lambda: 0)
    result = bar(tolerance=0.04)
    assert result.record.mesh == coarse.record.mesh
    assert "could not be taken further" in said(result, "gauge-error")[0]


def test_an_interrupted_refinement_keeps_the_steps_of_the_mesh_before(tmp_path, coarse):
    labels = []

    def progress(label, done, total):
        labels.append(label)
        if "Refining the mesh" in labels and done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(load_case(BAR, {"mesh.tolerance": 0.04}), tmp_path, report=False, progress=progress)
    kept = load_result(tmp_path)
    assert kept.gauge("front").strain_error == pytest.approx(coarse.gauge("front").strain_error)
    assert kept.mesh().n_cells == 4 * coarse.record.mesh.elements and not list(tmp_path.glob(".partial*"))


def test_a_fixed_mesh_is_the_same_for_any_gauges(coarse):
    fixed = bar(adapt=False)
    unnamed = load_case({key: table for key, table in BAR.items() if key != "gauge"})
    assert run(unnamed).record.mesh == fixed.record.mesh != coarse.record.mesh
    assert "mesh.adapt = true" in said(fixed, "gauge-error")[0]
    assert load_case(tomllib.loads(unnamed.to_toml())).tables.mesh.adapt is False


def test_refine_halves_every_layer_and_the_rows_at_a_gauge():
    def across(model):
        nearest = np.linalg.norm(model.sections.centres - (45, 0, 20), axis=1).argmin()
        return np.ptp(model.nominal[model.grid.cells[nearest], 1:], axis=0)

    one, two = (solid_model(load_case(BAR, {"mesh.refine": refine})) for refine in (1, 2))
    assert two.sections.stations[::2] == pytest.approx(one.sections.stations)
    assert across(two) == pytest.approx(across(one) / 2)


def test_the_errors_stand_in_the_table_for_the_solid_alone(tmp_path):
    case = load_case(BAR, {"analysis.models": ["solid", "fibre"], "load.travel": [16, 12]})
    result = run(case, tmp_path, report=False)
    with (tmp_path / "gauges.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {(row["model"], bool(row["stress_error_MPa"])) for row in rows} == {
        ("solid", True),
        ("fibre", False),
    }
    stated = [
        float(r["strain_error_um_per_m"]) for r in rows if (r["model"], r["gauge"]) == ("solid", "front")
    ]
    assert len(stated) == 8 and stated == pytest.approx(1e6 * result.gauge("front").strain_error)


def test_under_a_given_force_the_meshes_are_compared_at_that_force():
    elastic = {"material": {"law": "elastic"}, "load": {"device": "strip", "force": 5e3, "steps": 2}}
    result = run(load_case(BAR | elastic))
    history = result.gauge("elastic")
    by_hand = history.force / 2 * (250 - 170) / (210e3 * 10 * 40**2 / 6)
    assert (np.abs(history.strain - by_hand) < history.strain_error).all()
    assert not said(result, "gauge-error")


def test_a_gauge_at_the_rim_of_a_tool_is_not_chased(coarse):
    rim = [{"name": "rim", "at": "top", "x": 5}]
    result = run(load_case(BAR | {"gauge": rim}, {"mesh.tolerance": 0.01}))
    assert '"rim"' in said(result, "gauge-singular")[0] and not said(result, "gauge-error")
    assert result.record.mesh.elements < 2 * coarse.record.mesh.elements


def test_a_gauge_on_one_side_does_not_cost_a_mode_its_symmetry():
    bowed = {"analysis.large_deformation": True, "imperfection.modes": [0.5], "beam.forks": True}
    assert solid_model(load_case(BAR, bowed)).symmetry == ("x = 0",)
