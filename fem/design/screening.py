"""What first-order beam models cannot show: buckling of the member, of its plates and of its web in shear."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fem.beam.hand import resistance
from fem.beam.stability import Mode
from fem.beam.statics import CONSTANT, FORCE, V
from fem.design.classification import worst_class
from fem.design.envelope import limit_force
from fem.design.local_buckling import REFERENCE_E, class_resistances, shear_buckling_resistance
from fem.design.member import BucklingRules, LoadedMember
from fem.design.section_checks import outside_the_codes
from fem.materials.grading import Parts
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.problem import Problem
from fem.section.fibre_section import FibreSection
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Shape


@dataclass(frozen=True)
class Screening:
    """Forces are sizes of the growing force in N, on top of the constant loads and without partial factors:
    inf if it never happens, and 0 if the constant loads suffice.

    `F_cr` is the lowest elastic critical load, with its `mode` (None if there is none), and `F_cr_in_plane`
    that of flexural buckling in the plane of bending. `amplification` is 1/(1 − N/Ncr,y) at the hand's
    collapse load, or at the end of the first leg if the steel never yields; it is inf beyond Ncr,y.
    At `F_b` an imperfect member buckles by EN 1993-1-1, 6.3; it is inf where the code lets buckling be
    ignored or does not cover the material. `section_class` is None if it is unknown or outside the codes.
    `F_local` is where a slender section reaches Wel·fy or Weff·fy; outside the codes it is still estimated.
    `F_cr` and `F_b` take every support as a fork. `F_cr_seated` estimates what is left of `F_cr` where an
    I or channel rests on its flange without fork or stiffener, so that its web can bend.
    """

    F_cr: float
    mode: Mode | None
    F_cr_in_plane: float
    amplification: float
    F_b: float
    section_class: int | None
    F_local: float
    F_shear_buckling: float
    F_cr_seated: float = math.inf


def screen(
    shape: Shape,
    material: Material,
    problem: Problem,
    sense: float = 1.0,
    graded_section: FibreSection | None = None,
    as_modelled: bool = False,
    forming: Forming | None = None,
    elastic_force: float = 0.0,
) -> Screening:
    """Screen a beam for a force of this `sense`.

    A punch counts as a free load on the top face, and a channel or angle as free to move sideways.
    `as_modelled` takes the holds of the solid instead. Where the steel varies, the weakest one gives the
    resistances and the strongest the class, both with the lowest E. A steel that never yields has no
    collapse load, and is taken to the `elastic_force`.
    """
    limits = resistance(shape, material, graded_section)
    member = LoadedMember(limits, problem, sense, as_modelled, web_bends=as_modelled)
    critical, yields = member.critical, math.isfinite(limits.M_pl)
    factor = member.factor("in plane", member.collapse_force if yields else elastic_force)
    F_b, number, F_local = math.inf, None, math.inf
    if yields:
        bounds = _of_one_steel(member)
        covered = [each for each in bounds if not outside_the_codes(_steel(each).E, _steel(each).fy)]
        number = max((_class(each, each in covered) or 0 for each in bounds), default=0) or None
        if number and number > 2:
            F_local = _local_buckling(bounds[0], number)
        rules = BucklingRules(forming=forming, section_class=number if bounds[1:] else None)
        F_b = min((each.buckling_force(rules) for each in covered), default=math.inf)
        number = number if covered else None
    return Screening(
        F_cr=critical.factor,
        mode=critical.mode,
        F_cr_in_plane=member.critical_in_plane,
        amplification=1 / (1 - 1 / factor) if factor > 1 else math.inf,
        F_b=F_b,
        section_class=number,
        F_local=F_local,
        F_shear_buckling=_shear_buckling(member),
        F_cr_seated=member.critical_seated,
    )


def _steel(member: LoadedMember) -> Material:
    return member.limits.material


def _of_one_steel(member: LoadedMember) -> list[LoadedMember]:
    """The member itself, or else as it would be of its weakest and of its strongest steel throughout."""
    limits = member.limits
    if limits.graded is None or limits.graded.grading is None:
        return [member]
    if isinstance(limits.graded.grading, Parts):
        steels = limits.graded.grading.bounding(limits.material)
        E, fy = np.array([(steel.E, steel.fy) for steel in steels]).T
    else:
        E, fy = limits.graded.fibres.E, limits.graded.fibres.fy
    strengths = sorted({float(fy.min()), float(fy.max())} - {math.inf})
    steels = [Material(Ideal(each), float(E.min()), limits.material.nu) for each in strengths]
    return [replace(member, limits=resistance(limits.shape, steel)) for steel in steels]


def _class(member: LoadedMember, covered: bool) -> int | None:
    fy = _steel(member).fy * (1.0 if covered else REFERENCE_E / _steel(member).E)
    return worst_class(member.limits.shape, fy, member.envelope(member.collapse_force))


def _local_buckling(member: LoadedMember, number: int) -> float:
    """The force at which N/N_Rk + M/M_Rk reaches 1 somewhere on the elastic beam."""
    shape, material, statics = member.limits.shape, member.limits.material, member.statics
    (squash, sagging, _), (_, hogging, _) = (
        class_resistances(shape, material.fy, number, side, material.E) for side in (True, False)
    )

    def utilisation(force: float) -> float:
        N, _, M = statics.peaks(statics.elastic(member.sense * force)).T
        axial = np.maximum(-N / squash, N / (shape.area * material.fy))
        return float((axial + np.maximum(M / sagging, -M / hogging)).max())

    return limit_force(utilisation, member.collapse_force or abs(member.problem.reference_force))


def _shear_buckling(member: LoadedMember) -> float:
    """A panel lies between two stiffeners or grips. So slender a web lets no moment redistribute."""
    limits, problem = member.limits, member.problem
    fy = limits.material.fy if limits.graded is None else float(limits.graded.fibres.fy.min())
    E = limits.EA / limits.shape.area
    if math.isinf(shear_buckling_resistance(limits.shape, fy, E)):
        return math.inf
    posts, force = [*problem.stiffeners, *(s.x for s in problem.supports if s.grips)], math.inf
    for start, end in pairwise(np.union1d(problem.kinks, posts).tolist()):
        left = max((x for x in posts if x <= start), default=-math.inf)
        right = min((x for x in posts if x >= end), default=math.inf)
        Vb = shear_buckling_resistance(limits.shape, fy, E, right - left)
        for shear in member.statics.lines([start, end], [1, -1])[:, V].tolist():
            constant, rate = shear[CONSTANT], member.sense * shear[FORCE]
            if abs(constant) >= Vb:
                return 0.0
            if abs(rate) > 1e-9:
                force = min(force, (math.copysign(Vb, rate) - constant) / rate)
    return force
