"""APDL for ANSYS Mechanical. It follows the command reference, and has not been run in ANSYS."""

from collections.abc import Iterator, Sequence
from itertools import count, groupby

import numpy as np

from fem.solid.model import SolidModel
from meshes.arrays import Ints
from postprocess.writing.text import deck_text, file_name
from studies.exports.ansys_laws import plasticity
from studies.exports.ansys_table import ResultTable
from studies.exports.buckling import BucklingJob
from studies.exports.job import Deck, DeckJob
from studies.exports.laws import deck_steels
from studies.exports.punches import PunchFace
from studies.exports.rig import Rig, Spring
from studies.exports.sums import Term
from studies.exports.wording import comment, preface, row

Lines = Iterator[str]

_UNTRIED = "It follows the command reference, but has not been run in ANSYS by plastibeam's authors."
_POINT_ORDER = (
    "the residual stress takes integration point k to lie next to corner k; check that its plot is smooth"
)
_SOLID, _TARGET, _CONTACT, _POINT = range(1, 5)  # element types; a spring's is _POINT plus its axis
_ROTY = 5  # as an axis of a spring
_DOFS = dict(enumerate(("UX", "UY", "UZ"), 1))
_COMPONENTS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
_ROCKER_SPRING = 1e-6  # of E·radius³


def path_deck(job: DeckJob, name: str) -> Deck:
    """The load path. Its results go to `name`_results.csv."""
    laws, differences = plasticity(job)
    differences += job.differences()
    if job.case.options.imperfection.residual_stress:
        differences.append(_POINT_ORDER)
    table = f"{file_name(name)}_results"
    usage = f"Run it in batch or with /INPUT, then `plastibeam compare RESULT_FOLDER {table}.csv`. {_UNTRIED}"
    nodes, reals = count(job.rig.last + 1), count(2)
    lines = [
        *comment("!", preface(job.case.title, job.model, usage, differences)),
        *_beam(job.case.title, job.model),
        *laws,
        *_rig(job.rig, reals),
        *_punches(job, nodes, reals),
        "FINISH",
        *_steps(job, ResultTable(job, table)),
    ]
    return Deck("\n".join(lines) + "\n", usage, tuple(differences))


def buckling_deck(job: BucklingJob, name: str) -> Deck:
    """Linear buckling. The loads go to `name`_results.csv."""
    table = f"{file_name(name)}_results"
    usage = (
        f"It writes the buckling loads, its factors times {job.force / 1e3:g} kN, to {table}.csv. {_UNTRIED}"
    )
    lines = [
        *comment("!", preface(job.case.title, job.model, usage, job.differences())),
        *_beam(job.case.title, job.model),
        *_rig(job.rig, count(2)),
        *("FINISH", "/SOLU", "ANTYPE,STATIC", *_prestress(job)),
        *(row("BUCOPT", "LANB", job.count, 1, 1e6, "RANGE"), row("MXPAND", job.count), "SOLVE", "FINISH"),
        *(("/POST1", "FILE,,rstp") if job.constant else ("/POST1",)),
        *(f"*DIM,pb_loads,ARRAY,{job.count}", f"*DO,pb_i,1,{job.count}", "  SET,1,pb_i"),
        *("  *GET,pb_f,ACTIVE,0,SET,FREQ", f"  pb_loads(pb_i)=pb_f*{row(job.force)}", "*ENDDO"),
        *(f"*CFOPEN,'{table}',csv", "*VWRITE", "('mode,force_N')"),
        *("*VWRITE,SEQU,pb_loads(1)", "(F4.0,',',E16.8)", "*CFCLOS", "FINISH"),
    ]
    return Deck("\n".join(lines) + "\n", usage, tuple(job.differences()))


def _prestress(job: BucklingJob) -> Lines:
    """A plain buckling analysis scales every load, and a linear perturbation only those that it adds."""
    growing = _forces(job.forces(job.growing))
    if job.constant is None:
        yield from ("PSTRES,ON", *growing, "SOLVE", "FINISH", "/SOLU", "ANTYPE,BUCKLE")
        return
    yield "! The constant loads. The buckling factor does not scale them."
    yield from ("NLGEOM,ON", "RESCONTROL,DEFINE,ALL,LAST", *_forces(job.forces(job.constant)), "SOLVE")
    yield from ("FINISH", "/SOLU", "ANTYPE,STATIC,RESTART,,,PERTURB", "PERTURB,BUCKLE,,,ALLKEEP")
    yield from ("SOLVE,ELFORM", "FDELE,ALL,ALL", *growing)


