"""Questions that go wrong on purpose, to test the caps."""

from itertools import count

from tests.any_setting.capped import MOST_BYTES


def questions(case):
    return {
        "divide": lambda: 1 / case.settings.get("divisor", 1),
        "grow": lambda: bytes(MOST_BYTES),
        "spin": lambda: sum(count()),
    }
