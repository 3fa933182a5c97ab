"""Integrals over a plane region, taken along its boundary by Green's theorem."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meshes.arrays import Floats, Ints
from meshes.geometry.outline import Ring

_POWERS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
_GAUSS = (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3))


@dataclass(frozen=True, eq=False)
class Moments:
    """∫dA, ∫y dA, ∫z dA, ∫y² dA, ∫z² dA and ∫y·z dA of each cell of a grid, as (columns, rows) arrays."""

    area: Floats
    y: Floats
    z: Floats
    yy: Floats
    zz: Floats
    yz: Floats


def turn(points: Floats, angle: float) -> Floats:
    """(..., 2) points in axes that are turned by `angle` degrees from y towards z."""
    # Rounding makes quarter turns exact, so that level edges stay level.
    cos, sin = (round(f(math.radians(angle)), 15) for f in (math.cos, math.sin))
    return points @ np.array([[cos, -sin], [sin, cos]])


@dataclass(frozen=True, eq=False)
class Region:
    """The straight boundary edges of a region, as (n, 2) arrays of (y, z)."""

    starts: Floats
    ends: Floats

    @classmethod
    def inside(cls, rings: Iterable[Ring]) -> "Region":
        loops = [ring.polyline(keep_area=True) for ring in rings]
        return cls(np.vstack(loops), np.vstack([np.roll(loop, -1, axis=0) for loop in loops]))

    def turned(self, angle: float) -> "Region":
        """The region in axes turned by `angle` degrees from y towards z."""
        return Region(turn(self.starts, angle), turn(self.ends, angle))

    def moments(self, y_cuts: ArrayLike = (), z_cuts: ArrayLike = ()) -> Moments:
        """Exact moments of the cells into which rising cuts divide the region.

        ∫∫ y^p·z^q dA = ∮ y^(p+1)/(p+1)·z^q dz. A piece of the boundary adds its own part to the cell it lies
        in, and a full cell's width to each cell before it in its row.
        """
        y_cuts, z_cuts = np.asarray(y_cuts, dtype=float), np.asarray(z_cuts, dtype=float)
        pieces = self._split(0, y_cuts)._split(1, z_cuts)
        middle, along = (pieces.starts + pieces.ends) / 2, pieces.ends - pieces.starts
        column, row = np.searchsorted(y_cuts, middle[:, 0]), np.searchsorted(z_cuts, middle[:, 1])
        grid = (len(y_cuts) + 1, len(z_cuts) + 1)
        left = np.r_[self.starts[:, 0].min(), y_cuts]
        y, z = np.stack([pieces.starts + t * along for t in _GAUSS]).transpose(2, 0, 1)

        def per_cell(integrand: Floats) -> Floats:
            weights = integrand.mean(axis=0) * along[:, 1]
            return np.bincount(column * grid[1] + row, weights, math.prod(grid)).astype(float).reshape(grid)

        def integral(p: int, q: int) -> Floats:
            cells = per_cell((y ** (p + 1) - left[column] ** (p + 1)) * z**q)
            beyond = np.cumsum(per_cell(z**q)[:0:-1], axis=0)[::-1]
            cells[:-1] += np.diff(left ** (p + 1))[:, None] * beyond
            return cells / (p + 1)

        return Moments(*(integral(p, q) for p, q in _POWERS))

    def widths(self, levels: Floats) -> Floats:
        """The total width of the region at each rising level z; at a step, the width just below it."""
        edge, level, points = self._crossings(1, levels)
        downward = np.sign(self.ends[edge, 1] - self.starts[edge, 1])
        return np.bincount(level, downward * points[:, 0], len(levels)).astype(float)

    def points_on(self, axis: int, cuts: Floats) -> Floats:
        """(n, 2): the two outermost boundary points on each rising cut in y (axis 0) or in z (axis 1)."""
        _, cut, points = self._crossings(axis, cuts)
        order = np.lexsort((points[:, 1 - axis], cut))
        changes = np.diff(cut[order], prepend=-1, append=-1) != 0
        return points[order][changes[:-1] | changes[1:]]

    def steps(self, axis: int) -> Floats:
        """The values of y (axis 0) or z (axis 1) along which an edge runs, longest edge first."""
        along = np.abs(self.ends - self.starts)
        level = np.flatnonzero(along[:, axis] <= 1e-12 * along[:, 1 - axis])
        return self.starts[level[np.argsort(-along[level, 1 - axis])], axis]

    def _crossings(self, axis: int, cuts: Floats) -> tuple[Ints, Ints, Floats]:
        """Edge number, cut number and (y, z) of every place where an edge meets a cut."""
        start, end = self.starts[:, axis], self.ends[:, axis]
        first = np.searchsorted(cuts, np.minimum(start, end))
        count = np.searchsorted(cuts, np.maximum(start, end)) - first
        edge = np.repeat(np.arange(len(start)), count)
        cut = np.arange(len(edge)) + np.repeat(first + count - np.cumsum(count), count)
        share = (cuts[cut] - start[edge]) / (end - start)[edge]
        points = self.starts[edge] + share[:, None] * (self.ends - self.starts)[edge]
        points[:, axis] = cuts[cut]
        return edge, cut, points

    def _split(self, axis: int, cuts: Floats) -> "Region":
        """The same boundary with a corner wherever it meets a cut."""
        edge, _, points = self._crossings(axis, cuts)
        if not len(edge):
            return self
        owner = np.r_[np.arange(len(self.starts)), edge]
        starts = np.vstack([self.starts, points])
        order = np.lexsort((np.abs(starts[:, axis] - self.starts[owner, axis]), owner))
        owner, starts = owner[order], starts[order]
        last = np.r_[owner[1:] != owner[:-1], True]
        return Region(starts, np.where(last[:, None], self.ends[owner], np.roll(starts, -1, axis=0)))
