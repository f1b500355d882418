"""`mobmc measure`, and on from there to a load."""

import json
import shlex

import pytest

import mobmc_core as mc
from mobmc_web.cli import main


@pytest.fixture
def files(tmp_path):
    for name, sample in (("tracks", mc.sample_tracks), ("release", mc.sample_release)):
        (tmp_path / f"{name}.csv").write_bytes(sample().getvalue())
    return tmp_path


def mobmc(capsys, *words, status=0):
    assert main([str(word) for word in words]) == status
    printed = capsys.readouterr()
    return printed.err if status else printed.out


def test_tracks_give_d_and_the_dose_at_the_ends_of_its_interval(capsys, files):
    found = json.loads(mobmc(capsys, "measure", "tracks", files / "tracks.csv", "--json"))
    low, high = found["interval"]
    assert low < 2e-14 < high < 1.2 * low
    doses = [mc.design_release(mc.Channel(d_tx=each)).total for each in (low, high)]
    assert found["dose_as_d_tx_interval"] == pytest.approx(doses)
    scaled = json.loads(mobmc(capsys, "measure", "tracks", files / "tracks.csv", "--json", "--pixel", "2 um"))
    assert scaled["diffusion"] == pytest.approx(4 * found["diffusion"], rel=1e-6, abs=0)


@pytest.mark.slow
def test_a_fit_goes_to_the_drug_command_by_its_options_or_its_scenario(capsys, files):
    text = mobmc(
        capsys, "measure", "release", files / "release.csv", "--curve", "liposome", "--out", files / "fit"
    )
    fit = mc.rank_kinetics(mc.read_release(files / "release.csv")["liposome"])[0]
    load = mc.design_formulation(mc.Channel(), fit, carriers=1000).load
    for words in (shlex.split(text.rpartition("mobmc drug")[2]), [files / "fit/scenario.toml"]):
        assert json.loads(mobmc(capsys, "drug", *words, "--json"))["load"] == pytest.approx(load, rel=1e-4)
    assert (files / "fit/residuals.pdf").exists()


@pytest.mark.parametrize(
    ("words", "content", "cause"),
    [
        (["tracks"], "frame,particle,x,y\n0,1,1,1\n1,1,2,2\n", "--pixel and --frame-time are needed"),
        (["tracks", "--pixel", "0.35"], "", "is in metres"),
        (["tracks", "--lags", "many"], "", "--lags must be a first and a last"),
        (["release", "--curve", "x"], "time (h),gel (%)\n1,5\n2,9\n", "“gel”"),
        (["release"], "time (h),gel (%)\n1,5\n2,soon\n", "row 3"),
    ],
)
def test_a_refusal_names_the_option_or_the_row(capsys, tmp_path, words, content, cause):
    (tmp_path / "file.csv").write_text(content)
    assert cause in mobmc(capsys, "measure", *words, tmp_path / "file.csv", status=2)
