"""Writes the VTU files of a result, while the solver goes on."""

from pathlib import Path

from fem.linalg.threads import Background
from fem.solid.model import SolidModel
from meshes.arrays import Floats
from postprocess.read.fields import WholeBeam
from postprocess.read.recovery import NodeValues
from postprocess.store.folder import COLLECTION_FILE, FIELDS_FOLDER, mode_file, step_file
from postprocess.store.vtu import write_pvd, write_vtu
from postprocess.writing.files import move


class FieldWriter:
    """The fields of one model. The collection lists a step only once its file is whole."""

    def __init__(self, folder: Path, model: SolidModel) -> None:
        (folder / FIELDS_FOLDER).mkdir(exist_ok=True)
        self._folder, self._beam = folder, WholeBeam(model)
        self._written: list[tuple[float, str]] = []
        self._background = Background()

    def add_step(self, number: int, values: NodeValues) -> None:
        """The file may not be there, and an error may not come out, before the next step or `finish`."""

        def write() -> None:
            write_vtu(self._folder / step_file(number), self._beam, vars(self._beam.fields(values)))
            self._written.append((number, step_file(number)))
            write_pvd(self._folder / COLLECTION_FILE, self._written)

        self._background.start(write)

    def finish(self) -> None:
        self._background.finish()

    def add_mode(self, number: int, shape: Floats) -> None:
        write_vtu(self._folder / mode_file(number), self._beam, {"displacement": self._beam.vectors(shape)})


def move_fields(source: Path, folder: Path) -> None:
    """Put the steps that were written into another folder in the place of this one's."""
    for file in (*source.glob(f"{FIELDS_FOLDER}/*"), *source.glob(COLLECTION_FILE)):
        move(file, folder / file.relative_to(source))
