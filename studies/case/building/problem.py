"""From the tables of a case to its `Problem`, whether they name a preset or list supports and loads."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from itertools import pairwise, permutations
from typing import Any, TypeVar

import numpy as np

from fem.beam.hand import mechanism, resistance
from fem.beam.statics import FORCE
from fem.materials.material import Material
from fem.messages.phrase import Words
from fem.presets import Beam, Load, expand, stiffener_places
from fem.problem import Action, AnyLoad, LineLoad, Problem
from meshes.geometry.shapes import Shape
from studies.case.building.defaults import drawn_in, suited_device
from studies.case.checks import supports_and_loads as soundness
from studies.case.reading.faults import Fault, within
from studies.case.reading.source import Key
from studies.case.tables.case_file import PRESET_KEYS, BeamTable, CaseTables, LoadTable
from studies.case.tables.gauges import depth
from studies.case.tables.schema import TomlTable
from studies.case.tables.supports_and_loads import LoadEntry, PathTable, PointTable

GRAVITY = 9.80665e-9  # N/mm³ for each kg/m³

_Built = TypeVar("_Built")


@dataclass(frozen=True)
class Layout:
    """`tables` have the defaults filled in. `devices` are notes on those that the solid depends on.

    `critical` is the x at which a gauge sits by default, and `undisturbed` one where beam theory should
    hold. `beam` and `load` are set for a preset.
    """

    problem: Problem
    tables: CaseTables
    critical: float
    undisturbed: float
    devices: tuple[Words, ...]
    notes: tuple[Words, ...] = ()
    beam: Beam | None = None
    load: Load | None = None

    def check_room(self) -> None:
        """In the solid, each tool needs its own stretch of the top face, clear of the supports."""
        tools: list[tuple[Key, Action]]
        if isinstance(self.tables.load, tuple):
            loads = (entry.build(self.problem.ends).action(self.problem) for entry in self.tables.load)
            tools = [(("load", i, "x"), action) for i, action in enumerate(loads)]
        else:
            tools = [(("load", self.tables.load.size_key or ""), action) for action in self.problem.actions]
        soundness.check_room([(key, a) for key, a in tools if a.footprint and a.Fz], self.problem.supports)


def lay_out(tables: CaseTables, shape: Shape, material: Material) -> Layout:
    """The beam of a case, checked."""
    layout = (_listed if tables.listed else _preset)(tables, shape, material)
    problem, beam, read_at = layout.problem, layout.tables.beam, tables.output.deflection_at
    assert beam is not None
    places = beam.stiffeners
    if isinstance(places, str):
        places = stiffener_places(places, problem.supports, problem.loads)
    for key, xs in (("stiffeners", places), ("lateral_restraints", beam.lateral_restraints)):
        soundness.check_on_beam(("beam", key), xs, problem)
    if read_at is not None:
        soundness.check_on_beam(("output", "deflection_at"), (read_at,), problem)
        problem = replace(problem, deflection_at=float(read_at))
    weight = LineLoad(*problem.ends, tables.material.density * GRAVITY * shape.area, True, "centroid")
    problem = replace(
        problem,
        loads=(*problem.loads, weight) if beam.self_weight else problem.loads,
        stiffeners=tuple(sorted(set(map(float, places)))),
        stiffener_thickness=float(beam.stiffener_thickness),
        lateral_restraints=tuple(map(float, beam.lateral_restraints)),
    )
    idle = beam.free_to_twist is False and shape.symmetric_in_y
    note = "beam.free_to_twist = false holds only a section that is not symmetric in y; this one stays free."
    return replace(layout, problem=problem, notes=(*layout.notes, note) if idle else layout.notes)


def built(kind: type[_Built], table: TomlTable, **instead: Any) -> _Built:
    """The model's record from the table with the same keys; what the table leaves open keeps its default."""
    values = {part.name: getattr(table, part.name) for part in fields(kind)} | instead  # type: ignore[arg-type]
    return kind(**{key: value for key, value in values.items() if value is not None})


