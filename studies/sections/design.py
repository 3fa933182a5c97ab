"""The design checks that a case asks for."""

import math
from dataclasses import dataclass, replace

from fem.beam.hand import resistance
from fem.beam.statics import Statics
from fem.design.local_buckling import effective_modulus
from fem.design.member import BucklingRules, LoadedMember
from fem.design.resistance import DesignForces
from fem.design.scope import not_checked
from fem.design.section_checks import (
    CLASS_NEEDED,
    CODES,
    Check,
    Code,
    Design,
    Method,
    outside_the_codes,
    system_of,
)
from fem.design.web_check import check_web
from fem.messages.finding import Finding, note, warning
from fem.messages.phrase import Phrase, Quantity, given, kN
from fem.problem import LineLoad, Problem
from meshes.errors import InputError
from postprocess.assess.section import CheckedBeam, DesignChecks, class_under
from studies.case.case import SectionCase
from studies.case.tables.design import DesignTable
from studies.case.tables.units import WithUnit


@dataclass(frozen=True)
class DesignOutcome:
    """The checks under each code, those of the beam under the first code, and what none of them covers."""

    remarks: tuple[Finding, ...] = ()
    designs: tuple[DesignChecks, ...] = ()
    beam: CheckedBeam | None = None
    not_checked: tuple[str, ...] = ()


def design_checks(
    case: SectionCase, problem: Problem | None, N: float | None, My: float | None, Mz: float | None
) -> DesignOutcome:
    """N, My and Mz take the place of those in [design]."""
    table = case.tables.design or DesignTable.model_validate({})
    fy = case.material.fy
    if (hybrid := is_hybrid(case)) or math.isinf(fy):
        lack = "one steel throughout" if hybrid else "a yield strength fy"
        refusal = warning("no-design-checks", f"There are no design checks: they need {lack}.")
        return DesignOutcome((refusal,) if case.tables.design else ())
    if reason := outside_the_codes(case.material.E, fy):
        text = Phrase("There is no class and no code resistance: {reason}.", reason=reason)
        return DesignOutcome((warning("no-design-checks", text),))
    if table.force and (My, table.My, table.V) != (None, None, None):
        raise InputError("[design] force sets My and V from the beam; give either force, or My and V")
    if table.force and problem is None:
        raise InputError("[design] force needs a [beam] to act on; add one with its span, or give My and V")
    written = table
    table = table.model_copy(update={k: v for k, v in (("N", N), ("My", My), ("Mz", Mz)) if v is not None})
    actions = DesignForces(table.N, table.My or 0.0, table.Mz, table.V or 0.0)

    force, statics, loaded, warnings = table.force or 0.0, None, None, []
    if problem is not None:
        sense, others = math.copysign(1, problem.reference_force), DesignForces(N=actions.N, Mz=actions.Mz)
        loaded = LoadedMember(resistance(case.shape, case.material), problem, sense, others=others)
        if table.My is None and table.V is None:
            statics, force = loaded.statics, force or abs(problem.reference_force) * case.tables.listed
        elif table.My:
            force = loaded.force_at_moment(table.My)
        warnings += _fork_warnings(loaded)

    results, first = [], None
    for code in _codes(table):
        system = table.system or system_of(problem)
        design = Design(case.shape, fy, code, system, table.section_class, case.forming)
        checks = [_check(design, method, actions, statics, force) for method in CLASS_NEEDED]
        beam = _check_beam(loaded, force, design, table) if loaded else None
        first = first or beam
        if table.code and None in checks:
            warnings.append(
                warning(
                    "no-design-checks",
                    f"{code.name}'s own rules for shear, axial force and Mz in the plastic methods, and for "
                    "shear buckling, are not built in, so those checks are left out; use "
                    'code = "EN 1993-1-1".',
                )
            )
        if any(checks):
            buckles, cripples = beam.fails if beam else (False, False)
            kept = (replace(c, member_buckles=buckles, web_cripples=cripples) for c in checks if c)
            results.append(DesignChecks(design, tuple(kept)))
            if beam and first and beam.fails != first.fails:
                reason = f"The beam fails under {code.name}, whose γM1 is {code.gamma_M1:g}."
                warnings.append(warning("partial-factor", reason))
    warnings += _beam_remarks(first, results, table) if first else _idle_keys(table, design)
    if not results:
        return DesignOutcome(tuple(warnings), beam=first)
    member, web = (first.member, first.web) if first else (None, None)
    left_out = not_checked(results[0].design, problem, member, web)
    return DesignOutcome((*warnings, *_warnings(results, written)), tuple(results), first, left_out)


def is_hybrid(case: SectionCase) -> bool:
    """Whether the checks would be unsafe, or the class wrong, with the steel of [material] throughout."""
    return case.grading is not None and case.grading.bounding(case.material) != [case.material]


def _codes(table: DesignTable) -> list[Code]:
    """With the partial factors of the case."""
    return [
        replace(
            code,
            gamma_M=table.gamma_M or code.gamma_M,
            gamma_M1=table.gamma_M1 or table.gamma_M or code.gamma_M1,
        )
        for code in CODES
        if table.code in (None, code.name)
    ]


def _check_beam(loaded: LoadedMember, force: float, design: Design, table: DesignTable) -> CheckedBeam:
    method = table.buckling_method or BucklingRules.method
    rules = BucklingRules(method, design.code.gamma_M1, design.forming, design.section_class)
    member = loaded.check(force, rules)
    return CheckedBeam(loaded.problem, force, member, check_web(loaded, force, design, member.section_class))


