"""Geometric properties of a cross-section, about its centroid and in mm."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fem.linalg.roots import find_root
from fem.section.axes import Axis, axis_angle
from fem.section.shear import plastic_shear_area, shear_distribution
from meshes.arrays import Floats
from meshes.geometry.shapes import Circle, Rectangle, Shape


@dataclass(frozen=True)
class SectionProperties:
    """Iy = ∫z² dA, Iz = ∫y² dA, Iyz = ∫y·z dA; I1 ≥ I2, with axis 1 at `principal_angle` degrees from y.

    Wel belongs to the farther edge. Wel and Wpl are for a neutral axis parallel to y or z: the plastic
    ones lie at z = `z_pl` and y = `y_pl`. `shear_area` (for deflection) and `Av` (for Vpl) go with My.
    """

    area: float
    Iy: float
    Iz: float
    Iyz: float
    I1: float
    I2: float
    principal_angle: float
    Wel_y: float
    Wel_z: float
    Wpl_y: float
    Wpl_z: float
    z_pl: float
    y_pl: float
    shear_area: float
    Av: float

    @property
    def shape_factor_y(self) -> float:
        """Wpl,y / Wel,y."""
        return self.Wpl_y / self.Wel_y

    @property
    def shape_factor_z(self) -> float:
        """Wpl,z / Wel,z."""
        return self.Wpl_z / self.Wel_z

    def normal_stress(
        self, y: ArrayLike, z: ArrayLike, N: float = 0.0, My: float = 0.0, Mz: float = 0.0
    ) -> Floats:
        """Elastic stress (MPa) under N (newton) and right-handed moments (Nmm).

        σ = N/A + ((My·Iz + Mz·Iyz)·z − (Mz·Iy + My·Iyz)·y) / (Iy·Iz − Iyz²)
        """
        along_z, along_y = My * self.Iz + Mz * self.Iyz, Mz * self.Iy + My * self.Iyz
        bending = along_z * np.asarray(z, dtype=float) - along_y * np.asarray(y, dtype=float)
        return N / self.area + bending / (self.Iy * self.Iz - self.Iyz**2)


@dataclass(frozen=True)
class AxisProperties:
    """Bending with the neutral axis parallel to one axis. Levels run towards the stretched side."""

    inertia: float
    top: float
    bottom: float
    Wpl: float
    plastic_axis: float

    @property
    def Wel(self) -> float:
        return self.inertia / max(-self.top, self.bottom)


@lru_cache(maxsize=64)
def plastic_axis(shape: Shape, angle: float, n: float) -> float:
    """The level above which the share (1 − n)/2 of the area lies: the neutral axis under N = n·Npl."""
    region = shape.region.turned(angle)

    def excess(level: float) -> float:
        above, below = region.moments(z_cuts=[level]).area[0]
        return float((above - below) / shape.area + n)

    return 0.0 if abs(excess(0.0)) < 1e-12 else find_root(excess, *shape.extent(angle)[2:], 1e-12)


@lru_cache(maxsize=64)
def axis_properties(shape: Shape, axis: Axis = "y") -> AxisProperties:
    """The plastic neutral axis halves the area, and Wpl is the sum of both halves' first moments."""
    angle = axis_angle(axis)
    top, bottom = shape.extent(angle)[2:]
    level = plastic_axis(shape, angle, 0.0)
    halves = shape.region.turned(angle).moments(z_cuts=[level])
    return AxisProperties(float(halves.zz.sum()), top, bottom, float(np.diff(halves.z[0])[0]), level)


@lru_cache(maxsize=256)
def section_properties(shape: Shape) -> SectionProperties:
    """The properties of the true outline, fillets and holes included."""
    whole = shape.region.moments()
    about_y, about_z = axis_properties(shape, 0.0), axis_properties(shape, 90.0)
    Iy, Iz = about_y.inertia, about_z.inertia
    noise = 1e-11 * (Iy + Iz)
    Iyz, half_difference = (v if abs(v) > noise else 0.0 for v in (whole.yz.item(), (Iy - Iz) / 2))
    radius = math.hypot(half_difference, Iyz)
    return SectionProperties(
        area=whole.area.item(),
        Iy=Iy,
        Iz=Iz,
        Iyz=Iyz,
        I1=(Iy + Iz) / 2 + radius,
        I2=(Iy + Iz) / 2 - radius,
        principal_angle=math.degrees(math.atan2(0.0 - Iyz, half_difference)) / 2,
        Wel_y=about_y.Wel,
        Wel_z=about_z.Wel,
        Wpl_y=about_y.Wpl,
        Wpl_z=about_z.Wpl,
        z_pl=about_y.plastic_axis,
        y_pl=0.0 - about_z.plastic_axis,
        shear_area=shear_distribution(shape).shear_area,
        Av=plastic_shear_area(shape),
    )


@lru_cache(maxsize=64)
def thickest_plate(shape: Shape) -> float:
    """The thickness that sets a grade's strength; for a polygon, that of the largest circle inside it."""
    sizes = dict(shape.dimensions)
    if isinstance(shape, Rectangle | Circle):
        return min(sizes.values())
    if walls := [sizes[name] for name in ("t", "tw", "tf", "tf_bottom") if name in sizes]:
        return max(walls)
    import shapely

    outer, *holes = (ring.polyline() for ring in shape.rings())
    polygon, fits = shapely.Polygon(outer, holes), 0.0
    for step in 2 * math.sqrt(shape.area / math.pi) / 2.0 ** np.arange(1, 15):
        if not polygon.buffer(-(fits + step) / 2).is_empty:
            fits += step
    return float(f"{fits:.3g}")
