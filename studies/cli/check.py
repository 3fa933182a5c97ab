"""`plastibeam check`."""

from pathlib import Path
from typing import Annotated

import typer

from meshes.errors import InputError
from studies.cli.common import CaseArgument, SetOption, say, show


def check(
    case: CaseArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The page. By default NAME.check.html, named after CASE."),
    ] = None,
    settings: SetOption = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no page.")] = False,
) -> None:
    """Show a case's sketch, mesh, hand values, warnings, time and memory, without solving it."""
    from postprocess.present.run.preview import is_preview, terminal_blocks, write_preview
    from studies.case.loading import load_case
    from studies.case.reading.overrides import parse_settings
    from studies.runs.preview import preview

    loaded = load_case(case, parse_settings(settings or ()))
    page = out.expanduser() if out else Path(f"{Path(loaded.source.name).stem}.check.html")
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {page}: name an HTML file, such as check.html")
    if not no_report and page.exists() and not is_preview(page):
        raise InputError(f"{page} exists and is not the page of a check; name another with --out")
    found = preview(loaded)
    show(terminal_blocks(found), found.run.units)
    if not no_report:
        say(f"Sketch{'' if found.mesh is None else ' and mesh'}: {write_preview(page, found)}")
