"""N, V and M along the beam, and the reactions that they imply.

N acts along x and V = dM/dx along z, also on a deformed beam; M sags. N and mm.
"""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from fem.problem import Problem
from meshes.arrays import Floats

if TYPE_CHECKING:
    from fem.solid.model import SolidModel
    from fem.solid.solver.step import Step

_PER_SPAN = 20


def places(problem: Problem) -> tuple[Floats, Floats]:
    """x and side of the table's rows. Each support and load has a row for either side."""
    x, side = [], []
    for start, end in pairwise(problem.kinks.tolist()):
        count = 2 * math.ceil(_PER_SPAN / 2 * (end - start) / problem.span - 1e-9)
        x += np.linspace(start, end, count + 1).tolist()
        side += [1, *[0] * (count - 1), -1]
    return np.array(x), np.array(side)


def reactions(problem: Problem, x: Floats, forces: Floats, force: float) -> Floats:
    """(supports, 3): along x, upward, and about y, from the jumps in the section forces at `places`."""
    found, padded = [], np.pad(forces, ((1, 1), (0, 0)))
    loads = [*problem.constant, *(action.times(force) for action in problem.growing)]
    for support in problem.supports:
        rows = np.flatnonzero(x == support.x) + 1
        left, right = (rows[0] - (rows[0] == 1), rows[-1] + (rows[-1] == len(x)))
        applied = sum(np.array([a.Fx, a.Fz, a.My]) for a in loads if a.start == a.end == support.x)
        held = (np.array(support.stiffness) > 0) | (support.radius > 0, False, False)
        found.append((padded[right] - padded[left] + applied) * (-1, 1, -1) * held)
    return np.array(found)


class SolidForces:
    """Sums the solid's loads and reactions beyond each station, and keeps their part in the plane."""

    def __init__(self, model: "SolidModel", x: Floats, side: Floats) -> None:
        self._model, sections, plan = model, model.sections, model.plan
        self._plane, self._faces = sections.plane_of_node, sections.stations
        mirrored = plan.symmetry.in_x & (x + 1e-6 * side < plan.symmetry.middle)
        x, side = np.where(mirrored, 2 * plan.symmetry.middle - x, x), np.where(mirrored, -side, side)
        self._x, self._side = x, side
        self._signs = np.where(mirrored[:, None], (1, -1, 1), 1) * (1 + plan.symmetry.in_y)
        self._layer = sections.layer_at(x + 1e-4 * np.where(side, side, 1))
        self._length = np.diff(self._faces)[self._layer]
        self._along = (x - self._faces[self._layer]) / self._length
        self._seats = {seat.x: sections.on_seat(seat) for seat in plan.attachments.seats}
        self._corners = sections.corners
        z = model.nominal[self._corners.nodes, 2]
        self._on_axis = self._corners.least_squares(np.ones_like(z), z)[:, 0]

    def read(self, step: "Step") -> Floats:
        """(points, 3). N and V jump by all the force of a roller or a seat at its x, wherever that acts."""
        forces = self._beyond(step, step.external_force)
        seats = [(x, step.external_force * nodes[:, None]) for x, nodes in self._seats.items()]
        for x, nodal in (*step.by_rollers, *seats):
            rows = np.isclose(self._x, x) & (self._side != 0)
            whole = np.outer(self._side < 0, nodal.sum(axis=0)[::2])
            forces[rows, :2] += (whole - self._beyond(step, nodal)[:, :2])[rows]
        return forces * self._signs

    def _beyond(self, step: "Step", nodal: Floats) -> Floats:
        model, count = self._model, 2 * len(self._faces) - 1
        x, _, z = (model.grid.points + model.large_deformation * step.displacement).T
        Fx, _, Fz = nodal.T
        on_planes = np.column_stack([np.bincount(self._plane, f, count) for f in (Fx, Fz, z * Fx - x * Fz)])
        beyond = np.cumsum(on_planes[::-1], axis=0)[::-1]
        xc, zc = (self._corners.sums(self._on_axis * c[self._corners.nodes]) for c in (x, z))
        ends = []
        for face, inward in ((self._layer, 1), (self._layer + 1, -1)):
            N, V, M = beyond[2 * face + (inward > 0)].T
            # A load on a layer's mid-side nodes is two thirds of one that is spread over its length.
            spread = inward * on_planes[2 * self._layer + 1, 1] / 4
            ends.append(np.column_stack([N, V + spread, M - zc[face] * N + xc[face] * V]))
        t = self._along[:, None]
        forces = (1 - t) * ends[0] + t * ends[1]
        forces[:, 2] += (ends[0][:, 1] - ends[1][:, 1]) * self._length * self._along * (1 - self._along) / 2
        return forces
