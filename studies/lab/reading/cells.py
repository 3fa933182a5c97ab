"""What one cell holds.

Whether 1.234 is a little over one or over a thousand cannot be told from the cell. It is read as a decimal
and marked as doubtful; `settle_marks` decides once the whole table is known.
"""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from studies.lab.reading.units import parse_unit

# Kinds of cell; every kind from PLAIN on is a number.
EMPTY, WORD, PLAIN, POINT, COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(7)

_NO_VALUE = re.compile(
    r"n/?a|n\.\s?[av]\.|null|none|-{2,}|\?+|\*+|#[A-Z/0]+[!?]?|overflow|-?1[.,]#\w+|[-+]?∞", re.I
)
_NUMBER_AND_REST = re.compile(r"(\(?[-+]?[.,]?\d[\d.,' ]*(?:[eEdD][-+]?\d+)?[-)]?)(.*)", re.S)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_LONGEST_NUMBER = 60


class Cell(NamedTuple):
    value: float
    kind: int
    unit: str = ""


_EMPTY, _WORD = Cell(math.nan, EMPTY), Cell(math.nan, WORD)


def read_cell(text: str) -> tuple[float, int, str]:
    """The value, kind and unit of a stripped cell. Runs for every cell, so the usual forms come first."""
    if not text:
        return _EMPTY
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return _read_unusual(text)
    if not math.isfinite(value):
        return _EMPTY
    doubtful = 1 <= abs(value) < 1000 and text[-4:-3] in ".," and text[-3:].isdigit()
    if "." in text:
        return value, DOUBTFUL_POINT if doubtful else POINT, ""
    if "," in text:
        return value, DOUBTFUL_COMMA if doubtful else COMMA, ""
    return _WORD if "_" in text else (value, PLAIN, "")


def _read_unusual(text: str) -> Cell:
    """Typographic signs, grouped thousands, Fortran exponents, accountants' negatives, a unit behind."""
    if len(text) > _LONGEST_NUMBER:
        return _WORD
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'").lstrip("'")
    if _NO_VALUE.fullmatch(text):
        return _EMPTY
    match = _NUMBER_AND_REST.fullmatch(text)
    if not match:
        return _WORD
    digits, rest = match[1].strip(), match[2].strip()
    unit = parse_unit(rest) if rest else None
    if rest and (unit is None or rest in "-1"):
        return _WORD
    if re.fullmatch(r"\(.*[.,].*\)|[^-+(].*-", digits):
        digits = "-" + digits.strip("()-")
    return _read_digits(digits.lower().replace("d", "e"))._replace(unit=unit.symbol if unit else "")


def _read_digits(digits: str) -> Cell:
    try:
        float(digits.replace(",", "."))
    except ValueError:
        grouped = _GROUPED.fullmatch(digits)
        if not grouped:
            return _WORD
        mark = grouped[2] or {".": ",", ",": "."}.get(grouped[1], "")
        value = float(digits.replace(grouped[1], "").replace(",", "."))
        return Cell(value, {".": POINT, ",": COMMA, "": PLAIN}[mark])
    return Cell(*read_cell(digits))


def evident_mark(kinds: Ints) -> str | None:
    """The decimal mark, if the cells that leave no doubt agree on one."""
    point, comma = (kinds == POINT).any(), (kinds == COMMA).any()
    return None if point == comma else "." if point else ","


def settle_marks(values: Floats, kinds: Ints, lines: Ints, mark: str | None) -> Floats:
    """One column's values, with the doubtful ones scaled where their mark groups thousands."""
    points, commas = lines[kinds == POINT], lines[kinds == COMMA]
    if len(points) and len(commas):
        raise InputError(
            f"line {points[0]} has a decimal point, but line {commas[0]} a decimal comma or points between "
            "thousands; a spreadsheet may have garbled the numbers, so export them again"
        )
    doubtful = np.flatnonzero(kinds >= DOUBTFUL_POINT)
    if mark is None and len(doubtful):
        first = doubtful[0]
        shown = f"{values[first]:.3f}".replace(".", "," if kinds[first] == DOUBTFUL_COMMA else ".")
        raise InputError(
            f"{shown} on line {lines[first]} may be {values[first]:g} or {values[first] * 1000:g}; "
            "give --decimal point or --decimal comma"
        )
    against = commas if mark == "." else points
    if len(against):
        raise InputError(f"line {against[0]} has another decimal mark than {mark!r}; check --decimal")
    thousands = kinds == (DOUBTFUL_COMMA if mark == "." else DOUBTFUL_POINT)
    # Whole thousands amid decimals that are all far smaller are decimals typed with the other mark.
    others = np.abs(values[~thousands & (kinds >= POINT)])
    if 0 < thousands.sum() < len(others) and others.max() < 500 * np.abs(values[thousands]).min():
        raise InputError(
            f"line {lines[thousands][0]} has another decimal mark than the rest; write all numbers alike"
        )
    settled = values.copy()
    settled[thousands] = np.round(values[thousands] * 1000)
    return settled
