"""Stress-strain laws as a tensile test shows them: engineering stress (MPa) over total strain.

A law describes its curve beyond the elastic line, and may bring a rule for reversals; `Material` joins it to
a modulus.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, ClassVar, Literal, cast

import numpy as np

from fem.linalg.roots import find_root
from fem.materials.curves import Curve, CurvePoint, PolylineCurve, SmoothCurve, to_true
from fem.materials.hardening import Hardening
from meshes.arrays import Floats
from meshes.errors import InputError

PROOF_STRAIN = 0.002
_OPEN_END = 1e3  # the strain up to which a law without an end is followed
_KNOTS = 400


class Law(ABC):
    """A hardening law."""

    name: ClassVar[str]

    def __post_init__(self) -> None:
        for key, value in self.constants().items():
            if isinstance(value, int | float) and not (math.isfinite(value) and value > 0):
                raise InputError(f"{key} = {value:g}: the {self.name} law needs a positive number")

    def constants(self) -> dict[str, Any]:
        """By their names."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    @abstractmethod
    def curve(self, E: float) -> Curve:
        """The engineering curve from first yield on."""

    def true_curve(self, E: float) -> Curve:
        """True stress over logarithmic strain."""
        return to_true(self.curve(E), E)

    def end_strain(self, E: float) -> float:
        """The strain beyond which the law says nothing."""
        return math.inf

    def own_hardening(self, E: float) -> Hardening | None:
        """The rule for reversals, if the law has its own. Without one, `Material.kinematic` chooses."""
        return None


class HardeningLaw(Law):
    """The base of a law that is given by its flow stress, as a frozen dataclass with a `name`.

    Its values are true ones, and small-strain analyses take them as they are. A law with a state of its own
    also has the `tensors` and the `step` of `Hardening`.
    """

    def __post_init__(self) -> None:
        """A law checks its own constants, and `curve` what they give."""

    @abstractmethod
    def flow_stress(self, p: Floats) -> tuple[Floats, Floats]:
        """The stress on first loading, and its slope, at the equivalent plastic strains p ≥ 0."""

    def curve(self, E: float) -> Curve:
        def point(p: Floats) -> CurvePoint:
            _, stress, slope = np.broadcast_arrays(p, *self.flow_stress(p))
            return p + stress / E, 1.0 * stress, 1 + slope / E, 1.0 * slope

        knots = np.r_[0.0, np.geomspace(1e-6, 10, _KNOTS)]
        _, stress, _, slope = point(knots)
        if not (np.isfinite([stress, slope]).all() and stress.min() > 0):
            raise InputError(
                f"the {self.name} law needs a positive stress and a finite slope for p from 0 to 10"
            )
        chords, ends = np.diff(stress) / np.diff(knots), np.array([slope[:-1], slope[1:]])
        margin = 0.05 * np.abs(slope).max()
        if ((chords < ends.min(axis=0) - margin) | (chords > ends.max(axis=0) + margin)).any():
            raise InputError(f"the slope that the {self.name} law gives is not that of its stress")
        return SmoothCurve(knots, point)

    def true_curve(self, E: float) -> Curve:
        return self.curve(E)

    def own_hardening(self, E: float) -> Hardening | None:
        return cast(Hardening, self) if hasattr(self, "step") else None


@dataclass(frozen=True)
class Elastic(Law):
    """Hooke's law without a limit."""

    name = "elastic"

    def curve(self, E: float) -> Curve:
        return PolylineCurve(np.array([_OPEN_END]), np.array([_OPEN_END * E]))

    def true_curve(self, E: float) -> Curve:
        return self.curve(E)


class _Polyline(Law):
    """A law of straight lines between corner points."""

    @abstractmethod
    def corners(self, E: float) -> list[tuple[float, float]]:
        """(strain, stress) from the yield point on."""

    def curve(self, E: float) -> Curve:
        return _checked_polyline(np.array(self.corners(E)), E)

    def end_strain(self, E: float) -> float:
        corners = self.curve(E).knots
        return float(corners[-1]) if len(corners) > 1 else math.inf


def _checked_polyline(points: Floats, E: float) -> PolylineCurve:
    strain, stress = points.T
    for i in np.flatnonzero(np.diff(strain - stress / E) <= 0)[:1]:
        raise InputError(
            f"the law rises from ({strain[i]:g}, {stress[i]:g}) to ({strain[i + 1]:g}, {stress[i + 1]:g}), "
            f"which is not flatter than E = {E:g}: strains must be plain ratios that grow beyond fy/E"
        )
    return PolylineCurve(strain, stress)


def check_strength(fy: float, fu: float) -> None:
    if fu < fy:
        raise InputError(f"fu = {fu:g} is below fy = {fy:g}: the tensile strength must be the larger one")


