"""The figures of a tensile test from its record of engineering strain and stress (MPa), in time order."""

from dataclasses import dataclass

import numpy as np

from fem.coupon.elastic_line import ElasticLine, elastic_line
from fem.coupon.loading_history import advancing, measured_rows
from fem.coupon.signals import DENSE, grouped, is_wild, line_through, running_median, scatter, smoothed
from fem.materials.laws import PROOF_STRAIN
from meshes.arrays import Floats, Ints
from meshes.errors import InputError

YIELD_DROP = 0.005  # the fall of stress that makes a peak an upper yield point
_YIELD_DIP = 5e-4  # the strain over which the stress must then stay below it
_SPIKE_ENDS = 0.01  # the plastic strain by which an upper yield point has passed
_SHORTEST_PLATEAU = 0.003
_QUIET = 3e-4  # the scatter, as a share of the largest stress, that needs no smoothing


@dataclass(frozen=True)
class Plateau:
    """The Lüders plateau: its mean stress, and the total strain at its end if the record gets there."""

    stress: float
    end: float | None


@dataclass(frozen=True, eq=False)
class TensileTest:
    """What a record holds; a figure that it lacks is None.

    `strain` and `stress` are the readings that have a strain, zeroed. `curve` is (n, 2) of strain and
    stress: the first loading up to the largest stress, averaged, and without the yield spike. `Rm` is the
    largest stress, which is only a lower bound of the tensile strength unless the coupon has `necked`.
    """

    strain: Floats
    stress: Floats
    curve: Floats
    line: ElasticLine
    E: float
    ReH: float | None
    ReL: float | None
    Rp02: float | None
    plateau: Plateau | None
    Rm: float | None
    necked: bool
    strain_at_Rm: float | None
    wild_rows: int
    unloading_rows: int

    @property
    def uniform_strain(self) -> float | None:
        """Agt, the total strain at which necking starts."""
        return self.strain_at_Rm if self.necked else None


def evaluate(strain: Floats, stress: Floats, E: float | None = None) -> TensileTest:
    """Evaluate a record, in which the strain may be NaN where it was not measured.

    With `E`, the record's own elastic strain is replaced by σ/E. That takes a machine's compliance out of
    crosshead travel, and leaves the plastic strain as it is.
    """
    strain, stress, wild_rows = _without_wild_rows(strain, stress)
    measured = measured_rows(strain, stress)
    rows = np.flatnonzero(measured)
    rows = rows[advancing(strain[rows], stress[rows])]
    if len(rows) < 2:
        raise InputError("the strain does not rise")
    line = elastic_line(strain[rows], stress[rows])
    E = E or line.slope
    plastic = line.plastic(strain, stress)
    strain = plastic + stress / E
    record = strain[measured], stress[measured]

    spikes = np.intersect1d(rows, np.flatnonzero(is_wild(stress, 0.01) & (plastic > PROOF_STRAIN)))
    rows, wild_rows = np.setdiff1d(rows, spikes), wild_rows + len(spikes)
    unloading_rows = int(measured[: rows[-1] + 1].sum()) - len(rows) - len(spikes)
    # Unloading and reloading go, but a stress that is the highest so far counts whatever the strain does.
    steady = running_median(stress)
    others = np.flatnonzero(~measured | (steady == np.maximum.accumulate(steady)))
    onward = np.union1d(rows, np.setdiff1d(others[others > rows[0]], spikes))
    strain, plastic, stress, rows = (
        strain[onward],
        plastic[onward],
        stress[onward],
        np.searchsorted(onward, rows),
    )
    level = smoothed(stress, _QUIET * stress.max())
    past_spike = _past_upper_yield(strain, plastic, level, rows)
    peak, necked = _peak(plastic, level, rows, past_spike)
    has_peak_strain = level[peak] - level[rows[rows <= peak][-1]] < 0.002 * level[peak]
    strain_at_Rm = float(strain[rows[rows <= peak][-1]]) if has_peak_strain else None
    end = _end_of_curve(plastic, level, rows, peak)
    rows = rows[rows <= end]
    curve = _averaged(strain[rows], stress[rows])
    if len(rows) >= DENSE:
        curve = np.vstack([curve[curve[:, 0] < strain[rows[-1]]], [strain[rows[-1]], level[rows[-1]]]])
    Rp02 = _proof_stress(plastic[rows], stress[rows])
    plateau = _plateau(curve, E, Rp02) if Rp02 else None
    ReH = ReL = None
    if Rp02 and (end == peak or past_spike):
        ReH, ReL = _yield_points(strain[rows], plastic[rows], stress[rows], plateau)
    return TensileTest(
        strain=record[0],
        stress=record[1],
        curve=_without_spike(curve, E, plateau.stress if plateau else ReL) if ReH else curve,
        line=line,
        E=E,
        ReH=ReH,
        ReL=ReL,
        Rp02=Rp02,
        plateau=plateau,
        Rm=float(level[peak:].max()),
        necked=necked and Rp02 is not None,
        strain_at_Rm=strain_at_Rm,
        wild_rows=wild_rows,
        unloading_rows=unloading_rows,
    )


