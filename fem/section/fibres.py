"""Fibres of one or several steels, updated all at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.materials.grading import Share
from fem.materials.material import Material
from fem.materials.uniaxial import FibreState, uniaxial_return
from meshes.arrays import Floats, Ints

SectionState = tuple[FibreState, ...]
"""The history of a section's fibres, one entry per steel, with arrays of (stations, fibres)."""


@dataclass(frozen=True, eq=False)
class Fibres:
    """Fibres in runs of one steel each. A point where two steels blend has a fibre of either.

    `point` numbers each fibre's point and `weight` is its share of it; `stiffness` and `strength` scale
    its steel as in `Share`.
    """

    runs: tuple[tuple[Material, slice], ...]
    point: Ints
    weight: Floats
    stiffness: Floats
    strength: Floats

    @classmethod
    def of(cls, shares: list[Share]) -> "Fibres":
        runs, columns, start = [], [], 0
        for share in shares:
            used = np.flatnonzero(share.weight)
            if len(used):
                runs.append((share.material, slice(start, start := start + len(used))))
                factors = np.broadcast_arrays(share.weight, share.stiffness, share.strength)
                columns.append((used, *(factor[used] for factor in factors)))
        return cls(tuple(runs), *(np.concatenate(column) for column in zip(*columns, strict=True)))

    def _of_steel(self, name: str) -> Floats:
        return np.concatenate(
            [np.full(run.stop - run.start, getattr(steel, name)) for steel, run in self.runs]
        )

    @cached_property
    def E(self) -> Floats:
        return self.stiffness * self._of_steel("E")

    @cached_property
    def fy(self) -> Floats:
        return self.strength * self._of_steel("fy")

    @cached_property
    def end_strain(self) -> Floats:
        """The strain at which each fibre's law ends."""
        return self.strength / self.stiffness * self._of_steel("end_strain")

    @cached_property
    def _scaled(self) -> bool:
        return bool((self.stiffness != 1).any() or (self.strength != 1).any())

    def virgin(self, stations: int) -> SectionState:
        return tuple(FibreState.virgin((stations, run.stop - run.start), steel) for steel, run in self.runs)

    def update(self, strain: Floats, old: SectionState) -> tuple[Floats, Floats, SectionState]:
        """Stress, tangent modulus and new state at strains of (stations, fibres)."""
        if len(self.runs) == 1 and not self._scaled:  # the usual case, and the fibre beam's inner loop
            only = uniaxial_return(strain, old[0], self.runs[0][0])
            return only.stress, only.tangent, (only.state,)
        strain = strain * (self.stiffness / self.strength)
        updates = [
            uniaxial_return(strain[:, run], state, steel)
            for (steel, run), state in zip(self.runs, old, strict=True)
        ]
        stress = self.strength * np.hstack([update.stress for update in updates])
        tangent = self.stiffness * np.hstack([update.tangent for update in updates])
        return stress, tangent, tuple(update.state for update in updates)

    def plastic_strain(self, state: SectionState) -> Floats:
        """Accumulated plastic strain, as (stations, fibres)."""
        return np.hstack([each.accumulated for each in state]) * self.strength / self.stiffness

    def at_points(self, values: Floats) -> Floats:
        """Blend values of (..., fibres) into (..., points)."""
        blended = np.zeros((*values.shape[:-1], self.point.max() + 1))
        for _, run in self.runs:
            blended[..., self.point[run]] += self.weight[run] * values[..., run]
        return blended
