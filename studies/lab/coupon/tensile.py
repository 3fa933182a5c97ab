"""A coupon file evaluated and fitted: its figures, what it lacks, and laws as [material] tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem.coupon.fitting import LawFit, fit_law
from fem.coupon.signals import scatter
from fem.coupon.tensile_checks import Withheld, checked
from fem.coupon.tensile_test import YIELD_DROP, TensileTest, evaluate
from fem.materials.laws import Multilinear
from fem.materials.material import Material
from fem.messages.finding import Finding, Remarked, jotted, warning
from fem.messages.phrase import Phrase, Quantity, Words
from meshes.errors import InputError
from studies.lab.coupon.record import CouponOptions, CouponRecord, coupon_record
from studies.lab.coupon.strain_column import STEEL_SLOPES
from studies.lab.reading.table import read_table

ASSUMED_MODULUS = 210_000.0
STEEL_MODULI = (170_000.0, 240_000.0)
METAL_MODULI = (40_000.0, 450_000.0)
_SOFTEST_MACHINE = 3_000.0  # MPa; a strain in % that is read as a ratio gives 2,100
STRENGTHS = (20.0, 3_500.0)
_USUAL_LAWS = ("multilinear", "ideal", "bilinear", "trilinear", "ramberg-osgood", "power", "ludwik")


@dataclass(frozen=True, eq=False)
class CouponFit(Remarked):
    """A coupon's figures and laws. `measured_E` is None where the record does not give the modulus.

    `notes` say how the file was read and cleaned, `lacks` what the record does not hold, and `warnings`
    what may make a figure wrong. Figures that failed a check are `withheld`; if `failure` says so, no law
    could be fitted without them. `refusals` say for each law that is missing why.
    """

    path: Path
    test: TensileTest
    measured_E: float | None
    fits: tuple[LawFit, ...]
    remarks: tuple[Finding, ...]
    lacks: tuple[str, ...]
    withheld: tuple[str, ...] = ()
    failure: str | None = None
    refusals: Mapping[str, str] = field(default_factory=dict)

    def material(self, law: str = Multilinear.name) -> Material:
        """The material with one of `FITTED_LAWS`."""
        if self.failure:
            raise InputError(self.failure)
        for fit in self.fits:
            if fit.material.law.name == law:
                return fit.material
        if law in self.refusals:
            raise InputError(f"{self.path} gives no {law} law. {self.refusals[law]}")
        return fit_law(self.test, law).material

    def summary(self) -> dict[str, Any]:
        """The figures for JSON; what the record lacks is None."""
        test = self.test
        return {
            "E_MPa": self.measured_E,
            "ReH_MPa": test.ReH,
            "ReL_MPa": test.ReL,
            "Rp02_MPa": test.Rp02,
            "plateau_MPa": test.plateau and test.plateau.stress,
            "plateau_end_strain": test.plateau and test.plateau.end,
            "Rm_MPa": test.Rm,
            "Rm_is_lower_bound": not test.necked,
            "strain_at_Rm": test.strain_at_Rm,
            "uniform_strain": test.uniform_strain,
            "last_strain": None if "strain" in self.withheld else float(test.strain.max()),
            "laws": laws_summary(self.fits),
            "notes": self.notes,
            "lacks": self.lacks,
            "withheld": self.withheld,
            "warnings": self.warnings,
        }


def fit_coupon(
    path: str | PathLike[str], options: CouponOptions | None = None, laws: Sequence[str] = _USUAL_LAWS
) -> CouponFit:
    """Read a tensile test, find its figures and fit the named laws."""
    options = options or CouponOptions()
    table = read_table(path, options.reading)
    record = coupon_record(table, options)
    try:
        test, measured, withheld = _figures(record, options)
    except InputError as error:
        columns = "; ".join(map(str, record.notes[len(table.notes) :]))
        raise InputError(f"{table.path}: {error} ({columns})") from None
    reasons = [_reason(entry, record, test) for entry in withheld if entry.figure != "E"]
    if record.cyclic:
        test = replace(test, Rm=None, necked=False, strain_at_Rm=None)
    fits, refusals = [], {}
    for name in laws if not reasons else ():
        try:
            fits.append(fit_law(test, name))
        except InputError as error:
            refusals[name] = f"No {name} law: {error}."
    usable = all(entry.figure != "strain" for entry in withheld)
    if not usable:  # its zero and its elastic part mean nothing, so the plot gets it as it was read
        read = np.column_stack([record.strain, record.stress])[np.isfinite(record.strain)]
        test = replace(test, strain=read[:, 0], stress=read[:, 1], curve=read[:0])
    notes = (*record.notes, *(_cleaning(test, record) if usable else ()))
    doubts = _warnings(test, record, measured, withheld, options) if usable else []
    return CouponFit(
        table.path,
        test,
        measured,
        tuple(fits),
        remarks=(*map(jotted, notes), *(warning("coupon", words) for words in doubts)),
        lacks=tuple(reasons) or (*map(str, _lacks(test)), *refusals.values()),
        withheld=tuple(entry.figure for entry in withheld),
        failure=f"{table.path} gives no law. {' '.join(reasons)}" if reasons else None,
        refusals=refusals,
    )


def _figures(
    record: CouponRecord, options: CouponOptions
) -> tuple[TensileTest, float | None, tuple[Withheld, ...]]:
    """The checked test, its modulus if it has one, and what is withheld."""
    try:
        own = evaluate(record.strain, record.stress, options.E)
    except InputError as error:
        raise InputError(
            f"the strain is unusable: {error}. The largest stress is {record.stress.max():.4g} MPa; "
            "if this is a tensile test, name another column with --strain or --extension"
        ) from None
    _check_units(own, record, options)
    test, withheld = checked(own, record.stress)
    if record.cyclic and own.Rp02 is None:
        raise InputError(
            f"this is a cyclic test, and its first loading (lines {record.lines[0]} to {record.lines[1]}) "
            "turns back before 0.2 % plastic strain; give a tensile test, or fit the chaboche law"
        )
    lowest = STEEL_MODULI[0] if record.source.may_be_travel else METAL_MODULI[0]
    if own.line.slope > lowest and not {"E", "strain"} & {entry.figure for entry in withheld}:
        return test, own.line.slope, withheld
    if options.E is None and not _is_another_metal(own, record):
        test, withheld = checked(evaluate(record.strain, record.stress, ASSUMED_MODULUS), record.stress)
    return test, None, withheld


def _is_another_metal(test: TensileTest, record: CouponRecord) -> bool:
    """Whether an extensometer's slope, however rough, rules out the modulus of steel."""
    slope, doubt = test.line.slope, 1 + test.line.crookedness
    if record.source.may_be_travel or slope <= METAL_MODULI[0] or test.Rp02 is None:
        return False
    return not STEEL_SLOPES[0] / doubt < slope < STEEL_SLOPES[1] * doubt


