"""The usual beams by name: one of four supports under one of three loads. x runs from midspan; N and mm.

`expand` turns them into a `Problem`, and nothing behind it knows these names.
"""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Literal, get_args, get_origin

from fem.problem import AnyLoad, Device, LineLoad, PointLoad, Problem, Support
from meshes.errors import InputError

if TYPE_CHECKING:
    from fem.beam.hand import HandCalculation
    from fem.materials.material import Material
    from fem.section.fibre_section import FibreSection
    from meshes.geometry.shapes import Shape

Stiffeners = Literal["none", "supports", "load", "all"]
FORCE = 1000.0
"""A preset's force at a load factor of 1."""


def _check_choices(record: "Beam | Load") -> None:
    """Python does not enforce a Literal, and a misspelt word would be taken for one of the others."""
    for field in fields(record):
        word, choices = getattr(record, field.name), get_args(field.type)
        if get_origin(field.type) is Literal and word not in choices:
            raise InputError(f"{field.name} = {word!r}: choose from {', '.join(choices)}")


@dataclass(frozen=True)
class Beam:
    """A span and how it is held.

    A cantilever is clamped at x = -span/2 and free at +span/2. A continuous beam has `spans` equal spans,
    each loaded alike, and x runs from the middle of the first. Overhang and bearing plates belong to
    simple and continuous beams.
    """

    span: float
    support: Literal["simple", "cantilever", "clamped", "continuous"] = "simple"
    overhang: float = 0.0
    spans: int = 2
    bearing_length: float = 0.0
    bearing_thickness: float = 20.0
    stiffeners: Stiffeners = "none"
    stiffener_thickness: float = 10.0
    forks: bool = False
    lateral_restraints: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.span) and self.span > 0):
            raise InputError(f"span = {self.span:g}: the span must be a positive length in mm")
        _check_choices(self)


@dataclass(frozen=True)
class Load:
    """Where the force acts. The force is always the total on one span: both point loads, or q·L.

    `position` places the single load of kind "three-point" (midspan by default, the tip of a cantilever);
    `spacing` is the distance between the two loads of kind "four-point" (span/3 by default). The solid
    takes a point load through its `device`: a round "punch", a "strip" across the top face or a "roller",
    all rigid and one-sided, or as shear across the "section", which can also pull.
    """

    kind: Literal["three-point", "four-point", "uniform"] = "three-point"
    position: float | None = None
    spacing: float | None = None
    device: Device = "punch"
    punch_diameter: float = 80.0
    strip_width: float = 20.0

    def __post_init__(self) -> None:
        _check_choices(self)

    def positions(self, beam: Beam) -> tuple[float, ...]:
        """x of each point load in the first span; none for a uniform load."""
        if self.kind == "uniform":
            return ()
        if self.kind == "four-point":
            spacing = beam.span / 3 if self.spacing is None else self.spacing
            return (-spacing / 2, spacing / 2)
        return (_deflection_point(beam) if self.position is None else self.position,)

    def travel_point(self, beam: Beam) -> float:
        """x at which travel is measured: under the last point load, or else where the deflection is."""
        return (self.positions(beam) or (_deflection_point(beam),))[-1]

    @property
    def footprint(self) -> float:
        """The length along x over which one point load bears on the solid."""
        if self.kind == "uniform":
            return 0.0
        return {"punch": self.punch_diameter, "strip": self.strip_width}.get(self.device, 0.0)


def _deflection_point(beam: Beam) -> float:
    return beam.span / 2 if beam.support == "cantilever" else 0.0


def expand(beam: Beam, load: Load, support_radius: float = 0.0, nose_radius: float = 0.0) -> Problem:
    """The supports and loads that the names stand for. A channel or an angle is held sideways."""
    half, spans = beam.span / 2, beam.spans if beam.support == "continuous" else 1
    if spans < 1:
        raise InputError(f"spans = {beam.spans}: a continuous beam needs at least two spans")
    positions, shifts = load.positions(beam), [beam.span * i for i in range(spans)]
    for x in positions:
        if not (-half < x < half or (beam.support == "cantilever" and x == half)):
            raise InputError(
                f"a load at x = {x:g} mm is on or beyond a support: x runs from midspan, so keep "
                f"position, or half the spacing, between {-half:g} and {half:g}"
            )
    places, overhang = [-half, *(shift + half for shift in shifts)], 0.0
    if beam.support in ("simple", "continuous"):
        seat = beam.bearing_length, beam.bearing_thickness, support_radius
        supports = tuple(Support(x, "roller", False, beam.forks, None, None, *seat) for x in places)
        overhang = beam.overhang
    else:
        supports = tuple(Support(x, "clamped") for x in places[: 1 if beam.support == "cantilever" else 2])
    loads: tuple[AnyLoad, ...] = tuple(
        PointLoad(
            shift + x, FORCE / len(positions), device=load.device, size=load.footprint or 2 * nose_radius
        )
        for shift in shifts
        for x in positions
    ) or (LineLoad(places[0], places[-1], FORCE / beam.span),)
    alike = bool(positions) and spans == 1 and (len(positions) == 1 or beam.support != "cantilever")
    return Problem(
        supports,
        loads,
        ends=(places[0] - overhang, places[-1] + overhang),
        deflection_at=_deflection_point(beam),
        stiffeners=stiffener_places(beam.stiffeners, supports, loads),
        stiffener_thickness=beam.stiffener_thickness,
        lateral_restraints=tuple(beam.lateral_restraints),
        travel_at=None if alike else load.travel_point(beam),
        force=FORCE,
        free_to_twist=False,
    )


def stiffener_places(
    where: Stiffeners, supports: tuple[Support, ...], loads: tuple[AnyLoad, ...]
) -> tuple[float, ...]:
    """Over the supports that the beam rests on, under its point loads, or both."""
    over = [support.x for support in supports if not support.grips and where in ("supports", "all")]
    under = [load.x for load in loads if isinstance(load, PointLoad) and where in ("load", "all")]
    return tuple(sorted({*over, *under}))


def hand_calculation(
    shape: "Shape", material: "Material", beam: Beam, load: Load, section: "FibreSection | None" = None
) -> "HandCalculation":
    """The hand values of a beam: first yield, collapse by hinge theory, stiffness and deflection."""
    from fem.beam.hand import by_hand

    return by_hand(shape, material, expand(beam, load), section)
