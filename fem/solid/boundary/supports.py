"""How supports, restraints and symmetry planes hold the solid: displacements that are zero, and ties."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.problem import Support
from fem.solid.mesh.sections import Landmarks
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import Part


@dataclass(frozen=True, eq=False)
class Tie:
    """A spring on Σ weight·u[unknown] of the section at x. If rigid, the sum stays zero."""

    x: float
    unknowns: Ints
    weights: Floats
    stiffness: float


def restraints(marks: Landmarks) -> tuple[Mask, tuple[Tie, ...]]:
    """The (nodes, 3) displacements that are held, and the ties."""
    plan, problem = marks.plan, marks.plan.problem
    held, spine, ties = np.zeros(marks.points.shape, dtype=bool), marks.spine(), []
    if plan.mirror_x:
        held[marks.at(0, plan.middle), 0] = True
    elif not any(plan.takes_axial_force(support) for support in problem.supports):
        x = next((support.x for support in problem.supports if support.holds_x), None)
        if problem.has_rollers and plan.options.large_deformation:  # they push along x
            x = _under_the_ram(marks) if x is None else x
            ties.append(_on_mean(x, marks.section(x), math.inf))
        else:
            there = marks.at(0, problem.deflection_at if x is None else x)
            held[marks.nearest(there, marks.web_y, 0.0), 0] = True
    for x in (*problem.lateral_restraints, *(s.x for s in problem.supports if _forked(marks, s))):
        held[marks.at(0, x) & spine, 1] = True
    if plan.mirror_y:
        held[marks.at(1, 0.0), 1] = True
    elif plan.held_sideways:
        held[spine, 1] = True
    modelled = (support for support in problem.supports if plan.covers(support.x))
    ties += [tie for support in modelled for tie in _hold(marks, support, held)]
    loose = ((tie, ~held.ravel()[tie.unknowns]) for tie in ties)
    return held, tuple(
        replace(t, unknowns=t.unknowns[free], weights=t.weights[free]) for t, free in loose if free.any()
    )


def _under_the_ram(marks: Landmarks) -> float:
    """The section of the mesh that is nearest to the middle of the growing loads."""
    actions, x = marks.plan.problem.growing, marks.points[marks.grid.cells[:, :8], 0].ravel()
    sizes = [abs(action.Fz) + 1e-12 for action in actions]
    return float(x[np.abs(x - np.average([(a.start + a.end) / 2 for a in actions], weights=sizes)).argmin()])


def _forked(marks: Landmarks, support: Support) -> bool:
    """A round section would spin in its saddle or groove, and a channel would topple off a roller."""
    shape = marks.plan.shape
    return support.fork or not shape.flat_underside or bool(support.radius and marks.plan.sways)


def _hold(marks: Landmarks, support: Support, held: Mask) -> Iterator[Tie]:
    """Mark what one support holds, and yield its ties.

    A grip holds every node of its section. Any other support lets the section turn, and along x holds the
    centroid. It is a line across a flat underside, or else a saddle that fits round the section and takes
    the shear flow. A real roller is one of the tools.
    """
    plan, x = marks.plan, support.x
    share = (1 + plan.mirror_y) * (1 + plan.on_mirror(x))
    _, vertical, rotational = (stiffness / share for stiffness in support.stiffness)
    nodes = marks.at(0, x)
    if support.grips:
        held[nodes, 1] = True
    else:
        bottom = plan.shape.bounds[3] + (support.bearing_thickness if support.bearing_length else 0.0)
        nodes = nodes & marks.at(2, bottom)
        if not (plan.held_sideways or _forked(marks, support)):
            held[marks.nearest(nodes, marks.web_y, bottom), 1] = True
    if x in plan.seats:
        yield from _seated(marks, x, nodes, vertical)
    elif support.grips or (plan.shape.flat_underside and not support.radius):
        yield from _together(x, nodes, 2, vertical, held)
    elif not support.radius:
        section = marks.faces_across(x, marks.parts == Part.BEAM).points()
        yield _on_sum(x, marks.shear_flow(section, 0.0), vertical)
    if math.isinf(rotational):
        yield from _together(x, nodes, 0, math.inf if plan.takes_axial_force(support) else 0.0, held)
        return
    if plan.takes_axial_force(support):
        yield _on_mean(x, marks.section(x), math.inf)
    if rotational:
        yield _on_mean(x, marks.rotation(x), rotational)
    if plan.problem.holds_in_plan(support) and not (plan.mirror_y or plan.held_sideways):
        y, z = marks.points[:, 1:].T
        for weights in (marks.amplitude(x, y, z), marks.amplitude(x, y * z, y, z)):  # rotation, and warping
            yield _on_mean(x, weights / np.abs(weights).sum(), math.inf)


def _together(x: float, nodes: Mask, axis: int, stiffness: float, held: Mask) -> Iterator[Tie]:
    """The nodes move as one, against a spring."""
    if math.isinf(stiffness):
        held[nodes, axis] = True
        return
    first, *others = 3 * np.flatnonzero(nodes) + axis
    yield from (Tie(x, np.array([other, first]), np.array([1.0, -1.0]), math.inf) for other in others)
    if stiffness:
        yield Tie(x, np.array([first]), np.ones(1), stiffness)


def _seated(marks: Landmarks, x: float, line: Mask, stiffness: float) -> Iterator[Tie]:
    """Each node of a line stands for the mean along x over the seat, which rocks and bears evenly."""
    seat, (along, across, _), means = marks.plan.on_seat(x, marks.points), marks.points.T, []
    for y in across[line]:
        nodes = np.flatnonzero(seat & marks.at(1, y))
        nodes = nodes[along[nodes].argsort()]
        gaps = np.diff(along[nodes])
        weights = np.r_[gaps, 0] + np.r_[0, gaps]  # the trapezoidal rule
        weights[1::2] *= 2 if nodes[0] in marks.grid.cells[:, :8] else 1  # or Simpson's, along edges
        means.append(Tie(x, 3 * nodes + 2, weights / weights.sum(), stiffness))
    if math.isinf(stiffness):
        yield from means
        return
    first, *others = means
    for other in others:
        yield Tie(x, np.r_[other.unknowns, first.unknowns], np.r_[other.weights, -first.weights], math.inf)
    if stiffness:
        yield first


def _on_mean(x: float, weights: Floats, stiffness: float) -> Tie:
    """On u_x."""
    return _on_sum(x, np.outer(weights, (1, 0, 0)), stiffness)


def _on_sum(x: float, weights: Floats, stiffness: float) -> Tie:
    unknowns = np.flatnonzero(np.abs(weights) > 1e-10 * np.abs(weights).max())
    return Tie(x, unknowns, weights.ravel()[unknowns], stiffness)
