"""Decks for CalculiX, with its default solver and convergence controls."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, groupby
from shlex import quote

import numpy as np

from fem.solid.model import SolidModel
from meshes.errors import InputError
from meshes.meshing.hexahedra import Part
from postprocess.writing.text import deck_text
from studies.exports.buckling import BucklingJob
from studies.exports.job import Deck, DeckJob
from studies.exports.laws import DeckSteel, back_stress, deck_steels
from studies.exports.punches import PunchFace
from studies.exports.rig import Rig
from studies.exports.sums import Term, gauge_sums
from studies.exports.wording import comment, preface, row, rows
from studies.lab.solver_results import gauge_label

Lines = Iterator[str]

_FACES = {
    (0, 1, 2, 3): 1,
    (4, 5, 6, 7): 2,
    (0, 1, 4, 5): 3,
    (1, 2, 5, 6): 4,
    (2, 3, 6, 7): 5,
    (0, 3, 4, 7): 6,
}
_GAUSS_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]  # CalculiX counts its points along x first, not round the corners
_COMPONENTS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
_SOFT = 1e-6  # of E
_SPRING_SHARE = 0.5  # in its eigenvalue problem, CalculiX 2.20 counts each spring twice


def path_deck(job: DeckJob, name: str) -> Deck:
    """The load path. `name` is the job's, for the comments."""
    moves_surface, differences = _hardening(job)
    differences += job.differences()
    name = quote(name)
    usage = f"Run `ccx -i {name}` in its folder, then `plastibeam compare RESULT_FOLDER {name}.dat`."
    nodes, elements = count(job.rig.last + 1), count(job.model.elements + 1)
    lines = [
        *comment("**", preface(job.case.title, job.model, usage, differences)),
        *_beam(job.case.title, job.model, lambda steel: _plasticity(job, steel, moves_surface)),
        *_residual_stress(job),
        *_rig(job.rig, elements),
        *_punches(job, nodes, elements),
        *_readings(job, nodes),
        *_steps(job),
    ]
    return Deck("\n".join(lines) + "\n", usage, tuple(differences))


def buckling_deck(job: BucklingJob, name: str) -> Deck:
    """Linear buckling."""
    name = quote(name)
    usage = (
        f"Run `ccx -i {name}`. The buckling loads are the factors in {name}.dat times {job.force / 1e3:g} kN."
    )
    lines = [
        *comment("**", preface(job.case.title, job.model, usage, job.differences())),
        *_beam(job.case.title, job.model, lambda steel: ()),
        *_rig(job.rig, count(job.model.elements + 1), _SPRING_SHARE),
        *_preload(job),
        *(
            "*STEP,PERTURBATION" if job.constant else "*STEP",
            "*BUCKLE",
            row(job.count, 1e-6),
            "*CLOAD,OP=NEW",
        ),
        *(row(*term) for term in job.forces(job.growing, _SPRING_SHARE)),
        *("*NODE FILE,NSET=NODES", "U", "*END STEP"),
    ]
    return Deck("\n".join(lines) + "\n", usage, tuple(job.differences()))


def _preload(job: BucklingJob) -> Lines:
    if job.constant:
        yield "** The constant loads. The buckling factor does not scale them."
        yield from ("*STEP", "*STATIC", "*CLOAD")
        yield from (row(*term) for term in job.forces(job.constant, _SPRING_SHARE))
        yield "*END STEP"


