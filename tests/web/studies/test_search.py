"""The search, on functions whose crossings are known."""

import math

import numpy as np
import pytest

from mobmc_web.studies.ranges import Range
from mobmc_web.studies.search import Search

WIDE = Range(1e-3, 1e3, True)


def crossings(function, wanted, usual=WIDE, limits=(1e-9, 1e9), start=1.0, whole=False):
    return Search(function, wanted, whole=whole).crossings(usual, limits, start)


def test_a_power_law_is_solved_inside_and_outside_the_usual_range():
    random = np.random.default_rng(0)
    for root, power in zip(10 ** random.uniform(-6, 8, 200), random.uniform(0.2, 3, 200), strict=True):
        (found,) = crossings(lambda x, root=root, power=power: 5 * (x / root) ** power, 5)
        assert found.x == pytest.approx(root, rel=1e-5)


def test_both_sides_of_a_dip_are_found_even_between_two_points_of_the_scan():
    random = np.random.default_rng(1)
    for centre, half in zip(random.uniform(-5, 5, 200), random.uniform(0.05, 1.5, 200), strict=True):
        found = crossings(lambda x, centre=centre: 1 + (math.log(x) - centre) ** 2, 1 + half**2)
        assert [math.log(each.x) for each in found] == pytest.approx([centre - half, centre + half], abs=1e-4)


def test_a_crossing_beside_a_stretch_without_answers():
    (found,) = crossings(lambda x: 1 / (7 - x) if x < 7 else math.nan, 10)
    assert found.x == pytest.approx(6.9)


def test_a_count_is_asked_at_whole_numbers_and_the_closest_is_given():
    def square(x):
        assert isinstance(x, int)
        return x**2

    for wanted in np.random.default_rng(2).uniform(2, 1e5, 100):
        (found,) = crossings(square, wanted, Range(10, 100, True), (1, 1000), 30, whole=True)
        assert found.x == min(range(1, 1000), key=lambda x: abs(x**2 - wanted))


def test_a_jump_is_not_taken_for_a_solution():
    (found,) = crossings(lambda x: 1 if x < 2 else 9, 4)
    assert (found.y, found.beyond[1]) == (1, 9)


def test_zero_and_negative_values_on_an_even_range():
    even = Range(0, 5, False)
    assert crossings(lambda x: x - 1.234, 0, even)[0].x == pytest.approx(1.234)
    assert crossings(lambda x: x - 1.234, -1, even)[0].x == pytest.approx(0.234)


def test_without_a_crossing_the_peak_is_still_found():
    search = Search(lambda x: x / (1 + (x / 2) ** 2), 5, whole=False)
    assert not search.crossings(WIDE, (0, 1e9), 1.0)
    assert max(search.found.values()) == pytest.approx(1, rel=1e-3)
