"""Running a study, into a folder or in memory."""

import contextlib
import itertools
import logging
import os
import random
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from time import monotonic

from fem.messages.phrase import listed
from meshes.errors import InputError
from postprocess.assess.sweep.convergence import REFINE_KEY
from postprocess.assess.sweep.findings import gathered, unfinished
from postprocess.assess.sweep.outcome import Solved
from postprocess.present.sweep.columns import write_table, write_tables
from postprocess.store import sweep_folder as folders
from postprocess.store.folder import MemoryStore, Store
from postprocess.store.record import adapter
from postprocess.store.sweep_record import Entry, SweepRecord
from postprocess.sweep_result import SweepResult
from postprocess.writing.folders import PROGRAM
from studies.case.case import Case
from studies.case.loading import CaseLike, load_case
from studies.case.reading.overrides import apply_overrides
from studies.runs.memory import check_memory
from studies.runs.models import WAITING, Progress, silent
from studies.sweeps.cluster import connected, run_on_cluster
from studies.sweeps.jobs import Answer, Job, make_job, reason, versions
from studies.sweeps.meshes import mesh_choices
from studies.sweeps.pool import run_locally, usable_cores
from studies.sweeps.study import Study, load_study
from studies.sweeps.values import written

Folder = str | os.PathLike[str]

_LOG = logging.getLogger("plastibeam")
_PROBES = 300


