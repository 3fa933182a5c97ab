"""What a study knows besides its runs: what varies, and what became of each variant."""

import math
from dataclasses import dataclass
from typing import Literal

from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Quantity, Words
from fem.messages.units import SI, System
from postprocess.store.measurement import Chord, Corrections
from postprocess.writing.text import one_line

VariantStatus = Literal["complete", "stopped", "failed", "crashed", "pending"]
"""Solved to the end; solved as far as the beam went; refused or ended by an error; lost with its worker;
not run yet."""

_SHOWN_IN = {
    "N": ("kN", 1e3),
    "N*mm": ("kNm", 1e6),
    "N/mm": ("kN/m", 1.0),
    "N*mm/rad": ("kNm/rad", 1e6),
    "mm^2": ("mm²", 1.0),
    "degC": ("°C", 1.0),
}


@dataclass(frozen=True)
class Axis:
    """A varied key, or the name of a set of alternatives. `numbers` are in `unit`, if all values are such."""

    key: str
    labels: tuple[str, ...]
    numbers: tuple[float, ...] | None = None
    unit: str = ""

    @property
    def shown_unit(self) -> str:
        return _SHOWN_IN.get(self.unit, (self.unit,))[0]

    def shown_number(self, index: int) -> float:
        """The value in `shown_unit`; of words, their position."""
        return index if self.numbers is None else self.numbers[index] / _SHOWN_IN.get(self.unit, ("", 1))[1]

    def text(self, index: int, with_unit: bool = True) -> str:
        return str(self.words(index, with_unit))

    def words(self, index: int, with_unit: bool = True) -> Words:
        """One value for a sentence or a table. A label that sets a second key says more than its number."""
        if self.numbers is None or "=" in self.labels[index]:
            return one_line(self.labels[index])
        return self.quantity(self.shown_number(index), with_unit)

    def quantity(self, number: float, with_unit: bool = True) -> Quantity:
        """Of a number in `shown_unit`."""
        unit = self.shown_unit
        return Quantity(number * SI.size(unit), unit, ".10g", named=with_unit and bool(unit))

    def cell(self, index: int) -> float | str:
        """One value for sweep.csv."""
        return self.labels[index] if self.numbers is None else self.numbers[index]


@dataclass(frozen=True)
class Specimen:
    """The test that a variant predicts, as recorded: with a `chord` in rad and Nmm, else in mm and N."""

    name: str
    programme: str
    credit: str
    flag: str
    models: tuple[str, ...]
    deformation: tuple[float, ...]
    load: tuple[float, ...]
    chord: Chord | None
    is_travel: bool
    corrections: Corrections


@dataclass(frozen=True)
class SweepRecord:
    """The content of sweep.json. `settings` are the keys that were set for all variants.

    A validation has one of its `specimens` for each variant.
    """

    program: str
    format: int
    title: str
    status: Literal["complete", "incomplete"]
    case: str
    settings: dict[str, str]
    axes: tuple[Axis, ...]
    versions: dict[str, str]
    notes: tuple[str, ...] = ()
    units: System = "SI"
    specimens: tuple[Specimen, ...] = ()

    @property
    def count(self) -> int:
        return math.prod(len(axis.labels) for axis in self.axes)


@dataclass(frozen=True)
class Entry(Remarked):
    """A line of the index: the fingerprint of a variant's case, and what only its reading could tell.

    `trouble` is set, with a `message`, if there is no result.
    """

    number: int
    fingerprint: str = ""
    trouble: Literal["failed", "crashed"] | None = None
    message: str = ""
    remarks: tuple[Finding, ...] = ()
    reused: bool = False
