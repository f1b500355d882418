"""A schedule's rows as text for a link, exactly and compactly.

Format 1: the times, then the rates, as little-endian doubles; each replaced by the difference of its bits
from its predecessor's; regrouped by byte position; zlib; URL-safe base64 without padding.
"""

import base64
import zlib
from functools import lru_cache

import numpy as np

import mobmc_core as mc

_MAX_BYTES = 16 * 100_000


@lru_cache(maxsize=4)
def pack(schedule: mc.Schedule) -> str:
    bits = np.concatenate([schedule.times, schedule.rates]).astype("<f8").view("<i8")
    planes = np.diff(bits, prepend=0).astype("<i8").view(np.uint8).reshape(-1, 8).T
    return base64.urlsafe_b64encode(zlib.compress(planes.tobytes())).decode().rstrip("=")


@lru_cache(maxsize=4)
def unpack(text: str) -> mc.Schedule:
    inflater = zlib.decompressobj()
    try:
        raw = inflater.decompress(base64.urlsafe_b64decode(text + "=="), _MAX_BYTES + 1)
    except (ValueError, zlib.error):
        raise mc.InputError("is damaged: copy the whole link again") from None
    if len(raw) > _MAX_BYTES:
        raise mc.InputError("has more than 100,000 rows")
    if not inflater.eof or not raw or len(raw) % 16:
        raise mc.InputError("is cut short: copy the whole link again")
    steps = np.frombuffer(raw, np.uint8).reshape(8, -1).T.copy().view("<i8")
    times, rates = steps.cumsum().astype("<i8").view("<f8").reshape(2, -1)
    try:
        return mc.Schedule(times, rates)
    except mc.InputError as error:
        raise mc.InputError(f"is damaged: its {error}") from None
