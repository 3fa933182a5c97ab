"""Taking the solid to a given force, or finding that it does not carry it."""

from collections.abc import Iterator

import numpy as np

from fem.messages.phrase import Phrase, Quantity
from fem.problem import Stopped
from fem.solid.solver.newton import Target, Trial
from fem.solid.solver.predictor import PathPoint
from fem.solid.solver.step import Step
from fem.solid.solver.step_size import SMALLEST_INCREMENT
from fem.solid.solver.stepper import Stepper


def to_force(stepper: Stepper, level: float, number: int | None) -> Iterator[Step]:
    """Advance by travel until the force is within reach, so that a plateau cannot throw the solver."""
    structure = stepper.structure
    sense = 1.0 if level >= stepper.here.force else -1.0
    best = stepper.here.force
    while True:
        here = stepper.here
        reach = min(stepper.size.longest(), max(structure.yield_travel / 2, abs(here.travel) / 5))
        travel = _travel_for(stepper, level, sense)
        if travel is None and stepper.size.asked_for < np.inf:
            travel = here.travel + sense * np.inf
        trial = None
        if travel is not None and abs(travel - here.travel) > reach:
            trial = stepper.attempt(
                Target("travel", here.travel + sense * reach), here.travel + sense * reach
            )
            if trial is not None and sense * (stepper.force(trial) - level) < 0:
                if step := stepper.offer(trial, None):
                    yield step
                    best = sense * max(sense * best, sense * stepper.here.force)
                    _check_limit(stepper, level, best, here)
                continue
        if trial is not None or travel is None or abs(travel - here.travel) <= reach:
            trial = _reach_force(stepper, level, travel, trial, 2 * reach)
        if trial is not None:
            if step := stepper.offer(trial, number):
                yield step
                return
            continue
        stepper.cut_back(
            min(reach, abs((travel or np.inf) - here.travel)), SMALLEST_INCREMENT * _scale(stepper)
        )


def _scale(stepper: Stepper) -> float:
    return min(stepper.structure.yield_travel, stepper.structure.longest_travel / 100)


def _travel_for(stepper: Stepper, level: float, sense: float) -> float | None:
    """Where the last increment's stiffness would reach a force; None where that tells nothing."""
    here, before = stepper.here, stepper.predictor.before
    if sense * (here.travel - before.travel) <= 0:
        return here.travel + sense * np.inf if stepper.size.cutbacks else None
    stiffness = (here.force - before.force) / (here.travel - before.travel)
    return here.travel + ((level - here.force) / stiffness if stiffness > 0 else sense * np.inf)


def _reach_force(
    stepper: Stepper, level: float, travel: float | None, beyond: Trial | None, reach: float
) -> Trial | None:
    here = stepper.here
    if beyond is not None:
        share = (level - here.force) / (stepper.force(beyond) - here.force)
        travel = here.travel + share * (beyond.load.travel - here.travel)
    target = Target("force", level / stepper.structure.copies, (here.travel - reach, here.travel + reach))
    return stepper.attempt(target, here.travel if travel is None else travel)


def _check_limit(stepper: Stepper, level: float, best: float, before: PathPoint) -> None:
    structure, here = stepper.structure, stepper.here
    hardens = any(np.ptp(steel.flow.table[1]) for steel in structure.steels.materials)
    level_off = abs(here.force - before.force) < 2e-3 * abs(
        best * (here.travel - before.travel) / here.travel
    )
    if abs(here.force) < 0.98 * abs(best) and level * best > 0 and abs(level) > abs(best):
        rolls = structure.large_deformation and structure.loading.supports
        cause = "then falls, so that the beam would slip off its rollers," if rolls else "then falls"
    elif level_off and not hardens:
        cause = "has levelled off"
    elif abs(here.travel) > structure.longest_travel:
        cause = "is still short"
    else:
        return
    raise Stopped(
        Phrase(
            "the beam does not carry {level}: the force reaches {best} and {cause} at {travel} of travel. "
            "Give `travel` instead of `force` to follow it past its limit load",
            level=Quantity(level, "kN", ".4g"),
            best=Quantity(best, "kN", ".4g"),
            cause=cause,
            travel=Quantity(here.travel, "mm", ".4g"),
        ),
        "not-carried",
    )
