"""What a flow costs, and one impulse response by the series, by particles and by Smoldyn.

Smoldyn is no dependency. `SMOLDYN` gives the command that runs one of its files, such as "python -m smoldyn", and by
default it is `smoldyn` on the PATH.
"""

import math
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

import mobmc_core as mc
from benchmarks.motions import Row, least_seconds
from mobmc_core._validation import Floats

_CALLS = count()
_CHANNEL = mc.Channel(flow=1e-5)
_EDGES = np.linspace(0, 1, 21)  # Of the curve's bins, in s.
_ERROR = 0.05  # Root mean square over the bins, as a share of the largest.
# The step in s, and how many of a step's deviations are added to the radius.
_SMOLDYN_RUNS = ((1e-3, 0.0), (1e-4, 0.0), (2.5e-5, 0.0), (1e-3, 0.5826))
_SMOLDYN_MODEL = """\
dim 3
random_seed 1
species X
difc X {d}
drift X {v} 0 0
boundaries 0 -200 200 t
boundaries 1 -200 200 t
boundaries 2 -200 200 t
boxsize 400
time_start 0
time_stop {stop}
time_step {step}
start_surface receiver
action all both absorb
panel sphere 0 0 0 {a} 10 10
end_surface
mol {molecules} X -{r0} 0 0
output_files counts.txt
cmd N {every} molcount counts.txt
end_file
"""


def _dose(d_tx: float, flow: float) -> object:
    fresh = 1 + 1e-7 * next(_CALLS)
    return mc.design_release(mc.Channel(d_tx=d_tx * fresh, flow=flow * fresh), releases=3000)


def _doses(d_tx: float) -> Row:
    still, flowing = least_seconds([partial(_dose, d_tx, flow) for flow in (0.0, 1e-6)], 10)
    return (
        f"Dose for I = 3000 at 1 µm/s, D_Tx = {d_tx:g}: time over the still fluid's",
        "at most 8",
        f"{flowing / still:.1f} ({flowing * 1e3:.0f} ms against {still * 1e3:.0f} ms)",
        bool(flowing <= 8 * still),
    )


def _series() -> Floats:
    """The share absorbed in each bin."""
    fresh = mc.Channel(flow=_CHANNEL.flow * (1 + 1e-12 * next(_CALLS)))
    return np.diff(fresh.absorption_at(fresh.r0, _EDGES))


def _error(shares: Floats) -> float:
    exact = _series()
    return float(np.sqrt(np.mean((shares - exact) ** 2)) / exact.max())


def _molecules_needed() -> int:
    """For a sampling error of `_ERROR`."""
    exact = _series()
    return math.ceil(np.mean(exact * (1 - exact)) / (_ERROR * exact.max()) ** 2)


def _particles() -> Floats:
    return np.diff(mc.simulate_molecules(_CHANNEL, _EDGES, _molecules_needed()))


def _smoldyn(command: list[str], step: float, radius: float) -> tuple[Floats, float]:
    """The shares, and the processor time. Its lengths are in µm."""
    molecules = _molecules_needed()
    lengths = {"d": 1e12 * _CHANNEL.d1, "v": 1e6 * _CHANNEL.flow, "a": 1e6 * radius, "r0": 1e6 * _CHANNEL.r0}
    model = _SMOLDYN_MODEL.format(
        **lengths, stop=_EDGES[-1] + step / 2, step=step, molecules=molecules, every=round(_EDGES[1] / step)
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.txt").write_text(model)
        began = os.times().children_user
        subprocess.run(
            [*command, "model.txt"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=True
        )
        left = np.loadtxt(Path(folder, "counts.txt"))[: _EDGES.size, 1]
    return -np.diff(left) / molecules, os.times().children_user - began


def _beside_smoldyn(command: list[str], series: float, particles: float) -> Iterator[Row]:
    """It misses touches within a step. Shorter steps mend that, or a radius that is somewhat larger."""
    for step, widening in _SMOLDYN_RUNS:
        shares, seconds = _smoldyn(
            command, step, _CHANNEL.a_rx + widening * math.sqrt(2 * _CHANNEL.d1 * step)
        )
        measured = (
            f"{seconds:.1f} s, error {_error(shares):.1%}, total off by {shares.sum() / _series().sum() - 1:+.1%}: "
            f"{seconds / particles:,.0f} times our particles, {seconds / series:,.0f} times the series"
        )
        what = f"The same by Smoldyn, in steps of {step * 1e6:g} µs{', with a corrected radius' * bool(widening)}"
        yield what, "slower", measured, seconds > particles


def measure() -> Iterator[Row]:
    """Rows of (what, goal, measured, met)."""
    yield from map(_doses, (1e-14, 1e-13))
    series, particles = least_seconds([_series, _particles], 5).tolist()
    what = f"A CIR of {_EDGES.size - 1} bins at 10 µm/s"
    yield f"{what}, by the series", "under 0.1 s", f"{series * 1e3:.1f} ms", series < 0.1
    measured = f"{particles:.2f} s, error {_error(_particles()):.1%}"
    yield f"The same by {_molecules_needed():,} of our particles", "under 5 s", measured, particles < 5
    if command := shlex.split(os.environ.get("SMOLDYN", "smoldyn" if shutil.which("smoldyn") else "")):
        yield from _beside_smoldyn(command, series, particles)
