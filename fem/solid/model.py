"""The solid model of a beam."""

from dataclasses import dataclass, replace

import numpy as np

from fem.beam.hand import resistance
from fem.beam.statics import FORCE
from fem.materials.material import Material
from fem.materials.steels import Steels
from fem.messages.finding import Finding
from fem.problem import Problem
from fem.section.fibre_section import FibreSection
from fem.solid.boundary.nodal_loads import build_loading
from fem.solid.boundary.supports import restraints
from fem.solid.element.discretisation import Discretisation
from fem.solid.element.forms import WeakForm
from fem.solid.initial_state import initial_state
from fem.solid.limitations import limitations
from fem.solid.mesh.element_steels import element_steels, fitted, point_steels
from fem.solid.mesh.imperfection import geometric_offsets
from fem.solid.mesh.mode_shapes import ModeShapes, twins
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.refinement import Refinement
from fem.solid.mesh.sections import Sections
from fem.solid.options import SolidOptions
from fem.solid.solver.structure import Structure
from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from meshes.geometry.shapes import Shape
from meshes.meshing.hexahedra import HexMesh


@dataclass(frozen=True, eq=False, kw_only=True)
class SolidModel(Structure):
    """`sections` are those of the perfect beam; the nodes of `grid` include the imperfections."""

    sections: Sections
    untried_signs: tuple[Finding, ...] = ()

    @property
    def plan(self) -> MeshPlan:
        return self.sections.plan

    @property
    def nominal(self) -> Floats:
        """The nodes of the perfect beam."""
        return self.sections.points

    @property
    def parts(self) -> Ints:
        return self.sections.parts

    @property
    def unknowns(self) -> int:
        return int((~self.held).sum())

    @property
    def elements(self) -> int:
        return len(self.grid.cells)

    @property
    def symmetry(self) -> tuple[str, ...]:
        """The planes in use."""
        return self.plan.symmetry.planes

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """What this model cannot show."""
        return (*self.untried_signs, *limitations(self.sections, self.steels))

    def steels_at(self, points: Floats) -> Steels:
        """The steel right at each of (points, 3) in the beam."""
        section = self.plan.section
        return point_steels(section, points) if section else Steels.throughout(self.material, len(points))


def build_model(
    shape: Shape,
    material: Material,
    problem: Problem,
    options: SolidOptions,
    section: FibreSection | None = None,
    with_modes: bool = True,
    refinement: Refinement | None = None,
) -> SolidModel:
    """Mesh the beam, with the symmetry that the case has, and set up its supports and its loads.

    A `section` is needed only where the steel varies. Nothing is solved unless `with_modes`, which adds the
    buckling modes that the imperfection lists.
    """
    plan = MeshPlan(shape, material, problem, options, section, refinement or Refinement())
    sections = _meshed(plan)
    grid, flaw = sections.grid, options.imperfection
    offsets = geometric_offsets(grid.points, plan.forecast.buckling, plan.forecast.hinges, flaw)
    doubts: tuple[Finding, ...] = ()
    if with_modes and any(flaw.modes):
        shapes = ModeShapes(sections, _scaled_modes(_assemble(sections)), offsets)
        offsets, doubts = shapes.total, shapes.warnings
        half = replace(plan, symmetric_modes=shapes.symmetry)
        if (
            half.symmetry.copies > 1
            and (rows := twins((part := _meshed(half)).points, grid.points)) is not None
        ):
            sections, offsets = part, offsets[rows]
            for axis in np.flatnonzero(half.symmetry.axes).tolist():
                offsets[sections.at(axis, half.symmetry.origin[axis]), axis] = 0.0
    if offsets.any():
        # The nodes are in scikit-fem's order already, so they keep their numbers.
        flawed = HexMesh(sections.points + offsets, sections.grid.cells, sections.parts)
        sections = replace(sections, grid=grid.of(flawed))
    return replace(_assemble(sections), untried_signs=doubts)


def remeshed(model: SolidModel, options: SolidOptions, refinement: Refinement) -> SolidModel:
    """The same beam on another mesh."""
    plan = model.plan
    return build_model(plan.shape, plan.material, plan.problem, options, plan.section, refinement=refinement)


def _meshed(plan: MeshPlan) -> Sections:
    mesh = fitted(plan.mesh(), plan.section)
    grid = (WeakForm if plan.options.forms else Discretisation).of(mesh)
    return Sections(plan, grid, grid.points, mesh.parts)


def _scaled_modes(perfect: SolidModel) -> list[Floats]:
    from fem.solid.solver.buckling import linear_buckling  # loads Numba, which a model alone does without

    sizes = perfect.plan.options.imperfection.modes
    modes = linear_buckling(perfect, len(sizes), perfect.plan.forecast.buckling.sense)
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


def _assemble(sections: Sections) -> SolidModel:
    plan, grid, problem = sections.plan, sections.grid, sections.plan.problem
    held, ties = restraints(sections)
    yield_travel = _yield_travel(plan)
    steels = Steels.throughout(plan.material, grid.weights.size)
    if plan.section is not None:
        steels = element_steels(plan.section, sections.points, grid.cells, sections.parts)
    bends = any(action.Fy or action.Fz or any(action.moment) for action in problem.actions)
    return SolidModel(
        grid=grid,
        material=plan.material,
        held=held,
        ties=ties,
        loading=build_loading(sections),
        initial_state=initial_state(sections, steels),
        deflection_gauge=sections.deflection(problem.deflection_at),
        yield_travel=yield_travel,
        longest_travel=max(problem.span / (8 if bends else 50), min(10 * yield_travel, problem.span)),
        large_deformation=plan.options.large_deformation,
        gradual=plan.options.imperfection.geometric and plan.forecast.walls != "folding",
        copies=plan.symmetry.copies,
        likely_to_yield=plan.forecast.near_hinges(grid.centres[:, 0]),
        graded=steels if plan.section else None,
        sections=sections,
    )


def _yield_travel(plan: MeshPlan) -> float:
    """By beam theory, under the part of the growing loads that lies in the plane of bending."""
    limits = resistance(plan.shape, plan.material, plan.section)
    if np.isinf(limits.M_el):
        return np.inf
    statics = limits.statics(plan.problem, shear_deformation=True)
    utilisation = (
        statics.peaks(statics.elastic(1.0, 0.0))[:, ::2] @ limits.elastic_limit(plan.problem.axial).T
    )
    return float(statics.flexibility[FORCE, FORCE] / utilisation.max()) if utilisation.any() else np.inf
