"""Numbers, names and comments as both kinds of deck can take them."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from fem.messages.phrase import sentence
from postprocess.writing.text import deck_text

if TYPE_CHECKING:
    from fem.solid.model import SolidModel


def row(*values: float | str) -> str:
    """Values between commas. Twelve digits always fit the 20 characters that CalculiX reads."""
    return ",".join(f"{value:z.12g}" if isinstance(value, float) else str(value) for value in values)


def rows(values: Sequence[float], per_row: int) -> list[str]:
    return [row(*values[start : start + per_row]) for start in range(0, len(values), per_row)]


def comment(mark: str, paragraphs: Iterable[str]) -> list[str]:
    """Comment lines of plain ASCII, without the $ with which APDL starts another command."""
    plain = (re.sub(r"[^ -~]|[$%]", "?", text) for text in paragraphs)
    return [f"{mark} {line}" for text in plain for line in textwrap.wrap(text, 100)]


def preface(title: str, model: "SolidModel", usage: str, differences: Sequence[str]) -> list[str]:
    """The paragraphs at the head of a deck."""
    part = {1: "The whole beam", 2: "Half the beam", 4: "A quarter of the beam"}[model.copies]
    planes = f", mirrored at {' and '.join(model.symmetry)}" if model.symmetry else ""
    return [
        f"Case: {deck_text(title)}",
        "Written by plastibeam. N, mm, MPa; x along the beam as in the case, y across, z downward.",
        f"{part}{planes}: {model.elements} elements, {model.unknowns} unknowns.",
        usage,
        *(f"Differs from plastibeam: {sentence(text)}" for text in differences),
    ]
