"""One model of a run as a comparison needs it: its first loading, at any force or deflection (N, mm)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from meshes.arrays import Floats, Mask
from meshes.errors import InputError
from postprocess.assess.comparison.curves import loading_rows
from postprocess.read.gauge_placement import Gauge
from postprocess.store.run import StoredRun


@dataclass(frozen=True, eq=False)
class RunCurves:
    """Every array counts from the state under the constant loads, as a test's readings do.

    `sign` is the direction of the first load.

    Force and deflection are multiplied by `sign`. `profiles` holds, for the gauges on a section cut, z
    and the elastic strain per unit force over the depth; `faces` is z at the top and the bottom.
    `strain_errors` are the solid's mesh errors at the gauges, and `force_error` that of its force as a share.
    """

    model: str
    sign: float
    force: Floats
    deflection: Floats
    strains: Mapping[str, Floats]
    gauges: Mapping[str, Gauge]
    profiles: Mapping[str, tuple[Floats, Floats]]
    faces: tuple[float, float]
    yield_force: float
    strain_errors: Mapping[str, Floats] = field(default_factory=dict)
    force_error: float = 0.0

    @cached_property
    def loading(self) -> Mask:
        further = self.deflection > np.r_[-np.inf, np.maximum.accumulate(self.deflection)[:-1]]
        return loading_rows(self.force, self.deflection) & further if len(self.force) > 2 else further

    @cached_property
    def elastic_steps(self) -> int:
        """How many steps lie below first yield."""
        force = self.force[self.loading]
        rising = np.logical_and.accumulate((np.diff(force) > 0) & (force[1:] <= 1.001 * self.yield_force))
        return int(rising.sum())

    @property
    def elastic_limit(self) -> float:
        """The force up to which the run's elastic response is known."""
        return min(self.yield_force, float(self.force[self.loading].max())) if self.elastic_steps else 0.0

    def on_loading(self, values: Floats) -> Floats:
        """The first loading, with a point at first yield: a chord to the next step would cut the corner."""
        force, values, last = self.force[self.loading], values[self.loading], self.elastic_steps
        if not last or last + 1 == len(force) or not force[last] < self.yield_force < force[last + 1]:
            return values
        share = (self.yield_force - force[last]) / (force[last] - force[last - 1])
        return np.insert(values, last + 1, values[last] + share * (values[last] - values[last - 1]))

    def at_force(self, values: Floats, force: Floats) -> Floats:
        """Elastic values, carried on along their line below zero force."""
        own, values = self.on_loading(self.force), self.on_loading(values)
        count = self.elastic_steps + 2
        inside = np.interp(force, np.maximum.accumulate(own[:count]), values[:count])
        return np.where(force < 0, force * values[1] / own[1], inside)

    def at_deflection(self, values: Floats, deflection: Floats) -> Floats:
        """NaN beyond the end of the run."""
        own = np.maximum.accumulate(self.on_loading(self.deflection))
        inside = np.interp(deflection, own, self.on_loading(values))
        return np.where(deflection <= own[-1] * 1.001, inside, np.nan)


def chosen_model(result: StoredRun, model: str | None) -> str:
    """The named model, or else the most detailed one that has steps."""
    models = [name for name in ("solid", "fibre", "hand") if len(result.curves.get(name, ()))]
    if not models:
        raise InputError("the run has no converged step to compare with")
    if model is not None and model not in models:
        raise InputError(f"the run has no model {model!r}; choose from {', '.join(models)}")
    return model or models[0]


def run_curves(result: StoredRun, model: str | None, is_travel: bool) -> RunCurves:
    model = chosen_model(result, model)
    curve, inputs, rest = result.curves[model], result.inputs, result.at_rest(model)
    loaded = np.flatnonzero(curve.force)
    if not len(loaded):
        raise InputError("the run has no loaded step to compare with")
    sign = float(np.sign(curve.force[loaded[0]]))
    profiles = {}
    for gauge in inputs.gauges:
        cut = result.over_depth(gauge.at[0], model) if model == "solid" else None
        if cut is not None and len(cut.step) > loaded[0] and not inputs.problem.constant:
            profiles[gauge.name] = cut.z, cut.strain[loaded[0]] / abs(curve.force[loaded[0]])
    return RunCurves(
        model=model,
        sign=sign,
        force=sign * np.r_[0.0, curve.force],
        deflection=sign * np.r_[0.0, curve.travel if is_travel else curve.deflection - rest.deflection],
        strains={
            g.name: np.r_[0.0, result.gauge(g.name, model).strain - rest.strain_of(g.name)]
            for g in inputs.gauges
        },
        gauges={gauge.name: gauge for gauge in inputs.gauges},
        profiles=profiles,
        faces=inputs.shape.bounds[2:],
        yield_force=result.hand.F_el,
        strain_errors={g.name: np.r_[0.0, result.gauge(g.name, model).strain_error] for g in inputs.gauges},
        force_error=(result.record.mesh_error or 0.0) if model == "solid" else 0.0,
    )
