"""`plastibeam validate`."""

from pathlib import Path
from typing import Annotated

import typer

from studies.cli.common import SetOption
from studies.cli.sweep import Models, NoReport, Out, Overwrite, Scheduler, Workers, run_and_print


def validate(
    cases: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CASE]...",
            help="Case files with a [measurement], folders of them, or bundled tests by the start of their "
            "name, such as kadono. By default all bundled tests.",
        ),
    ] = None,
    out: Out = None,
    settings: SetOption = None,
    models: Models = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    no_report: NoReport = False,
) -> None:
    """Predict laboratory tests by one recipe; give predicted over measured, with its mean and scatter."""
    from studies.case.reading.overrides import parse_settings
    from studies.sweeps.series import load_series

    overrides = parse_settings(settings or ()) | ({"analysis.models": models} if models else {})
    series = load_series(cases or (), overrides)
    run_and_print(series, out or Path("results", series.name), workers, scheduler, overwrite, not no_report)
