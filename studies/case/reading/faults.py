"""Turns whatever is wrong with a case into one message: file, line, key, value, cause and fix."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from meshes.errors import InputError
from studies.case.reading.overrides import Overridden
from studies.case.reading.source import Key, Source
from studies.case.spelling import did_you_mean, spelled
from studies.case.tables.case_file import home_of
from studies.case.tables.schema import KeyProblem, UnknownKey

_MOST_SHOWN = 5
_MISSING = object()
_PLAIN_WORDS = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_long": "has {actual_length} entries, but takes at most {max_length}",
    "too_short": "needs at least {min_length} entries",
    "string_too_long": "is longer than the limit of {max_length} characters",
    "string_too_short": "must not be empty",
    "string_type": "expected text in quotes",
    "bool_type": "expected true or false",
    "bool_parsing": "expected true or false",
    "tuple_type": "expected a list in square brackets",
    "list_type": "expected a list in square brackets",
    "model_type": "expected a table with keys of its own; `plastibeam init` writes an example",
    "dict_type": "expected a table, as in {{ name = value }}",
}


class Fault(InputError):
    """What is wrong with the value at a key, counted from the top of the case."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(key, message)
        self.key, self.message = key, message


@contextmanager
def within(*table: str | int) -> Iterator[None]:
    """Errors raised inside belong to this table, and to the key that they name."""
    try:
        yield
    except (Fault, ValidationError):
        raise
    except InputError as error:
        raise _placed(error, table) from error


@contextmanager
def located(source: Source, overridden: Overridden) -> Iterator[None]:
    """Errors raised inside come out as an InputError that says where they stand in the file."""
    try:
        yield
    except Fault as problem:
        raise InputError("\n".join([_message(problem, source, overridden), *source.notes])) from problem
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False)
        # A list that lost a bad entry is reported as too short as well.
        problems = [_from_pydantic(error) for error in errors if error["type"] != "too_short"]
        problems = problems or [_from_pydantic(error) for error in errors]
        messages = dict.fromkeys(_message(problem, source, overridden) for problem in problems[:_MOST_SHOWN])
        raise InputError("\n".join([*messages, *source.notes])) from invalid


def shown(value: object) -> str:
    """A value as a case file would have it, cut short if it is long."""
    value = getattr(value, "text", value)
    if isinstance(value, float):
        return f"{value:.10g}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def _placed(error: Exception, table: Key) -> Fault:
    if isinstance(error, UnknownKey) and len(table) < 2 and (home := home_of(error.key)):
        return Fault((*table, error.key), f"this key belongs under [{home}], as {home}.{error.key}")
    if isinstance(error, KeyProblem):
        return Fault((*table, error.key), str(error))
    if named := re.match(r"(\w+)(?: = \S+:|:) (.*)|(\w+) = ", str(error), re.DOTALL):
        return Fault((*table, named[1] or named[3]), named[2] or str(error))
    return Fault(table, str(error))


def _from_pydantic(error: Any) -> Fault:
    key, kind, context = error["loc"], error["type"], error.get("ctx", {})
    if kind == "value_error":
        return _placed(context["error"], key)
    if kind == "missing" and isinstance(key[-1], int):
        return Fault(key[:-1], "has too few entries")
    if kind == "missing":
        return Fault(key, f"missing; add {'a [' + key[0] + '] table' if len(key) == 1 else 'this key'}")
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        return Fault(key, f"unknown choice; {did_you_mean(str(error['input']), choices)}")
    return Fault(key, _PLAIN_WORDS[kind].format(**context) if kind in _PLAIN_WORDS else error["msg"])


def _message(problem: Fault, source: Source, overridden: Overridden) -> str:
    key, value = _written(problem.key, overridden.data)
    subject = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)[1:]
    if key and problem.message.startswith(f"{key[-1]} = "):  # the message reads on from the key
        return f"{_place(key, source, overridden)}{subject}{problem.message.removeprefix(str(key[-1]))}"
    if value is not _MISSING and not isinstance(value, Mapping):
        subject += f" = {shown(value)}"
    return f"{_place(key, source, overridden)}{subject}{': ' if subject else ''}{problem.message}"


def _place(key: Key, source: Source, overridden: Overridden) -> str:
    if key and overridden.sets(*key):
        return f"{source.name} with "
    line = source.line(key)
    return f"{source.name}, line {line}: " if line else f"{source.name}: "


def _written(key: Key, data: Any) -> tuple[Key, Any]:
    """The key as the user spelled it, and its value. A single value may have stood for a list of one."""
    way: list[str | int] = []
    for part in key:
        if isinstance(data, Mapping) and isinstance(part, str):
            way.append(spelled(part, data) or part)
            data = data.get(way[-1], _MISSING)
        elif isinstance(data, list) and isinstance(part, int) and part < len(data):
            way.append(part)
            data = data[part]
    return tuple(way), data
