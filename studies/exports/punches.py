"""A punch, strip, saddle or roller as a faceted rigid face, or as springs."""

import math
from dataclasses import dataclass

import numpy as np

from fem.solid.boundary.contact import Punch, RigidTool
from fem.solid.boundary.rollers import Roller
from fem.solid.element.faces import SADDLE_ANGLE
from fem.solid.model import SolidModel
from meshes.arrays import Floats, Ints, Mask
from studies.exports.rig import Rig
from studies.exports.sums import Dof, Sum

_FACETS = 24  # each half of the rim then strays from the circle by 0.2 % of the radius
_LAST_ANGLE = np.radians(86.0)
_AROUND = np.radians(np.arange(-79.0, 80.0, 2.0))  # the edges of a roller's facets; one facet is level


@dataclass(frozen=True, eq=False)
class PunchFace:
    """One tool, resting on the beam or under it.

    The normal of its facets points at the beam, and `behind` away from it. `moves` are the nodes that give
    the travel of its axis: along x and y that of the steel under a punch, along z its own, and the ground's
    where it is fixed.
    """

    tool: Punch | Roller
    centre: Floats  # (3,)
    points: Floats  # (points, 3)
    facets: Ints  # (facets, 4)
    moves: tuple[Dof, Dof, Dof]
    behind: Floats  # (3,)

    @property
    def sink(self) -> Dof:
        return self.moves[2]

    @property
    def tilts(self) -> bool:
        return self.tool.coordinates > 1


def punch_face(model: SolidModel, tool: Punch | Roller, rig: Rig) -> PunchFace:
    """It starts where it just touches the steel."""
    points, surface, side = model.grid.points, tool.surface, -1.0
    if isinstance(tool, Roller):
        side, centre = tool.side, np.array([tool.centre, 0.0, tool.level])
        grid = _roller(tool, model)
        along, across = Dof(rig.ground, 1), Dof(rig.ground, 2)
    else:
        level = surface.values(points[:, 2] - model.nominal[:, 2])[surface.areas > 0].min()
        mean = np.bincount(tool.on_axis, minlength=len(points)) / len(tool.on_axis)
        offset = mean @ (points - model.nominal)[:, :2]
        centre = np.r_[
            tool.centre + offset[0], offset[1], model.sections.shape_at(tool.centre).bounds[2] + level
        ]
        grid = _outline(tool, model)
        along = rig.showing(Sum.along(model, 0, mean).terms(), 1)
        follows = not (model.plan.symmetry.in_y or tool.faces.radius)  # a saddle holds the beam sideways
        across = rig.showing(Sum.along(model, 1, mean * follows).terms(), 2)
    numbers = np.arange(grid.size // 3).reshape(grid.shape[:2])[:: -int(side)]
    facets = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=2)
    moves = along, across, rig.node() if tool.coordinates else Dof(rig.ground, 3)
    behind = np.array([0.0, 0.0, side * tool.radius / 2])
    return PunchFace(tool, centre, centre + grid.reshape(-1, 3), facets.reshape(-1, 4), moves, behind)


def contact_springs(model: SolidModel, tool: RigidTool, rig: Rig, touching: Mask) -> list[Dof]:
    """Add a spring on √area·overlap at each point that touches. Returns the nodes that are the tool's q."""
    surface, own = tool.surface, [rig.node() for _ in range(tool.coordinates)]
    _, levers, directions = tool.geometry(np.zeros_like(model.grid.points), np.zeros(len(own)))
    for at in zip(*np.nonzero(touching), strict=True):
        root, weights = math.sqrt(surface.areas[at]), np.zeros_like(model.grid.points)
        weights[surface.nodes[at[0]]] = -root * np.outer(surface.shapes[at], directions[at])
        moves = [(*node, root * lever) for node, lever in zip(own, levers[at].tolist(), strict=True)]
        rig.resist([*moves, *Sum.of(model, weights).terms()], tool.penalty)
    return own


def _across(radius: float, model: SolidModel) -> tuple[Floats, Floats]:
    """Rising y, and how far a tool that fits a round of this radius reaches past its crown there."""
    if not radius:
        return 1.5 * np.abs(model.nominal[:, 1]).max() * np.array([-1.0, 1.0]), np.zeros(2)
    angles = np.linspace(-SADDLE_ANGLE, SADDLE_ANGLE, _FACETS + 2)
    outer = radius / np.cos((angles[1] - angles[0]) / 2)
    return outer * np.sin(angles), radius - outer * np.cos(angles)


def _roller(tool: Roller, model: SolidModel) -> Floats:
    """(rows, columns, 3) from its axis, with y rising over the rows and x over the columns."""
    y, flank = (values[:, None] for values in _across(tool.faces.radius, model))
    radius = (tool.radius + flank) / np.cos((_AROUND[1] - _AROUND[0]) / 2)
    x, z = radius * np.sin(_AROUND), -tool.side * radius * np.cos(_AROUND)
    return np.stack(np.broadcast_arrays(x, y, z), axis=2)


def _outline(tool: Punch, model: SolidModel) -> Floats:
    """(rows, 2, 3): pairs of points at −x and +x, in rows of rising y."""
    y: Floats
    z: Floats
    if tool.round:
        angles = np.linspace(-_LAST_ANGLE, _LAST_ANGLE, _FACETS + 1)
        x, y, z = tool.radius * np.cos(angles), tool.radius * np.sin(angles), 0 * angles
    else:
        y, z = _across(tool.faces.radius, model)
        x = np.full(len(y), tool.radius)
    return np.stack(np.broadcast_arrays(np.outer(x, (-1, 1)), y[:, None], z[:, None]), axis=2)
