"""Elastic shear stress over the depth, τ = V·S(z)/(I·b(z)), and the shear areas that follow from it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem.section.axes import Axis, axis_angle, unturned
from meshes.arrays import Floats
from meshes.geometry.forming import Forming
from meshes.geometry.region import turn
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Shape, Tee, Tube

_LEVELS = 400


@dataclass(frozen=True, eq=False)
class ShearDistribution:
    """The mean shear stress across the width, per newton of shear force, at rising levels z (mm).

    `shear_area` = I²/∫S²/b dz stores the same energy under a uniform stress, and serves Timoshenko's beam.
    `shape_factor` is Vpl/Vel, the peak stress over V/`web_area`; NaN where no web can be told.
    """

    z: Floats
    stress: Floats
    shear_area: float
    web_area: float

    @property
    def peak(self) -> float:
        """The largest stress per newton, in 1/mm²."""
        return float(np.abs(self.stress).max())

    @property
    def shape_factor(self) -> float:
        return self.peak * self.web_area


def shear_distribution(shape: Shape, axis: Axis = "y") -> ShearDistribution:
    """Shear that goes with bending about `axis`. A section with Iyz ≠ 0 is taken as held sideways."""
    angle = axis_angle(axis)
    region = shape.region.turned(angle)
    top, bottom = shape.extent(angle)[2:]
    corners = turn(np.vstack([ring.points for ring in shape.rings()]), angle)[:, 1]
    if len(corners) > _LEVELS:  # a traced outline, whose many corners would each cut the whole boundary
        corners = region.steps(1)[:_LEVELS]
    # The width jumps at corners, so each gets a level just above and just below it.
    gap = 1e-9 * (bottom - top)
    z = np.unique(np.r_[np.linspace(top, bottom, _LEVELS), 0.0, corners])
    z = z[np.r_[True, np.diff(z) > 4 * gap]]
    z = np.column_stack([z[:-1] + gap, (z[:-1] + z[1:]) / 2, z[1:] - gap]).ravel()
    strips = region.moments(z_cuts=z)
    first_moment = -np.cumsum(strips.z[0])[:-1]
    width = region.widths(z)
    stress = first_moment / (strips.zz.sum() * np.where(width > 0, width, np.inf))
    simpson = (stress**2 * width).reshape(-1, 3) @ np.array([1, 4, 1]) / 6
    return ShearDistribution(z, stress, float(1 / (simpson @ (z[2::3] - z[::3]))), _web_area(shape, angle))


def _web_area(shape: Shape, angle: float) -> float:
    """The walls along the shear force, between the middles of the flanges; all of a solid section."""
    shape, angle = unturned(shape, angle)
    upright = angle % 180 == 0
    if isinstance(shape, Tube):
        return 2 * shape.area / math.pi
    if angle % 90 == 0:
        if isinstance(shape, HollowRectangle | Angle):
            walls = 2 if isinstance(shape, HollowRectangle) else 1
            return walls * shape.t * ((shape.h if upright else shape.b) - walls * shape.t / 2)
        if isinstance(shape, Tee):
            return shape.tw * (shape.h - shape.tf / 2) if upright else shape.b * shape.tf
        if isinstance(shape, IShape | Channel):
            return shape.tw * (shape.h + shape.web_height) / 2 if upright else flange_area(shape)
    return shape.area if is_solid(shape) else math.nan


def flange_area(shape: IShape | Channel) -> float:
    """Σ b·tf of both flanges."""
    return shape.b * shape.tf + math.prod(
        shape.bottom_flange if isinstance(shape, IShape) else (shape.b, shape.tf)
    )


@lru_cache(maxsize=64)
def plastic_shear_area(shape: Shape, axis: Axis = "y", forming: Forming | None = None) -> float:
    """Av in Vpl = Av·fy/√3, after EN 1993-1-1, 6.2.6 (3) with η = 1.

    Only a rolled open section may count its fillets and part of its flanges, and only a box that is not
    welded its corners. Without a radius a section counts as welded, whatever its `forming`.
    A section that the standard does not list gets the area at which its peak elastic stress reaches
    yield, which is on the safe side; a solid convex one gets its whole area.
    """
    shape, angle = unturned(shape, axis)
    area = shape.area
    upright, flat = angle % 180 == 0, angle % 180 == 90
    rolled = forming in (None, "rolled")
    if isinstance(shape, IShape | Channel) and flat:
        return area - shape.web_height * shape.tw
    if isinstance(shape, IShape | Channel) and upright:
        if not (rolled and shape.r):
            return shape.web_height * shape.tw
        fillets = 2 if isinstance(shape, IShape) else 1
        return area - flange_area(shape) + (shape.tw + fillets * shape.r) * (shape.h - shape.web_height) / 2
    if isinstance(shape, Tee) and upright:
        if not (rolled and shape.r):
            return _web_area(shape, angle)
        return area - shape.b * shape.tf + (shape.tw + 2 * shape.r) * shape.tf / 2
    if isinstance(shape, HollowRectangle) and (upright or flat):
        depth = shape.h if upright else shape.b
        share = area * depth / (shape.b + shape.h)
        return share if shape.r and forming != "welded" else min(share, 2 * shape.t * (depth - 2 * shape.t))
    if isinstance(shape, Tube) or is_solid(shape):
        return _web_area(shape, angle)
    return 1 / shear_distribution(shape, angle).peak


def is_solid(shape: Shape) -> bool:
    """Whether the section is convex and has no holes."""
    if len(shape.rings()) > 1:
        return False
    edges = (shape.region.ends - shape.region.starts) @ np.array([1, 1j])
    return bool((np.angle(np.roll(edges, -1) / edges) > -1e-9).all())
