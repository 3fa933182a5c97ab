"""The parts of a section's analysis that the calculation sheet and the terminal both show."""

from collections.abc import Iterator

from fem.messages.finding import Finding, note
from fem.messages.numbers import digits
from postprocess.assess.run.warnings import stored_warning
from postprocess.assess.section import SectionAnalysis
from postprocess.present.blocks import Amount, Block, Row, Text, tabulate


def exact(value: float | None, unit: str = "", count: int = 5) -> Amount:
    return Amount(value, unit, None, count=count)


def remarks(analysis: SectionAnalysis) -> list[Finding]:
    return [*map(stored_warning, analysis.warnings), *map(note, analysis.notes)]


def properties(analysis: SectionAnalysis) -> Iterator[Block]:
    p, torsion, (y, z) = analysis.properties, analysis.torsion, analysis.shape.centroid
    origin = (
        "in the polygon's coordinates" if analysis.shape.kind == "polygon" else "from the left and top edges"
    )
    yield Text(f"A = {digits(p.area / 1e2)} cm², centroid at y = {digits(y)} mm, z = {digits(z)} mm {origin}")
    if p.Iyz:
        principal = (
            f"I1 = {digits(p.I1 / 1e4)} cm⁴ at {p.principal_angle:.2f}°, I2 = {digits(p.I2 / 1e4)} cm⁴"
        )
        yield Text(f"Iyz = {digits(p.Iyz / 1e4)} cm⁴; {principal}")
    centre = "y = {} mm, z = {} mm".format(*map(digits, analysis.shear_centre))
    yield Text(
        f"It = {digits(torsion.It / 1e4, 3)} cm⁴, Iw = {digits(torsion.Iw / 1e6, 3)} cm⁶, shear centre at "
        f"{centre}"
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
            {"Iteration": str(number), "": f"{name}, {unit}"}
            | {f"at {depth:g} mm": exact(value, unit) for depth, value in zip(depths, values, strict=True)}
            for number, step in steps
            for name, unit, values in (
                ("Es", "MPa", step.modulus),
                ("ε", "%", step.strain),
                ("σ", "MPa", step.stress),
            )
        ]
        yield from tabulate(rows)
