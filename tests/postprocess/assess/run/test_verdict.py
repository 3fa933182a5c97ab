"""The verdict on the hand value, and its wording, on curves that are made up for the purpose."""

from dataclasses import replace

import pytest

from fem.problem import LoadPath
from postprocess.assess.sweep.outcome import condense
from postprocess.result import Result
from postprocess.store.folder import MemoryStore
from postprocess.store.record import BucklingLoad, MeshSize, adapter
from postprocess.store.sweep_folder import FORMAT, INDEX_FILE, solved_file
from postprocess.store.sweep_record import Axis, Entry, SweepRecord
from postprocess.store.tables import ModelRow
from postprocess.store.writer import TableWriter
from postprocess.sweep_result import SweepResult
from studies import load_case, run

LEVELS = [step / 4 for step in range(1, 17)]


@pytest.fixture(scope="module")
def made_up():
    """A solid's result with a level force of `plateau`·F_pl, at these multiples of the travel at F_pl."""
    record = run(load_case("heb100", {"analysis.models": "hand", "gauge": [], "measurement": None})).record
    F_pl, stiffness = record.hand.F_pl, record.hand.stiffness_with_shear

    def result(plateau, levels=LEVELS, unstable_from=99, control="travel", **changes):
        store = MemoryStore()
        writer = TableWriter(store, replace(record.inputs, models=("solid",)))
        for step, level in enumerate(map(float, levels), start=1):
            travel, force = level * F_pl / stiffness, min(level, plateau) * F_pl
            solid = (0.0, level / 100, 0.0, 0.0, force, 1, 0, 0.0, int(level < unstable_from))
            writer.add(ModelRow(step, "solid", travel, force, travel, level * 1.3e-3, *solid), [], None)
        inputs = replace(record.inputs, models=("solid",), path=LoadPath(control, (travel,), len(levels)))
        changes = {"mesh_error": 0.002} | changes
        return Result(replace(record, inputs=inputs, mesh=MeshSize(1, 60, ()), **changes), store)

    return result


@pytest.mark.parametrize(
    ("curve", "word", "at_least"),
    [
        ({"plateau": 1.05}, "safe", False),
        ({"plateau": 1.05, "mesh_error": 0.04}, "safe", False),
        ({"plateau": 1.05, "mesh_error": 0.05}, "open", False),
        ({"plateau": 1.01, "mesh_error": 0.02}, "marginal", False),
        ({"plateau": 0.98, "mesh_error": 0.12}, "open", False),
        ({"plateau": 0.98, "mesh_error": 0.12, "mesh_too_stiff": True}, "open", False),
        ({"plateau": 0.95, "mesh_error": 0.08}, "open", False),
        ({"plateau": 0.95, "mesh_error": 0.08, "mesh_too_stiff": True}, "unsafe", False),
        ({"plateau": 1.2, "mesh_error": None}, "open", False),
        ({"plateau": 0.9, "mesh_error": None}, "open", False),
        ({"plateau": 0.6, "mesh_error": None}, "unsafe", False),
        ({"plateau": 1.05, "mesh_error": None, "buckling": (BucklingLoad(50e3, "local"),)}, "unsafe", False),
        ({"plateau": 1.2, "mesh_error": 0.1, "buckling": (BucklingLoad(68e3, "local"),)}, "open", False),
        ({"plateau": 1.05, "mesh_error": None, "unstable_from": 0.9, "levels": [0.8, 0.9, 2]}, "open", False),
        ({"plateau": 0.98}, "marginal", False),
        ({"plateau": 0.9}, "unsafe", False),
        ({"plateau": 1.05, "levels": [0.5, 1.0, 1.5]}, "safe", True),
        ({"plateau": 1.05, "levels": [0.25, 0.5]}, "open", False),
        ({"plateau": 0.9, "levels": [0.5, 1], "control": "force", "status": "stopped"}, "unsafe", False),
        ({"plateau": 0.9, "levels": [0.5, 1], "status": "stopped"}, "open", False),
        ({"plateau": 1.05, "buckling": (BucklingLoad(50e3, "local"),)}, "unsafe", False),
        ({"plateau": 1.05, "unstable_from": 0.7}, "unsafe", False),
        ({"plateau": 1.05, "unstable_from": 1.0}, "open", False),
        ({"plateau": 1.05, "unstable_from": 2.0}, "safe", False),
    ],
)
def test_verdict(made_up, curve, word, at_least):
    verdict = made_up(**curve).verdict
    assert (verdict.word, verdict.at_least) == (word, at_least)


def findings(made_up, axes, plateaus):
    store = MemoryStore()
    store.write(INDEX_FILE, "")
    for number, plateau in enumerate(plateaus, start=1):
        entry = Entry(number, str(number), None if plateau else "failed")
        store.append(INDEX_FILE, adapter(Entry).dump_json(entry).decode() + "\n")
        if plateau:
            store.write(solved_file(str(number)), condense(made_up(plateau).assessment, None).to_json())
    return SweepResult(SweepRecord("plastibeam", FORMAT, "", "complete", "", {}, axes, {}), store).findings


def spans(*numbers):
    return Axis("beam.span", tuple(map(str, numbers)), numbers, "mm")


def test_findings_name_the_stretches_in_order(made_up):
    found = findings(made_up, (spans(900, 500, 600, 700, 800),), [1.1, 0.8, 0.9, 1.1, 1.05])
    assert "unsafe for beam.span = 500 mm and 600 mm: the beam carries 80.0 to 90.0 %" in found[0]
    assert "is safe for beam.span = 700 to 900 mm" in found[1]
    assert "near beam.span = 650 mm" in found[2]


def test_no_crossing_is_guessed_across_a_wide_gap(made_up):
    assert not any("near" in text for text in findings(made_up, (spans(600, 1400),), [0.95, 1.06]))


def test_a_lost_variant_is_not_called_safe(made_up):
    found = findings(made_up, (spans(500, 600, 700, 800, 900),), [1.1, 1.1, 1.1, None, 1.1])
    assert "is safe for beam.span = 500 to 700 mm and 900 mm" in found[0]


def test_other_keys_get_sentences_of_their_own(made_up):
    axes = Axis("material", ("mild", "hard", "cold")), spans(500, 900)
    found = findings(made_up, axes, [1.1, 1.1, 0.8, 1.1, 1.2, 1.2])
    assert found[0].startswith("With hard, the hand calculation is unsafe for beam.span = 500 mm:")
    assert any(text.startswith("With mild and cold, the hand calculation is safe") for text in found)
