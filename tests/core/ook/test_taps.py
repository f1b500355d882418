"""Error rates and designs from typed taps, with no channel behind them."""

import itertools
import re

import numpy as np
import pytest
from scipy import stats

from mobmc_core.ook._designs import interference, isolated
from mobmc_core.ook._errors.counts import COUNTS
from mobmc_core.ook._errors.detectors import DETECTORS
from mobmc_core.ook._errors.interference import InterferingBits
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._taps.fixed import FixedTaps
from mobmc_core.ook._taps.pools import Pools
from tests.test_architecture import ROOT, among, imports_in

BOTH_LAWS = pytest.mark.parametrize("counting", ["poisson", "gaussian"])
NOISE = 1.0


def model_of(taps, bits=None, counting="poisson", detector="fixed"):
    bits_alone = IsolatedBits(FixedTaps(tuple(taps), bits or len(taps)), COUNTS[counting], NOISE)
    return InterferingBits(bits_alone, DETECTORS[detector])


def sparse(size, taps):
    result = np.zeros(size)
    result[list(taps)] = list(taps.values())
    return result


def brute_force(taps, alpha, threshold, counting="poisson"):
    """Each bit's error rate, summed over every pattern of the bits whose taps are not 0."""
    result = []
    for bit in range(len(alpha)):
        lags = np.flatnonzero(taps[: bit + 1])
        sent = np.array(list(itertools.product((0, 1), repeat=lags.size)))
        arriving = sent * alpha[bit - lags] * taps[lags]
        mean, variance = NOISE + arriving.sum(axis=1), NOISE + arriving @ (1 - taps[lags])
        law = stats.poisson(mean) if counting == "poisson" else stats.norm(mean, np.sqrt(variance))
        result.append(np.where(sent[:, 0], law.cdf(threshold), law.sf(threshold)).mean())
    return np.array(result)


def convolved(taps, alpha, threshold):
    """The same for Poisson counts and any number of taps: a count's law is a convolution over the releases."""
    counts, result = np.arange(threshold + 1), []
    law = stats.poisson.pmf(counts, NOISE)
    own, *late = stats.poisson.pmf(counts, alpha * np.array(taps)[:, None])
    for added in [*late, own]:
        result.append((1 - law.sum() + np.convolve(law, own)[: counts.size].sum()) / 2)
        law = (law + np.convolve(law, added)[: counts.size]) / 2
    return np.array(result)


def assert_sampled_right(model, alpha, threshold, expected, within):
    assert not model.exact
    ber, error = model.receive(alpha).ber(threshold)
    assert (np.abs(ber - expected) <= 4 * error + 1e-6 * expected).all()
    assert ber == pytest.approx(expected, rel=within, abs=0)


@pytest.mark.parametrize("folder", ["_errors", "_designs"])
def test_error_rates_and_designs_know_of_taps_alone(folder):
    own = list((ROOT / "mobmc_core/ook" / folder).glob("*.py"))
    reached = list(own)
    for path in reached:  # The list grows, to hold all that is imported at any remove.
        names = set(imports_in(path))
        assert not among(names, ["mobmc_core.channel"]), path
        for name in among(names, ["mobmc_core"]):
            files = (ROOT / f"{module.replace('.', '/')}.py" for module in (name, name.rpartition(".")[0]))
            found = next(file for file in files if file.exists())  # None for a package's re-export.
            reached += [found] * (found not in reached)
    assert ROOT / "mobmc_core/ook/_taps/histories.py" in reached
    geometry = re.compile(r"\b(channel|slots|motion|places?|spreads?|radius|r0)\b|\.receiver\b")
    assert not [path.name for path in own if geometry.search(path.read_text(encoding="utf-8"))]


def test_one_tap_gives_the_textbook_error_rate_and_threshold():
    model = model_of([0.1], bits=3).isolated
    scanned = [(stats.poisson.sf(x, NOISE) + stats.poisson.cdf(x, NOISE + 20)) / 2 for x in range(20)]
    alpha, threshold, converged = isolated.best_design(model, 600, lambda: None)
    assert converged
    assert threshold == np.argmin(scanned)
    assert model.ber(model.every_bit, alpha, threshold) == pytest.approx(min(scanned), rel=1e-9)


@BOTH_LAWS
def test_a_few_taps_are_enumerated(counting):
    taps, alpha = np.array([0.1, 0.01, 0.04]), np.linspace(200, 300, 6)
    ber, error = model_of(taps, 6, counting).receive(alpha).ber(17)
    assert ber == pytest.approx(brute_force(taps, alpha, 17, counting), rel=1e-9)
    assert not error.any()


