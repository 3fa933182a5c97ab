"""The short tables of a study, for its report and the terminal."""

from collections.abc import Callable, Sequence

from fem.messages.units import SI
from postprocess.assess.run.figures import NAMES
from postprocess.assess.run.verdict import Verdict
from postprocess.assess.sweep.convergence import Convergence
from postprocess.assess.sweep.findings import error_percent
from postprocess.assess.sweep.outcome import ModelFigures, Outcome
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.present.blocks import Alarm, Amount, Row, Table, tabulate, with_unit


def variant_tables(sweep: Sweep, variants: Sequence[Variant]) -> list[Table]:
    """The main figures; then the peak and the moment of the solids that ran with buckling in view."""

    def values(variant: Variant) -> Row:
        cells = {axis.key: axis.words(i) for axis, i in zip(sweep.axes, variant.choice, strict=True)}
        return {key: cell[:60] if isinstance(cell, str) else cell for key, cell in cells.items()}

    def of_some(read: Callable[[Outcome], Row], caption: str) -> list[Table]:
        rows = ({**values(v), **row} for v in variants if v.outcome and (row := read(v.outcome)))
        return tabulate(rows, f"{caption} ≥ marks a run that ended before the fall.")

    # The fibre model stands beside the solid only if some variant has no solid.
    leading = [m for m in NAMES if any(next(iter(o.models), "") == m for o in sweep.outcomes)]
    gains = {round(o.hardening_gain, 3) for o in sweep.outcomes if o.hardening_gain is not None}
    rows = [
        {**values(v), **(_main(v.outcome, leading, len(gains) > 1) if v.outcome else {})} for v in variants
    ]
    if not sweep.complete:
        rows = [row | {"status": _status(variant)} for row, variant in zip(rows, variants, strict=True)]
    some = (
        f"{len(variants)} of the {len(sweep.variants):,} variants. "
        if len(variants) < len(sweep.variants)
        else ""
    )
    return [
        *tabulate(
            rows, f"{some}sweep.csv has every figure and warning of each variant, and names its case file."
        ),
        *of_some(_peak, "The solid's peak load and rotation capacity."),
        *of_some(_moment, "The moment in the deformed beam, against the section's at the strain limit."),
    ]


def _status(variant: Variant) -> str:
    return variant.status if variant.status in ("complete", "pending") else Alarm(variant.status)


def _main(outcome: Outcome, leading: Sequence[str], with_gain: bool) -> Row:
    verdict, by_force = outcome.verdict, outcome.control == "force"

    def of_each(title: str, unit: str, read: Callable[[ModelFigures], float | None]) -> Row:
        figures = {model: outcome.models.get(model) for model in leading}
        return {f"{m} {title}": Amount(read(each) if each else None, unit) for m, each in figures.items()}

    return {
        "Fpl": Amount(outcome.hand.F_pl, "kN"),
        **of_each("deflection", "mm", lambda each: each.deflection if by_force else None),
        **of_each("plastic load", "kN", lambda each: None if by_force else each.loads.plastic_load),
        **of_each("largest force", "kN", lambda each: each.loads.peak_load),
        "section's gain": Amount(outcome.hardening_gain if with_gain else None, "%", 1),
        "carried / Fpl": verdict and Amount(verdict.ratio, "", 1, "≥ " if verdict.at_least else ""),
        "hand value": verdict and _word(verdict),
        "limited by": verdict.cause
        if verdict and verdict.word != "open"
        else outcome.failure and outcome.failure.mode,
    }


def _word(verdict: Verdict) -> str:
    if verdict.word == "unsafe":
        return Alarm(verdict.word)
    return f"{verdict.word} if held" if verdict.held and verdict.word != "open" else verdict.word


def _peak(outcome: Outcome) -> Row:
    if not (end := outcome.failure) or not (outcome.large_deformation or outcome.buckling):
        return {}
    loads = outcome.models["solid"].loads
    return {
        "peak load": Amount(loads.peak_load, "kN", prefix="" if end.peak_passed else "≥ "),
        "at deflection": Amount(loads.deflection_at_peak, "mm"),
        "at strain": Amount(loads.strain_at_peak, "%", 0.1),
        "strain reached": Amount(loads.strain_reached, "%", 0.1),
        "rotation capacity": Amount(
            end.rotation_capacity, "", 100, "≥ " if end.rotation_capacity_is_lower_bound else ""
        ),
        "buckling load": Amount(outcome.buckling[0].force if outcome.buckling else None, "kN"),
        "failure mode": end.mode,
    }


def _moment(outcome: Outcome) -> Row:
    if not (gain := outcome.gain):
        return {}
    bound = "" if gain.peak_passed else "≥ "
    return {
        "largest moment": Amount(gain.moment, "kNm", prefix=bound),
        "over Mpl": Amount(gain.ratio, "", 1, bound),
        "at deflection": Amount(gain.deflection, "mm"),
        "at strain": Amount(gain.strain, "%", 1),
        "promised": Amount(gain.promised, "kNm"),
        "gain reached": Amount(gain.share and max(gain.share, 0.0), "%", 10, bound),
    }


def convergence_table(study: Convergence) -> list[Table]:
    """Each figure on each mesh, with its error on the usual mesh and on the finest."""
    names = [mesh.label.replace(" =", "") for mesh in study.meshes]
    errors = {len(names) - 1: "error, finest"} | {study.usual: f"error at {names[study.usual]}"}
    counts = (Amount(mesh.elements, scale=None) for mesh in study.meshes)
    rows: list[Row] = [{"": "elements", **dict(zip(names, counts, strict=True))}]
    for figure in study.figures:
        fit, size = figure.estimate, SI.size(figure.unit)
        values = zip([*names, "extrapolated"], [*figure.values, fit.limit], strict=True)
        rows.append(
            {
                "": with_unit(figure.name, figure.unit),
                **{name: Amount(value and value * size, figure.unit) for name, value in values},
                **{
                    title: error_percent(figure.error(i)).replace(" ", "\u00a0")
                    + ("" if figure.reliable else "?")
                    for i, title in sorted(errors.items())
                },
                "order": "–" if fit.order is None else "> 4" if fit.order > 4 else f"{fit.order:.1f}",
                "behaviour": fit.behaviour if figure.reliable else Alarm(fit.behaviour),
            }
        )
    caption = (
        "Richardson extrapolation from the three finest similar meshes, with an order of at most 2 and a "
        "safety factor of 1.25. Values that oscillate or do not converge get one to three times their "
        "spread, and a question mark means that even this may be too little. A gauge's error is a share "
        "of its reading or of the yield strain, whichever is larger. At the worst step the force's error is "
        "a share of its largest value. These are estimates of the mesh's error alone."
    )
    return tabulate(rows, caption, units_in_rows=True)
