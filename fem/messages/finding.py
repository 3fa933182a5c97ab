"""One statement about a result."""

from dataclasses import dataclass
from typing import Literal

from fem.messages.phrase import Words, sentence

Tone = Literal["plain", "good", "bad", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    """A sentence, and the figures behind it. The wording may change between versions; `code` does not."""

    code: str
    headline: Words
    text: Words = ""
    tone: Tone = "plain"


def warning(code: str, words: Words) -> Finding:
    """What may make a figure wrong."""
    return Finding(code, sentence(words), tone="warning")


def note(words: Words) -> Finding:
    """How the input was understood."""
    return Finding("note", sentence(words), tone="note")
