"""A test's readings, or another program's results, and the file in which a result folder keeps them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.writing.files import write_text

MEASUREMENT_FILE = "measurement.json"

_OPTIONAL = ("deflection", "moment", "rotation")


@dataclass(frozen=True, eq=False)
class GaugeReadings:
    """The strain (a plain ratio) that the log's `column` holds for the run's `gauge`."""

    gauge: str
    column: str
    strain: Floats


@dataclass(frozen=True)
class Corrections:
    """`tare` takes the first force as zero. The others leave offsets or signs as they were recorded."""

    tare: bool = False
    keep_offsets: bool = False
    keep_signs: bool = False


@dataclass(frozen=True)
class Chord:
    """How a test turns a force F and an offset Δ into a rotation Δ/length and a moment.

    M = F·lever + (compression + compression_per_force·F)·Δ. Δ is the travel, or else the deflection.
    """

    length: float
    lever: float
    compression: float
    compression_per_force: float
    by_travel: bool


@dataclass(frozen=True, eq=False)
class Measurement:
    """Readings in time order, in N and mm; NaN where a channel has none.

    `deflection` is the travel of the ram if `is_travel`. `notes` say how the readings were obtained.
    `in_case` is true if a case's [measurement] table named the log, and not the `compare` command.

    A log of `moment` over chord `rotation` has no force. Its moment includes N·Δ if `p_delta`, and `chord`
    is the length of its rotation where that is not the beam's own. A `flag` says why a test is doubtful.
    """

    label: str
    force: Floats
    deflection: Floats | None = None
    channels: tuple[GaugeReadings, ...] = ()
    is_travel: bool = False
    credit: str = ""
    corrections: Corrections = Corrections()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    in_case: bool = False
    moment: Floats | None = None
    rotation: Floats | None = None
    chord: float | None = None
    p_delta: bool = True
    programme: str = ""
    flag: str = ""

    def option(self, key: str) -> str:
        """What a message calls an option: the key of the case, or else the flag of the command."""
        return f"measurement.{key}" if self.in_case else f"--{key.replace('_', '-')}"


def save_measurement(measurement: Measurement, folder: Path) -> None:
    """Keep the readings with a run, so that its report can be made again without the log."""

    def listed(values: Floats) -> list[float | None]:
        return [None if value != value else value for value in values.tolist()]

    write_text(folder / MEASUREMENT_FILE, json.dumps(asdict(measurement), default=listed))


def load_measurement(folder: Path) -> Measurement | None:
    """The readings that `save_measurement` kept in the folder, if any."""
    path = folder / MEASUREMENT_FILE
    if not path.is_file():
        return None
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
        restored = {
            "force": np.array(saved["force"], float),
            **{key: np.array(saved[key], float) for key in _OPTIONAL if saved.get(key) is not None},
            "channels": tuple(
                GaugeReadings(c["gauge"], c["column"], np.array(c["strain"], float))
                for c in saved["channels"]
            ),
            "corrections": Corrections(**saved["corrections"]),
            "notes": tuple(saved["notes"]),
            "warnings": tuple(saved["warnings"]),
        }
        return Measurement(**(saved | restored))
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; delete it, or run the case again") from None
