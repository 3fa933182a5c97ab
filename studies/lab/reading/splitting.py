"""Lines of text into cells: finding the separator, and listings whose columns are aligned by spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from meshes.errors import InputError
from studies.lab.reading.cells import PLAIN, WORD, read_cell
from studies.lab.reading.headings import split_names
from studies.lab.reading.options import SEPARATORS

Row = tuple[int, list[str]]
"""A line number and the stripped cells of that line."""

_SAMPLE = 200
_LONGEST_LINE = 100_000
_LINES_IN_A_CELL = 10
# Fortran listings leave no space before a minus sign when a number fills its field.
_TOKEN = re.compile(r'"[^"]*"|[-+]?[\d.]{1,25}E[-+]\d\d(?=-)|[^ \t\f]+')


def find_separator(lines: list[str]) -> str:
    """The separator that gives the most rows of numbers.

    Commas and spaces also stand inside numbers and names, so any other separator that does about as well
    is taken first.
    """
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        return declared[1]
    sample = _sample(lines)
    counts = {
        separator: sum(_holds_numbers(line, separator) for line in sample)
        for separator in SEPARATORS.values()
    }
    if len(lines) > 100 * _SAMPLE and not any(counts.values()):  # not worth reading to its end
        raise InputError("no table of numbers found; check the file, or give --separator")
    return next(separator for separator, count in counts.items() if count >= 0.7 * max(counts.values()))


def _sample(lines: list[str]) -> list[str]:
    filled = [line for line in lines if line and not line.isspace()]
    return [line[:2000] for line in filled[:: max(1, len(filled) // _SAMPLE)]]


def _holds_numbers(line: str, separator: str) -> bool:
    if separator == " ":
        cells = _tokens(line)
        if any(cell[-1:] in ",;" or cell[:1] in ";" or _joins_cells(cell) for cell in cells):
            return False
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return sum(read_cell(cell.strip())[1] >= PLAIN for cell in cells) >= 2


def _joins_cells(token: str) -> bool:
    """Whether commas separate cells in it, as after the spaces of a date: "10:00:00,7.00,0.47"."""
    return "," in token and read_cell(token)[1] == WORD and not re.fullmatch(r"[\d:]+:\d\d,\d+", token)


def split_rows(lines: list[str], separator: str) -> Iterator[Row]:
    """Every line as cells. A quoted cell may run over a few lines, as wrapped headings do."""
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"a line of more than {_LONGEST_LINE:,} characters: this is not a table of readings")
    if separator == " ":
        yield from _split_listing(lines)
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num - line > _LINES_IN_A_CELL:
                raise csv.Error
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line} opens a quotation mark that is never closed; remove it") from None


def _tokens(line: str) -> list[str]:
    return [token.strip('"') for token in _TOKEN.findall(line)]


def _shape(tokens: list[str]) -> tuple[int, int]:
    """How many tokens there are, and how many of them are words."""
    return len(tokens), sum(read_cell(token)[1] == WORD for token in tokens)


def _split_listing(lines: list[str]) -> Iterator[Row]:
    """Headings and rows with gaps are placed by the next or the last complete row."""
    shapes = Counter(_shape(_tokens(line)) for line in _sample(lines))
    numeric = [shape for shape, _ in shapes.most_common() if shape[0] - shape[1] >= 2] or [(0, 0)]
    usual_words = numeric[0][1]
    width = max(count for count, words in numeric if words == usual_words)
    waiting: list[tuple[int, str]] = []
    complete = ""
    for number, line in enumerate(lines, 1):
        tokens = _tokens(line)
        if _shape(tokens) == (width, usual_words):
            complete = line
            yield from ((n, _place(n, text, complete, usual_words)) for n, text in waiting)
            waiting = []
            yield number, tokens
        elif tokens:
            waiting.append((number, line))
    yield from ((n, _place(n, text, complete, usual_words)) for n, text in waiting)


def _place(number: int, line: str, complete: str, usual_words: int) -> list[str]:
    columns = [match.span() for match in _TOKEN.finditer(complete)]
    count, words = _shape(_tokens(line))
    if not columns:
        return [line.strip()]
    if words > usual_words or count - words < 2:
        return _place_heading(line, columns)
    if len(line.split(" ")) == len(columns):
        return line.split(" ")
    cells = [""] * len(columns)
    for match in _TOKEN.finditer(line):
        column = _nearest(match.span(), columns)
        if cells[column] or "  " not in complete or match.start() >= columns[column][1]:
            raise InputError(
                f"line {number} has {count} cells where others have {len(columns)}, and spaces do not show "
                "which is which; export with tabs or semicolons, or remove the line"
            )
        cells[column] = match[0]
    return cells


def _place_heading(line: str, columns: list[tuple[int, int]]) -> list[str]:
    line = re.sub(r"^\s*[#%!]", lambda mark: " " * len(mark[0]), line)
    ways = (
        re.split(r" {2,}|\t", line.strip()),
        re.split(r"(?<=[)\]]) +(?![(\[])", line.strip()),
        _tokens(line),
        re.split(r" +(?![ (\[])", line.strip()),
        split_names(line.strip(), len(columns)),
    )
    for cells in ways:
        if len(cells) == len(columns):
            return cells
    if "  " not in line:  # a sentence, or names that nothing aligns
        return [line.strip()]
    cells = [""] * len(columns)
    for match in re.finditer(r"\S+(?: \S+)*", line):
        column = _nearest(match.span(), columns)
        cells[column] = f"{cells[column]} {match[0]}".strip()
    return cells


def _nearest(span: tuple[int, int], columns: list[tuple[int, int]]) -> int:
    return min(range(len(columns)), key=lambda column: abs(sum(columns[column]) - sum(span)))
