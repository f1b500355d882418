"""OOK in the full model: the design, feedback and the particle simulator."""

import json
import time
from collections.abc import Iterator

import mobmc_core as mc
from benchmarks.released import OURS

Row = tuple[str, str, str, bool]

# By the bits: the seconds allowed, and frames enough to know each bit's error rate to about 2%.
_CASES = {30: (0.2, 300_000), 100: (0.7, 40_000), 300: (1.4, 8_000)}
_MOLECULES_PER_BIT = 1e4 / 30
_LONGEST = 1000

_DESIGN = """
import json, sys, time
import mobmc_core as mc

def design(bits, molecules):
    link = mc.OokLink(mc.Channel(d_rx=1e-13), 10 * bits, bits, counting="poisson", isi=True)
    start = time.process_time()
    best = link.best_design(molecules)
    return time.process_time() - start, best.alpha.tolist(), best.threshold

design(3, 100)  # Loads the libraries.
print(json.dumps(design(int(sys.argv[1]), float(sys.argv[2]))))
"""


def measure() -> Iterator[Row]:
    yield from _design_rows()
    yield _feedback_row()
    yield _particle_row()


def _design(bits: int) -> tuple[float, list[float], float]:
    seconds, alpha, threshold = json.loads(
        OURS.python("-c", _DESIGN, str(bits), str(bits * _MOLECULES_PER_BIT))
    )
    return seconds, alpha, threshold


def _design_rows() -> Iterator[Row]:
    for bits, (allowed, frames) in _CASES.items():
        link = mc.OokLink(mc.Channel(d_rx=1e-13), 10 * bits, bits, counting="poisson", isi=True)
        ours, alpha, threshold = _design(bits)
        predicted = link.evaluate(alpha, threshold).mean_ber
        simulated = mc.simulate_link(link, alpha, threshold, frames, seed=1, counting="poisson").mean_ber
        yield (
            f"OOK design with Poisson counts and interference, {bits} bits",
            f"{allowed} s; simulated mean BER within 3% of the prediction",
            f"{ours:.2f} s; {simulated:.4f} against {predicted:.4f}",
            ours <= allowed and abs(simulated / predicted - 1) <= 0.03,
        )
    longest = _design(_LONGEST)[0]
    yield (
        f"The same, {_LONGEST} bits",
        f"at most 4.5 times the time of {bits}",
        f"{longest:.2f} s, {longest / ours:.1f} times",
        longest <= 4.5 * ours,
    )


def _feedback_row() -> Row:
    link = mc.OokLink(mc.Channel(d_rx=1e-13), counting="poisson", isi=True, detector="feedback")
    design = link.best_design(1e5)
    run = mc.simulate_link(link, design.molecules, design.threshold, 300_000, seed=1)
    return (
        "OOK with decision feedback, 30 bits and 100,000 molecules, in simulated frames",
        "worst BER 4e-4; mean BER within 15% of the prediction",
        f"worst {run.max_ber:.1e}; mean {run.mean_ber:.2e} against {design.mean_ber:.2e}",
        run.max_ber <= 4e-4 and abs(design.mean_ber / run.mean_ber - 1) <= 0.15,
    )


def _particle_row() -> Row:
    link, start = mc.OokLink(mc.Channel(d_rx=1e-11), duration=10, bits=1), time.process_time()
    mc.simulate_link(link, 600, 36, 4000, counting="particles")
    seconds = time.process_time() - start
    return (
        "4000 OOK frames of one bit and 600 molecules, as particles",
        "60 s",
        f"{seconds:.1f} s",
        seconds < 60,
    )