def _check_units(test: TensileTest, record: CouponRecord, options: CouponOptions) -> None:
    """Figures that no metal has come from a wrong unit or area."""
    slope, strength, column = test.line.slope, test.Rm or 0.0, record.source.column
    if not STRENGTHS[0] < strength < STRENGTHS[1]:
        raise InputError(
            f"no steel has a strength of {strength:.4g} MPa; check --area and the units (--unit)"
        )
    if record.unitless and not METAL_MODULI[0] < slope < METAL_MODULI[1]:
        raise InputError(
            f"{column} states no unit, and as a plain ratio it gives E = {slope:.4g} MPa; "
            f"give its unit with --unit {column.number}=UNIT (%, um/m or ratio)"
        )
    if slope > METAL_MODULI[1] or (slope < _SOFTEST_MACHINE and options.E is None):
        raise InputError(
            f"no steel has a modulus of {slope:.4g} MPa; check the unit of the strain (--unit), "
            "--gauge-length and --area"
        )


def _reason(entry: Withheld, record: CouponRecord, test: TensileTest) -> str:
    if entry.figure != "strain":
        return (
            f"{entry.figure} is withheld: {entry.reason}. Look at the plot, and choose the lines with --rows."
        )
    name = "travel" if record.source.is_travel else "strain"
    strength = f" Rm is at least {test.Rm:.1f} MPa." if test.Rm and not record.cyclic else ""
    return (
        f"The {name} is unusable ({record.source.column}): {entry.reason}, so no figure that rests on it is "
        f"given.{strength} If another column holds the strain, name it with --strain or --extension."
    )


