"""The other hand figures of A. Meyer's thesis: a mono-symmetric I, the gain from hardening, the test beam."""

from dataclasses import replace

from fem.linalg.roots import find_root
from fem.presets import Beam, Load, hand_calculation
from fem.section.properties import section_properties
from meshes.geometry.catalogue import profile, profile_names
from meshes.geometry.shapes import IShape, Rectangle, Shape
from studies.verification.checks import CheckedFigure, Erratum, Topic, agrees
from studies.verification.moments import EDGE_STRAIN, FU, FY, GAMMA_M, IDEALISED_I, RECTANGLE, STEELS, moment

I_FAMILIES = ("IPE", "HEA", "HEB", "HEM")


def section_values() -> Topic:
    shape = IShape(430, 200, 15, 20, b_bottom=150, tf_bottom=10)
    sizes, top, design = section_properties(shape), shape.bounds[2], FY / GAMMA_M
    M_pl = sizes.Wpl_y * design / 1e6
    lever_error = 150 * 10 * design * (shape.bounds[3] - 5 - sizes.z_pl - 283.8) / 1e6
    lever = Erratum("The lower flange's lever arm of 28.83 cm is entered as 28.38.", (M_pl - lever_error,))
    listed = Erratum(
        "Its dimensions do not give the listed value, and the thesis does not use it: Mel would be "
        f"{448.3e4 / 50 * FY / 1e6:.2f} kNm, but is printed as 21.34."
    )
    return Topic(
        "Section values",
        "From the same thesis. The mono-symmetric I has flanges of 200 × 20 on top and 150 × 10 below, and a "
        "web of 400 × 15; its design strength is 240/1.1 MPa.",
        (
            CheckedFigure(
                "idealised I, Iy [cm⁴]",
                section_properties(IDEALISED_I).Iy / 1e4,
                "448.3",
                "444.56",
                erratum=listed,
            ),
            CheckedFigure("mono-symmetric I, centroid from the top [mm]", -top, "173.7"),
            CheckedFigure("mono-symmetric I, plastic axis from the top [mm]", sizes.z_pl - top, "136.67"),
            CheckedFigure("mono-symmetric I, Iy [cm⁴]", sizes.Iy / 1e4, "29493"),
            CheckedFigure("mono-symmetric I, Mel,d [kNm]", sizes.Wel_y * design / 1e6, "251.06", "251.06"),
            CheckedFigure("mono-symmetric I, Mpl,d [kNm]", M_pl, "357", "358.55", erratum=lever),
        ),
    )


def _gain(shape: Shape) -> float:
    return 100 * (moment(shape, "bilinear") / moment(shape, "ideal") - 1)


def _gain_by_formula(shape: Shape) -> str:
    """M = fy·Wpl + Et·(ε·Wel − εy·Wpl) for a doubly symmetric section, leaving out its tiny elastic core."""
    yield_strain, factor = FY / STEELS["bilinear"].E, section_properties(shape).shape_factor_y
    return f"{100 * (FU / FY - 1) * (EDGE_STRAIN / factor - yield_strain) / (EDGE_STRAIN - yield_strain):.2f}"


def _with_gain(gain: float) -> IShape:
    """The idealised I with the web that gives it this gain."""
    tw = find_root(lambda tw: gain - _gain(replace(IDEALISED_I, tw=tw)), 1, 99, 1e-3)
    return replace(IDEALISED_I, tw=tw)


def gains() -> Topic:
    lowest, highest = _with_gain(35), _with_gain(43)
    rolled = {name: _gain(profile(name)) for family in I_FAMILIES for name in profile_names(family)}
    checks = [
        CheckedFigure("rectangle 20 × 100", _gain(RECTANGLE), "33", _gain_by_formula(RECTANGLE)),
        CheckedFigure("rectangle 200 × 10", _gain(flat := Rectangle(200, 10)), "33", _gain_by_formula(flat)),
        CheckedFigure("idealised I", _gain(IDEALISED_I), "35 to 43", _gain_by_formula(IDEALISED_I)),
    ]
    for family in I_FAMILIES:
        for word, pick in ("least", min), ("most", max):
            name = pick(profile_names(family), key=rolled.__getitem__)
            checks.append(
                CheckedFigure(
                    f"{family}, {word}: {name}", rolled[name], exact=_gain_by_formula(profile(name))
                )
            )
    within = sum(agrees(gain, "35 to 43", 0) for gain in rolled.values())
    return Topic(
        "Gain from hardening, in % of Mpl",
        "The thesis finds 33 % for every rectangle and 35 to 43 % for I sections, with the bilinear law at "
        "20 % edge strain. The gain is very nearly (fu/fy − 1)·Wel/Wpl, so it hangs on the shape factor "
        "alone; the exact column is that closed form with its yield-strain terms. The range holds for "
        f"stocky I sections with shape factors from {section_properties(highest).shape_factor_y:.2f} to "
        f"{section_properties(lowest).shape_factor_y:.2f}: the idealised I with a web of {highest.tw:.0f} "
        f"to {lowest.tw:.0f} mm. Rolled profiles gain {min(rolled.values()):.1f} to "
        f"{max(rolled.values()):.1f} %: {within} of the {len(rolled)} round to the printed range, and the "
        "others lie above it.",
        tuple(checks),
    )


def heb100() -> Topic:
    shape, steel, beam = profile("HEB100"), STEELS["ideal"], Beam(1400)
    sizes, hand = section_properties(shape), hand_calculation(shape, steel, beam, Load())
    rim = hand_calculation(shape, steel, beam, Load("four-point", spacing=80))
    per_level = 1e9 * hand.M_el / hand.F_el / (steel.E * sizes.Iy)
    return Topic(
        "The HEB 100 of the test",
        "Three-point bending over 1400 mm, fy = 240 MPa, γM = 1.1. The thesis works from the catalogue's "
        "rounded section values, and we from the dimensions. The last three rows are not printed in it.",
        (
            CheckedFigure("A [cm²]", sizes.area / 1e2, "26.0"),
            CheckedFigure("Iy [cm⁴]", sizes.Iy / 1e4, "450"),
            CheckedFigure("Wel [cm³]", sizes.Wel_y / 1e3, "89.9"),
            CheckedFigure("Sy [cm³]", sizes.Wpl_y / 2e3, "52.1"),
            CheckedFigure("Mel,d [kNm]", hand.M_el / GAMMA_M / 1e6, "19.61"),
            CheckedFigure("Mel,k [kNm]", hand.M_el / 1e6, "21.58"),
            CheckedFigure("Mpl,d [kNm]", hand.M_pl / GAMMA_M / 1e6, "22.73"),
            CheckedFigure("Mpl,k [kNm]", hand.M_pl / 1e6, "25.01"),
            CheckedFigure("Fel [kN]", hand.F_el / 1e3, "61.65"),
            CheckedFigure("Fpl [kN]", hand.F_pl / 1e3, "71.45"),
            CheckedFigure("FL³/48EI at Fel [mm]", hand.deflection_el, "3.7"),
            CheckedFigure("strain on the flange's inner face [µm/m per kN]", 40 * per_level, exact="14.8"),
            CheckedFigure("strain on the flange's outer face [µm/m per kN]", 50 * per_level, exact="18.5"),
            CheckedFigure("Fpl on the rim of the 80 mm punch [kN]", rim.F_pl / 1e3, exact="75.8"),
        ),
    )
