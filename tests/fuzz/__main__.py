"""A long fuzzing run: python -m tests.fuzz READER [--minutes 10] [--seed 1]."""

import argparse
import time
import warnings
from collections import Counter

from tests.fuzz.fuzzer import trials
from tests.fuzz.readers import READERS

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("reader", choices=READERS)
parser.add_argument("--minutes", type=float, default=10)
parser.add_argument("--seed", type=int, default=1)
options = parser.parse_args()

warnings.simplefilter("error", RuntimeWarning)
end = time.monotonic() + 60 * options.minutes
outcomes = Counter()
for accepted in trials(READERS[options.reader](), options.seed):
    outcomes[accepted] += 1
    if time.monotonic() > end:
        break
print(f"{outcomes[True]:,} accepted, {outcomes[False]:,} refused, in {time.process_time():.0f} s of CPU")
