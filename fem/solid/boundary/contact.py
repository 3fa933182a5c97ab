"""Rigid, frictionless faces that meet the solid through stiff springs at surface points."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.solid.element.faces import Faces, SurfacePoints
from meshes.arrays import Floats, Ints, Mask

TOUCH = -1e-11
"""The overlap from which on a point touches."""


@dataclass(frozen=True, eq=False)
class Contact:
    """The stiffness of a tool's springs: `coupling` (unknowns, q), `rigid` (q, q), and that of `elements`."""

    coupling: Floats
    rigid: Floats
    elements: Ints
    matrices: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class RigidTool(ABC):
    """The overlap at a point is d = levers·q − gap − direction·u, and the force on it is penalty·area·d.

    The first coordinate carries `share` of the force and a `constant` one, and counts with `weight` towards
    the travel. Any other settles where its force vanishes.
    """

    penalty: float
    share: float = 1.0
    constant: float = 0.0
    weight: float = 1.0
    one_sided = False

    @property
    @abstractmethod
    def surface(self) -> SurfacePoints: ...

    @property
    def coordinates(self) -> int:
        return 2

    @abstractmethod
    def geometry(self, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
        """The overlap (faces, points), its derivative by q (faces, points, q), and the direction of the
        force (faces, points, 3)."""

    def respond(self, u: Floats, q: Floats, touching: Mask | None) -> tuple[Floats, Floats, Mask]:
        """The nodal forces on the beam, those conjugate to q, and the points that touch."""
        overlap, levers, direction = self.geometry(u, q)
        if touching is None:
            touching = (self.surface.areas > 0) & ((overlap > TOUCH) | (not self.one_sided))
        forces = self.penalty * self.surface.areas * touching * overlap
        nodal = self.surface.spread_vectors(forces[:, :, None] * direction, len(u))
        return nodal, np.einsum("fp,fpq->q", forces, levers), touching

    def linearise(self, u: Floats, q: Floats, touching: Mask) -> Contact:
        _, levers, direction = self.geometry(u, q)
        surface = self.surface
        springs = self.penalty * surface.areas * touching
        coupling = np.zeros((u.size, len(q)))
        for j in range(len(q)):
            pull = (springs * levers[:, :, j])[:, :, None] * direction
            coupling[:, j] = -surface.spread_vectors(pull, len(u)).ravel()
        rigid = np.einsum("fp,fpq,fpr->qr", springs, levers, levers)
        # A tool that touches along one line, or not at all, must still have a definite tilt.
        rigid += 1e-9 * self.penalty * np.diag(np.einsum("fp,fpq->q", surface.areas, levers**2))
        used = springs.any(axis=1)
        rows = (direction[used][:, :, :, None] * surface.shapes[used][:, :, None]).reshape(
            -1, springs.shape[1], 60
        )
        matrices = ((rows * springs[used, :, None]).transpose(0, 2, 1) @ rows).reshape(-1, 3, 20, 3, 20)
        return Contact(coupling, rigid, surface.elements[used], matrices.swapaxes(1, 2))

    def following(self, u: Floats) -> "RigidTool":
        """The tool as it meets the deformed beam."""
        return self

    def closed(self, u: Floats, q: Floats) -> Floats:
        """q with the tool moved up to the beam, if it has lost touch."""
        return q + max(self._clearance(u, q), 0.0) * np.eye(len(q))[0]

    def _clearance(self, u: Floats, q: Floats) -> float:
        """How far the first coordinate has to move for the tool to just touch."""
        (overlap, levers, _), under = self.geometry(u, q), self.surface.areas > 0
        return -float((overlap[under] / levers[under][:, 0]).max())

    def seated(self, u: Floats) -> Floats:
        """The q at which the tool lies along the deformed beam and just touches it."""
        overlap, levers, _ = self.geometry(u, np.zeros(self.coordinates))
        under = self.surface.areas > 0
        q = np.linalg.lstsq(levers[under], -overlap[under])[0] * bool(u.any())
        return q + self._clearance(u, q) * np.eye(len(q))[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Punch(RigidTool):
    """A flat, round punch or a strip that presses down on the top face. It does not turn about x.
    On a round section the strip is a saddle, curved to fit.

    q is how far it has sunk and, if it may `tilt` on a rocker, how much further its rim at +x has.
    """

    faces: Faces
    centre: float
    points: Floats  # (nodes, 3), imperfections included
    x: Floats  # (nodes,), deformed or not
    radius: float
    round: bool
    tilt: bool
    one_sided = True

    @property
    def coordinates(self) -> int:
        return 1 + self.tilt

    @cached_property
    def on_axis(self) -> Ints:
        """The nodes of the steel that its axis stays above."""
        corners = np.take_along_axis(self.faces.nodes, self.faces.corners, axis=1)
        return corners[np.abs(self.faces.outline[:, :, 0] - self.centre) < 1e-5]

    @cached_property
    def _from_axis(self) -> Floats:
        return self.x - self.x[self.on_axis].mean()

    @cached_property
    def surface(self) -> SurfacePoints:
        return self.faces.under(self.radius, self.round, self._from_axis[self.faces.nodes])

    @cached_property
    def _at_rest(self) -> tuple[Floats, Floats, Floats]:
        x, z = self.surface.values(self._from_axis), self.surface.values(self.points[:, 2])
        direction = -self.faces.normals(self.surface.shapes, -1)
        levers = np.stack([np.ones_like(x), x / self.radius][: self.coordinates], axis=2)
        gap = 0 * z if self.faces.radius else z - z[self.surface.areas > 0].min()
        return gap, levers * direction[:, :, 2:], direction

    def geometry(self, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
        gap, levers, direction = self._at_rest
        return levers @ q - gap - self.surface.along(direction, u), levers, direction

    def following(self, u: Floats) -> "Punch":
        return replace(self, x=self.points[:, 0] + u[:, 0])


@dataclass(frozen=True, eq=False, kw_only=True)
class EndPlane(RigidTool):
    """A plane that keeps an end `face` flat and turns it: q is its slope along `axis` (1 for y, 2 for z) and
    its shift along x, which is free, so that there is no axial force. With `large` it acts on the deformed
    face, and the moment is the force times 1 + slope²."""

    face: SurfacePoints
    points: Floats
    axis: int
    large: bool = False

    @property
    def surface(self) -> SurfacePoints:
        return self.face

    def geometry(self, u: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
        lever = self.face.values(self.points[:, self.axis] + self.large * u[:, self.axis])
        levers = np.stack([lever, np.ones_like(lever)], axis=2)
        direction = np.eye(3)[0] - self.large * q[0] * np.eye(3)[self.axis]
        return levers @ q - self.face.values(u[:, 0]), levers, np.broadcast_to(direction, (*lever.shape, 3))
