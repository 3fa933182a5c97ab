"""The simplest cause that explains how a test differs from a run in all of its channels (N, mm).

A cause is a change of the run's curves with one unknown size. With factors k on the force that is read, m on
E, s on the strength, d on the deflection and g on all gauges, and a rig that gives way by c per unit force:

    F' = k·s·F,    w' = d·(s/m)·w + c·F',    ε' = g·(s/m)·ε.

For the steel this is exact in small strain without constant loads. A single gauge may also lie elsewhere.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from meshes.arrays import Floats
from postprocess.assess.comparison.depth import inferred_depth
from postprocess.assess.comparison.result import Cause, CauseKind, ChannelComparison, Comparison, Diagnosis

TOLERANCE = 0.03  # within this share, a channel is explained
_AS_GOOD = 0.01  # causes whose largest misfits differ by less cannot be told apart
_LEAST_STRAIN = 2e-4  # a gauge near the neutral axis is judged against this strain at the elastic limit
_SCATTERED = 0.1  # the share by which a gauge may stray beyond yield without a remark

# What each factor can plausibly be, the likeliest cause first. The rig's is one on the elastic deflection.
_RANGES: dict[CauseKind, tuple[float, float]] = {
    "rig": (1.0, 5.0),
    "strength": (0.6, 1.7),
    "force": (0.1, 10.0),
    "modulus": (0.9, 1.1),
    "deflection": (0.1, 10.0),
    "gauges": (0.2, 5.0),
}


@dataclass(frozen=True)
class _Factors:
    rig: float = 1.0
    strength: float = 1.0
    force: float = 1.0
    modulus: float = 1.0
    deflection: float = 1.0
    gauges: float = 1.0

    @property
    def on_strain(self) -> float:
        """The factor on a gauge's elastic strain per unit force."""
        return self.gauges / (self.force * self.modulus)


@dataclass(frozen=True)
class _Trial:
    """The `kinds` of cause with their best factors, the `moved` gauges, and the largest misfit left."""

    kinds: tuple[CauseKind, ...]
    moved: tuple[ChannelComparison, ...]
    factors: _Factors
    misfit: float


def _slope_error(gauge: ChannelComparison) -> float:
    """What the run's mesh may account for needs no cause."""
    gap = gauge.elastic
    return 0.0 if gap is None or gap.error is None else float(np.nansum(gap.error) / gap.at.sum())


class _Evidence:
    """Each channel's elastic slope, and the force in the first and the second half of the plastic range.

    Strains beyond yield scatter too much to refute a cause, so they only choose between those that fit.
    """

    def __init__(self, comparison: Comparison) -> None:
        self.run, self.plastic = comparison.run, comparison.force
        self.curve = self.run.on_loading(self.run.force), self.run.on_loading(self.run.deflection)
        self.ratio = comparison.stiffness_ratio
        self.compliance = 1 / (comparison.run_stiffness or np.inf)
        self.gauges = [gauge for gauge in comparison.gauges if gauge.zeroed.slope is not None]
        self.slopes = np.array([(g.zeroed.slope, g.zeroed.run_slope) for g in self.gauges]).reshape(-1, 2).T
        self.slope_errors = np.array([_slope_error(gauge) for gauge in self.gauges])
        self.least_slope = _LEAST_STRAIN / (comparison.elastic_limit or np.inf)
        self.halves = []
        if self.plastic and self.ratio:
            halves = np.array_split(np.argsort(self.plastic.at), 2)
            self.halves = [rows for rows in halves if self.plastic.measured[rows].sum() > 0]

    @property
    def kinds(self) -> list[CauseKind]:
        """The causes that would show in these channels."""
        shown: dict[CauseKind, object] = {
            "rig": self.ratio,
            "strength": self.halves,
            "deflection": self.ratio,
            "gauges": len(self.gauges) > 1,
        }
        return [kind for kind in _RANGES if shown.get(kind, True)]

    def rig_compliance(self, factors: _Factors) -> float:
        return (factors.rig - 1) * self.compliance

    def gauge_misfits(self, factors: _Factors) -> Floats:
        measured, own = self.slopes
        gap = factors.on_strain * own - measured
        beyond_error = np.sign(gap) * np.maximum(np.abs(gap) - self.slope_errors, 0.0)
        return beyond_error / np.maximum(np.abs(measured), self.least_slope)

    def misfits(self, factors: _Factors, moved: Sequence[ChannelComparison]) -> Floats:
        """The changed run minus the test, as shares of the test."""
        beam = []
        if self.ratio:
            compliance = factors.deflection / (factors.force * factors.modulus) + factors.rig - 1
            beam.append(compliance * self.ratio - 1)
        if self.plastic and self.halves:
            force = self._at(self.plastic.at, factors.force * factors.strength * self.curve[0], factors)
            beam += [force[rows].sum() / self.plastic.measured[rows].sum() - 1 for rows in self.halves]
        kept = np.array([gauge not in moved for gauge in self.gauges], bool)
        return np.r_[beam, self.gauge_misfits(factors)[kept]]

    def strays(self, trial: _Trial) -> dict[str, float]:
        """How far each gauge that stays in its place is off beyond yield, as a share of its readings."""
        factors, shares = trial.factors, {}
        for gauge in self.gauges:
            if gauge.plastic and gauge not in trial.moved:
                own = self.run.on_loading(self.run.strains[gauge.name])
                own = factors.gauges * factors.strength / factors.modulus * own
                read = gauge.plastic.measured
                error = 0.0 if gauge.plastic.error is None else np.nan_to_num(gauge.plastic.error)
                excess = np.maximum(np.abs(self._at(gauge.plastic.at, own, factors) - read) - error, 0).mean()
                shares[gauge.name] = float(excess / max(np.abs(read).mean(), _LEAST_STRAIN))
        return shares

    def _at(self, deflection: Floats, values: Floats, factors: _Factors) -> Floats:
        force, own = self.curve
        own = (
            factors.deflection / factors.modulus * own + self.rig_compliance(factors) * factors.force * force
        )
        return np.interp(deflection, np.maximum.accumulate(factors.strength * own), values)


