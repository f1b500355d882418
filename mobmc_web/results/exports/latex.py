"""A scenario's parameters as a LaTeX table that needs no package."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from mobmc_web.results.exports.latex_layout import parts_that_fit, set_text
from mobmc_web.results.exports.latex_letters import font_advice
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.typesetting import for_latex
from mobmc_web.scenario import Parameter, Scenario

_UNITS = {"m^2/s": r"\mathrm{m^2/s}", "1/s": r"\mathrm{s^{-1}}", "µm": r"\mu\mathrm{m}", "%": r"\%"}
_UNITS |= {"µs": r"\mu\mathrm{s}", "µm/s": r"\mu\mathrm{m/s}", "°": r"\!{}^\circ"}
# These say how results are shown or checked, not what is modelled.
_LEFT_OUT = ("Window", "Worker")


def latex_table(scenario: Scenario) -> str:
    rows = [
        (for_latex(row.label), f"${row.latex}$" if row.latex else "", latex_value(row, scenario[key]))
        for key, row in scenario.parameters.items()
        if row.group not in _LEFT_OUT and scenario.applies(key)
    ]
    caption = f"Parameters: {for_latex(scenario.name, symbols=False)}" if scenario.name else "Parameters"
    return table_source(scenario, caption, "llr", [("Parameter", "Symbol", "Value"), *rows], "table")


def table_source(
    scenario: Scenario, caption: str, alignment: str, rows: Sequence[Sequence[str]], kind: str = "table*"
) -> str:
    """The caption and the cells are LaTeX already. The first row is the head.

    What would not fit on a page goes on in further tables. A `table*` spans both columns of a journal.
    """
    lines = [f"% {provenance_line(scenario)}"]
    preparation = [r"  \providecommand{\namefont}{}\tracinglostchars=3"]
    if advice := font_advice(" ".join([caption, *chain.from_iterable(rows)])):
        lines += advice
    for place, (columns, part) in enumerate(parts_that_fit(rows)):
        # A bracket or a star that starts a row would be read as an option of the line break before it.
        head, *body = (re.sub(r"^(?=[\[*])", "{}", " & ".join(row)) for row in part)
        lines += [
            rf"\begin{{{kind}}}",
            *(preparation if advice else ()),
            r"  \centering",
            rf"  \caption{{{set_text(caption)}{', continued' if place else ''}}}",
            r"  \smallskip\footnotesize\setlength{\tabcolsep}{0.5em}\renewcommand{\arraystretch}{1.15}",
            rf"  \begin{{tabular}}{{@{{}}{''.join(alignment[column] for column in columns)}@{{}}}}",
            r"    \hline",
            rf"    {head} \\",
            r"    \hline",
            *(rf"    {row} \\" for row in body),
            r"    \hline",
            r"  \end{tabular}",
            rf"\end{{{kind}}}",
        ]
    return "\n".join(lines) + "\n"


def latex_value(row: Parameter, value: Any) -> str:
    if row.kind == "text":
        return for_latex(value, symbols=False)
    if value is None or row.kind in ("choice", "switch"):
        return for_latex(row.describe(value))
    row = row.around(value)
    number = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", row.box_text(value)).removeprefix(r"1 \times ")
    unit = _UNITS.get(row.box_unit, rf"\mathrm{{{row.box_unit}}}")
    return rf"${number}\,{unit}$" if row.box_unit else f"${number}$"
