"""What a fibre section carries: at first yield, fully plastic, and at a given edge strain. N and mm."""

import math
from dataclasses import dataclass

import numpy as np

from fem.linalg.roots import find_root
from fem.section.fibre_section import FibreSection, Overloaded, SectionResponse
from meshes.arrays import Floats
from meshes.errors import InputError

MAX_EDGE_STRAIN = 1.0
_STEEPEST_TILT = math.pi / 2 - 1e-7


def elastic_moment(section: FibreSection, axial_force: float = 0.0) -> float:
    """The moment at which the first fibre reaches fy, initial stress included; 0 if one has without it."""
    section.check_axial_force(axial_force)
    rim = section.rim
    per_force, per_moment = (rim.levers @ np.linalg.inv(section.elastic_tangent))[:, :2].T
    before = rim.initial_strain + axial_force * per_force
    yield_strain = rim.fibres.fy / rim.fibres.E
    if (np.abs(before) > yield_strain).any():
        return 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.nanmin((yield_strain - np.sign(per_moment) * before) / np.abs(per_moment)))


def plastic_moment(section: FibreSection, axial_force: float = 0.0) -> float:
    """The moment with every fibre at ±fy, or 0 if the axial force leaves no positive one.

    For a free section the neutral axis turns until M' vanishes.
    """
    section.check_axial_force(axial_force)
    if math.isinf(section.squash_load):
        return math.inf
    strength = section.fibres.fy * section.area
    compressed = (section.squash_load - axial_force) / 2
    arms = section.levers[:, 1:]

    def moments(tilt: float) -> Floats:
        order = np.argsort(arms @ np.array([math.cos(tilt), math.sin(tilt)])[: arms.shape[1]])
        ahead = np.cumsum(strength[order]) - strength[order]
        pushed = (compressed - ahead).clip(0, strength[order])
        return (strength[order] - 2 * pushed) @ arms[order]

    tilt = 0.0
    if section.free:
        tolerance = 1e-6 * (1 - abs(axial_force) / section.squash_load) * float(strength @ np.abs(arms[:, 1]))
        tilt = find_root(lambda tilt: moments(tilt)[1], -_STEEPEST_TILT, _STEEPEST_TILT, tolerance)
    # Between two fibres M' jumps; the plastic work M + M'·tan(tilt) does not.
    return max(float(moments(tilt) @ np.array([1.0, math.tan(tilt)])[: arms.shape[1]]), 0.0)


def at_edge_strain(section: FibreSection, edge_strain: float, axial_force: float = 0.0) -> SectionResponse:
    """The section with |ε| = `edge_strain` at its most strained edge.

    Every fibre is on its first-loading curve, as in a hand calculation; `moment_curvature` follows the
    history instead, in which fibres that the neutral axis passes unload.
    """
    if not 0 < edge_strain <= MAX_EDGE_STRAIN:
        raise InputError(
            f"edge strain {edge_strain:g}: give a ratio above 0, at most {MAX_EDGE_STRAIN:g}; 20 % is 0.2"
        )
    virgin = section.virgin()
    last = section.bend(0.0, virgin, axial_force)
    if (stretched := section.edge_strain(last.deformation)[0]) >= edge_strain:
        raise Overloaded(
            f"the axial force of {axial_force / 1e3:g} kN alone strains the section by {stretched:.4g}; ask "
            f"for an edge strain above that, not {edge_strain:g}"
        )

    def excess(curvature: float) -> float:
        nonlocal last
        scale = curvature / last.curvature[0] if last.curvature[0] else 1.0
        last = section.bend(curvature, virgin, axial_force, last.deformation * scale)
        return float(section.edge_strain(last.deformation)[0] / edge_strain - 1)

    high = 2 * edge_strain / float(np.ptp(section.rim.levers[:, 1]))
    while excess(high) < -1e-9:  # a tilted neutral axis can see a shallower section
        high *= 2
    excess(find_root(excess, 0.0, high, 1e-9))
    return last


@dataclass(frozen=True, eq=False)
class Interaction:
    """The positive moments at first yield and at full plasticity, over axial forces from −Npl to Npl."""

    axial_force: Floats
    elastic: Floats
    plastic: Floats


def interaction(section: FibreSection, points: int = 41) -> Interaction:
    """The N-M interaction curves."""
    if math.isinf(section.squash_load):
        raise InputError("the elastic law has no yield strength, so no N-M interaction; choose another law")
    forces = section.squash_load * (1 - 1e-8) * np.linspace(-1, 1, points)
    moments = np.array([(elastic_moment(section, N), plastic_moment(section, N)) for N in forces])
    return Interaction(forces, *moments.T)
