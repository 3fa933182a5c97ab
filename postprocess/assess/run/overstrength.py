"""Why the solid carries another force than hinge theory does: the way from F_pl to it, in parts.

    F = F_pl · lever · (M_ideal(ε) + [M_law(ε) − M_ideal(ε)]) / M_pl + rest

`lever` is what the width of the punch gains. M(ε) are moments of the fibre section at the largest strain ε
of the solid, with ideal plasticity and with the real law. No formula gives the loss by shear in a solid, so
it is left in the rest, together with all else that beam theory does not know.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.beam.hand import mechanism, resistance
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.messages.finding import Finding
from fem.messages.numbers import strain_percent
from fem.messages.phrase import MPa, Phrase, Words, joined, kN, listed, mm
from fem.problem import Action, AnyLoad, PointLoad
from fem.section.capacity import MAX_EDGE_STRAIN
from fem.section.shear import shear_distribution
from meshes.arrays import Floats
from postprocess.assess.capacity import first_leg, forces_carried
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.gain import section_moment
from postprocess.store.record import Inputs

_NEGLIGIBLE = 5e-4  # of F_pl
_DISTINCT = 1.005  # a peak this close to the plastic load needs no account of its own


@dataclass(frozen=True)
class Overstrength:
    """F_pl + rim + core + hardening + rest = force, all sizes in N, at a largest `strain`.

    `core` is what the still elastic part of the section lacks. `bearing` is how far from the punch's axis
    the force enters the beam (mm); it is read from the solid if `measured`, and else put at the rim.
    """

    name: str
    force: float
    strain: float
    rim: float
    core: float
    hardening: float
    rest: float
    bearing: float
    measured: bool


def overstrength(run: Figures) -> list[Overstrength]:
    """At the solid's plastic load and at its peak; none if it buckles first or does not get beyond F_pl.

    Nor is there one where the steel varies, as a run's record has the base steel alone.
    """
    loads, failure, F_pl = run.capacities.get("solid"), run.failure, run.hand.F_pl
    problem = run.inputs.problem
    if loads is None or failure is None or not run.can_yield or run.inputs.graded:
        return []
    if problem.constant or problem.axial:  # the force is then not in proportion to the moment
        return []
    force, largest = (sizes[: first_leg(*run.loading)] for sizes in forces_carried(*run.loading))
    peak, plastic = float(largest.max()), loads.plastic_load
    if peak < F_pl and (failure.peak_passed or plastic is None):
        return []
    levels = [("plastic load", plastic)] if plastic else []
    if plastic is None or peak > _DISTINCT * plastic:
        levels.append(("largest force", peak))
    first, *later = (_account(run, name, level, _place(force, level)) for name, level in levels)
    small_strain = not run.inputs.options.large_deformation
    return [first, *(_held_to_rise(account, first) if small_strain else account for account in later)]


def _held_to_rise(account: Overstrength, before: Overstrength) -> Overstrength:
    """Hardening cannot have added more than the force has risen, unless the beam lost by changing shape.

    The estimate is on the high side, as a hinge does not have its largest strain in every section.
    """
    surplus = float(np.clip(before.rest - account.rest, 0.0, max(account.hardening - before.hardening, 0.0)))
    return replace(account, hardening=account.hardening - surplus, rest=account.rest + surplus)


def _place(force: Floats, level: float) -> float:
    """The step, with its fraction, at which the force first reaches a level."""
    force, level = np.r_[0.0, force], min(level, force.max())  # a peak may lie between two steps
    i = int(np.argmax(force >= level * (1 - 1e-9)))
    return float(np.interp(level, force[i - 1 : i + 1], [i - 1, i]))


def _account(run: Figures, name: str, force: float, place: float) -> Overstrength:
    (curve, inputs), hand = run.loading, run.hand

    def there(values: Floats) -> float:
        return float(np.interp(place, np.arange(len(values) + 1), np.r_[0.0, np.abs(values)]))

    strain = there(curve.strain)
    bearing, moment = tool_of(inputs).flat / 2, there(curve.moment)
    gain, measured = lever_gain(inputs), bool(bearing and moment > 0 and _lever_is_readable(inputs))
    if measured and gain > 1:  # the hinge's moment per force falls in step with the bearing
        share = float(np.clip((1 - moment / force * hand.F_pl / hand.M_pl) / (1 - 1 / gain), 0.0, 1.0))
        bearing, gain = share * bearing, 1 / (1 - share * (1 - 1 / gain))
    base = hand.F_pl * gain
    ideal, real = (
        base * section_moment(inputs.shape, steel, min(strain, MAX_EDGE_STRAIN)) / hand.M_pl
        for steel in (Material(Ideal(inputs.material.fy), inputs.material.E), inputs.material)
    )
    return Overstrength(
        name, force, strain, base - hand.F_pl, ideal - base, real - ideal, force - real, bearing, measured
    )


def tool_of(inputs: Inputs) -> Action:
    """The growing load with the longest footprint."""
    return max(inputs.problem.growing, key=lambda action: action.footprint)


def _lever_is_readable(inputs: Inputs) -> bool:
    """Whether the largest moment tells where the punch bears."""
    problem = inputs.problem
    simple = len(problem.supports) == 2 and not any(support.stiffness[2] for support in problem.supports)
    return simple and len(problem.loads) == 1 and not inputs.options.large_deformation


def lever_gain(inputs: Inputs) -> float:
    """The factor on F_pl if each punch bears on its rim alone, with half its force on either side."""
    problem, loads = inputs.problem, list[AnyLoad]()
    for load, action in zip(problem.loads, problem.actions, strict=True):
        rims = {action.start + side * action.flat / 2 for side in (-1, 1)}
        loads += [PointLoad(x, action.Fz / 2, load.constant) for x in rims] if action.flat else [load]
    limits = resistance(inputs.shape, inputs.material)
    whole, split = (
        mechanism(limits, each, inputs.path.sense) for each in (problem, replace(problem, loads=tuple(loads)))
    )
    return max(split.force / whole.force, 1.0)


def why_it_differs(run: Figures, accounts: Sequence[Overstrength]) -> Iterator[Finding]:
    """What drives the first account, and what lies behind its parts. Their sizes are a table's to give."""
    if not accounts:
        return
    first, F_pl, tool = accounts[0], run.hand.F_pl, tool_of(run.inputs)
    gap, large = first.force - F_pl, run.inputs.options.large_deformation
    causes = {
        "the punch's rim" if tool.device == "punch" else "the strip's width": first.rim,
        "hardening": first.hardening,
        "the elastic core": first.core,
        "shear": first.rest if first.rest < 0 and _web_yields(run, first.force) else 0.0,
    }
    cause, size = max(causes.items(), key=lambda item: item[1] * np.sign(gap))
    # In large deformation the findings open with the peak, which lies higher.
    subject = "At its plastic load the solid" if large and len(accounts) > 1 else "The solid"
    way = "more" if gap > 0 else "less"
    headline: Words = Phrase(
        "{subject} carries {gap} {way} than Fpl", subject=subject, gap=kN(abs(gap), 3), way=way
    )
    if abs(gap) < 0.005 * F_pl:
        headline = f"{subject} carries Fpl to within half a per cent"
    elif abs(gap) <= (run.record.mesh_error or 0.0) * first.force:
        headline += ", which is within the error of its mesh"
    elif size / gap > 0.5 and size / gap >= first.rest / gap:
        headline += f", mainly because of {cause}"
    yield Finding("overstrength", headline + ".", joined(" ", _reasons(run, first)))


