"""What can this section carry with this steel? Answered from a case, without solving a beam."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from fem.materials.material import Material
from fem.messages.finding import Finding, note, warning
from fem.messages.phrase import Phrase, Quantity, Words
from fem.section.axes import Axis, axis_angle
from fem.section.capacity import elastic_moment, plastic_moment
from fem.section.fibre_section import Overloaded, fibre_section, symmetric
from fem.section.residual_stress import residual_field
from fem.section.secant import secant_iterations, section_on_stations
from meshes.errors import InputError
from postprocess.assess.section import SectionAnalysis
from postprocess.section_result import SectionResult
from studies.case.case import SectionCase
from studies.case.checks.across_tables import unused_by
from studies.case.imperfection import residual_stress
from studies.case.loading import CaseLike, load_section_and_beam
from studies.case.tables.units import WithUnit
from studies.sections.design import design_checks, is_hybrid

_SECANT_ITERATIONS = 5
_NOT_USED = (
    *("path", "mesh", "analysis", "gauge", "measurement", "load.travel", "load.force", "load.steps"),
    *("imperfection.bow", "imperfection.wave", "imperfection.wave_length", "imperfection.modes"),
    *("output.fields", "output.cuts", "output.deflection_at"),
)
_ONE_STEEL = (
    "I, W, the plastic axes and the shear stress belong to the shape alone; the moments follow the steels."
)
_NO_CHECKS = "The class and the code resistances are not found for such a section; a plate may buckle first."
_BASE_CHECKS = "The design checks leave out the greater strength of the corners, which is on the safe side."


def analyse_section(
    case: CaseLike,
    overrides: Mapping[str, object] | None = None,
    *,
    axis: Axis | None = None,
    free: bool = False,
    edge_strain: float = 0.2,
    N: float | None = None,
    My: float | None = None,
    Mz: float | None = None,
    unload: bool = False,
    secant: int | None = None,
    stations: Sequence[float] | None = None,
    solid: bool = False,
) -> SectionResult:
    """Analyse the section of a case; the arguments are the options of `plastibeam section`, in N and mm.

    `My` and `Mz` apply a moment and thereby set the axis. About y or z the neutral axis stays parallel to
    the axis unless `free`; about any other axis the section is always free.
    """
    loaded, problem = load_section_and_beam(case, overrides)
    angle, moment = _moment_and_axis(axis, My, Mz)
    peak, welded = residual_stress(loaded)
    section = fibre_section(
        loaded.shape,
        loaded.material,
        angle,
        free=free or angle % 90 != 0,
        grading=loaded.grading,
        initial_stress=residual_field(loaded.shape, peak, welded) if peak else None,
    )
    section.check_axial_force(N or 0.0)
    design = design_checks(loaded, problem, N, My, Mz)
    analysis = SectionResult(
        loaded.title,
        loaded.tables.section.name,
        section,
        edge_strain,
        axial_force=N or 0.0,
        moment=moment,
        residual_stress=peak,
        other_steels=_other_steels(loaded),
        designs=design.designs,
        member=design.beam.member if design.beam else None,
        unload=unload,
        system=loaded.tables.output.units,
        beam=design.beam,
        not_checked=design.not_checked,
        forming=loaded.forming,
    )
    if secant is not None or stations is not None:
        analysis = _with_secant(analysis, _SECANT_ITERATIONS if secant is None else secant, stations)
    if solid:
        analysis = replace(analysis, M_solid=_solid_moment(analysis))
    notes = list(unused_by("`section`", loaded.tables, _NOT_USED))
    if loaded.grading:
        notes += [_ONE_STEEL, _NO_CHECKS if is_hybrid(loaded) else _BASE_CHECKS]
    warnings = (*loaded.remarked("warning"), *_past_fu(analysis, loaded.unheeded_fu), *_warnings(analysis))
    # Set in place, because a copy would forget what finding the warnings has computed.
    object.__setattr__(
        analysis, "remarks", (*warnings, *design.remarks, *loaded.remarked("note"), *map(note, notes))
    )
    return analysis


def _moment_and_axis(axis: Axis | None, My: float | None, Mz: float | None) -> tuple[float, float | None]:
    if My is None and Mz is None:
        return axis_angle("y" if axis is None else axis), None
    moment = math.hypot(My or 0.0, Mz or 0.0)
    if not math.isfinite(moment):
        raise InputError("My and Mz must be finite numbers of Nmm")
    angle = math.degrees(math.atan2(Mz or 0.0, My or 0.0)) % 360 if moment else axis_angle(axis or "y")
    if axis is not None and abs(math.sin(math.radians(angle - axis_angle(axis)))) > 1e-6:
        raise InputError(
            f"the moments act about an axis at {angle:.4g}°, not about {axis}; leave the axis out"
        )
    return angle, moment


def _other_steels(case: SectionCase) -> tuple[Material, ...]:
    """The case's constants under each other law that they complete. Graded steel has no one law to switch."""
    table, steels = case.tables.material, []
    for name in table.complete_laws() if case.grading is None else ():
        if name not in ("elastic", case.material.law.name):
            try:
                steels.append(table.with_law(name).build())
            except InputError:  # n, for one, means different things to different laws
                continue
    return tuple(steels)


def _with_secant(analysis: SectionResult, count: int, stations: Sequence[float] | None) -> SectionResult:
    if not analysis.moment:
        raise InputError('the secant iteration needs a moment, such as --my "20 kNm"')
    section = analysis.section if stations is None else section_on_stations(analysis.section, stations)
    steps = secant_iterations(section, analysis.moment, count, analysis.axial_force)
    return replace(analysis, secant=tuple(steps), secant_section=section)


