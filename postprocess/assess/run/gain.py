"""The moment in the deformed solid, and how much of the gain that hardening promises it reaches (N, mm).

Force over F_pl does not tell that. A punch bears on its rim and the supports slide inward, so the lever
is shorter than by hand, and the force may still rise while the moment falls.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from fem.beam.hand import yield_zones
from fem.materials.material import Material
from fem.section.capacity import MAX_EDGE_STRAIN, at_edge_strain
from fem.section.fibre_section import fibre_section
from meshes.arrays import Floats
from meshes.geometry.shapes import Shape
from postprocess.assess.capacity import FALL, passed
from postprocess.store.record import HandValues, Inputs
from postprocess.store.tables import Curve, CutForces, Increments

_LEAST_GAIN = 0.02  # of M_pl: a share of less would be mostly the error of the mesh


@dataclass(frozen=True)
class Gain:
    """The largest `moment` of the first leg, with the `deflection` and the largest `strain` there.

    `ratio` is that moment over M_pl. `promised` is the moment of the section alone at an edge strain of
    the case's strain limit, and `share` is (moment − M_pl)/(promised − M_pl), or None if the law promises
    next to nothing. Until the moment has fallen again, `peak_passed` is false and these are lower bounds.
    """

    moment: float
    ratio: float
    deflection: float
    strain: float
    promised: float | None
    share: float | None
    peak_passed: bool


def hinge_moment(curve: Curve, cuts: Mapping[float, CutForces], inputs: Inputs) -> Floats | None:
    """(steps,): the size of the solid's largest moment, if one hinge makes the beam a mechanism.

    Format 1 kept the moment on the cuts alone, so there it takes a cut at the hinge.
    """
    problem = inputs.problem
    if sum(bool(stiffness) for support in problem.supports for stiffness in support.stiffness[1:]) > 2:
        return None
    if np.isfinite(curve.moment).all():
        return curve.moment
    zones, slack = yield_zones(inputs.shape, inputs.material, problem, inputs.path.sense), 1e-6 * problem.span
    near = [
        cut.M_statics
        for x, cut in cuts.items()
        for zone in zones
        if zone.start - slack <= x <= zone.end + slack
    ]
    return np.abs(near).max(axis=0) if near and len(near[0]) else None


def gain(
    moment: Floats, curve: Curve, inputs: Inputs, hand: HandValues, increments: Increments | None = None
) -> Gain:
    """For a law that yields; `moment` is that of `hinge_moment`."""
    states = passed(replace(curve, moment=moment), inputs, increments)
    moment, peak = states.moment, int(states.moment.argmax())
    largest, promised, share = float(moment[peak]), None, None
    if inputs.strain_limit <= MAX_EDGE_STRAIN and not inputs.graded:
        promised = section_moment(inputs.shape, inputs.material, inputs.strain_limit)
        if promised > (1 + _LEAST_GAIN) * hand.M_pl:
            share = (largest - hand.M_pl) / (promised - hand.M_pl)
    return Gain(
        moment=largest,
        ratio=largest / hand.M_pl,
        deflection=float(states.deflection[peak]),
        strain=float(states.strain[peak]),
        promised=promised,
        share=share,
        peak_passed=bool(moment[-1] < (1 - FALL) * largest),
    )


@lru_cache(maxsize=16)
def section_moment(shape: Shape, material: Material, edge_strain: float) -> float:
    """The moment by hand: plane sections, with the law as given in tension and compression alike."""
    return float(at_edge_strain(fibre_section(shape, material), edge_strain).moment[0])
