"""Where the files of a result are kept: in a folder, or in memory under the same names."""

import contextlib
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from meshes.errors import InputError
from postprocess.store.measurement import MEASUREMENT_FILE
from postprocess.store.tables import MODELS, TABLES
from postprocess.writing.files import PARTIAL, write_text
from postprocess.writing.folders import check_unused, locked, read_marker

FORMAT = 3
SUMMARY_FILE = "summary.json"
CASE_FILE = "case.toml"
REPORT_FILE = "report.html"
EXPLORE_FILE = "explore.html"
COLLECTION_FILE = "fields.pvd"
FIELDS_FOLDER = "fields"
COMPARE_FOLDER = "compare"
SCRATCH_FOLDERS = PARTIAL + "mesh-"  # how those start in which a finer mesh writes its fields
COMPARISON_FILES = ("comparison.html", "comparison.json", "comparison.csv")

_OWN_FILES = (
    *(table.file for table in TABLES[::-1]),
    COLLECTION_FILE,
    REPORT_FILE,
    EXPLORE_FILE,
    MEASUREMENT_FILE,
    CASE_FILE,
)
_OWN_FIELDS = re.compile(rf"({re.escape(PARTIAL)})?(step|mode)_\d+\.vtu")


def step_file(step: int) -> str:
    """The VTU file of a step, from the result folder."""
    return f"{FIELDS_FOLDER}/step_{step:04d}.vtu"


def mode_file(number: int) -> str:
    """The VTU file of a buckling mode, from the result folder."""
    return f"{FIELDS_FOLDER}/mode_{number}.vtu"


@dataclass(frozen=True, eq=False)
class MemoryStore:
    """The text of each file, in the pieces in which it came."""

    files: dict[str, list[str]] = field(default_factory=dict)
    folder: None = None

    def write(self, name: str, text: str) -> None:
        self.files[name] = [text]

    def append(self, name: str, text: str) -> None:
        self.files[name].append(text)

    def lines(self, name: str) -> Iterator[str]:
        for piece in self.files.get(name, ()):
            yield from piece.splitlines(keepends=True)


@dataclass(frozen=True)
class FolderStore:
    """Files on disk, which hold whole lines only, however the run ends."""

    folder: Path

    def write(self, name: str, text: str) -> None:
        write_text(self.folder / name, text)

    def append(self, name: str, text: str) -> None:
        """Add lines at once and unbuffered. What a full disk took of them is taken back."""
        data = memoryview(text.encode("utf-8"))
        with (self.folder / name).open("ab", buffering=0) as file:
            size = file.tell()
            try:
                while data:
                    data = data[file.write(data) :]
            except OSError as error:
                file.truncate(size)
                error.filename = file.name
                raise

    def lines(self, name: str) -> Iterator[str]:
        with contextlib.suppress(FileNotFoundError), (self.folder / name).open(encoding="utf-8-sig") as file:
            yield from file


Store = MemoryStore | FolderStore


def is_result(folder: Path) -> bool:
    """Whether a run made this folder. A summary.json of someone else's does not count."""
    return "record" in read_marker(folder / SUMMARY_FILE)


def claim_folder(folder: Path, overwrite: bool) -> contextlib.AbstractContextManager[None]:
    """Around all that a run writes, so that no other can write there meanwhile."""
    return locked(folder, lambda: _check_folder(folder, overwrite))


def _check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder in which a run would destroy something, or mix its files with the user's."""
    if not is_result(folder):
        check_unused(folder, SUMMARY_FILE, "result")
    elif not overwrite and _has_steps(folder):
        raise InputError(
            f"{folder} holds an earlier result; name another folder, "
            "or replace it with --overwrite (overwrite=True in Python)"
        )


def _has_steps(folder: Path) -> bool:
    table = folder / MODELS.file
    return not table.exists() or table.stat().st_size > len(MODELS.header)


def start_folder(folder: Path, summary: str) -> FolderStore:
    """Make a claimed folder ready. It is marked as incomplete first; only a run's own files are removed."""
    store = FolderStore(folder)
    # Without its steps, an earlier result cannot be mistaken for the first steps of this one.
    (folder / MODELS.file).unlink(missing_ok=True)
    store.write(SUMMARY_FILE, summary)
    for name in _OWN_FILES:
        (folder / name).unlink(missing_ok=True)
        (folder / (PARTIAL + name)).unlink(missing_ok=True)
    for path in (folder / FIELDS_FOLDER).glob("*"):
        if _OWN_FIELDS.fullmatch(path.name):
            path.unlink()
    for path in folder.glob(SCRATCH_FOLDERS + "*"):  # left by a run that was killed
        shutil.rmtree(path, ignore_errors=True)
    _remove_if_empty(folder / FIELDS_FOLDER)
    _remove_comparisons(folder / COMPARE_FOLDER)
    return store


def _remove_comparisons(folder: Path) -> None:
    """They show the result that is being replaced."""
    for comparison in folder.glob("*"):
        if comparison.is_dir() and not comparison.is_symlink():
            for name in COMPARISON_FILES:
                (comparison / name).unlink(missing_ok=True)
            _remove_if_empty(comparison)
    _remove_if_empty(folder)


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):  # it is not there, or the user keeps something in it
        folder.rmdir()
