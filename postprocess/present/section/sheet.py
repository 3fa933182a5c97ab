"""The calculation sheet of a section: one self-contained HTML page."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from fem.design.section_checks import Check, Design
from fem.materials.grading import TemperatureProfile
from fem.messages.finding import note, warning
from fem.messages.numbers import against, digits
from fem.messages.phrase import MPa, Phrase, Quantity, Unit, Words, given, joined, kN, kNm, sentence
from fem.messages.units import Units
from fem.section.bands import area_bands, has_bands, stress_bands
from postprocess.assess.section import DesignChecks, SectionAnalysis, class_under
from postprocess.present.blocks import Block, Formula, Heading, Paragraph, Row, Table, tabulate, under
from postprocess.present.pages import write_page
from postprocess.present.parts import constants, dimensions, section_name
from postprocess.present.section import sheet_lines, sheet_plots
from postprocess.present.section.member_lines import member_lines, web_lines
from postprocess.present.section.outcome import beam_blocks, outcome_blocks
from postprocess.present.section.tables import exact, properties, secant_tables, web_table

_SHOWN_ITERATIONS = 12


def write_sheet(analysis: SectionAnalysis, path: Path) -> Path:
    """Write the sheet, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    subtitle = Phrase(
        "Calculation sheet: {name}; {steel}; bending about {axis}",
        name=section_name(analysis.name, analysis.shape),
        steel=analysis.steel,
        axis=analysis.axis,
    )
    if analysis.axial_force:
        subtitle += " with N = " + kN(analysis.axial_force)
    parts = beam_blocks, outcome_blocks, _opening, _section, _steel, _capacity, _codes, _web, _research
    blocks = chain(*(part(analysis) for part in parts))
    return write_page(path, analysis.title, subtitle, blocks, analysis.units)


def _calculation(lines: Sequence[sheet_lines.SheetLine], units: Units) -> list[Table]:
    rows = [
        (
            Formula(line.symbol),
            Formula(f"= {line.formula} = {line.numbers(units)}" if line.inputs else line.formula),
            exact(line.value, line.unit).text(units) + " " + Unit(line.unit),
        )
        for line in lines
    ]
    return [Table((), rows, right=(False, False, True), style="calculation")] if rows else []


def _opening(analysis: SectionAnalysis) -> Iterator[Block]:
    yield from analysis.remarks
    if math.isfinite(analysis.gain(analysis.M_edge)):
        yield Paragraph(
            Phrase(
                "The section first yields at {M_el} and is fully plastic at {M_pl}, without partial factors. "
                "At {strain} % edge strain it would carry {M_edge}, {gain} the plastic moment. That last "
                "figure is research, and not a resistance.",
                M_el=kNm(analysis.M_el),
                M_pl=kNm(analysis.M_pl),
                strain=digits(100 * analysis.edge_strain),
                M_edge=kNm(analysis.M_edge),
                gain=against(analysis.M_edge, analysis.M_pl),
            )
        )
    text: Words = (
        f"Numbers are put in as {'N, mm and MPa' if analysis.system == 'SI' else 'kip, in and ksi'}. v is "
        "the distance from the centroid, positive towards the side that the moment stretches. Plane "
        "sections remain plane, and strains are small."
    )
    if analysis.section.free:
        text += (
            " The section is free to bend sideways, so its neutral axis tilts; stresses are drawn along the "
            "line between its two most strained points."
        )
    if analysis.residual_stress:
        peak = Quantity(analysis.residual_stress, "MPa", ".5d")
        text += Phrase(" It starts from residual stresses with a peak of {peak}.", peak=peak)
    yield Paragraph(text, muted=True)


def _section(analysis: SectionAnalysis) -> Iterator[Block]:
    shape, axis = analysis.shape, analysis.about_axis.plastic_axis
    yield from under(
        "Section", [Paragraph(sentence(dimensions(shape))), sheet_plots.section_picture(analysis)]
    )
    yield from properties(analysis)
    yield Heading(f"About {analysis.axis}", 3)
    if not sheet_lines.has_closed_forms(analysis):
        yield from tabulate(
            {
                "Band of v": _band(band.top, band.bottom),
                "A_i": exact(band.area, "mm²"),
                "v_i": exact(band.centroid, "mm"),
                "I_i": exact(band.own_inertia, "mm⁴"),
                "A_i·v_i²": exact(band.area * band.centroid**2, "mm⁴"),
                "A_i·|v_i − v_pl|": exact(band.area * abs(band.centroid - axis), "mm³"),
            }
            for band in area_bands(shape, analysis.section.angle, np.array([axis]))
        )
    yield from _calculation(sheet_lines.property_lines(analysis), analysis.units)


def _band(top: float, bottom: float) -> Words:
    return Quantity(top, "mm", ".5d").bare + " to " + Quantity(bottom, "mm", ".5d")


def _steel(analysis: SectionAnalysis) -> Iterator[Block]:
    grading = analysis.section.grading
    yield Heading("Steel")
    yield from tabulate(
        {
            "Steel": label,
            "Law": grading and steel.law.name,
            "Constants": constants(steel),
            "fy": exact(steel.fy, "MPa"),
        }
        for label, steel in sheet_plots.steels(analysis)
    )
    if isinstance(grading, TemperatureProfile):
        profile = joined(", ", (f"{digits(heat)} °C at " + given(depth) for depth, heat in grading.profile))
        yield Paragraph("Temperature over the depth: " + profile + ". Thermal expansion is left out.")
    yield sheet_plots.laws_picture(analysis)


