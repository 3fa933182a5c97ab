"""The CSV tables of a result: their columns, and the arrays that they are read into (N, mm, MPa).

A row type is what a run writes; the type after it holds the same columns over all steps.
"""

import csv
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from meshes.arrays import Floats, Ints, Mask
from postprocess.writing.files import csv_text
from postprocess.writing.names import split_name


@dataclass(frozen=True)
class CsvTable:
    """A file and its columns. `labels` are the columns of text; the name of any other tells its unit.

    So many of the last columns may have been `added` since the first format.
    """

    file: str
    columns: tuple[str, ...]
    labels: tuple[str, ...] = ()
    added: int = 1

    @property
    def header(self) -> str:
        return ",".join(self.columns) + "\n"

    @cached_property
    def _units(self) -> tuple[float, ...]:
        return tuple(split_name(name)[1] for name in self.columns)

    def text(self, rows: Iterable[Sequence[object]]) -> str:
        """CSV lines from rows in N, mm and plain strain."""
        return "".join(",".join(map(_cell, row, self._units)) + "\n" for row in rows)

    def read(self, lines: Iterable[str]) -> dict[tuple[str, ...], Floats]:
        """For each set of labels, its (columns of numbers, rows) in N, mm and plain strain.

        The last columns, which an earlier format lacks, are NaN.
        """
        units = {
            name: u for name, u in zip(self.columns, self._units, strict=True) if name not in self.labels
        }
        groups: dict[tuple[str, ...], array[float]] = defaultdict(lambda: array("d"))
        # A last line without its end was cut off in the writing.
        rows = csv.reader(line for line in lines if line.endswith("\n"))
        header = [*next(rows, self.columns), *self.columns[-self.added :]]
        labels, numbers = ([header.index(name) for name in names] for names in (self.labels, units))
        for row in filter(None, rows):
            row += [""] * self.added
            groups[tuple([row[i] for i in labels])].extend([float(row[i] or "nan") for i in numbers])
        scale = np.array(list(units.values()))
        return {key: (np.array(values).reshape(-1, len(scale)) * scale).T for key, values in groups.items()}

    def empty(self) -> Floats:
        """What `read` would give for labels that have no rows."""
        return np.empty((len(self.columns) - len(self.labels), 0))


def _cell(value: object, unit: float) -> str:
    """As `csv_text` would write it, which is too slow for the rows of a study."""
    if isinstance(value, float):
        return f"{value / unit:z.10g}" if value == value else ""
    return "" if value is None else _quoted(value) if isinstance(value, str) else str(value)


@cache
def _quoted(label: str) -> str:
    return csv_text([[label]])[:-1]


def _columns(names: str) -> tuple[str, ...]:
    return tuple(names.split())


CURVE = CsvTable("curve.csv", _columns("step travel_mm force_kN deflection_mm load_factor"))
MODELS = CsvTable(
    "models.csv",
    _columns(
        "step model travel_mm force_kN deflection_mm strain plastic_strain rotation_rad sway_mm "
        "distortion_mm largest_force_kN iterations cutbacks residual stable moment_kNm"
    ),
    labels=("model",),
)
GAUGES = CsvTable(
    "gauges.csv",
    _columns(
        "step gauge model force_kN strain_um_per_m normal_stress_MPa equivalent_stress_MPa plastic_strain "
        "travel_mm deflection_mm strain_error_um_per_m stress_error_MPa"
    ),
    labels=("gauge", "model"),
    added=2,
)
CUTS = CsvTable(
    "cuts.csv", _columns("step model x_mm z_mm strain_um_per_m normal_stress_MPa"), labels=("model",)
)
CUT_FORCES = CsvTable(
    "cut_forces.csv", _columns("step x_mm N_kN V_kN M_kNm N_statics_kN V_statics_kN M_statics_kNm")
)
BEAM_FORCES = CsvTable("beam_forces.csv", _columns("step model x_mm N_kN V_kN M_kNm"), labels=("model",))
REACTIONS = CsvTable("reactions.csv", _columns("step model x_mm Rx_kN Rz_kN My_kNm"), labels=("model",))
INCREMENTS = CsvTable(
    "increments.csv",
    _columns(
        "model travel_mm force_kN deflection_mm strain utilisation sway_mm distortion_mm "
        "bending_share axial_share shear_share transverse_share hinges moment_kNm"
    ),
    labels=("model",),
)
TABLES = (INCREMENTS, GAUGES, CUTS, CUT_FORCES, BEAM_FORCES, REACTIONS, CURVE, MODELS)
"""In the order of writing: a step counts once it stands in the last."""


