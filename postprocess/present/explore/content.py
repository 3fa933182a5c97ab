"""All that the page's script is told, as plain data. Arrays are in N and mm; the rest is ready to show."""

import base64
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem.messages.numbers import counted
from fem.messages.phrase import listed
from fem.messages.units import Units
from meshes.arrays import Floats
from postprocess.assess.run.assessment import Assessment
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.states import NO_FORCE, state_at
from postprocess.present.blocks import Amount
from postprocess.present.explore.field_files import Frames, ModelledPart, read_frames, spread
from postprocess.present.pictures.colours import colour_scale, stress_ceiling
from postprocess.present.pictures.pictures import mode_title
from postprocess.present.scene import Field, magnification, mode_size
from postprocess.present.style import COLOURS
from postprocess.store.record import Inputs
from postprocess.writing.text import one_line

Json = dict[str, Any]

MOST_STEPS = 500
FIELDS: dict[Field, tuple[str, str]] = {
    "normal_stress": ("Normal stress along x", "MPa"),
    "equivalent_stress": ("Equivalent stress", "MPa"),
    "strain": ("Strain along x", "µm/m"),
    "plastic_strain": ("Plastic strain", "%"),
}
_DASHES = {"solid": "solid", "fibre": "dash", "hand": "dot"}


def content(assessment: Assessment, size: int) -> Json:
    """`size` is the room for meshes and fields, in bytes."""
    run, states = assessment.run, assessment.states
    inputs, units = run.inputs, run.units
    marked = [states.loaded, *states.all[::-1]] if states else []
    needed = [state.step for state in marked]
    files, mode_files = run.field_files, run.mode_files
    modes = read_frames(mode_files, list(mode_files), (), size // 3 if files else size)
    held = max(inputs.problem.supports, key=lambda support: support.grips or support.fork)
    frames = read_frames(
        {step: files[step] for step in spread(list(files), MOST_STEPS, needed)},
        needed,
        FIELDS,
        size - (modes.part.size(len(modes.values), 0) if modes.part else 0),
        run.record.mesh.symmetry if run.record.mesh else (),
        held.x if inputs.options.imperfection.geometric else None,
    )
    steps = list(frames.values) or spread(run.curve.step.tolist(), MOST_STEPS, needed)
    names = {state.step: state.name for state in marked}
    largest = max((_largest(values) for values in frames.values.values()), default=0.0)
    return {
        "length": {"unit": units.name("mm"), "size": units.size("mm")},
        "force": units.name("kN"),
        "fields": [
            {"name": name, "title": title, "unit": units.name(unit), "size": units.size(unit)}
            for name, (title, unit) in FIELDS.items()
        ],
        "curves": list(_curves(run)),
        "beam": _mesh(frames.part),
        "steps": list(_steps(run, steps, names, frames)),
        "start": min(range(len(steps)), key=lambda place: abs(steps[place] - needed[0]), default=0),
        "scales": _scales(_envelope(frames), units) if frames.values else None,
        "magnification": magnification(inputs.problem, _depth(inputs), largest),
        "perfectBeam": _mesh(modes.part),
        "modes": list(_modes(run, modes)),
        "sense": inputs.path.sense,
        "gauges": [{"name": one_line(g.name) + "*" * g.assumed, "at": g.at} for g in inputs.gauges],
        "props": list(_props(inputs)),
        "wall": _wall(inputs),
        "outline": [ring.polyline().round(4).tolist() for ring in inputs.shape.rings()],
        "ends": inputs.problem.ends,
        "notes": [
            *_without_fields(run),
            *_thinning(frames, len(files), "step"),
            *_thinning(modes, len(mode_files), "mode"),
        ],
    }


def _packed(values: ArrayLike, kind: str = "<f4") -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode("ascii")


def _mesh(part: ModelledPart | None) -> Json | None:
    if part is None:
        return None
    return {
        "points": _packed(part.points),
        "nominal": None if part.nominal is None else _packed(part.nominal),
        "cells": _packed(part.cells, "<i4"),
        "parts": _packed(part.parts, "i1"),
        "mirrors": part.mirrors,
    }


def _depth(inputs: Inputs) -> float:
    return inputs.shape.bounds[3] - inputs.shape.bounds[2]


def _largest(values: Floats) -> float:
    return float(np.linalg.norm(values[:, :3], axis=1).max())


def _curves(run: Figures) -> Iterator[Json]:
    for model, curve in run.curves.items():
        if len(curve):
            deflection = np.r_[run.at_rest(model).deflection, curve.deflection] / run.units.size("mm")
            yield {
                "name": model,
                "x": deflection.round(6).tolist(),
                "y": (np.r_[0, curve.force] / run.units.size("kN")).round(6).tolist(),
                "line": {"color": COLOURS[model], "dash": _DASHES[model], "width": 1.5 + (model == "solid")},
            }


def _steps(run: Figures, steps: Sequence[int], names: dict[int, str], frames: Frames) -> Iterator[Json]:
    units, curve = run.units, run.curve
    gauges = [run.gauge(gauge.name) for gauge in run.inputs.gauges]
    least = NO_FORCE * np.abs(curve.force).max(initial=0)
    for step in steps:
        state, values = state_at(run, step, names.get(step, "")), frames.values.get(step)
        force, deflection = Amount(state.force, "kN", least / NO_FORCE), Amount(state.deflection, "mm", 10)
        remarks = [state.name.lower().removeprefix("last step"), "" if curve.stable[step - 1] else "unstable"]
        yield {
            "step": step,
            "title": f"Step {step} of {len(curve)}" + "".join(f", {text}" for text in remarks if text),
            "state": f"{force.text(units)} {units.name('kN')} at {deflection.text(units)} {units.name('mm')}",
            "sign": float(np.sign(state.force)) * bool(abs(state.force) > least),
            "gauges": [
                [
                    Amount(gauge.strain[step - 1], "µm/m", 1e-3).text(units),
                    Amount(gauge.normal_stress[step - 1], "MPa", 100).text(units),
                ]
                for gauge in gauges
            ],
            "values": None if values is None else _packed(values),
            "scales": None if values is None else _scales(values, units),
        }


def _envelope(frames: Frames) -> Floats:
    """The largest size that each value reaches in any step."""
    most, *others = map(np.abs, frames.values.values())
    for values in others:
        np.maximum(most, values, out=most)
    return most


def _scales(values: Floats, units: Units) -> list[Json]:
    """For each field, with edges that are round in the unit shown."""
    scales, fields = [], dict(zip(FIELDS, values[:, 3:].T.astype(float), strict=True))
    for name, (_, unit) in FIELDS.items():
        size = units.size(unit)
        if name == "plastic_strain":  # its bands are fixed in plain strain
            scale = colour_scale(name, fields[name])
            edges = [edge / size for edge in scale.edges]
        else:
            ceiling = math.inf if name == "strain" else stress_ceiling(fields["equivalent_stress"]) / size
            scale = colour_scale(name, fields[name] / size, ceiling)
            edges = list(scale.edges)
        scales.append({"edges": edges, "colours": scale.colours})
    return scales


def _modes(run: Figures, modes: Frames) -> Iterator[Json]:
    for number, values in modes.values.items():
        mode, largest = run.record.buckling[number - 1], _largest(values)
        yield {
            "title": run.units.text(mode_title(number, mode)),
            "values": _packed(values / largest),
            "size": mode_size(run.inputs.problem, _depth(run.inputs), mode.kind == "local"),
            "scale": asdict(colour_scale("mode", np.ones(1))),
        }


def _props(inputs: Inputs) -> Iterator[Json]:
    """The symbols of supports and loads. `way` is the direction of an arrow under a positive force."""
    problem, (left, right, top, bottom) = inputs.problem, inputs.shape.bounds
    y = (left + right) / 2
    for support in problem.supports:
        seat = bottom + (support.bearing_thickness if support.bearing_length else 0.0)
        yield {"kind": "clamp" if support.grips else "seat", "at": (support.x, y, seat), "grows": False}
    for grows, actions in ((False, problem.constant), (True, problem.growing)):
        for action in actions:
            length = action.end - action.start
            if length and action.height == "centroid":  # self-weight
                continue
            count = min(max(round(13 * length / problem.span), 2), 40) if length else 1
            for x in np.linspace(action.start, action.end, count).tolist():
                pair = [(top, -action.My, 0), (bottom, action.My, 0)]
                for z, Fx, Fz in [(top, 0, action.Fz), (0, action.Fx, 0), *pair]:
                    if Fx or Fz:
                        way = np.sign([Fx, 0, Fz]).tolist()
                        yield {
                            "kind": "line" if length else "arrow",
                            "at": (x, y, z),
                            "way": way,
                            "grows": grows,
                        }


def _wall(inputs: Inputs) -> list[tuple[float, float]]:
    """The corners (y, z) of the frame that stands for a clamp."""
    left, right, top, bottom = np.add(inputs.shape.bounds, 0.15 * _depth(inputs) * np.array([-1, 1, -1, 1]))
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _without_fields(run: Figures) -> Iterator[str]:
    steps, files = len(run.curve), len(run.field_files)
    if steps and not files:
        yield 'The folder has no fields of the steps. A run writes them unless output.fields is "none".'
    elif files < steps:
        yield f'The folder has the fields of {files} of {steps} steps. output.fields = "all" keeps every one.'


def _thinning(frames: Frames, files: int, noun: str) -> Iterator[str]:
    if frames.damaged:
        names = listed([path.name for path in frames.damaged], 4)
        yield f"Left out, as damaged or saved by another program: {names}. Run the case again."
    shown = len(frames.values)
    cuts = [f"{shown} of {counted(files, noun)}"] * (shown + len(frames.damaged) < files)
    cuts += ["the corner nodes of the elements only"] * bool(frames.part and frames.part.cells.shape[1] == 8)
    if cuts:
        yield f"This page is thinned to keep it small: it shows {listed(cuts)}. The VTU files have all."
