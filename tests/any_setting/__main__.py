"""The long run of random settings: python -m tests.any_setting [--minutes 30] [--seed 1000] [--page drug]."""

import argparse
import sys
import time
from collections import Counter

from mobmc_web.topics.registry import FORMS
from tests.any_setting.capped import MOST_BYTES, MOST_SECONDS, outcomes, shrunk
from tests.any_setting.draws import PAGES, REACHES, draw, draw_in_flow
from tests.any_setting.questions import questions

# Of the time, so that slow cases of one page do not crowd out the others. Any other page has 4.
_SHARES = {"measure": 1, "drug": 12}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="after which no further case starts")
    parser.add_argument("--seed", type=int, default=1000, help="of each page's first case")
    parser.add_argument("--page", choices=PAGES, action="append")
    parser.add_argument("--flow", action="store_true", help="only cases with a flow")
    options = parser.parse_args()
    pages, drawn = (FORMS, draw_in_flow) if options.flow else (PAGES, draw)

    spent, cases, everything, kinds = dict.fromkeys(options.page or pages, 0.0), Counter(), [], set()
    while sum(spent.values()) < 60 * options.minutes:
        page, start = min(spent, key=lambda page: spent[page] / _SHARES.get(page, 4)), time.monotonic()
        seed = options.seed + cases[page]
        case = drawn(page, REACHES[seed % len(REACHES)], seed)
        for outcome in outcomes(questions, case):
            everything.append((outcome, f"{page} seed {seed}, {outcome.question}"))
            if outcome.fault and outcome.kind not in kinds:
                kinds.add(outcome.kind)
                print(f"{everything[-1][1]}: {outcome.fault}", flush=True)
                print(f"    {shrunk(questions, case, outcome)}", flush=True)
        cases[page] += 1
        spent[page] += time.monotonic() - start

    faults = sum(bool(outcome.fault) for outcome, _ in everything)
    print(", ".join(f"{count:,} cases of {page}" for page, count in cases.items()))
    print(
        f"{len(everything):,} questions, {sum(each.answered for each, _ in everything):,} answered, {faults} faults"
    )
    slowest, where = max(everything, key=lambda pair: pair[0].seconds)
    print(f"Slowest: {slowest.seconds:.0f} s of {MOST_SECONDS} allowed ({where})")
    largest, where = max(everything, key=lambda pair: pair[0].peak_bytes)
    print(f"Largest: {largest.peak_bytes / 1e6:,.0f} MB of {MOST_BYTES / 1e6:,.0f} allowed ({where})")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
