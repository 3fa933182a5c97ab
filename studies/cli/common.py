"""What every command shares: the case argument, exit codes and printing.

Text is never read as Rich markup and loses its control characters, so users' names print as they are.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

from meshes.errors import InputError
from postprocess.writing.text import one_line, printable

if TYPE_CHECKING:
    from rich.console import Console

    from fem.messages.units import Units
    from postprocess.present.blocks import Block
    from studies.case.case import Case
    from studies.case.tables.units import Dimension

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_STOPPED = 3

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or the name of a bundled example such as heb100.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the case, e.g. beam.span=1000."),
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result.")]
NoPicturesOption = Annotated[
    bool, typer.Option("--no-pictures", help="Leave the 3D pictures out of the report.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]


def read_case(case: str, settings: Sequence[str] | None, notes: bool = True) -> "Case":
    """Load CASE with its --set options, and show its warnings."""
    from studies.case.loading import load_case
    from studies.case.reading.overrides import parse_settings

    loaded = load_case(case, parse_settings(settings or ()))
    show([*(loaded.remarked("note") if notes else ()), *loaded.remarked("warning")], loaded.units)
    return loaded


def read_quantity(flag: str, quantity: "Dimension", text: str) -> float:
    """The value of a flag: a number in N, mm and MPa, or one with its unit."""
    try:
        return quantity.read(text)
    except InputError as error:
        raise InputError(f"{flag} {text}: {error}") from None


def say(text: str = "") -> None:
    """Print to standard output."""
    typer.echo(printable(text))


def warn(text: str, label: str = "Warning") -> None:
    """Print a warning, or a "Note", to standard error."""
    typer.echo(typer.style(f"{label}: ", fg="yellow", bold=True) + printable(text), err=True)


def fail(text: str) -> None:
    """Print an error to standard error."""
    typer.echo(typer.style("Error: ", fg="red", bold=True) + printable(text), err=True)


def print_json(data: object) -> None:
    """Print strict JSON; a number that is not finite becomes null."""
    typer.echo(json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None), indent=2))


def show(blocks: Iterable["Block"], units: "Units") -> None:
    """Print text, findings and tables; warnings and notes go to standard error."""
    from fem.messages.finding import Finding
    from postprocess.present.blocks import Table, as_shown

    after_table = False
    for block in (as_shown(block, units) for block in blocks):
        if after_table or isinstance(block, Table):
            say()
        after_table = isinstance(block, Table)
        if isinstance(block, Table):
            header, *rows = ([*map(str, row)] for row in (block.header, *block.rows))
            print_table(header, rows, "".join("lr"[right] for right in block.right), block.spans)
        elif not isinstance(block, Finding):
            say(one_line(block.text))
        elif block.tone in ("warning", "note"):
            warn(str(block.headline), "Stopped" if block.code == "stopped" else block.tone.capitalize())
        else:
            colour = {"bad": "red", "good": "green"}.get(block.tone)
            headline, text = one_line(str(block.headline)), one_line(str(block.text))
            typer.echo(f"{typer.style(headline, fg=colour)} {text}".rstrip())


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str = "l",
    spans: Sequence[tuple[Any, int]] = (),
) -> None:
    """Print a table. `align` has an "l" or "r" for the first columns; the rest are aligned right.

    `spans` are titles over so many columns each.
    """
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    lines, sides = [[*map(one_line, line)] for line in (header, *rows)], align.ljust(len(header), "r")
    if spans:
        lines, sides = _spanned(lines, spans), "lr".ljust(len(spans), "r")
    for name, side in zip(lines[0], sides, strict=False):
        table.add_column(Text(name), justify="left" if side == "l" else "right", overflow="fold")
    for line in lines[1:]:
        table.add_row(*map(Text, line))
    _console().print(table)


def _spanned(lines: Sequence[Sequence[str]], spans: Sequence[tuple[Any, int]]) -> list[list[str]]:
    """Rich has no title over several columns, so those under one become one."""
    columns, merged = iter(zip(*lines, strict=True)), []
    for title, count in spans:
        parts = [*islice(columns, count)]
        if count > 1:
            parts = [tuple(cell.rjust(max(map(len, part))) for cell in part) for part in parts]
        head, *cells = map("  ".join, zip(*parts, strict=True))
        merged.append([f"{title}\n{head}", *cells])
    return [list(line) for line in zip(*merged, strict=True)]


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on standard error, if that is a terminal. Call what it yields with (label, done, total)."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield lambda label, done, total: None
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(
        *columns, TimeElapsedColumn(), console=console, transient=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda label, done, total: bar.update(
            task, description=one_line(label), completed=done, total=total
        )


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200  # a file or pipe has no edge to wrap at
    return console
