"""What every cross-section can tell about itself. y runs across and z downward from the centroid, in mm."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import ClassVar

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.outline import Ring, rounded
from meshes.geometry.region import Region, turn

SMALLEST, LARGEST = 1e-4, 1e6
"""The range of a dimension in mm."""

_MAY_BE_ZERO = ("r", "r2", "slope")


class Shape(ABC):
    """A cross-section. Impossible dimensions raise `InputError` on construction."""

    kind: ClassVar[str]
    is_round: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name, value in self.dimensions:
            if not (SMALLEST <= value <= LARGEST or (value == 0 and name in _MAY_BE_ZERO)):
                raise InputError(
                    f"{name} = {value:g}: the {self.kind} needs a value from {SMALLEST:g} to {LARGEST:g}"
                )
        self.rings()

    @abstractmethod
    def _draw(self) -> Sequence[Ring]:
        """The outline about any origin."""

    @property
    def dimensions(self) -> tuple[tuple[str, float], ...]:
        """Name and value of each dimension that is set."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))  # type: ignore[arg-type]
        return tuple((name, value) for name, value in values if value is not None)

    @property
    def description(self) -> str:
        """The kind and its dimensions in one line."""
        return f"{self.kind}, " + ", ".join(f"{name} {value:g}" for name, value in self.dimensions if value)

    def rings(self) -> tuple[Ring, ...]:
        """The exact outline about the centroid, outer ring first."""
        return self._centred[0]

    @property
    def centroid(self) -> tuple[float, float]:
        """(y, z) of the centroid, from the left and top edges."""
        return -self.bounds[0], -self.bounds[2]

    @property
    def flat_underside(self) -> bool:
        """Whether the lowest part of the outline is a level edge."""
        return self._has_level_edge(self.bounds[3])

    @property
    def flat_top(self) -> bool:
        return self._has_level_edge(self.bounds[2])

    def _has_level_edge(self, z: float) -> bool:
        ring = self.rings()[0]
        there = np.abs(ring.points[:, 1] - z) < 1e-6 * (self.bounds[3] - self.bounds[2])
        return bool((there & np.roll(there, -1) & (ring.bulges == 0)).any())

    @cached_property
    def _centred(self) -> tuple[tuple[Ring, ...], Floats]:
        """The rings about the centroid, and where the centroid was in the drawing."""
        rings = self._draw()
        low, high = rings[0].points.min(axis=0), rings[0].points.max(axis=0)
        middle = (low + high) / 2
        whole = Region.inside(Ring(ring.points - middle, ring.bulges) for ring in rings).moments()
        offset = np.array([whole.y.item(), whole.z.item()]) / whole.area.item()
        offset[np.abs(offset) < 1e-11 * (high - low)] = 0.0  # a symmetric outline stays exactly so
        return tuple(Ring(ring.points - middle - offset, ring.bulges) for ring in rings), middle + offset

    @cached_property
    def region(self) -> Region:
        """The section as a region to integrate over."""
        return Region.inside(self.rings())

    @cached_property
    def area(self) -> float:
        return self.region.moments().area.item()

    @cached_property
    def boundary(self) -> Floats:
        """(n, 2) points on the outer ring; the extremes of any plane field are among them."""
        return self.rings()[0].polyline(np.radians(1))

    def extent(self, angle: float = 0.0) -> tuple[float, float, float, float]:
        """`bounds` in axes turned by `angle` degrees from y towards z."""
        y, z = turn(self.boundary, angle).T
        return float(y.min()), float(y.max()), float(z.min()), float(z.max())

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """(y_min, y_max, z_min, z_max)."""
        return self.extent()

    @cached_property
    def symmetric_in_y(self) -> bool:
        """Whether y → −y maps the section onto itself."""
        return self._mirrors((-1, 1))

    @cached_property
    def symmetric_in_z(self) -> bool:
        """Whether z → −z maps the section onto itself."""
        return self._mirrors((1, -1))

    def _mirrors(self, signs: tuple[int, int]) -> bool:
        points = np.vstack([ring.points for ring in self.rings()])
        gaps = np.abs(points[:, None] - points * signs).max(axis=2).min(axis=1)
        return bool(gaps.max() < 1e-9 * np.abs(points).max())

    def _require_below(self, **pair: float) -> None:
        """Refuse dimensions unless the first named one is below the second."""
        (small, value), (large, limit) = pair.items()
        self._require(value < limit, f"{small} = {value:g} must be below {large} = {limit:g}")

    def _require(self, condition: bool, rule: str) -> None:
        if not condition:
            raise InputError(f"impossible {self.kind}: {rule}")

    def _rounded(self, corners: Sequence[tuple[float, float, float]]) -> Ring:
        ring = rounded(corners)
        if ring is None:
            radii = " and ".join(f"{n} = {v:g}" for n, v in self.dimensions if n in ("r", "r2") and v)
            raise InputError(f"impossible {self.kind}: no room for fillets of {radii}; reduce the radius")
        return ring
