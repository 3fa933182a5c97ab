"""The stress and strain of a tensile test from a lab table: which columns, and which dimensions."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from fem.coupon.loading_history import find_pull
from fem.coupon.signals import running_median, trend
from fem.messages.phrase import Phrase, Quantity, Words
from meshes.arrays import Floats
from meshes.errors import InputError
from studies.lab.coupon.specimen import SpecimenSize, stated_area, stated_gauge_length
from studies.lab.coupon.strain_column import TRUE, StrainSource, given_source, likeliest_source
from studies.lab.reading.columns import (
    Bridge,
    Questions,
    Signal,
    convert,
    dead_channels,
    holding,
    only,
    preferring,
    says,
    unit_of,
)
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.table import Column, LabTable, listed
from studies.lab.reading.units import RATIO


@dataclass(frozen=True, kw_only=True)
class CouponOptions:
    """The coupon's dimensions (mm², mm), and columns by name or number where headings do not settle them.

    `E` replaces the slope of the record, and `tare` takes its first force as zero.
    """

    area: float | None = None
    gauge_length: float | None = None
    E: float | None = None
    stress: str | None = None
    force: str | None = None
    strain: str | None = None
    extension: str | None = None
    tare: bool = False
    gauge_factor: float | None = None
    bridge_factor: float = 1.0
    reading: ReadOptions = field(default_factory=ReadOptions)

    def __post_init__(self) -> None:
        for flag, value in (("area", self.area), ("gauge-length", self.gauge_length), ("modulus", self.E)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"--{flag} {value:g}: give a positive number")
        if (self.stress and self.force) or (self.strain and self.extension):
            raise InputError("give one of --stress and --force, and one of --strain and --extension")


@dataclass(frozen=True, eq=False)
class CouponRecord:
    """Engineering stress and strain, tension positive, from the last rest before yield.

    `source` is the strain's column. If it is `unitless`, it was taken as a ratio until the modulus confirms
    that. Of a `cyclic` test, this is the first loading. `lines` are the first and last line of the file that
    were used, and `first_stress` is the file's very first.
    """

    strain: Floats
    stress: Floats
    source: StrainSource
    unitless: bool
    cyclic: bool
    lines: tuple[int, int]
    first_stress: float
    notes: tuple[Words, ...]


def coupon_record(table: LabTable, options: CouponOptions) -> CouponRecord:
    """The first loading of a table."""
    strain, stress, source, load, notes = _signals(table, options)
    record = _pulled(table, strain, stress, source, options.tare)
    return _engineering(replace(record, notes=(*notes, *record.notes)), load)


def whole_record(table: LabTable, options: CouponOptions) -> tuple[Floats, Floats, tuple[str, ...]]:
    """True strain and stress, with the file's sign of stress, from the last rest before yield; and notes."""
    strain, stress, source, load, notes = _signals(table, options)
    known = np.isfinite(strain) & np.isfinite(stress)
    strain, stress = strain[known], stress[known] - (stress[known][:1] if options.tare else 0.0)
    if len(stress) < 2 or not running_median(stress).any():
        raise InputError(f"{table.path}: no rows hold both a stress and a strain; check the columns")
    start = find_pull(strain, stress).rows.start
    strain, stress = strain[start:], stress[start:]
    if np.diff(strain) @ (stress[1:] + stress[:-1]) < 0:  # a coupon takes up work
        strain, notes = -strain, (*notes, "The strain falls while the stress rises; its sign was reversed")
    if not says(source.column, TRUE):
        strain = np.log1p(np.maximum(strain, -0.5))
        notes += ("The strain was converted to true strain",)
    if not says(load, TRUE):
        stress = stress * np.exp(np.clip(strain - strain[0], -0.5, 0.5))
        notes += ("The stress was converted to true stress, with tension as positive",)
    return strain, stress, notes


def _signals(
    table: LabTable, options: CouponOptions
) -> tuple[Floats, Floats, StrainSource, Column, tuple[str, ...]]:
    """Strain and stress from their own columns, or from extension and force; those columns; and notes."""
    questions = Questions(table)
    loads, is_force = questions.attempt(lambda: _load_columns(table, options)) or ([], False)
    load = questions.attempt(lambda: _load(table, loads, is_force)) if not questions.open else None
    area = questions.attempt(lambda: _area(table, options)) if is_force and loads else None
    stress = _divided(load, area, "Area", "mm²") if is_force else load

    length = Questions(table).attempt(lambda: _gauge_length(table, options))
    source = questions.attempt(lambda: _source(table, options, loads, stress, length))
    strain = questions.attempt(lambda: _strain(table, source, options)) if source else None
    if source.is_length if source else holding(table, "length") and not holding(table, "strain"):
        length = questions.attempt(lambda: _gauge_length(table, options))
        strain = _divided(strain, length, "Gauge length", "mm")
    if stress is None or source is None or strain is None:
        raise questions.error()
    unused = []
    if options.area and not is_force:
        unused.append("The area is not used, because the file holds the stress")
    if dead := dead_channels(table):
        unused.append(f"Dead, and not used: {listed(dead)}")
    return (
        strain.values,
        stress.values,
        source,
        loads[0],
        (*table.notes, *stress.notes, *unused, *strain.notes),
    )


