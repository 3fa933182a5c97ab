"""The characteristic loads of one model, read from its first loading (N, mm)."""

import math
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from fem.key_loads import PLASTIC_TRAVEL as PLASTIC_TRAVEL
from fem.key_loads import CurvePoint, Excess, KeyLoadCriteria, crossing, first_yield
from fem.problem import LoadPath
from meshes.arrays import Floats
from postprocess.store.record import HandValues, Inputs
from postprocess.store.tables import Curve, Increments

FALL = 0.01  # of the peak

DEFINITIONS = {
    "first_yield_load": "The force at which the largest strain reaches fy/E. In the solid that is the "
    "equivalent strain at the surface, without the local peaks where loads and supports act.",
    "plastic_load": "The largest force until the travel is three times the elastic travel under that force.",
    "load_at_deflection_limit": "The force at which the deflection first reaches analysis.deflection_limit.",
    "load_at_strain_limit": "The force at which the largest strain first reaches analysis.strain_limit.",
    "peak_load": "The largest force of the run: the beam's limit only if the force then levels or falls.",
    "ratio_to_hand": "The first-yield load over the hand value F_el; every other load over F_pl.",
    "rotation_capacity": "θu/θpl − 1, from the largest rotation of a section: θpl is the elastic rotation at "
    "M_pl, and θu the rotation at which the moment falls below M_pl again. With a clamp, or without a cut "
    "at the hinge, force and F_pl stand for them.",
    "gain": "The largest moment at the hinge of the deformed solid. Its share is (M − M_pl) over the gain "
    "that the section alone has at an edge strain of analysis.strain_limit.",
}


@dataclass(frozen=True)
class Capacity:
    """Loads as sizes in N, by `DEFINITIONS`; None where the run did not get that far."""

    first_yield_load: float | None
    plastic_load: float | None
    load_at_deflection_limit: float | None
    load_at_strain_limit: float | None
    peak_load: float
    deflection_at_peak: float
    strain_at_peak: float | None
    strain_reached: float | None
    deflection_at_plastic_load: float | None = None


def first_leg(curve: Curve, inputs: Inputs) -> int:
    """How many steps the load path goes on in its first direction."""
    return min(len(curve), inputs.path.first_leg())


def first_loading(curve: Curve, inputs: Inputs, increments: Increments | None) -> tuple[Curve, Inputs]:
    """The first leg and the later steps that carry its curve on, as if the path had had no others.

    The solver has kept `increments` for as far as that goes.
    """
    path = inputs.path
    levels = path.sense * path.levels()[: len(curve)]
    kept = curve.step <= first_leg(curve, inputs)
    if increments is None or kept.all():
        return curve, inputs
    further = levels > (1 + 1e-9) * np.maximum.accumulate(np.r_[0.0, levels[:-1]])
    later = further & ~kept & (np.abs(curve.travel) <= (1 + 1e-9) * increments.travel[-1])
    if not later.any():
        return curve, inputs
    kept |= later
    steps = Curve(*(getattr(curve, column.name)[kept] for column in fields(curve)))
    target = path.sense * float(levels[kept][-1])
    return steps, replace(inputs, path=LoadPath(path.control, (target,), len(steps)))


def forces_carried(curve: Curve, inputs: Inputs) -> tuple[Floats, Floats]:
    """(steps,): the size of the force, and the largest on the way from the step before.

    Under axial compression the force can fall through zero. The beam is then held back, and carries nothing.
    """
    counts = (np.arange(len(curve)) >= first_leg(curve, inputs)) | (inputs.path.sense * curve.force >= 0)
    force = np.where(counts, np.abs(curve.force), 0.0)
    return force, np.fmax(force, counts * curve.largest_force)


def has_fallen(curve: Curve, inputs: Inputs) -> bool:
    """Whether the force has passed a peak by the end of the first leg."""
    force, largest = (sizes[: first_leg(curve, inputs)] for sizes in forces_carried(curve, inputs))
    return bool(force[-1] < (1 - FALL) * largest.max()) or not force[-1]


def shear_governs(load: float, hand: HandValues) -> bool:
    """Whether a load at which the beam gave way is short of F_pl with over half of V_pl acting.

    That is where EN 1993-1-1 begins to reduce the plastic moment for shear.
    """
    return hand.F_shear / 2 < load < hand.F_pl


def criteria(model: str, inputs: Inputs, hand: HandValues) -> KeyLoadCriteria:
    """What the solver of a model looks for. The hand model's own two loads come from formulas."""
    return KeyLoadCriteria(
        inputs.deflection_limit,
        inputs.strain_limit,
        hand.F_el,
        hand.F_pl,
        hand.stiffness_with_shear if inputs.shear_deformation or model == "solid" else hand.stiffness,
        yields=model != "hand" and math.isfinite(inputs.material.fy),
        flows=inputs.material.law.name != "elastic",
        softens=model != "hand" and inputs.options.large_deformation,
    )


