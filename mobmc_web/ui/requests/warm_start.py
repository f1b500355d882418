"""Imported by a computing process before its first call, so that loading is not taken for slow settings."""

import gc

import scipy.stats  # noqa: F401  The core loads it late.

from mobmc_web.topics.registry import MODELS
from mobmc_web.ui.requests import answering

for page in MODELS:
    answering.section_view({"page": page, "section": MODELS[page].sections[0].name})
gc.freeze()  # The collector then leaves these pages shared between forked processes.
