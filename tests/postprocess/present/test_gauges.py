"""Gauges in the terminal, the report and the findings. The solid's errors are written into its folder."""

import csv
import json
import re

import numpy as np
import pytest

from postprocess import load_result
from studies import load_case, run


@pytest.fixture
def with_errors(copied):
    """The HEB 100 with errors of this share of each strain, and of 4.2 MPa; none if the share is None."""

    def result(share, singular=()):
        folder = copied("heb100")
        with (folder / "gauges.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        for row in (row for row in rows if row["model"] == "solid"):
            row["strain_error_um_per_m"] = share and share * abs(float(row["strain_um_per_m"]))
            row["stress_error_MPa"] = share and 4.2
        with (folder / "gauges.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        summary["record"]["singular_gauges"] = singular
        (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
        return load_result(folder)

    return result


def finding(result, code):
    found = next(finding for finding in result.assessment.findings if finding.code == code)
    return str(found.headline), str(found.text)


def rows_of(text, gauge):
    lines = [line.replace("−", "-") for line in text.splitlines() if line.startswith(gauge)]
    return [[float(word) for word in re.findall(r"-?[\d.]+", line)] for line in lines]


def test_the_terminal_sets_solid_fibre_and_measurement_side_by_side(with_errors, cli):
    result = with_errors(0.02)
    out = cli("report", result.folder, "--no-pictures").out
    last, measured = rows_of(out, "flange* ")
    solid, fibre = result.gauge("flange"), result.gauge("flange", "fibre")
    expected = [1e6 * solid.strain[-1], 2e4 * solid.strain[-1], 1e6 * fibre.strain[-1]]
    expected += [solid.normal_stress[-1], 5, fibre.normal_stress[-1]]
    expected += [solid.equivalent_stress[-1], 5, fibre.equivalent_stress[-1]]
    assert last == pytest.approx(expected, abs=1)
    # M/W at 59.97 kN, 1.5 mm from midspan on average; the log has 1230 µm/m, less its offset.
    stress = 59.97e3 * (700 - 1.5) / 2 / (result.hand.M_el / 240)
    assert "measured force of 59.97 kN" in out
    assert (measured[2], measured[6]) == pytest.approx((stress / 0.21, stress), abs=1)
    assert measured[3] == pytest.approx(1230, rel=0.01)
    summary = result.summary["models"]["solid"]["last_step"]["gauges"]["flange"]
    assert (summary["strain_error_um_per_m"], summary["stress_error_MPa"]) == pytest.approx(
        (expected[1], 4.2)
    )


def test_many_gauges_with_long_names_stay_short_and_narrow(cli, tmp_path):
    gauges = [{"name": f"underside of the lower flange {i}", "at": [-15 * i, 0, 50]} for i in range(38)]
    changes = {"gauge": gauges, "measurement": None, "mesh": {"refine": 0.3, "check": False}, "load.steps": 2}
    run(load_case("heb100", changes | {"output.fields": "none", "output.cuts": []}), tmp_path, report=False)
    lines = cli("report", tmp_path).out.splitlines()
    rows = [line for line in lines if line.startswith("undersid")]
    assert len({row.split("  ")[0] for row in rows}) == len(rows) == 8 and "flange 0" in rows[0]
    assert max(map(len, rows)) <= 100 and len(lines) < 40
    assert any("8 of 38 gauges" in line for line in lines)


def test_the_report_has_errors_bands_stresses_and_the_readings(with_errors, read_report):
    result = with_errors(0.1, singular=["web"])
    text = read_report(result).text
    assert "solid error fibre hand measured" in text and "At the measured force of 59.97 kN" in text
    assert "± 5" in text and "± ? No mesh converges there" in text
    assert len(re.findall(r"[Tt]he largest strain(?: is|,) \d", text)) == 1
    plots, history = result.plot(), result.gauge("flange")
    tops = {"gauges": 1.1e6 * history.strain.max(), "normal_stress": history.normal_stress.max() + 4.2}
    for name, top in (tops | {"equivalent_stress": history.equivalent_stress.max() + 4.2}).items():
        (band,) = plots[name].axes[0].collections
        assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(top)
    assert not any(line.get_label() == "measured" for axes in plots["gauges"].axes for line in axes.lines)
    for axes in plots["readings"].axes:
        (readings,) = (line for line in axes.lines if line.get_label() == "measured")
        assert np.ptp(readings.get_xdata()) > 0.6 * np.ptp(axes.get_xlim())


@pytest.mark.parametrize(
    ("share", "said"),
    [(1e-3, "fibre model misses"), (5.0, "agree within the error"), (None, "differ by up to")],
)
def test_a_difference_between_models_is_real_only_beyond_the_error(with_errors, share, said):
    headline, text = finding(with_errors(share), "gauges")
    assert said in headline and ("is not known" in text) == (share is None)


@pytest.mark.parametrize(("share", "within"), [(1e-3, False), (0.3, True), (None, False)])
def test_a_gap_to_the_measurement_is_real_only_beyond_the_error(with_errors, share, within):
    result = with_errors(share)
    headline, text = finding(result, "measured-gauges")
    assert headline.count("within its mesh error") == text.count("within the error") == (2 if within else 0)
    causes = result.comparison.diagnosis.causes
    assert (causes is not None and not any(cause.gauge for cause in causes)) == within


def test_a_gauge_that_cannot_converge_blames_no_model(with_errors):
    text = finding(with_errors(1e-3, singular=["web"]), "gauges")[1]
    assert "“web” reads" not in text and "No mesh converges at “web”" in text


def test_the_picture_near_the_peak_says_on_which_side_it_is(solved):
    result = solved("buckled")
    increments, peak = result.increments("solid"), result.assessment.states.peak
    travel = result.curve.travel[peak.step - 1] - increments.travel[increments.force.argmax()]
    assert peak.name == {-1: "Before the peak", 0: "At the peak", 1: "After the peak"}[np.sign(travel)]


def test_default_gauges_are_not_called_given(read_report, tmp_path):
    case = load_case("heb100", {"gauge": None, "measurement": None, "analysis.models": "hand"})
    text = read_report(run(case, tmp_path, report=False)).text
    assert text.count("x by default") == 2 and "x given" not in text
