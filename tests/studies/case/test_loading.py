"""Case files: what is accepted, what is refused, and what the message says."""

import codecs
import pickle
import shutil
import tomllib
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from meshes import InputError, Rectangle
from studies import load_case
from studies.case.loading import load_section_and_beam
from studies.case.reading.overrides import parse_settings
from studies.case.reading.source import EXAMPLES, example_names
from studies.case.tables.case_file import CaseTables
from studies.cli.init import TEMPLATE

CASE = """\
title = "Träger 1"
[section]
profile = "HEB100"
[material]
law = "trilinear"
E = 210000
nu = 0.3
fy = 240
fu = 360
eps_sh = 0.03
eps_u = 0.2
[beam]
span = 1400
[load]
punch_diameter = 80
travel = 40
[[gauge]]
name = "flange"
at = [0, 0, 50]
[[gauge]]
name = "web"
at = [0, 3, 15]
"""
WEDGE = {"shape": "polygon", "points": [[-30, 0], [30, 0], [0, 80]]}
BARE = {"section": {"profile": "HEB100"}, "material": {"fy": 240}, "beam": {"span": 1400}}


@pytest.fixture
def edited(tmp_path):
    """Load the case with one piece of its text replaced."""

    def load(old="", new="", overrides=None):
        assert old in CASE
        (tmp_path / "beam.toml").write_text(CASE.replace(old, new, 1), encoding="utf-8")
        return load_case(tmp_path / "beam.toml", overrides)

    return load


def set_on_heb100(*settings):
    return load_case("heb100", parse_settings(settings))


