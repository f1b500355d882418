import math
import pickle

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.measurement._filmed_motions import Anomalous, Confined, ConfinedFromCentre
from tests.core.measurement.filming import FRAME, STEP, D, as_tracks, film_motion

D_TX = 3e-13
CASES = [
    ("brownian", {}, {}),
    ("brownian", {}, {"exposure": 1, "drift": 2e-7, "missing": 0.2}),
    ("anomalous", {"msd_exponent": 0.4}, {"exposure": 1, "drift": 2e-7, "stagger": 2000}),
    ("anomalous", {"msd_exponent": 0.75}, {}),
    ("anomalous", {"msd_exponent": 1.4}, {"dimensions": 3, "wander": 1e-7}),
    ("confined", {"confinement": 4e-7}, {"exposure": 0.5, "missing": 0.2}),
    ("confined", {"confinement": 7e-7}, {}),
    ("confined", {"confinement": 7e-7}, {"from_centre": True}),
]


def named(name, tracks, **options):
    return next(fit for fit in mc.rank_motions(tracks, **options) if fit.name == name)


def covers(fit, key, value):
    return fit.intervals[key][0] <= value <= fit.intervals[key][1]


def says(fit, words):
    return any(words in note for note in fit.notes)


def walks(seed, tracks=60, points=100):
    return STEP * np.random.default_rng(seed).normal(size=(tracks, points, 2)).cumsum(axis=1)


@pytest.mark.slow
def test_motions_are_named_and_their_intervals_cover_without_padding():
    errors, covered, noted = [], [], []
    for case, (name, settings, filming) in enumerate(CASES):
        truth = {"d_tx": D_TX, **settings}
        for seed in range(6 * case, 6 * case + 6):
            best, *others = mc.rank_motions(film_motion(seed, **truth, **filming))
            assert (best.name, best.allowed) == (name, True)
            assert best.settings.keys() == best.intervals.keys() == truth.keys()
            assert best.score <= others[0].score <= others[1].score
            covered += [covers(best, key, value) for key, value in truth.items()]
            errors += [(best.settings[key] - truth[key]) / np.ptp(best.intervals[key]) for key in truth]
            noted += [note for note in best.notes if "exponent above 1" not in note]
    assert np.mean(covered) >= 0.9
    assert 0.7 < 3.92 * np.sqrt(np.mean(np.square(errors))) < 1.2
    assert len(noted) <= 1


def fractional_covariance(t, u):
    return (t**0.4 + u**0.4 - abs(t - u) ** 0.4) / 2


def steady_covariance(t, u):
    return 1.5 * np.exp(-abs(t - u) / 3)


def centred_covariance(t, u):
    return steady_covariance(t, u) * (1 - np.exp(-2 * np.minimum(t, u) / 3))


@pytest.mark.parametrize("exposure", [0, 0.4, 1])
@pytest.mark.parametrize(
    ("kind", "shape", "covariance"),
    [
        (Anomalous, 0.4, fractional_covariance),
        (Confined, np.log(3), steady_covariance),
        (ConfinedFromCentre, np.log(3), centred_covariance),
    ],
)
def test_a_curve_is_that_of_the_positions_averaged_over_the_exposure(kind, shape, covariance, exposure):
    instants = (np.arange(8)[:, None] + exposure * (np.arange(200) + 0.5) / 200).ravel()
    seen = covariance(instants[:, None], instants).reshape(8, 200, 8, 200).mean(axis=(1, 3))
    squares = seen.diagonal()[:, None] + seen.diagonal() - 2 * seen
    lags = np.arange(1.0, 8)
    expected = [squares.diagonal(int(lag)).mean() for lag in lags]
    curve = kind(exposure).averaged(np.array([shape]), lags, 8 - lags)[0]
    np.testing.assert_allclose(curve, expected, rtol=2e-3)


@pytest.mark.parametrize("from_centre", [False, True])
def test_the_start_on_a_tether_is_recognised(from_centre):
    """These tracks are so short that the wrong start would move L by a tenth."""
    fit = mc.rank_motions(film_motion(0, confinement=7e-7, tracks=2000, points=30, from_centre=from_centre))[
        0
    ]
    assert fit.intervals["confinement"] == pytest.approx((7e-7, 7e-7), rel=0.06)
    np.testing.assert_allclose(fit.msd(fit.lag_times), fit.measured_msd, rtol=0.03)


def test_a_known_exposure_gives_the_noise_and_the_curve_holds_it():
    tracks = film_motion(0, msd_exponent=0.7, noise=2e-7, exposure=0.5, tracks=300)
    known, unknown = (mc.rank_motions(tracks, exposure=each)[0] for each in (0.05, None))
    assert 1.8e-7 < known.noise[0] < 2e-7 < known.noise[1] < 2.2e-7
    assert unknown.noise[0] < known.noise[0] and known.noise[1] < unknown.noise[1]
    assert (abs(known.msd(known.lag_times) - known.measured_msd) < 3.5 * known.msd_errors).all()
    assert pickle.loads(pickle.dumps(known)).msd(100) == pytest.approx(4 * D_TX * 100**0.7, rel=0.1, abs=0)
    assert (known.shortest_lag, known.longest_lag) == pytest.approx((0.1, 6.4))


@pytest.mark.parametrize(
    ("settings", "variance"), [({}, 2 * D_TX * 9.9), ({"confinement": 4e-7}, 2 * 4e-7**2)]
)
def test_the_drifts_error_is_that_of_the_motion(settings, variance):
    fit = mc.rank_motions(film_motion(0, **settings, drift=2e-7))[0]
    np.testing.assert_allclose(fit.drift_error, np.sqrt(variance / 60) / 9.9, rtol=0.25)
    assert (abs(fit.drift - 2e-7) < 3 * fit.drift_error).all()


