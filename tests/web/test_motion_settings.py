"""The measured motions and clearance, as the pages and the command take them."""

import io
import math

import pytest

import mobmc_core as mc
from mobmc_web.topics.drug.contact import contact
from mobmc_web.topics.measure.tracks import diffusion_in
from mobmc_web.topics.registry import MODELS, build_scenario

DRUG = MODELS["drug"]
SHORT = {"duration": 8640, "releases": 300}


@pytest.mark.parametrize(
    ("text", "from_box", "rate"),
    [
        ("7 h", True, math.log(2) / 25200),
        ("half-life 30 min", False, math.log(2) / 1800),
        ("0.1", True, 0.1 / 3600),
        ("0.1", False, 0.1),
        ("2 /d", True, 2 / 86400),
        ("0", True, 0),
    ],
)
def test_clearance_is_a_rate_or_a_half_life(text, from_box, rate):
    scenario, problems = DRUG.scenario().merged({"clearance": text}, from_boxes=from_box)
    assert not problems and scenario["clearance"] == pytest.approx(rate, rel=1e-12)


@pytest.mark.parametrize("text", ["0 h", "-1 h", "5 m", "half-life 7"])
def test_a_clearance_that_is_neither_is_refused(text):
    assert "Clearance" in DRUG.scenario().merged({"clearance": text})[1]["clearance"]


@pytest.mark.parametrize(
    ("settings", "dose"),
    [
        ({"msd_exponent": 0.5}, 692_256.2),
        ({"confinement": "2 um"}, 699_902.1),
        ({"start_spread": "5 um"}, 708_183.3),
        ({"clearance": 1 / 36000}, 1_200_165),
        ({"clearance": 1 / 36000, "carriers": 100}, 788_536.9),
    ],
)
def test_the_page_gives_the_reference_doses(settings, dose):
    assert DRUG.sections[0](DRUG.scenario(SHORT | settings)).number("total").value == pytest.approx(
        dose, rel=1e-4
    )


@pytest.mark.parametrize("page", ["channel", "drug", "ook"])
def test_a_clash_blames_the_new_setting_and_keeps_the_rest(page):
    gel = build_scenario(page, {"msd_exponent": 0.6})
    for key, value in (("reflect", True), ("confinement", 1e-6)):
        scenario, problems = gel.merged({key: value, "d_x": 1e-10})
        assert list(problems) == [key] and "msd_exponent" in problems[key]
        assert (scenario[key], scenario["d_x"], scenario["msd_exponent"]) == (gel[key], 1e-10, 0.6)
    problems = build_scenario(page, {"reflect": True}).merged({"start_spread": "1"}, from_boxes=True)[1]
    assert "“Carrier bounces” must be off with this “Spread of the start”" in problems["start_spread"]


def test_a_carrier_that_cannot_bounce_is_not_told_to():
    scenario = build_scenario("channel", {"r0": 2e-6, "confinement": 1e-6})
    (notice,) = MODELS["channel"].section("contact")(scenario).notices
    assert notice.remedy is None and "pass through" in notice.text


def test_a_random_start_is_not_called_known():
    scenario = build_scenario("channel", {"t": 0, "start_spread": 3e-6})
    assert "uncertain a start" in MODELS["channel"].sections[0](scenario).sentence


def found_in(sample, drug=None):
    return diffusion_in(mc.read_tracks(sample), drug or DRUG.scenario(SHORT), None, "remove")


def test_the_dose_range_holds_each_allowed_motion():
    found = found_in(mc.sample_tracks())
    allowed = [each for each in found.data["motions"] if each["allowed"]]
    low, high = (found.answer.number(key).value for key in ("dose_low", "dose_high"))
    assert len(allowed) == 3 and low < high
    for each in allowed:
        dose = mc.design_release(mc.Channel(**each["settings"]), **SHORT).total
        assert each["dose"] == pytest.approx(dose, rel=2e-3) and low <= each["dose"] <= high
    assert found.answer.number("stretch").value == pytest.approx(8640 / 24)


def test_the_best_motion_replaces_whatever_the_drug_page_had():
    for had in ({"confinement": 1e-6}, {"reflect": True}):
        drug = DRUG.scenario(SHORT | had)
        channel = drug.changed(found_in(mc.sample_tracks(msd_exponent=0.6), drug).uses[0].settings).channel
        assert (channel.confinement, channel.reflect) == (None, False)
        assert channel.msd_exponent == pytest.approx(0.6, abs=0.06)


def test_tracks_too_short_to_rank_still_give_d():
    rows = mc.sample_tracks().getvalue().decode().splitlines()
    short = [row for row in rows[1:] if float(row.split(",")[1]) % 1000 <= 1.0]
    found = found_in(io.BytesIO("\n".join([rows[0], *short]).encode()))
    assert found.answer.number("diffusion").value > 0 and found.uses


def test_a_hindered_carrier_may_turn_brownian_after_the_film():
    found = found_in(mc.sample_tracks(msd_exponent=0.6), DRUG.scenario({"releases": 300}))
    best = found.data["motions"][0]
    exponent = best["settings"]["msd_exponent"]
    pace = best["settings"]["d_tx"] * best["longest_lag"] ** (exponent - 1)
    dose = mc.design_release(mc.Channel(d_tx=pace), releases=300).total
    assert f"about {dose / 1e6:.3g} million" in found.answer.notices[0].text
    assert found.answer.number("msd_exponent").value == exponent
    assert found.answer.number("diffusion").aside


def test_a_weak_receiver_that_lives_on_releases_from_inside_is_warned_of():
    def warnings(**settings):
        tethered = {"d_tx": 7e-13, "confinement": 1e-5, "a_rx": 2e-7, "release": "steady", "releases": 30}
        return [each.text for each in contact(build_scenario("drug", tethered | settings)).notices]

    assert "released inside it" in warnings(reactivity=1e-7)[0]
    assert warnings() == warnings(reactivity=1e-7, release="pulse") == []
