"""The table of settings as Markdown: `python -m mobmc_web.parameter_reference > docs/settings.md`."""

from mobmc_web.parameter import Parameter
from mobmc_web.parameters import PAGES, TABLE

_HEAD = """# Settings

A key is the same in a link, a scenario file and (with hyphens) a command option. There a bare number is in
SI units. In a box on a page it is in the unit beside the box. A box takes anything within the limits, also past
the slider's ends.

This page is written by `python -m mobmc_web.parameter_reference`.

| Key | Pages | Meaning | Default | Slider | Limits |
|---|---|---|---|---|---|
"""


def reference() -> str:
    return _HEAD + "".join(f"| {' | '.join(_cells(row))} |\n" for row in TABLE)


def _cells(row: Parameter) -> list[str]:
    def span(low: float, high: float) -> str:
        return f"{row.box_text(low)} to {row.describe(high)}"

    slider = "" if row.slider is None else "0, " * row.slider.zero + span(row.slider.low, row.slider.high)
    if row.kind in ("choice", "switch"):
        limits = ", ".join(f"`{value}`" for value in dict(row.choices) or ("on", "off"))
    else:
        limits = span(*row.limits)
    pages = "all" if row.pages == PAGES else ", ".join(row.pages)
    return [f"`{row.key}`", pages, f"{row.name}. {row.help}", row.describe(row.default), slider, limits]


if __name__ == "__main__":
    print(reference(), end="")
