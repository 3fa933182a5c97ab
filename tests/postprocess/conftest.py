"""Coarse runs that the tests of the report share, and a report as a reader meets it."""

import shutil
from collections.abc import Callable
from functools import cache
from html.parser import HTMLParser

import pytest

from postprocess import Result, load_result
from postprocess.present.run.page import write_report
from studies import load_case, run

CASES = {
    "heb100": {"load.steps": 10},
    "short": {"beam.span": 500, "load.travel": 6, "load.steps": 12},
    "unloaded": {
        "section": {"shape": "rectangle", "b": 20, "h": 100},
        "material": {"law": "ideal", "fy": 240},
        "beam.span": 3000,
        "load": {"kind": "four-point", "force": [22000, 0], "steps": 4},
        "gauge": [],
        "output.cuts": [0],
    },
    "stopped": {"material.law": "ideal", "load.force": 90000, "load.steps": 3, "measurement": None},
    "buckled": {
        "section": {"shape": "rectangle", "b": 8, "h": 100},
        "material": {"law": "ideal", "fy": 240},
        "beam": {"span": 1200, "forks": True},
        "load": {"device": "section", "travel": 12, "steps": 2},
        "gauge": [],
        "measurement": None,
        "analysis": {"models": ["solid"], "large_deformation": True},
        "imperfection.bow": 2,
        "mesh": {"refine": 0.4, "check": False},
    },
    "slender": {
        "section": {"shape": "rectangle", "b": 8, "h": 100},
        "beam": {"span": 3000, "forks": True},
        "load": {"device": "section", "travel": 25, "steps": 5},
        "gauge": [],
        "analysis.buckling_modes": 1,
        "output.fields": "none",
    },
}


class Page(HTMLParser):
    """The visible text of a report, and its elements with their attributes."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.elements: list[tuple[str, dict[str, str | None]]] = []
        self._pieces: list[str] = []
        self.feed(html)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._pieces.append("" if tag in ("sub", "code") else " ")

    def handle_data(self, data):
        if self.elements and self.elements[-1][0] != "style":
            self._pieces.append(data)

    def images(self, kind: str) -> list[str]:
        sources = [attributes["src"] for tag, attributes in self.elements if tag == "img"]
        return [source for source in sources if source.startswith(f"data:image/{kind}")]


@pytest.fixture(scope="session")
def solved(tmp_path_factory) -> Callable[[str], Result]:
    """One of `CASES`, solved once."""

    @cache
    def solve(name: str) -> Result:
        folder = tmp_path_factory.mktemp(name)
        run(load_case("heb100", {"mesh.refine": 0.5, **CASES[name]}), folder, report=False)
        return load_result(folder)

    return solve


@pytest.fixture
def copied(solved, tmp_path):
    """A copy of the folder of a solved case, to be damaged."""
    return lambda name: shutil.copytree(solved(name).folder, tmp_path / name)


@pytest.fixture
def read_page():
    return lambda path: Page(path.read_text(encoding="utf-8"))


@pytest.fixture
def read_report() -> Callable[..., Page]:
    return lambda result, pictures=False: Page(
        write_report(result.assessment, pictures).read_text(encoding="utf-8")
    )
