"""The case in words: its inputs, what the models assume, and how the solver fared."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fem.materials.laws import Multilinear
from fem.messages.numbers import counted, percent, significant
from fem.messages.phrase import given, kN, kNm, listed, mm
from fem.problem import Action, AnyLoad, LineLoad, Problem, Support
from fem.section.properties import section_properties
from postprocess.assess.run.figures import Figures
from postprocess.present.parts import constants, dimensions, section_name
from postprocess.store.record import Inputs
from postprocess.store.steel import Tabulated

Entry = tuple[str, str]
_MOST_LISTED = 12


def outline(inputs: Inputs) -> str:
    """The case in one line."""
    problem = inputs.problem
    bays = [given(end - start) for start, end in problem.bays]
    supports = Counter(support.kind for support in problem.supports)
    loads = Counter(_kind(load) for load in problem.loads)
    return " · ".join(
        (
            section_name(inputs.section_name, inputs.shape),
            f"{' + '.join(map(str, bays)) if len(bays) < 5 else f'{len(bays)} spans'} on "
            + listed([counted(count, f"{kind} support") for kind, count in supports.items()]),
            listed(
                [kind if kind == "self-weight" else counted(count, kind) for kind, count in loads.items()]
            ),
            f"{inputs.material.law.name} law{', large deformation' * inputs.options.large_deformation}",
        )
    )


def _kind(load: AnyLoad) -> str:
    if isinstance(load, LineLoad) and load.height == "centroid":
        return "self-weight"
    return load.kind if load.kind == "moment" else f"{load.kind} load"


def input_entries(run: Figures) -> Iterator[Entry]:
    inputs, hand = run.inputs, run.hand
    shape, sizes = inputs.shape, section_properties(inputs.shape)
    name = "" if inputs.section_name == shape.description else f"{inputs.section_name}: "
    yield "Section", name + dimensions(shape)
    properties = (
        ("A", sizes.area / 1e2, "cm²"),
        ("Iy", sizes.Iy / 1e4, "cm⁴"),
        ("Wel", sizes.Wel_y / 1e3, "cm³"),
        ("Wpl", sizes.Wpl_y / 1e3, "cm³"),
        ("Av", sizes.Av / 1e2, "cm²"),
    )
    yield "Properties", _equations(properties)
    yield "Steel", _steel(inputs)
    yield "Beam", _beam(inputs.problem)
    yield "Supports", "; ".join(map(_support, inputs.problem.supports))
    yield "Loads", _loads(inputs)
    yield "Load path", _path(inputs)
    if flaws := list(inputs.options.imperfection.described(lambda length: str(given(length)))):
        yield "Imperfections", "; ".join(flaws)
    if math.isfinite(hand.F_pl):
        by_hand = (
            ("Mel", hand.M_el / 1e6, "kNm"),
            ("Mpl", hand.M_pl / 1e6, "kNm"),
            ("Vpl", hand.V_pl / 1e3, "kN"),
            ("Fel", hand.F_el / 1e3, "kN"),
            ("Fpl", hand.F_pl / 1e3, "kN"),
        )
        deflections = (
            f"{mm(hand.deflection_el)} without shear and {mm(hand.deflection_el_with_shear)} with it"
        )
        yield "By hand", f"{_equations(by_hand)}; the deflection at Fel is {deflections}"


def _equations(values: tuple[tuple[str, float, str], ...]) -> str:
    return ", ".join(f"{name} = {significant(v, 4)} {unit}" for name, v, unit in values)


def _steel(inputs: Inputs) -> str:
    material = inputs.material
    text = f"{material.law.name} law; {constants(material)}, ν = {material.nu:g}"
    if isinstance(law := material.law, Multilinear):
        points = "".join(f" ({strain:g}, {stress:g} MPa)" for strain, stress in law.points[:_MOST_LISTED])
        text += f"; {law.strain} strain and {law.stress} stress{points * (len(law.points) <= _MOST_LISTED)}"
    if not hasattr(material.law, "fy") and math.isfinite(material.fy):
        text += f"; fy = {material.fy:.4g} MPa for the hand values"
    return text + ". The steel varies over the section, as case.toml lists." * inputs.graded


def _beam(problem: Problem) -> str:
    parts = [f"from x = {given(problem.ends[0])} to {given(problem.ends[1])}"]
    if problem.stiffeners:
        where = listed([given(x) for x in problem.stiffeners])
        parts.append(f"stiffeners of {given(problem.stiffener_thickness)} at x = {where}")
    if problem.lateral_restraints:
        parts.append(f"held sideways at x = {listed([given(x) for x in problem.lateral_restraints])}")
    return "; ".join(parts)


def _support(support: Support) -> str:
    extras = [
        f"a radius of {given(support.radius)}" if support.radius else "",
        "a fork" if support.fork else "",
        f"a spring of {kN(support.spring)}/mm" if support.spring else "",
        f"a spring of {kNm(support.rotational_spring)}/rad" if support.rotational_spring else "",
        f"a plate {given(support.bearing_length)} long" if support.bearing_length else "",
    ]
    with_them = f" with {listed([extra for extra in extras if extra])}" if any(extras) else ""
    return f"{support.kind}{', sliding,' * support.slides} at x = {given(support.x)}{with_them}"


def _loads(inputs: Inputs) -> str:
    problem = inputs.problem
    parts = [_load(*pair, inputs) for pair in zip(problem.loads, problem.actions, strict=True)]
    factor = f". At a load factor of 1 the force is {kN(problem.reference_force)}" * (inputs.beam is None)
    return "; ".join(parts) + factor


def _load(load: AnyLoad, action: Action, inputs: Inputs) -> str:
    size, where = str(kNm(load.value) if action.My else kN(load.value)), f"at x = {given(action.start)}"
    if not action.concentrated:
        size, where = f"{kN(1e3 * load.value)}/m", f"from x = {given(action.start)} to {given(action.end)}"
    how = ""
    if action.footprint:
        how = f", through a {action.device} {given(action.footprint)} across" * ("solid" in inputs.models)
    elif action.Fz and action.height != "centroid":
        names = {"web": "through the web", "top": "on top", "bottom": "on the underside"}
        height = action.height
        how = ", " + (
            names.get(height, "at the shear centre") if isinstance(height, str) else f"at z = {given(height)}"
        )
    value = f" of {size}" * (load.constant or not inputs.beam)
    return f"{'constant ' * load.constant}{_kind(load)}{value} {where}{how}"


def _path(inputs: Inputs) -> str:
    path = inputs.path
    levels = [given(t) if path.control == "travel" else kN(t) for t in path.targets[:_MOST_LISTED]]
    more = f" and {len(path.targets) - _MOST_LISTED} more" * (len(path.targets) > _MOST_LISTED)
    each = " per leg" * (len(path.targets) > 1)
    return f"{path.control} 0 → {' → '.join(map(str, levels))}{more}, in {counted(path.steps, 'step')}{each}"


def assumptions(inputs: Inputs) -> Iterator[Entry]:
    """Only those of the models that were run."""
    yield (
        "Signs",
        "x runs along the beam, y across, z downward from the centroid. Downward force and deflection, "
        f"sagging moment and tension are positive. "
        f"The deflection is taken at x = {given(inputs.problem.deflection_at)}.",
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


def mesh_size(run: Figures) -> str:
    mesh = run.record.mesh
    assert mesh is not None
    part = ("the whole beam", "half of the beam", "a quarter of the beam")[len(mesh.symmetry)]
    planes = [plane + " mm" * (not plane.endswith("= 0")) for plane in mesh.symmetry]
    mirror = f", mirrored in {listed(planes)}" if planes else ""
    return (
        f"{mesh.elements:,} elements and {mesh.unknowns:,} unknowns for {part}{mirror}; "
        f"refine = {run.inputs.options.refine:g}"
    )


def solver_entries(run: Figures) -> Iterator[Entry]:
    record, curve = run.record, run.curve
    asked = len(run.inputs.path.levels())
    early = " The last is the state reached, short of its level." * _ends_between_levels(run)
    yield "Steps", f"{len(curve):,} of {asked:,} converged.{early}"
    if record.mesh:
        error = f"Its estimated error in force is {percent(record.mesh_error or 0.0)}. " * (
            record.mesh_error is not None
        )
        yield "Mesh", f"{mesh_size(run)}. {error}`plastibeam converge` rates each figure on three meshes."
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
    yield "Versions", ", ".join(f"{name} {version}" for name, version in record.versions.items())


def _ends_between_levels(run: Figures) -> bool:
    curve, path = run.curve, run.inputs.path
    if run.status != "stopped" or not len(curve):
        return False
    return not np.isclose(getattr(curve, path.control)[-1], path.levels()[len(curve) - 1], rtol=1e-3)
