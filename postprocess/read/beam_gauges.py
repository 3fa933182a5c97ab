"""Strain and stress at points of a fibre or hand beam: what its gauges read, and profiles over the depth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.beam.model import BeamForceReader, BeamModel, BeamStep
from fem.beam.statics import V
from fem.section.surface_shear import surface_shear
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import Shape
from postprocess.read.gauge_placement import Gauge, GaugeReading, place

_SAMPLES_PER_MM = 2


@dataclass(frozen=True, eq=False)
class DepthProfile:
    """Strain and stress (MPa) along x, at rising levels z (mm) in the plane y = 0."""

    z: Floats
    strain: Floats
    stress: Floats


@dataclass(frozen=True, eq=False)
class _Axial:
    """Values along x at some points. `elastic` is the part of the strain that the stress accounts for."""

    strain: Floats
    elastic: Floats
    stress: Floats
    plastic_strain: Floats
    valid: Mask
    shear_force: Floats


class _Points:
    """Points (x, y, z) that are fibres of their own, with history: advance them through every step."""

    def __init__(self, model: BeamModel, points: Floats) -> None:
        self._model, self._x = model, points[:, 0]
        self._probe = model.section.probe(points[:, 1:])
        self._forces = BeamForceReader(model, self._x)
        self._state, self._valid = self._probe.virgin(), np.ones(len(points), dtype=bool)
        fibres = self._probe.fibres
        self.E, self.fy = fibres.at_points(fibres.E), fibres.at_points(fibres.fy)
        self._initial = fibres.at_points(self._probe.initial_strain)
        self._z = points[:, 2]

    def advance(self, step: BeamStep) -> _Axial:
        model, fibres = self._model, self._probe.fibres
        forces = self._forces.read(step.state)
        axial, curvature = (forces @ model.compliance).T
        strain = axial + curvature * self._z
        if model.name == "hand":
            self._valid = self._valid & (model.utilisation(forces) <= 1 + 1e-9)
            return _Axial(strain, strain, self.E * strain, np.zeros_like(strain), self._valid, forces[:, V])
        strain = strain + self._strain_of(step.state.plastic)
        in_fibres = strain[fibres.point] + self._probe.initial_strain
        stress, _, self._state = fibres.update(in_fibres[None], self._state)
        stress, plastic = fibres.at_points(stress[0]), fibres.at_points(fibres.plastic_strain(self._state)[0])
        if step.spread is not None:
            moved = self._strain_of(step.spread)
            plastic = (plastic + np.abs(strain + moved) - np.abs(strain)).clip(0)
            strain = strain + moved
        return _Axial(strain, stress / self.E - self._initial, stress, plastic, self._valid, forces[:, V])

    def _strain_of(self, deformation: Floats) -> Floats:
        axial, curvature = (np.interp(self._x, self._model.x, part) for part in deformation.T)
        return axial + curvature * self._z


class BeamGauges:
    """Gauges on a fibre or hand beam. They carry history: read every step, in order.

    Across x the steel contracts by ν while elastic and by ½ in plastic flow. The shear stress is the
    elastic V·S/(I·t), as far as the yield surface leaves room for it.
    """

    def __init__(self, model: BeamModel, gauges: Sequence[Gauge]) -> None:
        self._model, self._count = model, len(gauges)
        if not gauges:
            return
        samples = [_samples(gauge, model.section.shape) for gauge in gauges]
        table = np.vstack(samples)
        self._points = _Points(model, table[:, :3])
        self._along, self._sideways, self._unit_shear = table[:, 3:].T
        self._yielded = np.zeros(len(table), dtype=bool)
        owner = np.repeat(np.arange(len(gauges)), [len(each) for each in samples])
        self._mean = np.eye(len(gauges))[:, owner] / np.bincount(owner)[:, None]

    def read(self, step: BeamStep) -> list[GaugeReading | None]:
        """A reading per gauge; None where the hand model's section has yielded, and its formulas end."""
        if not self._count or self._yielded.all():
            return [None] * self._count
        material, axial = self._model.section.material, self._points.advance(step)
        room = np.sqrt((self._points.fy**2 - axial.stress**2).clip(0) / 3)
        shear = self._unit_shear * axial.shear_force
        if self._model.name == "hand":
            self._yielded |= ~axial.valid | (np.abs(shear) > room + 1e-6 * self._points.fy)
        shear = shear.clip(-room, room)
        lateral = -material.nu * axial.elastic - (axial.strain - axial.elastic) / 2
        axial_part, shear_part = self._along**2, self._along * self._sideways * shear
        G = self._points.E * (material.G / material.E)
        columns = [
            axial_part * axial.strain + (1 - axial_part) * lateral + shear_part / G,
            axial_part * axial.stress + 2 * shear_part,
            np.sqrt(axial.stress**2 + 3 * shear**2),
            axial.plastic_strain,
            self._yielded,
        ]
        rows = (self._mean @ np.array(columns).T).tolist()
        return [None if ended else GaugeReading(*values) for *values, ended in rows]


def _samples(gauge: Gauge, shape: Shape) -> Floats:
    """Rows of x, y, z, the gauge's direction along x and along the surface, and τ per newton there."""
    placement = place(gauge, shape)
    points, direction, normal = placement.points, placement.frames[:, 0], placement.frames[:, 2]
    tangent = np.column_stack([-normal[:, 2], normal[:, 1]])
    if not placement.on_surface:
        tangent = np.tile([0.0, 1.0], (len(points), 1))
    cuts = np.column_stack([points[:, 1:], tangent]).round(9).tolist()
    shear = [surface_shear(shape, y, z, (ty, tz)) for y, z, ty, tz in cuts]
    table = np.column_stack([points, direction[:, 0], (direction[:, 1:] * tangent).sum(axis=1), shear])
    # A plastic zone can be much shorter than a long gauge.
    parts = min(max(math.ceil(_SAMPLES_PER_MM * gauge.length / len(points)), 1), 32)
    table = table.repeat(parts, axis=0)
    offsets = np.tile((np.arange(parts) + 0.5) / parts - 0.5, len(points))
    table[:, 0] += offsets * table[:, 3] * gauge.length / len(points)
    return table


class BeamProfiles:
    """Profiles over the depth at each of some x. They carry history: read every step, in order."""

    def __init__(self, model: BeamModel, stations: Sequence[float], levels: int = 41) -> None:
        _, _, top, bottom = model.section.shape.bounds
        self._z = np.linspace(top, bottom, levels)
        x, z = (grid.ravel() for grid in np.meshgrid(stations, self._z, indexing="ij"))
        self._points = _Points(model, np.column_stack([x, np.zeros_like(x), z])) if len(x) else None

    def read(self, step: BeamStep) -> list[DepthProfile | None]:
        """A profile per station; None where the hand model's section has yielded."""
        if self._points is None:
            return []
        now = self._points.advance(step)
        rows = (values.reshape(-1, len(self._z)) for values in (now.strain, now.stress, now.valid))
        return [
            DepthProfile(self._z, strain, stress) if valid.all() else None
            for strain, stress, valid in zip(*rows, strict=True)
        ]
