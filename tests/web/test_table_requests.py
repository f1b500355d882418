"""The requests that bring a table: the picker's fields, and the older ones beside them."""

import base64
import re

import pytest

from mobmc_core import InputError
from mobmc_web.ui.requests.uploads import upload
from pages.measure import FILE_HANDLERS

BARE = "a,b,c\n0,30,2\n8,60,1\n"


def send(text, purpose="schedule", picks=None):
    return upload(
        {"purpose": purpose, "base64": base64.b64encode(text.encode()).decode(), "picks": picks or {}}
    )


def test_the_older_picks_read_as_the_pickers_do_and_the_reply_has_an_outline():
    older = {
        "time_column": "1",
        "rate_column": "3",
        "time_unit": "h",
        "rate_unit": "1/s",
        "skip_columns": ["2"],
    }
    newer = {"column.time": "1", "column.rate": "3", "unit.1": "h", "unit.3": "1/s", "column.skip": "2"}
    reply = send(BARE, picks=older)
    assert reply["query"] == send(BARE, picks=newer)["query"]
    assert reply["outline"]["columns"][2] == {"number": 3, "title": "c", "unit": "1/s", "first": "2, 1"}
    assert [reply["outline"][key] for key in ("time_column", "rate_column", "gives_lengths")] == [1, 3, False]
    assert send("time (h),duration (min),rate (1/s)\n0,30,2\n")["outline"]["gives_lengths"]


@pytest.mark.parametrize(
    "picks", [{"column.time": "a"}, {"column.time": [1]}, {"unit.x": "h"}, {"sheet": "-1"}]
)
def test_malformed_picks_are_refused(picks):
    with pytest.raises(InputError, match=r"by its number|must be of type"):
        send(BARE, picks=picks)


@pytest.mark.parametrize(
    "text",
    [
        "time (h),cumulative (molecules)\n0,5\n24,5e6\n",
        "start (h),duration (min),rate (1/s)\n1,30,2\n",
        "time (h),k (1/s)\n1,2\n",
        "time (h),released (%)\n0,0\n1,20\n",
        "time (h),remark\n0,3\n",
    ],
)
def test_a_profile_is_never_called_the_target(text):
    reply = send(text, "profile")
    said = [reply["error"]] if "error" in reply else [notice["text"] for notice in reply["notices"]]
    assert said
    assert not re.search(
        "target", " ".join([*said, *(role["label"] for role in reply["reading"]["roles"])]), re.I
    )


def test_a_cumulative_percentage_has_its_role_before_its_total_is_known():
    reply = send("time (h),cumulative release (%)\n0,0\n10,100\n", "profile")
    assert "needs a total" in reply["error"]
    assert [column["role"] for column in reply["reading"]["columns"]] == ["time", "cumulative"]


def test_a_profiles_own_titles_are_quoted_as_written():
    notices = send("time (h),target (1/s)\n1,2\n", "profile")["notices"]
    assert '"target (1/s)"' in " ".join(notice["text"] for notice in notices)


def test_a_refusal_of_the_fit_has_the_reading_too(tmp_path):
    (tmp_path / "few.csv").write_text("track,time (s),x (um),y (um)\n1,0,0,0\n1,1,1,2\n1,2,2,1\n")
    reply = FILE_HANDLERS["tracks"]({"path": str(tmp_path / "few.csv"), "lags": "5-9"})
    assert reply["error"]
    assert [column["role"] for column in reply["reading"]["columns"]] == ["track", "time", "x", "y"]
