"""Bare numbers that were probably meant in another unit. A value written with its unit is never doubted."""

import math
import re
from collections.abc import Iterator

from fem.beam.hand import HandCalculation
from fem.messages.finding import Finding, warning
from fem.problem import Problem
from meshes.geometry.shapes import Shape
from studies.case.reading.faults import Fault, shown
from studies.case.reading.source import Key
from studies.case.tables.case_file import BeamTable, CaseTables
from studies.case.tables.gauges import depth
from studies.case.tables.material import MaterialTable
from studies.case.tables.schema import TomlTable
from studies.case.tables.supports_and_loads import PathKeys
from studies.case.tables.units import WithUnit

_IN_MPA = {"GPa": 1e3, "kp/cm²": 0.098, "psi": 0.0069, "kPa": 1e-3, "Pa": 1e-6}
_US_GRADES = (33, 42, 50, 55, 60)  # fy in ksi that no European grade has in kN/cm²
_STRENGTHS = ("fy", "fu", "Rp02", "C", "sigma0")
_SIZES_OF_ITEMS = ("spacing", "punch_diameter", "strip_width", "bearing_length")
_SIZES = ("overhang", "bearing_length", "bearing_thickness", "stiffener_thickness")


def _bare(value: object) -> float | None:
    return value if isinstance(value, float) and not isinstance(value, WithUnit) else None


def _meant(value: float, unit: str, own: str) -> str:
    """A message with this advice is about the number as it was written, so it is in SI for every reader."""
    return f'write "{value:g} {unit}" if that is meant, or "{value:g} {own}" to confirm it'


def _likely_unit(value: float, usual: float) -> str:
    """The unit in which this number comes nearest to the usual stress."""
    return min(_IN_MPA, key=lambda unit: abs(math.log(value) + math.log(_IN_MPA[unit] / usual)))


def check_material(table: MaterialTable, place: Key = ("material",), us: bool = False) -> list[Finding]:
    """Refuse constants that no metal has in MPa and plain strain; return warnings for unlikely ones.

    `us` is whether the case shows US units elsewhere.
    """
    warnings = []
    # Steel has 21000 kN/cm² or 29000 ksi, and the strengths are then meant in the same unit.
    strength = table.fy or table.Rp02
    tens = "ksi" if 25e3 < table.E < 32e3 or (table.E > 32e3 and (us or strength in _US_GRADES)) else "kN/cm²"
    if E := _bare(table.E):
        if not 1e3 <= E <= 1e6:
            unit = _likely_unit(E, 210_000)
            raise Fault(
                (*place, "E"), f"bare numbers are in MPa, and steel has 210000; {_meant(E, unit, 'MPa')}"
            )
        if E < 32e3:
            warnings.append(
                warning(
                    "unit",
                    f"{_table(place)}.E = {E:g} MPa is far too soft for steel; {_meant(E, tens, 'MPa')}.",
                )
            )
    for key in _STRENGTHS:
        if value := _bare(getattr(table, key)):
            _check_strength((*place, key), value)
            if value < 65 and key != "sigma0" and key in table.used_keys():
                meant = _meant(value, tens, "MPa")
                warnings.append(
                    warning("unit", f"{_table(place)}.{key} = {value:g} MPa is very low for steel; {meant}.")
                )
    for key in ("eps_sh", "eps_u", "eps_max"):
        _check_strain((*place, key), getattr(table, key), 1.0)
    return warnings + list(_check_table(table, place))


def _table(place: Key) -> str:
    return ".".join(str(part + 1) if isinstance(part, int) else part for part in place)


def _check_strength(key: Key, value: float) -> None:
    if not 1.5 <= value <= 1e4:
        unit = _likely_unit(value, 300)
        raise Fault(key, f"bare numbers are in MPa, and mild steel has 235; {_meant(value, unit, 'MPa')}")


def _check_strain(key: Key, value: object, largest: float) -> None:
    if (strain := _bare(value)) and strain >= largest:
        raise Fault(
            key,
            f"strain is a plain ratio, so {strain:g} is {100 * strain:g} %; "
            f'write {strain / 100:g} or "{strain:g} %"',
        )


def _check_table(table: MaterialTable, place: Key) -> Iterator[Finding]:
    points = [point for point in table.points or () if point != (0, 0)]
    if not points:
        return
    (first_strain, first_stress), (last_strain, last_stress) = points[0], points[-1]
    if _bare(first_strain) and _bare(first_stress) is not None and first_strain > 20 > abs(first_stress):
        raise Fault((*place, "points"), "each pair is [strain, stress]; swap the two columns")
    _check_strain((*place, "points"), last_strain, 5.0 if table.stress == "true" else 1.5)
    if (stress := _bare(last_stress)) and stress > 0:
        _check_strength((*place, "points"), stress)
    if _bare(first_strain) and table.strain != "plastic" and first_strain * table.E > 50 * first_stress > 0:
        yield (
            warning(
                "unit",
                f"{_table(place)}.points starts at a strain of {first_strain:g}, far beyond yield at "
                f"{first_stress / table.E:.3g}; if the strains are in per cent, divide them by 100.",
            )
        )


def check_section(table: TomlTable, shape: Shape) -> None:
    """Refuse a section that is smaller than a millimetre, unless it came with units."""
    y_min, y_max, _, _ = shape.bounds
    if max(depth(shape), y_max - y_min) < 1.5 and not _has_units([value for _, value in table]):
        raise Fault(
            ("section",),
            f"the section is only {depth(shape):g} mm deep, as bare numbers are in mm; "
            f'write each dimension in mm, or with its unit as in "{depth(shape):g} m"',
        )


