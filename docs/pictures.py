"""Redraws the manual's pictures from the product's own output: `make pictures`, or `NAMES=report` for some.

Each command runs in a scratch folder that holds the named examples of the manual, such as `beam.toml`.
Chromium shows the page that it writes, with nothing but the picture's parts.
"""

import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import Image

DOCS = Path(__file__).parent
_WIDTH, _SHARPNESS = 800, 1.5  # CSS pixels, and pixels of the picture to each
_EXAMPLE = re.compile(r"^```\w+(?: file=(\S+)\n|\n# (\S+\.toml)\n)(.*?)^```", re.MULTILINE | re.DOTALL)
_NO_MARGIN = "body { margin: 0; padding: 4px 16px; max-width: none; }"


@dataclass(frozen=True)
class Picture:
    """`file` is a page or a PNG that `command` writes.

    `parts` are Playwright selectors of the page's blocks to show; without any, it is the page's first screen,
    after `use` has worked its controls.
    """

    command: str
    file: str
    parts: tuple[str, ...] = ()
    screen: tuple[int, int] = (_WIDTH, 600)
    use: Callable[[Any], None] = lambda page: None


def _cut_and_probe(page: Any) -> None:
    def settle() -> None:
        page.wait_for_selector("body[aria-busy=false]", timeout=120_000)

    settle()
    page.select_option("#cut", "x")
    page.check("#mesh")
    page.mouse.move(332, 354)
    page.mouse.wheel(0, -500)
    page.mouse.wheel(0, -250)
    page.wait_for_function("view.zoom > 4 * view.whole")
    settle()
    page.mouse.click(400, 345)
    page.mouse.move(0, 0)


PICTURES = {
    "heb100": Picture(
        "run heb100 --out heb100",
        "heb100/report.html",
        ("figure:has(.views) >> nth=0", "main > figure >> nth=1"),
    ),
    "report": Picture(
        "run beam.toml --no-pictures --out first",
        "first/report.html",
        ("header", "main > :not(h2, h2 ~ *)"),
    ),
    "explore": Picture(
        "run heb100 --out heb100", "heb100/explore.html", screen=(1120, 680), use=_cut_and_probe
    ),
    "forces": Picture(
        "run propped.toml --set analysis.models=fibre,hand --out propped",
        "propped/report.html",
        ("h2:text('Forces along the beam') + figure",),
    ),
    "buckled": Picture(
        "run slender.toml --set load.steps=30 --out slender",
        "slender/report.html",
        ("figure:has(h3:text('Plastic zone'))", "main > figure >> nth=1"),
    ),
    "study": Picture("sweep span --workers 1 --out span", "span/report.html", ("main > figure >> nth=0",)),
    "validation": Picture("validate --out tests", "tests/report.html", ("main > figure >> nth=0",)),
    "coupon": Picture("fit coupon.csv --area 100 --gauge-length 50 --out fit", "fit/fit.png"),
}


def _screenshot(file: Path, picture: Picture) -> bytes:
    from playwright.sync_api import sync_playwright

    parts, (width, height) = picture.parts, picture.screen
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        sharpness = _SHARPNESS * _WIDTH / width
        page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=sharpness)
        page.goto(file.as_uri(), wait_until="networkidle")
        picture.use(page)
        if not parts:
            return page.screenshot()
        blocks = [page.locator(part).element_handles() for part in parts]
        if not all(blocks):
            sys.exit(f"{file.name} has no {parts[blocks.index([])]}")
        page.evaluate("blocks => document.body.replaceChildren(...blocks.flat())", blocks)
        page.add_style_tag(content=_NO_MARGIN)
        return page.locator("body").screenshot()


def draw(name: str, folder: Path) -> None:
    """Write images/NAME.png with a palette, which makes it about a third of the size."""
    picture = PICTURES[name]
    file = folder / picture.file
    if not file.exists():
        command = [sys.executable, "-m", "studies.cli", *shlex.split(picture.command)]
        subprocess.run(command, cwd=folder, check=True)
    png = file.read_bytes() if file.suffix == ".png" else _screenshot(file, picture)
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1)
    image.save(DOCS / "images" / f"{name}.png", optimize=True)


def main(names: list[str]) -> None:
    if unknown := set(names) - PICTURES.keys():
        sys.exit(f"There is no picture {', '.join(unknown)}; choose from {', '.join(PICTURES)}")
    with tempfile.TemporaryDirectory() as scratch:
        for page in DOCS.glob("*.md"):
            for fenced, commented, text in _EXAMPLE.findall(page.read_text(encoding="utf-8")):
                Path(scratch, fenced or commented).write_text(text, encoding="utf-8")
        for name in names or PICTURES:
            draw(name, Path(scratch))


if __name__ == "__main__":
    main(sys.argv[1:])
