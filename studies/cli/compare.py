"""plastibeam compare"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from meshes.errors import InputError
from postprocess.writing.folders import free_folder
from postprocess.writing.text import file_name
from studies.cli import lab_flags as flags
from studies.cli.common import JsonOption, OverwriteOption, print_json, read_quantity, show, warn

if TYPE_CHECKING:
    from postprocess.assess.comparison.moments import MomentComparison
    from postprocess.assess.comparison.result import Comparison
    from postprocess.present.blocks import Block


def compare(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a run.")],
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A test's log, or another program's results.")],
    model: Annotated[
        str | None, typer.Option(help="solid, fibre or hand [default: the first there is].")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the files [default: DIR/compare/LOG's name]."),
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    force: flags.Force = None,
    deflection: Annotated[str | None, flags.column_option("--deflection", "the deflection")] = None,
    travel: Annotated[str | None, flags.column_option("--travel", "the travel of the ram")] = None,
    moment: Annotated[str | None, flags.column_option("--moment", "the moment, in place of a force")] = None,
    rotation: Annotated[str | None, flags.column_option("--rotation", "the chord rotation")] = None,
    chord: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="The offset over this length is the log's rotation.")
    ] = None,
    no_p_delta: Annotated[
        bool, typer.Option("--no-p-delta", help="The log's moment leaves out N·Δ.")
    ] = False,
    channel: Annotated[
        list[str] | None,
        typer.Option(metavar="GAUGE=COLUMN", help="The column of one of the run's gauges. May be repeated."),
    ] = None,
    force_scale: Annotated[float, typer.Option(help="A factor on the force: 4 for a quarter model.")] = 1.0,
    tare: flags.Tare = False,
    keep_offsets: Annotated[bool, typer.Option("--keep-offsets", help="Do not zero the channels.")] = False,
    keep_signs: Annotated[bool, typer.Option("--keep-signs", help="Do not reverse any sign.")] = False,
    units: flags.Units = None,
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
    """Lay a test, or another program's results, over a run.

    With --json, files are written only if --out is given.
    """
    from postprocess.assess.comparison import overlay
    from postprocess.present import comparison as report
    from postprocess.result import load_result
    from postprocess.store.folder import COMPARE_FOLDER, COMPARISON_FILES
    from studies.case.tables.units import LENGTH
    from studies.lab.log import LogOptions, read_log, with_chord
    from studies.lab.reading.options import ReadOptions

    result = load_result(folder)
    if out is not None:
        flags.check_output(out, COMPARISON_FILES, overwrite, log)
    gauges = [gauge.name for gauge in result.inputs.gauges]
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
    options = LogOptions(
        force=moment or force,
        deflection=rotation or deflection,
        travel=travel,
        channels=dict(_gauge_and_column(text, gauges) for text in channel or ()),
        force_scale=force_scale,
        gauge_factor=gauge_factor,
        bridge_factor=bridge_factor,
        tare=tare,
        keep_offsets=keep_offsets,
        keep_signs=keep_signs,
        reading=reading,
    )
    length = None if chord is None else read_quantity("--chord", LENGTH, chord)
    measurement = with_chord(read_log(log, gauges, options), length, not no_p_delta)
    compared = overlay.compare(result, measurement, model and model.lower())
    compared = replace(
        compared, remarks=tuple(dict.fromkeys((*result.assessment.warnings, *compared.remarks)))
    )
    if as_json:
        print_json(compared.summary())
    else:
        show(_blocks(compared), result.units)
        out = out or free_folder(folder / COMPARE_FOLDER / file_name(log.stem), overwrite)
    for warning in compared.remarked("warning"):
        warn(result.units.text(warning.headline))
    if out is not None:
        warn(f"the plots are in {report.write_comparison(compared, out, result.units)}", "Note")


def _gauge_and_column(text: str, gauges: list[str]) -> tuple[str, str]:
    """Either name may hold an equals sign itself, as catman's "FTG1 CH=10" does."""
    for gauge in sorted(gauges, key=len, reverse=True):
        if text.startswith(f"{gauge}="):
            return gauge, text[len(gauge) + 1 :]
    gauge, equals, column = text.partition("=")
    if not equals:
        raise InputError(f"--channel {text}: give GAUGE=COLUMN; the run's gauges are {gauges}")
    return gauge.strip(), column.strip()


def _blocks(comparison: "Comparison | MomentComparison") -> list["Block"]:
    from postprocess.present.blocks import Paragraph
    from postprocess.present.comparison import error_table

    title = f"{comparison.measurement.label} against the {comparison.model} model of {comparison.title}"
    return [
        Paragraph(title),
        *(Paragraph(each.headline) for each in comparison.remarked("note")),
        *error_table(comparison),
        *map(Paragraph, comparison.sentences),
    ]
