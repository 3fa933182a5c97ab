"""Following a load path: the constant loads first, and then level after level."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fem.key_loads import KeyLoadSearch, watched_levels
from fem.materials.von_mises import hooke
from fem.problem import LoadPath, OffRollers, Stopped
from fem.solid.solver.force_control import to_force
from fem.solid.solver.step import Step
from fem.solid.solver.stepper import Stepper
from fem.solid.solver.structure import Structure
from fem.solid.solver.travel_control import to_travel
from meshes.errors import InputError

_LEAST_FORCE = 1e-6  # of the path's largest: a punch needs some force to stay on the beam


def solve(structure: Structure, path: LoadPath, search: KeyLoadSearch[Step] | None = None) -> Iterator[Step]:
    """Yield the state under the constant loads, if there are any, and then every converged increment.

    A `search` is offered every increment of the first loading, and those that it asks for past the end.
    Raises `Stopped` where the path cannot be followed further.
    """
    pushes = structure.loading.pushes
    if path.control == "force" and min(pushes * target for target in path.targets) < 0:
        raise InputError('a punch cannot pull: for a negative force set device = "section"')
    preloaded, at_rest = _under_constant_loads(structure)
    stepper = Stepper(structure, preloaded, by_work=path.control == "force")
    del preloaded  # frees its factorisation
    if search:
        search.start(at_rest or _unloaded(structure))
    if at_rest:
        yield at_rest
    least = _LEAST_FORCE * max(map(abs, path.targets))
    step: Step
    levels = watched_levels(path.levels().tolist(), path.sense, search, lambda: step)
    for level, number, watching in levels:
        stepper.search = watching
        if path.control == "travel":
            steps = to_travel(stepper, level, number)
        else:
            steps = to_force(stepper, pushes * max(abs(level), least) if pushes else level, number)
        try:
            for step in steps:
                yield step
        except Stopped:
            if path.control == "force":
                _go_on(stepper, path.sense)
            raise
    if path.control == "travel":
        _go_on(stepper, path.sense)


def _go_on(stepper: Stepper, sense: float) -> None:
    """Past the last level to the plastic load, for the search alone."""
    with suppress(Stopped):
        for increment in stepper.search.beyond() if stepper.search else ():
            for _ in to_travel(stepper, stepper.here.travel + sense * increment, 0):
                pass


def _unloaded(structure: Structure) -> Step:
    state, still = structure.initial_state, np.zeros_like(structure.grid.points)
    stress = hooke(-state.plastic_strain, *structure.steels.moduli).reshape(-1, 8, 6)
    flow = state.accumulated.reshape(-1, 8), state.flow_stress.reshape(-1, 8)
    return Step(0, 0.0, 0.0, 0.0, still, stress, *flow, still, 0, 0, 0.0, True)


def _under_constant_loads(structure: Structure) -> tuple[Stepper, Step] | tuple[None, None]:
    if (alone := structure.loading.constant_alone()) is None:
        return None, None
    loading, size = alone
    # Without a pivot, `stable` tells whether the beam stands under the force, as it has to.
    stepper = Stepper(replace(structure, loading=replace(loading, pivot=0 * loading.pattern)))
    carried, force = 0.0, size * structure.copies
    try:
        for step in to_force(stepper, force, 0):
            if not step.stable:
                break
            carried = max(carried, step.force / force)
        else:
            return stepper, replace(step, travel=0.0, force=0.0)
    except OffRollers:
        raise
    except Stopped:
        pass
    raise Stopped(
        f"the solid does not carry the constant loads: it gives way at about {100 * carried:.0f} % of them. "
        "Lower them, or choose a stronger beam",
        "not-carried",
    )
