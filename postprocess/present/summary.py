"""summary.json: the figures of a result, each named with its unit. What is not known is null."""

import json
from typing import Any

from postprocess.assess.capacity import DEFINITIONS
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.failure import Failure
from postprocess.assess.run.figures import LOADS, Figures, ratio_to_hand
from postprocess.store.folder import FORMAT
from postprocess.store.record import Record
from postprocess.writing.folders import PROGRAM
from postprocess.writing.names import named, plain

HAND = "M_el_kNm M_pl_kNm V_pl_kN F_el_kN F_pl_kN F_shear_kN deflection_el_mm deflection_el_with_shear_mm"
SCREENING = (
    "F_cr_kN F_cr_mode=mode F_cr_seated_kN F_cr_in_plane_kN F_b_kN F_local_kN F_shear_buckling_kN "
    "amplification section_class"
)
GAIN = (
    "largest_moment_kNm=moment moment_ratio=ratio deflection_at_largest_moment_mm=deflection "
    "strain_at_largest_moment=strain promised_moment_kNm=promised gain_share=share "
    "moment_peak_passed=peak_passed"
)
PEAK = "deflection_at_peak_mm strain_at_peak strain_reached"


def summarise(assessment: Assessment) -> dict[str, Any]:
    """Everything but the tables."""
    run, verdict, comparison = assessment.run, assessment.verdict, assessment.compared
    record, inputs, leading = run.record, run.inputs, run.capacities.get(run.models[0])
    warnings = [remark for remark in assessment.remarks if remark.tone == "warning"]
    figures = {
        "warnings": [str(warning.headline) for warning in warnings],
        "warning_codes": [warning.code for warning in warnings],
        "notes": list(record.notes),
        "findings": [named(finding, "code headline text") for finding in assessment.findings],
        "steps": len(run.curve),
        "steps_asked_for": len(inputs.path.levels()),
        "curve_model": run.models[0],
        **named(leading, "max_force_kN=peak_load"),
        **named(inputs, "deflection_limit_mm strain_limit"),
        **named(inputs.problem, "force_at_factor_1_kN=reference_force"),
        "hand": named(record.hand, HAND) | named(record.screening, SCREENING),
        "hinges": [named(hinge, "x_mm force_kN sagging") for hinge in record.hand.hinges],
        "models": {model: _model(run, model) for model in run.capacities},
        "failure": run.failure and _failure(run.failure),
        "gain": run.gain and named(run.gain, GAIN),
        "buckling_loads_kN": [plain(mode.force / 1e3) for mode in record.buckling],
        "buckling_modes": [mode.kind for mode in record.buckling],
        "convergence": _convergence(run),
        "comparison": comparison and comparison.summary(),
        "timings_s": record.timings,
        "definitions": DEFINITIONS,
    }
    return {
        "verdict": verdict and named(verdict, "word cause code ratio at_least held headline text")
    } | _framed(record, figures)


def opening_summary(record: Record) -> dict[str, Any]:
    """The summary of a run that has not ended: enough to open the folder, and no figures."""
    return _framed(record, {})


def summary_text(summary: dict[str, Any]) -> str:
    """Strict JSON."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def _framed(record: Record, figures: dict[str, Any]) -> dict[str, Any]:
    return {
        "program": PROGRAM,
        "format": FORMAT,
        "title": record.inputs.title,
        "status": record.status,
        "complete": record.status == "complete",
        "message": str(record.message),
        **figures,
        "versions": record.versions,
        "record": record.to_json(),
    }


def _failure(failure: Failure) -> dict[str, Any]:
    names = "mode", "description", "peak_passed", "rotation_capacity", "rotation_capacity_is_lower_bound"
    return {name: getattr(failure, name) for name in names}


def _model(run: Figures, model: str) -> dict[str, Any]:
    loads, readings = (
        run.capacities[model],
        "strain_um_per_m normal_stress_MPa equivalent_stress_MPa plastic_strain "
        "strain_error_um_per_m stress_error_MPa",
    )
    histories = {gauge.name: run.gauge(gauge.name, model) for gauge in run.inputs.gauges}
    return {
        **named(loads, " ".join(f"{load}_kN" for load in LOADS)),
        "ratio_to_hand": {load: plain(ratio_to_hand(loads, load, run.hand)) for load in LOADS},
        **named(loads, PEAK),
        "last_step": {
            **named(run.curves[model], "step travel_mm force_kN deflection_mm", -1),
            "gauges": {name: named(each, readings, -1) for name, each in histories.items() if len(each.step)},
        },
    }


def _convergence(run: Figures) -> dict[str, Any] | None:
    if run.record.mesh is None:
        return None
    curve = run.curves["solid"]
    return {
        **named(run.record.mesh, "elements unknowns symmetry"),
        "mesh_error": plain(run.record.mesh_error),
        "iterations": int(curve.iterations.sum()),
        "cutbacks": int(curve.cutbacks.sum()),
        "largest_residual": plain(curve.residual.max(initial=0.0)),
        "stable": bool(curve.stable.all()),
        "statics_error": [{"x_mm": x, "error": plain(error)} for x, error in run.statics_errors.items()],
    }
