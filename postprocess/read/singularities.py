"""Places where the strain of the solid grows without bound as the mesh is refined."""

from collections.abc import Iterator

import numpy as np

from fem.solid.boundary.contact import Punch
from fem.solid.element.faces import Faces
from fem.solid.model import SolidModel
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import Shape
from meshes.meshing.hexahedra import Part
from postprocess.read.gauge_placement import Gauge, place

_TOUCH = 0.1  # mm
_SHARP = np.radians(30)


def singular(model: SolidModel, gauge: Gauge) -> bool:
    """Whether the gauge touches such a place, so that no mesh settles its reading.

    They are a sharp inner corner of the section, the toe of a stiffener or a bearing plate, the rim of a
    punch or a strip, a line support, a clamped section, and the steel in which a concentrated load acts.
    """
    shape, symmetry = model.sections.shape_at(gauge.at[0]), model.plan.symmetry
    points = _along(gauge, shape)
    to_corners = np.linalg.norm(points[:, None, 1:] - _inner_corners(shape), axis=2)
    points = symmetry.modelled_points(points)
    touched = to_corners < _TOUCH, *_toes(model, points), *_supports(model, points), *_loads(model, points)
    return any(each.any() for each in touched)


def _along(gauge: Gauge, shape: Shape) -> Floats:
    """(points, 3) from end to end, so close together that nothing passes between them untouched."""
    placement = place(gauge, shape)
    piece = gauge.length / len(placement.points)
    offsets = np.linspace(-piece / 2, piece / 2, int(piece / _TOUCH) + 2)
    return (placement.points + offsets[:, None, None] * placement.frames[:, 0]).reshape(-1, 3)


def _inner_corners(shape: Shape) -> Floats:
    """(n, 2). Every ring has the steel on its left, so there it turns to the right."""
    corners = []
    for ring in shape.rings():
        outline = ring.polyline()
        edges = (np.roll(outline, -1, axis=0) - outline) @ (1, 1j)
        corners.append(outline[np.angle(edges / np.roll(edges, 1)) < -_SHARP])
    return np.vstack(corners)


def _at(model: SolidModel, points: Floats, x: float) -> Mask:
    return np.abs(points[:, 0] - model.plan.symmetry.modelled(x)) < _TOUCH


def _on(faces: Faces, points: Floats) -> Mask:
    """Which points lie in the box around one of the faces."""
    low, high = faces.outline.min(axis=1) - _TOUCH, faces.outline.max(axis=1) + _TOUCH
    return np.any(((low < points[:, None]) & (points[:, None] < high)).all(axis=2), axis=1)


def _toes(model: SolidModel, points: Floats) -> Iterator[Mask]:
    attachments, cells, nodes = model.plan.attachments, model.grid.cells, np.arange(len(model.nominal))
    for part, stretches in ((Part.STIFFENER, attachments.stiffeners), (Part.PLATE, attachments.plates)):
        if near := [_at(model, points, x) for stretch in stretches for x in stretch.ends]:
            joint = np.isin(
                nodes, np.intersect1d(cells[model.parts == Part.BEAM], cells[model.parts == part])
            )
            yield _on(Faces.on(model.grid, model.nominal, joint), points[np.any(near, axis=0)])


def _supports(model: SolidModel, points: Floats) -> Iterator[Mask]:
    """A real roller, a bearing plate and a seat spread their force. A saddle takes the whole section."""
    for support in model.plan.problem.supports:
        there, shape = _at(model, points, support.x), model.sections.shape_at(support.x)
        if support.grips:
            yield there
        elif not (support.radius or support.bearing_length or model.plan.attachments.seat_at(support.x)):
            yield there & (points[:, 2] > shape.bounds[3] - _TOUCH) if shape.flat_underside else there


def _loads(model: SolidModel, points: Floats) -> Iterator[Mask]:
    """An axial force or a bending moment on an end face is a smooth stress."""
    sections, plan = model.sections, model.plan
    for punch in (tool for tool in model.loading.tools if isinstance(tool, Punch)):
        distance = np.hypot(points[:, 0] - punch.centre, points[:, 1] if punch.round else 0.0)
        at_rim = points[np.abs(distance - punch.radius) < _TOUCH]
        if radius := punch.faces.radius:
            under = np.hypot(*at_rim[:, 1:].T) > radius - _TOUCH
            yield under & (at_rim[:, 2] < 0) & (np.abs(at_rim[:, 1]) < punch.faces.half_width + _TOUCH)
        else:
            yield _on(punch.faces, at_rim)
    for action in (a for a in plan.problem.actions if a.concentrated and not a.footprint):
        there = _at(model, points, action.start)
        if action.start in plan.attachments.ends and not (action.Fy or action.Fz or action.Mx):
            continue
        if (
            sections.web is None
            or action.height == "centroid"
            or action.Fx
            or action.My
            or not action.in_plane
        ):
            yield there
        else:
            yield _on(
                sections.faces_across(plan.symmetry.modelled(action.start), sections.web), points[there]
            )
