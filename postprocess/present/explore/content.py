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
from postprocess.assess.run.figures import Figures, force_over_deflection
from postprocess.assess.run.states import NO_FORCE, state_at
from postprocess.present.blocks import Amount
from postprocess.present.explore.field_files import Frames, ModelledPart, read_frames, spread
from postprocess.present.pictures.colours import colour_scale, stress_ceiling
from postprocess.present.pictures.pictures import mode_title
from postprocess.present.scene import Field, magnification, mode_size
from postprocess.present.style import COLOURS
from postprocess.present.symbols import COLOURS as SYMBOL_COLOURS
from postprocess.present.symbols import POINTED, TOOLS, factor_sign, symbols, unit_length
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
_READ_TO = {"MPa": 100, "µm/m": 1e-3, "%": 1e-2}  # a gauge's reading has the decimals of this size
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
        "sense": factor_sign(inputs.problem, inputs.path.sense),
        "gauges": [{"name": one_line(g.name), "assumed": g.assumed, "at": g.at} for g in inputs.gauges],
        "defaultGauges": inputs.default_gauges,
        "symbols": list(_symbols(inputs)),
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
            deflection, force = force_over_deflection(run, model)
            yield {
                "name": model,
                "x": (deflection / run.units.size("mm")).round(6).tolist(),
                "y": (force / run.units.size("kN")).round(6).tolist(),
                "line": {
                    "color": COLOURS[model],
                    "dash": _DASHES[model],
                    "width": 2.5 if model == "solid" else 1.5,
                },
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
            "point": [state.deflection / units.size("mm"), state.force / units.size("kN")],
            "sign": factor_sign(run.inputs.problem, state.force) if abs(state.force) > least else 0,
            "gauges": [
                [
                    Amount(getattr(gauge, name)[step - 1], unit, _READ_TO[unit]).text(units)
                    for name, (_, unit) in FIELDS.items()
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


def _symbols(inputs: Inputs) -> Iterator[Json]:
    """Each copy of a symbol as a line, in mm from the point of the beam that it follows."""
    problem, depth = inputs.problem, _depth(inputs)
    unit = 0.8 * unit_length(problem, depth)
    for symbol in symbols(problem, inputs.shape):
        line = unit * symbol.line()
        if symbol.kind in TOOLS:  # its arrow alone, which hides less of the field
            line -= unit * symbol.gap * np.array(symbol.away)
        elif symbol.kind == "wall":
            left, right, top, bottom = np.add(inputs.shape.bounds, 0.15 * depth * np.array([-1, 1, -1, 1]))
            corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
            line = np.array([(symbol.at[0], y, z) for y, z in corners]) - symbol.at
        elif symbol.kind == "weight":
            continue
        for at in symbol.places(problem.span / 13):
            yield {
                "kind": symbol.kind,
                "at": at.tolist(),
                "line": line.round(3).tolist(),
                "pointed": symbol.kind in POINTED,
                "thin": bool(symbol.length),
                "grows": symbol.role == "growing",
                "colour": SYMBOL_COLOURS[symbol.role],
            }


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
    cuts = []
    if shown + len(frames.damaged) < files:
        cuts.append(f"{shown} of {counted(files, noun)}")
    if frames.part and frames.part.cells.shape[1] == 8:
        cuts.append("the corner nodes of the elements only")
    if cuts:
        yield f"This page is thinned to keep it small: it shows {listed(cuts)}. The VTU files have all."
