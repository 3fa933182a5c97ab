"""Changing the keys of a case from outside its file: `--set`, a sweep, or Python."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from meshes.errors import InputError
from studies.case.reading.source import Key
from studies.case.spelling import normalised, spelled
from studies.case.tables.material import LAW_CONSTANTS
from studies.case.tables.section import SHAPES, SectionTable

_LISTS_OF_TABLES = ("gauge", "layer", "support")
COUPONS = (("material", "coupon"), ("material", "web", "coupon"), ("material", "corners", "coupon"))
_FILE_KEYS = (*COUPONS, *((*key, "file") for key in COUPONS), ("measurement", "file"))
_EVERYTHING = ("*",)
_COUPON_KEYS = ("coupon", "area", "gauge_length")

# Setting one of these keys drops the file's keys that would contradict it, or silently win over it.
_REPLACES: dict[tuple[str, str], tuple[str, ...]] = {
    ("load", "force"): ("travel",),
    ("load", "travel"): ("force",),
    ("path", "force"): ("travel", "factor"),
    ("path", "travel"): ("force", "factor"),
    ("path", "factor"): ("travel", "force"),
    ("section", "profile"): tuple(SectionTable.keys().keys() - {"rotation", "forming"}),
    ("section", "shape"): ("profile",),
    ("material", "rp02"): ("C",),
    ("material", "c"): ("Rp02",),
    ("material", "grade"): (*(LAW_CONSTANTS - {"eps_sh", "eps_u"}), *_COUPON_KEYS),
    ("material", "coupon"): (*LAW_CONSTANTS, *_COUPON_KEYS, "law", "E", "grade"),
    ("measurement", "file"): _EVERYTHING,
}


@dataclass(frozen=True)
class Overridden:
    """The tables with the overrides in place, and the keys that those set (each `normalised`)."""

    data: dict[str, Any]
    keys: tuple[Key, ...]

    def sets(self, *key: str | int) -> bool:
        """Whether an override set this key, a table around it or something inside it."""
        way = _normalised_key(key)
        return any(way[: len(own)] == own[: len(way)] for own in self.keys)


def parse_settings(settings: Iterable[str]) -> dict[str, object]:
    """The overrides that `--set KEY=VALUE` options ask for."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"--set {setting}: write KEY=VALUE without spaces, as in --set beam.span=1000")
        if re.fullmatch(r"[-+\d.]+(,\s*[-+\d.]+)+", text) and normalised(key) != "title":
            raise InputError(
                f"--set {setting}: the comma is ambiguous; write a list as [{text}], or use a decimal point"
            )
        overrides[key] = parse_value(text)
    return overrides


def parse_value(text: str) -> object:
    """A value as in a case file, though text needs no quotes. Nothing at all is None: remove the key."""
    text = text.strip()
    # Shells eat quotes, so [fibre,hand] and [10 mm,0] get theirs back.
    requoted = re.sub(r"(?<=[\[,])\s*([^\[\],\"']*[^\[\],\"'\s\d.eE+-][^\[\],\"']*)", r"'\1'", text[:2000])
    for candidate in (text, requoted) if text.startswith("[") and len(text) <= 2000 else (text,):
        try:
            parsed = tomllib.loads(f"value = {candidate}")
        except (ValueError, RecursionError):
            continue
        if len(parsed) == 1 and isinstance(parsed["value"], str | int | float | list | dict):
            return parsed["value"]
    return text or None


def apply_overrides(data: Mapping[str, Any], *layers: Mapping[str, object]) -> Overridden:
    """Set each dotted key, such as "beam.span" or "gauge.web.at". A table replaces the whole table.

    The keys of one layer stand side by side, as in a file; they replace those of the layers before.
    """
    tables = plain(data)
    keys: list[Key] = []
    for overrides in layers:
        changes = [(_split(dotted), plain(value)) for dotted, value in overrides.items()]
        for parts, value in changes:
            if value is not None:
                _drop_replaced(tables, parts, value)
        keys += [_assign(tables, parts, value) for parts, value in changes]
    return Overridden(tables, tuple(keys))