def test_drift_that_is_kept_shows_as_an_exponent_above_one():
    best = mc.rank_motions(film_motion(0, drift=5e-7), drift="keep")[0]
    assert best.name == "anomalous" and says(best, "flow")
    assert not best.drift.any() and not best.drift_error.any()


def test_unlike_particles_widen_the_intervals():
    alike, unlike = (mc.rank_motions(film_motion(0, msd_exponent=0.6, spread=each))[0] for each in (0, 0.7))
    assert unlike.name == "anomalous" and covers(unlike, "d_tx", D_TX) and covers(unlike, "msd_exponent", 0.6)
    assert np.ptp(unlike.intervals["d_tx"]) > 2 * np.ptp(alike.intervals["d_tx"])


def test_brownian_tracks_bound_the_other_motions_and_agree_with_the_straight_line():
    tracks = film_motion(0)
    fits = {fit.name: fit for fit in mc.rank_motions(tracks)}
    assert all(fit.allowed for fit in fits.values()) and not fits["brownian"].notes
    assert fits["brownian"].intervals["d_tx"] == pytest.approx(
        mc.estimate_diffusion(tracks).interval, rel=0.01, abs=0
    )
    assert covers(fits["anomalous"], "msd_exponent", 1)
    low, high = fits["confined"].intervals["confinement"]
    assert low > 1e-6 and high == math.inf and says(fits["confined"], "no upper bound")


@pytest.mark.parametrize(
    ("filming", "words"),
    [
        ({"tracks": 3, "points": 30}, "cannot tell Brownian from anomalous or confined"),
        ({"tracks": 1500, "points": 6}, "cannot tell anomalous from confined"),
    ],
)
def test_too_little_to_choose_is_said(filming, words):
    fits = mc.rank_motions(film_motion(0, msd_exponent=0.5, **filming))
    assert says(fits[0], words) and fits[1].allowed


def test_a_motion_that_is_ruled_out_says_so_first():
    for fit in mc.rank_motions(film_motion(0, confinement=4e-7))[1:]:
        assert not fit.allowed and "does not fit" in fit.notes[0]


def test_circling_particles_fit_nothing():
    angles = np.arange(100) / 3 + np.arange(60)[:, None]
    circles = 10 * STEP * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    for fit in mc.rank_motions(as_tracks(circles + walks(0))):
        assert not fit.allowed and says(fit, "None of the three motions fits")


@pytest.mark.parametrize("tracks", [40, 500])
def test_smoothed_video_is_brownian_from_a_later_lag(tracks):
    paths = walks(0, tracks, 122)
    best = mc.rank_motions(as_tracks(0.7 * paths[:, 2:] + 0.2 * paths[:, 1:-1] + 0.1 * paths[:, :-2]))[0]
    assert best.name == "brownian" and covers(best, "d_tx", D)
    assert best.shortest_lag > 1.5 * FRAME and says(best, "leave out the lags")


def test_a_tether_that_is_crossed_between_frames_sets_no_upper_bound_on_d():
    fit = named("confined", film_motion(0, confinement=5e-8))
    assert fit.intervals["d_tx"][1] == math.inf and says(fit, "Film faster")


def test_fast_particles_that_leave_the_focus_are_noted():
    paths, kept = walks(0, 400), np.ones((400, 100), bool)
    paths[50:], kept[50:, 10:] = 2 * paths[50:], False
    assert says(mc.rank_motions(as_tracks(paths, kept=kept))[0], "long tracks are unlike the rest")


def test_coarse_rounding_is_noted():
    assert says(mc.rank_motions(as_tracks(np.round(walks(0) / STEP / 8) * STEP * 8))[0], "exactly zero")


def test_warnings_about_the_tracks_are_repeated():
    paths = walks(0)
    paths[:20] = 0.1 * np.diff(paths[:20], axis=1, prepend=0)
    (warning,) = mc.estimate_diffusion(tracks := as_tracks(paths)).notes
    assert "stuck" in warning and warning in mc.rank_motions(tracks)[0].notes


@pytest.mark.parametrize(
    "paths", [walks(0, 8, 3), walks(0, 1, 10), np.diff(walks(0), axis=1)], ids=["short", "single", "still"]
)
def test_the_least_of_tracks_give_usable_settings_and_a_warning(paths):
    for fit in mc.rank_motions(as_tracks(paths)):
        assert says(fit, "cannot tell")
        assert all(0 < value < math.inf and covers(fit, key, value) for key, value in fit.settings.items())


def test_the_subdiffusive_sample_is_what_it_says():
    best = mc.rank_motions(mc.read_tracks(mc.sample_tracks(msd_exponent=0.6)))[0]
    assert covers(best, "msd_exponent", 0.6) and not best.notes
    assert best.settings["d_tx"] == pytest.approx(2e-14, rel=0.15, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.rank_motions("tracks.csv"), "tracks must come from"),
        (lambda: mc.rank_motions(film_motion(0, points=2)), "too short"),
        (lambda: mc.rank_motions(film_motion(0), exposure=0.2), "exposure must be at most the frame time"),
        (lambda: mc.rank_motions(film_motion(0), exposure=-1), "exposure"),
        (lambda: mc.rank_motions(film_motion(0), drift=True), "drift must be one of"),
        (lambda: mc.rank_motions(film_motion(0, tracks=2))[0].msd(-1), "lag"),
        (lambda: mc.sample_tracks(msd_exponent=2), "msd_exponent"),
    ],
)
def test_mistakes_are_refused(call, message):
    with pytest.raises(mc.ParameterError, match=message):
        call()
