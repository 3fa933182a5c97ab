"""Where beam and plate theory expect the solid to yield and to buckle. The mesh is laid out for that."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.beam.hand import yield_zones
from fem.beam.hinges import YieldZone
from fem.solid.mesh.buckling_forecast import BucklingForecast
from fem.solid.mesh.inputs import SolidInputs
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import HollowRectangle, Tube
from meshes.meshing.blocks import Walls


@dataclass(frozen=True, eq=False)
class Forecast:
    """It covers each sense that the force takes, and only what the chosen analysis can show."""

    inputs: SolidInputs

    @cached_property
    def yielding(self) -> tuple[YieldZone, ...]:
        """By hinge theory, which knows only the loads in the plane of bending."""
        inputs = self.inputs
        if not any(action.Fx or action.Fz or action.My for action in inputs.problem.growing):
            return ()
        return yield_zones(inputs.shape, inputs.material, inputs.problem, self.buckling.sense, inputs.section)

    @cached_property
    def _by_sense(self) -> list[BucklingForecast]:
        inputs = self.inputs
        senses = inputs.options.senses or (math.copysign(1, inputs.problem.reference_force),)
        return [
            BucklingForecast(inputs.shape, inputs.material, inputs.problem, s, inputs.section) for s in senses
        ]

    @property
    def buckling(self) -> BucklingForecast:
        """On first loading."""
        return self._by_sense[0]

    @property
    def hinges(self) -> list[YieldZone]:
        """The yield zones, with the side that each sense of the force compresses."""
        turns = (each.sense != self.buckling.sense for each in self._by_sense)
        return [replace(zone, sagging=zone.sagging != turn) for turn in turns for zone in self.yielding]

    @cached_property
    def slender(self) -> list[tuple[float, float]]:
        """The stretches in which walls may buckle before they yield."""
        options, elastic = self.inputs.options, []
        if options.modal or any(options.imperfection.modes):
            elastic.append(True)
        if options.large_deformation and not options.modal:
            elastic.append(False)
        return [part for each in self._by_sense for e in elastic for part in each.slender_stretches(e)]

    @cached_property
    def hinges_form(self) -> bool:
        """Not in a buckling analysis, nor in a member that is bowed and buckles first."""
        options, flaw = self.inputs.options, self.inputs.options.imperfection
        bowed = options.large_deformation and (flaw.bow or flaw.sway or any(flaw.modes))
        return not (options.modal or (bowed and all(each.buckles_first for each in self._by_sense)))

    @cached_property
    def hinges_fold(self) -> bool:
        large = self.inputs.options.large_deformation and self.hinges_form
        return large and any(each.hinges_fold for each in self._by_sense)

    @property
    def corners_crush(self) -> bool:
        return self.inputs.options.large_deformation and self.buckling.corners_crush

    @property
    def walls(self) -> Walls:
        """Any hollow hinge folds in the end."""
        options, hollow = self.inputs.options, isinstance(self.inputs.shape, HollowRectangle | Tube)
        if self.slender or (hollow and options.large_deformation):
            return "folding"
        member_only = options.modal or (options.large_deformation and options.imperfection.geometric)
        tools = any(action.footprint for action in self.inputs.problem.actions)
        return "stocky" if member_only and not (tools or self.hinges_fold) else "plain"

    def near_hinges(self, x: Floats) -> Mask:
        """Whether x lies where the beam is likely to yield."""
        problem = self.inputs.problem
        footprint = max(action.footprint for action in problem.actions)
        near = np.zeros(len(x), dtype=bool)
        for zone in self.yielding:
            reach = problem.span / 10 + footprint / 2 if zone.sagging else problem.span / 6
            near |= (x > zone.start - reach) & (x < zone.end + reach)
        return near
