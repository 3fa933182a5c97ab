"""All that can be said of a case without solving it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fem.messages.finding import Finding, warning
from meshes.errors import InputError, SetupError
from meshes.meshing.gmsh_session import import_gmsh
from meshes.meshing.hexahedra import HexMesh
from postprocess.assess.run.figures import Figures
from postprocess.present.run.preview import Preview
from postprocess.store.folder import MemoryStore
from studies.case.case import Case
from studies.runs.duration import expected_seconds
from studies.runs.memory import WITHOUT_SOLID, available_memory, first_refinement, shortage, solid_size
from studies.runs.models import Journal, beam_models, profile_stations
from studies.runs.runner import opening_record

if TYPE_CHECKING:
    from fem.solid.model import SolidModel


def preview(case: Case) -> Preview:
    """Input that a run would refuse is refused. What this machine lacks for the solid is a warning."""
    journal, model, memory, lacks = Journal(opening_record(case)), None, WITHOUT_SOLID, []
    available = available_memory()
    beam_models(case, journal)
    if "solid" in case.models:
        with journal.unless_declined("solid", case):
            try:
                memory, lacks = solid_size(case).memory_bytes, _lacks(case)
                model = None if lacks else _model(case)
            except InputError as error:
                raise InputError(f"{case.source.name}: {error}") from error
    if model:
        journal.warn(*model.warnings)
        journal.meshed(model)
    record = replace(journal.record, remarks=(*lacks, *journal.record.remarks))
    case = replace(case, models=tuple(name for name in case.models if name in journal.models))
    return Preview(
        run=Figures(record, MemoryStore()),
        mesh=HexMesh(model.nominal, model.grid.cells, model.parts) if model else None,
        seconds=None if lacks else expected_seconds(case, model),
        memory=memory,
        available=available,
    )


def _lacks(case: Case) -> list[Finding]:
    causes = [shortage(case)]
    try:
        import_gmsh()
    except SetupError as error:
        causes.append(str(error))
    return [
        warning("cannot-start", f"A run would not start, and the mesh is not shown: {cause}")
        for cause in causes
        if cause
    ]


def _model(case: Case) -> "SolidModel":
    from fem.solid.model import build_model
    from postprocess.read.cuts import SolidCuts

    model = build_model(
        case.shape,
        case.material,
        case.problem,
        case.options,
        case.graded_section,
        with_modes=False,
        refinement=first_refinement(case),
    )
    if stations := profile_stations(case):
        SolidCuts(model, stations)  # refuses one that misses the mesh
    return model
