"""Running a case: the folder, what survives an early end, and the figures of the summary."""

import csv
import errno
import json
import pickle
import shutil
import subprocess
import sys
import tracemalloc
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from meshes import InputError
from postprocess import load_result
from studies import load_case, run
from studies.case.reading.source import EXAMPLES
from studies.runs.memory import under_cgroups
from studies.runs.runner import run_case

COARSE = {"mesh.refine": 0.5, "load.travel": 16, "load.steps": 8}
BEAM_THEORY = {"analysis.models": ["fibre", "hand"], "load.steps": 10}


def heb100(base, **more):
    return load_case("heb100", base | {key.replace("__", "."): value for key, value in more.items()})


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def stop_at(step, error):
    def progress(label, done, total):
        if done == step:
            raise error

    return progress


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(heb100(COARSE), tmp_path_factory.mktemp("run") / "heb100", report=False).folder


def test_the_folder_has_the_promised_tables(folder):
    curve, gauges = rows(folder / "curve.csv"), rows(folder / "gauges.csv")
    assert list(curve[0]) == ["step", "travel_mm", "force_kN", "deflection_mm", "load_factor"]
    assert [float(row["travel_mm"]) for row in curve] == pytest.approx(np.arange(2, 17, 2))
    assert float(curve[0]["force_kN"]) == pytest.approx(29.70, rel=0.01)  # CalculiX at 2 mm
    assert len(gauges) == 8 * 3 * 3
    first = {row["model"]: row for row in gauges if (row["step"], row["gauge"]) == ("1", "flange")}
    for row in first.values():  # σ = F·L/4W, with W = 89.9 cm³ from the profile tables
        stress = float(row["force_kN"]) * 350 / 89.9
        assert float(row["normal_stress_MPa"]) == pytest.approx(stress, rel=0.05)
        assert float(row["strain_um_per_m"]) == pytest.approx(stress / 0.21, rel=0.05)
    assert set(first) == {"solid", "fibre", "hand"}
    listed = [entry.get("file") for entry in ElementTree.parse(folder / "fields.pvd").iter("DataSet")]
    assert [folder / name for name in listed] == list(load_result(folder).field_files.values())
    assert len(listed) == 8


def test_the_summary(folder):
    summary = summary_in(folder)
    assert (summary["format"], summary["status"], summary["complete"]) == (3, "complete", True)
    assert {"plastibeam", "numpy", "scikit-fem", "gmsh"} <= set(summary["versions"])
    assert {"meshing", "solving"} <= set(summary["timings_s"])
    solid, fibre = summary["models"]["solid"], summary["models"]["fibre"]
    assert fibre["first_yield_load_kN"] == pytest.approx(61.65, rel=1e-3)  # 4·Wel·fy/L
    assert solid["first_yield_load_kN"] == pytest.approx(61.65, rel=0.03)
    assert solid["plastic_load_kN"] == pytest.approx(75.8, rel=0.01)  # Mpl over half the arm to the rim
    assert solid["ratio_to_hand"]["plastic_load"] == pytest.approx(700 / 660, rel=0.01)
    assert summary["failure"]["mode"] == "plastic hinge"
    assert summary["comparison"]["stiffness_ratio"] == pytest.approx(1, abs=0.05)
    assert summary["warning_codes"] == ["gauge-error"]  # on so coarse a mesh
    assert load_result(folder).summary == summary


def test_the_resolved_case_gives_the_same_run_wherever_the_folder_goes(folder, tmp_path):
    moved = shutil.copytree(folder, tmp_path / "moved")
    first, again = load_result(moved), run(moved / "case.toml")
    assert again.folder is None
    assert again.curve.force == pytest.approx(first.curve.force, rel=1e-8)
    assert again.gauge("web").strain == pytest.approx(first.gauge("web").strain, rel=1e-6)
    assert list(again.measurement.force) == list(first.measurement.force)
    assert pickle.loads(pickle.dumps(again)).summary["models"] == again.summary["models"]


def test_shear_governs_a_short_span():
    result = run_case(heb100(COARSE, beam__span=500, load__travel=4))
    assert result.failure.mode == "shear yielding"
    assert result.warnings[0].startswith("The hand value is unsafe: shear yielding.")