def _hardening(job: DeckJob) -> tuple[bool, list[str]]:
    """Whether the deck's yield surface moves. Without NLGEOM, CalculiX 2.20 moves it the wrong way."""
    moving = [steel for steel in job.steels if steel.kinematic]
    if not moving:
        return False, []
    key, fix = "hardening", 'set hardening = "isotropic"'
    if own := [steel.material.law.name for steel in moving if steel.own_rule]:
        fault = f"the *PLASTIC card of CalculiX 2.20 has no back stresses like those of the {own[0]} law"
        key, fix = "law", "export a path that does not turn, or a chaboche law to ANSYS"
    elif not all(steel.bilinear for steel in moving):
        fault = "after a reversal CalculiX 2.20 carries on along a curved law instead of repeating it"
        fix = f'take law = "bilinear" with analysis.large_deformation = true, or {fix}'
    elif job.model.large_deformation:
        slope = (
            "after a reversal the back stress takes its slope from the plastic strain summed so far, which "
            "matters as far as the true curve is bent, and once that sum passes the end of the law"
        )
        return True, [slope] if job.reverses else []
    else:
        fault = "in a small-strain analysis CalculiX 2.20 softens where it should harden kinematically"
        fix = f"set analysis.large_deformation = true, where it is right, or {fix}"
    if job.reverses:
        raise InputError(f"material.{key}: {fault}; {fix}")
    return False, [f"the hardening is isotropic, which is the same until the load turns, because {fault}"]


def _node(number: int, point: Sequence[float] = (0.0, 0.0, 0.0)) -> str:
    return row(number, *point)


def _equation(terms: Sequence[Term]) -> Lines:
    """Σ weight·u = 0, by which the first displacement is eliminated."""
    if len(terms) == 1:
        yield from ("*BOUNDARY", row(*terms[0][:2], terms[0][1]))
    else:
        yield from ("*EQUATION", str(len(terms)), *rows([value for term in terms for value in term], 9))


def _rig(rig: Rig, elements: Iterator[int], spring_share: float = 1.0) -> Lines:
    yield "** Loose nodes, equations and springs: for supports that give or slide, and to bring the loads."
    yield from ("*NODE", *map(_node, range(rig.ground, rig.last + 1)), "*BOUNDARY", row(rig.ground, 1, 3))
    yield from (row(node, other, other) for node, axis in rig.nodes for other in (1, 2, 3) if other != axis)
    for equation in rig.equations:
        yield from _equation(equation)
    if rig.springs and spring_share != 1:
        yield "** Half the stiffness, because CalculiX 2.20 counts a spring twice in *BUCKLE."
    kinds = groupby(rig.springs, lambda spring: (spring.axis, spring.stiffness))
    for number, ((axis, stiffness), springs) in enumerate(kinds, 1):
        yield f"*ELEMENT,TYPE=SPRING2,ELSET=SPRINGS{number}"
        yield from (row(next(elements), *spring.nodes) for spring in springs)
        yield from (f"*SPRING,ELSET=SPRINGS{number}", row(axis, axis), f"{spring_share * stiffness:.10e}")


def _beam(title: str, model: SolidModel, plasticity: Callable[[DeckSteel], Iterable[str]]) -> Lines:
    yield from ("*HEADING", deck_text(title) or "Beam", "*NODE,NSET=NODES")
    yield from (_node(number, point) for number, point in enumerate(model.grid.points.round(10).tolist(), 1))
    for part in (part for part in Part if (model.parts == part).any()):
        yield f"*ELEMENT,TYPE=C3D20R,ELSET={part.name}"
        for element in np.flatnonzero(model.parts == part).tolist():
            numbers = (model.grid.cells[element] + 1).tolist()
            yield from (row(element + 1, *numbers[:10]) + ",", row(*numbers[10:]))
    for steel in deck_steels(model):
        yield from (f"*ELSET,ELSET={steel.name}", *rows((steel.elements + 1).tolist(), 12))
        yield from (
            f"*SOLID SECTION,ELSET={steel.name},MATERIAL={steel.name}",
            f"*MATERIAL,NAME={steel.name}",
        )
        yield from ("*ELASTIC", row(float(steel.material.E), float(steel.material.nu)), *plasticity(steel))
    yield "** Supports, restraints and symmetry"
    for axis, letter in enumerate("XYZ", 1):
        yield from (
            f"*NSET,NSET=HELD_{letter}",
            *rows((np.flatnonzero(model.held[:, axis - 1]) + 1).tolist(), 12),
        )
        yield from ("*BOUNDARY", row(f"HELD_{letter}", axis, axis))


