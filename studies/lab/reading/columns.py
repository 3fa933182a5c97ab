"""Choosing a table's column for a purpose, and converting it to N, mm, MPa or a plain ratio."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from studies.lab.reading.headings import named_quantity, plain_words
from studies.lab.reading.table import Column, LabTable, listed
from studies.lab.reading.units import ColumnUnit, Quantity

_Answer = TypeVar("_Answer")
_EXAMPLES = {
    "force": "kN",
    "length": "mm",
    "stress": "MPa",
    "strain": "um/m, % or ratio",
    "moment": "kNm",
    "angle": "rad",
}


@dataclass(frozen=True, eq=False)
class Signal:
    """A column in the project's units, with the account of where it came from."""

    values: Floats
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Bridge:
    """A strain-gauge bridge: U_A/U_B = bridge_factor·gauge_factor/4·ε; a quarter bridge has factor 1."""

    gauge_factor: float | None = None
    bridge_factor: float = 1.0

    def __post_init__(self) -> None:
        for flag, value in (("gauge-factor", self.gauge_factor), ("bridge-factor", self.bridge_factor)):
            if value is not None and not 0 < value < 1000:
                raise InputError(f"--{flag} {value:g}: give a positive number, such as 2.05 or 1")


@dataclass(frozen=True, eq=False)
class Questions:
    """Collects what the user must settle about a table, so that one message can ask for all of it."""

    table: LabTable
    open: list[str] = field(default_factory=list)

    def attempt(self, step: Callable[[], _Answer]) -> _Answer | None:
        """The step's answer, or None once its question is noted."""
        try:
            return step()
        except InputError as error:
            self.open.append(str(error))
            return None

    def error(self) -> InputError:
        """All the questions."""
        asked, path = list(dict.fromkeys(self.open)), str(self.table.path)
        if len(asked) == 1:
            return InputError(asked[0])
        lines = "".join(f"\n  - {question.removeprefix(path).lstrip(':, ')}" for question in asked)
        return InputError(f"{path}: {len(asked)} things need settling:{lines}")


def says(column: Column, pattern: str) -> bool:
    """Whether the column's name holds one of the words."""
    return bool(re.search(pattern, plain_words(column.name)))


def holding(table: LabTable, quantity: Quantity) -> list[Column]:
    """The live columns that hold a quantity: by their unit, or without one by their name."""

    def holds(column: Column) -> bool:
        named = named_quantity(column.name) or named_quantity(column.alias)
        if column.unit is None:
            return named == quantity
        if column.unit.quantity in ("strain", "bridge"):  # also a load in % or a load cell in mV/V
            return quantity == "strain" and named in ("strain", "length", None)
        return column.unit.quantity == quantity

    return [column for column in table.columns if holds(column) and (column.fault or is_live(column))]


def is_live(column: Column) -> bool:
    """Whether it holds a reading that is not the same all through."""
    values = column.values[np.isfinite(column.values)]
    return bool(len(values) and (np.ptp(values) > 0 or len(column.values) == 1))


def dead_channels(table: LabTable) -> list[Column]:
    """The columns that were meant for readings and have none."""
    marked = [column for column in table.columns if not column.fault and np.isnan(column.values).all()]
    return [*marked, *table.blank_channels]


def preferring(columns: Sequence[Column], pattern: str, wanted: bool = True) -> list[Column]:
    """Those whose name has (or lacks) the words, or all if there are none such."""
    return [column for column in columns if says(column, pattern) == wanted] or list(columns)


def only(table: LabTable, columns: Sequence[Column], purpose: str, flag: str) -> Column:
    """The single candidate; none or several are for the user to settle."""
    if len(columns) == 1:
        return columns[0]
    if columns:
        cause = f"the {purpose} could be {listed(list(columns))}"
    else:
        cause = f"no column with changing values is recognised as the {purpose} among {table.listing}"
    fix = f"give its name or number with {flag}"
    if not any(column.name for column in table.columns):
        fix += "; no names were found, so if the file has some, give --header or --separator"
    elif not columns and any(_in_volts(column) for column in table.columns):
        fix += "; a channel in volts needs its calibration, as in --unit COLUMN=12.5kN/V or COLUMN=5mm/V"
    raise InputError(f"{table.path}: {cause}; {fix}")


def _in_volts(column: Column) -> bool:
    return column.unit is not None and column.unit.quantity == "voltage"


def unit_of(table: LabTable, column: Column, quantity: Quantity) -> ColumnUnit | None:
    """The column's own unit, or the one given for all columns of its kind."""
    kinds = ("strain", "bridge") if quantity == "strain" else (quantity,)
    return column.unit or next((unit for unit in table.default_units if unit.quantity in kinds), None)


def convert(
    table: LabTable, column: Column, quantity: Quantity, purpose: str, bridge: Bridge | None = None
) -> Signal:
    """The column as a force, length, stress, strain, moment or angle."""
    where = f"{table.path}, {column}"
    if column.fault:
        raise InputError(f"{where}: {column.fault}")
    unit = unit_of(table, column, quantity)
    fix = f"--unit {column.number}=UNIT (such as {_EXAMPLES[quantity]})"
    if unit is None:
        raise InputError(f"{where} states no known unit for the {purpose}; give it with {fix}")
    if not np.isfinite(column.values).any():
        raise InputError(f"{where} holds no readings; choose another column for the {purpose}")
    factor, how = unit.factor, f"{column} in {unit.symbol}"
    if quantity == "strain" and unit.quantity == "bridge":
        if bridge is None or bridge.gauge_factor is None:
            raise InputError(
                f"{where} is a bridge signal in {unit.symbol}; give --gauge-factor, such as 2.05"
            )
        factor *= 4 / (bridge.gauge_factor * bridge.bridge_factor)
        how += f", gauge factor {bridge.gauge_factor:g}, bridge factor {bridge.bridge_factor:g}"
    elif unit.quantity != quantity and unit.quantity in ("voltage", "bridge"):
        example = f"{column.number}=12.5{_EXAMPLES[quantity].split(',')[0]}/{unit.symbol}"
        raise InputError(f"{where} is in {unit.symbol}; give its calibration, as in --unit {example}")
    elif unit.quantity != quantity:
        raise InputError(
            f"{where} is in {unit.symbol}, which is no {quantity}; choose another, or give {fix}"
        )
    return Signal(column.values * factor, (f"{purpose[:1].upper()}{purpose[1:]}: {how}", *column.remarks))
