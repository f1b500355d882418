"""The document around a page of the manual. It is plain HTML, so it shows before any script has run."""

from collections.abc import Mapping
from html import escape

from mobmc_web.topics.registry import TOPICS
from mobmc_web.ui.manual.rendering import Page, page_address
from mobmc_web.ui.shell import THEME

_DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · mobmc</title>
<link rel="icon" href="{root}assets/icon.svg">
<script src="{root}assets/js/early-theme.js"></script>
<link rel="stylesheet" href="{root}assets/1-base.css">
<link rel="stylesheet" href="{root}assets/manual.css">
<script type="module" src="{root}assets/js/display.js"></script>
</head>
<body>
<header class="site-header">
<a class="button skip" href="#content">Skip to the content</a>
<a class="brand" href="{root}"><img src="{root}assets/icon.svg" alt="">mobmc</a>
<nav aria-label="Pages">{topics}</nav>
<a class="to-manual" href="{root}manual">Manual</a>
<button class="quiet theme" data-action="theme" title="{theme}" aria-label="{theme}">◐</button>
</header>
<div class="manual">
<nav aria-label="Manual"><div>{contents}</div><details><summary>Contents</summary>{contents}</details></nav>
<main id="content" tabindex="-1">{page}</main>
</div>
</body>
</html>"""


def document(page: Page, pages: Mapping[str, Page], root: str) -> str:
    topics = "".join(_link(root + topic.route, topic.title) for topic in TOPICS)
    contents = "".join(
        _item(page_address(name, f"{root}manual"), each, each is page) for name, each in pages.items()
    )
    return _DOCUMENT.format(
        title=escape(page.title),
        root=escape(root),
        topics=topics,
        theme=THEME,
        contents=f"<ul>{contents}</ul>",
        page=page.html,
    )


def _item(address: str, page: Page, is_open: bool) -> str:
    if not is_open:
        return f"<li>{_link(address, page.title)}</li>"
    sections = [
        f"<li>{_link(f'#{each.anchor}', each.text)}</li>" for each in page.headings if each.level == 2
    ]
    return f"<li>{_link(address, page.title, ' aria-current=page')}<ul>{''.join(sections)}</ul></li>"


def _link(address: str, text: str, attribute: str = "") -> str:
    return f'<a href="{escape(address)}"{attribute}>{escape(text)}</a>'
