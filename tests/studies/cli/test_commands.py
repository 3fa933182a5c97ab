"""The command's shell, and `run`, `report` and `init`."""

import os
import subprocess
import sys
from importlib import import_module, metadata

import pytest

FIBRE = ("--set", "analysis.models=fibre,hand", "--set", "load.steps=10", "--no-report")


def in_new_process(code, *words, **environment):
    script = f"import sys\n{code}\nimport studies.cli\nexit_code = studies.cli.main()\n"
    script += "print(*sorted(sys.modules))\nsys.exit(exit_code)"
    command = [sys.executable, "-c", script, *words]
    return subprocess.run(
        command, capture_output=True, encoding="latin-1", env=os.environ | environment, check=False
    )


def test_help_loads_nothing_heavy():
    done = in_new_process("", "--help")
    assert done.returncode == 0
    assert "Usage: plastibeam" in done.stdout
    assert {"numpy", "pydantic", "gmsh", "matplotlib", "rich.console"}.isdisjoint(done.stdout.split())


@pytest.mark.parametrize("words", [("run",), ("export", "heb100")])
def test_what_is_required_is_asked_for(cli, words):
    outcome = cli(*words)
    assert outcome.code == 2
    assert "Error: Missing" in outcome.err


def test_version(cli):
    assert cli("--version").out == f"plastibeam {metadata.version('plastibeam')}\n"


@pytest.mark.parametrize("package", ["meshes", "fem", "postprocess", "studies"])
def test_public_names_are_there_and_none_is_hidden_by_a_module(package):
    module = import_module(package)
    assert dir(module) == sorted(module.__all__)
    assert all(callable(getattr(module, name)) for name in module.__all__)


def test_without_gmsh_run_says_so_and_writes_nothing(tmp_path):
    done = in_new_process("sys.modules['gmsh'] = None", "run", "heb100", "--out", tmp_path / "out")
    assert done.returncode == 1
    assert "gmsh, which meshes the solid, cannot be loaded" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_legacy_console_and_markup_in_names_do_no_harm(tmp_path):
    title = "[bold]σ[/red] \x1b[2J梁"
    settings = ("--set", f"title={title}", "--set", "gauge.[/b].at=top")
    done = in_new_process(
        "", "run", "heb100", *FIBRE, *settings, "--out", tmp_path, PYTHONIOENCODING="cp1252"
    )
    assert done.returncode == 0
    assert done.stdout.startswith("[bold]?[/red] [2J?\n")
    assert "\n[/b] " in done.stdout
    assert {"pint", "skfem", "matplotlib", "gmsh", "pyvista"}.isdisjoint(done.stdout.split())


def test_only_debug_shows_a_traceback(cli):
    plain = cli("run", "heb100", "--set", "material.E=210")
    assert (plain.code, plain.out) == (2, "")
    assert plain.err.startswith("Error: heb100 with material.E = 210: ")
    debug = cli("run", "heb100", "--debug", "--set", "material.E=210")
    assert debug.code == 2
    assert "Traceback" in debug.err


def test_an_unexpected_error_points_to_debug(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("studies.runs.runner.run_case", lambda *arguments: 1 / 0)
    outcome = cli("run", "heb100", "--out", tmp_path)
    assert outcome.code == 1
    assert "--debug" in outcome.err
    assert "Traceback" not in outcome.err


def test_the_default_folder_is_a_new_one_each_time(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [cli("run", "heb100", *FIBRE, *more).code for more in ((), (), ("--overwrite",))] == [0, 0, 0]
    assert sorted(path.name for path in (tmp_path / "results").iterdir()) == ["heb100", "heb100-2"]
    assert cli("run", "heb100", *FIBRE, "--out", "results/heb100").code == 2


def test_a_stopped_run_exits_with_3_and_warns_once(cli, tmp_path):
    settings = ("--set", "material.law=ideal", "--set", "load.force=90 kN", "--set", "load.spacing=300")
    outcome = cli("run", "heb100", *FIBRE, *settings, "--out", tmp_path)
    assert outcome.code == 3
    assert "Stopped: The fibre model reached 63 kN" in outcome.err
    assert outcome.err.count("load.spacing has no effect") == 1
    assert "7 of 10 steps" in outcome.out


def test_ctrl_c_exits_with_3(cli, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("studies.runs.models.BeamGauges.read", interrupt)
    outcome = cli("run", "heb100", *FIBRE, "--out", tmp_path)
    assert outcome.code == 3
    assert "plastibeam report" in outcome.err
    assert cli("report", tmp_path).code == 0


def test_init_keeps_an_existing_file(cli, tmp_path):
    file = tmp_path / "beam.toml"
    file.write_text("mine", encoding="utf-8")
    assert cli("init", file).code == 2
    assert file.read_text(encoding="utf-8") == "mine"
    assert cli("init", file, "--overwrite").code == 0
    assert "[section]" in file.read_text(encoding="utf-8")


def test_report_needs_a_result_folder(cli, tmp_path):
    outcome = cli("report", tmp_path)
    assert outcome.code == 2
    assert "summary.json" in outcome.err
