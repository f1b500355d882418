"""Decoding one long stream, and the stream page's first reply."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from hmmlearn.hmm import PoissonHMM
from numpy.typing import NDArray

import mobmc_core as mc
from mobmc_web.topics.stream import TOPIC

Row = tuple[str, str, str, bool]
Array = NDArray[Any]

_SLOTS = 200_000


def measure() -> Iterator[Row]:
    rng = np.random.default_rng()
    sphere = mc.Channel(d_x=79.4e-12, a_rx=5e-6)
    stream = mc.Stream.through(sphere, molecules=rng.uniform(150, 250), bit_duration=0.1, memory=5)
    counts = stream.send(rng.integers(0, 2, 20 * _SLOTS), seed=int(rng.integers(2**32)))
    means = stream.noise + (np.arange(64)[:, None] >> np.arange(6) & 1) @ stream.taps
    decode = partial(stream.decode, detector="sequence")
    seconds, bits = min((_timed(decode, counts[:_SLOTS]) for _ in range(3)), key=lambda run: run[0])
    for rival, goal, other in (
        ("a NumPy loop over the slots", 10, _loop),
        ("hmmlearn's Viterbi", 1, _hmmlearn),
    ):
        theirs, their_bits = _timed(partial(other, means), counts[:_SLOTS])
        differing = int((bits != their_bits).sum())
        yield (
            f"Viterbi, 6 taps and {_SLOTS:,} slots, against {rival}",
            f"{f'{goal} times as fast' if goal > 1 else 'faster'}, with the same bits",
            f"{theirs / seconds:.0f} times ({seconds:.2f} s against {theirs:.1f} s); {differing} bits differ",
            theirs > goal * seconds and not differing,
        )
    (few, small), (many, large) = (_cost(decode, counts[:size]) for size in (5 * _SLOTS, 20 * _SLOTS))
    measured = f"{many / few:.1f} times the time ({many:.1f} s); {large / small:.1f} times the memory"
    yield (
        "The same, 4 million slots against 1 million",
        "linear",
        measured,
        max(many / few, large / small) < 4.6,
    )

    times = []
    for memory in [*range(10)] * 6:
        settings = {"molecules": 10 ** rng.uniform(1.5, 3.5), "bit_duration": 10 ** rng.uniform(-1.2, 0.3)}
        first_reply = partial(TOPIC.sections[0], in_haste=True)
        times.append(1e3 * _timed(first_reply, TOPIC.scenario(settings | {"memory": memory}))[0])
    measured = f"median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms, of {len(times)}"
    yield "The stream page's four error rates, with 1 to 10 taps", "100 ms", measured, max(times) < 100


def _timed(function: Callable[[Any], Any], argument: Any) -> tuple[float, Any]:
    began = time.process_time()
    result = function(argument)
    return time.process_time() - began, result


def _cost(decode: Callable[[Array], Array], counts: Array) -> tuple[float, float]:
    seconds = _timed(decode, counts)[0]
    tracemalloc.start()
    decode(counts)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, megabytes


def _loop(means: Array, counts: Array) -> Array:
    """As a careful script has it: all states at once, and one slot after another."""
    states, logs = means.size // 2, np.log(means)
    metrics, oldest = np.append(0.0, np.full(states - 1, np.inf)), np.empty((counts.size, states), dtype=bool)
    for slot, count in enumerate(counts.tolist()):
        costs = metrics.repeat(2) + (means - count * logs)
        oldest[slot] = costs[states:] < costs[:states]
        metrics = np.minimum(costs[:states], costs[states:])
    state, bits = int(metrics.argmin()), np.empty(counts.size, dtype=np.uint8)
    for slot in reversed(range(counts.size)):
        bits[slot] = state & 1
        state = (state + states * bool(oldest[slot, state])) >> 1
    return bits


def _hmmlearn(means: Array, counts: Array) -> Array:
    states, model = np.arange(means.size), PoissonHMM(means.size)
    model.lambdas_ = means[:, None]
    model.transmat_ = (2 * states[:, None] % states.size == states & ~1) / 2
    model.startprob_ = model.transmat_[0]
    return np.asarray(model.decode(counts[:, None])[1] & 1)
