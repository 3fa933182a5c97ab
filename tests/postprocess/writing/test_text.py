"""Users' text stays text."""

import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem.messages.finding import Finding
from fem.messages.units import Units
from postprocess.present.blocks import Entries, Formula, Heading, Paragraph, Table
from postprocess.present.pages import write_page
from postprocess.present.style import figure, house_style, inline_image
from postprocess.writing.files import csv_text, replacing
from postprocess.writing.text import deck_text, file_name, plot_label


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1+1", "-2+3", "@x", "\t=1", " =1"])
def test_no_cell_is_a_formula(text):
    assert list(csv.reader(io.StringIO(csv_text([[text, -1.5, None]])))) == [[f"'{text}", "-1.5", ""]]


@given(st.text(), st.text())
def test_file_names_are_safe_and_stay_apart(one, other):
    assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,70}", file_name(one))
    assert (file_name(one) == file_name(other)) == (one == other)


def test_a_windows_device_is_not_a_file_name():
    assert file_name("web") == "web"
    assert file_name("NUL").upper() != "NUL"


def test_deck_text_is_one_harmless_line():
    assert deck_text("Träger\n*STEP, $x ! %y% /EXIT") == "Trager STEP x y EXIT"


def test_labels_are_neither_mathematics_nor_hidden():
    with house_style():
        drawn = figure(3)
        axes = drawn.subplots()
        for label in (r"$\frac{$", "_first", "梁"):
            axes.plot([0, 1], label=plot_label(label))
        assert len(axes.legend().get_texts()) == 3
        assert inline_image(drawn).startswith("data:image/svg+xml")


def test_pages_escape_their_values(tmp_path):
    text = "<script>alert(1)</script>"
    table = Table([text, text], [[text], [text, Formula(text)]], text, [(text, 2)])
    blocks = [Heading(text), Paragraph(text), Finding("note", text, text), table, Entries([(text, text)])]
    page = write_page(tmp_path / "page.html", text, text, blocks, Units()).read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "&lt;script&gt;" in page


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old", encoding="utf-8")
    with pytest.raises(OSError, match="full"), replacing(path) as scratch:
        scratch.write_text("ha", encoding="utf-8")
        raise OSError(28, "full")
    assert [(file.name, file.read_text(encoding="utf-8")) for file in tmp_path.iterdir()] == [
        ("table.csv", "old")
    ]
