"""A coupon's sizes are found wherever its file states them, and are never those of another specimen."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from meshes.errors import InputError
from studies.lab.coupon.specimen import stated_area, stated_gauge_length
from studies.lab.coupon.tensile import fit_coupon
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.table import read_table

FOLDER = Path(__file__).parents[3] / "data" / "lab"
READINGS = [["Force", "Strain"], ["N", "%"], *([100 * row, 0.01 * row] for row in range(60))]
TEXT = "Force (N);Extension (mm)\n" + "".join(f"{100 * row};{row / 100}\n" for row in range(60))


def area_of(path, sheets, sheet=None):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        added = book.create_sheet(name)
        for row in rows:
            added.append(row)
    book.save(path / "book.xlsx")
    area = stated_area(read_table(path / "book.xlsx", ReadOptions(sheet=sheet)))
    return area and area.value


@pytest.mark.parametrize("name", ["french_gauge_length.csv", "area_on_results_sheet.xlsx"])
def test_a_file_that_states_its_sizes_needs_no_flags(name):
    coupon = fit_coupon(FOLDER / name, laws=[])
    assert (coupon.measured_E, coupon.test.Rm) == pytest.approx((210e3, 500), rel=0.002)


@pytest.mark.parametrize(
    "sizes",
    [
        "Section initiale;20;mm²\nSection ultime Su;9;mm²\nLongueur initiale entre repères;50;mm",
        "Área inicial S0;20;mm²\nLongitud inicial L0;50;mm\nLongitud Lu;61;mm",
        "Spessore a0;2;mm\nLarghezza b0;10;mm\nTratto utile Lo;50;mm",
        "So;20;mm²\nL₀ (extensomètre);50;mm\nDelta L0;11;mm",
    ],
)
@pytest.mark.parametrize("layout", ["{sizes}\n{table}", "{table}\n{sizes}"], ids=["above", "below"])
def test_sizes_in_any_language_above_or_below_the_readings(tmp_path, sizes, layout):
    (tmp_path / "c.csv").write_text(layout.format(sizes=sizes, table=TEXT), encoding="utf-8")
    table = read_table(tmp_path / "c.csv")
    assert (stated_area(table).value, stated_gauge_length(table).value) == (20, 50)


def test_each_specimen_gets_its_own_row_of_the_results(tmp_path):
    for seed in range(6):
        random = np.random.default_rng(seed)
        names = random.permutation(["P1", "P10", "P1-2", "P2", "Q1"])[:3].tolist()
        areas = dict(zip(names, random.uniform(10, 90, 3).round(2).tolist(), strict=True))
        results = [["Specimen", "Steel", "Fmax", "S0"], [None, None, "N", "mm²"]]
        results += [[name, "S355", 6000, area] for name, area in areas.items()]
        sheets = {"Results": results} | {f"S355 {name}": READINGS for name in names}
        assert {name: area_of(tmp_path, sheets, f"S355 {name}") for name in names} == areas


def test_another_specimen_lends_no_size(tmp_path):
    results = [["Specimen", "Fmax", "S0"], [None, "N", "mm²"], ["P1", 6000, 20]]
    assert area_of(tmp_path, {"Results": results, "P1": READINGS, "P2": READINGS}, "P2") is None
    assert area_of(tmp_path, {"P1": [["Area", 20, "mm²"], *READINGS], "P2": READINGS}, "P2") is None
    assert area_of(tmp_path, {"Results": results, "P2": [["Area", 25, "mm²"], *READINGS]}) == 25


def test_sizes_of_specimens_side_by_side_are_asked_about(tmp_path):
    results = [[None, None, "P1", "P2"], ["S0", "mm²", 20, 25]]
    with pytest.raises(InputError, match="'S0' = 20 and 'S0' = 25"):
        area_of(tmp_path, {"Results": results, "P1": READINGS, "P2": READINGS}, "P2")
