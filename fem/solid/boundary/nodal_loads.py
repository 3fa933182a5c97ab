"""How the actions of a problem enter the solid: through a tool, a face, a section or the volume."""

from dataclasses import replace

import numpy as np

from fem.beam.load_height import level
from fem.problem import Action, Support
from fem.solid.boundary.contact import Punch, RigidTool
from fem.solid.boundary.loading import Couple, Loading
from fem.solid.boundary.rollers import Roller
from fem.solid.element.faces import Faces, SurfacePoints
from fem.solid.mesh.sections import Sections, weighted_to
from meshes.arrays import Floats, Mask
from meshes.errors import InputError
from meshes.meshing.hexahedra import Part

PENALTY = 100.0
"""The contact stiffness per area, in units of E over the depth of the section."""


def build_loading(sections: Sections) -> Loading:
    """The loads on the part modelled, and its travel."""
    plan, problem = sections.plan, sections.plan.problem
    growing, staying = map(problem.with_axial_reaction, (problem.growing, problem.constant))
    nothing = np.zeros_like(sections.points)
    pattern, constant, pivot = nothing.copy(), nothing.copy(), nothing.copy()
    gauge, travel = nothing.copy(), [plan.symmetry.modelled_action(action) for action in problem.travel]
    tools, couples = list[RigidTool](), []
    for actions, grows in ((growing, True), (staying, False)):
        for action in filter(None, map(plan.symmetry.part_of, actions)):
            share, fixed = (plan.symmetry.copies, 0.0) if grows else (0.0, 1.0)
            if action.footprint:
                weight = sum(a.Fz for a in travel if a.footprint and np.isclose(a.start, action.start))
                tool = _punch(sections, action) if action.flat else _nose(sections, action)
                tools.append(
                    replace(tool, share=share * action.Fz, constant=fixed * action.Fz, weight=weight)
                )
                continue
            forces = nodal_forces(sections, action)
            pattern += share * forces
            constant += fixed * forces
            if action.My:
                couples.append(Couple(sections.rotation(action.start), share * action.My, fixed * action.My))
    if problem.travel_at is None:
        counted = [
            part for a in growing if (a.Fz or not problem.transverse) and (part := plan.symmetry.part_of(a))
        ]
        travel = [action.times(plan.symmetry.copies) for action in counted]
    for action in (action for action in travel if not action.footprint):
        at_a_point = problem.travel_at is not None and action.height == "centroid"
        forces = sections.deflection(action.start) if at_a_point else nodal_forces(sections, action)
        gauge += forces
        pivot += forces if action.concentrated else action.Fz * sections.deflection(problem.deflection_at)
    tools += [_supporting(sections, s) for s in problem.supports if s.radius and plan.symmetry.covers(s.x)]

    def stands(without: list[float]) -> bool:
        return problem.stands(
            [s.x for s in problem.supports if np.isclose(plan.symmetry.modelled(s.x), without).any()]
        )

    fixed_forces = constant if staying else 0.0
    return Loading(pattern, gauge, tuple(tools), fixed_forces, tuple(couples), pivot, stands=stands)


def nodal_forces(sections: Sections, action: Action) -> Floats:
    """(nodes, 3). An axial force is an even stress, and a bending moment a linear one."""
    forces, (y, z) = np.zeros_like(sections.points), sections.points[:, 1:].T
    if action.Fx:
        forces[:, 0] += action.Fx * sections.mean(action.start)
    if action.My:
        forces[:, 0] += action.My * sections.rotation(action.start)
    if action.Mz:
        forces[:, 0] -= action.Mz * sections.amplitude(action.start, y, z)
    if action.Fz:
        forces += action.Fz * _transverse(sections, action)
    if action.Fy or action.Mx or action.y:
        forces += _sideways(sections, action)
    return forces


def _spread_over(sections: Sections, action: Action, steel: Mask) -> SurfacePoints:
    """Points in the part of some elements on which an action lies: a section, or the volume between two."""
    if action.concentrated:
        return sections.faces_across(action.start, steel).points()
    return SurfacePoints.inside(
        sections.grid, sections.points, steel & sections.between(action.start, action.end)
    )


