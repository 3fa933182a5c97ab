"""Users' text stays text: in CSV cells, file names, plot labels, solver decks and the terminal."""

import hashlib
import re
import unicodedata

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def printable(text: str) -> str:
    """The text without control characters, other than tabs and line feeds."""
    return _CONTROL.sub(" ", text)


def one_line(text: str) -> str:
    """The text on a single line."""
    return " ".join(printable(text).split())


def csv_cell(text: str) -> str:
    """A cell that no spreadsheet evaluates: an apostrophe goes before whatever looks like a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def from_csv_cell(cell: str) -> str:
    """The text that `csv_cell` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def file_name(text: str) -> str:
    """A file name without suffix that every system accepts, and that differs for different texts."""
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", _ascii(text)).strip("_-")[:60]
    if name == text and name and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    return f"{name or 'unnamed'}_{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:6]}"


def plot_label(text: str, width: int = 60) -> str:
    """A Matplotlib label that is not read as mathematics, nor left out of a legend for its underscore."""
    line = one_line(text)
    line = (line if len(line) <= width else line[: width - 1] + "…").replace("$", r"\$")
    return f" {line}" if line.startswith("_") else line


def deck_text(text: str, width: int = 72) -> str:
    """One line of ASCII without the signs that CalculiX or APDL act on, such as * $ ! % , and quotes."""
    return one_line(re.sub(r"[^A-Za-z0-9 _.:()+-]", " ", _ascii(text)))[:width]


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text.replace("ß", "ss")).encode("ascii", "ignore").decode()
