"""A coupon's cross-section and gauge length, wherever its file states them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from meshes.errors import InputError
from studies.lab.reading.cells import PLAIN, read_cell
from studies.lab.reading.headings import plain_words, split_heading
from studies.lab.reading.table import Column, LabTable
from studies.lab.reading.units import ColumnUnit, Quantity, parse_unit

# The symbols of ISO 6892-1 are the same in every language, and may stand beside any words: "L0 - course".
_AREA = (
    r"area|cross section|querschnitt|flache|^[sa] ?o?$|\b[sa] 0\b|^section|seccion|sezione|kesit|площадь"
    r"|面[积積]"
)
_GAUGE_LENGTH = (
    r"gau?ge ?length|mess ?lange|\bl ?[oe]$|\bl 0\b|entre reperes|(longueur|base) de (mesure|jauge)"
    r"|olcu boyu|расчетная длина|標点距離|标距"
)
_WIDTH = r"width|breite|^b ?o?$|\bb 0\b|largeur|genislik|ширина|宽度|幅"
_THICKNESS = r"thick|dicke|^(a ?o?|t( o)?)$|\b[at] 0\b|epaisseur|kal[ıi]nl[ıi]k|толщина|厚"
_DIAMETER = r"diamet|durchmesser|^d ?o?$|\bd 0\b|диаметр|直径"
_NOT_SOLID = r"inner|innen|wall|wand|interieur|paroi"
_NOT_THE_ORIGINAL = (
    rf"{_NOT_SOLID}|final|after|fracture|break|bruch|reduction|neck|under|grip|change|ander|delta|rupture"
    r"|ultime|striction|\b[sld] ?u\b"
)
_SPLIT_NUMBER = re.compile(r"[\s:=,]\d+,\d")  # a decimal comma that was taken for a separator
_STATEMENT = re.compile(
    r"(.*?[^\W\d].*?)\s*[:=;,\t ]\s*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[\s;,]*([^\d\s.,;]\S*)?", re.I
)
_SIZE = re.compile(
    r"(?<![\d.,x×])(?<![x×] )(\d+(?:[.,]\d+)?) ?(?:mm)? ?[x×] ?(\d+(?:[.,]\d+)?) ?mm\b(?! ?[x×])"
)
_FEW = 10  # so many measurements of a dimension may stand in its column


@dataclass(frozen=True)
class SpecimenSize:
    """A value in mm or mm², its label in the file, and its `place` unless that is by the readings."""

    label: str
    value: float
    quantity: Quantity
    place: str = ""


@dataclass(frozen=True)
class _Statement:
    """A label and its number as they are written. In a table of specimens, `owner` holds the row's words."""

    label: str
    number: str
    unit: ColumnUnit | None
    owner: tuple[str, ...] = ()


_Rows = Sequence[Sequence[str]]


def stated_area(table: LabTable) -> SpecimenSize | None:
    """The cross-section itself, or else from width and thickness or from the diameter."""
    for sizes in _stated_sizes(table):
        if area := _find(table, sizes, _AREA, "area", "--area"):
            return area
        if any(re.search(_NOT_SOLID, plain_words(size.label)) for size in sizes):
            continue
        width, thickness, diameter = (
            _find(table, sizes, words, "length", "--area") for words in (_WIDTH, _THICKNESS, _DIAMETER)
        )
        if width and thickness and not diameter:
            label = f"{width.label} × {thickness.label}"
            return SpecimenSize(label, width.value * thickness.value, "area", width.place or thickness.place)
        if diameter and not (width and thickness):
            label = f"π/4 × {diameter.label}²"
            return SpecimenSize(label, math.pi / 4 * diameter.value**2, "area", diameter.place)
    return None


def stated_gauge_length(table: LabTable) -> SpecimenSize | None:
    """The length to which the extension refers."""
    found = (_find(table, sizes, _GAUGE_LENGTH, "length", "--gauge-length") for sizes in _stated_sizes(table))
    return next(filter(None, found), None)


def is_dimension(column: Column) -> bool:
    """Whether the column gives a size of the specimen, and not a reading."""
    words = plain_words(column.name)
    named = any(re.search(size, words) for size in (_AREA, _GAUGE_LENGTH, _WIDTH, _THICKNESS, _DIAMETER))
    values = column.values[np.isfinite(column.values) & (column.values != 0)]
    if not named or column.fault or not len(values):
        return False
    return bool(np.ptp(values) <= (0.05 * values.min() if len(values) <= _FEW else 0))


