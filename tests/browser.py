"""explore.html in the Chromium that is on the PATH, driven as a user drives it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# WebGL is drawn in software, so that no graphics card is needed.
FLAGS = ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic"]


@contextmanager
def chromium() -> Iterator:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


class Explorer:
    """A tab without a network. `complaints` are its errors, its dialogs, and its requests for other files."""

    def __init__(self, browser, width: int = 900, height: int = 640) -> None:
        self.page = page = browser.new_page(viewport={"width": width, "height": height}, offline=True)
        self.complaints: list[str] = []
        self.address = ""

        def complain(what: object) -> None:
            self.complaints.append(str(what))

        page.on("console", lambda message: message.type == "error" and complain(message.text))
        page.on("pageerror", complain)
        page.on("dialog", lambda dialog: (complain(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == self.address or complain(request.url))
        page.set_default_timeout(120_000)

    def open(self, file: Path) -> None:
        self.address = file.absolute().as_uri()
        self.page.goto(self.address)
        self.settle()

    def leave_and_return(self, link: str, file: Path) -> None:
        """Follow a link to this file, and go Back."""
        own, self.address = self.address, file.absolute().as_uri()
        self.page.get_by_role("link", name=link).click()
        self.page.wait_for_url(self.address)
        self.address = own
        self.page.go_back()
        self.settle()

    def close(self) -> None:
        """An open page keeps the processor a little busy."""
        self.address = "about:blank"
        self.page.goto(self.address)

    def settle(self) -> None:
        """Wait until the page has drawn what it was asked for."""
        self.page.wait_for_selector("body[aria-busy=false]", state="attached")

    def set(self, selector: str, value: object) -> None:
        control = self.page.locator(selector)
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(str(value))
        else:
            control.fill(str(value))
        self.settle()

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def text(self, selector: str) -> str:
        return self.page.inner_text(selector).strip()

    def at(self, left: float, top: float) -> tuple[float, float]:
        """The pixel at these shares of the view's width and height."""
        box = self.page.locator("#marks").bounding_box()
        return round(box["x"] + left * box["width"]), round(box["y"] + top * box["height"])

    def drag(self, start: tuple[float, float], end: tuple[float, float], button: str = "left") -> None:
        self.page.mouse.move(*start)
        self.page.mouse.down(button=button)
        self.page.mouse.move(*end)
        self.page.mouse.up(button=button)
        self.settle()
