"""What a run knows besides its tables: its inputs, the hand values, the mesh, and how it ended.

The record is the "record" entry of summary.json, in N, mm and MPa. It is plain JSON, and is checked on
its way back in.
"""

import json
import math
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, TypeAdapter

from fem.beam.hinges import Hinge
from fem.design.screening import Screening
from fem.materials.material import Material
from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Words
from fem.messages.units import System
from fem.presets import Beam, Load
from fem.problem import LoadPath, Problem
from fem.solid.options import SolidOptions
from meshes.geometry.shapes import Shape, Turned
from postprocess.read.gauge_placement import Gauge
from postprocess.store.steel import read_material, write_material

Adaptation = Literal["fixed", "brief", "thorough"]
"""The mesh ignores the gauges; follows them as far as that is quick; or until the tolerance is met."""

Status = Literal["complete", "stopped", "incomplete"]
"""The load path was followed to its end; the beam could not follow it; or the run was cut off."""


def _fields_of(record: Any) -> dict[str, Any]:
    return {part.name: getattr(record, part.name) for part in fields(record)}


def _shape_class(name: str) -> type[Any]:
    pending: list[type[Any]] = [Shape]
    while pending:
        kind = pending.pop()
        if vars(kind).get("kind") == name:
            return kind
        pending += kind.__subclasses__()
    raise ValueError(f"unknown kind {name!r}")


def _read_shape(data: Any) -> Shape:
    if data["kind"] == Turned.kind:
        return Turned(_read_shape(data["base"]), data["angle"])
    return _shape_class(data["kind"])(**data["dimensions"])


def _write_shape(shape: Shape) -> Any:
    if isinstance(shape, Turned):
        return {"kind": shape.kind, "base": _write_shape(shape.base), "angle": shape.angle}
    return {"kind": shape.kind, "dimensions": _fields_of(shape)}


def _read_screening(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    return {k: math.inf if v is None and k not in ("mode", "section_class") else v for k, v in data.items()}


StoredScreening = Annotated[Screening | None, BeforeValidator(_read_screening)]
_Unbounded = Annotated[float, BeforeValidator(lambda value: math.inf if value is None else value)]


@dataclass(frozen=True)
class Inputs:
    """The case as the models saw it. If `graded`, the steel varies over the section from `material`.

    `beam` and `load` are the preset that `problem` was expanded from, for scripts that read them. `fu` is
    the tensile strength of the case, which not every law heeds. With `default_gauges` the case named none.
    `tolerance` is the share by which the mesh may put a gauge's reading off.
    """

    title: str
    section_name: str
    shape: Annotated[Shape, PlainValidator(_read_shape), PlainSerializer(_write_shape)]
    material: Annotated[Material, PlainValidator(read_material), PlainSerializer(write_material)]
    graded: bool
    problem: Problem
    beam: Beam | None
    load: Load | None
    path: LoadPath
    options: SolidOptions
    gauges: tuple[Gauge, ...]
    models: tuple[str, ...]
    cuts: tuple[float, ...]
    shear_deformation: bool
    deflection_limit: float
    strain_limit: float
    units: System = "SI"
    fu: float | None = None
    default_gauges: bool = field(default=False, compare=False)
    tolerance: float = 0.05
    adaptation: Adaptation = "fixed"

    @property
    def checks_laws(self) -> bool:
        """Whether only the run can tell that a law has ended: the tables know one steel, and sum the plastic
        strain over cycles, which do not use up kinematic hardening."""
        return self.graded or (self.material.kinematic == 1 and len(self.path.targets) > 1)


@dataclass(frozen=True)
class HandValues:
    """The figures of `fem.beam.hand.HandCalculation`; the resistances of an elastic law are infinite."""

    M_el: _Unbounded
    M_pl: _Unbounded
    V_pl: _Unbounded
    F_el: _Unbounded
    F_pl: _Unbounded
    F_shear: _Unbounded
    stiffness: float
    stiffness_with_shear: float
    deflection_el: _Unbounded
    deflection_el_with_shear: _Unbounded
    hinges: tuple[Hinge, ...] = ()

    @property
    def hinges_in_order(self) -> list[tuple[int, Hinge]]:
        """Those that form under the same force share their number."""
        forces = sorted({round(hinge.force, 3) for hinge in self.hinges})
        return [(forces.index(round(hinge.force, 3)) + 1, hinge) for hinge in self.hinges]


@dataclass(frozen=True)
class Rest:
    """A model under its constant loads alone, where its curves start. `gauges` has their strains."""

    deflection: float = 0.0
    gauges: dict[str, float | None] = field(default_factory=dict)

    def strain_of(self, gauge: str) -> float:
        strain = self.gauges.get(gauge, 0.0)
        return math.nan if strain is None else strain


@dataclass(frozen=True)
class MeshSize:
    """The part of the beam that was modelled, and the symmetry planes that give the rest."""

    elements: int
    unknowns: int
    symmetry: tuple[str, ...]
    split: int = 1


@dataclass(frozen=True)
class BucklingLoad:
    """The critical force of the perfect, elastic beam; `kind` is "lateral-torsional" or "local"."""

    force: float
    kind: str


@dataclass(frozen=True)
class Record(Remarked):
    """`message` says why a run is not complete. `timings` are seconds by phase.

    `mesh_error` is the estimated error of the solid's forces and buckling load, as a share. If
    `mesh_too_stiff`, a finer mesh is expected to lower the forces.
    `singular_gauges` lie where the strain grows with every refinement of the mesh.
    """

    inputs: Inputs
    hand: HandValues
    versions: dict[str, str]
    status: Status = "incomplete"
    message: Words = "The run is incomplete: it is still going on, was killed, or ran out of disk space."
    mesh: MeshSize | None = None
    mesh_error: float | None = None
    buckling: tuple[BucklingLoad, ...] = ()
    remarks: tuple[Finding, ...] = ()
    at_rest: dict[str, Rest] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    screening: StoredScreening = None
    mesh_too_stiff: bool = False
    singular_gauges: tuple[str, ...] = ()

    def to_json(self) -> Any:
        """Dictionaries and lists, with None for what is infinite."""
        return json.loads(adapter(Record).dump_json(self, warnings=False), parse_constant=lambda _: None)


@cache
def adapter(kind: type) -> TypeAdapter:
    """Writes a record as JSON, and checks it on its way back in."""
    return TypeAdapter(kind)
