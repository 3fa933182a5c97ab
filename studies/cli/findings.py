"""A run in the terminal: its verdict, its loads, reactions and hinges, and its warnings."""

import math
from collections.abc import Collection, Iterator

from fem.messages.finding import Finding
from fem.messages.phrase import Phrase, Quantity, kN, kNm, listed
from postprocess.assess.run.assessment import Assessment
from postprocess.present.blocks import Block, Paragraph
from postprocess.present.parts import section_name
from postprocess.present.run import tables
from studies.cli.common import show

_MOST_GAUGES, _MOST_HINGES = 6, 8


def print_findings(assessment: Assessment, shown: Collection[Finding] = ()) -> None:
    """Remarks that have been `shown` already are not repeated."""
    remarks = [remark for remark in assessment.remarks if remark not in shown]
    show([*_blocks(assessment), *remarks], assessment.run.units)


def _blocks(assessment: Assessment) -> Iterator[Block]:
    run, states = assessment.run, assessment.states
    inputs, record, hand = run.inputs, run.record, run.hand
    yield Paragraph(run.title)
    yield from assessment.lead
    mesh, steps = record.mesh, f"{len(run.curve)} of {len(inputs.path.levels())} steps"
    size = f", {mesh.elements:,} elements, {mesh.unknowns:,} unknowns" if mesh else ""
    if record.mesh_error is not None:
        size += f", mesh error {100 * record.mesh_error:.1f} %"
    seconds = f", {sum(record.timings.values()):.1f} s" if record.timings else ""
    name = section_name(inputs.section_name, inputs.shape)
    yield Paragraph(name + f", {inputs.material.law.name} law; {steps}{size}{seconds}")
    if run.capacities:
        yield tables.loads_table(run, _MOST_GAUGES)
    if math.isfinite(hand.F_pl):
        loads = {"Mel": kNm(hand.M_el), "Mpl": kNm(hand.M_pl), "Fel": kN(hand.F_el), "Fpl": kN(hand.F_pl)}
        text = Phrase("By hand: Mel {Mel}, Mpl {Mpl}, Fel {Fel}, Fpl {Fpl}.", **loads)
        if inputs.beam is None:
            reference = abs(inputs.problem.reference_force)
            text += f" As load factors: Fel {hand.F_el / reference:.4g}, Fpl {hand.F_pl / reference:.4g}."
        yield Paragraph(text)
    if hand.hinges:
        hinges = [
            "x = " + Quantity(hinge.x, "mm", "z.5g") + " at " + kN(hinge.force) for hinge in hand.hinges
        ]
        yield Paragraph("Hinges by hand: " + listed(hinges, _MOST_HINGES) + ".")
    for finding in assessment.findings:
        if finding.code in ("failure", "measured-moment"):
            yield finding
        elif finding.code in ("moment-gain", "screening"):
            yield Paragraph(finding.headline)
    if record.buckling:
        modes = [kN(mode.force) + f" ({mode.kind})" for mode in record.buckling]
        yield Paragraph("Elastic buckling of the solid: " + listed(modes) + ".")
    for state in [states.peak or states.loaded] if states else ():
        for table in tables.reaction_table(run, state, run.models[:1]):
            yield Paragraph(f"Reactions at step {state.step}, under " + kN(state.force) + ":")
            yield table
