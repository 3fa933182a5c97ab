"""[imperfection]: what the keys give, and what `auto` adds to it."""

from fem.messages.phrase import Quantity, Words, joined
from fem.problem import Problem
from fem.section.residual_stress import has_pattern
from fem.solid.mesh.auto_imperfection import chosen_shapes, residual_peak
from fem.solid.mesh.buckling_forecast import BucklingForecast
from fem.solid.options import Imperfection
from studies.case.case import SectionCase
from studies.case.reading.faults import Fault


def residual_stress(case: SectionCase) -> tuple[float, bool]:
    """The peak in MPa, and whether the pattern is that of welding."""
    table = case.tables.imperfection
    fy = min(
        steel.fy for steel in (case.grading.bounding(case.material) if case.grading else [case.material])
    )
    # A section without fillets has the rolling pattern unless it is said to be welded.
    welded = (case.forming if table.auto else case.tables.section.forming) == "welded"
    if table.auto and "residual_stress" not in table.model_fields_set:
        return residual_peak(case.shape, fy, case.forming), welded
    key, peak = ("imperfection", "residual_stress"), table.residual_stress
    if peak and not has_pattern(case.shape):
        raise Fault(
            key, "a pattern is known for I sections, channels, tees, angles and boxes only; remove the key"
        )
    if peak > fy or (peak == fy and not welded):
        raise Fault(key, f"must be below fy = {fy:g} MPa; rolled sections have up to about 120")
    return peak, welded and peak > 0


def imperfection(case: SectionCase, problem: Problem, sense: float, notes: list[Words]) -> Imperfection:
    """With `auto`, a key that is given stands in for that part, and a note says what was chosen."""
    table = case.tables.imperfection
    peak, welded = residual_stress(case)
    shapes = Imperfection(table.bow, table.wave, table.wave_length, table.modes, peak, welded)
    if not table.auto:
        return shapes
    forecast = BucklingForecast(case.shape, case.material, problem, sense, case.graded_section)
    shapes = chosen_shapes(forecast, shapes, table.model_fields_set)
    parts = list(shapes.described(lambda size: Quantity(size, "mm", ".3g" if abs(size) < 100 else ".0f")))
    if not forecast.bows and not shapes.bow:
        parts.append("no bow, as the member is too stocky or too well held to buckle")
    if not peak:
        parts.append("no residual stress")
    notes.append(f"imperfection.auto, for a {case.forming} section: " + joined("; ", parts) + ".")
    return shapes