def _solid_moment(analysis: SectionAnalysis) -> float:
    section = analysis.section
    if not analysis.by_formula or section.initial_stress or section.angle not in (0, 90):
        raise InputError(
            "the solid slice takes one steel in positive bending about y or z, held sideways, without axial "
            "force or residual stress; leave out --solid or what it cannot take"
        )
    analysis.at_edge  # noqa: B018 - refuses a bad edge strain before anything is meshed
    from fem.solid.pure_bending import pure_bending

    axis: Literal["y", "z"] = "z" if section.angle else "y"
    return float(pure_bending(section.shape, section.material, [analysis.edge_strain], axis)[0])


def _warnings(analysis: SectionAnalysis) -> list[Finding]:
    section, warnings = analysis.section, []
    if section.beyond_law(analysis.at_edge.deformation):
        warnings.append(
            warning(
                "end-of-law",
                f"An edge strain of {analysis.edge_strain:g} is past the end of the law, at "
                f"{section.rim.fibres.end_strain.min():.4g}; the stress is held constant beyond it.",
            )
        )
    force = analysis.axial_force
    if 0 < abs(force) < 1e-3 * section.squash_load < math.inf and not isinstance(force, WithUnit):
        warnings.append(
            warning(
                "unit",
                f'An axial force of {force:g} N is tiny for this section; for kN write "{force:g} kN".',
            )
        )
    if analysis.moment is not None:
        warnings += _moment_warnings(analysis, analysis.moment)
    if not section.free and _pulls_sideways(analysis):
        warnings.append(warning("held-sideways", _held_warning(analysis)))
    return warnings


def _past_fu(analysis: SectionAnalysis, fu: float | None) -> list[Finding]:
    section, strain = analysis.section, analysis.edge_strain
    if analysis.under_moment is not None:
        strain = max(strain, float(section.edge_strain(analysis.under_moment.deformation)[0]))
    if fu is None or (stress := float(section.material.stress(strain))) <= 1.001 * fu:
        return []
    return [
        warning(
            "past-fu",
            Phrase(
                "At {strain:.3g} % edge strain the stress of {stress} passes fu = {fu}, which the {name} law "
                "ignores. At fu all over, the section carries {Wpl}.",
                strain=100 * strain,
                stress=Quantity(stress, "MPa", ".0f"),
                fu=Quantity(fu, "MPa", ".4g"),
                name=section.material.law.name,
                Wpl=Quantity(analysis.about_axis.Wpl * fu, "kNm", ".4g"),
            ),
        )
    ]


def _moment_warnings(analysis: SectionAnalysis, moment: float) -> list[Finding]:
    section, response, warnings = analysis.section, analysis.under_moment, []
    if response is None:
        refusal = Phrase(
            "the section cannot carry {moment} at any strain", moment=Quantity(moment, "kNm", ".5g")
        )
        refusal += Phrase(" (its plastic moment is {M_pl})", M_pl=Quantity(analysis.M_pl, "kNm", ".5g"))
        if not analysis.secant:
            raise Overloaded(str(refusal + "; reduce the moment"))
        return [
            warning(
                "secant",
                Phrase("The secant iteration has nothing to converge to: {refusal}.", refusal=refusal),
            )
        ]
    if 0 < moment < 1e-4 * analysis.M_el < math.inf:
        warnings.append(
            warning(
                "unit",
                f'A moment of {moment:g} Nmm is tiny for this section; for kNm write "{moment:g} kNm".',
            )
        )
    if moment > analysis.M_el:
        warnings.append(
            warning(
                "past-yield",
                "The applied moment is above first yield, so the elastic stresses are only nominal.",
            )
        )
    if section.beyond_law(response.deformation):
        warnings.append(
            warning("end-of-law", "The applied moment strains the section past the end of its law.")
        )
    if analysis.secant and abs(gap := analysis.secant[-1].curvature / response.curvature[0] - 1) > 0.01:
        warnings.append(
            warning(
                "secant",
                f"The last secant iteration is {100 * gap:+.1f} % from the converged curvature of fine "
                "fibres.",
            )
        )
    return warnings


def _pulls_sideways(analysis: SectionAnalysis) -> bool:
    """Whether keeping the neutral axis parallel takes a moment about the other axis."""
    shape, about_y = analysis.shape, analysis.section.angle % 180 == 0
    in_plane, across = (shape.symmetric_in_y, shape.symmetric_in_z)[:: 1 if about_y else -1]
    if not symmetric(analysis.section.grading):
        return not (about_y and in_plane)
    return not (in_plane or (across and not analysis.axial_force))


def _held_warning(analysis: SectionAnalysis) -> Words:
    held = analysis.section
    text = "The section is not symmetric about the plane of bending, and is taken as held sideways."
    if math.isinf(held.squash_load):
        return f"{text} Add --free to release it."
    free = fibre_section(held.shape, held.material, held.angle, free=True, grading=held.grading)
    elastic, plastic = (moment(free, analysis.axial_force) for moment in (elastic_moment, plastic_moment))
    return Phrase(
        "{text} Without that hold (--free), Mel is {elastic} and Mpl {plastic}.",
        text=text,
        elastic=Quantity(elastic, "kNm", ".4g").bare,
        plastic=Quantity(plastic, "kNm", ".4g"),
    )
