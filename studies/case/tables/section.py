"""The [section] table."""

from dataclasses import MISSING, fields
from typing import Any, Literal

from pydantic import field_validator

from fem.messages.phrase import Words
from meshes.errors import InputError
from meshes.geometry import shapes
from meshes.geometry.catalogue import Profile, look_up, names_no_forming
from meshes.geometry.forming import Forming, formings
from meshes.geometry.polygons import check_point_count
from studies.case.tables.schema import KeyProblem, Text, TomlTable
from studies.case.tables.units import Count, Length, Strain

SHAPES: dict[str, Any] = {
    "I": shapes.IShape,
    "channel": shapes.Channel,
    "rectangle": shapes.Rectangle,
    "hollow-rectangle": shapes.HollowRectangle,
    "circle": shapes.Circle,
    "tube": shapes.Tube,
    "tee": shapes.Tee,
    "angle": shapes.Angle,
    "polygon": shapes.Polygon,
}

_NO_DIMENSIONS = ("profile", "shape", "rotation", "forming")
_WHY = {
    "cold-formed": '; for a hot-finished one write HF before it, or set section.forming = "hot-finished"',
    "hot-finished": ", as the catalogue has no cold-formed one of that size",
}

Loop = tuple[tuple[Length, Length], ...]


class SectionTable(TomlTable):
    """A catalogue `profile`, or a `shape` with its dimensions."""

    profile: Text | None = None
    shape: (
        Literal["I", "channel", "rectangle", "hollow-rectangle", "circle", "tube", "tee", "angle", "polygon"]
        | None
    ) = None
    h: Length | None = None
    b: Length | None = None
    d: Length | None = None
    t: Length | None = None
    tw: Length | None = None
    tf: Length | None = None
    r: Length | None = None
    r2: Length | None = None
    b_bottom: Length | None = None
    tf_bottom: Length | None = None
    slope: Strain | None = None
    tf_at: Length | None = None
    points: Loop | None = None
    holes: tuple[Loop, ...] | None = None
    rotation: Count | None = None
    forming: Forming | None = None

    @field_validator("rotation")
    @classmethod
    def _in_quarters(cls, value: int | None) -> int | None:
        if value and value % 90:
            raise InputError("give 90, 180 or 270 degrees; 90 turns the section onto its weak axis")
        return value

    @field_validator("points", "holes", mode="before")
    @classmethod
    def _not_too_long(cls, value: object) -> object:
        """Refuse an endless outline before each of its numbers is read."""
        if isinstance(value, list | tuple):
            check_point_count(len(value))
        return value

    @property
    def name(self) -> str:
        """The profile's name, or the shape with its dimensions."""
        if self.profile is None:
            return self.build().description
        return self._entry(self.profile).name + (f", turned by {self.rotation}°" if self.rotation else "")

    def build(self) -> shapes.Shape:
        return shapes.turned(self._upright(), self.rotation or 0)

    def _entry(self, name: str) -> Profile:
        try:
            return look_up(name, self.forming)
        except InputError as error:
            raise KeyProblem("profile", str(error)) from None

    @property
    def states_forming(self) -> bool:
        """Whether `forming` or the profile's name says how the section was made."""
        name = self.profile
        return bool(self.forming or (name and not names_no_forming(name) and self._entry(name).forming))

    def forming_of(self, shape: shapes.Shape, notes: list[Words]) -> Forming:
        """`forming`, or else how the profile, or the shape that this table builds, is usually made."""
        possible = formings(shape)
        if self.profile is not None and (entry := self._entry(self.profile)).forming:
            if self.forming not in (None, entry.forming):
                raise KeyProblem(
                    "forming", f"{entry.name} is {entry.forming}; remove this key, or name another profile"
                )
            if self.forming is None and names_no_forming(self.profile):
                notes.append(f"{entry.name[2:]} is taken as {entry.forming}{_WHY[entry.forming]}.")
            return entry.forming
        if self.forming not in (None, *possible):
            words = ", ".join(f'"{word}"' for word in possible)
            raise KeyProblem("forming", f"this section cannot be {self.forming}; give one of {words}")
        return self.forming or possible[0]

    def _upright(self) -> shapes.Shape:
        given = {key: value for key, value in self if value is not None and key not in _NO_DIMENSIONS}
        if self.profile is not None:
            for key in ("shape",) if self.shape else given:
                raise KeyProblem(
                    key, f"a profile has its own dimensions; remove {key}, or replace profile by shape"
                )
            return self._entry(self.profile).shape
        if self.shape is None:
            raise KeyProblem("shape", f'give a profile such as "HEB100", or a shape: {", ".join(SHAPES)}')
        takes = {field.name: field.default is MISSING for field in fields(SHAPES[self.shape])}
        for key in sorted(given.keys() - takes):
            raise KeyProblem(key, f'shape "{self.shape}" has no {key}; it takes {", ".join(takes)}')
        if missing := [key for key, needed in takes.items() if needed and key not in given]:
            raise KeyProblem("shape", f'shape "{self.shape}" needs {" and ".join(missing)}; add to the table')
        return SHAPES[self.shape](**given)
