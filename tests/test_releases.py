"""The programs of each release keep working, and the folders that it wrote open whole.

Every expected value is what that release itself wrote into tests/data.
"""

import csv
import html
import json
import runpy
import shutil
from pathlib import Path

import pytest

from postprocess import load_result, load_sweep
from studies import load_case, run, sweep

DATA = Path(__file__).parent / "data"
RUNS = pytest.mark.parametrize("name", ["format_1", "format_2"])
RELEASES = pytest.mark.parametrize("release", ["release_1", "release_2"])
REMESHED = 0.01
"""A case that is run again may get a better default mesh; beam theory must repeat itself to 0.1 %."""


def read_json(file):
    return json.loads(file.read_text(encoding="utf-8"))


def rows(file, **where):
    found = list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
    found = [row for row in found if all(row[key] == value for key, value in where.items())]
    assert found
    return found


def column(file, name, factor=1, **where):
    values = [factor * float(row[name] or "nan") for row in rows(file, **where)]
    return pytest.approx(values, rel=1e-5, nan_ok=True)


def within(values, share):
    return [value if isinstance(value, str) else pytest.approx(value, share, 1e-9) for value in values]


def numbers(data, path=()):
    """Every number of a JSON document, by its path."""
    if isinstance(data, dict | list):
        parts = data.items() if isinstance(data, dict) else enumerate(data)
        return {at: value for key, part in parts for at, value in numbers(part, (*path, key)).items()}
    return {path: data} if isinstance(data, int | float) else {}


@RELEASES
def test_a_program_gives_the_figures_that_it_gave(release):
    then = read_json(DATA / release / "figures.json")
    now = runpy.run_path(str(DATA / release / "script.py"))["figures"]()
    if release == "release_2":  # it took the error of a mesh that was not checked for zero
        then["verdict"][:2] = "open", "mesh-error-unknown"
    expected = {name: within(values, 1e-3) for name, values in then.items()}
    if release == "release_2":  # the mesh now follows the gauges; the next test has the old one
        expected["on_step"] = within(then["on_step"], 0.01)
    else:  # one recovery now serves gauges and fields, and the solid's strains are promised to 5 %
        for name in ("cantilever {'kind': 'uniform'}", "clamped {'position': -300}"):
            expected[name][-4] = pytest.approx(then[name][-4], rel=0.05)
    assert now == expected


def test_a_fixed_mesh_is_that_of_the_second_release():
    program = runpy.run_path(str(DATA / "release_2/script.py"))
    program["COARSE"]["mesh.adapt"] = False
    then = read_json(DATA / "release_2/figures.json")
    assert program["own_law"]()["on_step"] == within(then["on_step"], 1e-5)


@RUNS
def test_a_run_gives_its_tables(name):
    folder = DATA / name
    result = load_result(folder)
    assert result.complete and list(result.models) == ["solid", "fibre", "hand"]
    for model, curve in result.curves.items():
        assert curve.force == column(folder / "models.csv", "force_kN", 1e3, model=model)
        assert curve.deflection == column(folder / "models.csv", "deflection_mm", model=model)
        strain = column(folder / "gauges.csv", "strain_um_per_m", 1e-6, model=model, gauge="flange")
        assert result.gauge("flange", model).strain == strain
    ((x, forces),) = result.cut_forces.items()
    assert forces.M.tolist() == column(folder / "cut_forces.csv", "M_kNm", 1e6)
    (at,) = {row["x_mm"] for row in rows(folder / "cut_forces.csv")}
    stress = column(folder / "cuts.csv", "normal_stress_MPa", model="solid", x_mm=at)
    assert result.over_depth(x, "solid").stress.ravel() == stress


@pytest.mark.parametrize("model", ["solid", "fibre"])
def test_a_run_of_format_2_gives_its_forces_along_the_beam(model):
    folder = DATA / "format_2"
    along = load_result(folder).along(model)
    for values, heading, factor in ((along.N, "N_kN", 1e3), (along.V, "V_kN", 1e3), (along.M, "M_kNm", 1e6)):
        assert values.ravel() == column(folder / "beam_forces.csv", heading, factor, model=model)
    assert along.reactions.shape == (2, 2, 3)
    assert along.reactions[..., 1].ravel() == column(folder / "reactions.csv", "Rz_kN", 1e3, model=model)


