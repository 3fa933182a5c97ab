"""A case that has been read and checked, with the objects that the models take."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import tomli_w

from fem.beam.hand import HandCalculation
from fem.materials.grading import Grading
from fem.materials.material import Material
from fem.messages.finding import Finding, Remarked
from fem.messages.units import Units
from fem.presets import Beam, Load
from fem.problem import LoadPath, Problem
from fem.section.fibre_section import FibreSection, fibre_section
from fem.solid.options import SolidOptions
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Shape
from postprocess.read.gauge_placement import Gauge
from postprocess.store.measurement import MEASUREMENT_FILE, Measurement
from studies.case.reading.source import Source
from studies.case.tables.case_file import PRESET_KEYS, CaseTables, ModelName

if TYPE_CHECKING:  # a section's command has no use for a run's record, and starts sooner without it
    from postprocess.store.record import HandValues, Inputs

_STRIPS_OF_A_BEAM = 40
_WITH_DEFAULTS = {"material", "beam", "load", "path", "mesh", "analysis", "imperfection", "output"}


@dataclass(frozen=True, eq=False)
class SectionCase(Remarked):
    """The part of a case that needs no beam. `grading` is set where the steel varies over the section.

    `warnings` say what may make a result wrong, and `notes` how the input was understood.
    """

    title: str
    shape: Shape
    forming: Forming
    material: Material
    grading: Grading | None = field(repr=False)
    tables: CaseTables = field(repr=False)
    remarks: tuple[Finding, ...]

    @property
    def units(self) -> Units:
        return Units(self.tables.output.units)

    @property
    def unheeded_fu(self) -> float | None:
        """The tensile strength, if the case has one and its law can pass it."""
        steel = self.tables.material
        return None if self.grading or "fu" in steel.used_keys() else steel.fu

    @cached_property
    def graded_section(self) -> FibreSection | None:
        """The fibres that beam theory needs in place of one material, if the steel varies."""
        if self.grading is None:
            return None
        return fibre_section(self.shape, self.material, grading=self.grading, strips=_STRIPS_OF_A_BEAM)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "graded_section"}


@dataclass(frozen=True, eq=False)
class Case(SectionCase):
    """Everything that a run needs; it refers to no file, so it can travel to another machine.

    `tables` holds the case with every default filled in, and a coupon replaced by its fitted constants.
    `beam` and `load` are the preset that `problem` was expanded from, and None for a case with lists.
    Without `key_loads`, the solid spends no increments on placing first yield and the plastic load.
    """

    problem: Problem
    hand: HandCalculation = field(repr=False)
    beam: Beam | None
    load: Load | None
    path: LoadPath
    options: SolidOptions
    gauges: tuple[Gauge, ...]
    models: tuple[ModelName, ...]
    cuts: tuple[float, ...]
    measurement: Measurement | None = field(repr=False)
    source: Source = field(repr=False)
    overrides: tuple[Mapping[str, object], ...] = field(repr=False)
    key_loads: bool = field(default=True, repr=False)
    default_gauges: bool = field(default=False, repr=False)

    @property
    def own_law(self) -> bool:
        """Whether a script gave the law as an object, of which `tables` holds only the first loading."""
        return self.material.law != self.tables.material.build().law

    def resolved(self) -> dict[str, Any]:
        """The tables of the resolved case. A measurement is named as a result folder holds it."""
        given = self.tables.model_dump(exclude_unset=True, exclude_none=True, by_alias=True)
        # Beside imperfection.auto, a key that is written out would replace what that chooses.
        filled = _WITH_DEFAULTS - ({"imperfection"} if self.tables.imperfection.auto else set())
        given |= self.tables.model_dump(include=filled, exclude_none=True, by_alias=True)
        for key in PRESET_KEYS if self.tables.listed else ():
            given["beam"].pop(key, None)
        if not given["beam"]["self_weight"]:
            del given["material"]["density"]
        if self.tables.path and not self.tables.listed:
            del given["load"]["steps"]
        given.pop("measurement", None)
        if self.measurement is not None:
            given["measurement"] = {"file": MEASUREMENT_FILE}
        return {key: given[key] for key in CaseTables.model_fields if key in given}

    def to_toml(self) -> str:
        """The resolved case as a case file that gives the same run."""
        return "# The case as it was run, with every default filled in.\n" + tomli_w.dumps(self.resolved())

    def _repr_html_(self) -> str:
        from postprocess.present.run.notebook import case_html

        remarks = (*self.remarked("warning"), *self.hand.remarks, *self.remarked("note"))
        return case_html(inputs_of(self), hand_values(self), remarks)


def inputs_of(case: Case) -> "Inputs":
    """The case as a result keeps it."""
    from postprocess.store.record import Inputs

    analysis = case.tables.analysis
    return Inputs(
        title=case.title,
        section_name=case.tables.section.name,
        shape=case.shape,
        material=case.material,
        graded=case.grading is not None,
        problem=case.problem,
        beam=case.beam,
        load=case.load,
        path=case.path,
        options=case.options,
        gauges=case.gauges,
        models=case.models,
        cuts=case.cuts,
        shear_deformation=analysis.shear_deformation,
        deflection_limit=analysis.deflection_limit_at(case.problem.span),
        strain_limit=analysis.strain_limit,
        units=case.tables.output.units,
        fu=case.unheeded_fu,
        default_gauges=case.default_gauges,
        tolerance=case.tables.mesh.tolerated,
        adaptation=case.tables.mesh.adaptation,
    )


def hand_values(case: Case) -> "HandValues":
    from postprocess.store.record import HandValues

    return HandValues(**{part.name: getattr(case.hand, part.name) for part in fields(HandValues)})
