"""The section forces that a beam is checked for, and the load at which a check is used up. N and mm."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fem.beam.hand import bending_limit
from fem.beam.hinges import collapse
from fem.beam.statics import FORCE, M, Statics
from fem.design.resistance import DesignForces
from fem.linalg.roots import find_root
from meshes.arrays import Floats

_MINOR = 0.1  # of the largest moment, as from the weight of an overhang
_NO_OTHERS = DesignForces()


def without_noise(forces: Floats, span: float) -> Floats:
    """(points, 3) section forces, with exact zeros where statics leaves round-off."""
    sizes = np.abs(forces) / (1.0, 1.0, span)
    return np.where(sizes > 1e-10 * sizes.max(), forces, 0.0)


@lru_cache(maxsize=32)
def envelope(
    statics: Statics, force: float, others: DesignForces = _NO_OTHERS, redistributed: bool = False
) -> tuple[DesignForces, ...]:
    """The extremes of N, V and M under the constant loads and `force`, taken to meet at one section.

    The largest moment comes with each sign that the beam has to speak of. `others` adds an N and an Mz.
    `redistributed` takes the moment line of the mechanism that all these loads would form together.
    """
    span = statics.problem.span
    peaks = without_noise(statics.peaks(statics.elastic(force)), span)
    if redistributed and peaks[:, M].any():
        peaks = without_noise(_redistributed(statics, force, float(np.abs(peaks[:, M]).max())), span)
    axial, shear, moments = peaks.T
    largest = float(np.abs(moments).max())
    signs = [sign for sign in (1, -1) if (sign * moments > _MINOR * largest).any()] or [1]
    return tuple(
        replace(others, N=others.N + N, My=sign * largest, V=float(np.abs(shear).max()))
        for N in sorted({float(axial.min()), float(axial.max())})
        for sign in signs
    )


@lru_cache(maxsize=64)
def _redistributed(statics: Statics, force: float, moment: float) -> Floats:
    problem = statics.problem
    factor = force / problem.reference_force
    loads = (
        replace(load, value=load.value * (1.0 if load.constant else factor), constant=False)
        for load in problem.loads
    )
    together = replace(statics, problem=replace(problem, loads=tuple(loads), force=1.0))
    actions = collapse(together, bending_limit(moment)).actions
    return together.peaks(actions / actions[FORCE])


def limit_force(utilisation: Callable[[float], float], guess: float) -> float:
    """The size of the force at a utilisation of 1: 0 if it starts there, and inf if it never gets there."""
    excess = lru_cache(lambda force: min(utilisation(force), 10.0) - 1)
    if excess(0.0) >= 0:
        return 0.0
    low = 0.0
    for high in (guess * 4.0**i for i in range(12)):
        if excess(high) >= 0:
            return find_root(excess, low, high, 1e-7)
        low = high
    return math.inf
