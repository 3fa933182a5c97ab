"""The steels of a row of points in a solid, updated all at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.materials.material import Material
from fem.materials.von_mises import PlasticState, StressUpdate, point_update
from meshes.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Steels:
    """`index` (points,) is the number of each point's steel among `materials`."""

    materials: tuple[Material, ...]
    index: Ints

    @classmethod
    def throughout(cls, material: Material, points: int) -> "Steels":
        return cls((material,), np.zeros(points, dtype=np.int64))

    def each(self, value: Callable[[Material], float]) -> Floats:
        """(points,): a property of each point's steel."""
        return np.array([value(steel) for steel in self.materials])[self.index]

    @cached_property
    def E(self) -> Floats:
        return self.each(lambda steel: steel.E)

    @cached_property
    def nu(self) -> Floats:
        return self.each(lambda steel: steel.nu)

    @cached_property
    def fy(self) -> Floats:
        return self.each(lambda steel: steel.fy)

    @cached_property
    def moduli(self) -> tuple[Floats, Floats]:
        """K and G."""
        return self.each(lambda steel: steel.K), self.each(lambda steel: steel.G)

    @cached_property
    def _groups(self) -> list[Ints]:
        return [np.flatnonzero(self.index == number) for number in range(len(self.materials))]

    def virgin(self, large_deformation: bool) -> PlasticState:
        """The history of points that have never been loaded."""
        state = PlasticState.virgin(len(self.index), self.materials[0].flow)
        state.flow_stress[:] = self.each(lambda steel: steel.flow_curve(large_deformation).initial)
        return state

    def beyond_law(
        self, plastic_strain: Floats, strength: Floats, large_deformation: bool
    ) -> Material | None:
        """A steel whose law ends before the equivalent plastic strain (points,) of one of its points.

        Cycles do not use up kinematic hardening, so there the point's `strength` must be the last one too.
        """
        for steel, own in zip(self.materials, self._groups, strict=True):
            flow = steel.flow_curve(large_deformation)
            last = flow.stress(np.array([flow.end])) if steel.kinematic == 1 else 0.0
            spent = strength[own] > 0.999 * last
            if np.isfinite(steel.end_strain) and (spent & (plastic_strain[own] > flow.end)).any():
                return steel
        return None

    def locking_in(self, stress: Floats) -> Floats:
        """(points, 6): the inelastic strain that leaves each point this σx if it is held lengthwise."""
        return -(stress / self.E)[:, None] * (np.eye(6)[0] - np.outer(self.nu, [0, 1, 1, 0, 0, 0]))

    def update(self, strain: Floats, old: PlasticState, large_deformation: bool) -> StressUpdate:
        """Take each steel's points to strains of (points, 6)."""
        if len(self.materials) == 1:
            return point_update(strain, old, self.materials[0], large_deformation)
        rules = [steel.hardening(large_deformation) for steel in self.materials]
        history = old.plastic_strain, old.back_stress, old.accumulated, old.flow_stress
        stress, *new = whole = [np.empty_like(values) for values in (strain, *history)]
        memory = np.zeros((len(strain), max(each.tensors if each else 0 for each in rules), 6))
        losses = []
        for steel, own in zip(self.materials, self._groups, strict=True):
            part = point_update(strain[own], old.of_points(own), steel, large_deformation)
            for values, found in zip(whole, (part.stress, *vars(part.state).values()), strict=False):
                values[own] = found
            memory[own, : part.state.memory.shape[1]] = part.state.memory
            losses += [replace(loss, points=own[loss.points]) for loss in part.losses]
        return StressUpdate(stress, PlasticState(*[*new, memory]), losses, *self.moduli)
