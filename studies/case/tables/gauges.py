"""The [[gauge]] tables: places given by coordinates or by name, and the gauges of a case that has none."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from meshes.errors import InputError
from meshes.geometry.shapes import Shape
from postprocess.read.gauge_placement import Gauge
from postprocess.writing.text import one_line
from studies.case.spelling import did_you_mean, spelled
from studies.case.tables.schema import KeyProblem, Text, TomlTable
from studies.case.tables.units import LENGTH, NUMBER, Length, as_written

PLACES = ("underside", "top", "web")
_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}
_USUAL_LENGTH = 6.0

Vector = tuple[float, float, float]


def _place(value: object) -> Vector | str:
    if isinstance(value, str):
        if name := spelled(value, PLACES):
            return name
        raise InputError(f"expected [x, y, z] or the name of a place; {did_you_mean(value, PLACES)}")
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise InputError(f"expected [x, y, z] with decimal points, or one of {', '.join(PLACES)}")
    return LENGTH.read(value[0]), LENGTH.read(value[1]), LENGTH.read(value[2])


def _direction(value: object) -> Vector:
    if isinstance(value, str) and value.lower() in _AXES:
        return _AXES[value.lower()]
    if isinstance(value, list | tuple) and len(value) == 3:
        x, y, z = (NUMBER.read(part) for part in value)
        if math.hypot(x, y, z) > 1e-12:
            return x, y, z
    raise InputError('expected "x", "y", "z" or a vector that is not zero, such as [1, 0, 1]')


def _written(value: Vector | str) -> Any:
    return value if isinstance(value, str) else [as_written(part) for part in value]


class GaugeTable(TomlTable):
    """A strain gauge. At a named place it follows the section, and `x` moves it along the beam."""

    name: Text = Field(max_length=200)
    at: Annotated[Vector | str, PlainValidator(_place), PlainSerializer(_written)]
    x: Length | None = None
    length: Length | None = Field(None, gt=0)
    direction: Annotated[Vector, PlainValidator(_direction), PlainSerializer(_written)] = _AXES["x"]
    assumed: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> "GaugeTable":
        if not one_line(self.name):
            raise KeyProblem("name", "must not be empty")
        if self.x is not None and not isinstance(self.at, str):
            raise KeyProblem("x", "at = [x, y, z] gives x already; x goes with a named place only")
        return self

    def build(self, shape: Shape, critical: float) -> Gauge:
        """The gauge in coordinates, with a direction of unit length. A named place is at x = `critical`."""
        if isinstance(self.at, str):
            x = critical if self.x is None else self.x
            y, z = named_place(self.at, shape)
        else:
            x, y, z = self.at
        length = self.length or min(_USUAL_LENGTH, depth(shape) / 10)
        dx, dy, dz = (part / math.hypot(*self.direction) for part in self.direction)
        return Gauge(self.name, (float(x), float(y), float(z)), float(length), (dx, dy, dz), self.assumed)


def default_gauges() -> tuple[GaugeTable, ...]:
    """One gauge on the underside and one on the web. The top face lies under the punch."""
    return tuple(GaugeTable.model_validate({"name": place, "at": place}) for place in ("underside", "web"))


def depth(shape: Shape) -> float:
    """The overall depth of a section."""
    return shape.bounds[3] - shape.bounds[2]


def named_place(place: str, shape: Shape) -> tuple[float, float]:
    """(y, z) of the middle of the lowest or highest face, or of the +y side halfway down to the underside."""
    y, z = shape.boundary.T
    if place == "web":
        level = z.max() / 2
        y_next, z_next = np.roll(y, -1), np.roll(z, -1)
        crossing = (z <= level) != (z_next <= level)
        share = (level - z[crossing]) / (z_next - z)[crossing]
        return float((y[crossing] + share * (y_next - y)[crossing]).max()), float(level)
    level = z.max() if place == "underside" else z.min()
    on_face = np.abs(z - level) < 1e-9 * depth(shape)
    flat = on_face & np.roll(on_face, -1)
    if not flat.any():
        return float(y[on_face][0]), float(level)
    start, end = y[flat], np.roll(y, -1)[flat]
    middle = (start.min(initial=end.min()) + start.max(initial=end.max())) / 2
    if not (np.minimum(start, end) <= middle)[np.maximum(start, end) >= middle].any():  # two legs, say
        middle = ((start + end) / 2)[np.abs(end - start).argmax()]
    return float(middle), float(level)
