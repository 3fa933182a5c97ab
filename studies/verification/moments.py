"""The moment table of A. Meyer's diploma thesis (Hochschule Mittweida), in kNm."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from fem.materials.laws import Bilinear, Ideal, Ludwik, Power, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.section.capacity import at_edge_strain, elastic_moment, plastic_moment
from fem.section.fibre_section import fibre_section
from meshes.geometry.shapes import Channel, IShape, Rectangle, Shape
from studies.verification.checks import CheckedFigure, Erratum, Topic

FY, FU, GAMMA_M, EDGE_STRAIN = 240.0, 360.0, 1.1, 0.2
STEELS = {
    "elastic": Material(Ideal(FY)),
    "ideal": Material(Ideal(FY)),
    "bilinear": Material(Bilinear(FY, FU, EDGE_STRAIN)),
    "trilinear": Material(Trilinear(FY, FU, 0.03, EDGE_STRAIN)),
    "power": Material(Power(398.13, 15.58)),
    "Ludwik": Material(Ludwik(210, 226.12, 0.247)),
    "Ramberg-Osgood": Material(RambergOsgood(398.13, 15.58)),
}
RECTANGLE, IDEALISED_I = Rectangle(20, 100), IShape(100, 100, 6.8, 10.3)


@dataclass(frozen=True)
class Row:
    """One section, with a figure for each of `STEELS`; "-" where the thesis prints none."""

    name: str
    shape: Shape
    axis: Literal["y", "z"]
    printed: str
    exact: str


ROWS = (
    Row(
        "rectangle",
        RECTANGLE,
        "y",
        "8 12 16 15.90 17.39 17.26 -",
        "8.000 12.000 15.988 15.655 17.395 17.262 17.377",
    ),
    Row(
        "I",
        IDEALISED_I,
        "y",
        "21.34 24.75 35.41 35.11 36.62 36.70 -",
        "21.339 24.746 35.406 35.118 36.622 36.698 36.597",
    ),
    Row(
        "I, weak axis",
        IDEALISED_I,
        "z",
        "- 12.58 16.47 - 17.67 - -",
        "8.250 12.580 16.692 16.344 18.185 18.037 18.163",
    ),
    Row(
        "channel",
        Channel(100, 50, 6, 8.5),
        "y",
        "9.94 11.81 16.78 16.61 17.44 17.45 -",
        "9.937 11.813 16.776 16.618 17.437 17.454 17.424",
    ),
)
SolidMoment = Callable[[Row, str], float | None]
"""The solid's moment for a row and a key of `STEELS`, or None without a solid."""


def moment(shape: Shape, law: str, axis: Literal["y", "z"] = "y") -> float:
    """The fibre section's moment for a key of `STEELS`."""
    section = fibre_section(shape, STEELS[law], axis)
    if law in ("elastic", "ideal"):
        return (elastic_moment if law == "elastic" else plastic_moment)(section) / 1e6
    return float(at_edge_strain(section, EDGE_STRAIN).moment[0]) / 1e6


def solid_moment(row: Row, law: str) -> float:
    """The same from a solid slice in pure bending."""
    from fem.solid.pure_bending import pure_bending

    steel = STEELS[law]
    strain = steel.fy / steel.E if law == "elastic" else EDGE_STRAIN
    return float(pure_bending(row.shape, steel, [strain], row.axis)[0]) / 1e6


def moment_table(solid: SolidMoment) -> Topic:
    return Topic(
        "Moments of four sections, in kNm",
        "From the diploma thesis of A. Meyer, Hochschule Mittweida. Rectangle: b 20, h 100. I: h 100, b "
        "100, tw 6.8, tf 10.3. Channel: h 100, b 50, tw 6, tf 8.5, without twist. No fillets. E = 210000, "
        "fy = 240 and fu = 360 MPa, a plateau up to 3 %, and the hardening laws at 20 % edge strain. What "
        "the thesis calls Ramberg-Osgood is the power law 398.13·ε^(1/15.58); Ludwik is 210 + "
        "226.12·ε^0.247. The exact values are by quadrature.",
        (*_entries(solid), *_trilinear_parts()),
    )


def _entries(solid: SolidMoment) -> Iterator[CheckedFigure]:
    errata = _errata()
    for row in ROWS:
        for law, printed, exact in zip(STEELS, row.printed.split(), row.exact.split(), strict=True):
            name, ours = f"{row.name}, {law}", moment(row.shape, law, row.axis)
            yield CheckedFigure(
                name, ours, None if printed == "-" else printed, exact, solid(row, law), errata.get(name)
            )


def _errata() -> dict[str, Erratum]:
    flanges = Rectangle(2 * IDEALISED_I.tf, IDEALISED_I.b)
    thinner = replace(IDEALISED_I, tf=10, h=IDEALISED_I.web_height + 20)
    return {
        "rectangle, trilinear": Erratum("The sum is wrong: its two printed parts hold, and add up to 15.64."),
        "I, weak axis, bilinear": Erratum("The web is left out.", (moment(flanges, "bilinear"),)),
        "I, weak axis, power": Erratum(
            "The two flanges are entered as 20 mm, not 20.6.", (moment(thinner, "power", "z"),)
        ),
    }


def _trilinear_parts() -> tuple[CheckedFigure, ...]:
    steel, core = STEELS["trilinear"], Rectangle(RECTANGLE.b, RECTANGLE.h * 0.03 / EDGE_STRAIN)
    plateau = float(at_edge_strain(fibre_section(core, steel), 0.03).moment[0]) / 1e6
    whole = moment(RECTANGLE, "trilinear")
    return (
        CheckedFigure("rectangle, trilinear: the part on the plateau", plateau, "0.27"),
        CheckedFigure("rectangle, trilinear: the hardening part", whole - plateau, "15.37"),
        CheckedFigure("rectangle, trilinear: the printed parts added", whole, "15.64"),
    )
