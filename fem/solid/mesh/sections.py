"""Which section, which nodes and which elements lie at x in the perfect beam."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fem.solid.element.discretisation import Discretisation
from fem.solid.element.faces import Faces, SurfacePoints
from fem.solid.mesh.attachments import Stretch
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.shear_flow import flow_forces, flow_potential
from meshes.arrays import Floats, Ints, Mask
from meshes.geometry.shapes import Angle, Channel, IShape, Rectangle, Shape, Turned
from meshes.meshing.hexahedra import Part


def weighted_to(sizes: Floats, z: Floats, total: float, moment: float) -> Floats:
    """`sizes` times the linear function of z that gives them this sum and this first moment."""
    powers = [float((sizes * z**n).sum()) for n in range(3)]
    constant, slope = np.linalg.solve([powers[:2], powers[1:]], [total, moment])
    return sizes * (constant + slope * z)


@dataclass(frozen=True, eq=False)
class Corners:
    """The corner nodes of the beam's own elements, station by station."""

    nodes: Ints
    station: Ints

    def sums(self, values: Floats) -> Floats:
        """(nodes, ...) as (stations, ...)."""
        return np.add.reduceat(values, self._starts)

    def least_squares(self, *fields: Floats) -> Floats:
        """(nodes, fields): weights whose `sums` fit a multiple of each field to the values at a station."""
        basis = np.column_stack(fields)
        normal = self.sums(basis[:, :, None] * basis[:, None])
        return np.linalg.solve(normal[self.station], basis[:, :, None])[:, :, 0]

    @cached_property
    def _starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.station, prepend=-1))


