"""The table of settings as Markdown: `python -m mobmc_web.cli.settings_manual > docs/settings.md`."""

from mobmc_web.scenario import Parameter
from mobmc_web.topics.registry import MODELS
from mobmc_web.work.streams import write_utf8

_HEAD = """# Settings

A key is the same in a link, a scenario file and, with hyphens, a command option. There a bare number is in SI units.
The pages and `--help` explain each setting.
"""
_TABLE = "\n## {}\n\n| Key | Setting | Default | Limits |\n|---|---|---|---|\n"


def reference() -> str:
    """A table for each set of pages that share settings."""
    pages: dict[Parameter, list[str]] = {}
    for topic in MODELS.values():
        for row in topic.form.rows:
            pages.setdefault(row, []).append(topic.title)
    tables: dict[str, str] = {}
    for row in sorted(pages, key=lambda row: -len(pages[row])):
        title = "All pages" if len(pages[row]) == len(MODELS) else ", ".join(pages[row]).capitalize()
        tables[title] = tables.get(title, _TABLE.format(title)) + f"| {' | '.join(_cells(row))} |\n"
    return _HEAD + "".join(tables.values())


def _cells(row: Parameter) -> list[str]:
    if row.kind in ("choice", "switch"):
        limits = ", ".join(f"`{value}`" for value in dict(row.choices) or ("on", "off"))
    elif row.kind == "text":
        limits = f"{row.limits[1]:,} characters"
    else:
        limits = " to ".join(map(row.spoken, row.limits))
    return [f"`{row.key}`", row.name, row.describe(row.default), limits]


if __name__ == "__main__":
    write_utf8()
    print(reference(), end="")
