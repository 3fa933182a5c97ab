"""The fibre beam in bending alone, by the force method with plastic curvature.

With moments M = B·a of the actions a, the displacements that do work on them are

    g(a) = δ·a + Bᵀ·(w·κp(B·a)).

The elastic part is exact; only the plastic curvature κp is summed over the stations. The redundants must
leave their supports closed, and g of the force is the displacement of the growing loads. Since κp rises
with M, g is the gradient of a convex, piecewise quadratic energy: Newton's method with an exact line
search ends at its minimum, however level the moment-curvature branches are.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from fem.beam.hand import bending_limit
from fem.beam.hinges import collapse
from fem.beam.model import BeamModel, BeamState
from fem.beam.solver.branches import first_branch
from fem.beam.solver.protocol import LoadNotCarried, TravelStalls
from fem.beam.solver.stations import Stations
from fem.beam.statics import CONSTANT, FORCE, REDUNDANTS, M, VirtualLoad
from fem.messages.phrase import Phrase, Quantity
from fem.problem import Stopped
from meshes.arrays import Floats

_CONSTANT_STEPS = 4
_ITERATIONS = 200
_TOLERANCE = 1e-9
_ROUNDING = 2e-15
_SMALL = 1e-5  # of the length: gives the tolerance a size when the beam is back at rest


@dataclass(frozen=True, eq=False)
class _Trial:
    """Actions, the stations' plastic curvature and dκp/dM under them, g and its derivative."""

    actions: Floats
    curvature: Floats
    slope: Floats
    displacements: Floats
    tangent: Floats


