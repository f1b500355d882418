"""A scenario's parameters as a LaTeX table that needs no package."""

import re
import unicodedata
from typing import Any

from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.scenario import Parameter, Scenario

_ESCAPES = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "µ": r"$\mu$",
    "λ": r"$\lambda$",
    "ο": "o",
    "ϑ": r"$\vartheta$",
    "ϕ": r"$\phi$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≈": r"$\approx$",
    "−": "$-$",
}
_POWER = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_UNITS = {"m^2/s": r"\mathrm{m^2/s}", "1/s": r"\mathrm{s^{-1}}", "µm": r"\mu\mathrm{m}", "%": r"\%"}
# These say how results are shown or checked, not what is modelled.
_LEFT_OUT = ("Window", "Worker")


def latex_table(scenario: Scenario) -> str:
    rows = [
        (_escaped(row.label), f"${row.latex}$" if row.latex else "", _value(row, scenario[key]))
        for key, row in scenario.parameters.items()
        if row.group not in _LEFT_OUT and scenario.applies(key)
    ]
    caption = f"Parameters: {_escaped(scenario.name)}" if scenario.name else "Parameters"
    lines = [
        f"% {provenance_line(scenario)}",
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{caption}}}",
        r"  \begin{tabular}{llr}",
        r"    \hline",
        r"    Parameter & Symbol & Value \\",
        r"    \hline",
        *(rf"    {' & '.join(row)} \\" for row in rows),
        r"    \hline",
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _value(row: Parameter, value: Any) -> str:
    if value is None or row.kind in ("choice", "switch"):
        return _escaped(row.describe(value))
    number = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", row.box_text(value)).removeprefix(r"1 \times ")
    unit = _UNITS.get(row.box_unit, rf"\mathrm{{{row.box_unit}}}")
    return rf"${number}\,{unit}$" if row.box_unit else f"${number}$"


def _escaped(text: str) -> str:
    text = "".join(_ESCAPES.get(letter) or _greek(letter) or letter for letter in text)
    return _POWER.sub(
        lambda power: f"$^{{{unicodedata.normalize('NFKC', power[0]).replace('−', '-')}}}$", text
    )


def _greek(letter: str) -> str:
    """pdfLaTeX stops at a Greek letter in text, and this field's names are full of them."""
    if "α" <= letter <= "ω" and letter != "ς":
        return rf"$\{unicodedata.name(letter).split()[-1].lower()}$"
    return rf"$\{unicodedata.name(letter).split()[-1].title()}$" if letter in "ΓΔΘΞΠΣΦΨΩ" else ""
