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


class Remarked:
    """Has `remarks`, which are its warnings and notes, and gives programs their SI text."""

    __slots__ = ()
    remarks: tuple[Finding, ...]

    def remarked(self, tone: Tone) -> tuple[Finding, ...]:
        return tuple(remark for remark in self.remarks if remark.tone == tone)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make a figure wrong."""
        return tuple(str(remark.headline) for remark in self.remarked("warning"))

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was understood."""
        return tuple(str(remark.headline) for remark in self.remarked("note"))


def jotted(words: Words) -> Finding:
    """A note that is an item of a list, and so has no full stop."""
    return Finding("note", words, tone="note")
