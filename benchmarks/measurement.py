"""A laboratory's files, and carriers that can be made."""

import json
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import mobmc_core as mc
from benchmarks.released import OURS
from mobmc_core.drug._kinetics import LAWS

Row = tuple[str, str, str, bool]

_READ = """
import json, resource, sys, time
import mobmc_core as mc
began = time.perf_counter()
mc.estimate_diffusion(mc.read_tracks(sys.argv[1], 1e-7, 0.04))
print(json.dumps([time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3]))
"""


def measure() -> Iterator[Row]:
    (few, _), (seconds, megabytes) = _read(250_000), _read(1_000_000)
    measured = f"{seconds:.1f} s, {megabytes:.0f} MB; {seconds / few:.1f} times the time of a quarter"
    met = seconds < 10 and megabytes < 1000 and seconds < 5 * few
    yield "A million rows of tracks, read and fitted", "10 s, 1 GB, linear", measured, met

    rng = np.random.default_rng()
    channels = [mc.Channel(d_tx=10 ** rng.uniform(-15.5, -12.5)) for _ in range(40)]
    for what, options in (
        ("steady", {"release": "steady"}),
        ("steady, 10 carriers", {"release": "steady", "carriers": 10}),
    ):
        designs = partial(mc.design_release, **options), mc.design_release
        times = np.array([[_median(design, [channel]) for design in designs] for channel in channels])
        ratio, worst = times[:, 0].sum() / times[:, 1].sum(), np.quantile(times[:, 0] / times[:, 1], 0.9)
        yield (
            f"Release program, {what}, against one carrier's pulses",
            "at most 2 times the time",
            f"{ratio:.2f} times over {len(channels)} values of D_Tx; above {worst:.1f} at one in ten",
            ratio <= 2,
        )
    slowest = max(
        _median(partial(mc.design_formulation, kinetics=law, carriers=1000), channels[:5]) for law in LAWS
    )
    yield "The least load for one law, the slowest of the five", "1 s", f"{slowest:.2f} s", slowest < 1


def _median(design: Callable[[mc.Channel], object], channels: list[mc.Channel]) -> float:
    times = []
    for channel in channels:
        began = time.process_time()
        design(channel)
        times.append(time.process_time() - began)
    return statistics.median(times)


def _read(rows: int) -> list[float]:
    """A file as trackpy writes one, with its other columns."""
    rng, index = np.random.default_rng(), np.arange(rows)
    positions = rng.normal(size=(rows // 100, 100, 2)).cumsum(axis=1).reshape(-1, 2)
    table = np.column_stack([positions, rng.random((rows, 6)), index % 100, index // 100])
    with tempfile.TemporaryDirectory() as folder:
        path, header = Path(folder, "tracks.csv"), "y,x,mass,size,ecc,signal,raw_mass,ep,frame,particle"
        np.savetxt(path, table, "%.12g", ",", header=header, comments="")
        return json.loads(OURS.python("-c", _READ, str(path)))
