"""What a run shows, in plain sentences. Each is said only if this run's figures bear it out."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fem.messages.finding import Finding
from fem.messages.numbers import against, percent, strain_percent
from fem.messages.phrase import MPa, Phrase, Quantity, Words, given, joined, kN, kNm, listed, mm
from postprocess.assess.capacity import first_leg, has_fallen
from postprocess.assess.comparison.moments import MomentComparison
from postprocess.assess.comparison.result import Comparison
from postprocess.assess.run.figures import NAMES, Figures
from postprocess.assess.run.gauges import solid_against_fibre
from postprocess.assess.run.overstrength import Overstrength, why_it_differs
from postprocess.assess.run.screening import screened
from postprocess.assess.run.states import NO_FORCE, States


def findings(
    run: Figures,
    states: States | None,
    accounts: Sequence[Overstrength],
    comparison: Comparison | MomentComparison | None,
    limited: bool,
) -> list[Finding]:
    """The most important first. `limited` is whether a real beam would fail before the models do."""
    if states is None:
        return [Finding("no-step", f"The {NAMES[run.models[0]]} has no step.", _without_steps(run), "bad")]
    return [
        _load(run),
        *(screened(run) if limited else ()),
        *why_it_differs(run, accounts),
        *_ending(run, limited),
        *_moment_gain(run),
        *_buckling(run),
        *_springback(run, states),
        *(_measurement(comparison) if comparison else ()),
        *(() if limited else screened(run)),
        *_stiffness(run, states),
        *solid_against_fibre(run, states),
    ]


def _without_steps(run: Figures) -> Words:
    others = [
        Phrase("the {model} reaches {peak_load}", model=NAMES[model], peak_load=kN(loads.peak_load))
        for model, loads in run.capacities.items()
    ]
    return "The run ended before its first step converged" + (
        Phrase("; {others}.", others=listed(others)) if others else "."
    )


def _load(run: Figures) -> Finding:
    model, hand = run.models[0], run.hand
    loads, name = run.capacities[model], NAMES[model]
    largest = Phrase(
        "{peak_load} at a deflection of {deflection_at_peak}",
        peak_load=kN(loads.peak_load),
        deflection_at_peak=mm(loads.deflection_at_peak),
    )
    if not run.can_yield:
        text: Words = "The law is elastic, so the run tells no resistance."
        if loads.peak_load > hand.F_el:
            text += Phrase(
                " Real steel of fy = {fy} yields from Fel = {F_el} on.",
                fy=MPa(run.inputs.material.fy),
                F_el=kN(hand.F_el),
            )
        return Finding("load", Phrase("The {name} takes {largest}.", name=name, largest=largest), text)
    text = Phrase("The largest force of the run is {largest}.", largest=largest)
    if model == "hand":
        return Finding(
            "load",
            Phrase(
                "By hand the beam first yields at {F_el} and collapses at {F_pl}.",
                F_el=kN(hand.F_el),
                F_pl=kN(hand.F_pl),
            ),
            text,
        )
    fallen = has_fallen(*run.loading)
    if loads.plastic_load and not fallen:
        subject, force = f"The plastic load of the {name} is", loads.plastic_load
    else:
        verb = "peaks at" if fallen else "stops at" if run.status == "stopped" else "is loaded to"
        subject, force = f"The {name} {verb}", loads.peak_load
        text = Phrase(
            "The deflection there is {deflection_at_peak}.", deflection_at_peak=mm(loads.deflection_at_peak)
        )
    if first_yield := loads.first_yield_load:
        text += Phrase(
            " First yield is at {first_yield}, {against} Fel = {F_el}.",
            first_yield=kN(first_yield),
            against=against(first_yield, hand.F_el),
            F_el=kN(hand.F_el),
        )
    if at_limit := loads.load_at_deflection_limit:
        limit = run.inputs.deflection_limit
        late = ", past the peak" if fallen and limit > abs(loads.deflection_at_peak) else ""
        text += Phrase(
            " The deflection limit of {limit} is reached at {at_limit}{late}.",
            limit=mm(limit),
            at_limit=kN(at_limit),
            late=late,
        )
    beside = (
        Phrase(
            ", {against} the hand value Fpl = {F_pl}", against=against(force, hand.F_pl), F_pl=kN(hand.F_pl)
        )
        if hand.F_pl
        else ""
    )
    return Finding(
        "load", Phrase("{subject} {force}{beside}.", subject=subject, force=kN(force), beside=beside), text
    )


def _ending(run: Figures, limited: bool) -> Iterator[Finding]:
    """The failure mode, the strain reached and the rotation capacity."""
    failure, inputs, loads = run.failure, run.inputs, run.capacities[run.models[0]]
    if not run.can_yield and not (failure and failure.peak_passed):
        return
    strain = _strain_reached(run)
    if failure is None:
        if strain and loads.strain_reached:
            yield Finding(
                "strain", f"The edge strain reaches {strain_percent(loads.strain_reached)}.", strain
            )
        return
    headline, sentences = str(failure.sentences[0]), failure.sentences[1:]  # only a buckle's has a quantity
    if run.status == "stopped" and failure.mode == "partly plastic":
        headline = "The beam has yielded, and the run stops before its plastic load can be read"
    if failure.gave_way:
        headline = f"The failure mode is {failure.mode}" if limited else f"Failure mode: {failure.mode}"
        sentences = failure.sentences
    if limited:
        headline = f"As modelled, {headline[0].lower()}{headline[1:]}"
    parts = [*sentences, f"The largest strain is {strain_percent(loads.strain_reached or 0.0)}.", strain]
    if failure.rotation_capacity is not None and inputs.options.large_deformation:
        bound = "at least " if failure.rotation_capacity_is_lower_bound else ""
        parts.append(f"The rotation capacity is {bound}{failure.rotation_capacity:.1f}.")
    elif failure.peak_passed and failure.rotation_capacity is None:
        parts.append("The beam does not reach Mpl, so it has no rotation capacity.")
    yield Finding("failure", headline.rstrip(".") + ".", joined(" ", filter(None, parts)))


def _strain_reached(run: Figures) -> Words:
    """The largest strain, set against yield, the strain limit and the peak."""
    inputs, loads = run.inputs, run.capacities[run.models[0]]
    if not loads.strain_reached or not run.can_yield:
        return ""
    times = loads.strain_reached * inputs.material.E / inputs.material.fy
    size = f"{times:.{0 if times > 10 else 1}f} times" if times > 1.5 else f"{100 * times:.0f} % of"
    parts: list[Words] = [] if inputs.graded else [f"That is {size} the yield strain."]
    if run.failure and run.failure.peak_passed and loads.strain_at_peak:
        parts.append(f"At the peak load it was {strain_percent(loads.strain_at_peak)}.")
    if force := loads.load_at_strain_limit:
        parts.append(
            Phrase(
                "The strain limit of {strain_limit:g} % is passed at {force}.",
                strain_limit=100 * inputs.strain_limit,
                force=kN(force),
            )
        )
    return joined(" ", parts)


def _buckling(run: Figures) -> Iterator[Finding]:
    if modes := run.record.buckling:
        first, peak = modes[0], run.capacities[run.models[0]].peak_load
        text = f"That is {first.force / peak:.2f} times the largest force of the run" if peak else "It is"
        if 0 < run.hand.F_pl < math.inf:
            text += f" and {first.force / run.hand.F_pl:.2f} times Fpl"
        yield Finding(
            "buckling-modes",
            Phrase(
                "The solid's elastic buckling load is {force}, in a {kind} mode.",
                force=kN(first.force),
                kind=first.kind,
            ),
            f"{text}. It holds for the perfect, elastic beam; yielding and imperfections lower it.",
            "bad" if first.force < peak else "plain",
        )


def _moment_gain(run: Figures) -> Iterator[Finding]:
    """The largest moment of the deformed beam, against what the section alone promises."""
    gain, M_pl = run.gain, run.hand.M_pl
    if gain is None:
        return
    text: Words = Phrase(
        "The deflection there is {deflection}, and the strain {strain}.",
        deflection=mm(gain.deflection),
        strain=strain_percent(gain.strain),
    )
    if gain.promised and gain.share is not None:
        part = f"{100 * gain.share:.0f} %" if gain.share > 0 else "none"
        text += Phrase(
            " At {strain_limit:g} % edge strain the section alone promises {promised}; the beam "
            "reaches {part} of that gain",
            strain_limit=100 * run.inputs.strain_limit,
            promised=kNm(gain.promised),
            part=part,
        ) + ("." if gain.peak_passed else " by the end of the run.")
    verb, size = "peaks at" if gain.peak_passed else "has reached", against(gain.moment, M_pl)
    yield Finding(
        "moment-gain",
        Phrase(
            "The moment {verb} {moment}, {size} Mpl = {M_pl}.",
            verb=verb,
            moment=kNm(gain.moment),
            size=size,
            M_pl=kNm(M_pl),
        ),
        text,
    )


def _stiffness(run: Figures, states: States) -> Iterator[Finding]:
    """Only from a step that is elastic, and not one that has already begun to buckle."""
    hand, curve, material = run.hand, run.curve, run.inputs.material
    unyielded = curve.strain.max() <= material.fy / material.E and not run.inputs.graded
    state = states.elastic or (states.loaded if unyielded else None)
    moving = np.flatnonzero(curve.travel)
    if state is None or run.models[0] != "solid" or not len(moving) or moving[0] >= state.step:
        return
    stiffness = curve.force[moving[0]] / curve.travel[moving[0]]
    per_mm = partial(Quantity, unit="kN/mm", rounding=".4s")
    yield Finding(
        "stiffness",
        Phrase(
            "The elastic stiffness is {stiffness}, {against} that of bending alone.",
            stiffness=per_mm(stiffness),
            against=against(stiffness, hand.stiffness),
        ),
        Phrase(
            "As force over travel, beam theory gives {bending} without shear deformation and {with_shear} "
            "with it.",
            bending=per_mm(hand.stiffness),
            with_shear=per_mm(hand.stiffness_with_shear),
        ),
    )


def _springback(run: Figures, states: States) -> Iterator[Finding]:
    """The first unloading: from the end of the first leg to where the force is off, or to the leg's end."""
    curve, inputs = run.curve, run.inputs
    top = first_leg(curve, inputs) - 1
    sign = np.sign(curve.force[top])
    force, deflection = sign * curve.force[top:], curve.deflection[top:]
    off = NO_FORCE * force[0]
    falling = np.logical_and.accumulate((np.diff(force) < 0) & (force[:-1] > off))
    end = int(falling.sum())
    if not end:
        return
    start = Phrase(
        "Unloaded from {force} and {deflection}", force=kN(curve.force[top]), deflection=mm(deflection[0])
    )
    if force[end] > off:
        back = abs(deflection[0] - deflection[end])
        yield Finding(
            "springback",
            Phrase("Partial unloading takes back {back}.", back=mm(back)),
            Phrase(
                "{start} to {sign}, the beam stands at {deflection}. The force does not come off, so the "
                "run shows no permanent set and no residual stress for this unloading.",
                start=start,
                sign=kN(sign * force[end]),
                deflection=mm(deflection[end]),
            ),
        )
        return
    if force[end] < -off:  # the step past zero may have yielded in reverse, so follow the line before it
        end -= 1
    if not end:
        yield Finding(
            "springback",
            "The force reverses within one step.",
            "No step lies on the way back, so the run shows no springback.",
        )
        return
    (f0, f1), (w0, w1) = force[end - 1 : end + 1], deflection[end - 1 : end + 1]
    permanent = float(w1 - f1 * (w1 - w0) / (f1 - f0))
    if abs(permanent) < 1e-3 * abs(deflection[0]):
        headline: Words = "The beam springs back fully."
    else:
        headline = Phrase(
            "The beam springs back by {deflection} and keeps {permanent}.",
            deflection=mm(abs(deflection[0] - permanent)),
            permanent=mm(permanent),
        )
    text = Phrase(
        "{start}, it recovers {permanent} of its deflection.",
        start=start,
        permanent=percent(1 - permanent / deflection[0]),
    )
    yield Finding("springback", headline, text + _residual_stress(run, states))


