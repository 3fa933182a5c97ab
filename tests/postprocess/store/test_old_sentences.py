"""Sentences of earlier formats become findings. A kip is 4448.222 N, a ksi 6.894757 MPa (NIST SP 811)."""

import json
from pathlib import Path

import pytest

from fem.messages.units import Units
from postprocess import load_sweep
from postprocess.store.old_sentences import stored_warning, stored_words

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Fpl = 444.8 kN at x = −6400.8 mm", "Fpl = 100 kip at x = −252 in"),
        ("fy = 344.7 MPa, 135.6 kNm, 14.59 kN/m, 17.51 kN/mm", "fy = 50 ksi, 100 kip-ft, 1 klf, 100 kip/in"),
        ("from -254 to 508.0 mm, {x} or 2.54e+06 mm", "from −10 to 20 in, {x} or 100000 in"),
        ('load.force = 60 N is tiny; write "60 kN" if that is meant', None),
        ("Gauge “at 50 mm” and `--set beam.span=5 mm`", None),
    ],
)
def test_the_si_text_stays_and_its_quantities_are_found(text, shown):
    words = stored_words(text)
    assert str(words) == text
    assert Units("US").text(words) == (shown or text)


def test_a_warning_gets_the_code_that_its_release_gave_it():
    assert stored_warning("mesh.split has no effect.").code == "idle-key"
    assert stored_warning("Something else.").code == "other"


@pytest.mark.parametrize("release", ["release_1", "release_2"])
def test_a_study_keeps_what_its_variants_said(release):
    study = load_sweep(DATA / release / "study")
    for variant in study.variants:
        file = study.folder / f"variants/{variant.fingerprint}.json"
        then = json.loads(file.read_text(encoding="utf-8"))["outcome"]
        assert list(variant.outcome.warnings) == then["warnings"]
        if then["verdict"]:
            assert variant.outcome.verdict.text == then["verdict"].get("text", "")
    said = [Units("US").text(each.headline) for v in study.variants for each in v.remarks]
    assert any(" kip" in text for text in said) and not any(" kN" in text for text in said)
