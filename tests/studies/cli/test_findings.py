"""A run says each thing once in the terminal, and what governs first. Its summary keeps all."""

import json

SLENDER = """section = { shape = "I", h = 900, b = 300, tw = 4, tf = 8 }
material = { law = "ideal", fy = 355 }
beam = { span = 9000 }
analysis = { models = ["fibre", "hand"] }
load = { steps = 2 }
"""
SHORT = (
    "beam.span=380",
    "load.travel=8",
    "load.steps=2",
    "mesh.refine=0.4",
    "material.law=ideal",
    "measurement=",
)


def test_the_governing_limit_is_said_once_and_the_others_share_a_line(cli, tmp_path):
    (tmp_path / "girder.toml").write_text(SLENDER, encoding="utf-8")
    outcome = cli("run", tmp_path / "girder.toml", "--out", tmp_path / "out", "--no-report")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    limits = {"lateral-torsional-buckling", "local-buckling", "shear-buckling"}
    assert limits <= set(summary["warning_codes"]) and summary["verdict"]["code"] in limits
    assert (outcome.out + outcome.err).count(summary["warnings"][0]) == 1
    (line,) = (line for line in outcome.err.splitlines() if "buckl" in line)
    assert line.count(" buckling at ") == 2 and summary["verdict"]["cause"] not in line


def test_beside_the_solid_the_doubts_about_beam_theory_share_a_line(cli, tmp_path):
    outcome = cli("run", "heb100", *(f"--set={each}" for each in SHORT), "--out", tmp_path, "--no-pictures")
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert {"unsafe", "shear", "stocky", "unbounded-strain"} <= set(summary["warning_codes"])
    assert (outcome.out + outcome.err).count("The hand value is unsafe") == 1
    (line,) = (line for line in outcome.err.splitlines() if "theory" in line)
    assert all(doubt in line for doubt in ("shear", "stocky", "no bound"))
    assert summary["notes"] and "Note:" not in outcome.err
