"""The values that a key takes in a study: lists, ranges, profile families and named alternatives."""

import json
import re
import typing
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from fem.materials.laws import Law
from meshes.errors import InputError
from meshes.geometry.catalogue import look_up, names_no_forming, profile_names
from postprocess.store.sweep_record import Axis
from studies.case.reading.overrides import COUPONS, parse_value, plain
from studies.case.reading.source import read_source
from studies.case.spelling import normalised, spelled
from studies.case.tables.case_file import CaseTables, LoadTable
from studies.case.tables.schema import TomlTable
from studies.case.tables.supports_and_loads import kind_of
from studies.case.tables.units import NUMBER, Dimension

MAX_VARIANTS = 20_000

_END_OF_RANGE = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s.,:][^:]*?)?\s*")
_TOKEN = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)
_PROFILE_KEYS = ("section", "section.profile")
_COUPONS = tuple(".".join(key) for key in COUPONS)
_FILE_KEYS = (*_COUPONS, *(f"{key}.file" for key in _COUPONS))


@dataclass(frozen=True)
class Choice:
    """One value, as the keys of the case that it sets."""

    label: str
    overrides: Mapping[str, object]
    number: float | None = None

    @property
    def identity(self) -> object:
        """Equal for the same value written twice. Two laws from a script may print alike and yet differ."""
        laws = [law for law in self.overrides.values() if isinstance(law, Law) and isinstance(law, Hashable)]
        return (self.label, *laws) if self.number is None else self.number


@dataclass(frozen=True)
class Varied:
    """A key, or the name of a set of alternatives, with its values."""

    key: str
    choices: tuple[Choice, ...]
    unit: str = ""

    @property
    def axis(self) -> Axis:
        labels = tuple(choice.label for choice in self.choices)
        numbers = tuple(choice.number for choice in self.choices if choice.number is not None)
        if len(numbers) < len(labels):
            return Axis(self.key, labels)
        return Axis(self.key, labels, numbers, self.unit)


def read_varied(key: str, values: object, folder: Path, case: Mapping[str, Any] | None = None) -> Varied:
    """`values` is text as after `--vary KEY=`, a list, or a mapping of named alternatives.

    Files are looked for in `folder`, and the tables of `case` tell a load's kind.
    A value that is given twice counts once.
    """
    choices: dict[object, Choice] = {}
    quantity = quantity_of(key, case or {})
    try:
        for choice in _choices(key, values, folder, quantity):
            choices.setdefault(choice.identity, choice)
            check_count(len(choices))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if not choices:
        raise InputError(f"{key}: no values are given; list them, as in beam.span=1000,1400")
    return Varied(key, tuple(choices.values()), (quantity or NUMBER).unit)


def check_count(count: float) -> None:
    if count > MAX_VARIANTS:
        raise InputError(
            f"this makes {count:,.0f} variants or more, and a study takes at most {MAX_VARIANTS:,}; "
            "use longer steps, or split it into several"
        )


def is_table(key: str) -> bool:
    """Whether the key names a whole table of the case."""
    return normalised(key) != "title" and spelled(key, CaseTables.keys()) is not None


def quantity_of(key: str, case: Mapping[str, Any]) -> Dimension | None:
    """The kind of value that a dotted key takes, from the types of the case's tables."""
    parts: list[Any] = [CaseTables]
    loads = case.get(spelled("load", case) or "")
    for name in re.split(r"[.\[\]]+", key):
        table = next((part for part in parts if isinstance(part, type) and issubclass(part, TomlTable)), None)
        if table is None:
            return None
        named = {field.alias or own: field for own, field in table.model_fields.items()}
        if field := named.get(spelled(name, named) or ""):
            parts = [*field.metadata, *_parts_of(field.annotation)]
        elif table is LoadTable and isinstance(loads, list) and name.isdecimal():
            parts = [kind_of(entry) for entry in loads[int(name) - 1 :][:1]]
        # Any other word is the name or the number of an entry, as in gauge.web.length.
    owners = (getattr(getattr(part, "func", None), "__self__", None) for part in parts)
    return next((owner for owner in owners if isinstance(owner, Dimension)), None)


def _parts_of(annotation: object) -> Iterator[object]:
    yield annotation
    for part in typing.get_args(annotation):
        yield from _parts_of(part)


def flattened(tables: Mapping[str, Any], way: tuple[str, ...] = ()) -> dict[str, Any]:
    """TOML reads `beam.span = 1` as a table within a table; this gives the dotted key back."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        key = ".".join((*way, name))
        if isinstance(value, Mapping) and normalised(key) not in _COUPONS:
            flat |= flattened(value, (*way, name))
        else:
            flat[key] = value
    return flat


def anchored(key: str, value: Any, folder: Path) -> Any:
    """The value with any coupon file in it named from `folder`, not from the case's own."""
    if isinstance(value, Mapping):
        return {name: anchored(f"{key}.{name}", part, folder) for name, part in value.items()}
    is_file = normalised(key) in _FILE_KEYS and isinstance(value, str)
    return str(folder / Path(value).expanduser()) if is_file else value


