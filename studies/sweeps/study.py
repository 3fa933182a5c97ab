"""A study: a case, what is set for all its variants, and what varies."""

import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from meshes.errors import InputError
from postprocess.store.sweep_record import Specimen
from studies.case.case import Case
from studies.case.loading import CaseLike, load_layers
from studies.case.reading.faults import Fault, located, within
from studies.case.reading.overrides import apply_overrides
from studies.case.reading.source import EXAMPLES, Source, read_source
from studies.case.spelling import did_you_mean, normalised, spelled
from studies.case.tables.case_file import AnalysisTable
from studies.case.tables.schema import Text, TomlTable, as_list
from studies.sweeps.values import Varied, anchored, check_count, flattened, is_table, read_varied

STUDIES = EXAMPLES / "studies"

Overrides = Mapping[str, object]

# A study reports neither fields, nor stress over the depth, nor the comparison with a test.
_UNUSED: Overrides = {"output.cuts": [], "measurement": None}


class StudyTables(TomlTable):
    """A study file. Without `case`, the file's other tables are the case."""

    title: Text | None = Field(None, max_length=500)
    case: Text | None = None
    models: Annotated[tuple[Text, ...], BeforeValidator(as_list)] | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    vary: dict[str, Any] = Field(default_factory=dict)
    alternatives: dict[str, dict[str, Any]] = Field(default_factory=dict)
    solid_for: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """`base` belongs to the case, and `settings` to the study; later layers replace earlier ones.

    `solid_for` has, for some varied keys, the positions of the values that get the solid. In a validation,
    each variant predicts one of the `specimens`.
    """

    name: str
    title: str
    source: Source
    base: tuple[Overrides, ...] = ()
    settings: tuple[Overrides, ...] = ()
    varied: tuple[Varied, ...] = ()
    solid_for: Mapping[int, frozenset[int]] | None = None
    specimens: tuple[Specimen, ...] = ()

    @property
    def count(self) -> int:
        return math.prod(len(each.choices) for each in self.varied)

    def choices(self) -> Iterator[tuple[int, ...]]:
        """Each variant as its position among the values of each key."""
        return itertools.product(*(range(len(each.choices)) for each in self.varied))

    def case(self, choice: Sequence[int]) -> Case:
        """Read one variant. Whole tables go in first, so that settings and single keys apply to them."""
        picked = [each.choices[index].overrides for each, index in zip(self.varied, choice, strict=True)]
        tables = {key: value for own in picked for key, value in own.items() if is_table(key)}
        keys = {key: value for own in picked for key, value in own.items() if not is_table(key)}
        settings = [{k: v for k, v in own.items() if not spelled(k, tables)} for own in self.settings]
        layers = [*self.base, tables, *settings, keys, _UNUSED]
        if self.solid_for:
            solid = all(choice[axis] in wanted for axis, wanted in self.solid_for.items())
            layers.append({"analysis.models": (["solid"] if solid else []) + self._beam_models(layers)})
        return load_layers(self.source, *layers)

    def _beam_models(self, layers: Sequence[Overrides]) -> list[str]:
        overridden = apply_overrides(self.source.data, *layers)
        with located(self.source, overridden):
            table = overridden.data.get(spelled("analysis", overridden.data) or "", {})
            models = AnalysisTable.model_validate(table).models
        return [model for model in models if model != "solid"] or ["fibre", "hand"]


def study_names() -> list[str]:
    """The bundled example studies."""
    return sorted(path.stem for path in STUDIES.glob("*.toml"))


def load_study(
    case: CaseLike,
    vary: Mapping[str, object] | None = None,
    overrides: Overrides | None = None,
    models: str | Sequence[str] | None = None,
    solid_for: Mapping[str, object] | None = None,
) -> Study:
    """A case or a study file, with what the caller adds. A key that the file varies too is replaced."""
    study, selection = _from_case(case)
    settings = dict(overrides or {}) | ({"analysis.models": models} if models else {})
    added = [read_varied(key, values, Path.cwd(), study.source.data) for key, values in (vary or {}).items()]
    _check_once(added)
    # Setting a key pins it, even if the file varies it.
    kept = [each for each in study.varied if not spelled(each.key, settings)]
    varied = tuple({normalised(each.key): each for each in (*kept, *added)}.values())
    if not varied:
        raise InputError(
            f"nothing varies in {study.name}; add --vary KEY=VALUES, as in --vary beam.span=600:3000:200, "
            f"or name a study file or a bundled study ({', '.join(study_names())})"
        )
    title = str(settings.get("title") or study.title)
    study = replace(study, title=title, settings=(*study.settings, settings), varied=varied)
    check_count(study.count)
    if solid_for or spelled("analysis.models", settings):  # the caller's choice of models replaces the file's
        return replace(study, solid_for=_selection(solid_for or {}, varied, study.source.data))
    still = {key: values for key, values in selection.items() if not spelled(key, settings)}
    return replace(study, solid_for=_selection(still, varied, study.source.data))


