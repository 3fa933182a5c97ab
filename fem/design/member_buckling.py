"""Buckling resistance of a uniform member after EN 1993-1-1, 6.3, from given critical loads. N and mm.

N_Rk = A·fy and M_Rk = W·fy go by the class: Wpl in classes 1 and 2, Wel in 3, Aeff and Weff in 4. A critical
load of inf stands for a member that is held.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.design.resistance import DesignForces
from fem.section.axes import on_its_side, unturned
from fem.section.shear import is_solid
from meshes.arrays import Floats
from meshes.geometry.forming import Forming, formings
from meshes.geometry.shapes import Angle, Channel, Circle, HollowRectangle, IShape, Shape, Tee, Tube

Curve = Literal["a0", "a", "b", "c", "d"]

IMPERFECTION: dict[Curve, float] = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
STOCKY = 0.4  # λ̄LT,0, up to which lateral-torsional buckling may be ignored: 6.3.2.2 (4)
_SLIGHT = 0.04  # N/Ncr, likewise for flexural buckling: 6.3.1.2 (4)


@dataclass(frozen=True)
class Curves:
    """For flexural buckling about y and z (Table 6.2), and for lateral-torsional buckling in the `general`
    case (Table 6.4) and of `rolled` or equivalent welded I sections (Table 6.5; None for other shapes)."""

    y: Curve
    z: Curve
    general: Curve = "d"
    rolled: Curve | None = None


def buckling_curves(shape: Shape, fy: float, forming: Forming | None = None) -> Curves:
    """Without `forming` the shape is made as it usually is. One that the tables do not list gets the lowest
    curve, and a welded box that for thick welds."""
    forming = forming or formings(shape)[0]
    if on_its_side(shape):
        upright = buckling_curves(unturned(shape)[0], fy, forming)
        return Curves(upright.z, upright.y)
    shape, s460 = unturned(shape)[0], fy >= 460
    if isinstance(shape, IShape):
        b, tf = min(shape.b, shape.bottom_flange[0]), max(shape.tf, shape.bottom_flange[1])
        deep = shape.h / b > 2
        if forming != "rolled":
            lateral: Curve = "d" if deep else "c"
            return Curves("b", "c", lateral, lateral) if tf <= 40 else Curves("c", "d", lateral, lateral)
        flexural: tuple[Curve, Curve]
        if tf > 100:
            flexural = ("c", "c") if s460 else ("d", "d")
        elif shape.h / b > 1.2 and tf <= 40:
            flexural = ("a0", "a0") if s460 else ("a", "b")
        else:
            flexural = ("a", "a") if s460 else ("b", "c")
        return Curves(flexural[0], flexural[1], "b" if deep else "a", "c" if deep else "b")
    if isinstance(shape, HollowRectangle | Tube) and forming == "hot-finished":
        return Curves("a0", "a0") if s460 else Curves("a", "a")
    if isinstance(shape, HollowRectangle | Tube | Channel | Tee | Circle) or is_solid(shape):
        return Curves("c", "c")
    if isinstance(shape, Angle) and forming != "welded":  # a cold-formed one by EN 1993-1-3, Table 6.3
        return Curves("b", "b") if forming == "rolled" else Curves("c", "c")
    return Curves("d", "d")


def slenderness(resistance: float, critical: float) -> float:
    """λ̄ = √(Rk/Rcr)."""
    return math.sqrt(resistance / critical) if critical else math.inf


def reduction(slender: float, curve: Curve, plateau: float = 0.2, beta: float = 1.0) -> float:
    """χ = 1/(Φ + √(Φ² − β·λ̄²)), at most 1 and 1/λ̄², with Φ = (1 + α·(λ̄ − plateau) + β·λ̄²)/2.

    The defaults are those of flexural buckling (6.3.1.2) and of the general lateral-torsional case (6.3.2.2).
    """
    if slender <= plateau or math.isinf(slender):
        return float(slender <= plateau)
    phi = (1 + IMPERFECTION[curve] * (slender - plateau) + beta * slender**2) / 2
    return min(1 / (phi + math.sqrt(phi**2 - beta * slender**2)), 1.0, 1 / slender**2)


def rolled_reduction(slender: float, curve: Curve, kc: float = 1.0) -> float:
    """χLT,mod = χLT/f of 6.3.2.3, with the recommended λ̄LT,0 = 0.4 and β = 0.75; `kc` is from Table 6.6."""
    chi = reduction(slender, curve, plateau=STOCKY, beta=0.75)
    if chi in (0.0, 1.0):
        return chi
    return min(chi / modification(slender, kc), 1.0, 1 / slender**2)


def modification(slender: float, kc: float) -> float:
    """f of 6.3.2.3 (2), which credits a moment that is not uniform."""
    return min(1 - (1 - kc) * (1 - 2 * (slender - 0.8) ** 2) / 2, 1.0)


def correction_factor(moments: Floats, line_load: bool) -> float:
    """kc of a braced length, from its moments at 4·n + 1 even steps.

    A straight line has 1/(1.33 − 0.33·ψ) of Table 6.6. Any other has 1/√C1, with the quarter-point formula
    C1 = 4·Mmax/√(Mmax² + 4·Ma² + 7·Mb² + 4·Mc²), and under a line load at least the table's 0.91.
    """
    largest = np.abs(moments).max()
    if np.abs(np.diff(moments, 2)).max() < 1e-9 * largest:
        return float(1 / (1.33 - 0.33 * moments[0] * moments[-1] / largest**2))
    quarters = moments[:: len(moments) // 4][1:4] / largest
    return max(float((1 + quarters**2 @ (4, 7, 4)) ** 0.25 / 2), 0.91 * line_load)


def moment_factor(left: float, middle: float, right: float, concentrated: bool = False) -> float:
    """Cm of Table B.3, from the moments at the ends of a braced length and in its span.

    The load between the ends is uniform, or else `concentrated`. A member that sways has 0.9 instead.
    """
    end, other = sorted((left, right), key=abs, reverse=True)
    if not (end or middle):
        return 1.0
    psi = other / end if end else 1.0
    if abs(middle) > abs(end):
        alpha = end / middle * (1 + 2 * psi if end * middle < 0 and psi < 0 else 1.0)
        return 0.9 + 0.1 * alpha if concentrated else 0.95 + 0.05 * alpha
    alpha, reversal = middle / end, max(-psi, 0.0)
    if alpha >= 0:  # which is 0.6 + 0.4·ψ for a straight moment line
        return max(0.2 + 0.8 * alpha, 0.4)
    return max((0.2 * reversal if concentrated else 0.1 * (1 + reversal)) - 0.8 * alpha, 0.4)


@dataclass(frozen=True)
class BeamColumn:
    """A member's characteristic resistances, critical loads and moment factors.

    `Ncr_z` is the least of the flexural, torsional and flexural-torsional loads out of the plane (6.3.1.4).
    `kc` chooses 6.3.2.3 for a section that has a curve there; without it χLT is that of 6.3.2.2.
    """

    curves: Curves
    section_class: int
    N_Rk: float
    My_Rk: float
    Mz_Rk: float
    Ncr_y: float = math.inf
    Ncr_z: float = math.inf
    Mcr: float = math.inf
    closed: bool = False
    kc: float | None = None
    Cmy: float = 1.0
    Cmz: float = 1.0
    CmLT: float = 1.0
    gamma_M1: float = 1.0

    @property
    def chi_y(self) -> float:
        return reduction(slenderness(self.N_Rk, self.Ncr_y), self.curves.y)

    @property
    def chi_z(self) -> float:
        return reduction(slenderness(self.N_Rk, self.Ncr_z), self.curves.z)

    @property
    def slenderness_LT(self) -> float:
        return slenderness(self.My_Rk, self.Mcr)

    @property
    def curve_LT(self) -> Curve:
        return self.curves.general if self.kc is None else self.curves.rolled or self.curves.general

    @property
    def chi_LT(self) -> float:
        if self.slenderness_LT <= STOCKY:
            return 1.0
        if self.kc is None or self.curves.rolled is None:
            return reduction(self.slenderness_LT, self.curve_LT)
        return rolled_reduction(self.slenderness_LT, self.curve_LT, self.kc)

    @property
    def Nb_Rd(self) -> float:
        return min(self.chi_y, self.chi_z) * self.N_Rk / self.gamma_M1

    @property
    def Mb_Rd(self) -> float:
        return self.chi_LT * self.My_Rk / self.gamma_M1

    def may_be_ignored(self, actions: DesignForces) -> bool:
        """Whether the cross-section's check is enough under these actions."""
        return self.chi_LT == 1 and _SLIGHT * min(self.Ncr_y, self.Ncr_z) >= -actions.N

    def interaction(self, actions: DesignForces) -> tuple[float, float]:
        """The left sides of (6.61) and (6.62), with the factors of Annex B.

        The standard gives them for doubly symmetric sections. An open one twists unless it is held (Mcr is
        inf). Without compression they are the plain sum of the moments' ratios; tension is left out.
        """
        N = max(-actions.N, 0.0)
        if not (self.Mb_Rd and (self.Nb_Rd or not N)):
            return math.inf, math.inf
        my, mz = abs(actions.My) / self.Mb_Rd, abs(actions.Mz) * self.gamma_M1 / self.Mz_Rk
        if not N:
            return my + mz, my + mz
        ny, nz = self._axial_ratios(N)
        if max(ny, nz) > 1:  # beyond the range of the factors, some of which turn negative there
            return ny + my + mz, nz + my + mz
        kyy, kyz, kzy, kzz = self.interaction_factors(N)
        return ny + kyy * my + kyz * mz, nz + kzy * my + kzz * mz

    def interaction_factors(self, compression: float) -> tuple[float, float, float, float]:
        """kyy, kyz, kzy and kzz of Tables B.1 and B.2."""
        ny, nz = self._axial_ratios(compression)
        ly, lz = (min(slenderness(self.N_Rk, critical), 1.0) for critical in (self.Ncr_y, self.Ncr_z))
        plastic, twists = self.section_class <= 2, not self.closed and math.isfinite(self.Mcr)
        if plastic:
            kyy = self.Cmy * (1 + (ly - 0.2) * ny)
            kzz = self.Cmz * (1 + (lz - 0.2 if self.closed else 2 * lz - 0.6) * nz)
            kyz, kzy = 0.6 * kzz, 0.6 * kyy
        else:
            kyy, kzz = self.Cmy * (1 + 0.6 * ly * ny), self.Cmz * (1 + 0.6 * lz * nz)
            kyz, kzy = kzz, 0.8 * kyy
        if twists:
            kzy = 1 - (0.1 if plastic else 0.05) * lz * nz / (self.CmLT - 0.25)
            if plastic and lz < 0.4:
                kzy = min(kzy, 0.6 + lz)
        return kyy, kyz, kzy, kzz

    def _axial_ratios(self, compression: float) -> tuple[float, float]:
        ratio = compression * self.gamma_M1 / self.N_Rk
        return ratio / self.chi_y, ratio / self.chi_z

    def utilisation(self, actions: DesignForces) -> float:
        """The largest of (6.61), (6.62) and My/Mb,Rd. The cross-section needs a check of its own."""
        return max(*self.interaction(actions), *self.interaction(DesignForces(My=actions.My)))
