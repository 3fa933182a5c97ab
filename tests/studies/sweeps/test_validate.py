"""`plastibeam validate`, and logs of moment over rotation."""

import csv
import json
import statistics
from pathlib import Path

import numpy as np
import pytest

from studies import load_case, run
from studies.case.reading.source import measured_names
from studies.sweeps.series import load_series

# A bar of 20 x 60 mm and 1 m. Its plastic moment is b·h²/4·fy = 5.4 kNm.
BAR = """
section = { shape = "rectangle", b = 20, h = 60 }
material = { fy = 300 }
support = [{ x = 0, kind = "clamped" }]
load = [{ kind = "point", x = 1000, value = "1 kN", device = "section" }]
"""
EI = 210_000 * 20 * 60**3 / 12


def write(name, rows, case=BAR, keys="", header="rotation [rad],moment [kNm]"):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path.with_suffix(".csv"), rows, delimiter=",", header=header, comments="")
    path.with_suffix(".toml").write_text(f'{case}\n[measurement]\nfile = "{path.name}.csv"\n{keys}\n')
    return path.with_suffix(".toml")


def peaking(moment):
    return [(0, 0), (0.03, 0.9 * moment), (0.06, moment), (0.1, 0.6 * moment)]


def scores(folder="results/validation"):
    return json.loads(Path(folder, "validation.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "measured", "least", "most"),
    [("kadono-bx4-8-20", 145.53, 1.07, 1.17), ("nakashima-m124806", 30.85, 0.95, 1.05)],
)
def test_a_bundled_test_is_predicted(name, measured, least, most, cli, solved):
    """The manual's figures: Kadono's boxes come out too strong, and this member within 5 %."""
    assert cli("validate", name, "--models", "solid", "--no-report").code == 0
    (test,) = scores()["tests"]
    assert test["peak_measured"] == pytest.approx(measured, abs=0.01)
    assert least < test["peak_ratio"] < most


def test_the_bundled_tests_spell_out_the_recipe_and_run_by_name():
    assert len(measured_names()) == 31
    series = load_series(["macrae-c5", "mukaide-r25"])
    assert [(each.name, bool(each.flag)) for each in series.specimens] == [
        ("macrae-c5", False),
        ("mukaide-r2500", True),
        ("mukaide-r2525", False),
    ]
    for specimen, case in zip(series.specimens, series.cases, strict=True):
        alone = load_case(specimen.name)
        assert (alone.options, alone.path, alone.material) == (case.options, case.path, case.material)
    assert series.cases[0].path.targets == pytest.approx(
        835 * np.array(series.specimens[0].deformation), rel=1e-4
    )


def test_the_recipe_gives_way_to_the_case(solved):
    own = BAR + "analysis = { large_deformation = false }\nimperfection = { bow = 1 }\npath = { travel = 9 }"
    cycles = [(0.02, 4), (-0.02, -4), (0.03, 5)]
    hardening = BAR.replace("fy = 300", "fy = 300, fu = 420")
    files = write("plain", peaking(5)), write("own", peaking(5), own), write("cyclic", cycles, hardening)
    plain, own, cyclic = load_series(files).cases
    assert plain.options.large_deformation and plain.tables.imperfection.auto
    assert plain.path.targets[-1] == pytest.approx(100)
    assert not (own.options.large_deformation or own.tables.imperfection.auto)
    assert own.path.targets == (9,)
    assert (cyclic.material.law.name, cyclic.path.targets) == ("chaboche", (20, -20, 30))


def test_a_series_of_ones_own(cli, solved):
    write("lab/a", peaking(5.4), keys='programme = "=<b>one"')
    write("lab/b", peaking(6.0), keys='programme = "=<b>one"')
    write("lab/c", peaking(4.5), keys='programme = "two"')
    write("lab/d", peaking(1.0), keys='flag = "the clamp slipped"')
    forces = [(0.5, 0), (5.5, 1.134), (10.5, 2.268), (60.5, 5.0), (100.5, 3.0)]
    write("lab/e", forces, keys='programme = "two"', header="deflection [mm],force [kN]")
    outcome = cli("validate", "lab", "--models", "hand")
    assert outcome.code == 0
    assert "5 tests, 5 followed to the end; 1 flagged" in outcome.out
    peaks = {each["programme"]: each for each in scores()["statistics"] if each["figure"] == "peak"}
    ratios = [1, 0.9, 1.2, 1.08]
    assert peaks[None]["mean"] == pytest.approx(statistics.mean(ratios))
    assert peaks[None]["cov"] == pytest.approx(statistics.stdev(ratios) / statistics.mean(ratios))
    assert (peaks["=<b>one"]["mean"], peaks["two"]["count"]) == (pytest.approx(0.95), 2)
    with Path("results/validation/validation.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["programme"], float(rows[3]["peak_ratio"])) == ("'=<b>one", pytest.approx(5.4))
    assert float(rows[4]["rotation_at_peak_measured"]) == pytest.approx(60, abs=0.01)  # without its offset
    page = Path("results/validation/report.html").read_text(encoding="utf-8")
    assert "the clamp slipped" in page and "<b>one" not in page

    # The five are one beam on one path, and a mended log needs no new run.
    write("lab/a", peaking(2.7))
    count = len(solved)
    assert cli("validate", "lab", "--models", "hand", "--no-report").code == 0
    assert (len(solved), scores()["tests"][0]["peak_ratio"]) == (count, pytest.approx(2))
    assert cli("report", "results/validation").out.count("Falling branch") == 2


def test_a_run_that_ends_early_is_said_and_counted(cli, solved):
    crushed = BAR.replace(
        '"section" }', '"section" }, { kind = "axial", x = 1000, value = -4e5, constant = true }'
    )
    files = write("a", peaking(5.4)), write("b", peaking(5.4), BAR + "path = { travel = 70 }")
    outcome = cli("validate", *files, write("c", peaking(5.4), crushed), "--models", "hand", "--no-report")
    assert outcome.code == 3
    assert "the statistics lack its falling branch" in outcome.err
    counts = {each["figure"]: (each["count"], each["missing"]) for each in scores()["statistics"]}
    assert (counts["peak"], counts["falling_branch"]) == ((3, 1), (3, 2))
    assert "2 of 3 tests" in outcome.out


@pytest.mark.parametrize(
    ("supports", "tip", "chord", "lever"),
    [
        ([(0, "clamped")], 1000, 1000, 1000),
        ([(0, "clamped"), (2000, "guided")], 2000, 2000, 1000),
        ([(0, "pinned"), (2000, "roller")], 1000, 1000, 1000),
    ],
    ids=["cantilever", "sway", "three-point"],
)
def test_the_moment_includes_the_axial_force(supports, tip, chord, lever, solved):
    """Each is made of elastic cantilevers of 1 m, with Δ = M/N·(1 − kL/tan kL) by second-order theory."""
    N, rotation = 60e3, 0.004
    kL = np.sqrt(N / EI) * lever
    moment = N * rotation * lever / (1 - kL / np.tan(kL))
    write("log", [(0, 0), (-rotation * 1e3, -moment / 1e3)], header="Drift [mrad],M [Nm]")
    case = {
        "section": {"shape": "rectangle", "b": 20, "h": 60},
        "material": {"fy": 900},
        "support": [{"x": x, "kind": kind} for x, kind in supports],
        "load": [
            {"kind": "point", "x": tip, "value": 1, "device": "section"},
            {"kind": "axial", "x": max(tip, supports[-1][0]), "value": -N, "constant": True},
        ],
        "analysis": {"models": ["fibre"], "large_deformation": True, "shear_deformation": False},
        "measurement": "log.csv",
    }
    result = run(case)
    assert result.curve.travel[-1] == pytest.approx(rotation * chord)
    assert result.summary["comparison"]["peak_kNm"]["ratio"] == pytest.approx(1, abs=0.003)


def test_compare_takes_moment_over_rotation(cli, solved):
    file = write("bar", peaking(6.0))
    assert (
        "The test peaks at 6.000 kNm"
        in cli("run", file, "--set", "analysis.models=hand", "--out", "run", "--no-report").out
    )
    np.savetxt("bare.csv", np.multiply(peaking(4.5), (100, 1)), delimiter=",")
    flags = "--rotation", 1, "--moment", 2, "--unit", "2=kNm", "--unit"
    outcome = cli("compare", "run", "bare.csv", *flags, "1=%", "--json", "--out", "files")
    assert json.loads(outcome.out)["peak_kNm"]["ratio"] == pytest.approx(1.2)
    assert "falling branch,0.08,3.6,5.4" in Path("files/comparison.csv").read_text(encoding="utf-8")
    assert "more than a chord can turn" in cli("compare", "run", "bare.csv", *flags, "1=rad").err
    assert "does not follow the whole test" in cli("compare", "run", "bar.csv", "--chord", "2 m").err


def test_what_is_no_test_is_refused(cli, solved):
    Path("bar.toml").write_text(BAR)
    write("lab/moments", peaking(5), header="time [s],moment [kNm]")
    for case, words in (
        ("bar.toml", "add a [measurement]"),
        (".", "no case file"),
        ("lab", "measurement.rotation"),
    ):
        outcome = cli("validate", case)
        assert outcome.code == 2 and words in outcome.err
    assert not Path("results").exists()
