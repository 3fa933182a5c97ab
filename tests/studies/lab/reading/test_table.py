"""The reader on the layouts of testing machines, amplifiers, spreadsheets and ANSYS.

Each file is written here around the same four readings, which are the expected numbers.
"""

import zipfile
from pathlib import Path

import nptdms
import numpy as np
import openpyxl
import pytest

from meshes.errors import InputError
from studies.lab.coupon.specimen import stated_area, stated_gauge_length
from studies.lab.reading import grid
from studies.lab.reading.columns import convert, holding, only
from studies.lab.reading.headings import split_heading
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.table import read_table

FORCE = [0.0, 500.5, 1250.0, 12000.25]
TRAVEL = [0.0, 0.125, 1.25, 2.5]


def rows(pattern, start=0, stop=4):
    readings = list(enumerate(zip(FORCE, TRAVEL, strict=True)))[start:stop]
    return "".join(pattern.format(t=t + 0.5, N=N, kN=N / 1e3, mm=mm) + "\n" for t, (N, mm) in readings)


def german(text):
    return text.translate(str.maketrans(".,", ",."))


MTS_PAGE = "\nData Acquisition\t\t\tTime:\t4.2\tSec\nTime\tAxial Displacement\tAxial Force\nSec\tmm\tN\n"
ANSYS_PAGE = (
    "\n            ***** ANSYS POST26 VARIABLE LISTING *****\n\n"
    "    TIME          412 UY         18 FY\n"
    "                  UY_2          FY_3\n"
)
LABVIEW_SEGMENT = (
    "\t\nChannels\t2\t\t\t\nSamples\t2\t\t2\t\nTime\t09:00:01.25\t\t09:00:01.25\t\nY_Unit_Label\tNewtons\t\tmm\t\n"
    "Delta_X\t1.0\t\t1.0\t\n***End_of_Header***\t\t\t\t\nX_Value\tUntitled\tX_Value\tUntitled 1\tComment\n"
)
LAYOUTS = {
    "plain": "force_kN,deflection_mm\n" + rows("{kN},{mm}"),
    "instron": (
        'Specimen label,"A 1"\nResults Table 1\n,Maximum Force,Modulus\n,(kN),(GPa)\n"1","12.0","201.5"\n\n'
        "Time,Displacement,Force\n(s),(mm),(kN)\n" + rows('"{t}","{mm}","{kN}"')
    ),
    "instron with quoted decimal commas": "Zeit,Weg,Kraft\n(s),(mm),(N)\n"
    + german(rows('"{t}"."{mm}"."{N}"')),
    "zwick": '"Probendicke";2,5;"mm"\n"Prüfzeit";"Standardweg";"Standardkraft"\n"s";"mm";"N"\n'
    + german(rows("{t:e};{mm:e};{N:e}")),
    "mts in pages": "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n"
    + (MTS_PAGE + rows("{t}\t{mm}\t{N}", 0, 2) + MTS_PAGE + rows("{t}\t{mm}\t{N}", 2, 4)),
    "shimadzu": '"1 _ 1",,\n"Time","Force","Stroke"\n"sec","N","mm"\n' + rows('"{t}","{N}","{mm}"'),
    "catman": (
        "HBM_CATMAN_DATAFILE_40\n\nCHANNELS: 3\nSEPARATOR: 9\n\nZeit CH=1\tKraft CH=2\tWeg CH=3\ns\tkN\tmm\n"
        "\t\t\nT0 =10.11.17\tT0 =10.11.17\tT0 =10.11.17\n0\t0\t0\n0  Zero\t0 V Zero\t0 V Zero\n"
        "Gage factor = 0\tGage factor = 2\tGage factor = 2\nSensor: None\tSensor: None\tSensor: None\n\n"
        + german(rows("{t}\t{kN}\t{mm}"))
    ),
    "workbench": "\tTime [s]\tForce Reaction (Total) [N]\tDeformation Probe (Y) [mm]\n"
    + rows("1\t{t}\t{N}\t{mm}"),
    "aligned": "# Time (s)   Load (N)   Mid deflection (mm)\n" + rows("{t:8} {N:11} {mm:12}"),
    "single spaces": "Time [s] Load [N] Deflection [mm]\n" + german(rows("{t} {N} {mm}")),
    "time stamps and remarks": "Date;Kraft in kN;Weg / mm;Remark\n"
    + rows("01.02.2024 10:00:00;{kN};{mm};ok"),
    "wrapped headings": '"Force\n[N]","Deflection\n[mm]"\n' + rows("{N},{mm}"),
    "names over two rows": "Axial,Axial\nForce,Displacement\nN,mm\n" + rows("{N},{mm}"),
    "units above the names": "N;mm\nForce;Travel\n" + rows("{N};{mm}"),
    "units in the cells": "Force,Travel\n" + rows("{kN} kN,{mm} mm"),
    "thousands commas": "F (N),w (mm)\n" + rows('"{N:,}",{mm}'),
    "thousands points": "F (N);w (mm)\n" + german(rows("{N:,};{mm}")),
    "a row of maxima": "No;Force (N);Travel (mm)\n" + rows("{t};{N};{mm}") + "Max;12000.25;2.5\n",
    "a pause": "Force (N);Travel (mm)\n" + rows("{N};{mm}", 0, 2) + "paused;\n;\n" + rows("{N};{mm}", 2, 4),
    "cut off": "Time (s),Force (N),Travel (mm)\n" + rows("{t},{N},{mm}") + "4.5,12",
    "catman with settings that look like names": (
        "Zeit\tKraft\tWeg\ns\tkN\tmm\n43862.4\t43862.4\t43862.4\nSensor: \tSensor: Force\tSensor: LVDT\n"
        "0\t2\t80\nTare value:0 s\tTare value:0 kN\tTare value:0 mm\n" + rows("{t}\t{kN}\t{mm}")
    ),
    "labview in segments": "LabVIEW Measurement\t\nMulti_Headings\tYes\n***End_of_Header***\t\n"
    + (
        LABVIEW_SEGMENT
        + rows("{t}\t{N}\t{t}\t{mm}", 0, 1)
        + LABVIEW_SEGMENT
        + rows("{t}\t{N}\t{t}\t{mm}", 1, 4)
    ),
    "mts with spaces": "Running Time Axial Force Axial Displacement\nSec       N         mm\n"
    + rows("{t} {N} {mm}"),
    "channels named by numbers": "1001;1002;1003\ns;N;mm\n" + rows("{t};{N};{mm}"),
    "dates with spaces": "Date,Force (N),Travel (mm)\n" + rows("Sat 1 Feb 2020 10:00,{N},{mm}"),
    "sums and means": "Time;Force (N);Travel (mm)\n"
    + rows("10:00;{N};{mm}")
    + "Summe;13750.75;3.875\nMax.;12000.25;2.5\nMean;3437.7;0.97\n",
    "a last reading called max": "Step;Force (N);Travel (mm)\n"
    + rows("up;{N};{mm}", 0, 3)
    + rows("max;{N};{mm}", 3),
    "sep line": "sep=|\nFORCE (KN)|TRAVEL (MM)\n" + rows("{kN}|{mm}"),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", **options):
        (tmp_path / "log.txt").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "log.txt", ReadOptions(**options))

    return read_text


