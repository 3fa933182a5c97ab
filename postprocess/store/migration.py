"""Brings the records of an earlier format up to today's. Tables only ever gain columns at their end."""

import json
import math
from dataclasses import asdict, replace
from typing import Any

from fem.design.screening import screen
from fem.messages.finding import note, warning
from fem.messages.phrase import Words
from fem.presets import Beam, Load, expand
from fem.problem import Problem
from postprocess.store.old_sentences import stored_warning, stored_words
from postprocess.store.record import Record, adapter


def upgraded(data: Any, version: int) -> Record:
    """The record that `Record.to_json` described in that format."""
    if version < 2:  # it names a preset, and has no lists
        given = data["inputs"]
        preset = adapter(Beam).validate_python(given["beam"]), adapter(Load).validate_python(given["load"])
        problem = adapter(Problem).dump_python(expand(*preset), mode="json")
        data = {**data, "inputs": {**given, "problem": problem}}
    if version < 3:
        data = _with_remarks(data) | {"message": _dumped(stored_words(data["message"]))}
    record = adapter(Record).validate_python(data)
    inputs = record.inputs
    # Format 2 took the amplification of a steel that never yields at a load factor of 1.
    outdated = version < 3 and math.isinf(record.hand.M_pl) and not inputs.graded
    if record.screening and not outdated:
        return record
    if inputs.graded:  # the record lacks the other steels
        lack = warning("not-screened", "This result was not screened for buckling; run it again.")
        return replace(record, remarks=(*record.remarks, lack))
    force = inputs.path.first_force(record.hand.stiffness_with_shear)
    screening = screen(inputs.shape, inputs.material, inputs.problem, inputs.path.sense, elastic_force=force)
    return replace(record, screening=screening)


def upgraded_entry(line: str, version: int) -> str:
    """A line of the index of a study in that format."""
    return line if version > 1 else json.dumps(_with_remarks(json.loads(line)))


def upgraded_solved(text: str, version: int) -> str:
    """The file of a variant of a study in that format."""
    if version > 1:
        return text
    data = json.loads(text)
    outcome = _with_remarks(data["outcome"])
    outcome["message"] = _dumped(stored_words(outcome["message"]))
    if (verdict := outcome.get("verdict")) and "text" in verdict:
        verdict["words"] = _dumped(stored_words(verdict["text"]))
    if failure := outcome.get("failure"):
        failure["sentences"] = [_dumped(stored_words(failure["description"]))]
    return json.dumps(data | {"outcome": outcome})


def _with_remarks(data: Any) -> Any:
    """Up to format 2 of a run and format 1 of a study, warnings and notes were sentences."""
    remarks = [*map(stored_warning, data["warnings"]), *(note(stored_words(text)) for text in data["notes"])]
    return data | {"remarks": [asdict(remark) for remark in remarks]}


def _dumped(words: Words) -> Any:
    return words if isinstance(words, str) else asdict(words)
