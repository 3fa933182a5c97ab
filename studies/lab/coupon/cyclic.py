"""Cyclic coupon files, and the Voce-Chaboche law that follows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem.coupon.cyclic_fitting import MOST_LEGS, CyclicTest, fit_chaboche, turning_rows
from fem.coupon.fitting import LawFit
from fem.materials.material import Material
from meshes.errors import InputError
from studies.lab.coupon.record import CouponOptions, whole_record
from studies.lab.coupon.tensile import METAL_MODULI, STRENGTHS, laws_summary, modulus_warnings
from studies.lab.reading.table import read_table

_POOR = 0.08  # of the peak stress
_LEAST_LOOP = 0.002  # of plastic strain, after a reversal

File = str | PathLike[str]


@dataclass(frozen=True, eq=False)
class CyclicRecord:
    """A file's test, and by how many MPa the law misses it. One that was not `fitted` is predicted."""

    path: Path
    test: CyclicTest
    fitted: bool
    rms_error: float
    max_error: float
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CyclicFit:
    """The fitted material, and how it follows each record."""

    material: Material
    records: tuple[CyclicRecord, ...]
    warnings: tuple[str, ...]

    @property
    def fit(self) -> LawFit:
        """With the errors over all fitted records."""
        rms, most = np.array([(r.rms_error, r.max_error) for r in self.records if r.fitted]).T
        return LawFit(self.material, float(np.sqrt(np.mean(rms**2))), float(most.max()))

    def summary(self) -> dict[str, Any]:
        """The figures for JSON."""
        records = [
            {
                "file": record.path.name,
                "fitted": record.fitted,
                "peak_MPa": record.test.peak,
                "rms_error_MPa": record.rms_error,
                "max_error_MPa": record.max_error,
                "notes": record.notes,
            }
            for record in self.records
        ]
        laws = laws_summary([self.fit])
        return {"E_MPa": self.material.E, "laws": laws, "records": records, "warnings": self.warnings}


def fit_cycles(
    paths: File | Sequence[File], options: CouponOptions | None = None, predict: Sequence[File] = ()
) -> CyclicFit:
    """Fit the chaboche law to cyclic tests of one steel, and hold it against those to `predict`."""
    options = options or CouponOptions()
    paths, predict = ([files] if isinstance(files, str | PathLike) else files for files in (paths, predict))
    if not paths:
        raise InputError("give at least one cyclic record to fit")
    read = [_read(Path(path), options) for path in (*paths, *predict)]
    material = fit_chaboche([test for _, test, _ in read[: len(paths)]], options.E)
    records = tuple(
        CyclicRecord(path, test, number < len(paths), *test.errors(material), notes)
        for number, (path, test, notes) in enumerate(read)
    )
    warnings = [
        f"The law misses {r.path.name} by {100 * r.rms_error / r.test.peak:.0f} % of its peak stress. Look "
        "at the plot; --rows leaves out a coupon's buckling or cracking."
        for r in records
        if r.rms_error > _POOR * r.test.peak
    ]
    return CyclicFit(material, records, (*warnings, *([] if options.E else modulus_warnings(material.E))))


def _read(path: Path, options: CouponOptions) -> tuple[Path, CyclicTest, tuple[str, ...]]:
    table = read_table(path, options.reading)
    strain, stress, notes = whole_record(table, options)
    test = CyclicTest.of(strain, stress)
    slope = test.unloading_slope
    if not STRENGTHS[0] < test.peak < STRENGTHS[1]:
        raise InputError(f"{path}: no steel reaches {test.peak:.4g} MPa; check --area and the units (--unit)")
    if not (
        test.stress.min() < -0.3 * test.peak and test.stress.max() > 0.3 * test.peak and len(test.turns) > 2
    ):
        raise InputError(
            f"{path}: the stress never reverses after yield; the chaboche law needs a cyclic test"
        )
    if not METAL_MODULI[0] < slope < METAL_MODULI[1]:
        raise InputError(
            f"{path}: the coupon unloads with a slope of {slope:.4g} MPa, which is no steel's modulus; the "
            "strain must come from an extensometer. Check its unit (--unit), --gauge-length and --area"
        )
    if np.abs(np.diff((test.strain - test.stress / slope)[test.turns[1:]])).max() < _LEAST_LOOP:
        raise InputError(
            f"{path}: the steel hardly yields after a reversal, so the record holds no cyclic law"
        )
    if (legs := len(turning_rows(strain)) - 1) > MOST_LEGS:
        notes += (f"Of {legs:,} half cycles the first {MOST_LEGS} are used",)
    return table.path, test, notes
