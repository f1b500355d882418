"""One page of Markdown as HTML, with GitHub's heading anchors, so that a link works in both places."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import pairwise
from typing import Any
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

_SCRIPT = r"(?:([A-Za-zα-ω\d]+)(?![A-Za-z\d_])|\(([^()]+)\))"
# After a single letter, which may wear a hat.
_SUBSCRIPT = re.compile(rf"(?<!\w)([^\W\d_]\u0302?)_{_SCRIPT}")
_SUPERSCRIPT = re.compile(rf"\^{_SCRIPT}")
_SMALL_NUMBER = re.compile(r"\b[\d.]+e-\d+")


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    html: str
    headings: tuple[Heading, ...]

    @property
    def title(self) -> str:
        return self.headings[0].text


def rendered(markdown: str, base: str) -> Page:
    """`base` is the manual's own address, which links to its other files then start with."""
    tokens = _MARKDOWN.parse(markdown)
    headings, seen = [], Counter[str]()
    for before, token in pairwise(tokens):
        children = token.children or []
        for child in children:
            if key := {"link_open": "href", "image": "src"}.get(child.type):
                child.attrs[key] = _address(str(child.attrs[key]), base)
        if before.type == "heading_open":
            text = "".join(child.content for child in children)
            slug = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            before.attrs["id"] = anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            headings.append(Heading(int(before.tag[1]), text, anchor))
    return Page(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}), tuple(headings))


def page_address(name: str, base: str) -> str:
    return base if name == "index" else f"{base}/{name}"


def _address(link: str, base: str) -> str:
    parts = urlsplit(link)
    if parts.scheme or not parts.path:
        return link
    return parts._replace(path=page_address(parts.path.removesuffix(".md"), base)).geturl()


def _typeset(text: str) -> str:
    """Formulas are plain text, such as D_Tx and e^(−kτ), which reads well in an editor too."""
    lowered = _SUBSCRIPT.sub(lambda found: f"{found[1]}<sub>{found[2] or found[3]}</sub>", escape(text))
    raised = _SUPERSCRIPT.sub(lambda found: f"<sup>{found[1] or found[2]}</sup>", lowered)
    return _SMALL_NUMBER.sub(r'<span class="unbroken">\g<0></span>', raised)


def _text(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    return _typeset(tokens[at].content)


def _formulas(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    """An indented block holds formulas, and a fenced one code."""
    if re.search(r"\S  +\S", text := tokens[at].content):  # Set in columns, which need even letters.
        return f"<pre><code>{escape(text)}</code></pre>\n"
    lines = "".join(f"<p>{_typeset(line.strip())}</p>" for line in text.splitlines())
    return f'<div class="formulas">{lines}</div>\n'


def _picture(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    """A link to itself, since a phone shows it small."""
    source, words = escape(str(tokens[at].attrs["src"])), escape(tokens[at].content)
    return f'<a href="{source}"><img src="{source}" alt="{words}"></a>'


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.add_render_rule("text", _text)
_MARKDOWN.add_render_rule("code_block", _formulas)
_MARKDOWN.add_render_rule("image", _picture)
_MARKDOWN.add_render_rule("table_open", lambda *_: '<div class="scrolls"><table>\n')
_MARKDOWN.add_render_rule("table_close", lambda *_: "</table></div>\n")
