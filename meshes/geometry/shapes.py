"""The kinds of cross-section. y runs across and z downward, both from the centroid; lengths in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meshes.geometry import polygons
from meshes.geometry.base_shape import Shape
from meshes.geometry.outline import Ring, circle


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
    is_round = True
    d: float

    def _draw(self) -> Sequence[Ring]:
        return [circle(self.d)]


@dataclass(frozen=True)
class Tube(Shape):
    """Outer diameter d and wall thickness t."""

    kind = "tube"
    is_round = True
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
    alike = shape.is_round or (angle == 180 and shape.symmetric_in_y and shape.symmetric_in_z)
    return shape if alike or not angle else Turned(shape, angle)