def values(table, quantity):
    column = only(table, holding(table, quantity), quantity, "--flag")
    return convert(table, column, quantity, quantity).values


def assert_readings(table):
    np.testing.assert_allclose(values(table, "force"), FORCE)
    np.testing.assert_allclose(values(table, "length"), TRAVEL)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout, encoding):
    assert_readings(read(LAYOUTS[layout], encoding))


def test_an_ansys_listing_needs_its_units(read):
    line = "{t:10.4f}    {mm:13.6E} {N:13.6E}"
    listing = ANSYS_PAGE + rows(line, 0, 3) + ANSYS_PAGE + rows(line, 3, 4)
    with pytest.raises(InputError, match=r"'FY_3' states no known unit.*--unit 3=UNIT"):
        values(read(listing), "force")
    assert_readings(read(listing, units=("N", "mm")))


def test_fortran_numbers_that_touch(read):
    table = read("  a             b\n 0.100000E+01-0.250000E-01\n 0.200000E+01-0.500000D-01\n")
    assert table.column("b").values.tolist() == [-0.025, -0.05]


def test_gaps_in_a_listing_keep_their_column(read):
    table = read("   a     b     c\n 1.5   2.5   3.5\n 4.5         6.5\n 7.5   8.5   9.5\n")
    np.testing.assert_array_equal(table.column("c").values, [3.5, 6.5, 9.5])
    with pytest.raises(InputError, match="line 3 has 2 cells"):
        read("a b c\n1.5 2.5 3.5\n4.5 6.5\n7.5 8.5 9.5\n1.5 1.5 1.5\n")


