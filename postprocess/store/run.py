"""A run as plain data, whether it lies in a folder or in memory."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from fem.messages.units import Units
from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.store import tables
from postprocess.store.folder import (
    CASE_FILE,
    FORMAT,
    SUMMARY_FILE,
    FolderStore,
    Store,
    is_result,
    mode_file,
    step_file,
)
from postprocess.store.measurement import Measurement, load_measurement
from postprocess.store.migration import upgraded
from postprocess.store.record import HandValues, Inputs, Record, Rest, Status
from postprocess.store.tables import BeamForces, Curve, CutForces, DepthHistory, GaugeHistory
from postprocess.writing.text import csv_cell, one_line


@dataclass(frozen=True, eq=False, repr=False)
class StoredRun:
    """What a run wrote, in N, mm, MPa and plain strain. Tables are read when they are first asked for.

    Where `model` may be left out it is the leading one: the solid if that was run, or else the fibre model.
    """

    record: Record
    store: Store
    measurement: Measurement | None = None
    _tables: dict[tables.CsvTable, dict[tuple[str, ...], Floats]] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        """Open the folder of a run, finished or not."""
        folder = Path(folder)
        if folder.is_file():
            raise InputError(f"{folder} is a file; name the folder that the run wrote")
        if not is_result(folder):
            cause = f"has no {SUMMARY_FILE} of a run" if folder.is_dir() else "does not exist"
            raise InputError(f"{folder} {cause}; name the folder that `plastibeam run` wrote")
        summary = json.loads((folder / SUMMARY_FILE).read_text(encoding="utf-8-sig"))
        if summary.get("format") not in range(1, FORMAT + 1):
            raise InputError(
                f"{folder} has result format {summary.get('format')}, and this version reads up to "
                f"format {FORMAT}; upgrade plastibeam"
            )
        try:
            record = upgraded(summary["record"], summary["format"])
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(
                f'{folder / SUMMARY_FILE}: its "record" has been changed; run the folder\'s {CASE_FILE} again'
            ) from error
        return cls(record, FolderStore(folder), load_measurement(folder))

    def __repr__(self) -> str:
        return f"<Result {self.title!r}: {self.status}, {len(self.curve)} steps of {', '.join(self.models)}>"

    @property
    def folder(self) -> Path | None:
        """None for a result in memory."""
        return self.store.folder

    @property
    def inputs(self) -> Inputs:
        return self.record.inputs

    @property
    def title(self) -> str:
        return self.inputs.title

    @property
    def models(self) -> tuple[str, ...]:
        """The models that were asked for, the leading one first."""
        return self.inputs.models

    @property
    def hand(self) -> HandValues:
        return self.record.hand

    @property
    def status(self) -> Status:
        return self.record.status

    @property
    def complete(self) -> bool:
        """Whether the leading model reached the end of the load path."""
        return self.status == "complete"

    @property
    def units(self) -> Units:
        return Units(self.inputs.units)

    @cached_property
    def curves(self) -> Mapping[str, Curve]:
        """Each model's curve. That of a model which a run never got to has no steps."""
        columns = {model: self._columns(tables.MODELS, model) for model in self.models}
        return {
            model: Curve(step.astype(int), *rest, stable=stable > 0, moment=moment)  # type: ignore[misc]
            for model, (step, *rest, stable, moment) in columns.items()
        }

    @property
    def curve(self) -> Curve:
        """The leading model's curve, as in curve.csv."""
        return self.curves[self.models[0]]

    def gauge(self, name: str, model: str | None = None) -> GaugeHistory:
        """The readings of a gauge."""
        names = [one_line(gauge.name) for gauge in self.inputs.gauges]
        if one_line(name) not in names:
            raise InputError(f'there is no gauge "{name}"; this result has {", ".join(names) or "none"}')
        model = self._model(model)
        step, *rest = self._steps_of(model, tables.GAUGES, csv_cell(one_line(name)), model)
        return GaugeHistory(step.astype(int), *rest)

    def at_rest(self, model: str | None = None) -> Rest:
        """Deflection and gauge strains under the constant loads alone."""
        return self.record.at_rest.get(self._model(model), Rest())

    def along(self, model: str | None = None) -> BeamForces | None:
        """N, V and M along the beam, and the reactions; None if the run kept none."""
        model = self._model(model)
        step, x, *forces = self._steps_of(model, tables.BEAM_FORCES, model)
        if not len(step):
            return None
        steps = np.unique(step).astype(int)
        x, N, V, M = (values.reshape(len(steps), -1) for values in (x, *forces))
        held = self._steps_of(model, tables.REACTIONS, model)[2:].T.reshape(len(steps), -1, 3)
        return BeamForces(steps, x[0], N, V, M, held)

    def increments(self, model: str) -> tables.Increments | None:
        """Every state that the solver passed on the first leg; None in a folder of format 1."""
        columns = self._columns(tables.INCREMENTS, model)
        return tables.Increments(*columns) if columns.shape[1] > 1 else None

    def over_depth(self, x: float, model: str | None = None) -> DepthHistory | None:
        """Strain and stress over the depth at a cut or at a gauge's x; None if the run kept none there."""
        model = self._model(model)
        step, at, z, strain, stress = self._steps_of(model, tables.CUTS, model)
        here = np.abs(at - x) < 1e-6 * self.inputs.problem.span
        if not here.any():
            return None
        here &= at == at[here][0]
        steps = np.unique(step[here]).astype(int)
        z, strain, stress = (values[here].reshape(len(steps), -1) for values in (z, strain, stress))
        return DepthHistory(steps, z[0], strain, stress)

    @cached_property
    def cut_forces(self) -> Mapping[float, CutForces]:
        """N, V and M of the solid on each cut, by its x."""
        if "solid" not in self.models:
            return {}
        step, at, *rest = self._steps_of("solid", tables.CUT_FORCES)
        rows = {x: np.isclose(at, x, rtol=1e-9, atol=1e-9) for x in self.inputs.cuts}
        return {x: CutForces(step[r].astype(int), *(values[r] for values in rest)) for x, r in rows.items()}

    @property
    def field_files(self) -> Mapping[int, Path]:
        """The VTU file of each step that has one."""
        steps = self.curves["solid"].step.tolist() if "solid" in self.models else []
        return self._existing({step: step_file(step) for step in steps})

    @property
    def mode_files(self) -> Mapping[int, Path]:
        """The VTU file of each buckling mode, counted from 1."""
        return self._existing({n: mode_file(n) for n in range(1, len(self.record.buckling) + 1)})

    def _existing(self, names: Mapping[int, str]) -> dict[int, Path]:
        folder = self.folder
        return {key: folder / name for key, name in names.items() if folder and (folder / name).is_file()}

    def _model(self, model: str | None) -> str:
        if model is not None and model not in self.models:
            raise InputError(f'the model "{model}" was not run; this result has {", ".join(self.models)}')
        return model or self.models[0]

    def _steps_of(self, model: str, table: tables.CsvTable, *labels: str) -> Floats:
        """Rows without those of a step that was cut off before all its tables had it."""
        columns = self._columns(table, *labels)
        return columns[:, columns[0] <= self.curves[model].step.max(initial=0)]

    def _columns(self, table: tables.CsvTable, *labels: str) -> Floats:
        if table not in self._tables:
            try:
                self._tables[table] = table.read(self.store.lines(table.file))
            except (ValueError, IndexError) as error:
                raise InputError(
                    f"{Path(self.folder or '') / table.file} is no longer as the run wrote it; if a "
                    f"spreadsheet saved it, run the folder's {CASE_FILE} again and work on a copy"
                ) from error
        return self._tables[table].get(labels, table.empty())
