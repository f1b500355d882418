"""/manual, its pages and its pictures."""

import re
from functools import cache
from pathlib import Path

import flask

from mobmc_web.ui.manual.document import document
from mobmc_web.ui.manual.python_reference import reference
from mobmc_web.ui.manual.rendering import Page, rendered

_MISSING = "# The manual has no such page\n\nChoose one from [its contents](index.md)."


def add_manual(server: flask.Flask, root: str, folder: Path) -> None:
    base = f"{root}manual"

    @cache
    def pages() -> dict[str, Page]:
        return {name: rendered(text, base) for name, text in _texts_in(folder).items()}

    def manual(name: str = "index") -> flask.Response:
        if name.endswith(".png"):
            return flask.send_from_directory(folder, name)
        page = pages().get(name.rstrip("/"))
        return flask.Response(document(page or rendered(_MISSING, base), pages(), root), 200 if page else 404)

    for rule in ("/manual", "/manual/", "/manual/<path:name>"):
        server.add_url_rule(rule, view_func=manual)


def _texts_in(folder: Path) -> dict[str, str]:
    """The index, and the pages in the order in which it links to them."""
    texts = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.md")}
    texts["api"] += f"\n{reference()}"
    return {name: texts[name] for name in ["index", *re.findall(r"\]\(([\w-]+)\.md", texts["index"])]}
