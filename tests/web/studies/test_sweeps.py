"""A page's sweep: its order, its gaps, and its forms as a command and as a script."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

import mobmc_core as mc
from mobmc_web import work
from mobmc_web.cli import main
from mobmc_web.scenario import query_fields
from mobmc_web.scenario.study import Span, Study
from mobmc_web.studies.live import LiveSweep, LiveSweepKind, readings_in
from mobmc_web.studies.script import study_command, study_script
from mobmc_web.topics.registry import FORMS, build_scenario

CHANNEL = build_scenario("channel", {"r0": 12e-6})
DRUG = build_scenario("drug", {"releases": 20, "duration": 3600})


def plot_of(scenario, study):
    sweep = LiveSweep(scenario, study)
    summary = json.loads(json.dumps(work.run(LiveSweepKind(), sweep.request), allow_nan=False))
    return sweep.grid.plot(readings_in(summary))


def test_each_point_of_a_map_is_in_its_place():
    plot = plot_of(CHANNEL, Study(("t=100:1:3:log", "tau=0.3,0.1"), "cir_std", "map"))
    expected = [[CHANNEL.channel.cir(t, tau).std() for t in (1, 10, 100)] for tau in (0.1, 0.3)]
    assert plot.values == pytest.approx(np.array(expected))


def test_coarse_points_come_first_and_each_comes_once():
    assert LiveSweep(CHANNEL, Study(("t=0:8:9",))).chunks == [[0], [8], [4], [2], [6], [1], [3], [5], [7]]
    places = np.concatenate(LiveSweep(CHANNEL, Study(("t=0:19:20", "tau=1:20:20"))).chunks).tolist()
    assert places[:4] == [0, 19, 380, 399] and sorted(places) == list(range(400))


def test_a_gap_has_its_reason():
    assert "must exceed" in plot_of(CHANNEL, Study(("r0=1 um,5 um",))).reasons[0][0]
    infinite, finite = plot_of(CHANNEL, Study(("d_tx=0,1e-14",), "coherence_time")).reasons[0]
    assert "infinite" in infinite and not finite


def test_a_number_that_only_some_settings_give():
    plot = plot_of(DRUG, Study(("ceiling=;3",), "ceiling_probability"))
    assert "do not give" in plot.reasons[0][0] and 0 <= plot.values[0, 1] <= 1


def test_rounded_values_are_short_and_stay_near_the_even_ones():
    values = np.array(Span.read(CHANNEL, "d_tx=1e-16:1e-11:30:log:round").values)
    assert values == pytest.approx(np.geomspace(1e-16, 1e-11, 30), rel=0.025, abs=0)
    assert all(value == float(f"{value:.3g}") for value in values)


@pytest.mark.parametrize(
    ("request_text", "cause"),
    [
        ("[1]", "four texts"),
        (LiveSweep(CHANNEL, Study(("t=0:9:201",))).request, "at most 200"),
        (LiveSweep(CHANNEL, Study(("t=0:9:41", "tau=1:9:40"))).request, "1,600"),
        (LiveSweep(CHANNEL, Study(("t=0:9:9", "tau=1:9:9"), draw="curves")).request, "8 curves"),
        (LiveSweep(CHANNEL, Study(("t=0,1",)), "nowhere").request, "section"),
    ],
)
def test_the_pages_limits(request_text, cause):
    with pytest.raises(mc.InputError, match=cause):
        LiveSweepKind().chunk_count(request_text)


def test_no_setting_takes_a_word_of_the_view():
    for form in FORMS.values():
        assert query_fields("&".join(f"{key}=1" for key in form.parameters)).keys() == form.parameters.keys()


@pytest.mark.slow
def test_the_command_draws_the_pages_figure(tmp_path, monkeypatch):
    study = Study(("d_tx=1e-15:1e-13:4:log:round", "r0=8 µm; 12,5 µm"), "saving", "curves")
    monkeypatch.chdir(tmp_path)
    assert main([*shlex.split(study_command(DRUG, study))[1:], "--workers", "1"]) == 0
    drawn = loadmat(tmp_path / "study" / "sweep.mat", simplify_cells=True)["sweep"]["z"]
    assert drawn == pytest.approx(plot_of(DRUG, study).values, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "study", "through_the_library"),
    [
        (CHANNEL, Study(("t=1:100:3:log", "r0=1e-6,5e-6,9e-6"), "cir_mean", "map"), True),
        (DRUG.changed({"schedule": mc.Schedule([0, 900], [1, 2]), "target_shape": "schedule"}),
         Study(("beta=0:2:3", "releases=10,20"), "total"), True),
        (build_scenario("ook"), Study(("molecules=1e3:1e4:3:log",), "max_ber"), True),
        (DRUG, Study(("target_shape=constant,ramp",), "total"), False),
    ],
)  # fmt: skip
def test_the_script_computes_the_same_points_and_draws_them(tmp_path, scenario, study, through_the_library):
    plot = plot_of(scenario, study)
    script = study_script(LiveSweep(scenario, study).grid, study.plot, plot)
    assert ("subprocess" not in script) == through_the_library
    (tmp_path / "sweep.py").write_text(script + "np.save('results', results)\n", encoding="utf-8")
    subprocess.run([sys.executable, "sweep.py"], cwd=tmp_path, check=True)
    assert np.load(tmp_path / "results.npy") == pytest.approx(plot.values, rel=1e-6, nan_ok=True)
    assert (tmp_path / "sweep.pdf").read_bytes().startswith(b"%PDF")
