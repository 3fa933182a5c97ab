"""Writes the tables of a result step by step, so that a run which ends early keeps them."""

import copy
import math
from collections.abc import Sequence

import numpy as np

from meshes.arrays import Floats
from postprocess.read.beam_forces import places, reactions
from postprocess.read.gauge_placement import GaugeReading
from postprocess.store import tables
from postprocess.store.folder import MemoryStore, Store
from postprocess.store.record import Inputs
from postprocess.store.tables import ModelRow
from postprocess.writing.text import one_line


class TableWriter:
    """Adds each step to the CSV tables. The leading model's steps also make curve.csv."""

    def __init__(self, store: Store, inputs: Inputs) -> None:
        self._store, self._leading, self._problem = store, inputs.models[0], inputs.problem
        self._gauges = [one_line(gauge.name) for gauge in inputs.gauges]
        self.places = places(inputs.problem)
        for table in tables.TABLES:
            store.write(table.file, table.header)

    def aside(self) -> "TableWriter":
        """A writer that goes on from here in memory, and leaves these tables as they are."""
        other = copy.copy(self)
        other._store = MemoryStore()
        other.take_over(self)
        return other

    def take_over(self, other: "TableWriter") -> None:
        """Replace the tables with those of another writer."""
        for table in tables.TABLES:
            self._store.write(table.file, "".join(other._store.lines(table.file)))

    def add_errors(self, errors: Floats) -> None:
        """Fill in those of the last rows of gauges.csv, (steps, gauges, 2). They are known after the run."""
        lines, cells = list(self._store.lines(tables.GAUGES.file)), errors.reshape(-1, 2) * (1e6, 1)
        for row, pair in enumerate(cells.tolist(), len(lines) - len(cells)):
            if not math.isnan(pair[0]):
                lines[row] = lines[row].removesuffix(",,\n") + ",{:.6g},{:.6g}\n".format(*pair)
        self._store.write(tables.GAUGES.file, "".join(lines))

    def add_increment(self, model: str, *values: float) -> None:
        """A row of `Increments`, as far as the model has its columns."""
        cells = [
            "" if math.isnan(value) else f"{value:z.10g}"
            for value in (values[0], values[1] / 1e3, *values[2:])
        ]
        rest = "," * (len(tables.INCREMENTS.columns) - 1 - len(cells))
        self._store.append(tables.INCREMENTS.file, f"{model},{','.join(cells)}{rest}\n")

    def add(
        self,
        row: ModelRow,
        readings: Sequence[GaugeReading | None],
        along: Floats | None,
        profiles: str = "",
        forces: str = "",
    ) -> None:
        """`along` has N, V and M at `places`; the others are lines of cuts.csv and cut_forces.csv."""
        gauge_rows = [
            (row.step, name, row.model, row.force, *_values(reading), row.travel, row.deflection, None, None)
            for name, reading in zip(self._gauges, readings, strict=True)
        ]
        factor = row.force / self._problem.reference_force
        curve_rows = (
            [(row.step, row.travel, row.force, row.deflection, factor)] if row.model == self._leading else []
        )
        lines = {
            tables.GAUGES: tables.GAUGES.text(gauge_rows),
            tables.CUTS: profiles,
            tables.CUT_FORCES: forces,
            tables.CURVE: tables.CURVE.text(curve_rows),
            tables.MODELS: tables.MODELS.text([row]),
        }
        if along is not None:
            x, supports = self.places[0], np.array([support.x for support in self._problem.supports])
            lines[tables.BEAM_FORCES] = tables.forces_text(row.step, row.model, x, along)
            held = reactions(self._problem, x, along, row.force)
            lines[tables.REACTIONS] = tables.forces_text(row.step, row.model, supports, held)
        for table in tables.TABLES:
            if lines.get(table):
                self._store.append(table.file, lines[table])


def _values(reading: GaugeReading | None) -> tuple[float | None, ...]:
    if reading is None:
        return (None,) * 4
    return reading.strain, reading.normal_stress, reading.equivalent_stress, reading.plastic_strain
