"""Torsion constants against closed forms and the finite elements of sectionproperties."""

import math

import numpy as np
import pytest

from fem.section.torsion import torsion_constants
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import (
    Angle,
    Channel,
    Circle,
    HollowRectangle,
    IShape,
    Polygon,
    Rectangle,
    Tee,
    Tube,
)

BOX = [(0, 0), (300, 0), (260, 150), (40, 150)]
CELLS = [[(20, 10), (100, 10), (100, 140), (50, 140)], [(110, 10), (280, 10), (250, 140), (110, 140)]]

# It, Iw and Trefftz's shear centre by sectionproperties 3.10.2 (R. van Leeuwen and contributors), on these
# outlines with arcs in chords of 6° and at least 400 quadratic triangles.
SECTIONPROPERTIES = [
    (profile("IPE80"), 6735.8, 1.1513e08, 0, 0),
    (profile("IPE300"), 1.9785e05, 1.2425e11, 0, 0),
    (profile("IPE600"), 1.6481e06, 2.8146e12, 0, 0),
    (profile("HEA100"), 52108, 2.4748e09, 0, 0),
    (profile("HEA1000"), 8.3821e06, 3.1833e13, 0, 0),
    (profile("HEB100"), 93261, 3.2319e09, 0, 0),
    (profile("HEM100"), 6.7347e05, 9.4281e09, 0, 0),
    (profile("HEM300"), 1.416e07, 4.2796e12, 0, 0),
    (profile("UPN50"), 10976, 2.906e07, -23.48, 0),
    (profile("UPN200"), 1.2023e05, 8.9702e09, -38.75, 0),
    (profile("UPN400"), 8.3027e05, 2.1693e11, -51.24, 0),
    (profile("UPE80"), 14643, 2.4883e08, -35.19, 0),
    (profile("UPE400"), 7.9221e05, 2.6901e11, -59.01, 0),
    (IShape(430, 200, 15, 20, 0, 150, 10), 1.0309e06, 4.0203e11, 0, -90.24),
    (IShape(600, 300, 10, 25, 15, 150, 12), 1.8938e06, 1.0785e12, 0, -148.70),
    (IShape(1500, 400, 8, 40), 1.6283e07, 2.274e14, 0, 0),
    (IShape(569, 454, 78, 125, 15), 6.0052e08, 9.3456e13, 0, 0),
    (Channel(200, 75, 2, 2), 921.96, 2.5503e09, -41.40, 0),
    (Tee(100, 100, 10, 10), 63219, 2.9713e07, 0, -22.86),
    (Tee(300, 220, 12, 19, 24), 8.2189e05, 1.6496e09, 0, -62.91),
    (Tee(50, 100, 6, 10, 12), 46482, 7.2858e06, 0, -3.83),
    (Angle(100, 100, 10, 12, 6), 68245, 4.4261e07, -22.33, 22.33),
    (Angle(200, 100, 10, 15, 7.5), 1.0485e05, 2.1679e08, -14.96, 62.00),
    (Angle(20, 20, 3, 3.5, 1.75), 370.22, 8254.8, -4.09, 4.09),
    (Angle(150, 90, 4), 5001.6, 6.956e06, -16.41, 46.24),
    (HollowRectangle(100, 200, 5, 7.5), 1.2045e07, 2.544e09, 0, 0),
    (HollowRectangle(200, 200, 5, 10), 3.7695e07, 5.2416e07, 0, 0),
    (HollowRectangle(40, 40, 5, 7.5), 2.2708e05, 1.0656e05, 0, 0),
    (HollowRectangle(300, 500, 20, 60), 9.8036e08, 7.9428e11, 0, 0),
    (HollowRectangle(400, 400, 4), 2.4959e08, 1.7875e08, 0, 0),
    (HollowRectangle(30, 50, 2.5), 1.176e05, 1.1084e06, 0, 0),
    (Rectangle(20, 100), 2.3307e05, 4.6925e07, 0, 0),
    (Rectangle(50, 50), 8.7862e05, 2.0999e06, 0, 0),
    (Rectangle(300, 3), 2683.1, 5.0601e06, 0, 0),
    (Polygon([(0, 0), (30, 0), (0, 40)]), 36593, 2.3728e05, -0.29, -2.28),
    (
        Polygon([(-60, 0), (4, 0), (4, 192), (60, 192), (60, 200), (-4, 200), (-4, 8), (-60, 8)]),
        53048,
        7.5651e09,
        0,
        0,
    ),
    (Polygon(BOX, CELLS), 7.1196e07, 4.5385e10, -3.41, 12.30),
]


@pytest.mark.parametrize(("shape", "It", "Iw", "ys", "zs"), SECTIONPROPERTIES)
def test_against_sectionproperties(shape, It, Iw, ys, zs):
    found = torsion_constants(shape)
    assert found.It == pytest.approx(It, rel=0.01)
    assert found.Iw == pytest.approx(Iw, rel=0.03)
    assert (found.ys, found.zs) == pytest.approx((ys, zs), abs=0.1)


@pytest.mark.parametrize(
    ("shape", "beta"), [(IShape(430, 200, 15, 20, 0, 150, 10), 236.23), (Tee(300, 220, 12, 19, 24), 208.35)]
)
def test_wagner_constant(shape, beta):
    """The mono-symmetry constant of sectionproperties."""
    assert torsion_constants(shape).wagner == pytest.approx(beta, rel=2e-3)


def test_equilateral_triangle():
    found = torsion_constants(Polygon([(0, 0), (1, 0), (0.5, math.sqrt(0.75))]))
    assert (found.It, found.Iw) == pytest.approx((math.sqrt(3) / 80, math.sqrt(3) / 40320), rel=0.01)


def test_traced_hollow_ellipse():
    """ω = −y·z·(a² − b²)/(a² + b²), with or without a similar hole."""
    turn = np.linspace(0, 2 * math.pi, 2000, endpoint=False)
    a, b, k = 60, 30, 0.9
    outer = np.column_stack([a * np.cos(turn), b * np.sin(turn)])
    found = torsion_constants(Polygon(outer.tolist(), [(k * outer).tolist()]))
    assert found.It == pytest.approx(math.pi * (a * b) ** 3 / (a**2 + b**2) * (1 - k**4), rel=0.01)
    Iw = ((a**2 - b**2) / (a**2 + b**2)) ** 2 * math.pi * (a * b) ** 3 / 24 * (1 - k**6)
    assert found.Iw == pytest.approx(Iw, rel=0.01)


def test_round_sections_do_not_warp():
    tube, bar = torsion_constants(Tube(200, 2)), torsion_constants(Circle(50))
    assert (tube.It, bar.It) == pytest.approx((2 * math.pi * 99**3 * 2, math.pi * 25**4 / 2), rel=2e-4)
    assert tube.Iw == bar.Iw == 0
