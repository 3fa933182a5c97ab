"""Whether the beam carries the plastic load of the hand calculation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fem.messages.finding import Finding, Tone
from fem.messages.numbers import against, percent
from fem.messages.phrase import kN
from postprocess.assess.run.figures import NAMES, Figures
from postprocess.assess.run.screening import FailureLoad, at, reach

UNSAFE = 0.97  # of the hand value; closer than this is within the error of the mesh
BEAM_THEORY = "beam-theory"

Word = Literal["safe", "marginal", "unsafe", "open"]
CLAIMS = {"unsafe": "is unsafe", "marginal": "is marginal", "safe": "is safe", "open": "cannot be judged"}


@dataclass(frozen=True)
class Verdict:
    """`ratio` is what the beam carries over F_pl; if `at_least`, the run shows no more than that.

    `cause` is what limits the beam or, if the verdict is open, what is missing. `code` tells what decided.
    """

    word: Word
    ratio: float | None
    at_least: bool
    cause: str
    code: str = "solid"
    text: str = ""

    @property
    def finding(self) -> Finding:
        tones: dict[Word, Tone] = {"safe": "good", "unsafe": "bad"}
        because = "" if self.word == "safe" else f": {self.cause}"
        headline = f"The hand value {CLAIMS[self.word]}{because}."
        return Finding("verdict", headline, self.text, tones.get(self.word, "plain"))


def judge(run: Figures, limits: Sequence[FailureLoad]) -> Verdict | None:
    """By the lower of what the leading model carries and the `limits`; None if the steel cannot yield."""
    F_pl = run.hand.F_pl
    if not run.can_yield:
        return None
    if not F_pl:
        text = "By hinge theory the constant loads alone make a mechanism, so Fpl is 0."
        return Verdict("unsafe", 0.0, False, "the constant loads use the beam up", "constant-loads", text)
    shown = _by_the_model(run)
    if not limits or limits[0].force >= F_pl:
        return shown
    limit = limits[0]
    if shown.ratio is not None and shown.ratio < limit.force / F_pl:
        return replace(shown, text=f"{shown.text} {limit.text}")
    text = f"{limit.text} That leaves {100 * limit.force / F_pl:.0f} % of Fpl = {kN(F_pl)}."
    return _rated(limit.force / F_pl, limit.cause, limit.code, text)


def _rated(ratio: float, cause: str, code: str, text: str) -> Verdict:
    word: Word = "safe" if ratio >= 1 else "marginal" if ratio >= UNSAFE else "unsafe"
    return Verdict(word, ratio, False, cause, code, text)


def _by_the_model(run: Figures) -> Verdict:
    """Beam theory shares the hand's assumptions, so only in second order can it speak against it."""
    hand, model, went = run.hand, run.models[0], reach(run)
    ratio, beside = went.carried / hand.F_pl, f"{against(went.carried, hand.F_pl)} Fpl = {kN(hand.F_pl)}"
    if went.unstable is not None and ratio < 1:
        if went.unstable >= UNSAFE * hand.F_pl:
            return Verdict(
                "open", None, False, "the path turns unstable near Fpl; add an imperfection", "unstable"
            )
        text = f"The {NAMES[model]} is unstable {at(went.unstable)}, where a real beam would have buckled."
        return _rated(went.unstable / hand.F_pl, "an unstable path", "unstable", text)
    gives_way = f"The {NAMES[model]} gives way {at(went.carried)}, {beside}."
    if model != "solid":
        second_order = model == "fibre" and run.inputs.options.large_deformation and run.inputs.problem.axial
        if second_order and went.gave_way and ratio < 1:
            return _rated(ratio, "second-order effects", "fibre", gives_way)
        text = (
            "No screened buckling load governs, but beam theory cannot show yielding in shear or crushing "
            f"under a load. At Fpl the shear force is {100 * hand.F_pl / hand.F_shear:.0f} % of Vpl."
        )
        return Verdict("open", None, False, "that takes the solid", BEAM_THEORY, text)
    if run.failure is None or not (went.gave_way or ratio >= 1):
        text = f"The solid is followed only to {kN(went.carried)}, short of Fpl = {kN(hand.F_pl)}."
        return Verdict("open", None, False, "the run ends before the beam gives way", "too-short", text)
    if ratio < 1:
        reserve = " That is within the error of the mesh, and leaves no reserve." * (ratio >= UNSAFE)
        return _rated(ratio, run.failure.mode, "solid", gives_way + reserve)
    if ratio * (1 - (error := run.record.mesh_error or 0.0)) < UNSAFE:
        text = f"The solid carries {kN(went.carried)}, {beside}, but its mesh may be off by {percent(error)}."
        return Verdict("open", None, False, "the mesh is too coarse; raise mesh.refine", "mesh-error", text)
    text = (
        f"The solid carries {'at least ' * (not went.gave_way)}{kN(went.carried)}, {beside}. {_proviso(run)}"
    )
    return Verdict("safe", ratio, not went.gave_way, run.failure.mode, "solid", text)


def _proviso(run: Figures) -> str:
    options, screening, mesh = run.inputs.options, run.record.screening, run.record.mesh
    if options.large_deformation and options.imperfection.geometric:
        text = "Buckling from the stated imperfections is included."
        by_mode = options.imperfection.sway or any(options.imperfection.modes)
        if mesh and not by_mode and [plane[0] for plane in mesh.symmetry] == ["x"]:
            text += " Half the span is modelled, so it cannot sway in an S; imperfection.modes lets it."
    elif screening and screening.F_b < run.hand.F_pl:
        text = (
            f"For buckling EN 1993-1-1 would allow {kN(screening.F_b)}, too near Fpl for the screening to "
            "tell."
        )
    else:
        text = "No screened buckling load governs."
    return f"{text} No partial factor is applied."
