"""Quantities stay numbers until they are shown. 1 kip = 4448.22 N and 1 in = 25.4 mm, by definition."""

import ast
import math
import pickle
from pathlib import Path
from string import Formatter

import pytest

from fem.messages.finding import Finding, warning
from fem.messages.phrase import MPa, Phrase, Quantity, Unit, given, joined, kN, kNm, listed, mm
from fem.messages.units import Units
from fem.problem import Stopped
from postprocess.store.record import adapter

US = Units("US")


@pytest.mark.parametrize(
    ("words", "si", "us"),
    [
        (kN(44482.2), "44.48 kN", "10 kip"),
        (kNm(1.355818e6), "1.356 kNm", "1 kip-ft"),
        (mm(-25.4), "−25.4 mm", "−1 in"),
        (given(1400), "1400 mm", "55.1 in"),
        (MPa(344.74), "345 MPa", "50 ksi"),
        (MPa(0.2), "0 MPa", "0 ksi"),
        (Quantity(0.002, "µm/m", ".0f"), "2000 µm/m", "2000 µm/m"),
        (given(254).bare + " to " + given(508), "254 to 508 mm", "10 to 20 in"),
        ("force, " + Unit("kN"), "force, kN", "force, kip"),
        (listed([given(254), "a", given(508)]), "254 mm, a and 508 mm", "10 in, a and 20 in"),
    ],
)
def test_words_are_written_in_either_system(words, si, us):
    assert (str(words), US.text(words)) == (si, us)


def test_text_in_a_phrase_is_neither_converted_nor_interpreted():
    name = "{x} {0.__class__} at 254 mm, kN"
    phrase = Phrase("“{name}” at {x}, {share:.1f} %", name=name, x=given(254), share=12.34)
    assert US.text(phrase) == f"“{name}” at 10 in, 12.3 %"


def test_equal_words_are_one_however_they_were_put_together():
    ways = {Phrase("at {x}.", x=mm(3)), "at " + mm(3) + ".", joined("", ["a", "t ", mm(3), "."])}
    assert len(ways) == 1


def test_a_finding_comes_back_from_json_with_its_quantities():
    words = Phrase("the force {a} in {unit}, {b}", a=kN(1234.5), unit=Unit("mm"), b=kN(math.inf))
    found = warning("x", words)
    back = adapter(Finding).validate_json(adapter(Finding).dump_json(found))
    assert back == found
    assert US.text(back.headline) == "The force 0.2775 kip in in, – kip."


def test_a_stored_rounding_is_checked():
    with pytest.raises(ValueError, match="rounding"):
        adapter(Quantity).validate_python({"value": 1, "unit": "mm", "rounding": "9999999999f"})


def test_a_stop_keeps_its_words_and_code_between_processes():
    error = pickle.loads(pickle.dumps(Stopped("at " + mm(25.4), "not-carried")))
    assert (str(error), US.text(error.words), error.code) == ("at 25.4 mm", "at 1 in", "not-carried")


def test_every_template_in_the_source_names_its_parts():
    """A slip in a rare warning would otherwise show only when a user meets it."""
    root, checked = Path(__file__).parents[3], 0
    for path in (path for name in ("fem", "postprocess", "studies") for path in (root / name).rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Phrase" and call.args:
                place = f"{path}:{call.lineno}"
                assert not isinstance(call.args[0], ast.JoinedStr), f"{place}: text belongs in a part"
                given = {keyword.arg for keyword in call.keywords}
                if isinstance(call.args[0], ast.Constant) and None not in given:  # None stands for **parts
                    fields = {name for _, name, _, _ in Formatter().parse(call.args[0].value) if name}
                    assert fields == given, place
                    checked += 1
    assert checked > 100
