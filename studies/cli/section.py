"""`plastibeam section`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from meshes.errors import InputError
from studies.cli.common import (
    CaseArgument,
    JsonOption,
    OverwriteOption,
    SetOption,
    print_json,
    read_quantity,
    say,
    show,
)


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def section(
    case: CaseArgument,
    axis: Annotated[
        str | None,
        _option("--axis", "y|z|DEGREES", "The axis of the moment: y (default), z, or an angle from y."),
    ] = None,
    edge_strain: Annotated[
        str,
        _option("--edge-strain", "STRAIN", "The strain at which M_edge is found: 0.2 (default), or '5 %'."),
    ] = "0.2",
    axial_force: Annotated[
        str | None, _option("--axial-force", "FORCE", "An axial force, tension positive, e.g. -200kN.")
    ] = None,
    my: Annotated[str | None, _option("--my", "MOMENT", "Apply a moment about y, e.g. 20kNm.")] = None,
    mz: Annotated[str | None, _option("--mz", "MOMENT", "Apply a moment about z.")] = None,
    free: Annotated[
        bool, typer.Option("--free", help="Let an unsymmetric section bend sideways too.")
    ] = False,
    unload: Annotated[bool, typer.Option("--unload", help="Unload, and give what remains.")] = False,
    secant: Annotated[
        int | None, _option("--secant", "COUNT", "Show so many of Fekete's iterations.")
    ] = None,
    stations: Annotated[
        str | None, _option("--stations", "DEPTHS", "Iterate on these depths by the trapezoid rule: 0,25,50.")
    ] = None,
    solid: Annotated[
        bool, typer.Option("--solid", help="Check M_edge with a slice of solid elements.")
    ] = False,
    sheet: Annotated[Path | None, _option("--sheet", "FILE", "Write the calculation sheet as HTML.")] = None,
    curves: Annotated[Path | None, _option("--curves", "DIR", "Write the curves as CSV files.")] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    settings: SetOption = None,
) -> None:
    """What a section carries with its steel: properties, moments and design checks."""
    from postprocess.present.section.output import CURVE_FILES, curve_tables
    from postprocess.writing.files import write_text
    from studies.case.reading.overrides import parse_settings
    from studies.case.tables.units import FORCE, LENGTH, MOMENT, NUMBER, STRAIN
    from studies.cli.section_tables import analysis_blocks
    from studies.sections.analysis import analyse_section

    if sheet and sheet.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--sheet {sheet}: name an HTML file, such as sheet.html")
    for path in [*([sheet] if sheet else []), *([curves / name for name in CURVE_FILES] if curves else [])]:
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; choose another name, or add --overwrite")
    chosen: Any = axis and axis.strip().lower()
    if chosen and not chosen.isalpha():
        chosen = read_quantity("--axis", NUMBER, chosen.removesuffix("°"))
    analysis = analyse_section(
        case,
        parse_settings(settings or ()),
        axis=chosen,
        free=free,
        edge_strain=read_quantity("--edge-strain", STRAIN, edge_strain),
        N=None if axial_force is None else read_quantity("--axial-force", FORCE, axial_force),
        My=None if my is None else read_quantity("--my", MOMENT, my),
        Mz=None if mz is None else read_quantity("--mz", MOMENT, mz),
        unload=unload,
        secant=secant,
        stations=None
        if stations is None
        else [read_quantity("--stations", LENGTH, s) for s in stations.split(",")],
        solid=solid,
    )
    if as_json:
        print_json(analysis.summary())
    else:
        show(analysis_blocks(analysis), analysis.units)
    show(analysis.remarks, analysis.units)
    if sheet:
        analysis.write_sheet(sheet)
    if curves:
        curves.mkdir(parents=True, exist_ok=True)
        for name, text in curve_tables(analysis).items():
            write_text(curves / name, text)
    if (sheet or curves) and not as_json:
        say("\nWrote " + " and ".join(str(path) for path in (sheet, curves) if path))
