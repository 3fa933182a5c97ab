"""Names as people write them: in any letter case, or slightly wrong."""

import difflib
import re
from collections.abc import Iterable


def did_you_mean(word: str, known: Iterable[str], likeness: float = 0.6) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=likeness):
        return f'did you mean "{by_lower[close[0]]}"?'
    return "choose from " + ", ".join(by_lower.values())


def spelled(word: str, known: Iterable[str]) -> str | None:
    """The known word that differs from this one only in letter case, hyphens, underscores or spaces."""
    known = list(known)
    if word in known:
        return word
    return next((name for name in known if normalised(name) == normalised(word)), None)


def normalised(word: str) -> str:
    """The word without what `spelled` overlooks."""
    return re.sub(r"[-_\s]", "", word).lower()
