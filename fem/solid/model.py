"""The solid model of a beam."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fem.beam.hand import resistance
from fem.beam.statics import FORCE
from fem.materials.material import Material
from fem.materials.steels import Steels
from fem.materials.von_mises import PlasticState
from fem.problem import Problem
from fem.section.fibre_section import FibreSection
from fem.section.residual_stress import residual_field
from fem.solid.boundary.nodal_loads import build_loading
from fem.solid.boundary.supports import restraints
from fem.solid.element.discretisation import Discretisation, shape_functions
from fem.solid.element.forms import WeakForm
from fem.solid.mesh.element_steels import element_steels, fitted, misfit, point_steels
from fem.solid.mesh.imperfection import geometric_offsets
from fem.solid.mesh.mode_shapes import ModeShapes, twins
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.sections import Landmarks
from fem.solid.options import SolidOptions
from fem.solid.solver.structure import Structure
from meshes.arrays import Floats, Ints, Mask
from meshes.errors import InputError
from meshes.geometry.shapes import Shape
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh, Part


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidModel(Structure):
    """`nominal` holds the nodes of the perfect beam; those of `grid` include the imperfections."""

    plan: MeshPlan
    nominal: Floats
    parts: Ints
    untried_signs: tuple[str, ...] = ()

    @property
    def unknowns(self) -> int:
        return int((~self.held).sum())

    @property
    def elements(self) -> int:
        return len(self.grid.cells)

    @property
    def symmetry(self) -> tuple[str, ...]:
        """The planes in use."""
        return (f"x = {self.plan.middle:zg}",) * self.plan.mirror_x + ("y = 0",) * self.plan.mirror_y

    @property
    def warnings(self) -> tuple[str, ...]:
        """What this model cannot show."""
        plan, flaw = self.plan, self.plan.options.imperfection
        found = list(self.untried_signs)
        if plan.held_sideways:
            found.append(
                "the section is held sideways along its whole length (a channel at the back of its web), "
                "so it does not twist; with beam.free_to_twist = true it twists, and may carry far less"
            )
        elif self.large_deformation and not flaw.geometric:
            found.append(
                "the beam is perfect, so it does not buckle sideways or unsymmetrically as a real one "
                "may; set imperfection.auto = true to find its real peak load"
            )
        tool = next((action.device for action in plan.problem.actions if action.footprint), None)
        if tool and self.large_deformation and flaw.geometric:
            found.append(held_by(tool))
        if not self.large_deformation and flaw.geometric:
            found.append("imperfections cannot grow in a small-strain analysis; set large_deformation = true")
        anchors = sum(support.holds_x for support in plan.problem.supports)
        if anchors > 1 and (self.large_deformation or not plan.shape.symmetric_in_z):
            found.append("two supports hold the beam lengthwise, so it gains from an axial force")
        if plan.section is not None:
            z = self.grid.at_gauss_points(self.nominal).reshape(-1, 3)[:, 2]
            beam = np.flatnonzero(np.repeat(self.parts == Part.BEAM, 8))
            if abs(error := misfit(plan.section, self.steels, z, self.grid.weights.ravel(), beam)) > 0.01:
                found.append(
                    "the elements are too coarse for the way the steel varies, and miss EI or Mpl by "
                    f"{100 * error:+.1f} %; raise mesh.refine"
                )
        return tuple(found)

    def steels_at(self, points: Floats) -> Steels:
        """The steel right at each of (points, 3) in the beam."""
        section = self.plan.section
        return point_steels(section, points) if section else Steels.throughout(self.material, len(points))


def held_by(tool: str) -> str:
    """What a rigid tool does to buckling."""
    return (
        f"the {tool} holds the top flange level, which can double the load at which the beam buckles "
        'sideways; for a load that is free to twist with it, set device = "section" and its height'
    )


def build_model(
    shape: Shape,
    material: Material,
    problem: Problem,
    options: SolidOptions,
    section: FibreSection | None = None,
    with_modes: bool = True,
) -> SolidModel:
    """Mesh the beam, with the symmetry that the case has, and set up its supports and its loads.

    A `section` is needed only where the steel varies. Nothing is solved unless `with_modes`, which adds the
    buckling modes that the imperfection lists.
    """
    plan = MeshPlan(shape, material, problem, options, section)
    marks = _landmarks(plan)
    grid, flaw = marks.grid, options.imperfection
    offsets = geometric_offsets(grid.points, plan.forecast, plan.hinges, flaw)
    doubts: tuple[str, ...] = ()
    if with_modes and any(flaw.modes):
        shapes = ModeShapes(plan, grid.points, _scaled_modes(_assemble(marks)), offsets)
        offsets, doubts = shapes.total, shapes.warnings
        half = replace(plan, symmetric_modes=shapes.symmetry)
        if half.copies > 1 and (rows := twins((part := _landmarks(half)).points, grid.points)) is not None:
            marks, offsets = part, offsets[rows]
            for axis in np.flatnonzero(half.mirrors).tolist():
                offsets[marks.at(axis, half.origin[axis]), axis] = 0.0
    if offsets.any():
        # The nodes are in scikit-fem's order already, so they keep their numbers.
        flawed = HexMesh(marks.points + offsets, marks.grid.cells, marks.parts)
        marks = replace(marks, grid=grid.of(flawed))
    return replace(_assemble(marks), untried_signs=doubts)


def _landmarks(plan: MeshPlan) -> Landmarks:
    mesh = fitted(plan.mesh(), plan.section)
    grid = (WeakForm if plan.options.forms else Discretisation).of(mesh)
    return Landmarks(plan, grid, grid.points, mesh.parts)


def _scaled_modes(perfect: SolidModel) -> list[Floats]:
    from fem.solid.solver.buckling import linear_buckling  # loads Numba, which a model alone does without

    sizes = perfect.plan.options.imperfection.modes
    modes = linear_buckling(perfect, len(sizes), perfect.plan.forecast.sense)
    if len(modes) < len(sizes):
        raise InputError(f"imperfection.modes: these loads have {len(modes)} buckling modes; list no more")
    return [size * mode for size, (_, mode) in zip(sizes, modes, strict=True)]


@dataclass(frozen=True, eq=False)
class BucklingMode:
    """A critical force (N) and its shape (nodes, 3) on `model`, scaled to a largest displacement of 1."""

    force: float
    shape: Floats
    model: SolidModel


def buckling_modes(model: SolidModel, count: int, sense: float = 1.0) -> list[BucklingMode]:
    """The first modes of the perfect, elastic beam. All of it is modelled, so that symmetry hides none."""
    from fem.solid.solver.buckling import linear_buckling

    plan = model.plan
    whole = build_model(plan.shape, plan.material, plan.problem, plan.options.for_modes(), plan.section)
    return [BucklingMode(force, shape, whole) for force, shape in linear_buckling(whole, count, sense)]


def _assemble(marks: Landmarks) -> SolidModel:
    plan, grid, problem = marks.plan, marks.grid, marks.plan.problem
    held, ties = restraints(marks)
    yield_travel = _yield_travel(plan)
    steels = Steels.throughout(plan.material, grid.weights.size)
    if plan.section is not None:
        steels = element_steels(plan.section, marks.points, grid.cells, marks.parts)
    bends = any(action.Fz or action.My for action in problem.actions)
    return SolidModel(
        grid=grid,
        material=plan.material,
        held=held,
        ties=ties,
        loading=build_loading(marks),
        initial_state=_initial_state(plan, steels, grid, marks.points, marks.parts),
        deflection_gauge=marks.deflection(problem.deflection_at),
        yield_travel=yield_travel,
        longest_travel=max(problem.span / (8 if bends else 50), min(10 * yield_travel, problem.span)),
        large_deformation=plan.options.large_deformation,
        gradual=plan.options.imperfection.geometric and plan.walls != "folding",
        copies=plan.copies,
        likely_to_yield=plan.near_hinges(grid.centres[:, 0]),
        graded=steels if plan.section else None,
        plan=plan,
        nominal=marks.points,
        parts=marks.parts,
    )


def _yield_travel(plan: MeshPlan) -> float:
    """By beam theory, under the growing loads alone."""
    limits = resistance(plan.shape, plan.material, plan.section)
    if np.isinf(limits.M_el):
        return np.inf
    statics = limits.statics(plan.problem, shear_deformation=True)
    utilisation = (
        statics.peaks(statics.elastic(1.0, 0.0))[:, ::2] @ limits.elastic_limit(plan.problem.axial).T
    )
    return float(statics.flexibility[FORCE, FORCE] / utilisation.max())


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


def _initial_state(
    plan: MeshPlan, steels: Steels, grid: Discretisation, nominal: Floats, parts: Ints
) -> PlasticState:
    """Bearing plates and a pushed tip's flanges stay elastic. Only the beam itself has residual stresses."""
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
            np.column_stack([np.ones(len(points)), points[:, 1 + plan.mirror_y :]]),
        )
        balanced = np.zeros(len(rolled))
        balanced[rolled] = stress - plane @ np.linalg.lstsq(plane * root, stress * root[:, 0])[0]
        state.plastic_strain[:] = steels.locking_in(balanced)
    return state
