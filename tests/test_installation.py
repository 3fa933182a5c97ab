"""The four packages beside a user's own files, and on a machine that has no gmsh."""

import os
import platform
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from meshes.errors import SetupError
from meshes.meshing.gmsh_session import import_gmsh

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDED = {need.name: need for need in map(Requirement, PROJECT["dependencies"])}


def run_script(script, text):
    script.write_text(text, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)


@pytest.mark.parametrize(
    ("name", "imported"),
    [("meshes", "fem"), ("meshes", "studies"), ("fem", "postprocess"), ("postprocess", "studies")],
)
def test_a_script_that_hides_a_package_is_named_and_not_run_twice(tmp_path, name, imported):
    script = tmp_path / f"{name}.py"
    done = run_script(script, f"print('started')\nimport {imported}")
    assert done.stdout == "started\n"
    assert f'{script} hides the package "{name}" of plastibeam; give yours another name' in done.stderr


def test_a_package_of_the_users_is_named_too(tmp_path):
    (tmp_path / "fem").mkdir()
    (tmp_path / "fem" / "__init__.py").touch()
    assert 'hides the package "fem"' in run_script(tmp_path / "mine.py", "import studies").stderr


def test_a_name_that_hides_nothing_in_use_does_no_harm(tmp_path):
    (tmp_path / "meshes").mkdir()
    assert run_script(tmp_path / "studies.py", "import fem, meshes, postprocess").returncode == 0


def test_every_dependency_has_a_lower_bound_for_make_test_lowest():
    assert {tuple(bound.operator for bound in need.specifier) for need in NEEDED.values()} == {(">=",)}


@pytest.mark.parametrize(
    ("system", "machine", "has_a_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", False),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
    ],
)
def test_gmsh_is_asked_for_where_it_has_a_wheel(system, machine, has_a_wheel):
    assert (
        NEEDED["gmsh"].marker.evaluate({"sys_platform": system, "platform_machine": machine}) == has_a_wheel
    )


@pytest.mark.parametrize(
    ("machine", "fault", "advice"),
    [
        ("aarch64", "ImportError", "conda install -c conda-forge python-gmsh"),
        ("x86_64", "ImportError", "pip install"),
        ("x86_64", "OSError('libGLU.so.1')", "apt-get install libglu1-mesa"),
    ],
)
def test_the_advice_on_gmsh_fits_the_cause(monkeypatch, tmp_path, machine, fault, advice):
    (tmp_path / "gmsh.py").write_text(f"raise {fault}", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    monkeypatch.setattr(platform, "system", lambda: "Linux")
    monkeypatch.setattr(platform, "machine", lambda: machine)
    with pytest.raises(SetupError, match=f"{advice}.*beam models need no gmsh"):
        import_gmsh()
