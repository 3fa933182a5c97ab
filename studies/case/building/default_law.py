"""The law of a steel that is given by its grade or its strengths alone follows from the forming."""

from fem.materials.grades import corner_strength
from fem.messages.phrase import Words
from meshes.errors import InputError
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import HollowRectangle, Shape
from studies.case.tables.case_file import CaseTables, SteelTable
from studies.case.tables.varying_steel import CornersTable


def with_default_law(
    steel: SteelTable, tables: CaseTables, shape: Shape, forming: Forming, notes: list[Words]
) -> SteelTable:
    """Hot steel has a yield plateau. Cold forming uses it up, and strengthens the corners of a box.

    A hollow shape is only presumed to be cold-formed. Cases of earlier releases could not say so, and keep
    their law: the presumption counts with `imperfection.auto` alone.
    """
    if forming != "cold-formed":
        notes.append(f"No law is named, so the steel of this {forming} section follows the yun-gardner law.")
        return steel.with_law("yun-gardner")
    if not (tables.section.states_forming or tables.imperfection.auto):
        notes.append(
            'No law is named, so the steel follows the yun-gardner law; section.forming = "cold-formed" '
            "would give it the rounded two-stage law."
        )
        return steel.with_law("yun-gardner")
    notes.append("No law is named, so the steel of this cold-formed section follows the two-stage law.")
    steel = steel.with_law("two-stage")
    if steel.corners or tables.layer or tables.temperature or not isinstance(shape, HollowRectangle):
        return steel
    assert steel.fy and steel.fu
    bend = shape.inner_radius / shape.t
    try:
        corner_strength(steel.fy, steel.fu, bend)
    except InputError:
        notes.append(
            "The corners are taken as no stronger than the walls: the AISI rule needs fu/fy of at least 1.2 "
            f"and an inner radius above 0 and up to 7·t, and here they are {steel.fu / steel.fy:.3g} and "
            f"{bend:.3g}·t."
        )
        return steel
    return steel.model_copy(update={"corners": CornersTable.model_validate({"rule": "AISI"})})
