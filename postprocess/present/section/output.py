"""A section's analysis as JSON and as CSV tables."""

import math
from typing import Any

import numpy as np

from fem.design.member import MemberCheck
from fem.design.resistance import ElasticResistance
from fem.design.section_checks import Check
from fem.design.web_check import WebCheck
from postprocess.assess.section import SectionAnalysis
from postprocess.writing.files import csv_text
from postprocess.writing.names import named, plain

CURVE_FILES = ("moment_curvature.csv", "stress.csv", "shear.csv", "interaction.csv")


def summary(analysis: SectionAnalysis) -> dict[str, Any]:
    """What was not asked for is left out; what has no finite value is None."""
    figures = {
        "title": analysis.title,
        "section": analysis.name,
        **_geometry(analysis),
        **_capacity(analysis),
        **_extras(analysis),
        "laws": [
            {"law": law.law, "M_edge_kNm": law.moment / 1e6, "gain_percent": 100 * analysis.gain(law.moment)}
            for law in analysis.laws
        ],
        "design": [
            {"code": each.design.code.name, "gamma_M": each.design.code.gamma_M}
            | _check(check, with_shear=each.design.code.has_interaction)
            for each in analysis.designs
            for check in each.checks
        ],
        **({"member_buckling": member_figures(analysis.member)} if analysis.member else {}),
        **({"web_crippling": _web(analysis.beam.web)} if analysis.beam and analysis.beam.web else {}),
        "not_checked": list(analysis.not_checked),
        "warnings": list(analysis.warnings),
        "notes": list(analysis.notes),
    }
    return plain(figures)


def _geometry(analysis: SectionAnalysis) -> dict[str, float]:
    p = analysis.properties
    centroid_y, centroid_z = analysis.shape.centroid
    return {
        "A_mm2": p.area,
        "centroid_y_mm": centroid_y,
        "centroid_z_mm": centroid_z,
        **named(
            p,
            "Iy_mm4 Iz_mm4 Iyz_mm4 I1_mm4 I2_mm4 principal_angle_deg Wel_y_mm3 Wel_z_mm3 Wpl_y_mm3 Wpl_z_mm3",
        ),
        "plastic_axis_y_mm": centroid_y + p.y_pl,
        "plastic_axis_z_mm": centroid_z + p.z_pl,
        **named(p, "shape_factor_y shape_factor_z Av_mm2 shear_area_mm2"),
        **named(analysis.torsion, "It_mm4 Iw_mm6"),
        "shear_centre_y_mm": analysis.shear_centre[0],
        "shear_centre_z_mm": analysis.shear_centre[1],
    }


def _capacity(analysis: SectionAnalysis) -> dict[str, Any]:
    section = analysis.section
    return {
        "law": section.material.law.name,
        "fy_MPa": math.nan if section.grading else section.material.fy,
        **named(section, "axis_deg=angle free N_pl_kN=squash_load EI_Nmm2=bending_stiffness"),
        **named(analysis, "N_kN=axial_force M_el_kNm M_pl_kNm edge_strain M_edge_kNm"),
        "shear_shape_factor": analysis.shear.shape_factor,
        "gain_percent": 100 * analysis.gain(analysis.M_edge),
        "curvature_per_mm": float(analysis.at_edge.curvature[0]),
        "neutral_axis_mm": analysis.neutral_axis(analysis.at_edge),
    }


def _extras(analysis: SectionAnalysis) -> dict[str, Any]:
    extras: dict[str, Any] = {}
    if analysis.M_solid is not None:
        extras["M_solid_kNm"] = analysis.M_solid / 1e6
    if analysis.moment is not None or analysis.axial_force:
        extras["elastic_stress_min_MPa"], extras["elastic_stress_max_MPa"] = analysis.elastic_stress
    if (response := analysis.under_moment) is not None:
        extras["applied"] = {
            "M_kNm": float(response.moment[0]) / 1e6,
            "curvature_per_mm": float(response.curvature[0]),
            "neutral_axis_mm": analysis.neutral_axis(response),
            "edge_strain": float(analysis.section.edge_strain(response.deformation)[0]),
        }
    if analysis.unload:
        extras["residual_curvature_per_mm"] = float(analysis.curve.curvature[-1])
        extras["residual_stress_min_MPa"], extras["residual_stress_max_MPa"] = analysis.residual_range
    if analysis.secant:
        stations = " modulus_MPa strain stress_MPa" if analysis.station_depths is not None else ""
        names = "A_N B_Nmm C_Nmm2 neutral_axis_mm curvature_per_mm=curvature" + stations
        extras["secant"] = [named(step, names) for step in analysis.secant]
    return extras


