"""A scenario's parameters as a LaTeX table that needs no package."""

import re
from collections.abc import Sequence
from typing import Any

from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.typesetting import for_latex
from mobmc_web.scenario import Parameter, Scenario

_UNITS = {"m^2/s": r"\mathrm{m^2/s}", "1/s": r"\mathrm{s^{-1}}", "µm": r"\mu\mathrm{m}", "%": r"\%"}
# These say how results are shown or checked, not what is modelled.
_LEFT_OUT = ("Window", "Worker")


def latex_table(scenario: Scenario) -> str:
    rows = [
        (for_latex(row.label), f"${row.latex}$" if row.latex else "", latex_value(row, scenario[key]))
        for key, row in scenario.parameters.items()
        if row.group not in _LEFT_OUT and scenario.applies(key)
    ]
    caption = f"Parameters: {for_latex(scenario.name, symbols=False)}" if scenario.name else "Parameters"
    return table_source(scenario, caption, "llr", [("Parameter", "Symbol", "Value"), *rows])


def table_source(scenario: Scenario, caption: str, alignment: str, rows: Sequence[Sequence[str]]) -> str:
    """The caption and the cells are LaTeX already. The first row is the head."""
    # A bracket or a star that starts a row would be read as an option of the line break before it.
    head, *body = (re.sub(r"^(?=[\[*])", "{}", " & ".join(row)) for row in rows)
    lines = [
        f"% {provenance_line(scenario)}",
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{caption}}}",
        rf"  \begin{{tabular}}{{{alignment}}}",
        r"    \hline",
        rf"    {head} \\",
        r"    \hline",
        *(rf"    {row} \\" for row in body),
        r"    \hline",
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def latex_value(row: Parameter, value: Any) -> str:
    if value is None or row.kind in ("choice", "switch"):
        return for_latex(row.describe(value))
    number = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", row.box_text(value)).removeprefix(r"1 \times ")
    unit = _UNITS.get(row.box_unit, rf"\mathrm{{{row.box_unit}}}")
    return rf"${number}\,{unit}$" if row.box_unit else f"${number}$"
