"""The variants as lines along one varied key, for sentences and plots alike."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fem.messages.phrase import Words, joined, listed
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.store.sweep_record import Axis

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Line:
    """The variants that differ in the main key alone, in its order. `name` has the values of the others."""

    name: Words
    variants: tuple[Variant, ...]


def main_axis(sweep: Sweep) -> int:
    """The span if it varies, or else the key with the most values, numbers before words."""

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        axis = sweep.axes[index]
        count = len(axis.labels)
        return count > 1, axis.key.lower() == "beam.span", axis.numbers is not None and count > 2, count

    return max(range(len(sweep.axes)), key=rank)


def lines(sweep: Sweep) -> list[Line]:
    main = main_axis(sweep)
    others = [i for i, axis in enumerate(sweep.axes) if i != main and len(axis.labels) > 1]
    groups = defaultdict(list)
    for variant in sweep.variants:
        groups[joined(", ", (_named(sweep.axes[i], variant.choice[i]) for i in others))].append(variant)
    along = sweep.axes[main].shown_number
    return [
        Line(name, tuple(sorted(group, key=lambda variant: along(variant.choice[main]))))
        for name, group in groups.items()
    ]


def _named(axis: Axis, index: int) -> Words:
    """A word speaks for itself; a number, a list or a switch needs its key."""
    text = axis.text(index)
    plain = axis.numbers is None and text[:1].isalpha() and text not in ("true", "false", "none", "all")
    return text if plain else f"{axis.key} = " + axis.words(index)


def stretches(axis: Axis, order: Sequence[int], chosen: Iterable[int]) -> Words:
    """Some values of an axis in words, as in "500 to 800 mm and 3000 mm". `order` lists all that count."""
    parts: list[Words] = []
    for run in runs(axis, order, chosen):
        last = axis.words(run[-1])
        parts.append(axis.words(run[0], with_unit=False) + " to " + last if len(run) > 1 else enclosed(last))
    return listed(parts, 8)


def runs(axis: Axis, order: Sequence[int], chosen: Iterable[int]) -> list[list[int]]:
    """The chosen values one by one, or together where three or more follow each other on a scale."""
    wanted, found = set(chosen), []
    on_a_scale = len(set(axis.numbers or ())) == len(axis.labels) or profile_sizes(axis)
    for inside, group in itertools.groupby(order, key=lambda index: index in wanted):
        run = list(group)
        if inside and len(run) > 2 and on_a_scale:
            found.append(run)
        elif inside:
            found += [[index] for index in run]
    return found


def enclosed(item: Words) -> Words:
    """In brackets, if it has a comma that a list would make ambiguous."""
    return "(" + item + ")" if "," in str(item) else item


def profile_sizes(axis: Axis) -> list[tuple[str, int]]:
    """Family and size of each value, if they are a long list of profiles; else nothing."""
    names = [name for label in axis.labels if (name := re.fullmatch(r"([A-Z]{3})(\d+)", label))]
    return [(name[1], int(name[2])) for name in names] if len(names) == len(axis.labels) > 12 else []


def spread_out(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most so many, evenly picked, with the first and the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]