def test_a_design_allows_for_an_echo():
    taps, uniform = sparse(24, {0: 0.1, 11: 0.04}), np.full(24, 300.0)
    model = model_of(taps)
    scanned = [convolved(taps, 300, threshold).max() for threshold in range(40)]
    assert interference.best_threshold(model, "worst", uniform, model.receive(uniform)) == np.argmin(scanned)
    alpha, threshold, converged = interference.best_design(model, "worst", uniform.sum(), None)
    assert converged
    assert alpha.sum() == pytest.approx(uniform.sum())
    assert brute_force(taps, alpha, threshold).max() < 0.95 * min(scanned)


def test_an_echo_as_strong_as_the_signal_spoils_a_quarter_of_the_bits():
    model = model_of(sparse(30, {0: 0.1, 11: 0.1}))
    assert model.receive(np.full(30, 300.0)).ber(12)[0][11:] == pytest.approx(0.25, abs=1e-3)


@BOTH_LAWS
@pytest.mark.parametrize("lag", [8, 9, 11, 14, 23, 38, 39])
@pytest.mark.parametrize("tail", [0.0, 0.02])
def test_an_echo_at_any_lag_matches_brute_force(counting, lag, tail):
    taps = sparse(40, {0: 0.4, 1: tail, lag - 1: tail / 4, lag: 0.25})
    alpha = np.linspace(60, 90, 40)
    expected = brute_force(taps, alpha, 24, counting)
    assert_sampled_right(model_of(taps, counting=counting), alpha, 24, expected, within=0.02)


@BOTH_LAWS
@pytest.mark.parametrize("seed", range(4))
def test_scattered_random_taps_match_brute_force(counting, seed):
    rng = np.random.default_rng(seed)
    taps, alpha = sparse(36, {0: 0.3}), rng.uniform(250, 350, 36)
    taps[rng.choice(np.arange(1, 36), 10, replace=False)] = 0.08 * rng.random(10) ** 2
    threshold = int(300 * taps.sum() / 2)
    expected = brute_force(taps, alpha, threshold, counting)
    assert_sampled_right(model_of(taps, counting=counting), alpha, threshold, expected, within=0.15)


@pytest.mark.parametrize("first", [1, 40])
@pytest.mark.parametrize("seed", range(2))
def test_rare_errors_from_many_random_taps_are_found(first, seed):
    # An error needs most of these bits to be alike, which only tilts that follow the taps bring about.
    taps = sparse(70, {0: 0.14})
    taps[first : first + 30] = 0.01 * np.random.default_rng(seed).random(30)
    threshold = int(4000 * taps.sum() / 2)
    expected = convolved(taps, 4000, threshold)
    ber, error = (values[-1] for values in model_of(taps).receive(np.full(70, 4000.0)).ber(threshold))
    assert expected[-1] < 1e-4
    assert abs(ber - expected[-1]) < 3 * error < 0.15 * expected[-1]


def test_smooth_taps_are_pooled_whatever_their_law():
    lags = np.arange(1.0, 1001)
    for taps in (0.1 * lags**-1.5, 0.01 * lags**-0.5, 0.01 * np.exp(-lags / 50), np.full(1000, 1e-3)):
        assert FixedTaps(tuple(taps), 1000).pools.starts.size < 40


def test_an_echo_of_random_delay_is_not_pooled_though_its_mean_is_flat():
    taps = np.vstack([np.full((20, 20), 1e-5), 1e-4 * np.eye(20)])
    assert (np.diff(Pools(taps, np.full(20, 0.05)).of_age[20:]) == 1).all()
    assert (np.diff(Pools(taps.mean(axis=1, keepdims=True), np.ones(1)).of_age[20:]) == 0).any()


@pytest.mark.parametrize(("alpha", "threshold"), [(150, 7.5), (900, 42.5)])
def test_errors_propagate_through_a_late_echo(alpha, threshold):
    # With one echo at lag 20, every 20th bit belongs to a frame of its own, whose echo has lag 1.
    short = model_of([0.1, 0.08], 4, detector="feedback")
    long = model_of(sparse(21, {0: 0.1, 20: 0.08}), 80, detector="feedback")
    assert short.exact
    expected = np.repeat(short.receive(np.full(4, float(alpha))).ber(threshold)[0], 20)
    assert_sampled_right(long, np.full(80, float(alpha)), threshold, expected, within=0.15)
