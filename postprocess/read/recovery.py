"""Strain and stress at the nodes of the solid. Gauges, cuts, pictures and files all read these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fem.materials.von_mises import equivalent_stress, to_mandel, to_tensor
from fem.solid.element.discretisation import gauss_extrapolation
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import REFERENCE_NODES
from postprocess.read.free_surface import Surface, SurfaceSteel
from postprocess.read.node_gradients import NodeGradients, cofactors, even_components

_LOADED = 0.02  # the traction, over the largest stress so far, from which a surface is not free
_TO_NODES = gauss_extrapolation(REFERENCE_NODES)


@dataclass(frozen=True, eq=False)
class NodeValues:
    """One `step` at some `nodes` of the part modelled, which are in rising order."""

    step: Step
    nodes: Ints
    gradient: Floats  # (nodes, 3, 3) with [j, i] = ∂u_i/∂X_j
    rotation: Floats | None  # (nodes, 3, 3): rows are where the steel's axes point, in large deformation
    stress: Floats  # (nodes, 6), Mandel order, in the steel's axes
    plastic_strain: Floats

    @property
    def large_deformation(self) -> bool:
        return self.rotation is not None

    @cached_property
    def equivalent_stress(self) -> Floats:
        return equivalent_stress(self.stress)

    @property
    def stress_in_space(self) -> Floats:
        """(nodes, 6): in axes that stay where they are."""
        return self.stress if self.rotation is None else _turned(self.stress, self.rotation.swapaxes(1, 2))


def engineering_strain(gradient: Floats, directions: Floats, large: bool) -> Floats:
    """The change of length of lines along unit vectors (points, 3), from gradients (points, 3, 3)."""
    change = np.einsum("...j,...ji->...i", directions, gradient)
    if large:
        return np.linalg.norm(directions + change, axis=1) - 1
    return (change * directions).sum(axis=1)


class Recovery:
    """Follows all nodes, or those of some elements. It carries history: read every increment, in order.

    A node on a free surface is a material point. Any other, and one that a load or a support has pressed on,
    takes the stress of the Gauss points, extrapolated and averaged.
    """

    def __init__(self, model: SolidModel, nodes: Ints | None = None) -> None:
        self._model = model
        self._nodes = nodes = np.arange(len(model.nominal)) if nodes is None else np.unique(nodes)
        self._gradients = NodeGradients(model, nodes)
        each = sparse.kron(sparse.eye_array(len(self._gradients.elements)), _TO_NODES, format="csr")
        self._extrapolation = self._gradients.average @ each
        self._even = to_mandel(1.0 * even_components(model, nodes)) > 0
        curves = (steel.flow_curve(model.large_deformation) for steel in model.steels.materials)
        strengths = np.concatenate([curve.table[1] for curve in curves])
        self._strengths = strengths.min(), strengths.max()

        self._surface = surface = Surface.among(model, nodes)
        self._steel, self._rows = SurfaceSteel(model, surface), nodes.searchsorted(surface.nodes)
        self._per_area = model.plan.symmetry.off_planes(model.nominal[surface.nodes]) / surface.areas[:, None]
        self._free, self._largest = np.ones(len(surface.nodes), dtype=bool), 0.0

    def read(self, step: Step) -> NodeValues:
        gradient = self._gradients.of(step.displacement)
        stress, plastic = self._extrapolated(step)
        rotation = None
        if self._model.large_deformation:
            rotation = _rotation(np.eye(3) + gradient)
            stress = _turned(stress, rotation)

        self._largest = max(self._largest, np.abs(step.stress).max())
        traction = np.abs(step.external_force[self._surface.nodes] * self._per_area).max(axis=1)
        self._free &= traction <= _LOADED * self._largest
        on_surface, flowed = self._steel.advance(gradient[self._rows])
        rows = self._rows[self._free]
        stress[rows], plastic[rows] = on_surface[self._free], flowed[self._free]
        return NodeValues(step, self._nodes, gradient, rotation, stress, plastic)

    def _extrapolated(self, step: Step) -> tuple[Floats, Floats]:
        """It overshoots at a yield front, so the stress is scaled back onto the yield surface."""
        at_gauss_points = np.dstack([step.stress, step.plastic_strain, np.minimum(step.flow_stress, 1e9)])
        values = self._extrapolation @ at_gauss_points[self._gradients.elements].reshape(-1, 8)
        stress, limit = values[:, :6] * self._even, np.clip(values[:, 7], *self._strengths)
        scale = limit / np.maximum(equivalent_stress(stress), limit)
        return stress * scale[:, None], np.maximum(values[:, 6], 0.0)


def _rotation(deformation: Floats) -> Floats:
    """The orthogonal factor of (nodes, 3, 3), by Newton's method. Four rounds serve a stretch of 2."""
    for _ in range(4):
        inverse = cofactors(deformation)
        volume = np.einsum("pk,pk->p", inverse[:, 0], deformation[:, 0])
        deformation = (deformation + inverse / volume[:, None, None]) / 2
    return deformation


def _turned(stress: Floats, axes: Floats) -> Floats:
    """(nodes, 6) in the axes that are the rows of (nodes, 3, 3)."""
    return to_mandel(axes @ to_tensor(stress) @ axes.swapaxes(1, 2))
