"""Which column holds a coupon's strain: by its name, and by how it moves while the steel is elastic."""

from dataclasses import dataclass

import numpy as np

from fem.coupon.signals import line_through, rising_rows, running_median
from meshes.arrays import Floats
from meshes.errors import InputError
from studies.lab.coupon.specimen import is_dimension
from studies.lab.reading.columns import holding, is_live, only, preferring, says, unit_of
from studies.lab.reading.headings import COMMAND, MACHINE_TRAVEL
from studies.lab.reading.table import Column, LabTable

TRUE = r"\btrue|\bwahr|logarithm"
_NOT_AXIAL = r"plasti|transvers|lateral|quer|breite|width|diameter|radial|shear|\brate\b|reduction|poisson"
# An instrument on the coupon itself. Instron numbers the channels of these, as in "Digital Strain 1".
_INSTRUMENT = (
    r"extenso\b|extensomet|ekstansomet|экстензомет|引伸计|伸び計|feindehn|clip|video|laser|opti[cksq]|camera"
    r"|kamera|\b(dic|ave|sve)\b|digital strain|strain strain \d"
)
_EXTENSOMETER = (
    rf"{_INSTRUMENT}|standard ?(travel|weg)|course standard|\bext\b|dehnung|strain|δ ?l\b|delta l\b|伸び"
)
_STRAIN = r"strain|dehnung|\beps|ε|elong|exten|verlanger|verform|deform|gerinim|деформаци|ひずみ|应变"
# Instron names the source of a strain in brackets; Zwick calls a strain from the crosshead nominal.
_STRAIN_FROM_TRAVEL = rf"{MACHINE_TRAVEL}|strain (extension|displacement)|nominelle"
_OFTEN_TRAVEL = r"^(tensile |axial |ch \d+ )?(extension|displacement|weg|deplacement|перемещение|位移)$"
STEEL_SLOPES = (140_000.0, 300_000.0)
_USUAL_LENGTH, _USUAL_STRENGTH = 50.0, 500.0  # stand in for what is not known yet


@dataclass(frozen=True, eq=False)
class StrainSource:
    """A strain or a length. It `may_be_travel` if it is, or has a name that many machines give their own."""

    column: Column
    is_length: bool
    is_travel: bool
    may_be_travel: bool


def given_source(table: LabTable, column: Column, is_extension: bool) -> StrainSource:
    """The column as a source. A strain in fixed proportion to the travel was computed from it."""
    on_coupon = says(column, _INSTRUMENT)
    if column.unit.quantity == "length" if column.unit else is_extension:
        is_travel = says(column, MACHINE_TRAVEL) and not on_coupon
        is_open = says(column, _OFTEN_TRAVEL) and not _is_outrun(table, column)
        return StrainSource(column, True, is_travel, is_travel or is_open)
    origins = [given_source(table, c, True) for c in holding(table, "length") if _in_proportion(c, column)]
    is_named = says(column, _STRAIN_FROM_TRAVEL) and not on_coupon
    is_travel = is_named or any(origin.is_travel for origin in origins)
    is_open = not on_coupon and any(origin.may_be_travel for origin in origins)
    return StrainSource(column, False, is_travel, is_travel or is_open)


def _is_outrun(table: LabTable, column: Column) -> bool:
    """Whether the machine's travel is another column, which moves further while this one moves."""
    if column.unit is None or not is_live(column):
        return False
    own = column.values * column.unit.factor
    low, high = np.nanmin(own), np.nanmax(own)
    moving = np.abs(own - (low + high) / 2) < 0.4 * (high - low)
    for other in holding(table, "length"):
        rows = moving & np.isfinite(other.values)
        is_machine = says(other, f"{MACHINE_TRAVEL}|{_OFTEN_TRAVEL}") and not says(other, COMMAND)
        if other.unit and is_machine and rows.sum() >= 5:
            gain = line_through(own[rows], other.values[rows] * other.unit.factor)[0]
            if abs(gain) > 1.1:
                return True
    return False


def _in_proportion(first: Column, second: Column) -> bool:
    both = np.isfinite(first.values) & np.isfinite(second.values)
    x, y = first.values[both], second.values[both]
    if first is second or len(x) < 10:
        return False
    return bool(np.ptp(y - line_through(x, y)[0] * x) < 1e-3 * np.ptp(y))


