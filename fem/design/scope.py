"""What the design checks leave to the engineer."""

import math

from fem.design.member import MemberCheck
from fem.design.section_checks import Design
from fem.design.web_check import WebCheck, bears_on_bare_web
from fem.problem import Problem
from fem.section.shear import is_solid


def not_checked(
    design: Design, problem: Problem | None, member: MemberCheck | None, web: WebCheck | None
) -> tuple[str, ...]:
    """What could still fail a section or a beam that passes; the particular ones come first."""
    thin_walled, items = not is_solid(design.shape), []
    if member is None or not member.covered:
        items.append("buckling of the member")
    if web is None and thin_walled and (problem is None or bears_on_bare_web(problem)):
        items.append("web crippling at loads and supports")
    elif web and not web.loaded:
        items.append("the web under a design load, as the beam has none")
    if web and web.worst.resistance.web.count > 1:
        items.append("bending of a flange that is loaded between the webs")
    if math.isfinite(design.Vb_Rd):
        items.append("the stiffeners that this slender web needs at its supports")
    elif problem and problem.stiffeners:
        items.append("the stiffeners themselves")
    if problem:
        items.append("restraints and stiffeners at plastic hinges")
    if thin_walled:
        items += ["shear lag", "flange-induced buckling"]
    return (*items, "torsion", "holes", "welds and connections", "deflection", "fatigue")