@RUNS
def test_a_run_gives_the_figures_of_its_summary(name):
    written = read_json(DATA / name / "summary.json")
    then = numbers({key: part for key, part in written.items() if key not in ("format", "record")})
    now = numbers(load_result(DATA / name).summary)
    if name == "format_1":  # that release gave a rotation capacity even to a beam short of its plastic load
        del then["failure", "rotation_capacity"], then["failure", "rotation_capacity_is_lower_bound"]
    assert len(then) > 90
    assert {path: now.get(path) for path in then} == pytest.approx(then, rel=1e-4)


def test_a_run_of_format_2_keeps_its_verdict_and_its_warnings_with_their_codes():
    written, result = read_json(DATA / "format_2/summary.json"), load_result(DATA / "format_2")
    assert (result.verdict.word, result.verdict.cause) == ("unsafe", "shear yielding")
    assert result.summary["warning_codes"] == written["warning_codes"]
    assert len(result.warnings) == len(written["warnings"]) == 7
    assert set(written["record"]["warnings"]) < set(result.warnings)
    assert result.summary["notes"] == written["notes"]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("format_1", ["HEB 100 in three-point bending", "71.46 kN"]),
        ("format_2", ["88.42 kip", "= 59.8 kip", "depth of 8.14 in"]),  # the last two are stored in SI
        ("release_1/study", ["HEB 100 in three-point bending", "250.1"]),
        ("release_2/study", ["lateral-torsional buckling", "250.1"]),
    ],
)
def test_the_report_can_be_written_again(name, shown, cli, tmp_path):
    folder = shutil.copytree(DATA / name, tmp_path / "old")
    assert cli("report", folder, "--no-pictures").code == 0
    page = " ".join(html.unescape((folder / "report.html").read_text(encoding="utf-8")).split())
    assert [words for words in shown if words not in page] == []


@RUNS
def test_the_case_of_a_run_gives_its_forces_again(name):
    then, now = load_result(DATA / name), run(DATA / name / "case.toml")
    assert now.complete
    for model, share in (("solid", REMESHED), ("fibre", 1e-3), ("hand", 1e-3)):
        assert now.curves[model].force == pytest.approx(then.curves[model].force, rel=share)


@RELEASES
def test_a_study_gives_its_table_and_curves(release):
    folder = DATA / release / "study"
    study = load_sweep(folder)
    assert study.complete and study.findings
    written = rows(folder / "sweep.csv")
    for heading in written[0]:
        if heading.endswith(("_kN", "_kNm", "_mm", "_MPa", "_um_per_m")):
            values = [float("nan") if value is None else value for value in study.table[heading]]
            assert values == column(folder / "sweep.csv", heading), heading
    for variant, row in zip(study.variants, written, strict=True):
        assert variant.warnings and all(warning in row["warnings"] for warning in variant.warnings)
        traces, number = study.traces(variant), str(variant.number)
        assert set(traces) == {row["model"] for row in rows(folder / "curves.csv", variant=number)}
        for model, trace in traces.items():
            assert trace.force == column(folder / "curves.csv", "force_kN", 1e3, variant=number, model=model)


def test_a_study_of_the_second_release_keeps_its_verdicts():
    table = load_sweep(DATA / "release_2/study").table
    for heading in ("hand_verdict", "verdict_cause", "verdict_code", "warnings"):
        written = [row[heading] for row in rows(DATA / "release_2/study/sweep.csv")]
        assert [cell or "" for cell in table[heading]] == written


@RELEASES
def test_the_cases_of_a_study_give_their_forces_again(release):
    folder = DATA / release / "study"
    for row in rows(folder / "sweep.csv"):
        result = run(load_case(folder / row["case_file"], {"analysis.models": ["fibre", "hand"]}))
        assert result.curves["fibre"].force[-1] == pytest.approx(1e3 * float(row["fibre_force_kN"]), rel=1e-3)


@RELEASES
def test_a_study_can_be_run_again_in_its_folder(release, tmp_path):
    folder = shutil.copytree(DATA / release / "study", tmp_path / "old")
    assert sweep("heb100", {"beam.span": [1000]}, folder, models="hand", workers=1, report=False).complete
    assert rows(folder / "earlier-1/sweep.csv") == rows(DATA / release / "study/sweep.csv")