def _find(
    table: LabTable, sizes: list[SpecimenSize], words: str, quantity: Quantity, flag: str
) -> SpecimenSize | None:
    found = {
        f"{dimension.value:.5g}": dimension
        for dimension in sizes
        if dimension.quantity == quantity
        and re.search(words, label := plain_words(dimension.label))
        and not re.search(_NOT_THE_ORIGINAL, label)
    }
    if len(found) > 1:
        both = " and ".join(f"{d.label!r} = {d.value:g}" for d in found.values())
        raise InputError(f"{table.path} states {both}; say which holds with {flag}")
    return next(iter(found.values()), None)


def _stated_sizes(table: LabTable) -> Iterator[list[SpecimenSize]]:
    """First the sizes that stand by the readings, then those together with the rest of the file's."""
    sizes = list(_dimensions(table, table.preamble, shared=False))
    for column in filter(is_dimension, table.columns):
        if unit := column.unit:
            value = float(np.nanmean(column.values[column.values != 0]))
            sizes.append(SpecimenSize(column.name, value * unit.factor, unit.quantity))
    yield sizes
    yield sizes + [
        replace(size, place=annex.place)
        for annex in table.annexes
        for size in _dimensions(table, annex.rows, shared=not table.alone)
    ]


def _dimensions(table: LabTable, rows: _Rows, shared: bool) -> Iterator[SpecimenSize]:
    for statement in (*_along_lines(rows), *_own_rows(table, list(_down_columns(rows)), shared)):
        # No coupon is so large that a mark could group thousands.
        value, kind, typed = read_cell(statement.number)
        name, own_unit = split_heading(statement.label.strip(" :=\"'"))
        unit = parse_unit(typed) or statement.unit or own_unit
        if kind >= PLAIN and unit and 0 < value < 1e9:
            yield SpecimenSize(name, value * unit.factor, unit.quantity)


def _own_rows(table: LabTable, statements: list[_Statement], shared: bool) -> list[_Statement]:
    """Of a table of specimens, the row whose name the readings bear, on their sheet or above their columns.

    Without one, a table that is `shared` between several records says nothing about this one.
    """
    aliases = {column.alias for column in table.columns}
    names = [table.sheet or "", *(aliases if len(aliases) == 1 else ())]
    known = " | ".join(f" {plain_words(name)} " for name in names)
    scores = [sum(len(word) for word in each.owner if f" {word} " in known) for each in statements]
    if best := max(scores, default=0):
        return [each for each, score in zip(statements, scores, strict=True) if score == best]
    return [] if shared else statements


def _is_number(cell: str) -> bool:
    return read_cell(cell)[1] >= PLAIN


def _along_lines(rows: _Rows) -> Iterator[_Statement]:
    """Label, value and unit in cells side by side, or as "Area: 120.4 mm²" in one.

    Several values may be those of several specimens, so all count.
    """
    for row in rows:
        cells = [cell for cell in row if cell]
        for index, (cell, second, third) in enumerate(
            zip(cells, [*cells[1:], ""], [*cells[2:], "", ""], strict=False)
        ):
            if _is_number(second):
                if not (_is_number(cell) or _SPLIT_NUMBER.search(f"{cell[-30:]},{second},{third}")):
                    numbers = takewhile(_is_number, cells[index + 1 :])
                    yield from (_Statement(cell, number, parse_unit(third)) for number in numbers)
                continue
            if index == 0 and (unit := parse_unit(second)):
                yield from (_Statement(cell, number, unit) for number in takewhile(_is_number, cells[2:]))
            for part in re.split(
                r"(?<=[^\W\d]|[²2])[,;] +(?=[^\W\d][^:=,]*[:=])", cell[:200].replace('"', "")
            ):
                if match := _STATEMENT.fullmatch(part):
                    yield _Statement(match[1], match[2], parse_unit(match[3] or second))
        line = " ".join(cells)[:200]
        if re.search(r"cross section|querschnitt", plain_words(line)) and (size := _SIZE.search(line)):
            yield _Statement("width", size[1], parse_unit("mm"))
            yield _Statement("thickness", size[2], parse_unit("mm"))


def _down_columns(rows: _Rows) -> Iterator[_Statement]:
    """A small table of specimens: a row of labels, perhaps one of units, and a row for each specimen."""
    owners = [tuple(plain_words(cell) for cell in row if cell and not _is_number(cell)) for row in rows]
    for index, labels in enumerate(rows):
        if any(map(_is_number, labels)):
            continue
        for column, label in enumerate(labels):
            below = [row[column] if column < len(row) else "" for row in rows[index + 1 : index + 60]]
            unit = parse_unit(below[0]) if below else None
            first = 1 if unit else 0
            for row, cell in enumerate(takewhile(_is_number, below[first:]), index + 1 + first):
                yield _Statement(label, cell, unit, tuple(filter(None, owners[row])))
