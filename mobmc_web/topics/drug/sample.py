"""The schedule that users download to start their own."""

_RATE_FROM_HOUR = {0: 1.0, 4: 2.0, 8: 3.0, 12: 1.5, 18: 0.5, 24: 0.5}


def sample_schedule() -> bytes:
    rows = [f"{hour},{rate:g}" for hour, rate in _RATE_FROM_HOUR.items()]
    return "\r\n".join(["time (h),rate (1/s)", *rows, ""]).encode()