def sweep(
    case: CaseLike,
    vary: Mapping[str, object] | None = None,
    out: Folder | None = None,
    *,
    models: str | Sequence[str] | None = None,
    solid_for: Mapping[str, object] | None = None,
    overrides: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> SweepResult:
    """Run every combination of the values in `vary` on a case, or run a study file or a bundled study.

    `vary` maps dotted keys to a list, to text such as "600:3000:200", or to named alternatives. `solid_for`
    names the values at which the solid runs. With `out`, the variants that this folder holds already are not
    solved again, unless `overwrite`. A variant that fails raises nothing: check `result.complete`.
    """
    study = load_study(case, vary, overrides, models, solid_for)
    return _logged(run_study(study, out, workers, scheduler, overwrite, report, progress))


def converge(
    case: CaseLike,
    refine: str | Sequence[float] | None = None,
    out: Folder | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> SweepResult:
    """Solve the solid on three or more meshes; `result.convergence` has the error of force and gauges.

    `refine` reaches from half to about twice the case's mesh.refine by default. Similar meshes are added
    where those asked for are not.
    """
    study = mesh_study(case, refine, check=scheduler is None)
    return _logged(run_study(study, out, workers, scheduler, overwrite, report, progress))


def mesh_study(case: CaseLike, refine: str | Sequence[float] | None, check: bool) -> Study:
    """The study of mesh.refine. With `check`, a mesh too fine for this machine is refused at once."""
    loaded = load_case(case, {"analysis.models": ["solid"], "measurement": None, "mesh.check": False})
    varied = mesh_choices(loaded, refine)
    study = load_study(loaded, {REFINE_KEY: [loaded.options.refine]})
    study = replace(study, title=f"{loaded.title}: mesh convergence", varied=(varied,))
    finest, *_ = (study.case(choice) for choice in study.choices())
    if check:
        check_memory(finest)
    return study


def run_study(
    study: Study,
    out: Folder | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    progress: Progress | None = None,
) -> SweepResult:
    """No file is replaced until the study is known to be sound and its cluster to answer."""
    folder = None if out is None else Path(out).expanduser()
    if workers is not None and (workers < 1 or scheduler):
        fix = "a cluster has its own, so leave it out" if scheduler else "give 1 or more"
        raise InputError(f"workers = {workers}: {fix}")
    with contextlib.nullcontext() if folder is None else folders.claim_folder(folder):
        return _run_claimed(study, folder, workers, scheduler, overwrite, report, progress or silent)


def _run_claimed(
    study: Study,
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    report: bool,
    progress: Progress,
) -> SweepResult:
    sample = _some_variant(study)
    with connected(scheduler) if scheduler else contextlib.nullcontext() as client:
        record, aside = _opening_record(study, sample), None
        store: Store = MemoryStore()
        if folder is not None:
            store, aside = folders.start_folder(folder, record, overwrite)
        ledger = _Ledger(study, record, store, progress)
        if client is None:
            answers = run_locally(ledger.open_jobs(), min(workers or usable_cores(), study.count))
        else:
            answers = run_on_cluster(ledger.open_jobs(), client, lambda: ledger.show(WAITING))
        result = ledger.collect(answers)
    if folder is None:
        return result
    ledger.show("Writing the tables")
    write_results(result, folder)
    if aside is not None and not folders.drop_if_repeated(aside):
        note = (
            f"The tables and the report that this folder held before are now in its subfolder {aside.name}."
        )
        result = replace(result, record=replace(result.record, notes=(*result.record.notes, note)))
        folders.write_record(store, result.record)
    if report:
        ledger.show("Writing the report")
        write_report(result, folder)
    return result


def write_results(result: SweepResult, folder: Path) -> None:
    """The tables of a study, or the scores of a validation."""
    from postprocess.present.validation import write_scores

    (write_scores if result.record.specimens else write_tables)(result, folder)


def write_report(result: SweepResult, folder: Path) -> None:
    from postprocess.present.sweep.page import write_sweep_report
    from postprocess.present.validation import write_validation_report

    (write_validation_report if result.record.specimens else write_sweep_report)(result, folder)


def _logged(result: SweepResult) -> SweepResult:
    for remark in gathered(result, lambda variant: [*unfinished(variant), *variant.remarked("warning")]):
        _LOG.warning("%s", result.units.text(remark.headline))
    return result


def _some_variant(study: Study) -> Case:
    """A mistake that spoils every variant, such as an unknown key, is the study's and not theirs."""
    sample = random.Random(0)
    drawn = ([sample.randrange(len(each.choices)) for each in study.varied] for _ in range(_PROBES))
    errors = []
    for choice in itertools.chain(
        itertools.islice(study.choices(), _PROBES), drawn if study.count > _PROBES else ()
    ):
        try:
            return study.case(choice)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _unused_keys(study: Study) -> tuple[str, ...]:
    data = apply_overrides(study.source.data, *study.base, *study.settings).data
    output = data.get("output", {})
    given = ["[measurement]"] if "measurement" in data else []
    given += [f"output.{key}" for key in ("fields", "cuts") if key in output]
    return (f"A study does not use {listed(given)}.",) if given else ()


def _opening_record(study: Study, sample: Case) -> SweepRecord:
    layers = (*study.base, *study.settings)
    settings = {k: "not set" if v is None else written(v)[:200] for own in layers for k, v in own.items()}
    return SweepRecord(
        program=PROGRAM,
        format=folders.FORMAT,
        title=study.title,
        status="incomplete",
        case=study.source.name,
        settings=settings,
        axes=tuple(each.axis for each in study.varied),
        versions=versions(),
        notes=_unused_keys(study),
        units=sample.tables.output.units,
        specimens=study.specimens,
    )


class _Ledger:
    """Hands out the variants that the store lacks, and books each as it ends. It keeps none in memory."""

    def __init__(self, study: Study, record: SweepRecord, store: Store, progress: Progress) -> None:
        self._study, self._record, self._store, self._progress = study, record, store, progress
        self._done, self._next_table = 0, 0.0

    def show(self, label: str = "Solving") -> None:
        self._progress(label, self._done, self._study.count)

    def open_jobs(self) -> Iterator[Job]:
        for number, choice in enumerate(self._study.choices(), start=1):
            try:
                job = make_job(number, self._study.case(choice))
            except Exception as error:
                self._book(Entry(number, trouble="failed", message=reason(error)))
                continue
            self._store.write(folders.case_file(job.fingerprint), job.case.to_toml())
            if Solved.from_json(folders.read_file(self._store, folders.solved_file(job.fingerprint))):
                self._book(replace(_entry(job), reused=True))
            else:
                yield job

    def collect(self, answers: Generator[tuple[Job, Answer]]) -> SweepResult:
        """However this ends, the workers are ended too, and the table has the variants so far."""
        try:
            with contextlib.closing(answers):
                self._store.write(folders.INDEX_FILE, "")
                self.show()
                for job, answer in answers:
                    if answer.trouble:
                        self._book(replace(_entry(job), trouble=answer.trouble, message=answer.text))
                    else:
                        self._store.write(folders.solved_file(job.fingerprint), answer.text)
                        self._book(_entry(job))
        except BaseException:
            self._update_table()
            raise
        record = replace(self._record, status="complete")
        folders.write_record(self._store, record)
        return SweepResult(record, self._store)

    def _book(self, entry: Entry) -> None:
        self._store.append(folders.INDEX_FILE, adapter(Entry).dump_json(entry).decode() + "\n")
        self._done += 1
        if (start := monotonic()) >= self._next_table:
            self._update_table()
            # Soon enough to watch the study grow, and never more than a small share of its time.
            self._next_table = monotonic() + max(2.0, 50 * (monotonic() - start))
        self.show()

    def _update_table(self) -> None:
        if self._store.folder is not None:
            with contextlib.suppress(OSError):  # a spreadsheet may hold the file for now
                write = write_results if self._record.specimens else write_table
                write(SweepResult(self._record, self._store), self._store.folder)


def _entry(job: Job) -> Entry:
    return Entry(job.number, job.fingerprint, remarks=job.case.remarks)
