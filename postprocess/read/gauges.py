"""What strain gauges on the solid read.

The strain is the mean over the gauge's length. The stress on a surface is not extrapolated from inside:
each point under the gauge is a material point of its own in plane stress, driven by the stretch of the
surface. So it is free of traction, and on or inside the yield surface, by construction.
"""

from collections.abc import Sequence

import numpy as np

from fem.materials.von_mises import equivalent_stress, plane_stress_return, to_mandel, to_tensor
from fem.solid.initial_state import residual_stress
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats
from postprocess.read.gauge_placement import Gauge, GaugeReading, check_gauge, place
from postprocess.read.probes import Probes, engineering_strain

__all__ = ["Gauge", "GaugeReading", "SolidGauges", "check_gauge"]


class SolidGauges:
    """Gauges on a solid model. They carry history: read every step, in order."""

    def __init__(self, model: SolidModel, gauges: Sequence[Gauge]) -> None:
        self._model, self._count = model, len(gauges)
        if not gauges:
            return
        places = [place(gauge, model.sections.shape_at(gauge.at[0])) for gauge in gauges]
        points = np.vstack([p.points for p in places])
        self._probes = Probes.at(model, points)
        self._frames = np.vstack([p.frames for p in places]) * self._probes.mirror[:, None, :]
        self._buried = np.concatenate([[not p.on_surface] * len(p.points) for p in places])
        self._steels = model.steels_at(points)
        self._state = self._steels.virgin(model.large_deformation)
        initial = to_tensor(self._steels.locking_in(residual_stress(model.plan, points)))
        self._state.plastic_strain[:] = to_mandel(self._frames @ initial @ self._frames.transpose(0, 2, 1))

    def read(self, step: Step) -> list[GaugeReading]:
        if not self._count:
            return []
        model, frames = self._model, self._frames
        along_axes = frames @ self._probes.displacement_gradient(step)
        strain = engineering_strain(along_axes[:, 0], frames[:, 0], model.large_deformation)
        update = self._steels.update(
            self._surface_strain(along_axes), self._state, model.large_deformation, plane_stress_return
        )
        self._state = update.state
        stress, plastic = update.stress, update.state.accumulated
        if self._buried.any():
            inner, inner_plastic = self._probes.stress_and_plastic_strain(step)
            inner = to_mandel(frames @ to_tensor(inner) @ frames.transpose(0, 2, 1))
            stress = np.where(self._buried[:, None], inner, stress)
            plastic = np.where(self._buried, inner_plastic, plastic)
        table = np.column_stack([strain, stress[:, 0], equivalent_stress(stress), plastic])
        return [GaugeReading(*row) for row in table.reshape(self._count, -1, 4).mean(axis=1).tolist()]

    def _surface_strain(self, along_axes: Floats) -> Floats:
        """The strain within the surface, small or logarithmic, in each point's frame."""
        tangents, change = self._frames[:, :2], along_axes[:, :2]
        strain = np.zeros((len(tangents), 3, 3))
        if self._model.large_deformation:
            squares, axes = np.linalg.eigh((tangents + change) @ (tangents + change).transpose(0, 2, 1))
            strain[:, :2, :2] = (axes * 0.5 * np.log(squares)[:, None]) @ axes.transpose(0, 2, 1)
        else:
            strain[:, :2, :2] = change @ tangents.transpose(0, 2, 1)
        return to_mandel(strain)
