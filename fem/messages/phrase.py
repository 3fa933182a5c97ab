"""Sentences that keep their quantities as numbers until `Units.text` writes them for a reader."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from string import Formatter
from typing import Any, overload

from fem.messages import numbers
from fem.messages.units import SI, Units

_ROUNDINGS = {"s": numbers.significant, "d": numbers.digits, "n": numbers.number}


class _Wording:
    """Can be added to text. `str` gives the SI text."""

    def written(self, units: Units) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.written(SI)

    def __add__(self: Any, other: "Words") -> "Phrase":
        return joined("", (self, other))

    def __radd__(self: Any, other: str) -> "Phrase":
        return joined("", (other, self))


@dataclass(frozen=True)
class Unit(_Wording):
    """The name of a unit alone, as in the label "force, kN"."""

    unit: str

    def written(self, units: Units) -> str:
        return units.name(self.unit)


@dataclass(frozen=True)
class Quantity(_Wording):
    """A value in N and mm, which is shown in the SI `unit` or in its US counterpart.

    `rounding` is that of the SI number: a format of Python's such as ".4g" or ".0f", or ".4s", ".4d" and
    ".4n" for `significant`, `digits` and `number`. The US number is as precise, and no longer than need be.
    """

    value: float
    unit: str
    rounding: str = "g"
    named: bool = True

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\.\d\d?[sdn]|\+?z?,?(\.\d\d?)?[efg]", self.rounding):
            raise ValueError(f"unknown rounding {self.rounding!r}")

    @property
    def bare(self) -> "Quantity":
        """The number without its unit, as the first one in "10 to 20 mm"."""
        return replace(self, named=False)

    def written(self, units: Units) -> str:
        value, kind = self.value / SI.size(self.unit), self.rounding[-1:]
        if kind in _ROUNDINGS:
            text = _ROUNDINGS[kind](value, int(self.rounding[1:-1]))
        else:
            text = format(value, self.rounding)
        if units.name(self.unit) != self.unit and math.isfinite(value):
            text = numbers.rescaled(value, text, SI.size(self.unit) / units.size(self.unit))
        return f"{text} {units.name(self.unit)}" if self.named else text


@dataclass(frozen=True, init=False)
class Phrase(_Wording):
    """As in `Phrase("{name} yields at {force}", name=gauge.name, force=kN(force))`.

    The template is ours. Text that is put into it is never interpreted, so that is where a user's text goes.
    A plain number is put in with its field's format, as in "{share:.1f} %".
    """

    parts: tuple[str | Quantity | Unit, ...]

    def __init__(self, template: str = "", /, **named: "Words | float") -> None:
        parts: list[Words] = []
        for text, name, form, _ in Formatter().parse(template):
            parts.append(text)
            if name is not None:
                part = named[name]
                parts.append(part if isinstance(part, Words) else format(part, form or ""))
        object.__setattr__(self, "parts", _flat(parts))

    def __bool__(self) -> bool:
        return bool(self.parts)

    def written(self, units: Units) -> str:
        return "".join(part if isinstance(part, str) else part.written(units) for part in self.parts)


Words = str | Phrase | Quantity | Unit


def _flat(words: Iterable[Words]) -> tuple[str | Quantity | Unit, ...]:
    parts: list[str | Quantity | Unit] = []
    for word in words:
        for part in word.parts if isinstance(word, Phrase) else (word,):
            if isinstance(part, Quantity) and not math.isfinite(part.value):  # JSON has no such numbers
                unit = (" ", Unit(part.unit)) if part.named else ()
                parts = list(_flat((*parts, str(part.bare), *unit)))
            elif isinstance(part, str) and parts and isinstance(parts[-1], str):
                parts[-1] += part
            elif part:
                parts.append(part)
    return tuple(parts)


def joined(separator: str, words: Iterable[Words]) -> Phrase:
    """As `separator.join(words)`."""
    phrase = Phrase()
    object.__setattr__(phrase, "parts", _flat([part for word in words for part in (separator, word)][1:]))
    return phrase


@overload
def listed(words: Sequence[str], most: int | None = None) -> str: ...
@overload
def listed(words: Sequence[Words], most: int | None = None) -> Words: ...
def listed(words: Sequence[Words], most: int | None = None) -> Words:
    """As in "a, b and c"; more than `most` are cut short."""
    if most is not None and len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return _plainest(joined(" and ", filter(None, (joined(", ", words[:-1]), *words[-1:]))))


@overload
def sentence(words: str) -> str: ...
@overload
def sentence(words: Words) -> Words: ...
def sentence(words: Words) -> Words:
    """A remark with a capital and a full stop. One that starts with a key or a symbol keeps its spelling."""
    text = str(words)
    if re.match(r"[a-z]{3,},? (?!=)|a ", text):
        words = capitalised(words)
    return words if text.endswith((".", "?")) else words + "."


def capitalised(words: Words) -> Words:
    parts = list(_flat([words]))
    if parts and isinstance(first := parts[0], str):
        parts[0] = first[0].upper() + first[1:]
    return _plainest(joined("", parts))


def _plainest(phrase: Phrase) -> Words:
    return str(phrase) if all(isinstance(part, str) for part in phrase.parts) else phrase


def kN(force: float, digits: int = 4) -> Quantity:
    return Quantity(force, "kN", f".{digits}s")


def kNm(moment: float) -> Quantity:
    return Quantity(moment, "kNm", ".4s")


def mm(length: float, digits: int = 3) -> Quantity:
    return Quantity(length, "mm", f".{digits}s")


def given(length: float) -> Quantity:
    """A length from the case, with the digits that it has."""
    return Quantity(length, "mm", ".6d")


def MPa(stress: float) -> Quantity:
    return Quantity(stress, "MPa", ".0n")