@pytest.mark.parametrize("case", [*example_names(), TEMPLATE])
def test_bundled_cases_load_without_warnings(case):
    assert load_case(case).warnings == ()


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + CASE.encode(),
        CASE.encode("utf-16"),
        CASE.encode("cp1252"),
        CASE.replace("\n", "\r\n").encode(),
        CASE.replace(" = ", "\xa0=\xa0").encode(),
        CASE.replace("[beam]", "[Beam]").replace("E =", "e =").replace("trilinear", "Trilinear").encode(),
        CASE.replace("HEB100", "heb 100").replace("1400", '"1,4 M"').replace("0.2", '"20 %"').encode(),
    ],
    ids=["bom", "utf-16", "cp1252", "crlf", "no-break spaces", "letter case", "decimal comma"],
)
def test_files_as_people_save_them(saved, edited, tmp_path):
    (tmp_path / "saved.toml").write_bytes(saved)
    case, plain = load_case(tmp_path / "saved.toml"), edited()
    for part in ("title", "shape", "material", "beam", "load", "path", "gauges"):
        assert getattr(case, part) == getattr(plain, part)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("material.fy", "24 kN/cm²", 240),
        ("material.fy", "240N/mm^2", 240),
        ("material.fy", "36 ksi", 36 * 6.894757),  # NIST SP 811
        ("material.E", "2.1e11 Pa", 210_000),
        ("beam.span", "55 in", 55 * 25.4),
    ],
)
def test_units(key, text, value):
    case = load_case(BARE, {key: text})
    table, name = key.split(".")
    assert getattr(getattr(case, table), name) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("E = 210000", "E = 210", 6, '"210 GPa"'),
        ("E = 210000", "E = 2.1e11", 6, '"2.1e+11 Pa"'),
        ("nu = 0.3", "nu = 0,3", 7, "decimal point"),
        ("nu = 0.3", "nu = 30", 7, "below 0.5"),
        ("fy = 240", "fy = nan", 8, "finite"),
        ("fy = 240", 'fy = "240 mm"', 8, "expected a stress"),
        ("fu = 360", "fu = 200", 9, "below fy"),
        ("eps_u = 0.2", "eps_u = 20", 11, '"20 %"'),
        ('"trilinear"', '"trilnear"', 5, 'did you mean "trilinear"'),
        ('"trilinear"', '"ludwik"', 5, "needs sigma0 and K and n"),
        ('"trilinear"', '"multilinear"\npoints = [[0.00114, 240], [0.1, 200]]', 6, "must not fall"),
        ('"trilinear"', '"multilinear"\npoints = [[240, 0.00114], [360, 0.2]]', 6, "swap"),
        ('"HEB100"', "HEB100", 3, "quotes"),
        ("span = 1400", "span = 1.4", 13, '"1.4 m"'),
        ("span = 1400", "span = -1400", 13, "above 0"),
        ("span = 1400", "span = 1.4 m", 13, "quotes"),
        ("span = 1400", 'span = "1,400 mm"', 13, "ambiguous"),
        ("span = 1400", "spam = 1400", 13, 'did you mean "span"'),
        ("span = 1400", "span = 1400\nSpan = 1500", 13, "twice"),
        ("span = 1400", "", 12, "beam.span: missing"),
        ("travel = 40", "span = 40", 16, "belongs under [beam]"),
        ("punch_diameter = 80", "punch_diameter = 1500", 15, "longer than the span"),
        ("punch_diameter = 80", "punch_diameter = 0.08", 15, '"0.08 m"'),
        ("punch_diameter = 80", "punch_diameter = 80\nposition = 680", 15, "reaches the support"),
        ("travel = 40", "position = 900", 16, "from -700 to 700"),
        ("travel = 40", "force = [6e4, -6e4]", 16, "can only push"),
        ("travel = 40", "travel = 40\nforce = 6e4", 17, "keep one"),
        ("travel = 40", "travel = 60000", 16, "more than the span"),
        ("travel = 40", "travel = 0", 16, "nothing loads"),
        ("travel = 40", "travel = [40, 0, 40]\nsteps = 5000", 17, "limit of 10,000"),
        ("[beam]", "[mesh]\nrefine = 100\n[beam]", 13, "at most 16"),
        ('"web"', '"Flange"', 21, "another gauge has this name"),
        ("[0, 3, 15]", "[0, 4, 15]", 22, "nearest surface point is [0, 3, 15]"),
        ("[0, 3, 15]", '"undersid"', 22, 'did you mean "underside"'),
    ],
)
def test_bad_input_names_file_line_and_fix(edited, old, new, line, words):
    with pytest.raises(InputError) as error:
        edited(old, new)
    assert f"beam.toml, line {line}: " in str(error.value)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"load.force": 60}, '"60 kN"'),
        ({"load.travel": 0.04}, '"0.04 m"'),
        ({"material.E": 21000}, '"21000 kN/cm²"'),
        ({"load.spacing": 300}, "load.spacing has no effect"),
        ({"material.law": "ideal", "material.fu": 400}, "material.fu has no effect"),
        ({"material.law": "power", "material.fy": 355}, "hand calculation only"),
        (
            {"analysis.models": "fibre", "imperfection.bow": 1},
            "Only the solid model honours imperfection.bow",
        ),
        ({"material.web": {"law": "ideal", "fy": 36}}, "material.web.fy = 36 MPa is very low"),
    ],
)
def test_doubtful_input_is_warned_of(overrides, words):
    (warning,) = load_case("heb100", overrides).warnings
    assert words in warning


def test_a_value_with_its_unit_is_taken_at_its_word():
    case = load_case("heb100", {"load.force": "60 N", "material.fy": "24 MPa"})
    assert (case.path.targets, case.material.fy, case.warnings) == ((60,), 24, ())
    assert load_case(case.resolved() | {"measurement": None}).warnings == ()


def test_a_solid_that_cannot_be_is_refused_when_named():
    with pytest.raises(InputError, match="flat or round underside"):
        load_case(BARE | {"section": WEDGE}, {"beam.roller_radius": 20, "analysis.models": ["solid"]})


def test_overrides_replace_what_they_contradict():
    by_force = set_on_heb100("load.force=60 kN")
    assert (by_force.path.control, by_force.path.targets) == ("force", (60e3,))
    assert load_case(by_force, {"load.travel": np.array([5, 1])}).path.targets == (5, 1)
    assert set_on_heb100("material.grade=S355").material.fy == 355
    rectangle = set_on_heb100("section.shape=rectangle", "section.b=20", "section.h=100")
    assert rectangle.shape == Rectangle(20, 100)
    assert load_case(rectangle, {"section.shape": "circle", "section.d": 90}).shape.kind == "circle"
    proof = set_on_heb100("material.law=ramberg-osgood", "material.Rp02=300").material
    assert proof.fy == pytest.approx(300, rel=1e-4)