def _capacity(analysis: SectionAnalysis) -> Iterator[Block]:
    lines = sheet_lines.capacity_lines(analysis)
    yield from under("First yield and full plasticity", _calculation(lines, analysis.units))
    if math.isfinite(analysis.section.squash_load):
        yield sheet_plots.interaction_picture(analysis)
    if analysis.secant:
        text = (
            "A = ∫E_s dA, B = ∫E_s·v dA, C = ∫E_s·v² dA and ε = M·(v − B/A)/(C − B²/A), plus any strain "
            "from N. Each fibre's law gives σ, and the next iteration takes E_s = σ/ε."
        )
        yield from under(
            "Secant iteration", [Paragraph(Formula(text)), *secant_tables(analysis, _SHOWN_ITERATIONS)]
        )


def _codes(analysis: SectionAnalysis) -> Iterator[Block]:
    member, classified = analysis.member, []
    for each in analysis.designs:
        design = each.design
        text = "The cross-section in bending about y, without hardening."
        if not member:
            text += " The case has no beam, so buckling of the member is not checked."
        if design.code.caps_shape_factor:
            exempt = ", except in single spans and in continuous beams of constant section, as here"
            text += (
                f" Mpl is capped at 1.25·Mel{'' if design.capped else exempt}. The class is that of EN "
                "1993-1-1, and the plastic methods are given for bending alone."
            )
        yield from under(f"Code resistance: {design.code.name}", [Paragraph(text)])
        for check in each.checks:
            if check.classification not in classified:
                classified.append(check.classification)
                yield from _class(design, check)
        yield from _methods(each, analysis.units)
    if member:
        yield Heading(f"Member buckling by EN 1993-1-1: {member.verdict}", bad=member.verdict == "fails")
        yield Paragraph(
            "The critical loads are those of thin-walled beam theory for this beam's supports, restraints "
            "and load heights. Every support holds the beam against sway and twist, and the loads pass "
            "through the line of the shear centre."
        )
        yield from _calculation(member_lines(member) if member.covered else (), analysis.units)


def _class(design: Design, check: Check) -> Iterator[Block]:
    classification = check.classification
    if classification.number is None:
        yield Heading("The class is not computed", 3)
    else:
        yield Heading(class_under(check) + (", as stated in the case" if design.section_class else ""), 3)
    rows = (
        {"Compressed part": part.name, "c": exact(part.c, "mm"), "t": exact(part.t, "mm")}
        | {"c/t": exact(part.c / part.t)}
        | {f"Limit {i}": exact(limit) for i, limit in enumerate(part.limits, 1)}
        | {"Class": exact(part.number)}
        for part in classification.parts
    )
    epsilon = digits(classification.epsilon, 3)
    caption = Phrase("The limits include ε = √({base}/fy) = {epsilon}.", base=MPa(235), epsilon=epsilon)
    yield from tabulate(rows, caption)


def _web(analysis: SectionAnalysis) -> Iterator[Block]:
    if analysis.beam and (web := analysis.beam.web):
        yield Heading(f"Web crippling by EN 1993-1-5: {web.verdict}", bad=web.verdict == "fails")
        yield from web_table(web)
        yield Heading("The place that governs, at x = " + given(web.worst.x), 3)
        yield from _calculation(web_lines(web, analysis.section.material.fy), analysis.units)


def _methods(each: DesignChecks, units: Units) -> Iterator[Block]:
    before: list[str] = []
    for check in each.checks:
        bad = check.permitted is False or check.utilisation > 1 or check.member_buckles or check.web_cripples
        yield Heading(f"{check.method.capitalize()}: {check.verdict}", 3, bad)
        if check.permitted is False:
            continue
        if not check.M_Rd_permitted:
            text = (
                "M_Rd serves these forces only: under so large a moment, the class would no longer permit "
                "this method."
            )
            yield warning("class", text)
        lines = sheet_lines.design_lines(each.design, check)
        results = [digits(line.value) for line in lines]
        if check.method == "plastic-plastic" and results == before:
            reason = (
                "only the class needed differs"
                if check.F_Rd is None
                else "this beam has no moment to redistribute"
            )
            yield Paragraph(f"As elastic-plastic: {reason}.")
        else:
            yield from _calculation(lines, units)
        before = results


def _research(analysis: SectionAnalysis) -> Iterator[Block]:
    section, beyond = analysis.section, ", at a strain above the 5 % that EN 1993-1-5, Annex C, allows"
    yield Heading(f"Research: the moment at {digits(100 * analysis.edge_strain)} % edge strain")
    yield note(
        "No code grants the gain from hardening. It presumes that no plate buckles and the beam stays upright"
        + (beyond if analysis.edge_strain > 0.05 else "")
    )
    if has_bands(section):
        bands = stress_bands(section, analysis.at_edge.deformation[0])
        rows: list[Row] = [
            {
                "Band of v": _band(band.top, band.bottom),
                "A_i": exact(band.area, "mm²"),
                "Mean σ_i": exact(band.force / band.area, "MPa"),
                "F_i": exact(band.force, "kN"),
                "Lever v_i": exact(band.moment / band.force, "mm"),
                "F_i·v_i": exact(band.moment, "kNm"),
            }
            for band in bands
            if band.force
        ]
        area, force, moment = np.sum([(band.area, band.force, band.moment) for band in bands], axis=0)
        sums = {"A_i": exact(area, "mm²"), "F_i": exact(round(force), "kN"), "F_i·v_i": exact(moment, "kNm")}
        caption = (
            "Bands end at the neutral axis, at the corners of the law, and where the width or the steel "
            "changes."
        )
        yield from tabulate([*rows, {"Band of v": "Sum", **sums}], caption, "total")
    yield from _calculation(sheet_lines.hardening_lines(analysis), analysis.units)
    yield sheet_plots.stress_picture(analysis)
    yield sheet_plots.curvature_picture(analysis)
