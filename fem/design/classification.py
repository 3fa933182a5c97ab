"""The class of a cross-section after EN 1993-1-1, Table 5.2.

N, My and Mz are raised together, to full plasticity for classes 1 and 2 and to first yield for class 3. So
the class depends on their ratios alone, and a small addition to one of them changes the limits little.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fem.design.resistance import DesignForces
from fem.linalg.roots import find_root
from fem.section.axes import unturned
from fem.section.properties import plastic_axis, section_properties
from fem.section.shear import is_solid
from meshes.arrays import Floats
from meshes.geometry.region import turn
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Shape, Tee, Tube, Turned

Limits = tuple[float, float, float]
Point = tuple[float, float]

_LOW_STRESS = 0.1  # of fy


@dataclass(frozen=True)
class PartClass:
    """A plate's c/t against its limits for classes 1, 2 and 3, ε included."""

    name: str
    c: float
    t: float
    limits: Limits

    @property
    def number(self) -> int:
        return next((i for i, limit in enumerate(self.limits, 1) if self.c / self.t <= limit), 4)


@dataclass(frozen=True)
class Classification:
    """The highest class of the compressed parts; None for a polygon that is not solid."""

    number: int | None
    epsilon: float
    parts: tuple[PartClass, ...] = ()


@dataclass(frozen=True)
class Plate:
    """The flat width of a plate, from `root` to `tip`; only an outstand's tip is free."""

    name: str
    root: Point
    tip: Point
    t: float
    outstand: bool = False

    @property
    def width(self) -> float:
        return math.dist(self.root, self.tip)


@lru_cache(maxsize=256)
def classify(shape: Shape, fy: float, N: float = 0.0, My: float = 0.0, Mz: float = 0.0) -> Classification:
    """The class under forces in the ratio N : My : Mz (N and Nmm); without any, under a sagging moment."""
    epsilon, My = math.sqrt(235 / fy), My or float(not (N or Mz))
    base = unturned(shape)[0]
    if isinstance(shape, Tube):
        parts = [PartClass("wall", shape.d, shape.t, _scaled((50, 70, 90), epsilon**2))]
    elif isinstance(base, Angle):
        parts = _angle_parts(base, epsilon, float(_first_yield(shape, N, My, Mz, np.zeros(2))))
    elif plates(shape):
        parts = _plate_parts(shape, epsilon, N, My, Mz)
    else:
        return Classification(1 if is_solid(shape) else None, epsilon)
    return Classification(max((part.number for part in parts), default=1), epsilon, tuple(parts))


def worst_class(shape: Shape, fy: float, forces: Iterable[DesignForces]) -> int | None:
    """The highest class under any of several sets of forces."""
    if (compressed := classify(shape, fy, -1.0).number) in (1, None):  # no mix of forces is worse
        return compressed
    return max(classify(shape, fy, *_ratios(each)).number or 1 for each in forces)


def _ratios(forces: DesignForces) -> tuple[float, ...]:
    """Forces in proportion then share one entry of the cache."""
    size = abs(forces.My) or abs(forces.N) or abs(forces.Mz) or 1.0
    return tuple(float(f"{value / size:.9g}") for value in (forces.N, forces.My, forces.Mz))


def _scaled(limits: Limits, factor: float) -> Limits:
    return limits[0] * factor, limits[1] * factor, limits[2] * factor


def _relief(stress: float) -> float:
    """The factor on ε of a part that is hardly stressed, such as the web of an I bent about z.

    It grows without bound as σ/fy vanishes, so that no limit jumps there, and stays below the √(fy/σ) of
    5.5.2 (9).
    """
    return math.sqrt(max(_LOW_STRESS / stress, 1.0))


