"""What a study keeps of one run, in N, mm, MPa and plain strain. It travels and is stored as JSON."""

import math
from dataclasses import dataclass

from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Words
from meshes.arrays import Floats
from postprocess.assess.capacity import Capacity
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.failure import Failure
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.gain import Gain
from postprocess.assess.run.verdict import Verdict
from postprocess.store.migration import upgraded_solved
from postprocess.store.record import BucklingLoad, HandValues, MeshSize, Status, StoredScreening, adapter
from postprocess.store.sweep_folder import FORMAT

Series = tuple[float | None, ...]

_NO_STRAIN = 1e-6  # of the yield strain: a gauge on the neutral axis has no ratio


@dataclass(frozen=True, slots=True)
class GaugeValues:
    """A gauge at the last step. `ratio_to_hand` compares strain per force at the first, if elastic."""

    strain: float | None
    normal_stress: float | None
    equivalent_stress: float | None
    ratio_to_hand: float | None


@dataclass(frozen=True, slots=True)
class ModelFigures:
    """One model's characteristic loads, and its last step unless it gave up before the leading model did."""

    loads: Capacity
    travel: float | None
    force: float | None
    deflection: float | None
    gauges: dict[str, GaugeValues]


@dataclass(frozen=True, slots=True)
class Outcome(Remarked):
    """`models` has those with at least one step, the leading one first.

    `hardening_gain` is M/M_pl − 1 of the section alone at an edge strain of `strain_limit`.
    `strain_floor` is the least strain that a gauge's error is a share of.
    """

    status: Status
    message: Words
    control: str
    law: str
    large_deformation: bool
    imperfect: bool
    strain_limit: float
    hand: HandValues
    hardening_gain: float | None
    models: dict[str, ModelFigures]
    verdict: Verdict | None
    failure: Failure | None
    gain: Gain | None
    buckling: tuple[BucklingLoad, ...]
    mesh: MeshSize | None
    remarks: tuple[Finding, ...]
    screening: StoredScreening = None
    mesh_error: float | None = None
    strain_floor: float = 1e-3  # where a study did not keep it: about the yield strain of mild steel


@dataclass(frozen=True)
class Trace:
    """One model step by step; `strains` has each gauge, and `at_rest` the deflection it starts from."""

    travel: tuple[float, ...]
    force: tuple[float, ...]
    deflection: tuple[float, ...]
    strains: dict[str, Series]
    at_rest: float = 0.0


@dataclass(frozen=True)
class Solved:
    """The figures of a run, and the curves that are read again only when they are drawn."""

    outcome: Outcome
    traces: dict[str, Trace]

    def to_json(self) -> str:
        return adapter(Solved).dump_json(self, warnings=False).decode()

    @staticmethod
    def from_json(text: str, version: int = FORMAT) -> "Solved | None":
        """None for a file that is missing, cut off or changed beyond reading."""
        try:
            return adapter(Solved).validate_json(upgraded_solved(text, version))
        except (ValueError, TypeError, KeyError):
            return None


def condense(assessment: Assessment, hardening_gain: float | None) -> Solved:
    """All that a study reports of a result."""
    run, warnings = assessment.run, assessment.warnings
    record, inputs, imperfection = run.record, run.inputs, run.inputs.options.imperfection
    traces = {model: _trace(run, model) for model in run.capacities}
    outcome = Outcome(
        status=run.status,
        message="" if run.complete else warnings[0].headline,
        control=inputs.path.control,
        law=inputs.material.law.name,
        large_deformation=inputs.options.large_deformation,
        imperfect=imperfection.geometric,
        strain_limit=inputs.strain_limit,
        hand=run.hand,
        hardening_gain=hardening_gain,
        models={model: _figures(run, model, traces) for model in traces},
        verdict=assessment.verdict,
        failure=run.failure,
        gain=run.gain,
        buckling=record.buckling,
        mesh=record.mesh,
        remarks=(*warnings[0 if run.complete else 1 :], *record.remarked("note")),
        screening=record.screening,
        mesh_error=record.mesh_error,
        strain_floor=run.strain_floor,
    )
    return Solved(outcome, traces)


def _series(values: Floats) -> Series:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())


def _trace(run: Figures, model: str) -> Trace:
    curve = run.curves[model]
    strains = {gauge.name: _series(run.gauge(gauge.name, model).strain) for gauge in run.inputs.gauges}
    travel, force, deflection = (
        tuple(each.tolist()) for each in (curve.travel, curve.force, curve.deflection)
    )
    return Trace(travel, force, deflection, strains, run.at_rest(model).deflection)


def _figures(run: Figures, model: str, traces: dict[str, Trace]) -> ModelFigures:
    curve, gauges = run.curves[model], {}

    def last(values: Floats) -> float | None:
        return _series(values[-1:])[0] if len(curve) >= len(run.curve) else None

    for name in traces[model].strains:
        history = run.gauge(name, model)
        stresses = last(history.normal_stress), last(history.equivalent_stress)
        gauges[name] = GaugeValues(last(history.strain), *stresses, _gauge_ratio(run, name, model, traces))
    return ModelFigures(
        run.capacities[model], last(curve.travel), last(curve.force), last(curve.deflection), gauges
    )


def _gauge_ratio(run: Figures, name: str, model: str, traces: dict[str, Trace]) -> float | None:
    if "hand" not in traces:
        return None
    own, hand = traces[model], traces["hand"]
    strain, by_hand = own.strains[name][0], hand.strains[name][0]
    if strain is None or by_hand is None or not own.force[0] or abs(hand.force[0]) > run.hand.F_el:
        return None
    if abs(by_hand) <= _NO_STRAIN * abs(run.curves["hand"].strain[0]):
        return None
    return (strain / own.force[0]) / (by_hand / hand.force[0])
