"""The readers of tracks and release curves, each with the estimate that follows it."""

import io
import json
import math
from pathlib import Path

import numpy as np

import mobmc_core as mc
from mobmc_core.inputs._release.roles import RELEASE
from mobmc_core.inputs._tracks.roles import TRACKS
from tests.core.inputs import test_release_table as assays
from tests.core.inputs import test_track_table as exports
from tests.core.inputs.test_lab_files import TWO_CURVES
from tests.fuzz.fuzzer import mutated, random_choices

CASES = Path(exports.__file__).parent / "cases"


def _cases(reader):
    names = [
        case["file"] for case in json.loads((CASES / "cases.json").read_bytes()) if case["reader"] == reader
    ]
    return [b"".join((CASES / name).read_bytes().splitlines(True)[:50]) for name in names]


def encoded(texts):
    return [text if isinstance(text, bytes) else text.encode() for text in texts]


def assert_printable(notes):
    assert all(note.isprintable() and len(note) < 1000 for note in notes), notes


class TrackTables:
    def __init__(self):
        # Long enough for an estimate, which the other samples are not.
        walk = b"".join(mc.sample_tracks().readlines()[:100:3])
        self.samples = encoded([*exports.CALIBRATED.values(), *exports.IN_PIXELS.values(), *[walk] * 10])
        self.samples += _cases("tracks")

    def make_input(self, rng):
        options = rng.choice([{}, exports.SCALES]) | random_choices(rng, TRACKS)
        return mutated(rng.choice(self.samples), rng, self.samples), options

    def read(self, data):
        tracks = mc.read_tracks(io.BytesIO(data[0]), **data[1])
        return tracks, mc.estimate_diffusion(tracks) if tracks.times.size > 12 else None

    def check(self, result):
        tracks, estimate = result
        assert np.isfinite(tracks.positions).all() and tracks.frame_time > 0
        assert (np.diff(tracks.frames)[np.diff(tracks.track) == 0] > 0).all()
        assert_printable(tracks.notes)
        if estimate:
            assert 0 <= estimate.interval[0] <= estimate.value <= estimate.interval[1] < math.inf
            assert_printable(estimate.notes)


class ReleaseTables:
    def __init__(self):
        self.samples = encoded(text for text, *_ in [*assays.SINGLE.values(), *assays.DOUBLE.values()])
        self.samples += encoded(text for text, _ in TWO_CURVES.values()) + _cases("release")

    def make_input(self, rng):
        options = rng.choice([{}, {}, {}, {"time_unit": "h"}, {"scale": "percent"}, {"replicates": "none"}])
        return mutated(rng.choice(self.samples), rng, self.samples), options | random_choices(rng, RELEASE)

    def read(self, data):
        curves = mc.read_release(io.BytesIO(data[0]), **data[1])
        # The fits cost far more than the reading.
        return curves, mc.rank_kinetics(next(iter(curves.values()))) if len(data[0]) % 8 == 0 else []

    def check(self, result):
        curves, fits = result
        assert curves and all(curves)
        for curve in curves.values():
            assert np.isfinite(curve.fractions).all() and (np.diff(curve.times) >= 0).all()
            assert_printable(curve.notes)
        for fit in fits:
            assert math.isfinite(fit.rmse) and 0 <= fit(fit.measured_until) <= 1
            assert all(error >= 0 for error in fit.errors.values())
