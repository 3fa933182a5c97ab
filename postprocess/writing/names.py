"""Figures in JSON and CSV, where a name ends in its unit."""

import math
import re
from functools import cache
from typing import Any

import numpy as np

from fem.messages.phrase import Words

_SIZES = {"kN": 1e3, "kNm": 1e6, "kN_per_mm": 1e3, "um_per_m": 1e-6}
_NAME = re.compile(r"(.*?)(?:(?:^|_)(kNm?|kN_per_mm|um_per_m|(?<=_)N|Nmm2?|mm\d?|MPa|deg))?")


@cache
def split_name(name: str) -> tuple[str, float]:
    """What a name such as "force_kN" measures, and the size of its unit in N, mm and plain strain."""
    match = _NAME.fullmatch(name)
    assert match
    return match[1], _SIZES.get(match[2], 1.0)


def named(source: object, names: str, index: int | None = None) -> dict[str, Any]:
    """Attributes of `source`, or their items at `index`, in the units that the names end in.

    "force_kN" reads `force`, and "peak_kN=force" does so too. A `source` of None gives None for each.
    """
    found = {}
    for name, attribute, size in _parsed(names):
        value = None if source is None else getattr(source, attribute)
        if value is not None and index is not None:
            value = value[index]
        found[name] = plain(value / size if value is not None and size != 1 else value)
    return found


@cache
def _parsed(names: str) -> list[tuple[str, str, float]]:
    words = (word.partition("=") for word in names.split())
    return [(name, attribute or split_name(name)[0], split_name(name)[1]) for name, _, attribute in words]


def plain(value: Any) -> Any:
    """As strict JSON takes it: ten digits, and None for what is not finite."""
    if isinstance(value, float):
        return float(f"{value:z.10g}") if math.isfinite(value) else None
    if isinstance(value, Words):
        return str(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
