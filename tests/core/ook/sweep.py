"""Random settings over the controls' ranges, and what must hold at each. The benchmark runs many more."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from mobmc_core import Channel, OokDesign, OokLink, max_frame_duration


def random_setting(rng: Generator, *, isi: bool = False, most_bits: int = 300) -> tuple[OokLink, float]:
    """A link and a budget. One value in five is at an end of its range."""

    def pick(low: float, high: float, zero: float = 0.0) -> float:
        if rng.random() < zero:
            return 0.0
        return float(low * (high / low) ** np.clip(rng.uniform(-0.125, 1.125), 0, 1))

    a_rx, a_tx = pick(1e-7, 5e-6), pick(1e-8, 1e-6, zero=0.2)
    channel = Channel(
        d_tx=pick(1e-16, 1e-11, zero=0.2),
        d_rx=pick(1e-16, 1e-10, zero=0.4),
        d_x=pick(1e-12, 1e-8),
        r0=max(pick(2e-6, 1e-4), 1.01 * (a_rx + a_tx)),
        a_rx=a_rx,
        a_tx=a_tx,
        degradation=pick(1e-4, 10, zero=0.6),
        receiver="passive" if rng.random() < 0.25 else "absorbing",
    )
    counting = "poisson" if rng.random() < 0.4 else "gaussian"
    link = OokLink(channel, pick(10, 1e4), round(pick(1, most_bits)), pick(0.01, 1e3), counting, isi)
    if channel.receiver == "passive":
        link = replace(link, sampling_time=link.interval * pick(1e-3, 1))
    return link, pick(1e2, 1e7)


def with_extensions(link: OokLink, rng: Generator) -> OokLink:
    """The link with some of what goes beyond the paper switched on."""
    channel = replace(link.channel, reflect=rng.random() < 0.3)
    if channel.receiver == "absorbing" and rng.random() < 0.3:
        channel = replace(channel, reactivity=10 ** rng.uniform(-6, -2))
    if rng.random() < 0.2:
        channel = replace(channel, d_tx=0, d_rx=0)
    return replace(
        link,
        channel=channel,
        noise=0 if link.counting == "poisson" and rng.random() < 0.3 else link.noise,
        detector="feedback" if rng.random() < 0.3 else "fixed",
        memory=int(rng.integers(12)) if rng.random() < 0.3 else None,
        objective="mean" if rng.random() < 0.3 else "worst",
    )


def check_setting(link: OokLink, molecules: float, rng: Generator, *, joint: bool = False) -> None:
    """Run each solver, and try to beat its answer. Raises AssertionError on a fault."""
    # Under interference the searches stop where the samples no longer reach.
    slack, floor = (1.01, 1e-25) if link.isi else (1 + 1e-6, 1e-290)
    if link.objective == "mean":
        slack = max(slack, 1.001)
    score = np.mean if link.objective == "mean" else np.max

    def no_worse(design: OokDesign, other: np.ndarray) -> bool:
        return score(design.ber) <= score(other) * slack + floor

    uniform = link.best_threshold(molecules)
    for factor in (0.5, 0.97, 1.03, 2, rng.uniform(0, 5)):
        assert no_worse(uniform, link.ber(uniform.alpha, (uniform.threshold + 0.5) * factor)), "threshold"
    designs = [uniform]
    for threshold in (uniform.threshold, uniform.threshold * 10 ** rng.uniform(-1, 1)):
        shaped = link.best_release(molecules, threshold)
        nudged = shaped.alpha * rng.uniform(0.95, 1.05, link.bits)
        assert no_worse(shaped, link.ber(uniform.alpha, threshold)), "release against uniform"
        assert no_worse(shaped, link.ber(nudged * molecules / nudged.sum(), threshold)), "release nudged"
        designs.append(shaped)
    if joint:
        designs.append(link.best_design(molecules))
        assert no_worse(designs[-1], designs[1].ber), "joint design"
    for design in designs:
        assert design.converged, "convergence"
        assert ((design.ber >= 0) & (design.ber <= 1) & np.isfinite(design.ber_error)).all(), "range"
        assert design.alpha.min() >= 0 and abs(design.alpha.sum() / molecules - 1) < 1e-9, "budget"
        assert molecules - 1 < design.molecules.sum() <= molecules * (1 + 1e-12), "whole molecules"
    _check_frame(link, 10 ** rng.uniform(-3, -0.3), rng.uniform(0.05, 0.99))


def _check_frame(link: OokLink, psi: float, probability: float) -> None:
    channel, delay = link.channel, link.sampling_time or link.interval
    longest = max_frame_duration(channel, link.interval, psi, probability, sampling_time=link.sampling_time)
    if channel.absorption_at(channel.r0, delay) <= psi:
        assert longest == 0, "frame"
    elif channel.d2 == 0:
        assert longest == np.inf, "frame"
    else:
        assert abs(channel.absorption(longest - link.interval, delay).sf(psi) - probability) < 1e-5, "frame"
