"""A comparison in plain sentences."""

from collections.abc import Iterator

from fem.messages.phrase import Phrase, Quantity, Words, joined, listed
from postprocess.assess.comparison.causes import TOLERANCE
from postprocess.assess.comparison.result import Cause, ChannelComparison, Comparison, Diagnosis


def findings(comparison: Comparison) -> tuple[Words, ...]:
    """The cause of the gaps, stiffness, plastic load, unloading, then each gauge."""
    run = f"the {comparison.run.model} model"
    sentences = [*_stiffness(comparison, run), *_plastic(comparison, run), *_unloading(comparison, run)]
    if comparison.diagnosis:
        sentences.insert(0, _diagnosis(comparison.diagnosis, comparison, run))
    return (*sentences, *(_gauge(gauge, comparison, run) for gauge in comparison.gauges))


def _diagnosis(diagnosis: Diagnosis, comparison: Comparison, run: str) -> Words:
    causes, others = diagnosis.causes, diagnosis.alternatives
    if causes is None:
        return (
            f"No simple cause explains every channel within {100 * TOLERANCE:g} %. A soft rig, another "
            "strength or modulus, a wrong calibration and a misplaced gauge were tried, alone and in pairs."
        )
    within = f"within {max(100 * diagnosis.misfit, 0.1):.1f} %"
    if any(
        gauge.elastic and gauge.elastic.error is not None and gauge.elastic.error.sum() > 0
        for gauge in comparison.gauges
    ):
        within += " plus the gauges' mesh error"
    text: Words
    if not causes:
        beyond = " and the force beyond yield" if comparison.force else ""
        text = f"The elastic readings{beyond} agree with {run} {within}, so no cause needs to be sought."
    elif len(causes) == 1:
        text = Phrase(
            "One cause explains every channel {within}: {cause}.", within=within, cause=_cause(*causes)
        )
        if others:
            instead = joined("; or if ", (_cause(*other) for other in others))
            text += Phrase(" The readings fit as well if {instead}.", instead=instead)
    else:
        both = joined(", and ", map(_cause, causes))
        text = Phrase(
            "No single cause explains every channel, but two do {within}: {both}.", within=within, both=both
        )
        if others:
            text += " Other pairs of causes fit as well."
    if diagnosis.stray_gauges:
        names = listed([repr(name) for name in diagnosis.stray_gauges], 4)
        text += f" Beyond yield, the strains of {names} remain unexplained."
    return text


def _cause(cause: Cause) -> Words:
    factor = cause.factor or 0.0
    size, way = f"{100 * abs(factor - 1):.1f} %", "high" if factor > 1 else "low"
    match cause.kind:
        case "rig":
            stiffness = Quantity(cause.stiffness or 0.0, "kN/mm", ".3s")
            return Phrase("the rig gives way, with a stiffness of {stiffness}", stiffness=stiffness)
        case "strength":
            return f"the steel's strength is {size} {way}er than in the run"
        case "modulus":
            return f"the steel's modulus is {size} {way}er than in the run"
        case "force":
            plates = "thicker" if factor > 1 else "thinner"
            twin = f" (or the plates are that much {plates})" if abs(factor - 1) < 0.15 else ""
            return f"the force reads {size} {way}{twin}"
        case "deflection":
            return f"the deflection reads {size} {way}"
        case "gauges":
            return f"all gauges read {size} {way}, as with a wrong gauge factor"
    if cause.depth and cause.depth.inside:
        return Phrase(
            "gauge {name} lies at z = {z} instead of {given}",
            name=repr(cause.gauge),
            z=Quantity(cause.depth.z, "mm", "z.1f"),
            given=Quantity(cause.depth.gauge_z, "mm"),
        )
    reads = f"{size} {way}" if factor > 0 else "what the run does not"
    return f"gauge {cause.gauge!r} alone reads {reads}"


def _apart(share: float) -> str:
    if not abs(share) >= 0.0005:
        return "the same"
    return f"{100 * abs(share):.1f} % {'more' if share > 0 else 'less'}"


def _within(so: bool) -> str:
    return ", which is within the error of its mesh" if so else ""