@dataclass(frozen=True, eq=False)
class Sections:
    """The one place that knows the mesh to be a stack of layers. Its users do not take them to be alike.

    `points` are the nodes of the perfect beam. A station is the face between two layers.
    """

    plan: MeshPlan
    grid: Discretisation
    points: Floats
    parts: Ints

    @cached_property
    def centres(self) -> Floats:
        return self.points[self.grid.cells[:, :8]].mean(axis=1)

    def shape_at(self, x: float) -> Shape:
        """The cross-section there. Its coordinates count from the beam's axis."""
        return self.plan.shape

    @cached_property
    def stations(self) -> Floats:
        return np.unique(self.points[self.grid.cells[:, :8], 0].round(5))

    @cached_property
    def plane_of_node(self) -> Ints:
        """(nodes,): 2i at station i, and 2i + 1 in the middle of the layer that follows it."""
        return np.unique(self.points[:, 0].round(5), return_inverse=True)[1]

    @cached_property
    def layer_of_element(self) -> Ints:
        return self.plane_of_node[self.grid.cells].min(axis=1) // 2

    def layer_at(self, x: ArrayLike) -> Ints:
        """The layer around each x, or the nearest one. A station belongs to the layer that follows it."""
        return (self.stations.searchsorted(np.add(x, 1e-5)) - 1).clip(0, len(self.stations) - 2)

    @cached_property
    def corners(self) -> Corners:
        nodes = np.unique(self.grid.cells[self.parts == Part.BEAM, :8])
        nodes = nodes[self.plane_of_node[nodes].argsort(kind="stable")]
        return Corners(nodes, self.plane_of_node[nodes] // 2)

    def at(self, axis: int, value: float) -> Mask:
        return np.abs(self.points[:, axis] - value) < 1e-6 * self.plan.depth + 1e-6

    def between(self, start: float, end: float) -> Mask:
        """The elements whose centres lie there."""
        return np.asarray((start < self.centres[:, 0]) & (self.centres[:, 0] < end))

    def nearest(self, among: Mask, y: float, z: float) -> int:
        candidates = np.flatnonzero(among)
        return int(candidates[np.hypot(*(self.points[candidates, 1:] - (y, z)).T).argmin()])

    def web_y(self, x: float) -> float:
        shape = self.shape_at(x)
        return shape.bounds[0] + shape.tw / 2 if isinstance(shape, Channel) else 0.0

    @cached_property
    def web(self) -> Mask | None:
        """The elements that take a load as an even shear. None where it has to follow the shear flow."""
        shape, beam = self.plan.shape, self.parts == Part.BEAM
        y = self.points[self.grid.cells[:, :8], 1]
        if isinstance(shape, IShape) or (isinstance(shape, Channel) and self.plan.held_sideways):
            return beam & (np.abs(y - self.web_y(self.stations[0])).max(axis=1) < 0.501 * shape.tw)
        return beam if isinstance(shape, Rectangle) else None

    def on_seat(self, seat: Stretch) -> Mask:
        """The nodes that bear on it."""
        x, _, z = self.points.T
        return np.asarray(
            (np.abs(x - seat.x) < seat.half + 1e-5) & (z > self.shape_at(seat.x).bounds[3] - 1e-6)
        )

    @cached_property
    def _potential(self) -> Floats:
        section = self.faces_across(self.points[:, 0].max(), self.parts == Part.BEAM).points()
        return flow_potential(section, self.points, self.plan.symmetry.in_y)

    def shear_flow(self, where: SurfacePoints, level: float) -> Floats:
        """(nodes, 3): a unit force along z, in line with the shear centre at z = `level`."""
        return flow_forces(where, self.points, self._potential, level)

    def deflection(self, x: float) -> Floats:
        """(nodes, 3): picks the deflection of the underside, below the web."""
        there, gauge = self.at(0, self.plan.symmetry.modelled(x)), np.zeros_like(self.points)
        there &= np.isin(np.arange(len(there)), self.grid.cells[self.parts == Part.BEAM])
        lowest = self.points[there, 2].max()
        gauge[self.nearest(there & self.at(2, lowest), self.web_y(x), lowest), 2] = 1.0
        return gauge

    def spine(self) -> Mask:
        """Nodes that keep the section upright when they are held sideways."""
        shape = self.plan.shape
        if self.plan.blocks is not None and not isinstance(shape, Turned):
            return self.at(1, shape.bounds[0] if isinstance(shape, Channel | Angle) else 0.0)
        everywhere = np.ones(len(self.points), dtype=bool)
        ends = (self.points[self.nearest(everywhere, 0.0, z * 10)] for z in shape.bounds[2:])
        return np.any([self.at(1, y) & self.at(2, z) for _, y, z in ends], axis=0)

    def outside(self, z: float) -> Faces:
        """The faces that a tool can meet at the top or the bottom: level ones, or those of a round."""
        if not self.plan.shape.is_round:
            return Faces.on(self.grid, self.points, self.at(2, z))
        # The nodes of split elements lie on parabolas, a little inside the circle.
        rim = np.hypot(*self.points[:, 1:].T) > abs(z) * (1 - 1e-3)
        faces = replace(Faces.on(self.grid, self.points, rim), radius=abs(z))
        x, y, level = faces.outline.T
        facing = (z * level.mean(axis=0) > 0) & (np.abs(y).min(axis=0) < faces.half_width - 1e-6)
        return faces.where(facing & (np.ptp(x, axis=0) > 1e-6))

    def faces_across(self, x: float, elements: Mask) -> Faces:
        faces = Faces.on(self.grid, self.points, self.at(0, x))
        return faces.where(elements[faces.elements])

    def mean(self, x: float) -> Floats:
        """(nodes,): the weights of a mean over the section."""
        return self.faces_across(x, self.parts == Part.BEAM).points().evenly(len(self.points))

    def rotation(self, x: float) -> Floats:
        """(nodes,): the weights that give the section's rotation about y from u_x."""
        y, z = self.points[:, 1:].T
        return self.amplitude(x, z, y) if self.plan.sways else self.amplitude(x, z)

    def amplitude(self, x: float, field: Floats, *others: Floats) -> Floats:
        """(nodes,): the weights that tell a nodal field from a constant and some others, over a section."""
        points = self.faces_across(x, self.parts == Part.BEAM).points()
        basis = np.array([points.values(each) for each in (field, np.ones_like(field), *others)])
        dual = np.linalg.inv(np.einsum("ifp,jfp,fp->ij", basis, basis, points.areas))[0]
        return points.spread(points.areas * np.tensordot(dual, basis, 1), len(self.points))
