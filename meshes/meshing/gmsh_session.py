"""A private gmsh model that works from any thread and beside the caller's own gmsh session."""

import platform
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from meshes.errors import SetupError

SYSTEM_PACKAGES = (
    "libglu1-mesa libgl1 libgomp1 libxcursor1 libxext6 libxfixes3 libxft2 libxinerama1 libxrender1"
)

_LOCK = threading.Lock()  # gmsh keeps one global state per process


def import_gmsh() -> Any:
    """The gmsh module, or a SetupError that names what is missing."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise SetupError(
            f"gmsh, which meshes the solid, cannot be loaded ({error}). {_remedy(error)}. "
            'The beam models need no gmsh: analysis.models = ["fibre", "hand"]'
        ) from error
    return gmsh


def _remedy(error: Exception) -> str:
    if (platform.system(), platform.machine()) == ("Linux", "aarch64"):
        return (
            "It has no wheel for Linux on ARM; install plastibeam in a conda environment, and there run: "
            "conda install -c conda-forge python-gmsh"
        )
    if (platform.system(), platform.machine()) == ("Windows", "ARM64"):
        return "It has no wheel for Windows on ARM; install plastibeam with a Python for x64"
    if isinstance(error, ImportError) or platform.system() != "Linux":
        return "Run: pip install --force-reinstall gmsh"
    return f"On Debian or Ubuntu run: sudo apt-get install {SYSTEM_PACKAGES}"


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """Yield gmsh with a new current model and these options; put the caller's own back afterwards."""
    gmsh = import_gmsh()
    with _LOCK:
        borrowed = gmsh.isInitialized()
        if not borrowed:
            # Signal handlers may only be set on the main thread, and Ctrl-C must stay Python's.
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        wanted = {"General.Terminal": 0, **options}
        before = {name: gmsh.option.getNumber(name) for name in wanted}
        current = gmsh.model.getCurrent()
        try:
            for name, value in wanted.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add(f"plastibeam-{uuid.uuid4().hex}")
            yield gmsh
        finally:
            if borrowed:
                gmsh.model.remove()
                if current in gmsh.model.list():
                    gmsh.model.setCurrent(current)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()
