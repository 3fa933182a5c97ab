"""What a study found, in sentences that are computed from its variants."""

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from fem.messages.finding import Finding, note, warning
from fem.messages.numbers import counted
from fem.messages.phrase import Phrase, Quantity, Words, listed
from postprocess.assess.run.figures import NAMES
from postprocess.assess.run.verdict import BEAM_THEORY, CLAIMS, HOLDS, Verdict
from postprocess.assess.sweep.convergence import Convergence, convergence, is_mesh_study
from postprocess.assess.sweep.outcome import Outcome
from postprocess.assess.sweep.series import Line, enclosed, lines, main_axis, runs, stretches
from postprocess.assess.sweep.variants import Sweep, Variant

_MOST_LINES = 8
_CLOSE = 0.25  # of their value


def findings(sweep: Sweep) -> list[Finding]:
    """The verdicts first."""
    if is_mesh_study(sweep):
        return [Finding("mesh-error", text) for text in _of_the_mesh(convergence(sweep))]
    kinds = {
        "beam-theory": _without_the_solid,
        "moment-gain": _gain,
        "failure": _past_the_peak,
        "trend": _trends,
    }
    return [*_safety(sweep), *(Finding(code, text) for code, read in kinds.items() for text in read(sweep))]


def standing(sweep: Sweep) -> str:
    """How many variants came to which end."""
    counts = Counter[str](variant.status for variant in sweep.variants)
    words = {"stopped": "stopped early", "pending": "not run yet"}
    order = ("complete", "stopped", "failed", "crashed", "pending")
    parts = [f"{counts[status]:,} {words.get(status, status)}" for status in order if counts[status]]
    return f"{counted(len(sweep.variants), 'variant')}: {', '.join(parts)}"


def remarks(sweep: Sweep, most: int) -> list[Finding]:
    """Why variants did not finish, their warnings, and the notes: at most so many of each."""
    kinds = (
        [warning("unfinished", "Not finished: " + each.headline) for each in gathered(sweep, unfinished)],
        gathered(sweep, lambda variant: variant.remarked("warning")),
        [*map(note, sweep.record.notes), *gathered(sweep, lambda variant: variant.remarked("note"))],
    )
    more = (
        [note(f"{left:,} more remarks are left out; see sweep.csv")]
        if (left := sum(len(kind[most:]) for kind in kinds))
        else []
    )
    return [remark for kind in kinds for remark in kind[:most]] + more


def unfinished(variant: Variant) -> list[Finding]:
    """Why the variant did not finish, if there is a reason."""
    return [Finding("unfinished", variant.reason, tone="warning")] if variant.reason else []


def gathered(sweep: Sweep, read: Callable[[Variant], Sequence[Finding]]) -> list[Finding]:
    """The variants' warnings or notes. Those that differ in their numbers alone are given once."""
    kinds: dict[str, list[tuple[Variant, Finding]]] = defaultdict(list)
    for variant in sweep.variants:
        for remark in read(variant):
            kinds[re.sub(r"\d[\d.,]*(e[-+]?\d+)?", "#", str(remark.headline))].append((variant, remark))
    found = []
    for (first, remark), *rest in kinds.values():
        text = str(remark.headline)
        if len(rest) + 1 == len(sweep.variants) and all(str(other.headline) == text for _, other in rest):
            found.append(remark)
        else:
            more = f" and, likewise, {len(rest):,} more" if rest else ""
            found.append(replace(remark, headline=sweep.values(first) + f"{more}: " + remark.headline))
    return found


def _verdict(variant: Variant) -> Verdict | None:
    """None too for a variant that beam theory leaves open."""
    verdict = variant.outcome.verdict if variant.outcome else None
    return verdict if verdict and verdict.code != BEAM_THEORY else None


