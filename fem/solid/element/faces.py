"""Quadrature on the faces that lie in a section or on the surface of the perfect beam."""

from dataclasses import dataclass

import numpy as np

from fem.solid.element.discretisation import GAUSS_POINTS, Discretisation, shape_functions
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import REFERENCE_NODES

SADDLE_ANGLE = np.radians(60)
"""A tool fits a round section up to this angle on either side."""

_GAUSS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0]), np.array([5, 8, 5]) / 18
_SIMPSON = np.array([0.0, 0.5, 1.0]), np.array([1, 4, 1]) / 6


@dataclass(frozen=True, eq=False)
class SurfacePoints:
    """Quadrature points on some faces or, with volumes for `areas`, inside some elements."""

    elements: Ints  # (faces,)
    nodes: Ints  # (faces, 20), of those elements
    shapes: Floats  # (faces, points, 20)
    areas: Floats  # (faces, points)
    slopes: Floats | None = None  # (faces, points, 3, 20): of the shapes, in the unit cube
    positions: Floats | None = None  # (faces, 20, 3)

    @classmethod
    def inside(cls, grid: Discretisation, nominal: Floats, elements: Mask) -> "SurfacePoints":
        """The Gauss points of some elements of the perfect beam."""
        nodes = grid.cells[elements]
        shapes, slopes = (np.broadcast_to(a, (len(nodes), *a.shape)) for a in shape_functions(GAUSS_POINTS))
        volumes = np.linalg.det(slopes @ nominal[nodes][:, None]) / 8
        return cls(np.flatnonzero(elements), nodes, shapes, volumes, slopes, nominal[nodes])

    @property
    def gradients(self) -> Floats:
        """(faces, points, 3, 20): ∂N/∂X in the perfect beam."""
        assert self.slopes is not None and self.positions is not None
        return np.linalg.solve(self.slopes @ self.positions[:, None], self.slopes)

    def values(self, nodal: Floats) -> Floats:
        """A nodal field (nodes,) at the points."""
        return (self.shapes @ nodal[self.nodes][:, :, None])[:, :, 0]

    def spread(self, forces: Floats, nodes: int) -> Floats:
        """Forces at the points as (nodes,) nodal forces."""
        return np.bincount(self.nodes.ravel(), (forces[:, None, :] @ self.shapes).ravel(), nodes).astype(
            float
        )

    def spread_vectors(self, forces: Floats, nodes: int) -> Floats:
        """(faces, points, 3) forces as (nodes, 3) nodal forces."""
        unknowns, values = 3 * self.nodes[:, :, None] + np.arange(3), self.shapes.transpose(0, 2, 1) @ forces
        return np.bincount(unknowns.ravel(), values.ravel(), 3 * nodes).astype(float).reshape(-1, 3)

    def along(self, directions: Floats, nodal: Floats) -> Floats:
        """The part of a (nodes, 3) field along a direction at each point."""
        return (self.shapes @ nodal[self.nodes] * directions).sum(axis=2)

    def evenly(self, nodes: int) -> Floats:
        """(nodes,): the nodal forces of an even unit load, which are also the weights of a mean."""
        return self.spread(self.areas / self.areas.sum(), nodes)


