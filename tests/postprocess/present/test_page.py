"""report.html for runs of every kind, finished or not."""

import base64
import math
from xml.etree import ElementTree

import pytest

from meshes.errors import InputError
from postprocess import load_result
from postprocess.present.run.page import write_report
from studies import load_case, run

BEAM_THEORY = {"analysis.models": ["fibre", "hand"], "load.steps": 4, "output.cuts": [0]}


def test_the_report_is_one_file_with_findings_first(solved, read_report):
    result = solved("heb100")
    page = read_report(result)
    order = (
        "Findings",
        "Forces along the beam",
        "Gauges",
        "Measurement",
        "over the depth",
        "Inputs",
        "Convergence",
    )
    places = [page.text.index(f" {heading} ") for heading in order]
    assert places == sorted(places)
    links = [
        value
        for _, attributes in page.elements
        for key, value in attributes.items()
        if key in ("src", "href")
    ]
    assert [link for link in links if not link.startswith("data:")] == ["explore.html"]
    solid, fibre = (result.gauge("flange", model) for model in ("solid", "fibre"))
    error = math.ceil(1e6 * solid.strain_error[-1])
    assert f"flange* {1e6 * solid.strain[-1]:.0f} ± {error} {1e6 * fibre.strain[-1]:.0f} –" in page.text
    assert result.warnings
    assert all(warning.replace("F_pl", "Fpl").replace("`", "") in page.text for warning in result.warnings)
    assert "They were switched off" in page.text


def test_it_opens_with_sketch_verdict_curve_and_four_findings(solved, read_report):
    elements = read_report(solved("heb100")).elements
    opening = elements[: [tag for tag, _ in elements].index("h2")]
    parts = [
        attributes.get("data-code", tag)
        for tag, attributes in opening
        if tag == "img" or "data-code" in attributes
    ]
    assert parts == ["img", "verdict", "img", "load", "overstrength", "failure", "measured-cause"]


def test_reactions_and_hinges_of_a_propped_cantilever(cli, tmp_path, read_report):
    """Hinge theory: F = (6 + 4·√2)·Mpl/L, of which the prop takes √2 − 1, with a hinge that far from it."""
    supports = [{"x": 0, "kind": "clamped"}, {"x": 6000, "kind": "roller"}]
    case = {"section": {"profile": "HEB100"}, "material": {"law": "ideal", "fy": 240}, "support": supports}
    result = run(
        case | {"load": [{"kind": "line", "value": 1}], "analysis": {"models": "hand"}},
        tmp_path,
        report=False,
    )
    text, printed = read_report(result).text, " ".join(cli("report", tmp_path).out.split())
    assert "clamped 0 28.46 25.01 roller 6000 20.13 –" in text
    assert "clamped 0 28.46 25.01 roller 6000 20.13 –" in printed
    assert "1 hogging 0 33.35" in text
    assert "2 sagging 3515 48.59" in text
    assert "x = 0 mm at 33.35 kN and x = 3514.7 mm at 48.59 kN" in printed


def test_a_stopped_run_says_so_before_anything_else(solved, read_report):
    text = read_report(solved("stopped")).text
    assert text.index("Stopped before the end of the load path.") < text.index("Findings")
    assert "short of its level" in text


@pytest.mark.parametrize("steps", [0, 1])
def test_a_run_that_was_cut_off(tmp_path, read_report, steps):
    def interrupt(label, done, total):
        if label == "Solving" and done == steps:
            raise KeyboardInterrupt

    case = load_case("heb100", {"mesh.refine": 0.5, "gauge": [], "measurement": None, "output.cuts": []})
    with pytest.raises(KeyboardInterrupt):
        run(case, tmp_path, progress=interrupt)
    text = read_report(load_result(tmp_path)).text
    assert text.index("Incomplete.") < text.index("Findings")
    assert f"{steps} of 40 converged" in text
    assert ("The solid has no step." in text) == (steps == 0)
    assert "is safe" not in text


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"material.law": "elastic", "load.steps": 1}, "The law is elastic"),
        ({"analysis.models": ["hand"]}, "By hand the beam first yields at 61.65 kN"),
        ({"analysis.models": ["hand"], "load.force": 4e5}, "has no step"),
        (
            {"beam": {"span": 1400, "support": "cantilever"}, "load": {"travel": -60, "device": "section"}},
            "clamped at x = −700 mm",
        ),
        ({"load.force": [70000, 35000]}, "Partial unloading takes back 2.35 mm"),  # 35 kN at 14.89 kN/mm
    ],
)
def test_beam_theory(tmp_path, read_report, changes, expected):
    case = load_case("heb100", {**BEAM_THEORY, "gauge": [], "measurement": None, **changes})
    page = read_report(run(case, tmp_path, report=False), pictures=True)
    assert expected in page.text
    assert "the solid model, which was not run" in page.text
    assert not (tmp_path / "explore.html").exists()
    assert "Explore" not in page.text
    assert not {"nan", "inf", "None"} & set(page.text.replace(",", " ").replace(".", " ").split())


def test_text_stays_text(tmp_path, read_report):
    title, name = "<script>alert(1)</script> {{ 7*7 }}", '</svg><img src=x onerror="a">$\\bad{$ =SUM(A1)\n梁'
    gauge = [{"name": name, "at": "underside"}]
    case = load_case("heb100", {**BEAM_THEORY, "title": title, "gauge": gauge, "measurement": None})
    page = read_report(run(case, tmp_path, report=False))
    assert title in page.text
    assert " ".join(name.split()) in page.text
    assert not any(tag == "script" or "onerror" in attributes for tag, attributes in page.elements)
    for source in page.images("svg"):
        drawing = ElementTree.fromstring(base64.b64decode(source.partition(",")[2]))
        assert not any(element.tag.endswith("img") for element in drawing.iter())


def test_a_result_in_memory_is_refused():
    with pytest.raises(InputError, match="no folder"):
        write_report(run(load_case("heb100", BEAM_THEORY)).assessment)
