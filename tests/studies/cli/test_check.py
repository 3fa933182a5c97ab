"""`plastibeam check`: what it says before a run is what the run finds."""

import re
import sys
from pathlib import Path

import pytest

from fem.solid.solver.newton import Newton
from studies import load_case, run
from studies.runs.duration import Machine, expected_seconds
from studies.runs.solid import solid_model

COARSE = ("--set", "mesh.refine=0.5")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def settings(changes):
    return [f"--set={key}={value}" for key, value in changes.items()]


def test_it_shows_the_hand_values_and_the_mesh_and_writes_only_its_page(cli, tmp_path):
    outcome = cli("check", "heb100", *COARSE, "--set", "title=<script>x</script>")
    model = solid_model(load_case("heb100", {"mesh.refine": 0.5}))
    assert outcome.code == 0
    assert "Fel = 61.65 kN" in outcome.out  # 4·Wel·fy/L
    assert f"{model.elements} elements and {model.unknowns:,} unknowns for a quarter" in outcome.out
    assert re.search(r"Expected time: \d+ to \d+ s.*\nExpected memory: up to about 0\.\d GB", outcome.out)
    assert [path.name for path in tmp_path.iterdir()] == ["heb100.check.html"]
    page = Path("heb100.check.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2
    assert "<script" not in page and "&lt;script&gt;x" in page


def test_nothing_is_solved_even_for_modes_and_signs(cli, monkeypatch):
    monkeypatch.delattr(Newton, "solve")
    large = ("check", "heb100", *COARSE, "--no-report", "--set", "analysis.large_deformation=true")
    assert "if the buckling modes prove symmetric" in cli(*large, "--set", "imperfection.modes=[1]").out
    channel = {"section.profile": "UPN100", "beam.free_to_twist": "true", "imperfection.auto": "true"}
    assert cli(*large, *settings(channel | {"gauge": "[]", "load.device": "strip"})).code == 0


def test_it_warns_of_what_the_run_will_warn_of(cli):
    slender = {"section.profile": "IPE200", "beam.span": 6000, "analysis.models": "fibre", "gauge": []}
    warnings = run(load_case("heb100", slender)).assessment.warnings
    (buckling,) = (found for found in warnings if found.code == "lateral-torsional-buckling")
    assert f"Warning: {buckling.headline}" in cli("check", "heb100", *settings(slender), "--no-report").err


@pytest.mark.parametrize(
    "changes",
    [
        {"material.fy": -1},
        {"section": '{shape="rectangle",b=20,h=100}', "gauge": "[]", "beam.stiffeners": "all"},
        {"section": '{shape="polygon",points=[[0,90],[90,90],[45,0]]}', "gauge": "[]"},
    ],
    ids=["case", "plan", "model"],
)
def test_it_refuses_what_a_run_refuses(cli, tmp_path, changes):
    checked, ran = (cli(command, "heb100", *COARSE, *settings(changes)) for command in ("check", "run"))
    assert (checked.code, checked.err.partition("Error:")[2]) == (2, ran.err.partition("Error:")[2])
    assert list(tmp_path.iterdir()) == []


def test_without_gmsh_it_shows_the_rest(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    outcome = cli("check", "heb100")
    assert outcome.code == 0
    assert "Fpl = 71.4" in outcome.out and "Expected time" not in outcome.out
    assert "A run would not start" in outcome.err and "gmsh" in outcome.err
    assert Path("heb100.check.html").read_text(encoding="utf-8").count("<img") == 1


def test_a_mesh_too_large_for_the_memory_is_not_made(cli, monkeypatch):
    monkeypatch.setattr("studies.runs.memory.available_memory", lambda: 10**9)
    outcome = cli("check", "heb100", "--set", "mesh.refine=6", "--no-report")
    assert "lower mesh.refine" in outcome.err and "Mesh:" not in outcome.out


def test_it_replaces_its_own_page_and_no_other(cli):
    words = ("check", "heb100", "--set", "analysis.models=hand", "--out")
    assert [cli(*words, "pages/beam.html").code for _ in range(2)] == [0, 0]
    Path("mine.html").write_text("mine", encoding="utf-8")
    assert [cli(*words, name).code for name in ("mine.html", "case.toml")] == [2, 2]
    assert Path("mine.html").read_text(encoding="utf-8") == "mine"


MACHINE = Machine(slowness=1.0, rate=1e11, threads=1)


def estimate(changes, machine=MACHINE):
    case = load_case("heb100", {"mesh.refine": 0.5} | changes)
    return expected_seconds(case, solid_model(case), machine)


def test_the_time_grows_with_the_work_and_falls_with_the_machine():
    low, high = estimate({})
    for more in ("mesh.refine", 1), ("load.steps", 400), ("analysis.large_deformation", True):
        assert estimate(dict([more]))[1] > 1.3 * high
    assert estimate({"load.travel": 2})[1] < high  # it stays elastic
    assert estimate({}, Machine(0.5, 2e11, 1)) == pytest.approx((low / 2, high / 2))
    shared = estimate({}, Machine(1.0, 1e11, 8))
    assert shared[0] < low and shared[1] == pytest.approx(high)