def _cleaning(test: TensileTest, record: CouponRecord) -> list[Words]:
    line = test.line
    notes: list[Words] = [
        Phrase(
            "Elastic line: {count:,} readings from {low} to {high}; it puts the zero of strain at "
            "{zero:z.4f} % of the record, which corrects offset and toe",
            count=line.count,
            low=Quantity(line.low, "MPa", ".0f").bare,
            high=Quantity(line.high, "MPa", ".0f"),
            zero=100 * line.zero,
        )
    ]
    if record.unitless:
        notes.append(
            f"No unit is stated for {record.source.column}; only a plain ratio gives a metal's modulus"
        )
    parts = {
        f"{test.wild_rows:,} wild reading(s)": test.wild_rows,
        "the yield spike": test.ReH is not None,
        f"{test.unloading_rows:,} row(s) of pauses, unloading and reloading": test.unloading_rows,
        "the necking tail": test.uniform_strain is not None,
    }
    if dropped := [part for part, there in parts.items() if there]:
        notes.append(f"Left out of the fits: {', '.join(dropped)}")
    return notes


def _lacks(test: TensileTest) -> list[Words]:
    end = Phrase(
        "{strain:.3g} % and {stress}",
        strain=100 * test.curve[-1, 0],
        stress=Quantity(test.curve[-1, 1], "MPa", ".0f"),
    )
    if test.Rp02 is None:
        return [Phrase("No yield strength: the strain ends at {end}, before 0.2 % plastic strain.", end=end)]
    lacks: list[Words] = []
    if test.ReH is None:
        lacks.append(_no_upper_yield(5 * scatter(test.stress) / test.Rp02))
    if test.plateau is None:
        lacks.append("No Lüders plateau.")
    elif test.plateau.end is None:
        lacks.append("No end of the plateau: the steel does not harden within the record.")
    return lacks + end_of_record(test)


def _no_upper_yield(hidden: float) -> str:
    """`hidden` is the share of the stress that a drop may have and still be lost in the noise."""
    if hidden > YIELD_DROP / 2:
        return (
            "No upper yield point is seen, but the scatter of the readings could hide a drop of "
            f"{100 * (YIELD_DROP + hidden):.1f} %."
        )
    return (
        f"No upper yield point: as the steel yields, its stress does not drop by {100 * YIELD_DROP:g} % "
        "and then hold or rise again."
    )


def end_of_record(test: TensileTest) -> list[Words]:
    """What it means for Rm and the laws that a record stops short."""
    end = Phrase(
        "{strain:.3g} % and {stress}",
        strain=100 * test.curve[-1, 0],
        stress=Quantity(test.curve[-1, 1], "MPa", ".0f"),
    )
    if test.Rm is None:
        return [
            Phrase(
                "No tensile strength: the test is cyclic. The laws end at {end}, and hold that stress.",
                end=end,
            )
        ]
    sentences: list[Words] = []
    if test.strain_at_Rm is None:
        sentences.append(
            Phrase(
                "No uniform strain: the strain was measured only up to {end}, while the stress went on "
                "to {Rm}. The laws end where the strain does, and hold their stress beyond it.",
                end=end,
                Rm=Quantity(test.Rm, "MPa", ".0f"),
            )
        )
    if not test.necked:
        sentences.append(
            Phrase(
                "No necking: the test stops, breaks or unloads at its largest stress, {Rm}, so the "
                "tensile strength and the uniform strain may be higher.",
                Rm=Quantity(test.Rm, "MPa", ".0f"),
            )
        )
    return sentences


