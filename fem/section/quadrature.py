"""Points and areas that integrate over a section: the places of its fibres."""

import numpy as np

from meshes.arrays import Floats
from meshes.geometry.shapes import Shape

NO_CUTS = np.empty(0)


def even_cuts(shape: Shape, axis: int, count: int, also: Floats = NO_CUTS) -> Floats:
    """Cuts in y (axis 0) or z (axis 1) into about `count` strips, with one wherever the width jumps."""
    low, high = shape.bounds[2 * axis : 2 * axis + 2]
    gap = 1e-6 * (high - low)
    fixed = np.unique(np.r_[low, high, 0.0, shape.region.steps(axis)[:count], also.clip(low, high)])
    fixed = fixed[np.r_[True, np.diff(fixed) > gap]]
    parts = np.ceil(count * np.diff(fixed) / (high - low) - 1e-6).astype(int)
    runs = (np.linspace(a, b, n, endpoint=False) for a, b, n in zip(fixed, fixed[1:], parts, strict=False))
    return np.concatenate(list(runs))[1:]


def cell_points(shape: Shape, y_cuts: Floats, z_cuts: Floats) -> tuple[Floats, Floats, Floats]:
    """y, z and area of points that share each cell's area, centroid and second moments.

    They lie one standard deviation to either side of the centroid, which in a full cell is Gauss's
    two-point rule. A direction without cuts gets no spread, so a strip has two points and a cell four.
    """
    moments = shape.region.moments(y_cuts, z_cuts)
    filled = moments.area > 1e-10 * moments.area.sum()
    area = moments.area[filled]
    y, z, yy, zz, yz = (m[filled] / area for m in (moments.y, moments.z, moments.yy, moments.zz, moments.yz))
    spread_y, spread_z = np.sqrt(np.maximum(yy - y**2, 0)), np.sqrt(np.maximum(zz - z**2, 0))
    sides = np.array([-1.0, 1.0])
    if not len(y_cuts):
        offset_y, offset_z = np.zeros((len(area), 2)), np.outer(spread_z, sides)
    elif not len(z_cuts):
        offset_y, offset_z = np.outer(spread_y, sides), np.zeros((len(area), 2))
    else:
        correlation = ((yz - y * z) / np.maximum(spread_y * spread_z, 1e-300)).clip(-1, 1)
        along, across = np.repeat(sides, 2), np.tile(sides, 2)
        offset_z = np.outer(spread_z, along)
        offset_y = np.outer(spread_y * correlation, along)
        offset_y += np.outer(spread_y * np.sqrt(1 - correlation**2), across)
    count = offset_y.shape[1]
    return (y[:, None] + offset_y).ravel(), (z[:, None] + offset_z).ravel(), np.repeat(area / count, count)


def rim_points(shape: Shape, y_cuts: Floats, z_cuts: Floats) -> tuple[Floats, Floats]:
    """y and z of boundary points: the outer ring, and both sides of every cut."""
    points = [shape.boundary]
    for axis, cuts in enumerate((y_cuts, z_cuts)):
        gap = 1e-8 * np.ptp(shape.boundary[:, axis])
        points.append(shape.region.points_on(axis, np.sort(np.r_[cuts - gap, cuts + gap])))
    y, z = np.vstack(points).T
    return y, z