@dataclass(frozen=True)
class Ideal(_Polyline):
    """Elastic, then perfectly plastic at fy; in large deformation it is the true stress that stays at fy."""

    name = "ideal"
    fy: float

    def corners(self, E: float) -> list[tuple[float, float]]:
        return [(self.fy / E, self.fy)]

    def true_curve(self, E: float) -> Curve:
        return self.curve(E)


@dataclass(frozen=True)
class Bilinear(_Polyline):
    """Linear hardening from the yield point to (eps_u, fu)."""

    name = "bilinear"
    fy: float
    fu: float
    eps_u: float

    def corners(self, E: float) -> list[tuple[float, float]]:
        check_strength(self.fy, self.fu)
        return [(self.fy / E, self.fy), (self.eps_u, self.fu)]


@dataclass(frozen=True)
class Trilinear(_Polyline):
    """A Lüders plateau up to eps_sh, then linear hardening to (eps_u, fu)."""

    name = "trilinear"
    fy: float
    fu: float
    eps_sh: float
    eps_u: float

    def corners(self, E: float) -> list[tuple[float, float]]:
        check_strength(self.fy, self.fu)
        if not self.fy / E < self.eps_sh < self.eps_u:
            raise InputError(
                f"eps_sh = {self.eps_sh:g} must lie between fy/E = {self.fy / E:.4g} "
                f"and eps_u = {self.eps_u:g}"
            )
        return [(self.fy / E, self.fy), (self.eps_sh, self.fy), (self.eps_u, self.fu)]


@dataclass(frozen=True)
class YunGardner(_Polyline):
    """Yun and Gardner's four-line curve for hot-rolled steel, from fy and fu alone."""

    name = "yun-gardner"
    fy: float
    fu: float

    def corners(self, E: float) -> list[tuple[float, float]]:
        check_strength(self.fy, self.fu)
        ratio = self.fy / self.fu
        eps_u = max(0.6 * (1 - ratio), 0.06)
        eps_sh = min(max(0.1 * ratio - 0.055, 0.015), 0.03)
        hardening = (self.fu - self.fy) / (0.4 * (eps_u - eps_sh))
        to_knee = 0.25 * (eps_u - eps_sh)
        knee = (eps_sh + to_knee, self.fy + hardening * to_knee)
        return [(self.fy / E, self.fy), (eps_sh, self.fy), knee, (eps_u, self.fu)]


@dataclass(frozen=True)
class Multilinear(_Polyline):
    """A table of (strain, stress), declared as engineering or true and as total or plastic values.

    A leading (0, 0) may be left out. Points on the elastic line only mark the yield point. Small-strain
    analyses join the points by straight lines in engineering values; large-deformation analyses follow
    the lines in the values declared.
    """

    name = "multilinear"
    points: tuple[tuple[float, float], ...]
    stress: Literal["engineering", "true"] = "engineering"
    strain: Literal["total", "plastic"] = "total"

    _ON_ELASTIC_LINE: ClassVar[float] = 0.05  # tables print fy/E with two or three digits
    _LONGEST_TRUE_SEGMENT: ClassVar[float] = 0.25

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple((float(e), float(s)) for e, s in self.points))
        table = self._table()
        if not len(table) or not np.isfinite(table).all() or (table[:, 0] < 0).any() or table[0, 1] <= 0:
            raise InputError("points needs at least one [strain, stress] pair of finite, positive numbers")
        for before, after in pairwise(table):
            pair = f"[{after[0]:g}, {after[1]:g}] follows [{before[0]:g}, {before[1]:g}]"
            if after[0] <= before[0]:
                raise InputError(f"points: {pair}, but strains must rise; sort the table")
            if after[1] < before[1]:
                raise InputError(f"points: {pair}, but the stress must not fall; end the table at its peak")

    def _table(self) -> Floats:
        return np.array([point for point in self.points if point != (0, 0)]).reshape(-1, 2)

    def _declared(self, E: float) -> Floats:
        """(total strain, stress) from the yield point on, in the declared stress measure."""
        strain, stress = self._table().T
        if self.strain == "plastic":
            strain = strain + stress / E
        excess = strain * E / stress - 1
        if abs(excess[0]) > self._ON_ELASTIC_LINE:
            if excess[0] < 0:
                raise InputError(
                    f"points: [{strain[0]:g}, {stress[0]:g}] lies above the elastic line of E = {E:g}; start "
                    f'at [{stress[0] / E:.6g}, {stress[0]:g}], or set strain = "plastic" for plastic strains'
                )
            # The stress is taken as level between the elastic line and a first point beyond it.
            strain, stress = np.r_[stress[0] / E, strain], np.r_[stress[0], stress]
        while len(strain) > 1 and strain[1] * E / stress[1] - 1 < 1e-3:
            strain, stress = strain[1:], stress[1:]
        return np.column_stack([np.r_[stress[0] / E, strain[1:]], stress])

    def corners(self, E: float) -> list[tuple[float, float]]:
        strain, stress = self._declared(E).T
        if self.stress == "true":
            # A long true segment necks on the way, which its two ends alone would not show.
            long = np.flatnonzero(np.diff(strain) > self._LONGEST_TRUE_SEGMENT)
            finer = np.union1d(strain, [x for i in long for x in np.arange(strain[i], strain[i + 1], 0.01)])
            strain, stress = np.expm1(finer), np.interp(finer, strain, stress) / np.exp(finer)
            level = np.maximum.accumulate(stress)
            end = np.flatnonzero(stress > level * (1 - 1e-3))[-1] + 1
            strain, stress = np.r_[level[0] / E, strain[1:end]], level[:end]
        return list(zip(strain.tolist(), stress.tolist(), strict=True))

    def true_curve(self, E: float) -> Curve:
        if self.stress == "true":
            return _checked_polyline(self._declared(E), E)
        return super().true_curve(E)


