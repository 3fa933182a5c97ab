"""The log of a bending test, or another program's table of results, as a measurement."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from fem.coupon.signals import line_through, rising_rows
from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.store.measurement import Corrections, GaugeReadings, Measurement
from postprocess.writing.text import from_csv_cell
from studies.lab.coupon.specimen import is_dimension
from studies.lab.reading.columns import (
    Bridge,
    Questions,
    Signal,
    convert,
    dead_channels,
    holding,
    is_live,
    only,
    preferring,
    says,
    unit_of,
)
from studies.lab.reading.headings import COMMAND, MACHINE_TRAVEL, plain_words, split_heading
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.table import Column, LabTable, listed, read_table
from studies.lab.solver_results import solver_table

_DEFLECTION = r"deflect|durchbieg|fleche|sehim|прогиб|挠度|たわみ"
# Instron's Bluehill calls the crosshead's travel extension, and MTS the actuator's axial displacement.
_TRAVEL = rf"{MACHINE_TRAVEL}|\bextension\b|(axial|flexure|compressive) displacement"
_MOMENT = r"moment|^m$"
_ROTATION = r"rotat|drift|chord|theta|θ|dreh"
_TOTAL = r"total|\bsum|gesamt"
# Words that a channel's name may have beside the name of its gauge.
_FILLERS = re.compile(r"\bch \d+\b|\b(strain|dehnung|dms|sg|gau?ge|eps|epsilon|ε|epto)\b")


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """Columns by name or number, where the headings do not settle them, and corrections to the readings.

    `channels` maps a gauge of the run to its column. `force_scale` multiplies the force: 4 for the
    reaction of a quarter model. `force` may name a moment, and `deflection` then names its rotation.
    """

    force: str | None = None
    deflection: str | None = None
    travel: str | None = None
    channels: Mapping[str, str] = field(default_factory=dict)
    force_scale: float = 1.0
    gauge_factor: float | None = None
    bridge_factor: float = 1.0
    tare: bool = False
    keep_offsets: bool = False
    keep_signs: bool = False
    reading: ReadOptions = field(default_factory=ReadOptions)


def read_log(
    path: str | PathLike[str], gauges: Sequence[str], options: LogOptions | None = None
) -> Measurement:
    """Force, deflection, and a channel for each of the named gauges that the log has.

    A log with a moment in place of the force gives that and its rotation.
    """
    options = options or LogOptions()
    from_deck = solver_table(Path(path), gauges) if Path(path).is_file() else None  # a pipe is read only once
    table = from_deck or read_table(path, options.reading)
    if from_deck:  # a solver has no drift and no wiring
        options = replace(options, keep_offsets=True, keep_signs=True)
    if moments := _moments(table, options):
        return _moment_log(table, moments, options)
    questions, bridge = Questions(table), Bridge(options.gauge_factor, options.bridge_factor)
    force = questions.attempt(lambda: _force(table, options))
    matched = questions.attempt(lambda: _gauge_columns(table, gauges, options.channels)) or {}
    # A gauge that never moves is not connected; but a solver's may lie exactly on the neutral axis.
    columns = {gauge: c for gauge, c in matched.items() if c.fault or from_deck or is_live(c)}
    strains = {
        gauge: strain
        for gauge, column in columns.items()
        if (
            strain := questions.attempt(partial(convert, table, column, "strain", f"gauge {gauge!r}", bridge))
        )
    }
    found = questions.attempt(lambda: _deflection(table, options, list(columns.values()), force))
    if force is None or found is None or questions.open:
        raise questions.error()
    deflection, is_travel = found
    if deflection is None and not strains:
        raise InputError(
            f"{table.path}: besides the force, nothing matches the run among {table.listing}; "
            "name a column with --deflection or --channel GAUGE=COLUMN"
        )
    rows = np.isfinite(force.values)
    signals = [force, *([deflection] if deflection else []), *strains.values()]
    return Measurement(
        label=table.path.name,
        force=force.values[rows],
        deflection=deflection.values[rows] if deflection else None,
        channels=tuple(
            GaugeReadings(gauge, columns[gauge].name, s.values[rows]) for gauge, s in strains.items()
        ),
        is_travel=is_travel,
        corrections=Corrections(options.tare, options.keep_offsets, options.keep_signs),
        notes=(*table.notes, *(note for signal in signals for note in signal.notes)),
        warnings=_unused(table, gauges, matched, columns, has_deflection=deflection is not None),
    )


def with_chord(log: Measurement, chord: float | None, p_delta: bool) -> Measurement:
    """The log, with how its moment and rotation were worked out."""
    if log.moment is None and (chord is not None or not p_delta):
        option = "--chord" if p_delta else "--no-p-delta"
        raise InputError(
            f"{option} is for a log of moment and rotation, and {log.label} has a force; leave it out"
        )
    if chord is not None and chord <= 0:
        raise InputError(f"--chord {chord:g}: give a length above 0")
    return replace(log, chord=chord, p_delta=p_delta)


def _moments(table: LabTable, options: LogOptions) -> list[Column]:
    """The columns that may hold the moment, unless the log is one of forces."""
    if options.force:
        column = table.column(options.force)
        unit = unit_of(table, column, "moment")
        return [column] if (unit.quantity == "moment" if unit else says(column, _MOMENT)) else []
    if holding(table, "force"):
        return []
    return holding(table, "moment") or [c for c in table.columns if not c.unit and says(c, _MOMENT)]


def _moment_log(table: LabTable, moments: list[Column], options: LogOptions) -> Measurement:
    def rotation_column() -> Column:
        if options.deflection:
            return table.column(options.deflection)
        angles = preferring(holding(table, "angle"), _ROTATION)
        return only(
            table, angles or [c for c in table.columns if says(c, _ROTATION)], "rotation", "--rotation"
        )

    def read_rotation() -> Signal:
        column = rotation_column()
        is_ratio = column.unit and column.unit.quantity == "strain"  # a drift in %
        return convert(table, column, "strain" if is_ratio else "angle", "rotation")

    questions = Questions(table)
    moment = questions.attempt(
        lambda: _scaled(
            convert(table, only(table, moments, "moment", "--moment"), "moment", "moment"), options
        )
    )
    rotation = questions.attempt(read_rotation)
    if moment is None or rotation is None:
        raise questions.error()
    rows = np.isfinite(moment.values) & np.isfinite(rotation.values)
    if not (moment.values[rows].any() and rotation.values[rows].any()):
        raise InputError(f"{table.path}: no row has a moment and a rotation; check --moment and --rotation")
    if (largest := np.abs(rotation.values[rows]).max()) > 1:
        raise InputError(
            f"{table.path}: the rotation reaches {largest:.3g} rad, more than a chord can turn; give its "
            f"unit with --unit {rotation_column().number}=UNIT (such as %, mrad or deg)"
        )
    readings = np.array([moment.values[rows], rotation.values[rows]])
    if options.tare:
        readings = readings - readings[:, :1]
    return Measurement(
        label=table.path.name,
        force=np.empty(0),
        moment=readings[0],
        rotation=readings[1],
        corrections=Corrections(options.tare, options.keep_offsets, options.keep_signs),
        notes=(*table.notes, *moment.notes, *rotation.notes),
    )


def _force(table: LabTable, options: LogOptions) -> Signal:
    candidates = (
        [table.column(options.force)] if options.force else preferring(holding(table, "force"), _TOTAL)
    )
    return _scaled(convert(table, only(table, candidates, "force", "--force"), "force", "force"), options)


def _scaled(force: Signal, options: LogOptions) -> Signal:
    if not 0 < options.force_scale < math.inf:
        raise InputError(f"--force-scale {options.force_scale:g}: give a positive factor, such as 4")
    scaled = [f"The force is multiplied by {options.force_scale:g}"] if options.force_scale != 1 else []
    return Signal(force.values * options.force_scale, (*force.notes, *scaled))


def _deflection(
    table: LabTable, options: LogOptions, taken: list[Column], force: Signal | None
) -> tuple[Signal | None, bool]:
    """A transducer under the beam is better than the ram's travel, which includes the machine's own."""
    if options.deflection and options.travel:
        raise InputError("give --deflection or --travel, not both")
    if given := options.deflection or options.travel:
        column, is_travel = table.column(given), options.travel is not None
    else:
        lengths = [
            c for c in holding(table, "length") if not (c in taken or says(c, COMMAND) or is_dimension(c))
        ]
        if not lengths:
            return None, False
        candidates = _likeliest(table, lengths, force.values if force else None)
        column = only(table, candidates, "deflection", "--deflection, or with --travel if it is the ram's")
        is_travel = _is_travel(table, column)
        if not column.name:
            raise InputError(
                f"{table.path}: {column} has no name that tells whether it is the beam's deflection or the "
                f"ram's travel; give --deflection {column.number} or --travel {column.number}"
            )
    return convert(table, column, "length", "travel" if is_travel else "deflection"), is_travel


def _is_travel(table: LabTable, column: Column) -> bool:
    """Later versions of Bluehill, known by their bracketed row of units, say displacement."""
    is_bluehill = any({"(s)", "(sec)"} & set(row) for row in table.preamble)
    named = says(column, _TRAVEL) or (is_bluehill and says(column, "^displacement$"))
    return named and not says(column, _DEFLECTION)


def _likeliest(table: LabTable, lengths: list[Column], force: Floats | None) -> list[Column]:
    """Those that the names point to, and all that move much further if those hardly follow the force."""
    named = preferring(lengths, _DEFLECTION)
    named = [column for column in named if not _is_travel(table, column)] or named
    if force is None or np.isfinite(force).sum() < 10 or any(c.fault or not c.unit for c in lengths):
        return named
    moves = {column: _compliance(force, column) for column in lengths}
    following = [column for column in named if moves[column] > 0]
    if following and max(moves[column] for column in following) > 0.2 * max(moves.values()):
        return following
    return [column for column in lengths if column in named or moves[column] > 0]


def _compliance(force: Floats, column: Column) -> float:
    """Its movement per force on the first rise; zero if that is lost in its scatter."""
    known = np.isfinite(force) & np.isfinite(column.values)
    if known.sum() < 3 or column.unit is None:
        return 0.0
    load, values = np.abs(force[known] - force[known][0]), column.values[known] * column.unit.factor
    rows = rising_rows(load, 0.1, 0.8)
    slope = abs(line_through(load[rows], values[rows])[0])
    return slope if slope * np.std(load[rows]) > 0.5 * np.std(values[rows]) else 0.0


def _gauge_columns(table: LabTable, gauges: Sequence[str], given: Mapping[str, str]) -> dict[str, Column]:
    chosen = {_known_gauge(name, gauges): table.column(column) for name, column in given.items()}
    free = [
        column
        for column in (*table.columns, *table.blank)
        if column not in chosen.values()
        and (column.unit is None or column.unit.quantity in ("strain", "bridge"))
    ]
    for same in (_same_text, _same_words, _same_but_fillers):
        for gauge in gauges:
            matches = [column for column in free if same(column, gauge)]
            matches = [column for column in matches if column not in table.blank] or matches[:1]
            if gauge not in chosen and matches:
                chosen[gauge] = only(table, matches, f"gauge {gauge!r}", f"--channel {gauge}=COLUMN")
                free.remove(chosen[gauge])
    return {gauge: chosen[gauge] for gauge in gauges if gauge in chosen}


def _known_gauge(name: str, gauges: Sequence[str]) -> str:
    matches = [name] if name in gauges else [gauge for gauge in gauges if gauge.casefold() == name.casefold()]
    if len(matches) != 1:
        raise InputError(f"--channel: the run has no gauge {name!r}; it has {list(gauges)}")
    return matches[0]


def _same_text(column: Column, gauge: str) -> bool:
    return gauge in (from_csv_cell(column.name), column.heading)


def _same_words(column: Column, gauge: str) -> bool:
    words = plain_words(gauge).replace(" ", "")
    return bool(words) and words in (
        plain_words(name).replace(" ", "") for name in (column.name, column.alias)
    )


def _same_but_fillers(column: Column, gauge: str) -> bool:
    def core(name: str) -> list[str]:
        return _FILLERS.sub(" ", plain_words(split_heading(name)[0])).split()

    return bool(core(gauge)) and core(gauge) == core(column.name)


def _unused(
    table: LabTable,
    gauges: Sequence[str],
    matched: Mapping[str, Column],
    compared: Mapping[str, Column],
    has_deflection: bool,
) -> tuple[str, ...]:
    warnings = []
    for gauge, column in matched.items():
        if gauge not in compared:
            fault = "never changes" if np.isfinite(column.values).any() else "is empty, dead or mostly text"
            warnings.append(f"Gauge {gauge!r} is not compared: {column} {fault}.")
    if unused := [column for column in holding(table, "strain") if column not in matched.values()]:
        warnings.append(
            f"Not compared, because no gauge of the run has the name: {listed(unused)}. "
            f"Map them with --channel GAUGE=COLUMN; the gauges are {', '.join(gauges) or 'none'}."
        )
    if dead := [column for column in dead_channels(table) if column not in matched.values()]:
        warnings.append(f"Dead, and not compared: {listed(dead)}.")
    if not has_deflection:
        warnings.append(
            "No column was recognised as the deflection; if there is one, name it with --deflection."
        )
    return tuple(warnings)
