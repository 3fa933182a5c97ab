"""Moment over curvature with history: loading, unloading, reversal, and the stresses they leave."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.section.fibre_section import FibreSection
from meshes.arrays import Floats
from meshes.errors import InputError

_UNLOADING_STEPS = 10


@dataclass(frozen=True, eq=False)
class MomentCurvature:
    """One row per step, the first with the axial force alone. Curvature in 1/mm, moment in Nmm."""

    section: FibreSection
    deformation: Floats
    moment: Floats

    @property
    def curvature(self) -> Floats:
        return self.deformation[:, 1]

    @property
    def edge_strain(self) -> Floats:
        return self.section.edge_strain(self.deformation)

    @property
    def neutral_axis(self) -> Floats:
        """Where the strain is zero, in mm from the centroid towards the stretched side; NaN if straight."""
        return neutral_axis(self.section, self.deformation)

    def stress(self, points: ArrayLike) -> Floats:
        """(steps, n) stresses at (n, 2) points (y, z); after unloading, the last row is what remains."""
        probe = self.section.probe(points)
        state, rows = probe.virgin(), []
        for deformation in self.deformation:
            response = probe.respond(deformation[None], state)
            state = response.state
            rows.append(response.stress[0])
        return probe.fibres.at_points(np.array(rows))


def neutral_axis(section: FibreSection, deformation: Floats) -> Floats:
    """−ε0/κ of deformations (..., k)."""
    axial, curvature = deformation[..., 0], deformation[..., 1]
    bent = np.abs(curvature) * np.ptp(section.levers[:, 1]) > 1e-12
    return np.divide(0.0 - axial, curvature, out=np.full(curvature.shape, np.nan), where=bent)


def moment_curvature(
    section: FibreSection, curvatures: ArrayLike, axial_force: float = 0.0, unload: bool = False
) -> MomentCurvature:
    """Apply the axial force, then each curvature in turn, and with `unload` take the moment off again.

    Each curvature is one step, so a path that turns needs its turning points, and a wandering neutral axis
    a few dozen steps.
    """
    curvatures = np.atleast_1d(np.asarray(curvatures, dtype=float))
    if curvatures.ndim > 1 or not np.isfinite(curvatures).all():
        raise InputError("curvatures must be a list of finite numbers, in 1/mm")
    last = section.bend(0.0, section.virgin(), axial_force)
    rows = [(last.deformation[0], last.moment[0])]
    per_curvature = np.linalg.inv(section.elastic_tangent)[1] * section.bending_stiffness
    for curvature in curvatures:
        start = last.deformation + (curvature - last.curvature[0]) * per_curvature
        before, last = last, section.bend(curvature, last.state, axial_force, start)
        if change := curvature - before.curvature[0]:
            per_curvature = (last.deformation[0] - before.deformation[0]) / change
        rows.append((last.deformation[0], last.moment[0]))
    for moment in np.linspace(last.moment[0], 0, _UNLOADING_STEPS + 1)[1:] if unload else ():
        last = section.load(moment, last.state, axial_force, last.deformation)
        rows.append((last.deformation[0], moment))
    deformations, moments = zip(*rows, strict=True)
    return MomentCurvature(section, np.array(deformations), np.array(moments))
