"""The few numbers that say how far a step has deformed the solid."""

from dataclasses import dataclass

import numpy as np

from fem.materials.von_mises import equivalent_stress
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Ints
from meshes.meshing.hexahedra import Part
from postprocess.read.distortion import SectionShapes


@dataclass(frozen=True)
class Extremes:
    """The largest of each in the beam, as `postprocess.store.tables.Curve` describes them."""

    strain: float
    plastic_strain: float
    rotation: float
    sway: float
    distortion: float


class SolidExtremes:
    """Reads `Extremes` from any step."""

    def __init__(self, model: SolidModel) -> None:
        self._model, self._shapes = model, SectionShapes(model.sections)
        self._elements = _undisturbed_elements(model)
        self._corners = model.sections.corners
        z = model.nominal[self._corners.nodes, 2]
        self._slope = self._corners.least_squares(np.ones_like(z), z)[:, 1:]

    def read(self, step: Step) -> Extremes:
        model = self._model
        # At the integration points: extrapolated to the corners, the largest value swings with the mesh.
        stress, plastic = step.stress[self._elements], step.plastic_strain[self._elements].ravel()
        # Below the rim of a punch, σz zigzags from point to point; only its mean in an element is real.
        # That half of the beam counts only where it strains more than the other.
        stress[:, :, 2] = stress[:, :, 2].mean(axis=1, keepdims=True)
        E = model.steels.E.reshape(-1, 8)[self._elements].ravel()
        strain = equivalent_stress(stress.reshape(-1, 6)) / E + plastic
        tilt, _, squash = self._corners.sums(self._slope * step.displacement[self._corners.nodes]).T
        rotation = np.arctan2(tilt, 1 + squash) if model.large_deformation else tilt
        shape = self._shapes.read(step.displacement)
        return Extremes(
            strain=float(strain.max()),
            plastic_strain=float(step.plastic_strain.max()),
            rotation=float(np.abs(rotation).max()),
            sway=round(shape.sway, 9),
            distortion=shape.bulge,
        )


def _undisturbed_elements(model: SolidModel) -> Ints:
    """The beam without the half depth under a punch or over a support, where peaks hang on the mesh.

    At a hinge that half is only left out if the other strains as much.
    """
    plan = model.plan
    x, _, z = model.sections.centres.T
    keep = model.parts == Part.BEAM

    def bends_at(place: float) -> bool:
        return any(zone.start <= place <= zone.end for zone in plan.forecast.yielding)

    for support in (support for support in plan.problem.supports if not support.grips):
        _, _, top, bottom = model.sections.shape_at(support.x).bounds
        if bottom < -1.02 * top or not bends_at(support.x):
            keep &= ~((np.abs(x - support.x) < (support.bearing_length + (bottom - top)) / 2) & (z > 0))
    for action in (action for action in plan.problem.actions if action.footprint):
        _, _, top, bottom = model.sections.shape_at(action.start).bounds
        if -top < 1.02 * bottom or not bends_at(action.start):
            keep &= ~((np.abs(x - action.start) < (action.footprint + (bottom - top)) / 2) & (z < 0))
    return np.flatnonzero(keep if keep.any() else model.parts == Part.BEAM)