def _plasticity(job: DeckJob, steel: DeckSteel, moves_surface: bool) -> Lines:
    law, material = steel.law, steel.material
    if job.linear and steel.number == 1:
        yield "** It never yields. This calls the incremental solver; the linear one misses the ram's spring."
        yield from ("*PLASTIC", "1e20,0")
    if law is None:
        return
    yield f"** {'True stress' if job.model.large_deformation else 'Stress'} over plastic strain"
    if not (moves_surface and steel.kinematic):
        yield from ("*PLASTIC", *map(row, law.stress, law.plastic_strain))
        return
    plastic, stress = law.plastic_strain, law.stress
    back = back_stress(material, plastic, job.model.large_deformation)
    yield from ("*PLASTIC,HARDENING=COMBINED", *map(row, stress[0] + back, plastic))
    yield from ("*CYCLIC HARDENING", *map(row, stress - back, plastic))


def _residual_stress(job: DeckJob) -> Lines:
    elements, strains = job.residual(as_stress=False)
    if len(elements):
        yield "** Residual stress. With NLGEOM, TYPE=STRESS would not count towards yield."
        yield "*INITIAL CONDITIONS,TYPE=PLASTIC STRAIN"
    for element, points in zip(elements.tolist(), strains[:, _GAUSS_ORDER], strict=True):
        yield from (row(element, number, *strain[_COMPONENTS]) for number, strain in enumerate(points, 1))


def _punches(job: DeckJob, nodes: Iterator[int], elements: Iterator[int]) -> Lines:
    if not job.punches:
        return
    yield from comment(
        "**",
        [
            "Equations make a tool rigid, and keep a punch above the same steel and a roller in its place. "
            "Its elements only lend it a face, and are soft so that they do not resist a tilt."
        ],
    )
    yield from ("*MATERIAL,NAME=SOFT", "*ELASTIC", row(_SOFT * job.model.material.E, 0.0))
    yield "*SURFACE INTERACTION,NAME=FRICTIONLESS"
    yield from ("*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR", row(job.punches[0].tool.penalty))
    for number, punch in enumerate(job.punches, 1):
        yield from _punch_body(punch, f"PUNCH{number}", nodes, elements)
        yield from (f"*SURFACE,NAME=FACE{number}", f"PUNCH{number},S2", f"*SURFACE,NAME=TOP{number}")
        faces = punch.tool.faces
        for element, corners in zip(faces.elements, faces.corners.tolist(), strict=True):
            yield row(element + 1, f"S{_FACES[tuple(corners)]}")
        yield "*CONTACT PAIR,INTERACTION=FRICTIONLESS,TYPE=SURFACE TO SURFACE"
        yield f"TOP{number},FACE{number}"


def _punch_body(punch: PunchFace, name: str, nodes: Iterator[int], elements: Iterator[int]) -> Lines:
    """The rocker node's displacement along z is the punch's slope."""
    rocker = next(nodes)
    points = np.vstack([punch.points + punch.behind, punch.points])
    numbers = np.array([next(nodes) for _ in points])
    yield from ("*NODE", _node(rocker, punch.centre.tolist()), *map(_node, numbers, points.tolist()))
    yield f"*ELEMENT,TYPE=C3D8,ELSET={name}"
    yield from (row(next(elements), *numbers[np.r_[f, f + len(punch.points)]]) for f in punch.facets)
    yield f"*SOLID SECTION,ELSET={name},MATERIAL=SOFT"
    yield from ("*BOUNDARY", row(rocker, 1, 2 if punch.tilts else 3))
    for node, lever in zip(numbers.tolist(), (points[:, 0] - punch.centre[0]).tolist(), strict=True):
        for move in punch.moves:
            tilt = [(rocker, 3, -lever)] if move.axis == 3 else []
            yield from _equation([(node, move.axis, 1.0), (*move, -1.0), *tilt])


