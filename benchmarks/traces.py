"""Testbeds' recordings, from the file to the decoded bits."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import mobmc_core as mc
from benchmarks.released import OURS
from tests.core.measurement.trace.testbed import record

Row = tuple[str, str, str, bool]

# In a new process, so that the tables of the first use count too.
_FIT = """
import json, resource, sys, time
import mobmc_core as mc
reports = [time.process_time()]
def progress(_):
    reports.append(time.process_time())
trace = mc.read_trace(sys.argv[1], progress=progress)
fit = mc.fit_trace(trace, mc.read_bits(sys.argv[2]), 1.0, progress=progress)
fit.media
progress(1)
print(json.dumps({
    "seconds": reports[-1] - reports[0],
    "pause": max(after - before for before, after in zip(reports, reports[1:])),
    "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3,
    "errors": fit.errors["sequence"],
}))
"""


def measure() -> Iterator[Row]:
    found = _fitted(bits=230, rate=50)
    measured = f"{found['seconds']:.1f} s; {found['errors']} errors"
    met = found["seconds"] < 2 and not found["errors"]
    yield "A recording of 230 bits, read, decoded and compared with the media", "2 s", measured, met

    for bits in (5000, 200_000):
        found = _fitted(bits, rate=1_000_000 / bits)
        measured = f"{found['seconds']:.1f} s, {found['megabytes']:.0f} MB; {found['errors']} errors; "
        measured += f"at most {found['pause']:.1f} s without progress"
        met = found["seconds"] < 15 and found["megabytes"] < 1000 and not found["errors"]
        yield f"A million samples of {bits:,} bits, the same", "15 s, 1 GB", measured, met

    fit = mc.fit_trace(*mc.sample_trace())
    began = time.process_time()
    for detector in fit.decoded:
        fit.predict(1.0, detector)
    seconds = time.process_time() - began
    yield "The four detectors' error rates at another bit duration", "1 s", f"{seconds:.2f} s", seconds < 1


def _fitted(bits: int, rate: float) -> dict[str, float]:
    made = record(bits, rate=rate, duration=1.005, noise=0.03, reach=8, baseline=lambda t: np.sin(t / 60))
    with tempfile.TemporaryDirectory() as folder:
        recording = Path(folder, "recording.csv")
        table = np.column_stack([made.trace.times, made.trace.values])
        np.savetxt(recording, table, "%.10g", ",", header="time (s),signal", comments="")
        sent = Path(folder, "bits.txt")
        sent.write_text("".join(map(str, made.bits)))
        return json.loads(OURS.python("-c", _FIT, str(recording), str(sent)))
