"""Thresholds and releases without interference."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from mobmc_core import Channel, OokLink
from tests.core.ook.sweep import check_setting, random_setting

SLOW = Channel(d_rx=1e-13)


@pytest.mark.parametrize(
    ("d_rx", "duration", "molecules", "threshold", "uniform", "shaped"),
    [
        (1e-11, 300, 1e4, 1.932, 0.45351, 0.41673),
        (1e-11, 3000, 1e5, 2.143, 0.41555, 0.36163),
        (1e-13, 300, 1e3, 2.109, 0.25322, 0.21628),
        (1e-13, 300, 1e4, 3.704, 0.009491, 0.003315),
        (1e-13, 300, 1e5, 6.528, 7.247e-8, 8.133e-9),
        (1e-13, 3000, 1e5, 5.334, 2.728e-5, 3.819e-6),
    ],
)
def test_reference_designs(d_rx, duration, molecules, threshold, uniform, shaped):
    link = OokLink(Channel(d_rx=d_rx), duration)
    first = link.best_threshold(molecules)
    second = link.best_release(molecules, first.threshold)
    assert first.threshold == pytest.approx(threshold, abs=5e-4)
    assert first.max_ber == pytest.approx(uniform, rel=2e-4)
    assert second.max_ber == pytest.approx(shaped, rel=2e-4)
    assert second.ber == pytest.approx(second.max_ber, rel=1e-6, abs=0)
    assert second.molecules.sum() == molecules


@pytest.mark.parametrize(
    ("link", "molecules"),
    [
        (OokLink(SLOW, bits=5), 1e4),
        (OokLink(SLOW, bits=5, noise=0.01, counting="poisson"), 1e5),
        (OokLink(SLOW, bits=5, noise=30, counting="poisson"), 1e4),
        pytest.param(OokLink(Channel(d_rx=1e-12, d_x=1e-12), 25, 5), 1e4, id="first bit worst"),
        (OokLink(replace(SLOW, receiver="passive"), bits=5, sampling_time=0.5), 1e6),
    ],
)
def test_no_threshold_on_a_fine_grid_is_better(link, molecules):
    design = link.best_threshold(molecules)
    step = 1 if link.counting == "poisson" else 0.1
    scanned = min(link.ber(design.alpha, threshold).max() for threshold in step * np.arange(-10, 150))
    assert design.max_ber <= scanned * (1 + 1e-7)


@pytest.mark.parametrize("counting", ["gaussian", "poisson"])
@pytest.mark.parametrize("threshold", [-0.5, 0.0, 0.5, 4.0, 25.0])
def test_no_split_of_two_bits_is_better(counting, threshold):
    link = OokLink(SLOW, 600, 2, counting=counting)
    scanned = min(link.ber([first, 400 - first], threshold).max() for first in np.linspace(0, 400, 101))
    assert link.best_release(400, threshold).max_ber <= scanned * (1 + 1e-7)


def test_joint_design_matches_a_general_optimiser():
    link = OokLink(SLOW, bits=3)

    def log_worst(x):
        weights = np.exp([0, *x[:2]])
        return np.log(link.ber(2000 * weights / weights.sum(), x[2]).max())

    found = minimize(log_worst, [0.5, 1, 5], method="Nelder-Mead", options={"xatol": 1e-5, "fatol": 1e-6})
    design = link.best_design(2000)
    assert design.max_ber == pytest.approx(np.exp(found.fun), rel=1e-4, abs=0)
    assert design.threshold == pytest.approx(found.x[2], rel=1e-3)


def test_joint_poisson_design_is_the_best_over_whole_thresholds():
    link = OokLink(SLOW, bits=6, counting="poisson")
    best = min((link.best_release(1e4, threshold) for threshold in range(30)), key=lambda d: d.max_ber)
    assert link.best_design(1e4).threshold == best.threshold


def test_joint_design_beats_the_two_steps_by_far():
    assert OokLink(SLOW).best_design(1e5).max_ber < 2e-10


def test_a_link_at_rest_releases_evenly():
    assert OokLink(Channel(d_tx=0)).best_release(3e3, 3).alpha == pytest.approx(100)


def test_a_threshold_out_of_the_first_bits_reach_still_converges():
    link = OokLink(Channel(d_rx=1e-12, r0=5e-6), 10, 25, noise=1000)
    design = link.best_release(5000, 1305)
    assert design.converged
    assert design.ber == pytest.approx(design.max_ber, rel=1e-7)


@pytest.mark.parametrize("isi", [False, True])
def test_progress_rises_to_one_and_can_cancel(isi):
    link, seen = OokLink(SLOW, bits=3, counting="poisson", isi=isi), []
    link.best_design(1e3, seen.append)
    assert len(seen) > 5
    assert seen == sorted(seen)
    assert seen[0] >= 0
    assert seen[-1] == 1

    def cancel(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        link.best_design(1e3, cancel)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_random_settings(seed):
    rng = np.random.default_rng(seed)
    check_setting(*random_setting(rng), rng, joint=seed % 8 == 0)
