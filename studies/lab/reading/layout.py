"""Where the tables stand in a sheet: runs of numeric rows, and the heading above each."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from meshes.arrays import Ints, Mask
from meshes.errors import InputError
from studies.lab.reading.cells import PLAIN, WORD
from studies.lab.reading.grid import Grid
from studies.lab.reading.headings import named_quantity, plain_words, split_heading
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.units import parse_unit

_HEADING_ROWS = 80
_MAX_RUNS = 20_000
_TOTALS = re.compile(
    r"(grand )?(totals?|sums?|summe|gesamt|mean|average|avg|mittel(wert)?|median|std( ?dev)?"
    r"|standard deviation|toplam|итого|сумма|合计|合計|平均值?)"
)
_EXTREMES = re.compile(r"(max|min)(imum|imal)?|peak")
_CLOCK = re.compile(r"\d+[:/.-]\d+[:/.-]\d+")


@dataclass(frozen=True)
class HeadingRows:
    """Rows of a grid: the names, their units, and a second row of names above or below."""

    names: int | None
    units: int | None = None
    second: int | None = None


@dataclass(frozen=True, eq=False)
class TableBlock:
    """One table: its heading, if it has one, and its rows of data in the grid."""

    grid: Grid
    heading: HeadingRows | None
    runs: tuple[Ints, ...]

    @property
    def rows(self) -> Ints:
        return np.concatenate(self.runs)

    def cells(self, row: int | None) -> list[str]:
        """The text of a heading row, as wide as the grid."""
        cells = self.grid.texts.get(row, []) if row is not None else []
        return cells + [""] * (self.grid.values.shape[1] - len(cells))

    @property
    def names(self) -> list[str]:
        return self.cells(self.heading.names if self.heading else None)

    @property
    def place(self) -> str:
        first, last = self.grid.lines[self.rows[[0, -1]]]
        return f"lines {first} to {last}" + (f" of sheet {self.grid.sheet!r}" if self.grid.sheet else "")


def find_blocks(grid: Grid, options: ReadOptions) -> list[TableBlock]:
    """The tables of a sheet. Runs under a repeated heading, as on the pages of a listing, are one table."""
    if grid.names is not None:
        return [TableBlock(grid, HeadingRows(grid.names, grid.names + 1), (np.flatnonzero(grid.lines),))]
    blocks = _labview_blocks(grid) or _blocks(grid, options.header or 0)
    return [_without_totals(block) for block in blocks]


def _blocks(grid: Grid, after_line: int) -> list[TableBlock]:
    data = np.flatnonzero(_data_rows(grid) & (grid.lines > after_line))
    runs = np.split(data, np.flatnonzero(np.diff(data) > 1) + 1) if len(data) else []
    if len(runs) > _MAX_RUNS:
        raise InputError("text and numbers alternate all through the file; check --separator")
    blocks: list[TableBlock] = []
    for run in runs:
        columns = _numeric_columns(grid.kinds[run])
        if len(run) == 1 and _has_units_below(grid, run[0], columns):
            continue  # channels that are named by numbers
        start = blocks[-1].runs[-1][-1] + 1 if blocks else 0
        above = [row for row in range(max(start, run[0] - _HEADING_ROWS), run[0]) if row in grid.texts]
        settings = [row for row in above if _is_settings_row(_filled_cells(grid, row, columns))]
        others = [row for row in above if row not in settings]
        heading = _find_heading(grid, others, columns, must_be_telling=bool(blocks))
        if heading is None and settings and not blocks:
            heading = _find_heading(grid, above, columns, must_be_telling=True)
        block = TableBlock(grid, heading, (run,))
        if blocks and (joined := _joined(blocks[-1], block, len(above), bool(settings))):
            blocks[-1] = joined
        else:
            blocks.append(block)
    return blocks


def _labview_blocks(grid: Grid) -> list[TableBlock]:
    """In a LabVIEW measurement file, the first cell of every line of a header says what the line holds."""
    units = None
    headings: list[tuple[int, int | None]] = []
    for row, cells in sorted(grid.texts.items()):
        if cells[0] == "Y_Unit_Label":
            units = row
        elif cells[0] == "X_Value" and (not headings or cells != grid.texts[headings[-1][0]]):
            headings.append((row, units))
    data = np.flatnonzero((grid.kinds[:, :1] != WORD).all(axis=1) & (grid.kinds >= PLAIN).any(axis=1))
    runs = np.split(data, np.searchsorted(data, [row for row, _ in headings]))[1:]
    return [
        TableBlock(grid, HeadingRows(*rows), (run,))
        for rows, run in zip(headings, runs, strict=True)
        if len(run)
    ]


def _without_totals(block: TableBlock) -> TableBlock:
    """Without the last rows where they sum up those above, by their label or by their numbers."""
    rows = block.rows
    while len(rows) > 3 and _sums_up(block.grid, rows[-1], rows[:-1]):
        rows = rows[:-1]
    return block if len(rows) == len(block.rows) else replace(block, runs=(rows,))


def _sums_up(grid: Grid, row: int, above: Ints) -> bool:
    filled = np.flatnonzero(grid.kinds[row] >= PLAIN)
    labels = [plain_words(cell) for cell in grid.texts.get(row, [])[: filled[0] if len(filled) else 0]]
    if any(map(_TOTALS.fullmatch, labels)):
        return True
    own, values = grid.values[row, filled], np.nan_to_num(grid.values[np.ix_(above, filled)])
    if any(map(_EXTREMES.fullmatch, labels)):  # the reading at the peak may have this label too
        return bool((values == own).any(axis=0).all())
    with np.errstate(all="ignore"):
        is_sum = (np.abs(values.sum(axis=0) / own - 1) < 1e-3) & (
            np.abs(own) > 2.5 * np.abs(values).max(axis=0)
        )
    return bool(is_sum.sum() > len(filled) / 2)


def _numeric_columns(kinds: Ints) -> Ints:
    return np.flatnonzero((kinds >= PLAIN).sum(axis=0) > (kinds == WORD).sum(axis=0))


def _data_rows(grid: Grid) -> Mask:
    """Rows of mostly numbers. A word in the leading column labels its row: "Maximum", "Gauge factor"."""
    counts = (grid.kinds >= PLAIN).sum(axis=1)
    rich = grid.kinds[counts >= 2]
    columns = _numeric_columns(rich)
    if not len(columns):
        return np.zeros(len(counts), bool)
    filled = (rich[:, columns] >= PLAIN).sum(axis=0)
    columns = columns[filled >= 0.1 * filled.max()]  # notes beside the table do not count
    kinds = grid.kinds[:, columns]
    numbers, words = (kinds >= PLAIN).sum(axis=1), (kinds == WORD).sum(axis=1)
    is_data = (numbers > words) & (kinds[:, 0] != WORD)
    # A lone number may be a specimen's number in a title. Several are a channel that started before others.
    index = np.arange(len(counts))
    last_full = np.maximum.accumulate(np.where(is_data & (numbers >= 2), index, -1))
    last_text = np.maximum.accumulate(np.where(is_data, -1, index))
    started = is_data & (last_full > last_text)
    for first in np.flatnonzero(started & ~np.r_[False, started[:-1]] & (index - last_text > 3)):
        started[last_text[first] + 1 : first] = True
    return started


def _find_heading(grid: Grid, above: list[int], columns: Ints, must_be_telling: bool) -> HeadingRows | None:
    """Names stand above a row of units; without one, they are the row that says most about the columns."""
    cells = {row: _filled_cells(grid, row, columns) for row in above}
    unit_rows = [row for row in above if _is_units_row(cells[row], len(columns))]
    wordy = [row for row in above if row not in unit_rows and _is_names_row(grid, row, columns)]
    units = max(
        unit_rows, key=lambda row: (not {row - 2, row - 1, row + 1}.isdisjoint(wordy), row), default=None
    )
    telling = {row: sum(map(_is_telling, cells[row])) for row in wordy}
    if any(units is not None and row > units and telling[row] > len(cells[row]) for row in wordy):
        units = None  # those units belong to the preamble: a later row has names and units of its own
    if units is not None:
        candidates = [row for row in wordy if units - 2 <= row < units] or [
            row for row in wordy if row == units + 1
        ]
        if not candidates:
            return HeadingRows(None, units)
    else:
        candidates = [row for row in wordy if telling[row] or not must_be_telling]
        if not candidates:
            return None
    best = max(candidates, key=lambda row: (telling[row], row))
    last = candidates[-1]
    if best == last - 1 and len(cells[last]) < len(cells[best]) and grid.separator == " ":
        return HeadingRows(last, units, second=best)  # ANSYS lists the user's names below its own
    second = [row for row in (best + 1, best - 1) if row in wordy and len(cells[row]) >= 2]
    return HeadingRows(best, units, second[0] if second else None)


def given_heading(block: TableBlock, line: int) -> HeadingRows:
    """The names on a line of the user's choice, and the units that go with them."""
    grid, columns = block.grid, _numeric_columns(block.grid.kinds[block.rows])
    row = next((row for row in grid.texts if grid.lines[row] == line and row < block.rows[0]), None)
    if row is None or len(_filled_cells(grid, row, columns)) < max(2, len(columns) / 2):
        raise InputError(
            f"--header {line}: that line does not name the {len(columns)} columns on {block.place}; "
            "check the line's number, and that it has the separator of the readings"
        )
    if block.heading and block.heading.names == row:
        return block.heading
    return HeadingRows(row, row + 1 if _has_units_below(grid, row, columns) else None)


