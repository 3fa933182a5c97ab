"""What is left of a section whose plates buckle, after EN 1993-1-5. N and mm, without partial factors.

The standard's ε = √(235/fy) presumes E = 210 GPa. Another modulus enters as ε = √(235/fy · E/210 GPa).
"""

import math
from functools import lru_cache

import numpy as np

from fem.design.classification import Plate, buckling_factor, plates
from fem.design.resistance import DesignForces, plastic_resistance
from fem.section.axes import on_its_side, unturned
from fem.section.properties import section_properties
from meshes.arrays import Floats
from meshes.geometry.shapes import Channel, HollowRectangle, IShape, Shape

REFERENCE_E = 210_000.0
_STOCKY_WEB = 72  # hw/tw over ε/η; 5.1 (2)


def _epsilon(fy: float, E: float) -> float:
    return math.sqrt(235 / fy * E / REFERENCE_E)


def shear_buckling_resistance(
    shape: Shape, fy: float, E: float = REFERENCE_E, panel: float = math.inf, eta: float = 1.0
) -> float:
    """Vb = χw·hw·tw·fy/√3 of the webs alone, with non-rigid end posts (5.2, 5.3); inf if they are stocky.

    The standard presumes stiffeners at the supports. `panel` is the distance between further ones.
    `eta` is the largest χw, which a web reaches by hardening.
    """
    base = unturned(shape)[0]
    if isinstance(base, IShape | Channel) and not on_its_side(shape):
        webs, hw, t = 1, base.web_height, base.tw
    elif isinstance(shape, HollowRectangle):
        webs, hw, t = 2, shape.h - 2 * shape.t, shape.t
    else:
        return math.inf
    if math.isinf(fy) or hw / t <= _STOCKY_WEB * _epsilon(fy, E) / eta:
        return math.inf
    k = 5.34 + 4 * (hw / panel) ** 2 if panel >= hw else 4 + 5.34 * (hw / panel) ** 2
    chi = 0.83 * 37.4 * _epsilon(fy, E) * math.sqrt(k) * t / hw
    return chi * webs * hw * t * fy / math.sqrt(3) if chi < eta else math.inf


def class_resistances(
    shape: Shape, fy: float, number: int, sagging: bool = True, E: float = REFERENCE_E
) -> tuple[float, float, float]:
    """N_Rk, My_Rk and Mz_Rk of a class (EN 1993-1-1, Table 6.7).

    Class 4 keeps the gross Wel about z, and all gross values where the section has no effective widths here.
    A section whose axes are not principal is free to bend sideways.
    """
    p = section_properties(shape)
    if p.Iyz and number <= 2:
        free = plastic_resistance(shape, fy, DesignForces())
        return free.N, free.My, free.Mz
    if p.Iyz:
        y, z = shape.boundary.T
        about_y, about_z = p.normal_stress(y, z, My=1.0), p.normal_stress(y, z, Mz=1.0)
        return fy * p.area, fy / float(np.abs(about_y).max()), fy / float(np.abs(about_z).max())
    if number <= 2:
        return fy * p.area, fy * p.Wpl_y, fy * p.Wpl_z
    if number == 3 or not plates(shape):
        return fy * p.area, fy * p.Wel_y, fy * p.Wel_z
    return fy * effective_area(shape, fy, E), fy * effective_modulus(shape, fy, E, sagging), fy * p.Wel_z


@lru_cache(maxsize=64)
def effective_modulus(shape: Shape, fy: float, E: float = REFERENCE_E, sagging: bool = True) -> float:
    """Weff,min about y of an I, channel, tee or hollow rectangle (4.4); NaN for any other shape.

    The webs' stresses are those of the effective flanges with the gross webs.
    """
    if not plates(shape):
        return math.nan
    moments, axis = np.array([shape.area, 0.0, section_properties(shape).Iy]), 0.0  # ∫dA, ∫z dA, ∫z² dA
    for flanges in (True, False):
        for plate in plates(shape):
            z = np.array([plate.root[1], plate.tip[1]])
            if (z[0] == z[1]) == flanges:
                start, end = _lost(plate, (axis - z) * (1 if sagging else -1), _epsilon(fy, E))
                area, middle = (end - start) * plate.width * plate.t, z[0] + (z[1] - z[0]) * (start + end) / 2
                depth = plate.t if flanges else (end - start) * plate.width
                moments -= area * np.array([1, middle, middle**2 + depth**2 / 12])
        axis = moments[1] / moments[0]
    top, bottom = shape.bounds[2:]
    return float((moments[2] - moments[0] * axis**2) / max(axis - top, bottom - axis))


@lru_cache(maxsize=64)
def effective_area(shape: Shape, fy: float, E: float = REFERENCE_E) -> float:
    """Aeff in uniform compression of an I, channel, tee or hollow rectangle (4.4); else NaN."""
    if not plates(shape):
        return math.nan
    lost = ((plate, *_lost(plate, np.ones(2), _epsilon(fy, E))) for plate in plates(shape))
    return shape.area - sum((end - start) * plate.width * plate.t for plate, start, end in lost)


def _lost(plate: Plate, compression: Floats, epsilon: float) -> tuple[float, float]:
    """Where a plate is not effective, in shares of its width from the root; Tables 4.1 and 4.2."""
    if compression.max() <= 0:
        return 0.0, 0.0
    psi = float(compression.min() / compression.max())
    k = buckling_factor(compression, plate.outstand)
    slenderness = plate.width / plate.t / (28.4 * epsilon * math.sqrt(k))
    offset = 0.188 if plate.outstand else 0.055 * (3 + max(psi, -3))
    if slenderness <= 0.5 + math.sqrt(0.25 - offset):  # where ρ = 1
        return 0.0, 0.0
    rho, compressed = (slenderness - offset) / slenderness**2, 1 / (1 - min(psi, 0.0))
    from_tip = compression[1] > compression[0]
    # The share of the effective width that lies at the more compressed edge.
    at_peak = float(not from_tip) if plate.outstand else 2 / (5 - max(psi, 0.0))
    start = at_peak * rho * compressed
    end = start + (1 - rho) * compressed
    return (1 - end, 1 - start) if from_tip else (start, end)
