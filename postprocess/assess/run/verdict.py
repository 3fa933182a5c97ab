"""Whether the beam carries the plastic load of the hand calculation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fem.messages.finding import Finding, Tone
from fem.messages.numbers import against, percent
from fem.messages.phrase import Phrase, Words, kN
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
    words: Words = ""

    @property
    def text(self) -> str:
        return str(self.words)

    @property
    def finding(self) -> Finding:
        tones: dict[Word, Tone] = {"safe": "good", "unsafe": "bad"}
        because = "" if self.word == "safe" else f": {self.cause}"
        headline = f"The hand value {CLAIMS[self.word]}{because}."
        return Finding("verdict", headline, self.words, tones.get(self.word, "plain"))


def judge(run: Figures, limits: Sequence[FailureLoad]) -> Verdict | None:
    """By the lower of what the leading model carries and the `limits`; None if the steel cannot yield."""
    F_pl = run.hand.F_pl
    if not run.can_yield:
        return None
    if not F_pl:
        text: Words = "By hinge theory the constant loads alone make a mechanism, so Fpl is 0."
        return Verdict("unsafe", 0.0, False, "the constant loads use the beam up", "constant-loads", text)
    shown = _by_the_model(run)
    if not limits or limits[0].force >= F_pl:
        return shown
    limit = limits[0]
    if shown.ratio is not None and shown.ratio < limit.force / F_pl:
        return replace(shown, words=shown.words + " " + limit.text)
    text = Phrase(
        "{text} That leaves {force:.0f} % of Fpl = {F_pl}.",
        text=limit.text,
        force=100 * limit.force / F_pl,
        F_pl=kN(F_pl),
    )
    return _rated(limit.force / F_pl, limit.cause, limit.code, text)


def _rated(ratio: float, cause: str, code: str, text: Words) -> Verdict:
    word: Word = "safe" if ratio >= 1 else "marginal" if ratio >= UNSAFE else "unsafe"
    return Verdict(word, ratio, False, cause, code, text)


def _by_the_model(run: Figures) -> Verdict:
    """Beam theory shares the hand's assumptions, so only in second order can it speak against it."""
    hand, model, went = run.hand, run.models[0], reach(run)
    ratio, beside = (
        went.carried / hand.F_pl,
        Phrase("{against} Fpl = {F_pl}", against=against(went.carried, hand.F_pl), F_pl=kN(hand.F_pl)),
    )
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
        return _rated(went.unstable / hand.F_pl, "an unstable path", "unstable", text)
    gives_way = Phrase(
        "The {model} gives way {at}, {beside}.", model=NAMES[model], at=at(went.carried), beside=beside
    )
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
        text = Phrase(
            "The solid is followed only to {carried}, short of Fpl = {F_pl}.",
            carried=kN(went.carried),
            F_pl=kN(hand.F_pl),
        )
        return Verdict("open", None, False, "the run ends before the beam gives way", "too-short", text)
    if ratio < 1:
        reserve = " That is within the error of the mesh, and leaves no reserve." if ratio >= UNSAFE else ""
        return _rated(ratio, run.failure.mode, "solid", gives_way + reserve)
    if ratio * (1 - (error := run.record.mesh_error or 0.0)) < UNSAFE:
        text = Phrase(
            "The solid carries {carried}, {beside}, but its mesh may be off by {error}.",
            carried=kN(went.carried),
            beside=beside,
            error=percent(error),
        )
        return Verdict("open", None, False, "the mesh is too coarse; raise mesh.refine", "mesh-error", text)
    bound = "" if went.gave_way else "at least "
    text = Phrase(
        "The solid carries {bound}{carried}, {beside}. {proviso}",
        bound=bound,
        carried=kN(went.carried),
        beside=beside,
        proviso=_proviso(run),
    )
    return Verdict("safe", ratio, not went.gave_way, run.failure.mode, "solid", text)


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
