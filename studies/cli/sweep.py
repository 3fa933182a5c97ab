"""`plastibeam sweep` and `plastibeam converge`."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from meshes.errors import InputError
from postprocess.writing.text import one_line
from studies.cli.common import (
    EXIT_FAILED,
    EXIT_STOPPED,
    CaseArgument,
    SetOption,
    fail,
    progress_bar,
    say,
    show,
    warn,
)

if TYPE_CHECKING:
    from postprocess.sweep_result import SweepResult
    from studies.sweeps.study import Study

_MOST_ROWS, _MOST_REMARKS = 30, 10

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The study's folder, by default in results/. The same one resumes."),
]
Models = Annotated[
    str | None, typer.Option(metavar="NAMES", help="Any of solid,fibre,hand; the case's by default.")
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Worker processes; one a core by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Discard the folder's earlier study and solve everything anew.")
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the tables only.")]


def sweep(
    case: Annotated[
        str,
        typer.Argument(
            metavar="CASE",
            help="A case or a study file, a bundled case such as heb100, or a bundled study such as span.",
        ),
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="A list or start:stop:step, e.g. beam.span=600:3000:200, section.profile=HEB, "
            "material=S235,S355. Repeat it for every combination.",
        ),
    ] = None,
    out: Out = None,
    settings: SetOption = None,
    models: Models = None,
    solid_for: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="Run the solid only at these values of a varied key."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    no_report: NoReport = False,
) -> None:
    """Run a case over lists and ranges of any keys; write sweep.csv and a report."""
    from studies.case.reading.overrides import parse_settings
    from studies.sweeps.study import load_study

    overrides = parse_settings(settings or ())
    study = load_study(case, _by_key("--vary", vary), overrides, models, _by_key("--solid-for", solid_for))
    folder = out or Path("results", f"{Path(study.name).stem}-sweep")
    run_and_print(study, folder, workers, scheduler, overwrite, not no_report)


def converge(
    case: CaseArgument,
    refine: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="Three or more of mesh.refine; 0.5 to 2 times the case's."),
    ] = None,
    out: Out = None,
    settings: SetOption = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    no_report: NoReport = False,
) -> None:
    """Solve a case on finer and coarser meshes; estimate the error of force and gauges."""
    from studies.case.loading import load_case
    from studies.case.reading.overrides import parse_settings
    from studies.sweeps.runner import mesh_study

    study = mesh_study(load_case(case, parse_settings(settings or ())), refine, check=scheduler is None)
    folder = out or Path("results", f"{Path(study.name).stem}-convergence")
    run_and_print(study, folder, workers, scheduler, overwrite, not no_report)


def report_sweep(folder: Path) -> None:
    """Write the tables and the report of a study again, finished or not."""
    from postprocess.sweep_result import load_sweep
    from studies.sweeps.runner import write_report, write_results

    result = load_sweep(folder)
    if result.record.status == "complete" and any(each.status == "pending" for each in result.variants):
        raise InputError(
            f"{folder / 'variants'} no longer has every result of this study, so its tables and report are "
            "left as they are; run the study again to renew them"
        )
    write_results(result, folder)
    write_report(result, folder)
    _print(result, folder, report=True)


def _by_key(flag: str, options: Sequence[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for option in options or ():
        key, equals, text = (part.strip() for part in option.partition("="))
        if not (key and equals):
            raise InputError(f"{flag} {option}: write KEY=VALUES, as in {flag} beam.span=1000,1400")
        if key in values:
            raise InputError(f"{flag} {key} is given twice; give all its values in one list")
        values[key] = text
    return values


def run_and_print(
    study: "Study", folder: Path, workers: int | None, scheduler: str | None, overwrite: bool, report: bool
) -> None:
    from studies.runs.models import WAITING
    from studies.sweeps.runner import run_study

    # Dask would log a traceback for a lost connection, which the study reports in its own words.
    logging.getLogger("distributed.client").disabled = scheduler is not None
    labels: set[str] = set()
    try:
        with progress_bar() as bar:

            def progress(label: str, done: int, total: int) -> None:
                if label == WAITING and label not in labels:
                    warn("The cluster has no workers; the study goes on as soon as one joins.", "Note")
                labels.add(label)
                bar(label, done, total)

            result = run_study(study, folder, workers, scheduler, overwrite, report, progress)
    except KeyboardInterrupt:
        kept = f"; {folder} has the variants so far, and the same command resumes" if labels else ""
        fail(f"interrupted{kept}{' without --overwrite' if labels and overwrite else ''}")
        raise typer.Exit(EXIT_STOPPED) from None
    _print(result, folder, report)
    if not result.complete:
        raise typer.Exit(EXIT_STOPPED if any(variant.outcome for variant in result.variants) else EXIT_FAILED)


def _print(result: "SweepResult", folder: Path, report: bool) -> None:
    from postprocess.store.folder import REPORT_FILE

    count = sum(variant.reused for variant in result.variants)
    say(one_line(result.title))
    shown = _print_scores if result.record.specimens else _print_variants
    table = shown(result, f"; {count:,} reused from an earlier run" if count else "")
    say(f"Table:  {folder / table}")
    if report:
        say(f"Report: {folder / REPORT_FILE}")


def _print_scores(result: "SweepResult", reused: str) -> str:
    """Returns the name of the file with the whole table."""
    from postprocess.assess.validation import Validation
    from postprocess.present.validation import scatter_tables, specimen_tables
    from postprocess.store.sweep_folder import SCORE_FILES

    validation = Validation(result)
    say(validation.standing + reused)
    tables = *specimen_tables(validation), *scatter_tables(validation, by_programme=False)
    show([*tables, *validation.findings, *validation.warnings], result.units)
    return SCORE_FILES[0]


def _print_variants(result: "SweepResult", reused: str) -> str:
    from postprocess.assess.sweep.findings import findings, remarks, standing
    from postprocess.assess.sweep.series import spread_out
    from postprocess.present.sweep.tables import convergence_table, variant_tables
    from postprocess.store.sweep_folder import CONVERGENCE_FILE, TABLE_FILE

    say(standing(result) + reused)
    study, shown = result.convergence, spread_out(result.variants, _MOST_ROWS)
    if len(shown) < len(result.variants):
        say(f"The tables show {len(shown)} of them.")
    found = findings(result)
    verdicts = [finding for finding in found if finding.code == "verdict"]
    tables = convergence_table(study) if study else variant_tables(result, shown)
    show([*verdicts, *tables, *found[len(verdicts) :], *remarks(result, _MOST_REMARKS)], result.units)
    return CONVERGENCE_FILE if study else TABLE_FILE
