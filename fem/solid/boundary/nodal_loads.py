"""How the actions of a problem enter the solid: through a tool, a face, a section or the volume."""

from dataclasses import replace

import numpy as np

from fem.beam.load_height import level
from fem.problem import Action, Support
from fem.solid.boundary.contact import Punch, RigidTool
from fem.solid.boundary.loading import Couple, Loading
from fem.solid.boundary.rollers import Roller
from fem.solid.element.faces import Faces, SurfacePoints
from fem.solid.mesh.sections import Landmarks, weighted_to
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.meshing.hexahedra import Part

PENALTY = 100.0
"""The contact stiffness per area, in units of E over the depth of the section."""


def build_loading(marks: Landmarks) -> Loading:
    """The loads on the part modelled, and its travel."""
    plan, problem = marks.plan, marks.plan.problem
    nothing = np.zeros_like(marks.points)
    pattern, constant, pivot = nothing.copy(), nothing.copy(), nothing.copy()
    gauge, travel = nothing.copy(), [plan.folded(action) for action in problem.travel]
    tools, couples = list[RigidTool](), []
    for actions, grows in ((plan.growing, True), (plan.constant, False)):
        for action in filter(None, map(plan.part_of, actions)):
            share, fixed = (plan.copies, 0.0) if grows else (0.0, 1.0)
            if action.footprint:
                weight = sum(a.Fz for a in travel if a.footprint and np.isclose(a.start, action.start))
                tool = _punch(marks, action) if action.flat else _nose(marks, action)
                tools.append(
                    replace(tool, share=share * action.Fz, constant=fixed * action.Fz, weight=weight)
                )
                continue
            forces = nodal_forces(marks, action)
            pattern += share * forces
            constant += fixed * forces
            if action.My:
                couples.append(Couple(marks.rotation(action.start), share * action.My, fixed * action.My))
    if problem.travel_at is None:
        counted = [
            part for a in plan.growing if (a.Fz or not problem.transverse) and (part := plan.part_of(a))
        ]
        travel = [action.times(plan.copies) for action in counted]
    for action in (action for action in travel if not action.footprint):
        at_a_point = problem.travel_at is not None and action.height == "centroid"
        forces = marks.deflection(action.start) if at_a_point else nodal_forces(marks, action)
        gauge += forces
        pivot += forces if action.concentrated else action.Fz * marks.deflection(problem.deflection_at)
    tools += [_supporting(marks, s) for s in problem.supports if s.radius and plan.covers(s.x)]

    def stands(without: list[float]) -> bool:
        return problem.stands([s.x for s in problem.supports if np.isclose(plan.fold(s.x), without).any()])

    fixed_forces = constant if plan.constant else 0.0
    return Loading(pattern, gauge, tuple(tools), fixed_forces, tuple(couples), pivot, stands=stands)


def nodal_forces(marks: Landmarks, action: Action) -> Floats:
    """(nodes, 3). An axial force is an even stress, and a moment one that is linear over the depth."""
    forces = np.zeros_like(marks.points)
    if action.Fx:
        forces[:, 0] += action.Fx * marks.section(action.start)
    if action.My:
        forces[:, 0] += action.My * marks.rotation(action.start)
    if action.Fz:
        forces += action.Fz * _transverse(marks, action)
    return forces


def _transverse(marks: Landmarks, action: Action) -> Floats:
    """(nodes, 3): a unit force. In a web it varies linearly over the depth, to act at the right height."""
    grid, x, z = marks.grid, marks.centres[:, 0], level(action.height, marks.plan.shape)
    beam, down = marks.parts == Part.BEAM, np.eye(3)[2]
    along = beam & (action.start < x) & (x < action.end)
    if marks.web is not None and not action.concentrated and action.height in ("top", "bottom"):
        faces = Faces.on(grid, marks.points, marks.at(2, z))
        return np.outer(faces.where(along[faces.elements]).points().evenly(len(grid.points)), down)
    steel = beam if action.height == "centroid" or marks.web is None else marks.web
    if action.concentrated:
        points = marks.faces_across(action.start, steel).points()
    else:
        points = SurfacePoints.inside(grid, marks.points, along & steel)
    if marks.web is None and action.height != "centroid":
        return marks.shear_flow(points, z)
    sizes = points.areas
    if action.height not in ("web", "centroid"):
        sizes = weighted_to(sizes, points.values(marks.points[:, 2]), 1.0, z)
    return np.outer(points.spread(sizes / sizes.sum(), len(grid.points)), down)


def _top(marks: Landmarks) -> Faces:
    if not len(top := marks.outside(marks.plan.shape.bounds[2])):
        raise InputError('the section has no flat or round top face to load; set device = "section"')
    return top


def _nose(marks: Landmarks, action: Action) -> Roller:
    return _roller(marks, _top(marks), action.start, marks.plan.shape.bounds[2], action.footprint / 2, -1.0)


def _supporting(marks: Landmarks, support: Support) -> Roller:
    z = marks.plan.shape.bounds[3] + (support.bearing_thickness if support.bearing_length else 0.0)
    faces = marks.outside(z)
    if support.bearing_length:
        faces = faces.where(np.abs(marks.centres[faces.elements, 0] - support.x) < support.bearing_length / 2)
    if not len(faces):
        raise InputError("the section has no flat or round underside to lie on a roller; remove its radius")
    return replace(_roller(marks, faces, support.x, z, support.radius, 1.0), share=0.0, weight=0.0)


def _roller(marks: Landmarks, faces: Faces, x: float, z: float, radius: float, side: float) -> Roller:
    """It touches the `faces` at (x, z)."""
    plan = marks.plan
    reach = radius + plan.problem.span * plan.options.large_deformation
    faces = faces.where((np.abs(faces.outline[:, :, 0] - x) < reach).any(axis=1))
    return Roller(
        faces=faces,
        lines=faces.lines(),
        points=marks.grid.points,
        centre=x,
        level=z + side * radius,
        radius=radius,
        side=side,
        on_mirror=plan.on_mirror(x),
        penalty=PENALTY * plan.material.E / plan.depth,
    ).resting()


def _punch(marks: Landmarks, action: Action) -> Punch:
    plan, grid = marks.plan, marks.grid
    top, radius = _top(marks), action.footprint / 2
    reach = 2 * radius if plan.options.large_deformation else radius  # steel flows in under the rim
    punch = Punch(
        faces=top.where((np.abs(top.outline[:, :, 0] - action.start) < reach - 1e-6).any(axis=1)),
        centre=action.start,
        points=grid.points,
        x=grid.points[:, 0],
        radius=radius,
        round=action.device == "punch" and not top.radius,
        tilt=not plan.on_mirror(action.start),
        penalty=PENALTY * plan.material.E / plan.depth,
    )
    if not punch.surface.areas.any():
        raise InputError('the punch misses the top face, which lies beside y = 0; set device = "strip"')
    return punch