def _angle_parts(shape: Angle, epsilon: float, mean_compression: float) -> list[PartClass]:
    """The longer leg counts as an outstand in uniform compression, whichever way the angle is bent."""
    longer = max(shape.h, shape.b)
    parts = [PartClass("leg", max(longer - shape.t - shape.r, 0), shape.t, _scaled((9, 10, 14), epsilon))]
    if mean_compression > 1e-9:
        epsilon *= _relief(mean_compression)
        parts.append(PartClass("whole leg", longer, shape.t, (15 * epsilon,) * 3))
        parts.append(PartClass("mean of the legs", (shape.h + shape.b) / 2, shape.t, (11.5 * epsilon,) * 3))
    return parts


def _plate_parts(shape: Shape, epsilon: float, N: float, My: float, Mz: float) -> list[PartClass]:
    flats = plates(shape)
    ends = np.array([(plate.root, plate.tip) for plate in flats])
    angle, axis = _neutral_axis(shape, N, My, Mz)
    worst: dict[str, PartClass] = {}
    for plate, levels, elastic in zip(
        flats, turn(ends, angle)[..., 1], _first_yield(shape, N, My, Mz, ends), strict=True
    ):
        (share, at_tip), stress = _compressed_share(levels, axis), float(np.abs(elastic).max())
        if stress > 1e-9 and (share or elastic.max() > 1e-9):
            limits = _outstand(share, at_tip, elastic) if plate.outstand else _internal(share, elastic)
            part = PartClass(plate.name, plate.width, plate.t, _scaled(limits, epsilon * _relief(stress)))
            worst[part.name] = max(worst.get(part.name, part), part, key=lambda p: (p.number, -p.limits[0]))
    return list(worst.values())


def _neutral_axis(shape: Shape, N: float, My: float, Mz: float) -> tuple[float, float]:
    """The angle and level of the plastic neutral axis whose stress block has forces in the given ratio."""
    moment, aim = math.hypot(My, Mz), math.degrees(math.atan2(Mz, My))
    if moment <= 1e-9 * abs(N) * math.sqrt(shape.area):
        return aim, math.copysign(math.inf, -N)

    def block(angle: float) -> tuple[float, float]:
        """The level that gives the ratio of N to the moment about this axis, and how far off M points."""
        region, about = shape.region.turned(angle), moment * math.cos(math.radians(angle - aim))
        top, bottom = shape.extent(angle)[2:]

        def excess(level: float) -> float:
            halves = region.moments(z_cuts=[level])
            mismatch = np.diff(halves.z[0])[0] * N - np.diff(halves.area[0])[0] * about
            return float(mismatch / (shape.area * about))

        level = find_root(excess, top, bottom, 1e-10) if N else plastic_axis(shape, angle, 0.0)
        halves = region.moments(z_cuts=[level])
        return level, angle - aim - math.degrees(math.atan2(np.diff(halves.y[0])[0], np.diff(halves.z[0])[0]))

    level, off = block(aim)
    if abs(off) < 1e-3:
        return aim, level
    low, high = (aim - 89.999, aim) if off > 0 else (aim, aim + 89.999)
    angle = find_root(lambda angle: block(angle)[1], low, high, 1e-3)
    return angle, block(angle)[0]


