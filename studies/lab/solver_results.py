"""The results of an exported deck, as a table that `compare` takes like a test's log."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.writing.text import deck_text
from studies.lab.reading.table import Column, LabTable
from studies.lab.reading.units import parse_unit
from studies.text_files import MEGABYTE, read_text

ANSYS_HEADING = "step,of,travel_mm,force_N,deflection_mm,gauge,strain"
NO_GAUGE = "-"

_LARGEST_FILE = 500 * MEGABYTE
_CALCULIX = re.compile(rb"\(\w+,\w+,[\w,]+\) for set \S+ and time|B U C K L I N G")
_BLOCK = re.compile(
    r"^ *(?:displacements|total force) \(.*\) for set (\S+) and time +(\S+)\n\n((?: +\S.*\n)+)", re.M
)
_BARE_EXPONENT = re.compile(r"(?<=\d)([-+]\d{3})")  # Fortran drops the E of 1.0E-100
_LONGEST_LABEL = 24


def gauge_label(name: str) -> str:
    """A gauge's name in a deck: short, in lower case, and different for different names."""
    if re.fullmatch(rf"[a-z0-9_]{{1,{_LONGEST_LABEL}}}", name):
        return name
    words = re.sub(r"[^a-z0-9]+", "_", deck_text(name).lower()).strip("_")[: _LONGEST_LABEL - 7]
    return f"{words or 'gauge'}_{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"


@dataclass(frozen=True, eq=False)
class SolverResults:
    """A row for each step that the program reached, of `planned`. N, mm and plain strain, by gauge label.

    Displacements and strains count from the state under the constant loads.
    """

    program: str
    planned: int
    travel: Floats
    force: Floats
    deflection: Floats
    strains: dict[str, Floats]

    def from_rest(self) -> "SolverResults":
        """Without the first row, which is the state under the constant loads, and counted from it."""
        if len(self.force) < 2:
            raise InputError(f"{self.program} finished no step after the constant loads; its output says why")
        return replace(
            self,
            travel=self.travel[1:] - self.travel[0],
            force=self.force[1:],
            deflection=self.deflection[1:] - self.deflection[0],
            strains={label: strain[1:] - strain[0] for label, strain in self.strains.items()},
        )


def read_results(path: Path) -> SolverResults | None:
    """CalculiX's .dat file or the table that the ANSYS deck writes; None for any other file."""
    try:
        with path.open("rb") as file:
            start = file.read(2000)
    except OSError:
        return None  # the reader of logs explains it
    if _CALCULIX.search(start):
        read = _calculix
    elif start.lstrip().startswith(ANSYS_HEADING.encode()):
        read = _ansys
    else:
        return None
    try:
        return read(read_text(path, _LARGEST_FILE, "latin-1").content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, IndexError):
        raise InputError(f"{path} is damaged; run the deck again, and read its results unedited") from None


def solver_table(path: Path, gauges: Sequence[str]) -> LabTable | None:
    """The results with a column for each gauge, under the name that it has among `gauges`."""
    results = read_results(path)
    if results is None:
        return None
    names = {gauge_label(name): name for name in gauges}
    found = [("force", "N", results.force), ("deflection", "mm", results.deflection)]
    found.append(("travel", "mm", results.travel))
    found += [(names.get(label, label), "mm/mm", strain) for label, strain in results.strains.items()]
    columns = [
        Column(number, f"{name} [{unit}]", name, parse_unit(unit), values)
        for number, (name, unit, values) in enumerate(found, 1)
    ]
    reached = len(results.force)
    note = f"Results of {results.program}: {reached} of {results.planned} steps"
    if reached < results.planned:
        note += "; it stopped early, or is still running"
    return LabTable(path, tuple(columns), np.arange(1, reached + 1), (), (note,))


def _calculix(text: str) -> SolverResults:
    sets: dict[str, list[Floats]] = defaultdict(list)
    for name, _, lines in _BLOCK.findall(text):
        numbers = [line.split()[-3:] for line in _BARE_EXPONENT.sub(r"E\1", lines).splitlines()]
        sets[name].append(np.array(numbers, dtype=float))
    force, deflection = (
        next(filter(None, map(re.compile(pattern).fullmatch, sets)), None)
        for pattern in (r"(RAM|SUPPORTS)_X(\S+)", r"DEFLECTION_(\d+)_STEPS(_PRELOADED)?")
    )
    if force is None or deflection is None or "TRAVEL" not in sets:
        raise InputError(
            "this CalculiX file holds no step of a load path from `plastibeam export`; buckling factors "
            "stand in it as plain text, and other results can be compared as a table with named columns"
        )
    # A job that was killed, or is still running, may have written only a part of its last step.
    steps = min(sum(len(block) == len(blocks[0]) for block in blocks) for blocks in sets.values())
    values = {name: np.array(blocks[:steps]) for name, blocks in sets.items()}
    sign = 1.0 if force[1] == "RAM" else -1.0  # decks of the first release print the reactions
    results = SolverResults(
        program="CalculiX",
        planned=int(deflection[1]),
        travel=values["TRAVEL"][:, 0, 2],
        force=sign * float(force[2]) * values[force[0]][:, 0, 2],
        deflection=values[deflection[0]][:, 0, 2],
        strains={
            name.removeprefix("GAUGE_").lower(): np.linalg.norm(slopes + np.eye(3)[0], axis=2).mean(axis=1)
            - 1
            for name, slopes in values.items()
            if name.startswith("GAUGE_")
        },
    )
    return results.from_rest() if deflection[2] else results


def _ansys(text: str) -> SolverResults:
    """The table has a row for each gauge and step, because APDL writes no line of over 128 characters."""
    gauges: dict[str, list[list[float]]] = defaultdict(list)
    for line in _BARE_EXPONENT.sub(r"E\1", text).strip().splitlines()[1:]:
        *numbers, label, strain = line.split(",")
        gauges[label.strip().lower()].append([float(cell) for cell in (*numbers, strain)])
    if not gauges:
        raise InputError("ANSYS finished no step; its output file says why")
    steps = min(map(len, gauges.values()))
    table = np.array([rows[:steps] for rows in gauges.values()])
    step, planned, travel, force, deflection, _ = table[0].T
    strains = {label: rows[:, -1] for label, rows in zip(gauges, table, strict=True) if label != NO_GAUGE}
    results = SolverResults("ANSYS", int(planned[0]), travel, force, deflection, strains)
    return results.from_rest() if step[0] == 0 else results
