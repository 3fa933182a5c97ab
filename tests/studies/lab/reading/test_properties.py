"""Whatever a lab file holds, the outcome is a result or an InputError; and no way of saving changes it."""

import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meshes.errors import InputError
from studies.lab.coupon.tensile import fit_coupon
from studies.lab.log import read_log
from studies.lab.reading.table import read_table
from tests.refusals import Attempts

NUMBERS = ["0", "1", "25", "1.5", "0,002", "1.200", "1e308", "nan", "-1000000", "\n1;2;3", "\n1 2 3", "\n1,2"]
WORDS = ["kN", "mm", "%", "Force (kN)", "Strain (%)", "Stress (MPa)", "web_um_per_m", "Area", "sep="]
PIECES = st.sampled_from([*',;\t |"\n\n\n-.()', *NUMBERS, *WORDS])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("lab") / "file.csv"


def test_any_file_gives_a_table_or_an_error_that_names_it(path):
    attempts = Attempts()
    text = st.lists(PIECES, max_size=60).map("".join)
    spoiled_table = st.tuples(text, st.just("\nForce (kN);Strain (%)\n0;0\n1;2\n2;4\n"), text).map("".join)
    marks = st.sampled_from([b"", b"TDSm", b"\xff\xfe", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"])

    def read():
        try:
            return read_table(path)
        except InputError as error:
            assert path.name in str(error)
            raise

    @settings(max_examples=200)
    @given(text.map(str.encode) | spoiled_table.map(str.encode) | st.tuples(marks, st.binary()).map(b"".join))
    def check(data):
        path.write_bytes(data)
        if table := attempts.result_of(read):
            assert all(len(column.values) == len(table.lines) > 0 for column in table.columns)

    check()
    assert attempts.results >= 20


def test_any_rows_under_a_heading_give_a_log_or_an_error(path):
    attempts = Attempts()
    cells = st.sampled_from([*NUMBERS[:9], "2", "3", "40", "", "kN"])

    @settings(max_examples=100)
    @given(st.lists(st.tuples(cells, cells).map(";".join), min_size=2, max_size=8))
    def check(rows):
        path.write_text("\n".join(["Force (kN);web_um_per_m", *rows]), encoding="utf-8")
        if log := attempts.result_of(read_log, path, ["web"]):
            assert len(log.force) and np.isfinite(log.force).all()

    check()
    assert attempts.results >= 20


def test_any_curve_gives_figures_or_an_error(path):
    attempts = Attempts()

    @settings(max_examples=80)
    @given(
        steps=st.lists(st.tuples(st.integers(-5, 40), st.integers(-60, 120)), min_size=1, max_size=12),
        repeats=st.sampled_from([1, 1, 20]),
        stretch=st.sampled_from([1, 30]),
    )
    def check(steps, repeats, stretch):
        moves = np.repeat(
            np.array([(0, 0), (10, 200), *np.multiply(steps, (stretch, 1))]) / repeats, repeats, axis=0
        )
        path.write_text(
            "Strain (%);Stress (MPa)\n" + "".join(f"{e / 100:.6f};{s:.2f}\n" for e, s in moves.cumsum(0))
        )
        if coupon := attempts.result_of(fit_coupon, path, laws=["multilinear", "bilinear", "trilinear"]):
            json.dumps(coupon.summary(), allow_nan=False)
            assert (coupon.test.Rm or 0) <= 1.02 * np.abs(moves.cumsum(0)[:, 1]).max()

    check()
    assert attempts.results >= 40


@settings(max_examples=150)
@given(
    numbers=st.lists(st.tuples(*[st.integers(-(10**8), 10**8)] * 2), min_size=2, max_size=8),
    form=st.sampled_from(["{:.2f}", "{:.4f}", "{:,.2f}", "{:.9E}"]),
    separator=st.sampled_from(",;\t|"),
    decimal_comma=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str, str.lower]),
    title=st.sampled_from([[], [["Prüfung 7"], []], [["Date", "2024-02-01"], ["Speed", "2", "mm/min"]]]),
    margin=st.sampled_from([[], [""]]),
)
def test_saving_again_changes_nothing(
    path, numbers, form, separator, decimal_comma, quoting, encoding, line_end, case, title, margin
):
    marks = str.maketrans(".,", ",." if decimal_comma else ".,")
    cells = [[form.format(number / 100).translate(marks) for number in row] for row in numbers]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows([*title, *(margin + row for row in [[case("Kraft [kN]"), case("DMS (µm/m)")], *cells])])
    path.write_bytes(text.getvalue().encode(encoding))
    table = read_table(path)
    assert [column.unit.symbol for column in table.columns] == ["kN", "µm/m"]
    expected = np.where(np.array(numbers) == -(10**8), np.nan, np.array(numbers) / 100)
    read = np.column_stack([column.values for column in table.columns])
    np.testing.assert_allclose(np.where(read == -1e6, np.nan, read), expected, rtol=1e-9)
