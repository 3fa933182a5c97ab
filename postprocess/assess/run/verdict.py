"""Whether the beam carries the plastic load of the hand calculation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fem.messages.finding import Finding, Tone
from fem.messages.numbers import against, percent
from fem.messages.phrase import Phrase, Words, joined, kN, mm
from postprocess.assess.capacity import has_fallen, passed
from postprocess.assess.run.figures import NAMES, Figures
from postprocess.assess.run.screening import FailureLoad, Reach, at, reach

UNSAFE = 0.97  # of the hand value; between this and 1 it is marginal
BEAM_THEORY = "beam-theory"
MESH_CODES = ("mesh-error", "mesh-error-unknown")
_UNCHECKED = 0.25  # what a mesh of unknown error is allowed for, before its beam is called unsafe

Word = Literal["safe", "marginal", "unsafe", "open"]
CLAIMS = {"unsafe": "is unsafe", "marginal": "is marginal", "safe": "is safe", "open": "cannot be judged"}
HOLDS = {
    "held-sideways": "is held sideways along its whole length",
    "held-lengthwise": "is held lengthwise at two supports",
}
"""What a verdict may owe to the way in which the beam is modelled, by the code of its warning."""


@dataclass(frozen=True)
class Verdict:
    """`ratio` is what the beam carries over F_pl; if `at_least`, the run shows no more than that.

    `cause` is what limits the beam or, if the verdict is open, what is missing. `code` tells what decided.
    `held` is the key in `HOLDS` of a restraint that it depends on. `overload` is said if the case asks for
    more force than the beam carries.
    """

    word: Word
    ratio: float | None
    at_least: bool
    cause: str
    code: str = "solid"
    words: Words = ""
    held: str | None = None
    overload: Words = ""

    @property
    def text(self) -> str:
        return str(self.words)

    @property
    def claim(self) -> str:
        """What is said of the hand value."""
        claim = f"The hand value {CLAIMS[self.word]}"
        if self.word == "safe":
            return f"{claim} only if the beam {HOLDS[self.held]}." if self.held else f"{claim}."
        held = f" Its figures hold only if the beam {HOLDS[self.held]}." if self.held else ""
        return f"{claim}: {self.cause}.{held}"

    @property
    def headline(self) -> Words:
        return self.overload + " " + self.claim if self.overload else self.claim

    @property
    def finding(self) -> Finding:
        tone: Tone = "good" if self.word == "safe" and not self.held else "plain"
        bad = self.word == "unsafe" or self.overload
        return Finding("verdict", self.headline, self.words, "bad" if bad else tone)


def judge(run: Figures, limits: Sequence[FailureLoad]) -> Verdict | None:
    """By the lower of what the leading model carries and the `limits`; None if the steel cannot yield."""
    if not run.can_yield:
        return None
    if not run.hand.F_pl:
        text = "By hinge theory the constant loads alone make a mechanism, so Fpl is 0."
        return Verdict("unsafe", 0.0, False, "the constant loads use the beam up", "constant-loads", text)
    verdict = _by_the_model(run)
    if limits and limits[0].force < run.hand.F_pl:
        verdict = _with_limit(run, verdict, limits[0])
    return replace(_with_holds(run, verdict), overload=_overload(run, verdict))


def _with_limit(run: Figures, shown: Verdict, limit: FailureLoad) -> Verdict:
    F_pl = run.hand.F_pl
    text = Phrase(
        "{text} That leaves {force:.0f} % of Fpl = {F_pl}.",
        text=limit.text,
        force=100 * limit.force / F_pl,
        F_pl=kN(F_pl),
    )
    limited = _rated(limit.force / F_pl, limit.cause, limit.code, text)
    if limit.way == "as modelled":
        limited = _within_mesh_error(run, limited)
    if shown.code in MESH_CODES:
        stands = limited.word != "unsafe"
    else:
        stands = shown.ratio is not None and shown.ratio < limit.force / F_pl
    return replace(shown, words=shown.words + " " + limit.text) if stands else limited


def _with_holds(run: Figures, verdict: Verdict) -> Verdict:
    """A beam that is unsafe while it is held is so without the hold as well."""
    inputs, problem = run.inputs, run.inputs.problem
    if verdict.word == "unsafe":
        return verdict
    if not (inputs.shape.symmetric_in_y or problem.free_to_twist):
        text = " With beam.free_to_twist = true the solid is free to sway and twist, and may carry far less."
        return replace(verdict, held="held-sideways", words=verdict.words + text)
    if any(remark.code == "held-lengthwise" for remark in run.record.remarks):
        text = " The axial force between those supports adds to what the beam carries."
        return replace(verdict, held="held-lengthwise", words=verdict.words + text)
    return verdict


def _overload(run: Figures, verdict: Verdict) -> Words:
    inputs, path, problem = run.inputs, run.inputs.path, run.inputs.problem
    if path.control != "force" or verdict.at_least:
        return ""
    either_way = inputs.shape.symmetric_in_z and not (problem.constant or problem.axial)
    asked = max(abs(target) if either_way else path.sense * target for target in path.targets)
    collapse = run.hand.F_pl if verdict.ratio is None else verdict.ratio * run.hand.F_pl
    if asked <= collapse * (1 + 1e-6):
        return ""
    return Phrase(
        "The load asked for, {asked}, is past collapse{by} {at}.",
        asked=kN(asked),
        by=", which hinge theory puts" if verdict.ratio is None else "",
        at=at(collapse),
    )


def _rated(ratio: float, cause: str, code: str, text: Words, at_least: bool = False) -> Verdict:
    word: Word = "safe" if ratio >= 1 else "marginal" if ratio >= UNSAFE else "unsafe"
    return Verdict(word, ratio, at_least, cause, code, text)


def _within_mesh_error(run: Figures, verdict: Verdict, too_stiff: bool = False) -> Verdict:
    """A verdict that rests on a force of the solid stands only if the error of that force cannot turn it."""
    ratio, error = verdict.ratio or 0.0, run.record.mesh_error
    if error is None:
        if ratio * (1 + _UNCHECKED) < UNSAFE:
            return verdict
        failed = any(remark.code == "mesh-error-unknown" for remark in run.record.remarks)
        fix = "A second mesh failed; run `plastibeam converge`" if failed else "Run it with mesh.check = true"
        cause, words = "the error of the mesh is not known", verdict.words + f" {fix} to rate the mesh."
        return replace(verdict, word="open", cause=cause, code="mesh-error-unknown", words=words)
    highest = ratio if too_stiff else ratio * (1 + error)
    if ratio * (1 - error) >= 1 or (ratio < UNSAFE and highest < 1):
        return verdict
    words = verdict.words + f" Its mesh may put that force off by {percent(error)}"
    if error <= 1 - UNSAFE and not verdict.at_least:
        return replace(verdict, word="marginal", words=words + ", so there is no reserve to count on.")
    cause = "the mesh is too coarse; raise mesh.refine"
    if error <= 1 - UNSAFE:
        cause = "the run ends within the mesh's error of Fpl"
    return replace(verdict, word="open", cause=cause, code="mesh-error", words=words + ".")


def _by_the_model(run: Figures) -> Verdict:
    """Beam theory shares the hand's assumptions, so only in second order can it speak against it."""
    hand, model, went = run.hand, run.models[0], reach(run)
    ratio = went.carried / hand.F_pl
    if went.unstable is not None and ratio < 1:
        if went.unstable >= UNSAFE * hand.F_pl:
            return Verdict(
                "open", None, False, "the path turns unstable near Fpl; add an imperfection", "unstable"
            )
        text: Words = Phrase(
            "The {model} is unstable {at}, where a real beam would have buckled.",
            model=NAMES[model],
            at=at(went.unstable),
        )
        unstable = _rated(went.unstable / hand.F_pl, "an unstable path", "unstable", text)
        return _within_mesh_error(run, unstable) if model == "solid" else unstable
    if model != "solid":
        second_order = model == "fibre" and run.inputs.options.large_deformation and run.inputs.problem.axial
        if second_order and went.gave_way and ratio < 1:
            return _rated(ratio, "second-order effects", "fibre", _carried(run, went))
        text = (
            "No screened buckling load governs, but beam theory cannot show yielding in shear or crushing "
            f"under a load. At Fpl the shear force is {100 * hand.F_pl / hand.F_shear:.0f} % of Vpl."
        )
        return Verdict("open", None, False, "that takes the solid", BEAM_THEORY, text)
    if run.failure is None or not (went.gave_way or ratio >= 1):
        text = Phrase(
            "The solid is followed only to {carried}, short of Fpl = {F_pl}.",
            carried=kN(went.carried),
            F_pl=kN(hand.F_pl),
        )
        return Verdict("open", None, False, "the run ends before the beam gives way", "too-short", text)
    shown = _rated(ratio, run.failure.mode, "solid", _carried(run, went), not went.gave_way)
    shown = _within_mesh_error(run, shown, run.record.mesh_too_stiff)
    return replace(shown, words=shown.words + " " + _proviso(run)) if shown.word == "safe" else shown


