"""Section forces and elastic displacements of a beam on any supports, by the force method.

The `actions` are the factor on the constant loads, the force of the growing ones, and then the redundants;
section forces are `lines(x) @ actions`. The first two columns are those of the elastic beam, so its
redundants are zero: they only describe what yielding redistributes. N is taken as in the elastic beam.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fem.problem import Action, Problem
from meshes.arrays import Floats, Mask

CONSTANT, FORCE, REDUNDANTS = 0, 1, slice(2, None)
N, V, M = range(3)

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class VirtualLoad:
    """A displacement by virtual work: `elastic` is its value per unit of each action, and `loads` (k, 5)
    are unit loads with their reactions, whose section forces weigh any plastic deformation."""

    elastic: Floats
    loads: Floats


def _rows(actions: Sequence[Action]) -> Floats:
    return np.array([(a.start, a.end, a.Fx, a.Fz, a.My) for a in actions], dtype=float).reshape(-1, 5)


@dataclass(frozen=True, eq=False)
class Statics:
    """GA = inf leaves shear deformation out."""

    problem: Problem
    EA: float
    GA: float
    EI: float

    def lines(self, x: ArrayLike, side: ArrayLike = 0) -> Floats:
        """N, V = dM/dx and the sagging M per unit of each action, as (points, 3, actions).

        Where they jump, `side` is −1 for the left, 1 for the right and 0 for the mean.
        """
        lines = self._each(self._loads, x, side) @ self._weights
        return lines * (np.atleast_1d(x) <= self.problem.kinks[-1] + 1e-9 * self._length)[:, None, None]

    def virtual(self, gauge: VirtualLoad, x: ArrayLike, side: ArrayLike = 0) -> Floats:
        """(points, 3): what a gauge reads per unit of elongation, slip and hinge rotation at each x."""
        return self._each(gauge.loads, x, side).sum(axis=2)

    @cached_property
    def flexibility(self) -> Floats:
        """δik = ∫ Ni·Nk/EA + Vi·Vk/GA + Mi·Mk/EI dx with the springs' share, (actions, actions)."""
        return self._weights.T @ self._work @ self._weights

    @cached_property
    def travel(self) -> VirtualLoad:
        return self.gauge(self.problem.travel)

    @cached_property
    def deflection(self) -> VirtualLoad:
        return self.deflection_at(self.problem.deflection_at)

    def deflection_at(self, x: float) -> VirtualLoad:
        return self.gauge([Action(x, x, (0.0, 0.0, 1.0))])

    def gauge(self, actions: Sequence[Action]) -> VirtualLoad:
        """The displacement on which some loads do their work."""
        loads = _rows(actions)
        reactions = self._balance @ self._resultants(loads).sum(axis=1)
        loads = np.vstack([loads, self._reactions * np.c_[np.ones((len(reactions), 2)), *[reactions] * 3]])
        x, compliance = self._quadrature(np.union1d(self.problem.kinks, loads[:, :2]))
        work = np.einsum("pf,pfa->a", compliance * self._each(loads, x, 0).sum(axis=2), self.lines(x))
        return VirtualLoad(work + (self._softness * reactions) @ self._weights[-len(reactions) :], loads)

    @cached_property
    def segment_ends(self) -> tuple[Floats, Floats]:
        """x and side of both ends of each stretch between two kinks."""
        kinks = self.problem.kinks
        return np.column_stack([kinks[:-1], kinks[1:]]).ravel(), np.tile([1, -1], len(kinks) - 1)

    @cached_property
    def at_segment_ends(self) -> Floats:
        return self.lines(*self.segment_ends)

    def vertices(self, actions: Floats) -> Floats:
        """For each stretch between two kinks, the x at which V passes zero; NaN if it does not."""
        left, right = (self.at_segment_ends[:, V] @ actions).reshape(-1, 2).T
        kinks, noise = self.problem.kinks, 1e-9 * np.abs(left - right)
        inside = self.curved & (left * right < 0) & (np.minimum(np.abs(left), np.abs(right)) > noise)
        return np.where(
            inside, kinks[:-1] + np.diff(kinks) * left / np.where(inside, left - right, 1), np.nan
        )

    @cached_property
    def curved(self) -> Mask:
        """Whether a line load lies on each stretch between two kinks."""
        middles = (self.problem.kinks[1:, None] + self.problem.kinks[:-1, None]) / 2
        return np.asarray(((self._loads[:, 0] < middles) & (middles < self._loads[:, 1])).any(axis=1))

    def peaks(self, actions: Floats) -> Floats:
        """(points, 3): the section forces wherever one of them can be extreme."""
        vertices = self.vertices(actions)
        return np.vstack([self.at_segment_ends, self.lines(vertices[~np.isnan(vertices)])]) @ actions

    def elastic(self, force: float, constant: float = 1.0) -> Floats:
        """The actions of the elastic beam."""
        return np.r_[constant, force, np.zeros(self._weights.shape[1] - 2)]

    def _each(self, loads: Floats, x: ArrayLike, side: ArrayLike) -> Floats:
        """(points, 3, loads): section forces from the part of each load that lies to the left."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        (first, last), slack = self.problem.ends, 1e-9 * self._length
        inward = (x <= first + slack).astype(float) - (x >= last - slack)
        side = np.where(np.equal(side, 0), inward, side)[:, None]
        start, end, Fx, Fz, My = loads.T
        past, length = x[:, None] - start, end - start
        step = np.where(np.abs(past) <= slack, (1 + side) / 2, past > 0)
        share = np.where(length > 0, (past / np.where(length > 0, length, 1)).clip(0, 1), step)
        return -share[:, None] * np.stack(
            [Fx + 0 * past, Fz + 0 * past, Fz * (past - share * length / 2) + My], 1
        )

    @cached_property
    def _length(self) -> float:
        return self.problem.ends[1] - self.problem.ends[0]

    @cached_property
    def _restraints(self) -> list[tuple[float, int, float]]:
        """x, direction and stiffness of each reaction."""
        return [(s.x, i, k) for s in self.problem.supports for i, k in enumerate(s.stiffness) if k]

    @cached_property
    def _reactions(self) -> Floats:
        """Each as a unit load; a moment's lever is the beam's length, so that all are forces."""
        return np.array([(x, x, *np.diag([1, 1, self._length])[i]) for x, i, _ in self._restraints])

    @cached_property
    def _softness(self) -> Floats:
        return self._reactions[:, 2:].sum(axis=1) ** 2 / np.array([k for *_, k in self._restraints])

    def _resultants(self, loads: Floats) -> Floats:
        """(3, loads): Fx, Fz, and My about the middle of the beam over its length."""
        lever = (loads[:, 0] + loads[:, 1] - sum(self.problem.ends)) / 2
        return np.array([loads[:, 2], loads[:, 3], (loads[:, 4] - lever * loads[:, 3]) / self._length])

    @cached_property
    def _balance(self) -> Floats:
        """Some reactions in equilibrium with unit resultants."""
        return -np.linalg.pinv(self._resultants(self._reactions), 1e-12)

    @cached_property
    def _loads(self) -> Floats:
        """(k, 5): the constant loads, the growing ones and the unit reactions."""
        return np.vstack([_rows(self.problem.constant), _rows(self.problem.growing), self._reactions])

    def _quadrature(self, breaks: Floats) -> tuple[Floats, Floats]:
        """Points, and weights over EA, GA and EI, that integrate the product of two lines exactly."""
        half = np.diff(breaks)[:, None] / 2
        weights = np.outer(half * _GAUSS_WEIGHTS, [1 / self.EA, 1 / self.GA, 1 / self.EI])
        return (breaks[:-1, None] + half * (1 + _GAUSS_POINTS)).ravel(), weights

    @cached_property
    def _work(self) -> Floats:
        """The flexibility between the rows of `_loads`, which has a meaning for sets in equilibrium."""
        x, compliance = self._quadrature(self.problem.kinks)
        each = self._each(self._loads, x, 0).reshape(3 * len(x), -1)
        springs = np.r_[np.zeros(len(self._loads) - len(self._softness)), self._softness]
        return (each.T * compliance.ravel()) @ each + np.diag(springs)

    @cached_property
    def _weights(self) -> Floats:
        """(k, actions): how much of each row of `_loads` belongs to a unit of each action."""
        fixed, count = len(self.problem.constant), len(self._loads) - len(self._reactions)
        given = np.column_stack([np.arange(count) < fixed, np.arange(count) >= fixed]).astype(float)
        loaded = np.vstack([given, self._balance @ self._resultants(self._loads[:count]) @ given])
        along_x = self._reactions[:, 2] != 0
        for among, equations in ((along_x, 1), (~along_x, 2)):
            states = np.zeros((len(loaded), max(among.sum() - equations, 0)))
            if states.size:  # the self-equilibrated ones, made orthonormal in their work
                free = np.linalg.svd(self._resultants(self._reactions[among]))[2][equations:]
                states[count + np.flatnonzero(among)] = free.T
                states = np.linalg.solve(np.linalg.cholesky(states.T @ self._work @ states), states.T).T
                loaded -= states @ (states.T @ self._work @ loaded)
        return np.column_stack([loaded, states * math.sqrt(abs(loaded[:, 1] @ self._work @ loaded[:, 1]))])
