"""What ends the beam's resistance, as far as the solid model was taken."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.beam.hand import resistance
from fem.key_loads import crossing
from fem.messages.phrase import Phrase, Quantity, Words, joined
from fem.problem import Action
from meshes.arrays import Floats
from postprocess.assess.capacity import (
    FALL,
    Capacity,
    criteria,
    first_leg,
    forces_carried,
    has_fallen,
    points_of,
    shear_governs,
)
from postprocess.read.beam_forces import places
from postprocess.store.record import HandValues, Inputs
from postprocess.store.tables import Curve, Increments

Mode = Literal[
    "elastic",
    "partly plastic",
    "plastic hinge",
    "shear yielding",
    "local yielding",
    "axial yielding",
    "lateral-torsional buckling",
    "local buckling",
    "falling load",
]

_VISIBLE = 0.02  # of the depth: sway or distortion below this explains no fall
_TRANSVERSE = 0.15  # of the plastic work
_AT_LEVEL = 0.999  # of M_pl, which ideal plasticity only approaches
_Ending = tuple[Mode, *tuple[Words, ...]]
"""A mode, and the sentences that describe it."""
_PLAIN_FALL: _Ending = (
    "falling load",
    "The force falls from its peak, though the section has neither swayed nor buckled.",
)
_DRAWS_IN: _Ending = (
    "falling load",
    "The force falls as the beam draws in over its rollers, while the moment holds up.",
)


@dataclass(frozen=True)
class Failure:
    """`peak_passed` is whether the force has fallen again. `rotation_capacity` is None for a beam that does
    not reach M_pl, and a lower bound until the moment is below M_pl again.
    """

    mode: Mode
    sentences: tuple[Words, ...]
    peak_passed: bool
    rotation_capacity: float | None
    rotation_capacity_is_lower_bound: bool

    @property
    def gave_way(self) -> bool:
        """Whether the force has fallen, or a buckle has brought the moment down."""
        return self.peak_passed or self.mode in ("lateral-torsional buckling", "local buckling")

    @property
    def description(self) -> str:
        return str(joined(" ", self.sentences))


def failure(
    curve: Curve,
    loads: Capacity,
    inputs: Inputs,
    hand: HandValues,
    moment: Floats | None = None,
    increments: Increments | None = None,
) -> Failure:
    """Judge the first leg of the solid's curve, by the `moment` at its hinge where that is known."""
    steps = first_leg(curve, inputs)
    force, largest = (sizes[:steps] for sizes in forces_carried(curve, inputs))
    fallen = has_fallen(curve, inputs)
    ending = _state(curve, steps - 1, loads, inputs, hand, increments)
    sinks = increments is not None and increments.force[-1] < (1 - FALL) * increments.force.max()
    rolls = inputs.options.large_deformation and any(support.radius for support in inputs.problem.supports)
    if rolls and (sinks or fallen) and curve.moment[steps - 1] > (1 - FALL) * curve.moment[:steps].max():
        ending = _DRAWS_IN
    elif increments and sinks:
        along = increments.force
        ending = _buckle(increments, along, along, inputs, "The force") or _PLAIN_FALL
    elif fallen:
        ending = _buckle(curve, force, largest, inputs, "The force") or _PLAIN_FALL
    elif moment is not None and inputs.options.large_deformation:
        buckle = _buckle(curve, moment[:steps], moment[:steps], inputs, "The moment")
        if buckle:
            ending = (*buckle, "The force holds up only as the lever shortens.")

    utilisation: Floats = force / (hand.F_pl or np.inf)
    if moment is not None and not inputs.problem.axial:
        utilisation = moment[:steps] / hand.M_pl
    above = np.flatnonzero(utilisation >= _AT_LEVEL)
    if not len(above):
        return Failure(ending[0], ending[1:], fallen, None, False)
    last = above[-1]
    ultimate = curve.rotation[last]
    if last < steps - 1:
        ultimate = np.interp(1.0, utilisation[[last + 1, last]], curve.rotation[[last + 1, last]])
    reserve = max(float(ultimate / (_elastic_rotation(inputs, hand) or np.inf) - 1), 0.0)
    return Failure(ending[0], ending[1:], fallen, reserve, bool(last == steps - 1))


def _elastic_rotation(inputs: Inputs, hand: HandValues) -> float:
    """θpl: the largest rotation of a section by beam theory, if the beam were still elastic at F_pl."""
    statics = resistance(inputs.shape, inputs.material).statics(inputs.problem)
    actions = statics.elastic(inputs.path.sense * hand.F_pl)
    gauges = (
        statics.gauge([Action(x, x, moment=(0.0, 1.0, 0.0))])
        for x in np.unique(places(inputs.problem)[0]).tolist()
    )
    return max(abs(float(gauge.elastic @ actions)) for gauge in gauges)


