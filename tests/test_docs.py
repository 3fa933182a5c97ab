"""The manual is true: its examples run, its links lead somewhere, and it names all that is public.

Each page runs in an empty folder. A ```python block is executed, and each `$ plastibeam` line of a ```console
block must exit with 0. A ```toml block that starts with `title` must load as a case. A block is saved for
those after it if its first line is a comment such as `# study.toml`, or its fence says `file=test.csv`.
"""

import importlib
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest

from meshes.geometry.polygons import MAX_POLYGON_POINTS
from studies import load_case
from studies.case.loading import load_section_and_beam
from studies.case.tables import limits
from studies.case.tables.material import MAX_TABLE_POINTS
from studies.case.tables.varying_steel import MAX_PROFILE_POINTS
from studies.sweeps.values import MAX_VARIANTS

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.glob("*.md"))
_BLOCK = re.compile(r"^```(\w*)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def _read(page):
    return page.read_text(encoding="utf-8")


def _links(page):
    """The file and the anchor of each link that stays in the project."""
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", _BLOCK.sub("", _read(page)))
    return [(page.parent / file if file else page, anchor) for file, anchor in found]


def _anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", _BLOCK.sub("", _read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def _check_toml(text):
    tables = tomllib.loads(text)
    if named := re.match(r"# (\S+\.toml)\n", text):
        Path(named[1]).write_text(text, encoding="utf-8")
    if text[named.end() if named else 0 :].startswith("title") and "section" in tables:
        (load_case if {"beam", "support"} & tables.keys() else load_section_and_beam)(tables)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, file, text in _BLOCK.findall(_read(page)):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "toml":
            _check_toml(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for line in re.findall(r"^\$ plastibeam (.*)", text.replace("\\\n", " "), re.MULTILINE):
                outcome = cli(*shlex.split(line, comments=True))
                assert outcome.code == 0, f"plastibeam {line}\n{outcome.err}"


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in _links(page)
        if not file.exists() or (anchor and anchor not in _anchors(file))
    ]
    assert broken == []


def test_one_command_redraws_every_picture():
    shown = {
        file for page in [ROOT / "README.md", *PAGES] for file, _ in _links(page) if file.suffix == ".png"
    }
    drawn = {DOCS / "images" / f"{name}.png" for name in runpy.run_path(DOCS / "pictures.py")["PICTURES"]}
    assert shown == drawn == set((DOCS / "images").iterdir())


def test_the_readme_leads_to_every_page():
    assert set(PAGES) - {file for file, _ in _links(ROOT / "README.md")} == set()


@pytest.mark.parametrize("package", ["meshes", "fem", "postprocess", "studies"])
def test_every_public_name_is_in_the_api_page(package):
    named = set(re.findall(r"`(\w+)[`(]", _read(DOCS / "python-api.md")))
    assert set(importlib.import_module(package).__all__) - named == set()


def test_every_flag_key_and_choice_is_named():
    manual = "\n".join(map(_read, PAGES))
    promised = re.findall(
        r"^(?:command|case|study)[^:]*: (.*)", _read(ROOT / "tests/data/public_interface.txt"), re.MULTILINE
    )
    # The keys for lab files are described once, as flags.
    known = set(re.findall(r"[\d.]{5,}|[\w-]+", manual)) | {
        flag.replace("-", "_") for flag in re.findall(r"--([\w-]+)", manual)
    }
    assert promised
    assert set(" ".join(promised).split()) - known == set()


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        ("mesh.refine", limits.MAX_REFINE),
        ("steps", limits.MAX_STEPS),
        ("variants", MAX_VARIANTS),
        ("points of a polygon", MAX_POLYGON_POINTS),
        ("points of a law", MAX_TABLE_POINTS),
        ("temperature profile", MAX_PROFILE_POINTS),
        ("gauges", limits.MAX_GAUGES),
        ("layers", limits.MAX_LAYERS),
        ("cuts", limits.MAX_CUTS),
        ("buckling modes", limits.MAX_MODES),
        ("spans", limits.MAX_SPANS),
        ("loads", limits.MAX_LOADS),
    ],
)
def test_the_stated_limits_are_those_of_the_code(row, limit):
    sizes = _read(DOCS / "limits.md").partition("## Sizes")[2]
    assert re.findall(rf"^\|[^|]*{row}[^|]*\| ([\d,]+)", sizes, re.MULTILINE) == [f"{limit:,}"]
