"""The fibre beam as a chain of two-node elements, for axial force and for large displacements.

A node has u, w and the rotation θ about y. With r' = (1 + u', w'), an element's one section has Reissner's
strains

    ε = r'·(cos θ, −sin θ) − 1,    γ = r'·(sin θ, cos θ),    κ = θ',

or in first order u', θ + w' and θ'. Newton's method keeps the strains and the section forces as unknowns of
their own, so that a straight step along a rotation does not stretch the steel and make it yield.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg import cholesky_banded, solve_banded

from fem.beam.model import BeamModel, BeamState
from fem.beam.solver.protocol import LoadNotCarried, TravelStalls
from fem.beam.statics import CONSTANT, FORCE, M
from fem.problem import Action
from fem.section.fibres import SectionState
from meshes.arrays import Floats

_TOLERANCE = 1e-6
_ITERATIONS = 40
_LEAST_STIFFNESS = 1e-7  # of the elastic one, in the tangent alone
_NO_SHEAR = 1e3  # times GA
_SHORTEST = 1e-5  # of the way to a level
_BAND = 5

Control = Literal["constant", "force", "travel"]


@dataclass(frozen=True, eq=False)
class _Point:
    """`factors` are the share of the constant loads and the force; `strains` and `forces` (elements, 3)."""

    u: Floats
    factors: Floats
    strains: Floats
    forces: Floats

    def towards(self, other: "_Point", share: float) -> "_Point":
        return _Point(
            *(a + share * (b - a) for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


class ElementSolver:
    """Advances in increments that it halves where Newton's method fails."""

    def __init__(self, model: BeamModel) -> None:
        self._model, problem = model, model.statics.problem
        self._x, self._h = model.nodes, model.weights
        self._GA = min(model.statics.GA, _NO_SHEAR * model.limits.GA)
        self._loads = np.column_stack([self._nodal(problem.constant), self._nodal(problem.growing)])
        self._gauge = self._nodal(problem.travel)
        self._deflection = self._nodal(
            [Action(problem.deflection_at, problem.deflection_at, (0.0, 0.0, 1.0))]
        )
        springs = np.zeros((len(self._x), 3))
        for support in problem.supports:
            springs[self._x.searchsorted(support.x)] = support.stiffness
        if not springs[:, 0].any():
            springs[0, 0] = math.inf  # the axial loads balance
        self._held = np.isinf(springs.ravel())
        self._springs = np.where(self._held, 0.0, springs.ravel())
        self._unknowns = 3 * np.arange(len(self._h))[:, None] + np.arange(6)
        self._history: SectionState = model.section.virgin(len(self._h))
        nothing = np.zeros((len(self._h), 3))
        self._here = self._before = _Point(np.zeros(self._held.size), np.zeros(2), nothing, nothing)
        self._fullest = self._here  # its forces are the measure of an error, also once they are off
        self._stable, self._allowed = True, math.inf

    def copy(self) -> "ElementSolver":
        return copy.copy(self)  # a state is replaced, never changed

    def rest(self) -> BeamState:
        if self._model.statics.problem.constant and not self._advance("constant", 1.0):
            raise LoadNotCarried(float(self._here.factors[CONSTANT]))
        self._before = self._here  # what follows does not go on in this direction
        return self._state()

    def to_force(self, force: float) -> BeamState:
        if not self._advance("force", force):
            raise LoadNotCarried(abs(float(self._here.factors[FORCE])))
        return self._state()

    def to_travel(self, travel: float) -> BeamState:
        if not self._advance("travel", travel):
            raise TravelStalls(float(self._here.factors[FORCE]))
        return self._state()

    def _nodal(self, actions: Sequence[Action]) -> Floats:
        nodal, middles = np.zeros((len(self._x), 3)), self._model.x
        for action in actions:
            shares = np.zeros(len(self._x))
            if action.concentrated:
                shares[np.abs(self._x - action.start).argmin()] = 1.0
            else:
                lengths = self._h * ((action.start < middles) & (middles < action.end))
                shares = (np.r_[lengths, 0.0] + np.r_[0.0, lengths]) / (2 * lengths.sum())
            nodal += np.outer(shares, (action.Fx, action.Fz, action.My))
        return nodal.ravel()

    def _level(self, control: Control, point: _Point) -> float:
        if control == "travel":
            return float(self._gauge @ point.u)
        return float(point.factors[CONSTANT if control == "constant" else FORCE])

    def _advance(self, control: Control, level: float) -> bool:
        """Whether the level was reached."""
        way = abs(level - self._level(control, self._here))
        allowed = min(way, self._allowed if control == "travel" else math.inf)
        while abs(left := level - (start := self._level(control, self._here))) > 1e-9 * way:
            last = start - self._level(control, self._before)
            onward = last * left > _SHORTEST * way * abs(left)
            longest = min(allowed, 4 * abs(last) if onward else math.inf)
            step = left / max(math.ceil(abs(left) / longest - 1e-9), 1)
            ahead = step / last if onward else 0.0
            found = self._equilibrium(control, start + step, self._here.towards(self._before, -ahead))
            lifted = control == "travel" and found is not None and self._pulls(found[0])
            if found and lifted:
                found = self._equilibrium("force", 0.0, found[0])
            stable = found is not None and self._is_stable(found[0], found[1], control)
            # A long increment may have jumped to another branch, so instability is approached in short ones.
            doubtful = self._stable and not stable and (control != "travel" or abs(step) > 0.01 * way)
            if found is None or doubtful:
                if (allowed := abs(step) / 2) < _SHORTEST * way:
                    return False
                continue
            point, _, iterations = found
            self._history = self._respond(point.strains)[2]
            self._before, self._here, self._stable = self._here, point, stable
            self._fullest = max(self._fullest, point, key=self._energy)
            allowed *= 2 if iterations < 10 else 1
            if lifted:
                break
        self._allowed = allowed if control == "travel" and way and allowed < way else math.inf
        return True

    def _energy(self, point: _Point) -> float:
        limits = self._model.limits
        return float(self._h @ point.forces**2 @ (1 / np.array([limits.EA, self._GA, limits.EI])))

    def _pulls(self, point: _Point) -> bool:
        return bool(self._model.statics.problem.pushes * point.factors[FORCE] < 0)

    def _respond(self, strains: Floats) -> tuple[Floats, Floats, SectionState]:
        """Section forces (elements, 3), their tangent (elements, 3, 3), and the new history."""
        section = self._model.section
        response = section.respond(strains[:, ::2], self._history)
        forces, tangent = self._GA * strains, np.zeros((len(strains), 3, 3))
        forces[:, ::2], tangent[:, 1, 1] = response.forces, self._GA
        tangent[:, ::2, ::2] = response.tangent
        return forces, tangent, response.state

    def _kinematics(self, point: _Point) -> tuple[Floats, Floats, Floats]:
        """The strains of u, their derivative (elements, 3, 6), and the geometric stiffness (elements, 6, 6).

        They are worked out in (u', w', θ, θ'), which `spread` gives from the nodes' unknowns.
        """
        count, inverse = len(self._h), 1 / self._h[:, None, None]
        spread = np.array([[-1, 0, 0, 1, 0, 0], [0, -1, 0, 0, 1, 0], [0] * 6, [0, 0, -1, 0, 0, 1]]) * inverse
        spread[:, 2, [2, 5]] = 0.5
        du, dw, theta, curvature = (spread @ point.u[self._unknowns][:, :, None])[:, :, 0].T
        slopes, second = np.zeros((count, 3, 4)), np.zeros((count, 4, 4))
        slopes[:, 2, 3] = 1.0
        if not self._model.second_order:
            slopes[:, 0, 0] = slopes[:, 1, 1] = slopes[:, 1, 2] = 1.0
            return np.column_stack([du, theta + dw, curvature]), slopes @ spread, np.zeros((count, 6, 6))
        cos, sin, (axial, shear, _) = np.cos(theta), np.sin(theta), point.forces.T
        stretch, slip = (1 + du) * cos - dw * sin, (1 + du) * sin + dw * cos
        slopes[:, :2, :3] = np.array([[cos, -sin, -slip], [sin, cos, stretch]]).transpose(2, 0, 1)
        second[:, 2, :2] = second[:, :2, 2] = np.column_stack(
            [shear * cos - axial * sin, -shear * sin - axial * cos]
        )
        second[:, 2, 2] = -axial * stretch - shear * slip
        return np.column_stack([stretch - 1, slip, curvature]), slopes @ spread, spread.mT @ second @ spread

    def _equilibrium(
        self, control: Control, level: float, point: _Point
    ) -> tuple[_Point, Floats, int] | None:
        """The point, its banded stiffness and the iterations; None if there is no convergence."""
        h, (forces, tangent, _) = self._h[:, None], self._respond(point.strains)
        free = ~self._held
        floor = _LEAST_STIFFNESS
        for iteration in range(_ITERATIONS):
            tangent[:, ::2, ::2] += floor * self._model.section.elastic_tangent
            strains, slopes, geometric = self._kinematics(point)
            predicted = forces + (tangent @ (strains - point.strains)[:, :, None])[:, :, 0]
            internal = np.bincount(self._unknowns.ravel(), (h * (predicted[:, None] @ slopes)[:, 0]).ravel())
            band = self._banded(h[:, :, None] * (slopes.mT @ tangent @ slopes + geometric))
            factors = point.factors.copy()
            if control != "travel":
                factors[CONSTANT if control == "constant" else FORCE] = level
            right = np.column_stack(
                [self._loads @ factors - internal - self._springs * point.u, self._loads[:, FORCE]]
            )
            try:
                du, per_force = solve_banded((_BAND, _BAND), band, right * free[:, None]).T
            except (np.linalg.LinAlgError, ValueError):
                return None
            if control == "travel":
                rise = (level - self._gauge @ (point.u + du)) / (self._gauge @ per_force)
                du, factors[FORCE] = du + rise * per_force, factors[FORCE] + rise
            strains = strains + (slopes @ du[self._unknowns][:, :, None])[:, :, 0]
            change = strains - point.strains
            aimed = _Point(point.u + du, factors, strains, forces + (tangent @ change[:, :, None])[:, :, 0])
            share, forces, tangent = self._search(point, aimed, forces)
            point = point.towards(aimed, share)
            # Sections without stiffness spoil a step, so more is lent to them while steps fall short.
            floor = float(np.clip(floor * (0.1 if share == 1 else 1 / share), _LEAST_STIFFNESS, 1e-2))
            if not np.abs(point.u).max() < 10 * np.ptp(self._x):
                return None
            scale = max(self._energy(point), self._energy(self._fullest))
            misfit = self._energy(replace(point, forces=forces - point.forces))
            moved = np.abs(du).max() > 100 * _TOLERANCE * np.abs(point.u).max() + 1e-12
            if share == 1 and misfit <= _TOLERANCE**2 * scale and not (moved and self._model.second_order):
                return point, band, iteration
        return None

    def _search(self, start: _Point, aimed: _Point, forces: Floats) -> tuple[float, Floats, Floats]:
        """Shorten the step until the steel's forces do about as much work along it as those aimed at."""
        change = aimed.strains - start.strains
        weighted = self._h[:, None] * change
        first = float(np.vdot(weighted, forces - aimed.forces))
        low, high, share = 0.0, 1.0, 1.0
        for _ in range(30):
            forces, tangent, _ = self._respond(start.strains + share * change)
            slope = float(np.vdot(weighted, forces - aimed.forces))
            if slope <= -0.5 * first + 1e-13 * abs(np.vdot(weighted, forces)) and (
                share == 1 or slope >= 0.5 * first
            ):
                break
            low, high = (low, share) if slope > 0 else (share, high)
            share = (low + high) / 2 if low else high / 4
        else:
            forces, tangent, _ = self._respond(start.strains + share * change)
        return share, forces, tangent

    def _banded(self, matrices: Floats) -> Floats:
        free = ~self._held[self._unknowns]
        rows, columns = self._unknowns[:, :, None], self._unknowns[:, None, :]
        size = self._held.size
        entries = matrices * free[:, :, None] * free[:, None, :]
        band = np.bincount(
            ((_BAND + rows - columns) * size + columns).ravel(), entries.ravel(), (2 * _BAND + 1) * size
        )
        return band.reshape(-1, size) + np.outer(
            np.arange(2 * _BAND + 1) == _BAND, self._springs + self._held
        )

    def _is_stable(self, point: _Point, band: Floats, control: Control) -> bool:
        """Whether every motion takes work; under a given travel, every one that leaves its load in place.

        Once the force falls, hinges may form in more than one way, which is no sign of a wrong branch.
        """
        if not self._model.second_order:
            return True
        upper = band[: _BAND + 1].copy()
        if control == "travel":
            if abs(point.factors[FORCE]) < abs(self._here.factors[FORCE]):
                return self._stable
            pull = np.abs(self._gauge * (point.u - self._here.u))
            upper[_BAND, pull.argmax()] *= 2
        try:
            cholesky_banded(upper)
        except np.linalg.LinAlgError:
            return False
        return True

    def _state(self) -> BeamState:
        model, point = self._model, self._here
        actions = model.statics.elastic(point.factors[FORCE], point.factors[CONSTANT])
        ends = self._h[:, None] * (point.forces[:, None] @ self._kinematics(point)[1])[:, 0]
        departure = np.stack([-ends[:, :3], ends[:, 3:]], axis=1)
        departure[:, :, :M] -= (model.statics.lines(model.x) @ actions)[:, None, :M]
        for end, (x, side) in enumerate(((self._x[:-1], 1), (self._x[1:], -1))):
            departure[:, end, M] -= model.statics.lines(x, side)[:, M] @ actions
        # All that the forces along x and z do not explain counts as plastic, so that the sum is right.
        forces = model.at_stations.read(BeamState(actions, 0.0, 0.0, point.strains, departure))
        plastic = point.strains[:, ::2] - forces @ model.compliance
        travel, deflection = float(self._gauge @ point.u), float(self._deflection @ point.u)
        return BeamState(actions, travel, deflection, plastic, departure, self._stable)
