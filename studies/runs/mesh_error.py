"""The error of the solid's forces and readings that is due to its mesh, from a second mesh."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, replace

import numpy as np

from fem.key_loads import PLASTIC_TRAVEL, CurvePoint
from fem.messages.finding import warning
from fem.problem import Control, LoadPath, Stopped
from fem.solid.model import SolidModel, buckling_modes, remeshed
from fem.solid.solver.stepping import solve
from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from postprocess.assess.run.gauge_error import estimate_errors
from postprocess.read.gauges import SolidGauges
from studies.case.case import Case
from studies.runs.models import Journal
from studies.runs.solid import Solution

_SAFETY = 1.25
_KNEE = 1.15  # times the elastic travel
_LEAST = 1e-3  # two meshes that agree better than this do so by chance
_STEPS_A_LEG = 10


def check_mesh(solution: Solution, case: Case, journal: Journal) -> Floats:
    """Keep the error of the forces in the journal, and return those of `estimate_errors` for the gauges."""
    model, sense = solution.model, case.path.sense
    errors: list[float | None] = [None]
    at, readings = _sampled(len(solution.levels), case), solution.readings[:0]
    if second := second_mesh(model):
        orders = _force_checks(solution.points)
        marks = [sense * solution.points[i].travel for i in orders]
        forces, readings = _follow(second, case, marks, solution.levels[at])
        forces = [sense * force for force in forces]
        errors = [_force_error(solution, second, orders, forces)]
        stiffer = (force > solution.points[i].force for i, force in zip(orders, forces, strict=False))
        coarser = second.elements < model.elements
        journal.update(mesh_too_stiff=errors[0] is not None and all(each == coarser for each in stiffer))
        errors += [buckling_error(model, second, m.force, sense) for m in journal.record.buckling[:1]]
    if None in errors:
        text = "The mesh error is not known, as a second mesh failed; run `plastibeam converge`."
        journal.warn(warning("mesh-error-unknown", text))
    else:
        journal.update(mesh_error=max(filter(None, errors)))
    return estimate_errors(
        solution.readings,
        solution.levels[:, 0],
        readings,
        at[: len(readings)],
        solution.strain_floor,
        case.material.E,
    )


def second_mesh(model: SolidModel) -> SolidModel | None:
    """Elements twice as long; or half as long, where the mesh cannot be made coarser."""
    options = model.plan.options
    for share in (0.5, 2.0):
        with suppress(InputError, Stopped):
            other = replace(options, refine=share * options.refine * options.split, split=1)
            second = remeshed(model, other, model.plan.refinement)
            if not 2 / 3 < second.elements / model.elements < 3 / 2:
                return second
    return None


def _sampled(done: int, case: Case) -> Ints:
    """The steps at which the gauges are compared: the first, some of each leg with its end, and the last."""
    if not (done and case.gauges):
        return np.zeros(0, dtype=int)
    steps = case.path.steps
    in_a_leg = np.ceil(np.arange(1, _STEPS_A_LEG + 1) * steps / _STEPS_A_LEG).astype(int) - 1
    return np.union1d(0, np.minimum(np.arange(0, done, steps)[:, None] + in_a_leg, done - 1))


def _follow(second: SolidModel, case: Case, marks: list[float], levels: Floats) -> tuple[list[float], Floats]:
    """Its forces at some travels of the first leg, and its readings at some `levels`, as far as it gets."""
    if case.path.control == "force":
        return _at(second, case, "travel", marks)[0], _at(second, case, "force", levels[:, 1].tolist())[1]
    travels, sense = levels[:, 0].round(9).tolist(), case.path.sense
    leg = LoadPath("travel", tuple(travels), 1).first_leg() if travels else 0
    marks = np.round(marks, 9).tolist()
    onward = sorted({*marks, *travels[:leg]}, key=lambda travel: sense * travel)
    forces, readings = _at(second, case, "travel", [*onward, *travels[leg:]])
    rows = [*map(onward.index, travels[:leg]), *range(len(onward), len(forces))]
    reached = [row for row in map(onward.index, marks) if row < len(forces)]
    return [forces[row] for row in reached], readings[[row for row in rows if row < len(forces)]]


def _at(model: SolidModel, case: Case, control: Control, levels: list[float]) -> tuple[list[float], Floats]:
    """Force and readings at each level that is reached."""
    gauges, forces, readings = SolidGauges(model, case.gauges), [], []
    with suppress(Stopped):
        for step in solve(model, LoadPath(control, tuple(levels), 1)) if levels else ():
            now = gauges.read(step)
            if step.number:
                forces.append(step.force)
                readings.append([astuple(reading) for reading in now])
    return forces, np.reshape(readings, (len(forces), len(case.gauges), 4))


def _peak(points: Sequence[CurvePoint]) -> int:
    """A level curve has its peak at the end."""
    last = len(points) - 1
    return max(range(1, last + 1), key=lambda i: points[i].force * (1 + 1e-3 * i / last))


def _force_checks(points: Sequence[CurvePoint]) -> dict[int, int]:
    """The points at the knee of the curve, the plastic load, the peak and the end, with their orders."""
    first, last = points[1], len(points) - 1

    def softened(times: float) -> int:
        soft = (i for i, p in enumerate(points) if p.travel * first.force > times * p.force * first.travel)
        return next(soft, last)

    # Hinges and contact leave order 1. The knee is still mostly elastic, and gains faster.
    orders = {softened(_KNEE): 2, softened(PLASTIC_TRAVEL): 1, _peak(points): 1, last: 1}
    return dict(sorted(orders.items()))


def _force_error(
    solution: Solution, second: SolidModel, orders: dict[int, int], forces: list[float]
) -> float | None:
    """The largest at the points of `orders`, where the second mesh has these forces."""
    model, points, peak = solution.model, solution.points, _peak(solution.points)
    of_walls, errors = 2 if model.plan.forecast.walls == "folding" else None, []
    for (i, order), force in zip(orders.items(), forces, strict=False):
        gap = abs(force - points[i].force) / (points[min(i, peak)].force or np.inf)
        errors.append(_error(gap, order, model, second, of_walls))
    return max(errors) if len(errors) >= min(2, len(orders)) else None


def buckling_error(model: SolidModel, second: SolidModel, force: float, sense: float) -> float | None:
    """That of the lowest buckling load, which is `force` on the model's own mesh."""
    with suppress(Stopped):
        for mode in buckling_modes(second, 1, sense):
            folds = mode.model.plan.forecast.walls == "folding"
            return _error(abs(mode.force / force - 1), 2, model, second, 4 if folds else None)
    return None


def _error(gap: float, order: int, model: SolidModel, second: SolidModel, of_walls: int | None) -> float:
    """Roache's grid convergence index, with the element size from the number of elements.

    Where walls buckle, only the size along and across them counts. Quadratic elements then gain with the
    order `of_walls`: 4 in a critical load, and 2 in a plastic fold.
    """
    coarser = float(np.cbrt(model.elements / second.elements))
    if of_walls:
        own, other = (m.plan.options.refine * m.plan.options.split for m in (model, second))
        coarser, order = own / other, of_walls
    return max(_SAFETY * gap / abs(coarser**order - 1), _LEAST)
