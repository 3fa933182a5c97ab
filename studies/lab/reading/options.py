"""What a user can say about a lab file in place of each guess of the reader."""

import re
from dataclasses import dataclass

from meshes.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "space": " ", "comma": ","}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides for `read_table`; whatever is left out is found from the file.

    `table` counts the tables of a file from 1. `header` is the line of the column names, and `rows` the
    first and last line of data as "FIRST:LAST". Each of `units` is "COLUMN=UNIT", or a bare unit for all
    columns of its kind that state none.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    table: int | None = None
    header: int | None = None
    rows: str | None = None
    units: tuple[str, ...] = ()

    @property
    def separator_character(self) -> str | None:
        if self.separator is None:
            return None
        character = {**SEPARATORS, "\\t": "\t"}.get(self.separator.lower(), self.separator)
        if len(character) != 1 or character in '"\r\n':
            raise InputError(
                f"--separator {self.separator!r}: give one character, or {', '.join(SEPARATORS)}"
            )
        return character

    @property
    def decimal_mark(self) -> str | None:
        if self.decimal is None:
            return None
        mark = DECIMAL_MARKS.get(self.decimal.lower(), self.decimal)
        if mark not in DECIMAL_MARKS.values():
            raise InputError(f"--decimal {self.decimal!r}: give point or comma")
        return mark

    @property
    def line_range(self) -> tuple[float, float]:
        match = re.fullmatch(r"\s*(\d{0,12})\s*[:-]\s*(\d{0,12})\s*", self.rows or ":")
        if not match:
            raise InputError(f"--rows {self.rows!r}: give the first and last line, as in 10:500, 10: or :500")
        return float(match[1] or 1), float(match[2] or "inf")
