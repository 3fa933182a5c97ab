"""A study's table, its folder, and what it reuses."""

import csv
import html
import json
from pathlib import Path

import numpy as np
import pytest

from meshes.errors import InputError
from postprocess import load_sweep
from studies import converge, load_case, run, sweep
from studies.sweeps import jobs

QUICK = {"models": "fibre,hand", "overrides": {"load.steps": 4}, "report": False}
FLAGS = ("--models", "hand", "--set", "load.steps=2", "--no-report", "--out", "out")


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_row_is_the_run_of_its_variant(solved):
    sweep("heb100", {"beam.span": "1 m,1400", "material.law": "ideal,trilinear"}, "out", **QUICK)
    table = rows("out/sweep.csv")
    assert [(row["beam.span"], row["material.law"], row["status"]) for row in table] == [
        (span, law, "complete") for span in ("1000", "1400") for law in ("ideal", "trilinear")
    ]
    # F = 4·Mpl/L with the reference study's Mpl = 25.01 kNm
    assert [float(row["F_pl_kN"]) for row in table[::2]] == pytest.approx([100.04, 71.46], rel=2e-4)
    alone = run(load_case("heb100", {"beam.span": 1000, "load.steps": 4, "analysis.models": "fibre"}))
    assert float(table[1]["max_force_kN"]) == pytest.approx(alone.curve.force.max() / 1e3)
    assert float(table[1]["fibre_gauge_web_um_per_m"]) == pytest.approx(alone.gauge("web").strain[-1] * 1e6)
    assert run(Path("out", table[1]["case_file"])).curve.force == pytest.approx(alone.curve.force)
    curve = [row for row in rows("out/curves.csv") if (row["variant"], row["model"]) == ("2", "fibre")]
    assert [float(row["force_kN"]) for row in curve] == pytest.approx(alone.curve.force / 1e3)
    assert load_sweep("out").table["beam.span"] == [1000, 1000, 1400, 1400]


def test_the_gain_of_a_rectangle_is_a_third(solved):
    section = {"flat": {"shape": "rectangle", "b": 20, "h": 100}}
    result = sweep("hardening-gain", {"section": section}, models="hand", overrides={"section.profile": None})
    assert result.table["hardening_gain"] == pytest.approx([15.988 / 12 - 1], abs=1e-3)  # the reference study


def test_the_hand_value_is_unsafe_at_span_500(solved):
    settings = {"load.travel": 8, "load.steps": 8}
    result = sweep(
        "heb100", {"beam.span": [500, 1400]}, "out", solid_for={"beam.span": 500}, overrides=settings
    )
    force = result.traces(result.variants[0])["solid"].force
    assert [force[1], force[7]] == pytest.approx([161.4e3, 173.5e3], rel=0.03)  # CalculiX at 2 and 8 mm
    assert result.table["hand_verdict"] == ["unsafe", "open"]
    assert result.table["failure_mode"][0] == "shear yielding"
    page = " ".join(Path("out/report.html").read_text("utf-8").split())
    assert "hand calculation is unsafe for beam.span = 500 mm" in page


def test_a_study_carries_buckling_and_large_deformation(solved):
    case = {
        "section": {"shape": "rectangle", "b": 8, "h": 100},
        "material": {"law": "ideal", "fy": 240},
        "beam": {"span": 2000, "forks": True},
        "load": {"device": "section", "travel": 24, "steps": 6},
        "mesh": {"refine": 0.4},
        "analysis": {"large_deformation": True, "buckling_modes": 1, "models": "solid"},
    }
    table = sweep(case, {"imperfection.bow": [2]}).table
    assert table["largest_moment_kNm"] == pytest.approx([table["max_force_kN"][0] * 2 / 4], rel=0.03)  # F·L/4
    assert (table["moment_peak_passed"], table["gain_share"]) == (["true"], [None])  # the law promises none
    # Timoshenko's narrow beam, loaded at its centroid: F = 16.94·√(EIz·GIt)/L²
    critical = 16.94 * np.sqrt(210e3 * 100 * 8**3 / 12 * 210e3 / 2.6 * 0.316 * 100 * 8**3) / 2000**2 / 1e3
    assert table["buckling_load_kN"] == pytest.approx([critical], rel=0.05)
    # It stays elastic until it has buckled, so the imperfect beam peaks near that load, at half of F_pl.
    assert table["solid_peak_load_kN"] == pytest.approx([critical], rel=0.03)
    assert table["peak_passed"] == ["true"] and table["solid_strain_reached"][0] > 240 / 210e3
    assert (table["hand_verdict"], table["failure_mode"]) == (["unsafe"], ["lateral-torsional buckling"])


