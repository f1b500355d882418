"""argparse, with errors of one line."""

import argparse
import difflib
import re
from typing import Any, NoReturn

from mobmc_web.work.faults import UsageError


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could break when an option is added.
        super().__init__(allow_abbrev=False, **options)
        # So that "--d-tx -1e-14" is refused for its value, not for lacking one.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Each command refuses what it does not know, as only it can suggest one of its options."""
        options, unknown = super().parse_known_args(args, namespace)
        if unknown:
            word = unknown[0].partition("=")[0][:40]
            if not word.startswith("-"):
                self.error(f'did not expect “{word}”. A value with a space needs quotes, as in "24 h"')
            guesses = difflib.get_close_matches(word.lower(), self._option_string_actions, n=1, cutoff=0.7)
            hint = f"Did you mean {guesses[0]}?" if guesses else f"See {self.prog} --help."
            self.error(f"{word} is not an option of {self.prog}. {hint}")
        return options, unknown

    def error(self, message: str) -> NoReturn:
        raise UsageError(message)
