"""Newton's method with a line search for one increment. It never changes the state it is given."""

import logging
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fem.materials.von_mises import PlasticState
from fem.solid.boundary.loading import Linearisation, Loading, LoadResponse
from fem.solid.element.discretisation import Discretisation
from fem.solid.element.kinematics import Inverted, LogStrain, Response, SmallStrain
from fem.solid.solver.structure import Structure
from fem.solid.solver.tangent import Tangent
from meshes.arrays import Floats

log = logging.getLogger(__name__)

TOLERANCE = 1e-3
"""Out-of-balance nodal forces over the largest nodal loads so far, both as Euclidean norms.

Their work, which is the error of the force, must be a hundred times smaller still.
"""

_MAX_FACTORISATIONS = 25
_REUSE_BELOW = 0.2  # the residual from which an old factorisation is worth a try
_SOLVES_PER_FACTORISATION = 10
_FAR_OFF = 3.0  # above this residual a trial stress is too wild for the geometric stiffness
_STRAIGHT = 3e-4  # a rotation whose second-order strain is about 0.01 MPa in steel

Motion = tuple[Floats, Floats]
"""A change of u, (nodes, 3), and of the loading's coordinates q."""


class Diverged(ArithmeticError):
    """No equilibrium was found for this increment."""


@dataclass(frozen=True, eq=False)
class Target:
    """What to reach: a travel, a force on the part modelled, or a level of `heading`·u along the path.
    `bounds` is the travel not to leave on the way."""

    control: Literal["travel", "force", "path"]
    level: float
    bounds: tuple[float, float] = (-np.inf, np.inf)
    heading: Floats = field(default_factory=lambda: np.zeros(0))

    def misfit(self, u: Floats, load: LoadResponse) -> Floats:
        """g: how far the driven coordinate is from its level, and the others from being free of force."""
        misfit = load.forces.copy()
        if self.control != "force":
            misfit[0] = load.travel if self.control == "travel" else np.vdot(self.heading, u)
        misfit[0] -= self.level
        if self.control != "force" and abs(misfit[0]) < 1e-9 * max(abs(self.level), 1e-3):
            misfit[0] = 0.0
        return misfit

    def rows(self, linear: Linearisation) -> tuple[Floats, Floats]:
        """∂g/∂u and ∂g/∂q."""
        if self.control == "force":
            return linear.dforces_du, linear.dforces_dq
        first = linear.dtravel_du, linear.dtravel_dq
        if self.control == "path":
            first = self.heading.ravel(), 0 * linear.dtravel_dq
        return np.vstack([first[0], linear.dforces_du[1:]]), np.vstack([first[1], linear.dforces_dq[1:]])


@dataclass(frozen=True, eq=False)
class Trial:
    """A displacement and all that follows from it."""

    u: Floats
    q: Floats
    response: Response
    internal: Floats
    load: LoadResponse
    structure: Structure

    @cached_property
    def resisting(self) -> Floats:
        """The forces of the steel and of the ties."""
        return self.internal + self.structure.spring_forces(self.u) if self.structure.ties else self.internal

    @cached_property
    def residual(self) -> Floats:
        return np.where(self.structure.held, 0.0, self.resisting - self.load.nodal)

    @cached_property
    def external(self) -> Floats:
        """The load and the reactions."""
        return self.internal - self.residual


@dataclass(frozen=True, eq=False)
class _Bordered:
    """Newton's equations: K·δu + B·δq = −r, and one row C·δu + D·δq = −g for each coordinate q."""

    grid: Discretisation
    tangent: Tangent
    linear: Linearisation
    trial: Trial  # where the tangent was taken

    @cached_property
    def _influence(self) -> Floats:
        return self.tangent.solve(self.linear.dr_dq)

    def solve(self, residual: Floats, misfit: Floats, target: Target) -> Motion:
        du = -self.tangent.solve(residual.ravel())
        c, d = target.rows(self.linear)
        wanted = -misfit - c @ du
        if not wanted.any():
            return du.reshape(-1, 3), wanted
        dq = np.linalg.solve(d - c @ self._influence, wanted)
        return (du - self._influence @ dq).reshape(-1, 3), dq

    def correction(self, trial: Trial, target: Target) -> Motion:
        return self.solve(trial.residual, target.misfit(trial.u, trial.load), target)

    def bend(self, du: Floats, target: Target) -> Motion:
        """w, such that the path t·du + t²·w is free of the second-order strain of a straight one.

        A straight step along a rotation stretches the steel, which then yields for no reason.
        """
        response, still = self.trial.response, 0 * self.trial.q
        if not isinstance(response, LogStrain):
            return 0 * du, still
        gradient = self.grid.displacement_gradient(du)
        if np.abs(gradient).max() < _STRAIGHT:
            return 0 * du, still
        stress = response.second_order_stress(gradient)
        return self.solve(self.grid.internal_force(stress), still, target)