def _preset(tables: CaseTables, shape: Shape, material: Material) -> Layout:
    beam_table, load_table = tables.beam, tables.load
    assert isinstance(load_table, LoadTable)
    if beam_table is None or beam_table.span is None:
        fix = "add a [beam] table with the span, as in span = 1400, or list each [[support]] and [[load]]"
        raise Fault(("beam",) if beam_table is None else ("beam", "span"), f"missing; {fix}")
    span, notes = beam_table.span, tuple[Words, ...]()
    if beam_table.overhang is None and beam_table.support in ("simple", "continuous"):
        overhang = max(depth(shape), beam_table.bearing_length) / 2
        overhang += drawn_in(tables, span) if beam_table.roller_radius else 0.0
        beam_table = beam_table.model_copy(update={"overhang": overhang})
    if load_table.kind != "uniform":
        sways = beam_table.free_to_twist and not shape.symmetric_in_y
        load_table, notes = suited_device(load_table, shape, span, not sways)
    words = beam_table.stiffeners if isinstance(beam_table.stiffeners, str) else "none"
    beam, load = built(Beam, beam_table, stiffeners=words), built(Load, load_table)
    _check_preset(beam, load)
    nose = load_table.radius if load.device == "roller" else None
    problem = expand(beam, load, float(beam_table.roller_radius), float(nose or 0.0))
    positions, problem = load.positions(beam), replace(problem, free_to_twist=bool(beam_table.free_to_twist))
    critical = positions[0] if load.kind == "three-point" else 0.0
    if beam.support == "cantilever":
        critical = -span / 2 + _clear_of_a_support(shape, problem)
    undisturbed = _in_longest_gap([-span / 2, *positions, span / 2]) if positions else span / 4
    filled = tables.model_copy(update={"beam": beam_table, "load": load_table})
    return Layout(problem, filled, critical, undisturbed, notes, (), beam, load)


def _check_preset(beam: Beam, load: Load) -> None:
    """The load stands between the supports."""
    half, size = beam.span / 2, ("load", "punch_diameter" if load.device == "punch" else "strip_width")
    if load.footprint >= beam.span:
        raise Fault(size, f"the {load.device} is longer than the span of {beam.span:g} mm; make it smaller")
    if load.kind == "four-point" and load.spacing is not None and load.spacing >= beam.span:
        raise Fault(
            ("load", "spacing"), f"the loads must be closer together than the span of {beam.span:g} mm"
        )
    free_end, positions = beam.support == "cantilever", load.positions(beam)
    for x in positions:
        if not (-half < x < half or (free_end and x == half)):
            raise Fault(
                ("load", "position"),
                f"the load is off the span; x runs from midspan, so from {-half:g} to {half:g} mm",
            )


def _listed(tables: CaseTables, shape: Shape, material: Material) -> Layout:
    beam = tables.beam or BeamTable.model_validate({})
    entries = _entries(tables, beam)
    seat = beam.bearing_length, beam.bearing_thickness, beam.roller_radius
    supports = [table.build(beam.forks, *seat) for table in tables.support]
    soundness.check_supports(supports, shape)
    supports.sort(key=lambda support: support.x)
    places = [float(x) for x in (*(s.x for s in supports), *(x for entry in entries for x in entry.places))]
    first, last = min(places), max(places)
    soundness.check_length(last - first, tables, shape)
    start, end = (
        x + side * (beam.overhang or 0.0) * (support.x == x and not support.grips)
        for x, side, support in ((first, -1, supports[0]), (last, 1, supports[-1]))
    )
    span = max(b - a for a, b in pairwise(sorted({first, last, *(support.x for support in supports)})))
    loads, devices, free = [], dict[Words, None](), beam.free_to_twist is not False
    for index, entry in enumerate(entries):
        if isinstance(entry, PointTable):
            pressed = entry.value >= 0 and entry.height is None and all(entry.x != s.x for s in supports)
            pressed &= shape.symmetric_in_y or not free
            entries[index], said = suited_device(entry, shape, span, pressed)
            devices |= dict.fromkeys(said)
        with within("load", index):
            loads.append(entries[index].build((start, end)))
    stub = depth(shape) / 2 + drawn_in(tables, span) * any(support.radius for support in supports)
    stub *= beam.overhang is None
    problem = Problem(tuple(supports), tuple(loads), (start, end), first, stub=stub, free_to_twist=free)
    limits = resistance(shape, material)
    notes = tuple(soundness.check_loads(problem, limits))
    problem = replace(problem, loads=_joined(load for load in loads if load.value))

    # The deflection is read where the growing loads make it largest, among the places that one would choose.
    statics, bays = limits.statics(problem), problem.bays
    under = [action.start for action in problem.growing if action.Fz and action.concentrated]
    choices = [*((a + b) / 2 for a, b in bays), bays[0][0], bays[-1][1], *under, *(s.x for s in supports)]
    sizes = np.abs([statics.deflection_at(x).elastic[FORCE] for x in choices])
    problem = replace(problem, deflection_at=choices[int((sizes >= 0.95 * sizes.max()).argmax())])
    filled = tables.model_copy(update={"beam": beam, "load": tuple(entries)})
    undisturbed = _in_longest_gap(problem.kinks.tolist())
    critical = _critical(shape, material, problem, _sense(tables.path, problem))
    return Layout(problem, filled, critical, undisturbed, tuple(devices), notes)