def _stiffness(comparison: Comparison, run: str) -> Iterator[Words]:
    channel, measured, computed = comparison.deflection, comparison.stiffness, comparison.run_stiffness
    if not (channel and channel.elastic and measured and computed):
        return
    yield (
        Phrase(
            "The measured stiffness is {measured} and that of {run} {computed}, a ratio of {ratio:.3f}.",
            measured=Quantity(measured, "kN/mm", ".4g"),
            run=run,
            computed=Quantity(computed, "kN/mm", ".4g"),
            ratio=measured / computed,
        )
    )
    force, zeroed, own = (
        values[-1] for values in (channel.elastic.at, channel.elastic.measured, channel.elastic.run)
    )
    offset = channel.zeroed.offset
    read = zeroed + offset
    start = Phrase(
        "At {force} {run} gives a {channel} of {own}",
        force=Quantity(force, "kN", ".4g"),
        run=run,
        channel=channel.name,
        own=Quantity(own, "mm", ".3g"),
    )
    if 0.002 * zeroed < abs(offset) < 0.2 * zeroed:  # a small offset may be seating rather than a false zero
        yield (
            Phrase(
                "{start}: {apart} against the reading of {read}, and {net} against the {zeroed} that "
                "are left without its offset.",
                start=start,
                apart=_apart(own / read - 1),
                read=Quantity(read, "mm", ".3g"),
                net=_apart(own / zeroed - 1),
                zeroed=Quantity(zeroed, "mm", ".3g"),
            )
        )
    else:
        yield Phrase("{start}, against {zeroed} measured.", start=start, zeroed=Quantity(zeroed, "mm", ".3g"))


def _plastic(comparison: Comparison, run: str) -> Iterator[Words]:
    measured, computed = comparison.plastic_load, comparison.run_plastic_load
    if measured and computed:
        yield (
            Phrase(
                "The measured plastic load is {measured}; {run} gives {computed}, {apart}.",
                measured=Quantity(measured, "kN", ".4g"),
                run=run,
                computed=Quantity(computed, "kN", ".4g"),
                apart=_apart(computed / measured - 1)
                + _within(abs(1 - measured / computed) < comparison.run.force_error),
            )
        )
    elif measured:
        yield Phrase(
            "The measured plastic load is {measured}; the run gives none to compare it with.",
            measured=Quantity(measured, "kN", ".4g"),
        )
    elif comparison.deflection:
        largest = abs(comparison.measurement.force[comparison.loading]).max()
        yield Phrase(
            "The readings go up to {largest} and do not show the plastic load.",
            largest=Quantity(largest, "kN", ".4g"),
        )
    if gap := comparison.force:
        yield (
            Phrase(
                "At equal deflection from {start} to {end}, {run} carries {apart} force on average.",
                start=Quantity(gap.at.min(), "mm", ".3g").bare,
                end=Quantity(gap.at.max(), "mm", ".3g"),
                run=run,
                apart=_apart(gap.mean),
            )
        )


def _unloading(comparison: Comparison, run: str) -> Iterator[Words]:
    if comparison.unloading:
        for subject, down in (("the measurement", comparison.unloading), (run, comparison.run_unloading)):
            if down:
                yield (
                    Phrase(
                        "From {deflection} {subject} unloads at {stiffness}, which leaves {permanent}.",
                        deflection=Quantity(down.deflection, "mm", ".3g"),
                        subject=subject,
                        stiffness=Quantity(down.stiffness, "kN/mm", ".4g"),
                        permanent=Quantity(down.permanent, "mm", "z.2f"),
                    )
                )


def _gauge(gauge: ChannelComparison, comparison: Comparison, run: str) -> Words:
    slope, own = gauge.zeroed.slope, gauge.zeroed.run_slope
    assumed = " (position assumed)" if comparison.run.gauges[gauge.name].assumed else ""
    text: Words = "has no elastic reading."
    if slope is not None and own is not None:
        apart = f", {_apart(own / slope - 1)}" if own * slope > 0 else ""
        apart += _within(gauge.within_error)
        text = Phrase(
            "reads {slope} while elastic; {run} gives {own}{apart}.",
            slope=Quantity(slope, "µm/m per kN", "z.2f"),
            run=run,
            own=Quantity(own, "µm/m per kN", "z.2f"),
            apart=apart,
        )
    text += _depth(gauge, comparison)
    if gauge.plastic:
        text += f" Once plastic, at equal deflection, {run} gives {_apart(gauge.plastic.mean)} on average"
        text += _within(gauge.plastic.within_error) + "."
    return Phrase("Gauge {gauge}{assumed} {text}", gauge=repr(gauge.name), assumed=assumed, text=text)


def _depth(gauge: ChannelComparison, comparison: Comparison) -> Words:
    depth = comparison.suspected_depth(gauge)
    if depth is None or abs((gauge.slope_ratio or 0) - 1) < 0.01:  # no gap to explain
        return ""
    if depth.inside:
        return Phrase(
            " Inference: it would read this at z = {z} instead of {gauge_z}.",
            z=Quantity(depth.z, "mm", ".1f"),
            gauge_z=Quantity(depth.gauge_z, "mm"),
        )
    return Phrase(
        " Inference: it would read this only at z = {z}, outside the section, so its position does "
        "not explain the gap.",
        z=Quantity(depth.z, "mm", ".1f"),
    )
