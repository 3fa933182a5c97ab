"""What strain gauges on the solid read: the mean of the recovered values over each one's length."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from postprocess.read.gauge_placement import Gauge, GaugeReading, check_gauge, place
from postprocess.read.probes import Probes
from postprocess.read.recovery import NodeValues, Recovery

__all__ = ["Gauge", "GaugeReading", "SolidGauges", "check_gauge"]


class SolidGauges:
    """Gauges on a solid model. `nodes` are those that they read."""

    def __init__(self, model: SolidModel, gauges: Sequence[Gauge]) -> None:
        self._model, self._count = model, len(gauges)
        places = [place(gauge, model.sections.shape_at(gauge.at[0])) for gauge in gauges]
        self._probes = Probes.at(model, np.reshape([p.points for p in places], (-1, 3)))
        self._directions = np.reshape([p.frames[:, 0] for p in places], (-1, 3))
        self.nodes = np.unique(self._probes.nodes)

    def readings(self, values: NodeValues) -> list[GaugeReading]:
        """From a recovery that follows their nodes."""
        if not self._count:
            return []
        table = np.column_stack(self._probes.read(values, self._directions))
        return [GaugeReading(*row) for row in table.reshape(self._count, -1, 4).mean(axis=1).tolist()]

    def read(self, step: Step) -> list[GaugeReading]:
        """From a recovery of their own, which carries history: read every increment, in order."""
        return self.readings(self._recovery.read(step))

    @cached_property
    def _recovery(self) -> Recovery:
        return Recovery(self._model, self.nodes)
