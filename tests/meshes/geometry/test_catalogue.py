"""The catalogue against the properties listed by the sources in meshes/geometry/data/NOTICE.txt."""

import csv
from pathlib import Path

import pytest

from fem.section.properties import axis_properties
from meshes.errors import InputError
from meshes.geometry.catalogue import EUROPEAN, FAMILIES, look_up, profile, profile_names
from meshes.geometry.shapes import HotFinishedRectangle, IShape

TABLE = Path(__file__).parents[2] / "data" / "listed_profiles.csv"
LISTED = {row["name"]: row for row in csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())}
LISTED_WPL_IS_HIGH = ("UPN50", "UPN65", "UPN80", "UPN350")
OTHERS = TABLE.with_name("listed_british_american_hollow.csv").read_text(encoding="utf-8").splitlines()
OTHERS = {name: [float(cell) for cell in cells] for name, *cells in csv.reader(OTHERS[1:])}
LISTED_WITH_RADIUS = {
    "HFRHS120x60x10": 12,
    "HFRHS200x120x6.3": 12,
    "HFRHS200x120x8": 15,
    "HFRHS200x120x10": 18,
    "HFRHS200x120x12.5": 24,
}


def test_every_profile_is_listed():
    assert sorted(profile_names()) == sorted(LISTED)
    assert len(LISTED) == 122


@pytest.mark.parametrize("name", LISTED)
def test_properties_match_the_listed_ones(name):
    shape, listed = profile(name), {key: float(v) for key, v in LISTED[name].items() if key != "name"}
    about_y, about_z = axis_properties(shape, "y"), axis_properties(shape, "z")
    is_I = isinstance(shape, IShape)
    tolerance = 0.006 if is_I else 0.007
    assert shape.area / 1e2 == pytest.approx(listed["A_cm2"], rel=tolerance)
    assert about_y.inertia / 1e4 == pytest.approx(listed["Iy_cm4"], rel=tolerance)
    assert about_z.inertia / 1e4 == pytest.approx(listed["Iz_cm4"], rel=0.006 if is_I else 0.015)
    if name in LISTED_WPL_IS_HIGH:
        assert 1.007 < listed["Wpl_y_cm3"] / (about_y.Wpl / 1e3) < 1.025
    else:
        assert about_y.Wpl / 1e3 == pytest.approx(listed["Wpl_y_cm3"], rel=tolerance)
    if is_I:  # the channels' listed Wpl,z does not belong to their outlines
        assert about_z.Wpl / 1e3 == pytest.approx(listed["Wpl_z_cm3"], rel=tolerance)


def figures(shape, unit):
    about_y = axis_properties(shape, "y")
    return shape.area / unit**2, about_y.inertia / unit**4, about_y.Wpl / unit**3


@pytest.mark.parametrize("family", [family for family in FAMILIES if family not in EUROPEAN])
def test_british_american_and_hollow_profiles_match_the_listed_ones(family):
    """Every name, and the figures of every fifth."""
    names = profile_names(family)
    assert sorted(names) == sorted(name for name in OTHERS if name.startswith(family))
    assert tuple(look_up(name).name for name in names) == names
    for name in set(names[::5]) - {"W14x68", *LISTED_WITH_RADIUS}:
        found = figures(profile(name), 25.4 if family in ("W", "HSS") else 10)
        assert found == pytest.approx(OTHERS[name], rel=0.01), name


@pytest.mark.parametrize("name", LISTED_WITH_RADIUS)
def test_the_exceptions_are_listed_with_other_corners_than_the_standard_has(name):
    shape = profile(name)
    as_listed = HotFinishedRectangle(shape.b, shape.h, shape.t, LISTED_WITH_RADIUS[name])
    assert shape.r == pytest.approx(1.5 * shape.t)
    assert figures(as_listed, 10) == pytest.approx(OTHERS[name], rel=0.005)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("W12x26", ["W12X26", "w 12 x 26", "W12×26"]),
        ("UB305x165x40", ["UB 305x165x40", "305x165x40 UB", "305 x 165 UB 40", "UKB 305x165x40"]),
        ("HSS8x8x3/16", ["HSS 8X8X3/16", "HSS8x8x.188", "HSS8x8x0.1875"]),
        ("HSS3-1/2x2-1/2x1/4", ["HSS 3 1/2 x 2 1/2 x 1/4", "HSS3.5x2.5x0.25"]),
        ("HSS10.000x0.312", ["HSS10x.313", "HSS 10x5/16"]),
        ("CFSHS100x100x5", ["SHS 100x100x5", "SHS100x5", "100x100x5.0 SHS", "CFRHS 100x100x5"]),
        ("HFRHS200x100x6.3", ["HF RHS 200x100x6,3", "RHS 200/100/6.3 hot-finished", "200*100*6.3 RHS (HF)"]),
        ("CFCHS219.1x8", ["CHS 219.1x8", "cold formed CHS 219,1 x 8"]),
        ("HFSHS400x400x20", ["SHS 400x20"]),
    ],
)
def test_names_as_people_type_them(name, spellings):
    assert {look_up(each).name for each in spellings} == {name}


@pytest.mark.parametrize("name", ["HEB100", "HE 100 B", "heb 100", "HE-B 100", "IPB 100", " he100b "])
def test_spellings(name):
    assert profile(name) == IShape(100, 100, 6, 10, 12)


def test_unknown_names_say_what_there_is():
    assert profile_names("hea")[:2] == ("HEA100", "HEA120")
    with pytest.raises(InputError, match="sizes 80, 100, 120"):
        profile("IPE 90")
    with pytest.raises(InputError, match="IPE, HEA"):
        profile("L100x10")
    with pytest.raises(InputError, match="W12x26, W12x30"):
        profile("W12x27")
    with pytest.raises(InputError, match="longer side first"):
        profile("RHS 100x200x6")
    with pytest.raises(InputError, match="family"):
        profile_names("HE")
