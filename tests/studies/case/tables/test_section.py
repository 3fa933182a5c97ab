"""The [section] table."""

import pytest

from meshes.errors import InputError
from studies import analyse_section, load_case

PLATES = {"shape": "I", "h": 300, "b": 150, "tw": 7, "tf": 11}
TUBE = {"shape": "tube", "d": 100, "t": 5}


def beam(section):
    return {"section": section, "material": {"grade": "S355"}, "beam": {"span": 3000}}


@pytest.mark.parametrize(
    ("section", "forming"),
    [
        ({"profile": "IPE300", "rotation": 90}, "rolled"),
        (PLATES, "welded"),
        (PLATES | {"r": 15}, "rolled"),
        (PLATES | {"forming": "Rolled"}, "rolled"),
        ({"shape": "rectangle", "b": 20, "h": 100}, "rolled"),
        ({"profile": "HSS8x8x3/16"}, "cold-formed"),
        ({"profile": "HFRHS 200x100x8", "rotation": 90}, "hot-finished"),
        (TUBE, "cold-formed"),
        (TUBE | {"forming": "hot-finished"}, "hot-finished"),
    ],
)
def test_forming(section, forming):
    case = load_case(beam(section))
    assert case.forming == load_case(case.resolved()).forming == forming


def test_a_hollow_profile_without_a_forming_says_which_it_got():
    """The listed areas are 18.4 and 18.7 cm²."""
    cold, hot = (load_case(beam({"profile": "SHS100x5", **how})) for how in ({}, {"forming": "hot-finished"}))
    assert [round(case.shape.area, -1) for case in (cold, hot)] == [1840, 1870]
    assert ["taken as cold-formed" in " ".join(case.notes) for case in (cold, hot)] == [True, False]
    with pytest.raises(InputError, match="CFSHS100x100x5 is cold-formed"):
        load_case(beam({"profile": "CFSHS100x5", "forming": "hot-finished"}))


def test_a_forming_that_the_shape_cannot_have_is_refused():
    with pytest.raises(InputError, match=r"section\.forming.*cannot be hot-finished"):
        load_case(beam(PLATES | {"forming": "hot-finished"}))


@pytest.mark.parametrize(("forming", "curves"), [("rolled", ("a", "b")), ("welded", ("b", "c"))])
def test_the_forming_chooses_the_buckling_curves(forming, curves):
    """EN 1993-1-1, Table 6.2."""
    found = analyse_section(beam(PLATES | {"forming": forming})).member.column.curves
    assert (found.y, found.z) == curves