def _safety(sweep: Sweep) -> Iterator[Finding]:
    """Lines with the same verdicts share their sentences; those with an unsafe variant come first."""
    main, alike = main_axis(sweep), defaultdict(list)
    for line in lines(sweep):
        words = tuple((v.choice[main], verdict.word) for v in line.variants if (verdict := _verdict(v)))
        if words:
            alike[words].append(line)
    groups = sorted(alike.items(), key=lambda group: all(word != "unsafe" for _, word in group[0]))
    for _, group in groups[:_MOST_LINES]:
        names = group[0].name if len(group) == 1 else _several(group)
        start = "With " + names + ", the " if names else "The "
        for word, text in _safety_along(sweep, group):
            yield Finding("verdict", start + text, tone="bad" if word == "unsafe" else "plain")
        yield from (Finding("verdict", start + text) for text in _crossing(sweep, group))
    if len(groups) > _MOST_LINES:
        yield Finding(
            "verdict", f"{len(groups) - _MOST_LINES} further patterns of verdicts are in the table."
        )
    if any(outcome.verdict and outcome.verdict.word == "safe" for outcome in sweep.outcomes):
        yield Finding(
            "proviso", "“Safe” holds as the case supports and braces the beam, without partial factors."
        )


def _several(group: Sequence[Line]) -> Words:
    return listed([enclosed(line.name) for line in group], 4)


def _safety_along(sweep: Sweep, group: Sequence[Line]) -> Iterator[tuple[str, Words]]:
    main = main_axis(sweep)
    axis = sweep.axes[main]
    judged = [(v.choice[main], verdict) for line in group for v in line.variants if (verdict := _verdict(v))]
    # A variant that was lost breaks a stretch; one that was left to beam theory does not.
    with_solid = any(verdict.code == "solid" for _, verdict in judged)
    order = [v.choice[main] for v in group[0].variants if _verdict(v) or v.outcome is None or not with_solid]
    for word, claim in CLAIMS.items():
        if not (some := [(index, verdict) for index, verdict in judged if verdict.word == word]):
            continue
        indices = {index for index, _ in some}
        where, count = f"{axis.key} = " + stretches(axis, order, indices), len(indices)
        if len(order) < len(axis.labels) and any(len(run) > 1 for run in runs(axis, order, indices)):
            where += f" (checked at {count} values)"
        causes = listed(list(dict.fromkeys(verdict.cause for _, verdict in some)))
        if word == "open":
            yield (
                word,
                Phrase(
                    "hand calculation {claim} for {where}: {causes}.", claim=claim, where=where, causes=causes
                ),
            )
            continue
        if holds := list(dict.fromkeys(HOLDS[verdict.held] for _, verdict in some if verdict.held)):
            where += f", but only if the beam {listed(holds)}"
        shares = sorted((100 * (verdict.ratio or 0), index, verdict.at_least) for index, verdict in some)
        (low, weakest, at_least), high = shares[0], shares[-1][0]
        carries = f"{low:.1f} %" if at_least or high - low < 0.1 else f"{low:.1f} to {high:.1f} %"
        text: Words = f"the beam carries {'at least ' if at_least else ''}{carries} of Fpl"
        if word != "safe":
            if count > 1:
                text += ", the least at " + axis.words(weakest)
            text += f"; the cause is {causes}"
        yield (
            word,
            Phrase("hand calculation {claim} for {where}: {text}.", claim=claim, where=where, text=text),
        )


def _crossing(sweep: Sweep, group: Sequence[Line]) -> Iterator[Words]:
    """Where a straight line between two variants puts the ratio at 1, if they are close enough for that."""
    main, places = main_axis(sweep), []
    axis = sweep.axes[main]
    for line in group if axis.numbers else ():
        known = [
            (axis.shown_number(v.choice[main]), verdict.ratio)
            for v in line.variants
            if (verdict := _verdict(v)) and verdict.ratio and verdict.word != "open"
        ]
        crossings = [
            x0 + (1 - r0) / (r1 - r0) * (x1 - x0) if x1 - x0 <= _CLOSE * max(abs(x0), abs(x1)) else math.nan
            for (x0, r0), (x1, r1) in itertools.pairwise(known)
            if (r0 < 1) != (r1 < 1)
        ]
        if len(crossings) != 1 or math.isnan(crossings[0]):
            return
        places += crossings
    if places:
        low, high = (float(f"{x:.2g}") for x in (min(places), max(places)))
        value = axis.quantity(high) if low == high else axis.quantity(low).bare + " to " + axis.quantity(high)
        yield Phrase(
            "beam passes Fpl near {key} = {value}, on a straight line between two variants.",
            key=axis.key,
            value=value,
        )