def _warnings(
    test: TensileTest,
    record: CouponRecord,
    measured: float | None,
    withheld: Sequence[Withheld],
    options: CouponOptions,
) -> list[Words]:
    warnings: list[Words] = []
    slope = f"{test.line.slope / 1e3:.3g} GPa"
    if record.cyclic:
        warnings.append(
            f"This is a cyclic test. Only its first loading, lines {record.lines[0]} to {record.lines[1]}, "
            "is evaluated: later cycles show the hardened steel, not the steel as delivered. The chaboche "
            "law is fitted to all of them."
        )
    is_soft = test.line.slope <= (STEEL_MODULI[0] if record.source.may_be_travel else METAL_MODULI[0])
    if record.source.is_travel or (record.source.may_be_travel and is_soft):
        warnings.append(
            "The strain comes from the crosshead, not an extensometer, so all strains and Rp0.2 are rough."
        )
    if not is_soft and options.E is None:
        instead = "E = {E} is assumed (--modulus)."
        if test.E != ASSUMED_MODULUS:
            instead = "The laws still take that slope, as it is far from steel's; --modulus replaces it."
        warnings += [
            Phrase("E is withheld: {reason}. " + instead, reason=entry.reason, E=Quantity(test.E, "MPa"))
            for entry in withheld
            if entry.figure == "E"
        ]
    if is_soft and options.E is None:
        warnings.append(
            Phrase(
                "The elastic slope is {slope}, which is not the steel's modulus: the strain includes the "
                "machine, or its unit or gauge length is wrong. E = {assumed_modulus} is assumed, and the "
                "plastic strain is kept; for another metal than steel, give --modulus.",
                slope=slope,
                assumed_modulus=Quantity(ASSUMED_MODULUS, "MPa"),
            )
        )
    if measured and options.E is None:
        warnings += modulus_warnings(measured)
        if test.line.count < 4 or test.line.uncertainty > 0.015:
            warnings.append(f"E rests on {test.line.count} readings and is uncertain; --modulus replaces it.")
    first = record.first_stress
    if len(record.stress) > 50 and not -0.01 < first / test.stress.max() < 0.1:
        warnings.append(
            Phrase(
                "The record starts at {first}, which is taken as a real stress; if the load cell was not "
                "zeroed, give --tare.",
                first=Quantity(first, "MPa", ".3g"),
            )
        )
    return warnings


def modulus_warnings(E: float) -> list[str]:
    """A warning if no steel has this modulus."""
    if STEEL_MODULI[0] <= E <= STEEL_MODULI[1]:
        return []
    return [
        f"E = {E / 1e3:.3g} GPa is unusual for steel (190 to 215); check the input, or set it with --modulus."
    ]


def material_keys(material: Material) -> dict[str, Any]:
    """The [material] table of a fitted material."""
    law = material.law
    if isinstance(law, Multilinear):
        constants: dict[str, Any] = {"points": [list(point) for point in law.points]}
    else:
        constants = law.constants()
    nominal = {"fy": material.nominal_fy} if material.nominal_fy else {}
    return {"law": law.name, "E": material.E, **constants, **nominal}


def laws_summary(fits: Sequence[LawFit]) -> dict[str, Any]:
    """Each law's [material] table and its errors, for JSON."""
    return {
        fit.material.law.name: material_keys(fit.material)
        | {"rms_error_MPa": fit.rms_error, "max_error_MPa": fit.max_error}
        for fit in fits
    }


def material_table(material: Material) -> str:
    """The [material] table as text to paste into a case file."""
    lines = ["[material]"]
    for key, value in material_keys(material).items():
        if isinstance(value, list | tuple):
            lines += [f"{key} = [", *(f"    [{first:g}, {second:g}]," for first, second in value), "]"]
        else:
            lines.append(f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value:g}")
    return "\n".join(lines)
