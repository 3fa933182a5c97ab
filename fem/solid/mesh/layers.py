"""How long the layers of elements are: short where hinges form, where forces enter and where walls buckle."""

from dataclasses import dataclass

import numpy as np

from fem.solid.mesh.attachments import Attachments
from fem.solid.mesh.buckling_forecast import half_wave
from fem.solid.mesh.forecast import Forecast
from fem.solid.mesh.imperfection import wave_zones
from fem.solid.mesh.inputs import SolidInputs
from fem.solid.mesh.symmetry import Symmetry, symmetric_in_x
from meshes.arrays import Floats
from meshes.meshing.layers import Zone, graded_stations

_PER_BUCKLE, _PER_STOCKY_BUCKLE = 4, 3  # layers along a half wave


@dataclass(frozen=True, eq=False)
class LayerPlan:
    inputs: SolidInputs
    forecast: Forecast
    attachments: Attachments
    symmetry: Symmetry
    refined: tuple[Zone, ...] = ()

    def stations(self, refine: float) -> Floats:
        """x of the faces between the layers of the part modelled."""
        inputs = self.inputs
        largest = max(inputs.depth, inputs.problem.span / (20 if self.forecast.hinges_form else 12))
        zones = [
            *self._at_supports(),
            *self._at_loads(),
            *self._at_hinges(),
            *self._at_buckles(),
            *self.refined,
        ]
        return graded_stations(self._planes(), zones, largest, refine, inputs.options.split)

    def _planes(self) -> list[float]:
        """Where a face has to lie."""
        inputs, problem, symmetry, attached = (
            self.inputs,
            self.inputs.problem,
            self.symmetry,
            self.attachments,
        )
        planes = [*problem.kinks.tolist(), *problem.ends, *problem.lateral_restraints]
        planes += [symmetry.modelled(x) for x in (problem.deflection_at, problem.travel_at) if x is not None]
        planes += [x for each in (*attached.stiffeners, *attached.plates, *attached.seats) for x in each.ends]
        if any(inputs.options.imperfection.modes) and symmetric_in_x(inputs):
            planes.append(symmetry.middle)
        start, end = (symmetry.middle if symmetry.in_x else attached.ends[0]), attached.ends[1]
        planes = [start, end, *(x for x in planes if start < x < end)]
        # A face at the rim of the punch sharpens the contact, unless it would leave a sliver.
        for action in problem.actions:
            for rim in (action.start - action.footprint / 2, action.end + action.footprint / 2):
                if start < rim < end and min(abs(rim - plane) for plane in planes) > inputs.depth / 50:
                    planes.append(rim)
        return planes

    @property
    def _in_a_hinge(self) -> float:
        """The length of a layer there."""
        return max(self.inputs.depth / 10, self.inputs.problem.span / 1000)

    def _at_supports(self) -> list[Zone]:
        problem, depth, hinge = self.inputs.problem, self.inputs.depth, self._in_a_hinge
        zones = [Zone(*seat.ends, seat.half, 0.6) for seat in self.attachments.seats]
        for support in problem.supports:
            x = support.x
            if support.grips or self.forecast.corners_crush:
                zones.append(Zone(x, x, hinge if self.forecast.walls == "stocky" else hinge / 2))
            elif problem.kinks[0] < x < problem.kinks[-1] or support.rotational_spring:
                zones.append(Zone(x, x, hinge))
            else:
                zones.append(Zone(x, x, max(depth / 4, hinge), 0.6))
            if support.radius and self.inputs.options.large_deformation:  # steel draws in over the roller
                overhang = self.attachments.ends[x > self.symmetry.middle] - x
                reach = float(np.clip(overhang, -problem.span / 5, problem.span / 5))
                zones.append(Zone(min(x, x + reach), max(x, x + reach), max(depth / 4, abs(reach) / 10)))
        return zones

    def _at_loads(self) -> list[Zone]:
        hinge, zones = self._in_a_hinge, []
        for action in self.inputs.problem.actions:
            if action.concentrated and not action.Fx:
                reach = action.footprint / 2
                size = max(hinge, reach / 8 if reach or self.forecast.hinges_form else self.inputs.depth)
                zones.append(Zone(action.start - reach, action.end + reach, size))
            if action.device == "roller":
                zones.append(Zone(action.start, action.end, hinge))
        return zones

    def _at_hinges(self) -> list[Zone]:
        zones = []
        for zone in self.forecast.yielding if self.forecast.hinges_form else ():
            if zone.end > zone.start:
                zones.append(
                    Zone(zone.start, zone.end, max(self.inputs.depth / 4, (zone.end - zone.start) / 24))
                )
            elif zone.start not in self.inputs.problem.kinks:  # the crest of a parabola
                zones.append(Zone(zone.start, zone.end, 2 * self._in_a_hinge, 0.15))
        return zones

    def _at_buckles(self) -> list[Zone]:
        shape, problem, forecast = self.inputs.shape, self.inputs.problem, self.forecast
        flaw, half = self.inputs.options.imperfection, half_wave(shape)
        stretches = list(forecast.slender)
        if forecast.hinges_fold:
            stretches += [(zone.start - half, zone.end + half) for zone in forecast.yielding]
        zones = [Zone(start, end, max(half / _PER_BUCKLE, (end - start) / 100)) for start, end in stretches]
        if flaw.web_wave:
            zones.append(Zone(*problem.ends, half / 2))
        if flaw.wave:
            waves = wave_zones(shape, problem, forecast.yielding, flaw)
            count, growth = (_PER_STOCKY_BUCKLE, 0.6) if forecast.walls == "stocky" else (_PER_BUCKLE, 0.3)
            zones += [Zone(wave.start, wave.end, wave.length / (2 * count), growth) for wave in waves]
        return zones
