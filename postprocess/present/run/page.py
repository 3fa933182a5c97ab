"""report.html of a run: a sketch, the verdict, the curve and a few findings, and then the detail."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from fem.messages.finding import Finding
from meshes.errors import InputError
from postprocess.assess.capacity import DEFINITIONS
from postprocess.assess.run.assessment import Assessment
from postprocess.present.blocks import Block, Entries, Heading, Link, Paragraph, beyond_lead, under
from postprocess.present.comparison import comparison_blocks
from postprocess.present.explore.page import write_explorer
from postprocess.present.pages import write_page
from postprocess.present.pictures import pictures
from postprocess.present.pictures.renderer import Rendered, rendering
from postprocess.present.run import description, elevation, gauge_tables, plots, tables
from postprocess.store.folder import REPORT_FILE

_LOG = logging.getLogger("plastibeam")
_OPENING_FINDINGS = 4


def write_report(assessment: Assessment, with_pictures: bool = True) -> Path:
    """For a run that is finished or not. Another process renders the 3D pictures while this one plots."""
    run = assessment.run
    if run.folder is None:
        raise InputError("a result in memory has no folder for its report; give `out` to run()")
    wanted = pictures.subjects(run, assessment.states) if with_pictures else []
    with rendering(pictures.order(run, wanted)) as wait:
        explorer = write_explorer(assessment, description.outline(run.inputs))
        links = (
            [Link(explorer.name, "Explore the beam: turn it, cut it open and read values")]
            if explorer
            else []
        )
        blocks = chain(
            opening(assessment, links), _detail(assessment), _closing(assessment, wanted, wait, with_pictures)
        )
        return write_page(
            run.folder / REPORT_FILE, run.title, description.outline(run.inputs), blocks, run.units
        )


def opening(assessment: Assessment, under_curve: Iterable[Block]) -> Iterator[Block]:
    """The sketch, the verdict, the curve, the first findings and the warnings."""
    run, remarks = assessment.run, beyond_lead(assessment)
    yield elevation.sketch(run.inputs)
    yield from assessment.lead
    if not run.complete:
        headline = "Stopped before the end of the load path." if run.status == "stopped" else "Incomplete."
        text = remarks.pop(0).headline + " All that follows holds for the steps that converged."
        yield Finding(run.status, headline, text, "bad")
    if run.capacities:
        yield plots.force_plot(assessment)
    yield from under_curve
    yield from (replace(finding, text="") for finding in assessment.findings[:_OPENING_FINDINGS])
    if remarks:
        yield Heading("Warnings and notes")
        yield from remarks


def _detail(assessment: Assessment) -> Iterator[Block]:
    run, states = assessment.run, assessment.states
    yield Heading("Findings")
    yield from assessment.findings
    if run.capacities:
        yield tables.loads_table(run)
    yield from tables.overstrength_table(run, assessment.overstrength)
    if run.failure and run.failure.rotation_capacity is not None and run.inputs.options.large_deformation:
        yield Paragraph(f"Rotation capacity: {DEFINITIONS['rotation_capacity']}", muted=True)
    along: list[Block] = [*tables.hinge_table(run)]
    if states:
        state = states.peak or states.loaded
        along[:0] = [*elevation.force_diagrams(run, state), *tables.reaction_table(run, state)]
    yield from under("Forces along the beam", along)
    if states is None:
        return
    gauges: list[Block] = [
        *(plot for _, plot in plots.gauge_plots(assessment)),
        *gauge_tables.gauge_table(assessment),
        *gauge_tables.position_table(run),
    ]
    yield from under("Gauges", gauges)
    if assessment.compared:
        yield from under("Measurement", comparison_blocks(assessment.compared, run.units))
    cuts: list[Block] = [*plots.depth_plots(run, states.all), *tables.statics_table(run, states.all)]
    yield from under("Strain and stress over the depth", cuts)


def _closing(
    assessment: Assessment, wanted: list[pictures.Subject], wait: Callable[[], Rendered], with_pictures: bool
) -> Iterator[Block]:
    run, rendered = assessment.run, wait()
    shown = list(zip(wanted, rendered.pictures, strict=False))
    yield Heading("The deformed beam")
    if all(subject.scene.field == "mode" for subject in wanted):
        yield Paragraph(
            f"There are no 3D pictures of the fields. {pictures.why_none(run, with_pictures)}", muted=True
        )
    if rendered.problem:
        _LOG.warning("The report lacks 3D pictures. %s", rendered.problem)
        text = f"{rendered.problem} The numbers and plots are not affected."
        yield Finding("pictures", f"{'Some' if shown else 'The'} 3D pictures are missing.", text, "warning")
    if fields := [pictures.figure(*pair) for pair in shown if pair[0].scene.field != "mode"]:
        yield from fields
        text = (
            "Dark grey bodies indicate the load and the supports. The peaks at those places depend on the "
            "mesh."
        )
        yield Paragraph(text, muted=True)
    modes = [pictures.figure(*pair) for pair in shown if pair[0].scene.field == "mode"]
    yield from under("Buckling modes", [*tables.buckling_table(run), *modes])
    yield from under("Inputs", [plots.section_and_law(run), Entries(list(description.input_entries(run)))])
    yield from under("Assumptions", [Entries(list(description.assumptions(run.inputs)))])
    yield from under("Convergence", [Entries(list(description.solver_entries(run))), *plots.solver_plot(run)])
