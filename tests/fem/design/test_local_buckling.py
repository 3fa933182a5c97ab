"""Effective sections and shear buckling against the formulas of EN 1993-1-5, worked here on plain plates."""

import math

import pytest

from fem.design.local_buckling import (
    class_resistances,
    effective_area,
    effective_modulus,
    shear_buckling_resistance,
)
from fem.section.properties import section_properties
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Channel, HollowRectangle, IShape, Tee, Tube


def modulus(*rectangles):
    """Wel,min and the centroid's depth of (width, top, bottom) rectangles."""
    area, first, second = (sum(b * (z1**k - z0**k) / k for b, z0, z1 in rectangles) for k in (1, 2, 3))
    axis, depth = first / area, max(z1 for _, _, z1 in rectangles)
    return (second - area * axis**2) / max(axis, depth - axis), axis


def outstand(ratio, k=0.43):
    slenderness = ratio / (28.4 * math.sqrt(k))
    return (slenderness - 0.188) / slenderness**2


def test_aisc_example_f_8b():
    """HSS 8×8×3/16 of 50 ksi has Mn = 68.3 kNm by AISC 360, whose effective width is a different rule."""
    tube, ksi = HollowRectangle(203.2, 203.2, 4.4196, 8.8392), 6.89476
    assert class_resistances(tube, 50 * ksi, 4, E=29000 * ksi)[1] == pytest.approx(68.3e6, rel=0.02)


def test_girder_with_slender_flange_and_web():
    flanges = (8 + 2 * 196 * outstand(19.6), 0, 10), (400, 1210, 1220)
    compressed = modulus(*flanges, (8, 10, 1210))[1] - 10
    psi = 1 - 1200 / compressed
    slenderness = 150 / (28.4 * math.sqrt(7.81 - 6.29 * psi + 9.78 * psi**2))
    width = compressed * (slenderness - 0.055 * (3 + psi)) / slenderness**2
    expected = modulus(*flanges, (8, 10, 10 + 0.4 * width), (8, 10 + compressed - 0.6 * width, 1210))[0]
    for sagging in (True, False):
        assert effective_modulus(IShape(1220, 400, 8, 10), 235, sagging=sagging) == pytest.approx(expected)


def test_channel_with_a_slender_flange():
    expected = modulus((4 + 96 * outstand(24), 0, 4), (4, 4, 196), (100, 196, 200))[0]
    assert effective_modulus(Channel(200, 100, 4, 4), 235) == pytest.approx(expected)


def test_a_stem_loses_its_tip():
    axis = modulus((100, 0, 15), (6, 15, 200))[1]
    psi = (15 - axis) / (200 - axis)
    tip = axis + (200 - axis) * outstand(185 / 6, 0.57 - 0.21 * psi + 0.07 * psi**2)
    left, shifted = modulus((100, 0, 15), (6, 15, tip))
    expected = left * (tip - shifted) / (200 - shifted)  # the stress is limited at the gross edge
    assert effective_modulus(Tee(200, 100, 6, 15), 235, sagging=False) == pytest.approx(expected)


def test_effective_area():
    slenderness = 514 / 12 / (28.4 * math.sqrt(235 / 355) * 2)
    lost = (1 - (slenderness - 0.22) / slenderness**2) * 514 * 12
    assert effective_area(profile("IPE600"), 355) == pytest.approx(15600 - lost, rel=2e-4)


def test_the_moment_goes_by_the_class():
    hea = profile("HEA300")
    moments = [class_resistances(hea, 355, number)[1] / 355 for number in (2, 3)]
    assert moments == pytest.approx([1383e3, 1260e3], rel=1e-3)
    assert class_resistances(hea, 235, 4, E=70e3)[1] < 235 * section_properties(hea).Wel_y
    assert math.isnan(effective_modulus(Tube(500, 2), 235))


def test_shear_buckling():
    girder, yielding = IShape(1240, 300, 8, 20), 1200 * 8 * 235 / math.sqrt(3)
    assert shear_buckling_resistance(girder, 235) == pytest.approx(0.83 * 86.4 / 150 * yielding, rel=1e-3)
    square = 0.83 * 37.4 * math.sqrt(9.34) / 150 * yielding
    assert shear_buckling_resistance(girder, 235, panel=1200) == pytest.approx(square)
    box = shear_buckling_resistance(HollowRectangle(400, 1216, 8), 235)
    assert box == pytest.approx(2 * 0.83 * 86.4 / 150 * yielding, rel=1e-3)
    assert shear_buckling_resistance(IShape(760, 300, 10, 20), 235) == math.inf
    assert shear_buckling_resistance(girder, math.inf) == math.inf
