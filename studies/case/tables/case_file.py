"""The tables of a case file that have no module of their own, and the file as a whole."""

import re
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    TypeAdapter,
)

from fem.presets import Stiffeners
from meshes.errors import InputError
from studies.case.spelling import did_you_mean, spelled
from studies.case.tables.coupon import CouponSteelTable
from studies.case.tables.design import DesignTable
from studies.case.tables.gauges import GaugeTable
from studies.case.tables.limits import (
    MAX_CUTS,
    MAX_GAUGES,
    MAX_LAYERS,
    MAX_LOADS,
    MAX_MODES,
    MAX_REFINE,
    MAX_SPANS,
)
from studies.case.tables.measurement import MeasurementTable
from studies.case.tables.schema import Text, TomlTable, as_list
from studies.case.tables.section import SectionTable
from studies.case.tables.supports_and_loads import (
    DeviceKeys,
    Lengths,
    LoadEntry,
    PathKeys,
    PathTable,
    SupportTable,
    kind_of,
    read_load,
)
from studies.case.tables.units import LENGTH, Count, Density, Length, Number, Strain, Stress, as_written
from studies.case.tables.varying_steel import CornersTable, LayerTable, PartTable, TemperatureTable

ModelName = Literal["solid", "fibre", "hand"]
MODELS: tuple[ModelName, ...] = ("solid", "fibre", "hand")

PRESET_KEYS = ("span", "support", "spans")

_SHARE_OF_SPAN = re.compile(r"\s*(?:l|span)\s*/\s*([1-9]\d{0,5}(?:\.\d+)?)\s*", re.IGNORECASE)


def _model_names(value: object) -> object:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list | tuple):
        return names
    return [spelled(str(name).lower().replace("fiber", "fibre"), MODELS) or name for name in names]


def _deflection(value: object) -> float | str:
    if isinstance(value, str) and _SHARE_OF_SPAN.fullmatch(value):
        return value
    if (length := LENGTH.read(value)) <= 0:
        raise InputError('must be a length above 0, or a share of the span such as "L/250"')
    return length


def _stiffeners(value: object) -> object:
    if not isinstance(value, str) or any(sign.isdigit() for sign in value):
        return _PLACES.validate_python(value)
    if value not in (words := get_args(Stiffeners)):
        raise InputError(f"expected a list of x or a choice; {did_you_mean(value, words)}")
    return value


def _loads(value: Any) -> object:
    """[load] is a preset's table, and [[load]] a list."""
    if isinstance(value, list | tuple):
        return _ENTRIES.validate_python(value)
    return (read_load(value),) if kind_of(value) else LoadTable.model_validate(value)


def _as_given(value: Any, info: SerializationInfo) -> Any:
    if isinstance(value, TomlTable):
        return value.model_dump(
            exclude_unset=info.exclude_unset, exclude_none=info.exclude_none, by_alias=True
        )
    return [_as_given(item, info) for item in value] if isinstance(value, tuple) else as_written(value)


_LATER = ConfigDict(defer_build=True)
_PLACES = TypeAdapter(Annotated[Lengths, Field(max_length=MAX_LOADS)], config=_LATER)
_ENTRIES = TypeAdapter(
    Annotated[tuple[Annotated[Any, PlainValidator(read_load)], ...], Field(max_length=MAX_LOADS)],
    config=_LATER,
)
_AS_GIVEN = PlainSerializer(_as_given, return_type=Any)
Deflection = Annotated[float | str, PlainValidator(_deflection), PlainSerializer(as_written)]


class SteelTable(CouponSteelTable):
    """[material]: the steel of the flanges, and of all else that has none of its own."""

    density: Density = Field(7850.0, gt=0)
    web: PartTable | None = None
    corners: CornersTable | None = None


class BeamTable(TomlTable):
    """[beam]; see `fem.presets.Beam`. Beside lists it has none of the `PRESET_KEYS`."""

    span: Length | None = Field(None, gt=0)
    support: Literal["simple", "cantilever", "clamped", "continuous"] = "simple"
    overhang: Length | None = Field(None, ge=0)
    spans: Count = Field(2, ge=2, le=MAX_SPANS)
    bearing_length: Length = Field(0.0, ge=0)
    bearing_thickness: Length = Field(20.0, gt=0)
    stiffeners: Annotated[Stiffeners | tuple[float, ...], PlainValidator(_stiffeners), _AS_GIVEN] = "none"
    stiffener_thickness: Length = Field(10.0, gt=0)
    forks: bool = False
    lateral_restraints: Lengths = Field((), max_length=MAX_CUTS)
    self_weight: bool = False
    roller_radius: Length = Field(0.0, ge=0)
    free_to_twist: bool | None = None