def _joined(loads: Iterable[AnyLoad]) -> tuple[AnyLoad, ...]:
    """Line loads that continue each other become one, so that the way of writing them shapes no mesh."""
    joined = list(loads)
    for one, other in permutations((load for load in joined if isinstance(load, LineLoad)), 2):
        if one.end == other.start and replace(one, start=other.start, end=other.end) == other:
            joined.remove(other)
            joined[joined.index(one)] = replace(one, end=other.end)
            return _joined(joined)
    return tuple(joined)


def _sense(path: PathTable | None, problem: Problem) -> float:
    """The sign of the force on the first leg."""
    loads_own = math.copysign(1, problem.reference_force)
    if path is None or not path.controls:
        return loads_own
    first = next((target for target in getattr(path, path.controls[0]) if target), 1.0)
    return math.copysign(1, first) * (loads_own if path.factor else 1)


def _entries(tables: CaseTables, beam: BeamTable) -> list[LoadEntry]:
    """The loads of a case with lists, which must not use a preset's keys as well."""
    instead = "give either a preset with span and [load], or the lists [[support]] and [[load]]"
    for key in (key for key in PRESET_KEYS if key in beam.model_fields_set):
        raise Fault(("beam", key), f"this key of a preset cannot stand beside a list; {instead}")
    if isinstance(tables.load, LoadTable) and "load" in tables.model_fields_set:
        fix = (
            "write [[load]] with double brackets for each load, and put travel, force and steps under [path]"
        )
        raise Fault(("load",), f"this table of a preset cannot stand beside [[support]]; {fix}")
    if isinstance(tables.load, LoadTable) or not tables.load:
        raise Fault(("load",), 'missing; add a [[load]], as in kind = "point", x = "2 m", value = "10 kN"')
    if not tables.support:
        raise Fault(("support",), "missing; with [[load]], list each [[support]] with its x and kind")
    return list(tables.load)


def _critical(shape: Shape, material: Material, problem: Problem, sense: float) -> float:
    """The middle of a hinge in a span, or else a point just clear of the support that has one."""
    over = {support.x for support in problem.supports}
    collapse = mechanism(resistance(shape, material), problem, sense)
    zones = sorted(collapse.zones, key=lambda zone: not zone.sagging)
    hinges = ([hinge.x for hinge in collapse.hinges if zone.start <= hinge.x <= zone.end] for zone in zones)
    places = [(min(xs) + max(xs)) / 2 for xs in hinges if xs]
    first, last = problem.kinks[[0, -1]].tolist()
    x = next(
        (x for x in places if x not in over and first < x < last), next(iter(places), (first + last) / 2)
    )
    if x in over or x in (first, last):
        return x + _clear_of_a_support(shape, problem) * (1 if x - first <= last - x else -1)
    return x if x in problem.kinks else float(f"{x:.6g}")


def _clear_of_a_support(shape: Shape, problem: Problem) -> float:
    return min(depth(shape) / 2, problem.span / 10)


def _in_longest_gap(places: list[float]) -> float:
    return sum(max(pairwise(places), key=lambda gap: (round(gap[1] - gap[0], 6), gap))) / 2
