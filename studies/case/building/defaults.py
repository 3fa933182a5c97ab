"""Defaults that follow the geometry, so that no variant of a case needs tuning."""

import math
from typing import Literal, TypeVar

from fem.beam.hand import BeamSection, HandCalculation, mechanism
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import Problem
from meshes.geometry.shapes import Shape
from postprocess.assess.capacity import PLASTIC_TRAVEL
from postprocess.read.gauge_placement import chords
from studies.case.tables.case_file import CaseTables
from studies.case.tables.gauges import depth
from studies.case.tables.supports_and_loads import DeviceKeys

_USUAL = {"punch": 80.0, "strip": 20.0, "roller": 25.0}

_Keys = TypeVar("_Keys", bound=DeviceKeys)


def suited_device(
    table: _Keys, shape: Shape, span: float, pressed: bool = True
) -> tuple[_Keys, tuple[Words, ...]]:
    """The table with its device and that device's size, and a note on what was chosen.

    The usual punch gives way to a strip on a section that is smaller than it or has no steel on top at
    y = 0, and to a load through the section where nothing can be `pressed` on top. On a round section a
    punch or a strip is a saddle.
    """
    y_min, y_max, top, _ = shape.bounds
    size, device = max(depth(shape), y_max - y_min), table.device
    if "device" not in table.model_fields_set and table.punch_diameter is None:
        faces = chords(shape, top + 1e-6 * depth(shape))
        if table.strip_width is not None:
            device = "strip"
        elif table.radius is not None:
            device = "roller"
        elif not (pressed and shape.flat_top):
            device = "section"
        elif size < _USUAL["punch"] or not any(left < 0 < right for left, right in faces):
            device = "strip"
    table = table.model_copy(update={"device": device})
    if table.size_key is None or getattr(table, table.size_key) is not None:
        return table, ()
    length = min(
        _USUAL[device], span / (10 if device == "roller" else 5), size if device == "punch" else size / 2
    )
    tool = (
        Phrase("flat round punch of {length} diameter", length=Quantity(length, "mm"))
        if device == "punch"
        else Phrase("flat strip {length} wide", length=Quantity(length, "mm"))
    )
    if device == "roller" or shape.is_round:
        tool = (
            Phrase("roller of {length} radius", length=Quantity(length, "mm"))
            if device == "roller"
            else Phrase("saddle {length} long", length=Quantity(length, "mm"))
        )
    note = Phrase(
        "A point load enters the solid through a {tool}, as no {size_key} is given.",
        tool=tool,
        size_key=table.size_key,
    )
    return table.model_copy(update={table.size_key: length}), (note,)


def drawn_in(tables: CaseTables, span: float) -> float:
    """The steel that a beam may draw in over a roller, with some to spare.

    Two straight halves take δ²/L at either end. Without a travel, δ is a quarter of the span, which is past
    the peak of an elastic beam.
    """
    path = tables.path or tables.load
    travel = max(map(abs, getattr(path, "travel", None) or (span / 4,)))
    return math.ceil(min(2 * travel**2 / span, span)) * tables.analysis.large_deformation


def mechanism_path(
    hand: HandCalculation, problem: Problem, limits: BeamSection
) -> tuple[Literal["travel", "force"], float]:
    """A travel, to two digits, by which the hinges have formed.

    That is ten times the travel at first yield. A slender beam would sag out of the range of small
    rotations by then, so it stops at span/25, though well after its plastic load has been read.
    Where the beam collapses without moving the travel on, the path is a force just short of that.
    """
    sense, stiffness = math.copysign(1, problem.reference_force), hand.stiffness_with_shear
    if not 0 < hand.F_pl < math.inf:
        if stiffness <= 0:
            return "force", problem.reference_force
        return "travel", sense * float(f"{problem.span / 250:.2g}")
    all_count = problem.travel == problem.growing or problem.travel_at is not None
    if not all_count and (stiffness <= 0 or not mechanism(limits, problem, sense).moves_travel):
        return "force", sense * float(f"{0.99 * hand.F_pl:.4g}")
    least = 1.5 * PLASTIC_TRAVEL * hand.F_pl / stiffness
    return "travel", sense * float(f"{max(least, min(10 * hand.travel_el, problem.span / 25)):.2g}")
