"""Finding and decoding the bits of made-up recordings."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import binomtest

import mobmc_core as mc
from tests.core.measurement.trace.testbed import diffused, fitted, puffed, pumped, record

SOUND = {
    "pump": {},
    "puff": {"pulse": puffed()},
    "narrow puff": {"pulse": puffed(0.05), "rate": 40, "reach": 2},
    "square, without noise": {"pulse": pumped(0.001, 1), "noise": 0},
    "long tail": {"pulse": diffused(2), "noise": 0.02},
    "slow pump": {"pulse": pumped(1.5), "noise": 0.01, "seed": 1},
    "one sample per bit": {"rate": 1, "noise": 0.02},
    "200 samples per bit": {"rate": 200, "noise": 0.4, "reach": 8},
    "30 bits": {"bits": 30},
    "5000 bits": {"bits": 5000, "rate": 4, "reach": 8},
    "few 1s": {"ones": 0.15},
    "wandering baseline": {"baseline": lambda t: 2 * np.sin(t / 25) + t / 50},
    "going down, in tiny units": {"gain": -1e-15},
    "huge units": {"gain": 1e15},
    "lost samples": {"kept": lambda t: np.random.default_rng(1).random(t.size) > 0.4},
    "uneven sampling": {"jitter": 0.95},
    "long lead": {"lead": 3000.3, "reach": 8},
    "no lead": {"lead": 0, "trail": 0},
    "coloured noise": {"colour": 2, "noise": 0.1},
}


@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_recording_is_decoded_without_doubts(kind):
    made = record(**SOUND[kind])
    fit = fitted(made)
    assert fit.errors["sequence"] == 0 and fit.tested == made.bits.size // 2
    assert fit.start == pytest.approx(made.start, abs=0.6)
    assert fit.bit_duration == 1.0
    assert fit.sign == np.sign(SOUND[kind].get("gain", 1))
    assert fit.doubts == ()


@pytest.mark.parametrize(
    ("bits", "duration", "training"),
    [(200, 1.02, 0.5), (200, 0.98, 0.5), (200, 1.003, 0.5), (60, 0.985, 0.5), (3000, 1.0005, 0.02)],
)
def test_a_wrong_clock_is_corrected(bits, duration, training):
    made = record(bits, duration=duration, reach=8)
    fit = fitted(made, training=training)
    assert abs(fit.bit_duration - duration) * bits < 0.15
    assert fit.errors["sequence"] == 0
    assert any("clock" in note for note in fit.notes)


def test_a_right_clock_is_kept_in_a_long_and_noisy_message():
    fit = fitted(record(6000, puffed(), noise=0.5, seed=3, reach=5), training=0.1)
    assert fit.bit_duration == 1.0
    assert fit.errors["sequence"] < 0.05 * fit.tested


def test_the_errors_in_white_noise_are_near_those_of_a_matched_filter():
    made = record(6000, pumped(0.001, 1), rate=4, noise=0.5, lead=12.125, reach=2)
    fit = fitted(made)
    least = ndtr(-0.5 * np.sqrt(4) / 0.5)
    for name in ("threshold", "sequence"):
        assert fit.errors[name] / fit.tested == pytest.approx(least, rel=0.3)


@pytest.mark.parametrize(
    "kind",
    [{"noise": 0.4}, {"duration": 1.01, "noise": 0.2}, {"sensor": lambda level, t: level * (1 + t / 40)}],
)
def test_the_tested_bits_do_not_change_the_decoding(kind):
    made = record(**kind)
    fit = fitted(made)
    other = mc.fit_trace(made.trace, np.append(made.bits[:100], 1 - made.bits[100:]), 1.0)
    for name, bits in fit.decoded.items():
        assert other.decoded[name].tolist() == bits.tolist()
        assert other.errors[name] == 100 - fit.errors[name]
    assert (other.start, other.bit_duration, other.pulse(1.0)) == (
        fit.start,
        fit.bit_duration,
        fit.pulse(1.0),
    )
    assert other.is_chance and not fit.is_chance


def test_the_clock_s_origin_changes_nothing():
    made = record(noise=0.3)
    fit = fitted(made)
    later = mc.fit_trace(mc.Trace(made.trace.times + 1.7e9, made.trace.values), made.bits, 1.0)
    assert later.start - 1.7e9 == pytest.approx(fit.start, abs=1e-3)
    assert later.errors == fit.errors


@pytest.mark.parametrize("seed", range(8))
def test_other_bits_are_chance(seed):
    made = record([40, 200][seed % 2], seed=seed, lead=[2, 150][seed // 4], reach=8)
    fit = mc.fit_trace(made.trace, np.random.default_rng(100 + seed).integers(0, 2, made.bits.size), 1.0)
    assert fit.is_chance and "no decoding" in fit.doubts[0]
    assert fit.media == ()
    with pytest.raises(mc.InputError, match="says nothing"):
        fit.predict(1.0)


@pytest.mark.parametrize("seed", range(4))
def test_another_message_with_the_same_preamble_and_line_code_is_chance(seed):
    messages = np.random.default_rng(seed).random((2, 150)) < 0.65
    messages[1, :20] = messages[0, :20]
    sent, other = (np.outer(each, [1, 0]).ravel() for each in messages)
    made = record(sent, reach=8)
    assert mc.fit_trace(made.trace, other, 1.0).is_chance
    assert not fitted(made).is_chance


@pytest.mark.parametrize("duration", [0.5, 0.9, 1.1, 2, 15])
def test_a_wrong_bit_duration_is_chance(duration):
    made = record()
    assert mc.fit_trace(made.trace, made.bits, duration).is_chance


def test_a_weak_signal_is_no_chance():
    fit = fitted(record(1000, noise=1, reach=8))
    assert not fit.is_chance and 0.1 < fit.errors["sequence"] / fit.tested < 0.3
    assert "explains little" in fit.doubts[0]


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ({"sensor": lambda level, t: np.minimum(level, 0.7)}, "saturated in"),
        ({"sensor": lambda level, t: np.tanh(1.5 * level)}, "sensor saturates"),
        ({"sensor": lambda level, t: level + level**2}, "not linear"),
        (
            {"noise": 0, "sensor": lambda level, t: np.random.default_rng(2).poisson(60 * level + 1)},
            "noise grows",
        ),
        ({"sensor": lambda level, t: level * (1 + t / 40)}, "pulse grows"),
        ({"kept": lambda t: (t < 40) | (t > 70)}, "no sample"),
        ({"kept": lambda t: t < 180}, "ends after 16"),
        ({"bits": [1, 0] * 60}, "repeat every 2"),
    ],
)
def test_a_fault_is_named_and_the_bits_are_still_read(kind, words):
    fit = fitted(record(**kind))
    assert any(words in doubt for doubt in fit.doubts)
    assert not fit.is_chance and fit.errors["sequence"] <= 1


def test_a_glitch_is_left_out():
    made = record()
    values = np.where(np.arange(len(made.trace)) == 500, 9999, made.trace.values)
    fit = mc.fit_trace(mc.Trace(made.trace.times, values), made.bits, 1.0)
    assert fit.errors["sequence"] == 0 and "the first at 50 s" in fit.notes[-1]


def test_no_errors_have_clopper_and_pearson_s_interval():
    fit = fitted(record())
    assert fit.error_intervals["sequence"] == pytest.approx(tuple(binomtest(0, 100).proportion_ci()))


def test_each_finding_can_be_overridden():
    made = record(duration=1.003, baseline=lambda t: 5 + 0 * t)
    fit = fitted(made, start=9.0, correct_clock=False, sign=1, baseline=5.0, release="puff")
    assert (fit.start, fit.bit_duration, fit.baseline(100.0), fit.releases) == (9.0, 1.0, 5.0, ("puff",))
    assert fit.pulse(2.0) == 0
    assert fit.pulse(made.start - 9 + 1.5) == pytest.approx(made.pulse(1.5), rel=0.1)


def test_progress_rises_in_small_steps_and_can_cancel():
    made = record()
    done = []
    fitted(made, progress=done.append)
    assert done == sorted(done) and done[-1] == 1 and np.diff(done).max() < 0.3
    with pytest.raises(ZeroDivisionError):
        fitted(made, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trace": [1, 2, 3]}, "trace must be a Trace"),
        ({"trace": mc.Trace(np.arange(500.0), np.ones(500))}, "trace has no signal"),
        ({"bits": [0, 1, 2] * 20}, "bits must each be 0 or 1"),
        ({"bits": [0, 1] * 5}, "bits are too few"),
        ({"bits": [1] * 60}, "bits must have two 0s"),
        ({"bits": np.zeros(200_001)}, "the limit is 200,000"),
        ({"bit_duration": None}, "bit_duration is needed"),
        ({"bit_duration": 0.01}, "each bit needs a sample"),
        ({"bit_duration": 25}, "Check the bit duration"),
        ({"training": 1}, "training must"),
        ({"sign": 0}, "sign must be 1 or -1"),
        ({"start": 1e4}, "start must"),
    ],
)
def test_a_refusal_names_the_argument(change, message):
    made = record(60, reach=8)
    with pytest.raises(mc.ParameterError, match=message):
        mc.fit_trace(**{"trace": made.trace, "bits": made.bits, "bit_duration": 1.0} | change)
