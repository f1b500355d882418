"""A typed message, sent amid other traffic and read by each detector; and long runs as files."""

import io
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Answer, Axis, Number, Plot, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.stream.links import FULL, link_of, rate_of, stream_of
from mobmc_web.topics.stream.settings import NAMES

# Random bits before a run, which fill the channel's tail, and after it.
_BEFORE, _AFTER = 4000, 200
_MOST_DRAWN = 120


def _is_binary(message: str) -> bool:
    return not message.strip("01 ")


def bits_of(message: str) -> np.ndarray:
    if _is_binary(message):
        return np.array([int(digit) for digit in message.replace(" ", "")], dtype=np.uint8)
    return np.unpackbits(np.frombuffer(message.encode(), dtype=np.uint8))


def _as_typed(bits: np.ndarray, message: str) -> str:
    if _is_binary(message):
        digits = iter(bits.tolist())
        return "".join(letter if letter == " " else str(next(digits)) for letter in message)
    text = np.packbits(bits).tobytes().decode(errors="replace")
    return "".join(letter if letter.isprintable() and letter != "\ufffd" else "·" for letter in text)


def _sent(stream: mc.Stream, bits: np.ndarray, trial: int) -> tuple[np.ndarray, int]:
    """The counts of these bits amid random ones, and the slot of the first."""
    generator, pad = np.random.default_rng([trial, 2]), stream.taps.size
    before, after = (generator.integers(0, 2, size, dtype=np.uint8) for size in (pad + _BEFORE, pad + _AFTER))
    return stream.send(np.concatenate([before, bits, after]), trial), before.size


@section(on_request=True)
def message(scenario: Scenario) -> Answer:
    link, bits = link_of(scenario), bits_of(scenario["message"])
    counts, start = _sent(stream := stream_of(link), bits, scenario["trial"])
    read = {name: stream.decode(counts, name)[start : start + bits.size] for name in NAMES}
    numbers = tuple(
        Number(
            f"{name}_errors",
            f"Message, {name}",
            (wrong := int((decided != bits).sum())),
            _as_typed(decided, scenario["message"]),
            f"{wrong} of {bits.size:,} bits wrong",
        )
        for name, decided in read.items()
    )
    name, shown = scenario["detector"], np.arange(min(bits.size, _MOST_DRAWN))
    rate = rate_of(link, name, FULL)
    delay = int(stream.taps.argmax()) if rate.threshold is None else rate.delay
    heights, ones = counts[start + delay + shown], read[name][shown] == 1
    wrong = read[name][shown] != bits[shown]
    series = [
        Series("Count", shown + 1, heights, "uniform", "thin"),
        Series("Read as 1", shown[ones] + 1, heights[ones], "cir", "points"),
        Series("Read as 0", shown[~ones] + 1, heights[~ones], "uniform", "points"),
        Series("Wrong", shown[wrong] + 1, heights[wrong], "design", "rings"),
    ]
    if name == "threshold":
        series.insert(
            0, Series("Threshold ξ", [1, shown.size], (rate.threshold or 0) + 0.5, "reference", "dash")
        )
    notes = [
        f"Each bit is read {delay:,} slot{'s' * (delay > 1)} after it is sent." * (delay > 0),
        f"The first {_MOST_DRAWN} bits are drawn." * (bits.size > _MOST_DRAWN),
    ]
    title, drawn = f"What the {name} detector reads", tuple(each for each in series if np.size(each.x))
    plot = Plot(
        "message", title, Axis("Bit"), Axis("Molecules counted"), drawn, " ".join(filter(None, notes))
    )
    return Answer(numbers=numbers, plots=(plot,))


def _labelled_slots(scenario: Scenario) -> dict[str, np.ndarray]:
    """Each slot's count, and the bit that is released at its start."""
    bits = np.random.default_rng([scenario["trial"], 1]).integers(0, 2, scenario["slots"], dtype=np.uint8)
    counts, start = _sent(stream_of(link_of(scenario)), bits, scenario["trial"])
    return {"bit": bits, "count": counts[start : start + bits.size]}


def run_as_csv(scenario: Scenario) -> bytes:
    bits, counts = (column.tolist() for column in _labelled_slots(scenario).values())
    return ("bit,count\n" + "".join(map("{},{}\n".format, bits, counts))).encode()


def run_as_npz(scenario: Scenario) -> bytes:
    stream, content = stream_of(link_of(scenario)), io.BytesIO()
    model: dict[str, Any] = {
        "taps": stream.taps,
        "tail": stream.tail,
        "noise": stream.noise,
        "settings": scenario.query,
    }
    model["mobmc_version"] = mc.__version__
    np.savez_compressed(content, allow_pickle=False, **_labelled_slots(scenario), **model)
    return content.getvalue()
