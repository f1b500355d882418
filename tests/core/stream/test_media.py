"""From a medium to its taps, and what is refused."""

import numpy as np
import pytest
from scipy import optimize, stats

import mobmc_core as mc

TUBE = mc.Tube(radius=5e-6, distance=1e-3, window=5e-5, flow=1e-3, d_x=1e-10)
STILL_TUBE = mc.Tube(radius=5e-6, distance=1e-5, window=5e-6, flow=0, d_x=1e-10)


def test_a_lines_taps_are_the_inverse_gaussians():
    line = mc.Line(distance=1e-3, flow=1e-4, d_x=1e-10)
    stream = mc.Stream.through(line, molecules=500, bit_duration=0.05)
    shape = line.distance**2 / (2 * line.d_x)
    arrived = stats.invgauss.cdf(0.05 * np.arange(stream.taps.size + 1), 10 / shape, scale=shape)
    assert stream.taps == pytest.approx(500 * np.diff(arrived), abs=1e-9)
    assert stream.taps.sum() + stream.tail == pytest.approx(500)
    assert stream.ber().delay == np.diff(arrived).argmax()


@pytest.mark.parametrize("bit_duration", [0.03, 0.17, 5.0])
def test_a_passive_sphere_is_read_on_its_peak_and_for_ever_after(bit_duration):
    channel = mc.Channel(receiver="passive", a_rx=4e-6)
    found = optimize.minimize_scalar(lambda t: -channel.cir_at(channel.r0, t), (0.1, 0.2, 0.4), tol=1e-10)
    stream = mc.Stream.through(channel, molecules=1e3, bit_duration=bit_duration)
    assert stream.taps.max() == pytest.approx(-1e3 * found.fun, rel=1e-9)
    times = found.x % bit_duration + bit_duration * np.arange(200_000)
    shares = channel.cir_at(channel.r0, times)
    # What is left falls as t^(−3/2).
    total = shares.sum() + 2 * shares[-1] * times[-1] / bit_duration
    assert stream.taps.sum() + stream.tail == pytest.approx(1e3 * total, rel=1e-4)


@pytest.mark.slow
def test_a_tube_is_read_on_its_peak():
    stream = mc.Stream.through(TUBE, molecules=100, bit_duration=0.13)
    assert stream.taps.max() == pytest.approx(100 * TUBE.share(np.linspace(0.9, 1.1, 2001)).max(), rel=1e-5)
    # In a well mixed tube each molecule spends window/flow in the window.
    finely = mc.Stream.through(TUBE, molecules=100, bit_duration=0.01)
    assert finely.taps.sum() + finely.tail == pytest.approx(100 * 0.05 / 0.01, rel=1e-4)
    assert mc.Stream.through(STILL_TUBE, molecules=100, bit_duration=1, memory=3).taps.size == 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameter", "call"),
    [
        ("taps", lambda: mc.Stream([])),
        ("taps", lambda: mc.Stream([0, 0])),
        ("taps", lambda: mc.Stream([3, -1])),
        ("taps", lambda: mc.Stream([[3, 1]])),
        ("taps", lambda: mc.Stream([1e14])),
        ("taps", lambda: mc.Stream(np.ones(5000))),
        ("noise", lambda: mc.Stream([3], noise=-1)),
        ("detector", lambda: mc.Stream([3]).ber("viterbi")),
        ("seed", lambda: mc.Stream([3]).information(seed=-1)),
        ("bits", lambda: mc.Stream([3]).send([0, 2])),
        ("bits", lambda: mc.Stream([3]).send([[0], [0, 1]])),
        ("counts", lambda: mc.Stream([3]).decode([1, np.nan])),
        ("medium", lambda: mc.Stream.through([3, 1], molecules=1, bit_duration=1)),
        ("memory", lambda: mc.Stream.through(TUBE, molecules=100, bit_duration=0.01, memory=5)),
        ("memory", lambda: mc.Stream.through(STILL_TUBE, molecules=100, bit_duration=1)),
        ("bit_duration", lambda: mc.Stream.through(mc.Channel(), molecules=100, bit_duration=1e-5)),
        ("bit_duration", lambda: mc.Stream.through(mc.Channel(), molecules=100, bit_duration=1e-300)),
        ("molecules", lambda: mc.Stream.through(mc.Channel(degradation=1e6), molecules=100, bit_duration=1)),
    ],
)
def test_a_refusal_names_its_parameter(parameter, call):
    with pytest.raises(mc.ParameterError) as refusal:
        call()
    assert refusal.value.parameter == parameter


def test_no_bits_give_no_counts():
    stream = mc.Stream([0, 0, 9, 2])
    assert stream.send([]).size == stream.decode([], "sequence").size == 0
    assert stream.decode(stream.send([1, 1]), "feedback").tolist() == [0, 0]
