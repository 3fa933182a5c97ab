"""Which 3D pictures a report has, and the words and scales that go with them."""

from dataclasses import dataclass

from fem.messages.numbers import strain_percent
from fem.messages.phrase import MPa, Phrase, Unit, Words, given, joined, kN
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.states import State, States, state_at
from postprocess.present.blocks import Amount, Rendering
from postprocess.present.scene import YIELDED, Field, Order, Picture, Scale, Scene
from postprocess.present.symbols import factor_sign, symbols
from postprocess.store.record import BucklingLoad

MOST_MODES = 6
_TITLES: dict[Field, Words] = {
    "normal_stress": "Normal stress along x, " + Unit("MPa"),
    "equivalent_stress": "Equivalent stress (von Mises), " + Unit("MPa"),
    "plastic_strain": "Plastic zone: equivalent plastic strain, %",
    "gauges": "Gauge positions",
}


@dataclass(frozen=True)
class Subject:
    """A scene with its heading, and the step or mode that it shows."""

    scene: Scene
    title: Words
    when: Words


def subjects(run: Figures, states: States | None) -> list[Subject]:
    """The loaded beam in every field; then the peak, the residual stress and the buckling modes."""
    files, problem, found = run.field_files, run.inputs.problem, []

    def add(state: State, field: Field, title: Words = "") -> None:
        sign = 0.0 if state.name == "Unloaded" else factor_sign(problem, state.force)
        found.append(
            Subject(Scene(files[state.step].absolute(), field, sign), title or _TITLES[field], state.label)
        )

    if states and files:
        # After a kill, or with output.fields = "last", the step that matters most may have no file.
        step = min(files, key=lambda step: abs(step - states.loaded.step))
        main = next((s for s in states.all if s.step == step), state_at(run, step, "Last step with fields"))
        add(main, "normal_stress")
        add(main, "equivalent_stress")
        if run.curve.plastic_strain[step - 1] > YIELDED:
            add(main, "plastic_strain")
        if run.inputs.gauges:
            add(main, "gauges")
        if states.peak and states.peak != main and states.peak.step in files:
            title = f"Equivalent stress {states.peak.name.lower()} force, " + Unit("MPa")
            add(states.peak, "equivalent_stress", title)
        if states.unloaded and states.unloaded != main and states.unloaded.step in files:
            add(states.unloaded, "normal_stress", "Residual stress along x, " + Unit("MPa"))
    for number, file in list(run.mode_files.items())[:MOST_MODES]:
        mode = run.record.buckling[number - 1]
        scene = Scene(
            file.absolute(), "mode", factor_sign(problem, run.inputs.path.sense), mode.kind == "local"
        )
        found.append(Subject(scene, mode_title(number, mode), "Displacement as a share of the largest"))
    return found


def mode_title(number: int, mode: BucklingLoad) -> Words:
    return f"Mode {number}: {mode.kind}, " + kN(mode.force)


def order(run: Figures, wanted: list[Subject]) -> Order:
    inputs = run.inputs
    gauges = tuple(gauge.at for gauge in inputs.gauges)
    drawn = symbols(inputs.problem, inputs.shape)
    return Order(inputs.problem, inputs.shape.bounds, drawn, gauges, tuple(s.scene for s in wanted))


def why_none(run: Figures, pictures: bool) -> str:
    """Why there is nothing to render."""
    if "solid" not in run.models:
        return "They show the solid model, which was not run."
    if not pictures:
        return "They were switched off; `plastibeam report DIR` makes the report again with them."
    if not len(run.curve):
        return "The solid has no step."
    return 'The folder has no field files; a run writes them unless output.fields is "none".'


def figure(subject: Subject, picture: Picture) -> Rendering:
    field, scale = subject.scene.field, picture.scale
    parts: list[Words] = [subject.when + "."]
    if field == "mode":
        parts.append("A mode has no size of its own.")
    elif picture.magnification == 1:
        parts.append("Displacements are true to scale.")
    else:
        parts.append(f"Displacements are magnified {picture.magnification:g} times.")
    if scale and field == "normal_stress":
        parts.append(
            Phrase(
                "The stress runs from {low} to {high}; tension is red.",
                low=MPa(scale.low),
                high=MPa(scale.high),
            )
        )
    elif scale and field == "equivalent_stress":
        parts.append(Phrase("The largest value is {high}.", high=MPa(scale.high)))
    elif scale and field == "plastic_strain":
        parts.append(
            f"Grey steel has less than {100 * YIELDED:g} %. The scale ends at a node's "
            f"{strain_percent(scale.high)}, which is a local peak that depends on the mesh."
        )
    elif field == "gauges" and any(mark.hidden for mark in picture.close.marks):
        parts.append("A hollow mark lies behind steel.")
    start, end = (given(round(x)) for x in picture.piece)
    parts.append(Phrase("Right: the piece from x = {start} to {end}.", start=start, end=end))
    ticks = _ticks(scale, {"plastic_strain": "%", "mode": ""}.get(field, "MPa")) if scale else ()
    return Rendering(subject.title, joined(" ", parts), picture, ticks)


def _ticks(scale: Scale, unit: str) -> list[Amount]:
    """An end band also holds what lies beyond it, and then says so."""
    edges, signs = scale.edges, [""] * len(scale.edges)
    margin = 1e-3 * (edges[-1] - edges[0])
    if scale.low < edges[0] - margin:
        signs[0] = "≤ "
    if scale.high > edges[-1] + margin:
        signs[-1] = "≥ "
    return [Amount(edge, unit, None, sign, count=3) for edge, sign in zip(edges, signs, strict=True)]
