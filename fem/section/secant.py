"""Fekete's secant iteration, step by step as it is done by hand.

With the secant modulus Es of each fibre, A = ∫Es dA, B = ∫Es·z dA and C = ∫Es·z² dA. The neutral axis
lies at B/A and ε = M·(z − B/A)/(C − B²/A). Each fibre's law gives σ, then Es = σ/ε, and so on.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fem.section.fibre_section import FibreSection
from meshes.arrays import Floats
from meshes.errors import InputError

MAX_ITERATIONS = 10_000


@dataclass(frozen=True, eq=False)
class SecantStep:
    """One iteration: `modulus` goes in, and `strain` and `stress` come out, each at the section's points."""

    modulus: Floats
    A: float
    B: float
    C: float
    curvature: float
    strain: Floats
    stress: Floats

    @property
    def neutral_axis(self) -> float:
        """B/A, from the centroid towards the stretched side; an axial force shifts the zero of strain."""
        return self.B / self.A


def modulus_integrals(levels: Floats, areas: Floats, modulus: Floats) -> tuple[float, float, float]:
    """A, B and C of fibres at `levels`."""
    A, B, C = (float(modulus * areas @ levels**power) for power in range(3))
    return A, B, C


def secant_iterations(
    section: FibreSection, moment: float, count: int, axial_force: float = 0.0
) -> list[SecantStep]:
    """`count` iterations, the first with Young's modulus.

    They approach `section.load(moment, ...)` from below, slowly near the plastic moment. Above it they
    diverge, and end early once the strain has lost all meaning.
    """
    if not 1 <= count <= MAX_ITERATIONS:
        raise InputError(f"{count} secant iterations: ask for 1 to {MAX_ITERATIONS}")
    fibres, levers, area = section.fibres, section.levers, section.area
    forces = np.array([axial_force, moment, 0.0])[: levers.shape[1]]
    modulus, steps = fibres.E, []
    for _ in range(count):
        weighted = levers.T * (modulus * area)
        deformation = np.linalg.solve(weighted @ levers, forces - weighted @ section.initial_strain)
        strain = levers @ deformation
        stress = section.respond(deformation[None], section.virgin()).stress[0]
        A, B, C = modulus_integrals(levers[:, 1], area, modulus)
        used, *outcome = (fibres.at_points(values) for values in (modulus, strain, stress))
        steps.append(SecantStep(used, A, B, C, float(deformation[1]), *outcome))
        if np.abs(strain).max() > 1e3:
            break
        strain = strain + section.initial_strain
        modulus = np.divide(stress, strain, out=fibres.E.copy(), where=strain != 0)
    return steps


def section_on_stations(section: FibreSection, depths: ArrayLike) -> FibreSection:
    """The section as the trapezoid rule sees it on a few depths (mm below the top edge).

    Put a station wherever the width or the steel jumps: each gets a point for the strip above and one for
    the strip below there.
    """
    depths = np.asarray(depths, dtype=float)
    _, _, top, bottom = section.shape.bounds
    height = bottom - top
    if section.angle % 180 or section.free or section.initial_stress:
        raise InputError("stations serve bending about y, held sideways and without residual stress")
    if len(section.jumps[0]):
        raise InputError("stations serve steel that varies over the depth alone; leave them out")
    spans = len(depths) > 1 and np.abs(depths[[0, -1]] - (0, height)).max() < 1e-6 * height
    if not (spans and (np.diff(depths) > 1e-6 * height).all()):
        raise InputError(f"stations must rise from depth 0 at the top edge to {height:g} at the bottom edge")
    levels = top + (depths - depths[0]) * height / np.ptp(depths)
    gap = 1e-9 * height
    z = np.column_stack([levels[:-1] + gap, levels[1:] - gap]).ravel()
    widths = section.shape.region.widths(z)
    areas = widths * np.repeat(np.diff(levels) / 2, 2)
    if areas @ (z - areas @ z / areas.sum()) ** 2 < 1e-3 * section.areas @ section.points[:, 1] ** 2:
        raise InputError("too few stations lie where the section has a width; add some")
    sides = section.probe(np.column_stack([np.zeros_like(z), z]))
    values = np.array([widths, *(sides.fibres.at_points(v) for v in (sides.fibres.E, sides.fibres.fy))])
    repeats = np.zeros(len(z), dtype=bool)
    repeats[2::2] = np.isclose(values[:, 2::2], values[:, 1:-1:2], rtol=1e-5).all(axis=0)
    return replace(
        sides, points=sides.points[~repeats], areas=np.bincount(np.cumsum(~repeats) - 1, areas).astype(float)
    )
