"""What a release has promised stays: Python names and signatures, flags, case keys and output names.

tests/data/public_interface.txt lists it all. A line may be added there, but not changed or taken out.
"""

import inspect
import json
import re
import typing
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import fields
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
import typer

import fem
import meshes
import postprocess
import studies
from studies.case.reading.source import EXAMPLES
from studies.case.tables.case_file import CaseTables
from studies.case.tables.schema import TomlTable
from studies.cli import app, main
from studies.sweeps.study import StudyTables

PROMISED = Path(__file__).parent / "data" / "public_interface.txt"
PACKAGES = (meshes, fem, postprocess, studies)
RETURNED = (postprocess.Result, postprocess.SweepResult, studies.Case, studies.SolidStep)
PLUMBING = ("record", "store", "tables", "source", "overrides", "graded_section", "key_loads")


def python_names() -> Iterator[str]:
    """A class that users only receive promises its attributes; all else promises its signature."""
    for package in PACKAGES:
        for name in package.__all__:
            value, dotted = getattr(package, name), f"{package.__name__}.{name}"
            if value in RETURNED:
                parts = {*dir(value), *(field.name for field in fields(value))} - set(PLUMBING)
                yield f"python {dotted}: {' '.join(sorted(part for part in parts if part[0] != '_'))}"
            elif isinstance(value, type) and issubclass(value, Exception):
                yield f"python {dotted}({value.__base__.__name__})"
            else:
                parameters = inspect.signature(value).parameters.values()
                bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
                yield f"python {dotted}{inspect.Signature(bare)}"


def flags() -> Iterator[str]:
    group = typer.main.get_command(app)
    for name, command in {"plastibeam": group, **group.commands}.items():
        yield f"command {name}: {' '.join(word for option in command.params for word in option.opts)}"


def keys(table: type[TomlTable], path: str) -> Iterator[str]:
    """Each table's keys, and the words of a key that is a choice."""
    yield f"{path}: {' '.join(table.keys())}"
    for (key, words), field in zip(table.keys().items(), table.model_fields.values(), strict=True):
        if words:
            yield f"{path}.{key}: {' '.join(words)}"
        for inner in tables_in(field.annotation):
            yield from keys(inner, f"{path}.{key}")


def tables_in(annotation: object) -> list[type[TomlTable]]:
    if not typing.get_args(annotation):
        return [annotation] if isinstance(annotation, type) and issubclass(annotation, TomlTable) else []
    return [table for part in typing.get_args(annotation) for table in tables_in(part)]


def json_keys(data: object, path: str) -> Iterator[str]:
    if isinstance(data, list) and data:
        yield from json_keys(data[0], f"{path}[]")
    elif isinstance(data, dict):
        yield f"output {path}: {' '.join(data)}"
        for key in (key for key in data if key not in (*PLUMBING, "versions", "timings_s")):
            yield from json_keys(data[key], f"{path} {key}")


def printed(*words: object) -> str:
    with redirect_stdout(StringIO()) as out:
        assert main([str(word) for word in words]) == 0
    return out.getvalue()


def outputs(folder: Path) -> Iterator[str]:
    coarse = ("heb100", "--set", "mesh.refine=0.4", "--set", "load.steps=4", "--set", "load.travel=16")
    printed("run", *coarse, "--no-report", "--out", folder / "run")
    printed("compare", folder / "run", EXAMPLES / "heb100_measured.csv", "--out", folder / "compare")
    printed("sweep", *coarse, "--vary", "beam.span=1400", "--no-report", "--out", folder / "sweep")
    section = printed("section", "heb100", "--json", "--curves", folder / "section")
    yield from json_keys(json.loads(section), "section --json")
    coupon = folder / "coupon.csv"
    strain = np.linspace(0, 0.2, 2001)
    stress = np.interp(strain, (0, 240 / 210_000, 0.03, 0.2), (0, 240, 240, 360))
    np.savetxt(
        coupon, np.c_[100 * strain, stress], delimiter=",", header="strain [%],stress [MPa]", comments=""
    )
    yield from json_keys(json.loads(printed("fit", coupon, "--json")), "fit --json")
    for file in sorted(folder.glob("*/*")):
        name = file.relative_to(folder).as_posix()
        if file.suffix == ".csv":
            yield f"output {name}: {file.read_text(encoding='utf-8').splitlines()[0].replace(',', ' ')}"
        elif file.name in ("summary.json", "comparison.json"):
            yield from json_keys(json.loads(file.read_text(encoding="utf-8")), name)


def promises(lines) -> set[tuple[str, str]]:
    """A line "where: a b c" makes a promise for each word."""
    parts = (line.partition(": ") for line in lines)
    return {(where, word) for where, _, words in parts for word in words.split() or [""]}


def promised(*kinds: str) -> set[tuple[str, str]]:
    found = promises(
        line for line in PROMISED.read_text(encoding="utf-8").splitlines() if line.startswith(kinds)
    )
    assert found
    return found


def unkept(promised_names, present):
    """A signature is kept by one that only adds parameters with defaults at its end."""
    grown = {
        (f"{where[: added.start()]})", word)
        for where, word in present
        for added in re.finditer(r"(?=(, \w+=[^,]+)+\)$)", where)
    }
    return promised_names - present - grown


def test_python_names_and_signatures():
    assert unkept(promised("python"), promises(python_names())) == set()


@pytest.mark.parametrize(
    ("now", "kept"), [("f(a, b=1, c=2)", True), ("f(a, c=2, b=1)", False), ("f(a, b=2)", False)]
)
def test_a_signature_may_grow_but_not_change(now, kept):
    assert (not unkept(promises(["f(a, b=1)"]), promises([now]))) == kept


def test_no_name_becomes_public_by_accident():
    assert {where for where, _ in promises(python_names())} <= {where for where, _ in promised("python")}


def test_flags():
    assert promised("command") - promises(flags()) == set()


def test_keys_of_cases_and_studies():
    assert (
        promised("case", "study") - promises([*keys(CaseTables, "case"), *keys(StudyTables, "study")])
        == set()
    )


def test_output_names(tmp_path):
    assert promised("output") - promises(outputs(tmp_path)) == set()
