"""`fit`, `compare`, and the case keys that name a coupon or a log, as a user meets them."""

import json
import subprocess
import sys
import tomllib
from importlib.resources import files

import numpy as np
import pytest

from fem.materials.laws import Trilinear
from fem.materials.material import Material
from meshes.errors import InputError
from postprocess.assess.comparison.overlay import compare
from postprocess.result import load_result
from studies.case.loading import load_case
from studies.case.tables.material import MaterialTable
from studies.lab.coupon.tensile import CouponOptions, fit_coupon, material_table
from studies.lab.log import LogOptions, read_log
from studies.runs.runner import run

STEEL = Material(Trilinear(355, 490, 0.02, 0.15), 205_000)
STRAIN = np.r_[np.linspace(0, 0.004, 60), np.linspace(0.005, 0.15, 146)]
STRESS = STEEL.stress(STRAIN)
READINGS = files("studies.examples") / "heb100_measured.csv"


def save(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.8g", ";", header=heading, comments="", encoding="utf-8")
    return path


@pytest.fixture
def coupon(tmp_path, monkeypatch):
    """Area 100 mm², gauge length 50 mm."""
    monkeypatch.chdir(tmp_path)
    return save(tmp_path / "coupon.csv", "Kraft [kN];Verlängerung [mm]", STRESS / 10, STRAIN * 50)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run(load_case("heb100", {"analysis.models": ["fibre", "hand"]}), folder, report=False)
    return folder


@pytest.mark.parametrize(
    ("heading", "columns", "options"),
    [
        ("Strain;Stress (MPa)", (STRAIN, STRESS), {}),
        ("Dehnung [‰];Standardkraft [N/mm²]", (-1e3 * STRAIN, -STRESS), {}),
        ("True strain (-);True stress (MPa)", (np.log1p(STRAIN), STRESS * (1 + STRAIN)), {}),
        ("Gauge (mV/V);Load (N)", (STRAIN * 500, STRESS * 20), {"area": 20, "gauge_factor": 2.0}),
        ("Strain (%);Load (N)", (STRAIN * 100, STRESS * 20 + 900), {"area": 20, "tare": True}),
        (
            "Tensile strain (Extension) (%);Transverse strain (%);Axial strain (%);Stress (MPa)",
            (STRAIN * 130, STRAIN * -40, STRAIN * 100, STRESS),
            {},
        ),
        (  # the strain is the crosshead's, whatever it is called
            "Extension (mm);Tensile strain (-);Extensometer (mm);Stress (MPa)",
            (STRAIN * 80 + STRESS / 400, STRAIN + STRESS / 32_000, STRAIN * 50, STRESS),
            {"gauge_length": 50},
        ),
        (  # no name tells, but only one follows the load as steel does
            "Aux 1 (%);Aux 2 (%);Aux 3 (%);Stress (MPa)",
            (STRESS / 40, STRAIN * 100, np.sin(np.arange(len(STRAIN)) ** 2), STRESS),
            {},
        ),
        (
            "Crosshead (mm);Extensometer (mm);Load (kN)",
            (STRAIN * 90, STRAIN * 50, STRESS / 10),
            {"area": 100, "gauge_length": 50},
        ),
    ],
)
def test_columns_of_a_coupon(tmp_path, heading, columns, options):
    fitted = fit_coupon(save(tmp_path / "c.csv", heading, *columns), CouponOptions(**options), ["trilinear"])
    assert fitted.material("trilinear").stress(STRAIN) == pytest.approx(STRESS, rel=0.003)
    assert not fitted.warnings


@pytest.mark.parametrize(
    ("heading", "columns", "cause"),
    [
        ("Strain;Stress (MPa)", (STRAIN * 100, STRESS), "--unit 1=UNIT"),
        ("Strain (%);Stress", (STRAIN * 100, STRESS), "--unit 2=UNIT"),
        ("Strain (%);Stress (MPa)", (STRAIN, STRESS), "no steel has a modulus"),
        ("Strain (%);Stress (MPa)", (STRAIN * 100, STRESS * 1e6), "no steel has a strength"),
        ("Strain (%);Load (kN)", (STRAIN * 100, STRESS), "--area"),
        ("Extension (mm);Stress (MPa)", (STRAIN, STRESS), "--gauge-length"),
        ("Strain 1 (%);Strain 2 (%);Stress (MPa)", (STRAIN, STRAIN, STRESS), "--strain"),
        ("Gauge (mV/V);Stress (MPa)", (STRAIN, STRESS), "--gauge-factor"),
    ],
)
def test_fit_names_the_flag_it_needs(cli, tmp_path, heading, columns, cause):
    outcome = cli("fit", save(tmp_path / "c.csv", heading, *columns), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_all_that_is_missing_is_asked_at_once(cli, tmp_path):
    outcome = cli("fit", save(tmp_path / "c.csv", "Load;Extensometer", STRESS, STRAIN))
    assert all(flag in outcome.err for flag in ("--unit 1=", "--area", "--unit 2=", "--gauge-length"))


def test_a_transducer_that_hardly_moves_is_not_taken_unasked(tmp_path):
    force = np.linspace(0, 60, 30)
    path = save(tmp_path / "log.csv", "F (kN);Stroke (mm);LVDT (mm)", force, force / 14, force / 900)
    with pytest.raises(InputError, match=r"'Stroke'.*'LVDT'"):
        read_log(path, [])


def test_a_length_without_a_name_is_not_taken_unasked(tmp_path):
    with pytest.raises(InputError, match="--deflection 2 or --travel 2"):
        read_log(save(tmp_path / "log.csv", "kN;mm", STRESS, STRAIN), [])


def test_crosshead_travel_gives_no_modulus(tmp_path):
    path = save(tmp_path / "c.csv", "Stroke (mm);Stress (MPa)", 50 * STRAIN + STRESS / 400, STRESS)
    fitted = fit_coupon(path, CouponOptions(gauge_length=50), ["trilinear"])
    assert fitted.measured_E is None
    assert "is assumed" in fitted.warnings[1]
    assert fitted.material("trilinear").law.eps_u == pytest.approx(0.15, rel=0.005)


def test_every_printed_table_gives_the_fitted_material(coupon):
    for fit in fit_coupon(coupon, CouponOptions(area=100, gauge_length=50)).fits:
        pasted = tomllib.loads(material_table(fit.material))["material"]
        assert MaterialTable.model_validate(pasted).build() == fit.material


def test_fit_writes_its_files_and_overwrites_nothing(cli, coupon, tmp_path):
    flags = "--area", "1 cm²", "--gauge-length", 50
    (tmp_path / "coupon-fit").mkdir()
    (tmp_path / "coupon-fit" / "material.toml").write_text("mine")
    outcome = cli("fit", coupon, *flags, "--law", "trilinear")
    assert "Force: column 1 'Kraft' in kN" in outcome.out
    assert (tmp_path / "coupon-fit-2" / "material.toml").read_text() in outcome.out
    assert (tmp_path / "coupon-fit-2" / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "--overwrite" in cli("fit", coupon, *flags, "--out", "coupon-fit").err
    assert (tmp_path / "coupon-fit" / "material.toml").read_text() == "mine"


def test_fit_needs_no_gmsh(coupon):
    script = "import sys; sys.modules['gmsh'] = None; from studies.cli import main; sys.exit(main())"
    words = ["fit", str(coupon), "--area", "100", "--gauge-length", "50", "--json"]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    assert json.loads(done.stdout)["Rp02_MPa"] == pytest.approx(355)


def test_a_long_record(tmp_path):
    strain = np.linspace(0, 0.15, 100_000)
    stress = STEEL.stress(strain) + np.random.default_rng(3).normal(0, 2, len(strain))
    test = fit_coupon(save(tmp_path / "long.csv", "Strain (-);Stress (MPa)", strain, stress), laws=[]).test
    assert (test.E, test.Rp02, test.Rm) == pytest.approx((205_000, 355, 490), rel=0.005)


def test_a_case_takes_its_steel_from_a_coupon(coupon):
    keys = {"material.coupon": str(coupon), "material.gauge_length": 50}
    with pytest.raises(InputError, match=r"with material\.area"):
        load_case("heb100", keys)
    case = load_case("heb100", keys | {"material.area": 100})
    assert case.material.stress(STRAIN) == pytest.approx(STRESS, rel=0.003)
    assert any("No necking" in warning for warning in case.warnings)


def test_the_six_readings_of_the_study(cli, result):
    """The slopes and the offset are those of the reference study's readings, by least squares."""
    printed = json.loads(cli("compare", result, READINGS, "--json").out)
    slopes = [printed["gauges"][name]["slope_um_per_m_per_kN"]["measured"] for name in ("web", "flange")]
    assert slopes == pytest.approx([6.31, 20.42], abs=0.005)
    assert printed["deflection"]["slope_mm_per_kN"]["measured"] == pytest.approx(0.0651, abs=5e-5)
    assert printed["deflection"]["offset_mm"] == pytest.approx(0.15, abs=0.005)
    # Beam theory gives 18.5 µm/m per kN at z = 50 mm, so 20.42 lies at 55 mm.
    assert printed["gauges"]["flange"]["inferred_depth"]["z"] == pytest.approx(55.2, abs=0.3)
    loaded = load_result(result)
    assert compare(loaded, loaded.measurement).summary()["gauges"] == printed["gauges"]


def test_a_quarter_model_of_the_run_agrees_with_it(cli, result, tmp_path):
    own = load_result(result).gauge("flange")
    heading = "Force Reaction (Total) [N];Deformation Probe (Y) [m];Probe = 1 [m/m]"
    path = save(tmp_path / "ansys.csv", heading, own.force / 4, -own.deflection / 1e3, own.strain)
    before = {file: file.read_bytes() for file in result.iterdir() if file.is_file()}
    outcome = cli("compare", result, path, "--force-scale", 4, "--channel", "flange=Probe = 1")
    assert outcome.code == 0
    figures = json.loads((result / "compare" / "ansys" / "comparison.json").read_text())
    assert figures["stiffness_ratio"] == pytest.approx(1)
    assert figures["plastic_load_kN"]["measured"] == pytest.approx(figures["plastic_load_kN"]["run"])
    assert figures["gauges"]["flange"]["plastic"]["rms_error_percent"] < 1e-4
    assert before == {file: file.read_bytes() for file in result.iterdir() if file.is_file()}


def test_channels_are_matched_by_name_and_never_guessed(tmp_path):
    heading = "F (kN);Stroke (mm);LVDT (mm);DMS Flange CH=4 (mV/V);FLANGE INNER (um/m);top web (um/m)"
    path = save(tmp_path / "log.csv", heading, *np.arange(12.0).reshape(6, 2) + 0.5)
    log = read_log(path, ["flange", "flange_inner", "web"], LogOptions(gauge_factor=2.0))
    assert [channel.gauge for channel in log.channels] == ["flange", "flange_inner"]
    assert log.channels[0].strain == pytest.approx(np.array([6.5e-3, 7.5e-3]) * 4 / 2.0)  # U = k/4·ε
    assert (log.deflection.tolist(), log.is_travel) == ([4.5, 5.5], False)
    assert "'top web'" in log.warnings[0]
