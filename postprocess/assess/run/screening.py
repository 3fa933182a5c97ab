"""The loads at which a real beam fails in a way that the run's models have not shown (N).

The loads are those of `fem.design.screening`. One stands unless a model that can fail in that way has been
taken past it, or until it gave way.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem.design.member_buckling import rolled_reduction
from fem.design.screening import Screening
from fem.messages.finding import Finding
from fem.messages.phrase import Phrase, Words, joined, kN, listed
from postprocess.assess.capacity import first_leg, forces_carried, has_fallen
from postprocess.assess.run.figures import Figures

MARGIN = 0.95  # of F_pl: an estimate of the real member that is closer than this is within its own error
_STOCKY = 3.0  # F_cr over F_pl
_LEAST_BOW = 1 / 2000  # of the span, half the usual tolerance; a smaller one flatters the beam
_FOLLOW = "large deformation with an [imperfection] follows it"

Way = Literal["sideways", "local", "in plane", "shear", "as modelled"]


@dataclass(frozen=True)
class FailureLoad:
    """At `force` the beam fails by `cause`, which `text` explains. `way` is what a model needs to show it."""

    code: str
    force: float
    cause: str
    text: Words
    way: Way


@dataclass(frozen=True)
class Reach:
    """The leading model's first loading: its `largest` force, and what it `carried` on a stable path.

    `unstable` is the force by which the path had turned unstable, if that came before it gave way.
    """

    largest: float = 0.0
    carried: float = 0.0
    gave_way: bool = False
    unstable: float | None = None


def reach(run: Figures) -> Reach:
    """A model gives way at its plastic load, at a peak, or at its limit under force control."""
    if not len(run.curve):
        return Reach()
    curve, inputs = run.loading
    leg, plastic = first_leg(curve, inputs), run.capacities[run.models[0]].plastic_load
    force = forces_carried(curve, inputs)[1][:leg]
    count = int(np.logical_and.accumulate(curve.stable[:leg]).sum())
    carried, stable = (
        float(force.max()) if plastic is None else plastic,
        float(force[:count].max(initial=0.0)),
    )
    ends_on_it = curve.step[leg - 1] == len(run.curve)
    at_its_limit = run.status == "stopped" and inputs.path.control == "force" and ends_on_it
    gave_way = plastic is not None or has_fallen(curve, inputs) or at_its_limit
    if count < leg and stable < carried:
        return Reach(float(force.max()), stable, gave_way, float(force[: count + 1].max()))
    return Reach(float(force.max()), carried, gave_way)


def limits(run: Figures) -> tuple[FailureLoad, ...]:
    """Those that stand below F_pl, or below the force of the run; the lowest first."""
    went = reach(run)
    F_pl = run.hand.F_pl if run.can_yield else 0.0
    found = [
        limit
        for limit in _candidates(run, F_pl)
        if limit.force < max(F_pl, went.largest)
        and not (_can_show(run, limit.way) and (went.gave_way or went.largest >= limit.force))
    ]
    return tuple(sorted(found, key=lambda limit: limit.force))


def _can_show(run: Figures, way: Way) -> bool:
    inputs, model = run.inputs, run.models[0]
    problem, imperfection, large = (
        inputs.problem,
        inputs.options.imperfection,
        inputs.options.large_deformation,
    )
    if way == "in plane":
        return large and model != "hand" and (problem.bends or bool(imperfection.sag and model == "solid"))
    if way == "shear" or run.failure is None:
        return run.failure is not None
    if not (large and imperfection.geometric):
        return False
    sizes = dict(zip((mode.kind for mode in run.record.buckling), imperfection.modes, strict=False))
    if way == "local":
        return bool(
            imperfection.wave
            or imperfection.web_wave
            or sizes.get("local")
            or run.failure.mode == "local buckling"
        )
    if way == "as modelled":
        return True
    free = inputs.shape.symmetric_in_y or problem.free_to_twist
    held = not free or any(action.footprint for action in problem.actions)
    swayed = run.failure.mode == "lateral-torsional buckling"
    # A bow over the whole span is not the shape in which a braced beam buckles.
    bows = [
        imperfection.bow * (swayed or not problem.lateral_restraints),
        sizes.get("lateral-torsional", 0.0),
    ]
    bowed = max(map(abs, [*bows, *imperfection.modes * swayed])) >= _LEAST_BOW * problem.span
    return not held and (bowed or bool(imperfection.sway))


def at(force: float) -> Words:
    return Phrase("at {force}", force=kN(force)) if force else "under the constant loads alone"


def _candidates(run: Figures, F_pl: float) -> Iterator[FailureLoad]:
    """`F_pl` is 0 for the elastic law."""
    for mode in run.record.buckling[:1]:
        text = Phrase(
            "The solid's elastic buckling load is {force}, so a real beam buckles first; {follow}.",
            force=kN(mode.force),
            follow=_FOLLOW,
        )
        yield FailureLoad("elastic-buckling", mode.force, "elastic buckling", text, "as modelled")
    if (force := run.hand.F_shear) < F_pl:
        yield FailureLoad(
            "shear",
            force,
            "shear yielding",
            Phrase("The shear force reaches Vpl {at}.", at=at(force)),
            "shear",
        )
    if (screening := run.record.screening) is None:
        return
    yield from _member(run, screening, F_pl)
    if (force := screening.F_local) < F_pl:
        section = f"of class {screening.section_class}" if screening.section_class else "slender"
        text = Phrase(
            "The section is {section}: a plate buckles {at}, before Mpl is reached; {follow}.",
            section=section,
            at=at(force),
            follow=_FOLLOW,
        )
        yield FailureLoad("local-buckling", force, "local buckling", text, "local")
    force = screening.F_shear_buckling
    yield FailureLoad(
        "shear-buckling",
        force,
        "shear buckling",
        Phrase("The web buckles in shear {at}; {follow}.", at=at(force), follow=_FOLLOW),
        "local",
    )
    if run.inputs.problem.bends:
        yield from _second_order(
            screening, F_pl or run.inputs.path.first_force(run.hand.stiffness_with_shear)
        )


def _member(run: Figures, screening: Screening, F_pl: float) -> Iterator[FailureLoad]:
    """The lower of the elastic critical load and what EN 1993-1-1 allows an imperfect member."""
    critical, real = screening.F_cr_seated, screening.F_b
    forkless = critical < 0.9 * screening.F_cr
    if 0 < critical < 2 * F_pl and (forkless or screening.section_class is None):  # F_b does not cover these
        real = min(real, F_pl * rolled_reduction(math.sqrt(F_pl / critical), "b"))
    # The code's check ends at the first hinge, so that is the measure for a stocky beam that has several.
    stocky = critical > _STOCKY * F_pl and len(run.hand.hinges) > 1
    force = min(
        critical, real if real < MARGIN * (run.hand.hinges[0].force if stocky else F_pl) else math.inf
    )
    parts: list[Words] = []
    if critical < math.inf:
        held = (
            Phrase(", or at {F_cr} with forks or stiffeners", F_cr=kN(screening.F_cr))
            if critical < 0.99 * screening.F_cr
            else ""
        )
        parts.append(
            Phrase(
                "The perfect, elastic beam buckles {at} ({mode}){held}.",
                at=at(critical),
                mode=str(screening.mode),
                held=held,
            )
        )
    if force < critical:
        parts.append(
            Phrase("By the buckling curves of EN 1993-1-1 a real member is used up {at}.", at=at(force))
        )
    twists = screening.mode == "lateral-torsional"
    if twists and any(action.footprint for action in run.inputs.problem.actions):
        parts.append("The load is taken as free to twist with the beam.")
    way: Way = "in plane" if screening.mode == "flexural about y" and force == critical else "sideways"
    code = "lateral-torsional-buckling" if twists else "flexural-buckling"
    yield FailureLoad(code, force, _named(screening), joined(" ", parts), way)


def _named(screening: Screening) -> str:
    about = {f"flexural about {axis}": f"flexural buckling about {axis}" for axis in "yz"}
    mode = screening.mode or "flexural"
    return about.get(mode, f"{mode} buckling")


def _second_order(screening: Screening, first_order: float) -> Iterator[FailureLoad]:
    """F = F₁·(1 − N/Ncr), with N at F itself if it grows: the rule of Merchant and Rankine."""
    amplification, critical = screening.amplification, screening.F_cr_in_plane
    force = first_order / amplification
    if first_order < critical < math.inf:
        force = critical / (1 + amplification * (critical / first_order - 1))
    if 0 < force < MARGIN * first_order:
        text = Phrase(
            "The axial force amplifies the moments {amplification:.2f} times, so that those of first "
            "order at {first_order} are reached at about {force}; set analysis.large_deformation = "
            "true.",
            amplification=amplification,
            first_order=kN(first_order),
            force=kN(force, 3),
        )
        yield FailureLoad("second-order", force, "second-order effects", text, "in plane")


def screened(run: Figures) -> Iterator[Finding]:
    """The screening's figures, whether they govern or not."""
    if (screening := run.record.screening) is None:
        return
    headline: Words = "The growing loads cannot buckle the beam elastically."
    if screening.F_cr < math.inf:
        held = " with forks" if screening.F_cr_seated < 0.99 * screening.F_cr else ""
        headline = Phrase(
            "The elastic critical load{held} is Fcr = {F_cr}, in {named}.",
            held=held,
            F_cr=kN(screening.F_cr),
            named=_named(screening),
        )
    others = {
        "buckles without forks or stiffeners": screening.F_cr_seated
        if screening.F_cr_seated < screening.F_cr
        else math.inf,
        "buckles as an imperfect member by EN 1993-1-1": screening.F_b,
        "buckles locally": screening.F_local,
        "buckles in shear": screening.F_shear_buckling,
    }
    parts = [way + " " + at(force) for way, force in others.items() if force < math.inf]
    text: Words = "That is by thin-walled beam theory, with every support as a fork."
    if parts:
        text += " It " + listed(parts) + "."
    if screening.section_class:
        text += f" Under the forces at its plastic load, the section is of class {screening.section_class}."
    yield Finding("screening", headline, text)