def _sideways(sections: Sections, action: Action) -> Floats:
    """(nodes, 3): Fy as an even shear, and all torque as a shear that grows away from the centroid."""
    points = _spread_over(sections, action, sections.parts == Part.BEAM)
    shares = points.areas / points.areas.sum()
    y, z = (points.values(sections.points[:, axis]) for axis in (1, 2))
    centre_y, centre_z = np.vdot(shares, y), np.vdot(shares, z)
    y, z = y - centre_y, z - centre_z
    lever = level(action.height, sections.shape_at(action.start)) - centre_z
    rate = (action.Mx + action.y * action.Fz - lever * action.Fy) / np.vdot(shares, y**2 + z**2)
    shear = np.stack([0 * y, action.Fy - rate * z, rate * y], axis=2)
    return points.spread_vectors(shares[:, :, None] * shear, len(sections.points))


def _transverse(sections: Sections, action: Action) -> Floats:
    """(nodes, 3): a unit force. In a web it varies linearly over the depth, to act at the right height."""
    grid, z = sections.grid, level(action.height, sections.shape_at(action.start))
    beam, down = sections.parts == Part.BEAM, np.eye(3)[2]
    if sections.web is not None and not action.concentrated and action.height in ("top", "bottom"):
        faces = Faces.on(grid, sections.points, sections.at(2, z))
        along = beam & sections.between(action.start, action.end)
        return np.outer(faces.where(along[faces.elements]).points().evenly(len(grid.points)), down)
    steel = beam if action.height == "centroid" or sections.web is None else sections.web
    points = _spread_over(sections, action, steel)
    if sections.web is None and action.height != "centroid":
        return sections.shear_flow(points, z)
    sizes = points.areas
    if action.height not in ("web", "centroid"):
        sizes = weighted_to(sizes, points.values(sections.points[:, 2]), 1.0, z)
    return np.outer(points.spread(sizes / sizes.sum(), len(grid.points)), down)


def _top(sections: Sections, x: float) -> Faces:
    if not len(top := sections.outside(sections.shape_at(x).bounds[2])):
        raise InputError('the section has no flat or round top face to load; set device = "section"')
    return top


def _nose(sections: Sections, action: Action) -> Roller:
    return _roller(
        sections,
        _top(sections, action.start),
        action.start,
        sections.shape_at(action.start).bounds[2],
        action.footprint / 2,
        -1.0,
    )


def _supporting(sections: Sections, support: Support) -> Roller:
    z = sections.shape_at(support.x).bounds[3] + (
        support.bearing_thickness if support.bearing_length else 0.0
    )
    faces = sections.outside(z)
    if support.bearing_length:
        faces = faces.where(
            np.abs(sections.centres[faces.elements, 0] - support.x) < support.bearing_length / 2
        )
    if not len(faces):
        raise InputError("the section has no flat or round underside to lie on a roller; remove its radius")
    return replace(_roller(sections, faces, support.x, z, support.radius, 1.0), share=0.0, weight=0.0)


def _roller(sections: Sections, faces: Faces, x: float, z: float, radius: float, side: float) -> Roller:
    """It touches the `faces` at (x, z)."""
    plan = sections.plan
    reach = radius + plan.problem.span * plan.options.large_deformation
    faces = faces.where((np.abs(faces.outline[:, :, 0] - x) < reach).any(axis=1))
    return Roller(
        faces=faces,
        lines=faces.lines(),
        points=sections.grid.points,
        centre=x,
        level=z + side * radius,
        radius=radius,
        side=side,
        on_mirror=plan.symmetry.halves(x),
        penalty=PENALTY * plan.material.E / plan.depth,
    ).resting()


def _punch(sections: Sections, action: Action) -> Punch:
    plan, grid = sections.plan, sections.grid
    top, radius = _top(sections, action.start), action.footprint / 2
    reach = 2 * radius if plan.options.large_deformation else radius  # steel flows in under the rim
    punch = Punch(
        faces=top.where((np.abs(top.outline[:, :, 0] - action.start) < reach - 1e-6).any(axis=1)),
        centre=action.start,
        points=grid.points,
        x=grid.points[:, 0],
        radius=radius,
        round=action.device == "punch" and not top.radius,
        tilt=not plan.symmetry.halves(action.start),
        penalty=PENALTY * plan.material.E / plan.depth,
    )
    if not punch.surface.areas.any():
        raise InputError('the punch misses the top face, which lies beside y = 0; set device = "strip"')
    return punch