def plain(value: Any) -> Any:
    """A copy made of dictionaries and lists, which is what the tables and TOML take."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _split(dotted: str) -> list[str]:
    parts = [part.strip() for part in re.sub(r"\[(\d+)\]", r".\1", dotted).split(".")]
    if not all(parts):
        raise InputError(f'"{dotted}" is not a key; write table.key, as in beam.span')
    return parts


def _normalised_key(key: Iterable[str | int]) -> Key:
    return tuple(normalised(part) if isinstance(part, str) else part for part in key)


def _drop_replaced(tables: dict[str, Any], parts: list[str], value: object) -> None:
    table = tables.get(spelled(parts[0], tables) or "")
    if (*_normalised_key(parts[:-1]), "coupon") in COUPONS[1:] and isinstance(table, dict):
        table, parts = table.get(spelled(parts[1], table) or ""), [parts[0], parts[2]]
    if len(parts) == 2 and isinstance(table, dict):
        replaced = _REPLACES.get((normalised(parts[0]), normalised(parts[1])), ())
        if _normalised_key(parts) == ("section", "shape") and (shape := spelled(str(value), SHAPES)):
            kept = {"rotation", "forming", *(part.name for part in fields(SHAPES[shape]))}
            replaced += tuple(SectionTable.keys().keys() - kept)
        for key in list(table):
            if replaced is _EVERYTHING or spelled(key, replaced):
                del table[key]


def _assign(tables: dict[str, Any], parts: list[str], value: object) -> Key:
    if _normalised_key(parts) in _FILE_KEYS and isinstance(value, str):
        value = str(Path(value).expanduser().absolute())  # typed here, so not relative to the case file
    holder: Any = tables
    way: list[Any] = []
    for depth, part in enumerate(parts, start=1):
        if isinstance(holder, list):
            way.append(_position(holder, part, parts, may_add=depth < len(parts)))
        elif isinstance(holder, dict):
            way.append(spelled(part, holder) or part)
        else:
            raise InputError(f"{'.'.join(parts)}: {parts[depth - 2]} is a value, not a table with keys")
        if depth < len(parts):
            holder = _enter(holder, way)
    if value is not None:
        holder[way[-1]] = value
    elif isinstance(holder, list) or way[-1] in holder:
        del holder[way[-1]]
        return (normalised(parts[0]), "removed") if isinstance(holder, list) else _normalised_key(way)
    return _normalised_key(way)


def _enter(holder: Any, way: list[str | int]) -> Any:
    """The table or list at the end of the way, made if it is not there yet."""
    key = way[-1]
    if isinstance(holder, list):
        return holder[int(key)]
    if len(way) == 1 and spelled(str(key), _LISTS_OF_TABLES):
        entries = holder.get(key, [])
        holder[key] = entries if isinstance(entries, list) else [entries]
    elif _normalised_key(way) in COUPONS and isinstance(holder.get(key), str):
        holder[key] = {"file": holder[key]}
    return holder.setdefault(key, {})


def _position(entries: list[Any], part: str, parts: list[str], may_add: bool) -> int:
    """The entry with this name, or with this number counted from 1. A new name makes a new gauge."""
    names = [
        str(entry.get(spelled("name", entry), "")) if isinstance(entry, dict) else "" for entry in entries
    ]
    if name := spelled(part, names):
        return names.index(name)
    if part.isdecimal() and 1 <= int(part) <= len(entries):
        return int(part) - 1
    if may_add and not part.isdecimal() and normalised(parts[0]) == "gauge" and len(parts) == 3:
        entries.append({"name": part})
        return len(entries) - 1
    if normalised(parts[0]) == "load" and spelled(part, ("travel", "force", "factor", "steps")):
        raise InputError(f"{'.'.join(parts)}: this case lists its loads, so the key is path.{part}")
    known = "".join(f'"{name}", ' for name in names if name)
    choices = f"use {known}a number from 1 to {len(entries)}, or" if entries else "there are none, so"
    raise InputError(f"{'.'.join(parts)}: there is no entry {part}; {choices} set the whole list")
