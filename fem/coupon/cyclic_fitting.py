"""The Voce-Chaboche law fitted to cyclic tests. Stresses and strains are true ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.coupon.elastic_line import elastic_line
from fem.coupon.signals import scatter
from fem.materials.chaboche import Chaboche
from fem.materials.material import Material
from fem.materials.uniaxial import FibreState, uniaxial_return
from meshes.arrays import Floats, Ints
from meshes.errors import InputError

MOST_LEGS = 120
_READINGS_OF_A_LEG = 40
_LEAST_REVERSAL = 3e-4  # of strain; a smaller one stays elastic, and leaves no trace
_PULL = (
    5e-4  # of the peak stress: the miss that it is worth to keep a constant within a factor e of its start
)

# The start, lowest and highest value of each unknown; stresses are shares of the peak stress.
_UNKNOWNS = np.array(
    [
        (0.7, 0.1, 1.2),  # sigma0
        (0.2, 1e-3, 1.0),  # C1/γ1
        (200.0, 30.0, 3000.0),  # γ1
        (4.0, 0.01, 60.0),  # C2
        (10.0, 0.5, 100.0),  # γ2
        (0.2, 1e-4, 2.0),  # Qinf
        (12.0, 0.5, 300.0),  # b
        (0.8, 1e-3, 1.0),  # Dinf, over the most that leaves first loading without a fall
        (220.0, 30.0, 3000.0),  # a
    ]
)


@dataclass(frozen=True, eq=False)
class CyclicTest:
    """Readings in time order. `turns` are the first row, those at which the strain reverses, and the last."""

    strain: Floats
    stress: Floats
    turns: Ints

    @classmethod
    def of(cls, strain: Floats, stress: Floats) -> "CyclicTest":
        """The first `MOST_LEGS` legs of a record, each thinned evenly along its curve."""
        turns = turning_rows(strain)[: MOST_LEGS + 1]
        steps = [np.diff(values, prepend=values[0]) / (np.ptp(values) or 1) for values in (strain, stress)]
        way, rows = np.cumsum(np.hypot(*steps)), [turns]
        for first, last in pairwise(turns):
            marks = np.linspace(way[first], way[last], _READINGS_OF_A_LEG)
            rows.append(np.searchsorted(way, marks).clip(first, last))
        kept = np.unique(np.concatenate(rows))
        return cls(strain[kept], stress[kept], np.searchsorted(kept, turns))

    @property
    def peak(self) -> float:
        return float(np.abs(self.stress).max())

    @property
    def weights(self) -> Floats:
        """Each reading's share of the strain travelled."""
        widths = np.gradient(np.cumsum(np.abs(np.diff(self.strain, prepend=self.strain[0]))))
        return widths / widths.sum()

    @property
    def unloading_slope(self) -> float:
        """About E: the median secant over the start of each leg, to where the stress has changed by half the
        peak."""
        slopes = []
        for first, last in pairwise(self.turns):
            change = np.abs(self.stress[first : last + 1] - self.stress[first])
            row = first + int(np.argmax(change >= min(self.peak / 2, change.max())))
            if self.strain[row] != self.strain[first]:
                slopes.append(
                    (self.stress[row] - self.stress[first]) / (self.strain[row] - self.strain[first])
                )
        return float(np.median(slopes)) if slopes else 0.0

    @property
    def modulus(self) -> float:
        """E from the elastic line of the first loading, or else from unloading.

        Least squares would take a stiffer one, to make up for a knee that two back stresses round too little.
        """
        rows, unloading = slice(self.turns[1] + 1), self.unloading_slope
        sign = np.sign(self.stress[self.turns[1]])
        try:
            slope = elastic_line(sign * self.strain[rows], sign * self.stress[rows]).slope
        except InputError:
            return unloading
        return slope if 0.8 < slope / unloading < 1.3 else unloading

    def predicted(self, material: Material) -> Floats:
        """The stress of a fibre taken through these strains, from the first stress. One step reaches any
        reading of a leg."""
        strain = self.strain - self.strain[0] + self.stress[0] / material.E
        stress, state = self.stress.copy(), FibreState.virgin(1, material)
        for first, last in pairwise(self.turns):
            start = FibreState(
                *(history[-1:].repeat(last - first, axis=0) for history in vars(state).values())
            )
            update = uniaxial_return(strain[first + 1 : last + 1], start, material)
            stress[first + 1 : last + 1], state = update.stress, update.state
        return stress

    def errors(self, material: Material) -> tuple[float, float]:
        """By how many MPa it is missed: root mean square over the strain travelled, and most."""
        miss = self.predicted(material) - self.stress
        return float(np.sqrt(self.weights @ miss**2)), float(np.abs(miss).max())


def turning_rows(strain: Floats) -> Ints:
    """The first row, each extreme from which the strain goes back by more than noise, and the last row."""
    least = _LEAST_REVERSAL + min(6 * scatter(strain), 0.02 * float(np.ptp(strain)))
    values, turns, extreme, sense = strain.tolist(), [0], 0, 0.0
    for row, value in enumerate(values):
        change = value - values[extreme]
        if change * sense > 0:
            extreme = row
        elif abs(change) > least:
            turns.append(extreme)
            extreme, sense = row, change
    return np.unique([*turns, len(values) - 1])


def fit_chaboche(tests: Sequence[CyclicTest], E: float | None = None) -> Material:
    """Two back stresses and both Voce terms, by least squares over the strain.

    Each test weighs the same. What the tests leave open stays near the values of structural steel.
    """
    from scipy.optimize import least_squares

    peak, E = max(test.peak for test in tests), E or _digits(float(np.mean([t.modulus for t in tests])))
    start, low, high = np.log(_UNKNOWNS).T
    roots = [np.sqrt(test.weights / len(tests)) / peak for test in tests]

    def steel(logarithms: Floats) -> Material:
        return Material(_law(peak, *np.exp(logarithms).tolist()), E)

    def miss(logarithms: Floats) -> Floats:
        material = steel(logarithms)
        misses = (root * (t.predicted(material) - t.stress) for t, root in zip(tests, roots, strict=True))
        return np.concatenate([*misses, _PULL * (logarithms - start)])

    # Shifted, as SciPy's differences are relative, and they must outweigh the rounding of the constants.
    shift = 10 - start
    bounds = low + shift, high + shift
    best = least_squares(
        lambda x: miss(x - shift), start + shift, bounds=bounds, diff_step=2e-4, ftol=1e-3, max_nfev=60
    )
    return steel(best.x - shift)


def _digits(value: float) -> float:
    """As it is printed, so that the stated error is that of the pasted table."""
    return float(f"{value:.6g}")


def _law(peak: float, *unknowns: float) -> Chaboche:
    sigma0, fast, gamma1, C2, gamma2, Q, b, share, a = unknowns
    sigma0, C1, C2, Q = (peak * value for value in (sigma0, fast * gamma1, C2, Q))
    p = np.linspace(0, 10 / a, 200)[:, None]
    rising = np.exp((a - np.array([gamma1, gamma2, b])) * p) @ [C1, C2, Q * b]
    D = share * min(float(rising.min()) / a, 0.7 * sigma0)
    terms = (_digits(C1), _digits(gamma1)), (_digits(C2), _digits(gamma2))
    return Chaboche(_digits(sigma0), terms, *map(_digits, (Q, b, D, a)))
