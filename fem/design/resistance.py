"""Design resistances of a cross-section to bending with axial force and shear, after EN 1993-1-1, 6.2.

Strengths are design values, fyd = fy/γM. Hardening has no part in them.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fem.materials.grading import Layer, Layers
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.section.axes import on_its_side, unturned
from fem.section.capacity import plastic_moment
from fem.section.fibre_section import fibre_section
from fem.section.properties import axis_properties, section_properties
from fem.section.shear import flange_area, is_solid, plastic_shear_area, shear_distribution
from meshes.arrays import Floats
from meshes.geometry.base_shape import SMALLEST
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import (
    Channel,
    Circle,
    HollowRectangle,
    IShape,
    Rectangle,
    Shape,
    Tee,
    Tube,
    turned,
)

_SHEARED = 0.25  # of the peak elastic shear stress: above it lies the shear area of an angle or polygon


@dataclass(frozen=True)
class DesignForces:
    """Design forces at one section, in N and Nmm. Tension is positive, and V goes with My."""

    N: float = 0.0
    My: float = 0.0
    Mz: float = 0.0
    V: float = 0.0


@dataclass(frozen=True)
class ElasticResistance:
    """The largest |σ|, τ and √(σ² + 3τ²) under the actions, and the My at which the last reaches fyd."""

    normal_stress: float
    shear_stress: float
    equivalent_stress: float
    My: float


@dataclass(frozen=True)
class PlasticResistance:
    """Full plastic resistances, then those left after shear (`_V`) and after axial force too (`_N`).

    `rho` is the share of the shear area's strength that shear takes, `n` is |N| over the axial resistance
    that leaves, and `a` the share of the area in the webs (None where no closed formula uses it).
    `V` is the lesser of Vpl and the shear buckling resistance.
    `Mz_N` is only found under an Mz. `exponents` belong to (My/My_N)^α + (Mz/Mz_N)^β ≤ 1.
    """

    N: float
    V: float
    My: float
    Mz: float
    rho: float
    My_V: float
    n: float
    a: float | None
    My_N: float
    Mz_N: float
    exponents: tuple[float, float]


@lru_cache(maxsize=8)
def _stress_points(shape: Shape) -> tuple[Floats, Floats, Floats]:
    """y, z and τ per newton at boundary points over the whole depth."""
    shear = shear_distribution(shape)
    sides = shape.region.points_on(1, shear.z)
    y, z = np.vstack([sides, shape.boundary]).T  # the corners, where σ peaks, may lie between two levels
    return y, z, np.r_[np.interp(sides[:, 1], shear.z, shear.stress), np.zeros(len(shape.boundary))]


def elastic_resistance(shape: Shape, fyd: float, actions: DesignForces) -> ElasticResistance:
    """First yield by von Mises, each depth with its own σ and τ."""
    properties = section_properties(shape)
    y, z, shear = _stress_points(shape)
    shear = shear * abs(actions.V)
    others = properties.normal_stress(y, z, N=actions.N, Mz=actions.Mz)
    per_moment = properties.normal_stress(y, z, My=-1.0 if actions.My < 0 else 1.0)
    normal = others + abs(actions.My) * per_moment
    moment = 0.0
    if (others**2 + 3 * shear**2 <= fyd**2).all():
        room = np.sqrt(fyd**2 - 3 * shear**2) - np.sign(per_moment) * others
        moment = float((room / np.maximum(np.abs(per_moment), 1e-300)).min())
    equivalent = np.sqrt(normal**2 + 3 * shear**2)
    return ElasticResistance(float(np.abs(normal).max()), float(shear.max()), float(equivalent.max()), moment)


@dataclass(frozen=True)
class _Section:
    """A section of unit strength, but for the share 1 − `rho` that shear leaves to its shear area `Av`."""

    shape: Shape
    Av: float
    rho: float = 0.0

    @cached_property
    def _model(self) -> tuple[Shape, float, Layers | None]:
        """The same as an outline, its strength, and the depths at which it is weaker."""
        shape, left = self.shape, max(1 - self.rho, 1e-9)
        if not self.rho or sheared_throughout(shape):
            return shape, left, None
        base, angle = unturned(shape)
        if has_upright_web(shape):  # which takes ρ·Aw²/(4·tw) off Wpl
            assert isinstance(base, IShape | Channel | Tee)
            return turned(replace(base, tw=max(base.tw * left, SMALLEST)), int(angle)), 1.0, None
        shear = shear_distribution(shape)
        high = np.r_[False, shear.stress > _SHEARED * shear.peak, False]
        depths = shear.z - shape.bounds[2]
        bands = zip(depths[high[1:-1] & ~high[:-2]], depths[high[1:-1] & ~high[2:]], strict=True)
        return shape, 1.0, Layers(tuple(Layer(a, b, Material(Ideal(left))) for a, b in bands if a < b))

    @cached_property
    def area(self) -> float:
        """Npl/fy."""
        if isinstance(self.shape, HollowRectangle):
            return self.shape.area - self.rho * self.Av
        shape, strength, layers = self._model
        if layers is None:
            return strength * shape.area
        strips = shape.region.moments(z_cuts=shape.bounds[2] + layers.depths).area[0]
        return float(shape.area - min(self.rho, 1 - 1e-9) * strips[1::2].sum())

    def modulus(self, angle: float, n: float = 0.0) -> float:
        """M/fy of the stress block under N = n·Npl, with no moment about the other axis."""
        if isinstance(self.shape, HollowRectangle):
            box, Av = self.shape, self.Av
            whole = axis_properties(box, angle).Wpl
            webs = Av * (box.b - box.t) / 2 if angle % 180 else Av**2 / (8 * box.t)
            return whole - self.rho * min(webs, whole)
        shape, strength, layers = self._model
        return strength * _plastic_modulus(shape, angle, n, layers)


def has_upright_web(shape: Shape) -> bool:
    """Whether one web takes the shear."""
    return isinstance(unturned(shape)[0], IShape | Channel | Tee) and not on_its_side(shape)


def sheared_throughout(shape: Shape) -> bool:
    """Whether all of the section yields in shear at Vpl, as a solid bar does, and a tube around its wall.

    An I or channel on its side counts so too, though its web does not, which is on the safe side.
    """
    on_flanges = on_its_side(shape) and isinstance(unturned(shape)[0], IShape | Channel)
    return on_flanges or isinstance(shape, Tube) or is_solid(shape)


@lru_cache(maxsize=64)
def plastic_resistance(
    shape: Shape, fyd: float, actions: DesignForces, Vb: float = math.inf, forming: Forming | None = None
) -> PlasticResistance:
    """6.2.8 for shear, then 6.2.9.1 for axial force on the section that shear leaves (6.2.10).

    The shear buckling resistance `Vb` takes the place of Vpl if it is less, as in EN 1993-1-5, 7.1.
    """
    properties, Av = section_properties(shape), plastic_shear_area(shape, "y", forming)
    V = min(Av * fyd / math.sqrt(3), Vb)
    rho = min(max(2 * abs(actions.V) / V - 1, 0.0), 1.0) ** 2
    whole, left = _Section(shape, Av), _Section(shape, Av, rho)
    n = actions.N / (left.area * fyd)
    y_angle, z_angle = (180.0 if actions.My < 0 else 0.0), (270.0 if actions.Mz < 0 else 90.0)
    a, *keeps = _closed_form(left, min(abs(n), 1.0)) or (None, None, None)

    def moments(angle: float, share: float | None) -> tuple[float, float]:
        """What shear leaves, and what axial force leaves of that."""
        full = fyd * left.modulus(angle)
        return full, min(fyd * left.modulus(angle, n), full) if share is None else share * full

    My_V, My_N = moments(y_angle, keeps[0])
    return PlasticResistance(
        N=properties.area * fyd,
        V=V,
        My=fyd * whole.modulus(y_angle),
        Mz=fyd * whole.modulus(z_angle),
        rho=rho,
        My_V=My_V,
        n=abs(n),
        a=a,
        My_N=My_N,
        Mz_N=moments(z_angle, keeps[1])[1] if actions.Mz else math.nan,
        exponents=_exponents(shape, min(abs(n), 1.0)),
    )


def is_plain_I(shape: Shape) -> bool:
    """Whether it is an I with equal flanges."""
    return isinstance(shape, IShape) and shape.symmetric_in_z


@lru_cache(maxsize=64)
def _plastic_modulus(shape: Shape, angle: float, n: float, layers: Layers | None) -> float:
    if abs(n) > 1 - 1e-8:
        return 0.0
    if not (n or layers) and (shape.symmetric_in_y or shape.symmetric_in_z):
        return axis_properties(shape, angle).Wpl
    section = fibre_section(shape, Material(Ideal(1.0)), angle, free=True, grading=layers)
    return plastic_moment(section, n * section.squash_load)


def _closed_form(left: _Section, n: float) -> tuple[float | None, float, float] | None:
    """a, and the shares of Mpl,y and Mpl,z that axial force leaves, where the standard has a formula."""
    shape = left.shape
    if isinstance(shape, Rectangle | Tube):
        share = 1 - n ** (1.7 if isinstance(shape, Tube) else 2)
        return None, share, share
    if isinstance(base := unturned(shape)[0], IShape) and is_plain_I(base):
        a = min(1 - flange_area(base) / (shape.area if on_its_side(shape) else left.area), 0.5)
        strong, weak = min((1 - n) / (1 - a / 2), 1.0), 1 - (max(n - a, 0.0) / (1 - a)) ** 2
        return (a, weak, strong) if on_its_side(shape) else (a, strong, weak)
    if isinstance(shape, HollowRectangle):
        sides = shape.b, shape.h * (1 - left.rho)
        webs, flanges = (min(max(1 - 2 * side * shape.t / left.area, 0.0), 0.5) for side in sides)
        return webs, min((1 - n) / (1 - webs / 2), 1.0), min((1 - n) / (1 - flanges / 2), 1.0)
    return None


def _exponents(shape: Shape, n: float) -> tuple[float, float]:
    if is_plain_I(unturned(shape)[0]):
        return (max(5 * n, 1.0), 2.0) if on_its_side(shape) else (2.0, max(5 * n, 1.0))
    if isinstance(shape, Tube | Circle):
        return 2.0, 2.0
    if isinstance(shape, HollowRectangle):
        both = 1.66 / max(1 - 1.13 * n**2, 1.66 / 6)
        return both, both
    return 1.0, 1.0