class ModelRow(NamedTuple):
    """One step of one model; see `Curve`."""

    step: int
    model: str
    travel: float
    force: float
    deflection: float
    strain: float
    plastic_strain: float | None = None
    rotation: float | None = None
    sway: float | None = None
    distortion: float | None = None
    largest_force: float | None = None
    iterations: int | None = None
    cutbacks: int | None = None
    residual: float | None = None
    stable: int = 1
    moment: float | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    """One model's steps; every array is (steps,), and NaN where the model has no such value.

    `strain` is the largest in the beam: at the edge in beam theory; in the solid the equivalent one,
    σ/E + εp, clear of the punch and the supports. The solid alone has the rest: the largest equivalent
    `plastic_strain` anywhere, the largest `rotation` of a section, the largest `sway` of its top or
    bottom to the side, and its largest `distortion`, which is how far a flange or the web has bent.
    Its `largest_force` is the largest size of the force on the way from the step before, and
    its `moment` the largest size of M along the beam.
    """

    step: Ints
    travel: Floats
    force: Floats
    deflection: Floats
    strain: Floats
    plastic_strain: Floats
    rotation: Floats
    sway: Floats
    distortion: Floats
    largest_force: Floats
    iterations: Floats
    cutbacks: Floats
    residual: Floats
    stable: Mask
    moment: Floats

    def __len__(self) -> int:
        return len(self.step)


@dataclass(frozen=True, eq=False)
class Increments:
    """Every state of one model on its first leg, from zero force on; arrays are (states,).

    They are sizes, but for a force against the leg's sense. The steel first yields at a `utilisation` of 1.
    The solid alone has the rest: `sway`, `distortion` and `moment` as in `Curve`, the shares of the plastic
    work so far, and the number of `hinges` that it was done in.
    """

    travel: Floats
    force: Floats
    deflection: Floats
    strain: Floats
    utilisation: Floats
    sway: Floats
    distortion: Floats
    bending: Floats
    axial: Floats
    shear: Floats
    transverse: Floats
    hinges: Floats
    moment: Floats


@dataclass(frozen=True, eq=False)
class GaugeHistory:
    """One gauge in one model; every array is (steps,), and NaN where the hand formula no longer holds.

    `strain_error` and `stress_error` are how far the solid's mesh may put the strain and either stress off.
    They are NaN in beam theory, and where the mesh was not checked.
    """

    step: Ints
    force: Floats
    strain: Floats
    normal_stress: Floats
    equivalent_stress: Floats
    plastic_strain: Floats
    travel: Floats
    deflection: Floats
    strain_error: Floats
    stress_error: Floats


@dataclass(frozen=True, eq=False)
class DepthHistory:
    """Strain and stress along x over the depth of one section: `z` is (n,), the others (steps, n)."""

    step: Ints
    z: Floats
    strain: Floats
    stress: Floats


@dataclass(frozen=True, eq=False)
class CutForces:
    """What the solid's stresses add up to on one section, and what statics asks for; all (steps,)."""

    step: Ints
    N: Floats
    V: Floats
    M: Floats
    N_statics: Floats
    V_statics: Floats
    M_statics: Floats


@dataclass(frozen=True, eq=False)
class BeamForces:
    """Section forces at `x` (n,), which lists both sides of each jump; N, V and M are (steps, n).

    `reactions` is (steps, supports, 3): along x, upward, and about y.
    """

    step: Ints
    x: Floats
    N: Floats
    V: Floats
    M: Floats
    reactions: Floats


def forces_text(step: int, model: str, x: Floats, forces: Floats) -> str:
    """Lines of `BEAM_FORCES` or `REACTIONS`, without the round-off of a force that is zero."""
    forces = forces / (1e3, 1e3, 1e6)
    rows = np.column_stack([x, forces * (np.abs(forces) > 1e-9 * np.abs(forces).max())]).tolist()
    return "".join(f"{step},{model},{at:z.10g},{N:z.7g},{V:z.7g},{M:z.7g}\n" for at, N, V, M in rows)


def profile_text(step: int, model: str, x: float, z: Floats, strain: Floats, stress: Floats) -> str:
    """Lines of `CUTS`. They outnumber all others, so they skip the CSV writer."""
    start = f"{step},{model},{x:z.10g}"
    rows = zip(z.tolist(), (1e6 * strain).tolist(), stress.tolist(), strict=True)
    return "".join(f"{start},{level:z.7g},{e:z.7g},{s:z.7g}\n" for level, e, s in rows)
