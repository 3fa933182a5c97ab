"""Writing a case as another program's input."""

import logging
import os
from dataclasses import dataclass
from pathlib import Path

from fem.problem import Stopped
from meshes.errors import InputError
from postprocess.writing.files import write_text
from postprocess.writing.text import file_name
from studies.case.case import Case
from studies.case.loading import CaseLike, load_case
from studies.case.spelling import did_you_mean
from studies.exports import ansys, calculix
from studies.exports.buckling import buckling_job
from studies.exports.job import DeckJob
from studies.runs.solid import solid_model

_LOG = logging.getLogger("plastibeam")
_SUFFIXES = {"calculix": ".inp", "ansys": ".ans"}


@dataclass(frozen=True)
class Export:
    """The `files` written: the load path's deck, then the buckling deck if the case asks for modes.

    `usage` says how to run each. `differences` say what the program does otherwise than plastibeam, and
    stand in the decks as well. `warnings` are those of the model, in whichever program it is solved.
    """

    files: tuple[Path, ...]
    usage: tuple[str, ...]
    differences: tuple[str, ...]
    warnings: tuple[str, ...]


def export(
    case: CaseLike, to: str, out: str | os.PathLike[str] | None = None, *, overwrite: bool = False
) -> Export:
    """Write the solid model of a case for "calculix" or "ansys".

    `out` is the deck's file or folder; by default the deck takes the case's name, in the current folder.
    Differences and warnings are also logged to "plastibeam".
    """
    done = export_case(case if isinstance(case, Case) else load_case(case), to, out, overwrite)
    for remark in (*done.differences, *done.warnings):
        _LOG.warning("%s", remark)
    return done


def export_case(case: Case, to: str, out: str | os.PathLike[str] | None, overwrite: bool) -> Export:
    """`export` without logging. Nothing is written until every deck stands."""
    program = to.strip().lower()
    if program not in _SUFFIXES:
        raise InputError(f"--to {to!r}: no such program; {did_you_mean(program, _SUFFIXES)}")
    writer = calculix if program == "calculix" else ansys
    files = _files(case, out, _SUFFIXES[program])
    _check_free(files, overwrite)
    model = solid_model(case)
    try:
        decks = [writer.path_deck(DeckJob.of(case, model), files[0].stem)]
        decks += [writer.buckling_deck(buckling_job(case, model), file.stem) for file in files[1:]]
    except (InputError, Stopped) as error:
        raise InputError(f"{case.source.name}: {error}") from error
    _check_free(files, overwrite)  # again, as meshing takes a while
    files[0].parent.mkdir(parents=True, exist_ok=True)
    for file, deck in zip(files, decks, strict=True):
        write_text(file, deck.text)
    warnings = [str(each.headline) for each in model.warnings]
    if program == "calculix" and files[0].suffix != ".inp":
        warnings.append(f"CalculiX only reads files that end in .inp; rename {files[0].name}")
    differences = tuple(text for deck in decks for text in deck.differences)
    return Export(files, tuple(deck.usage for deck in decks), differences, tuple(warnings))


def _files(case: Case, out: str | os.PathLike[str] | None, suffix: str) -> tuple[Path, ...]:
    file = Path(out or ".").expanduser()
    if file.is_dir() or os.fspath(out or "").endswith(("/", os.sep)):
        file /= file_name(Path(case.source.name).stem) + suffix
    elif not file.suffix:
        file = file.with_suffix(suffix)
    return (file, file.with_stem(f"{file.stem}_buckling")) if case.tables.analysis.buckling_modes else (file,)


def _check_free(files: tuple[Path, ...], overwrite: bool) -> None:
    for file in files:
        if blocked := next((folder for folder in file.parents if folder.is_file()), None):
            raise InputError(f"{blocked} is a file, not a folder; give another --out")
        if file.is_dir() or file.suffix.lower() == ".toml":
            raise InputError(f"{file} is a folder or has the name of a case file; give another --out")
        if file.exists() and not overwrite:
            raise InputError(f"{file} exists; give another --out, or replace it with --overwrite")
