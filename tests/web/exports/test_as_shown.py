"""A saved figure looks like the plot on the screen."""

import numpy as np

from mobmc_web.results import Axis, Plot, Series
from mobmc_web.results.exports import drawing, fonts, picture
from mobmc_web.results.exports.as_shown import distinct, without
from mobmc_web.scenario.study import Study
from mobmc_web.studies.figure import Grid, Reading
from mobmc_web.topics.registry import build_scenario


def drawn(plot):
    return drawing.draw(picture.description(plot, 1), picture._table(plot), fonts.set_fonts).axes[0]


def test_bits_get_no_tick_between_them():
    plot = Plot("ber", "BER", Axis("Bit"), Axis("BER"), (Series("Best", [1, 2, 3], 0.1, "design"),))
    assert (drawn(plot).get_xticks() % 1 == 0).all()


def test_an_unfinished_sweep_joins_its_points_and_leaves_out_a_hidden_curve():
    grid = Grid(build_scenario("drug"), Study(("beta=0:4:5", "carriers=1,2"), draw="curves"))
    plot = grid.plot({place: Reading(place + 1.0, "", "Dose") for place in (0, 2, 4, 5, 9)})
    (line,) = drawn(without(plot, ["M = 2"])).lines
    np.testing.assert_array_equal(line.get_xydata(), [[0, 1], [2, 3], [4, 5]])


def test_a_numbered_name_takes_no_other_curves():
    assert distinct([("A", 0), ("A", 0), ("A", 1), ("A (2)", 2), ("", 3), ("", 4)]) == [
        "A",
        "A",
        "A (3)",
        "A (2)",
        "",
        "",
    ]
