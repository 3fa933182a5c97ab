"""Steel that varies over a section: by part, in layers or with temperature. Depths are mm below its top."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem.materials.material import Material
from fem.messages.phrase import Quantity, Words
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.parts import PartName, part_boxes
from meshes.geometry.shapes import Shape


@dataclass(frozen=True, eq=False)
class Share:
    """The part `weight` of some points that follows σ(ε) = strength·σ_material(ε·stiffness/strength)."""

    material: Material
    weight: Floats
    stiffness: Floats | float = 1.0
    strength: Floats | float = 1.0


class Grading(ABC):
    """Which steel lies where. `base` is the section's own."""

    @abstractmethod
    def check(self, shape: Shape) -> None:
        """Refuse a section that this does not fit."""

    @abstractmethod
    def cuts(self, shape: Shape) -> tuple[Floats, Floats]:
        """The rising y, and z, at which the steel jumps or its change has a corner."""

    @abstractmethod
    def shares(self, shape: Shape, points: Floats, base: Material) -> list[Share]:
        """The steels at (n, 2) points (y, z)."""

    @abstractmethod
    def labelled(self, base: Material) -> list[tuple[Words, Material]]:
        """Each steel, with a word on where it lies."""

    def bounding(self, base: Material) -> list[Material]:
        """The steels that decide a code's checks."""
        return [steel for _, steel in self.labelled(base)]


@dataclass(frozen=True)
class Parts(Grading):
    """Other steel in the web or in the corners; the flanges are of the section's own."""

    steels: tuple[tuple[PartName, Material], ...]

    def check(self, shape: Shape) -> None:
        self.cuts(shape)

    def cuts(self, shape: Shape) -> tuple[Floats, Floats]:
        edges = np.vstack([part_boxes(shape, part).reshape(-1, 2) for part, _ in self.steels]).T
        y, z = (
            np.unique(edge[(low < edge) & (edge < high)])
            for edge, (low, high) in zip(edges, np.reshape(shape.bounds, (2, 2)), strict=True)
        )
        return y, z

    def shares(self, shape: Shape, points: Floats, base: Material) -> list[Share]:
        shares, rest = [], np.ones(len(points))
        for part, steel in self.steels:
            low, high = part_boxes(shape, part).transpose(1, 0, 2)
            inside = ((low <= points[:, None]) & (points[:, None] <= high)).all(axis=2).any(axis=1)
            shares.append(Share(steel, rest * inside))
            rest = rest * ~inside
        return [*shares, Share(base, rest)]

    def labelled(self, base: Material) -> list[tuple[Words, Material]]:
        return [("flanges" if "web" in dict(self.steels) else "flat walls", base), *self.steels]

    def bounding(self, base: Material) -> list[Material]:
        """Stronger corners only help: they are no plates that could buckle."""
        return [steel for part, steel in self.labelled(base) if part != "corners" or steel.fy < base.fy]


class _ByDepth(Grading):
    @property
    @abstractmethod
    def depths(self) -> Floats:
        """Of the cuts."""

    def cuts(self, shape: Shape) -> tuple[Floats, Floats]:
        return np.empty(0), shape.bounds[2] + self.depths


def _height(shape: Shape) -> float:
    return shape.bounds[3] - shape.bounds[2]


def _depth(shape: Shape, points: Floats) -> Floats:
    return (points[:, 1] - shape.bounds[2]).clip(0, _height(shape) * (1 - 1e-9))


@dataclass(frozen=True)
class Layer:
    """Another steel between two depths."""

    top: float
    bottom: float
    material: Material

    def __post_init__(self) -> None:
        if not 0 <= self.top < self.bottom:
            raise InputError(
                f"a layer from {self.top:g} to {self.bottom:g} mm: depths are measured down from the top "
                "edge, so 0 ≤ top < bottom"
            )