def _load_columns(table: LabTable, options: CouponOptions) -> tuple[list[Column], bool]:
    """The candidates, and whether they are forces: a given area is meant for the force."""
    if options.stress:
        return [table.column(options.stress)], False
    if options.force:
        return [table.column(options.force)], True
    stresses, forces = preferring(holding(table, "stress"), TRUE, wanted=False), holding(table, "force")
    return (stresses, False) if stresses and not (options.area and forces) else (forces, True)


def _load(table: LabTable, columns: list[Column], is_force: bool) -> Signal:
    if is_force:
        return convert(
            table, only(table, columns, "force or stress", "--force or --stress"), "force", "force"
        )
    return convert(table, only(table, columns, "stress", "--stress"), "stress", "stress")


def _area(table: LabTable, options: CouponOptions) -> SpecimenSize:
    area = SpecimenSize("", options.area, "area") if options.area else stated_area(table)
    if area is None:
        raise InputError(f"{table.path}: there is a force but no cross-section; give it in mm² with --area")
    return area


def _gauge_length(table: LabTable, options: CouponOptions) -> SpecimenSize:
    given = options.gauge_length
    length = SpecimenSize("", given, "length") if given else stated_gauge_length(table)
    if length is None:
        raise InputError(
            f"{table.path}: there is an extension but no gauge length; give it in mm with "
            "--gauge-length (for crosshead travel, the coupon's parallel length)"
        )
    return length


def _divided(signal: Signal | None, by: SpecimenSize | None, name: str, unit: str) -> Signal | None:
    if signal is None or by is None:
        return None
    origin = f"the file's {by.label!r} {by.place}".strip() if by.label else "as given"
    return Signal(signal.values / by.value, (*signal.notes, f"{name}: {by.value:g} {unit}, {origin}"))


def _source(
    table: LabTable,
    options: CouponOptions,
    loads: list[Column],
    stress: Signal | None,
    length: SpecimenSize | None,
) -> StrainSource:
    if given := options.strain or options.extension:
        return given_source(table, table.column(given), is_extension=options.extension is not None)
    load = stress.values if stress else loads[0].values if loads else None
    return likeliest_source(table, load, stress is not None, length.value if length else None)


def _is_unitless(table: LabTable, source: StrainSource) -> bool:
    column = source.column
    return not (source.is_length or unit_of(table, column, "strain") or re.search(r"[(\[]", column.name))


def _strain(table: LabTable, source: StrainSource, options: CouponOptions) -> Signal:
    if source.is_length:
        return convert(table, source.column, "length", "extension")
    column = replace(source.column, unit=RATIO) if _is_unitless(table, source) else source.column
    return convert(table, column, "strain", "strain", Bridge(options.gauge_factor, options.bridge_factor))


def _pulled(
    table: LabTable, strain: Floats, stress: Floats, source: StrainSource, tare: bool
) -> CouponRecord:
    """Both rising from the start. A force at the start is a preload unless it is said to be an offset."""
    known = np.isfinite(stress)
    strain, stress, lines, notes = strain[known], stress[known], table.lines[known], list[Words]()
    if tare:
        notes.append(
            Phrase("The first stress, {stress}, was taken as zero", stress=Quantity(stress[0], "MPa", ".4g"))
        )
        stress = stress - stress[0]
    if not running_median(stress).any():
        raise InputError(f"{table.path}: the stress is zero all through; check its column")
    pull = find_pull(strain, stress)
    first = float(pull.sign * stress[0])
    strain, stress, lines = strain[pull.rows], pull.sign * stress[pull.rows], lines[pull.rows]
    if pull.sign < 0:
        notes.append("The stress is negative in the file; its sign was reversed")
    both = np.isfinite(strain)
    if both.any() and stress[both].max() > 0 and trend(stress[both], strain[both]) < 0:
        strain = -strain
        notes.append("The strain falls while the stress rises; its sign was reversed")
    if pull.rows.start > 10:
        notes.append(f"The loading starts on line {lines[0]}; the rest or elastic cycles before are left out")
    span = int(lines[0]), int(lines[-1])
    return CouponRecord(
        strain, stress, source, _is_unitless(table, source), pull.cyclic, span, first, tuple(notes)
    )


def _engineering(record: CouponRecord, stress_column: Column) -> CouponRecord:
    strain, stress, notes = record.strain, record.stress, list(record.notes)
    if says(record.source.column, TRUE):
        strain = np.expm1(np.minimum(strain, 10))
        notes.append("The true strain was converted to engineering strain")
    if says(stress_column, TRUE):
        stress = stress / (1 + np.maximum(strain, -0.5))
        notes.append("The true stress was converted to engineering stress")
    return replace(record, strain=strain, stress=stress, notes=tuple(notes))
