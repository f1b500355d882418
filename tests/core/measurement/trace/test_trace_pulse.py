"""What a recording says of its pulse, its medium, and other bit durations."""

import numpy as np
import pytest
from scipy.stats import invgauss, levy

import mobmc_core as mc
from tests.core.measurement.trace.testbed import diffused, fitted, puffed, pumped, record

TIMES = np.linspace(0, 60, 6001)


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [{}, {"pulse": diffused()}, {"colour": 2, "noise": 0.1}, {"baseline": lambda t: 2 * np.sin(t / 25)}],
)
def test_the_band_covers_the_pulse_and_is_narrow(kind):
    covered = []
    for seed in range(5):
        made = record(seed=seed, lead=12.34 + 0.137 * seed, **kind)
        fit = fitted(made)
        times = np.linspace(0, fit.pulse_span, 100)
        low, high = fit.pulse_band(times)
        true = made.pulse(times + fit.start - made.start)
        covered.append(np.mean((low <= true) & (true <= high)))
        assert np.median(high - low) < 0.15 * true.max()
    assert np.mean(covered) > 0.87


def test_the_noise_and_the_fitted_signal_are_the_true_ones():
    made = record(gain=3, baseline=lambda t: 7 + 0 * t)
    fit = fitted(made)
    assert fit.noise == pytest.approx(0.15, rel=0.08)
    assert np.abs(fit.signal(made.trace.times) - 21 - made.clean).mean() < 0.04


def through_tube(travel_time, mixing):
    tube = mc.Tube(
        radius=1e-3, distance=1, window=0.02, flow=1 / travel_time, d_x=mixing * 1e-6 / travel_time
    )
    return np.cumsum(tube.share(TIMES))


@pytest.mark.parametrize("release", ["pump", "puff"])
@pytest.mark.parametrize(
    ("name", "parameters", "passed"),
    [
        ("line", {"travel_time": 1.5, "peclet": 4}, lambda: invgauss.cdf(TIMES, 2 / 4, scale=1.5 * 4 / 2)),
        ("sphere", {"diffusion_time": 3}, lambda: levy.cdf(TIMES, scale=3 / 2)),
        ("tube", {"travel_time": 2, "mixing": 0.15}, lambda: through_tube(2, 0.15)),
        ("tube", {"travel_time": 1.5, "mixing": 0.02}, lambda: through_tube(1.5, 0.02)),
    ],
)
def test_the_medium_is_named_with_its_parameters(name, parameters, passed, release):
    step = passed()
    pulse = step - np.interp(TIMES - 1, TIMES, step) if release == "pump" else np.gradient(step)
    made = record(400, lambda t: np.interp(t, TIMES, pulse / pulse.max()), noise=0.03, seed=1, lead=12.477)
    fit = fitted(made)
    best = fit.media[0]
    assert (best.name, best.release, best.fits) == (name, release, True)
    assert best.parameters == pytest.approx(parameters, rel=0.15)
    assert all(low < parameters[key] < high for key, (low, high) in best.intervals.items())
    assert not fit.media[-1].fits and not fit.media[-1].parameters
    assert np.abs(best.pulse(TIMES[:500]) - fit.pulse(TIMES[:500])).mean() < 0.02


def test_a_sphere_s_pulse_gives_the_line_no_flow():
    line = next(each for each in fitted(record(400, diffused(), noise=0.03)).media if each.name == "line")
    assert line.fits and not line.parameters and "open" in line.verdict


def test_no_medium_fits_an_echo():
    fit = fitted(record(400, lambda t: puffed()(t) + 0.8 * puffed()(t - 1.5), noise=0.03))
    assert not any(each.fits or each.parameters for each in fit.media)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pulse", "noise", "release"),
    [
        (lambda on: pumped(on=on), {"noise": 0.2}, "pump"),
        (lambda on: pumped(on=on), {"noise": 0.1, "colour": 1}, "pump"),
        (lambda on: puffed(), {"noise": 0.5}, "puff"),
    ],
)
def test_a_prediction_agrees_with_a_recording_at_that_duration(pulse, noise, release):
    fit = fitted(record(600, pulse(1), reach=8, **noise))
    faster = record(4000, pulse(0.5), duration=0.5, seed=3, reach=16, **noise)
    measured = mc.fit_trace(faster.trace, faster.bits, 0.5, training=0.1)
    for name, errors in measured.errors.items():
        predicted = fit.predict(0.5, name)
        low, high = measured.error_intervals[name]
        assert predicted.value == pytest.approx(errors / measured.tested, rel=0.4)
        assert predicted.interval[0] < high and low < predicted.interval[1]
        assert predicted.release == release and "extrapolation" in predicted.note


def test_a_prediction_without_errors_is_a_bound_and_a_far_one_is_refused():
    fit = fitted(record())
    predicted = fit.predict(2.0)
    assert predicted.is_bound and 0 < predicted.value < 3e-4
    with pytest.raises(mc.ParameterError, match="bit_duration"):
        fit.predict(100.0)


@pytest.mark.parametrize("kind", [{"noise": 0.2}, {"pulse": puffed(), "noise": 0.5}])
def test_the_stream_has_the_recording_s_error_rate(kind):
    fit = fitted(record(4000, reach=8, **kind))
    rate = fit.link().stream(1.0).ber("threshold").value
    assert 0.5 < rate / (fit.errors["threshold"] / fit.tested) < 2


@pytest.mark.parametrize("pulse", [pumped(), puffed()])
@pytest.mark.parametrize("releases", [[0], [0, 12, 24, 36], [0, 7, 20]])
@pytest.mark.parametrize("gain", [1, -1e-9])
def test_without_bits_the_pulse_and_its_repeats_are_found(pulse, releases, gain):
    bits = np.isin(np.arange(releases[-1] + 12), releases)
    made = record(bits, pulse, noise=0.02, gain=gain, baseline=lambda t: 5 + t / 100, reach=10)
    fit = mc.fit_trace(made.trace)
    assert fit.arrivals - made.start == pytest.approx(releases, abs=0.3)
    times = np.linspace(0.1, 5, 50)
    assert fit.pulse(times) / gain == pytest.approx(pulse(times + fit.start - made.start), abs=0.08)
    assert (fit.tested, fit.errors, fit.is_chance) == (0, {}, False)


def test_without_bits_noise_and_messages_are_refused():
    with pytest.raises(mc.ParameterError, match="no pulse"):
        mc.fit_trace(record([0] * 100).trace)
    with pytest.raises(mc.ParameterError, match="bits are needed"):
        mc.fit_trace(record(400, puffed(), noise=0.02, reach=5).trace)


def test_a_sampled_pulse_is_linear_between_its_values_and_can_absorb():
    assert mc.SampledPulse([1, 3], step=2).share([0, 1, 3, 5, 9]).tolist() == [0, 0.5, 2, 1.5, 0]
    assert mc.SampledPulse([1, 3], step=2, absorbs=True).share([0, 3, 9]).tolist() == [0, 2.5, 4]
    with pytest.raises(mc.ParameterError, match="values"):
        mc.SampledPulse([0, 0], step=1)


def test_a_single_pulse_keeps_its_long_tail():
    made = record([1] + [0] * 15, diffused(), noise=0.02)
    fit = mc.fit_trace(made.trace)
    assert fit.pulse(4.0) == pytest.approx(made.pulse(4 + fit.start - made.start), abs=0.04)
    assert fit.media[0].parameters == pytest.approx({"diffusion_time": 3}, rel=0.1)
