"""The command says what it understood of a schedule."""

import json
from pathlib import Path

import pytest

from mobmc_web.cli import main

FILES = Path(__file__).parents[2] / "core/inputs/schedules"


def drug(capsys, name, *options):
    status = main(["drug", "--schedule", str(FILES / f"{name}.csv"), *options])
    return status, *capsys.readouterr()


def notices(capsys, name, *options):
    out = drug(capsys, name, "--json", "--releases", "100", *options)[1]
    return {each["text"]: each for each in json.loads(out)["notices"]}


@pytest.mark.slow
def test_durations_count_in_the_dose(capsys):
    answer = json.loads(drug(capsys, "start_and_duration", "--json")[1])
    assert answer["total"] == pytest.approx(21.076e6, abs=500)
    assert any("0 between the doses" in each["text"] for each in answer["notices"])


def test_a_schedule_past_the_treatment_is_warned_of_and_the_remedy_ends_the_warning(capsys):
    (warning,) = [each for text, each in notices(capsys, "seven_days").items() if "6 of 7 days" in text]
    assert (warning["level"], warning["remedy"]["settings"]) == ("warning", {"duration": 7 * 86400})
    assert "past T_Rx" not in " ".join(notices(capsys, "seven_days", "--duration", "7 d"))


def test_a_step_between_checks_is_warned_of_and_the_remedy_ends_the_warning(capsys):
    found = notices(capsys, "minutes_and_seconds", "--releases", "20")
    (warning,) = [each for text, each in found.items() if "between check times that" in text]
    enough = str(warning["remedy"]["settings"]["releases"])
    assert "between check times that" not in " ".join(
        notices(capsys, "minutes_and_seconds", "--releases", enough)
    )


def test_a_mass_needs_the_molar_mass_and_a_bare_one_is_doubted(capsys):
    status, _, error = drug(capsys, "mass_rate")
    assert (status, "--molar-mass is needed" in error) == (2, True)
    for text, is_doubted in [("543.5 g/mol", False), ("0.5435", False), ("543.5", True)]:
        assert (
            "If it is in g/mol" in " ".join(notices(capsys, "mass_rate", "--molar-mass", text))
        ) == is_doubted


def test_picked_columns_and_skipped_ones_are_named(capsys):
    found = " ".join(notices(capsys, "no_rate_column", "--rate-column", "ka"))
    assert 'Rate: column "ka (1/h)"' in found
    assert "concentration" in found


def test_a_sweep_keeps_its_table_clean(capsys):
    _, out, error = drug(capsys, "am_pm", "--releases", "50", "--sweep", "beta=0,1", "--workers", "1")
    assert len(out.splitlines()) == 3
    assert "Time 0 is 8:00 AM" in error
