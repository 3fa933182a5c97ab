"""Design checks of a cross-section by the elastic-elastic, elastic-plastic and plastic-plastic methods.

The first word says how the section forces are found, the second how the section resists them. The
methods need class 3, 2 and 1. `fem.design.member` checks the member for buckling.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fem.beam.statics import Statics
from fem.design.classification import Classification, classify
from fem.design.envelope import envelope, limit_force
from fem.design.local_buckling import shear_buckling_resistance
from fem.design.resistance import (
    DesignForces,
    ElasticResistance,
    PlasticResistance,
    elastic_resistance,
    plastic_resistance,
)
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import Problem
from fem.section.properties import section_properties
from fem.section.shear import plastic_shear_area
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Shape

Method = Literal["elastic-elastic", "elastic-plastic", "plastic-plastic"]
System = Literal["single-span", "continuous", "other"]

CLASS_NEEDED: dict[Method, int] = {"elastic-elastic": 3, "elastic-plastic": 2, "plastic-plastic": 1}
SHAPE_FACTOR_CAP = 1.25
_UNCLASSED = Classification(None, math.nan)
_STEEL_E = 180e3, 230e3  # wide enough for what a tensile test of steel gives
_STRONGEST = 700.0  # EN 1993-1-12


@dataclass(frozen=True)
class Code:
    """A standard's partial factors for yielding and for buckling, whether it caps Mpl at 1.25·Mel, and
    whether its plastic interaction and shear buckling are those of `fem.design.resistance`."""

    name: str
    edition: str
    gamma_M: float
    gamma_M1: float
    caps_shape_factor: bool
    has_interaction: bool


CODES = (
    Code(
        "EN 1993-1-1",
        "EN 1993-1-1:2005 with AC:2009",
        1.0,
        1.0,
        caps_shape_factor=False,
        has_interaction=True,
    ),
    Code("DIN 18800", "DIN 18800-1:2008", 1.1, 1.1, caps_shape_factor=True, has_interaction=False),
)


def outside_the_codes(E: float, fy: float) -> Words | None:
    """Why the steel codes do not cover a material, or None if they do."""
    if not _STEEL_E[0] <= E <= _STEEL_E[1]:
        return f"EN 1993 and DIN 18800 cover steel with E of about 210 GPa, not E = {E / 1e3:.4g} GPa"
    if fy > _STRONGEST * 1.001:
        return Phrase(
            "EN 1993 and DIN 18800 cover no steel above fy = {most}, and this has {fy}",
            most=Quantity(_STRONGEST, "MPa"),
            fy=Quantity(fy, "MPa", ".4g").bare,
        )
    return None


def system_of(problem: Problem | None) -> System:
    """The structure as DIN 18800's exceptions see it; a cantilever is not among them."""
    bearings = sum(support.stiffness[1] > 0 for support in problem.supports) if problem else 0
    return "other" if bearings < 2 else "single-span" if bearings == 2 else "continuous"


@dataclass(frozen=True)
class Check:
    """One method under one set of actions.

    `M_Rd` is the resistance about y that N and V leave, with `cap` (1, or 1.25·Mel/Mpl) applied.
    `Mz_Rd` is its twin about z in the plastic methods. `F_Rd` is the beam's growing load at a utilisation
    of 1, and `moment_per_force` its largest moment per newton, unless it has constant loads.
    `M_Rd_permitted` says whether the class still
    allows the method once My has grown to `M_Rd`, which compresses plates that a tension or Mz does not.
    `F_Rd` is NaN if the beam's own axial forces would by then have brought such a class.
    `member_buckles` and `web_cripples` say that the beam fails those checks under the same loads.
    """

    method: Method
    actions: DesignForces
    resistance: ElasticResistance | PlasticResistance
    cap: float
    M_Rd: float
    Mz_Rd: float
    utilisation: float
    classification: Classification = _UNCLASSED
    F_Rd: float | None = None
    moment_per_force: float | None = None
    M_Rd_permitted: bool = True
    member_buckles: bool = False
    web_cripples: bool = False

    @property
    def permitted(self) -> bool | None:
        """Whether the section's class allows the method; None if the class is unknown."""
        number = self.classification.number
        return None if number is None else number <= CLASS_NEEDED[self.method]

    @property
    def verdict(self) -> str:
        if self.permitted is False:
            return f"not permitted in class {self.classification.number}"
        if self.utilisation > 1:
            return "fails"
        if self.member_buckles:
            return "fails by buckling"
        if self.web_cripples:
            return "fails by web crippling"
        if self.permitted is None:
            return "class not checked"
        return "permitted" if self.actions == DesignForces() else "passes"


