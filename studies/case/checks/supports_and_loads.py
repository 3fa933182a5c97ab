"""Checks of listed supports and loads: does the beam stand, and does every load reach it?"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from fem.beam.hand import BeamSection
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import Action, Problem, Support
from meshes.geometry.shapes import Shape
from studies.case.reading.faults import Fault
from studies.case.reading.source import Key
from studies.case.tables.case_file import CaseTables
from studies.case.tables.gauges import depth
from studies.case.tables.units import WithUnit

_ONE_PLACE = 0.01  # of the depth


def check_supports(supports: Sequence[Support], shape: Shape) -> None:
    """They are in the order of the file."""
    for (i, one), (j, other) in combinations(enumerate(supports), 2):
        gap = abs(one.x - other.x)
        if gap < 1e-6 * depth(shape):
            fix = "move one, or give one support all that the two should hold"
            raise Fault(("support", j, "x"), f"support {i + 1} stands in the same place; {fix}")
        if gap <= (one.bearing_length + other.bearing_length) / 2:
            raise Fault(("support", j, "x"), f"its bearing plate meets that of support {i + 1}; shorten them")
    vertical, rotational = (sum(bool(support.stiffness[i]) for support in supports) for i in (1, 2))
    if not vertical:
        cause = 'no support holds it up; add a "pinned", "roller" or "clamped" one'
    elif vertical == 1 and not rotational:
        cause = "it can turn about its only support; add another, or clamp this one"
    else:
        return
    raise Fault(("support",), f"the beam is a mechanism, as {cause}")


def check_length(length: float, tables: CaseTables, shape: Shape) -> None:
    """The beam has a length, and bare numbers give it one in proportion to its section."""
    assert isinstance(tables.load, tuple)
    if not length:
        raise Fault(("load", 0), "the beam has no length, as all stands at one x; give a load its x, or `to`")
    places: list[tuple[Key, tuple[float, ...]]] = [
        (("support", i, "x"), (table.x,)) for i, table in enumerate(tables.support)
    ]
    places += [(("load", i), entry.places) for i, entry in enumerate(tables.load)]
    bare = [(abs(x), key) for key, xs in places for x in xs if x and not isinstance(x, WithUnit)]
    h = depth(shape)
    if bare and not h / 2 <= length <= 2000 * h * len(tables.support):
        x, key = max(bare, key=lambda pair: pair[0])
        raise Fault(
            key,
            f"bare numbers are in mm, which makes the beam {length:g} mm long and {h:g} mm deep; "
            f'write each x with its unit, as in "{x:g} m" or "{x:g} mm"',
        )
    for (i, one), (j, other) in combinations(enumerate(tables.support), 2):
        if abs(one.x - other.x) < _ONE_PLACE * h:
            fix = 'bare numbers are in mm; write x with its unit, as in "6 m", or remove one of the two'
            raise Fault(("support", j, "x"), f"support {i + 1} stands in nearly the same place; {fix}")


def check_loads(problem: Problem, limits: BeamSection) -> Iterator[Words]:
    """Refuse loads that the beam cannot take, and yield a note on each that may not do what was meant."""
    if not any(load.value and not load.constant for load in problem.loads):
        fix = "give one a value without constant = true; [path] factor = 1 takes it to that value"
        raise Fault(("load",), f"there is no growing load to follow; {fix}")
    anchors = [support.x for support in problem.supports if support.holds_x]
    for actions in () if anchors else (problem.constant, problem.growing):
        if abs(sum(a.Fx for a in actions)) > 1e-9 * sum(abs(a.Fx) for a in actions):
            fix = 'make one "pinned" without a radius, or "clamped" without slides'
            cause = f"no support holds it against the axial force; {fix}"
            raise Fault(("support",), f"the beam is a mechanism, as {cause}")
    statics = limits.statics(problem)
    if abs(statics.peaks(statics.elastic(1.0, 0.0)) / (1, 1, problem.span)).max() < 1e-7:
        cause = "each growing load stands on a support that takes it all"
        raise Fault(("load",), f"no growing load reaches the beam, as {cause}; move it, or free that support")
    for index, action in enumerate(problem.actions):
        for support in (support for support in problem.supports if action.start == support.x == action.end):
            rigid = zip(
                (action.Fx and len(anchors) > 1, action.Fz, action.My), support.stiffness, strict=True
            )
            if any(part and math.isinf(stiffness) for part, stiffness in rigid):
                yield Phrase(
                    "Load {index} goes straight into the support at x = {x}.",
                    index=index + 1,
                    x=Quantity(support.x, "mm"),
                )
    for support in (support for support in problem.supports if support.radius and support.kind == "pinned"):
        yield Phrase(
            "The pinned support at x = {x} has a radius, so it is a frictionless roller.",
            x=Quantity(support.x, "mm"),
        )
    if not problem.transverse:
        yield (
            Phrase(
                "The growing loads have no sum along z. The force is the sum of their sizes, with a "
                "moment counted as 4·M/L: {reference_force} at a load factor of 1. Travel is their work "
                "over it.",
                reference_force=Quantity(problem.reference_force, "kN", ".4g"),
            )
        )


def check_room(tools: Sequence[tuple[Key, Action]], supports: Sequence[Support]) -> None:
    """Each tool comes with the key to blame."""
    fix = 'move it, make it smaller, or set device = "section"'
    for key, tool in tools:
        if any(abs(tool.start - support.x) <= tool.footprint / 2 for support in supports):
            raise Fault(key, f"the {tool.device} at x = {tool.start:g} mm reaches the support; {fix}")
    for (_, one), (key, other) in combinations(tools, 2):
        if abs(one.start - other.start) <= (one.footprint + other.footprint) / 2:
            places = f"x = {other.start:g} mm overlaps the {one.device} at x = {one.start:g} mm"
            raise Fault(key, f"the {other.device} at {places}; {fix}")


def check_on_beam(key: Key, positions: Sequence[float], problem: Problem) -> None:
    """Each x lies on the beam."""
    start, end = problem.ends
    for x in positions:
        if not start <= x <= end:
            raise Fault(key, f"x = {x:g} is off the beam, which runs from {start:g} to {end:g} mm")