@dataclass(frozen=True)
class Layers(_ByDepth):
    """Layers of other steel; what they leave uncovered is of the section's own."""

    layers: tuple[Layer, ...]

    def __post_init__(self) -> None:
        for upper, lower in pairwise(sorted(self.layers, key=lambda layer: layer.top)):
            if lower.top < upper.bottom:
                raise InputError(
                    f"the layers from {upper.top:g} to {upper.bottom:g} mm and from {lower.top:g} to "
                    f"{lower.bottom:g} mm overlap; let one end where the other starts"
                )

    def check(self, shape: Shape) -> None:
        height = _height(shape)
        for layer in self.layers:
            if layer.bottom > height * (1 + 1e-9):
                raise InputError(
                    f"a layer ends at {layer.bottom:g} mm, but the section is {height:g} mm deep"
                )

    @property
    def depths(self) -> Floats:
        return np.unique([(layer.top, layer.bottom) for layer in self.layers])

    def shares(self, shape: Shape, points: Floats, base: Material) -> list[Share]:
        depth = _depth(shape, points)
        inside = [(layer.top <= depth) & (depth < layer.bottom) for layer in self.layers]
        own = [Share(layer.material, 1.0 * mask) for layer, mask in zip(self.layers, inside, strict=True)]
        return [*own, Share(base, np.ones_like(depth) - sum(inside))]

    def labelled(self, base: Material) -> list[tuple[Words, Material]]:
        steels: list[tuple[Words, Material]] = [("elsewhere", base)]
        for layer in self.layers:
            top, bottom = Quantity(layer.top, "mm").bare, Quantity(layer.bottom, "mm")
            steels.append(("depth " + top + " to " + bottom, layer.material))
        return steels


@dataclass(frozen=True)
class TemperatureProfile(_ByDepth):
    """`profile` holds (depth, °C) and `steels` (°C, material), both rising and joined by straight lines.

    Between two steels, E and fy are interpolated. Both curves are scaled to these values and blended, so
    a sharp yield point stays sharp. Thermal expansion is left out.
    """

    profile: tuple[tuple[float, float], ...]
    steels: tuple[tuple[float, Material], ...]

    def __post_init__(self) -> None:
        if len(self.profile) < 2 or not np.isfinite(self.profile).all() or (np.diff(self.depths) <= 0).any():
            raise InputError("profile needs at least two [depth, temperature] pairs, with rising depths")
        known = self._known
        if not len(known) or not (np.diff(known) > 0).all():
            raise InputError("give the steel at one or more different temperatures, in rising order")
        for _, temperature in self.profile:
            if not known[0] <= temperature <= known[-1]:
                raise InputError(
                    f"the profile reaches {temperature:g} °C, but the steel is only given from {known[0]:g} "
                    f"to {known[-1]:g} °C; add the steel at that temperature"
                )
        if len({math.isinf(steel.fy) for _, steel in self.steels}) > 1:
            raise InputError("the steel must be elastic at all temperatures or at none")

    def check(self, shape: Shape) -> None:
        height = _height(shape)
        first, last = self.depths[[0, -1]]
        if max(abs(first), abs(last - height)) > 1e-6 * height:
            raise InputError(
                f"profile runs from depth {first:g} to {last:g} mm; it must run from 0 at the top edge to "
                f"{height:g} at the bottom edge"
            )

    @property
    def depths(self) -> Floats:
        return np.array([depth for depth, _ in self.profile])

    @property
    def _known(self) -> Floats:
        return np.array([temperature for temperature, _ in self.steels])

    def temperature(self, depth: Floats) -> Floats:
        return np.interp(depth, self.depths, [temperature for _, temperature in self.profile])

    def shares(self, shape: Shape, points: Floats, base: Material) -> list[Share]:
        temperature = self.temperature(_depth(shape, points))
        steels = [steel for _, steel in self.steels]
        weights = np.array([np.interp(temperature, self._known, unit) for unit in np.eye(len(steels))])
        E = np.array([steel.E for steel in steels])
        fy = np.array([steel.fy if math.isfinite(steel.fy) else steel.E for steel in steels])
        return [
            Share(steel, weights[i], E @ weights / E[i], fy @ weights / fy[i])
            for i, steel in enumerate(steels)
        ]

    def labelled(self, base: Material) -> list[tuple[Words, Material]]:
        return [(f"{temperature:g} °C", steel) for temperature, steel in self.steels]
