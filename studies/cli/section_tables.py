"""A section's analysis in the terminal."""

import math
from collections.abc import Iterator, Sequence

from fem.design.member import MemberCheck
from fem.design.resistance import DesignForces
from fem.design.section_checks import Check
from fem.messages.phrase import Quantity, Words
from fem.messages.units import SI
from postprocess.assess.section import SectionAnalysis
from postprocess.present.blocks import Amount, Block, Paragraph, Row, Table, tabulate, with_unit
from postprocess.present.parts import section_name
from postprocess.present.section.output import member_figures
from postprocess.present.section.tables import exact, not_checked, properties, secant_tables, web_table

_SHOWN_ITERATIONS = 30


def analysis_blocks(analysis: SectionAnalysis) -> Iterator[Block]:
    """Properties, capacity, what else was asked for, the code's resistances and, apart, the hardening."""
    yield Paragraph(analysis.title)
    yield Paragraph(section_name(analysis.name, analysis.shape) + "; " + analysis.steel)
    yield from properties(analysis)
    yield from _capacity(analysis)
    yield from secant_tables(analysis, _SHOWN_ITERATIONS)
    yield from tabulate(
        {
            "Code resistance": f"{each.design.code.name}, γM {each.design.code.gamma_M:g}"
            if check is each.checks[0]
            else ""
        }
        | {**_check(check)}
        for each in analysis.designs
        for check in each.checks
    )
    if analysis.member:
        yield from _member(analysis.member)
    if analysis.beam and (web := analysis.beam.web):
        verdict = f": {web.verdict}" if web.loaded else ""
        yield Paragraph(f"Web crippling, EN 1993-1-5, γM1 {web.gamma_M1:g}{verdict}")
        yield from web_table(web)
    yield from not_checked(analysis)
    moments = [(law.law, law.moment) for law in analysis.laws]
    if analysis.M_solid is not None:
        moments.insert(1, (f"{analysis.laws[0].law}, solid slice", analysis.M_solid))
    title = f"Research, not a resistance: {100 * analysis.edge_strain:g} % edge strain"
    yield from tabulate(
        {title: name, "M_edge": exact(moment, "kNm"), "over Mpl": Amount(analysis.gain(moment), "%", 1, "+")}
        for name, moment in moments
    )


def _figures(title: Words, rows: list[tuple[str, float, str]], count: int = 5) -> list[Table]:
    cells = [(with_unit(name, unit), exact(value, unit, count)) for name, value, unit in rows]
    return [Table((title, ""), [row for row in cells if row[1].known])]


def _capacity(analysis: SectionAnalysis) -> list[Table]:
    rows = [
        ("first yield, Mel", analysis.M_el, "kNm"),
        ("fully plastic, Mpl", analysis.M_pl, "kNm"),
        ("squash load, Npl", analysis.section.squash_load, "kN"),
        ("shape factor in shear", analysis.shear.shape_factor, ""),
    ]
    if (response := analysis.under_moment) is not None:
        rows += [
            ("applied moment", float(response.moment[0]), "kNm"),
            ("its curvature", float(response.curvature[0]), "1/m"),
            ("its neutral axis, from the centroid", analysis.neutral_axis(response), "mm"),
            ("its edge strain", float(analysis.section.edge_strain(response.deformation)[0]), "%"),
        ]
    if analysis.moment is not None or analysis.axial_force:
        rows.append(("least elastic stress", analysis.elastic_stress[0], "MPa"))
        rows.append(("largest elastic stress", analysis.elastic_stress[1], "MPa"))
    if analysis.unload:
        rows.append(("curvature left after unloading", float(analysis.curve.curvature[-1]), "1/m"))
        rows.append(("least residual stress", analysis.residual_range[0], "MPa"))
        rows.append(("largest residual stress", analysis.residual_range[1], "MPa"))
    beside = " with N = " + Quantity(analysis.axial_force, "kN") if analysis.axial_force else ""
    return _figures(f"Bending about {analysis.axis}" + beside, rows)


def _check(check: Check) -> Row:
    usable = check.permitted is not False
    reached = usable and check.M_Rd_permitted
    remarks = (
        "" if check.verdict == "permitted" else check.verdict,
        "capped" if check.cap < 1 and usable else "",
    )
    return {
        "method": check.method,
        "EN class": str(check.classification.number or "?"),
        "M_Rd,y": exact(check.M_Rd if reached else None, "kNm"),
        "F_Rd": exact(check.F_Rd if reached else None, "kN"),
        "utilisation": exact(check.utilisation if usable and check.actions != DesignForces() else None),
        "verdict": ", ".join(filter(None, remarks)),
    }


def _member(check: MemberCheck) -> Sequence[Block]:
    title, figures = f"Member buckling, EN 1993-1-1, γM1 {check.column.gamma_M1:g}", member_figures(check)
    if math.isinf(check.F_Rd):
        return [Paragraph(f"{title}: {check.verdict}")]
    rows = [
        ("elastic critical moment, Mcr", figures["M_cr_kNm"], "kNm"),
        (f"χLT by {check.method}, curve {figures['curve_LT']}", figures["chi_LT"], ""),
        ("Mb,Rd", figures["Mb_Rd_kNm"], "kNm"),
        ("elastic critical force in the plane, Ncr,y", figures["N_cr_y_kN"], "kN"),
        ("out of the plane or in twist, Ncr,z", figures["N_cr_z_kN"], "kN"),
        (f"χy, curve {figures['curve_y']}", figures["chi_y"], ""),
        (f"χz, curve {figures['curve_z']}", figures["chi_z"], ""),
        ("Nb,Rd", figures["Nb_Rd_kN"], "kN"),
        ("load at a utilisation of 1, Fb,Rd", figures["Fb_Rd_kN"], "kN"),
        ("utilisation", figures["utilisation"] if check.actions != DesignForces() else math.nan, ""),
    ]
    verdict = "" if check.verdict == "permitted" else f": {check.verdict}"
    return _figures(title + verdict, [(name, value * SI.size(unit), unit) for name, value, unit in rows], 4)
