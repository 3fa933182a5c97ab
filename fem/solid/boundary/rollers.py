"""Rollers that stay in place while the beam moves over them: supports and loading noses."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.solid.boundary.contact import RigidTool
from fem.solid.element.faces import Faces, SurfacePoints
from meshes.arrays import Floats, Mask

_ALONG = np.linspace(0, 1, 5)
_NEAR = 0.4  # of the radius: steel further aside cannot come to touch within an increment
_STEEPEST = np.sin(np.radians(80))


class _Meeting(NamedTuple):
    """Where a roller meets one shape of the beam. The arrays are (faces, points, ...)."""

    surface: SurfacePoints
    overlap: Floats  # at u = 0 and q = 0
    direction: Floats
    slips: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Roller(RigidTool):
    """A cylinder along y, with its axis at x = `centre` and z = `level`. On a round section it is grooved to
    fit. A support (`side` = 1) has no coordinate; q of a nose (−1) is how far it has sunk.

    Each face has three lines along x, and each line a spring where it is nearest to the roller and at
    fixed places. The springs point at the axis from where the beam lies at `moved`, the displacement that an
    increment expects, so that within the increment the contact is linear. Small strain has no `moved`, and
    its springs are upright: a force that tilted would act with its lever on the straight beam.
    """

    faces: Faces
    lines: tuple[Floats, Floats]  # of the faces
    points: Floats  # (nodes, 3), imperfections included
    centre: float
    level: float
    radius: float
    side: float
    on_mirror: bool
    moved: Floats | None = None
    one_sided = True

    @property
    def coordinates(self) -> int:
        return int(self.side < 0)

    @property
    def surface(self) -> SurfacePoints:
        return self._meeting.surface

    @property
    def slips(self) -> bool:
        """Whether the end of the beam has passed it, or the beam stands too steep on it to be carried."""
        return self._meeting.slips

    @cached_property
    def _meeting(self) -> _Meeting:
        faces, side, (stations, areas) = self.faces, self.side, self.lines
        now = (self.points if self.moved is None else self.points + self.moved)[faces.nodes]
        places = stations @ now[:, None]
        across = faces.normals(stations[:, :, 1], side)[:, :, None]
        radius = self.radius + faces.radius * (1 - np.abs(across[..., 2]))

        def at(t: Floats) -> tuple[Floats, Floats]:
            """The weights of the three stations, and how far a roller that the line touched there would
            lie beyond this one."""
            weights = np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], axis=-1)
            dx, _, dz = np.moveaxis(np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1) @ places, -1, 0)
            return weights, (weights @ places)[..., 0] - side * radius * dz / np.hypot(dx, dz) - self.centre

        t = np.zeros((len(faces), 3, 1))
        rate = np.maximum(at(t + 1)[1] - at(t)[1], 0.1 * np.ptp(faces.outline[:, :, :1], axis=1)[:, None])
        for _ in range(6):
            t = np.clip(t - at(t)[1] / rate, 0, 1)
        weights, beyond = at(np.concatenate([t, 0 * t + _ALONG], axis=2))
        aside = np.abs(beyond) / radius
        near = (aside < _NEAR) | (aside <= aside.min() * (1 + 1e-6))
        sine = np.clip((self.centre - (weights @ places)[..., 0]) / radius, -_STEEPEST, _STEEPEST)
        normal = np.stack([sine, 0 * sine, side * np.sqrt(1 - sine**2)], axis=-1)
        reach = radius
        if self.moved is None:
            normal, reach = np.broadcast_to([0.0, 0.0, side], normal.shape), radius * np.sqrt(1 - sine**2)
        shapes, axis = weights @ stations, np.array([self.centre, 0.0, self.level])
        overlap = reach - (normal * (axis - shapes @ self.points[faces.nodes][:, None])).sum(axis=-1)
        upright = np.abs(across[..., 2:])  # the flanks of a groove push sideways too
        direction = -upright * normal - across * (0, 1, 0)
        ends = beyond.max() < -1e-6 or (beyond.min() > 1e-6 and not self.on_mirror)
        steep = abs(sine.flat[aside.argmin()]) >= _STEEPEST
        used = near.any(axis=(1, 2))

        def flat(values: Floats) -> Floats:
            return values[used].reshape(used.sum(), -1, *values.shape[3:])

        sizes = flat(near * areas[:, :, None] / near.shape[2])
        surface = SurfacePoints(faces.elements[used], faces.nodes[used], flat(shapes), sizes)
        return _Meeting(surface, flat(upright[..., 0] * overlap), flat(direction), bool(ends or steep))

    def geometry(self, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
        surface, overlap, direction, _ = self._meeting
        levers = direction[:, :, 2 : 2 + self.coordinates]
        return overlap + levers @ q - surface.along(direction, u), levers, direction

    def following(self, u: Floats) -> "Roller":
        return replace(self, moved=u)

    def resting(self) -> "Roller":
        """The roller moved along z until it just touches the unloaded beam."""
        surface, overlap, direction, _ = self._meeting
        shift = (overlap / np.abs(direction[:, :, 2]))[surface.areas > 0].max()
        return replace(self, level=self.level + self.side * float(shift))

    def nearest(self, u: Floats) -> tuple[float, Mask]:
        """The largest overlap of a support, and if that is a gap, the points that have less than twice it."""
        overlap = np.where(self.surface.areas > 0, self.geometry(u, np.zeros(0))[0], -np.inf)
        return float(overlap.max()), overlap >= 2 * overlap.max()
