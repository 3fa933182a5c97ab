"""plastibeam fit"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from meshes.errors import InputError
from postprocess.writing.folders import free_folder
from studies.cli import lab_flags as flags
from studies.cli.common import JsonOption, OverwriteOption, print_json, read_quantity, say, warn
from studies.cli.fit_tables import print_coupon, print_cycles, print_laws

if TYPE_CHECKING:
    from fem.coupon.fitting import LawFit
    from studies.lab.coupon.record import CouponOptions

_FILES = ("fit.png", "material.toml", "fit.json")


def fit(
    file: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="The record of a tensile test, or those of cyclic tests."),
    ] = None,
    area: Annotated[str | None, typer.Option(metavar="A", help="The coupon's cross-section in mm².")] = None,
    gauge_length: Annotated[str | None, typer.Option(metavar="L", help="For an extension, in mm.")] = None,
    modulus: Annotated[
        str | None, typer.Option(metavar="E", help="E in MPa, in place of the record's.")
    ] = None,
    point: Annotated[
        list[str] | None,
        typer.Option(metavar="STRAIN:STRESS", help="Three of these take the place of FILE."),
    ] = None,
    law: Annotated[
        str | None,
        typer.Option(
            help="The law of the [material] table [default: multilinear; chaboche for several files]."
        ),
    ] = None,
    predict: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A cyclic test to hold the chaboche law against, without fitting it."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for plot and table [default: FILE's name with -fit]."),
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    stress: Annotated[str | None, flags.column_option("--stress", "the stress")] = None,
    force: flags.Force = None,
    strain: Annotated[str | None, flags.column_option("--strain", "the strain")] = None,
    extension: Annotated[str | None, flags.column_option("--extension", "the extension")] = None,
    units: flags.Units = None,
    tare: flags.Tare = False,
    gauge_factor: flags.GaugeFactor = None,
    bridge_factor: flags.BridgeFactor = 1.0,
    encoding: flags.Encoding = None,
    separator: flags.Separator = None,
    decimal: flags.Decimal = None,
    sheet: flags.Sheet = None,
    table: flags.TableNumber = None,
    header: flags.Header = None,
    rows: flags.Rows = None,
) -> None:
    """Find a steel's figures and laws from a tensile test, or the chaboche law from cyclic ones.

    With --json, files are written only if --out is given.
    """
    from fem.coupon.fitting import FITTED_LAWS
    from studies.lab.coupon.record import CouponOptions
    from studies.lab.coupon.tensile import fit_coupon
    from studies.lab.reading.options import ReadOptions

    files, others = file or [], predict or []
    if bool(files) == bool(point):
        raise InputError("give a FILE, or three times --point STRAIN:STRESS")
    several = len(files) > 1 or bool(others)
    law = (law or ("chaboche" if several else "multilinear")).lower()
    if law not in (*FITTED_LAWS, "chaboche"):
        raise InputError(f"--law {law}: choose from {', '.join(FITTED_LAWS)}, chaboche")
    if several and law != "chaboche":
        raise InputError(f"--law {law} is fitted to one FILE; only chaboche takes several, or --predict")
    if point and law == "chaboche":
        raise InputError("three points give no chaboche law; give the FILE of a cyclic test")
    A, L0, E = _quantity("area", area), _quantity("gauge-length", gauge_length), _quantity("modulus", modulus)
    if out is not None:
        for source in (*files, *others, None):
            flags.check_output(out, _FILES, overwrite, source)
    if not files:
        name, (fits, data, summary) = "three points", _from_points(point or [], E)
    else:
        reading = ReadOptions(
            encoding=encoding,
            separator=separator,
            decimal=decimal,
            sheet=sheet,
            table=table,
            header=header,
            rows=rows,
            units=tuple(units or ()),
        )
        options = CouponOptions(
            area=A,
            gauge_length=L0,
            E=E,
            stress=stress,
            force=force,
            strain=strain,
            extension=extension,
            tare=tare,
            gauge_factor=gauge_factor,
            bridge_factor=bridge_factor,
            reading=reading,
        )
        if law == "chaboche":
            _fit_cycles(files, others, options, out, overwrite, as_json)
            return
        coupon = fit_coupon(files[0], options, FITTED_LAWS)
        name, fits, data, summary = files[0].name, coupon.fits, coupon.test, coupon.summary()
    text = _material_text(fits, law)
    if not as_json:
        if files:
            print_coupon(coupon)
        print_laws(fits, text)
        out = out or free_folder(Path(f"{files[0].stem if files else 'points'}-fit"), overwrite)

    def draw(path: Path) -> None:
        from postprocess.present.coupon.coupon_plot import write_coupon_plot

        write_coupon_plot(path, name, fits, data, assumed_E=summary["E_MPa"] is None)

    _hand_over(out, summary, text, draw, as_json)
    if files and coupon.failure:
        raise InputError(coupon.failure)


def _fit_cycles(
    files: list[Path],
    others: list[Path],
    options: "CouponOptions",
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    from studies.lab.coupon.cyclic import fit_cycles
    from studies.lab.coupon.tensile import material_table

    cycles = fit_cycles(files, options, others)
    text = material_table(cycles.material)
    if not as_json:
        print_cycles(cycles)
        say(f"\n{text}")
        out = out or free_folder(Path(f"{files[0].stem}-fit"), overwrite)

    def draw(path: Path) -> None:
        from postprocess.present.coupon.cycles_plot import write_cycles_plot

        write_cycles_plot(path, cycles.material, [(r.path.name, r.test, r.fitted) for r in cycles.records])

    _hand_over(out, cycles.summary(), text, draw, as_json)


def _quantity(flag: str, text: str | None) -> float | None:
    """A number in mm², mm or MPa, or one with its unit."""
    if text is None:
        return None
    from studies.case.tables.units import AREA, LENGTH, STRESS, WithUnit

    value = read_quantity(f"--{flag}", {"area": AREA, "gauge-length": LENGTH, "modulus": STRESS}[flag], text)
    if flag == "modulus" and not isinstance(value, WithUnit) and not 1e4 < value < 1e6:
        raise InputError(f'--modulus {text}: give E in MPa, such as 210000, or with its unit, "210 GPa"')
    return float(value)


def _from_points(texts: list[str], E: float | None) -> tuple[Sequence["LawFit"], Any, dict[str, Any]]:
    import numpy as np

    from fem.coupon.fitting import through_points
    from studies.case.tables.units import STRAIN, STRESS
    from studies.lab.coupon.tensile import laws_summary, modulus_warnings

    points = []
    for text in texts:
        strain, mark, stress = text.partition(":" if ":" in text else ",")
        if not mark or (mark == "," and "," in stress):
            raise InputError(f"--point {text}: give a strain and a stress in MPa, as in 0.2:360")
        points.append((STRAIN.read(strain), STRESS.read(stress)))
    fits = through_points(points, E)
    used = fits[0].material.E
    summary = {"E_MPa": used, "laws": laws_summary(fits), "warnings": [] if E else modulus_warnings(used)}
    return fits, np.array(points), summary


def _material_text(fits: Sequence["LawFit"], law: str) -> str:
    from studies.lab.coupon.tensile import material_table

    for chosen in fits:
        if chosen.material.law.name == law:
            return material_table(chosen.material)
    if fits:
        warn(f"the data give no {law} law, so there is no [material] table; choose another with --law")
    return ""


def _hand_over(
    folder: Path | None, summary: dict[str, Any], material: str, draw: Callable[[Path], None], as_json: bool
) -> None:
    import json

    from postprocess.writing.files import write_text

    if as_json:
        print_json(summary)
    for warning in summary["warnings"]:
        warn(warning)
    if folder is None:
        return
    folder.mkdir(parents=True, exist_ok=True)
    plot, table, figures = (folder / file for file in _FILES)
    draw(plot)
    write_text(table, (material or "# The data give no such law.") + "\n")
    write_text(figures, json.dumps(summary, indent=2))
    warn(f"the plot, the table and the figures are in {folder}", "Note")
