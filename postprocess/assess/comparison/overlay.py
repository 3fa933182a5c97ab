"""A measurement laid over a run (N, mm, plain strain).

While the beam is elastic the two are compared at equal force. Once it is plastic they are compared at
equal deflection, because on a level curve a slightly different force means quite another strain.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem.coupon.signals import grouped
from fem.messages.finding import jotted, warning
from fem.messages.phrase import Phrase, Quantity, Words
from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from postprocess.assess.comparison.causes import diagnose
from postprocess.assess.comparison.curves import plastic_load, unloading
from postprocess.assess.comparison.depth import inferred_depth
from postprocess.assess.comparison.findings import findings
from postprocess.assess.comparison.moments import MomentComparison, compare_moments
from postprocess.assess.comparison.result import ChannelComparison, Comparison, Gap
from postprocess.assess.comparison.run import RunCurves, run_curves
from postprocess.assess.comparison.zero import Aligned, Zeroed, align
from postprocess.store.measurement import Measurement
from postprocess.store.run import StoredRun

_POINTS = 100  # a regime's readings are averaged into at most so many, so that a pause weighs no more


def compare(
    result: StoredRun, measurement: Measurement, model: str | None = None
) -> Comparison | MomentComparison:
    """Compare with the named model of the run, or else with the most detailed one."""
    if measurement.moment is not None:
        return compare_moments(result, measurement, model)
    return compare_curves(result.title, run_curves(result, model, measurement.is_travel), measurement)


def compare_curves(title: str, run: RunCurves, measurement: Measurement) -> Comparison:
    """Compare with curves that need not come from a result folder."""
    measurement = _comparable(measurement, run)
    test = align(measurement, run)
    later = np.flatnonzero(test.loading)
    later = (
        later[later > test.elastic[-1]] if len(test.elastic) else later[test.force[later] > run.elastic_limit]
    )
    regimes = _Regimes(run, test, later)
    deflection = stiffness = run_stiffness = None
    if moved := test.deflection:
        name = "travel" if measurement.is_travel else "deflection"
        deflection = ChannelComparison(name, moved, regimes.elastic(moved.values, run.deflection), None)
        stiffness, run_stiffness = (1 / c if c and c > 0 else None for c in (moved.slope, moved.run_slope))
    comparison = Comparison(
        title=title,
        run=run,
        measurement=_as_in_run(measurement, test, run.sign),
        loading=test.loading,
        elastic_limit=float(test.force[test.elastic].max()) if len(test.elastic) else None,
        deflection=deflection,
        force=regimes.plastic(test.force, run.force),
        gauges=tuple(_gauge(name, strain, regimes) for name, strain in test.strains.items()),
        stiffness=stiffness,
        run_stiffness=run_stiffness,
        plastic_load=regimes.plastic_load(stiffness or run_stiffness),
        run_plastic_load=_run_plastic_load(run),
        unloading=unloading(test.force, moved.values) if moved else None,
        run_unloading=unloading(run.force, run.deflection),
        remarks=tuple(map(jotted, (*measurement.notes, *test.notes, *_split_note(test)))),
    )
    warnings = (*measurement.warnings, *test.warnings, *_limits(comparison, regimes))
    remarks = (*comparison.remarks, *(warning("measurement", words) for words in warnings))
    comparison = replace(comparison, remarks=remarks, diagnosis=diagnose(comparison))
    return replace(comparison, sentences=findings(comparison))


def _comparable(measurement: Measurement, run: RunCurves) -> Measurement:
    """Without the channels that have no reading, or no gauge in the run."""
    warnings = list(measurement.warnings)
    if unknown := [channel.gauge for channel in measurement.channels if channel.gauge not in run.strains]:
        warnings.append(f"The run has no gauge for the readings of {', '.join(map(repr, unknown))}.")
    if empty := [c.gauge for c in measurement.channels if not np.isfinite(c.strain).any()]:
        warnings.append(f"Not compared, as no reading stands beside a force: {', '.join(map(repr, empty))}.")
    channels = tuple(c for c in measurement.channels if c.gauge not in (*unknown, *empty))
    deflection = measurement.deflection
    if deflection is not None and not np.isfinite(deflection).any():
        deflection = None
        warnings.append("The deflection is not compared, as none of its readings stands beside a force.")
    if deflection is None and not channels:
        raise InputError(f"{measurement.label} holds neither a deflection nor a gauge of this run")
    return replace(measurement, deflection=deflection, channels=channels, warnings=tuple(warnings))


@dataclass(frozen=True, eq=False)
class _Regimes:
    """The elastic rows of a test, and the `later` ones of its first loading."""

    run: RunCurves
    test: Aligned
    later: Ints

    def elastic(self, values: Floats, own: Floats) -> Gap | None:
        force, rows = self.test.force, self.test.elastic
        if not len(rows):
            return None
        rows = rows[force[rows] > 0.02 * force[rows].max()]
        return _gap(force[rows], values[rows], self.run.at_force(own, force[rows]))

    def plastic(self, values: Floats, own: Floats) -> Gap | None:
        if self.test.deflection is None:
            return None
        deflection = self.test.deflection.values[self.later]
        return _gap(deflection, values[self.later], self.run.at_deflection(own, deflection))

    def plastic_load(self, stiffness: float | None) -> float | None:
        if self.test.deflection is None or stiffness is None:
            return None
        force, deflection = self.test.force[self.test.loading], self.test.deflection.values[self.test.loading]
        deflection, force = _thinned(deflection, force)
        return plastic_load(force, deflection, stiffness)


def _thinned(at: Floats, *others: Floats) -> tuple[Floats, ...]:
    if len(at) <= _POINTS:
        return at, *others
    groups = grouped(at, np.linspace(at.min(), at.max(), _POINTS + 1)[1:-1])
    return tuple(np.array([np.median(values[rows]) for rows in groups]) for values in (at, *others))


def _gap(at: Floats, measured: Floats, run: Floats) -> Gap | None:
    both = np.isfinite(measured) & np.isfinite(run)
    return Gap(*_thinned(at[both], measured[both], run[both])) if both.any() else None


def _run_plastic_load(run: RunCurves) -> float | None:
    force, deflection = run.on_loading(run.force), run.on_loading(run.deflection)
    return plastic_load(force, deflection, force[1] / deflection[1]) if run.elastic_steps else None


def _gauge(name: str, strain: Zeroed, regimes: _Regimes) -> ChannelComparison:
    own = regimes.run.strains[name]
    elastic, plastic = regimes.elastic(strain.values, own), regimes.plastic(strain.values, own)
    run, errors = regimes.run, regimes.run.strain_errors.get(name)
    if elastic and errors is not None:
        elastic = replace(elastic, error=np.abs(run.at_force(errors, elastic.at)))
    if plastic and errors is not None:
        plastic = replace(plastic, error=run.at_deflection(errors, plastic.at))
    return ChannelComparison(name, strain, elastic, plastic, inferred_depth(run, name, strain))


def _as_in_run(measurement: Measurement, test: Aligned, sign: float) -> Measurement:
    return replace(
        measurement,
        force=sign * test.force,
        deflection=sign * test.deflection.values if test.deflection else None,
        channels=tuple(replace(c, strain=test.strains[c.gauge].values) for c in measurement.channels),
    )


def _split_note(test: Aligned) -> list[str]:
    others = int((~test.loading).sum())
    note = f"First loading: {test.loading.sum():,} readings; unloading and reloading: {others:,}"
    return [note] if others else []


def _limits(comparison: Comparison, regimes: _Regimes) -> list[Words]:
    """What was not compared, and what hints at a slip."""
    run, test, warnings = regimes.run, regimes.test, list[Words]()
    if not run.elastic_steps:
        warnings.append(
            "The run's first step is beyond first yield, so nothing elastic is compared; raise load.steps."
        )
    elif not len(test.elastic):
        warnings.append(
            "No reading lies in the elastic range, so there is no stiffness; check the force's unit."
        )
    if test.deflection is None and len(regimes.later):
        warnings.append("Without a deflection, the readings beyond the elastic range are not compared.")
    if test.deflection is not None:
        reach, end = test.deflection.values[test.loading].max(), run.deflection.max()
        if reach > 1.01 * end:
            warnings.append(
                Phrase(
                    "The run ends at {end}; the readings from there to {reach} are not compared.",
                    end=Quantity(end, "mm", ".4g"),
                    reach=Quantity(reach, "mm", ".4g"),
                )
            )
    if comparison.measurement.is_travel:
        warnings.append(
            "The log holds the ram's travel, which in a test includes the give of frame and supports."
        )
    ratio = comparison.stiffness_ratio
    if ratio and not 0.6 < ratio < 1.6:
        warnings.append(
            f"The stiffness is {ratio:.3g} times the run's. Check that it is the same beam, and the units; "
            f"the force of a half or quarter model needs {comparison.measurement.option('force_scale')} "
            "2 or 4."
        )
    return warnings
