"""Findings from the SI sentences that earlier formats stored. Only the migration needs this."""

import re

from fem.messages.finding import Finding, warning
from fem.messages.phrase import Quantity, Words, joined
from fem.messages.units import SI

_CODES = {
    "Shear governs": "shear",
    "shear lowers the plastic moment": "high-shear",
    "quarter of the span": "stocky",
    "held sideways": "held-sideways",
    "holds the top flange": "held-flange",
    "the beam is perfect": "perfect",
    "hold the beam lengthwise": "held-lengthwise",
    "end of the law": "end-of-law",
    "hardens no further": "unbounded-strain",
    "tenth of the span": "large-deflection",
    "to confirm it": "unit",
    "has no effect": "idle-key",
    "Only the solid model honours": "idle-key",
    "does not carry": "not-carried",
}
_NUMBER = r"[-−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_QUOTED = "|".join(('"[^"]*"', "“[^”]*”", "`[^`]*`"))
_QUANTITY = re.compile(
    rf"{_QUOTED}|(?<![\w.])(?:(?P<first>{_NUMBER})(?P<link> to | and ))?(?P<last>{_NUMBER}) "
    r"(?P<unit>kN/mm?|kNm?|Nmm|N|MPa|mm²?)(?!\w)"
)
_ADVICE = re.compile(rf'write "{_NUMBER} ')


def stored_warning(text: str) -> Finding:
    return warning(
        next((code for words, code in _CODES.items() if words in text), "other"), stored_words(text)
    )


def stored_words(text: str) -> Words:
    """The same SI text. What is quoted, and advice on how to write a number, is not for converting."""
    if _ADVICE.search(text):
        return text
    parts: list[Words] = []
    start = 0
    for match in _QUANTITY.finditer(text):
        if unit := match["unit"]:
            parts.append(text[start : match.start()])
            if match["first"]:
                parts += [_quantity(match["first"], unit).bare, match["link"]]
            parts.append(_quantity(match["last"], unit))
            start = match.end()
    return joined("", (*parts, text[start:])) if parts else text


def _quantity(number: str, unit: str) -> Quantity:
    mantissa, _, exponent = number.partition("e")
    kind = "e" if exponent else "n" if "−" in number else "f"
    value = float(number.replace("−", "-")) * SI.size(unit)
    return Quantity(value, unit, f".{len(mantissa.partition('.')[2])}{kind}")
