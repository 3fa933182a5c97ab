"""What varies: values, study files, and the choice of models."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meshes.errors import InputError
from studies import load_case
from studies.sweeps.study import load_study, study_names
from studies.sweeps.values import read_varied
from tests.refusals import Attempts


def axis(key, values):
    return read_varied(key, values, Path()).axis


def cases(*arguments, **options):
    study = load_study(*arguments, **options)
    return [study.case(choice) for choice in study.choices()]


@pytest.mark.parametrize(
    ("key", "values", "numbers", "unit"),
    [
        ("beam.span", "600:1000:200", (600, 800, 1000), "mm"),
        ("beam.span", "600:1100:200, 3 m", (600, 800, 1000, 3000), "mm"),
        ("beam.span", "1000:600:-200", (1000, 800, 600), "mm"),
        ("beam.span", "0.6:1:0.2 m", (600, 800, 1000), "mm"),
        ("beam.span", "0.6 m:1 m:200 mm", (600, 800, 1000), "mm"),
        ("beam.span", "1,4 m; 2,5 m", (1400, 2500), "mm"),
        ("beam.span", "1400, 1.4 m", (1400,), "mm"),
        ("Beam.Span", np.linspace(1000, 2000, 3), (1000, 1500, 2000), "mm"),
        ("load.force", "20:60:20 kN", (20e3, 40e3, 60e3), "N"),
        ("material.eps_u", "0.1:0.3:0.1", (0.1, 0.2, 0.3), ""),
        ("material.eps_u", "10 %,20 %", (0.1, 0.2), ""),
        ("gauge.web.length", "3,1 cm", (3, 10), "mm"),
        ("load.steps", range(5, 7), (5, 6), ""),
    ],
)
def test_numbers(key, values, numbers, unit):
    assert (axis(key, values).numbers, axis(key, values).unit) == (numbers, unit)


@pytest.mark.parametrize(
    ("key", "values", "labels"),
    [
        ("material.law", "trilinear, ramberg-osgood", ("trilinear", "ramberg-osgood")),
        ("load.travel", "[10,0],[20,0]", ("[10, 0]", "[20, 0]")),
        ("analysis.large_deformation", "false,true", ("false", "true")),
        ("section.profile", "he 100 b:HEB140,IPE80", ("HEB100", "HEB120", "HEB140", "IPE80")),
        ("section.profile", "W12x26:W12x35,shs 100x5", ("W12x26", "W12x30", "W12x35", "SHS100x100x5")),
        ("title", '"a, b",c', ("a, b", "c")),
    ],
)
def test_words(key, values, labels):
    assert (axis(key, values).labels, axis(key, values).numbers) == (labels, None)


def test_a_family_is_all_its_sizes():
    sizes = [*range(100, 361, 20), *range(400, 701, 50), 800, 900, 1000]  # EN 10365
    assert axis("section.profile", "HEB").labels == tuple(f"HEB{size}" for size in sizes)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"beam.span": "600:3000"}, "start:stop:step"),
        ({"beam.span": "600:3000:0"}, "does not lead"),
        ({"beam.span": "3000:600:200"}, "does not lead"),
        ({"beam.span": "600:3 m:200"}, "its unit"),
        ({"beam.span": "1000,2 kN"}, "not a unit that fits"),
        ({"beam.span": "1000,nan"}, "finite"),
        ({"beam.span": ""}, "no values"),
        ({"load.travel": "[10,0"}, "brackets"),
        ({"section.profile": "HEX"}, "no profile family"),
        ({"beam.span": "1:1e15:1"}, "at most 20,000"),
        ({"beam.span": "1000:1999:1", "material.fy": "200:299:1"}, "100,000 variants"),
        ({"beam.span": [1000], "size": {"long": {"beam.span": 2000}}}, "beam.span is varied twice"),
        ({}, "nothing varies"),
    ],
)
def test_bad_values_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        load_study("heb100", vary)


def test_any_text_gives_values_or_a_clear_error():
    attempts = Attempts()

    @settings(max_examples=200)
    @given(
        st.sampled_from(["beam.span", "section", "material", "x.y"]),
        st.text("019.,:;-e m[]{}=\"'HEB", max_size=12),
    )
    def check(key, text):
        if varied := attempts.result_of(read_varied, key, text, Path()):
            assert varied.choices

    check()
    assert attempts.results >= 5


def test_the_default_travel_follows_the_geometry():
    short, long = cases("heb100", {"beam.span": [600, 2000]}, {"load.travel": None})
    assert long.path.targets[0] > 5 * short.path.targets[0]


def test_a_varied_force_replaces_a_travel_that_was_set():
    base = load_case("heb100", {"load.travel": 5})
    assert cases(base, {"load.force": ["10 kN"]})[0].path.control == "force"


def test_materials_are_whole_tables_to_which_keys_still_apply(tmp_path):
    (tmp_path / "mill.toml").write_text("[material]\nlaw = 'bilinear'\nfy = 300\nfu = 400\neps_u = 0.1")
    vary = {"material.nu": [0.25], "material": ["S355", tmp_path / "mill.toml"]}
    found = [case.material for case in cases("heb100", vary, {"material.E": 200e3})]
    assert [(m.law.name, m.fy, m.E, m.nu) for m in found] == [
        ("yun-gardner", 355, 200e3, 0.25),
        ("bilinear", 300, 200e3, 0.25),
    ]


def test_the_solid_runs_where_it_is_wanted():
    vary = {"beam.span": "500:1500:500", "material.law": "ideal,trilinear"}
    found = cases("heb100", vary, solid_for={"beam.span": "0.5 m", "material.law": "Ideal"})
    assert [case.models for case in found] == [("solid", "fibre", "hand")] + 5 * [("fibre", "hand")]
    with pytest.raises(InputError, match="span = 700, which is not among"):
        load_study("heb100", vary, solid_for={"beam.span": "500,700"})


STUDY = """case = "beams/short.toml"
models = "fibre"
[set]
load.steps = 3
[vary]
beam.span = [900, "1 m"]
[alternatives.arrangement]
single = {}
double = { load.kind = "four-point" }
"""


@pytest.fixture
def study_file(tmp_path):
    (tmp_path / "beams").mkdir()
    (tmp_path / "beams/short.toml").write_text("section.profile = 'IPE100'\nmaterial.grade = 'S235'")
    return tmp_path / "study.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_study_file_completes_its_case(study_file, encoding):
    study_file.write_text(STUDY, encoding=encoding)
    found = cases(study_file)
    assert [(case.beam.span, case.load.kind) for case in found] == [
        (span, kind) for span in (900, 1000) for kind in ("three-point", "four-point")
    ]
    assert {(case.models, case.path.steps) for case in found} == {(("fibre",), 3)}
    assert [case.beam.span for case in cases(study_file, {"beam.span": [700]})] == [700, 700]
    assert [case.beam.span for case in cases(study_file, None, {"beam.span": 800})] == [800, 800]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1 m"', '"1:2"', "line 6: beam.span: 1:2: write a range"),
        ("[vary]", "[varry]", 'line 5: varry: .*did you mean "vary"'),
        ("[set]\nload.", "[load]\n", r"line 3: .*under \[set\]"),
        ("short", "shirt", "line 1: .*shirt.toml"),
    ],
)
def test_a_mistake_in_a_study_file_names_its_line(study_file, old, new, message):
    study_file.write_text(STUDY.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_study(study_file)


@pytest.mark.parametrize("name", study_names())
def test_bundled_studies_load_without_warnings(name):
    study = load_study(name)
    choices = list(study.choices())
    assert [w for choice in choices[:: 1 + len(choices) // 10] for w in study.case(choice).warnings] == []
