"""Elastic shear stress along a section's surface: τ = V·S/(I·t), on the cut straight through the wall."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem.section.properties import section_properties
from fem.section.shear import shear_distribution
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape


@dataclass(frozen=True, eq=False)
class _Hit:
    """Where a ray meets a ring: how far away, and at which edge and share of it."""

    distance: float
    ring: int
    place: float
    point: Floats


@lru_cache(maxsize=1024)
def surface_shear(shape: Shape, y: float, z: float, tangent: tuple[float, float]) -> float:
    """τ per newton of V = dM/dx at (y, z), in the direction of the surface's unit `tangent` (ty, tz).

    Where one cut does not part the section and symmetry gives no second, this is the mean over the width.
    """
    loops, along = [ring.polyline() for ring in shape.rings()], np.array(tangent)
    inward, point = np.array([-along[1], along[0]]), np.array([y, z])
    gap = 1e-4 * (shape.bounds[3] - shape.bounds[2])
    for side in (1, -1):
        hits = _hits(loops, point + side * gap * inward, inward)
        before = [hit for hit in hits if hit.distance < 0]
        if len(before) % 2 and len(before) < len(hits):  # this side of the surface is the steel
            start, end = before[-1], hits[len(before)]
            moment = _first_moment(shape, loops, start, end)
            if moment is None:
                break
            return moment / (section_properties(shape).Iy * (end.distance - start.distance))
    mean = shear_distribution(shape)
    return float(np.interp(z, mean.z, mean.stress) * along[1])


def _hits(loops: list[Floats], origin: Floats, direction: Floats) -> list[_Hit]:
    """All crossings of a line with the rings, in order along it."""
    hits = []
    for ring, loop in enumerate(loops):
        aside = (loop - origin) @ np.array([direction[1], -direction[0]])
        for edge in np.flatnonzero((aside > 0) != (np.roll(aside, -1) > 0)):
            following = (edge + 1) % len(loop)
            share = aside[edge] / (aside[edge] - aside[following])
            point = loop[edge] + share * (loop[following] - loop[edge])
            hits.append(_Hit(float((point - origin) @ direction), ring, float(edge + share), point))
    return sorted(hits, key=lambda hit: hit.distance)


def _first_moment(shape: Shape, loops: list[Floats], start: _Hit, end: _Hit) -> float | None:
    """S = ∫z dA = −∮z²/2 dy of the part that the cut leaves ahead of `start` on its ring."""
    if len(loops) == 1:
        outline = _walk(loops, start, end)
    elif len(loops) == 2 and start.ring != end.ring and shape.symmetric_in_y:
        # No shear crosses the plane of symmetry, so a second cut there opens the cell.
        on_axis = {hit.ring: hit for hit in _hits(loops, np.zeros(2), np.array([0.0, 1.0]))}
        outline = np.vstack([_walk(loops, start, on_axis[start.ring]), _walk(loops, on_axis[end.ring], end)])
    else:
        return None
    (y0, z0), (y1, z1) = outline.T, np.roll(outline, -1, axis=0).T
    return float((y0 - y1) @ (z0**2 + z0 * z1 + z1**2) / 6)


def _walk(loops: list[Floats], start: _Hit, end: _Hit) -> Floats:
    """The points of a ring from one place forward to another."""
    loop = loops[start.ring]
    last = int(end.place) + (len(loop) if end.place < start.place else 0)
    return np.vstack([start.point, loop[np.arange(int(start.place) + 1, last + 1) % len(loop)], end.point])
