"""Made-up files with the layouts and flaws of real ones. They were made from the expected numbers."""

import json
from pathlib import Path

import numpy as np
import pytest

from meshes.errors import InputError
from studies.case.loading import load_case
from studies.lab.coupon.tensile import fit_coupon
from studies.lab.log import read_log
from studies.runs.runner import run

FOLDER = Path(__file__).parents[2] / "data" / "lab"
SIZES = "--area", 100, "--gauge-length", 50
SETTLING = {"E_MPa": 200e3, "Rp02_MPa": 450}
ROUNDED = {"E_MPa": 205e3, "Rp02_MPa": 360, "Rm_MPa": 500, "uniform_strain": 0.146}


def file(start):
    (path,) = FOLDER.glob(f"{start}*")
    return path


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run(load_case("heb100", {"analysis.models": ["fibre"]}), folder, report=False)
    return folder


@pytest.mark.parametrize(
    ("name", "flags", "figures"),
    [
        ("01_reference", ("--area", 50), SETTLING),
        ("01_strain", ("--area", 50), SETTLING),
        ("01b", ("--area", 50), SETTLING),
        ("04a", SIZES, ROUNDED),
        ("04a", (*SIZES, "--header", 2, "--force", "Load"), ROUNDED),
        ("05", SIZES, ROUNDED),
        ("06a", (*SIZES, "--extension", 2), ROUNDED),
        ("08", (), {"Rm_MPa": 650}),
        ("11", ("--stress", "Çekme gerilmesi"), ROUNDED),
    ],
)
def test_coupons(cli, name, flags, figures):
    outcome = cli("fit", file(name), *flags, "--json")
    found = json.loads(outcome.out)
    assert {key: found[key] for key in figures} == pytest.approx(figures, rel=0.005)
    assert (outcome.code, found["warnings"], found["withheld"]) == (0, [], [])


def test_an_early_peak_is_where_necking_starts():
    test = fit_coupon(file("08"), laws=[]).test
    assert (test.uniform_strain, test.ReH, test.ReL) == (pytest.approx(0.01, abs=5e-4), None, None)


@pytest.mark.parametrize(("name", "E", "Rp02"), [("02_", 190e3, 420), ("02b", 200e3, 400)])
def test_a_cyclic_test_gives_its_first_loading(name, E, Rp02):
    """The first curve bends from its very start, so that no stretch of it is as steep as the nominal E."""
    coupon = fit_coupon(file(name), laws=[])
    assert coupon.measured_E == pytest.approx(E, rel=0.03)
    assert (coupon.test.Rp02, coupon.test.Rm) == (pytest.approx(Rp02, rel=0.005), None)
    assert "This is a cyclic test" in coupon.warnings[0]


def test_cycles_that_grow_slowly_give_no_yield_strength(tmp_path):
    strain = np.sin(np.linspace(0, 12 * np.pi, 1200)) * np.linspace(0.001, 0.01, 1200)
    stress = np.zeros(1200)
    for row in range(1, 1200):
        stress[row] = np.clip(stress[row - 1] + 2e5 * (strain[row] - strain[row - 1]), -355, 355)
    np.savetxt(tmp_path / "c.csv", np.c_[strain, stress], delimiter=",", header="Strain (-),Stress (MPa)")
    with pytest.raises(InputError, match="this is a cyclic test"):
        fit_coupon(tmp_path / "c.csv")


def test_a_name_that_the_readings_contradict_is_questioned(cli):
    outcome = cli("fit", file("06a"), *SIZES, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "'Standardwegaufnehmer'" in outcome.err
    assert "'Aufnehmer B'" in outcome.err


def test_an_unusable_travel_leaves_only_the_strength(cli, tmp_path):
    outcome = cli("fit", file("07"), *SIZES, "--json", "--out", tmp_path)
    found = json.loads(outcome.out)
    assert {key: value for key, value in found.items() if isinstance(value, float)} == {"Rm_MPa": 500}
    assert (outcome.code, found["Rm_is_lower_bound"], found["laws"]) == (2, True, {})
    assert "The travel is unusable" in outcome.err
    keys = {"material.coupon": str(file("07")), "material.area": 100, "material.gauge_length": 50}
    with pytest.raises(InputError, match="The travel is unusable"):
        load_case("heb100", keys)


@pytest.mark.parametrize(
    ("name", "flags", "note"),
    [
        ("03", (), "An offset of 7 mm"),
        ("04b", ("--force", "Ch 1 Kraft", "--deflection", "2200101"), "names on line 4"),
        ("04c", (), "Gauge 'flange': column 4 'flange' in µm/m"),
        ("04d", (), "Travel: column 1 'Ch 1 Stroke'"),
        ("09", (), "14 rows"),
        ("10", (), "comma-separated"),
    ],
)
def test_bending_tests(cli, result, name, flags, note):
    found = json.loads(cli("compare", result, file(name), *flags, "--json").out)
    assert found["stiffness_kN_per_mm"]["measured"] == pytest.approx(14.89, rel=0.002)
    assert found["stiffness_ratio"] == pytest.approx(1, abs=0.005)
    assert found["plastic_load_kN"]["measured"] == pytest.approx(found["plastic_load_kN"]["run"], rel=0.02)
    assert note in " ".join(found["notes"])


def test_two_forces_are_asked_about_by_name(cli, result):
    assert "'Ch 1 Kraft Sollwert' [kN], column 3 'Ch 1 Kraft'" in cli("compare", result, file("04b")).err


def test_the_extension_of_bluehill_is_travel(cli, result):
    assert "the give of frame" in cli("compare", result, file("06b"), "--json").err


def test_an_empty_gauge_is_named(cli, result):
    found = json.loads(cli("compare", result, file("empty_gauge"), "--json").out)
    assert "Gauge 'flange' is not compared: column 3 'flange' is empty" in " ".join(found["warnings"])


@pytest.mark.parametrize("cell", ["", "#N/A", "OVERFLOW", "NaN", "-1000000", "0", "12.5"])
@pytest.mark.parametrize("place", range(4))
def test_a_gauge_without_a_signal_is_named_wherever_it_stands(tmp_path, cell, place):
    rows = [["Force (kN)", "Deflection (mm)", "web (um/m)"], *([f"{row}"] * 3 for row in range(8))]
    for number, row in enumerate(rows):
        row.insert(place, cell if number else "flange (um/m)")
    (tmp_path / "log.csv").write_text("\n".join(map(";".join, rows)))
    log = read_log(tmp_path / "log.csv", ["flange", "web"])
    assert [channel.gauge for channel in log.channels] == ["web"]
    assert [warning.split(":")[0] for warning in log.warnings] == ["Gauge 'flange' is not compared"]


def test_a_load_cell_that_reads_high_explains_every_channel(cli, tmp_path):
    """The log was made from the solid model, which the fibre model follows within 3 %."""
    run(load_case(file("load_cell.toml"), {"analysis.models": ["fibre"]}), tmp_path, report=False)
    found = json.loads(cli("compare", tmp_path, file("load_cell.csv"), "--json").out)
    assert found["diagnosis"]["causes"] == [{"kind": "force", "factor": pytest.approx(1.1, abs=0.02)}]
    assert "Inference" not in " ".join(found["findings"])
