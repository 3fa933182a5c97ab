"""Cross-sections. y runs across and z downward, both from the centroid; lengths in mm."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry import polygons
from meshes.geometry.outline import Ring, circle, rounded
from meshes.geometry.region import Region, turn

SMALLEST, LARGEST = 1e-4, 1e6
"""The range of a dimension in mm."""

_MAY_BE_ZERO = ("r", "r2", "slope")


class Shape(ABC):
    """A cross-section. Impossible dimensions raise `InputError` on construction."""

    kind: ClassVar[str]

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

    @property
    def is_round(self) -> bool:
        return isinstance(self, Circle | Tube)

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


def _with_left_half(right: list[tuple[float, float, float]]) -> list[tuple[float, float, float]]:
    return right + [(-y, z, radius) for y, z, radius in reversed(right)]


def _box(b: float, h: float, r: float = 0.0) -> list[tuple[float, float, float]]:
    return _with_left_half([(b / 2, -h / 2, r), (b / 2, h / 2, r)])


@dataclass(frozen=True)
class IShape(Shape):
    """A rolled (r > 0) or welded I. `b` and `tf` are the top flange's, and by default the bottom one's."""

    kind = "I section"
    h: float
    b: float
    tw: float
    tf: float
    r: float = 0.0
    b_bottom: float | None = None
    tf_bottom: float | None = None

    @property
    def bottom_flange(self) -> tuple[float, float]:
        """Its width and thickness."""
        return self.b_bottom or self.b, self.tf_bottom or self.tf

    @property
    def web_height(self) -> float:
        """The clear height between the flanges."""
        return self.h - self.tf - self.bottom_flange[1]

    def _draw(self) -> Sequence[Ring]:
        b2, tf2 = self.bottom_flange
        self._require_below(tw=self.tw, b=self.b)
        self._require_below(tw=self.tw, b_bottom=b2)
        self._require(self.web_height > 0, f"flanges of tf = {self.tf:g} and {tf2:g} fill h = {self.h:g}")
        top, bottom, web = -self.h / 2, self.h / 2, self.tw / 2
        upper = [(self.b / 2, top, 0.0), (self.b / 2, top + self.tf, 0.0), (web, top + self.tf, self.r)]
        lower = [(web, bottom - tf2, self.r), (b2 / 2, bottom - tf2, 0.0), (b2 / 2, bottom, 0.0)]
        return [self._rounded(_with_left_half(upper + lower))]


@dataclass(frozen=True)
class Channel(Shape):
    """Web at negative y, flanges towards +y, root radius `r` and toe radius `r2`.

    The flanges' inner faces rise by `slope` (0.08 is 8 %); `tf` is then the thickness at `tf_at` from the
    toe, by default b/2.
    """

    kind = "channel"
    h: float
    b: float
    tw: float
    tf: float
    r: float = 0.0
    r2: float = 0.0
    slope: float = 0.0
    tf_at: float | None = None

    @property
    def web_height(self) -> float:
        """The clear height between flanges of the nominal thickness."""
        return self.h - 2 * self.tf

    def flange_thickness(self, from_toe: float) -> float:
        """The thickness at a distance from the toe, fillets aside."""
        return self.tf + self.slope * (from_toe - (self.tf_at or self.b / 2))

    def _draw(self) -> Sequence[Ring]:
        self._require_below(tw=self.tw, b=self.b)
        toe, root = self.flange_thickness(0), self.flange_thickness(self.b - self.tw)
        self._require(toe > 0, f"slope = {self.slope:g} leaves no flange at the toe; write 8 % as 0.08")
        self._require(2 * root < self.h, f"two flanges of tf = {root:g} fill h = {self.h:g}")
        top = -self.h / 2
        upper = [
            (0.0, top, 0.0),
            (self.b, top, 0.0),
            (self.b, top + toe, self.r2),
            (self.tw, top + root, self.r),
        ]
        return [self._rounded(upper + [(y, -z, radius) for y, z, radius in reversed(upper)])]


@dataclass(frozen=True)
class Rectangle(Shape):
    """Width b and depth h."""

    kind = "rectangle"
    b: float
    h: float

    def _draw(self) -> Sequence[Ring]:
        return [self._rounded(_box(self.b, self.h))]


@dataclass(frozen=True)
class HollowRectangle(Shape):
    """Wall thickness t and outer corner radius r; the inner radius is r − t."""

    kind = "hollow rectangle"
    b: float
    h: float
    t: float
    r: float = 0.0

    @property
    def inner_radius(self) -> float:
        return max(self.r - self.t, 0.0)

    def _draw(self) -> Sequence[Ring]:
        b, h, t = self.b, self.h, self.t
        self._require(2 * t < min(b, h), f"two walls of t = {t:g} fill b = {b:g} or h = {h:g}")
        hole = _box(b - 2 * t, h - 2 * t, self.inner_radius)
        return [self._rounded(_box(b, h, self.r)), self._rounded(hole).reversed()]


class HotFinishedRectangle(HollowRectangle):
    """The corners are thicker than the walls: EN 10210-2 has radii of 1.5·t outside and t inside."""

    kind = "hot-finished hollow rectangle"

    @property
    def inner_radius(self) -> float:
        return self.r / 1.5


@dataclass(frozen=True)
class Circle(Shape):
    """A round bar of diameter d."""

    kind = "circle"
    d: float

    def _draw(self) -> Sequence[Ring]:
        return [circle(self.d)]


@dataclass(frozen=True)
class Tube(Shape):
    """Outer diameter d and wall thickness t."""

    kind = "tube"
    d: float
    t: float

    def _draw(self) -> Sequence[Ring]:
        self._require(2 * self.t < self.d, f"two walls of t = {self.t:g} fill d = {self.d:g}")
        return [circle(self.d), circle(self.d - 2 * self.t).reversed()]


@dataclass(frozen=True)
class Tee(Shape):
    """The flange is on top."""

    kind = "tee"
    h: float
    b: float
    tw: float
    tf: float
    r: float = 0.0

    def _draw(self) -> Sequence[Ring]:
        self._require_below(tw=self.tw, b=self.b)
        self._require_below(tf=self.tf, h=self.h)
        flange, web = self.b / 2, self.tw / 2
        right = [(flange, 0.0, 0.0), (flange, self.tf, 0.0), (web, self.tf, self.r), (web, self.h, 0.0)]
        return [self._rounded(_with_left_half(right))]


@dataclass(frozen=True)
class Angle(Shape):
    """An L: leg h upright at negative y, leg b along the bottom; root radius `r`, toe radius `r2`."""

    kind = "angle"
    h: float
    b: float
    t: float
    r: float = 0.0
    r2: float = 0.0

    def _draw(self) -> Sequence[Ring]:
        h, b, t = self.h, self.b, self.t
        self._require_below(t=t, h=h)
        self._require_below(t=t, b=b)
        inside = [(t, 0.0, self.r2), (t, h - t, self.r), (b, h - t, self.r2)]
        return [self._rounded([(0.0, 0.0, 0.0), *inside, (b, h, 0.0), (0.0, h, 0.0)])]


@dataclass(frozen=True)
class Polygon(Shape):
    """Corners [y, z] about any origin and in either order, with z downward; each hole likewise."""

    kind = "polygon"
    points: polygons.Loop
    holes: Sequence[polygons.Loop] = ()

    def __post_init__(self) -> None:
        polygons.check_point_count(len(self.points) + sum(len(hole) for hole in self.holes))
        object.__setattr__(self, "points", polygons.corners(self.points, "points"))
        holes = tuple(polygons.corners(hole, f"hole {i}") for i, hole in enumerate(self.holes, 1))
        object.__setattr__(self, "holes", holes)
        super().__post_init__()

    @property
    def dimensions(self) -> tuple[tuple[str, float], ...]:
        width, depth = np.ptp(self.points, axis=0).tolist()
        return ("width", width), ("depth", depth)

    @property
    def centroid(self) -> tuple[float, float]:
        """(y, z) of the centroid in the coordinates of `points`."""
        y, z = self._centred[1].tolist()
        return y, z

    def _draw(self) -> Sequence[Ring]:
        return polygons.checked_rings(self.points, self.holes)

    def _mirrors(self, signs: tuple[int, int]) -> bool:
        return polygons.mirrors(self.rings(), signs)


@dataclass(frozen=True)
class Turned(Shape):
    """Another section, turned from y towards z by 90, 180 or 270 degrees. Make one with `turned`."""

    kind = "turned section"
    base: Shape
    angle: int

    @property
    def dimensions(self) -> tuple[tuple[str, float], ...]:
        return self.base.dimensions

    @property
    def description(self) -> str:
        return f"{self.base.description}, turned by {self.angle}°"

    def from_base(self, point: complex) -> complex:
        """Where a point y + i·z of the base has gone."""
        return point * 1j ** (self.angle // 90)

    def _draw(self) -> Sequence[Ring]:
        way = self.from_base(1)
        matrix = np.array([[way.real, way.imag], [-way.imag, way.real]])
        return [Ring(ring.points @ matrix, ring.bulges) for ring in self.base.rings()]

    def _mirrors(self, signs: tuple[int, int]) -> bool:
        return self.base._mirrors(signs if self.angle == 180 else signs[::-1])


def turned(shape: Shape, angle: int) -> Shape:
    """The section turned by a multiple of 90 degrees, as one of its own kind where that can be."""
    angle %= 360
    if isinstance(shape, Rectangle | HollowRectangle) and angle % 180:
        return replace(shape, b=shape.h, h=shape.b)
    if isinstance(shape, IShape) and angle == 180 and (shape.b, shape.tf) != shape.bottom_flange:
        return IShape(
            shape.h, shape.bottom_flange[0], shape.tw, shape.bottom_flange[1], shape.r, shape.b, shape.tf
        )
    alike = isinstance(shape, Circle | Tube) or (
        angle == 180 and shape.symmetric_in_y and shape.symmetric_in_z
    )
    return shape if alike or not angle else Turned(shape, angle)
