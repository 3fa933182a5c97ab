"""Outlines, their integrals, and what they refuse."""

import math

import numpy as np
import pytest
import shapely

from meshes.errors import InputError
from meshes.geometry.polygons import MAX_POLYGON_POINTS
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

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
FILLET = 1 - math.pi / 4  # the area between a unit square and its quarter circle


@pytest.mark.parametrize(
    ("shape", "area", "mirrors"),
    [
        (Rectangle(20, 100), 2000, (True, True)),
        (Circle(100), math.pi * 2500, (True, True)),
        (Tube(100, 5), math.pi * 95 * 5, (True, True)),
        (IShape(100, 100, 6, 10, 12), 2480 + 4 * FILLET * 144, (True, True)),
        (IShape(430, 200, 15, 20, 0, 150, 10), 11500, (True, False)),
        (Channel(100, 50, 6, 8.5, 8, 4), 1348 + 2 * FILLET * (64 - 16), (False, True)),
        (HollowRectangle(50, 100, 5, 10), 1400 - 4 * FILLET * (100 - 25), (True, True)),
        (HollowRectangle(50, 100, 5, 25), 1400 - 4 * FILLET * (625 - 400), (True, True)),
        (Tee(100, 80, 8, 10, 5), 1520 + 2 * FILLET * 25, (True, False)),
        (Angle(100, 50, 8, 9, 4), 1136 + FILLET * (81 - 32), (False, False)),
        (Polygon([(0, 0), (3, 0), *SQUARE[1:]], [[(4, 1), (6, 1), (6, 3), (4, 3)]]), 96, (True, False)),
    ],
)
def test_area_centroid_and_symmetry(shape, area, mirrors):
    whole = shape.region.moments()
    assert shape.area == pytest.approx(area, rel=1e-12)
    assert [whole.y.item(), whole.z.item()] == pytest.approx([0, 0], abs=1e-6)
    assert (shape.symmetric_in_y, shape.symmetric_in_z) == mirrors


def test_polyline_lies_on_the_arcs():
    outer, hole = Tube(100, 5).rings()
    assert np.hypot(*outer.polyline().T) == pytest.approx(50)
    assert np.hypot(*hole.polyline().T) == pytest.approx(45)


def test_cells_match_an_independent_clipper():
    shape = Polygon([(0, 0), (90, 10), (40, 40), (80, 95), (-10, 70)], [[(5, 20), (25, 25), (10, 55)]])
    outer, hole = (ring.points for ring in shape.rings())
    y_cuts, z_cuts = [-20, 0, 13], [-30, -5, 8, 31]
    cells = shape.region.moments(y_cuts, z_cuts)
    ys, zs = [-99, *y_cuts, 99], [-99, *z_cuts, 99]
    for i, j in np.ndindex(cells.area.shape):
        cell = shapely.Polygon(outer, [hole]) & shapely.box(ys[i], zs[j], ys[i + 1], zs[j + 1])
        first = (cell.area * cell.centroid.x, cell.area * cell.centroid.y) if cell.area else (0, 0)
        found = cells.area[i, j], cells.y[i, j], cells.z[i, j]
        assert found == pytest.approx((cell.area, *first), abs=1e-8)


def test_polygon_may_be_closed_and_run_either_way():
    assert Polygon([*SQUARE, SQUARE[0]]) == Polygon(SQUARE)
    assert Polygon(SQUARE[::-1]).area == 100
    assert Polygon([(y + 1e6, z - 7) for y, z in SQUARE]).centroid == (1e6 + 5, -2)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), r"crosses or touches itself at \[5, 5\]"),
        (lambda: Polygon(SQUARE, [[(20, 0), (30, 0), (30, 5)]]), "holes must lie inside"),
        (lambda: Polygon(SQUARE, [[(5, 5), (15, 5), (15, 8)]]), "crosses"),
        (lambda: Polygon([(0, 0), (1, 1), (2, 2)]), "crosses|one line"),
        (lambda: Polygon([(0, 0), (1, 1)]), "three different corners"),
        (lambda: Polygon([]), "three different corners"),
        (lambda: Polygon([(0, 0), (1, math.nan), (2, 0)]), "finite"),
        (lambda: Polygon([0, 1, 2]), r"\[y, z\]"),
        (lambda: Polygon([(0, 0)] * (MAX_POLYGON_POINTS + 1)), "the limit is 5000"),
        (lambda: Rectangle(-1, 10), "b = -1"),
        (lambda: Rectangle(10, math.nan), "h = nan"),
        (lambda: Rectangle(10, 1e200), "h = 1e"),
        (lambda: IShape(100, 100, 6, 50), "fill h = 100"),
        (lambda: IShape(100, 100, 120, 10), "tw = 120 must be below b = 100"),
        (lambda: IShape(100, 100, 6, 10, 41), "no room for fillets of r = 41"),
        (lambda: Channel(100, 50, 6, 8, slope=8), "0.08"),
        (lambda: Tube(100, 50), "fill d = 100"),
        (lambda: HollowRectangle(50, 100, 25), "fill b = 50"),
        (lambda: Tee(10, 100, 5, 10), "tf = 10 must be below h"),
        (lambda: Angle(100, 50, 50), "t = 50 must be below b"),
    ],
)
def test_impossible_sections_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
