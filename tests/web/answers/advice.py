"""Follows every warning's advice at random settings: `python -m tests.web.answers.advice 300` for each page."""

import re
import sys
from collections import Counter

import numpy as np

from mobmc_web.results import Answer
from mobmc_web.topics.drug.plans import held_by, plan_of
from mobmc_web.topics.registry import MODELS
from tests.web.checks.settings import random_settings

SMALL = {"channel": {}, "drug": {"releases": 60}, "ook": {"bits": 4}}


def said(scenario):
    return sum((each(scenario) for each in MODELS[scenario.page].sections if not each.plots_only), Answer())


def real_rate(scenario):
    return said(scenario).number("real_mean_ber" if scenario["objective"] == "mean" else "real_ber").value


# By words of the warning: the size of what it warns of. Any other warning must go away.
TROUBLES = {
    "burst of": lambda scenario: plan_of(scenario).alpha.max(),
    "still carrier|suits the target badly": lambda scenario: held_by(plan_of(scenario)),
    "between the checks": lambda scenario: -said(scenario).number("on_target").value,
    "guessing|fullest|On a real channel": real_rate,
}


def outcomes(page, count, seed=0):
    """For each piece of advice: its words, whether it helped, and the settings."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scenario = MODELS[page].scenario().merged(random_settings(page, rng) | SMALL[page])[0]
        try:
            answer = said(scenario)
        except ValueError:
            continue
        for text, remedy in [
            (answer.sentence, answer.remedy),
            *((each.text, each.remedy) for each in answer.notices),
        ]:
            if remedy:
                yield (
                    re.sub(r"[\d,.]{2,}|\d", "N", remedy.label),
                    helps(scenario, text, remedy),
                    scenario.query,
                )


def helps(scenario, text, remedy):
    after = scenario.changed(remedy.settings)
    try:
        for words, size in TROUBLES.items():
            if re.search(words, text):
                return size(after) < size(scenario)
        return not any(notice.text[:20] == text[:20] for notice in said(after).notices)
    except ValueError:
        return False


if __name__ == "__main__":
    for name in MODELS:
        found = list(outcomes(name, int(sys.argv[1])))
        print(name, Counter((label, helped) for label, helped, _ in found))
        for label, helped, query in found:
            if not helped:
                print("  failed:", label, query)
