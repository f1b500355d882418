"""The line, against its density's integral and against arithmetic with many digits."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate

import mobmc_core as mc

FLOWS = [-3e-6, 0.0, 1e-7, 1e-5, 1e-3]


def arrivals(line, t):
    short = line.distance - line.flow * t
    return line.distance / np.sqrt(4 * np.pi * line.d_x * t**3) * np.exp(-(short**2) / (4 * line.d_x * t))


def exact_share(line, t):
    with mp.workdps(120):
        d, v, d_x, t = map(mp.mpf, (line.distance, line.flow, line.d_x, t))
        length = mp.sqrt(4 * d_x * t)
        return float(
            (mp.erfc((d - v * t) / length) + mp.exp(v * d / d_x) * mp.erfc((d + v * t) / length)) / 2
        )


@pytest.mark.parametrize("flow", FLOWS)
def test_the_share_is_the_integral_of_the_arrivals(flow):
    line = mc.Line(distance=1e-4, flow=flow, d_x=1e-10)
    for t in line.peak_time * np.array([0.7, 1, 1.5]):
        total = integrate.quad(lambda u: arrivals(line, u), 0, t, epsabs=0, epsrel=1e-12)[0]
        assert line.share(t) == pytest.approx(total, rel=1e-11, abs=0)


@pytest.mark.parametrize("peclet", [-600, -1, -1e-9, 0, 1e-40, 1e-9, 1, 800, 1e7, 1e16])
def test_the_share_keeps_its_digits_at_any_peclet_number(peclet):
    line = mc.Line(distance=0.3, flow=peclet * 7e-13 / 0.3, d_x=7e-13)
    about_the_peak = np.exp(np.linspace(-5, 5, 11) / np.sqrt(1 + abs(peclet)))
    times = np.append(line.peak_time * about_the_peak, [1e13, 1e30])
    assert line.share(times) == pytest.approx([exact_share(line, t) for t in times], rel=3e-13, abs=0)


@pytest.mark.parametrize("flow", FLOWS)
def test_arrivals_are_fastest_at_the_peak(flow):
    line = mc.Line(distance=1e-4, flow=flow, d_x=1e-10)
    assert arrivals(line, line.peak_time * np.array([1 - 1e-6, 1, 1 + 1e-6])).argmax() == 1


@pytest.mark.parametrize(("flow", "ever"), [(-1e30, 0), (-1e-6, np.exp(-1)), (0, 1), (1e-300, 1), (1e30, 1)])
def test_the_first_and_the_last_of_times(flow, ever):
    shares = mc.Line(distance=1e-4, flow=flow, d_x=1e-10).share([[0, -0.0], [5e-324, 1e308]])
    assert shares == pytest.approx(np.array([[0, 0], [0, ever]]), rel=1e-14, abs=0)


@pytest.mark.parametrize(
    ("name", "value"), [("distance", 0), ("distance", [1, 2]), ("flow", np.inf), ("flow", "1"), ("d_x", -1)]
)
def test_a_bad_parameter_is_refused_by_name(name, value):
    with pytest.raises(mc.ParameterError, match=f"^{name} "):
        mc.Line(**{"distance": 1e-4, "flow": 1e-5, "d_x": 1e-10, name: value})


@pytest.mark.parametrize("t", [-1, np.nan, np.inf])
def test_a_bad_time_is_refused(t):
    with pytest.raises(mc.ParameterError, match=r"^t "):
        mc.Line(distance=1e-4, flow=1e-5, d_x=1e-10).share([1, t])
