"""Checks on a user's polygon. Shapely does the geometry, and loads only when there is a polygon."""

from collections.abc import Sequence

import numpy as np

from meshes.errors import InputError
from meshes.geometry.outline import Ring

Loop = Sequence[Sequence[float]]

_FARTHEST = 1e9
MAX_POLYGON_POINTS = 5_000


def check_point_count(count: int) -> None:
    """Refuse a polygon with more points, holes included, than can be answered promptly."""
    if count > MAX_POLYGON_POINTS:
        raise InputError(
            f"the polygon has {count} points, and the limit is {MAX_POLYGON_POINTS}; simplify it"
        )


def corners(points: Loop, name: str) -> tuple[tuple[float, float], ...]:
    """The loop without points that repeat their neighbour."""
    try:
        pairs = [(float(y), float(z)) for y, z in points]
    except (TypeError, ValueError):
        raise InputError(f"{name}: write each corner as two numbers, [y, z]") from None
    if not (np.abs(pairs) <= _FARTHEST).all():
        raise InputError(f"{name}: coordinates must be finite numbers of mm, at most {_FARTHEST:g}")
    corners = tuple(pair for i, pair in enumerate(pairs) if pair != pairs[(i + 1) % len(pairs)])
    if len(set(corners)) < 3:
        raise InputError(f"{name}: a loop needs at least three different corners")
    return corners


def checked_rings(points: Loop, holes: Sequence[Loop]) -> list[Ring]:
    """The outline and the holes, each turning its own way; refuses loops that cross or enclose nothing."""
    import shapely

    polygon = shapely.Polygon(points, holes)
    if not polygon.is_valid:
        raise InputError(_explain(shapely.is_valid_reason(polygon)))
    if polygon.area <= 1e-9 * polygon.length**2:
        raise InputError("impossible polygon: its points lie on one line")
    polygon = shapely.geometry.polygon.orient(polygon)
    loops = (np.array(loop.coords[:-1]) for loop in (polygon.exterior, *polygon.interiors))
    return [Ring(loop, np.zeros(len(loop))) for loop in loops]


def mirrors(rings: Sequence[Ring], signs: tuple[int, int]) -> bool:
    """Whether multiplying y and z by the signs leaves the region as it is, wherever its corners lie."""
    import shapely

    polygon = shapely.Polygon(rings[0].points, [ring.points for ring in rings[1:]])
    image = shapely.transform(polygon, lambda points: points * signs)
    return bool(polygon.symmetric_difference(image).area < 1e-9 * polygon.area)


def _explain(reason: str) -> str:
    """Put GEOS's verdict, such as "Self-intersection[5 5]", in a user's words."""
    cause, _, place = reason.rstrip("]").partition("[")
    at = ", ".join(f"{float(value):g}" for value in place.split())
    if "intersection" in cause:
        return (
            f"the polygon crosses or touches itself at [{at}]; list the corners in order around the outline, "
            "and keep holes clear of it and of each other"
        )
    return f"impossible polygon at [{at}] ({cause.lower()}); holes must lie inside the outline and apart"
