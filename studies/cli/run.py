"""`plastibeam run`."""

from pathlib import Path
from typing import Annotated

import typer

from postprocess.writing.folders import free_folder
from studies.cli.common import (
    EXIT_STOPPED,
    CaseArgument,
    NoPicturesOption,
    OverwriteOption,
    SetOption,
    fail,
    progress_bar,
    read_case,
    say,
    warn,
)
from studies.cli.report import say_pages


def run(
    context: typer.Context,
    case: CaseArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The result folder. By default a new one in results/, named after CASE."
        ),
    ] = None,
    settings: SetOption = None,
    overwrite: OverwriteOption = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the numbers only.")] = False,
    no_pictures: NoPicturesOption = False,
) -> None:
    """Solve a case; write its curves, gauges, fields and report."""
    from postprocess.present.pictures.renderer import in_advance
    from postprocess.store.folder import REPORT_FILE, claim_folder
    from studies.cli.findings import print_findings
    from studies.runs.models import MESHING
    from studies.runs.runner import add_report, run_case

    loaded = read_case(case, settings, notes=False)
    folder = (
        out.expanduser() if out else free_folder(Path("results", Path(loaded.source.name).stem), overwrite)
    )
    context.with_resource(claim_folder(folder, overwrite))
    if "solid" in loaded.models and loaded.tables.output.fields != "none" and not (no_report or no_pictures):
        context.with_resource(in_advance())
    started = False
    try:
        with progress_bar() as show:

            def progress(label: str, done: int, total: int) -> None:
                nonlocal started
                started = started or label != MESHING
                show(label, done, total)

            result = run_case(loaded, folder, progress)
    except (KeyboardInterrupt, OSError, MemoryError) as error:
        if started:
            warn(f"The steps so far are in {folder}; `plastibeam report {folder}` reports on them.", "Note")
        if not isinstance(error, KeyboardInterrupt):
            raise
        fail("interrupted before the end of the load path")
        raise typer.Exit(EXIT_STOPPED) from None

    print_findings(result.assessment, shown=loaded.remarked("warning"), report=not no_report)
    say(f"Results: {folder}")
    if not no_report:
        with progress_bar() as show:
            show("Writing the report", 0, 1)
            add_report(result, pictures=not no_pictures)
        say_pages(folder / REPORT_FILE)
    if not result.complete:
        raise typer.Exit(EXIT_STOPPED)