def _without_wild_rows(strain: Floats, stress: Floats) -> tuple[Floats, Floats, int]:
    """A yield spike may be a single reading too, so only far wilder stresses are dropped."""
    strain, stress = strain[np.isfinite(stress)], stress[np.isfinite(stress)]
    known = np.isfinite(strain)
    if known.sum() < 2 or stress.max() <= 0:
        raise InputError("fewer than two rows hold both a stress and a strain")
    wild = is_wild(stress, 0.25)
    wild[known] |= is_wild(strain[known], 0.01)
    wild |= is_wild(stress, 0.01) & (strain > np.nanmin(strain) + 2 * _SPIKE_ENDS)
    return strain[~wild], stress[~wild], int(wild.sum())


def _past_upper_yield(strain: Floats, plastic: Floats, level: Floats, loading: Ints) -> int:
    """The row from which Rm is looked for: the first, unless the largest stress is an upper yield point.

    After such a point the stress falls, and then holds or rises. After the tensile strength it falls on.
    """
    top = int(np.argmax(level))
    before, after = loading[loading <= top], loading[loading > top]
    if not len(before) or plastic[before].max() > _SPIKE_ENDS:
        return 0
    noise = 4 * scatter(level)
    beyond = np.maximum.accumulate(strain[np.r_[before[-1], after]]) - strain[before[-1]]
    stretch = min(_SPIKE_ENDS / 2, beyond[-1])
    if stretch > PROOF_STRAIN / 2:
        curve = np.r_[level[top], running_median(level[after])]
        flow = np.median(np.interp(np.linspace(0.3, 0.8, 11) * stretch, beyond, curve))
        drop = level[top] - flow
        holds = curve[beyond >= stretch].max() > flow - drop / 4
        if holds and YIELD_DROP * level[top] + noise < drop < 0.4 * level[top]:
            return int(after[np.argmax(beyond[1:] >= 0.8 * stretch)])
    later = running_median(level[top:])
    lowest = np.minimum.accumulate(later)
    recovers = np.flatnonzero((later - lowest > 0.02 * level[top] + noise) & (lowest > 0.8 * level[top]))
    return top + int(np.argmin(later[: recovers[0]])) if len(recovers) else 0


def _peak(plastic: Floats, level: Floats, loading: Ints, start: int) -> tuple[int, bool]:
    """The row of the largest stress from `start` on, and whether the coupon then necked.

    Necking is a fall of stress while the coupon still stretches; unloading is one while it shortens.
    """
    peak = start + int(np.argmax(level[start:]))
    noise = max(6 * scatter(level), 3 * _QUIET * level[peak])
    after = loading[loading > peak]
    if peak > loading[-1]:  # no strain there: a fall that is gradual near the top is no unloading
        near_top = level > 0.99 * level[peak]
        return peak, bool(
            near_top[peak:].sum() > 0.3 * near_top[:peak].sum() and level[-1] < 0.98 * level[peak]
        )
    stretched = after[plastic[after] > plastic[loading[loading <= peak][-1]] + 0.001]
    if len(stretched) and level[stretched].min() < level[peak] - max(noise, 0.005 * level[peak]):
        return peak, bool(plastic[stretched].max() > _SPIKE_ENDS or not start)
    return int(after[level[after] >= level[peak] - noise].max(initial=peak)), False


def _end_of_curve(plastic: Floats, level: Floats, loading: Ints, peak: int) -> int:
    """The peak; but a steel that peaks as it yields is followed past Rp0.2, and while it holds its stress."""
    yielded = loading[plastic[loading] > 1.25 * PROOF_STRAIN]
    if not len(yielded) or yielded[0] <= peak or level[yielded[0]] < 0.9 * level[peak]:
        return peak
    return int(yielded[level[yielded] > 0.98 * level[peak]].max(initial=yielded[0]))


def _averaged(strain: Floats, stress: Floats) -> Floats:
    """Up to about 500 points, closest around yield, so that no test speed or pause weighs more."""
    end = max(float(strain.max()), 1e-3)
    fine = np.geomspace(1e-4, end, int(np.log(end / 1e-4) / 0.02))
    edges = np.union1d(fine[fine < end / 5], np.linspace(end / 5, end, 200))
    groups = grouped(strain, edges)
    return np.array([(np.median(strain[rows]), np.median(stress[rows])) for rows in groups])


def _proof_stress(plastic: Floats, stress: Floats) -> float | None:
    """Where the curve crosses the 0.2 % offset line."""
    below = np.flatnonzero(plastic < PROOF_STRAIN)
    if not len(below) or below[-1] == len(plastic) - 1:
        return None
    near = np.abs(plastic - PROOF_STRAIN) < PROOF_STRAIN / 4
    if near.sum() >= 5 and plastic[near].min() < PROOF_STRAIN < plastic[near].max():
        return line_through(plastic[near] - PROOF_STRAIN, stress[near])[1]
    pair = slice(below[-1], below[-1] + 2)
    return float(np.interp(PROOF_STRAIN, plastic[pair], stress[pair]))


