"""report.html of a study."""

from collections.abc import Iterator
from pathlib import Path

from fem.messages.finding import Finding
from fem.messages.numbers import counted
from fem.messages.phrase import Words
from postprocess.assess.capacity import DEFINITIONS
from postprocess.assess.run.verdict import UNSAFE
from postprocess.assess.sweep.convergence import convergence
from postprocess.assess.sweep.findings import findings, remarks, standing
from postprocess.assess.sweep.series import spread_out, stretches
from postprocess.assess.sweep.variants import Sweep
from postprocess.present.blocks import Block, Entries, under
from postprocess.present.pages import write_page
from postprocess.present.parts import versions
from postprocess.present.sweep import plots, tables
from postprocess.store.folder import REPORT_FILE

_MOST_ROWS, _MOST_REMARKS = 150, 30
_CARRIED = (
    "The solid's plastic load; or its peak, its limit under force control, or a buckling load, if that comes "
    "first. The hand calculation is safe if this is above Fpl by more than the mesh's error, marginal down "
    f"to {100 * (1 - UNSAFE):.0f} % below Fpl, and unsafe below that. It is open where the mesh's error "
    "could turn the verdict, or is not known. No partial factor is applied."
)


def write_sweep_report(sweep: Sweep, folder: Path) -> Path:
    """One self-contained page, whatever became of the variants."""
    return write_page(folder / REPORT_FILE, sweep.title, standing(sweep), _blocks(sweep), sweep.units)


def _blocks(sweep: Sweep) -> Iterator[Block]:
    study, trends, record = convergence(sweep), plots.Trends(sweep), sweep.record
    if pending := sum(variant.status == "pending" for variant in sweep.variants):
        text = (
            f"{pending} of its variants have not been run, and are left out. The same command again resumes "
            "it."
        )
        yield Finding("incomplete", "This study is incomplete.", text, "bad")
    if not study:
        yield from trends.verdict()
    yield from under("Findings", findings(sweep))
    if study:
        yield from under(
            "Error of the mesh", [*tables.convergence_table(study), plots.mesh_curves(sweep, study)]
        )
    yield from under("Warnings and notes", remarks(sweep, _MOST_REMARKS))
    if not study:
        yield from under("Trends", trends.panels())
        yield from under("Curves", plots.curves(sweep))
    yield from under("Variants", tables.variant_tables(sweep, spread_out(sweep.variants, _MOST_ROWS)))
    entries: list[tuple[str, Words]] = [("case", record.case)]
    for axis in sweep.axes:
        order = sorted(range(len(axis.labels)), key=axis.shown_number)
        entries.append(
            (axis.key, f"varies over {counted(len(order), 'value')}: " + stretches(axis, order, order))
        )
    entries += [(key, f"`{value}`") for key, value in record.settings.items()]
    entries.append(("versions", versions(record.versions)))
    yield from under("The study", [Entries(entries)])
    definitions = [(name.replace("_", " "), text) for name, text in DEFINITIONS.items()]
    yield from under("Definitions", [Entries([("load carried", _CARRIED), *definitions])])