@dataclass(frozen=True, eq=False)
class Increment:
    """The problem of one increment: the state at its start, the loading, and what to reach."""

    structure: Structure
    state: PlasticState
    loading: Loading
    target: Target

    def trial(self, u: Floats, q: Floats) -> Trial:
        structure = self.structure
        kinematics = LogStrain if structure.large_deformation else SmallStrain
        try:
            response = kinematics.of(structure.grid.displacement_gradient(u), self.state, structure.steels)
        except Inverted:
            raise Diverged from None
        internal = structure.grid.internal_force(response.nominal_stress)
        return Trial(u, q, response, internal, self.loading.respond(u, q), structure)


class Newton:
    """Finds the equilibrium of increments, one after the other.

    A factorisation costs as much as many solves, so the last one is used for as long as it pays.
    """

    def __init__(self, structure: Structure, rest: Trial | None = None, double: bool = False) -> None:
        """Errors are judged against what is added to the state at `rest` under the constant loads.

        `double` rules out single precision, so that a linear problem is solved to round-off.
        """
        self._tangent = Tangent(structure, double)
        self._system: _Bordered | None = None
        self._stress = rest.response.update.stress if rest else None  # at the last equilibrium
        self._furthest = np.zeros_like(structure.grid.points)  # u of the most work, for paths back through 0
        self._rest = rest
        self.iterations = 0
        self.factorisations = 0
        self.residual = 0.0
        self.stable = True
        self._scales: Floats = np.array([1e-6, 1e-12])
        if rest:
            self._scales += 1e-3 * np.array(
                [np.linalg.norm(rest.load.nodal), abs(np.vdot(rest.load.nodal, rest.u))]
            )

    def solve(self, increment: Increment, u: Floats, q: Floats) -> Trial:
        """Iterate from (u, q); raises `Diverged`."""
        try:
            return self._iterate(increment, increment.trial(u, q))
        except (Diverged, np.linalg.LinAlgError):
            self._system = None
            raise Diverged from None

    def bend(self, du: Floats) -> Floats:
        """The second-order term of a path that leaves the last equilibrium along `du`."""
        return self._system.bend(du, Target("travel", 0.0))[0] if self._system else 0 * du

    def _iterate(self, increment: Increment, trial: Trial) -> Trial:
        loading, target = increment.loading, increment.target
        history: list[float] = []
        while True:
            if (
                closed := loading.closed(trial.u, trial.q, trial.load, target.control == "force")
            ) is not None:
                trial = increment.trial(trial.u, closed)
            trial = self._reuse(increment, trial)
            self.residual = self._error(trial, target)
            log.debug("residual %.1e after %d iterations", self.residual, self.iterations)
            if np.isnan(self.residual) or not target.bounds[0] <= trial.load.travel <= target.bounds[1]:
                raise Diverged
            if self.residual < TOLERANCE:
                break
            history.append(self.residual)
            stalled = len(history) > 9 and min(history[-5:]) > 0.7 * min(history[1:-5])
            if stalled or len(history) > _MAX_FACTORISATIONS:
                raise Diverged
            self.iterations += 1
            trial = _line_search(increment, trial, self._factorise(increment, trial))
        if increment.structure.large_deformation:
            if not (history and self._tangent.stable):  # an old or a passing tangent cannot tell
                self._factorise(increment, trial)
            self.stable, self._stress = self._tangent.stable, trial.response.update.stress
        return trial

    def _factorise(self, increment: Increment, trial: Trial) -> _Bordered:
        linear = increment.loading.linearise(trial.u, trial.q, trial.load.touching)
        response = trial.response
        if isinstance(response, LogStrain) and self._stress is not None and self.residual > _FAR_OFF:
            response = replace(response, prestress=self._stress)
        # An increment that struggles gets a better tangent, in case that is the cause.
        self._tangent.update(response, linear, exact=self.factorisations > 7, double=self.factorisations > 15)
        self.factorisations += 1
        self._system = _Bordered(increment.structure.grid, self._tangent, linear, trial)
        return self._system

    def _reuse(self, increment: Increment, trial: Trial) -> Trial:
        """Iterate with the last factorisation, mixing the corrections so far (Anderson acceleration)."""
        system, target = self._system, increment.target
        best, errors = trial, [self._error(trial, target)]
        residuals: list[Floats] = []
        ends: list[Floats] = []
        while system and TOLERANCE <= min(errors) < _REUSE_BELOW:
            self.iterations += 1
            du, dq = system.correction(trial, target)
            residuals.append(trial.residual.ravel())
            ends.append(np.concatenate([(trial.u + du).ravel(), trial.q + dq]))
            basis = np.array(residuals)
            weights = np.linalg.lstsq(basis @ basis.T + 1e-30, np.ones(len(basis)))[0]
            mixed = weights / weights.sum() @ np.array(ends)
            trial = increment.trial(mixed[: du.size].reshape(-1, 3), mixed[du.size :])
            errors.append(self._error(trial, target))
            if not np.isfinite(errors[-1]):
                break
            if errors[-1] == min(errors):
                best = trial
            if len(errors) > 2:
                gain = np.sqrt(min(errors) / min(errors[:-2]))
                if min(errors) * gain**_SOLVES_PER_FACTORISATION > TOLERANCE:
                    break
        return best

    def _error(self, trial: Trial, target: Target) -> float:
        misfit = target.misfit(trial.u, trial.load)
        if target.control != "force" and misfit[0]:
            return np.inf
        force_scale, work_scale = np.maximum(self._sizes(trial), self._scales)
        # A force that was asked for is met a thousand times closer.
        tool = 1000 * abs(misfit[0]) + np.abs(misfit[1:]).sum()
        work = max(abs(np.vdot(trial.residual, u)) for u in (self._moved(trial), self._furthest)) / work_scale
        return float(np.hypot((np.linalg.norm(trial.residual) + tool) / force_scale, 100 * work))

    def noise(self, trial: Trial) -> float:
        """A force that may be no more than the error of an equilibrium."""
        return 2 * TOLERANCE * float(max(self._sizes(trial)[0], self._scales[0]))

    def settle(self, trial: Trial) -> None:
        """Take note of an increment that was accepted, and start counting anew."""
        if self._sizes(trial)[1] > self._scales[1]:
            self._furthest = self._moved(trial)
        self._scales = np.maximum(self._sizes(trial), self._scales)
        self.iterations = self.factorisations = 0

    def _moved(self, trial: Trial) -> Floats:
        return trial.u - self._rest.u if self._rest else trial.u

    def _sizes(self, trial: Trial) -> Floats:
        """The size of the growing load, and of its work."""
        load = trial.load.nodal - self._rest.load.nodal if self._rest else trial.load.nodal
        return np.array([np.linalg.norm(load), abs(np.vdot(load, self._moved(trial)))])