def test_settings_need_no_quotes():
    case = set_on_heb100("analysis.models=[hand,Fiber]", "load.travel=[1 cm, 5]", "title=2024-01-01")
    assert (case.models, case.path.targets, case.title) == (("fibre", "hand"), (10, 5), "2024-01-01")
    gauges = set_on_heb100("gauge.web.length=3", "gauge.2=", "gauge.lid.at=top").gauges
    assert [(g.name, g.length, g.at[2]) for g in gauges] == [
        ("flange", 6, 50),
        ("web", 3, 15),
        ("lid", 6, -50),
    ]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("beam.span", "KEY=VALUE"),
        ("load.travel=40,0", "ambiguous"),
        ("beam.spam=1", 'heb100 with beam.spam = 1: unknown key; did you mean "span"'),
        ("gauge.7.at=top", "no entry 7"),
        ("gauge.web.at=[0,4,15]", "outside the steel"),
    ],
)
def test_bad_settings(setting, words):
    with pytest.raises(InputError, match=words):
        set_on_heb100(setting)


def test_another_beam_loses_the_measurement_and_the_gauges_that_miss_it():
    assert set_on_heb100("beam.span=1.4 m", "material.fy=250", "load.travel=5").measurement is not None
    case = set_on_heb100("section.profile=IPE300")
    assert case.measurement is None
    assert [(gauge.name, gauge.at) for gauge in case.gauges] == [("flange", (0, 0, 150)), ("web", (0, 3, 15))]
    notes = " ".join(case.notes)
    assert all(words in notes for words in ("measurement is left out", "flange_inner", "inside the steel"))


@pytest.mark.parametrize("support", ["simple", "cantilever", "clamped"])
@pytest.mark.parametrize(
    "section",
    [
        {"profile": "HEM1000"},
        {"profile": "UPN80"},
        {"shape": "tube", "d": 100, "t": 5},
        {"shape": "angle", "h": 100, "b": 60, "t": 8},
        {"shape": "polygon", "points": [[0, 0], [90, 0], [45, 120]]},
    ],
)
def test_default_gauges_lie_on_any_beam(section, support):
    case = load_case(BARE, {"section": section, "beam.span": 6000, "beam.support": support})
    underside, web = case.gauges
    assert underside.at[2] == pytest.approx(case.shape.bounds[3])
    assert web.at[2] == pytest.approx(case.shape.bounds[3] / 2)


def test_defaults_follow_the_geometry():
    case = load_case(BARE)
    assert case.material.law.name == "ideal"
    assert (case.beam.overhang, case.cuts) == (50, (0, 350))
    assert case.path.targets == (41,)  # ten times FL³/48EI + FL/4GA = 4.14 mm at Fel
    assert load_case(BARE, {"section.profile": "IPE300", "beam.span": 3000}).beam.overhang == 150


def test_a_section_case_needs_no_beam():
    tables = {"section": BARE["section"], "material": {"grade": "S275"}}
    assert load_section_and_beam(tables)[0].material.fy == 275
    with pytest.raises(InputError, match=r"add a \[beam\] table"):
        load_case(tables)


def test_the_resolved_case_needs_no_coupon_file(tmp_path):
    strain = np.linspace(0, 0.1, 1001)
    stress = np.minimum(200_000 * strain, 300 + 1000 * strain)
    rows = "".join(f"{100 * e:.5f},{s:.3f}\n" for e, s in zip(strain, stress, strict=True))
    (tmp_path / "pull.csv").write_text("strain [%],stress [MPa]\n" + rows, encoding="utf-8")
    case = load_case("heb100", {"material.coupon": tmp_path / "pull.csv", "measurement": None})
    assert pytest.approx(200_000, rel=0.01) == case.material.E
    (tmp_path / "pull.csv").unlink()
    again = load_case(tomllib.loads(case.to_toml()))
    assert (again.material, again.gauges, again.path) == (case.material, case.gauges, case.path)
    assert again.resolved() == case.resolved()