def _has_units_below(grid: Grid, row: int, columns: Ints) -> bool:
    return row + 1 in grid.texts and _is_units_row(_filled_cells(grid, row + 1, columns), len(columns))


def _is_settings_row(cells: list[str]) -> bool:
    """A line that gives each channel's date, filter or zero: "Tare value: 0 kN", "Tare value: 0 mm"."""
    if len(cells) < 2 or sum(_is_telling(cell) == 2 for cell in cells) > len(cells) / 2:
        return False
    labels = Counter(match[0] for cell in cells if (match := re.match(r"[^:=]+[:=]", cell)))
    labelled = max(labels.values(), default=0)
    return max(labelled, sum(bool(_CLOCK.match(cell)) for cell in cells)) >= max(2, 0.6 * len(cells))


def _filled_cells(grid: Grid, row: int, columns: Ints) -> list[str]:
    cells = grid.texts[row]
    return [cells[column] for column in columns if column < len(cells) and cells[column]]


def _is_units_row(cells: list[str], columns: int) -> bool:
    if any(cell[0].isdigit() and parse_unit(cell) is None for cell in cells):
        return False
    known = sum(parse_unit(cell) is not None for cell in cells if cell.casefold() not in ("strain", "1"))
    bracketed = sum(cell[0] in "([" and cell[-1] in ")]" for cell in cells)
    return max(known, bracketed) >= max(len(cells) / 2, min(2, columns - 1), 1) and not any(
        split_heading(cell)[0] and split_heading(cell)[1] and not parse_unit(cell) for cell in cells
    )


