"""A model may decline a case, and the run does without it."""

import csv

import pytest

from fem.messages.phrase import kN
from fem.problem import Declined
from meshes.errors import InputError
from postprocess import load_result
from postprocess.assess.sweep.outcome import Solved
from studies import load_case, run
from studies.runs import models, solid
from studies.runs.preview import preview
from studies.sweeps.jobs import solve

REASON = "it cannot take a sideways force of " + kN(44482.2)


def case(*names):
    keys = {"load.steps": 3, "mesh.refine": 0.5, "mesh.check": False, "output.units": "US"}
    return load_case("heb100", keys | {"analysis.models": list(names)})


@pytest.fixture
def declining(monkeypatch):
    """The names of the models that decline."""
    names, build = set(), models.beam_model

    def beam_model(name, *arguments, **options):
        if name in names:
            raise Declined(REASON)
        return build(name, *arguments, **options)

    monkeypatch.setattr(models, "beam_model", beam_model)
    return names


def declined(remarks):
    return [str(each.headline) for each in remarks if each.code == "declined"]


def test_the_next_model_leads_and_every_output_does_without(declining, tmp_path):
    alone = run(case("hand"))
    declining.add("fibre")
    run(case("fibre", "hand"), tmp_path / "out", pictures=False)
    result = load_result(tmp_path / "out")
    assert result.complete and result.models == ("hand",)
    assert result.curve.force == pytest.approx(alone.curve.force)
    assert result.verdict == alone.verdict
    assert list(result.summary["models"]) == ["hand"]
    assert result.summary["warning_codes"].count("declined") == 1
    assert "The fibre model is left out: it cannot take a sideways force of 44.48 kN." in result.warnings
    with (tmp_path / "out/models.csv").open(encoding="utf-8-sig") as file:
        assert {row["model"] for row in csv.DictReader(file)} == {"hand"}
    assert "sideways force of 10 kip" in (tmp_path / "out/report.html").read_text("utf-8").replace(
        "\xa0", " "
    )


def test_the_solid_runs_alone_beside_the_hand_values(declining, tmp_path):
    declining.update({"fibre", "hand"})
    result = run(case("solid", "fibre", "hand"), tmp_path / "out", pictures=False)
    assert result.complete and result.models == ("solid",)
    assert len(declined(result.assessment.warnings)) == 2
    assert result.verdict.ratio == result.capacities["solid"].plastic_load / result.hand.F_pl
    assert result.summary["hand"]["F_pl_kN"] > 0


def test_the_solid_may_decline_too(monkeypatch):
    def build_model(*arguments, **options):
        raise Declined("it has no such element")

    monkeypatch.setattr(solid, "build_model", build_model)
    result = run(case("solid", "fibre"))
    assert result.complete and result.models == ("fibre",) and result.record.mesh is None
    assert declined(result.assessment.warnings) == ["The solid is left out: it has no such element."]
    with pytest.raises(InputError, match=r"on_step.*no such element"):
        run(case("solid", "fibre"), on_step=print)


def test_a_check_and_a_variant_of_a_study_say_so(declining):
    declining.add("fibre")
    checked = preview(case("fibre", "hand")).run
    outcome = Solved.from_json(solve(case("fibre", "hand")).text).outcome
    assert checked.models == tuple(outcome.models) == ("hand",)
    assert len(declined(checked.record.remarks)) == len(declined(outcome.remarks)) == 1


def test_a_case_that_every_model_declines_is_refused_before_its_folder_is_made(declining, tmp_path):
    declining.update({"fibre", "hand"})
    for attempt in (preview, lambda loaded: run(loaded, tmp_path / "out")):
        with pytest.raises(InputError, match=r"heb100.*analysis\.models.*fibre model.*hand calculation"):
            attempt(case("fibre", "hand"))
    assert not (tmp_path / "out").exists()
