"""From a case file and its overrides to a checked `Case`."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, get_args

from fem.beam.hand import HandCalculation, by_hand, resistance
from fem.materials.material import Material
from fem.messages.finding import Finding, note, warning
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import LoadPath, Problem
from fem.solid.options import SolidOptions
from meshes.errors import InputError
from meshes.geometry.forming import Forming
from meshes.geometry.parts import PartName, part_boxes
from meshes.geometry.shapes import Shape
from postprocess.read.gauge_placement import Gauge, check_gauge, place
from postprocess.store.measurement import MEASUREMENT_FILE, Measurement, load_measurement
from postprocess.writing.text import one_line
from studies.case.building import defaults
from studies.case.building.default_law import with_default_law
from studies.case.building.problem import Layout, lay_out
from studies.case.case import Case, SectionCase
from studies.case.checks import across_tables as checks
from studies.case.checks import plausibility
from studies.case.checks import supports_and_loads as soundness
from studies.case.imperfection import imperfection
from studies.case.reading.faults import Fault, located, within
from studies.case.reading.overrides import Overridden, apply_overrides
from studies.case.reading.own_law import split_law, with_own_law
from studies.case.reading.source import Source, read_source
from studies.case.tables.case_file import MODELS, CaseTables, ModelName, SteelTable
from studies.case.tables.coupon import CouponSteelTable, CouponTable
from studies.case.tables.gauges import GaugeTable, default_gauges
from studies.case.tables.material import LAW_CONSTANTS
from studies.case.tables.measurement import MeasurementTable, path_of
from studies.case.tables.section import SectionTable
from studies.case.tables.supports_and_loads import PathKeys, PathTable
from studies.case.tables.varying_steel import build_grading

CaseLike = str | os.PathLike[str] | Mapping[str, Any] | Case
_Steel = TypeVar("_Steel", bound=CouponSteelTable)
_ARRANGEMENT = ("kind", "position", "spacing", "device", "punch_diameter", "strip_width")


@dataclass(frozen=True)
class _Reading:
    """A case on its way in, and the remarks that gather on the way."""

    source: Source
    overridden: Overridden
    warnings: list[Finding] = field(default_factory=list)
    notes: list[Words] = field(default_factory=list)

    @property
    def remarks(self) -> tuple[Finding, ...]:
        return (*self.warnings, *map(note, self.notes))

    def changes_the_beam(self, part: SectionCase) -> bool:
        """Whether overrides made this another beam, or loaded it elsewhere, than the file describes."""
        sets = self.overridden.sets
        loads = sets("load") if part.tables.listed else any(sets("load", key) for key in _ARRANGEMENT)
        if not (loads or sets("section") or sets("beam") or sets("support")):
            return False
        try:
            return _arrangement(self.source.data, part) != _arrangement(self.overridden.data, part)
        except ValueError:  # the file is not complete without the overrides
            return False


def load_case(case: CaseLike, overrides: Mapping[str, object] | None = None) -> Case:
    """Read and check a case: a path, the name of a bundled example, a mapping of tables, or a `Case`.

    `overrides` maps dotted keys to values, as in {"beam.span": "1.2 m"}; None removes a key. Bad input
    raises `InputError`. Doubtful input is listed in the case's `warnings`.
    """
    if isinstance(case, Case):
        # The earlier overrides are applied first, so that a new force still replaces their travel.
        return load_layers(case.source, *case.overrides, dict(overrides or {}))
    return load_layers(read_source(case), dict(overrides or {}))


def load_layers(source: Source, *layers: Mapping[str, object]) -> Case:
    """The case that a source gives with each layer of overrides on top of those before it."""
    reading = _Reading(source, apply_overrides(source.data, *layers))
    with located(source, reading.overridden):
        return _whole_case(reading, layers)


def load_section_and_beam(
    case: CaseLike, overrides: Mapping[str, object] | None = None
) -> tuple[SectionCase, Problem | None]:
    """Read a case for its section and steel, and for its supports and loads if it has any."""
    source = read_source(case.resolved() if isinstance(case, Case) else case)
    reading = _Reading(source, apply_overrides(source.data, overrides or {}))
    with located(reading.source, reading.overridden):
        part = _section_case(reading)
        has_beam = part.tables.beam or part.tables.listed
        return part, lay_out(part.tables, part.shape, part.material).problem if has_beam else None


def _section_case(reading: _Reading, other_laws: bool = True) -> SectionCase:
    """`other_laws` is whether the constants of other laws than the chosen one are put to use."""
    reading.notes.extend(reading.source.notes)
    data, own_law = split_law(reading.overridden.data)
    tables, idle = checks.without_idle_keys(CaseTables.model_validate(data), reading.overridden)
    with within("section"):
        shape = _shape(tables.section)
        forming = tables.section.forming_of(shape, reading.notes)
    plausibility.check_section(tables.section, shape)
    with within("material"):
        steel = _with_coupon(tables.material, ("material",), reading).formed(forming == "cold-formed")
        is_open = steel.leaves_law_open
        steel = steel.for_section(shape, reading.notes, reading.warnings)
        if is_open:
            steel = with_default_law(steel, tables, shape, forming, reading.notes)
        steel = steel.with_law(steel.chosen_law())
        reading.warnings.extend(
            idle + plausibility.check_material(steel, us=plausibility.shows_us_units(tables))
        )
        reading.warnings.extend(plausibility.check_inches(tables, shape))
        material = steel.build()
        reading.warnings.extend(checks.material_warnings(steel, material, reading.overridden))
        reading.notes.extend(steel.chosen_constants("material"))
        if own_law:
            steel, material = with_own_law(steel, own_law, tables.analysis.large_deformation, reading.notes)
    steel, parts = _parts(steel, shape, forming, reading)
    for index, layer in enumerate(tables.layer):
        reading.warnings.extend(plausibility.check_material(layer.completed(steel), ("layer", index)))
    for index, hot in enumerate(tables.temperature.steel if tables.temperature else ()):
        # Only the refusals count here: hot steel is rightly soft and weak.
        plausibility.check_material(hot.completed(steel), ("temperature", "steel", index))
    with within("temperature" if tables.temperature else "layer"):
        grading = build_grading(shape, steel, parts, list(tables.layer), tables.temperature)
    reading.notes.extend(
        checks.spare_constants(tables.material, steel, "material", other_laws and not grading)
    )
    hot_steels = tables.temperature.steel if tables.temperature else ()
    for name, others in (("layer", tables.layer), ("temperature.steel", hot_steels)):
        for number, other in enumerate(others, 1):
            reading.notes.extend(checks.spare_constants(other, other.completed(steel), f"{name}.{number}"))
    title = tables.title or Path(reading.source.name).stem
    tables = tables.model_copy(update={"title": title, "material": steel})
    return SectionCase(title, shape, forming, material, grading, tables, reading.remarks)


# A sweep loads one case thousands of times, so what is slow is kept while its file stays the same.
@lru_cache(maxsize=16)
def _shape(table: SectionTable) -> Shape:
    return table.build()


@lru_cache(maxsize=16)
def _fitted(table: CouponTable, key: str, folder: Path, stamp: object, *how: Any) -> tuple[Any, ...]:
    return table.constants(key, folder, *how)


@lru_cache(maxsize=2)
def _measured(table: str, folder: Path, stamp: object, gauges: tuple[str, ...]) -> Measurement:
    return MeasurementTable.model_validate_json(table).build(folder, gauges)


def _stamp(file: Path) -> object:
    try:
        status = file.stat()
    except (OSError, ValueError):  # the reader will say what is wrong with it
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def _with_coupon(table: _Steel, place: tuple[str, ...], reading: _Reading) -> _Steel:
    """The table with the constants of its coupon written out."""
    if table.coupon is not None:
        name = ".".join(place)
        with within(*place, "coupon"):
            E = table.E if "E" in table.model_fields_set else None
            how = table.law or "multilinear", table.area, table.gauge_length, E
            folder = reading.source.folder
            stamp = _stamp(folder / table.coupon.file)
            fitted, notes, warnings = _fitted(table.coupon, f"{name}.coupon", folder, stamp, *how)
        given = table.model_dump(
            exclude_unset=True, exclude_none=True, exclude={"coupon", "area", "gauge_length"}
        )
        if own := sorted(LAW_CONSTANTS & given.keys() & fitted.keys()):
            reading.warnings.append(
                warning("coupon", f"[{name}] gives {', '.join(own)} itself, in place of the coupon's.")
            )
        reading.notes.extend(notes)
        reading.warnings.extend(warnings)
        table = type(table).model_validate(fitted | given)
    return table


def _parts(
    base: SteelTable, shape: Shape, forming: Forming, reading: _Reading
) -> tuple[SteelTable, list[tuple[PartName, Material]]]:
    """[material] with the tables of its parts completed, and their steels."""
    steels: list[tuple[PartName, Material]] = []
    for part in get_args(PartName):
        if (given := getattr(base, part)) is not None:
            with within("material", part):
                part_boxes(shape, part)
                table = _with_coupon(given, ("material", part), reading).completed(base)
                table = table.for_section(shape, reading.notes, reading.warnings, part)
                reading.warnings.extend(plausibility.check_material(table, ("material", part)))
                steels.append((part, table.steel(base, shape, forming, reading.notes)))
                reading.notes.extend(table.chosen_constants(f"material.{part}"))
                reading.notes.extend(checks.spare_constants(given, table, f"material.{part}"))
            base = base.model_copy(update={part: table})
    return base, steels


def _whole_case(reading: _Reading, overrides: tuple[Mapping[str, object], ...]) -> Case:
    part = _section_case(reading, other_laws=False)
    shape = part.shape
    plausibility.check_lengths(part.tables, shape)
    layout = lay_out(part.tables, shape, part.material)
    tables, problem = layout.tables, layout.problem
    models = _models(part, problem, reading)
    reading.warnings.extend(checks.model_warnings(part.tables, models))
    reading.notes.extend(checks.model_notes(part.tables, models))
    if "solid" in models:
        layout.check_room()
        reading.notes.extend(layout.devices)
    reading.notes.extend(layout.notes)
    cuts = (layout.critical, layout.undisturbed) if tables.output.cuts is None else tables.output.cuts
    cuts = tuple(dict.fromkeys(map(float, cuts)))
    soundness.check_on_beam(("output", "cuts"), cuts, problem)
    changed = reading.changes_the_beam(part)
    gauges = _gauges(tables.gauge, shape, layout, changed, reading)
    measurement = _measurement(tables, [gauge.name for gauge in gauges], changed, reading)
    path, hand, completed = _path(part, layout, measurement, reading)
    reading.warnings.extend(plausibility.check_loads(tables, problem, hand))

    filled = {
        **completed,
        "analysis": tables.analysis.model_copy(update={"models": models}),
        "output": tables.output.model_copy(update={"cuts": cuts}),
        "mesh": tables.mesh.settled(names_gauges=bool(tables.gauge)),
        "gauge": tuple(GaugeTable.model_validate(vars(gauge)) for gauge in gauges),
    }
    flaw = imperfection(part, problem, path.sense, reading.notes)
    senses = tuple(dict.fromkeys(math.copysign(1, target) for target in path.targets if target))
    senses = () if senses == (math.copysign(1, problem.reference_force),) else senses
    part = replace(part, tables=tables.model_copy(update=filled), remarks=reading.remarks)
    return Case(
        **vars(part),
        problem=problem,
        hand=hand,
        beam=layout.beam,
        load=layout.load,
        path=path,
        options=SolidOptions(
            tables.mesh.refine,
            tables.mesh.symmetry,
            tables.analysis.large_deformation,
            flaw,
            tables.mesh.split,
            senses,
            forms=tables.analysis.assembly == "forms",
        ),
        gauges=gauges,
        models=models,
        cuts=cuts,
        measurement=measurement,
        source=reading.source,
        overrides=overrides,
        default_gauges=tables.gauge is None,
    )


def _path(
    part: SectionCase, layout: Layout, log: Measurement | None, reading: _Reading
) -> tuple[LoadPath, HandCalculation, dict[str, PathKeys]]:
    """The load path, the hand values in the direction of its first leg, and its table with the default."""
    tables, problem = layout.tables, layout.problem
    name, table = "path", tables.path or PathTable.model_validate({})
    if isinstance(tables.load, PathKeys):
        if tables.path is None:
            name, table = "load", tables.load  # type: ignore[assignment]
        elif given := [key for key in PathKeys.model_fields if key in tables.load.model_fields_set]:
            raise Fault(("load", given[0]), "[path] is given as well; move this key there")
        elif table.factor:
            raise Fault(("path", "factor"), "a preset's load has no value to multiply; give travel or force")
    (key,) = table.controls or ["travel"]
    scale = problem.reference_force if key == "factor" else 1.0
    targets = tuple(scale * target for target in getattr(table, key) or (problem.reference_force,))
    path = LoadPath("travel" if key == "travel" else "force", targets, table.steps)
    with within("beam"):
        hand = by_hand(part.shape, part.material, problem, part.graded_section, path.sense)
    reading.warnings.extend(plausibility.check_path(table, name, problem.span, hand))
    follow = tables.measurement and tables.measurement.follow
    followed = None
    if log and not table.controls and (log.moment is not None if follow is None else follow):
        followed = path_of(log, resistance(part.shape, part.material).statics(problem, True), hand)
    if followed:
        steps = table.steps if "steps" in table.model_fields_set else followed[1]
        table = table.model_copy(update={"travel": followed[0], "steps": steps})
        path = LoadPath("travel", followed[0], steps)
    if not table.controls:
        key, target = defaults.mechanism_path(hand, problem, resistance(part.shape, part.material))
        table = table.model_copy(update={key: (target,)})
        path = LoadPath("travel" if key == "travel" else "force", (target,), table.steps)
    elif key == "travel" and hand.stiffness_with_shear <= 0:
        cause = "the growing moments or axial forces move the transverse loads backwards"
        raise Fault((name, key), f"travel cannot drive this beam, as {cause}; give a factor or a force")
    elif tables.listed and key != "factor" and path.sense * problem.reference_force < 0:
        reading.warnings.append(
            warning(
                "reversed-loads",
                Phrase(
                    "path.{key} has the other sign than the sum of the growing loads, {reference_force} with "
                    "downward positive, so it reverses them all.",
                    key=key,
                    reference_force=Quantity(problem.reference_force, "kN", ".4g"),
                ),
            )
        )
    checks.check_path(path, problem, (name, key))
    return path, hand, {name: table}


def _arrangement(data: Mapping[str, Any], part: SectionCase) -> tuple[Shape, Problem]:
    tables = CaseTables.model_validate(split_law(data)[0])
    shape = _shape(tables.section)
    return shape, replace(lay_out(tables, shape, part.material).problem, deflection_at=0.0)


def _models(part: SectionCase, problem: Problem, reading: _Reading) -> tuple[ModelName, ...]:
    """The models to run. A solid that cannot be is refused if asked for by name, and else left out."""
    analysis = part.tables.analysis
    models = tuple(name for name in MODELS if name in analysis.models)
    if not (part.shape.flat_underside or part.shape.is_round) and any(s.radius for s in problem.supports):
        lack = "needs a flat or round underside to lie on rollers"
    else:
        return models
    if "solid" in models:
        if "models" in analysis.model_fields_set:
            raise Fault(("analysis", "models"), f'the solid model {lack}; use ["fibre", "hand"]')
        reading.warnings.append(
            warning(
                "declined", f"Only the fibre model and the hand calculation are run: the solid model {lack}."
            )
        )
    return tuple(name for name in models if name != "solid")


def _gauges(
    tables: tuple[GaugeTable, ...] | None,
    shape: Shape,
    layout: Layout,
    changed: bool,
    reading: _Reading,
) -> tuple[Gauge, ...]:
    """The gauges. One that only overrides of the beam have put off the steel is left out, not refused."""
    gauges, names = [], set()
    for index, table in enumerate(default_gauges() if tables is None else tables):
        if (name := one_line(table.name).casefold()) in names:
            raise Fault(("gauge", index, "name"), "another gauge has this name; give each its own")
        names.add(name)
        gauge = table.build(shape, layout.critical)
        try:
            check_gauge(gauge, shape, layout.problem.ends)
        except InputError as error:
            if tables is not None and (not changed or reading.overridden.sets("gauge", index)):
                raise Fault(("gauge", index, "at"), str(error)) from error
            reading.notes.append(f'Gauge "{one_line(gauge.name)}" does not lie on this beam and is left out.')
            continue
        gauges.append(gauge)
        if not isinstance(table.at, str) and not place(gauge, shape).on_surface:
            reading.notes.append(
                f'Gauge "{one_line(gauge.name)}" lies inside the steel of this section, not on its surface.'
            )
    return tuple(gauges)


def _measurement(
    tables: CaseTables, gauges: list[str], changed: bool, reading: _Reading
) -> Measurement | None:
    table, folder = tables.measurement, reading.source.folder
    if table is None:
        return None
    if changed and not reading.overridden.sets("measurement"):
        reading.notes.append("The measurement is left out: it was taken on another section, beam or load.")
        return None
    with within("measurement", "file"):
        file = folder / table.file
        if file.name == MEASUREMENT_FILE and file.is_file():
            return load_measurement(file.parent)
        return _measured(table.model_dump_json(exclude_unset=True), folder, _stamp(file), tuple(gauges))
