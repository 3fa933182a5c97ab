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
NEEDED = [Requirement(line) for line in PROJECT["dependencies"]]
PINNED = [
    Requirement(line)
    for line in (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    if not line.startswith("#")
]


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
    bounded = {need.name for need in NEEDED if any(bound.operator == ">=" for bound in need.specifier)}
    assert bounded == {need.name for need in NEEDED}


def asked_for(needs, system, machine):
    platform = {"sys_platform": system, "platform_machine": machine}
    return [need for need in needs if not need.marker or need.marker.evaluate(platform)]


@pytest.mark.parametrize(
    ("system", "machine", "without_a_wheel"),
    [
        ("linux", "x86_64", set()),
        ("linux", "aarch64", {"gmsh"}),
        ("darwin", "arm64", set()),
        ("darwin", "x86_64", set()),
        ("win32", "AMD64", set()),
        ("win32", "ARM64", {"gmsh", "pyvista"}),
    ],
)
def test_a_library_is_asked_for_where_it_has_a_wheel(system, machine, without_a_wheel):
    asked = {need.name for need in asked_for(NEEDED, system, machine)}
    assert {need.name for need in NEEDED} - asked == without_a_wheel


def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it():
    needs = asked_for(NEEDED + PINNED, "darwin", "x86_64")
    for name, version in (("numba", "0.62.1"), ("llvmlite", "0.45.1"), ("numpy", "2.3.5")):
        assert all(version in need.specifier for need in needs if need.name == name)
    assert not all("0.63" in need.specifier for need in needs if need.name == "numba")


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
