"""The table of settings as Markdown: `python -m mobmc_web.cli.settings_manual > docs/settings.md`."""

from mobmc_web.scenario import Parameter
from mobmc_web.topics.registry import FORMS
from mobmc_web.work.streams import write_utf8

_HEAD = """# Settings

A key is the same in a link, a scenario file and (with hyphens) a command option. There a bare number is in
SI units. In a box on a page it is in the unit beside the box. A box takes anything within the limits, also past
the slider's ends.

This page is written by `python -m mobmc_web.cli.settings_manual`.

| Key | Pages | Meaning | Default | Slider | Limits |
|---|---|---|---|---|---|
"""


def reference() -> str:
    pages: dict[Parameter, list[str]] = {}
    for form in FORMS.values():
        for row in form.rows:
            pages.setdefault(row, []).append(form.page)
    shared_first = sorted(pages, key=lambda row: -len(pages[row]))
    return _HEAD + "".join(f"| {' | '.join(_cells(row, pages[row]))} |\n" for row in shared_first)


def _cells(row: Parameter, pages: list[str]) -> list[str]:
    def span(low: float, high: float) -> str:
        return f"{row.box_text(low)} to {row.describe(high)}"

    slider = "" if row.slider is None else "0, " * row.slider.zero + span(row.slider.low, row.slider.high)
    if row.kind in ("choice", "switch"):
        limits = ", ".join(f"`{value}`" for value in dict(row.choices) or ("on", "off"))
    elif row.kind == "text":
        limits = f"{row.limits[1]:,} characters"
    else:
        limits = " to ".join(map(row.spoken, row.limits))
    where = "all" if len(pages) == len(FORMS) else ", ".join(pages)
    return [f"`{row.key}`", where, f"{row.name}. {row.help}", row.describe(row.default), slider, limits]


if __name__ == "__main__":
    write_utf8()
    print(reference(), end="")
