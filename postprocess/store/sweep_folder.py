"""The folder of a study. Each run is a file named by its inputs, so a resumed study finds it or not."""

import contextlib
import filecmp
import itertools
import re
from pathlib import Path

from meshes.errors import InputError
from postprocess.store.folder import REPORT_FILE, FolderStore, Store
from postprocess.store.record import adapter
from postprocess.store.sweep_record import SweepRecord
from postprocess.writing.files import PARTIAL, move
from postprocess.writing.folders import check_unused, locked, read_marker

FORMAT = 2
RECORD_FILE = "sweep.json"
TABLE_FILE = "sweep.csv"
CURVES_FILE = "curves.csv"
CONVERGENCE_FILE = "convergence.csv"
SCORE_FILES = ("validation.csv", "validation.json")
VARIANTS_FOLDER = "variants"
INDEX_FILE = f"{VARIANTS_FOLDER}/index.jsonl"

_OUTPUTS = (TABLE_FILE, CURVES_FILE, CONVERGENCE_FILE, *SCORE_FILES, REPORT_FILE)
_OWN_VARIANT = re.compile(rf"({re.escape(PARTIAL)})?[0-9a-f]{{20}}\.(json|toml)")


def solved_file(fingerprint: str) -> str:
    """The figures and curves of a run, from the study's folder."""
    return f"{VARIANTS_FOLDER}/{fingerprint}.json"


def case_file(fingerprint: str) -> str:
    """The resolved case of a run, from the study's folder."""
    return f"{VARIANTS_FOLDER}/{fingerprint}.toml"


def read_file(store: Store, name: str) -> str:
    """A file's text; nothing if it is missing or no longer text."""
    try:
        return "".join(store.lines(name))
    except UnicodeError:
        return ""


def is_sweep(folder: Path) -> bool:
    """Whether a study made this folder. A sweep.json of someone else's does not count."""
    return "format" in read_marker(folder / RECORD_FILE)


def read_record(folder: Path) -> SweepRecord:
    """The record of a folder for which `is_sweep` holds."""
    data = read_marker(folder / RECORD_FILE)
    if data["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"{folder} has study format {data['format']}, and this version reads up to format "
            f"{FORMAT}; upgrade plastibeam, or name another folder"
        )
    try:
        return adapter(SweepRecord).validate_python(data)
    except ValueError as error:
        raise InputError(
            f"{folder / RECORD_FILE} has been changed; run the study into a new folder"
        ) from error


def write_record(store: Store, record: SweepRecord) -> None:
    store.write(RECORD_FILE, adapter(SweepRecord).dump_json(record, indent=2).decode() + "\n")


def claim_folder(folder: Path) -> contextlib.AbstractContextManager[None]:
    """Around all that a study writes, so that no other can write there meanwhile."""
    return locked(folder, lambda: _earlier_study(folder))


def _earlier_study(folder: Path) -> SweepRecord | None:
    """Refuses a folder of other files."""
    if is_sweep(folder):
        return read_record(folder)
    check_unused(folder, RECORD_FILE, "study")
    return None


def start_folder(folder: Path, record: SweepRecord, overwrite: bool) -> tuple[FolderStore, Path | None]:
    """Mark a claimed folder as incomplete. Also returns where a finished study's tables and report went."""
    earlier = _earlier_study(folder)
    finished = earlier is not None and earlier.status == "complete"
    aside = _set_aside(folder) if finished and not overwrite else None
    store = FolderStore(folder)
    # Without its index, an earlier study's runs cannot be taken for the variants of this one.
    (folder / INDEX_FILE).unlink(missing_ok=True)
    write_record(store, record)
    for name in _OUTPUTS:
        (folder / name).unlink(missing_ok=True)
    (folder / VARIANTS_FOLDER).mkdir(exist_ok=True)
    for path in (folder / VARIANTS_FOLDER).iterdir():
        if _OWN_VARIANT.fullmatch(path.name) and (overwrite or path.name.startswith(PARTIAL)):
            path.unlink()
    return store, aside


def _set_aside(folder: Path) -> Path:
    aside = next(path for n in itertools.count(1) if not (path := folder / f"earlier-{n}").exists())
    aside.mkdir()
    for name in _OUTPUTS:
        with contextlib.suppress(FileNotFoundError):
            move(folder / name, aside / name)
    return aside


def drop_if_repeated(aside: Path) -> bool:
    """Take back what was set aside if the study beside it has written the same tables again."""
    for old in aside.glob("*.csv"):
        if not (new := aside.parent / old.name).is_file() or not filecmp.cmp(old, new, shallow=False):
            return False
    for old in list(aside.iterdir()):
        move(old, aside.parent / old.name)
    aside.rmdir()
    return True
