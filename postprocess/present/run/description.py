"""The case in words: its inputs, what the models assume, and how the solver fared."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fem.materials.laws import Multilinear
from fem.messages.numbers import counted, percent
from fem.messages.phrase import Phrase, Quantity, Words, given, joined, kN, kNm, listed, mm
from fem.problem import Action, AnyLoad, LineLoad, Problem, Support
from fem.section.properties import section_properties
from postprocess.assess.run.figures import Figures
from postprocess.present.parts import constants, dimensions, section_name, versions
from postprocess.store.record import Inputs
from postprocess.store.steel import Tabulated

Entry = tuple[str, Words]
_MOST_LISTED = 12


def outline(inputs: Inputs) -> Words:
    """The case in one line."""
    problem = inputs.problem
    bays = [given(end - start) for start, end in problem.bays]
    supports = Counter(support.kind for support in problem.supports)
    loads = Counter(_kind(load) for load in problem.loads)
    return Phrase(
        "{section} · {spans} on {supports} · {loads} · {law} law{large}",
        section=section_name(inputs.section_name, inputs.shape),
        spans=joined(" + ", bays) if len(bays) < 5 else f"{len(bays)} spans",
        supports=listed([counted(count, f"{kind} support") for kind, count in supports.items()]),
        loads=listed(
            [kind if kind == "self-weight" else counted(count, kind) for kind, count in loads.items()]
        ),
        law=inputs.material.law.name,
        large=", large deformation" if inputs.options.large_deformation else "",
    )


def _kind(load: AnyLoad) -> str:
    if isinstance(load, LineLoad) and load.height == "centroid":
        return "self-weight"
    return load.kind if load.kind == "moment" else f"{load.kind} load"


def input_entries(run: Figures) -> Iterator[Entry]:
    inputs = run.inputs
    shape, sizes = inputs.shape, section_properties(inputs.shape)
    name = "" if inputs.section_name == shape.description else f"{inputs.section_name}: "
    yield "Section", name + dimensions(shape)
    yield (
        "Properties",
        _equations(
            A=(sizes.area, "cm²"),
            Iy=(sizes.Iy, "cm⁴"),
            Wel=(sizes.Wel_y, "cm³"),
            Wpl=(sizes.Wpl_y, "cm³"),
            Av=(sizes.Av, "cm²"),
        ),
    )
    yield "Steel", _steel(inputs)
    *frame, (name, loads) = beam_entries(inputs.problem, inputs.beam is None, "solid" in inputs.models)
    if inputs.beam is None:
        loads += ". At a load factor of 1 the force is " + kN(inputs.problem.reference_force)
    yield from (*frame, (name, loads))
    yield path_entry(inputs)
    if flaws := list(inputs.options.imperfection.described(given)):
        yield "Imperfections", joined("; ", flaws)
    yield from hand_entries(run)


def hand_entries(run: Figures) -> Iterator[Entry]:
    """Nothing for a steel that cannot yield."""
    hand = run.hand
    if math.isfinite(hand.F_pl):
        values = _equations(
            Mel=(hand.M_el, "kNm"),
            Mpl=(hand.M_pl, "kNm"),
            Vpl=(hand.V_pl, "kN"),
            Fel=(hand.F_el, "kN"),
            Fpl=(hand.F_pl, "kN"),
        )
        deflections = Phrase(
            "; the deflection at Fel is {bending} without shear and {total} with it",
            bending=mm(hand.deflection_el),
            total=mm(hand.deflection_el_with_shear),
        )
        yield "By hand", values + deflections


def _equations(**values: tuple[float, str]) -> Words:
    return joined(", ", (f"{name} = " + Quantity(*value, ".4s") for name, value in values.items()))


def _steel(inputs: Inputs) -> Words:
    material = inputs.material
    text = f"{material.law.name} law; " + constants(material) + f", ν = {material.nu:g}"
    if isinstance(law := material.law, Multilinear):
        text += f"; {law.strain} strain and {law.stress} stress"
        if len(law.points) <= _MOST_LISTED:
            for strain, stress in law.points:
                text += f" ({strain:g}, " + Quantity(stress, "MPa") + ")"
    if not hasattr(material.law, "fy") and math.isfinite(material.fy):
        text += Phrase("; fy = {fy} for the hand values", fy=Quantity(material.fy, "MPa", ".4g"))
    if inputs.graded:
        text += ". The steel varies over the section, as case.toml lists."
    return text


def _stretch(start: float, end: float) -> Words:
    return Phrase("from x = {start} to {end}", start=given(start), end=given(end))


def _beam(problem: Problem) -> Words:
    parts = [_stretch(*problem.ends)]
    if problem.stiffeners:
        where = listed([given(x) for x in problem.stiffeners])
        parts.append(
            Phrase("stiffeners of {t} at x = {where}", t=given(problem.stiffener_thickness), where=where)
        )
    if problem.lateral_restraints:
        parts.append("held sideways at x = " + listed([given(x) for x in problem.lateral_restraints]))
    return joined("; ", parts)


def _support(support: Support) -> Words:
    extras: list[Words] = []
    if support.radius:
        extras.append("a radius of " + given(support.radius))
    if support.fork:
        extras.append("a fork")
    if support.spring:
        extras.append("a spring of " + Quantity(support.spring, "kN/mm", ".4s"))
    if support.rotational_spring:
        extras.append("a spring of " + Quantity(support.rotational_spring, "kNm/rad", ".4s"))
    if support.bearing_length:
        extras.append("a plate " + given(support.bearing_length) + " long")
    text = f"{support.kind}{', sliding,' if support.slides else ''} at x = " + given(support.x)
    return text + " with " + listed(extras) if extras else text


def beam_entries(problem: Problem, sized: bool, tools: bool) -> Iterator[Entry]:
    """The beam, its supports and its loads; `sized` and `tools` add the growing loads' values and devices."""
    yield "Beam", _beam(problem)
    yield "Supports", joined("; ", map(_support, problem.supports))
    pairs = zip(problem.loads, problem.actions, strict=True)
    yield "Loads", joined("; ", (_load(load, action, sized, tools) for load, action in pairs))