def test_a_changed_measurement_file_is_read_again(tmp_path):
    for name in ("heb100.toml", "heb100_measured.csv"):
        shutil.copy(EXAMPLES / name, tmp_path)
    log = tmp_path / "heb100_measured.csv"
    before = len(load_case(tmp_path / "heb100.toml").measurement.force)
    log.write_text("\n".join(log.read_text(encoding="utf-8").splitlines()[:-1]), encoding="utf-8")
    assert len(load_case(tmp_path / "heb100.toml").measurement.force) == before - 1


def test_a_case_can_travel_to_a_worker():
    case = load_case("heb100", {"layer": [{"top": 0, "bottom": 5, "fy": 355, "fu": 490}]})
    assert pickle.loads(pickle.dumps(case)).resolved() == case.resolved()


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(InputError, match='did you mean "heb100"'):
        load_case("heb10")
    (tmp_path / "huge.toml").write_bytes(b"#" * 5_000_001)
    with pytest.raises(InputError, match="limit of 5 MB"):
        load_case(tmp_path / "huge.toml")


_TABLES = load_case("heb100").tables
_KEYS = [
    *CaseTables.keys(),
    *(f"{name}.{key}" for name, table in _TABLES if hasattr(table, "keys") for key in table.keys()),  # noqa: SIM118
    *(f"gauge.web.{key}" for key in ("name", "at", "x", "length", "direction")),
]
_SCALARS = st.one_of(
    st.floats(),
    st.integers(-3, 3000),
    st.booleans(),
    st.text(max_size=8),
    st.sampled_from(["1 m", "2 %", "I"]),
)
# How many letters are lost, and what is typed in their place. One stray key often leaves a sound file.
_SLIPS = st.one_of(
    st.tuples(st.just(0), st.sampled_from(" 0\n#")),
    st.tuples(st.integers(0, 6), st.text('[]{}=",.#\n\\-e019 x', max_size=4)),
)
_VALUES = st.one_of(st.integers(1, 50), st.recursive(_SCALARS, st.lists, max_leaves=4))


def test_any_override_gives_a_case_or_a_clear_error():
    outcomes = Counter()

    @settings(max_examples=100)
    @given(st.dictionaries(st.sampled_from(_KEYS), _VALUES, min_size=1, max_size=2))
    def attempt(overrides):
        try:
            case = load_case("heb100", overrides)
        except InputError as error:
            assert str(error).startswith(("heb100", "gauge", *overrides))
            outcomes["error"] += 1
        else:
            assert np.isfinite(case.path.levels()).all()
            outcomes["case"] += 1

    attempt()
    assert min(outcomes["case"], outcomes["error"]) >= 10, outcomes


def test_any_typing_slip_gives_a_case_or_a_clear_error(tmp_path):
    file, outcomes = tmp_path / "slip.toml", Counter()

    @settings(max_examples=150)
    @given(st.integers(0, len(CASE)), _SLIPS)
    def attempt(start, slip):
        lost, typed = slip
        text = CASE[:start] + typed + CASE[start + lost :]
        assume(text != CASE)
        file.write_text(text, encoding="utf-8")
        try:
            case = load_case(file)
        except InputError as error:
            assert str(error).startswith(str(file))
            outcomes["error"] += 1
        else:
            assert case.beam.span > 0
            outcomes["case"] += 1

    attempt()
    assert min(outcomes["case"], outcomes["error"]) >= 10, outcomes


def test_a_section_that_would_roll_off_its_supports_is_left_to_beam_theory():
    wedge = {
        "section": WEDGE,
        "material": {"grade": "S235"},
        "beam": {"span": 1400, "roller_radius": 20},
    }
    case = load_case(wedge)
    assert case.models == ("fibre", "hand")
    assert any("flat or round underside" in warning for warning in case.warnings)
    with pytest.raises(InputError, match="flat or round underside"):
        load_case(wedge, {"analysis.models": ["solid"]})
    rounded = {"shape": "hollow-rectangle", "b": 60, "h": 100, "t": 5, "r": 10}
    assert "solid" in load_case(wedge | {"section": rounded}).models
