import numpy as np
import pytest

from mobmc_core import InputError
from mobmc_core.inputs import Schedule


def test_steps_hold_each_rate_until_the_next_row():
    schedule = Schedule([10, 20, 30], [1, 3, 2])
    assert schedule([0, 9.9, 10, 19.9, 20, 30, 1e9]).tolist() == [0, 0, 1, 1, 3, 2, 2]


def test_straight_lines_join_the_rows():
    schedule = Schedule([10, 20, 30], [1, 3, 2], "linear")
    assert schedule([[0, 10], [15, 25], [30, 99]]).tolist() == [[0, 1], [2, 2.5], [2, 2]]
    assert schedule(15) == 2


def test_a_line_too_steep_for_a_float():
    assert Schedule([0, 2e-300], [0, 1e100], "linear")(1e-300) == 5e99


def test_a_time_rounded_down_still_starts_its_step():
    assert Schedule([0, 0.8], [1, 5])(0.7 + 0.1) == 5


def test_is_a_value():
    times = np.array([0.0, 1.0])
    schedule = Schedule(times, [1, 2], notes=("read from a file",))
    times[1] = 7
    assert {schedule} == {Schedule([0, 1], [1, 2])}
    assert schedule != Schedule([0, 1], [1, 2], "linear")
    with pytest.raises(ValueError, match="read-only"):
        schedule.rates[0] = 9
    with pytest.raises(AttributeError):
        schedule.interpolation = "linear"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], []), "times"),
        (([0, 1], [1]), "rates must be as many"),
        (([0, 2, 2], [1, 1, 1]), "times must increase"),
        (([-1], [1]), "times must be at least 0"),
        (([0], [-1]), "rates must be at least 0"),
        (([0], [np.inf]), "rates must be finite"),
        (([0], [1], "cubic"), "interpolation"),
    ],
)
def test_names_a_bad_argument(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Schedule(*arguments)
