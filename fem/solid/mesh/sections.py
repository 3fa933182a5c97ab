"""Finds nodes, sections and the web by their place in the perfect beam."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.solid.element.discretisation import Discretisation
from fem.solid.element.faces import Faces, SurfacePoints
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.shear_flow import flow_forces, flow_potential
from meshes.arrays import Floats, Ints, Mask
from meshes.geometry.shapes import Angle, Channel, IShape, Rectangle, Turned
from meshes.meshing.hexahedra import Part


def weighted_to(sizes: Floats, z: Floats, total: float, moment: float) -> Floats:
    """`sizes` times the linear function of z that gives them this sum and this first moment."""
    powers = [float((sizes * z**n).sum()) for n in range(3)]
    constant, slope = np.linalg.solve([powers[:2], powers[1:]], [total, moment])
    return sizes * (constant + slope * z)


@dataclass(frozen=True, eq=False)
class Landmarks:
    """`points` are the nodes of the perfect beam."""

    plan: MeshPlan
    grid: Discretisation
    points: Floats
    parts: Ints

    @cached_property
    def centres(self) -> Floats:
        return self.points[self.grid.cells[:, :8]].mean(axis=1)

    def at(self, axis: int, value: float) -> Mask:
        return np.abs(self.points[:, axis] - value) < 1e-6 * self.plan.depth + 1e-6

    def nearest(self, among: Mask, y: float, z: float) -> int:
        candidates = np.flatnonzero(among)
        return int(candidates[np.hypot(*(self.points[candidates, 1:] - (y, z)).T).argmin()])

    @property
    def web_y(self) -> float:
        shape = self.plan.shape
        return shape.bounds[0] + shape.tw / 2 if isinstance(shape, Channel) else 0.0

    @cached_property
    def web(self) -> Mask | None:
        """The elements that take a load as an even shear. None where it has to follow the shear flow."""
        shape, beam = self.plan.shape, self.parts == Part.BEAM
        y = self.points[self.grid.cells[:, :8], 1]
        if isinstance(shape, IShape) or (isinstance(shape, Channel) and self.plan.held_sideways):
            return beam & (np.abs(y - self.web_y).max(axis=1) < 0.501 * shape.tw)
        return beam if isinstance(shape, Rectangle) else None

    @cached_property
    def _potential(self) -> Floats:
        section = self.faces_across(self.points[:, 0].max(), self.parts == Part.BEAM).points()
        return flow_potential(section, self.points, self.plan.mirror_y)

    def shear_flow(self, where: SurfacePoints, level: float) -> Floats:
        """(nodes, 3): a unit force along z, in line with the shear centre at z = `level`."""
        return flow_forces(where, self.points, self._potential, level)

    def deflection(self, x: float) -> Floats:
        """(nodes, 3): picks the deflection of the underside, below the web."""
        there, gauge = self.at(0, self.plan.fold(x)), np.zeros_like(self.points)
        there &= np.isin(np.arange(len(there)), self.grid.cells[self.parts == Part.BEAM])
        lowest = self.points[there, 2].max()
        gauge[self.nearest(there & self.at(2, lowest), self.web_y, lowest), 2] = 1.0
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
        rim = np.hypot(*self.points[:, 1:].T) > abs(z) * (1 - 1e-5)
        faces = replace(Faces.on(self.grid, self.points, rim), radius=abs(z))
        x, y, level = faces.outline.T
        facing = (z * level.mean(axis=0) > 0) & (np.abs(y).min(axis=0) < faces.half_width - 1e-6)
        return faces.where(facing & (np.ptp(x, axis=0) > 1e-6))

    def faces_across(self, x: float, elements: Mask) -> Faces:
        faces = Faces.on(self.grid, self.points, self.at(0, x))
        return faces.where(elements[faces.elements])

    def section(self, x: float) -> Floats:
        """(nodes,): the weights of a mean over the section."""
        return self.faces_across(x, self.parts == Part.BEAM).points().evenly(len(self.points))

    def rotation(self, x: float) -> Floats:
        """(nodes,): the weights that give the section's rotation about y from u_x."""
        y, z = self.points[:, 1:].T
        return self.amplitude(x, z, *[y] * self.plan.sways)

    def amplitude(self, x: float, field: Floats, *others: Floats) -> Floats:
        """(nodes,): the weights that tell a nodal field from a constant and some others, over a section."""
        points = self.faces_across(x, self.parts == Part.BEAM).points()
        basis = np.array([points.values(each) for each in (field, np.ones_like(field), *others)])
        dual = np.linalg.inv(np.einsum("ifp,jfp,fp->ij", basis, basis, points.areas))[0]
        return points.spread(points.areas * np.tensordot(dual, basis, 1), len(self.points))
