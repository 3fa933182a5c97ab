"""All that may make a figure of a run wrong. A run that was killed gets these as well."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fem.messages.finding import Finding, warning
from fem.messages.numbers import percent
from fem.messages.phrase import MPa, Phrase, given, kN
from postprocess.assess.run.figures import NAMES, Figures
from postprocess.assess.run.gauge_error import gauge_warnings
from postprocess.assess.run.screening import FailureLoad
from postprocess.assess.run.verdict import Verdict

LARGE_STRAIN = 0.05  # engineering and true stress differ by as much
LARGE_ROTATION = 0.1  # rad; lever arms are then off by about one per cent
STATICS_TOLERANCE = 0.03
MESH_TOLERANCE = 0.02


def run_warnings(run: Figures, limits: Sequence[FailureLoad], verdict: Verdict | None) -> tuple[Finding, ...]:
    """Why the run ended early, then what governs the beam, then the rest."""
    found = [] if run.complete else [warning(run.status, run.record.message)]
    if verdict and verdict.overload:
        found.append(warning("overloaded", verdict.overload))
    if verdict and verdict.word == "unsafe" and verdict.code in ("solid", "fibre", "constant-loads"):
        found.append(warning("unsafe", verdict.claim + " " + verdict.words))
    found += [warning(limit.code, limit.text) for limit in limits if limit.code != "shear"]
    found += [*run.record.remarked("warning"), *_of_each_model(run), *_past_fu(run)]
    if run.hand.F_pl and not run.hand.F_el:
        found.append(warning("constant-loads", "The constant loads alone yield the beam, so Fel is 0."))
    if "solid" in run.capacities:
        found += [*_past_the_law(run), *_small_strain(run), *_of_the_mesh(run), *gauge_warnings(run)]
    return tuple(dict.fromkeys(found))


def _of_each_model(run: Figures) -> Iterator[Finding]:
    for model, curve in run.curves.items():
        for first in np.flatnonzero(~curve.stable)[:1]:
            path = "is on an unstable path, which a real beam would leave at a lower load"
            if model == "solid":
                path += "; add or enlarge an [imperfection]"
            elif first and abs(curve.force[first]) < np.abs(curve.force[:first]).max():
                path = "is past its peak, where it is unstable under a dead load"
            start = Phrase("From step {step} ({force})", step=curve.step[first], force=kN(curve.force[first]))
            yield warning(
                "unstable", Phrase("{start} the {model} {path}.", start=start, model=NAMES[model], path=path)
            )


def _past_fu(run: Figures) -> Iterator[Finding]:
    """By the law at the largest strain, or at a gauge, which also sees the hardening of earlier cycles."""
    inputs, fu = run.inputs, run.inputs.fu
    for model in run.capacities if fu else ():
        curve = run.curves[model]
        stresses = [inputs.material.stress(np.nan_to_num(curve.strain))]
        true_stress = model == "solid" and inputs.options.large_deformation
        if not (true_stress or inputs.graded):  # fu is no true stress, and that of one steel
            stresses += [run.gauge(gauge.name, model).equivalent_stress for gauge in inputs.gauges]
        stress = np.nanmax(stresses, axis=0)
        if fu and stress.max() > 1.001 * fu:
            text = Phrase(
                "From step {step} the stress in the {model} passes fu = {fu}, which the {name} law "
                "ignores, and reaches {stress}.",
                step=curve.step[(stress > fu).argmax()],
                model=NAMES[model],
                fu=MPa(fu),
                name=inputs.material.law.name,
                stress=MPa(stress.max()),
            )
            if run.can_yield and not (inputs.problem.constant or inputs.graded):
                text += Phrase(
                    " At fu all over, a hinge carries no more than {F_pl}.",
                    F_pl=kN(run.hand.F_pl * fu / inputs.material.fy, 3),
                )
            yield warning("past-fu", text)
            return


def _of_the_mesh(run: Figures) -> Iterator[Finding]:
    if (error := run.record.mesh_error) and error > MESH_TOLERANCE:
        yield warning(
            "mesh-error", f"The mesh may put the solid's forces off by {percent(error)}; raise mesh.refine."
        )
    for x, error in run.statics_errors.items():
        if error > STATICS_TOLERANCE:
            yield warning(
                "statics",
                Phrase(
                    "On the cut at x = {x} the solid's stresses miss statics by {error:.0f} %; raise "
                    "mesh.refine before relying on the stresses there.",
                    x=given(x),
                    error=100 * error,
                ),
            )


def _past_the_law(run: Figures) -> Iterator[Finding]:
    material, curve = run.inputs.material, run.curves["solid"]
    if not math.isfinite(material.end_strain) or run.inputs.checks_laws:
        return
    flow = material.flow_curve(run.inputs.options.large_deformation)
    for first in np.flatnonzero(curve.plastic_strain > flow.end)[:1]:
        only_locally = curve.strain.max() <= flow.end + flow.stress(np.array([flow.end]))[0] / material.E
        where = ", though only next to the punch or a support" if only_locally else ""
        yield warning(
            "end-of-law",
            f"From step {curve.step[first]} the solid's strain passes the end of the law at "
            f"{100 * material.end_strain:.3g} %{where}. The stress there is a guess; real steel may tear.",
        )


def _small_strain(run: Figures) -> Iterator[Finding]:
    strain, rotation = run.curve.strain.max(), run.curve.rotation.max()
    reached = [f"a strain of {100 * strain:.1f} %"] if strain > LARGE_STRAIN else []
    if rotation > LARGE_ROTATION:
        reached.append(f"a rotation of {math.degrees(rotation):.1f}°")
    if reached and not run.inputs.options.large_deformation:
        yield warning(
            "small-strain",
            f"The solid reaches {' and '.join(reached)}, where a small-strain analysis grows inexact and "
            "misses buckling; set analysis.large_deformation = true.",
        )
