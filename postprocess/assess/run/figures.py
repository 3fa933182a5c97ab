"""A stored run with its figures: the loads of each model, and how the solid ends."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fem.materials.material import Material
from meshes.arrays import Floats
from postprocess.assess.capacity import Capacity, capacity, first_leg, first_loading, passed
from postprocess.assess.run.failure import Failure, failure
from postprocess.assess.run.gain import Gain, gain, hinge_moment
from postprocess.store.record import HandValues, Inputs
from postprocess.store.run import StoredRun
from postprocess.store.tables import Curve, CutForces

LOADS = ("first_yield_load", "plastic_load", "load_at_deflection_limit", "load_at_strain_limit", "peak_load")
NAMES = {"solid": "solid", "fibre": "fibre model", "hand": "hand calculation"}


class Figures(StoredRun):
    """Each is computed when it is first asked for."""

    @property
    def can_yield(self) -> bool:
        """An elastic law may come with an fy for the hand values; its forces still tell no resistance."""
        return self.inputs.material.law.name != "elastic"

    @property
    def strain_floor(self) -> float:
        return strain_floor(self.inputs.material, self.curve.strain)

    @cached_property
    def statics_errors(self) -> Mapping[float, float]:
        """By how much each cut misses statics at worst, as a share of what the peak load causes."""
        peak = self.capacities["solid"].peak_load if "solid" in self.capacities else 0.0
        return {x: statics_error(forces, self.inputs, peak) for x, forces in self.cut_forces.items()}

    @cached_property
    def capacities(self) -> Mapping[str, Capacity]:
        """The characteristic loads of each model that has steps."""
        curves = self.curves.items()
        return {
            model: capacity(model, curve, self.inputs, self.hand, self.increments(model))
            for model, curve in curves
            if len(curve)
        }

    @cached_property
    def loading(self) -> tuple[Curve, Inputs]:
        """The leading model's steps and the inputs, with its whole first loading as their first leg."""
        return first_loading(self.curve, self.inputs, self.increments(self.models[0]))

    @cached_property
    def failure(self) -> Failure | None:
        """What ends the solid's resistance; None without the solid."""
        if "solid" not in self.capacities:
            return None
        curve, inputs = self.loading
        moment = hinge_moment(curve, self.cut_forces, inputs)
        return failure(curve, self.capacities["solid"], inputs, self.hand, moment, self.increments("solid"))

    @cached_property
    def gain(self) -> Gain | None:
        """The solid's largest moment, if it has yielded in large deformation with one hinge."""
        if not self.inputs.options.large_deformation or not self.failure or self.failure.mode == "elastic":
            return None
        curve, inputs = self.loading
        moment = hinge_moment(curve, self.cut_forces, inputs)
        if moment is None or not self.can_yield:
            return None
        return gain(moment, curve, inputs, self.hand, self.increments("solid"))


def force_over_deflection(run: StoredRun, model: str) -> tuple[Floats, Floats]:
    """Deflections and forces from the beam at rest on, through every state that was kept."""
    curve = run.curves[model]
    first, later = passed(curve, run.inputs, run.increments(model)), slice(first_leg(curve, run.inputs), None)
    deflection = np.r_[run.at_rest(model).deflection, first.deflection, curve.deflection[later]]
    return deflection, np.r_[0.0, first.force, curve.force[later]]


def strain_floor(material: Material, strains: ArrayLike) -> float:
    """A strain's error counts over the larger of the reading and this, which is the yield strain.

    Steel that has no fy takes the largest of the run's `strains`.
    """
    return material.fy / material.E if math.isfinite(material.fy) else float(np.nanmax(strains, initial=1e-9))


def ratio_to_hand(loads: Capacity, load: str, hand: HandValues) -> float | None:
    """One of `LOADS` over F_el if it is the first-yield load, and else over F_pl."""
    value, by_hand = getattr(loads, load), hand.F_el if load == "first_yield_load" else hand.F_pl
    return None if value is None or not 0 < by_hand < math.inf else value / by_hand


def statics_error(forces: CutForces, inputs: Inputs, peak_load: float) -> float:
    """The largest misfit of N, V and M on a cut, as a share of what the peak load causes in the beam."""
    if not len(forces.step) or not peak_load:
        return 0.0
    _, _, top, bottom = inputs.shape.bounds
    peak_load += inputs.problem.size(inputs.problem.constant)
    moment = max(peak_load * inputs.problem.span / 16, np.abs(forces.M_statics).max())
    misfits = (
        np.abs(forces.N - forces.N_statics) / (2 * moment / (bottom - top)),
        np.abs(forces.V - forces.V_statics) / peak_load,
        np.abs(forces.M - forces.M_statics) / moment,
    )
    return float(np.nan_to_num(misfits).max())