def points_of(increments: Increments) -> list[CurvePoint]:
    return list(map(CurvePoint, *(getattr(increments, name).tolist() for name in CurvePoint._fields)))


class Passed(NamedTuple):
    """(states,): all that the first leg went through, up to its last step."""

    deflection: Floats
    force: Floats
    strain: Floats
    moment: Floats


def passed(curve: Curve, inputs: Inputs, increments: Increments | None) -> Passed:
    """The increments, or else the steps. Increments hold the deflection as a size, so it must not turn."""
    leg = first_leg(curve, inputs)
    steps = Passed(*(getattr(curve, name)[:leg] for name in Passed._fields))
    if increments is None or len(signs := np.unique(np.sign(steps.deflection))) != 1:
        return steps
    deflection, force = signs[0] * increments.deflection, inputs.path.sense * increments.force
    first, last = (
        int((np.abs(force - steps.force[i]) + np.abs(increments.travel - abs(curve.travel[i]))).argmin())
        for i in (0, leg - 1)
    )
    # Constant loads may have bent the beam the other way; past its least size the sign is that of the steps.
    kept = slice(min(int(increments.deflection[: first + 1].argmin()) + 1, first), last + 1)
    return Passed(deflection[kept], force[kept], increments.strain[kept], increments.moment[kept])


def capacity(
    model: str, curve: Curve, inputs: Inputs, hand: HandValues, increments: Increments | None = None
) -> Capacity:
    """The loads of a curve that has at least one step. Without `increments` its steps have to do."""
    points = points_of(increments) if increments else _steps(model, curve, inputs, hand)
    wanted, leg = criteria(model, inputs, hand), first_leg(curve, inputs)

    def load_where(excess: Excess, largest: bool = False) -> float | None:
        if (found := crossing(points, excess)) is None:
            return None
        i, force = found
        if increments is None and i == 1 and not points[1].elastic:
            return None
        between = () if increments else np.nan_to_num(curve.largest_force[: min(i - 1, leg)]).tolist()
        return max(force, *(point.force for point in points[:i]), *between) if largest else force

    plastic = load_where(wanted.past_plastic(points), largest=True) if wanted.yields else None
    deflection_there = None
    if plastic is not None and (found := crossing(points, past := wanted.past_plastic(points))):
        around = points[found[0] - 1 : found[0] + 1]
        deflection_there = float(np.interp(0.0, [*map(past, around)], [p.deflection for p in around]))
    first = first_yield(points)
    if first is None and model == "fibre" and not increments and points[1].utilisation > 1:
        first = hand.F_el
    # The last of equal forces is taken, so that a level curve has its peak at its end.
    (forces, highest), on_leg = forces_carried(curve, inputs), passed(curve, inputs, increments)
    size = np.r_[np.maximum(inputs.path.sense * on_leg.force, 0.0), forces[leg:]]
    deflection, strain = (
        np.r_[on_leg.deflection, curve.deflection[leg:]],
        np.r_[on_leg.strain, curve.strain[leg:]],
    )
    peak = np.flatnonzero(size >= size.max() * (1 - 1e-6))[-1]
    return Capacity(
        first_yield_load=_known(hand.F_el) if model == "hand" else first,
        plastic_load=_known(hand.F_pl) if model == "hand" else plastic,
        load_at_deflection_limit=load_where(wanted.past_deflection),
        load_at_strain_limit=load_where(wanted.past_strain),
        peak_load=float(max(highest.max(), size.max())),
        deflection_at_peak=float(deflection[peak]),
        strain_at_peak=_known(strain[peak]),
        strain_reached=_known(curve.strain.max()),
        deflection_at_plastic_load=deflection_there,
    )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _steps(model: str, curve: Curve, inputs: Inputs, hand: HandValues) -> list[CurvePoint]:
    """The reported steps as points. Their strain knows neither residual stress nor steel that varies."""
    leg, material = first_leg(curve, inputs), inputs.material
    columns = [np.r_[0.0, np.abs(getattr(curve, name)[:leg])] for name in CurvePoint._fields[:-1]]
    utilisation = columns[-1] * material.E / material.fy
    points = list(map(CurvePoint, *(column.tolist() for column in (*columns, utilisation))))
    if inputs.options.imperfection.residual_stress:
        unknown = points[: 1 if model == "solid" else None]
        return [point._replace(utilisation=math.nan) for point in unknown] + points[len(unknown) :]
    if inputs.graded:
        return [point._replace(utilisation=point.force / hand.F_el) for point in points]
    return points