def _check(
    design: Design, method: Method, actions: DesignForces, beam: Statics | None, force: float
) -> Check | None:
    """A code without a rule for the beam's shear still gives M_Rd, as long as nothing loads the beam."""
    loaded = beam is not None and bool(force or beam.problem.constant)
    if not design.covers(method, replace(actions, V=float(loaded) or actions.V)):
        return None
    if beam is None:
        return design.check(method, actions)
    check = design.check_beam(method, beam, force, actions)
    return check if design.covers(method, replace(actions, V=1.0)) else replace(check, F_Rd=None)


def _fork_warnings(member: LoadedMember) -> list[Finding]:
    """Only where the loss is marked, and the critical load near enough to the collapse load to matter."""
    forked, seated = member.critical.factor, member.critical_seated
    if seated >= min(0.9 * forked, 2 * member.collapse_force):
        return []
    return [
        warning(
            "forks",
            Phrase(
                "The buckling check presumes forks or stiffeners at the supports. Without them the web "
                "bends, and the critical load falls from {forked} to about {seated}; if the beam has them, "
                "set beam.forks or beam.stiffeners.",
                forked=Quantity(forked, "kN", ".4g").bare,
                seated=Quantity(seated, "kN", ".3g"),
            ),
        )
    ]


def _idle_keys(table: DesignTable, design: Design) -> list[Finding]:
    """Of a case without a beam."""
    idle = ["buckling_method"] if table.buckling_method else []
    if table.gamma_M1 and math.isinf(design.Vb_Rd):
        idle.append("gamma_M1")
    text = "design.{} has no effect: the buckling check needs a beam."
    return [warning("idle-key", text.format(key)) for key in idle]


def _beam_remarks(beam: CheckedBeam, results: list[DesignChecks], table: DesignTable) -> list[Finding]:
    member, web, warnings = beam.member, beam.web, []
    permitted = (check for each in results for check in each.checks if check.permitted is not False)
    carried = [check.F_Rd for check in permitted if check.F_Rd and math.isfinite(check.F_Rd)]
    if (
        member.verdict in ("fails", "permitted")
        and member.covered
        and member.F_Rd < max(carried, default=0.0)
    ):
        warnings.append(
            warning(
                "member-buckling",
                Phrase(
                    "The member buckles before its cross-section is used up: its design resistance is "
                    "{F_Rd}, not {carried}.",
                    F_Rd=Quantity(member.F_Rd, "kN", ".4g"),
                    carried=Quantity(max(carried), "kN", ".4g"),
                ),
            )
        )
    if web and web.verdict != "passes" and (web.verdict == "fails" or web.F_Rd < max(carried, default=0.0)):
        when = "once the growing load reaches " + kN(web.F_Rd) if web.F_Rd else "without any growing load"
        text = Phrase(
            "The web cripples at x = {x} {when}. It needs a stiffener there (beam.stiffeners), or a longer "
            "bearing.",
            x=given(web.worst.x),
            when=when,
        )
        warnings.append(warning("web-crippling", text))
    if table.buckling_method == "6.3.2.3" and member.column.curves.rolled is None:
        warnings.append(
            warning("idle-key", "6.3.2.3 is for I sections bent about their strong axis, so 6.3.2.2 is used.")
        )
    if any(isinstance(load, LineLoad) and load.height == "centroid" for load in beam.problem.loads):
        warnings.append(
            note("Self-weight is unfactored. For its design value, add the rest as a constant line load.")
        )
    return warnings


def _warnings(results: list[DesignChecks], table: DesignTable) -> list[Finding]:
    checks = [check for result in results for check in result.checks]
    design, actions = results[0].design, checks[0].actions
    classes, warnings = {check.classification.number for check in checks}, []
    worst = max(checks, key=lambda check: check.classification.number or 0)
    if 4 in classes:
        text = class_under(worst) + ": a plate buckles before first yield, so there is no code resistance."
        moment = design.fy * effective_modulus(design.shape, design.fy, sagging=actions.My >= 0)
        if math.isfinite(moment) and not (actions.N or actions.Mz):
            text += Phrase(
                " With the effective widths of EN 1993-1-5, Weff·fy is {moment}.",
                moment=Quantity(moment, "kNm", ".4g"),
            )
        warnings.append(warning("class", text))
    elif 3 in classes:
        text = class_under(worst) + ": a plate buckles before the plastic moment is reached."
        warnings.append(warning("class", text))
    if None in classes and table.model_fields_set:
        warnings.append(
            warning(
                "class", "The class of this polygon is not computed; state it as section_class in [design]."
            )
        )
    if math.isfinite(design.Vb_Rd):
        warnings.append(
            warning(
                "shear-buckling",
                Phrase(
                    "The web buckles in shear before it yields. With stiffeners at the "
                    "supports only, EN 1993-1-5 gives it {Vb_Rd}, unfactored.",
                    Vb_Rd=Quantity(design.Vb_Rd * design.code.gamma_M1, "kN", ".4g"),
                ),
            )
        )
    largest = max(abs(table.My or 0.0), abs(table.Mz))
    if 0 < largest < 1e-4 * checks[0].M_Rd:
        warnings.append(
            warning("unit", f'The design moment of {largest:g} Nmm is tiny; for kNm write "{largest:g} kNm".')
        )
    for key, force in (("force", table.force), ("N", table.N), ("V", table.V)):
        if force and abs(force) < 1e-3 * design.shape.area * design.fy and not isinstance(force, WithUnit):
            warnings.append(
                warning("unit", f'The design {key} of {force:g} N is tiny; for kN write "{force:g} kN".')
            )
    return warnings
