"""The steel of the solid before it is loaded: residual stresses, and the parts that stay elastic."""

from itertools import product

import numpy as np

from fem.materials.steels import Steels
from fem.materials.von_mises import PlasticState
from fem.section.residual_stress import residual_field
from fem.solid.element.discretisation import shape_functions
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.sections import Sections
from meshes.arrays import Floats, Mask
from meshes.meshing.hexahedra import REFERENCE_NODES, Part


def residual_stress(plan: MeshPlan, points: Floats) -> Floats:
    """(points,): σx from rolling or welding."""
    flaw = plan.options.imperfection
    if not flaw.residual_stress:
        return np.zeros(len(points))
    return residual_field(plan.shape, flaw.residual_stress, flaw.welded)(points[:, 1], points[:, 2])


def _at_pushed_tip(plan: MeshPlan, points: Floats) -> Mask:
    """Which points lie in the flanges of a free end whose axial force would come through an end plate.

    Once the end has turned, a force that keeps its direction bends the flanges, and would fold bare ones.
    The webs stay free to yield in shear.
    """
    problem, reach = plan.problem, min(plan.depth / 2, plan.problem.span / 5)
    tips = {a.start for a in problem.actions if a.Fx} & set(problem.ends)
    tips -= {s.x for s in problem.supports} | {a.start for a in problem.actions if a.My}
    near = (np.abs(points[:, :1] - list(tips)) < reach).any(axis=1)
    outer = np.abs(points[:, 2:] - plan.shape.bounds[2:]).min(axis=1) < plan.depth / 10
    return near & outer & plan.options.large_deformation


def initial_state(sections: Sections, steels: Steels) -> PlasticState:
    """Bearing plates and a pushed tip's flanges stay elastic. Only the beam itself has residual stresses."""
    plan, grid, nominal, parts = sections.plan, sections.grid, sections.points, sections.parts
    state = steels.virgin(plan.options.large_deformation)
    state.flow_stress[np.repeat((parts == Part.PLATE) | _at_pushed_tip(plan, grid.centres), 8)] = np.inf
    if plan.options.imperfection.residual_stress:
        rolled = np.repeat(parts == Part.BEAM, 8)
        points = grid.at_gauss_points(nominal).reshape(-1, 3)[rolled]
        stress = residual_stress(plan, points)
        if plan.options.imperfection.welded:  # a weld's zone may be narrower than an element: take means
            around = np.array(list(product((-1 / 6, 0, 1 / 6), repeat=3))) + 0.25
            octants = (shape_functions(REFERENCE_NODES[:8] / 2 + shift)[0] for shift in around)
            samples = ((octant @ nominal[grid.cells]).reshape(-1, 3)[rolled] for octant in octants)
            stress = np.mean([residual_stress(plan, at) for at in samples], axis=0)
        # Take out the force and the moment that the Gauss rule leaves.
        root, plane = (
            np.sqrt(grid.weights.ravel()[rolled, None]),
            np.column_stack([np.ones(len(points)), points[:, 1 + plan.symmetry.in_y :]]),
        )
        balanced = np.zeros(len(rolled))
        balanced[rolled] = stress - plane @ np.linalg.lstsq(plane * root, stress * root[:, 0])[0]
        state.plastic_strain[:] = steels.locking_in(balanced)
    return state
