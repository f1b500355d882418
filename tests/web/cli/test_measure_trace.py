"""`mobmc measure trace`, and on from there to a stream."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import mobmc_core as mc
from mobmc_web.topics.measure.trace_options import sample_file
from tests.web.cli.test_measure import mobmc

TRACE, BITS, DURATION = mc.sample_trace()
TYPED = "".join(map(str, BITS))


@pytest.fixture
def recording(tmp_path):
    rows = "".join(
        f"{1000 * time:.0f}\t{-1e-12 * value:.6g}\n"
        for time, value in zip(TRACE.times, TRACE.values, strict=True)
    )
    (tmp_path / "probe.txt").write_text(rows + "END\n")
    return ["measure", "trace", tmp_path / "probe.txt", "--time-unit", "ms"]


@pytest.mark.slow
def test_a_recording_is_decoded_exported_and_taken_to_the_stream(capsys, recording, tmp_path):
    (tmp_path / "sent.txt").write_text("\n".join(TYPED))
    options = [
        "--bits",
        tmp_path / "sent.txt",
        "--bit-duration",
        "2 s",
        "--predict",
        1,
        "--out",
        tmp_path / "fit",
    ]
    text = mobmc(capsys, *recording, *options)
    assert "0 of 150" in text and "extrapolation" in text and "goes down" in text
    assert "By extrapolation, the sequence detector" in text
    found = json.loads((tmp_path / "fit/result.json").read_text(encoding="utf-8"))
    assert found["bit_duration"] == pytest.approx(2.012, abs=0.002) and found["pulse_height"] < 0
    assert (
        found["sequence_predicted_low"] <= found["sequence_predicted_ber"] < found["sequence_predicted_high"]
    )
    bits = pd.read_csv(tmp_path / "fit/decoded_bits.csv")
    tested = bits[bits["tested"] == 1]
    assert bits["sent"].tolist() == BITS.tolist()
    assert (tested["threshold"] != tested["sent"]).sum() == found["threshold_errors"] > 0
    pulse = pd.read_csv(tmp_path / "fit/measured_pulse.csv")
    assert pulse["pulse"].min() == pytest.approx(found["pulse_height"], rel=0.03, abs=0)

    by_file = json.loads(mobmc(capsys, "stream", tmp_path / "fit/scenario.toml", "--json"))
    by_options = json.loads(mobmc(capsys, *shlex.split(text.partition(": mobmc ")[2]), "--json"))
    assert by_file["parameters"] == by_options["parameters"]
    low, high = found["error_intervals"]["threshold"]
    assert low / 1.5 < by_file["threshold_ber"] < 1.5 * high


def test_other_bits_give_no_decoding_and_no_stream(capsys, recording):
    others = "".join(map(str, np.random.default_rng(5).integers(0, 2, 300)))
    found = json.loads(mobmc(capsys, *recording, "--bits", others, "--bit-duration", 2, "--json"))
    assert found["is_chance"] and "sequence_errors" not in found
    assert found["notices"][0]["level"] == "warning"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--bits", TYPED], "--bit-duration is needed"),
        (["--bits", TYPED, "--bit-duration", "soon"], "--bit-duration was not understood"),
        (["--bits", "missing.txt", "--bit-duration", 2], "missing.txt"),
        (["--bits", TYPED, "--bit-duration", 2, "--training", "100%"], "--training must be"),
        (["--bits", TYPED, "--bit-duration", 2, "--predict", "1 h"], "--predict must be from"),
    ],
)
def test_a_refusal_names_the_option(capsys, recording, options, message):
    assert message in mobmc(capsys, *recording, *options, status=2)


def test_the_samples_own_column_of_bits_needs_their_duration(capsys, tmp_path):
    (tmp_path / "sample.csv").write_bytes(sample_file()[0])
    assert "--bit-duration is needed" in mobmc(capsys, "measure", "trace", tmp_path / "sample.csv", status=2)
