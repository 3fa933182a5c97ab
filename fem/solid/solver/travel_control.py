"""Taking the solid to a given travel, through a snap-back if need be."""

from collections.abc import Iterator

import numpy as np

from fem.messages.phrase import Phrase, Quantity
from fem.solid.solver.newton import Target
from fem.solid.solver.step import Step
from fem.solid.solver.step_size import SMALLEST_INCREMENT
from fem.solid.solver.stepper import Stepper

_MOST_PATH_INCREMENTS = 80


def to_travel(stepper: Stepper, level: float, number: int | None) -> Iterator[Step]:
    smallest = SMALLEST_INCREMENT * min(stepper.structure.yield_travel, abs(level - stepper.here.travel))
    while True:
        remaining = level - stepper.here.travel
        pieces = max(int(np.ceil(abs(remaining) / stepper.size.longest() - 1e-6)), 1)
        travel = level if pieces == 1 else stepper.here.travel + remaining / pieces
        if stepper.search and abs(travel - stepper.here.travel) > 1.001 * (
            longest := stepper.search.longest()
        ):
            pieces, travel = 2, stepper.here.travel + np.sign(remaining) * longest
        trial = stepper.attempt(Target("travel", travel), travel)
        if trial is None:
            stepper.cut_back(abs(travel - stepper.here.travel), smallest)
            if _snaps_back(stepper):
                yield from _follow_snap_back(stepper, level)
            continue
        if step := stepper.offer(trial, number if pieces == 1 else None):
            yield step
            if pieces == 1:
                return


def _snaps_back(stepper: Stepper) -> bool:
    """Whether short increments fail on a falling branch, as they do where the path turns back."""
    before, here = stepper.predictor.before, stepper.here
    falling = abs(here.force) < abs(before.force) and abs(here.travel) > abs(before.travel)
    return stepper.structure.large_deformation and falling and stepper.size.cutbacks_to_level > 2


def _follow_snap_back(stepper: Stepper, level: float) -> Iterator[Step]:
    """Advance along the path itself (Riks), with the travel free, until it heads for `level` again."""
    turn, share = stepper.here.travel, 1.0
    sense = np.sign(level - turn)
    for _ in range(_MOST_PATH_INCREMENTS):
        here, (u, q) = stepper.here, stepper.predictor.along_path(share)
        heading = here.u - stepper.predictor.before.u
        trial = stepper.equilibrium(Target("path", float(np.vdot(heading, u)), heading=heading), u, q)
        if trial is None or sense * (trial.load.travel - level) > 0 or stepper.force(trial) * here.force <= 0:
            stepper.size.cutbacks, share = stepper.size.cutbacks + 1, share / 2
            if stepper.size.cutbacks > 8:
                break
            continue
        share = 1.5 if stepper.factorisations < 7 else 1.0
        yield from filter(None, [stepper.offer(trial, None, binding=True)])
        if stepper.stable and sense * (stepper.here.travel - max(turn, here.travel, key=abs)) > 0:
            stepper.size.restart(abs(stepper.here.travel - here.travel))
            return
    raise stepper.lost(
        Phrase(
            "past the peak, the path turns back at {turn} of travel (a real beam snaps there)",
            turn=Quantity(turn, "mm", ".4g"),
        )
    )
