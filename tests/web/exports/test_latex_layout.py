"""What `tests/platforms/test_tex.py` shows with a real TeX, as far as the source can show it."""

import re

import pytest

from mobmc_web.results.exports.latex import table_source
from mobmc_web.results.exports.typesetting import for_latex
from mobmc_web.topics.registry import build_scenario

SCENARIO = build_scenario("drug", {})


@pytest.mark.parametrize(
    ("name", "source"),
    [("a--b", r"a-\/-b"), ("!`", r"!\textasciigrave{}"), ("CO₂ ≠ 0", r"CO$_2$ $\neq$ 0"), ("e\u0301", "é")],
)
def test_a_name_is_set_as_it_was_typed(name, source):
    assert for_latex(name, symbols=False) == source


def test_a_wide_table_goes_on_in_further_tables_and_loses_no_cell():
    rows = [[f"row{row}", *(f"{row}.{column:06}" for column in range(12))] for row in range(3)]
    source = table_source(SCENARIO, "Comparison", "l" + "r" * 12, rows)
    lines = [line.split(" & ") for line in re.findall(r"^ +(row.*) \\\\$", source, re.MULTILINE)]
    assert max(map(len, lines)) <= 8 and "Comparison, continued" in source
    for name, *cells in rows:
        assert [cell for first, *rest in lines if first == name for cell in rest] == cells


def test_long_names_and_titles_wrap():
    source = table_source(SCENARIO, "Comparison", "lr", [["Curve", "Saving on a release"], ["x" * 40, "1"]])
    assert source.count(r"\parbox") == 2 and r"xxxxxxxx\allowbreak{}x" in source
