"""The readers of a testbed's recording and of its bits."""

import io

import numpy as np

import mobmc_core as mc
from mobmc_core.inputs._traces import parse_bits
from mobmc_core.inputs._traces.roles import TRACES
from tests.core.inputs.recordings import BIT_FILES, RECORDINGS
from tests.fuzz.fuzzer import mutated, random_choices
from tests.fuzz.measurements import assert_printable, encoded


class Recordings:
    def __init__(self):
        self.samples = encoded(text for text, _ in RECORDINGS.values())
        self.options = [options for _, options in RECORDINGS.values()]

    def make_input(self, rng):
        sample, options = rng.choice([*zip(self.samples, self.options, strict=True)])
        options = rng.choice(
            [options] * 5 + [{"time_unit": "min"}, {"time_unit": "mm:ss"}, {"sample_time": 2}]
        )
        # Short files reach the cases that need few rows.
        sample = b"".join(sample.splitlines(True)[: rng.choice([3, 6, None, None])])
        return mutated(sample, rng, self.samples), options | random_choices(rng, TRACES)

    def read(self, data):
        trace = mc.read_trace(io.BytesIO(data[0]), **data[1])
        return trace, trace.sent_bits(1)

    def check(self, result):
        trace, bits = result
        assert np.isfinite(trace.values).all() and (np.diff(trace.times) > 0).all()
        assert bits is None or set(bits.tolist()) in ({1}, {0, 1})
        assert_printable([*trace.notes, trace.unit])


class BitFiles:
    def __init__(self):
        self.samples = encoded(BIT_FILES.values())

    def make_input(self, rng):
        return mutated(rng.choice(self.samples), rng, self.samples), random_choices(rng, TRACES).get(
            "columns"
        )

    def read(self, data):
        if len(data[0]) % 5 == 0:
            return parse_bits(data[0].decode(errors="surrogateescape"))
        return mc.read_bits(io.BytesIO(data[0]), columns=data[1])

    def check(self, bits):
        assert bits.dtype == np.uint8 and bits.ndim == 1 and bits.size and bits.max() <= 1