@pytest.mark.parametrize(
    ("heading", "name", "symbol"),
    [
        ("Tensile strain (Strain 1) (%)", "Tensile strain (Strain 1)", "%"),
        ("Tensile strain (Strain 2)", "Tensile strain (Strain 2)", None),
        ("web_um_per_m", "web", "µm/m"),
        ("DMS 3 [ΜM/M]", "DMS 3", "µm/m"),
        ("Dehnung in ‰", "Dehnung", "‰"),
        ("Spannung [N/mmÂ²]", "Spannung", "MPa"),
        ("stress_N_mm2", "stress", "MPa"),
        ("Load, lbf", "Load", "lbf"),
        ("force k N", "force", "kN"),
        ("Force K N", "Force", "kN"),
        ("Strain [10^-6]", "Strain", "µm/m"),
        ("Gauge N", "Gauge N", None),
        ("Strain 1", "Strain 1", None),
        ("Force (x1000 N)", "Force (x1000 N)", None),
        ("Force x1000 (N)", "Force x1000 (N)", None),
        ("load rate kN/s", "load rate kN/s", None),
        ("Load (kN/m)", "Load (kN/m)", None),
    ],
)
def test_headings(heading, name, symbol):
    found, unit = split_heading(heading)
    assert (found, unit and unit.symbol) == (name, symbol)


def test_units_are_converted(read):
    table = read("Load (lbf),Travel (in),Stress (ksi)\n0,0,0\n1000,1.5,50\n")
    # 1 lbf = 4.448222 N, 1 in = 25.4 mm and 1 ksi = 6.894757 MPa, by definition of pound and inch.
    found = [values(table, quantity)[1] for quantity in ("force", "length", "stress")]
    assert found == pytest.approx([4448.222, 38.1, 344.7379], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no table of numbers"),
        ("Force (N);Travel (mm)\n", "no table of numbers"),
        ("Force (N);Travel (mm)\n950;1\n1.200;2\n", "1.200 on line 3 may be 1.2 or 1200; give --decimal"),
        ("Force (N),Travel (mm)\n0,5,0,1\n1,5,0,2\n", "more numbers than the heading has names"),
        ("Force (N),Travel (mm)\n10.5,0.1\n1,200.5,0.2\n20.5,0.3\n", "line 3 has more numbers"),
        ("Force (N);Travel (mm)\n0.25;1\n1.234.567;2\n", "garbled"),
        ("Force (N);Travel (mm)\n0.5;1\n1,125;2\n1.5;3\n", "line 3 has another decimal mark"),
        ("Force (N);Travel\nkN;mm\n0.5;1\n1.5;2\n", "both N and kN"),
        ("Force;Travel\n500 N;1\n1.5 kN;2\n", "both N and kN"),
        ("Force (V);Travel (mm)\n0.5;1\n1.5;2\n", "recognised as the force"),
        ("Force 1 (N);Force 2 (N)\n0.5;1\n1.5;2\n", "could be column 1 'Force 1' .N., column 2"),
        ('Force (N),Travel (mm)\n0.5,1\n"1.5,2\n' + "2.5,3\n" * 20, "line 3 opens a quotation mark"),
    ],
)
def test_ambiguous_files_name_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        values(read(text), "force")


def test_flags_settle_what_is_ambiguous(read):
    text = "Force;Travel (mm)\n950;1\n1.200;2\n1.300;3\n"
    assert values(read(text, decimal="comma", units=("Force=N",)), "force").tolist() == [950, 1200, 1300]
    assert values(read(text, decimal="point", units=("1=kN",), rows="3:3"), "force").tolist() == [1200]
    assert_readings(read("a:b\nF (N):w (mm)\nx:y\n" + rows("{N}:{mm}"), separator=":", header=2))