class _Smooth(Law):
    """A law given by a formula. It has no end unless `eps_max` states one."""

    n: float
    eps_max: float | None

    def end_strain(self, E: float) -> float:
        return self.eps_max or math.inf

    def _last_strain(self, first: float) -> float:
        last = self.eps_max or _OPEN_END
        if last <= first:
            raise InputError(f"the {self.name} law ends at strain {last:g}, before it yields at {first:.4g}")
        return last

    def _check_exponent(self) -> None:
        if self.n <= 1:
            raise InputError(f"n = {self.n:g}: the {self.name} law needs n above 1; did you mean 1/n?")


def _reaches_one(ratio: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising, positive ratio is 1, to rounding. On logarithmic axes a power law is straight."""
    if ratio(high) <= 1:
        return high
    return math.exp(find_root(lambda x: math.log(ratio(math.exp(x))), math.log(low), math.log(high), 1e-15))


@dataclass(frozen=True)
class RambergOsgood(_Smooth):
    """ε = σ/E + (σ/C)^n. A plastic strain below 1e-9 counts as elastic."""

    name = "ramberg-osgood"
    C: float
    n: float
    eps_max: float | None = None

    @classmethod
    def from_proof_stress(cls, Rp02: float, n: float, eps_max: float | None = None) -> "RambergOsgood":
        """The law ε = σ/E + 0.002·(σ/Rp02)^n."""
        return cls(Rp02 / PROOF_STRAIN ** (1 / n), n, eps_max)

    def curve(self, E: float) -> Curve:
        self._check_exponent()

        def point(stress: Floats) -> tuple[Floats, Floats, Floats, Floats]:
            plastic = (stress / self.C) ** self.n
            return stress / E + plastic, stress, 1 / E + self.n * plastic / stress, np.ones_like(stress)

        first, limit = (self.C * plastic ** (1 / self.n) for plastic in (1e-9, _OPEN_END))
        end = self._last_strain(first / E)
        last = _reaches_one(lambda stress: (stress / E + (stress / self.C) ** self.n) / end, first, limit)
        return SmoothCurve(np.geomspace(first, last, _KNOTS), point)


def _capped_power_curve(law: _Smooth, offset: float, factor: float, exponent: float, E: float) -> Curve:
    """σ = offset + factor·ε^exponent, from where it leaves the elastic line."""

    def point(strain: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        rise = factor * strain**exponent
        return strain, offset + rise, np.ones_like(strain), exponent * rise / strain

    first = _reaches_one(lambda strain: E * strain / (offset + factor * strain**exponent), 1e-30, _OPEN_END)
    return SmoothCurve(np.geomspace(first, law._last_strain(first), _KNOTS), point)


@dataclass(frozen=True)
class Power(_Smooth):
    """σ = C·ε^(1/n) on total strain, capped by the elastic line."""

    name = "power"
    C: float
    n: float
    eps_max: float | None = None

    def curve(self, E: float) -> Curve:
        self._check_exponent()
        return _capped_power_curve(self, 0.0, self.C, 1 / self.n, E)


@dataclass(frozen=True)
class Ludwik(_Smooth):
    """σ = sigma0 + K·ε^n on total strain, capped by the elastic line."""

    name = "ludwik"
    sigma0: float
    K: float
    n: float
    eps_max: float | None = None

    def curve(self, E: float) -> Curve:
        if self.n > 1:
            raise InputError(f"n = {self.n:g}: the ludwik law needs n of at most 1; did you mean 1/n?")
        return _capped_power_curve(self, self.sigma0, self.K, self.n, E)