def _buckle(
    curve: Curve | Increments, resistance: Floats, largest: Floats, inputs: Inputs, subject: str
) -> _Ending | None:
    """The buckle that shows first as `resistance` falls from the peak of `largest`.

    Later steps would mislead: a beam whose flange has buckled goes on to sway, and the other way round.
    """
    steps, peak = len(resistance), largest.argmax()
    visible = np.fmax(curve.sway, curve.distortion)[:steps] >= _visible(inputs)
    falling = (np.arange(steps) >= peak) & (resistance < (1 - FALL) * largest[peak])
    if not falling[-1] or not (falling & visible).any():
        return None
    i = (falling & visible).argmax()
    sway, distortion = curve.sway[i], curve.distortion[i]
    sizes = Phrase(
        "at a deflection of {deflection} the beam has swayed by {sway} and its section is distorted "
        "by {distortion}",
        deflection=Quantity(abs(curve.deflection[i]), "mm", ".0f"),
        sway=Quantity(sway, "mm", ".1f"),
        distortion=Quantity(distortion, "mm", ".1f"),
    )
    if sway > 2 * distortion:
        return (
            "lateral-torsional buckling",
            Phrase(
                "{subject} falls as the beam buckles sideways and twists: {sizes}.",
                subject=subject,
                sizes=sizes,
            ),
        )
    return "local buckling", Phrase(
        "{subject} falls as flanges or web buckle or curl: {sizes}.", subject=subject, sizes=sizes
    )


def _visible(inputs: Inputs) -> float:
    _, _, top, bottom = inputs.shape.bounds
    return _VISIBLE * (bottom - top)


def _state(
    curve: Curve, last: int, loads: Capacity, inputs: Inputs, hand: HandValues, increments: Increments | None
) -> _Ending:
    if loads.plastic_load is None:
        strained = curve.strain[: last + 1].max() > inputs.material.fy / inputs.material.E
        if loads.first_yield_load is None and (increments or not strained):
            return "elastic", "Clear of the punch and the supports, the beam stays elastic."
        return "partly plastic", "The beam has yielded, but the run ends before its plastic load."
    limit = () if inputs.options.large_deformation else ("A small-strain analysis cannot show buckling.",)
    sway = curve.sway[last]
    swayed = (
        Phrase(", though the beam has swayed by {sway}", sway=Quantity(sway, "mm", ".1f"))
        if sway >= _visible(inputs)
        else ""
    )
    how = _by_work(increments, inputs, hand) if increments else _by_force(loads.plastic_load, hand)
    holds = Phrase("The force has not fallen by the end of the run{swayed}.", swayed=swayed)
    sentences: tuple[Words, ...] = (*how[1:], holds, *limit)
    return how[0], *sentences


def _by_work(increments: Increments, inputs: Inputs, hand: HandValues) -> _Ending:
    """By the stresses that have done the plastic work up to the plastic load."""
    points = points_of(increments)
    past = criteria("solid", inputs, hand).past_plastic(points)
    i, _ = crossing(points, past) or (len(points) - 1, 0.0)
    parts = increments.bending, increments.axial, increments.shear, increments.transverse
    around = [past(point) for point in points[i - 1 : i + 1]]
    bending, axial, shear, transverse = (float(np.interp(0.0, around, part[i - 1 : i + 1])) for part in parts)
    if bending + axial + shear + transverse < 0.5:
        return "elastic", "The beam loses its stiffness before it yields."

    def does(share: float) -> str:
        return f"{100 * share:.0f} % of the plastic work"

    if transverse > max(_TRANSVERSE, shear):
        what = "The web or a wall is crushed under a load or over a support"
        return "local yielding", f"{what}: transverse stress does {does(transverse)}."
    if shear > bending + axial:
        return "shear yielding", f"The web yields in shear, which does {does(shear)}."
    if axial > 4 * max(bending, shear):
        return "axial yielding", "The whole section yields under the axial force, and squashes or stretches."
    if (hinges := int(increments.hinges[i])) > 1:
        return "plastic hinge", f"The beam turns about {hinges} plastic hinges, as a mechanism."
    return "plastic hinge", "The beam turns about a plastic hinge."


def _by_force(plastic_load: float, hand: HandValues) -> _Ending:
    """A folder of format 1 holds no plastic work, and keeps the mode that it was written with."""
    if shear_governs(plastic_load, hand):
        return "shear yielding", "The web yields in shear before the full plastic moment is reached."
    if plastic_load < 0.9 * hand.F_pl:
        return "local yielding", "The section gives way early, as a thin web does under a load."
    return "plastic hinge", "The beam turns about a plastic hinge."
