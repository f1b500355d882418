import math

import pytest

from mobmc_core import Kinetics, ParameterError


@pytest.mark.parametrize(
    ("name", "parameters", "at_25"),
    [
        ("zero_order", {"release_time": 100}, 0.25),
        ("higuchi", {"release_time": 100}, 0.5),
        ("power_law", {"exponent": 1.5, "release_time": 100}, 0.125),
        ("first_order", {"release_rate": 0.08}, 1 - math.exp(-2)),
        ("weibull", {"exponent": 3, "release_rate": 0.08}, 1 - math.exp(-8)),
    ],
)
def test_each_law_runs_from_nothing_to_everything(name, parameters, at_25):
    assert Kinetics(name, parameters)([-1, 0, 25, 1e200]) == pytest.approx([0, 0, at_25, 1], rel=1e-14)


@pytest.mark.parametrize(
    ("name", "parameters", "blamed"),
    [
        ("linear", {}, "name"),
        ("weibull", {"release_rate": 1}, "parameters"),
        ("higuchi", 3600, "parameters"),
        ("higuchi", {"release_time": 0}, "release_time"),
    ],
)
def test_bad_laws_are_named(name, parameters, blamed):
    with pytest.raises(ParameterError, match=f"^{blamed} "):
        Kinetics(name, parameters)
