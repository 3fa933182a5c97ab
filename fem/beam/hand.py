"""The hand calculation of a beam: elastic formulas up to first yield, hinge theory beyond. N, mm, MPa."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fem.beam.hinges import Collapse, Hinge, YieldZone, collapse
from fem.beam.statics import FORCE, Statics, V
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.messages.finding import Finding, Remarked, warning
from fem.messages.phrase import Phrase, Quantity
from fem.problem import Problem
from fem.section.capacity import elastic_moment, plastic_moment
from fem.section.fibre_section import FibreSection, fibre_section
from fem.section.properties import section_properties
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape


def bending_limit(moment: float) -> Floats:
    """The facets of |M| ≤ `moment`."""
    return np.array([[0.0, 1.0], [0.0, -1.0]]) / moment


@dataclass(frozen=True, eq=False)
class BeamSection:
    """What beam theory takes from a section: its stiffnesses and its limits. Build one with `resistance`."""

    shape: Shape
    material: Material
    graded: FibreSection | None
    EA: float
    GA: float
    EI: float
    M_el: float
    M_pl: float
    V_pl: float

    def statics(self, problem: Problem, shear_deformation: bool = False) -> Statics:
        return _statics(problem, self.EA, self.GA if shear_deformation else math.inf, self.EI)

    def elastic_limit(self, axial: bool) -> Floats:
        """The facets in (N, M) of first yield, without residual stress."""
        if not axial:
            return bending_limit(self.M_el)
        rim = self._section.rim
        strains = rim.levers @ np.linalg.inv(self._section.elastic_tangent)
        facets = np.unique(strains * (rim.fibres.E / rim.fibres.fy)[:, None], axis=0)
        if self.graded is None:
            facets = facets[[facets[:, 1].argmin(), facets[:, 1].argmax()]]
        return np.vstack([facets, -facets])

    def plastic_limit(self, axial: bool) -> Floats:
        """The facets in (N, M) of full plasticity: the neutral axis passes the fibres one by one."""
        if not axial or math.isinf(self.M_pl):
            return bending_limit(self.M_pl)
        levels, fibres = np.unique(self._section.levers[:, 1].round(9), return_inverse=True)
        strength = np.bincount(fibres, self._section.fibres.fy * self._section.area)
        # With the axis at a level, (N, M) does the work Σ strength·|v − level| on a unit rotation.
        work = np.abs(levels[:, None] - levels) @ strength
        facets = np.column_stack([-levels, np.ones_like(levels)]) / work[:, None]
        return np.vstack([facets, -facets])

    @cached_property
    def _section(self) -> FibreSection:
        return self.graded or fibre_section(self.shape, self.material, strips=60)


_statics = lru_cache(maxsize=16)(Statics)


@lru_cache(maxsize=16)
def resistance(shape: Shape, material: Material, section: FibreSection | None = None) -> BeamSection:
    """Mel = Wel·fy, Mpl = Wpl·fy and Vpl = Av·fy/√3, without residual stress.

    A `section` whose steel varies is summed fibre by fibre; its weakest steel sets Vpl.
    """
    sizes = section_properties(shape)
    if section is None or section.grading is None:
        E, fy = material.E, material.fy
        stiffness = E * sizes.area, material.G * sizes.shear_area, E * sizes.Iy
        limits = sizes.Wel_y * fy, sizes.Wpl_y * fy, sizes.Av * fy / math.sqrt(3)
        return BeamSection(shape, material, None, *stiffness, *limits)
    section = replace(section, initial_stress=None)
    EA = float(section.elastic_tangent[0, 0])
    GA = EA / sizes.area * material.G / material.E * sizes.shear_area
    V_pl = sizes.Av * float(section.fibres.fy.min()) / math.sqrt(3)
    moments = elastic_moment(section), plastic_moment(section)
    return BeamSection(shape, material, section, EA, GA, section.bending_stiffness, *moments, V_pl)


@lru_cache(maxsize=16)
def mechanism(limits: BeamSection, problem: Problem, sense: float = 1.0) -> Collapse:
    """The collapse by hinge theory. An elastic law gets that of a mild steel, to tell where it bends most."""
    if math.isinf(limits.M_pl):
        E = limits.material.E
        limits = resistance(limits.shape, Material(Ideal(E / 500), E))
    return collapse(limits.statics(problem), limits.plastic_limit(problem.axial), sense)


def yield_zones(
    shape: Shape, material: Material, problem: Problem, sense: float, section: FibreSection | None = None
) -> tuple[YieldZone, ...]:
    """Where the beam will yield under a force of this `sense`."""
    return mechanism(resistance(shape, material, section), problem, sense).zones


@dataclass(frozen=True)
class HandCalculation(Remarked):
    """Characteristic values; all limits are infinite for the elastic law.

    `F_el` brings the first section to yield, and `F_pl` completes a mechanism of `hinges`, with Mpl reduced
    for N. At `F_shear` the largest shear force reaches `V_pl`, so shear governs if that is below `F_pl`.
    All three are sizes that act on top of any constant loads, and 0 if those get there alone. The
    stiffnesses are force over travel; `travel_el` is the travel at `F_el` with shear deformation.
    """

    fy: float
    M_el: float
    M_pl: float
    V_pl: float
    F_el: float
    F_pl: float
    F_shear: float
    stiffness: float
    stiffness_with_shear: float
    travel_el: float
    deflection_el: float
    deflection_el_with_shear: float
    hinges: tuple[Hinge, ...]
    remarks: tuple[Finding, ...]


def by_hand(
    shape: Shape,
    material: Material,
    problem: Problem,
    section: FibreSection | None = None,
    sense: float = 1.0,
) -> HandCalculation:
    """First-order theory for a force of this `sense`.

    Point loads are points, and moment lines are those without shear deformation, as in the tables.
    """
    limits = resistance(shape, material, section)
    statics, sheared = limits.statics(problem), limits.statics(problem, shear_deformation=True)
    F_el = F_pl = F_shear = math.inf
    deflections, hinges = [math.inf] * 2, tuple[Hinge, ...]()
    if math.isfinite(limits.M_pl):
        first = collapse(statics, limits.elastic_limit(problem.axial), sense, first_event=True)
        last = mechanism(limits, problem, sense)
        F_el, F_pl, hinges = first.force, last.force, last.hinges
        F_shear = force_at_shear(statics, limits.V_pl, sense, last.actions)
        deflections = [
            sense * float(each.deflection.elastic @ each.elastic(sense * F_el)) for each in (statics, sheared)
        ]
    travel, travel_with_shear = (float(each.travel.elastic[FORCE]) or 1e-300 for each in (statics, sheared))
    return HandCalculation(
        fy=material.fy,
        M_el=limits.M_el,
        M_pl=limits.M_pl,
        V_pl=limits.V_pl,
        F_el=F_el,
        F_pl=F_pl,
        F_shear=F_shear,
        stiffness=1 / travel,
        stiffness_with_shear=1 / travel_with_shear,
        travel_el=F_el * travel_with_shear,
        deflection_el=deflections[0],
        deflection_el_with_shear=deflections[1],
        hinges=hinges,
        remarks=(*_shape_warnings(shape, problem), *_shear_warnings(F_pl, F_shear, limits.V_pl)),
    )


def force_at_shear(statics: Statics, shear: float, sense: float, at_collapse: Floats) -> float:
    """The size of the force at which |V| first reaches `shear`.

    Hinges shift shear between the supports, so the way to the collapse may be worse than the elastic one.
    """
    lines, rest = statics.at_segment_ends[:, V], statics.elastic(0.0)
    start, rates = lines @ rest, [sense * lines[:, FORCE]]
    if at_collapse[FORCE]:
        rates.append(lines @ (at_collapse - rest) / abs(at_collapse[FORCE]))
    if np.abs(start).max() >= shear:
        return 0.0
    rate = np.where(np.abs(rates) > 1e-9, rates, 0.0)
    with np.errstate(divide="ignore"):
        return float(((shear - np.sign(rate) * start) / np.abs(rate)).min())


def _shape_warnings(shape: Shape, problem: Problem) -> list[Finding]:
    (y_min, y_max, z_min, z_max), span = shape.bounds, problem.span
    name, size = max(("depth", z_max - z_min), ("width", y_max - y_min), key=lambda pair: pair[1])
    warnings = []
    if size > span / 4 * (1 + 1e-9):
        warnings.append(
            warning(
                "stocky",
                Phrase(
                    "The section's {name} of {size} is more than a quarter of the span of {span}. Beam "
                    "theory does not hold for so stocky a beam: trust the solid, not the hand or fibre "
                    "values.",
                    name=name,
                    size=Quantity(size, "mm", ".4g"),
                    span=Quantity(span, "mm"),
                ),
            )
        )
    if section_properties(shape).Iyz:
        warnings.append(
            warning(
                "held-sideways",
                "y is not a principal axis of this section. The hand and fibre values hold only if the beam "
                "is held sideways along its whole length; a free one also bends sideways and carries less.",
            )
        )
    elif problem.free_to_twist and not shape.symmetric_in_y:
        warnings.append(
            warning(
                "twist",
                "The section is not symmetric about the plane of bending. The hand and fibre values hold "
                "only if it does not twist, as under loads in line with its shear centre, which moves as it "
                "yields.",
            )
        )
    return warnings


def _shear_warnings(F_pl: float, F_shear: float, V_pl: float) -> list[Finding]:
    if F_shear < F_pl:
        return [
            warning(
                "shear",
                Phrase(
                    "Shear governs: the shear force reaches Vpl = {V_pl} at a force of {F_shear}, below Fpl "
                    "= {F_pl}. The hand and fibre models do not yield in shear, so their plastic loads are "
                    "unsafe.",
                    V_pl=Quantity(V_pl, "kN", ".4g"),
                    F_shear=Quantity(F_shear, "kN", ".4g"),
                    F_pl=Quantity(F_pl, "kN", ".4g"),
                ),
            )
        ]
    if F_shear < 2 * F_pl:
        return [
            warning(
                "high-shear",
                Phrase(
                    "At Fpl = {F_pl} the shear force is {F_pl2:.0f} % of Vpl = {V_pl}. Above 50 % shear "
                    "lowers the plastic moment, which the hand and fibre models leave out, so their plastic "
                    "loads may be unsafe.",
                    F_pl=Quantity(F_pl, "kN", ".4g"),
                    F_pl2=100 * F_pl / F_shear,
                    V_pl=Quantity(V_pl, "kN", ".4g"),
                ),
            )
        ]
    return []