def test_pages_of_mts_with_spaces(read):
    page = (
        "Data Header:      Time:     18.4 Sec       01/02/2020 09:00:00\n"
        "Axial Force Axial Displacement Aux Input 1 Time      LVDT mid\nN  mm  V  Sec  V\n"
    )
    line = "{N:.3f} {mm:.4f} 0.50000 {t:.5f} 0.2500"
    table = read(page + rows(line, 0, 2) + page + rows(line, 2, 4))
    assert_readings(table)
    assert [column.name for column in table.columns[2:]] == ["Aux Input 1", "Time", "LVDT mid"]
    assert not any(column.fault for column in table.columns)


def test_a_header_line_is_obeyed_or_refused(read):
    text = "Test 7\nA;B\nN;mm\n0;0\nForce;Travel\n" + rows("{N};{mm}")
    assert [column.name for column in read(text, header=2).columns] == ["A", "B"]
    with pytest.raises(InputError, match="--header 1: that line does not name the 2 columns"):
        read(text, header=1)


def test_a_sum_without_a_label_is_left_out(read):
    assert (
        len(read("F (N);w (mm)\n" + "".join(f"{i};{2 * i}\n" for i in range(400)) + "79800;159600").lines)
        == 400
    )


def test_a_channel_that_starts_late(read):
    table = read("F (N);w (mm)\n" + "1.5;\n" * 100 + rows("{N};{mm}"))
    assert (len(table.lines), table.columns[1].name) == (104, "w")


def test_channels_in_volts_take_a_calibration(read):
    text = "Load (Volts);LVDT (mV)\n" + "".join(
        f"{N / 2500};{mm * -200}\n" for N, mm in zip(FORCE, TRAVEL, strict=True)
    )
    with pytest.raises(InputError, match="volts needs its calibration"):
        values(read(text), "force")
    assert_readings(read(text, units=("Load=2.5 kN/V", "2=-5mm/V")))
    with pytest.raises(InputError, match="the column is in V, not in mV/V"):
        read(text, units=("Load=2.5 kN/mV/V",))


def test_two_specimens_are_not_joined(read):
    one = "Time (s),Force (N),Travel (mm)\n" + rows("{t},{N},{mm}")
    with pytest.raises(InputError, match=r"2 tables.*lines 7 to 10.*--table"):
        read(one + one)
    assert read(one + one, table=2).lines.tolist() == [7, 8, 9, 10]


def test_cells_without_a_value_are_reported(read):
    table = read("Force (N);A (um/m)\n1.5;1\n2;n/a\n2.5;about 3\n3.5;-1000000\n4.5;−7.5\n5.5;8\n6.5;9\n")
    np.testing.assert_array_equal(table.column("A").values, [1, np.nan, np.nan, -7.5, 8, 9])
    assert "dead channel in 1 row(s), first on line 5" in " ".join(table.column("A").remarks)
    assert "line 4 '2.5 about 3'" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("preamble", "area", "length"),
    [
        ('"Cross-section",25,"mm²"\n"Gage length, standard travel",50,"mm"', 25, 50),
        ("Querschnitt S0: 0.25 cm²\nMesslänge L0 = 50 mm", 25, 50),
        ('Dimension : Width,"12.5",mm\nDimension : Thickness,"2",mm\nFinal width,9,mm', 25, None),
        ("Name,Thickness,Width,Gauge_Length\nSize Unit:,mm,mm,mm\n1 _ 1,2,12.5,50\n", 25, 50),
        ("Diameter (mm),10\nGauge length (in),2", 25 * np.pi, 50.8),
        ("Width = 12.5 mm; Thickness = 2 mm; L0 = 50 mm", 25, 50),
        ("Cross-section: 12.5 x 2 mm", 25, None),
        ("Ширина,12.5,мм\nТолщина,2,мм", 25, None),
        ("Outer diameter,10,mm\nWall thickness,1,mm", None, None),
        ("Area,25\nArea: 120,4 mm²", None, None),
    ],
)
def test_dimensions_in_the_preamble(read, preamble, area, length):
    table = read(f"{preamble}\nTime (s),Force (N),Travel (mm)\n" + rows("{t},{N},{mm}"))
    found = [dimension and dimension.value for dimension in (stated_area(table), stated_gauge_length(table))]
    assert found == pytest.approx([area, length])


