"""Output folders: whose they are, and making one without touching the user's files."""

import errno
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from meshes.errors import InputError
from postprocess.writing.files import PARTIAL

PROGRAM = "plastibeam"

_LOCK_FILE = ".in-use"
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", _LOCK_FILE)


def read_marker(path: Path) -> dict[str, Any]:
    """The JSON file that marks a folder as ours; empty if it is missing, damaged or someone else's."""
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) and content.get("program") == PROGRAM else {}


def check_unused(folder: Path, marker: str, kind: str) -> None:
    """Refuse a place for a "result" or "study" that holds more than litter and a cut-off `marker` file."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file; name a new or empty folder for the {kind}")
    if others := [path.name for path in folder.iterdir() if path.name not in (*_LITTER, PARTIAL + marker)]:
        raise InputError(
            f"{folder} holds files that are not a {kind}, such as {min(others)}; "
            f"name a new or empty folder, for instance {folder / kind}"
        )


def make_folder(folder: Path) -> None:
    """Make the folder with its parents, unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made: {error.strerror}; name another") from None


@contextmanager
def locked(folder: Path, check: Callable[[], object]) -> Iterator[None]:
    """Keep other runs and studies out of a folder that passes `check`.

    The lock is the system's, so it ends when its process does. A new folder that stays empty is removed.
    """
    from filelock import FileLock, Timeout

    file = folder / _LOCK_FILE
    if not file.exists():  # the files of a run that is going on are no earlier result
        check()
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    make_folder(folder)
    lock = FileLock(file)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"another run or study is still running in {folder}; wait for it, or name another folder"
        ) from None
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP):  # some network drives have no locks
            raise InputError(
                f"{folder} cannot be written to: {error.strerror}; name another folder"
            ) from None
    try:
        check()
        yield
    finally:
        with suppress(OSError):  # Windows keeps an open file, and there the lock removes it
            file.unlink()
        lock.release()
        with suppress(OSError):
            for path in new:
                path.rmdir()


def free_folder(folder: Path, overwrite: bool) -> Path:
    """A default folder, with -2, -3, ... behind its name if it is taken and may not be overwritten."""
    if overwrite and folder.is_dir():
        return folder
    names = (folder if number == 1 else folder.with_name(f"{folder.name}-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