@dataclass(frozen=True, eq=False)
class Faces:
    """Element faces in a plane; `corners` (faces, 4) are positions in the element's node list."""

    elements: Ints
    nodes: Ints
    corners: Ints
    positions: Floats  # (faces, 20, 3), in the perfect beam
    radius: float = 0.0  # of the round section that they lie on

    @classmethod
    def on(cls, grid: Discretisation, nominal: Floats, in_plane: Mask) -> "Faces":
        """The faces whose nodes are all `in_plane`; an inner one is taken from one side."""
        found = in_plane[grid.mesh.facets].all(axis=0)
        elements = grid.mesh.f2t[0, found].astype(np.int64)
        nodes = grid.cells[elements]
        on_face = (nodes[:, :8, None] == grid.mesh.facets.T[found, None]).any(axis=2)
        return cls(elements, nodes, np.nonzero(on_face)[1].reshape(-1, 4), nominal[nodes])

    def __len__(self) -> int:
        return len(self.elements)

    def where(self, wanted: Mask) -> "Faces":
        elements, nodes, corners = self.elements[wanted], self.nodes[wanted], self.corners[wanted]
        return Faces(elements, nodes, corners, self.positions[wanted], self.radius)

    @property
    def half_width(self) -> float:
        """How far from y = 0 a tool can touch them."""
        return self.radius * np.sin(SADDLE_ANGLE) if self.radius else np.inf

    def normals(self, shapes: Floats, side: float) -> Floats:
        """(faces, points, 3): outward, on the underside (`side` = 1) or on top (−1)."""
        if self.radius:
            return shapes @ self.positions * (0, 1, 1) / self.radius
        return np.broadcast_to(side * np.eye(3)[2], (*shapes.shape[:2], 3))

    def lines(self) -> tuple[Floats, Floats]:
        """Three lines along x on each face: the shapes (faces, 3, 3, 20) at the start, middle and end of
        each, and its share (faces, 3) of the area."""
        low, high = self.outline.min(axis=1), self.outline.max(axis=1)
        y0, y1 = (np.clip(edge[:, 1:2], -self.half_width, self.half_width) for edge in (low, high))
        x = low[:, :1] + (high - low)[:, :1] * np.tile(_SIMPSON[0], 3)
        shapes = self._shapes(x, (y0 + (y1 - y0) * _GAUSS[0]).repeat(3, axis=1))
        return shapes.reshape(-1, 3, 3, 20), (high - low)[:, :1] * (y1 - y0) * _GAUSS[1]

    @property
    def outline(self) -> Floats:
        """(faces, 4, 3)"""
        return np.take_along_axis(self.positions, self.corners[:, :, None], axis=1)

    @property
    def own_nodes(self) -> Ints:
        """Those that lie on the faces."""
        return np.unique(self.nodes[np.abs(self.points().shapes).max(axis=1) > 1e-9])

    def points(self) -> SurfacePoints:
        """3×3 Gauss points on each face. scikit-fem's `FacetBasis` gives the same, 17 times more slowly."""
        corners = REFERENCE_NODES[self.corners]
        along = np.nonzero(np.ptp(corners, axis=1))[1].reshape(-1, 2)
        axes = np.eye(3)[along]
        grid = np.stack(np.meshgrid(_GAUSS[0], _GAUSS[0]), axis=-1).reshape(9, 2)
        shapes, gradients = shape_functions((corners.min(axis=1)[:, None] + grid @ axes).reshape(-1, 3))
        slopes = gradients.reshape(-1, 9, 3, 20)
        tangents = axes[:, None] @ slopes @ self.positions[:, None]
        size = np.linalg.norm(np.cross(tangents[:, :, 0], tangents[:, :, 1]), axis=2)
        areas = size * np.outer(_GAUSS[1], _GAUSS[1]).ravel()
        return SurfacePoints(
            self.elements, self.nodes, shapes.reshape(-1, 9, 20), areas, slopes, self.positions
        )

    def under(self, radius: float, round_: bool, distance: Floats) -> SurfacePoints:
        """Points on the part of top faces that a round punch or a strip covers.

        `distance` (faces, 20) is x from the punch's axis, deformed or not. The points are laid on the covered
        part alone and include its rim, where a bent beam bears, so the result does not hang on where the
        element edges fall.
        """
        low, high = self.outline.min(axis=1), self.outline.max(axis=1)
        reach = radius if round_ else self.half_width
        y0, y1 = np.clip(low[:, 1:2], -reach, reach), np.clip(high[:, 1:2], -reach, reach)
        y = y0 + (y1 - y0) * _GAUSS[0]
        chord = np.sqrt(np.maximum(radius**2 - y**2, 0)) if round_ else np.full_like(y, radius)
        start, end = (
            (self._shapes(x + 0 * y, y) @ distance[:, :, None])[..., 0] for x in (low[:, :1], high[:, :1])
        )
        t0, t1 = (np.clip((rim - start) / (end - start), 0, 1)[:, :, None] for rim in (-chord, chord))
        length = (high - low)[:, :1, None]
        x = (low[:, :1, None] + length * (t0 + (t1 - t0) * _SIMPSON[0])).reshape(-1, 9)
        areas = ((y1 - y0) * _GAUSS[1])[:, :, None] * length * (t1 - t0) * _SIMPSON[1]
        return SurfacePoints(
            self.elements, self.nodes, self._shapes(x, y.repeat(3, axis=1)), areas.reshape(-1, 9)
        )

    def _shapes(self, x: Floats, y: Floats) -> Floats:
        """Shape functions at (faces, n) places on faces that are rectangles in plan."""
        known = np.concatenate([np.ones((len(self), 3, 1)), self.outline[:, :3, :2]], axis=2)
        to_local = np.linalg.solve(known, REFERENCE_NODES[self.corners[:, :3]])
        local = np.stack([np.ones_like(x), x, y], axis=2) @ to_local
        return shape_functions(local.reshape(-1, 3))[0].reshape(*x.shape, 20)