def _carried(run: Figures, went: Reach) -> Words:
    """The load that counts, with the deformation at which it is read, and what the beam does after it."""
    model, F_pl = run.models[0], run.hand.F_pl
    loads, name = run.capacities[model], NAMES[model]
    force = Phrase(
        "{carried}, {against} Fpl = {F_pl}",
        carried=kN(went.carried),
        against=against(went.carried, F_pl),
        F_pl=kN(F_pl),
    )
    if not went.gave_way or went.unstable is not None:
        bound = "" if went.gave_way else "at least "
        return Phrase("The {name} carries {bound}{force}.", name=name, bound=bound, force=force)
    curve, inputs = run.loading
    states = passed(curve, inputs, run.increments(model))
    forces, deflections = inputs.path.sense * states.force, np.abs(states.deflection)
    top, there = int(forces.argmax()), loads.deflection_at_plastic_load
    goes_on = forces[top] > 1.001 * went.carried
    if there is None or (has_fallen(curve, inputs) and not goes_on):
        text = "The {name} carries at most {force}, at a deflection of {deflection}."
        return Phrase(text, name=name, force=force, deflection=mm(deflections[top]))
    parts = [
        Phrase(
            "The {name} carries {force}, until its travel is three times the elastic one, at a deflection "
            "of {deflection}.",
            name=name,
            force=force,
            deflection=mm(there),
        )
    ]
    if goes_on and went.carried < F_pl:
        text = "With more deformation it goes on to {force}, at {deflection}."
        parts.append(Phrase(text, force=kN(forces[top]), deflection=mm(deflections[top])))
    return joined(" ", parts)


def _proviso(run: Figures) -> Words:
    options, screening, mesh = run.inputs.options, run.record.screening, run.record.mesh
    if options.large_deformation and options.imperfection.geometric:
        text: Words = "Buckling from the stated imperfections is included."
        by_mode = options.imperfection.sway or any(options.imperfection.modes)
        if mesh and not by_mode and [plane[0] for plane in mesh.symmetry] == ["x"]:
            text += " Half the span is modelled, so it cannot sway in an S; imperfection.modes lets it."
    elif screening and screening.F_b < run.hand.F_pl:
        text = Phrase(
            "For buckling EN 1993-1-1 would allow {F_b}, too near Fpl for the screening to tell.",
            F_b=kN(screening.F_b),
        )
    else:
        text = "No screened buckling load governs."
    return text + " No partial factor is applied."