@pytest.mark.parametrize(
    "cells", [["12.5;2;50"] * 4, ["12.4;2;50", "12.6;;", ";;", ";;"]], ids=["filled", "typed"]
)
def test_dimensions_in_columns(read, cells):
    lines = (f"{N};{mm};{sizes}\n" for N, mm, sizes in zip(FORCE, TRAVEL, cells, strict=True))
    table = read("F (N);Travel (mm);Width (mm);Thickness (mm);Gauge length (mm)\n" + "".join(lines))
    assert (stated_area(table).value, stated_gauge_length(table).value) == pytest.approx((25, 50))


def save_tdms(path, groups):
    """The travel is sampled half as often as the force."""
    force, travel = np.linspace(0, 20, 41), np.linspace(0, 5, 21)
    with nptdms.TdmsWriter(path) as writer:
        for group in groups:
            writer.write_segment(
                [
                    nptdms.RootObject({"Area (mm2)": 25.0}),
                    nptdms.ChannelObject(group, "Load", force, {"unit_string": "kN", "wf_increment": 0.1}),
                    nptdms.ChannelObject(group, "LVDT", travel, {"unit_string": "mm", "wf_increment": 0.2}),
                    nptdms.ChannelObject(group, "Remark", ["text"]),
                ]
            )


def test_tdms(tmp_path):
    save_tdms(path := tmp_path / "test.tdms", ["One"])
    table = read_table(path)
    np.testing.assert_allclose(values(table, "force"), 4000 * values(table, "length"))
    assert (len(table.lines), stated_area(table).value) == (41, 25)
    assert "'LVDT' was interpolated" in table.notes[1]
    save_tdms(path, ["One", "Two"])
    with pytest.raises(InputError, match="2 tables"):
        read_table(path)
    assert read_table(path, ReadOptions(sheet="two", rows="2:3")).column("Load").values.tolist() == [0.5, 1]
    path.write_bytes(path.read_bytes()[:28] + b"\xff" * 2000)
    with pytest.raises(InputError, match="not a readable TDMS file"):
        read_table(path)


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in ([], [None, "Kraft", "Weg"], [None, "N", "mm"]):
            sheet.append(row)
        for number, (force, travel) in enumerate(zip(FORCE, TRAVEL, strict=True)):
            sheet.append([None, force, travel, None, *(["Area", 25, "mm²"] if number == 1 else [])])
    book.save(path)


def test_workbook(tmp_path):
    save_workbook(tmp_path / "one.xlsx", ["Probe 1"])
    table = read_table(tmp_path / "one.xlsx")
    assert_readings(table)
    assert "lines 4 to 7 of sheet 'Probe 1'" in table.notes[0]
    assert stated_area(table).value == 25
    save_workbook(tmp_path / "two.xlsx", ["Probe 1", "Probe 2"])
    with pytest.raises(InputError, match="2 tables"):
        read_table(tmp_path / "two.xlsx")
    assert_readings(read_table(tmp_path / "two.xlsx", ReadOptions(sheet="probe 2")))


def test_excel_97_workbook():
    table = read_table(Path(__file__).parents[3] / "data" / "readings.xls")
    assert_readings(table)
    assert "lines 4 to 7 of sheet 'Prüfung 1'" in table.notes[0]


def test_a_workbook_that_was_cut_off_is_refused(tmp_path):
    whole = (Path(__file__).parents[3] / "data" / "readings.xls").read_bytes()
    for length in range(8, len(whole) - 600, 97):
        (tmp_path / "cut.xls").write_bytes(whole[:length])
        with pytest.raises(InputError, match="not a readable workbook"):
            read_table(tmp_path / "cut.xls")


def test_limits(tmp_path, read):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_table(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="2,000,000 lines"):
        read("\n" * (grid.MAX_ROWS + 1))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "stray.xlsx")
    with pytest.raises(InputError, match="20,000,000 cells"):
        read_table(tmp_path / "stray.xlsx")


def test_an_archive_is_not_a_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.xlsx", "w") as archive:
        archive.writestr("data.csv", "1,2")
    with pytest.raises(InputError, match="not a readable workbook"):
        read_table(tmp_path / "data.xlsx")
