"""The error of the solid's forces that is due to its mesh, from a second mesh in a few long steps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.key_loads import PLASTIC_TRAVEL, CurvePoint
from fem.problem import LoadPath, Stopped
from fem.solid.model import SolidModel, buckling_modes, build_model
from fem.solid.solver.stepping import solve
from meshes.errors import InputError

_SAFETY = 1.25
_KNEE = 1.15  # times the elastic travel
_LEAST = 1e-3  # two meshes that agree better than this do so by chance


def second_mesh(model: SolidModel) -> SolidModel | None:
    """Elements twice as long; or half as long, where the mesh cannot be made coarser."""
    plan, options = model.plan, model.plan.options
    for share in (0.5, 2.0):
        with suppress(InputError, Stopped):
            other = replace(options, refine=share * options.refine * options.split, split=1)
            second = build_model(plan.shape, plan.material, plan.problem, other, plan.section)
            if not 2 / 3 < second.elements / model.elements < 3 / 2:
                return second
    return None


class ForceError(NamedTuple):
    """`too_stiff` is whether the finer of the two meshes has the lower force all along."""

    share: float
    too_stiff: bool


def force_error(
    model: SolidModel, second: SolidModel, points: Sequence[CurvePoint], sense: float
) -> ForceError | None:
    """The largest error of the force: at the knee of the curve, at the plastic load, the peak and the end."""
    first, last = points[1], len(points) - 1

    def softened(times: float) -> int:
        soft = (i for i, p in enumerate(points) if p.travel * first.force > times * p.force * first.travel)
        return next(soft, last)

    # A level curve has its peak at the end.
    peak = max(range(1, last + 1), key=lambda i: points[i].force * (1 + 1e-3 * i / last))
    # Hinges and contact leave order 1. The knee is still mostly elastic, and gains faster.
    orders = {softened(_KNEE): 2, softened(PLASTIC_TRAVEL): 1, peak: 1, last: 1}
    marks, errors, folds = sorted(orders), [], model.plan.forecast.walls == "folding"
    too_stiff = True
    with suppress(Stopped):
        for step in solve(second, LoadPath("travel", tuple(sense * points[i].travel for i in marks), 1)):
            if step.number:
                i = marks[step.number - 1]
                gap = abs(sense * step.force - points[i].force) / (points[min(i, peak)].force or np.inf)
                errors.append(_error(gap, orders[i], model, second, 2 if folds else None))
                too_stiff &= (sense * step.force > points[i].force) == (second.elements < model.elements)
    return ForceError(max(errors), too_stiff) if len(errors) >= min(2, len(marks)) else None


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