def _is_names_row(grid: Grid, row: int, columns: Ints) -> bool:
    kinds = grid.kinds[row, columns]
    words, numbers = (kinds == WORD).sum(), (kinds >= PLAIN).sum()
    if numbers:  # channels may be named by numbers, but "Area, 120, mm²" is no heading
        if words + numbers == len(columns) and _has_units_below(grid, row, columns):
            return True
        return sum(split_heading(cell)[1] is not None for cell in _filled_cells(grid, row, columns)) >= 2
    return bool(words >= max(2, len(columns) / 2))


def _is_telling(cell: str) -> int:
    name, unit = split_heading(cell)
    return (named_quantity(name) is not None) + (unit is not None)


def _joined(
    before: TableBlock, block: TableBlock, rows_between: int, past_settings: bool
) -> TableBlock | None:
    """Both as one table, if the second continues the first."""
    is_short = len(before.runs) == 1 and len(before.runs[0]) <= (5 if past_settings else 2)
    if block.heading is None and is_short and (past_settings or rows_between > 2):
        return replace(block, heading=before.heading)  # the first was a row of settings inside a long heading
    if block.heading is not None and block.names != before.names:
        return None
    if rows_between and _starts_again(before, block):
        return None
    return replace(before, runs=(*before.runs, *block.runs))


def _starts_again(before: TableBlock, block: TableBlock) -> bool:
    """Whether a column that has been rising jumps back, as time and strain do with the next specimen."""
    values = before.grid.values
    first, last, then = values[before.runs[0][0]], values[before.runs[-1][-1]], values[block.runs[0][0]]
    recent = values[before.runs[-1][-200:]]
    with np.errstate(all="ignore"):
        steps = np.diff(recent, axis=0) * np.sign(last - first)
        rises, falls = (steps > 0).sum(axis=0), (steps < 0).sum(axis=0)
        steady = (rises > max(1, 0.3 * len(steps))) & (falls < 0.2 * rises)
        return bool((steady & (np.abs(then - first) < 0.2 * np.abs(last - first))).any())