def _residual_stress(run: Figures, states: States) -> Words:
    if states.unloaded is None:
        return " No step falls on zero force, so the run does not show the residual stress."
    step, found = states.unloaded.step, []
    for x in run.inputs.cuts:
        profile = run.over_depth(x)
        if profile is not None and step in profile.step:
            stress = profile.stress[profile.step == step][0]
            i = np.abs(stress).argmax()
            found.append((abs(stress[i]), stress[i], x, profile.z[i]))
    if not found:
        return ""
    size, stress, x, z = max(found)
    if size < 0.5:
        return " No stress is left on the section cuts."
    rolling = ", the initial one included" if run.inputs.options.imperfection.residual_stress else ""
    # In plane stress the normal stress cannot pass 2/√3 of the flow stress.
    material, strain = run.inputs.material, float(np.nanmax(run.curve.strain, initial=0.0))
    possible = 2 / math.sqrt(3) * float(material.stress(strain)) * (1 + strain)
    doubtful = run.models[0] == "solid" and float(size) > possible and not run.inputs.graded
    return Phrase(
        " At step {step} the largest residual stress on the section cuts is {stress}{rolling}, at x "
        "= {x} and z = {z}.",
        step=step,
        stress=MPa(stress),
        rolling=rolling,
        x=given(x),
        z=given(round(z, 1)),
    ) + (
        " That is more than the steel can hold in a plate, so check it with a finer mesh." if doubtful else ""
    )