def _plateau(curve: Floats, E: float, Rp02: float) -> Plateau | None:
    """A level stretch after yield that ends where hardening sets in: the kink of a two-line fit."""
    strain, stress = curve[curve[:, 0] - curve[:, 1] / E > PROOF_STRAIN].T
    if len(curve) < DENSE:
        return _plateau_of_few(curve, E, Rp02)
    if len(strain) < 6 or strain[-1] - strain[0] < _SHORTEST_PLATEAU:
        return None
    base = float(np.median(stress[:5]))
    low = np.flatnonzero(stress < 1.1 * base)
    strain, stress = strain[: max(low[-1] + 1, 6)], stress[: max(low[-1] + 1, 6)]
    kink, first, second, gain = _best_kink(strain, stress)
    hardens = stress[-3:].mean() > 1.015 * np.median(stress[strain <= kink])
    if (
        hardens
        and first < 0.4 * second
        and gain < 0.7
        and kink - strain[0] + PROOF_STRAIN > _SHORTEST_PLATEAU
    ):
        on = strain <= kink
        if np.ptp(stress[on]) < 0.15 * base:
            return Plateau(float(np.average(stress[on], weights=np.gradient(strain[on]))), float(kink))
    if line_through(strain, stress)[0] * np.ptp(strain) < 0.005 * base:
        return Plateau(float(np.median(stress)), None)
    return None


def _best_kink(strain: Floats, stress: Floats) -> tuple[float, float, float, float]:
    kinks = np.union1d(strain[1:-2], np.linspace(strain[1], strain[-3], 200))
    return min((_two_lines(strain, stress, kink) for kink in kinks), key=lambda lines: lines[-1])


def _two_lines(strain: Floats, stress: Floats, kink: float) -> tuple[float, float, float, float]:
    """The kink, both slopes, and the misfit as a share of that of one line."""
    terms = np.column_stack([np.ones_like(strain), strain, np.maximum(strain - kink, 0)])
    factors = np.linalg.lstsq(terms, stress)[0]
    one_line = np.std(stress - line_through(strain, stress)[0] * strain) + 1e-6 * stress.max()
    return kink, factors[1], factors[1] + factors[2], float(np.std(stress - terms @ factors) / one_line)


def _plateau_of_few(curve: Floats, E: float, Rp02: float) -> Plateau | None:
    """In a short table: points at the proof stress over a fair stretch of strain."""
    strain, stress = curve[np.abs(curve[:, 1] / Rp02 - 1) < 0.01].T
    if len(strain) < 2 or np.ptp(strain) < 2 * _SHORTEST_PLATEAU or stress[-1] > 1.003 * stress[0]:
        return None
    return Plateau(float(np.median(stress)), float(strain[-1]) if strain[-1] < curve[-1, 0] else None)


def _yield_points(
    strain: Floats, plastic: Floats, stress: Floats, plateau: Plateau | None
) -> tuple[float | None, float | None]:
    """ReH, the peak before the first fall of stress, and ReL, the lowest stress while the steel yields.

    Hardening, or a later tooth of the plateau, may soon pass that peak.
    """
    end = plateau.end if plateau and plateau.end else 3 * _SPIKE_ENDS
    yielding = (strain <= end) & (np.maximum.accumulate(plastic) > PROOF_STRAIN / 4)
    early = np.flatnonzero((np.maximum.accumulate(plastic) < _SPIKE_ENDS) & (strain <= end))
    if not yielding.any() or not len(early):
        return None, None
    size, noise = float(stress.max()), scatter(stress)
    level = stress.copy()
    level[yielding] = smoothed(stress[yielding], _QUIET * size)
    highest = early[level[early] >= np.maximum.accumulate(level)[early]]
    for peak, passed in zip(highest, [*highest[1:], len(level)], strict=True):
        dip = peak + 1 + np.flatnonzero(yielding[peak + 1 : passed])
        if not len(dip) or (passed < len(level) and strain[dip[-1]] - strain[peak] < _YIELD_DIP):
            continue
        if level[peak] - np.quantile(level[dip], 0.05) > YIELD_DROP * level[peak] + 5 * noise:
            return float(level[peak]), float(level[peak:][yielding[peak:]].min())
    on_plateau = yielding & (plastic > PROOF_STRAIN)
    return None, float(level[on_plateau].min()) if plateau and on_plateau.any() else None


def _without_spike(curve: Floats, E: float, level: float | None) -> Floats:
    """The stress around the upper yield point is cut down to the level at which the steel then flows."""
    strain, stress = curve.T
    flowing = np.flatnonzero((strain - stress / E > PROOF_STRAIN / 4) & (stress <= (level or 0)))
    if not len(flowing):
        return curve
    return np.column_stack(
        [strain, np.where(strain < strain[flowing[0]], np.minimum(stress, level or 0), stress)]
    )
