"""A file as sheets of cells, before anything is known about where its table stands."""

import re
import zlib
from array import array
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np

from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from studies.lab.reading.cells import EMPTY, PLAIN, WORD, read_cell
from studies.lab.reading.options import SEPARATORS, ReadOptions
from studies.lab.reading.splitting import Row, find_separator, split_rows
from studies.lab.reading.tdms import TDMS_MARK, ChannelGroup, read_groups
from studies.text_files import MEGABYTE, decode, read_bytes

MAX_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 300 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ALWAYS_KEPT = 300  # rows whose text is kept whatever they hold: preambles are no longer
_LAST_KEPT = 20  # and at the end, where totals stand


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows of one sheet that are not empty.

    `values` and `kinds` are (rows, columns); `lines` and `lengths` give each row's line in the file and
    its number of cells. `texts` holds the cells of the rows that may be headings, and `units` for a
    column each unit typed in its cells with the last row that has it. `names` is the row of the names
    where the format fixes it; units and readings follow. Of a sheet that is not `wanted`, only the first
    rows are there, for what they may say about the specimen.
    """

    values: Floats
    kinds: Ints
    lines: Ints
    lengths: Ints
    texts: dict[int, list[str]]
    units: dict[int, dict[str, int]]
    sheet: str | None
    separator: str | None
    names: int | None = None
    notes: tuple[str, ...] = ()
    wanted: bool = True


def read_grids(path: Path, options: ReadOptions) -> tuple[list[Grid], str]:
    """The sheets of a workbook or the one sheet of a text file, and the format in words."""
    data = read_bytes(path, MAX_BYTES)
    is_binary = data.startswith((_ZIP, _OLE, TDMS_MARK))
    text = None if is_binary else decode(data, str(path), options.encoding)
    try:
        if data.startswith(TDMS_MARK):
            return _tdms_grids(data, options), "TDMS"
        if text is None:
            return list(_workbook_grids(data, options.sheet)), "workbook"
        if options.sheet is not None:
            raise InputError("a text file has no sheets; leave out --sheet")
        if text.content.count("\n") > MAX_ROWS:
            raise InputError(f"more than the limit of {MAX_ROWS:,} lines; export every tenth reading")
        lines = text.content.split("\n")
        separator = options.separator_character or find_separator(lines)
        _check_cells(text.content.count(separator) if separator != " " else 0)
        grid = _grid(split_rows(lines, separator), None, separator)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    name = next((name for name, character in SEPARATORS.items() if character == separator), repr(separator))
    encoding = f"{text.encoding} (guessed)" if text.guessed else text.encoding
    return [grid], f"{encoding}, {name}-separated"


def _wanted_sheets(names: list[str], wanted: str | None) -> list[str]:
    found = [name for name in names if wanted is None or name.casefold() == wanted.casefold()]
    if wanted is not None and not found:
        raise InputError(f"no sheet {wanted!r}; --sheet takes one of {names}")
    return found


def _tdms_grids(data: bytes, options: ReadOptions) -> list[Grid]:
    if options.header is not None:
        raise InputError("a TDMS file names its channels itself; leave out --header")
    groups = read_groups(data, _check_cells)
    wanted = _wanted_sheets([group.name for group in groups], options.sheet)
    return [_group_grid(group) for group in groups if group.name in wanted]


def _group_grid(group: ChannelGroup) -> Grid:
    texts = dict(enumerate([*group.properties, group.names, group.units]))
    samples, width = group.values.shape
    values = np.vstack([np.full((len(texts), width), np.nan), group.values])
    kinds = np.where(np.isnan(values), EMPTY, PLAIN).astype(np.int8)
    lines, lengths = np.r_[np.zeros(len(texts), int), 1 : samples + 1], np.full(len(values), width)
    return Grid(values, kinds, lines, lengths, texts, {}, group.name, None, len(texts) - 2, group.notes)


def _workbook_grids(data: bytes, wanted: str | None) -> Iterator[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            unpacked = sum(member.file_size for member in ZipFile(BytesIO(data)).infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // MEGABYTE
                raise InputError(f"unpacks to more than the limit of {limit} MB; save the one sheet as CSV")
            _check_extent(ZipFile(BytesIO(data)))
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
        names = _wanted_sheets(workbook.sheet_names, wanted)
        for name in workbook.sheet_names:
            most = None if name in names else _ALWAYS_KEPT
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=most)
            grid = _grid(((line, _workbook_row(row)) for line, row in enumerate(rows, 1)), name, None)
            yield replace(grid, wanted=name in names)
    except (CalamineError, BadZipFile, NotImplementedError, zlib.error) as error:
        raise InputError(f"not a readable workbook ({error}); save it again as xlsx or CSV") from None


def _check_extent(archive: ZipFile) -> None:
    """One stray cell far from the table makes a small workbook unfold into gigabytes."""
    for member in archive.namelist():
        if member.startswith("xl/worksheets/") and member.endswith(".xml"):
            with archive.open(member) as file:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,8})"', file.read(4000))
            if corner:
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
                _check_cells(columns * int(corner[2]))


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"more than the limit of {MAX_CELLS:,} cells; save only the rows and columns needed")


def _workbook_row(row: Sequence[Any]) -> list[str]:
    """Numbers are spelled so that their decimal mark is in no doubt and says nothing about text cells."""
    return [_spelled(cell) if type(cell) in (int, float) else str(cell).strip() for cell in row]


def _spelled(number: float) -> str:
    mantissa, _, exponent = repr(number).removesuffix(".0").partition("e")
    whole, _, decimals = mantissa.partition(".")
    power = int(exponent or 0) - len(decimals)
    return f"{whole}{decimals}e{power}" if power else whole + decimals


def _grid(rows: Iterable[Row], sheet: str | None, separator: str | None) -> Grid:
    values, kinds, lines, lengths = array("d"), array("b"), array("q"), array("q")
    texts: dict[int, list[str]] = {}
    units: dict[int, dict[str, int]] = {}
    last_rows: deque[tuple[int, list[str]]] = deque(maxlen=_LAST_KEPT)
    width = words_before = 0
    for line, cells in rows:
        if not any(cells):
            continue
        row = len(lines)
        width = max(width, len(cells))
        _check_cells((row + 1) * width)
        row_values, row_kinds, row_units = zip(*map(read_cell, cells), strict=True)
        words = row_kinds.count(WORD)
        if row < _ALWAYS_KEPT or (
            words and (words != words_before or sum(k >= PLAIN for k in row_kinds) < 2)
        ):
            texts[row] = cells
        last_rows.append((row, cells))
        if any(row_units) and (not words or sum(k >= PLAIN for k in row_kinds) > 1):  # not "Time: 18 s"
            for column, unit in enumerate(row_units):
                units.setdefault(column, {}).update({unit: row} if unit else {})
        words_before = words
        values.extend(row_values)
        kinds.extend(row_kinds)
        lines.append(line)
        lengths.append(len(cells))
    texts.update(last_rows)
    filled = np.arange(width) < np.array(lengths)[:, None]
    padded_values, padded_kinds = np.full(filled.shape, np.nan), np.zeros(filled.shape, np.int8)
    padded_values[filled], padded_kinds[filled] = values, kinds
    return Grid(
        padded_values, padded_kinds, np.array(lines), np.array(lengths), texts, units, sheet, separator
    )
