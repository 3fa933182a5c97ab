"""The short lists of units that spare a run the loading of Pint, against Pint."""

import pint
import pytest

from meshes import InputError
from studies.case.tables import units
from studies.case.tables.units import AREA, FORCE, LENGTH, MOMENT, STRAIN, STRESS


@pytest.fixture(scope="module")
def registry():
    units = pint.UnitRegistry()
    units.define("kp = kilogram_force")
    return units


@pytest.mark.parametrize(
    ("quantity", "spellings"),
    [
        (LENGTH, "mm cm m"),
        (AREA, "mm² cm² m²"),
        (FORCE, "N kN MN kp"),
        (MOMENT, "N*mm N*m kN*m kN*cm kp*cm"),
        (STRESS, "MPa GPa N/mm² kN/cm² kN/mm² kp/cm²"),
        (STRAIN, "percent permille µm/m um/m mm/m mm/mm"),
    ],
)
def test_everyday_units(quantity, spellings, registry):
    assert len(spellings.split()) == len(quantity.everyday)
    for unit in spellings.split():
        written = {"percent": "%", "permille": "‰"}.get(unit, unit)
        expected = registry.Quantity(2.5, unit).to(quantity.unit).magnitude
        assert quantity.read(f"2.5 {written}") == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [  # by the definitions of the inch, 25.4 mm, and the pound-force, 4.4482216 N
        ("LENGTH", "3/8 in", 9.525),
        ("LENGTH", '1-1/2"', 38.1),
        ("LENGTH", "1¼ in.", 31.75),
        ("LENGTH", "-6' 3 1/2\"", -1917.7),
        ("LENGTH", "6 ft 3 in", 1905),
        ("FORCE", "2 kips", 8896.443),
        ("FORCE", "500 lb", 2224.111),
        ("MOMENT", "9 kip-ft", 12_202_362),
        ("MOMENT", "9 ft·k", 12_202_362),
        ("MOMENT", "2 kN-m", 2e6),
        ("FORCE_PER_LENGTH", "5 kN/m", 5),
        ("FORCE_PER_LENGTH", "1.2 klf", 17.51268),
        ("FORCE_PER_LENGTH", "100 lb/ft", 1.459390),
        ("SPRING", "3 kN/cm", 300),
        ("ROTATIONAL_SPRING", "1 kNm/deg", 57_295_780),
        ("STRESS", "50 KSI", 344.7379),
        ("DENSITY", "490 pcf", 7849.047),
    ],
)
def test_units_as_engineers_type_them(quantity, text, value):
    assert getattr(units, quantity).read(text) == pytest.approx(value, rel=1e-6)


def test_a_millinewton_is_no_meganewton():
    with pytest.raises(InputError, match="write MN"):
        units.FORCE.read("5 mN")
