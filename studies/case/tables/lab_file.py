"""The keys with which a case names a lab file and says how to read it; they match the commands' flags."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Annotated

from pydantic import BeforeValidator, Field, model_validator

from fem.messages.phrase import Phrase, Words, joined
from meshes.errors import InputError
from studies.case.tables.schema import Text, TomlTable, as_list
from studies.case.tables.units import Count, Number
from studies.lab.reading.options import ReadOptions


def _unit_entries(value: object) -> object:
    return (
        [f"{column}={unit}" for column, unit in value.items()]
        if isinstance(value, Mapping)
        else as_list(value)
    )


class LabFileTable(TomlTable):
    """A lab file, relative to the case file. A plain string stands for `file`."""

    file: Text = Field(min_length=1)
    encoding: Text | None = None
    separator: Text | None = None
    decimal: Text | None = None
    sheet: Text | None = None
    table: Count | None = None
    header: Count | None = None
    rows: Text | None = None
    units: Annotated[tuple[Text, ...], BeforeValidator(_unit_entries)] = ()
    force: Text | None = None
    tare: bool = False
    gauge_factor: Number | None = Field(None, gt=0)
    bridge_factor: Number = Field(1.0, gt=0)

    @model_validator(mode="before")
    @classmethod
    def _file_alone(cls, data: object) -> object:
        return {"file": data} if isinstance(data, str) else data

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(**{option.name: getattr(self, option.name) for option in fields(ReadOptions)})


_FLAG = re.compile(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)")
_KEYS = {"unit": "units", "channel": "channels", "no-p-delta": "p_delta"}
_MATERIAL_KEYS = {"area": "area", "gauge-length": "gauge_length", "modulus": "E"}


def with_keys(message: str, table: str) -> str:
    """The reader's message with the keys of a case in place of the flags of a command."""

    def key(flag: re.Match[str]) -> str:
        if flag[1] in _MATERIAL_KEYS:
            steel = table.removesuffix(".coupon") if table.endswith(".coupon") else "material"
            return f"{steel}.{_MATERIAL_KEYS[flag[1]]}"
        return f"{table}.{_KEYS.get(flag[1], flag[1].replace('-', '_'))}"

    return _FLAG.sub(key, message.replace("--channel GAUGE=", "--channel.GAUGE="))


def words_with_keys(words: Words, table: str) -> Words:
    return joined("", (with_keys(p, table) if isinstance(p, str) else p for p in (Phrase() + words).parts))


@contextmanager
def naming_keys(table: str) -> Iterator[None]:
    """Errors of the reader come out `with_keys`."""
    try:
        yield
    except InputError as error:
        raise InputError(with_keys(str(error), table)) from None