def _line_search(increment: Increment, start: Trial, system: _Bordered) -> Trial:
    """Take Newton's step, shortened until the slope of the energy along it is small (regula falsi).

    The contact is held as it was: its stiff springs would otherwise stop the step at each new point.
    """
    loading, target = increment.loading, increment.target
    du, dq = system.correction(start, target)
    bend_u, bend_q = system.bend(du, target)
    q = start.q
    if loading.has_force:  # the force takes its full step
        q, dq, bend_q = np.r_[q[0] + dq[0] + bend_q[0], q[1:]], np.r_[0.0, dq[1:]], np.r_[0.0, bend_q[1:]]

    def at(t: float) -> Trial:
        return increment.trial(start.u + t * du + t * t * bend_u, q + t * dq + t * t * bend_q)

    def slope(trial: Trial, t: float) -> float:
        load = loading.respond(trial.u, trial.q if t else q, start.load.touching)
        beam = np.vdot(du + 2 * t * bend_u, trial.resisting - load.nodal)
        force = target.level if target.control == "force" else load.forces[0]
        return float(beam + (dq + 2 * t * bend_q) @ (load.on_tools - force * loading.shares))

    trial = at(1.0)
    if target.control == "path" or (target.control == "travel" and target.misfit(start.u, start.load)[0]):
        return trial  # no energy falls along such a step
    first = slope(start, 0.0)
    low, high = (0.0, first), (1.0, slope(trial, 1.0))
    if first >= 0 or high[1] < -0.5 * first:
        return trial
    for _ in range(5):
        t = low[0] + np.clip(low[1] / (low[1] - high[1]), 0.2, 0.8) * (high[0] - low[0])
        trial = at(t)
        now = slope(trial, t)
        if abs(now) < -0.5 * first:
            break
        low, high = ((t, now), high) if now < 0 else (low, (t, now))
    return trial