def _dial(name: str, totals: Sequence[Sequence[list[Term]]], nodes: Iterator[int]) -> Lines:
    """A set of loose nodes whose displacements show sums. They add no stiffness and no unknowns."""
    numbers = [next(nodes) for _ in totals]
    yield from (f"*NODE,NSET={name}", *map(_node, numbers))
    for node, sums in zip(numbers, totals, strict=True):
        for axis, terms in enumerate([*sums, [], []][:3], 1):
            yield from _equation([(node, axis, -1.0), *terms])


def _set_names(job: DeckJob) -> tuple[str, str, list[str]]:
    """The names carry what the reader of the .dat file needs, so that it can do without the deck."""
    gauges = [f"GAUGE_{gauge_label(gauge.name).upper()}" for gauge in job.case.gauges]
    return (
        f"RAM_X{job.model.copies}",
        f"DEFLECTION_{job.steps}_STEPS{'_PRELOADED' if job.preloaded else ''}",
        gauges,
    )


def _readings(job: DeckJob, nodes: Iterator[int]) -> Lines:
    ram, deflection, gauges = _set_names(job)
    yield f"** The force on the whole beam is {job.model.copies} times that on the ram."
    yield from (f"*NSET,NSET={ram}", str(job.ram.node), *_dial("TRAVEL", [[[], [], job.travel]], nodes))
    yield from (f"*NSET,NSET={deflection}", str(job.model.deflection_gauge[:, 2].argmax() + 1))
    if gauges:
        yield "** A gauge's nodes show du/ds along, across and normal to it. Strain: mean |(1+u1,u2,u3)| - 1"
    for name, gauge in zip(gauges, job.case.gauges, strict=True):
        pieces = gauge_sums(job.model, gauge)
        yield from _dial(name, [[total.terms() for total in piece] for piece in pieces], nodes)


def _drive(job: DeckJob, leg: int) -> Lines:
    """The loads of a *STEP; those of the one before stay."""
    if job.preloaded and leg == 0:
        yield from ("*CLOAD", *(row(*force) for force in job.constant_forces))
    if job.slack and leg == 1:
        yield from ("*BOUNDARY,FIXED", row(*job.slack, job.slack.axis))
    if job.by_travel:
        yield from ("*BOUNDARY,AMPLITUDE=RAM", row(*job.ram, job.ram.axis, 1.0))
    else:
        yield from ("*CLOAD,AMPLITUDE=RAM", row(*job.ram, 1.0))


def _steps(job: DeckJob) -> Lines:
    ram, deflection, gauges = _set_names(job)
    legs = ([1] if job.preloaded else []) + [job.case.path.steps] * len(job.case.path.targets)
    at_steps = "TIME POINTS=STEPS"
    yield "** The total time counts the reported steps" + (
        ", after one for the constant loads" if job.preloaded else ""
    )
    yield from ("*TIME POINTS,NAME=STEPS,TIME=TOTAL TIME", *rows(range(1, sum(legs) + 1), 8))
    yield "*AMPLITUDE,NAME=RAM,TIME=TOTAL TIME"
    yield from (row(*point) for point in enumerate((0.0, *job.levels)))
    for leg, steps in enumerate(legs):
        increments = job.increments[sum(legs[:leg])]
        yield f"*STEP,INC={100 * steps * increments + 1000}" + (
            ",NLGEOM" if job.model.large_deformation else ""
        )
        yield from ("*STATIC", row(1 / increments, steps, 2e-6 * steps, 1 / increments), *_drive(job, leg))
        yield from (f"*NODE PRINT,NSET={ram},TOTALS=ONLY,{at_steps}", "RF")
        for name in ("TRAVEL", deflection, *gauges):
            yield from (f"*NODE PRINT,NSET={name},{at_steps}", "U")
        if job.case.tables.output.fields != "none":
            yield from (
                f"*NODE FILE,{at_steps}",
                "U",
                f"*EL FILE,{at_steps}",
                "S,E,PEEQ" if job.laws else "S,E",
            )
        yield "*END STEP"
