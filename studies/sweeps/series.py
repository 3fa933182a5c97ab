"""A series of tests as a study: each case that carries a measurement is one variant."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem.beam.hand import resistance
from meshes.errors import InputError
from postprocess.assess.comparison.chord import chord_of
from postprocess.store.sweep_record import Specimen
from studies.case.case import Case
from studies.case.loading import load_layers
from studies.case.reading.overrides import apply_overrides
from studies.case.reading.source import MEASURED, Source, measured_names, read_source
from studies.case.spelling import normalised, spelled
from studies.case.tables.measurement import logged_curve
from studies.sweeps.study import Overrides, Study
from studies.sweeps.values import Choice, Varied

RECIPE: Overrides = {"analysis.large_deformation": True, "measurement.follow": True, "mesh.check": False}
"""What a test gets unless its case says otherwise, besides `imperfection.auto` and the cyclic law."""

_UNUSED: Overrides = {"output.cuts": []}
_MOST_READINGS = 4000


@dataclass(frozen=True)
class Series(Study):
    """The `cases` have their test's path, but not its readings, so a mended log solves nothing anew."""

    cases: tuple[Case, ...] = ()

    def case(self, choice: Sequence[int]) -> Case:
        return self.cases[choice[0]]


def load_series(cases: Sequence[str | os.PathLike[str]] = (), overrides: Overrides | None = None) -> Series:
    """Case files, folders of them, and bundled tests by their name or its start; by default all bundled."""
    found = [source for case in cases or [""] for source in _sources(os.fspath(case))]
    sources = list({(each.folder, Path(each.name).stem): each for each in found}.values())
    stems = [Path(source.name).stem for source in sources]
    names = [stem if stems.count(stem) == 1 else s.name for stem, s in zip(stems, sources, strict=True)]
    loaded = [_by_recipe(source, overrides or {}) for source in sources]
    return Series(
        name="validation",
        title="Predictions against tests",
        source=Source("tests", Path(), {}),
        settings=(overrides or {},),
        varied=(Varied("test", tuple(Choice(name, {}) for name in names)),),
        specimens=tuple(map(_specimen, names, loaded)),
        cases=tuple(replace(case, measurement=None, key_loads=False) for case in loaded),
    )


def _sources(name: str) -> list[Source]:
    path = Path(name).expanduser()
    if name and path.is_dir():
        sources = [read_source(file) for file in sorted(path.glob("*.toml"))]
        if not (sources := [source for source in sources if _table(source.data, "measurement")]):
            raise InputError(f"{name} holds no case file with a [measurement]; name a folder that does")
        return sources
    bundled = [each for each in measured_names() if normalised(each).startswith(normalised(name))]
    if name and (path.exists() or not bundled):
        return [read_source(path)]
    return [replace(read_source(MEASURED / f"{each}.toml"), name=each) for each in bundled]


def _table(data: Mapping[str, Any], name: str) -> Any:
    return data.get(spelled(name, data) or "") or {}


def _by_recipe(source: Source, overrides: Overrides) -> Case:
    data = apply_overrides(source.data, overrides).data

    def says(key: str) -> bool:
        name, _, inner = key.partition(".")
        return isinstance(table := _table(data, name), Mapping) and spelled(inner, table) is not None

    if not (log := _table(data, "measurement")):
        raise InputError(f'{source.name} has no test to predict; add a [measurement] with file = "LOG.csv"')
    # Named by the overrides, the measurement is kept whatever else they change.
    recipe: dict[str, object] = {"measurement": {"file": log} if isinstance(log, str) else log}
    recipe |= {key: value for key, value in RECIPE.items() if not says(key)}
    if not _table(data, "imperfection"):
        recipe["imperfection.auto"] = True
    case = load_layers(source, overrides, recipe, _UNUSED)
    assert case.measurement
    if (curve := logged_curve(case.measurement)) is None:
        raise InputError(
            f"{source.name}: {case.measurement.label} has neither a deflection nor a rotation to predict; "
            "name its column with measurement.deflection"
        )
    if curve.cyclic and not any(says(f"material.{key}") for key in ("law", "hardening", "points", "coupon")):
        return load_layers(source, overrides, recipe, {"material.law": "chaboche"}, _UNUSED)
    return case


def _specimen(name: str, case: Case) -> Specimen:
    log = case.measurement
    assert log is not None
    curve = logged_curve(log, as_recorded=True)
    assert curve is not None
    every = -(-len(curve.load) // _MOST_READINGS)
    rows = np.union1d(np.arange(0, len(curve.load), every), [*curve.turns, np.abs(curve.load).argmax()])
    statics = resistance(case.shape, case.material).statics(case.problem, True)
    return Specimen(
        name=name,
        programme=log.programme,
        credit=log.credit,
        flag=log.flag,
        models=case.models,
        deformation=tuple(curve.deformation[rows].tolist()),
        load=tuple(curve.load[rows].tolist()),
        chord=None if log.moment is None else chord_of(statics, log),
        is_travel=log.is_travel,
        corrections=log.corrections,
    )
