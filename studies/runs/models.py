"""Takes each model along the load path and hands its steps to the writers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

from fem.beam.model import BeamForceReader, BeamModel, beam_model
from fem.beam.solver.stepping import point_of, solve
from fem.key_loads import KeyLoadSearch
from fem.messages.finding import Finding, note, warning
from fem.messages.phrase import Phrase, Quantity, Words
from fem.problem import Declined, Stopped
from meshes.errors import InputError
from postprocess.assess.capacity import criteria
from postprocess.assess.run.figures import NAMES
from postprocess.read.beam_gauges import BeamGauges, BeamProfiles
from postprocess.read.gauge_placement import GaugeReading
from postprocess.store.record import MeshSize, Record, Rest
from postprocess.store.tables import ModelRow, profile_text
from postprocess.store.writer import TableWriter
from studies.case.case import Case

if TYPE_CHECKING:
    from fem.solid.model import SolidModel

Progress = Callable[[str, int, int], None]
"""Is told what is going on, the steps done and the steps asked for."""

# The labels that a caller tells apart. While a run is meshing, it has written nothing yet.
MESHING = "Meshing"
WAITING = "Waiting for workers"


def silent(label: str, done: int, total: int) -> None:
    """The `Progress` that tells nobody."""


@dataclass
class Journal:
    """The record of a run as it grows. Time spent in a phase is counted for that phase alone."""

    record: Record
    progress: Progress = silent
    timings: dict[str, float] = field(default_factory=dict)

    def update(self, **changes: Any) -> None:
        self.record = replace(self.record, **changes)

    def warn(self, *warnings: Finding) -> None:
        self.update(remarks=(*self.record.remarks, *warnings))

    def note(self, words: Words) -> None:
        self.warn(note(words))

    @property
    def models(self) -> tuple[str, ...]:
        """Those that have not declined, the leading one first."""
        return self.record.inputs.models

    @property
    def refusals(self) -> str:
        """Why the others have."""
        return " ".join(str(each.headline) for each in self.record.remarks if each.code == "declined")

    @contextmanager
    def unless_declined(self, model: str, case: Case) -> Iterator[None]:
        """Around the building of a model. One that declines the case is left out, unless it is the last."""
        try:
            yield
        except Declined as reason:
            self.warn(warning("declined", f"The {NAMES[model]} is left out: " + reason.words))
            models = tuple(name for name in self.models if name != model)
            if not models:
                raise InputError(
                    f"{case.source.name}: none of analysis.models can run this case; add one that can, or "
                    f"change the case. {self.refusals}"
                ) from None
            self.update(inputs=replace(self.record.inputs, models=models))

    def meshed(self, model: "SolidModel") -> None:
        self.update(mesh=MeshSize(model.elements, model.unknowns, model.symmetry, model.plan.options.split))

    def at_rest(self, model: str, deflection: float, readings: Sequence[GaugeReading | None]) -> None:
        """Keep the state under the constant loads."""
        strains = {
            g.name: r.strain if r else None for g, r in zip(self.record.inputs.gauges, readings, strict=True)
        }
        self.update(at_rest=self.record.at_rest | {model: Rest(deflection, strains)})

    def stopped(self, model: str, reason: Stopped) -> None:
        """The leading model decides how the run ends. That the others give up sooner is a finding."""
        if model == self.models[0]:
            self.update(status="stopped", message=reason.words)
        elif model == "hand" and self.record.inputs.path.control == "force" and self.record.hand.F_pl:
            self.note(
                Phrase(
                    "The hand model carries no more than F_pl = {F_pl}, so its curve leaves out the "
                    "steps from the first force above that.",
                    F_pl=Quantity(self.record.hand.F_pl, "kN", ".4g"),
                )
            )
        else:
            self.warn(warning(reason.code, reason.words))

    def located(self, model: str, search: KeyLoadSearch[Any]) -> None:
        """Say if the leading model's figures come from beyond its steps."""
        if search.went_on and model == self.models[0]:
            self.note(
                Phrase(
                    "The beam has yielded by its last step, so it was followed on to {travel} of travel "
                    "in search of its plastic load.",
                    travel=Quantity(search.points[-1].travel, "mm", ".3g"),
                )
            )

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start, others = perf_counter(), sum(self.timings.values())
        try:
            yield
        finally:
            inner = sum(self.timings.values()) - others
            self.timings[name] = self.timings.get(name, 0.0) + perf_counter() - start - inner


def profile_stations(case: Case) -> tuple[float, ...]:
    """Where strain and stress are kept over the depth: at each cut and, if there are any, at each gauge."""
    gauges = (gauge.at[0] for gauge in case.gauges) if case.cuts else ()
    return tuple(dict.fromkeys(round(x, 6) + 0.0 for x in (*case.cuts, *gauges)))


def beam_models(case: Case, journal: Journal) -> list[BeamModel]:
    """The fibre beam and the hand model, as far as the case asks for them and they do not decline it."""
    models = []
    for name in (name for name in case.models if name != "solid"):
        with journal.unless_declined(name, case):
            model = beam_model(
                name,
                case.shape,
                case.material,
                case.problem,
                shear_deformation=case.tables.analysis.shear_deformation,
                second_order=case.options.large_deformation,
                residual_stress=case.options.imperfection.residual_stress,
                welded=case.options.imperfection.welded,
                section=case.graded_section,
                sense=case.path.sense,
            )
            models.append(model)
    return models


def run_beam(model: BeamModel, case: Case, writer: TableWriter, journal: Journal, along: bool) -> None:
    """Follow the load path with one model of beam theory. `along` keeps its section forces."""
    stations, warnings = profile_stations(case), tuple[Finding, ...]()
    total = len(case.path.levels())
    gauges, profiles = BeamGauges(model, case.gauges), BeamProfiles(model, stations)
    forces = BeamForceReader(model, *writer.places) if along else None
    search = KeyLoadSearch(
        criteria(model.name, journal.record.inputs, journal.record.hand),
        partial(point_of, model, case.path.sense),
        lambda _, point: writer.add_increment(model.name, *point),
    )
    try:
        for step in solve(model, case.path, search=search):
            readings, over_depth, warnings = gauges.read(step), profiles.read(step), step.warnings
            if not step.number:
                journal.at_rest(model.name, step.deflection, readings)
                continue
            lines = "".join(
                profile_text(step.number, model.name, x, p.z, p.strain, p.stress)
                for x, p in zip(stations, over_depth, strict=True)
                if p
            )
            row = ModelRow(
                step.number,
                model.name,
                step.travel,
                step.force,
                step.deflection,
                step.edge_strain,
                stable=int(step.state.stable),
            )
            writer.add(row, readings, forces.read(step.state) if forces else None, lines)
            if model.name == journal.models[0]:
                journal.progress("Solving", step.number, total)
    except Stopped as reason:
        journal.stopped(model.name, reason)
    journal.warn(*warnings)
    journal.located(model.name, search)
