"""Whether a decoding beats guessing."""

from collections.abc import Collection

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import gammaln, stdtr

from ..._validation import Floats
from ...stream._pulse import Bits
from .alignment import FOUND
from .filters import criterion, regression

# The p-values that the tested bits must reach, if the training bits were found and if they were not.
_SUPPORTED = 0.005
_UNSUPPORTED = 2e-5
# In bits.
_LONGEST_PATTERN = 24


def is_chance(sent: Bits, decoded: Collection[Bits], match: float, r2: float) -> bool:
    """Whether luck could explain the best decoding of the tested bits. `match` is the alignment's p-value.

    Strong evidence from the tested bits is enough. A few of them need the training bits' support, and a
    pulse that explains some of their signal.
    """
    whitening = _whitening(sent)
    agreement = min(max(_by_counts(sent, bits), _beyond_pattern(sent, bits, whitening)) for bits in decoded)
    is_flawless = any(np.array_equal(sent, bits) for bits in decoded)
    if is_flawless and (match < FOUND or (agreement < 0.01 and match < 0.5)):
        return False
    return agreement > (_SUPPORTED if match < FOUND and r2 > 0 else _UNSUPPORTED)


def _by_counts(sent: Bits, decoded: Bits) -> float:
    """The chance of so many right bits if the two were unrelated, by Fisher's exact test."""
    size = sent.size
    ones = int(sent.sum())
    read = int(decoded.sum())
    both = np.arange(np.count_nonzero(sent & decoded), min(ones, read) + 1, dtype=float)
    ways = _log_choose(ones, both) + _log_choose(size - ones, read - both) - _log_choose(size, read)
    return float(np.exp(np.logaddexp.reduce(ways)))


def _log_choose(n: int, k: ArrayLike) -> Floats:
    k = np.asarray(k)
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def _beyond_pattern(sent: Bits, decoded: Bits, whitening: Floats) -> float:
    """The chance of so high a correlation after prewhitening (Box and Jenkins, 1970).

    Two messages in one line code, or with long runs, agree in many bits though they are unrelated.
    """
    if whitening.size == 1:
        return 0.0
    first, second = (np.convolve(bits - bits.mean(), whitening, "valid") for bits in (sent, decoded))
    correlation = min(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-9), 1 - 1e-9)
    free = first.size - 2
    return float(stdtr(free, -correlation * np.sqrt(free / (1 - correlation**2))))


def _whitening(bits: Bits) -> Floats:
    """The filter that takes off what earlier bits predict. Bits that only repeat would have nothing left."""
    longest = min(_LONGEST_PATTERN, bits.size // 5)
    rows = sliding_window_view(bits - bits.mean(), longest + 1)[:4000, ::-1]
    filters = [np.ones(1)]
    filters += [
        np.append(1, -regression(rows[:, 1 : order + 1], rows[:, 0])) for order in range(1, longest + 1)
    ]
    squares = [float(np.square(rows[:, : each.size] @ each).sum()) for each in filters]
    best = int(np.argmin([criterion(left, len(rows), order, 2.0) for order, left in enumerate(squares)]))
    return filters[best if squares[best] > 0.05 * squares[0] else 0]