def _which(sweep: Sweep, chosen: Sequence[Variant]) -> Words:
    """The variants as a stretch of the only line, or else by their count and an example."""
    if len(all_lines := lines(sweep)) > 1:
        first = sweep.values(chosen[0])
        return (
            first
            if len(chosen) == 1
            else Phrase("{chosen:,} variants, such as {first}", chosen=len(chosen), first=first)
        )
    main = main_axis(sweep)
    order, indices = ([v.choice[main] for v in some] for some in (all_lines[0].variants, chosen))
    return f"{sweep.axes[main].key} = " + stretches(sweep.axes[main], order, indices)


def _without_the_solid(sweep: Sweep) -> Iterator[Words]:
    shear = [
        (variant, outcome.hand.F_pl / outcome.hand.F_shear if outcome.hand.F_shear else math.inf)
        for variant in sweep.variants
        if (outcome := variant.outcome) and not outcome.mesh and outcome.law != "elastic"
    ]
    if not shear:
        return
    if doubtful := [variant for variant, share in shear if share > 0.5 and not _verdict(variant)]:
        yield (
            Phrase(
                "The hand calculation may be unsafe for {which}: at Fpl the shear force is over half of "
                "Vpl. Run the solid there.",
                which=_which(sweep, doubtful),
            )
        )
    some = "" if len(shear) == len(sweep.variants) else f" in {len(shear):,} of the variants"
    yield (
        f"The solid was not run{some}. Beam theory alone cannot show that the hand calculation is safe, as "
        "it leaves out yielding in shear and local yielding, and buckling is only screened."
    )


def _past_the_peak(sweep: Sweep) -> Iterator[Words]:
    ends, modes = (
        {v: end for v in sweep.variants if v.outcome and (end := v.outcome.failure)},
        defaultdict(list),
    )
    for variant, end in ends.items():
        if end.gave_way:
            modes[end.mode].append(variant)
    for mode, variants in modes.items():
        yield Phrase(
            "The beam passes its peak ({mode}) for {which}.", mode=mode, which=_which(sweep, variants)
        )
    known = {v: end.rotation_capacity for v, end in ends.items() if not end.rotation_capacity_is_lower_bound}
    yield from _range(sweep, "The rotation capacity", known, "{:.1f}".format)


def _gain(sweep: Sweep) -> Iterator[Words]:
    """A safe F_pl says nothing of the moment that hardening promises, so that gets its own verdict."""
    gains = [(v, gain) for v in sweep.variants if v.outcome and (gain := v.outcome.gain)]
    short = [v for v, gain in gains if gain.peak_passed and gain.share is not None and gain.share < 1]
    if short:
        yield (
            Phrase(
                "The section's moment at the strain limit is not reached for {which}: the beam's moment "
                "peaks below it.",
                which=_which(sweep, short),
            )
        )
    shares = {v: max(gain.share, 0) for v, gain in gains if gain.peak_passed and gain.share is not None}
    yield from _range(
        sweep,
        "Where the moment has peaked, its share of the section's gain",
        shares,
        lambda share: f"{100 * share:.0f} %",
    )
    yield from _range(
        sweep, "The largest moment over Mpl", {v: gain.ratio for v, gain in gains}, "{:.3f}".format
    )


