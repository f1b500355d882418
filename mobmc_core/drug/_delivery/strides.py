"""Blocks of releases that a quick walk takes as leaving from one place: where the carrier is at their middle.

A block is short beside its age at the next look, so it adds little to the rate, and short beside its time, so
the carrier's law hardly changes within it.
"""

import numpy as np

_LENGTH_PER_AGE, _LENGTH_PER_TIME = 1.0, 0.125


def block_edges(looks: np.ndarray) -> list[int]:
    """For the rising intervals at which the rate is wanted. Each of those, and the one before, is a block alone."""
    edges = [0]
    for look in looks.tolist():
        backwards = [look + 1]
        while (end := backwards[-1]) > edges[-1]:
            longest = min(_LENGTH_PER_AGE * (look + 1 - end) + 1, _LENGTH_PER_TIME * end, end - edges[-1])
            # An odd length has a release in its middle.
            backwards.append(end - max((int(longest) - 1) | 1, 1))
        edges += backwards[-2::-1]
    return edges