def likeliest_source(
    table: LabTable, load: Floats | None, is_stress: bool, length: float | None
) -> StrainSource:
    """The column that the names point to, unless another behaves like an extensometer and it does not.

    `load` is the stress if `is_stress`, else a force in any unit; `length` is the gauge length, if known.
    """
    sources = [
        given_source(table, column, kind == "length")
        for kind in ("strain", "length")
        for column in holding(table, kind)
        if not (says(column, _NOT_AXIAL) or says(column, COMMAND) or is_dimension(column))
    ]
    if length is None:  # an extension then says no more than the strain that was computed from it
        strains = [source.column for source in sources if not source.is_length]
        sources = [
            s for s in sources if not (s.is_length and any(_in_proportion(s.column, c) for c in strains))
        ]
    slopes = {source: _slope(table, source, load, is_stress, length) for source in sources}
    fitting = [source for source in sources if _fits(source, slopes, is_stress, length is not None)]
    named, doubted = _by_name(sources), []
    if agreed := [source for source in named if source in fitting]:
        named = agreed
    elif fitting and all(slopes[source] is not None for source in named):
        doubted = [s for s in named if says(s.column, _EXTENSOMETER) and not s.may_be_travel]
        named = doubted + _by_name(fitting)
    elif all(slopes[s] == 0 or not (s.is_length or says(s.column, _STRAIN)) for s in named):
        named += [source for source in sources if source not in named and slopes[source]]
    if doubted:
        stiffest = max(slopes[source] or 0.0 for source in named)
        shown = " or ".join(
            f"{s.column} (relative stiffness {(slopes[s] or 0) / stiffest:.2g})" for s in named
        )
        raise InputError(
            f"{table.path}: the strain could be {shown}: the name points to the first, but the last behaves "
            "like an extensometer on steel; give its name or number with --strain or --extension"
        )
    only(table, [source.column for source in named], "strain or extension", "--strain or --extension")
    return named[0]


def _by_name(sources: list[StrainSource]) -> list[StrainSource]:
    """An extensometer is better than the crosshead, and a strain better than a length."""
    columns = preferring([source.column for source in sources if not source.is_length], _STRAIN)
    strains = [source for source in sources if source.column in preferring(columns, TRUE, wanted=False)]
    lengths = [source for source in sources if source.is_length]
    return (
        [source for source in strains if not source.may_be_travel]
        or [source for source in lengths if says(source.column, _EXTENSOMETER) and not source.is_travel]
        or strains
        or [source for source in lengths if not source.is_travel]
        or lengths
    )


def _slope(
    table: LabTable, source: StrainSource, load: Floats | None, is_stress: bool, length: float | None
) -> float | None:
    """Stress over strain early in the loading; zero if it does not follow, None if unknown."""
    column = source.column
    unit = unit_of(table, column, "length" if source.is_length else "strain")
    if load is None or column.fault or unit is None or unit.quantity == "bridge" or np.isnan(load).all():
        return None
    values, load = column.values[np.isfinite(load)], np.abs(load[np.isfinite(load)])
    rows = rising_rows(load, 0.2, 0.45)
    if len(rows) < 4 or np.ptp(load[rows]) == 0:
        return None
    rows = rows[np.isfinite(values[rows])]
    if len(rows) < 4:
        return 0.0
    stress = load[rows] * (1.0 if is_stress else _USUAL_STRENGTH / load.max())
    strain = (
        running_median(values[rows]) * unit.factor / ((length or _USUAL_LENGTH) if source.is_length else 1.0)
    )
    compliance = line_through(stress, strain)[0]
    return 1 / abs(compliance) if abs(compliance) * np.std(stress) > 0.7 * np.std(strain) > 0 else 0.0


def _fits(
    source: StrainSource, slopes: dict[StrainSource, float | None], is_stress: bool, has_length: bool
) -> bool:
    """Whether the slope is a steel's; without area or gauge length, near it and the stiffest of its kind."""
    slope, (low, high) = slopes[source] or 0.0, STEEL_SLOPES
    if is_stress and (has_length or not source.is_length):
        return low < slope < high
    others = [s for other, s in slopes.items() if other.is_length == source.is_length and s and s < 5 * high]
    return low / 3 < slope < 5 * high and slope > 0.6 * max(others)
