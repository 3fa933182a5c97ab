"""Cases and results in a notebook, their figures and their grids."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from meshes.errors import InputError
from postprocess import load_result
from studies import load_case, run

NOTEBOOK = Path(__file__).parents[3] / "docs" / "heb100.ipynb"
BEAM_THEORY = {"analysis.models": ["fibre", "hand"], "load.steps": 4, "measurement": None}


def test_the_example_notebook_runs_and_every_cell_shows_something(tmp_path, monkeypatch):
    """In IPython's shell, which is what a kernel runs cells in."""
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    cells = [cell for cell in json.loads(NOTEBOOK.read_bytes())["cells"] if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # the shell replaces it
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}), ipython_dir=str(tmp_path))
    shown = {}
    for cell in cells:
        outcome = shell.run_cell("".join(cell["source"]))
        outcome.raise_error()
        shown[cell["id"]] = shell.display_formatter.format(outcome.result)[0]
    assert "travel 0 → 20\u00a0mm" in shown["case"]["text/html"]
    assert 'data-code="verdict"' in shown["run"]["text/html"]
    assert shown["plot"]["image/png"]
    # By hand the underside yields where M > Mel, over L·(1 − Fel/F).
    result = shell.user_ns["result"]
    by_hand = 1400 * (1 - result.hand.F_el / result.curve.force[-1])
    # Beam theory cannot place it closer than the beam's depth, 100 mm, so near a punch 80 mm wide.
    assert float(shown["mesh"]["text/plain"]) == pytest.approx(by_hand, abs=100)


def test_text_stays_text_in_the_readers_units(tmp_path, read_page):
    title, name = "<script>alert(1)</script> 5 mm", '</style><img src=x onerror="a">'
    changes = {"title": title, "gauge": [{"name": name, "at": "underside"}], "output.units": "US"}
    case = load_case("heb100", BEAM_THEORY | changes)
    result = run(case)
    for shown, words in ((case, [title, "kip-ft"]), (result, [title, "kip"]), (result.plot(), [])):
        (tmp_path / "cell.html").write_text(shown._repr_html_(), encoding="utf-8")
        page = read_page(tmp_path / "cell.html")
        assert page.images("svg")
        assert all(word in page.text for word in words)
        assert "kN" not in page.text
        assert not any(tag in ("script", "body") or "onerror" in given for tag, given in page.elements)
    assert result.plot()["force"].axes[0].get_ylabel() == "force, kip"


def test_the_figures_hold_the_results_numbers(solved):
    result = solved("heb100")
    figures = result.plot()
    gauges = ["gauges", "readings", "normal_stress", "equivalent_stress"]
    assert list(figures) == ["force", "along", *gauges, "cut_1", "cut_2", "section"]
    assert all(type(figure) is Figure for figure in figures.values())
    deflection, force = figures["force"].axes[0].lines[0].get_data()
    steps = np.abs(deflection[:, None] - result.curve.deflection).argmin(axis=0)  # among the increments
    assert deflection[steps] == pytest.approx(result.curve.deflection)
    assert force[steps] == pytest.approx(result.curve.force / 1e3)


def test_the_grid_is_the_whole_beam(solved):
    result = solved("heb100")
    assert result.mesh().bounds == pytest.approx((-750, 750, -50, 50, -50, 50))
    for step, grid in ((3, result.mesh(3)), (10, result.mesh())):
        underside = np.linalg.norm(grid.points - (0, 0, 50), axis=1).argmin()
        sag = grid.warp_by_vector().points[underside, 2] - 50
        assert sag == pytest.approx(result.curve.deflection[step - 1], rel=0.01)


def test_a_step_without_fields_is_refused(solved, copied):
    with pytest.raises(
        InputError, match="no fields of step 11; this result has those of 10 steps from 1 to 10"
    ):
        solved("heb100").mesh(11)
    with pytest.raises(InputError, match="a folder given to run"):
        run(load_case("heb100", BEAM_THEORY)).mesh()
    damaged = load_result(copied("heb100"))
    damaged.field_files[10].write_bytes(b"")
    with pytest.raises(InputError, match=r"step_0010\.vtu is damaged"):
        damaged.mesh()
