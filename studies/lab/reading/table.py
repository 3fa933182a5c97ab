"""The one reader of lab tables: a file in, named columns of numbers out, and an account of the reading."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from studies.lab.reading.cells import COMMA, PLAIN, POINT, WORD, evident_mark, settle_marks
from studies.lab.reading.grid import Grid, read_grids
from studies.lab.reading.headings import named_quantity, plain_words, split_heading
from studies.lab.reading.layout import TableBlock, find_blocks, given_heading
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.units import ColumnUnit, calibrated_unit, parse_unit

_DEAD_CHANNEL = -1e6  # what catman writes for a channel that gives no signal
_OVERFLOW = 1e30


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers in the file's own unit; cells without a value are NaN.

    `number` counts the file's columns from 1. `alias` is what a second row of names says. A `fault` makes
    the column unusable, and `remarks` say which cells were left out; both matter only if it is used.
    """

    number: int
    heading: str
    name: str
    unit: ColumnUnit | None
    values: Floats
    alias: str = ""
    fault: str | None = None
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"column {self.number}" + (f" {self.name!r}" if self.name else "")


@dataclass(frozen=True)
class Annex:
    """The cells of a part of the file that holds no record, such as a sheet of results."""

    place: str
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class LabTable:
    """The table of a lab file. `lines` are the file's line numbers of its rows.

    `preamble` holds the cells of the lines above and beside it, and `notes` say how it was read.
    `blank` columns have a name, but are empty or mostly text. `annexes` may be about any of the file's
    records, of which this is one of several unless it is `alone`.
    """

    path: Path
    columns: tuple[Column, ...]
    lines: Ints
    preamble: tuple[tuple[str, ...], ...]
    notes: tuple[str, ...]
    default_units: tuple[ColumnUnit, ...] = ()
    blank: tuple[Column, ...] = ()
    sheet: str | None = None
    annexes: tuple[Annex, ...] = ()
    alone: bool = True

    @property
    def blank_channels(self) -> list[Column]:
        """The blank columns that were meant for readings, unlike those for remarks or the time of day."""
        kinds = {c: c.unit.quantity if c.unit else named_quantity(c.name) for c in self.blank}
        return [column for column, kind in kinds.items() if kind not in (None, "time")]

    @property
    def listing(self) -> str:
        """The columns, for a message."""
        blank = self.blank_channels
        return listed(self.columns) + (f" (empty or mostly text: {listed(blank)})" if blank else "")

    def column(self, key: str) -> Column:
        """The column with this heading, name or number; letter case and punctuation are free."""
        words = plain_words(key)
        for matches in (
            [c for c in self.columns if key in (c.heading, c.name)],
            [c for c in self.columns if key.strip() == str(c.number)],
            [c for c in self.columns if words and words in map(plain_words, (c.heading, c.name, c.alias))],
            [c for c in self.columns if words and f"{plain_words(c.name)} ".startswith(f"{words} ")],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InputError(f"{self.path}: {key!r} fits {listed(matches)}; give the column's number")
        raise InputError(f"{self.path} has no column {key!r}; it has {self.listing}")


def listed(columns: list[Column] | tuple[Column, ...]) -> str:
    """Columns with their units, for a message."""
    shown = [f"{column}{f' [{column.unit.symbol}]' if column.unit else ''}" for column in columns[:30]]
    return ", ".join(shown) + (", ..." if len(columns) > 30 else "")


def read_table(path: str | PathLike[str], options: ReadOptions | None = None) -> LabTable:
    """Read a text file, workbook or TDMS file as a testing machine, an amplifier or a person saved it."""
    path, options = Path(path), options or ReadOptions()
    grids, form = read_grids(path, options)
    try:
        blocks = [block for grid in grids if grid.wanted for block in find_blocks(grid, options)]
        block, notes = _choose(blocks, options)
        if options.header is not None:
            block = _with_header(block, blocks, options.header)
        rows = _wanted_rows(block, options)
        rows, cut_notes = _complete_rows(block, rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    grid = block.grid
    mark = options.decimal_mark or evident_mark(grid.kinds[rows]) or ("." if grid.separator == "," else None)
    numeric = (grid.kinds[rows] >= PLAIN).sum(axis=0) > (grid.kinds[rows] == WORD).sum(axis=0)
    columns = tuple(_column(block, rows, int(i), mark, options) for i in np.flatnonzero(numeric))
    form += {".": ", decimal point", ",": ", decimal comma", None: ""}[mark]
    named = block.heading.names if block.heading else None
    if grid.names is None:
        form += "; no column names" if named is None else f"; names on line {grid.lines[named]}"
    account = f"{form}; {len(rows):,} rows, {replace(block, runs=(rows,)).place}"
    table = LabTable(
        path,
        columns,
        grid.lines[rows],
        _preamble(grid, block, blocks),
        (account, *grid.notes, *notes, *_skipped_lines(block), *cut_notes),
        blank=_blank_columns(block, np.flatnonzero(~numeric), len(rows)),
        sheet=grid.sheet,
    )
    table = _with_annexes(table, block, blocks, grids)
    return _with_units(table, options.units)


def _choose(blocks: list[TableBlock], options: ReadOptions) -> tuple[TableBlock, list[str]]:
    """The one long table; short ones beside it are a machine's own results."""
    sizes = [len(block.rows) for block in blocks]
    if not blocks:
        raise InputError(
            "no table of numbers found (at least two columns, with readings one below the other); "
            "check the file, or give --separator"
        )
    long = [block for block, size in zip(blocks, sizes, strict=True) if size >= min(50, 0.4 * max(sizes))]
    choices = "; ".join(f"{number}: {block.place}" for number, block in enumerate(long[:20], 1))
    if options.table is not None:
        if not 1 <= options.table <= len(long):
            raise InputError(f"--table {options.table}: the tables are {choices}")
        return long[options.table - 1], []
    first, last = options.line_range
    long = [
        b for b in long if ((b.grid.lines[b.rows] >= first) & (b.grid.lines[b.rows] <= last)).any()
    ] or long
    if len(long) > 1:
        raise InputError(f"there are {len(long)} tables ({choices}); choose one with --table NUMBER")
    others = [block.place for block in blocks if block is not long[0] and len(block.rows) > 1]
    return long[0], [f"Shorter tables were left out: {'; '.join(others[:5])}"] if others else []


def _with_header(block: TableBlock, blocks: list[TableBlock], line: int) -> TableBlock:
    """The given names hold unless another record lies between them and a table that has its own."""
    earlier = [other for other in blocks[: blocks.index(block)] if other.grid is block.grid]
    if block.heading and any(len(other.rows) >= 0.4 * len(block.rows) for other in earlier):
        return block
    return replace(block, heading=given_heading(block, line))


def _wanted_rows(block: TableBlock, options: ReadOptions) -> Ints:
    first, last = options.line_range
    lines = block.grid.lines[block.rows]
    rows = block.rows[(lines >= first) & (lines <= last)]
    if not len(rows):
        raise InputError(f"--rows {options.rows} holds no data, which is on {block.place}")
    return rows


def _complete_rows(block: TableBlock, rows: Ints) -> tuple[Ints, list[str]]:
    """Refuse rows in which a comma has split a number, and drop a last row that was cut off."""
    grid = block.grid
    if grid.separator is None:
        return rows, []
    lengths = grid.lengths[rows]
    usual = int(np.bincount(lengths).argmax())
    if block.heading is not None and block.heading.names is not None:
        named = len(grid.texts[block.heading.names])
        surplus = (grid.kinds[rows, named:] >= PLAIN).any(axis=1)
        whole_numbers = not np.isin(grid.kinds[rows], (POINT, COMMA)).any()
        if surplus.any() and (usual <= named or (grid.separator == "," and whole_numbers)):
            raise InputError(
                f"line {grid.lines[rows[surplus][0]]} has more numbers than the heading has names ({named}); "
                "if commas stand both inside and between the numbers, export with semicolons or tabs"
            )
        if surplus.mean() > 0.9 and all(grid.texts[block.heading.names]):
            raise InputError(
                f"line {grid.lines[block.heading.names]} names {named} columns, but the rows have {usual}; "
                "give every column a name, or the line of the names with --header"
            )
    if len(rows) > 2 and lengths[-1] < lengths[-2] == usual:
        return rows[:-1], [f"Line {grid.lines[rows[-1]]} is cut short and was left out"]
    return rows, []


def _skipped_lines(block: TableBlock) -> list[str]:
    grid, rows = block.grid, block.rows
    start = max(block.heading.names or 0, block.heading.units or 0) + 1 if block.heading else rows[0]
    around = np.setdiff1d(np.arange(start, min(rows[-1] + 2, len(grid.lines))), rows)
    skipped = [row for row in around if row > rows[0] or (grid.kinds[row] >= PLAIN).any()]
    if not skipped:
        return []
    text = " ".join(grid.texts.get(skipped[0], []))[:60].strip()
    return [f"Left out as text: {len(skipped)} line(s), first line {grid.lines[skipped[0]]} {text!r}"]


def _preamble(grid: Grid, block: TableBlock, blocks: list[TableBlock]) -> tuple[tuple[str, ...], ...]:
    """The lines since the last long table, and notes beside the first rows."""
    first = block.rows[0]
    ends = [b.rows[-1] for b in blocks if b.grid is grid and b.rows[-1] < first and len(b.rows) > 20]
    above = [tuple(grid.texts[row]) for row in range(max(ends, default=-1) + 1, first) if row in grid.texts]
    beside = [
        tuple(grid.texts[row][int(np.argmax(grid.kinds[row] == WORD)) :])
        for row in block.rows[:20]
        if row in grid.texts and (grid.kinds[row] == WORD).any()
    ]
    return (*above, *beside)


def _with_annexes(
    table: LabTable, block: TableBlock, blocks: list[TableBlock], grids: list[Grid]
) -> LabTable:
    """The lines below the table, and the other sheets; but none with a record, whose sizes are its own."""
    unread = [other for grid in grids if not grid.wanted for other in find_blocks(grid, ReadOptions())]
    names, long = set(block.names) - {""}, min(50, 0.4 * len(block.rows))
    records = [
        other
        for other in (*blocks, *unread)
        if other.runs is not block.runs and ((names and names <= set(other.names)) or len(other.rows) >= long)
    ]
    annexes = []
    for grid in grids:
        if all(record.grid is not grid for record in records):
            start = block.rows[-1] + 1 if grid is block.grid else 0
            place = "below the readings" if grid is block.grid else f"on sheet {grid.sheet!r}"
            rows = tuple(tuple(cells) for row, cells in sorted(grid.texts.items()) if row >= start)
            annexes.append(Annex(place, rows))
    return replace(table, annexes=tuple(annexes), alone=not records)


def _blank_columns(block: TableBlock, indices: Ints, count: int) -> tuple[Column, ...]:
    nothing, names = np.full(count, np.nan), block.names
    return tuple(_named_column(block, int(index), nothing) for index in indices if names[index])


def _column(
    block: TableBlock, rows: Ints, index: int, table_mark: str | None, options: ReadOptions
) -> Column:
    grid = block.grid
    kinds, lines = grid.kinds[rows, index], grid.lines[rows]
    column = _named_column(block, index, grid.values[rows, index])
    try:
        mark = options.decimal_mark or evident_mark(kinds) or table_mark
        values = settle_marks(column.values, kinds, lines, mark)
    except InputError as error:
        return replace(column, fault=str(error))
    size = np.abs(values)
    dead = size > _OVERFLOW
    if not ((size > -0.5 * _DEAD_CHANNEL) & (values != _DEAD_CHANNEL) & ~dead).any():
        dead |= values == _DEAD_CHANNEL
    left_out = {"text instead of a number": kinds == WORD, "the mark of a dead channel": dead}
    left_out["no value"] = np.isnan(values) & (kinds != WORD)
    remarks = tuple(
        f"Column {column.number} has {cause} in {mask.sum():,} row(s), first on line {lines[mask][0]}"
        for cause, mask in left_out.items()
        if mask.any()
    )
    return replace(column, values=np.where(dead, np.nan, values), remarks=remarks)


def _named_column(block: TableBlock, index: int, values: Floats) -> Column:
    """A unit may stand in the name, in a row of units or in the cells, but they must agree."""
    rows = block.heading
    heading, below, second = (
        block.cells(row)[index] for row in ((rows.names, rows.units, rows.second) if rows else (None,) * 3)
    )
    name, own_unit = split_heading(heading or second)
    alias, second_unit = split_heading(second)
    typed = [unit for unit, row in block.grid.units.get(index, {}).items() if row >= block.runs[0][0]]
    # A dash in a row of units means a ratio only where nothing else names a unit.
    stated = [own_unit, parse_unit(below) if below != "-" or not own_unit else None, *map(parse_unit, typed)]
    units: list[ColumnUnit | None] = list(dict.fromkeys(unit for unit in stated if unit)) or [
        second_unit or parse_unit(second)
    ]
    column = Column(index + 1, heading, name, units[0], values, alias)
    if len(units) > 1:
        symbols = " and ".join(unit.symbol for unit in units if unit)
        return replace(column, unit=None, fault=f"its unit is given as both {symbols}; correct the file")
    return column


def _with_units(table: LabTable, units: tuple[str, ...]) -> LabTable:
    for entry in units:
        key, _, symbol = entry.rpartition("=")
        named = table.column(key) if key else None
        try:
            unit = parse_unit(symbol) or (calibrated_unit(symbol, named.unit) if named else None)
        except InputError as error:
            raise InputError(f"{table.path}: --unit {entry!r}: {error}") from None
        if unit is None:
            raise InputError(
                f"--unit {entry!r}: unknown unit; give one such as N, kN, lbf, mm, in, MPa, ksi, ratio, %, "
                "um/m or mV/V, or a column's calibration such as 2=12.5kN/V"
            )
        if named:
            columns = tuple(replace(c, unit=unit) if c is named else c for c in table.columns)
            table = replace(table, columns=columns)
        else:
            table = replace(table, default_units=(*table.default_units, unit))
    return table