class BendingSolver:
    """Stations with equal moments share one history; `_group` numbers them."""

    def __init__(self, model: BeamModel) -> None:
        self._model, statics = model, model.statics
        lines = statics.lines(model.x, model.side)[:, M]
        key = (lines / np.maximum(np.abs(lines).max(axis=0), 1e-300)).round(10) + 0.0
        _, first, group = np.unique(key, axis=0, return_index=True, return_inverse=True)
        self._group, self._moments = group.ravel(), lines[first]
        self._weights = np.bincount(self._group, model.weights).astype(float)
        self._flexibility, self._length = statics.flexibility, float(np.ptp(model.x))
        self._travel, self._deflection = self._reader(statics.travel), self._reader(statics.deflection)
        self._stations = Stations(model.section, len(first))
        self._actions = statics.elastic(0.0, 0.0)
        self._limit = cache(self._collapse)

    def copy(self) -> "BendingSolver":
        other = copy.copy(self)
        other._stations, other._actions = self._stations.copy(), self._actions.copy()
        return other

    def _reader(self, gauge: VirtualLoad) -> tuple[Floats, Floats]:
        """A displacement per unit of each action, and of each group's plastic curvature."""
        model = self._model
        virtual = model.statics.virtual(gauge, model.x, model.side)[:, M]
        return gauge.elastic, np.bincount(self._group, virtual * model.weights).astype(float)

    def _collapse(self, sense: float) -> Floats:
        """The actions of a mechanism with each hinge at the end of its branch."""
        section, statics = self._model.section, self._model.statics
        if math.isinf(section.squash_load):
            return statics.elastic(math.inf)
        return collapse(statics, bending_limit(first_branch(section, 1).limit[0]), sense).actions

    def rest(self) -> BeamState:
        if self._model.statics.problem.constant:
            if (share := self._limit(1.0)[CONSTANT]) < 1 - 1e-9:
                raise LoadNotCarried(share)
            for share in np.linspace(0, 1, _CONSTANT_STEPS + 1)[1:]:
                self._actions[CONSTANT] = share
                self._settle(lambda: self._at_force(0.0))
        return self._state()

    def to_force(self, force: float) -> BeamState:
        if abs(force) > (limit := abs(self._limit(math.copysign(1.0, force))[FORCE])) * (1 + 1e-12):
            raise LoadNotCarried(limit)
        self._settle(lambda: self._at_force(force))
        state = self._state()
        if abs(state.travel) > 10 * self._length and state.plastic.any():  # its history has weakened it
            raise LoadNotCarried(None)
        return state

    def to_travel(self, travel: float) -> BeamState:
        def balance() -> Floats:
            actions = self._at_travel(travel)
            lifted = self._model.statics.problem.pushes * actions[FORCE] < 0
            return self._at_force(0.0) if lifted else actions

        self._settle(balance)
        return self._state()

    def _settle(self, balance: Callable[[], Floats]) -> None:
        actions = balance()
        while self._stations.prepare(self._moments @ actions):
            actions = balance()
        self._stations.accept(self._moments @ actions)
        self._actions = actions

    def _state(self) -> BeamState:
        plastic, actions = self._stations.plastic, self._actions.copy()
        travel, deflection = (
            float(a @ actions + b @ plastic[:, 1]) for a, b in (self._travel, self._deflection)
        )
        return BeamState(actions, travel, deflection, plastic[self._group])

    def _at_force(self, force: float) -> Floats:
        actions = self._actions.copy()
        actions[FORCE] = force
        return actions if len(actions) == 2 else self._minimise(self._try(actions), 0.0, REDUNDANTS).actions

    def _at_travel(self, travel: float) -> Floats:
        """Newton's method on g of the force, which for transverse loads alone is the travel itself."""
        trial, low, high = self._try(self._actions), -math.inf, math.inf
        work, free = float(trial.displacements[FORCE]), slice(FORCE, None)
        sense = math.copysign(1.0, self._travel[0][FORCE])
        by_action, by_curvature = (sense * part for part in self._travel)
        for iteration in range(_ITERATIONS):
            miss = sense * travel - by_action @ trial.actions - by_curvature @ trial.curvature
            gradient = by_action + (by_curvature * trial.slope) @ self._moments
            size = np.abs(trial.actions)
            scale = _SMALL * self._length + abs(travel) + np.abs(by_action) @ size
            low, high = (work, high) if miss > 0 else (low, work)
            if min(abs(miss), high - low) <= 10 * (_TOLERANCE * scale + _ROUNDING * np.abs(gradient) @ size):
                return trial.actions
            # The floor on the rate bounds the step where the travel has stopped following.
            rate = _solve(trial.tangent[free, free], gradient[free])[0]
            work += float(miss / max(rate, abs(miss) / (abs(work) + 100 * abs(miss))))
            if not low < work < high or (iteration % 5 == 4 and high - low < math.inf):
                work = (low + high) / 2
            if abs(work) > self._length + 100 * abs(travel):
                break
            trial = self._minimise(trial, work, free)
        raise TravelStalls(float(trial.actions[FORCE]))

    def _try(self, actions: Floats) -> _Trial:
        curvature, slope = self._stations.curvature(self._moments @ actions)
        displacements = self._flexibility @ actions + (self._weights * curvature) @ self._moments
        tangent = self._flexibility + (self._moments.T * (self._weights * slope)) @ self._moments
        return _Trial(actions, curvature, slope, displacements, tangent)

    def _minimise(self, trial: _Trial, work: float, free: slice) -> _Trial:
        """Change the `free` actions until the force has moved by `work`, and the redundants not at all."""
        for _ in range(_ITERATIONS):
            residual, size = trial.displacements.copy(), np.abs(trial.actions)
            residual[FORCE] -= work
            scale = _SMALL * self._length + abs(work) + (np.abs(self._flexibility[FORCE:]) @ size).max()
            allowed = _TOLERANCE * scale + _ROUNDING * np.abs(trial.tangent) @ size
            if (np.abs(residual) <= allowed)[free].all():
                return trial
            step = np.zeros(len(size))
            step[free] = -_solve(trial.tangent[free, free], residual[free])
            share = self._search(trial.actions, step, float(residual @ step))
            trial = self._try(trial.actions + share * step)
        raise Stopped(
            Phrase(
                "beam theory found no equilibrium near {actions}",
                actions=Quantity(trial.actions[FORCE], "kN", ".4g"),
            )
        )

    def _search(self, actions: Floats, step: Floats, descent: float) -> float:
        """The share of the step at which the slope of the energy, `descent` at the start, reaches zero."""
        moment, change = self._moments @ actions, self._moments @ step
        elastic = float(step @ self._flexibility @ step)
        # The first bound usually holds and has few corners; the second is that of an elastic beam.
        for last in (1.5, -descent / elastic):
            shares, jumps = self._stations.corners(moment, change, self._weights, last)
            order = shares.argsort()
            shares = np.concatenate([[0.0], shares[order], [last]])
            rates = elastic + np.concatenate([[0.0], jumps[order].cumsum().clip(0)])
            rise = np.concatenate([[0.0], (rates * (shares[1:] - shares[:-1])).cumsum()])
            if rise[-1] >= -descent:
                break
        return float(np.interp(-descent, rise, shares))


def _solve(matrix: Floats, vector: Floats) -> Floats:
    return vector / matrix[0] if len(vector) == 1 else np.linalg.solve(matrix, vector)
