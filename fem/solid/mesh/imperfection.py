"""Offsets of the nodes from the perfect beam: bows of the member, and waves in its walls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem.beam.hinges import YieldZone
from fem.problem import Problem
from fem.section.axes import unturned
from fem.solid.mesh.buckling_forecast import BucklingForecast, half_wave, walls
from fem.solid.options import Imperfection
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Shape, Tube, Turned

Complexes = NDArray[np.inexact[Any]]


@dataclass(frozen=True)
class Wave:
    """Half waves from `start` to `end` in the flange that a hinge there compresses, or one `bulge`."""

    start: float
    end: float
    length: float
    top: bool
    sign: float = 1.0
    bulge: bool = False

    def height(self, x: Floats) -> Floats:
        inside, phase = (x > self.start) & (x < self.end), np.pi * (x - self.start) / self.length
        return inside * (np.sin(phase) ** 2 if self.bulge else self.sign * np.sin(2 * phase))


def wave_zones(shape: Shape, problem: Problem, zones: Sequence[YieldZone], flaw: Imperfection) -> list[Wave]:
    """A wave beside each hinge. None lies under a punch or over a support, which would press it flat."""
    if math.isinf(half_wave(shape)):
        raise InputError(f"wave: a {shape.kind} has no named walls to put a wave into; use modes")
    bulge, waves = isinstance(shape, HollowRectangle | Tube), []
    usual = (
        2 * shape.b
        if isinstance(shape, IShape)
        else half_wave(shape) * (2 - isinstance(shape, HollowRectangle))
    )
    length = flaw.wave_length or usual
    tools = (a for a in problem.actions if a.footprint or (bulge and a.concentrated))
    reaches = {action.start: action.footprint / 2 for action in tools}
    reaches |= {support.x: support.bearing_length / 2 for support in problem.supports}
    for zone in zones:
        x, half = (zone.start + zone.end) / 2, (zone.end - zone.start) / 2
        if not half and x in reaches:
            start, end = x - reaches[x], x + reaches[x]
            if x < problem.kinks[-1]:
                waves.append(Wave(end, end + length, length, zone.sagging, 1, bulge))
            if x > problem.kinks[0]:
                waves.append(Wave(start - length, start, length, zone.sagging, -1, bulge))
        else:
            halves = 3 if not half or 0.75 * length <= half - reaches.get(zone.end, 0.0) else 1
            reach = length / 2 if bulge else halves * length / 4
            waves.append(Wave(x - reach, x + reach, length, zone.sagging, 1, bulge))
    # A bulge goes all round, and so does the wave of any section but an upright I: once is enough.
    return waves if isinstance(shape, IShape) else list(dict.fromkeys(replace(w, top=True) for w in waves))


def _buckled(shape: Shape, point: Complexes, top: bool) -> Complexes:
    """The offsets y + i·z of a section's local buckle, of which the largest is 1. Corners stay square."""
    y, z = point.real, point.imag
    left, right, upper, lower = shape.bounds
    match shape:
        case Turned():
            way = shape.from_base(1)
            sides = (True, False) if isinstance(shape.base, IShape) else (True,)
            return way * np.sum([_buckled(shape.base, point / way, side) for side in sides], axis=0)
        case Tube():
            return point / np.abs(point)
        case HollowRectangle(b=b, h=h):  # the flanges go in, as the beam's curvature pulls them
            return (
                2 * (h / b * y * np.cos(np.pi * z / h) - 1j * b / h * z * np.cos(np.pi * y / b)) / max(b, h)
            )
        case IShape():  # the flange turns about its junction; the web is a strip clamped at the other one
            width, thickness = (shape.b, shape.tf) if top else shape.bottom_flange
            inward = 1 if top else -1
            depth = inward * (z - (upper if top else lower)) - thickness / 2
            rest = np.clip(1 - depth / shape.web_height, 0, 1)
            return (-inward * depth * rest**2 + 1j * y * rest * (3 * rest - 2)) / (width / 2)
        case Channel(b=b, h=h):
            web, flanges = h / np.pi * np.cos(np.pi * z / h), (y - left) * np.sin(np.pi * z / h)
            return -(web + 1j * flanges) / max(b, h / np.pi)
    junction = complex(left, lower) if isinstance(shape, Angle) else 1j * upper
    return 1j * (point - junction) / max(right - junction.real, lower - upper)


def _along_the_web(x: Floats, z: Floats, shape: Shape, problem: Problem) -> Floats:
    """An odd number of half waves between every two stiffeners, supports or point loads."""
    base = unturned(shape)[0]
    assert isinstance(base, IShape | Channel)
    web = next(wall for wall in walls(shape) if not wall.outstand)
    across = np.sin(np.pi * ((z - web.root[1]) / (web.tip[1] - web.root[1])).clip(0, 1))
    posts = np.union1d(problem.kinks, problem.stiffeners)
    along = np.zeros_like(x)
    for start, end in pairwise(posts):
        halves = 2 * int((end - start) / (2 / 3 * base.web_height) / 2) + 1
        if end - start > base.web_height / 3:
            along += np.sin(halves * np.pi * ((x - start) / (end - start)).clip(0, 1))
    return across * along


def _bow(x: Floats, problem: Problem) -> Floats:
    """1 at its crest in the longest bay, to alternate sides, and without a slope where a support grips."""
    supports, bow = problem.supports, np.zeros_like(x)
    for i, (left, right) in enumerate(pairwise(supports)):
        along = ((x - left.x) / (right.x - left.x)).clip(-0.5 * (i == 0), 1 + 0.5 * (right is supports[-1]))
        crest = np.linspace(0, 1, 201)
        shapes = [np.sin(np.pi * t) for t in (along, crest)]
        for support, ramp in ((left, np.sin), (right, np.cos)):
            if problem.holds_in_plan(support):
                shapes = [
                    s * ramp(np.pi / 2 * t.clip(0, 1)) for s, t in zip(shapes, (along, crest), strict=True)
                ]
        bow += (-1) ** i * (right.x - left.x) / problem.span * shapes[0] / shapes[1].max()
    for support, tip in ((supports[0], problem.bays[0][0]), (supports[-1], problem.bays[-1][1])):
        if problem.holds_in_plan(support) and tip != support.x:
            along = ((x - support.x) / (tip - support.x)).clip(0)
            bow += abs(tip - support.x) / problem.span * (1 - np.cos(np.pi * along / 2))
    return bow


def geometric_offsets(
    points: Floats, forecast: BucklingForecast, zones: Sequence[YieldZone], flaw: Imperfection
) -> Floats:
    """(nodes, 3) offsets of the bows and the waves."""
    shape, problem, (x, y, z) = forecast.shape, forecast.problem, points.T
    offsets = np.zeros_like(points)
    if flaw.bow:
        offsets[:, 1] = flaw.bow * _bow(x, problem)
    if flaw.sway:
        offsets += flaw.sway * forecast.bows["lateral"].offsets(x, z)
    if flaw.sag:
        offsets += flaw.sag * forecast.bows["in plane"].offsets(x, z)
    if flaw.web_wave:
        offsets[:, 1] += flaw.web_wave * _along_the_web(x, z, shape, problem)
    for wave in wave_zones(shape, problem, zones, flaw) if flaw.wave else ():
        moved = flaw.wave * wave.height(x) * _buckled(shape, y + 1j * z, wave.top)
        offsets[:, 1:] += np.column_stack([moved.real, moved.imag])
    return offsets
