"""A run in the terminal: what governs it, its loads and gauges, and what may make those figures wrong."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from fem.messages.finding import Finding, warning
from fem.messages.numbers import counted
from fem.messages.phrase import Phrase, Quantity, kN, kNm, listed
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.screening import at
from postprocess.present.blocks import Block, Paragraph, beyond_lead
from postprocess.present.parts import section_name
from postprocess.present.run import tables
from postprocess.present.run.gauge_tables import printed_gauges
from studies.cli.common import show

_MOST_HINGES = 8
_OF_BEAM_THEORY = {
    "shear": "yielding in shear",
    "high-shear": "a high shear force",
    "stocky": "a stocky beam",
    "twist": "a section that can twist",
    "large-deflection": "a large deflection",
    "unbounded-strain": "a hinge whose strain has no bound",
    "lift-off": "lifting off a roller",
    "slip-off": "slipping off a roller",
    "rollers": "the movement over the rollers",
}
"""The warnings that only beam theory has, by their codes and in a few words."""


def print_findings(assessment: Assessment, shown: Collection[Finding] = (), report: bool = True) -> None:
    """Remarks that have been `shown` already are not repeated. The notes are left to a `report`."""
    remarks = [remark for remark in beyond_lead(assessment) if remark not in shown]
    notes = [remark for remark in remarks if remark.tone == "note"]
    blocks = [*_blocks(assessment), *_warnings(assessment, [each for each in remarks if each not in notes])]
    if report and notes:
        blocks.append(
            Paragraph(f"The report also has {counted(len(notes), 'note')} on how the case was read.")
        )
    else:
        blocks += notes
    show(blocks, assessment.run.units)


def _warnings(assessment: Assessment, remarks: Sequence[Finding]) -> Iterator[Finding]:
    """In full those about the leading model. Further ways to fail, and beam theory's doubts, share a line."""
    run, leading = assessment.run, assessment.leading_limit
    further = [limit for limit in assessment.limits if leading and limit is not leading]
    doubts = [each for each in remarks if each.code in _OF_BEAM_THEORY] if "solid" in run.capacities else []
    brief = {limit.code for limit in further} | {doubt.code for doubt in doubts}
    for code, group in groupby((each for each in remarks if each.code not in brief), lambda each: each.code):
        first, *rest = group
        if code == "statics" and len(rest) > 1:
            yield warning(code, first.headline + f" summary.json has {len(rest)} more warnings like this.")
        else:
            yield from (first, *rest)
    if further:
        ways = [f"by {limit.cause} " + at(limit.force) for limit in further]
        yield warning(further[0].code, "A real beam would also fail " + listed(ways) + ".")
    if doubts:
        reasons = listed(list(dict.fromkeys(_OF_BEAM_THEORY[doubt.code] for doubt in doubts)))
        yield warning(doubts[0].code, f"Beam theory is in doubt here because of {reasons}; see summary.json.")


def _blocks(assessment: Assessment) -> Iterator[Block]:
    run = assessment.run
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
        yield tables.loads_table(run)
    if math.isfinite(hand.F_pl):
        loads = {"Mel": kNm(hand.M_el), "Mpl": kNm(hand.M_pl), "Fel": kN(hand.F_el), "Fpl": kN(hand.F_pl)}
        text = Phrase("By hand: Mel {Mel}, Mpl {Mpl}, Fel {Fel}, Fpl {Fpl}.", **loads)
        if inputs.beam is None:
            reference = abs(inputs.problem.reference_force)
            text += f" As load factors: Fel {hand.F_el / reference:.4g}, Fpl {hand.F_pl / reference:.4g}."
        yield Paragraph(text)
    yield from _ending(assessment)
    if inputs.beam is None or inputs.beam.support in ("clamped", "continuous"):
        yield from _statics(assessment)
    yield from printed_gauges(assessment)


def _ending(assessment: Assessment) -> Iterator[Block]:
    """How the beam fails, as far as the lead has not said so."""
    run, leading = assessment.run, assessment.leading_limit
    failure, screened = run.failure, leading and leading.way in ("sideways", "in plane")
    for finding in assessment.findings:
        if finding.code == "measured-moment":
            yield finding
        elif finding.code == "failure" and failure:
            text = failure.sentences[0] if failure.gave_way else finding.headline
            if failure.rotation_capacity is not None and run.inputs.options.large_deformation:
                bound = "at least " if failure.rotation_capacity_is_lower_bound else ""
                text += f" The rotation capacity is {bound}{failure.rotation_capacity:.1f}."
            yield Paragraph(text)
        elif finding.code == "moment-gain" or (finding.code == "screening" and not screened):
            yield Paragraph(finding.headline)
    if run.record.buckling:
        modes = [kN(mode.force) + f" ({mode.kind})" for mode in run.record.buckling]
        yield Paragraph("Elastic buckling of the solid: " + listed(modes) + ".")


def _statics(assessment: Assessment) -> Iterator[Block]:
    """Hinges and reactions, which only a plain preset makes obvious."""
    run, states = assessment.run, assessment.states
    if hinges := ["x = " + Quantity(h.x, "mm", "z.5g") + " at " + kN(h.force) for h in run.hand.hinges]:
        yield Paragraph("Hinges by hand: " + listed(hinges, _MOST_HINGES) + ".")
    for state in [states.peak or states.loaded] if states else ():
        for table in tables.reaction_table(run, state, run.models[:1]):
            yield Paragraph(f"Reactions at step {state.step}, under " + kN(state.force) + ":")
            yield table
