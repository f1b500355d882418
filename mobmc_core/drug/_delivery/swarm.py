"""How sampled carriers stand for swarms of M, at a cost that does not grow with M.

A receiver at rest leaves the carriers independent, so each swarm is drawn from one pool of them. A moving
receiver has a path for each swarm, with up to 16 carriers of its own. Where those are fewer than M, only
their deviation is used, scaled to M, about the exact mean for that path of the receiver. Clearance
then acts on all M of each swarm.
"""

from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._kernel.program import Program

_MOST_IN_GROUP = 16
_LEAST_GROUPS = 50
_LEAST_CENTRED = 4  # For fewer carriers, the pool's own mean is about as good as the exact one.
_MOST_DRAWS = 2048  # The mean of more has the same shape.
# Fewer may all be cleared. Such a swarm gives exactly nothing, which centring would spoil.
_FEW_SURVIVORS = 32
# Below this share of the variance, the receiver's path hardly sways the carriers' own spread.
_SLOW_RECEIVER = 0.1
_PATHS_A_POOLED_SAMPLE = 8  # Swarms from one pool scatter about as much as this many times fewer apart.


@dataclass(frozen=True)
class Sampling:
    """`groups` of `size` carriers are walked. Each sampled swarm is the mean of `draws` of those groups."""

    carriers: int
    groups: int
    size: int
    draws: int
    centred: bool  # On the exact mean.

    @classmethod
    def of(cls, program: Program, paths: int) -> "Sampling":
        carriers, channel = program.independent_carriers, program.channel
        if carriers == 1 or not channel.d_rx:
            survivors = carriers * program.response.presence(program.duration)
            may_die_out = program.clearance and survivors < _FEW_SURVIVORS and carriers <= _MOST_DRAWS
            return cls(carriers, paths, 1, _draws(carriers), carriers >= _LEAST_CENTRED and not may_die_out)
        size = min(carriers, _MOST_IN_GROUP)
        sway = program.motion.receiver_share(np.array([program.interval, program.duration])).max()
        draws = _draws(carriers / size) if sway < _SLOW_RECEIVER and not program.clearance else 1
        return cls(carriers, max(paths // size, _LEAST_GROUPS), size, draws, carriers > size)

    @property
    def paths(self) -> int:
        return self.groups * self.size

    @property
    def scale(self) -> float:
        """What turns a sum of the drawn groups' deviations into a swarm's."""
        return float(np.sqrt(self.size / self.carriers / self.draws))

    @property
    def independent(self) -> float:
        """How many independent swarms would give estimates as good."""
        return self.groups / min(self.draws, _PATHS_A_POOLED_SAMPLE if self.size == 1 else 2)


def _draws(wanted: float) -> int:
    """Exact while small, and then the nearest number with three binary digits: each digit costs a pass."""
    count = min(round(wanted), _MOST_DRAWS)
    unit = 1 << (count.bit_length() - 3 if count > 32 else 0)
    return round(count / unit) * unit


class Survivors:
    """Clearance, as the share of a release that each `walked` carrier makes, and that which their mean does.

    Both are None without clearance.
    """

    def __init__(self, program: Program, sampling: Sampling, generator: np.random.Generator) -> None:
        self._program, self._sampling, self._generator, self._steps = program, sampling, generator, 0
        self.walked: Floats | None = None
        self.of_mean: Floats | None = None
        if program.clearance:
            # In mean lifetimes, and stratified, so that the share that is left has no sampling error.
            ranks = generator.permutation(sampling.paths) + 1 - generator.random(sampling.paths)
            self._lifetimes = -np.log(ranks / sampling.paths)
            self._left = np.full(sampling.groups, sampling.carriers)

    def step(self, intervals: int) -> None:
        program, sampling = self._program, self._sampling
        if not program.clearance:
            return
        self._steps += intervals
        if sampling.size > 1 and sampling.centred:
            # Of n survivors, the mean counts n/M and the scatter √(n/M), once the Mixer has combined the two.
            staying = program.response.presence(intervals * program.interval)
            self._left = self._generator.binomial(self._left, staying)
            share = self._left / sampling.carriers
            self.walked = np.repeat(np.sqrt(share), sampling.size)
            self.of_mean = (share - sampling.scale * np.sqrt(share)) / (1 - sampling.scale)
        else:
            t = self._steps * program.interval
            self.walked = (self._lifetimes > program.clearance * t).astype(float)
            self.of_mean = program.response.presence(t)[None]


class Mixer:
    """Turns the rates of the walked carriers into those of swarms. It is linear, and the same at all times."""

    def __init__(self, sampling: Sampling, generator: np.random.Generator) -> None:
        self._sampling = sampling
        self._steps = [
            (generator.permutation(sampling.groups), generator.permutation(sampling.groups) * digit, digit)
            for digit in map(int, f"{sampling.draws:b}"[1:])
        ]
        self._scale = sampling.scale

    def __call__(self, rates: Floats, mean: Floats | None) -> Floats:
        if self._sampling.size > 1:
            rates = rates.reshape(len(rates), -1, self._sampling.size).mean(axis=2)
        if mean is None:
            return self._sums(rates) / self._sampling.draws if self._steps else rates
        deviations = rates - mean
        if self._steps:
            deviations -= deviations.mean(axis=1, keepdims=True)
        return mean + self._scale * self._sums(deviations)

    def _sums(self, values: Floats) -> Floats:
        """Sums of `draws` values each, by doubling."""
        sums = values
        for partner, extra, digit in self._steps:
            sums = sums + sums.take(partner, axis=1)
            if digit:
                sums += values.take(extra, axis=1)
        return sums
