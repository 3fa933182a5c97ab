"""A gauge, what it reads, and where it lies: the points along it and the surface under them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Shape

_SAMPLES = 16
_ASKEW = 0.2  # the sine of the angle by which a direction may miss the surface


@dataclass(frozen=True)
class Gauge:
    """A strain gauge centred at (x, y, z), in mm. `assumed` marks a position that is not known for sure."""

    name: str
    at: tuple[float, float, float]
    length: float = 0.0
    direction: tuple[float, float, float] = (1.0, 0.0, 0.0)
    assumed: bool = False

    def __post_init__(self) -> None:
        for name in ("at", "direction"):
            object.__setattr__(self, name, tuple(getattr(self, name)))


@dataclass(frozen=True)
class GaugeReading:
    """Means over a gauge. Strains are plain ratios; the normal stress (MPa) acts along the gauge."""

    strain: float
    normal_stress: float
    equivalent_stress: float
    plastic_strain: float


@dataclass(frozen=True, eq=False)
class Placement:
    """Evenly spaced points along a gauge. Each frame's rows are along, across and normal to the gauge."""

    points: Floats  # (samples, 3)
    frames: Floats  # (samples, 3, 3)
    on_surface: bool


def chords(shape: Shape, z: float) -> Floats:
    """(n, 2): from which y to which the line at a depth runs through steel."""
    start, end = _segments(shape)
    crossing = (start[:, 1] > z) != (end[:, 1] > z)
    (y0, z0), (y1, z1) = start[crossing].T, end[crossing].T
    return np.sort(y0 + (z - z0) * (y1 - y0) / (z1 - z0)).reshape(-1, 2)


def _segments(shape: Shape) -> tuple[Floats, Floats]:
    loops = [ring.polyline() for ring in shape.rings()]
    return np.vstack(loops), np.vstack([np.roll(loop, -1, axis=0) for loop in loops])


def _project(points: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The nearest place on every segment, (points, segments, 2), and the distance to it."""
    edge = end - start
    share = np.clip(((points[:, None] - start) * edge).sum(axis=2) / (edge**2).sum(axis=1), 0, 1)
    nearest = start + share[:, :, None] * edge
    return nearest, np.linalg.norm(nearest - points[:, None], axis=2)


def _inside(shape: Shape, y: float, z: float) -> bool:
    return any(low <= y <= high for low, high in chords(shape, z))


def check_gauge(gauge: Gauge, shape: Shape, ends: tuple[float, float]) -> None:
    """Raise an InputError unless the whole gauge lies on or in the steel."""
    x = place(gauge, shape).points[:, 0]
    if x.min() < ends[0] or x.max() > ends[1]:
        raise InputError(
            f'gauge "{gauge.name}" at x = {gauge.at[0]:g} with length {gauge.length:g} reaches past the '
            f"beam, which runs from x = {ends[0]:g} to {ends[1]:g}"
        )


@lru_cache(maxsize=256)
def place(gauge: Gauge, shape: Shape) -> Placement:
    """Lay a gauge on the surface next to it, round a fillet if it crosses one, or else inside the steel."""
    size = np.linalg.norm(gauge.direction)
    if not size > 0:
        raise InputError(
            f'gauge "{gauge.name}": direction must not be [0, 0, 0]; [1, 0, 0] is along the beam'
        )
    centre, direction = np.array(gauge.at, dtype=float), np.array(gauge.direction) / size
    start, end = _segments(shape)
    tangents = (end - start) / np.linalg.norm(end - start, axis=1)[:, None]
    normals = np.column_stack([np.zeros(len(start)), tangents[:, 1], -tangents[:, 0]])
    tolerance = min(0.1, 2e-3 * (shape.bounds[3] - shape.bounds[2]))
    (nearest,), (distance,) = _project(centre[None, 1:], start, end)
    along = gauge.length * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)

    if distance.min() > tolerance:
        y, z = nearest[distance.argmin()].round(2) + 0.0
        points = centre + along[:, None] * direction
        if not all(_inside(shape, *point[1:]) for point in (centre, *points)):
            raise InputError(
                f'gauge "{gauge.name}" at [{centre[0]:g}, {centre[1]:g}, {centre[2]:g}] lies outside the '
                f"steel; the nearest surface point is [{centre[0]:g}, {y:g}, {z:g}], "
                f"{distance.min():.3g} mm away (z runs downward from the centroid)"
            )
        normal = np.eye(3)[np.abs(direction).argmin()]
        return Placement(points, _frames(direction, np.tile(normal, (_SAMPLES, 1))), on_surface=False)

    # On an edge, take the face that the direction lies in; for a gauge along x, the wider one.
    misfit = np.abs(normals @ direction) - 1e-9 * np.linalg.norm(end - start, axis=1)
    face = np.where(distance < distance.min() + 1e-6, misfit, np.inf).argmin()
    points = np.r_[centre[0], nearest[face]] + along[:, None] * direction
    nearest, distance = _project(points[:, 1:], start, end)
    faces = (distance + 1e-6 * (1 - normals @ normals[face])).argmin(axis=1)
    points[:, 1:] = nearest[np.arange(_SAMPLES), faces]
    stalled = np.linalg.norm(np.diff(points, axis=0), axis=1).min() < 0.7 * gauge.length / _SAMPLES
    if misfit[face] > _ASKEW or stalled or (normals[faces] @ normals[face]).min() < 0.7:
        raise InputError(
            f'gauge "{gauge.name}" does not lie flat on the surface; give a direction within the face, '
            "and move or shorten the gauge if it runs over an edge"
        )
    return Placement(points, _frames(direction, normals[faces]), on_surface=True)


def _frames(direction: Floats, normals: Floats) -> Floats:
    across = np.cross(normals, direction)
    across /= np.linalg.norm(across, axis=1)[:, None]
    along = np.cross(across, normals)
    along /= np.linalg.norm(along, axis=1)[:, None]
    return np.stack([along, across, np.cross(along, across)], axis=1)
