"""The error of the solid's gauge readings that is due to its mesh, and the warnings about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.messages.finding import Finding, warning
from fem.messages.phrase import listed
from meshes.arrays import Floats, Ints
from postprocess.assess.run.figures import Figures
from postprocess.writing.text import one_line

_OF_THE_GAP = 0.8
_OF_NEIGHBOURS = 0.6
_LEAST_ELASTIC, _LEAST_PLASTIC = 0.001, 0.003
_SHIFT = 0.015  # of the travel: by so much a yield front may come early or late on both meshes alike
_MOST_NAMED = 5
_ADVICE = {
    "fixed": "set mesh.adapt = true to refine the mesh there",
    "brief": "set mesh.tolerance to refine the mesh until that is met, which takes longer",
    "thorough": "the refinement could not be taken further",
}


def error_scales(strain: Floats, floor: float, E: float) -> Floats:
    """(..., 2): what the errors of strain and of stress count against. `floor` is the `strain_floor`."""
    return np.stack([np.maximum(np.abs(strain), floor), np.full_like(strain, E * floor)], axis=-1)


def estimate_errors(own: Floats, travel: Floats, other: Floats, at: Ints, floor: float, E: float) -> Floats:
    """(steps, gauges, 2): of the strain and of either stress; NaN past the last step of the second mesh.

    The readings are (steps, gauges, 4) as in `GaugeReading`, each at its `travel`. The second mesh has the
    `other` ones, `at` some of the steps.
    """
    scales = error_scales(own[..., 0], floor, E)
    shares = np.full_like(scales, np.nan)
    if not other.size:
        return shares
    apart = np.abs(other - own[at])
    gaps = np.stack([apart[..., 0], apart[..., 1:3].max(axis=2)], axis=2) / scales[at]
    # Two curves that cross agree by chance at that step, so where steel yields the steps beside it count too.
    yielded = own[..., 3] > 0.01 * floor
    near_yield = (yielded | np.vstack([yielded[1:], yielded[-1:]]))[at, :, None]
    beside = np.pad(gaps, ((1, 1), (0, 0), (0, 0)))
    gaps = np.maximum(gaps, near_yield * _OF_NEIGHBOURS * np.maximum(beside[:-2], beside[2:]))
    steps = np.arange(at[-1] + 1)
    shares[steps] = np.apply_along_axis(lambda gap: np.interp(steps, at, gap), 0, gaps)
    errors = (
        np.hypot(_OF_THE_GAP * shares, np.where(yielded, _LEAST_PLASTIC, _LEAST_ELASTIC)[..., None]) * scales
    )
    errors[..., 0] = np.hypot(errors[..., 0], _SHIFT * np.abs(travel)[:, None] * _flow_rate(own, travel))
    return errors


def _flow_rate(readings: Floats, travel: Floats) -> Floats:
    """(steps, gauges): the strain per travel while the steel flows, a mean of the steps on either side."""
    flows = np.diff(readings[..., 3], axis=0, prepend=0.0) > 1e-5
    moves = np.abs(np.diff(travel, prepend=0.0)).clip(1e-3 * np.abs(travel).max() + 1e-12)
    rates = flows * np.abs(np.diff(readings[..., 0], axis=0, prepend=0.0)) / moves[:, None]
    return (rates + np.vstack([rates[1:], rates[-1:]])) / 2


def worst_shares(errors: Floats, strain: Floats, floor: float, E: float) -> Floats:
    """(gauges,): the largest error that is known, over its scale. `strain` is (steps, gauges)."""
    return np.nan_to_num(errors / error_scales(strain, floor, E)).max(axis=(0, 2), initial=0.0)


def gauge_warnings(run: Figures) -> Iterator[Finding]:
    """For gauges that cannot converge, for those past the tolerance, and for steps without an estimate."""
    inputs, singular = run.inputs, run.record.singular_gauges
    if singular:
        yield warning(
            "gauge-singular",
            f"No mesh gives a reliable reading at {_gauges([_quoted(name) for name in singular])}: the "
            "strain there grows with every refinement, as at a sharp inner corner or the rim of a punch. "
            "Read it further away.",
        )
    if not inputs.gauges:
        return
    histories = [run.gauge(gauge.name, "solid") for gauge in inputs.gauges]
    table = np.transpose([(h.strain, h.strain_error, h.stress_error) for h in histories], (2, 0, 1))
    worst = worst_shares(table[..., 1:], table[..., 0], run.strain_floor, inputs.material.E)
    past = [
        f"{_quoted(inputs.gauges[i].name)} (up to {100 * worst[i]:.1f} %)"
        for i in np.argsort(-worst)
        if worst[i] > inputs.tolerance and inputs.gauges[i].name not in singular
    ]
    if past:
        yield warning(
            "gauge-error",
            f"The mesh may put {_gauges(past)} off by more than {100 * inputs.tolerance:g} %; "
            f"{_ADVICE[inputs.adaptation]}.",
        )
    unknown = np.isnan(table[:, 0, 1])
    if unknown.any() and not unknown.all():
        yield warning(
            "gauge-error-unknown",
            f"From step {unknown.argmax() + 1} the mesh error of the gauges is not known, as a second "
            "mesh did not get that far; run `plastibeam converge`.",
        )


def _quoted(name: str) -> str:
    return f'"{one_line(name)}"'


def _gauges(names: Sequence[str]) -> str:
    return f"the {'gauge' if len(names) == 1 else 'gauges'} {listed(names, _MOST_NAMED)}"
