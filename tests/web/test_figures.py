import json

import numpy as np
import pytest

from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.results.figures import plot_view
from mobmc_web.results.formatting import count, duration, percent, rounded
from mobmc_web.scenario.notation import exact


def plot_of(series):
    return Plot("a", "Title", Axis("x"), Axis("y", range=(0, 1)), (series,))


@pytest.mark.parametrize("size", [1001, 3000, 30_001])
def test_thinning_keeps_the_ends_and_every_spike(size):
    y = np.ones(size)
    y[[7, size // 2, size - 9]] = 50, 0, 80
    view = plot_view(plot_of(Series("α", np.arange(size), y, "design")))
    (trace,) = view["curves"][0]["traces"]
    assert len(trace["x"]) <= 1002
    assert {0, 7, size // 2, size - 9, size - 1} <= set(trace["x"])


def test_markup_in_a_name_stays_text_for_plotly():
    view = plot_view(plot_of(Series("<a href='x'>D_Tx</a>", [0], [0], "design")))
    assert view["curves"][0]["traces"][0]["name"] == "&lt;a href='x'&gt;D<sub>Tx</sub>&lt;/a&gt;"


def test_an_answer_survives_strict_json():
    series = Series("s", [1, 2], [np.nan, 0.1 + 0.2], "cir", low=0)
    answer = Answer("So.", (Number("n", "N", np.inf, "∞"),), (), (plot_of(series),))
    back = Answer.from_data(json.loads(json.dumps(answer.to_data(), allow_nan=False)))
    assert back.numbers == answer.numbers
    assert back.plots[0].y == answer.plots[0].y
    np.testing.assert_array_equal(back.plots[0].series[0].y, series.y)


def test_numbers_read_as_people_write_them():
    assert [rounded(x) for x in (0.003317, 8.133e-9, -4.0, 999.9)] == [
        "0.00332",
        "8.13 × 10⁻⁹",
        "−4.00",
        "1,000",
    ]
    assert [count(x) for x in (7.58371e6, 5493.045, 999.9e6)] == ["7.58 million", "5,493", "1.00 billion"]
    assert [percent(x) for x in (0.54, 1e-9, 0.99999, 1)] == ["54%", "under 0.1%", "over 99.9%", "100%"]
    assert [duration(x) for x in (86400, 537.967, 28.8)] == ["24 h", "538 s", "28.8 s"]
    assert [exact(x) for x in (1e-14, 86400.0, 1e7, 0.1 + 0.2)] == [
        "1e-14",
        "86400",
        "1e7",
        "0.30000000000000004",
    ]
