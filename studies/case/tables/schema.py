"""The base of a case file's tables, and the errors that belong to one of their keys."""

import re
import types
import typing
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from meshes.errors import InputError
from studies.case.spelling import did_you_mean, spelled


class KeyProblem(InputError):
    """Bad input that belongs to one key of the table being read, so that its line can be named."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key

    def __str__(self) -> str:
        return str(self.args[1])


class UnknownKey(KeyProblem):
    """A key that the table does not have."""


def _text(value: object) -> object:
    """A name such as 1 is text as well."""
    if isinstance(value, str) and re.search("[\x00\ud800-\udfff]", value):
        raise InputError("holds a character that is not text; type it again")
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Text = Annotated[str, BeforeValidator(_text)]


def as_list(value: object) -> object:
    """A single value stands for a list of one; use as `BeforeValidator(as_list)`."""
    return value if isinstance(value, list | tuple) else [value]


def _choices(annotation: object) -> tuple[str, ...]:
    """The words of every Literal inside a type."""
    if typing.get_origin(annotation) is Literal:
        return tuple(word for word in typing.get_args(annotation) if isinstance(word, str))
    if typing.get_origin(annotation) in (typing.Union, types.UnionType, tuple, list, Annotated):
        return tuple(word for part in typing.get_args(annotation) for word in _choices(part))
    return ()


def _respelled(value: object, choices: tuple[str, ...]) -> object:
    if choices and isinstance(value, str):
        return spelled(value, choices) or value
    if choices and isinstance(value, list | tuple):
        return [_respelled(item, choices) for item in value]
    return value


class TomlTable(BaseModel):
    """A table of a case file: unknown keys are errors, and names and choices may be in any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @classmethod
    @cache
    def keys(cls) -> dict[str, tuple[str, ...]]:
        """Each key of the table with the words it may take, if it is a choice."""
        return {field.alias or name: _choices(field.annotation) for name, field in cls.model_fields.items()}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: object) -> object:
        if not isinstance(data, Mapping):
            return data
        keys, known = cls.keys(), {}
        for written, value in data.items():
            key = spelled(str(written), keys)
            if key is None:
                raise UnknownKey(str(written), f"unknown key; {did_you_mean(str(written), keys)}")
            if key in known:
                raise KeyProblem(key, f'it is given twice, also as "{written}"; keep one')
            known[key] = _respelled(value, keys[key])
        return known
