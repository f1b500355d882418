"""The on-off keying page's plots bear out its numbers."""

import numpy as np
import pytest
from scipy import stats

from mobmc_web.topics.ook import TOPIC
from mobmc_web.topics.ook.designs import link_of
from mobmc_web.topics.ook.detectors import detectors
from mobmc_web.topics.ook.headline import headline
from mobmc_web.topics.ook.link_plots import link_plots

FIXED_LINK = TOPIC.presets[-1].settings
STILL = {"d_tx": 0, "d_rx": 0, "link_plots": True}


def curve(plot, name):
    (found,) = (each for each in plot.series if each.name == name)
    return found


@pytest.mark.parametrize(
    "settings",
    [
        FIXED_LINK | {"molecules": 1e7},
        {"molecules": 1e6, "bits": 8},
        {"bits": 8, "threshold": 7.5, "counting": "poisson"},
        {"bits": 3, "isi": True, "counting": "poisson", "detector": "feedback", "design": "joint"},
    ],
)
@pytest.mark.slow
def test_the_curve_against_the_threshold_passes_through_the_headline(settings):
    scenario = TOPIC.scenario(settings | {"link_plots": True})
    said, plot = headline(scenario), link_plots(scenario).plot("ber_threshold")
    for name, key in (("mean", "mean_ber"), ("worst bit", "max_ber")):
        drawn = curve(plot, f"Best release, {name}")
        assert np.all(np.diff(drawn.x) > 0)
        (at_design,) = drawn.y[drawn.x == said.number("threshold").value]
        assert at_design == pytest.approx(said.number(key).value, rel=1e-6, abs=0)


def test_the_valley_reaches_its_bottom_when_the_design_is_elsewhere():
    scenario = TOPIC.scenario(
        STILL | {"bits": 1, "counting": "poisson", "molecules": 4e4, "noise": 3e4, "threshold": 5}
    )
    drawn = link_plots(scenario).plot("ber_threshold").series[0]
    signal, levels = 4e4 * link_of(scenario).taps[0, 0], np.arange(30_000, 35_000)
    ber = (stats.poisson.sf(levels, 3e4) + stats.poisson.cdf(levels, 3e4 + signal)) / 2
    assert drawn.y.min() == pytest.approx(ber.min(), rel=0.05, abs=0)


@pytest.mark.slow
def test_the_uniform_release_has_its_numbers_and_curves():
    scenario = TOPIC.scenario(FIXED_LINK)
    said, both = headline(scenario), detectors(scenario)
    assert said.number("uniform_mean_ber").value == pytest.approx(0.0429210, abs=1e-6)
    assert said.number("uniform_threshold").value == 34
    assert both.number("uniform_fixed_ber").value == said.number("uniform_mean_ber").value
    drawn = curve(link_plots(scenario).plot("ber_threshold"), "Uniform, mean")
    assert (drawn.x[drawn.y.argmin()], drawn.y.min()) == (34, pytest.approx(0.0429210, abs=1e-6))
    drawn = curve(both.plot("detectors"), "Fixed threshold, uniform release")
    assert drawn.y.max() == said.number("uniform_max_ber").value


@pytest.mark.parametrize(
    "settings",
    [
        FIXED_LINK | {"molecules": 1e6},
        STILL | {"isi": True, "bits": 10, "molecules": 1e6},
        {"molecules": 1e7, "bits": 8, "link_plots": True},
    ],
)
@pytest.mark.slow
def test_vanishing_rates_stretch_no_axis_and_a_hidden_curve_is_named(settings):
    plots = [
        plot
        for plot in TOPIC.answer(TOPIC.scenario(settings)).plots
        if "BER" in plot.y.label or "error rate" in plot.y.label
    ]
    hidden = 0
    for plot in plots:
        curves = [each for each in plot.series if each.style != "mark"]
        bottom = plot.y.range[0] if plot.y.range else min(each.y.min() for each in curves)
        assert bottom >= 1e-20, plot.id
        for each in curves:
            if each.y.max() < bottom and not each.name.startswith("Full model"):
                assert f"“{each.name}”" in plot.note
                hidden += 1
    assert hidden