def _measurement(comparison: Comparison | MomentComparison) -> Iterator[Finding]:
    said = comparison.sentences
    if isinstance(comparison, MomentComparison):
        yield from (Finding("measured-moment", first, joined(" ", said[1:])) for first in said[:1])
        return
    beam, gauges = said[: len(said) - len(comparison.gauges)], said[len(said) - len(comparison.gauges) :]
    if comparison.diagnosis:
        yield Finding("measured-cause", beam[0])
        beam = beam[1:]
    if beam:
        headline = "The run against the measurement."
        if ratio := comparison.stiffness_ratio:
            headline = f"The run's stiffness is {against(1.0, ratio)} the measured one."
        yield Finding("measurement", headline, joined(" ", beam))
    if gauges:
        gaps = [
            ("within its mesh error of" if gauge.within_error else against(1.0, ratio))
            + f" gauge “{gauge.name}”"
            for gauge in comparison.gauges
            if (ratio := gauge.slope_ratio) and ratio > 0
        ]
        headline = "The gauges against the measurement."
        if 0 < len(gaps) <= 3:
            assumed = [comparison.run.gauges[gauge.name].assumed for gauge in comparison.gauges]
            doubt = f", at {'' if all(assumed) else 'partly '}assumed positions" if any(assumed) else ""
            headline = f"The run's elastic strain is {listed(gaps)}{doubt}."
        yield Finding("measured-gauges", headline, joined(" ", gauges))
