"""What the readers of measurements share: the word for time, and asking for a scale that a file lacks."""

import re
from collections.abc import Iterable

from .._validation import ParameterError
from ._column import Column
from ._text import listed

TIME_WORDS = "time|zeit|temps|tiempo|tempo|tijd|tid|czas|cas|aika|время|时间|時間|时刻|時刻|시간"
PLAIN_LETTERS = re.compile(r"[\W_]+")


class MissingScaleError(ParameterError):
    """The file is fine, but the user must supply these arguments."""

    def __init__(self, parameter: str, reason: str, others: tuple[str, ...] = ()) -> None:
        super().__init__(parameter, reason)
        self.missing = (parameter, *others)


def titles(columns: Iterable[Column]) -> str:
    return listed([column.label for column in columns if column.title])