def written(value: object) -> str:
    """A value as a label."""
    if isinstance(value, str):
        return value
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False, default=str)


def _choices(key: str, values: object, folder: Path, quantity: Dimension | None) -> Iterator[Choice]:
    if isinstance(values, Mapping):
        yield from (_alternative(key, str(name), plain(keys), folder) for name, keys in values.items())
        return
    if isinstance(values, str):
        values = [parse_value(item) for item in _items(values)]
    for value in values if isinstance(values, Iterable) else [values]:
        for each in _expanded(key, plain(value), quantity):
            yield _choice(key, each, folder, quantity)


def _items(text: str) -> Iterator[str]:
    """Split at commas outside brackets and quotes; at semicolons, if any, to allow decimal commas."""
    tokens = _TOKEN.findall(text)
    separator, depth, item = ";" if ";" in tokens else ",", 0, ""
    for token in (*tokens, separator):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token != separator or depth:
            item += token
        elif item.strip():
            yield item
            item = ""
    if depth:
        raise InputError(f"the brackets in {text[:60]} do not match")


def _expanded(key: str, value: object, quantity: Dimension | None) -> Iterable[object]:
    if isinstance(value, str) and normalised(key) in _PROFILE_KEYS:
        return _profiles(value)
    if isinstance(value, str) and ":" in value and _END_OF_RANGE.fullmatch(value.split(":")[0]):
        return _range(value, quantity or NUMBER) if normalised(key) != "title" else [value]
    return [value]


def _profiles(text: str) -> tuple[str, ...]:
    """A profile, a family, "all" European rolled ones, or the sizes between two profiles."""
    if not re.search(r"\d", text):
        return profile_names(None if normalised(text) == "all" else text)
    first, _, last = text.partition(":")
    start = look_up(first)
    if not last:  # a name without a forming leaves that to the case
        return (start.name[2:] if names_no_forming(first) else start.name,)
    names = profile_names(start.family)
    names, end = names[names.index(start.name) :], look_up(last, start.forming).name
    if end not in names:
        raise InputError(f"{text}: name two profiles of one family, the smaller first, as in HEB100:HEB300")
    return names[: names.index(end) + 1]


def _range(text: str, quantity: Dimension) -> Iterator[object]:
    """start:stop:step with both ends. Decimals add up exactly, so 0.1:0.3:0.1 ends at 0.3."""
    ends = [end for part in text.split(":") if (end := _END_OF_RANGE.fullmatch(part))]
    if len(ends) != 3 or text.count(":") != 2:
        raise InputError(f"{text}: write a range as start:stop:step, as in 600:3000:200")
    units = [end[2] or "" for end in ends]
    if units[:2] == ["", ""]:  # one unit at the end stands for all three
        units = units[2:] * 3
    if any(units) and not all(units):
        raise InputError(f"{text}: give each of the three numbers its unit, or only the last for all")
    same = len(set(units)) == 1
    unit = units[0] if same else quantity.unit
    start, stop, step = (
        Decimal(f"{NUMBER.read(end[1]) if same else quantity.read(end[0]):.14g}") for end in ends
    )
    if not step or (stop - start) / step < 0:
        raise InputError(f"{text}: the step does not lead from the start to the stop")
    count = int((stop - start) / step + Decimal("1e-9")) + 1
    check_count(count)
    for number in (float(start + i * step) for i in range(count)):
        yield f"{number:.14g} {unit}" if unit else int(number) if number.is_integer() else number


def _choice(key: str, value: object, folder: Path, quantity: Dimension | None) -> Choice:
    label = "not set" if value is None else written(value)
    if isinstance(value, str) and normalised(key) in ("section", "material"):
        return Choice(
            label, {key: {"profile": value} if normalised(key) == "section" else _steel(value, folder)}
        )
    number = None
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number or (quantity and isinstance(value, str)):
        try:
            number = float((quantity or NUMBER).read(value))
        except InputError as error:
            raise InputError(f"{label[:60]}: {error}") from None
    return Choice(label, {key: anchored(key, value, folder)}, number)


def _steel(name: str, folder: Path) -> object:
    """The [material] table for a grade, a coupon's file, or another case file."""
    path = folder / Path(name).expanduser()
    if path.suffix.lower() != ".toml":
        return {"coupon": str(path)} if path.suffix else {"grade": name}
    source = read_source(path)
    if (table := spelled("material", source.data)) is None:
        raise InputError(f"{name} has no [material] table")
    return anchored("material", source.data[table], source.folder)


def _alternative(key: str, name: str, keys: object, folder: Path) -> Choice:
    """Under a table's name an alternative is that whole table; under any other, it sets dotted keys."""
    if is_table(key) and isinstance(keys, Mapping):
        return Choice(name, {key: anchored(key, keys, folder)})
    if is_table(key) or "." in key:
        return Choice(name, _choice(key, keys, folder, quantity_of(key, {})).overrides)
    if not isinstance(keys, Mapping):
        raise InputError(f'"{name}" must be a table of the keys that it sets, such as load.kind = "uniform"')
    return Choice(name, {own: anchored(own, value, folder) for own, value in flattened(keys).items()})
