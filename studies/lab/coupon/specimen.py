"""A coupon's cross-section and gauge length, as its file states them above the table or in a column."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from meshes.errors import InputError
from studies.lab.reading.cells import PLAIN, read_cell
from studies.lab.reading.headings import plain_words, split_heading
from studies.lab.reading.table import Column, LabTable
from studies.lab.reading.units import ColumnUnit, Quantity, parse_unit

_AREA = r"area|cross section|querschnitt|flache|^[sa]( [0o])?$|^section|kesit|площадь|面[积積]"
_GAUGE_LENGTH = r"gau?ge ?length|mess ?lange|^l ?[0oe]$|расчетная длина|標点距離|标距"
_WIDTH = r"width|breite|^b( [0o])?$|largeur|genislik|ширина|宽度|幅"
_THICKNESS = r"thick|dicke|^[at]( [0o])?$|epaisseur|kal[ıi]nl[ıi]k|толщина|厚"
_DIAMETER = r"diamet|durchmesser|^d( [0o])?$|диаметр|直径"
_NOT_THE_ORIGINAL = r"final|after|fracture|break|bruch|reduction|neck|under|grip|inner|wall|wand|change|ander"
_NOT_SOLID = r"inner|innen|wall|wand"
_SPLIT_NUMBER = re.compile(r"[\s:=,]\d+,\d")  # a decimal comma that was taken for a separator
_STATEMENT = re.compile(
    r"(.*?[^\W\d].*?)\s*[:=;,\t ]\s*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[\s;,]*([^\d\s.,;]\S*)?", re.I
)
_SIZE = re.compile(
    r"(?<![\d.,x×])(?<![x×] )(\d+(?:[.,]\d+)?) ?(?:mm)? ?[x×] ?(\d+(?:[.,]\d+)?) ?mm\b(?! ?[x×])"
)
_FEW = 10  # so many measurements of a dimension may stand in its column


@dataclass(frozen=True)
class Dimension:
    """A value in mm or mm², and the label it has in the file."""

    label: str
    value: float
    quantity: Quantity


def stated_area(table: LabTable) -> Dimension | None:
    """The cross-section itself, or else from width and thickness or from the diameter."""
    if area := _find(table, _AREA, "area", "--area"):
        return area
    if any(re.search(_NOT_SOLID, plain_words(d.label)) for d in _dimensions(table)):
        return None
    width, thickness, diameter = (
        _find(table, words, "length", "--area") for words in (_WIDTH, _THICKNESS, _DIAMETER)
    )
    if width and thickness and not diameter:
        return Dimension(f"{width.label} × {thickness.label}", width.value * thickness.value, "area")
    if diameter and not (width and thickness):
        return Dimension(f"π/4 × {diameter.label}²", math.pi / 4 * diameter.value**2, "area")
    return None


def stated_gauge_length(table: LabTable) -> Dimension | None:
    """The length to which the extension refers."""
    return _find(table, _GAUGE_LENGTH, "length", "--gauge-length")


def is_dimension(column: Column) -> bool:
    """Whether the column gives a size of the specimen, and not a reading."""
    words = plain_words(column.name)
    named = any(re.search(size, words) for size in (_AREA, _GAUGE_LENGTH, _WIDTH, _THICKNESS, _DIAMETER))
    values = column.values[np.isfinite(column.values) & (column.values != 0)]
    if not named or column.fault or not len(values):
        return False
    return bool(np.ptp(values) <= (0.05 * values.min() if len(values) <= _FEW else 0))


def _find(table: LabTable, words: str, quantity: Quantity, flag: str) -> Dimension | None:
    found = {
        f"{dimension.value:.5g}": dimension
        for dimension in _dimensions(table)
        if dimension.quantity == quantity
        and re.search(words, label := plain_words(dimension.label))
        and not re.search(_NOT_THE_ORIGINAL, label)
    }
    if len(found) > 1:
        both = " and ".join(f"{d.label!r} = {d.value:g}" for d in found.values())
        raise InputError(f"{table.path} states {both}; say which holds with {flag}")
    return next(iter(found.values()), None)


def _dimensions(table: LabTable) -> Iterator[Dimension]:
    for label, number, unit in (*_along_lines(table), *_down_columns(table)):
        value, kind, typed = read_cell(number)  # no coupon is so large that a mark could group thousands
        name, own_unit = split_heading(label.strip(" :=\"'"))
        unit = parse_unit(typed) or unit or own_unit
        if kind >= PLAIN and unit and 0 < value < 1e9:
            yield Dimension(name, value * unit.factor, unit.quantity)
    for column in filter(is_dimension, table.columns):
        if unit := column.unit:
            value = float(np.nanmean(column.values[column.values != 0]))
            yield Dimension(column.name, value * unit.factor, unit.quantity)


def _along_lines(table: LabTable) -> Iterator[tuple[str, str, ColumnUnit | None]]:
    """Label, value and unit in cells side by side, or as "Area: 120.4 mm²" in one."""
    for row in table.preamble:
        cells = [cell for cell in row if cell]
        for index, (cell, second, third) in enumerate(
            zip(cells, [*cells[1:], ""], [*cells[2:], "", ""], strict=False)
        ):
            if read_cell(second)[1] >= PLAIN:
                if not _SPLIT_NUMBER.search(f"{cell[-30:]},{second},{third}"):
                    yield cell, second, parse_unit(third)
                continue
            if index == 0 and (unit := parse_unit(second)):
                yield cell, third, unit
            for part in re.split(
                r"(?<=[^\W\d]|[²2])[,;] +(?=[^\W\d][^:=,]*[:=])", cell[:200].replace('"', "")
            ):
                if match := _STATEMENT.fullmatch(part):
                    yield match[1], match[2], parse_unit(match[3] or second)
        line = " ".join(cells)[:200]
        if re.search(r"cross section|querschnitt", plain_words(line)) and (size := _SIZE.search(line)):
            yield from (
                (name, size[side], parse_unit("mm")) for side, name in ((1, "width"), (2, "thickness"))
            )


def _down_columns(table: LabTable) -> Iterator[tuple[str, str, ColumnUnit | None]]:
    """A small table of specimens: a row of labels, perhaps one of units, and a row for each specimen."""
    for index, labels in enumerate(table.preamble):
        if any(read_cell(cell)[1] >= PLAIN for cell in labels):
            continue
        for column, label in enumerate(labels):
            below = [
                row[column] if column < len(row) else "" for row in table.preamble[index + 1 : index + 30]
            ]
            unit = parse_unit(below[0]) if below else None
            for cell in below[bool(unit) :]:
                if read_cell(cell)[1] < PLAIN:
                    break
                yield label, cell, unit
