"""With output.units = "US" no command shows an SI unit, in its terminal output, its pages or their plots."""

import base64
import re
from xml.etree import ElementTree

import pytest

from postprocess import load_result
from studies.case.reading.source import EXAMPLES

TITLE = "Under 60 kN, mm"
SI_UNIT = re.compile(r".{0,40}(?<![\w.])(?:kNm?|[GM]Pa|N?mm|cm|1/m)(?![a-z_]).{0,20}")
OF_THE_LOG = re.compile(r"column \d '\w+' in \w+")  # how a file was read, which is the same for every reader
BY_BEAM_THEORY = "analysis.models=fibre,hand", "load.steps=6"
COARSE_SOLID = "mesh.refine=0.5", "load.steps=4", "load.travel=20"
PROPPED = """
section = { shape = "I", h = 300, b = 150, tw = 8, tf = 12 }
material = { law = "multilinear", points = [[0.002, 355], [0.02, 380], [0.15, 500]] }
analysis.models = ["fibre", "hand"]
support = [
    { x = 0, kind = "pinned", rotational_spring = "8000 kNm/rad" },
    { x = 6000, kind = "roller", spring = "50 kN/mm" },
]
load = [
    { kind = "point", x = 2000, value = "100 kN", height = -50 },
    { kind = "moment", x = 4000, value = "5 kNm" },
    { kind = "line", value = "5 kN/m", constant = true },
    { kind = "axial", x = 6000, value = "-100 kN", constant = true },
]
path = { travel = 100, steps = 6 }
"""
LAYERED = """
section = { shape = "rectangle", b = 40, h = 100 }
material = { law = "ideal", fy = 240 }
layer = [{ top = 0, bottom = 20, fy = 400 }]
"""


def settings(*pairs):
    return [word for pair in pairs for word in ("--set", pair)]


@pytest.fixture
def shown(cli, read_page, tmp_path, monkeypatch):
    """All that a command prints, and the text of the pages that it writes, with that of their plots."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "propped.toml").write_text(PROPPED)
    (tmp_path / "layered.toml").write_text(LAYERED)

    def run(*words):
        before = set(tmp_path.rglob("*.html"))
        outcome = cli(*words)
        assert outcome.code in (0, 3), outcome.err
        texts = [outcome.out + outcome.err]
        for path in set(tmp_path.rglob("*.html")) - before:
            if path.name != "explore.html":  # its text is set by a script
                page = read_page(path)
                plots = (base64.b64decode(source.partition(",")[2]) for source in page.images("svg"))
                labels = (text for plot in plots for text in ElementTree.fromstring(plot).itertext())
                texts.append("\n".join([page.text, *labels]))
        assert len(texts) == 2
        return texts

    return run


def assert_in_us_units(texts):
    for text in texts:
        assert re.search(r"\bkip\b", text)
        assert not SI_UNIT.findall(OF_THE_LOG.sub("", text.replace(TITLE, "")))


@pytest.mark.parametrize(
    "command",
    [
        ["run", "heb100", "--no-pictures", *settings(*COARSE_SOLID, "analysis.buckling_modes=1")],
        ["run", "heb100", *settings(*BY_BEAM_THEORY, "material.law=ideal", "load.force=90000")],
        ["run", "propped.toml"],
        ["check", "propped.toml"],
        ["check", "heb100", *settings("imperfection.auto=true", "analysis.large_deformation=true")],
        ["section", "propped.toml", "--sheet", "sheet.html"],
        ["section", "layered.toml", "--sheet", "sheet.html", "--axis", "30"],
        ["section", "heb100", "--sheet", "sheet.html", "--my=20kNm", "--axial-force=-50kN", "--unload"],
        ["section", "heb100", "--sheet", "sheet.html", "--my=20kNm", "--secant=2", "--stations=0,50,100"],
        [
            "sweep",
            "heb100",
            "--workers=1",
            "--vary=beam.span=1400,3000,6000",
            "--vary=material.fy=240,300",
            *settings(*BY_BEAM_THEORY),
        ],
        ["validate", "nakashima-m123503", "--models", "fibre", "--workers", "1"],
    ],
    ids=lambda command: " ".join(command[:2]),
)
def test_no_si_unit_is_left_but_in_the_users_own_text(shown, command):
    texts = shown(*command, *settings("output.units=US", f"title={TITLE}"))
    assert_in_us_units(texts)
    if command[0] != "validate":  # a series of tests has a title of its own
        assert all(TITLE in text for text in texts)


def test_a_comparison_is_in_the_units_of_its_run(shown):
    shown("run", "heb100", "--out", "run", *settings("output.units=US", *BY_BEAM_THEORY))
    assert_in_us_units(shown("compare", "run", EXAMPLES / "heb100_measured.csv"))


def test_files_and_the_data_of_plots_stay_in_si(shown):
    terminal, _ = shown("run", "heb100", "--out", "run", *settings("output.units=US", *BY_BEAM_THEORY))
    assert "Mpl 18.45 kip-ft" in terminal  # 25.01 kNm
    result = load_result("run")
    assert result.summary["hand"]["F_pl_kN"] == pytest.approx(71.46, abs=0.01)  # 4·Mpl/L
    axes = result.plot()["force"].axes[0]
    (hand,) = (line for line in axes.lines if line.get_label() == "hand")
    assert axes.get_ylabel() == "force, kip"
    assert max(hand.get_ydata()) == pytest.approx(71.46, abs=0.01)
