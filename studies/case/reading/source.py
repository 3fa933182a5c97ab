"""Where a case comes from: a file, a bundled example or a mapping, and on which line each key stands."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from meshes.errors import InputError
from studies.case.spelling import did_you_mean, normalised, spelled
from studies.text_files import MEGABYTE, read_text

MAX_CASE_BYTES = 5 * MEGABYTE
EXAMPLES = Path(__file__).parents[2] / "examples"
MEASURED = EXAMPLES / "measured"

Key = tuple[str | int, ...]
"""The way to a value: table names, positions in lists counted from 0, and the key."""

_NAME = r"""[\w\-"' .]+?"""
_HEADER = re.compile(rf"\s*(\[\[?)({_NAME})\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(rf"({_NAME})=")
_SYNTAX_FIXES = (
    (r"[“”„‘’]", 'use straight quotes (") in place of typographic ones'),
    (r'=\s*"[^"]*\\', "write a Windows path with / or in single quotes, as in 'C:\\tests\\coupon.csv'"),
    (r"=\s*[-+]?[\d.]+,\d|[\[ ]-?\d+,0\d", "write numbers with a decimal point, not a comma, as in 0.3"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "write a digit on both sides of the decimal point, as in 0.3 or 3.0"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*[-+]?[\d.]+\s*[^\W\d_]|=\s*[\d.]+\s*%", 'put a value with its unit in quotes, as in "1.4 m"'),
    (r"=\s*[^\W\d]", 'put text in quotes, as in profile = "HEB100"'),
    (r"=\s*(#.*)?$", "give the key a value, or remove the line"),
    (r"^\s*\w+\s*:", "write key = value"),
)


@dataclass(frozen=True, eq=False)
class Source:
    """The tables of a case as they were written. Files that it names are looked for in `folder`."""

    name: str
    folder: Path
    data: Mapping[str, Any]
    text: str = ""
    notes: tuple[str, ...] = ()

    def line(self, key: Key) -> int | None:
        """The line of the key, or else of the nearest table around it."""
        lines = _key_lines(self.text)
        way = tuple(normalised(part) if isinstance(part, str) else part for part in key)
        return next((lines[way[:n]] for n in range(len(way), 0, -1) if way[:n] in lines), None)


def example_names() -> list[str]:
    """The bundled example cases."""
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def measured_names() -> list[str]:
    """The bundled laboratory tests."""
    return sorted(path.stem for path in MEASURED.glob("*.toml"))


def read_source(case: str | os.PathLike[str] | Mapping[str, Any]) -> Source:
    """Read a case file or a bundled example, or wrap tables given in Python."""
    if isinstance(case, Mapping):
        return Source("case", Path.cwd(), case)
    name, path = os.fspath(case), Path(case)
    bundled = dict.fromkeys(example_names(), EXAMPLES) | dict.fromkeys(measured_names(), MEASURED)
    try:
        if not path.is_file() and (example := spelled(name.removesuffix(".toml"), bundled)):
            if not name.endswith(".toml"):
                name, path = example, bundled[example] / f"{example}.toml"
            elif not path.exists():
                raise InputError(f"{name} does not exist; for the bundled example write {example}")
        elif not path.exists():
            nearby = [*bundled, *(str(other) for other in path.parent.glob("*.toml"))]
            hint = did_you_mean(name, nearby, likeness=0.8)  # the suffix alone makes any two names alike
            raise InputError(f"{name} is neither a file nor a bundled example; {hint}")
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}") from None
    text = read_text(path, MAX_CASE_BYTES)
    guess = f"{name} is not UTF-8 and was read as {text.encoding}; if letters look wrong, save it as UTF-8"
    notes = (guess,) if text.guessed else ()
    return Source(name, path.absolute().parent, parse_toml(text.content, name), text.content, notes)


@lru_cache(maxsize=8)
def parse_toml(text: str, name: str) -> Mapping[str, Any]:
    """Parse TOML; a syntax error names its line and the likely fix. The result is shared: only read it."""
    try:
        # Text pasted from a web page or a word processor brings no-break spaces.
        return tomllib.loads(re.sub("[\xa0\u202f]", " ", text))
    except RecursionError:
        raise InputError(f"{name}: lists are nested too deeply; check the brackets") from None
    except ValueError as error:
        raise InputError(_syntax_message(str(error), text, name)) from None


def _syntax_message(error: str, text: str, name: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"line (\d+), column", error)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line, cause = lines[number - 1].strip()[:200], error.split(" (at ")[0]
    if "overwrite" in cause or "twice" in cause:
        fix = "this is given twice; keep one, or write [[gauge]] or [[load]] with double brackets for each"
    else:
        general = f"not valid TOML ({cause}); look for a missing quote, comma or bracket here or just above"
        fix = next((fix for pattern, fix in _SYNTAX_FIXES if re.search(pattern, line)), general)
    return f"{name}, line {number}: {line[:80]}: {fix}"


@lru_cache(maxsize=2)
def _key_lines(text: str) -> dict[Key, int]:
    """tomllib keeps no positions, so tables and keys are looked up in the text once there is an error."""
    lines: dict[Key, int] = {}
    counts: dict[Key, int] = {}
    table: Key = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.fullmatch(line[:200]):
            table = _parts(header[2])
            if len(table) > 1 and table[:1] in counts:
                table = (table[0], counts[table[:1]], *table[1:])
            lines.setdefault(table, number)
            if header[1] == "[[":
                counts[table] = counts.get(table, -1) + 1
                table = (*table, counts[table])
                lines[table] = number
        elif assignment := _ASSIGNMENT.match(line.lstrip()[:200]):
            lines.setdefault((*table, *_parts(assignment[1])), number)
    return lines


def _parts(dotted: str) -> Key:
    return tuple(normalised(part.strip("\"' ")) for part in dotted.split("."))
