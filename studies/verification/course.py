"""Textbook figures on bending, and Yun and Gardner's curve."""

from statistics import fmean

from fem.materials.laws import YunGardner
from fem.section.fibre_section import fibre_section
from fem.section.properties import axis_properties, section_properties
from fem.section.shear import shear_distribution
from meshes.geometry.catalogue import profile, profile_names
from meshes.geometry.shapes import Angle, Circle, IShape, Polygon, Shape, Tee, Tube
from studies.verification.checks import CheckedFigure, Topic
from studies.verification.moments import FY, RECTANGLE, STEELS
from studies.verification.thesis import I_FAMILIES


def _factor(shape: Shape, angle: float = 0.0) -> float:
    about = axis_properties(shape, angle)
    return about.Wpl / about.Wel


def course_notes() -> Topic:
    rolled = {family: [_factor(profile(name)) for name in profile_names(family)] for family in I_FAMILIES}
    ipe, small, angle = IShape(300, 150, 7.1, 11), IShape(30, 21, 5, 5), Angle(100, 100, 10, 12, 6)
    sizes, small_sizes = section_properties(ipe), section_properties(small)
    edge, inside = small_sizes.normal_stress(0, [15, 10], My=0.3e6).tolist()
    first_yield = FY / float(sizes.normal_stress(0, 0, N=1.0))
    triangle = section_properties(Polygon([(0, 0), (300, 0), (150, -400)]))
    web_shear = shear_distribution(ipe).peak * ipe.web_height * ipe.tw
    return Topic(
        "Course notes on bending",
        "The IPE 300 has flanges of 150 × 11, a web of 278 × 7.1, no fillets and fy = 240 MPa. Its Vpl/Vel "
        "is the peak shear stress over V/A of that clear web; stocky profiles fall below the printed range "
        "when measured so. The small I has b 21, h 30 and walls of 5 mm, under 0.3 kNm.",
        (
            CheckedFigure("shape factor, rectangle", _factor(RECTANGLE), "1.5", "1.5000"),
            CheckedFigure("shape factor, circle (16/3π)", _factor(Circle(100)), exact="1.6977"),
            CheckedFigure("shape factor, thin ring (4/π)", _factor(Tube(1000, 0.1)), exact="1.2732"),
            CheckedFigure(
                "shape factor, mean of the rolled I",
                fmean(f for each in rolled.values() for f in each),
                "1.14",
            ),
            CheckedFigure("shape factor, least HEB", min(rolled["HEB"]), "1.10 to 1.18"),
            CheckedFigure("shape factor, greatest HEB", max(rolled["HEB"]), "1.10 to 1.18"),
            CheckedFigure(
                "shape factor, tee 100 × 100 × 11", _factor(Tee(100, 100, 11, 11, 11)), "1.6 to 1.8"
            ),
            CheckedFigure("shape factor, angle 100 × 10 about a leg", _factor(angle), "1.6 to 1.8"),
            CheckedFigure(
                "shape factor, the same about its strong axis",
                _factor(angle, section_properties(angle).principal_angle),
                "1.6 to 1.8",
            ),
            CheckedFigure("IPE 300, Wpl [cm³]", sizes.Wpl_y / 1e3, "614"),
            CheckedFigure("IPE 300, Wel [cm³]", sizes.Wel_y / 1e3, "544"),
            CheckedFigure("IPE 300, shape factor", sizes.shape_factor_y, "1.13"),
            CheckedFigure("IPE 300, Mpl [kNm]", sizes.Wpl_y * FY / 1e6, "147.4"),
            CheckedFigure(
                "IPE 300, Npl/Nel",
                fibre_section(ipe, STEELS["ideal"]).squash_load / first_yield,
                "1",
                "1.0000",
            ),
            CheckedFigure("IPE 300, Vpl/Vel", web_shear, "1.03 to 1.05"),
            CheckedFigure("rectangle, Vpl/Vel", shear_distribution(RECTANGLE).shape_factor, "1.5", "1.5000"),
            CheckedFigure("small I, Iy [mm⁴]", small_sizes.Iy, "36583"),
            CheckedFigure("small I, stress at the edge [MPa]", edge, "123"),
            CheckedFigure("small I, stress inside the flange [MPa]", inside, "82"),
            CheckedFigure("triangle 30 × 40 cm, Iy [cm⁴]", triangle.Iy / 1e4, "53333"),
        ),
    )


def yun_gardner() -> Topic:
    _, (eps_sh, _), knee, (eps_u, _) = YunGardner(235, 360).corners(210_000)
    return Topic(
        "Yun and Gardner's curve",
        "Hot-rolled steel from fy = 235 and fu = 360 MPa alone. The figures are their formulas worked by "
        "hand, as secondary sources give them.",
        (
            CheckedFigure("end of the plateau", eps_sh, exact="0.0150"),
            CheckedFigure("strain at the knee", knee[0], exact="0.0633"),
            CheckedFigure("stress at the knee [MPa]", knee[1], exact="313.1"),
            CheckedFigure("uniform strain", eps_u, exact="0.2083"),
        ),
    )
