"""When explore.html is written, and what it holds. test_explore_in_browser.py uses it."""

import base64
import json
import re
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

from postprocess import load_result
from postprocess.present.explore import page
from postprocess.present.explore.content import FIELDS, content
from postprocess.present.explore.field_files import read_arrays

QUICK = ("heb100", "--set", "mesh.refine=0.4", "--set", "mesh.check=false", "--set", "load.travel=4")


def held(folder):
    text = (folder / "explore.html").read_text(encoding="utf-8")
    return json.loads(re.search(r'<script id="content"[^>]*>(.*?)</script>', text)[1])


def unpacked(text, width):
    return np.frombuffer(base64.b64decode(text), "<f4").reshape(-1, width)


def test_the_report_links_to_it_and_no_report_removes_it(cli, tmp_path, read_page):
    run = ("run", *QUICK, "--set", "load.steps=2", "--out", tmp_path, "--overwrite")
    outcome = cli(*run, "--set", "output.fields=last", "--no-pictures")
    assert f"Explore: {tmp_path / 'explore.html'}" in outcome.out
    assert ("a", {"href": "explore.html"}) in read_page(tmp_path / "report.html").elements
    data = held(tmp_path)
    assert [step["step"] for step in data["steps"]] == [2]
    assert data["notes"][0].startswith("The folder has the fields of 1 of 2 steps.")

    assert cli(*run, "--no-report").code == 0
    assert not list(tmp_path.glob("*.html"))


def test_report_makes_it_for_a_folder_of_format_1(cli, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "data" / "format_1", tmp_path / "old")
    assert cli("report", folder).code == 0
    data = held(folder)
    assert data["curves"][0]["y"][1:] == pytest.approx(load_result(folder).curve.force / 1e3)
    assert [step["values"] for step in data["steps"]] == [None, None]
    assert "no fields of the steps" in data["notes"][0]


def test_the_curve_passes_through_a_peak_between_two_steps(solved):
    result = solved("buckled")
    peak = result.capacities["solid"].peak_load
    assert result.curve.force.max() < 0.99 * peak
    assert max(content(result.assessment, 1000)["curves"][0]["y"]) == pytest.approx(peak / 1e3)


def test_the_quick_reader_agrees_with_meshio(solved):
    file = solved("heb100").field_files[10]
    mesh = meshio.read(file)
    points, cells, strain = read_arrays(file, ("Points", "connectivity", "strain"))
    assert np.array_equal(points, mesh.points)
    assert np.array_equal(cells, mesh.cells[0].data)
    assert np.array_equal(strain[:, 0], mesh.point_data["strain"])
    for rows in (1, 2, 3):  # each way in which base64 can end
        assert np.array_equal(read_arrays(file, ["strain"], rows)[0], strain[:rows])


@pytest.mark.parametrize(("share", "corners"), [(0.9, False), (0.5, True), (0.12, True)])
def test_a_large_model_is_thinned_and_says_so(solved, share, corners):
    def size(data):
        return sum(
            len(text) for text in [*(s["values"] for s in data["steps"]), *data["beam"].values()] if text
        )

    result = solved("heb100")
    whole = content(result.assessment, 10**9)
    assert (len(whole["steps"]), whole["notes"]) == (10, [])
    room = int(share * size(whole))
    data = content(result.assessment, room)
    assert size(data) <= room
    (note,) = data["notes"]
    assert ("corner nodes" in note) == corners
    assert (f"{len(data['steps'])} of 10 steps" in note) == (len(data["steps"]) < 10)

    last, mesh = data["steps"][data["start"]], meshio.read(result.field_files[10])
    assert last["step"] == 10
    number = {tuple(point): node for node, point in enumerate(mesh.points)}
    nodes = [number[tuple(point)] for point in unpacked(data["beam"]["points"], 3)]
    stored = np.column_stack([mesh.point_data[name] for name in ("displacement", *FIELDS)])
    assert np.array_equal(unpacked(last["values"], 7), stored[nodes])


def test_a_model_too_large_for_one_step_keeps_its_curve(solved):
    data = content(solved("heb100").assessment, 1000)
    assert data["beam"] is None
    assert len(data["steps"]) == 10
    assert "0 of 10 steps" in data["notes"][0]


def test_damaged_files_are_named_and_left_out(copied):
    folder = copied("heb100")
    files = load_result(folder).field_files
    files[1].write_bytes(b"")
    files[2].write_bytes(files[2].read_bytes()[:-9000])
    meshio.write(files[3], meshio.read(files[3]))  # compressed
    files[4].write_text('<VTKFile Name="', encoding="utf-8")
    page.write_explorer(load_result(folder).assessment, "")
    data = held(folder)
    assert [step["step"] for step in data["steps"]] == [5, 6, 7, 8, 9, 10]
    (note,) = data["notes"]
    assert "step_0001.vtu, step_0002.vtu, step_0003.vtu and step_0004.vtu" in note


def test_a_run_that_stopped_says_so_without_being_unfolded(copied):
    text = page.write_explorer(load_result(copied("stopped")).assessment, "").read_text(encoding="utf-8")
    assert '<details class="finding is-bad"><summary>The run did not reach the end of its load path.' in text
