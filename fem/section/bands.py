"""A section in bands over its depth: the rows of the tables that a hand calculation adds up."""

from dataclasses import dataclass

import numpy as np

from fem.materials.curves import PolylineCurve
from fem.section.fibre_section import FibreSection
from fem.section.quadrature import NO_CUTS, cell_points
from meshes.arrays import Floats
from meshes.geometry.region import turn
from meshes.geometry.shapes import Shape

_MOST_CUTS = 8
_STRIPS = 400


@dataclass(frozen=True)
class AreaBand:
    """The part of a section between two levels: its area, its centroid, and ∫(v − centroid)² dA."""

    top: float
    bottom: float
    area: float
    centroid: float
    own_inertia: float


@dataclass(frozen=True)
class StressBand:
    """The part of a section between two levels: its area, ∫σ dA and ∫σ·v dA."""

    top: float
    bottom: float
    area: float
    force: float
    moment: float


def _limits(shape: Shape, angle: float, also: Floats) -> Floats:
    """Both edges, the levels at which the width jumps most, and `also`."""
    top, bottom = shape.extent(angle)[2:]
    levels = np.unique(
        np.r_[top, bottom, shape.region.turned(angle).steps(1)[:_MOST_CUTS], also].clip(top, bottom)
    )
    return levels[np.r_[True, np.diff(levels) > 1e-7 * (bottom - top)]]


def area_bands(shape: Shape, angle: float = 0.0, also: Floats = NO_CUTS) -> list[AreaBand]:
    """Flanges and webs, further divided at the levels `also`; levels run from the centroid."""
    limits = _limits(shape, angle, also)
    moments = shape.region.turned(angle).moments(z_cuts=limits[1:-1])
    rows = np.column_stack([limits[:-1], limits[1:], moments.area[0], moments.z[0], moments.zz[0]]).tolist()
    return [AreaBand(top, bottom, A, S / A, second - S**2 / A) for top, bottom, A, S, second in rows]


def has_bands(section: FibreSection) -> bool:
    """Whether stress depends on the distance from the axis alone."""
    y_jumps, z_jumps = section.jumps
    along_layers = section.angle % (180 if len(z_jumps) else 90) == 0 and not len(y_jumps)
    return along_layers and not section.free and section.initial_stress is None


def stress_bands(section: FibreSection, deformation: Floats) -> list[StressBand]:
    """Bands that end at the neutral axis, at the corners of the law and where width or steel changes.

    For a section that `has_bands`, on first loading to the deformation (ε0, κ).
    """
    shape, angle = section.shape, section.angle
    curve = section.material.flow.curve
    knees = curve.knots[:3] if isinstance(curve, PolylineCurve) else np.empty(0)
    levels = (np.r_[0.0, knees, -knees] - deformation[0]) / deformation[1]
    if section.grading is not None:
        z = section.jumps[1][:_MOST_CUTS]
        levels = np.r_[levels[:1], turn(np.column_stack([0 * z, z]), angle)[:, 1]]
    limits = _limits(shape, angle, levels)
    fine = np.union1d(limits, np.linspace(limits[0], limits[-1], _STRIPS))[1:-1]
    y, z = turn(np.column_stack([0 * fine, fine]), -angle).T
    cuts = (np.sort(y), NO_CUTS) if angle % 180 else (NO_CUTS, np.sort(z))
    y, z, area = cell_points(shape, *cuts)
    probe = section.probe(np.column_stack([y, z]))
    force = area * probe.fibres.at_points(probe.respond(deformation[None], probe.virgin()).stress[0])
    v = turn(probe.points, angle)[:, 1]
    band = np.searchsorted(limits[1:-1], v)
    sums = [np.bincount(band, values, len(limits) - 1) for values in (area, force, force * v)]
    return [StressBand(*row) for row in np.column_stack([limits[:-1], limits[1:], *sums]).tolist()]