def _load(load: AnyLoad, action: Action, sized: bool, tools: bool) -> Words:
    where: Words = "at x = " + given(action.start)
    size = kNm(load.value) if action.My else kN(load.value)
    if not action.concentrated:
        size, where = Quantity(load.value, "kN/m", ".4s"), _stretch(action.start, action.end)
    text: Words = f"constant {_kind(load)}" if load.constant else _kind(load)
    if load.constant or sized:
        text += " of " + size
    text += " " + where
    if action.footprint:
        if tools:
            text += f", through a {action.device} " + given(action.footprint) + " across"
    elif action.Fz and (height := action.height) != "centroid":
        names = {"web": "through the web", "top": "on top", "bottom": "on the underside"}
        if isinstance(height, str):
            text += ", " + names.get(height, "at the shear centre")
        else:
            text += ", at z = " + given(height)
    return text


def path_entry(inputs: Inputs) -> Entry:
    path = inputs.path
    levels = [given(t) if path.control == "travel" else kN(t) for t in path.targets[:_MOST_LISTED]]
    text = joined(" → ", [f"{path.control} 0", *levels])
    if len(path.targets) > _MOST_LISTED:
        text += f" and {len(path.targets) - _MOST_LISTED} more"
    return (
        "Load path",
        text + f", in {counted(path.steps, 'step')}{' per leg' if len(path.targets) > 1 else ''}",
    )


def assumptions(inputs: Inputs) -> Iterator[Entry]:
    """Only those of the models that were run."""
    yield (
        "Signs",
        "x runs along the beam, y across, z downward from the centroid. Downward force and deflection, "
        "sagging moment and tension are positive. The deflection is taken at x = "
        + given(inputs.problem.deflection_at)
        + ".",
    )
    material, kinematic = inputs.material, inputs.material.kinematic
    hardening = {0.0: "isotropic", 1.0: "kinematic"}.get(kinematic, f"{100 * kinematic:g} % kinematic")
    if isinstance(material.law, Tabulated) or material.law.own_hardening(material.E):
        hardening = f"that of the {material.law.name} law, in true stress and strain"
    law = "The steel is elastic." if material.law.name == "elastic" else f"Any hardening is {hardening}."
    weighed = any(_kind(load) == "self-weight" for load in inputs.problem.loads)
    left_out = "Fracture" if weighed else "Self-weight, fracture"
    yield "General", f"{law} Loading is static. {left_out} and partial factors are left out."
    if "solid" in inputs.models:
        yield "Solid", " ".join(_solid_assumptions(inputs))
    shear = "with" if inputs.shear_deformation else "without"
    if "fibre" in inputs.models:
        yield (
            "Fibre model",
            f"Sections stay plane, and each fibre follows the law with its own history, {shear} elastic "
            "shear deformation. A point load acts at a point. Nothing yields in shear or buckles sideways. "
            f"It is of {'second' if inputs.options.large_deformation else 'first'} order.",
        )
    if "hand" in inputs.models:
        yield (
            "Hand",
            f"Elastic up to each plastic hinge, {shear} shear deformation, then level at Fpl, with Mpl "
            "reduced for N. It gives strain and stress only while a section is elastic.",
        )