def _web_yields(run: Figures, force: float) -> bool:
    """Whether the peak of the elastic shear stress, V·S/(I·t), reaches fy/√3."""
    shear = force / run.hand.F_shear * run.hand.V_pl
    return shear * shear_distribution(run.inputs.shape).peak >= run.inputs.material.fy / math.sqrt(3)


def _reasons(run: Figures, account: Overstrength) -> Iterator[Words]:
    inputs, hand, tool = run.inputs, run.hand, tool_of(run.inputs)
    if account.rim > _NEGLIGIBLE * hand.F_pl:
        enters = (
            Phrase("{bearing} from its axis", bearing=mm(account.bearing))
            if account.measured
            else "at its edge, by assumption"
        )
        yield Phrase(
            "The force enters the beam under the {device} {enters}, which shortens the lever arm.",
            device=tool.device,
            enters=enters,
        )
    stress, fy = float(inputs.material.stress(account.strain)), inputs.material.fy
    law = (
        "is still on the yield plateau"
        if abs(stress / fy - 1) < 1e-6
        else Phrase("gives {stress} against fy = {fy}", stress=MPa(stress), fy=MPa(fy))
    )
    yield Phrase(
        "By the {name} the strain has reached {strain}, where the law {law}.",
        name=account.name,
        strain=strain_percent(account.strain),
        law=law,
    )
    enough = ", enough to yield the web" if _web_yields(run, account.force) else ""
    yield f"The shear force is {100 * account.force / hand.F_shear:.0f} % of Vpl{enough}."
    effects = {
        "shear": True,
        "the three-dimensional stress at the hinge": True,
        "the restraint at the clamp": any(support.grips for support in inputs.problem.supports),
        "the change of shape": inputs.options.large_deformation,
        "the stiffeners": any(hinge.x in inputs.problem.stiffeners for hinge in hand.hinges),
    }
    if abs(account.rest) > 0.005 * hand.F_pl:
        causes = listed([name for name, acts in effects.items() if acts])
        yield Phrase("The remainder of {rest} holds {causes}.", rest=kN(account.rest, 3), causes=causes)