def test_the_error_estimate_covers_a_finer_mesh(solved):
    case = {
        "section": {"shape": "rectangle", "b": 20, "h": 100},
        "material": {"law": "elastic"},
        "beam": {"span": 400, "support": "cantilever"},
        "load": {"device": "section", "travel": 0.2, "steps": 1},
    }
    study = converge(case, [0.4, 0.7, 1], "out").convergence
    split = [mesh.elements for mesh in study.meshes if mesh.split > 1]
    assert split == [8 * study.meshes[0].elements, 27 * study.meshes[0].elements]
    finer = run(load_case(case, {"mesh.refine": 2, "output.cuts": []}))
    better = finer.curve.force[0] / 1e3, *(finer.gauge(name).strain[0] * 1e6 for name in ("underside", "web"))
    # The estimate is the tolerance. The 20 % only keeps it from passing by being huge.
    for figure, value in zip(study.figures[:3], better, strict=True):
        assert abs(figure.values[-1] / value - 1) < figure.error(-1) < 0.2, figure.name
    assert [row["quantity"] for row in rows("out/convergence.csv")][:2] == ["force", "gauge underside"]
    assert "Force: the estimated error is" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(("refine", "message"), [("1,2", "three or more"), ("1,2,16", "GB of memory")])
def test_convergence_refuses_what_cannot_work(cli, solved, refine, message):
    outcome = cli("converge", "heb100", "--refine", refine, "--out", "out")
    assert (outcome.code, message in outcome.err, Path("out").exists()) == (2, True, False)


def test_failed_and_stopped_variants_keep_their_reason(cli, solved):
    vary = ("--vary", "beam.span=-5,1000,2000", "--set", "load.force=70 kN")
    outcome = cli("sweep", "heb100", *vary, *FLAGS)
    table = rows("out/sweep.csv")
    assert (outcome.code, [row["status"] for row in table]) == (3, ["failed", "complete", "stopped"])
    assert "must be above 0" in table[0]["message"] and "must be above 0" in outcome.err
    assert table[2]["message"] and table[0]["max_force_kN"] == ""


def test_a_model_that_gave_up_has_no_last_step(solved):
    table = sweep("heb100", {"load.force": "60 kN,75 kN"}, **QUICK).table  # F_pl is 71.5 kN
    assert (table["fibre_force_kN"], table["hand_force_kN"]) == ([60, 75], [60, None])


def test_an_error_in_one_run_spares_the_rest_and_is_tried_again(solved, monkeypatch):
    real = jobs.run_case
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "run_case", lambda case, along: real(case) if case.beam.span > 1000 else 1 / 0)
        result = sweep("heb100", {"beam.span": [1000, 1400]}, "out", **QUICK)
    assert result.table["status"] == ["failed", "complete"]
    assert "ZeroDivisionError" in result.variants[0].message
    assert sweep("heb100", {"beam.span": [1000, 1400]}, "out", **QUICK).complete
    assert [case.beam.span for case in solved] == [1000, 1400, 1000]


def test_a_mistake_in_every_variant_is_refused(cli, solved):
    outcome = cli("sweep", "heb100", "--vary", "beam.spann=1000:2000:1", *FLAGS)
    assert (outcome.code, 'did you mean "span"' in outcome.err, Path("out").exists()) == (2, True, False)


def test_only_what_changed_is_solved_again(solved, monkeypatch):
    def count(spans, **options):
        solved.clear()
        sweep("heb100", {"beam.span": spans}, "out", **(QUICK | {"models": "hand"} | options))
        return len(solved)

    assert [count([1000, 1400]), count([1000, 1400])] == [2, 0]
    assert not Path("out/earlier-1").exists()
    first = Path("out/sweep.csv").read_bytes()
    assert count([1400, 1800]) == 1
    assert Path("out/earlier-1/sweep.csv").read_bytes() == first
    assert count([1400], overrides={"load.steps": 4, "material.fy": 250}) == 1
    assert count([1400], overwrite=True) == 1
    for stored in Path("out/variants").glob("*.json"):
        stored.write_bytes(stored.read_bytes()[:100])
    assert count([1400]) == 1
    monkeypatch.setattr(jobs, "code_version", lambda: "edited")
    assert count([1400]) == 1


