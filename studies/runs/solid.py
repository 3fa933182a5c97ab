"""The solid's part of a run. Importing it loads scikit-fem and SciPy."""

from dataclasses import astuple, dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from fem.key_loads import CurvePoint, KeyLoadSearch
from fem.linalg.threads import solver_threads
from fem.materials.von_mises import equivalent_stress, to_tensor
from fem.messages.finding import warning
from fem.messages.phrase import Phrase, Quantity
from fem.problem import Stopped
from fem.solid.bow_direction import with_worse_signs
from fem.solid.element.forms import as_field
from fem.solid.limitations import held_by
from fem.solid.mesh.error_indicator import StrainJumps
from fem.solid.model import SolidModel, buckling_modes, build_model
from fem.solid.solver.step import Step
from fem.solid.solver.stepping import solve
from meshes.arrays import Floats
from meshes.errors import InputError
from postprocess.assess.capacity import criteria
from postprocess.assess.run.figures import strain_floor
from postprocess.read.beam_forces import SolidForces, places
from postprocess.read.cuts import SolidCuts
from postprocess.read.distortion import SectionShapes
from postprocess.read.extremes import SolidExtremes
from postprocess.read.gauge_placement import GaugeReading
from postprocess.read.gauges import SolidGauges
from postprocess.read.plastic_work import PlasticWork
from postprocess.read.recovery import NodeValues, Recovery
from postprocess.read.surface import SurfaceYield
from postprocess.store.field_writer import FieldWriter
from postprocess.store.record import BucklingLoad
from postprocess.store.tables import CUT_FORCES, ModelRow, profile_text
from postprocess.store.writer import TableWriter
from studies.case.case import Case
from studies.runs.memory import check_memory, first_refinement
from studies.runs.models import Journal, profile_stations
from studies.runs.solid_step import OnStep, SolidStep


def solid_model(case: Case) -> SolidModel:
    """Mesh the beam, after making sure that the model will fit into memory."""
    try:
        check_memory(case)
        beam, section = (case.shape, case.material, case.problem), case.graded_section
        return build_model(
            *beam,
            with_worse_signs(*beam, case.options, case.path, section),
            section,
            refinement=first_refinement(case),
        )
    except (InputError, Stopped) as error:
        raise InputError(f"{case.source.name}: {error}") from error


def run_buckling(model: SolidModel, count: int, sense: float, folder: Path | None, journal: Journal) -> None:
    """Find the lowest buckling loads, and write their modes if there is a folder."""
    try:
        modes = buckling_modes(model, count, sense)
    except Stopped as reason:
        journal.warn(warning(reason.code, reason.words))
        return
    if not modes:
        journal.warn(
            warning("no-buckling-mode", "The solid has no buckling mode: these loads compress none of it.")
        )
        return
    journal.warn(*{held_by(action.device) for action in model.plan.problem.actions if action.footprint})
    shapes = SectionShapes(modes[0].model.sections)
    journal.update(buckling=tuple(BucklingLoad(mode.force, shapes.read(mode.shape).kind) for mode in modes))
    if folder is not None:
        fields = FieldWriter(folder, modes[0].model)
        for number, mode in enumerate(modes, start=1):
            fields.add_mode(number, mode.shape)


@dataclass
class _Effort:
    """What the solver has spent, and passed, since the last reported step."""

    largest_force: float = 0.0
    iterations: int = 0
    cutbacks: int = 0
    residual: float = 0.0
    stable: bool = True

    def add(self, step: Step) -> None:
        self.largest_force = max(self.largest_force, abs(step.force))
        self.iterations += step.iterations
        self.cutbacks += step.cutbacks
        self.residual = max(self.residual, step.residual)
        self.stable &= step.stable


@dataclass(frozen=True, eq=False)
class Solution:
    """What is kept of one mesh's way along the path, to judge that mesh by."""

    model: SolidModel
    points: list[CurvePoint]  # of the first leg
    levels: Floats  # (steps, 2): travel and force
    readings: Floats  # (steps, gauges, 4), as in `GaugeReading`
    jumps: Floats  # as in `StrainJumps`

    @property
    def strain_floor(self) -> float:
        return strain_floor(self.model.material, [point.strain for point in self.points])


