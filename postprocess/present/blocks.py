"""What pages and the terminal are made of. Blocks hold words and amounts; `as_shown` makes text of them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

from fem.messages.finding import Finding
from fem.messages.numbers import digits, number
from fem.messages.phrase import Unit, Words
from fem.messages.units import Units
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.verdict import MESH_CODES
from postprocess.present.scene import Picture
from postprocess.writing.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Amount:
    """A number in N, mm and plain ratios, shown in a `unit` that its column or row names.

    It has the decimals that give four digits to itself or to `scale`, whichever is larger. Without a
    scale it has `count` digits and no trailing zeros. `prefix` "+" shows either sign.
    """

    value: float | None
    unit: str = ""
    scale: float | None = 0.0
    prefix: str = ""
    count: int = 5

    @property
    def known(self) -> bool:
        return self.value is not None and math.isfinite(self.value)

    def text(self, units: Units) -> str:
        if self.value is None or not self.known:
            return "–"
        value = self.value / units.size(self.unit)
        if self.scale is None:
            return self.prefix + digits(value, self.count)
        largest = max(abs(value), self.scale / units.size(self.unit)) or 1e3
        decimals = min(max(3 - math.floor(math.log10(largest) + 1e-5), 0), 8)
        return self.prefix.strip("+") + number(value, decimals, sign=self.prefix == "+")


class Formula(str):
    """Text in which "_" starts a subscript."""


class Alarm(str):
    """The word in a cell that says that something is wrong, which a page sets in red."""


Cell = Words | Amount
Row = Mapping[Any, Any]
"""Cells by the title of their column; None leaves one empty."""


@dataclass(frozen=True)
class Heading:
    text: Words
    level: int = 2
    bad: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: Words
    muted: bool = False


@dataclass(frozen=True)
class Link:
    """Leads to a file beside the page."""

    file: str
    text: Words


@dataclass(frozen=True)
class Table:
    """A row of one cell heads the rows below it. `spans` stand above the header: title and columns."""

    header: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    caption: Words = ""
    spans: Sequence[tuple[Words, int]] = ()
    right: Sequence[bool] = ()
    style: str = ""


@dataclass(frozen=True)
class Entries:
    """Names, each with a text."""

    rows: Sequence[tuple[str, Words]]


@dataclass(frozen=True)
class Plot:
    """The figure is drawn in the reader's units already."""

    figure: "Figure"
    caption: Words = ""


@dataclass(frozen=True)
class Rendering:
    """A 3D picture. `ticks` label the edges of its scale's bands."""

    title: Words
    caption: Words
    picture: Picture
    ticks: Sequence[Amount]


Block = Heading | Paragraph | Link | Finding | Table | Entries | Plot | Rendering


def under(heading: str, blocks: Iterable[Block]) -> list[Block]:
    """The blocks under a heading; nothing if there are none."""
    blocks = list(blocks)
    return [Heading(heading), *blocks] if blocks else []


def with_unit(name: Words, unit: str) -> Words:
    """A label such as "force, kN"; the name alone for a plain number."""
    return name + ", " + Unit(unit) if unit else name


def beyond_lead(assessment: Assessment) -> list[Finding]:
    """The remarks that the lead has not made."""
    verdict, said = assessment.verdict, {"unsafe", "overloaded"}
    if limit := assessment.leading_limit:
        said.add(limit.code)
    if verdict and verdict.held:
        said.add(verdict.held)
    if verdict and verdict.code in MESH_CODES:
        said.add(verdict.code)
    return [remark for remark in assessment.remarks if remark.code not in said]


def tabulate(
    rows: Iterable[Row | Words], caption: Words = "", style: str = "", units_in_rows: bool = False
) -> list[Table]:
    """The table of rows that map each column's title, or its span and title, to a cell; none without rows.

    Titles get the unit of their amounts, unless the rows name their own. A column with nothing in it is left
    out.
    """
    rows = list(rows)
    full = [row for row in rows if isinstance(row, Mapping)]
    titles: dict[Any, tuple[Words, Words]] = {}
    for key in dict.fromkeys(key for row in full for key in row):
        cells = [cell for row in full if (cell := row.get(key)) and getattr(cell, "known", True)]
        if cells:
            unit = units.pop() if len(units := _units(cells)) == 1 and not units_in_rows else ""
            spanned = isinstance(key, tuple)
            titles[key] = (with_unit(key[0], unit), key[1]) if spanned else ("", with_unit(key, unit))
    spans = [(span, len(list(group))) for span, group in groupby(span for span, _ in titles.values())]
    body = [[row.get(key) or "" for key in titles] if isinstance(row, Mapping) else [row] for row in rows]
    header = [title for _, title in titles.values()]
    return [Table(header, body, caption, spans if len(spans) > 1 else (), style=style)] if full else []


def _units(cells: Iterable[Cell | None]) -> set[str]:
    return {cell.unit for cell in cells if isinstance(cell, Amount) and cell.unit}


def as_shown(block: Block, units: Units) -> Any:
    """The block with every amount as text, and all text in the reader's units."""

    def shown(part: Any) -> Any:
        if isinstance(part, Amount):
            return part.text(units)
        if isinstance(part, str):
            return type(part)(printable(units.text(part)))
        if isinstance(part, Words):
            return printable(units.text(part))
        return [shown(each) for each in part] if isinstance(part, list | tuple) else part

    if isinstance(block, Table) and not block.right:
        full = (row for row in block.rows if len(row) == len(block.header))
        numbers = [any(isinstance(cell, Amount) for cell in column) for column in zip(*full, strict=True)]
        block = replace(block, right=numbers)
    return replace(block, **{part.name: shown(getattr(block, part.name)) for part in fields(block)})
