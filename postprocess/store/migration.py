"""Brings the record of an earlier format up to today's. Tables only ever gain columns at their end."""

from dataclasses import replace
from typing import Any

from fem.design.screening import screen
from fem.presets import Beam, Load, expand
from fem.problem import Problem
from postprocess.store.record import Record, adapter


def upgraded(data: Any, version: int) -> Record:
    """The record that `Record.to_json` described in that format."""
    if version < 2:  # it names a preset, and has no lists
        given = data["inputs"]
        preset = adapter(Beam).validate_python(given["beam"]), adapter(Load).validate_python(given["load"])
        problem = adapter(Problem).dump_python(expand(*preset), mode="json")
        data = {**data, "inputs": {**given, "problem": problem}}
    record = adapter(Record).validate_python(data)
    inputs = record.inputs
    if record.screening:
        return record
    if inputs.graded:  # the record lacks the other steels
        return replace(
            record, warnings=(*record.warnings, "This result was not screened for buckling; run it again.")
        )
    return replace(record, screening=screen(inputs.shape, inputs.material, inputs.problem, inputs.path.sense))
