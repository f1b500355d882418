"""Follows the numbered steps of docs/walkthroughs.md in a browser. As a program, it remakes the pictures.

A step names what to do in bold, after one of the verbs below. What the page must then show is in “quotes”.
"""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from benchmarks.chromium import CLASSROOM_HOST, chromium_options
from tests.browser.driving import choose, come_to_rest, go_to, settle, visit
from tests.deploy.running_app import App

DOCS = Path(__file__).parents[1] / "docs"
_, *_PARTS = re.split(r"^## (.+)", (DOCS / "walkthroughs.md").read_text("utf-8"), flags=re.MULTILINE)
WALKTHROUGHS = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
_BOLD = r"\*\*(.+?)\*\*"
_VERBS = {
    "open": f"open {_BOLD}",
    "under": f"under {_BOLD}",
    "press": f"press {_BOLD}",
    "choose": f"choose {_BOLD}",
    "select": f"set {_BOLD} to {_BOLD}",
    "type": f"type `(.+?)` in {_BOLD}",
    "see": "“(.+?)”",
    "picture": r"!\[.+?\]\((.+?)\)",
    "unknown": _BOLD,
}
# Scrolls to the top of the page, or on a long page to the part that was last looked at.
_FRAME = """(node) => {
    (node.closest(".reader-result, .paper section") ?? document.body).scrollIntoView();
    scrollBy(0, -12);
}"""


def steps_in(text):
    """Each as its verb and its words."""
    lines = " ".join(re.findall(r"^(?:\d+\.|   |!).*", text, re.MULTILINE))
    any_verb = "|".join(f"(?P<{verb}>{pattern})" for verb, pattern in _VERBS.items())
    return [
        (found.lastgroup, [words for words in found.groups() if words][1:])
        for found in re.finditer(any_verb, lines, re.IGNORECASE)
    ]


class Reader:
    """Has a method for each verb."""

    def __init__(self, page, site):
        self.page = self.part = self.seen = page
        go_to(page, site.replace("127.0.0.1", CLASSROOM_HOST))

    def follow(self, text):
        for verb, words in steps_in(text):
            getattr(self, verb)(*words)

    def open(self, title):
        self.page.locator(".site-header nav").get_by_text(title).click()
        expect(self.page).to_have_title(f"{title} · mobmc")
        expect(self.page.locator("[data-state=ready]").first).to_be_attached()

    def under(self, title):
        """Narrows the next press to one card."""
        self.part = self.page.locator("section").filter(has=self.page.get_by_role("heading", name=title))

    def press(self, label):
        controls = self.part.locator("a, button:not(.legend *), summary, label.option")
        controls.filter(has_text=label.replace("_", ""), visible=True).first.click()
        self.part = self.page

    def choose(self, way):
        choose(self.page, *way.split(" → "))

    def select(self, label, option):
        self.page.get_by_role("combobox", name=re.compile(f"^{label}")).select_option(label=option)

    def type(self, value, label):
        settle(self.page)
        box = self.page.get_by_role("textbox", name=label)
        box.fill(value)
        box.press("Enter")

    def see(self, words):
        self.seen = self.page.get_by_text(words).filter(visible=True).first
        expect(self.seen).to_be_visible()

    def picture(self, path):
        assert (DOCS / path).is_file()


class Photographer(Reader):
    def picture(self, path):
        self.seen.evaluate(_FRAME)
        save_picture(self.page, DOCS / path)


def save_picture(page, path):
    page.mouse.move(0, 0)
    come_to_rest(page)
    path.parent.mkdir(exist_ok=True)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def remake_pictures():
    expect.set_options(timeout=60_000)
    with tempfile.TemporaryDirectory() as data, App(data_dir=data) as app, sync_playwright() as playwright:
        browser = playwright.chromium.launch(**chromium_options())
        laptop = {"width": 1366, "height": 768}
        for text in WALKTHROUGHS.values():
            Photographer(browser.new_page(viewport=laptop), app.url).follow(text)
        visit(page := browser.new_page(viewport=laptop), f"{app.url}drug-delivery")
        save_picture(page, DOCS / "screenshot.png")


if __name__ == "__main__":
    remake_pictures()