def _solid_assumptions(inputs: Inputs) -> Iterator[str]:
    problem, flaw = inputs.problem, inputs.options.imperfection
    yield "20-node hexahedra with 2×2×2 points, and von Mises plasticity."
    if inputs.options.large_deformation:
        yield "Strains and rotations are finite. Stresses are true ones; gauges read engineering strain."
    else:
        yield "Strains and rotations are taken as small, so nothing buckles along the load path."
    for device in dict.fromkeys(action.device for action in problem.actions if action.footprint):
        form = "curved to fit" if inputs.shape.is_round else "fixed along x" if device == "roller" else "flat"
        yield f"A {device} is rigid, {form} and frictionless, and can lift off."
    if any(support.radius for support in problem.supports):
        yield "A roller with a radius is rigid, frictionless and fixed in space, and can only push."
    if not all(support.grips or support.radius for support in problem.supports):
        seat = "a line under the section or its plate" if inputs.shape.flat_underside else "a fitted saddle"
        yield f"A pinned or roller support is {seat}, and also holds it down."
    if any(support.grips for support in problem.supports):
        yield "A clamped or guided support holds every point of its section."
    yield "The deflection is that of the underside."
    if not flaw.residual_stress:
        yield "The beam starts free of residual stress."


def mesh_size(run: Figures) -> Words:
    mesh = run.record.mesh
    assert mesh is not None
    part = ("the whole beam", "half of the beam", "a quarter of the beam")[len(mesh.symmetry)]
    text: Words = f"{mesh.elements:,} elements and {mesh.unknowns:,} unknowns for {part}"
    if mesh.symmetry:
        text += ", mirrored in " + listed([_plane(plane) for plane in mesh.symmetry])
    return text + f"; refine = {run.inputs.options.refine:g}"


def _plane(equation: str) -> Words:
    """A result stores a plane of symmetry as its equation in mm, such as "x = 700"."""
    axis, place = equation.split(" = ")
    return f"{axis} = " + Quantity(float(place), "mm") if float(place) else equation


def solver_entries(run: Figures) -> Iterator[Entry]:
    record, curve = run.record, run.curve
    asked = len(run.inputs.path.levels())
    early = " The last is the state reached, short of its level." if _ends_between_levels(run) else ""
    yield "Steps", f"{len(curve):,} of {asked:,} converged.{early}"
    if record.mesh:
        text = mesh_size(run) + ". "
        if record.mesh_error is not None:
            text += f"Its estimated error in force is {percent(record.mesh_error)}. "
        yield "Mesh", text + "`plastibeam converge` rates each figure on three meshes."
    if record.mesh and len(curve):
        effort = [
            counted(int(curve.iterations.sum()), "iteration"),
            counted(int(curve.cutbacks.sum()), "cutback"),
        ]
        balance = f"the largest relative out-of-balance force is {curve.residual.max():.1e}"
        yield "Newton's method", f"{listed(effort)}; {balance}."
        if errors := list(run.statics_errors.values()):
            worst = percent(max(errors)) if max(errors) >= 5e-4 else "less than 0.1 %"
            yield (
                "Statics",
                f"N, V and M on the cuts miss statics by {worst} of what the peak load causes.",
            )
    yield "Versions", versions(record.versions)


def _ends_between_levels(run: Figures) -> bool:
    curve, path = run.curve, run.inputs.path
    if run.status != "stopped" or not len(curve):
        return False
    return not np.isclose(getattr(curve, path.control)[-1], path.levels()[len(curve) - 1], rtol=1e-3)
