"""Stress-strain curves beyond first yield, and the scalar equation that every return mapping solves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.arrays import Floats

_LARGEST_ENGINEERING_STRAIN = 10.0
_LAST_TRUE_STRAIN = 2.0
_SAMPLES = 8  # between two knots

CurvePoint = tuple[Floats, Floats, Floats, Floats]
"""Total strain, stress, and their derivatives with respect to the curve's parameter."""


@dataclass(frozen=True, eq=False)
class PolylineCurve:
    """Straight lines between corners; the parameter is the strain.

    Past the plastic strain `end`, a curve is no longer its law's own but an extrapolation.
    """

    knots: Floats
    stresses: Floats
    end: float = math.inf

    @cached_property
    def _slopes(self) -> Floats:
        return np.r_[np.diff(self.stresses) / np.diff(self.knots), 0.0]

    def point(self, strain: Floats) -> CurvePoint:
        slope = self._slopes[np.searchsorted(self.knots[1:], strain, side="right")]
        return strain, np.interp(strain, self.knots, self.stresses), np.ones_like(strain), slope


@dataclass(frozen=True, eq=False)
class SmoothCurve:
    """A curve given by a formula. Its knots only bracket the Newton iteration on that formula."""

    knots: Floats
    point: Callable[[Floats], CurvePoint]
    end: float = math.inf


Curve = PolylineCurve | SmoothCurve


def to_true(curve: Curve, E: float) -> SmoothCurve:
    """Logarithmic strain ln(1 + ε) and true stress σ·(1 + ε) of an engineering curve."""

    def point(parameter: Floats) -> CurvePoint:
        strain, stress, d_strain, d_stress = curve.point(parameter)
        stretch = 1 + strain
        return np.log1p(strain), stress * stretch, d_strain / stretch, d_stress * stretch + stress * d_strain

    knots = curve.knots
    if isinstance(curve, PolylineCurve):
        knots = np.union1d(knots, np.geomspace(knots[0], knots[-1], 200)[1:-1].clip(knots[0], knots[-1]))
    else:  # the true stress of a law without an end would in time rise faster than E
        knots = knots[curve.point(knots)[0] <= _LARGEST_ENGINEERING_STRAIN]
    # The conversion bends the elastic line a little; a smooth law yields only once it outweighs that.
    strain, stress, _, _ = point(knots)
    return _past_necking(SmoothCurve(knots[(strain - stress / E).argmin() :], point), E)


def _past_necking(curve: SmoothCurve, E: float) -> SmoothCurve:
    """A true curve continued by σ = σu·(1 + ε − εu).

    A coupon necks where dσ/dε has fallen to σ (Considère). That ends the test's curve, but not the
    hardening, on which the folds of a buckled wall draw.
    """
    last = curve.knots[-1]
    eps_u, sigma_u, pace, _ = (float(value[0]) for value in curve.point(curve.knots[-1:]))
    if eps_u >= _LAST_TRUE_STRAIN or len(curve.knots) == 1:  # a lone yield point is an ideal steel
        return curve

    def point(parameter: Floats) -> CurvePoint:
        strain, stress, d_strain, d_stress = curve.point(np.minimum(parameter, last))
        gain = pace * np.maximum(parameter - last, 0.0)
        slope = np.where(parameter >= last, sigma_u * pace, d_stress)
        return strain + gain, stress + sigma_u * gain, d_strain, slope

    knots = np.r_[curve.knots, last + (_LAST_TRUE_STRAIN - eps_u) / pace]
    return SmoothCurve(knots, point, eps_u - sigma_u / E)


@dataclass(frozen=True, eq=False)
class FlowCurve:
    """Flow stress σy over equivalent plastic strain p. Past the end of the curve σy stays constant."""

    curve: Curve
    E: float

    def _at(self, parameter: Floats) -> CurvePoint:
        """p, σy and their derivatives, with p counted from the start of the curve."""
        strain, stress, d_strain, d_stress = self.curve.point(parameter)
        return strain - stress / self.E - self._origin, stress, d_strain - d_stress / self.E, d_stress

    @cached_property
    def _origin(self) -> float:
        strain, stress, _, _ = self.curve.point(self.curve.knots[:1])
        return float(strain[0] - stress[0] / self.E)

    @cached_property
    def table(self) -> tuple[Floats, Floats]:
        """(p, σy) at the knots; exact for a polyline."""
        return self._at(self.curve.knots)[:2]

    @property
    def initial(self) -> float:
        """The stress at first yield."""
        return float(self.table[1][0])

    @property
    def end(self) -> float:
        """The p up to which the curve is that of the law."""
        return min(self.curve.end, float(self.table[0][-1]))

    def sampled(self, last: float = np.inf) -> tuple[Floats, Floats]:
        """(p, σy) from zero to about `last`, close enough for straight lines between them.

        In true values a law that leaves the elastic line very gently first has p of about −1e-6, which no
        table takes. That stretch counts as elastic.
        """
        if isinstance(self.curve, PolylineCurve) or len(self.curve.knots) == 1:
            return self.table
        knots = self.curve.knots[: np.searchsorted(self.table[0], last) + 1]
        between = np.linspace(knots[:-1], knots[1:], _SAMPLES, endpoint=False)
        plastic, stress, _, _ = self._at(np.union1d(between, knots))
        start = np.flatnonzero(plastic <= 0).max(initial=0)
        return np.r_[0.0, plastic[start + 1 :]], stress[start:]

    def stress(self, plastic_strain: Floats) -> Floats:
        """σy(p)."""
        return self.intersect(plastic_strain, 1.0, weight=0.0)[1]

    def intersect(
        self, level: Floats, stiffness: float, weight: float = 1.0
    ) -> tuple[Floats, Floats, Floats]:
        """Solve weight·σy(p) + stiffness·p = level; returns p, σy(p) and the slope dσy/dp."""
        knots = self.curve.knots
        plastic, stress = self.table
        levels = weight * stress + stiffness * plastic
        parameter = np.interp(level, levels, knots)
        p, flow, d_p, d_flow = self._at(parameter)
        for _ in range(3 if isinstance(self.curve, SmoothCurve) else 0):
            step = (weight * flow + stiffness * p - level) / (weight * d_flow + stiffness * d_p)
            parameter, before = (parameter - step).clip(knots[0], knots[-1]), parameter
            if (np.abs(parameter - before) <= 1e-13 * np.abs(before)).all():
                break
            p, flow, d_p, d_flow = self._at(parameter)
        slope = np.where(level < levels[-1], d_flow / d_p, 0.0)
        return (level - weight * flow) / stiffness, flow, slope


def fewest_rows(strain: Floats, stress: Floats, tolerance: float, most: int) -> tuple[list[int], float]:
    """Rows of a table whose chords follow it, and by what share they miss: keep adding the worst-missed."""
    rows = sorted({0, len(strain) - 1})
    while True:
        miss = np.abs(np.interp(strain, strain[rows], stress[rows]) / stress - 1)
        if miss.max() <= tolerance or len(rows) == most:
            return rows, float(miss.max())
        rows = sorted([*rows, int(miss.argmax())])
