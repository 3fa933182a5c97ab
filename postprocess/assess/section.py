"""What a section carries with its steel. Each answer is computed when it is first asked for."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.design.member import MemberCheck
from fem.design.section_checks import Check, Design
from fem.design.web_check import WebCheck
from fem.materials.material import Material
from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Phrase, Quantity, Words, kN, kNm, listed
from fem.messages.units import System, Units
from fem.problem import Problem
from fem.section.capacity import Interaction, at_edge_strain, elastic_moment, interaction, plastic_moment
from fem.section.fibre_section import FibreSection, Overloaded, SectionResponse
from fem.section.moment_curvature import MomentCurvature, moment_curvature, neutral_axis
from fem.section.properties import AxisProperties, SectionProperties, axis_properties, section_properties
from fem.section.secant import SecantStep
from fem.section.shear import ShearDistribution, plastic_shear_area, shear_distribution
from fem.section.torsion import TorsionConstants, torsion_constants
from meshes.arrays import Floats
from meshes.geometry.forming import Forming
from meshes.geometry.region import turn
from meshes.geometry.shapes import Shape

_CURVE_STEPS = 40
_PROFILE_LEVELS = 301


@dataclass(frozen=True)
class DesignChecks:
    """The methods under one code, as far as it has rules for the actions."""

    design: Design
    checks: tuple[Check, ...]


@dataclass(frozen=True)
class CheckedBeam:
    """A beam under its constant loads and a growing design load of size `force`, which may be 0.

    `web` is None where no force bears on a bare web, or the standard has no rule for the section.
    """

    problem: Problem
    force: float
    member: MemberCheck
    web: WebCheck | None

    @property
    def fails(self) -> tuple[bool, bool]:
        """By buckling of the member, and by crippling of the web."""
        return self.member.verdict == "fails", self.web is not None and self.web.verdict == "fails"


def class_under(check: Check) -> Words:
    """The class in words. Beside an axial force it depends on the moments, so it then names the forces."""
    actions, text = check.actions, f"section is of class {check.classification.number}"
    if not actions.N:
        return f"The {text}"
    forces = ["N = " + kN(actions.N)]
    forces += [f"{name} = " + kNm(M) for name, M in (("My", actions.My), ("Mz", actions.Mz)) if M]
    return "Under " + listed(forces) + f", the {text}"


@dataclass(frozen=True, eq=False)
class LawMoment:
    """The section at the edge strain under one law."""

    section: FibreSection
    response: SectionResponse

    @property
    def law(self) -> str:
        return self.section.material.law.name

    @property
    def moment(self) -> float:
        return float(self.response.moment[0])


@dataclass(frozen=True, eq=False)
class SectionAnalysis(Remarked):
    """The result of `analyse_section`, in N, mm and MPa. Moments are those left beside `axial_force`.

    `moment` is the one applied, if any; `secant` holds its iterations on the fibres of `secant_section`.
    `member` is the buckling check of the case's `beam`. `not_checked` names what a verdict leaves open.
    """

    title: str
    name: str
    section: FibreSection
    edge_strain: float
    axial_force: float = 0.0
    moment: float | None = None
    residual_stress: float = 0.0
    other_steels: tuple[Material, ...] = ()
    designs: tuple[DesignChecks, ...] = ()
    unload: bool = False
    secant: tuple[SecantStep, ...] = ()
    secant_section: FibreSection | None = None
    M_solid: float | None = None
    remarks: tuple[Finding, ...] = ()
    member: MemberCheck | None = None
    system: System = "SI"
    beam: CheckedBeam | None = None
    not_checked: tuple[str, ...] = ()
    forming: Forming | None = None

    @property
    def units(self) -> Units:
        return Units(self.system)

    @property
    def shape(self) -> Shape:
        return self.section.shape

    @property
    def properties(self) -> SectionProperties:
        """With the Av of the section's forming."""
        return replace(section_properties(self.shape), Av=plastic_shear_area(self.shape, "y", self.forming))

    @property
    def torsion(self) -> TorsionConstants:
        return torsion_constants(self.shape)

    @property
    def shear_centre(self) -> tuple[float, float]:
        """(y, z) from the same origin as the shape's centroid."""
        y, z = self.shape.centroid
        return y + self.torsion.ys, z + self.torsion.zs

    @cached_property
    def about_axis(self) -> AxisProperties:
        return axis_properties(self.shape, self.section.angle)

    @property
    def axis(self) -> str:
        """The axis of the moment, in words."""
        angle = self.section.angle % 360
        return {0.0: "y", 90.0: "z", 180.0: "−y", 270.0: "−z"}.get(angle, f"the axis at {angle:.4g}°")

    @property
    def steel(self) -> Words:
        """The steel, in words."""
        material = self.section.material
        if self.section.grading is not None:
            return "steel that varies over the section"
        return f"{material.law.name} law" + (
            Phrase(", fy = {fy}", fy=Quantity(material.fy, "MPa", ".4g")) if material.fy < math.inf else ""
        )

    @property
    def station_depths(self) -> Floats | None:
        """The depths below the top edge that the secant iteration ran on, if they were given."""
        if self.secant_section is None or self.secant_section is self.section:
            return None
        top, bottom = self.shape.bounds[2:]
        return np.round((self.secant_section.points[:, 1] - top) / (bottom - top), 8) * (bottom - top)

    @property
    def by_formula(self) -> bool:
        """Whether Mel and Mpl are simply Wel·fy and Wpl·fy."""
        return not (self.axial_force or self.section.free or self.section.grading)

    @cached_property
    def M_el(self) -> float:
        """The moment at first yield."""
        return elastic_moment(self.section, self.axial_force)

    @cached_property
    def M_pl(self) -> float:
        """The moment with every fibre at ±fy."""
        if self.by_formula:
            return self.about_axis.Wpl * self.section.material.fy
        return plastic_moment(self.section, self.axial_force)

    @cached_property
    def at_edge(self) -> SectionResponse:
        return at_edge_strain(self.section, self.edge_strain, self.axial_force)

    @property
    def M_edge(self) -> float:
        """The moment at the edge strain, hardening included: a research figure, not a resistance."""
        return float(self.at_edge.moment[0])

    def gain(self, moment: float) -> float:
        """How far a moment lies above Mpl, as a ratio."""
        return moment / self.M_pl - 1 if 0 < self.M_pl < math.inf else math.nan

    @cached_property
    def laws(self) -> tuple[LawMoment, ...]:
        """The case's law first, then each other one whose constants it holds."""
        moments = [LawMoment(self.section, self.at_edge)]
        for steel in self.other_steels:
            section = replace(self.section, material=steel)
            try:
                moments.append(
                    LawMoment(section, at_edge_strain(section, self.edge_strain, self.axial_force))
                )
            except Overloaded:  # this law is too weak for the axial force
                continue
        return tuple(moments)

    @cached_property
    def under_moment(self) -> SectionResponse | None:
        """The section under the applied moment; None without one, or if it cannot be carried."""
        if self.moment is None:
            return None
        try:
            return self.section.load(self.moment, self.section.virgin(), self.axial_force)
        except Overloaded:
            return None

    @cached_property
    def elastic_stress(self) -> tuple[float, float]:
        """The least and the largest σ that Hooke's law gives under the axial force and the applied moment."""
        rim = self.section.rim
        forces = np.array([self.axial_force, self.moment or 0.0, 0.0])[: rim.levers.shape[1]]
        strain = rim.levers @ np.linalg.solve(self.section.elastic_tangent, forces)
        stress = rim.fibres.E * (strain + rim.initial_strain)
        return float(stress.min()), float(stress.max())

    @cached_property
    def curve(self) -> MomentCurvature:
        """With history, up to the applied moment or else the edge strain, and back to no moment."""
        peak = float((self.under_moment or self.at_edge).curvature[0])
        knee = self.M_el / self.section.bending_stiffness
        start = min(knee or math.inf, peak / 10) / 2
        curvatures = (
            np.union1d(np.geomspace(start, peak, _CURVE_STEPS), np.linspace(0, peak, 21)[1:])
            if peak
            else [0.0]
        )
        return moment_curvature(self.section, curvatures, self.axial_force, unload=True)

    @cached_property
    def residual_range(self) -> tuple[float, float]:
        """The least and the largest stress left after unloading, over all fibres and the boundary."""
        stress = self.curve.stress(np.vstack([self.section.points, self.section.rim_points]))[-1]
        return float(stress.min()), float(stress.max())

    @cached_property
    def interaction(self) -> Interaction:
        return interaction(self.section)

    @cached_property
    def shear(self) -> ShearDistribution:
        return shear_distribution(self.shape, self.section.angle)

    @cached_property
    def depth_line(self) -> tuple[Floats, Floats]:
        """Levels, and their (y, z) on the line from the most compressed to the most stretched point."""
        rim = self.section.rim
        if self.section.free:
            strain = rim.levers @ self.at_edge.deformation[0]
            ends = rim.points[rim.fibres.point[[strain.argmin(), strain.argmax()]]]
        else:
            ends = turn(
                np.array([[0.0, self.about_axis.top], [0.0, self.about_axis.bottom]]), -self.section.angle
            )
        points = np.linspace(ends[0], ends[1], _PROFILE_LEVELS)
        return turn(points, self.section.angle)[:, 1], points

    def stress_over_depth(self, law: LawMoment) -> Floats:
        """σ along `depth_line` at the edge strain."""
        probe = law.section.probe(self.depth_line[1])
        return probe.fibres.at_points(probe.respond(law.response.deformation, probe.virgin()).stress[0])

    def neutral_axis(self, response: SectionResponse) -> float:
        """Where the strain is zero, from the centroid towards the stretched side."""
        return float(neutral_axis(self.section, response.deformation)[0])
