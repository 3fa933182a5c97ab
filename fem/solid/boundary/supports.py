"""How supports, restraints and symmetry planes hold the solid: displacements that are zero, and ties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.problem import Support
from fem.solid.mesh.attachments import Stretch
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.sections import Sections
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import Part


@dataclass(frozen=True, eq=False)
class Tie:
    """A spring on Σ weight·u[unknown] of the section at x. If rigid, the sum stays zero."""

    x: float
    unknowns: Ints
    weights: Floats
    stiffness: float


def restraints(sections: Sections) -> tuple[Mask, tuple[Tie, ...]]:
    """The (nodes, 3) displacements that are held, and the ties."""
    plan, problem = sections.plan, sections.plan.problem
    held, spine, ties = np.zeros(sections.points.shape, dtype=bool), sections.spine(), []
    if plan.symmetry.in_x:
        held[sections.at(0, plan.symmetry.middle), 0] = True
    elif not any(_takes_axial_force(plan, support) for support in problem.supports):
        x = next(iter(problem.anchors), None)
        if problem.has_rollers and plan.options.large_deformation:  # they push along x
            x = _under_the_ram(sections) if x is None else x
            ties.append(_on_mean(x, sections.mean(x), math.inf))
        else:
            x = problem.deflection_at if x is None else x
            held[sections.nearest(sections.at(0, x), sections.web_y(x), 0.0), 0] = True
    for x in (*problem.lateral_restraints, *(s.x for s in problem.supports if _forked(sections, s))):
        held[sections.at(0, x) & spine, 1] = True
    if plan.symmetry.in_y:
        held[sections.at(1, 0.0), 1] = True
    elif plan.held_sideways:
        held[spine, 1] = True
    modelled = (support for support in problem.supports if plan.symmetry.covers(support.x))
    ties += [tie for support in modelled for tie in _hold(sections, support, held)]
    loose = ((tie, ~held.ravel()[tie.unknowns]) for tie in ties)
    return held, tuple(
        replace(t, unknowns=t.unknowns[free], weights=t.weights[free]) for t, free in loose if free.any()
    )


def _takes_axial_force(plan: MeshPlan, support: Support) -> bool:
    """Whether the model has to hold this support along x, and not only to keep the beam in place."""
    rigid = math.isinf(support.stiffness[2]) and not plan.symmetry.in_x
    return support.holds_x and (len(plan.problem.anchors) > 1 or rigid)


def _under_the_ram(sections: Sections) -> float:
    """The section of the mesh that is nearest to the middle of the growing loads."""
    actions, x = sections.plan.problem.growing, sections.stations
    sizes = [abs(action.Fz) + 1e-12 for action in actions]
    return float(x[np.abs(x - np.average([(a.start + a.end) / 2 for a in actions], weights=sizes)).argmin()])


def _forked(sections: Sections, support: Support) -> bool:
    """A round section would spin in its saddle or groove, and a channel would topple off a roller."""
    shape = sections.shape_at(support.x)
    return support.fork or not shape.flat_underside or bool(support.radius and sections.plan.sways)


def _hold(sections: Sections, support: Support, held: Mask) -> Iterator[Tie]:
    """Mark what one support holds, and yield its ties.

    A grip holds every node of its section. Any other support lets the section turn, and along x holds the
    centroid. It is a line across a flat underside, or else a saddle that fits round the section and takes
    the shear flow. A real roller is one of the tools.
    """
    plan, x, shape = sections.plan, support.x, sections.shape_at(support.x)
    share = (1 + plan.symmetry.in_y) * (1 + plan.symmetry.halves(x))
    _, vertical, rotational = (stiffness / share for stiffness in support.stiffness)
    nodes = sections.at(0, x)
    if support.grips:
        held[nodes, 1] = True
    else:
        bottom = shape.bounds[3] + (support.bearing_thickness if support.bearing_length else 0.0)
        nodes = nodes & sections.at(2, bottom)
        if not (plan.held_sideways or _forked(sections, support)):
            held[sections.nearest(nodes, sections.web_y(x), bottom), 1] = True
    if seat := plan.attachments.seat_at(x):
        yield from _as_one(_seat_means(sections, seat, nodes), vertical)
    elif support.grips or (shape.flat_underside and not support.radius):
        yield from _together(x, nodes, 2, vertical, held)
    elif not support.radius:
        section = sections.faces_across(x, sections.parts == Part.BEAM).points()
        yield _on_sum(x, sections.shear_flow(section, 0.0), vertical)
    if math.isinf(rotational):
        yield from _together(x, nodes, 0, math.inf if _takes_axial_force(plan, support) else 0.0, held)
        return
    if _takes_axial_force(plan, support):
        yield _on_mean(x, sections.mean(x), math.inf)
    if rotational:
        yield _on_mean(x, sections.rotation(x), rotational)
    if plan.problem.holds_in_plan(support) and not (plan.symmetry.in_y or plan.held_sideways):
        y, z = sections.points[:, 1:].T
        for weights in (
            sections.amplitude(x, y, z),
            sections.amplitude(x, y * z, y, z),
        ):  # rotation, and warping
            yield _on_mean(x, weights / np.abs(weights).sum(), math.inf)


def _together(x: float, nodes: Mask, axis: int, stiffness: float, held: Mask) -> Iterator[Tie]:
    """The nodes move as one, against a spring."""
    if math.isinf(stiffness):
        held[nodes, axis] = True
    else:
        each = (3 * np.flatnonzero(nodes) + axis)[:, None]
        yield from _as_one([Tie(x, unknown, np.ones(1), math.inf) for unknown in each], stiffness)


def _as_one(rigid: list[Tie], stiffness: float) -> Iterator[Tie]:
    """In place of staying zero, the sums of some rigid ties move as one, against a spring."""
    if math.isinf(stiffness):
        yield from rigid
        return
    first, *others = rigid
    for other in others:
        yield replace(
            other,
            unknowns=np.r_[other.unknowns, first.unknowns],
            weights=np.r_[other.weights, -first.weights],
        )
    if stiffness:
        yield replace(first, stiffness=stiffness)


def _seat_means(sections: Sections, seat: Stretch, line: Mask) -> list[Tie]:
    """Each node of a line stands for the mean along x over the seat, which rocks and bears evenly."""
    bearing, (along, across, _), means = sections.on_seat(seat), sections.points.T, []
    for y in across[line]:
        nodes = np.flatnonzero(bearing & sections.at(1, y))
        nodes = nodes[along[nodes].argsort()]
        gaps = np.diff(along[nodes])
        weights = np.r_[gaps, 0] + np.r_[0, gaps]  # the trapezoidal rule
        weights[1::2] *= 2 if nodes[0] in sections.grid.cells[:, :8] else 1  # or Simpson's, along edges
        means.append(Tie(seat.x, 3 * nodes + 2, weights / weights.sum(), math.inf))
    return means


def _on_mean(x: float, weights: Floats, stiffness: float) -> Tie:
    """On u_x."""
    return _on_sum(x, np.outer(weights, (1, 0, 0)), stiffness)


def _on_sum(x: float, weights: Floats, stiffness: float) -> Tie:
    unknowns = np.flatnonzero(np.abs(weights) > 1e-10 * np.abs(weights).max())
    return Tie(x, unknowns, weights.ravel()[unknowns], stiffness)