def shows_us_units(tables: CaseTables) -> bool:
    """Whether the output is asked for in them, or a length of the section or the span is given in them."""
    lengths = [*(value for _, value in tables.section), tables.beam and tables.beam.span]
    texts = (value.text for value in lengths if isinstance(value, WithUnit))
    return tables.output.units == "US" or any(re.search(r"in|ft|['\"′″]", text) for text in texts)


def check_inches(tables: CaseTables, shape: Shape) -> Iterator[Finding]:
    """Warn of a small section without units in a case whose other numbers point to inches."""
    E, size = _bare(tables.material.E) or 0.0, depth(shape)
    bare = tables.section.profile is None and not _has_units([value for _, value in tables.section])
    if bare and size < 50 and (shows_us_units(tables) or 25e3 < E < 32e3):
        yield warning(
            "unit", f"Bare numbers are in mm, so the section is {size:g} mm deep; {_meant(size, 'in', 'mm')}."
        )


def _has_units(value: object) -> bool:
    return any(map(_has_units, value)) if isinstance(value, list | tuple) else isinstance(value, WithUnit)


def check_lengths(tables: CaseTables, shape: Shape) -> None:
    """Refuse lengths that are out of all proportion to the section."""
    h, beam = depth(shape), tables.beam or BeamTable.model_validate({})
    if (span := _bare(beam.span)) and not h / 2 <= span <= 2000 * h:
        fix = _meant(span, "m", "mm") if span < h else f'write "{span:g} mm" to confirm it'
        raise Fault(("beam", "span"), f"bare numbers are in mm, and the section is {h:g} mm deep; {fix}")
    lengths: dict[Key, object] = {("beam", key): getattr(beam, key) for key in _SIZES}
    for place, table in _loads_and_supports(tables):
        lengths |= {(*place, key): getattr(table, key, None) for key in _SIZES_OF_ITEMS}
    lengths |= {("gauge", i, "length"): gauge.length for i, gauge in enumerate(tables.gauge or ())}
    lengths["imperfection", "wave_length"] = tables.imperfection.wave_length
    for key, value in lengths.items():
        if (length := _bare(value)) and length < min(h / 100, 1.0) * (0.1 if key[0] == "gauge" else 1):
            raise Fault(
                key, f"bare numbers are in mm, so this is next to nothing; {_meant(length, 'm', 'mm')}"
            )
    _check_strain(("analysis", "strain_limit"), tables.analysis.strain_limit, 1.0)
    if (stress := _bare(tables.imperfection.residual_stress)) and stress < 1.5:
        fix = f'multiply a share by fy, or write "{stress:g} MPa" to confirm it'
        raise Fault(("imperfection", "residual_stress"), f"this is a stress in MPa; {fix}")


def _loads_and_supports(tables: CaseTables) -> Iterator[tuple[Key, TomlTable]]:
    yield from ((("support", i), table) for i, table in enumerate(tables.support))
    if isinstance(tables.load, tuple):
        yield from ((("load", i), entry) for i, entry in enumerate(tables.load))
    else:
        yield ("load",), tables.load


def check_loads(tables: CaseTables, problem: Problem, hand: HandCalculation) -> Iterator[Finding]:
    """Warn of places, loads and springs that are next to nothing for this beam."""
    span, stiffness = problem.span, abs(hand.stiffness)
    least_force = hand.M_el / span / 300
    for place, table in _loads_and_supports(tables):
        name = _table(place)
        unit, own, least = {"moment": ("kNm", "Nmm", least_force * span), "line": ("", "", 0.0)}.get(
            getattr(table, "kind", ""), ("kN", "N", least_force)
        )
        if tables.path and tables.path.factor and not getattr(table, "constant", False):
            least /= max(map(abs, tables.path.factor)) or 1.0
        doubts = [
            ("value", unit, own, least),
            ("rotational_spring", "kNm/rad", "Nmm/rad", stiffness * span**2 / 1e6),
        ]
        doubts += [(key, "m", "mm", min(span / 500, 10)) for key in ("position", "x", "start", "end")]
        for key, unit, own, least in doubts:
            if (value := _bare(getattr(table, key, None))) and abs(value) < least < math.inf:
                key = type(table).model_fields[key].alias or key
                what = "next to midspan, from which x is counted" if key == "position" else "next to nothing"
                yield warning(
                    "unit", f"{name}.{key} = {value:g} {own} is {what}; {_meant(value, unit, own)}."
                )


def check_path(table: PathKeys, name: str, span: float, hand: HandCalculation) -> Iterator[Finding]:
    """Warn of a load that hardly bends the beam; refuse a travel longer than the span."""
    largest = max(table.force or table.travel or (0.0,), key=abs)
    if not _bare(largest):
        return
    size = abs(largest)
    if table.force and size < hand.F_el / 100 < math.inf:
        yield (
            warning(
                "unit",
                f"{name}.force = {shown(largest)} N is only {100 * size / hand.F_el:.2g} % of the "
                f"first-yield load of {hand.F_el / 1e3:.4g} kN; {_meant(largest, 'kN', 'N')}.",
            )
        )
    if table.travel and size > span:
        fix = f'give a force as force = ..., or write "{largest:g} mm" to confirm it'
        raise Fault((name, "travel"), f"this is more than the span of {span:g} mm; {fix}")
    if table.travel and size < hand.travel_el / 40 < math.inf:
        yield (
            warning(
                "unit",
                f"{name}.travel = {shown(largest)} mm is only {100 * size / hand.travel_el:.2g} % of the "
                f"travel at first yield, {hand.travel_el:.3g} mm; {_meant(largest, 'm', 'mm')}.",
            )
        )
