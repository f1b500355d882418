"""The bit stream page, against printed values and the library."""

import io

import numpy as np
import pandas as pd
import pytest

import mobmc_core as mc
from mobmc_web.scenario import ScenarioError
from mobmc_web.topics.registry import linked_scenario
from mobmc_web.topics.stream import TOPIC

pytestmark = pytest.mark.slow

QIAN = next(preset.settings for preset in TOPIC.presets if preset.name.startswith("Qian"))


def ask(section, **settings):
    return TOPIC.section(section)(TOPIC.scenario(settings))


def test_the_preset_gives_the_papers_figure_at_once_and_afterwards():
    for in_haste in (True, False):
        answer = TOPIC.sections[0](TOPIC.scenario(QIAN), in_haste=in_haste)
        assert answer.number("threshold_ber").value == pytest.approx(0.05109520, abs=6e-9)
        assert answer.number("threshold_ber").detail == "exact, threshold ξ = 53"
        assert answer.sentence.startswith(
            "At 3,700 bit/s, a plain threshold errs once in 20 bits. The sequence detector"
        )


def test_a_cut_says_what_it_hides():
    (cut, *_) = ask("pulse", memory=5).notices
    # Six slots of 0.2 s gather erfc(5 µm/√(4·D·1.2 s)) = 71.7% of all that arrives.
    assert "hides 28%" in cut.text and "0.0567" in cut.text
    assert (cut.level, cut.remedy.settings) == ("warning", {"memory": None})
    assert not [notice for notice in ask("pulse").notices if "hides" in notice.text]


@pytest.mark.parametrize(
    ("noise_per", "per_slot"), [("slot", lambda _: 30), ("second", lambda span: 30 * span)]
)
def test_each_point_of_the_main_plot_is_a_stream_of_its_own(noise_per, per_slot):
    curve = ask("by_duration", noise=30, noise_per=noise_per, memory=2).plot("ber").series[0]
    sphere = mc.Channel(d_x=79.4e-12, a_rx=5e-6)
    streams = (
        mc.Stream.through(sphere, molecules=200, bit_duration=span, noise=per_slot(span), memory=2)
        for span in curve.x
    )
    assert curve.x.min() < 0.1 < 0.5 < curve.x.max()
    assert curve.y == pytest.approx([stream.ber().value for stream in streams], rel=1e-6)


def test_longer_bits_over_typed_taps_add_up_slots():
    curve = ask("by_duration", medium="taps", bit_duration=1).plot("ber").series[0]
    assert curve.x[:2].tolist() == [1, 2]
    assert curve.y[:2] == pytest.approx([0.14155922, mc.Stream([14, 10, 1], noise=2).ber().value])


def test_the_fastest_rate_just_meets_the_target():
    answer, sphere = ask("fastest", target_ber=1e-4, memory=5), mc.Channel(d_x=79.4e-12, a_rx=5e-6)
    assert answer.number("difference_bit_rate").value == 0
    for name in ("threshold", "feedback", "sequence"):
        span = 1 / answer.number(f"{name}_bit_rate").value
        slower, faster = (
            mc.Stream.through(sphere, molecules=200, bit_duration=span * factor, memory=5)
            .ber(name, effort=0.3)
            .value
            for factor in (1.06, 0.92)
        )
        assert slower < 1e-4 < faster


@pytest.mark.parametrize("message", ["Grüße & <b>=1+1 #2 100%", "0110 1001"])
def test_a_clear_link_delivers_the_message_as_typed(message):
    scenario = TOPIC.scenario({"medium": "taps", "taps": "0 0 0 400 3", "message": message})
    assert linked_scenario("stream", scenario.query)["message"] == message
    number = TOPIC.section("message")(scenario).number("sequence_errors")
    assert (number.text, number.value) == (message, 0)
    assert number.detail.startswith(f"0 of {8 if message[0] == '0' else 8 * len(message.encode())} bits")


@pytest.mark.parametrize(
    "typed", ["2, 12.5, 7", "[2 12.5 7]", "2;12,5;7", "2\t12.5\t7\n", "2,1.25e1,7,", [2, 12.5, 7]]
)
def test_taps_are_read_as_people_write_them(typed):
    assert TOPIC.scenario({"taps": typed})["taps"] == "2, 12.5, 7"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("2,5 1,5", "ambiguous"),
        ("3, -1", "“-1”"),
        ("3, nan", "“nan”"),
        ("0 0", "all 0"),
        ("1," * 3000, "at most 2,000"),
    ],
)
def test_bad_taps_get_their_cause(typed, cause):
    with pytest.raises(ScenarioError, match=cause):
        TOPIC.scenario({"taps": typed})


def test_the_files_hold_one_seeded_run_of_the_model():
    scenario = TOPIC.scenario({"medium": "taps", "slots": 50_000, "noise": 3})
    table = pd.read_csv(io.BytesIO(TOPIC.files["run.csv"](scenario)))
    arrays = np.load(io.BytesIO(TOPIC.files["run.npz"](scenario)), allow_pickle=False)
    assert len(table) == 50_000
    assert all(np.array_equal(table[name], arrays[name]) for name in ("bit", "count"))
    lagged = np.column_stack([np.ones(50_000), *(np.roll(arrays["bit"], lag) for lag in range(6))])
    assert np.linalg.lstsq(lagged, arrays["count"])[0] == pytest.approx([3, 2, 12, 7, 3, 1, 0], abs=0.2)
    assert TOPIC.files["run.csv"](scenario.changed({"trial": 2})) != TOPIC.files["run.csv"](scenario)
