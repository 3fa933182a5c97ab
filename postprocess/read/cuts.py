"""Section cuts through the solid: strain and stress over the depth, and the forces across the section."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.materials.von_mises import to_tensor
from fem.solid.element.discretisation import GAUSS_POINTS, shape_functions
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Shape
from postprocess.read.gauge_placement import chords
from postprocess.read.probes import Probes
from postprocess.read.recovery import NodeValues

_DEPTHS = 41


@dataclass(frozen=True)
class SectionForces:
    """N along x, V = dM/dx along z, and the sagging moment about the centroid; N and Nmm, whole section."""

    N: float
    V: float
    M: float


@dataclass(frozen=True, eq=False)
class Cut:
    """Values along the middle of the web. `integrated` comes from the stresses on the section, `statics`
    from the loads and reactions beside it."""

    x: float
    z: Floats
    strain: Floats
    stress: Floats
    equivalent_stress: Floats
    integrated: SectionForces
    statics: SectionForces


class SolidCuts:
    """Cuts at some x. `nodes` are those that they read."""

    def __init__(self, model: SolidModel, xs: Sequence[float]) -> None:
        start, end = model.plan.attachments.ends
        for x in xs:
            if not start <= x <= end:
                raise InputError(
                    f"the cut at x = {x:g} misses the beam, which runs from {start:g} to {end:g}"
                )
        self._layers = [_Layer(model, x) for x in xs]
        lines = np.array([(x, y, z) for x in xs for y, z in _web_line(model.sections.shape_at(x))]).reshape(
            -1, 3
        )
        self._z = lines[:, 2].reshape(-1, _DEPTHS)
        self._probes = Probes.at(model, lines)
        self.nodes = np.unique(self._probes.nodes)

    def read(self, values: NodeValues) -> list[Cut]:
        rows = (each.reshape(-1, _DEPTHS) for each in self._probes.read(values, np.eye(3)[:1])[:3])
        return [
            Cut(layer.x, z, strain, normal, equivalent, *layer.forces(values.step))
            for layer, z, strain, normal, equivalent in zip(self._layers, self._z, *rows, strict=True)
        ]


def _web_line(shape: Shape) -> Floats:
    """(y, z) from top to bottom, through the steel nearest to the middle of the web."""
    top, bottom = shape.bounds[2:]
    depths = np.linspace(top, bottom, _DEPTHS)
    middles = chords(shape, (top + bottom) / 2).mean(axis=1)
    web = middles[np.abs(middles).argmin()]
    line = []
    for z in depths:
        spans = chords(shape, np.clip(z, top + 1e-6 * (bottom - top), bottom - 1e-6 * (bottom - top)))
        nearest = np.clip(web, spans[:, 0], spans[:, 1])
        line.append((nearest[np.abs(nearest - web).argmin()], z))
    return np.array(line)


class _Layer:
    """The layer of elements around a cut. Forces are linear through its two planes of Gauss points."""

    def __init__(self, model: SolidModel, x: float) -> None:
        self.x, self._model = x, model
        self._side = 1.0 if model.plan.symmetry.covers(x) else -1.0
        sections, nodes_x, x = model.sections, model.nominal[:, 0], model.plan.symmetry.modelled(x)
        self._elements = np.flatnonzero(sections.layer_of_element == sections.layer_at(x))
        self._nodes = model.grid.cells[self._elements]
        self._shapes = shape_functions(GAUSS_POINTS)[0]
        start, length = nodes_x[self._nodes].min(), np.ptp(nodes_x[self._nodes])
        offset = (x - start) / length - 0.5
        planes = (self._shapes @ nodes_x[self._nodes][:, :, None])[:, :, 0]
        share = 1 + 12 * offset * ((planes - start) / length - 0.5)
        self._areas = (model.grid.weights[self._elements] / length * share).ravel()
        # A load on the layer's mid-side nodes is one that is spread over its length.
        place = (nodes_x - start) / length
        self._beyond = np.flatnonzero(place > 0.01)
        self._shares = np.where(place[self._beyond] > 0.99, 1.0, 0.5 - 1.5 * offset)

    def forces(self, step: Step) -> tuple[SectionForces, SectionForces]:
        model, grid = self._model, self._model.grid
        stress = to_tensor(step.stress[self._elements]).reshape(-1, 3, 3)
        nodes = grid.points
        if model.large_deformation:
            nodes = nodes + step.displacement
            deformation = (grid.gradients[self._elements] @ nodes[self._nodes]).reshape(-1, 3, 3)
            stress = np.linalg.det(deformation)[:, None, None] * np.linalg.solve(
                deformation.transpose(0, 2, 1), stress
            )
        points = (self._shapes @ nodes[self._nodes]).reshape(-1, 3)
        centre = self._areas @ points / self._areas.sum()

        def resultant(forces: Floats, at: Floats) -> SectionForces:
            lever, halves = at - centre, 1 + model.plan.symmetry.in_y
            moment = lever[:, 2] @ forces[:, 0] - lever[:, 0] @ forces[:, 2]
            total = halves * forces.sum(axis=0)
            return SectionForces(float(total[0]), float(total[2] * self._side), float(halves * moment))

        outside = step.external_force[self._beyond] * self._shares[:, None]
        return resultant(stress[:, 0] * self._areas[:, None], points), resultant(outside, nodes[self._beyond])