def _trends(sweep: Sweep) -> Iterator[Words]:
    model, solved = next(iter(sweep.models), "hand"), {v: v.outcome for v in sweep.variants if v.outcome}
    whose, figures = (
        f"The {NAMES[model]}'s",
        {v: o.models[model] for v, o in solved.items() if model in o.models},
    )
    force, length = partial(Quantity, unit="kN", rounding=".4g"), partial(Quantity, unit="mm", rounding=".3g")
    plastic = {v: load for v, each in figures.items() if (load := each.loads.plastic_load)}
    yield from _range(sweep, f"{whose} plastic load", plastic, force)
    if any(outcome.control == "force" for outcome in sweep.outcomes):
        yield from _range(
            sweep, f"{whose} last deflection", {v: f.deflection for v, f in figures.items()}, length
        )
    elif model != "hand":
        peaks = {v: each.loads.peak_load for v, each in figures.items()}
        yield from _range(sweep, f"{whose} largest force", peaks, force)
    limits = {outcome.strain_limit for outcome in sweep.outcomes}
    strain = f"{100 * limits.pop():g} % edge strain" if len(limits) == 1 else "the strain limit"
    subject = f"The gain of the section's moment over Mpl at {strain}, which no code allows for,"
    yield from _range(
        sweep, subject, {v: o.hardening_gain for v, o in solved.items()}, lambda gain: f"{100 * gain:z.1f} %"
    )
    if short := [v for v in figures if v not in plastic and _lacks_travel(solved[v])]:
        yield (
            Phrase(
                "The plastic load is missing for {which}: the case's travel does not suit that beam. "
                "Without one (--set load.travel=) the travel follows the geometry.",
                which=_which(sweep, short),
            )
        )


def _lacks_travel(outcome: Outcome) -> bool:
    has_fallen = outcome.failure and outcome.failure.peak_passed
    return (
        (outcome.status, outcome.control) == ("complete", "travel")
        and outcome.law != "elastic"
        and not has_fallen
    )


def _range(
    sweep: Sweep, subject: str, values: Mapping[Variant, float | None], form: Callable[[float], Words]
) -> list[Words]:
    """From where to where a figure runs, if it changes at all."""
    known = [(value, variant) for variant, value in values.items() if value is not None]
    if not known:
        return []
    ends = min(known, key=lambda pair: pair[0]), max(known, key=lambda pair: pair[0])
    (low, at_low), (high, at_high) = ((form(x), sweep.values(v)) for x, v in ends)
    return (
        []
        if str(low) == str(high)
        else [
            Phrase(
                "{subject} runs from {low} ({at_low}) to {high} ({at_high}).",
                subject=subject,
                low=low,
                at_low=at_low,
                high=high,
                at_high=at_high,
            )
        ]
    )


def _of_the_mesh(study: Convergence | None) -> Iterator[Words]:
    if study is None:
        yield "There is no error estimate: it takes three different meshes that follow the whole load path."
        return
    usual, finest = study.meshes[study.usual], study.meshes[-1]
    for quantity, group in itertools.groupby(study.figures, key=lambda figure: figure.quantity):
        figures = list(group)
        worst = max(figures, key=lambda figure: figure.error(study.usual))
        text = f"the estimated error is {error_percent(worst.error(study.usual))} at {usual.label}"
        if usual is not finest:
            text += f" and {error_percent(worst.error(-1))} at {finest.label}"
        change = error_percent(abs(worst.values[-1] - worst.values[-2]) / worst.scale)
        if worst.where:
            text += f" ({worst.where})"
        text += f", where the two finest meshes differ by {change}."
        if not all(figure.reliable for figure in figures):
            text += " Some values do not converge yet, so the error may be larger."
        yield f"{quantity[0].upper()}{quantity[1:]}: {text}"


def error_percent(share: float) -> str:
    """An error, rounded up to two digits."""
    if share < 1e-4:
        return "0.01 %"
    step = 10 ** (math.floor(math.log10(100 * share)) - 1)
    return f"{math.ceil(100 * share / step - 1e-9) * step:g} %"
