"""`OokLink.shared_path_ber` against particles, on random links: `python -m benchmarks.receiver_path [LINKS]`."""

import math
import os
import sys
from collections.abc import Iterator
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import mobmc_core as mc

_MOLECULES_PER_RUN = 2e7
_FEWEST_ERRORS = 200
_WORTH_COMPARING = 1.1


def _links(generator: np.random.Generator) -> Iterator[tuple[mc.OokLink, float]]:
    """Within the sliders' range, and small enough that particles can be afforded."""

    def draw(low: float, high: float) -> float:
        return float(f"{math.exp(generator.uniform(math.log(low), math.log(high))):.2g}")

    while True:
        a_rx, bits = draw(5e-7, 5e-6), round(draw(1, 10))
        channel = mc.Channel(
            d_tx=draw(1e-16, 1e-12), d_rx=draw(1e-13, 3e-11), a_rx=a_rx, r0=a_rx * draw(3, 15)
        )
        link = mc.OokLink(channel, bits * draw(1, 30), bits, draw(0.1, 10), "poisson", True)
        yield link, bits * draw(100, 5000)


def main(count: int) -> None:
    print("bits  molecules  variance ratio  independent  estimate  particles (95%)")
    ratios: list[tuple[float, float]] = []
    for link, molecules in _links(np.random.default_rng(0)):
        design = link.best_threshold(molecules)
        estimate = float(link.shared_path_ber(design.alpha, design.threshold).mean())
        frames = int(_MOLECULES_PER_RUN / molecules / math.sqrt(link.bits))
        if estimate < _WORTH_COMPARING * design.mean_ber or estimate * frames * link.bits < _FEWEST_ERRORS:
            continue
        # The carrier bounces on both sides, so that only the effect of the receiver's path differs.
        link = replace(link, channel=replace(link.channel, reflect=True))
        plain = float(link.ber(design.alpha, design.threshold).mean())
        estimate = float(link.shared_path_ber(design.alpha, design.threshold).mean())
        run = mc.simulate_link(link, design.alpha, design.threshold, min(frames, 4000), counting="particles")
        low, high = run.mean_interval
        print(
            f"{link.bits:4} {molecules:10.0f} {link.variance_ratio(molecules / link.bits):15.2f} {plain:12.4f} "
            f"{estimate:9.4f} {run.mean_ber:10.4f} ({low:.4f} to {high:.4f})",
            flush=True,
        )
        ratios.append((plain / run.mean_ber, estimate / run.mean_ber))
        if len(ratios) == count:
            break
    for name, (least, median, most) in zip(
        ("Independent", "Estimate"), np.quantile(ratios, [0, 0.5, 1], axis=0).T, strict=True
    ):
        print(f"{name} over particles: {least:.2f} to {most:.2f}, median {median:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 24)
