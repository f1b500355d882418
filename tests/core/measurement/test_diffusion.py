import numpy as np
import pytest

import mobmc_core as mc
from tests.core.measurement.filming import FRAME, STEP, D, as_tracks, film, fractional

FILMS = {
    "clean": {},
    "all at once": {"noise": 0.5, "blur": True, "drift": 0.5, "missing": 0.1},
    "3-D, noisy, on a wandering stage": {"noise": 2, "dimensions": 3, "wander": 1},
    "seldom in view together": {"stagger": 1500, "drift": 0.3, "wander": 0.5},
    "half the points lost": {"missing": 0.5, "blur": True},
    "very short tracks": {"tracks": 1000, "points": 4, "noise": 0.5, "stagger": 300},
}


def covered(estimates):
    return np.mean([estimate.interval[0] < D < estimate.interval[1] for estimate in estimates])


@pytest.mark.slow
@pytest.mark.parametrize("name", FILMS)
def test_the_interval_covers_and_is_not_padded(name):
    estimates = [mc.estimate_diffusion(film(seed, **FILMS[name])) for seed in range(120)]
    errors = np.array([estimate.value / D - 1 for estimate in estimates])
    assert covered(estimates) >= 0.9
    assert np.median(np.abs(errors)) < 0.05
    assert abs(errors.mean()) < 3 * errors.std() / np.sqrt(errors.size)
    assert np.median([np.ptp(estimate.interval) / D for estimate in estimates]) < 5 * errors.std()
    assert np.mean([bool(estimate.notes) for estimate in estimates]) < 0.03


@pytest.mark.parametrize("options", [{"tracks": 1, "noise": 0.3, "drift": 1}, {"tracks": 3, "wander": 1}])
def test_the_interval_covers_for_a_few_tracks(options):
    assert covered([mc.estimate_diffusion(film(seed, **options)) for seed in range(50)]) >= 0.9


def test_unlike_particles_widen_the_interval_and_are_noted():
    estimates = [mc.estimate_diffusion(film(seed, spread=0.7)) for seed in range(40)]
    assert covered(estimates) >= 0.85
    assert all("tracks differ" in estimate.notes[-1] for estimate in estimates)


def test_the_msd_is_the_mean_over_all_pairs():
    tracks = film(1, tracks=5, points=30, missing=0.3, drift=1)
    squares = {lag: [] for lag in (1, 2, 3)}
    for one in range(tracks.times.size):
        for other in np.flatnonzero(tracks.track == tracks.track[one]):
            if (lag := round((tracks.times[other] - tracks.times[one]) / FRAME)) in squares:
                squares[lag].append(np.sum((tracks.positions[other] - tracks.positions[one]) ** 2))
    estimate = mc.estimate_diffusion(tracks, drift="keep", lags=(1, 3))
    means = [np.mean(values) for values in squares.values()]
    np.testing.assert_allclose(estimate.msd[:3], means, rtol=1e-10)
    slope = np.polyfit(FRAME * np.arange(1, 4), means, 1)[0]
    assert estimate.value == pytest.approx(slope / 4, rel=1e-9, abs=0)


def test_drift_and_noise_are_recovered():
    estimate = mc.estimate_diffusion(film(0, drift=0.5, noise=1, blur=True))
    np.testing.assert_allclose(estimate.drift, 0.5 * STEP / FRAME, rtol=0.1)
    assert 0.8 * STEP < estimate.noise[0] < STEP < estimate.noise[1] < 1.2 * STEP


def test_times_need_not_lie_on_a_grid():
    rng = np.random.default_rng(0)
    waits = FRAME * rng.uniform(0.3, 2, (60, 80))
    paths = (np.sqrt(2 * D * waits)[..., None] * rng.normal(size=(60, 80, 2))).cumsum(axis=1)
    tracks = mc.Tracks(np.repeat(np.arange(60), 80), waits.cumsum(axis=1).ravel(), paths.reshape(-1, 2))
    assert covered([mc.estimate_diffusion(tracks)])


@pytest.mark.parametrize(("exponent", "cause"), [(0.5, "confined"), (0.75, "confined"), (1.3, "swimming")])
def test_anomalous_motion_is_called_so(exponent, cause):
    estimate = mc.estimate_diffusion(fractional(0, exponent))
    assert estimate.motion == "anomalous"
    assert cause in estimate.notes[0] and "depends on the lags" in estimate.notes[1]
    assert float(estimate.notes[0].split("power ")[1][:4]) == pytest.approx(exponent, abs=0.1)


def test_smoothed_video_gives_the_long_lags_answer_and_says_so():
    """Each position is averaged over three frames, which a one-lag estimator takes for a lower D."""
    paths = STEP * np.random.default_rng(0).normal(size=(500, 122, 2)).cumsum(axis=1)
    estimate = mc.estimate_diffusion(as_tracks((paths[:, 2:] + paths[:, 1:-1] + paths[:, :-2]) / 3))
    assert (estimate.msd[1] - estimate.msd[0]) / (4 * FRAME) < 0.8 * D
    assert estimate.motion == "simple at long lags"
    assert estimate.value == pytest.approx(D, rel=0.03, abs=0)
    assert "depends on the lags" in estimate.notes[0]


def test_a_wrong_scale_on_one_axis_is_noted():
    tracks = film(0, dimensions=3)
    stretched = mc.Tracks(tracks.track, tracks.times, tracks.positions * [1, 1, 2])
    assert "differs by direction" in mc.estimate_diffusion(stretched).notes[0]


def test_stuck_particles_give_only_an_upper_bound():
    estimate = mc.estimate_diffusion(as_tracks(STEP * np.random.default_rng(0).normal(size=(60, 80, 2))))
    assert estimate.interval[0] == 0 and estimate.interval[1] < 0.01 * D
    assert "standing still" in estimate.notes[0]


@pytest.mark.parametrize(
    ("tracks", "options", "message"),
    [
        ("tracks.csv", {}, "tracks must come from"),
        (film(0, points=2), {}, "too short"),
        (as_tracks(np.ones((5, 20, 2))), {}, "no random motion"),
        (film(0), {"lags": (4, 4)}, "lags must rise"),
        (film(0), {"lags": (100, 150)}, "lags must include two"),
        (film(0), {"drift": True}, "drift must be one of"),
    ],
)
def test_what_cannot_be_estimated_is_refused(tracks, options, message):
    with pytest.raises(mc.ParameterError, match=message):
        mc.estimate_diffusion(tracks, **options)