def diagnose(comparison: Comparison) -> Diagnosis | None:
    """No cause, one or two, whichever is the fewest that fit; None without an elastic reading."""
    evidence = _Evidence(comparison)
    if not (evidence.ratio or evidence.gauges):
        return None
    for count in range(3):
        if fitting := [trial for trial in _trials(evidence, count) if trial.misfit <= TOLERANCE]:
            best, *others = _best(evidence, fitting)
            strays = evidence.strays(best)
            return Diagnosis(
                causes=_causes(evidence, best),
                misfit=best.misfit,
                alternatives=tuple(_causes(evidence, trial) for trial in others),
                stray_gauges=tuple(name for name, share in strays.items() if share > _SCATTERED),
            )
    return Diagnosis(causes=None, misfit=_fitted(evidence, (), ()).misfit)


def _trials(evidence: _Evidence, count: int) -> Iterator[_Trial]:
    """Every choice of so many causes. If one or two gauges are out of step, they read the least or most."""
    ranked = sorted(evidence.gauges, key=lambda gauge: gauge.slope_ratio or 0.0)
    off = np.argsort(-np.abs(evidence.gauge_misfits(_Factors())))
    suspects = dict.fromkeys((*ranked[:1], *ranked[-1:], *(evidence.gauges[index] for index in off[:3])))
    for gauge_count in range(count, -1, -1):
        for moved in combinations(suspects, gauge_count):
            for kinds in combinations(evidence.kinds, count - gauge_count):
                yield _fitted(evidence, kinds, moved)


def _fitted(
    evidence: _Evidence, kinds: tuple[CauseKind, ...], moved: tuple[ChannelComparison, ...]
) -> _Trial:
    from scipy.optimize import least_squares

    def factors(sizes: Floats) -> _Factors:
        return _Factors(**{str(kind): float(size) for kind, size in zip(kinds, sizes, strict=True)})

    sizes = np.full(len(kinds), 1.01)
    if kinds and len(evidence.misfits(_Factors(), moved)):
        bounds = np.array([_RANGES[kind] for kind in kinds]).T
        sizes = least_squares(
            lambda sizes: evidence.misfits(factors(sizes), moved), sizes, bounds=bounds, method="dogbox"
        ).x
    misfit = np.abs(evidence.misfits(factors(sizes), moved)).max(initial=0.0)
    return _Trial(kinds, moved, factors(sizes), float(misfit))


def _best(evidence: _Evidence, trials: list[_Trial]) -> list[_Trial]:
    """Those that the readings cannot tell from the best one, the likeliest first."""
    least = min(trial.misfit for trial in trials)
    trials = [trial for trial in trials if trial.misfit <= least + _AS_GOOD]
    strays = [evidence.strays(trial) for trial in trials]
    shared = [name for name in strays[0] if all(name in each for each in strays)]
    worst = [max((each[name] for name in shared), default=0.0) for each in strays]
    return [trial for trial, share in zip(trials, worst, strict=True) if share <= 2 * min(worst) + TOLERANCE]


def _causes(evidence: _Evidence, trial: _Trial) -> tuple[Cause, ...]:
    factors, causes = trial.factors, []
    for kind in trial.kinds:
        compliance = evidence.rig_compliance(factors) if kind == "rig" else 0.0
        causes.append(Cause(kind, getattr(factors, kind), stiffness=1 / compliance if compliance else None))
    for gauge in trial.moved:
        alone = replace(gauge.zeroed, slope=(gauge.zeroed.slope or 0.0) / factors.on_strain)
        ratio = replace(gauge, zeroed=alone).slope_ratio
        causes.append(Cause("gauge", ratio, gauge.name, inferred_depth(evidence.run, gauge.name, alone)))
    return tuple(causes)