def test_the_code_version_follows_the_sources(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "__file__", str(tmp_path / "studies/sweeps/jobs.py"))
    (tmp_path / "fem").mkdir()
    found = []
    for text in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "fem/law.py").write_bytes(text)
        found.append(jobs.code_version.__wrapped__())
    assert found[0] == found[1] != found[2]


def test_a_changed_coupon_is_not_reused(solved):
    def plastic_load(fy):
        strain = np.r_[np.linspace(0, 0.004, 200), np.linspace(0.0045, 0.15, 200)]
        stress = np.minimum(210e3 * strain, fy + 600 * strain)
        lines = (f"{e:.7f},{s:.3f}" for e, s in zip(strain, stress, strict=True))
        Path("coupon.csv").write_text("\n".join(["strain [mm/mm],stress [MPa]", *lines]))
        return sweep("heb100", {"material": "coupon.csv"}, "out", **QUICK).table["F_pl_kN"][0]

    assert plastic_load(300) / plastic_load(400) == pytest.approx(0.75, rel=0.01)


def test_users_files_are_left_alone(cli, solved):
    Path("out").mkdir()
    Path("out/sweep.csv").write_text("mine")
    outcome = cli("sweep", "heb100", "--vary", "beam.span=1000", "--overwrite", *FLAGS)
    assert (outcome.code, Path("out/sweep.csv").read_text()) == (2, "mine")
    Path("out/sweep.csv").unlink()
    assert cli("sweep", "heb100", "--vary", "beam.span=1000", *FLAGS).code == 0
    Path("out/variants/notes.json").write_text("mine")
    assert cli("sweep", "heb100", "--vary", "beam.span=1000", "--overwrite", *FLAGS).code == 0
    assert Path("out/variants/notes.json").read_text() == "mine"


def test_a_folder_in_use_or_of_a_later_format_is_refused(solved):
    def second_study(label, done, total):
        if label == "Solving":
            with pytest.raises(InputError, match="still running"):
                sweep("heb100", {"beam.span": [900]}, "out", **QUICK)

    sweep("heb100", {"beam.span": [1000]}, "out", progress=second_study, **QUICK)
    record = json.loads(Path("out/sweep.json").read_text("utf-8"))
    assert record["format"] == 2 and "numpy" in record["versions"]
    Path("out/sweep.json").write_text(json.dumps(record | {"format": 3}))
    with pytest.raises(InputError, match="format 2"):
        load_sweep("out")


def test_an_interrupted_study_says_so_and_has_a_report(cli, solved):
    def interrupt(label, done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep("heb100", {"beam.span": [1000, 1400]}, "out", progress=interrupt, **QUICK)
    assert [row["status"] for row in rows("out/sweep.csv")] == ["complete", "pending"]
    assert cli("report", "out").code == 0
    assert "This study is incomplete" in Path("out/report.html").read_text("utf-8")


def test_a_finished_table_outlives_its_variants(cli, solved):
    sweep("heb100", {"beam.span": [1000]}, "out", **QUICK)
    next(Path("out/variants").glob("*.json")).unlink()
    assert cli("report", "out").code == 2
    assert rows("out/sweep.csv")[0]["status"] == "complete"


def test_text_stays_text(solved):
    names = ["<script>alert(1)</script>", "=SUM(A1)", "$\\frac$ a/b\nc"]
    settings = {"title": names[0], "load.steps": 2, "gauge": [{"name": name, "at": "web"} for name in names]}
    vary = {"=steel": {name: {"material.fy": 240 + 20 * i} for i, name in enumerate(names)}}
    sweep(load_case("heb100", settings | {"measurement": None}), vary, "out", models="fibre")
    page = Path("out/report.html").read_text("utf-8")
    assert "<script" not in page and html.escape(names[0]) in page
    assert [row["'=steel"] for row in rows("out/sweep.csv")] == [names[0], "'=SUM(A1)", names[2]]


def test_a_variant_has_the_moment_and_rotation_of_a_single_run():
    coarse = {"mesh.refine": 0.4, "load.steps": 6, "load.travel": 18, "analysis.large_deformation": True}
    alone = run(load_case("heb100", coarse))
    (variant,) = sweep("heb100", {"beam.span": [1400]}, overrides=coarse).variants
    assert variant.outcome.gain.moment == pytest.approx(alone.gain.moment)
    assert variant.outcome.failure.rotation_capacity == pytest.approx(alone.failure.rotation_capacity)