@dataclass(frozen=True)
class Design:
    """A section under one code. `section_class` stands in for the class that would be computed."""

    shape: Shape
    fy: float
    code: Code
    system: System = "other"
    section_class: int | None = None
    forming: Forming | None = None

    @property
    def fyd(self) -> float:
        return self.fy / self.code.gamma_M

    @property
    def Av(self) -> float:
        return plastic_shear_area(self.shape, "y", self.forming)

    @property
    def capped(self) -> bool:
        """Single spans, and continuous beams of constant section, are exempt from the cap."""
        return self.code.caps_shape_factor and self.system == "other"

    @property
    def Vb_Rd(self) -> float:
        """The shear buckling resistance; inf for a web that yields first.

        Here the recommended η = 1.2 is the safer choice, as it has stockier webs checked than η = 1 does.
        """
        Vb = shear_buckling_resistance(self.shape, self.fy, eta=1.2 if self.fy <= 460 else 1.0)
        Vb /= self.code.gamma_M1
        return Vb if Vb < self.Av * self.fyd / math.sqrt(3) else math.inf

    def covers(self, method: Method, actions: DesignForces) -> bool:
        """Whether the rules that these actions need are this code's own."""
        if self.code.has_interaction:
            return True
        if method == "elastic-elastic":
            return not actions.V or math.isinf(self.Vb_Rd)
        return not (actions.N or actions.V or actions.Mz)

    def check(self, method: Method, actions: DesignForces) -> Check:
        """Check given section forces."""
        check = self._resist(method, actions)
        acting, at_limit = (
            classify(self.shape, self.fy, actions.N, My, actions.Mz)
            for My in (actions.My, -check.M_Rd if actions.My < 0 else check.M_Rd)
        )
        if self.section_class is not None:
            acting = at_limit = replace(acting, number=self.section_class)
        reached = replace(check, classification=at_limit).permitted is not False
        return replace(check, classification=acting, M_Rd_permitted=reached)

    def check_beam(self, method: Method, statics: Statics, force: float, others: DesignForces) -> Check:
        """Check a beam under its constant loads and a growing one of size `force`, in its given direction.

        `others` holds an N and Mz that act as well.
        """
        problem = statics.problem
        sense = math.copysign(1.0, problem.reference_force)

        def forces(load: float) -> tuple[DesignForces, ...]:
            return envelope(statics, sense * load, others, redistributed=method == "plastic-plastic")

        limit = limit_force(
            lambda load: max(self._resist(method, actions).utilisation for actions in forces(load)),
            section_properties(self.shape).Wpl_y * self.fyd / problem.span,
        )
        # An unloaded beam is still classed for the moments that a load would bring.
        load = force or 1e-9 * min(limit or 1.0, self.shape.area * self.fyd)
        checks = [self.check(method, actions) for actions in forces(load)]
        worst = max(checks, key=lambda check: (check.permitted is False, check.utilisation, -check.M_Rd))
        per_force = None if problem.constant else abs(worst.actions.My) / load
        if not (force or problem.constant):
            worst = replace(worst, actions=others, utilisation=self._resist(method, others).utilisation)
        if problem.axial and 0 < limit < math.inf:  # the ratio of N to M, and so the class, may change
            reached = all(self.check(method, actions).permitted is not False for actions in forces(limit))
            limit = limit if reached else math.nan
        return replace(worst, F_Rd=limit, moment_per_force=per_force)

    def _resist(self, method: Method, actions: DesignForces) -> Check:
        """The check without the section's class."""
        if method == "elastic-elastic":
            elastic = elastic_resistance(self.shape, self.fyd, actions)
            moment, utilisation = elastic.My, elastic.equivalent_stress / self.fyd
            if abs(actions.V) > self.Vb_Rd / 2:  # a buckling web may leave less than first yield does
                moment = min(moment, self._plastic(actions).My_N)
                utilisation = max(utilisation, _ratio(actions.My, moment))
            utilisation = max(utilisation, abs(actions.V) / self.Vb_Rd)
            return Check(method, actions, elastic, 1.0, moment, math.nan, utilisation)
        plastic = self._plastic(actions)
        cap_y, cap_z = self._cap(plastic.My, My=1.0), self._cap(plastic.Mz, Mz=1.0)
        My_Rd, Mz_Rd = cap_y * plastic.My_N, cap_z * plastic.Mz_N
        ratios = [_ratio(actions.My, My_Rd), _ratio(actions.Mz, Mz_Rd)]
        bending = max(ratios)
        if all(ratios):
            # The criterion alone would flatter: a ratio of 0.8 counts as 0.64 in it.
            bending = max(bending, sum(r**power for r, power in zip(ratios, plastic.exponents, strict=True)))
        utilisation = max(bending, plastic.n, abs(actions.V) / plastic.V)
        return Check(method, actions, plastic, cap_y, My_Rd, Mz_Rd, utilisation)

    def _plastic(self, actions: DesignForces) -> PlasticResistance:
        return plastic_resistance(self.shape, self.fyd, actions, self.Vb_Rd, self.forming)

    def _cap(self, plastic_moment: float, My: float = 0.0, Mz: float = 0.0) -> float:
        if not self.capped:
            return 1.0
        y, z = self.shape.boundary.T
        per_moment = section_properties(self.shape).normal_stress(y, z, My=My, Mz=Mz)
        return min(SHAPE_FACTOR_CAP * self.fyd / (float(np.abs(per_moment).max()) * plastic_moment), 1.0)


def _ratio(action: float, resistance: float) -> float:
    if not action:
        return 0.0
    return abs(action) / resistance if resistance > 0 else math.inf
