"""A case and a result as a notebook shows them, and the plots of a report as Matplotlib figures."""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from fem.messages.finding import Finding
from fem.messages.units import Units
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.figures import Figures
from postprocess.present.blocks import Block, Entries, Plot
from postprocess.present.pages import page_text
from postprocess.present.run import description, elevation, plots, tables
from postprocess.present.run.page import opening
from postprocess.present.style import house_style
from postprocess.store.folder import MemoryStore
from postprocess.store.record import HandValues, Inputs, Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def case_html(inputs: Inputs, hand: HandValues, remarks: Iterable[Finding]) -> str:
    """The sketch, the warnings and notes, and the inputs in words."""
    run = Figures(Record(inputs, hand, {}), MemoryStore())

    def blocks() -> Iterator[Block]:
        yield elevation.sketch(inputs)
        yield from remarks
        yield Entries(list(description.input_entries(run)))

    return page_text("cell.html", run.title, description.outline(inputs), blocks(), run.units)


def result_html(assessment: Assessment) -> str:
    """The opening of the report, with the loads of each model."""
    run = assessment.run
    loads = [tables.loads_table(run)] if run.capacities else []
    return page_text(
        "cell.html", run.title, description.outline(run.inputs), opening(assessment, loads), run.units
    )


class NamedFigures(dict[str, "Figure"]):
    """Figures by name. In a notebook they show themselves, together or singly."""

    def _repr_html_(self) -> str:
        return page_text("cell.html", "", "", map(Plot, self.values()), Units())


def figures(assessment: Assessment) -> NamedFigures:
    """Those plots of the report that the run has data for."""
    run, states = assessment.run, assessment.states
    with house_style():
        drawn = [("force", plots.force_plot(assessment))] if run.capacities else []
        if states:
            drawn += [("along", plot) for plot in elevation.force_diagrams(run, states.peak or states.loaded)]
            drawn += plots.gauge_plots(assessment)
            drawn += [
                (f"cut_{n}", plot) for n, plot in enumerate(plots.depth_plots(run, states.all), start=1)
            ]
        drawn.append(("section", plots.section_and_law(run)))
        for _, plot in drawn:
            # IPython knows how to show a figure only once pyplot has been used.
            vars(plot.figure)["_repr_png_"] = partial(_png, plot.figure)
    return NamedFigures((name, plot.figure) for name, plot in drawn)


def _png(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    with house_style():
        figure.savefig(buffer, format="png")
    return buffer.getvalue()
