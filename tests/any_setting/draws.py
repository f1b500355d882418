"""Seeded settings for each page, from what its controls allow."""

import math
import random
from dataclasses import dataclass

import mobmc_core as mc
from mobmc_core.inputs._release.reader import POOLING, SCALES
from mobmc_web.topics.common.flow import has_flow
from mobmc_web.topics.measure.trace_options import CHOICES
from mobmc_web.topics.registry import FORMS, MODELS, build_scenario
from mobmc_web.ui.stops import stops

PAGES = (*FORMS, "measure")
# Only to the sliders' stops, or to anything that a box takes.
REACHES = ("sliders", "boxes")


@dataclass(frozen=True)
class Case:
    page: str
    settings: dict
    seed: int = 0  # It picks the question, the job and the download.

    def without(self, key):
        return Case(
            self.page, {name: value for name, value in self.settings.items() if name != key}, self.seed
        )


def draw(page, reach, seed):
    rng = random.Random(f"{page} {reach} {seed}")
    settings = _measure_options(rng, reach) if page == "measure" else _model_settings(page, rng, reach)
    return Case(page, settings, seed)


def draw_in_flow(page, reach, seed):
    """The first case with a flow among those that follow from this seed. Few of the plain draws keep theirs."""
    cases = (draw(page, reach, 1000 * seed + turn) for turn in range(1000))
    return next(each for each in cases if has_flow(build_scenario(page, with_tables(each.settings))))


def _model_settings(page, rng, reach):
    settings = dict(rng.choice([{}, *(preset.settings for preset in MODELS[page].presets)]))
    share = rng.choice([0.15, 0.4, 0.9])
    for key, row in FORMS[page].parameters.items():
        is_option = row.kind in ("switch", "choice")
        if rng.random() < (0.6 if is_option else share):
            settings[key] = _value(row, rng, reach)
    if settings.get("target_shape") == "schedule":
        settings["schedule"] = _table(rng, settings.get("duration", 86400.0))
    if settings.get("kinetics") == "profile":
        settings["profile"] = _table(rng, settings.get("duration", 86400.0))
    # As on the page, a value that clashes with another is turned down, and the rest apply.
    while problems := build_scenario(page).merged(with_tables(settings))[1]:
        del settings[rng.choice([key for key in problems if key in settings])]
    return settings


def with_tables(settings):
    return {
        key: mc.Schedule(*value) if isinstance(value, tuple) else value for key, value in settings.items()
    }


def _value(row, rng, reach):
    if row.kind == "switch":
        return rng.random() < 0.5
    if row.kind == "choice":
        return rng.choice(row.choices)[0]
    if row.kind == "text":
        return _text(row, rng, reach)
    if row.slider and (reach == "sliders" or rng.random() < 0.4):
        texts = stops(row)
        return row.read(rng.choice([texts[0], texts[-1], *rng.choices(texts, k=5)]), from_box=True)
    if reach == "sliders":
        return _near(row, rng)
    low, high = row.limits
    value = rng.choice([low, high, *(_between(low, high, rng) for _ in range(6))])
    return round(value) if row.kind == "count" else value


def _text(row, rng, reach):
    """Taps, or a message as words or as bits. Only a box's reach goes to the longest."""
    most = row.limits[1] if reach == "boxes" else 30
    if row.key in ("taps", "pulse"):
        powers = (-300, 15) if reach == "boxes" and rng.random() < 0.3 else (-2, 2)
        count = rng.choice([1, 2, 5, most // 11])
        taps = [rng.choice([0, 1, 1, 1]) * 10 ** rng.uniform(*powers) for _ in range(count)]
        return ", ".join(f"{tap:.3g}" for tap in taps)
    letters = rng.choice(["01", "0", "1", "Hello, world", "µé水🙂<&%_ a"])
    return "".join(rng.choices(letters, k=rng.choice([1, rng.randint(1, most), most])))


def _near(row, rng):
    """A box with no slider gets a value that a user might mean."""
    usual = {"release_rate": 1e-5, "molar_mass": 0.5, "sampling_time": 0.3, "memory": 5, "threshold": 20}
    centre = usual.get(row.key) or row.typical or row.default or (3e4 if row.unit == "s" else 1.5)
    spread = 0.7 if row.key == "exponent" else 1.5
    value = min(
        max(float(f"{centre * 10 ** rng.uniform(-spread, spread):.3g}"), row.limits[0]), row.limits[1]
    )
    return round(value) if row.kind == "count" else value


def _between(low, high, rng):
    """Even in the logarithm. A range that starts at 0 takes in the tiniest numbers too."""
    least = low or high * 10.0 ** -rng.choice([3, 12, 12, 30, 300])
    return min(max(float(f"{10 ** rng.uniform(math.log10(least), math.log10(high)):.3g}"), low), high)


def _table(rng, span):
    """Times and rates, with pauses."""
    times = sorted(
        {float(f"{span * rng.uniform(0, 1.2):.3g}") for _ in range(rng.choice([1, 3, 20]))} | {0.0}
    )
    rates = [rng.choice([0, 1, 1]) * float(f"{10 ** rng.uniform(-2, 2):.3g}") for _ in times]
    rates[rng.randrange(len(times) - 1)] = 1.0
    return times, rates


def _measure_options(rng, reach):
    def size():
        return f"{10 ** rng.uniform(*((-3, 2) if reach == 'sliders' else rng.choice([(-20, 20), (-320, 308)]))):.3g}"

    options = {
        "pixel": size(),
        "frame_time": size(),
        "lags": f"{rng.choice([0, 1, 1, 2, 5, 40])}-{rng.choice([1, 2, 3, 10, 50, 999999])}",
        "drift": rng.choice(["remove", "keep"]),
        "time_unit": rng.choice(["s", "min", "h", "d"]),
        "scale": rng.choice(list(SCALES)),
        "replicates": rng.choice(POOLING),
    }
    of_a_trace = {key: size() for key in ("sample_time", "start", "predict")} | {
        "bit_duration": size(),
        "training": rng.choice(["1", "3", "20", "80", "99.9"]),
        "first_shown": rng.choice(["1", "299", "999999"]),
        **{key: rng.choice(list(choices)) for key, choices in CHOICES.items()},
    }
    chosen = {key: value for key, value in options.items() if rng.random() < 0.6}
    return (
        {"bit_duration": "2"}
        | chosen
        | {key: value for key, value in of_a_trace.items() if rng.random() < 0.2}
    )
