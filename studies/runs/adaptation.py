"""Solving the solid on finer and finer meshes, until its gauges are accurate enough.

The first mesh writes each step as it converges. A later one works aside, and takes its place only once it has
come as far, so that a run which is interrupted keeps all its steps.
"""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem.problem import Stopped
from fem.solid.mesh.error_indicator import refinement_near
from fem.solid.model import SolidModel, remeshed
from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.assess.run.gauge_error import worst_shares
from postprocess.read.singularities import singular
from postprocess.store.field_writer import move_fields
from postprocess.store.folder import SCRATCH_FOLDERS
from postprocess.store.writer import TableWriter
from studies.case.case import Case
from studies.runs.memory import available_memory
from studies.runs.mesh_error import check_mesh
from studies.runs.models import Journal
from studies.runs.solid import SolidRun, Solution
from studies.runs.solid_step import OnStep

# Unless the case sets a tolerance, one more mesh is solved only for a large error, and only if that is quick.
_LARGE_ERROR, _QUICK_UNKNOWNS = 0.15, 40_000
_MOST_REFINEMENTS = 6


@dataclass(frozen=True, eq=False)
class _Checked:
    """A solution, and for each gauge its largest error as a share; 0 where refining cannot help."""

    solution: Solution
    errors: Floats


def follow_solid(
    run: SolidRun,
    case: Case,
    writer: TableWriter,
    folder: Path | None,
    journal: Journal,
    on_step: OnStep | None,
) -> None:
    """`on_step` sees one mesh only. Where there may be several, the last is solved once more for it."""
    journal.update(singular_gauges=tuple(gauge.name for gauge in case.gauges if singular(run.model, gauge)))
    if not _most_refinements(case, run.model):
        _solve(run, case, writer, folder, journal, on_step)
    elif on_step:
        model = _adapt(run, case, writer.aside(), None, replace(journal))
        _solve(SolidRun(model, case), case, writer, folder, journal, on_step)
    else:
        _adapt(run, case, writer, folder, journal)


def _most_refinements(case: Case, first: SolidModel) -> int:
    """A mesh that was made coarse on purpose is left so, unless a tolerance asks for more."""
    mesh = case.tables.mesh
    if mesh.adaptation == "thorough":
        return _MOST_REFINEMENTS
    quick = mesh.refine >= 1 and first.unknowns <= _QUICK_UNKNOWNS
    return int(mesh.adaptation == "brief" and mesh.check and quick and bool(case.gauges))


def _adapt(
    run: SolidRun, case: Case, writer: TableWriter, folder: Path | None, journal: Journal
) -> SolidModel:
    """The last mesh, whose steps are then those of the writer, the folder and the journal."""
    mesh, tables, record = case.tables.mesh, writer.aside(), journal.record
    allowed = mesh.tolerated if mesh.adaptation == "thorough" else _LARGE_ERROR
    best = _solve(run, case, writer, folder, journal, None)
    for _ in range(_most_refinements(case, run.model)):
        if best.errors.max(initial=0.0) <= allowed:
            break
        journal.progress("Refining the mesh", 0, len(case.path.levels()))
        with journal.phase("meshing"):
            finer = _finer(best, case)
        if finer is None:
            break
        aside, notes = tables.aside(), replace(journal, record=record)
        with TemporaryDirectory(prefix=SCRATCH_FOLDERS, dir=folder) if folder else nullcontext("") as scratch:
            tried = _solve(SolidRun(finer, case), case, aside, Path(scratch) if folder else None, notes, None)
            if len(tried.solution.levels) < len(best.solution.levels):
                break
            if folder:
                move_fields(Path(scratch), folder)
        writer.take_over(aside)
        best, journal.record = tried, notes.record
    return best.solution.model


def _solve(
    run: SolidRun,
    case: Case,
    writer: TableWriter,
    folder: Path | None,
    journal: Journal,
    on_step: OnStep | None,
) -> _Checked:
    journal.meshed(run.model)
    solution = run.follow(writer, folder, journal, on_step)
    if not (case.tables.mesh.check and len(solution.points) > 1):
        return _Checked(solution, np.zeros(len(case.gauges)))
    journal.progress("Checking the mesh", len(solution.levels), len(case.path.levels()))
    with journal.phase("mesh check"):
        errors = check_mesh(solution, case, journal)
    writer.add_errors(errors)
    worst = worst_shares(errors, solution.readings[..., 0], solution.strain_floor, case.material.E)
    return _Checked(
        solution, np.where([g.name in journal.record.singular_gauges for g in case.gauges], 0.0, worst)
    )


def _finer(checked: _Checked, case: Case) -> SolidModel | None:
    """The mesh refined for the gauges past the tolerance; None if it would not fit into memory."""
    model, tolerance = checked.solution.model, case.tables.mesh.tolerated
    plan, past = model.plan, checked.errors > tolerance
    places = plan.symmetry.modelled_points(np.array([gauge.at for gauge in case.gauges])[past])
    added = refinement_near(model.sections, checked.solution.jumps, places, checked.errors[past] / tolerance)
    try:
        finer = remeshed(model, plan.options, plan.refinement + added)
    except (InputError, Stopped):
        return None
    size = finer.plan.size()
    fits = size.memory_bytes * max(finer.unknowns / size.unknowns, 1.0) <= available_memory()
    return finer if fits and finer.elements > model.elements else None
