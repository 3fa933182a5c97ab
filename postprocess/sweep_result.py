"""The public face of a study."""

import os
from functools import cached_property
from pathlib import Path

from meshes.errors import InputError
from postprocess.assess.sweep.convergence import Convergence, convergence
from postprocess.assess.sweep.findings import findings
from postprocess.assess.sweep.variants import Sweep
from postprocess.present.sweep.columns import Cell, table
from postprocess.store.folder import FolderStore
from postprocess.store.sweep_folder import RECORD_FILE, is_sweep, read_record


class SweepResult(Sweep):
    """What a study found. Variants count from 1, and the last varied key changes fastest."""

    @cached_property
    def table(self) -> dict[str, list[Cell]]:
        """The columns of sweep.csv, as `pandas.DataFrame` takes them."""
        return table(self)

    @cached_property
    def findings(self) -> tuple[str, ...]:
        """The study's answer in sentences."""
        return tuple(str(finding.headline) for finding in findings(self))

    @cached_property
    def convergence(self) -> Convergence | None:
        """The error of the mesh, if mesh.refine alone varies and three different meshes were solved."""
        return convergence(self)


def load_sweep(folder: str | os.PathLike[str]) -> SweepResult:
    """Open the folder of a study, finished or not."""
    folder = Path(folder)
    if not is_sweep(folder):
        cause = f"has no {RECORD_FILE} of a study" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {cause}; name the folder that `plastibeam sweep` wrote")
    return SweepResult(read_record(folder), FolderStore(folder))
