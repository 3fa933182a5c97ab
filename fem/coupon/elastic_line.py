"""The elastic line of a tensile test, which gives Young's modulus and the zero of strain."""

from dataclasses import dataclass, replace

import numpy as np

from fem.coupon.signals import running_median, scatter
from fem.materials.laws import PROOF_STRAIN
from meshes.arrays import Floats
from meshes.errors import InputError

# Ranges of stress to try, in shares of the proof stress; each is at least 0.3 wide.
_RANGES = [(low / 20, high / 20) for low in range(2, 11) for high in range(low + 6, 17)]
_ENOUGH = 4


@dataclass(frozen=True)
class ElasticLine:
    """σ = slope·(ε − zero), fitted to `count` readings between two stresses.

    `uncertainty` is the standard error of the slope. `crookedness` is how far the slopes of its parts
    differ, with what the noise could hide of that; zero in a short table. Both are shares of the slope.
    """

    slope: float
    zero: float
    low: float
    high: float
    count: int
    uncertainty: float
    crookedness: float = 0.0

    def plastic(self, strain: Floats, stress: Floats) -> Floats:
        """The distance of readings from the line, as strain."""
        return strain - self.zero - stress / self.slope


def elastic_line(strain: Floats, stress: Floats) -> ElasticLine:
    """The straightest part of the first loading below the proof stress.

    The toe, where grips settle, and the rounded knee both bend away from the line, so neither is chosen.
    """
    reached = np.maximum.accumulate(running_median(stress))
    top = float(reached[-1])

    def between(low: float, high: float) -> tuple[Floats, Floats]:
        rows = slice(*np.searchsorted(reached, [low * top, high * top]))
        return strain[rows], stress[rows]

    starts = [between(low, low + 0.25) for low in (0.05, 0.2, 0.35)]
    lines = [fitted for part in starts if len(part[0]) >= _ENOUGH and (fitted := _fitted(*part))]
    line = max(lines, key=lambda line: line.slope * (1 - 3 * line.uncertainty), default=None)
    line = line or _line_of_few(strain, stress)
    for _ in range(3):
        elastic = np.flatnonzero(line.plastic(strain, stress) < PROOF_STRAIN)
        top = float(reached[elastic[-1]]) if len(elastic) else top
        parts = [part for part in (between(*shares) for shares in _RANGES) if len(part[0]) >= _ENOUGH]
        line = _straightest(parts, _noise(*between(0.1, 0.6), line)) or _line_of_few(strain, stress)
    return line


def _noise(strain: Floats, stress: Floats, line: ElasticLine) -> float:
    """The scatter about the line in MPa. Second differences leave a gentle bend out of it."""
    misfit = stress - line.slope * strain
    if len(misfit) < 2 * _ENOUGH:
        return 0.0
    return scatter(misfit) or float(np.std(np.diff(misfit, 2)) / 6**0.5)


def _straightest(parts: list[tuple[Floats, Floats]], noise: float) -> ElasticLine | None:
    """A part below a clearly steeper one belongs to the toe, however straight it is."""
    lines = [
        replace(line, crookedness=_crookedness(*part, noise)) for part in parts if (line := _fitted(*part))
    ]

    def is_toe(line: ElasticLine) -> bool:
        return any(
            other.low > line.low and other.slope * (0.95 - other.crookedness) > line.slope for other in lines
        )

    return min((line for line in lines if not is_toe(line)), key=lambda line: line.crookedness, default=None)


def _crookedness(strain: Floats, stress: Floats, noise: float) -> float:
    half = (len(stress) + 1) // 2
    lower, upper = _fitted(strain[:half], stress[:half]), _fitted(strain[-half:], stress[-half:])
    inner = slice(half // 2, len(stress) - half // 2)
    middle, whole = _fitted(strain[inner], stress[inner]), _fitted(strain, stress)
    if lower is None or upper is None or middle is None or whole is None:
        return np.inf
    error = noise / (np.std(stress) * len(stress) ** 0.5)
    # A stretch from the toe to the knee has equal halves, but a steeper middle.
    bulge = max(np.log(middle.slope / whole.slope) - 3 * error, 0.0)
    return float(np.linalg.norm([np.log(upper.slope / lower.slope), 5 * bulge, 8 * error]))


def _fitted(strain: Floats, stress: Floats) -> ElasticLine | None:
    """Both are regressed on the row number: noise in the strain would flatten a direct regression."""
    order = np.arange(len(stress)) - (len(stress) - 1) / 2
    rise, stretch = float(order @ stress), float(order @ strain)
    if rise <= 0 or stretch <= 0 or np.ptp(stress) < 1e-9 * np.abs(stress).max():
        return None
    slope = rise / stretch
    misfit = np.std(stress - slope * strain) / np.std(stress) / len(stress) ** 0.5
    zero = float(np.mean(strain - stress / slope))
    return ElasticLine(slope, zero, float(stress.min()), float(stress.max()), len(stress), float(misfit))


def _line_of_few(strain: Floats, stress: Floats) -> ElasticLine:
    """For a short table: the readings from the start for as long as their secant does not flatten."""
    if stress[0] > 0.2 * stress.max():  # the table leaves out its origin
        strain, stress = np.r_[0.0, strain], np.r_[0.0, stress]
    rises = (strain > strain[0]) & (stress > stress[0] + 0.1 * np.ptp(stress))
    secants = np.divide(stress - stress[0], strain - strain[0], out=np.zeros_like(stress), where=rises)
    last = np.flatnonzero(secants >= 0.98 * secants.max())[-1]
    line = _fitted(strain[: last + 1], stress[: last + 1]) if rises.any() else None
    if line is None:
        raise InputError("stress and strain do not rise together")
    return line
