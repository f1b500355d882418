"""Imported by a computing process before its first call, so that loading is not taken for slow settings."""

import gc

import scipy.stats  # noqa: F401  The core loads it late.

import mobmc_core as mc
from mobmc_web.topics.registry import MODELS
from mobmc_web.ui.requests import answering

for page in MODELS:
    answering.section_view({"page": page, "section": MODELS[page].sections[0].name, "in_haste": True})
mc.Tube(radius=1, distance=1, window=1, flow=10, d_x=1).share(
    [0.001, 0.1, 1]
)  # Builds the table of every tube.
gc.freeze()  # The collector then leaves these pages shared between forked processes.
