"""The von Mises point update. Symmetric tensors are (..., 6) in Mandel order xx, yy, zz, √2·(xy, yz, xz)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from fem.materials.curves import FlowCurve
from fem.materials.hardening import Flow, Hardening, length
from fem.materials.material import Material
from meshes.arrays import Floats, Ints

IDENTITY = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
_VOLUMETRIC = np.outer(IDENTITY, IDENTITY)
_DEVIATORIC = np.eye(6) - _VOLUMETRIC / 3
_ROOT = np.sqrt(1.5)  # the equivalent stress of a deviator of length 1
_ON_SURFACE = 1 + 1e-10  # a point that has just been returned does not yield again by round-off

MANDEL = np.zeros((6, 3, 3))
"""An orthonormal basis of symmetric tensors: Mandel component k of T is MANDEL[k] : T."""
for _k, (_i, _j) in enumerate([(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]):
    MANDEL[_k, _i, _j] = MANDEL[_k, _j, _i] = 1.0 if _i == _j else np.sqrt(0.5)


def to_mandel(tensor: Floats) -> Floats:
    """The symmetric part of (..., 3, 3) as (..., 6)."""
    return (tensor.reshape(-1, 9) @ MANDEL.reshape(6, 9).T).reshape(*tensor.shape[:-2], 6)


def to_tensor(mandel: Floats) -> Floats:
    """(..., 6) as (..., 3, 3)."""
    return (mandel.reshape(-1, 6) @ MANDEL.reshape(6, 9)).reshape(*mandel.shape[:-1], 3, 3)


def deviator(tensor: Floats) -> Floats:
    return tensor @ _DEVIATORIC


def equivalent_stress(stress: Floats) -> Floats:
    """√(3/2 s:s)."""
    s = deviator(stress)
    return np.sqrt(1.5 * np.einsum("...k,...k->...", s, s))


def hooke(strain: Floats, K: Floats | float, G: Floats | float) -> Floats:
    """σ = K·tr ε·I + 2G·dev ε for (points, 6), with the moduli of all points or of each."""
    if isinstance(K, np.ndarray) and isinstance(G, np.ndarray):
        return K[:, None] * (strain @ _VOLUMETRIC) + 2 * G[:, None] * deviator(strain)
    return strain @ (K * _VOLUMETRIC + 2 * G * _DEVIATORIC)


@dataclass(frozen=True, eq=False)
class PlasticState:
    """History of a row of points. Each is elastic within `flow_stress` of its `back_stress`, so one with an
    infinite flow stress never yields."""

    plastic_strain: Floats  # (points, 6)
    back_stress: Floats  # (points, 6)
    accumulated: Floats  # (points,), equivalent plastic strain
    flow_stress: Floats  # (points,)
    memory: Floats  # (points, tensors, 6), of the hardening rule; tensors that are missing are zero
    relaxation: Floats | None = None  # (points, 3, 3): Fp⁻ᵀ, which only finite strain keeps

    @classmethod
    def virgin(cls, points: int, flow: FlowCurve) -> "PlasticState":
        tensor, radius = (points, 6), np.full(points, flow.initial)
        return cls(np.zeros(tensor), np.zeros(tensor), np.zeros(points), radius, np.zeros((points, 0, 6)))

    def of_points(self, points: Ints) -> "PlasticState":
        """The small-strain history of some."""
        history = self.plastic_strain, self.back_stress, self.accumulated, self.flow_stress, self.memory
        return PlasticState(*(values[points] for values in history))

    @property
    def strength(self) -> Floats:
        """(points,): the largest equivalent stress on the yield surface."""
        return self.flow_stress + (equivalent_stress(self.back_stress) if self.memory.size else 0.0)


@dataclass(frozen=True, eq=False)
class _RadialLoss:
    """What yielding `points` lose of Hooke's tangent under isotropic hardening: 2G·(a·Idev + b·n⊗n)."""

    symmetric: ClassVar[bool] = True
    points: Ints
    G: float
    normal: Floats
    a: Floats
    b: Floats

    @property
    def share(self) -> Floats:
        return self.a + self.b

    def matrices(self, rows: Ints) -> Floats:
        n, a, b = self.normal[rows], self.a[rows, None, None], self.b[rows, None, None]
        return 2 * self.G * (a * _DEVIATORIC + b * n[:, :, None] * n[:, None, :])

    def times(self, strain: Floats) -> Floats:
        along = self.normal * (self.b * (self.normal * strain).sum(axis=1))[:, None]
        return 2 * self.G * (self.a[:, None] * deviator(strain) + along)


@dataclass(frozen=True, eq=False)
class _RuleLoss:
    """The same under a hardening rule, which gives the derivative of its own step."""

    symmetric: ClassVar[bool] = False
    points: Ints
    G: float
    flow: Flow

    @cached_property
    def _all(self) -> Floats:
        return (self.flow.derivative().reshape(-1, 6) @ (6 * self.G**2 * _DEVIATORIC)).reshape(-1, 6, 6)

    @property
    def share(self) -> Floats:
        normal = self.flow.increment / np.maximum(length(self.flow.increment), 1e-100)[:, None]
        return np.einsum("pk,pk->p", normal, self.times(normal)) / (2 * self.G)

    def matrices(self, rows: Ints) -> Floats:
        return self._all[rows]

    def times(self, strain: Floats) -> Floats:
        return np.einsum("pkl,pl->pk", self._all, strain)


