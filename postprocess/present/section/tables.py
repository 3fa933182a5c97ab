"""The parts of a section's analysis that the calculation sheet and the terminal both show."""

from collections.abc import Iterator

from fem.design.web_check import WebCheck
from fem.messages.phrase import Phrase, Quantity, Words, joined
from postprocess.assess.section import SectionAnalysis
from postprocess.present.blocks import Amount, Block, Paragraph, Row, tabulate, with_unit


def exact(value: float | None, unit: str = "", count: int = 5) -> Amount:
    return Amount(value, unit, None, count=count)


def properties(analysis: SectionAnalysis) -> Iterator[Block]:
    p, torsion, (y, z) = analysis.properties, analysis.torsion, analysis.shape.centroid
    origin = (
        "in the polygon's coordinates" if analysis.shape.kind == "polygon" else "from the left and top edges"
    )
    area = Quantity(p.area, "cm²", ".5d")
    yield Paragraph(
        Phrase("A = {area}, centroid at {at} {origin}", area=area, at=_point(y, z), origin=origin)
    )
    if p.Iyz:
        Iyz, I1, I2 = (Quantity(inertia, "cm⁴", ".5d") for inertia in (p.Iyz, p.I1, p.I2))
        text = "Iyz = {Iyz}; I1 = {I1} at {angle:.2f}°, I2 = {I2}"
        yield Paragraph(Phrase(text, Iyz=Iyz, I1=I1, angle=p.principal_angle, I2=I2))
    It, Iw = Quantity(torsion.It, "cm⁴", ".3d"), Quantity(torsion.Iw, "cm⁶", ".3d")
    yield Paragraph(
        Phrase("It = {It}, Iw = {Iw}, shear centre at {at}", It=It, Iw=Iw, at=_point(*analysis.shear_centre))
    )
    yield from tabulate(
        {
            "About": axis,
            "I": exact(getattr(p, f"I{axis}"), "cm⁴"),
            "Wel": exact(getattr(p, f"Wel_{axis}"), "cm³"),
            "Wpl": exact(getattr(p, f"Wpl_{axis}"), "cm³"),
            "Wpl/Wel": exact(getattr(p, f"shape_factor_{axis}")),
            "Plastic axis at": exact(level, "mm"),
        }
        for axis, level in (("y", z + p.z_pl), ("z", y + p.y_pl))
    )


def _point(y: float, z: float) -> Words:
    return Phrase("y = {y}, z = {z}", y=Quantity(y, "mm", ".5d"), z=Quantity(z, "mm", ".5d"))


def not_checked(analysis: SectionAnalysis) -> Iterator[Block]:
    if analysis.not_checked:
        yield Paragraph("Not checked: " + joined("; ", analysis.not_checked) + ".")


def web_table(check: WebCheck) -> Iterator[Block]:
    """Each place at which a force bears on the web."""
    yield from tabulate(
        {
            "At x": exact(place.x, "mm"),
            "type": f"({place.resistance.kind})",
            "bearing": exact(place.resistance.ss, "mm"),
            "force": exact(place.F_Ed if check.loaded else None, "kN", 4),
            "resistance": exact(place.F_Rd, "kN", 4),
            "utilisation": exact(place.utilisation if check.loaded else None, count=3),
        }
        for place in check.places
    )


def secant_tables(analysis: SectionAnalysis, most: int) -> Iterator[Block]:
    """At most so many iterations: the first ones, and the last."""
    steps = list(enumerate(analysis.secant, 1))
    steps = steps[: most - 1] + steps[most - 1 :][-1:]
    yield from tabulate(
        {
            "Secant iteration": str(number),
            "A": exact(step.A, "N"),
            "B": exact(step.B, "Nmm"),
            "C": exact(step.C, "Nmm²"),
            "B/A": exact(step.neutral_axis, "mm"),
            "Curvature": exact(step.curvature, "1/m"),
        }
        for number, step in steps
    )
    if (depths := analysis.station_depths) is not None:
        rows: list[Row] = [
            {"Iteration": str(number), "": with_unit(name, unit)}
            | {
                "at " + Quantity(depth, "mm"): exact(value, unit)
                for depth, value in zip(depths, values, strict=True)
            }
            for number, step in steps
            for name, unit, values in (
                ("Es", "MPa", step.modulus),
                ("ε", "%", step.strain),
                ("σ", "MPa", step.stress),
            )
        ]
        yield from tabulate(rows, units_in_rows=True)
