"""The 3D pictures, and what the report says when there are none."""

import io
import sys

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from postprocess import load_result
from postprocess.assess.run.states import choose_states
from postprocess.present.pictures import pictures, renderer
from postprocess.present.pictures.colours import STEEL, colour_scale


def wanted(result):
    return pictures.subjects(result, choose_states(result))


def render(result, subjects):
    with renderer.rendering(pictures.order(result, subjects)) as wait:
        rendered = wait()
    if "needs OpenGL" in rendered.problem:
        pytest.skip(rendered.problem)
    assert not rendered.problem
    return rendered.pictures


def test_the_pictures_show_the_fields_where_they_are(solved):
    result = solved("heb100")
    normal, equivalent, plastic, gauges = render(result, wanted(result))
    assert normal.magnification == 1
    assert equivalent.scale.edges[-1] <= equivalent.scale.high

    def rows_and_columns(picture, chosen):
        red, _, blue = imread(io.BytesIO(picture.whole.png))[:, :, :3].transpose(2, 0, 1)
        return np.argwhere(chosen(red, blue)) / red.shape

    tension = rows_and_columns(normal, lambda red, blue: red > blue + 0.3)
    compression = rows_and_columns(normal, lambda red, blue: blue > red + 0.3)
    assert tension[:, 0].mean() > compression[:, 0].mean()  # rows count downward
    yielded = rows_and_columns(plastic, lambda red, blue: red > blue + 0.3)
    assert 0.35 < yielded[:, 1].min() < 0.5 < yielded[:, 1].max() < 0.65
    # Seen from below, the inner face of the flange is the one that is hidden.
    flange, inner, web = gauges.close.marks
    assert (flange.hidden, inner.hidden, web.hidden) == (False, True, False)
    assert web.top < flange.top
    pixels = imread(io.BytesIO(gauges.close.png))
    on_the_web = pixels[round(web.top * pixels.shape[0]), round(web.left * pixels.shape[1]), :3]
    assert on_the_web == pytest.approx(to_rgb(STEEL), abs=0.05)  # the light leaves it its colour


def test_a_picture_after_the_peak_says_so(solved):
    result = solved("buckled")
    assert result.capacities["solid"].deflection_at_peak < result.curve.deflection[0]
    near = wanted(result)[-1]
    assert near.scene.file.name == "step_0001.vtu"
    assert "after the peak" in str(near.title)


def test_a_buckling_mode_is_pictured_without_any_fields(solved, read_report):
    page = read_report(solved("slender"), pictures=True)
    if "needs OpenGL" in page.text:
        pytest.skip("no OpenGL")
    assert "Mode 1: lateral-torsional" in page.text
    assert len(page.images("png")) == 2
    assert "no field files" in page.text


def test_an_unloaded_beam_has_its_residual_stress_pictured(solved):
    residual = wanted(solved("unloaded"))[-1]
    assert str(residual.title).startswith("Residual stress")
    assert (residual.scene.file.name, residual.scene.sign) == ("step_0008.vtu", 0)


def test_the_caption_names_the_step_that_has_a_file(copied):
    folder = copied("heb100")
    (folder / "fields" / "step_0010.vtu").unlink()
    first = wanted(load_result(folder))[0]
    assert first.scene.file.name == "step_0009.vtu"
    assert "step 9," in str(first.when)


@pytest.mark.skipif(sys.platform != "linux", reason="hides shared libraries")
def test_without_a_display_or_opengl(solved, read_report, tmp_path, monkeypatch, caplog):
    for library in ("libEGL.so", "libEGL.so.1", "libOSMesa.so", "libOSMesa.so.6", "libOSMesa.so.8"):
        (tmp_path / library).touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path), prepend=":")
    for display in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(display, raising=False)
    page = read_report(solved("unloaded"), pictures=True)
    assert "The 3D pictures are missing." in page.text
    assert "apt-get install libosmesa6" in page.text
    assert "springs back" in page.text
    assert page.images("svg")
    assert not page.images("png")
    assert "lacks 3D pictures" in caplog.text


def problem_with(source, result, folder, monkeypatch):
    """What is said if importing PyVista does this."""
    (folder / "pyvista.py").write_text(source, encoding="utf-8")
    monkeypatch.syspath_prepend(folder)
    with renderer.rendering(pictures.order(result, wanted(result))) as wait:
        return wait().problem


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ("import os; os.abort()", "apt-get install libosmesa6"),
        ("raise ImportError('libGL.so.1: cannot open shared object file')", "apt-get install libosmesa6"),
        ("import vtk_is_not_there", "pip install pyvista"),
        ("raise ValueError('no such array')", "ValueError: no such array"),
    ],
)
def test_each_failure_of_the_renderer_gets_its_advice(solved, tmp_path, monkeypatch, source, advice):
    assert advice in problem_with(source, solved("unloaded"), tmp_path, monkeypatch)


def test_a_renderer_that_hangs_is_ended(solved, tmp_path, monkeypatch):
    monkeypatch.setattr(renderer, "PATIENCE", 0.1)
    source = "import threading; threading.Event().wait()"
    assert "had not finished" in problem_with(source, solved("unloaded"), tmp_path, monkeypatch)


@pytest.mark.parametrize("field", ["normal_stress", "equivalent_stress", "plastic_strain"])
@pytest.mark.parametrize("largest", [0.0, 1.5e-4, 0.03, 235.0])
def test_a_scale_has_a_colour_between_each_two_rising_edges(field, largest):
    scale = colour_scale(field, np.linspace(0, largest, 500))
    assert len(scale.colours) == len(scale.edges) - 1
    assert (np.diff(scale.edges) > 0).all()


def test_the_scale_of_an_ideal_law_ends_at_fy():
    assert colour_scale("equivalent_stress", np.minimum(np.linspace(0, 300, 500), 235.0)).edges[-1] == 235.0
