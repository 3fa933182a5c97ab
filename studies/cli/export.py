"""`plastibeam export`."""

from typing import Annotated

import typer

from fem.messages.phrase import sentence
from postprocess.writing.text import one_line
from studies.cli.common import CaseArgument, SetOption, read_case, say, warn


def export(
    case: CaseArgument,
    to: Annotated[str, typer.Option("--to", metavar="calculix|ansys", help="The program to write for.")],
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The deck [default: the case's name with .inp or .ans]."),
    ] = None,
    settings: SetOption = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the deck if it exists.")] = False,
) -> None:
    """Write the solid model as an input deck for CalculiX or ANSYS.

    `plastibeam compare` reads what the deck writes, and lays it over a run.
    """
    from studies.exports.decks import export_case

    done = export_case(read_case(case, settings), to, out, overwrite)
    for difference in done.differences:
        warn(sentence(difference), "Differs")
    for warning in done.warnings:
        warn(sentence(warning))
    for file, usage in zip(done.files, done.usage, strict=True):
        say(one_line(f"Wrote {file}. {usage}"))