def test_strain_past_the_law_and_past_small_strain_is_warned_of():
    short_law = {"material.eps_sh": 0.01, "material.eps_u": 0.02, "material.fu": 245}
    warnings = " ".join(run_case(heb100(COARSE | short_law, load__travel=50, load__steps=5)).warnings)
    assert "solid's strain passes the end of the law at 2 %" in warnings
    assert warnings.count("passes the end of the law at 2 %") == 2  # the fibre model says so as well
    assert "set analysis.large_deformation = true" in warnings


def test_a_force_above_the_limit_load_keeps_the_steps_and_the_load_reached(tmp_path):
    case = heb100(
        {
            "mesh.refine": 0.5,
            "material.law": "ideal",
            "load.force": 90e3,
            "load.steps": 3,
            "output.fields": "last",
        }
    )
    result = load_result(run_case(case, tmp_path).folder)
    assert (result.status, result.complete) == ("stopped", False)
    assert result.curve.force == pytest.approx([30e3, 60e3, 75.8e3], rel=0.01)
    assert "travel" in result.warnings[0]
    assert list(result.field_files) == [3]


def test_only_the_leading_model_decides_how_a_run_ends():
    result = run_case(heb100(BEAM_THEORY, load__force=75e3))  # above Fpl, within the hardening range
    assert result.complete
    assert (len(result.curves["fibre"]), len(result.curves["hand"])) == (10, 9)


@pytest.mark.parametrize("support", ["simple", "cantilever", "clamped", "continuous"])
@pytest.mark.parametrize("kind", ["three-point", "uniform"])
@pytest.mark.parametrize("span", [1000, 8000])
def test_the_default_travel_forms_the_mechanism(support, kind, span):
    tables = {"beam": {"span": span, "support": support}, "load": {"kind": kind}, "gauge": []}
    result = run_case(heb100(BEAM_THEORY | tables, material__law="ideal", output__cuts=[]))
    assert result.capacities["fibre"].plastic_load == pytest.approx(result.hand.F_pl, rel=0.02)