def plates(shape: Shape) -> list[Plate]:
    """The flat parts of an I, channel, tee or hollow rectangle, by their centre lines; else none."""
    if isinstance(shape, Turned):

        def moved(point: Point) -> Point:
            there = shape.from_base(complex(*point))
            return there.real, there.imag

        return [replace(plate, root=moved(plate.root), tip=moved(plate.tip)) for plate in plates(shape.base)]
    if not isinstance(shape, IShape | Channel | Tee | HollowRectangle):
        return []
    left, right, top, bottom = shape.bounds
    if isinstance(shape, HollowRectangle):
        # c = b − 3·t, as in EN 1993-1-5, 4.4 (2), but never less than the flat width: b − 2·t if sharp.
        t = shape.t
        corner = min(t + min(shape.inner_radius, t / 2), shape.b / 2, shape.h / 2)
        webs = [
            Plate("web", (y, top + corner), (y, bottom - corner), t) for y in (left + t / 2, right - t / 2)
        ]
        levels = (top + t / 2, bottom - t / 2)
        return webs + [Plate("flange", (left + corner, z), (right - corner, z), t) for z in levels]
    web = left + shape.tw / 2 if isinstance(shape, Channel) else 0.0
    flanges = [("flange" if isinstance(shape, Tee) else "top flange", shape.b, shape.tf, top + shape.tf / 2)]
    start = (web, top + shape.tf + shape.r)
    if isinstance(shape, Tee):
        flats = [Plate("stem", start, (web, bottom), shape.tw, outstand=True)]
    else:
        b, tf = shape.bottom_flange if isinstance(shape, IShape) else (shape.b, shape.tf)
        flanges.append(("bottom flange", b, tf, bottom - tf / 2))
        flats = [Plate("web", start, (web, bottom - tf - shape.r), shape.tw)]
    for name, b, tf, z in flanges:
        for tip in (right,) if isinstance(shape, Channel) else (-b / 2, b / 2):
            root = web + math.copysign(shape.tw / 2 + shape.r, tip)
            flats.append(Plate(name, (root, z), (tip, z), tf, outstand=True))
    return flats


def _compressed_share(levels: Floats, axis: float) -> tuple[float, bool]:
    """α of a plate whose root and tip lie at `levels`, and whether the tip is in compression."""
    low, high = sorted(levels.tolist())
    share = float(low < axis) if high - low < 1e-9 else min(max((axis - low) / (high - low), 0.0), 1.0)
    return share, bool(levels[1] < axis)


def _first_yield(shape: Shape, N: float, My: float, Mz: float, points: Floats) -> Floats:
    """The compression over fy at (..., 2) points when the forces are raised until an edge yields."""
    stress = section_properties(shape).normal_stress
    peak = np.abs(stress(shape.boundary[:, 0], shape.boundary[:, 1], N, My, Mz)).max()
    return -stress(points[..., 0], points[..., 1], N, My, Mz) / peak


def _internal(share: float, compression: Floats) -> Limits:
    """c/t over ε for a plate held at both edges; `compression` is the elastic one at its ends."""
    share = max(share, 1e-9)
    plastic = (
        (396 / (13 * share - 1), 456 / (13 * share - 1)) if share > 0.5 + 1e-9 else (36 / share, 41.5 / share)
    )
    if compression.max() <= 1e-9:
        return *plastic, math.inf
    psi = float(compression.min() / compression.max())
    return *plastic, 42 / (0.67 + 0.33 * psi) if psi > -1 + 1e-9 else 62 * (1 - psi) * math.sqrt(-psi)


def _outstand(share: float, at_tip: bool, compression: Floats) -> Limits:
    """c/t over ε for a plate with a free tip."""
    divisor = max(share, 1e-9) ** (1 if at_tip else 1.5)
    if compression.max() <= 1e-9:
        return 9 / divisor, 10 / divisor, math.inf
    return 9 / divisor, 10 / divisor, max(14.0, 21 * math.sqrt(buckling_factor(compression, outstand=True)))


def buckling_factor(compression: Floats, outstand: bool) -> float:
    """kσ of a plate from the compression at its root and tip; EN 1993-1-5, Tables 4.1 and 4.2."""
    psi = max(float(compression.min() / compression.max()), -3.0)
    if not outstand:
        if psi >= 0:
            return 8.2 / (1.05 + psi)
        return 7.81 - 6.29 * psi + 9.78 * psi**2 if psi > -1 else 5.98 * (1 - psi) ** 2
    if compression[1] >= compression[0]:
        return 0.57 - 0.21 * psi + 0.07 * psi**2
    psi = max(psi, -1)
    return 0.578 / (psi + 0.34) if psi >= 0 else 1.7 - 5 * psi + 17.1 * psi**2