def _check(check: Check, with_shear: bool) -> dict[str, Any]:
    """A resistance that the section's class does not permit is None, so that nobody uses it."""
    usable = 1.0 if check.permitted is not False else math.nan
    reached = usable if check.M_Rd_permitted else math.nan
    figures = {
        "method": check.method,
        "class": check.classification.number,
        "My_Rd_kNm": reached * check.M_Rd / 1e6,
        "F_Rd_kN": reached * (math.nan if check.F_Rd is None else check.F_Rd) / 1e3,
        "utilisation": usable * check.utilisation,
        "verdict": check.verdict,
    }
    if isinstance(check.resistance, ElasticResistance):
        return figures
    return figures | {"V_Rd_kN": check.resistance.V / 1e3 if with_shear else None, "capped": check.cap < 1}


def member_figures(check: MemberCheck) -> dict[str, Any]:
    """A mode that nothing drives has an infinite critical load, and no resistance."""
    column = check.column
    usable = 1.0 if check.covered else math.nan
    bent = usable if math.isfinite(column.Mcr) else math.nan
    compressed = usable if math.isfinite(min(column.Ncr_y, column.Ncr_z)) else math.nan
    return {
        "code": "EN 1993-1-1",
        "method": check.method,
        "gamma_M1": column.gamma_M1,
        "class": check.section_class,
        "M_cr_kNm": column.Mcr / 1e6,
        "slenderness_LT": bent * column.slenderness_LT,
        "curve_LT": column.curve_LT,
        "chi_LT": bent * column.chi_LT,
        "Mb_Rd_kNm": bent * column.Mb_Rd / 1e6,
        "N_cr_y_kN": column.Ncr_y / 1e3,
        "N_cr_z_kN": column.Ncr_z / 1e3,
        "curve_y": column.curves.y,
        "curve_z": column.curves.z,
        "chi_y": compressed * column.chi_y,
        "chi_z": compressed * column.chi_z,
        "Nb_Rd_kN": compressed * column.Nb_Rd / 1e3,
        "Fb_Rd_kN": usable * check.F_Rd / 1e3,
        "utilisation": usable * check.utilisation,
        "verdict": check.verdict,
    }


def _web(check: WebCheck) -> dict[str, Any]:
    return {
        "code": "EN 1993-1-5",
        "gamma_M1": check.gamma_M1,
        "F_Rd_kN": check.F_Rd / 1e3,
        "utilisation": check.utilisation,
        "verdict": check.verdict,
        "places": [
            named(place, "x_mm F_Ed_kN F_Rd_kN utilisation")
            | {"type": place.resistance.kind, "bearing_mm": place.resistance.ss}
            for place in check.places
        ],
    }


def curve_tables(analysis: SectionAnalysis) -> dict[str, str]:
    """The CSV text of each curve, by file name."""
    curve, shear = analysis.curve, analysis.shear
    levels, points = analysis.depth_line
    tables = [
        {
            "curvature_per_mm": curve.curvature,
            "M_kNm": curve.moment / 1e6,
            "edge_strain": curve.edge_strain,
            "neutral_axis_mm": curve.neutral_axis,
        },
        {"level_mm": levels, "y_mm": points[:, 0], "z_mm": points[:, 1]}
        | {f"{law.law}_MPa": analysis.stress_over_depth(law) for law in analysis.laws}
        | {"residual_MPa": curve.stress(points)[-1]},
        {"level_mm": shear.z, "shear_stress_MPa_per_kN": 1e3 * shear.stress},
    ]
    if math.isfinite(analysis.section.squash_load):
        limits = analysis.interaction
        tables.append(
            {
                "N_kN": limits.axial_force / 1e3,
                "M_el_kNm": limits.elastic / 1e6,
                "M_pl_kNm": limits.plastic / 1e6,
            }
        )
    return {
        name: csv_text([list(columns), *np.column_stack(list(columns.values())).tolist()])
        for name, columns in zip(CURVE_FILES, tables, strict=False)
    }
