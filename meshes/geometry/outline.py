"""Closed outlines of straight edges and circular arcs in the (y, z) plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes.arrays import Floats

_ARC_STEP = math.radians(2)


@dataclass(frozen=True, eq=False)
class Ring:
    """A closed loop: an outer one turns from +y towards +z, a hole the other way.

    `points` is (n, 2) of (y, z) in mm. `bulges` (n,) is tan(arc angle / 4) of the edge that starts at each
    point: 0 if it is straight, positive if the arc turns from +y towards +z.
    """

    points: Floats
    bulges: Floats

    def arc(self, edge: int) -> tuple[Floats, float]:
        """The centre and the signed angle of a curved edge."""
        start, end = self.points[edge], self.points[(edge + 1) % len(self.points)]
        bulge = float(self.bulges[edge])
        left = np.array([start[1] - end[1], end[0] - start[0]])
        return (start + end) / 2 + left * (1 - bulge**2) / (4 * bulge), 4 * math.atan(bulge)

    def polyline(self, max_angle: float = _ARC_STEP, keep_area: bool = False) -> Floats:
        """(m, 2) points with the arcs divided into chords; the first point is not repeated.

        `keep_area` moves the added points slightly off the arc, so that chords and arc enclose the same area.
        """
        pieces = np.split(self.points, np.flatnonzero(self.bulges) + 1)
        for piece, edge in enumerate(np.flatnonzero(self.bulges)):
            centre, angle = self.arc(int(edge))
            chords = max(math.ceil(abs(angle) / max_angle - 1e-9), 2)
            step = angle / chords
            radius = complex(*(self.points[edge] - centre))
            if keep_area:  # the root s of 2·s + (chords − 2)·s² = chords·step / sin(step)
                fan = angle / math.sin(step)
                radius *= fan / (1 + math.sqrt(1 + (chords - 2) * fan))
            added = radius * np.exp(1j * step * np.arange(1, chords))
            pieces[piece] = np.vstack([pieces[piece], centre + np.column_stack([added.real, added.imag])])
        return np.vstack(pieces)

    def reversed(self) -> "Ring":
        """The same loop, run through the other way."""
        return Ring(self.points[::-1], -np.roll(self.bulges[::-1], -1) + 0.0)


def circle(diameter: float) -> Ring:
    """Four quarter arcs about the origin."""
    points = diameter / 2 * np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
    return Ring(points, np.full(4, math.tan(math.pi / 8)))


def rounded(corners: Sequence[tuple[float, float, float]]) -> Ring | None:
    """A polygon of (y, z, radius) with a fillet at each corner, or None if the fillets do not fit."""
    table = np.array(corners, dtype=float)
    vertex, radius = table[:, 0] + 1j * table[:, 1], table[:, 2]
    edge = np.roll(vertex, -1) - vertex
    leaving = edge / np.abs(edge)
    arriving = np.roll(leaving, 1)
    turn = np.angle(leaving / arriving)
    setback = radius * np.tan(np.abs(turn) / 2)
    if (setback + np.roll(setback, -1) > np.abs(edge) * (1 + 1e-12)).any():
        return None
    ends = np.column_stack([vertex - setback * arriving, vertex + setback * leaving]).ravel()
    bulges = np.column_stack([np.tan(turn / 4), np.zeros_like(turn)]).ravel()
    keep = np.abs(np.roll(ends, -1) - ends) > 1e-11 * np.abs(edge).max()
    return Ring(np.column_stack([ends.real, ends.imag])[keep], bulges[keep])
