"""A case before it is solved, in the terminal and as a page."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fem.messages.finding import Finding, note, warning
from meshes.meshing.hexahedra import HexMesh
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.screening import limits, screened
from postprocess.present.blocks import Block, Entries, Heading, Paragraph, under
from postprocess.present.pages import write_page
from postprocess.present.run import description, elevation, tables
from postprocess.present.run.mesh_plot import mesh_plot
from postprocess.writing.folders import make_folder

_OPENING = "A check of the case: nothing has been solved."


@dataclass(frozen=True, eq=False)
class Preview:
    """`run` has no steps. `mesh` is that of the perfect beam, if one was made.

    `seconds` is the range in which a run is expected to end, unless it cannot start. `memory` is the most
    that it should need and `available` what there is, in bytes.
    """

    run: Figures
    mesh: HexMesh | None
    seconds: tuple[float, float] | None
    memory: int
    available: int


def terminal_blocks(preview: Preview) -> Iterator[Block]:
    run = preview.run
    yield Paragraph(run.title)
    yield Paragraph(description.outline(run.inputs))
    yield from _spelled_out([description.path_entry(run.inputs), *description.hand_entries(run)])
    yield from (Paragraph(finding.headline) for finding in screened(run))
    yield from _spelled_out(_cost(preview))
    yield from _remarks(run)


def _spelled_out(entries: Iterable[description.Entry]) -> Iterator[Paragraph]:
    return (Paragraph(f"{name}: " + text + ".") for name, text in entries)


def write_preview(path: Path, preview: Preview) -> Path:
    run = preview.run
    make_folder(path.parent)
    return write_page(path, run.title, description.outline(run.inputs), _page_blocks(preview), run.units)


def is_preview(path: Path) -> bool:
    """Whether a check wrote this file, so that the next one may replace it."""
    if not path.is_file():
        return False
    with path.open(encoding="utf-8", errors="replace") as file:
        return f'<p class="muted">{_OPENING}</p>' in file.read(50_000)


def _page_blocks(preview: Preview) -> Iterator[Block]:
    run = preview.run
    yield Paragraph(_OPENING, muted=True)
    yield elevation.sketch(run.inputs)
    yield from under("Warnings and notes", _remarks(run))
    yield Heading("Mesh and cost" if preview.mesh else "Cost")
    if preview.mesh:
        flawed = " Bows and waves are not drawn." if run.inputs.options.imperfection.geometric else ""
        yield mesh_plot(preview.mesh, f"The part that is modelled, and a view of its end.{flawed}", run.units)
    yield Entries(list(_cost(preview)))
    yield from under("Inputs and hand values", [Entries(list(description.input_entries(run)))])
    yield from tables.hinge_table(run)
    yield from screened(run)


def _remarks(run: Figures) -> list[Finding]:
    """A buckling load below Fpl is no warning where the case is made to follow buckling."""
    options, record = run.inputs.options, run.record
    follows = "solid" in run.models and options.large_deformation and options.imperfection.geometric
    found = [
        note(limit.text) if follows else warning(limit.code, limit.text)
        for limit in limits(run)
        if limit.code != "shear"  # the hand calculation warns of it
    ]
    if run.hand.F_pl and not run.hand.F_el:
        found.append(warning("constant-loads", "The constant loads alone yield the beam, so Fel is 0."))
    found += record.remarks
    return sorted(dict.fromkeys(found), key=lambda remark: remark.tone == "note")


def _cost(preview: Preview) -> Iterator[description.Entry]:
    run = preview.run
    if run.record.mesh:
        size = description.mesh_size(run)
        if any(run.inputs.options.imperfection.modes) and run.inputs.options.symmetry:
            size += "; half of that if the buckling modes prove symmetric"
        yield "Mesh", size
    if preview.seconds:
        yield "Expected time", f"{_durations(*preview.seconds)} on this machine, without the report"
    most = math.ceil(preview.memory / 1e8) / 10
    yield "Expected memory", f"up to about {most:,.1f} GB, of {preview.available / 1e9:,.1f} GB available"


def _durations(low: float, high: float) -> str:
    unit, size = ("h", 3600) if low >= 3600 else ("min", 60) if low >= 60 else ("s", 1)
    least, most = (float(f"{max(round(time / size), 1):.2g}") for time in (low, high + size / 2))
    return f"{least:,.0f} to {most:,.0f} {unit}"
