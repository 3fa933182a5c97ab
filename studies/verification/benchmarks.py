"""Published benchmarks that beam theory answers."""

import math
from collections.abc import Iterator

from fem.beam.model import beam_model
from fem.beam.solver.stepping import solve
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.presets import Beam, Load, expand, hand_calculation
from fem.problem import LoadPath
from fem.section.fibre_section import fibre_section
from meshes.geometry.shapes import Rectangle
from studies.verification.checks import CheckedFigure, Topic


def benchmarks() -> Topic:
    return Topic(
        "Published benchmarks",
        "All are rectangles of ideally plastic steel, without shear deformation. ANSYS VM24: a cantilever "
        "of b 1, h 2 and L 10 in under an end moment, E = 30e6 and fy = 36000 psi; the figures are the "
        "manual's targets. Code_Aster SSNL501: clamped, b 150, h 25 and L 1500 mm under a uniform load, E "
        "= 200000 and fy = 235 MPa. Plastic cantilever: b 140, h 200 and L 2000 mm under 155 kN, fy = 235 "
        "MPa. Large rotation: b 3, h 5 and L 50 mm under an end moment of 22000 Nmm, E = 200000 and fy = "
        "1300 MPa, bent into a circular arc.",
        (*_vm24(), *_ssnl501(), _plastic_cantilever(), *_large_rotation()),
    )


def _curvature(shape: Rectangle, steel: Material, moment: float) -> float:
    section = fibre_section(shape, steel)
    return float(section.load(moment, section.virgin()).curvature[0])


def _vm24() -> Iterator[CheckedFigure]:
    for moment, target in (24000, "0.01200"), (28000, "0.01469"), (32000, "0.02078"):
        rotation = 10 * _curvature(Rectangle(1, 2), Material(Ideal(36000), 30e6), moment)
        yield CheckedFigure(f"VM24, rotation at {moment} in·lb", rotation, target)


def _ssnl501() -> Iterator[CheckedFigure]:
    beam = Beam(1500, "clamped")
    bar, load = (Rectangle(150, 25), Material(Ideal(235), 200_000)), Load("uniform")
    hand, model = (
        hand_calculation(*bar, beam, load),
        beam_model("fibre", *bar, expand(beam, load), shear_deformation=False),
    )
    *_, last = solve(model, LoadPath("travel", (20 * hand.deflection_el,), 20))
    yield CheckedFigure("SSNL501, deflection at first yield [mm]", hand.deflection_el, "6.609")
    yield CheckedFigure("SSNL501, limit load by hinge theory [N/m]", 1e3 * hand.F_pl / beam.span, "39166.67")
    yield CheckedFigure(
        "SSNL501, fibre beam at 20 times that deflection [N/m]", 1e3 * last.force / beam.span, "39166.67"
    )


def _plastic_cantilever() -> CheckedFigure:
    problem = expand(Beam(2000, "cantilever"), Load())
    model = beam_model("fibre", Rectangle(140, 200), Material(Ideal(235)), problem, shear_deformation=False)
    (step,) = solve(model, LoadPath("force", (155e3,), 1))
    return CheckedFigure("plastic cantilever, fibre beam's tip deflection [mm]", step.deflection, "23.625")


def _large_rotation() -> Iterator[CheckedFigure]:
    radius = 1 / _curvature(Rectangle(3, 5), Material(Ideal(1300), 200_000), 22000)
    yield CheckedFigure("large rotation, deflection [mm]", radius * (1 - math.cos(50 / radius)), "5.982")
    yield CheckedFigure("large rotation, projected length [mm]", radius * math.sin(50 / radius), "49.52")