class LoadTable(PathKeys, DeviceKeys):
    """[load]; see `fem.presets.Load`."""

    kind: Literal["three-point", "four-point", "uniform"] = "three-point"
    position: Length | None = None
    spacing: Length | None = Field(None, gt=0)


class MeshTable(TomlTable):
    """[mesh]. It adapts by default if the case names its gauges or gives a `tolerance`."""

    refine: Number = Field(1.0, gt=0, le=MAX_REFINE)
    symmetry: bool = True
    check: bool = True
    split: int = Field(1, ge=1, le=12)
    adapt: bool | None = None
    tolerance: Number | None = Field(None, ge=0.01, lt=1)

    def settled(self, names_gauges: bool) -> "MeshTable":
        """With `adapt` filled in."""
        usual = names_gauges or self.tolerance is not None
        return self.model_copy(update={"adapt": usual if self.adapt is None else self.adapt})

    @property
    def tolerated(self) -> float:
        return self.tolerance or 0.05

    @property
    def adaptation(self) -> Literal["fixed", "brief", "thorough"]:
        if not self.adapt:
            return "fixed"
        return "thorough" if self.tolerance and self.check else "brief"


class ImperfectionTable(TomlTable):
    """[imperfection]; see `fem.solid.options.Imperfection`."""

    auto: bool = False
    bow: Length = 0.0
    wave: Length = 0.0
    wave_length: Length | None = Field(None, gt=0)
    modes: Lengths = Field((), max_length=MAX_MODES)
    residual_stress: Stress = Field(0.0, ge=0)


class AnalysisTable(TomlTable):
    """[analysis]."""

    models: Annotated[tuple[ModelName, ...], BeforeValidator(_model_names)] = Field(MODELS, min_length=1)
    large_deformation: bool = False
    buckling_modes: Count = Field(0, ge=0, le=MAX_MODES)
    shear_deformation: bool = True
    deflection_limit: Deflection = "L/100"
    strain_limit: Strain = Field(0.05, gt=0)  # EN 1993-1-5, Annex C
    assembly: Literal["kernel", "forms"] = "kernel"

    def deflection_limit_at(self, span: float) -> float:
        """The limit in mm."""
        share = (
            _SHARE_OF_SPAN.fullmatch(self.deflection_limit)
            if isinstance(self.deflection_limit, str)
            else None
        )
        return span / float(share[1]) if share else float(self.deflection_limit)


class OutputTable(TomlTable):
    """[output]."""

    fields: Literal["all", "last", "none"] = "all"
    cuts: Lengths | None = Field(None, max_length=MAX_CUTS)
    deflection_at: Length | None = None
    units: Literal["SI", "US"] = "SI"


class CaseTables(TomlTable):
    """A whole case file."""

    title: Text | None = Field(None, max_length=500)
    section: SectionTable
    material: SteelTable
    layer: Annotated[tuple[LayerTable, ...], BeforeValidator(as_list)] = Field((), max_length=MAX_LAYERS)
    temperature: TemperatureTable | None = None
    design: DesignTable | None = None
    beam: BeamTable | None = None
    support: Annotated[tuple[SupportTable, ...], BeforeValidator(as_list)] = Field(
        (), max_length=MAX_SPANS + 1
    )
    load: Annotated[LoadTable | tuple[LoadEntry, ...], PlainValidator(_loads), _AS_GIVEN] = Field(
        default_factory=lambda: LoadTable.model_validate({})
    )
    path: PathTable | None = None
    mesh: MeshTable = Field(default_factory=lambda: MeshTable.model_validate({}))
    analysis: AnalysisTable = Field(default_factory=lambda: AnalysisTable.model_validate({}))
    imperfection: ImperfectionTable = Field(default_factory=lambda: ImperfectionTable.model_validate({}))
    output: OutputTable = Field(default_factory=lambda: OutputTable.model_validate({}))
    gauge: Annotated[tuple[GaugeTable, ...], BeforeValidator(as_list)] | None = Field(
        None, max_length=MAX_GAUGES
    )
    measurement: MeasurementTable | None = None

    @property
    def listed(self) -> bool:
        """Whether supports or loads are given as lists, and not by a preset."""
        return bool(self.support) or isinstance(self.load, tuple)


_HOMES: dict[str, type[TomlTable]] = {
    "section": SectionTable,
    "material": SteelTable,
    "beam": BeamTable,
    "load": LoadTable,
    "path": PathTable,
    "mesh": MeshTable,
    "analysis": AnalysisTable,
    "imperfection": ImperfectionTable,
    "output": OutputTable,
}


def home_of(key: str) -> str | None:
    """The table that knows this key, for a user who wrote it under another header."""
    return next((name for name, table in _HOMES.items() if spelled(key, table.keys())), None)
