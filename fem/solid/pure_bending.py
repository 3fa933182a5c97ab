"""A short slice of solid under end rotation: a third value for a section's moment, beside hand and fibres."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fem.materials.material import Material
from fem.materials.von_mises import PlasticState
from fem.solid.boundary.contact import EndPlane
from fem.solid.boundary.loading import Loading
from fem.solid.element.discretisation import Discretisation
from fem.solid.element.faces import Faces
from fem.solid.solver.stepper import Stepper
from fem.solid.solver.structure import Structure
from fem.solid.solver.travel_control import to_travel
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Shape
from meshes.meshing.blocks import free_element_size, section_blocks
from meshes.meshing.extrusion import extrude_blocks, extrude_outline
from meshes.meshing.hexahedra import HexMesh


def pure_bending(
    shape: Shape, material: Material, edge_strains: Sequence[float] | Floats, axis: Literal["y", "z"] = "y"
) -> Floats:
    """The moment (Nmm) about `axis` at each strain of the most strained edge, on first loading.

    The end faces stay plane and carry no axial force; the section is free to distort within them, and the
    curvature about the other axis is held at zero.
    """
    targets = np.asarray(edge_strains, dtype=float)
    if not ((targets > 0) & np.isfinite(targets)).all():
        raise InputError("edge strains must be positive numbers")
    structure = bent_bar(_slice(shape), material, axis)
    x = structure.grid.points[:, 0]
    end, length = x > x.max() - 1e-6, np.ptp(x)
    stepper = Stepper(structure)
    strain, slope = 0.0, 0.0
    slope_per_strain = length / np.abs(shape.boundary[:, 1 if axis == "y" else 0]).max()
    moments = np.zeros(len(targets))
    for index in np.argsort(targets):
        target = targets[index]
        # The neutral axis wanders, so the target is approached from below in ever shorter steps.
        while strain < target * (1 - 1e-4):
            goal = (
                target
                if strain > 0.9 * target
                else min(max(2 * strain, material.fy / material.E), 0.95 * target)
            )
            *_, step = to_travel(stepper, slope + (goal - strain) * slope_per_strain, 1)
            reached = np.abs(step.displacement[end, 0]).max() / length
            slope_per_strain = (step.travel - slope) / (reached - strain)
            strain, slope = reached, step.travel
        moments[index] = step.force
    return moments


def _slice(shape: Shape) -> HexMesh:
    size = free_element_size(shape)
    blocks = section_blocks(shape, refine=1.5)
    if blocks is None:
        return extrude_outline(shape.rings(), size, np.array([0.0, size, 2 * size]))
    return extrude_blocks(blocks, np.array([0.0, size, 2 * size]))


def bent_bar(mesh: HexMesh, material: Material, axis: Literal["y", "z"], large: bool = False) -> Structure:
    """A bar from x = 0, where it is free to distort, to an `EndPlane`. Travel is that plane's slope."""
    grid = Discretisation.of(mesh)
    x, y, z = grid.points.T
    length, root = x.max(), np.flatnonzero(x < 1e-6)
    held = np.zeros(grid.points.shape, dtype=bool)
    held[root, 0] = True
    pivot = root[np.hypot(y, z)[root].argmin()]
    held[pivot] = True
    held[root[np.abs(z[root] - z[pivot]).argmax()], 1] = True
    end = Faces.on(grid, grid.points, x > length - 1e-6).points()
    across = 2 if axis == "y" else 1
    plane = EndPlane(
        face=end, points=grid.points, axis=across, penalty=1e5 * material.E / length, large=large
    )
    return Structure(
        grid=grid,
        material=material,
        held=held,
        loading=Loading(0 * grid.points, 0 * grid.points, (plane,)),
        initial_state=PlasticState.virgin(grid.weights.size, material.flow_curve(large)),
        deflection_gauge=np.outer(end.evenly(len(x)), np.eye(3)[across]),
        yield_travel=material.fy / material.E * length / np.abs(grid.points[:, across]).max(),
        longest_travel=1.0,
        large_deformation=large,
    )