def _forces(terms: Sequence[Term]) -> Lines:
    return (row("F", node, f"F{_DOFS[axis][1]}", force) for node, axis, force in terms)


def _integers(values: Sequence[int], width: int) -> str:
    return "".join(f"{value:{width}d}" for value in values)


def _component(name: str, nodes: Ints) -> Lines:
    yield from (f"CMBLOCK,{name},NODE,{len(nodes)}", "(8i10)")
    yield from (_integers(nodes[start : start + 8].tolist(), 10) for start in range(0, len(nodes), 8))


def _equation(terms: Sequence[Term]) -> Lines:
    """Σ weight·u = 0, three terms to a line."""
    if len(terms) == 1:
        yield row("D", terms[0][0], _DOFS[terms[0][1]], 0)
        return
    cells = [cell for node, axis, weight in terms for cell in (node, _DOFS[axis], weight)]
    yield row("CE", "NEXT", 0, *cells[:9])
    yield from (row("CE", "HIGH", "", *cells[start : start + 9]) for start in range(9, len(cells), 9))


def _beam(title: str, model: SolidModel) -> Lines:
    points, cells = model.grid.points.round(10), model.grid.cells + 1
    yield from ("FINISH", "/PREP7", f"/TITLE,{deck_text(title)}", "/UNITS,MPA", "SHPP,WARN")
    yield from (f"ET,{_SOLID},186", "! Uniform reduced integration: 2x2x2 points", f"KEYOPT,{_SOLID},2,0")
    yield from (f"NBLOCK,6,SOLID,{len(points)},{len(points)}", "(3i9,6e21.13e3)")
    for number, point in enumerate(points.tolist(), 1):
        yield _integers((number, 0, 0), 9) + "".join(f"{value:z21.13E}" for value in point)
    yield from ("N,R5.3,LOC,-1,", f"EBLOCK,19,SOLID,{len(cells)},{len(cells)}", "(19i9)")
    steels, materials = deck_steels(model), np.zeros(len(cells), dtype=int)
    for steel in steels:
        materials[steel.elements] = steel.number
    for number, (nodes, material) in enumerate(zip(cells.tolist(), materials.tolist(), strict=True), 1):
        yield _integers((material, _SOLID, 1, 1, 0, 0, 0, 0, 20, 0, number, *nodes[:8]), 9)
        yield _integers(nodes[8:], 9)
    yield from (_integers([-1], 9), "! Supports, restraints and symmetry")
    for axis, dof in _DOFS.items():
        yield from _component(f"HELD_{dof[1]}", np.flatnonzero(model.held[:, axis - 1]) + 1)
        yield f"D,HELD_{dof[1]},{dof},0"
    for steel in steels:
        yield f"! Material {steel.number}: {steel.name.lower()}"
        yield from (
            row("MP,EX", steel.number, steel.material.E),
            row("MP,PRXY", steel.number, steel.material.nu),
        )


def _rig(rig: Rig, reals: Iterator[int]) -> Lines:
    yield "! Loose nodes, equations and springs: for supports that give or slide, and to bring the loads."
    yield "! A node of an equation has to be on an element: a point mass, which does nothing here."
    real = next(reals)
    yield from (
        f"ET,{_POINT},21",
        f"KEYOPT,{_POINT},3,2",
        f"R,{real},1e-12",
        f"TYPE,{_POINT}",
        f"REAL,{real}",
    )
    for node, free in ((rig.ground, 0), *rig.nodes):
        yield from (f"N,{node},0,0,0", f"E,{node}")
        yield from (f"D,{node},{dof},0" for axis, dof in _DOFS.items() if axis != free)
    for equation in rig.equations:
        yield from _equation(equation)
    for axis in (*_DOFS, _ROTY):
        yield from (f"ET,{_POINT + axis},14", f"KEYOPT,{_POINT + axis},2,{axis}")
    yield from _springs(rig.springs, reals)


def _springs(springs: Sequence[Spring], reals: Iterator[int]) -> Lines:
    for (axis, stiffness), alike in groupby(springs, lambda spring: (spring.axis, spring.stiffness)):
        real = next(reals)
        yield from (row("R", real, stiffness), f"TYPE,{_POINT + axis}", f"REAL,{real}")
        yield from (row("E", *spring.nodes) for spring in alike)


