"""Seeded settings of the measured motions and of clearance, put to the core itself.

`python -m tests.any_setting.test_motions FIRST LAST` runs other seeds.
"""

import sys
import warnings
from contextlib import suppress

import numpy as np
import pytest

import mobmc_core as mc


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def size(self, low, high, chance=1.0):
        return float(10 ** self.rng.uniform(low, high) * (self.rng.random() < chance))

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def channel(self, *receivers):
        exponent = self.pick(0.01, 1.99, *self.rng.uniform(0.1, 1.9, 4))
        return mc.Channel(
            d_tx=self.size(-18, -11, 0.9),
            d_rx=self.size(-17, -11, 0.3),
            r0=self.size(-5.9, -4),
            degradation=self.size(-5, -1, 0.3),
            start_spread=self.size(self.pick(-25, -7, -7), -4, 0.5),
            **self.pick({}, {"msd_exponent": exponent}, {"confinement": self.size(self.pick(-15, -7), -3)}),
            **self.pick({}, {}, {"reactivity": self.size(-6, -3)}, *receivers),
        )


def within(low, high, *arrays):
    for array in arrays:
        assert np.all((low <= np.asarray(array)) & (np.asarray(array) <= high)), array


def ask_the_channel(draw):
    channel, t, tau = draw.channel({"receiver": "passive"}), [0.0, draw.size(-2, 6)], draw.size(-3, 2)
    for law in (channel.distance(t), channel.cir(t, tau), channel.absorption(t, tau)):
        within(0, 1e300, law.mean(), law.std(), law.median(), law.rvs())
    within(-1, 1, channel.cir_correlation(t, draw.size(-2, 6), tau))
    within(0, np.inf, channel.coherence_time(draw.pick(*t), tau), mc.max_frame_duration(channel))
    times = [draw.size(-6, 6) for _ in range(draw.pick(3, 200))]
    within(0, 1e300, mc.simulate_distances(channel, times, 3, reflect=False))
    within(-1e300, 1e300, mc.simulate_scene(channel, tau, 3, frames=5).carrier)


def ask_for_a_dose(draw):
    channel, duration = draw.channel(), draw.size(2.5, 5.5)
    options = {
        "duration": duration,
        "releases": draw.pick(1, 2, 30, 200),
        "carriers": draw.pick(1, 1, 3, 40, 10**6),
        "clearance": draw.size(-3, draw.pick(1, 1, 4), 0.6) / duration,
        "checks_per_interval": draw.pick(1, 1, 3),
        "beta": draw.size(-1, 1, 0.8),
    }
    kind = draw.pick("pulse", "steady", "first_order")

    def design(**changes):
        if kind == "first_order":
            return mc.design_formulation(channel, kind, **options | changes)
        return mc.design_release(channel, release=kind, **options | changes)

    try:
        plan = design()
    except mc.UnreachableTargetError as refusal:
        if refusal.parameter != "beta":
            return
        plan = design(beta=refusal.limit)
    t = plan.check_times[[0, -1]]
    mean, bound = plan.mean_rate(t), plan.rate_std(t, "bound")
    assert np.all(mean - plan.beta * bound > 1 - 1e-3 * mean)
    within(0, 1, plan.success_probability(np.append(0, t)))
    with suppress(mc.ParameterError):  # The carrier may go too far for the fit of its late molecules.
        within(0, 1, plan.path_statistics(t, paths=100, ceiling=5).success_probability)
    within(0, 1e300, mc.simulate_delivery(plan, t, 2, reflect=False).rate.mean)


def ask_for_a_link(draw):
    channel, detector = draw.channel({"receiver": "passive"}), draw.pick("fixed", "feedback")
    link = mc.OokLink(
        channel, draw.size(0, 4), draw.pick(1, 2, 9, 40), isi=draw.pick(False, True), detector=detector
    )
    design = link.best_threshold(draw.size(2, 5))
    within(0, 1, design.ber, link.taps, link.shared_path_ber(design.alpha, design.threshold))
    within(0, 1, mc.simulate_link(link, design.alpha, design.threshold, 5, reflect=False).ber)


QUESTIONS = (ask_the_channel, ask_for_a_dose, ask_for_a_link)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("ask", QUESTIONS)
def test_every_answer_is_sound(ask, seed):
    ask(Draw(seed))


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(*map(int, sys.argv[1:])):
        for ask in QUESTIONS:
            try:
                ask(Draw(seed))
            except Exception as fault:
                print(f"{ask.__name__}, seed {seed}: {fault!r:.300}", flush=True)