class SolidRun:
    """Follows the load path with the solid. Making one places the gauges and cuts, and so checks them."""

    def __init__(self, model: SolidModel, case: Case) -> None:
        self.model, self._case = model, case
        self._basis = cache(model.grid.vector_basis)
        self._gauges = SolidGauges(model, case.gauges)
        stations = profile_stations(case)
        self._cuts = SolidCuts(model, stations) if stations else None
        self._extremes = lru_cache(maxsize=1)(SolidExtremes(model).read)
        self._surface = SurfaceYield(model)
        self._forces = lru_cache(maxsize=1)(SolidForces(model, *places(case.problem)).read)

    def follow(
        self, writer: TableWriter, folder: Path | None, journal: Journal, on_step: OnStep | None
    ) -> Solution:
        """Write every requested step and, if the beam gives way between two, the last state it reached."""
        with solver_threads():  # until the last field is written
            return self._follow(writer, folder, journal, on_step)

    def _follow(
        self, writer: TableWriter, folder: Path | None, journal: Journal, on_step: OnStep | None
    ) -> Solution:
        wanted = self._case.tables.output.fields
        with journal.phase("writing fields"):
            fields = FieldWriter(folder, self.model) if folder and wanted != "none" else None
        total, done = len(self._case.path.levels()), 0
        effort, search = _Effort(), self._key_load_search(writer, journal)
        read = np.r_[self._gauges.nodes, self._cuts.nodes] if self._cuts else self._gauges.nodes
        with journal.phase("gauges and cuts"):
            recovery = Recovery(self.model, None if fields else read)
        reported: NodeValues | None = None
        strength = np.zeros(self.model.grid.weights.shape)  # the highest so far
        between: NodeValues | None = None
        levels, readings, jumps = [], [], StrainJumps(self.model.sections)
        E = self.model.steels.E.reshape(-1, 8)

        def report(values: NodeValues) -> None:
            nonlocal done, effort, reported
            step, at_gauges = values.step, self._gauges.readings(values)
            self._write(done + 1, values, at_gauges, effort, writer)
            levels.append((step.travel, step.force))
            readings.append([astuple(reading) for reading in at_gauges])
            jumps.add(equivalent_stress(step.stress) / E + step.plastic_strain)
            done, effort, reported = done + 1, _Effort(), values
            if fields and wanted == "all":
                with journal.phase("writing fields"):
                    fields.add_step(done, values)
                    if on_step:
                        fields.finish()
            journal.progress("Solving", done, total)
            if on_step:
                with journal.phase("on_step"):
                    on_step(self._for_the_user(done, values.step))

        journal.progress("Solving", 0, total)
        try:
            with journal.phase("solving"):
                for step in solve(self.model, self._case.path, search):
                    with journal.phase("gauges and cuts"):
                        effort.add(step)
                        strength = np.maximum(strength, step.flow_stress)
                        values = recovery.read(step)
                        between = values if step.number is None else None
                        if step.number == 0:
                            journal.at_rest("solid", step.deflection, self._gauges.readings(values))
                        elif step.number:
                            report(values)
        except Stopped as reason:
            if between:
                report(between)
            journal.stopped("solid", reason)
        finally:
            if fields:
                with journal.phase("writing fields"):
                    if wanted == "last" and reported:
                        fields.add_step(done, reported)
                    fields.finish()
        journal.located("solid", search)
        if reported:
            self._check_laws(reported.step, strength, journal)
        return Solution(
            self.model,
            search.points,
            np.reshape(levels, (-1, 2)),
            np.reshape(readings, (done, len(self._case.gauges), 4)),
            jumps.largest,
        )

    def _for_the_user(self, number: int, step: Step) -> SolidStep:
        return SolidStep(
            number=number,
            travel=float(step.travel),
            force=step.force,
            share=1 / self.model.copies,
            basis=self._basis(),
            displacement=step.displacement.flatten(),
            stress=as_field(to_tensor(step.stress.reshape(-1, 6))),
            plastic_strain=step.plastic_strain.copy(),
        )

    def _key_load_search(self, writer: TableWriter, journal: Journal) -> KeyLoadSearch[Step]:
        work = PlasticWork(self.model)

        def read(step: Step) -> CurvePoint:
            sizes = abs(step.travel), self._case.path.sense * step.force, abs(step.deflection)
            return CurvePoint(*sizes, self._extremes(step).strain, self._surface.read(step))

        def keep(step: Step, point: CurvePoint) -> None:
            extremes = self._extremes(step)
            shape, moment = (extremes.sway, extremes.distortion), abs(self._forces(step)[:, 2]).max()
            writer.add_increment("solid", *point, *shape, *work.add(step), moment / 1e6)

        return KeyLoadSearch(
            criteria("solid", journal.record.inputs, journal.record.hand), read, keep, self._case.key_loads
        )

    def _check_laws(self, step: Step, strength: Floats, journal: Journal) -> None:
        """Where the assessment cannot."""
        model, plastic = self.model, step.plastic_strain.ravel()
        if journal.record.inputs.checks_laws and (
            steel := model.steels.beyond_law(plastic, strength.ravel(), model.large_deformation)
        ):
            text = Phrase(
                "The solid's strain passes the end of the law of its steel with fy = {fy}, at {end:.3g} %. "
                "The stress there is a guess; real steel may tear.",
                fy=Quantity(steel.fy, "MPa", ".4g"),
                end=100 * steel.end_strain,
            )
            journal.warn(warning("end-of-law", text))

    def _write(
        self,
        number: int,
        values: NodeValues,
        readings: list[GaugeReading],
        effort: _Effort,
        writer: TableWriter,
    ) -> None:
        step = values.step
        cuts = self._cuts.read(values) if self._cuts else []
        profiles = "".join(
            profile_text(number, "solid", cut.x, cut.z, cut.strain, cut.stress) for cut in cuts
        )
        forces = CUT_FORCES.text(
            (number, cut.x, *astuple(cut.integrated), *astuple(cut.statics))
            for cut in cuts[: len(self._case.cuts)]
        )
        along = self._forces(step)
        row = ModelRow(
            step=number,
            model="solid",
            travel=step.travel,
            force=step.force,
            deflection=step.deflection,
            **vars(self._extremes(step)),
            largest_force=effort.largest_force,
            iterations=effort.iterations,
            cutbacks=effort.cutbacks,
            residual=effort.residual,
            stable=int(effort.stable),
            moment=float(abs(along[:, 2]).max()),
        )
        writer.add(row, readings, along, profiles, forces)
