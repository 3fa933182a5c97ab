"""Running a case, into a folder or in memory."""

import contextlib
import logging
import os
import platform
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path

from fem.design.screening import screen
from fem.messages.finding import note
from meshes.errors import InputError
from postprocess.present.summary import opening_summary, summary_text
from postprocess.result import Result
from postprocess.store.folder import (
    CASE_FILE,
    SUMMARY_FILE,
    MemoryStore,
    Store,
    claim_folder,
    start_folder,
)
from postprocess.store.measurement import save_measurement
from postprocess.store.record import Record
from postprocess.store.writer import TableWriter
from studies.case.case import Case, hand_values, inputs_of
from studies.case.loading import CaseLike, load_case
from studies.runs.models import MESHING, Journal, Progress, beam_models, run_beam, silent
from studies.runs.solid_step import OnStep

_LOG = logging.getLogger("plastibeam")
_SCREENED_SAFELY = (
    "As the steel varies, the buckling resistances are those of the weakest plate's steel throughout, in the "
    "class of the strongest. That is on the safe side; the beam may carry more."
)
_LIBRARIES = ("plastibeam", "numpy", "scipy", "scikit-fem", "numba", "gmsh", "shapely", "meshio", "pydantic")


def run(
    case: CaseLike,
    out: str | os.PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    report: bool = True,
    pictures: bool = True,
    progress: Progress | None = None,
    on_step: OnStep | None = None,
) -> Result:
    """Run a case: what `load_case` takes, or what it returns.

    With `out`, each step is written to that folder as it converges, and report.html at the end. Without,
    the result stays in memory and has no fields. If the beam cannot follow its load path, the result comes
    back with `complete` false. Its warnings are also logged to "plastibeam".

    `on_step` gets each step of the solid once that is written. An error in it ends the run, which keeps its
    steps so far.
    """
    loaded = case if isinstance(case, Case) else load_case(case)
    folder = None if out is None else Path(out).expanduser()
    with contextlib.nullcontext() if folder is None else claim_folder(folder, overwrite):
        result = run_case(loaded, folder, progress, on_step=on_step)
        for remark in result.assessment.remarks:
            if remark.tone == "warning":
                _LOG.warning("%s", result.units.text(remark.headline))
        return add_report(result, pictures) if report and folder is not None else result


def run_case(
    case: Case,
    folder: Path | None = None,
    progress: Progress | None = None,
    along: bool = True,
    on_step: OnStep | None = None,
) -> Result:
    """The numbers of a run, without report or logging. The caller has claimed the `folder`.

    No file is replaced until the models stand. Without `along`, beam theory keeps no section forces along
    the beam.
    """
    if on_step and "solid" not in case.models:
        raise InputError('on_step gets the steps of the solid; add "solid" to analysis.models')
    journal = Journal(opening_record(case), progress or silent)
    total = len(case.path.levels())
    with journal.phase("beam theory"):
        beams = beam_models(case, journal)
    solid = None
    if "solid" in case.models:
        journal.progress(MESHING, 0, total)
        with journal.phase("meshing"), journal.unless_declined("solid", case):
            from studies.runs.adaptation import follow_solid
            from studies.runs.solid import SolidRun, run_buckling, solid_model

            solid = SolidRun(solid_model(case), case)
    if solid is None and on_step:
        raise InputError(f"on_step gets the steps of the solid, which cannot run. {journal.refusals}")
    if solid is not None:
        model = solid.model
        journal.meshed(model)
        journal.warn(*model.warnings)
        if model.plan.options != case.options:
            journal.note("imperfection.auto tried both signs of the bow, and the negative one is the worse.")
            journal.update(inputs=replace(journal.record.inputs, options=model.plan.options))

    store = _open(case, folder, journal.record)
    try:
        writer = TableWriter(store, journal.record.inputs)
        journal.progress("Beam theory", 0, total)
        with journal.phase("beam theory"):
            for beam in beams:
                run_beam(beam, case, writer, journal, along)
        if solid is not None:
            if count := case.tables.analysis.buckling_modes:
                journal.progress("Buckling", 0, total)
                with journal.phase("buckling"):
                    run_buckling(solid.model, count, case.path.sense, folder, journal)
            # A run that is killed from here on keeps the warnings and buckling loads so far.
            _save_record(store, replace(journal.record, status="incomplete"))
            follow_solid(solid, case, writer, folder, journal, on_step)
    except BaseException as error:
        journal.update(status="incomplete", message=_cut_off(error))
        with contextlib.suppress(Exception):  # on a full disk the opening summary has to do
            _close(store, journal, case)
        raise
    if journal.record.status == "incomplete":
        journal.update(status="complete", message="")
    return _close(store, journal, case)


def add_report(result: Result, pictures: bool = True) -> Result:
    """Write report.html into a result's folder, and add the time it took to the summary."""
    journal = Journal(result.record, timings=dict(result.record.timings))
    with journal.phase("report"):
        from postprocess.present.run.page import write_report

        write_report(result.assessment, pictures)
    result = replace(result, record=_timed(journal))
    result.store.write(SUMMARY_FILE, summary_text(result.summary))
    return result


def opening_record(case: Case) -> Record:
    inputs, values, hand = inputs_of(case), hand_values(case), case.hand
    screening = screen(
        case.shape,
        case.material,
        case.problem,
        case.path.sense,
        case.graded_section,
        forming=case.forming,
        elastic_force=case.path.first_force(hand.stiffness_with_shear),
    )
    remarks = (*case.remarks, *hand.remarks)
    if case.grading is not None and min(screening.F_b, screening.F_local) < hand.F_pl:
        remarks += (note(_SCREENED_SAFELY),)
    return Record(inputs, values, library_versions(), remarks=remarks, screening=screening)


@cache
def library_versions() -> dict[str, str]:
    """The versions of Python and of the libraries that a result depends on."""
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _open(case: Case, folder: Path | None, record: Record) -> Store:
    store: Store = MemoryStore()
    if folder is not None:
        store = start_folder(folder, summary_text(opening_summary(record)))
        if case.measurement is not None:
            save_measurement(case.measurement, folder)
    store.write(CASE_FILE, case.to_toml())
    return store


def _save_record(store: Store, record: Record) -> None:
    if store.folder is not None:
        store.write(SUMMARY_FILE, summary_text(opening_summary(record)))


def _timed(journal: Journal) -> Record:
    return replace(journal.record, timings={name: round(time, 3) for name, time in journal.timings.items()})


def _close(store: Store, journal: Journal, case: Case) -> Result:
    result = Result(_timed(journal), store, case.measurement)
    if store.folder is not None:
        store.write(SUMMARY_FILE, summary_text(result.summary))
    return result


def _cut_off(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "The run is incomplete: it was interrupted."
    cause = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return f"The run is incomplete: it failed ({cause or type(error).__name__})."
