"""The head of a calculation sheet: the beam with its design loads, and the outcome of every check."""

from collections.abc import Iterator
from dataclasses import replace

from fem.design.resistance import DesignForces
from fem.messages.phrase import Words, kN, listed
from fem.problem import Problem
from postprocess.assess.section import CheckedBeam, SectionAnalysis
from postprocess.present.blocks import Alarm, Block, Entries, Heading, Row, tabulate, under
from postprocess.present.run.description import beam_entries
from postprocess.present.run.elevation import side_view
from postprocess.present.section.tables import exact, not_checked

_PLATES = "EN 1993-1-5:2006 with AC:2009"


def beam_blocks(analysis: SectionAnalysis) -> Iterator[Block]:
    """Growing loads have a size only if the case gives them one."""
    if (beam := analysis.beam) is None:
        return
    problem, sized = _under_design_load(beam), bool(beam.force)
    entries = list(beam_entries(problem, sized, tools=True))
    size: Words = kN(beam.force) if sized else "not given; set design.force to check one"
    entries.append(("Growing load", size))
    yield from under("Beam", [side_view(problem, analysis.shape, analysis.units, sized), Entries(entries)])


def _under_design_load(beam: CheckedBeam) -> Problem:
    problem = beam.problem
    factor = beam.force / abs(problem.reference_force) or 1.0
    loads = (load if load.constant else replace(load, value=factor * load.value) for load in problem.loads)
    return replace(problem, loads=tuple(loads))


def outcome_blocks(analysis: SectionAnalysis) -> Iterator[Block]:
    """One row for each check, with the editions and the partial factors."""
    if not analysis.designs:
        return
    codes = [each.design.code for each in analysis.designs]
    factors = [f"{code.edition} (γM0 = {code.gamma_M:g}, γM1 = {code.gamma_M1:g})" for code in codes]
    borrowed = [] if codes[0].has_interaction else ["EN 1993-1-1:2005 for classes and buckling"]
    yield Heading("Outcome")
    yield from tabulate(_rows(analysis), "By " + listed([*factors, *borrowed, _PLATES]) + ".")
    yield from not_checked(analysis)


def _rows(analysis: SectionAnalysis) -> Iterator[Row]:
    for each in analysis.designs:
        for check in each.checks:
            known = check.permitted is not False and check.actions != DesignForces()
            name = f"Section, {check.method}"
            row = _row(name, each.design.code.name, check.utilisation if known else None, check.verdict)
            yield {**row, **_forces(check.actions), "Class": exact(check.classification.number)}
    if beam := analysis.beam:
        member, web = beam.member, beam.web
        known = member.covered and member.actions != DesignForces()
        yield _row("Member buckling", "EN 1993-1-1", member.utilisation if known else None, member.verdict)
        if web and web.loaded:
            yield _row("Web crippling", "EN 1993-1-5", web.utilisation, web.verdict)


def _forces(actions: DesignForces) -> Row:
    return {
        name: exact(getattr(actions, name) or None, unit, 4)
        for name, unit in (("N", "kN"), ("V", "kN"), ("My", "kNm"), ("Mz", "kNm"))
    }


def _row(name: str, code: str, utilisation: float | None, verdict: str) -> Row:
    return {
        "Check": name,
        "Code": code,
        **_forces(DesignForces()),
        "Class": None,
        "Utilisation": exact(utilisation, count=3),
        "Verdict": Alarm(verdict) if verdict.startswith(("fails", "not")) else verdict,
    }
