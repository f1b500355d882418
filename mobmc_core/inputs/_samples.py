"""Made-up lab files, to try the readers on and to copy a layout from."""

import io

import numpy as np

from .._validation import checked_number


def sample_tracks(msd_exponent: float = 1.0) -> io.BytesIO:
    """A made-up CSV file of 60 tracks of up to 80 points, for `read_tracks`.

    The carriers have D = 2e-14 m²/s, and are filmed every 0.5 s with the shutter open throughout.
    The stage drifts by 50 nm/s, each fix has 30 nm of noise, and one point in twenty is missing.
    With an `msd_exponent` below 1, such as 0.6, they are subdiffusive, as in a gel.

    Examples:
        >>> import mobmc_core as mc
        >>> len(mc.read_tracks(mc.sample_tracks()))
        60
    """
    exponent = checked_number("msd_exponent", msd_exponent, at_least=0.05, at_most=1.95)
    generator = np.random.default_rng(2)
    tracks, frames, instants, frame_time = 60, 80, 10, 0.5
    deviation = np.sqrt(2 * 0.02 * (frame_time / instants) ** exponent)
    steps = generator.normal(0, deviation, (tracks, frames * instants, 2))
    if exponent != 1:  # Fractional Gaussian noise, from the Cholesky factor of its correlation.
        apart = abs(np.subtract.outer(*2 * [np.arange(frames * instants, dtype=float)]))
        correlation = ((apart + 1) ** exponent + abs(apart - 1) ** exponent) / 2 - apart**exponent
        steps = np.linalg.cholesky(correlation) @ steps
    seen = steps.cumsum(axis=1).reshape(tracks, frames, instants, 2).mean(axis=2)
    times = frame_time * np.arange(frames)
    seen += generator.uniform(3, (37, 27), (tracks, 1, 2)) + np.outer(times, (0.04, 0.03))
    seen += generator.normal(0, 0.03, seen.shape)
    rows = [
        f"{track + 1},{times[frame]:g},{seen[track, frame, 0]:.4f},{seen[track, frame, 1]:.4f}"
        for track, frame in np.argwhere(generator.random((tracks, frames)) > 0.05)
    ]
    return _file("track,time (s),x (um),y (um)", rows)


def sample_release() -> io.BytesIO:
    """A made-up CSV file of two formulations' release over 48 h, in triplicate, for `read_release`.

    "depot" follows Weibull's law with k = 1/(20 h) and n = 1.3, and "liposome" is of first order with
    k = 1/(8 h). Each point has noise of 1.5 percentage points.

    Examples:
        >>> import mobmc_core as mc
        >>> list(mc.read_release(mc.sample_release()))
        ['depot', 'liposome']
    """
    hours = np.array([0.5, 1, 2, 4, 6, 8, 12, 16, 24, 32, 40, 48])
    truth = {"depot": -np.expm1(-((hours / 20) ** 1.3)), "liposome": -np.expm1(-hours / 8)}
    percent = 100 * np.repeat(list(truth.values()), 3, axis=0).T
    percent = np.maximum(percent + np.random.default_rng(5).normal(0, 1.5, percent.shape), 0)
    header = ",".join(["time (h)", *(f"{name} rep {number} (%)" for name in truth for number in (1, 2, 3))])
    rows = zip(hours, percent, strict=True)
    return _file(header, [",".join([f"{hour:g}", *(f"{value:.1f}" for value in row)]) for hour, row in rows])


def _file(header: str, rows: list[str]) -> io.BytesIO:
    return io.BytesIO("\n".join([header, *rows, ""]).encode())
