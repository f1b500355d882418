"""A time as a refusal names it."""


def clock(seconds: float, digits: int = 6) -> str:
    for unit, size in (("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3)):
        if 0 < seconds < min(1000 * size, 0.01):
            return f"{seconds / size:.{digits}g} {unit}"
    return f"{seconds:.{digits}g} s" + (f" ({seconds / 3600:.3g} h)" if seconds >= 3600 else "")