def _from_case(case: CaseLike) -> tuple[Study, Mapping[str, object]]:
    if isinstance(case, Case):
        return Study(case.source.name, case.title, case.source, case.overrides), {}
    source = _read(case)
    own = {key: value for key, value in source.data.items() if spelled(key, StudyTables.keys())}
    rest = {key: value for key, value in source.data.items() if key not in own}
    with located(source, apply_overrides(source.data)):
        tables = StudyTables.model_validate(own)
        base = replace(
            source, data={k: v for k, v in source.data.items() if k in rest or normalised(k) == "title"}
        )
        if tables.case is not None:
            base = _named_case(tables.case, source, rest)
        varied = []
        for table, entries in (("vary", flattened(tables.vary)), ("alternatives", tables.alternatives)):
            for key, values in entries.items():
                try:
                    varied.append(read_varied(key, values, source.folder, base.data))
                except InputError as error:
                    raise _at_key(source, table, key, error) from error
        with within("vary"):
            _check_once(varied)
    settings = {key: anchored(key, value, source.folder) for key, value in flattened(tables.set).items()}
    # TOML has no value for "none", so an empty text removes a key, as it does after --set.
    settings = {key: None if value == "" else value for key, value in settings.items()}
    settings |= {"analysis.models": ",".join(tables.models)} if tables.models else {}
    title = tables.title or str(base.data.get(spelled("title", base.data) or "", Path(source.name).stem))
    study = Study(source.name, title, base, settings=(settings,), varied=tuple(varied))
    return study, flattened(tables.solid_for)


def _at_key(source: Source, table: str, key: str, error: InputError) -> InputError:
    line = source.line((table, *key.split(".")))
    return InputError(f"{source.name}{f', line {line}' if line else ''}: {error}")


def _read(case: str | os.PathLike[str] | Mapping[str, Any]) -> Source:
    if isinstance(case, Mapping):
        return read_source(case)
    if not Path(case).is_file() and (name := spelled(os.fspath(case), study_names())):
        return replace(read_source(STUDIES / f"{name}.toml"), name=name)
    try:
        return read_source(case)
    except InputError as error:
        if Path(case).exists() or Path(case).suffix:
            raise
        raise InputError(f"{error}\nThe bundled studies are {', '.join(study_names())}.") from None


def _named_case(name: str, study: Source, rest: Mapping[str, Any]) -> Source:
    for key in rest:
        fix = (
            f"write {key}.KEY = VALUE under [set]" if is_table(key) else did_you_mean(key, StudyTables.keys())
        )
        raise Fault((key,), f"a study that names its case has no such key; {fix}")
    path = study.folder / Path(name).expanduser()
    with within("case"):
        return read_source(path if path.suffix or path.is_file() else name)


def _check_once(varied: Sequence[Varied]) -> None:
    """No key is changed by two of them, as one would silently win."""
    for first, second in itertools.combinations(varied, 2):
        keys = [key for choice in first.choices for key in (first.key, *choice.overrides)]
        others = dict.fromkeys(key for choice in second.choices for key in (second.key, *choice.overrides))
        if twice := next((key for key in dict.fromkeys(keys) if spelled(key, others)), None):
            raise InputError(f"{twice} is varied twice; give all its values in one list")


def _selection(
    wanted: Mapping[str, object], varied: Sequence[Varied], case: Mapping[str, Any]
) -> dict[int, frozenset[int]]:
    keys, selection = [each.key for each in varied], {}
    for key, values in wanted.items():
        if (known := spelled(key, keys)) is None:
            raise InputError(
                f"the solid is asked for by {key}, which does not vary; {did_you_mean(key, keys)}"
            )
        own = varied[keys.index(known)].choices
        asked = read_varied(known, values, Path.cwd(), case).choices
        numbers, labels = {c.number for c in asked} - {None}, {normalised(c.label) for c in asked}
        matches = {i for i, c in enumerate(own) if c.number in numbers or normalised(c.label) in labels}
        if len(matches) < len(asked) and not (matches and len(asked) > len(own)):
            taken = {c.number for c in own} - {None} | {normalised(c.label) for c in own}
            missing = next(
                c.label for c in asked if c.number not in taken and normalised(c.label) not in taken
            )
            raise InputError(
                f"the solid is asked for at {known} = {missing}, which is not among the values of the "
                "study; add it to those, or leave it out"
            )
        selection[keys.index(known)] = frozenset(matches)
    return selection