@dataclass(frozen=True, eq=False)
class StressUpdate:
    """Stress, new state and consistent tangent, which is Hooke's less the `losses` of yielding points."""

    stress: Floats
    state: PlasticState
    losses: Sequence[_RadialLoss | _RuleLoss]
    K: Floats | float  # of each point, or of all
    G: Floats | float

    @cached_property
    def yielding(self) -> Ints:
        return np.concatenate([loss.points for loss in self.losses])

    def softness(self) -> Floats:
        """(points,): the share of the shear modulus that is lost in the direction of flow."""
        softness = np.zeros(len(self.stress))
        softness[self.yielding] = np.concatenate([loss.share for loss in self.losses])
        return softness

    def linear_stress(self, strain: Floats) -> Floats:
        """The tangent applied to a strain (points, 6)."""
        stress = hooke(strain, self.K, self.G)
        for loss in self.losses:
            stress[loss.points] -= loss.times(strain[loss.points])
        return stress

    @cached_property
    def _place(self) -> Ints:
        """(2, points): the number of each point's loss, or −1, and its row there."""
        place = np.full((2, len(self.stress)), -1)
        for number, loss in enumerate(self.losses):
            place[0, loss.points], place[1, loss.points] = number, np.arange(len(loss.points))
        return place

    def tangent(self, points: Ints | None = None, symmetric: bool = False) -> Floats:
        """dσ/dε as (points, 6, 6), of all points or of some; or its `symmetric` part, for Cholesky."""
        points = np.arange(len(self.stress)) if points is None else points
        K, G = (m[points, None, None] if isinstance(m, np.ndarray) else m for m in (self.K, self.G))
        (numbers, rows), tangent = self._place[:, points], np.empty((len(points), 6, 6))
        tangent[:] = K * _VOLUMETRIC + 2 * G * _DEVIATORIC
        for number in np.unique(numbers[numbers >= 0]):
            loss, own = self.losses[number], numbers == number
            lost = loss.matrices(rows[own])
            tangent[own] -= (lost + lost.swapaxes(1, 2)) / 2 if symmetric and not loss.symmetric else lost
        return tangent


def point_update(
    strain: Floats, old: PlasticState, material: Material, large_deformation: bool = False
) -> StressUpdate:
    """Backward-Euler update of all points at once, by the material's hardening rule if it has one."""
    stress = hooke(strain - old.plastic_strain, material.K, material.G)
    if rule := material.hardening(large_deformation):
        return _by_rule(stress, old, material, rule)
    return _radial_return(stress, old, material, material.flow_curve(large_deformation))


def _radial_return(stress: Floats, old: PlasticState, material: Material, flow: FlowCurve) -> StressUpdate:
    """Isotropic hardening: with the equivalent trial stress q, solve q − 3G·Δp = σy(p + Δp)."""
    G, relative = material.G, deviator(stress)
    trial = np.sqrt(1.5 * np.einsum("pk,pk->p", relative, relative))
    yielding = np.flatnonzero(trial > old.flow_stress * _ON_SURFACE)

    trial, before = trial[yielding], old.accumulated[yielding]
    reached, flow_stress, slope = flow.intersect(trial + 3 * G * before, 3 * G)
    increment = reached - before
    normal = relative[yielding] * (_ROOT / trial)[:, None]
    plastic = normal * (_ROOT * increment)[:, None]
    stress[yielding] -= 2 * G * plastic

    new = _advanced(old, yielding, plastic, reached, flow_stress)
    radial = 3 * G * increment / trial
    loss = _RadialLoss(yielding, G, normal, radial, 3 * G / (3 * G + slope) - radial)
    return StressUpdate(stress, new, [loss], material.K, G)


def _by_rule(stress: Floats, old: PlasticState, material: Material, rule: Hardening) -> StressUpdate:
    G, trial = material.G, deviator(stress)
    yielding = np.flatnonzero(_ROOT * length(trial - old.back_stress) > old.flow_stress * _ON_SURFACE)
    memory, back_stress = np.zeros((len(stress), rule.tensors, 6)), old.back_stress.copy()
    memory[:, : old.memory.shape[1]] = old.memory[:, : rule.tensors]

    before = old.accumulated[yielding]
    flow = rule.step(_ROOT * trial[yielding], memory[yielding], before, 3 * G)
    plastic = _ROOT * flow.increment
    stress[yielding] -= 2 * G * plastic

    memory[yielding], back_stress[yielding] = flow.memory, flow.centre / _ROOT
    new = _advanced(old, yielding, plastic, before + length(flow.increment), flow.radius)
    new = replace(new, back_stress=back_stress, memory=memory)
    return StressUpdate(stress, new, [_RuleLoss(yielding, G, flow)], material.K, G)


def _advanced(old: PlasticState, at: Ints, plastic: Floats, reached: Floats, radius: Floats) -> PlasticState:
    strain, accumulated, flow_stress = (
        a.copy() for a in (old.plastic_strain, old.accumulated, old.flow_stress)
    )
    strain[at] += plastic
    accumulated[at], flow_stress[at] = reached, radius
    return PlasticState(strain, old.back_stress, accumulated, flow_stress, old.memory)
