"""The entries of [[support]] and [[load]], and [path]. Each kind of load has a table in `LOAD_KINDS`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from fem.problem import AnyLoad, AxialLoad, Device, LineLoad, MomentLoad, PointLoad, Support, SupportKind
from meshes.errors import InputError
from studies.case.spelling import did_you_mean, spelled
from studies.case.tables.limits import MAX_STEPS
from studies.case.tables.schema import KeyProblem, TomlTable, as_list
from studies.case.tables.units import (
    LENGTH,
    Count,
    Force,
    ForcePerLength,
    Length,
    Moment,
    Number,
    RotationalSpring,
    Spring,
    as_written,
)

_HEIGHTS = ("top", "shear-centre", "bottom")


def _height(value: object) -> float | str:
    if isinstance(value, str) and not any(sign.isdigit() for sign in value):
        if name := spelled(value.lower().replace("center", "centre"), _HEIGHTS):
            return name
        raise InputError(f"expected a level z or the name of one; {did_you_mean(value, _HEIGHTS)}")
    return LENGTH.read(value)


Lengths = Annotated[tuple[Length, ...], BeforeValidator(as_list)]
Height = Annotated[Any, PlainValidator(_height), PlainSerializer(as_written)]


class SupportTable(TomlTable):
    """[[support]]; see `fem.problem.Support`. What it leaves open is as [beam] has it."""

    x: Length
    kind: SupportKind
    slides: bool | None = None
    fork: bool | None = None
    spring: Spring | None = Field(None, gt=0)
    rotational_spring: RotationalSpring | None = Field(None, gt=0)
    bearing_length: Length | None = Field(None, ge=0)
    radius: Length | None = Field(None, ge=0)

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> "SupportTable":
        if self.slides is not None and self.kind != "clamped":
            raise KeyProblem(
                "slides", 'belongs to kind = "clamped"; a pinned support that slides is a "roller"'
            )
        if self.bearing_length and Support(self.x, self.kind).grips:
            raise KeyProblem(
                "bearing_length", f"a {self.kind} support holds the whole section, and has no plate"
            )
        if self.radius and Support(self.x, self.kind).grips:
            raise KeyProblem("radius", f'a {self.kind} support holds the whole section; set kind = "roller"')
        if self.radius and self.spring:
            raise KeyProblem("radius", "a real roller is fixed in space; remove the spring or the radius")
        return self

    def build(self, fork: bool, bearing_length: float, bearing_thickness: float, radius: float) -> Support:
        if self.bearing_length is not None or Support(self.x, self.kind).grips:
            bearing_length = self.bearing_length or 0.0
        if self.radius is not None or self.kind != "roller" or self.spring:
            radius = self.radius or 0.0
        return Support(
            float(self.x),
            self.kind,
            bool(self.slides),
            fork if self.fork is None else self.fork,
            self.spring and float(self.spring),
            self.rotational_spring and float(self.rotational_spring),
            float(bearing_length),
            float(bearing_thickness),
            float(radius),
        )


class DeviceKeys(TomlTable):
    """How a point load reaches the solid. What is left open is chosen to suit the section."""

    device: Device = "punch"
    punch_diameter: Length | None = Field(None, gt=0)
    strip_width: Length | None = Field(None, gt=0)
    radius: Length | None = Field(None, gt=0)

    @property
    def size_key(self) -> str | None:
        return {"punch": "punch_diameter", "strip": "strip_width", "roller": "radius"}.get(self.device)


class PointTable(DeviceKeys):
    """A downward force."""

    kind: Literal["point"]
    x: Length
    value: Force
    constant: bool = False
    height: Height = None

    @model_validator(mode="after")
    def _one_device(self) -> "PointTable":
        asked = {"punch_diameter": "punch", "strip_width": "strip", "radius": "roller", "height": "section"}
        given = [key for key in asked if getattr(self, key) is not None]
        device = self.device if "device" in self.model_fields_set or not given else asked[given[0]]
        for key in (key for key in given if asked[key] != device and (key, self.height) != ("height", "top")):
            raise KeyProblem(key, f'belongs to device = "{asked[key]}", not "{device}"; remove one of them')
        if self.value < 0 and device != "section" and (given or "device" in self.model_fields_set):
            raise KeyProblem("value", f'a {device} can only push down; set device = "section" to pull')
        return self

    @property
    def places(self) -> tuple[float, ...]:
        return (self.x,)

    def build(self, ends: tuple[float, float]) -> AnyLoad:
        size = getattr(self, self.size_key) * (1 + (self.device == "roller")) if self.size_key else 0.0
        height: Any = "web" if self.height is None else self.height
        return PointLoad(float(self.x), float(self.value), self.constant, self.device, float(size), height)


class LineTable(TomlTable):
    """A downward force per length; without `from` and `to` it lies on the whole beam."""

    kind: Literal["line"]
    start: Length | None = Field(None, alias="from")
    end: Length | None = Field(None, alias="to")
    value: ForcePerLength
    constant: bool = False
    height: Height = "top"

    @property
    def places(self) -> tuple[float, ...]:
        return tuple(x for x in (self.start, self.end) if x is not None)

    def build(self, ends: tuple[float, float]) -> AnyLoad:
        start, end = (
            own if x is None else float(x) for x, own in zip((self.start, self.end), ends, strict=True)
        )
        if not start < end:
            key = "from" if self.end is None and self.start is not None else "to"
            raise KeyProblem(
                key, f"the load would run from x = {start:g} to {end:g} mm; `to` must lie beyond `from`"
            )
        return LineLoad(start, end, float(self.value), self.constant, self.height)


class _AtOnePlace(TomlTable):
    x: Length
    constant: bool = False

    @property
    def places(self) -> tuple[float, ...]:
        return (self.x,)


class MomentTable(_AtOnePlace):
    """A moment about y: anticlockwise, with x running to the right."""

    kind: Literal["moment"]
    value: Moment

    def build(self, ends: tuple[float, float]) -> AnyLoad:
        return MomentLoad(float(self.x), float(self.value), self.constant)


class AxialTable(_AtOnePlace):
    """A force along the beam; tension is positive."""

    kind: Literal["axial"]
    value: Force

    def build(self, ends: tuple[float, float]) -> AnyLoad:
        return AxialLoad(float(self.x), float(self.value), self.constant)


LoadEntry = PointTable | LineTable | MomentTable | AxialTable
LOAD_KINDS: dict[str, type[LoadEntry]] = {
    "point": PointTable,
    "line": LineTable,
    "moment": MomentTable,
    "axial": AxialTable,
}


def kind_of(entry: object) -> type[LoadEntry] | None:
    """The table that an entry of [[load]] asks for."""
    written = entry.get(spelled("kind", entry), "") if isinstance(entry, Mapping) else ""
    return LOAD_KINDS.get(spelled(str(written), LOAD_KINDS) or "")


def read_load(entry: Any) -> LoadEntry:
    if isinstance(entry, LoadEntry):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError('expected a table, as in { kind = "point", x = 0, value = "10 kN" }')
    if (table := kind_of(entry)) is None:
        written = entry.get(spelled("kind", entry))
        hint = did_you_mean(str(written), LOAD_KINDS) if written else f"add one of {', '.join(LOAD_KINDS)}"
        raise KeyProblem("kind", f"{'this is no kind of [[load]]' if written else 'missing'}; {hint}")
    return table.model_validate(entry)


class PathKeys(TomlTable):
    """The load path; see `fem.problem.LoadPath`."""

    travel: Lengths | None = Field(None, min_length=1)
    force: Annotated[tuple[Force, ...], BeforeValidator(as_list)] | None = Field(None, min_length=1)
    steps: Count = Field(20, ge=1, le=MAX_STEPS)

    @property
    def controls(self) -> list[str]:
        """Those that are given."""
        return [key for key in ("travel", "force", "factor") if getattr(self, key, None)]

    @model_validator(mode="after")
    def _one_control(self) -> "PathKeys":
        if len(given := self.controls) > 1:
            raise KeyProblem(given[1], f"{given[0]} is given as well; keep one, and the other is a result")
        return self


class PathTable(PathKeys):
    """[path]. A `factor` multiplies the values of the growing loads."""

    factor: Annotated[tuple[Number, ...], BeforeValidator(as_list)] | None = Field(None, min_length=1)
