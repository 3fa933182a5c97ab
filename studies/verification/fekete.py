"""Fekete's method for a modulus that varies over the depth, in his units: kp and cm."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fem.beam.model import beam_model
from fem.beam.solver.stepping import solve
from fem.beam.statics import M, Statics
from fem.materials.grading import TemperatureProfile
from fem.materials.laws import Ideal
from fem.materials.material import Material
from fem.presets import Beam, Load, expand
from fem.problem import LoadPath
from fem.section.capacity import plastic_moment
from fem.section.fibre_section import FibreSection, Overloaded, fibre_section
from fem.section.secant import modulus_integrals, secant_iterations, section_on_stations
from meshes.geometry.shapes import Rectangle
from studies.verification.checks import CheckedFigure, Erratum, Topic

_BAR = Rectangle(1, 6)
_DEPTHS = (0, 1.25, 2.5, 3.75, 4.875, 6)  # below the hot edge
_ORIGIN = 0.75  # his y = 0, below the centroid
_TEMPERATURES = (1200, 1117, 1035, 950, 875, 800)
_MODULI = (1.50e4, 2.02e4, 2.71e4, 3.80e4, 5.10e4, 6.25e4)
_STRAINS = ("-221.4", "-146.6", "-71.82", "2.97", "70.28", "137.6")
_CURVATURES = {1700: "2.867", 2200: "4.394", 2500: "6.173", 2800: "8.921"}
_BY_HAND = 2e-3  # his iterations carry three or four digits
_PROBLEM, _FORCE = expand(Beam(20, "clamped"), Load("uniform")), 84 * 20


def _section(profile: Sequence[tuple[float, float]]) -> FibreSection:
    strengths = np.interp(_TEMPERATURES, (800, 1117, 1200), (420, 232, 175)).tolist()
    steels = [(t, Material(Ideal(fy), E)) for t, fy, E in zip(_TEMPERATURES, strengths, _MODULI, strict=True)]
    grading = TemperatureProfile(tuple(profile), tuple(reversed(steels)))
    return fibre_section(_BAR, steels[0][1], grading=grading)


def _curvature(section: FibreSection, moment: float) -> float:
    try:
        return 1e3 * float(section.load(moment, section.virgin()).curvature[0])
    except Overloaded:
        return math.inf


def fekete() -> Topic:
    stations = section_on_stations(_section(list(zip(_DEPTHS, _TEMPERATURES, strict=True))), _DEPTHS)
    fine = _section([(0, 1200), (6, 800)])
    model = beam_model("fibre", _BAR, fine.material, _PROBLEM, shear_deformation=False, section=fine)
    (loaded,) = solve(model, LoadPath("force", (_FORCE,), 1))
    planimeter = Erratum("He integrates by planimeter, which cannot be repeated here.")
    return Topic(
        "Fekete's hot bar, in kp and cm",
        "A bar of 1 × 6 cm, ideally plastic, from 800 °C on one edge to 1200 °C on the other; curvatures "
        "in 0.001/cm. He uses the trapezoid rule on six stations and stops his secant iteration early. Its "
        "figures carry three or four digits, so they may miss by 0.2 %, strains by 0.2 % of the largest. "
        "The rounds at which he stopped are inferred from the figures. The converged values integrate "
        "finely over a straight temperature line. His beam is clamped, 20 cm long and under 84 kp/cm. He "
        "keeps the elastic moment line, whose 2800 at the ends the section cannot carry; the fibre beam, "
        f"which redistributes, deflects by {10 * loaded.deflection:.2f} mm.",
        (
            *_axis_shifts(),
            *_first_iterations(stations),
            CheckedFigure("M = 2500, converged on his stations", _curvature(stations, 2500), exact="7.24"),
            *_converged(stations, fine),
            CheckedFigure("plastic moment", plastic_moment(fine), exact="2595"),
            CheckedFigure("beam on his curvatures [mm]", _deflection(), "0.79", "0.77", erratum=planimeter),
        ),
    )


def _axis_shifts() -> Iterator[CheckedFigure]:
    section = fibre_section(_BAR, Material(Ideal(1)))
    levels = section.points[:, 1]
    for power, (formula, share) in enumerate((("0", 0), ("h/6", 1 / 6), ("h/4", 1 / 4), ("3h/10", 3 / 10))):
        A, B, _ = modulus_integrals(levels, section.areas, (levels + _BAR.h / 2) ** power)
        yield CheckedFigure(
            f"axis shift/h for Es ∝ (y + h/2)^{power}: {formula}", B / A / _BAR.h, f"{share:.4f}"
        )


def _first_iterations(stations: FibreSection) -> Iterator[CheckedFigure]:
    levels = stations.points[:, 1] - _ORIGIN
    integrals = modulus_integrals(levels, stations.areas, stations.fibres.at_points(stations.fibres.E))
    for name, value, printed in zip("ABC", integrals, ("20.616", "0.302", "59.32"), strict=True):
        yield CheckedFigure(f"{name}/10⁴", value / 1e4, printed)
    fifth = secant_iterations(stations, 2500, 5)[-1]
    for y, strain, printed in zip(levels, fifth.strain, _STRAINS, strict=True):
        name = f"M = 2500, fifth iteration, 10⁴·ε at y = {round(y, 3) + 0.0:g}"
        yield CheckedFigure(name, 1e4 * float(strain), printed, tolerance=_BY_HAND * abs(float(_STRAINS[0])))


def _converged(stations: FibreSection, fine: FibreSection) -> Iterator[CheckedFigure]:
    causes = (
        ("3.079", (1,), "Six stations make the section too stiff; on them it is still elastic."),
        ("4.695", (4,), "Six stations, and the iteration stops at its fourth round."),
        ("9.50", (6,), "Six stations, and the iteration stops with the moduli that its fifth round leaves."),
        (
            "inf",
            (5, 6),
            "This is above the plastic moment. The iteration diverges, and passes the printed value "
            "between its fifth and sixth round.",
        ),
    )
    for (moment, printed), (exact, rounds, cause) in zip(_CURVATURES.items(), causes, strict=True):
        iterations = secant_iterations(stations, moment, rounds[-1])
        erratum = Erratum(cause, tuple(1e3 * iterations[count - 1].curvature for count in rounds))
        ours = _curvature(fine, moment)
        yield CheckedFigure(
            f"curvature at M = {moment}",
            ours,
            printed,
            exact,
            erratum=erratum,
            tolerance=_BY_HAND * float(printed),
        )


def _deflection() -> float:
    """His printed curvatures under the elastic moment line, integrated twice from the clamp to midspan."""
    statics, x = Statics(_PROBLEM, 1.0, math.inf, 1.0), np.linspace(_PROBLEM.ends[0], 0, 2001)
    moment = statics.lines(x)[:, M] @ statics.elastic(_FORCE)
    size = np.interp(np.abs(moment), [0, *_CURVATURES], [0, *map(float, _CURVATURES.values())])
    return 10 * float(np.trapezoid(1e-3 * np.sign(moment) * size * x, x))
