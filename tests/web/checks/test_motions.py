"""Each job, for a carrier that cannot bounce."""

import pytest

from tests.web.checks.running import notices, run

DRUG = {"releases": 30, "duration": 3600, "samples": 3000}
OOK = {"bits": 5, "duration": 50, "molecules": 300, "d_tx": 1e-13, "samples": 20_000}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("channel", {"msd_exponent": 0.6, "d_tx": 3e-13, "samples": 40_000}),
        ("channel", {"start_spread": 2e-6, "t": 0, "samples": 40_000}),
        ("drug", DRUG | {"confinement": 2e-6, "clearance": 1e-4, "beta": 0.5}),
        ("drug", DRUG | {"msd_exponent": 1.2}),
        ("reliable", DRUG | {"start_spread": 1e-6, "clearance": 1e-4, "carriers": 20}),
        ("ook", OOK | {"msd_exponent": 0.5, "start_spread": 1e-6}),
        ("joint", OOK | {"confinement": 1e-6}),
    ],
)
def test_the_simulation_confirms_the_formula_and_claims_no_bounce(name, settings):
    answer = run(name, **settings)
    assert answer.number("agrees").value == 1, notices(answer, "error")
    said = " ".join([answer.sentence, *(each.text for each in answer.notices)])
    assert "passes through the receiver too" in said
    assert "reflection" not in said and "bounces" not in said and "bouncing" not in said


@pytest.mark.slow
def test_a_steady_release_differs_by_its_motion_alone():
    answer = run("drug", **DRUG | {"msd_exponent": 0.8, "release": "steady"})
    assert "moves on while it releases. The formula" in notices(answer, "warning")
    assert not notices(answer, "error")


@pytest.mark.slow
def test_later_frames_start_from_a_known_distance():
    answer = run("frames", **OOK | {"start_spread": 1e-6, "msd_exponent": 0.7, "frames": 3, "samples": 2000})
    assert answer.plot("frames_distance").series[0].y[0] != 10e-6