def _punches(job: DeckJob, nodes: Iterator[int], reals: Iterator[int]) -> Lines:
    if not job.punches:
        return
    yield "! Rigid targets, held only as stated here, in frictionless contact that may open."
    yield from (f"ET,{_TARGET},170", f"KEYOPT,{_TARGET},2,1", f"ET,{_CONTACT},174")
    yield "! Detection by surface projection finds the rim of a punch inside an element's face."
    smooth = len(job.steels) + 1
    yield from (f"KEYOPT,{_CONTACT},4,3", f"KEYOPT,{_CONTACT},12,0", f"MP,MU,{smooth},0", f"MAT,{smooth}")
    if not job.by_travel or job.preloaded or job.shared or job.model.loading.supports:
        yield from ("! A force needs the tools to touch from the start.", f"KEYOPT,{_CONTACT},5,1")
    for number, punch in enumerate(job.punches, 1):
        pilot = next(nodes)
        yield from _contact_pair(punch, number, pilot, next(reals), nodes)
        yield "! A pilot node may not be in an equation, so stiff springs join it to nodes that are."
        springs = [Spring((pilot, node), axis, job.rig.stiff) for node, axis in punch.moves]
        level = pilot
        if punch.tilts:
            level, soft = next(nodes), _ROCKER_SPRING * job.model.material.E * punch.tool.radius**3
            yield from (
                "! A soft spring keeps a rocker level while it does not touch.",
                row("N", level, *punch.centre),
            )
            springs.append(Spring((pilot, level), _ROTY, soft))
        yield from (*_springs(springs, reals), f"D,{pilot},ROTX,0", f"D,{pilot},ROTZ,0", f"D,{level},ROTY,0")


def _contact_pair(punch: PunchFace, number: int, pilot: int, real: int, nodes: Iterator[int]) -> Lines:
    """A pair is the elements that share a set of real constants."""
    numbers = np.array([next(nodes) for _ in punch.points])
    yield from (f"! Punch {number}", f"R,{real}", f"REAL,{real}", f"TYPE,{_TARGET}")
    yield from (row("N", node, *point) for node, point in zip(numbers, punch.points.tolist(), strict=True))
    yield from ("TSHAP,QUAD", *(row("E", *numbers[facet]) for facet in punch.facets))
    yield from (row("N", pilot, *punch.centre), "TSHAP,PILO", f"E,{pilot}")
    yield from _component(f"TOP{number}", punch.tool.faces.own_nodes + 1)
    yield from (f"CMSEL,S,TOP{number}", f"TYPE,{_CONTACT}", "ESURF", "ALLSEL,ALL")


def _residual_stress(job: DeckJob) -> Lines:
    elements, stresses = job.residual(as_stress=True)
    if len(elements):
        yield from ("! Residual stress", "INISTATE,SET,DTYP,STRE")
    for element, points in zip(elements.tolist(), stresses, strict=True):
        for number, stress in enumerate(points, 1):
            yield row("INISTATE,DEFINE", element, number, "", "", *stress[_COMPONENTS])


def _steps(job: DeckJob, table: ResultTable) -> Lines:
    model, total = job.model, len(job.levels)
    yield from ("/SOLU", "ANTYPE,STATIC", f"NLGEOM,{'ON' if model.large_deformation else 'OFF'}")
    yield from ("AUTOTS,ON", "KBC,0", "NCNV,2", "OUTRES,ALL,LAST", *_residual_stress(job), *table.start())
    if job.preloaded:
        yield from (
            "! The constant loads: the first load step brings them, and they stay.",
            *_forces(job.constant_forces),
        )
    yield "! One load step for each reported step: the ram's level, and its fewest substeps."
    yield f"*DIM,pb_path,ARRAY,2,{total}"
    for step, values in enumerate(zip(job.levels, job.increments, strict=True), 1):
        yield f"pb_path(1,{step})={row(*values)}"
    yield from (f"*DO,pb_i,1,{total}", "  pb_level=pb_path(1,pb_i)", "  pb_n=pb_path(2,pb_i)")
    yield from ("  TIME,pb_i", "  NSUBST,pb_n,10000,pb_n")
    if job.slack:
        yield from ("  *IF,pb_i,EQ,2,THEN", f"    D,{job.slack.node},UZ,%_FIX%", "  *ENDIF")
    yield f"  D,{job.ram.node},UZ,pb_level" if job.by_travel else f"  F,{job.ram.node},FZ,pb_level"
    yield "  SOLVE"
    if not job.linear:  # a linear solution sets no flag
        yield from ("  *GET,pb_ok,ACTIVE,0,SOLU,CNVG", "  *IF,pb_ok,EQ,0,EXIT")
    yield from (*table.add_step(), "*ENDDO", "FINISH")