def test_ctrl_c_leaves_an_incomplete_result(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(heb100(COARSE), tmp_path, progress=stop_at(2, KeyboardInterrupt()))
    result = load_result(tmp_path)
    assert (summary_in(tmp_path)["status"], summary_in(tmp_path)["steps"]) == ("incomplete", 2)
    assert "interrupted" in result.warnings[0]
    assert list(result.field_files) == [1, 2]


def test_a_killed_run_can_be_opened_and_reported(tmp_path, cli):
    script = (
        "import os, sys, studies\n"
        f"case = studies.load_case('heb100', {COARSE!r})\n"
        "studies.run(case, sys.argv[1], progress=lambda label, done, total: done == 5 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert summary_in(tmp_path)["complete"] is False
    result = load_result(tmp_path)
    assert len(result.curve) == len(result.gauge("web").step) == len(result.over_depth(0).step) == 5
    assert list(result.field_files) == [1, 2, 3, 4, 5]
    for path in result.field_files.values():
        assert meshio.read(path).point_data["displacement"].any()
    assert cli("report", tmp_path, "--no-pictures").code == 0
    assert "incomplete" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert run(heb100(BEAM_THEORY), tmp_path, overwrite=True, report=False).complete  # its lock died with it


def test_a_folder_is_refused_to_others_until_its_run_has_ended(tmp_path, cli, monkeypatch):
    out, refusals = tmp_path / "out", []

    def intrude(*_):
        second = cli("run", "heb100", "--set", "analysis.models=hand", "--overwrite", "--out", out)
        study = cli("sweep", "heb100", "--vary", "beam.span=900", "--models", "hand", "--out", out)
        refusals.extend((each.code, "still running" in each.err) for each in (second, study))

    monkeypatch.setattr("postprocess.present.run.page.write_report", intrude)
    run(heb100(BEAM_THEORY, load__steps=1), out, progress=intrude)
    assert refusals == [(2, True)] * 6  # before the first step, after it, and during the report
    assert load_result(out).inputs.models == ("fibre", "hand")
    assert not list(out.glob(".*"))


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file size stands in for the full disk")
def test_a_full_disk_leaves_whole_steps(tmp_path):
    script = (
        "import resource, sys, studies.cli\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))\n"
        "sys.exit(studies.cli.main(['run', 'heb100', '--set=analysis.models=fibre', '--out', sys.argv[1]]))"
    )
    done = subprocess.run(
        [sys.executable, "-Bc", script, tmp_path], capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    assert "cuts.csv" in done.stderr and "steps so far" in done.stderr and "Traceback" not in done.stderr
    result = load_result(tmp_path)
    assert result.status == "incomplete"
    assert 0 < len(result.curve) == len(result.over_depth(0).step) < 40
    assert (tmp_path / "cuts.csv").read_text(encoding="utf-8").endswith("\n")


def test_a_field_file_that_cannot_be_written_ends_the_run(tmp_path, monkeypatch):
    def full(*arguments, **keywords):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(meshio.vtu, "write", full)
    with pytest.raises(OSError, match="No space"):
        run_case(heb100(COARSE, load__travel=2, load__steps=2), tmp_path)
    assert "No space left" in load_result(tmp_path).warnings[0]
    assert list((tmp_path / "fields").iterdir()) == []


def test_a_result_is_replaced_only_when_asked_and_only_its_own_files(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / "fields" / "mine.vtu").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="--overwrite"):
        run(heb100(BEAM_THEORY), copy)
    with pytest.raises(InputError, match="stiffeners"):  # found only when the solid is built
        section = {"shape": "rectangle", "b": 20, "h": 100}
        run(heb100(COARSE, section=section, beam__stiffeners="all"), copy, overwrite=True)
    assert summary_in(copy) == summary_in(folder)
    run(heb100(BEAM_THEORY, measurement=None), copy, overwrite=True, report=False)
    assert load_result(copy).models == ("fibre", "hand")
    assert load_result(copy).measurement is None
    assert [path.name for path in (copy / "fields").iterdir()] == ["mine.vtu"]


def test_a_folder_of_other_files_is_never_used(tmp_path):
    (tmp_path / "summary.json").write_text('{"mine": true}', encoding="utf-8")
    with pytest.raises(InputError, match="not a result"):
        run(heb100(BEAM_THEORY), tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["summary.json"]
    assert summary_in(tmp_path) == {"mine": True}


@pytest.mark.parametrize(
    "tables",
    [
        {"section": {"shape": "polygon", "points": [[0, 0], [90, 0], [45, 120]]}},
        {"material": {"points": [[0, 240], [0.1, 400]], "stress": "true", "strain": "plastic"}},
        {"material": {"law": "elastic"}},
        {"material": {"Rp02": 300, "n": 12, "hardening": "mixed"}},
        {"layer": [{"top": 0, "bottom": 10, "fy": 355, "fu": 490}]},
    ],
)
def test_the_folder_gives_back_the_inputs(tables, tmp_path):
    case = heb100(BEAM_THEORY | tables, gauge=None, measurement=None)
    written, result = run_case(case, tmp_path), load_result(tmp_path)
    assert result.record == written.record
    assert (result.inputs.shape, result.inputs.material) == (case.shape, case.material)
    assert load_case(tmp_path / "case.toml").resolved() == case.resolved()


def test_names_stay_text(tmp_path):
    names = ["=SUM(A1:A9)", 'a,"b"\nc', "../<script>$x$", "-1"]
    gauges = [{"name": name, "at": [0, 0, z]} for name, z in zip(names, (50, 25, -25, -50), strict=True)]
    run_case(heb100(BEAM_THEORY, gauge=gauges, measurement=None, title="a\n\"'''b"), tmp_path)
    result = load_result(tmp_path)
    assert {row["gauge"] for row in rows(tmp_path / "gauges.csv")} == {"'=SUM(A1:A9)", 'a,"b" c', *names[2:]}
    strains = np.array([result.gauge(name).strain[0] for name in names])
    assert strains / strains[0] == pytest.approx([1, 0.5, -0.5, -1])
    assert load_case(tmp_path / "case.toml").title == result.title == "a\n\"'''b"


def test_the_solid_keeps_no_steps_in_memory(tmp_path):
    held = {}

    def progress(label, done, total):
        if done == 5:
            tracemalloc.start()
        held[done] = tracemalloc.get_traced_memory()[0]

    try:
        run_case(
            heb100(COARSE, load__travel=2, load__steps=40, analysis__models="solid"),
            tmp_path,
            progress,
        )
    finally:
        tracemalloc.stop()
    assert held[40] - held[10] < 500_000  # a single step holds about 150 kB


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_model_too_large_for_the_memory_cap_is_refused(tmp_path):
    script = (
        "import resource, sys, studies.cli\n"
        "resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))\n"
        "sys.exit(studies.cli.main(['run', 'heb100', '--set=mesh.refine=4', '--out', sys.argv[1]]))"
    )
    out = tmp_path / "large"
    done = subprocess.run([sys.executable, "-c", script, out], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "unknowns" in done.stderr and "lower mesh.refine" in done.stderr
    assert not out.exists()


def test_the_limit_of_a_control_group_counts(tmp_path):
    (tmp_path / "cgroup").write_text("0::/job/step\n", encoding="utf-8")
    for level, limit in (("job", "1000"), ("job/step", "max")):
        (tmp_path / level).mkdir()
        files = {"memory.max": limit, "memory.current": "700", "memory.stat": "anon 500\ninactive_file 200\n"}
        for name, text in files.items():
            (tmp_path / level / name).write_text(text, encoding="utf-8")
    assert list(under_cgroups(tmp_path / "cgroup", tmp_path)) == [1000 - 700 + 200]


def test_the_study_script(tmp_path, capsys):
    from studies.heb100 import study

    study(tmp_path, refine=0.5, pictures=False)
    assert "Fel 61.65 kN" in capsys.readouterr().out
    for law, force in (("trilinear", 77.97), ("ramberg-osgood", 99.0083)):  # CalculiX at 40 mm
        assert load_result(tmp_path / law).curve.force[-1] == pytest.approx(force * 1e3, rel=0.02)
        assert (tmp_path / law / "report.html").is_file()


def test_a_new_result_takes_the_old_comparisons_away(tmp_path, cli):
    fibre = ("run", "heb100", "--set", "analysis.models=fibre", "--no-report", "--out", tmp_path)
    assert cli(*fibre).code == 0
    for _ in range(2):
        assert cli("compare", tmp_path, EXAMPLES / "heb100_measured.csv").code == 0
    notes = tmp_path / "compare" / "heb100_measured-2" / "notes.txt"
    notes.write_text("mine", encoding="utf-8")
    assert cli(*fibre, "--overwrite").code == 0
    assert set((tmp_path / "compare").rglob("*")) == {notes.parent, notes}


def test_the_hand_curve_stops_short_of_the_plastic_load():
    changes = {"analysis.models": ["fibre", "hand"], "load.force": "80 kN", "load.steps": 8}
    result = run(load_case("heb100", changes))
    assert result.curves["hand"].force[-1] == pytest.approx(70e3)  # F_pl = 4·Wpl·fy/L = 71.45 kN
    assert any("no more than F_pl = 71.4" in note for note in result.record.notes)


def test_advice_on_a_cases_measurement_names_its_keys(tmp_path, cli):
    log = tmp_path / "quarter.csv"
    log.write_text("force_kN,deflection_mm,flange_um_per_m\n0,0,0\n2,1,-100\n4,2,-200\n", encoding="utf-8")
    changes = {"analysis.models": "fibre", "measurement": {"file": str(log)}}
    advice = " ".join(run(load_case("heb100", changes), tmp_path / "run", report=False).comparison.warnings)
    assert "measurement.force_scale" in advice and "measurement.keep_signs" in advice and "--" not in advice
    assert load_result(tmp_path / "run").measurement.in_case
    advice = cli("compare", tmp_path / "run", log, "--json").err
    assert "--force-scale" in advice and "--keep-signs" in advice


def test_long_steps_of_force_place_the_plastic_load_of_every_model():
    """75 kN is short of the solid's plastic load and beyond the fibre model's."""
    result = run(load_case("heb100", {"mesh.refine": 0.5, "load.force": "75 kN", "load.steps": 3}))
    assert result.capacities["solid"].plastic_load is None
    by_travel = run(load_case("heb100", {"analysis.models": "fibre"})).capacities["fibre"]
    assert result.capacities["fibre"].plastic_load == pytest.approx(by_travel.plastic_load, rel=5e-3)
