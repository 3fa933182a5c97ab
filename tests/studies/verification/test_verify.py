import json
from pathlib import Path

import pytest

from fem.materials.laws import Bilinear
from fem.materials.material import Material
from meshes.errors import SetupError
from studies.verification import moments, suite
from studies.verification.checks import CheckedFigure, Erratum

PAGE = Path(__file__).parents[3] / "docs" / "verification.md"


def test_every_figure_passes_and_the_manual_counts_them(cli, monkeypatch):
    """The fibre section stands in for the slow solid slices, of which the next test solves two."""
    monkeypatch.setattr(moments, "solid_moment", lambda row, law: moments.moment(row.shape, law, row.axis))
    outcome, page = cli("verify", "--markdown"), PAGE.read_text(encoding="utf-8")
    assert outcome.code == 0
    assert "115 figures: 105 hold, 10 are errata in the source, 0 off." in outcome.out
    assert "| rectangle, trilinear | 15.90 | 15.655 | 15.655 | 15.655 | -1.54 % | erratum |" in outcome.out
    assert "115 figures" in page and "Ten are errata" in page


@pytest.mark.parametrize(("index", "law", "exact"), [(0, "trilinear", 15.655), (3, "elastic", 9.937)])
def test_a_solid_slice_gives_the_moment_found_by_quadrature(index, law, exact):
    assert moments.solid_moment(moments.ROWS[index], law) == pytest.approx(exact, rel=1e-3)


def test_without_gmsh_it_says_so_and_checks_the_rest(cli, monkeypatch):
    def missing(row, law):
        raise SetupError("gmsh lacks libGLU")

    monkeypatch.setattr(moments, "solid_moment", missing)
    outcome = cli("verify", "--json")
    result = json.loads(outcome.out)
    assert (outcome.code, result["passed"]) == (0, True)
    assert "libGLU" in result["without_solid"] and "libGLU" in outcome.err
    assert sum(bool(check["cause"]) for check in result["checks"] if check["verdict"] == "slip") == 10


def test_a_wrong_law_makes_it_fail(cli, monkeypatch):
    monkeypatch.setitem(moments.STEELS, "bilinear", Material(Bilinear(240, 361, 0.2)))
    outcome = cli("verify", "--no-solid")
    assert outcome.code == 1
    assert "rectangle, bilinear is OFF" in outcome.out


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (CheckedFigure("", 15.988, "16", "15.988"), "holds"),
        (CheckedFigure("", 15.998, "16", "15.988"), "OFF"),
        (CheckedFigure("", float("nan"), "16"), "OFF"),
        (CheckedFigure("", 44.0, "35 to 43"), "OFF"),
        (CheckedFigure("", 12.0, exact="12.000", solid=12.2), "OFF"),
        (CheckedFigure("", 16.692, "16.47", "16.692"), "OFF"),
        (CheckedFigure("", 16.692, "16.47", "16.692", erratum=Erratum("", (16.468,))), "erratum"),
        (CheckedFigure("", 16.692, "16.47", "16.692", erratum=Erratum("", (16.3,))), "OFF"),
        (CheckedFigure("", 16.47, "16.47", erratum=Erratum("")), "OFF"),
    ],
)
def test_verdicts(check, verdict):
    assert check.verdict == verdict
    assert suite.Verification((suite.Topic("", "", (check,)),), None).passed == (verdict != "OFF")
