"""The guess is shown, each part of it can be replaced, and nothing with numbers is left out without a word."""

import io
import json
import re
from collections import defaultdict
from dataclasses import asdict

import numpy as np
import openpyxl
import pytest

import mobmc_core as mc
from tests.core.inputs import test_release_table as assays
from tests.core.inputs import test_track_table as exports
from tests.core.inputs.layouts import READ
from tests.core.inputs.test_schedule_layouts import schedule, text_of

DOSES = {0: 3, 2: 0, 6: 1.5, 9: 0}


def file(content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


def book(sheets, change=lambda workbook: None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(workbook)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def roles_in(reading):
    return [(column.role, column.unit) for column in reading.columns]


def as_shown(reading):
    """Every role with its columns, as the picker sends them."""
    columns = defaultdict(list, {role.name: [] for role in reading.roles})
    for column in reading.columns:
        if column.role:
            columns[column.role].append(column.number)
    return columns


def refusal(read, content, **options):
    with pytest.raises(mc.InputError) as caught:
        read(file(content), **options)
    return caught.value


@pytest.mark.parametrize("rows", [rows for rows, _ in READ])
def test_a_schedule_was_read_as_it_is_shown(rows):
    guessed = mc.read_target(file(text_of(rows)))
    assert mc.read_target(file(text_of(rows)), columns=as_shown(guessed.reading)) == guessed


@pytest.mark.parametrize("name", [*exports.CALIBRATED, *exports.IN_PIXELS])
def test_tracks_were_read_as_they_are_shown(name):
    text, scales = exports.CALIBRATED.get(name), {}
    if text is None:
        text, scales = exports.IN_PIXELS[name], exports.SCALES
    shown = as_shown(mc.read_tracks(file(text), **scales).reading)
    exports.assert_is_the_points(mc.read_tracks(file(text), columns=shown, **scales))


@pytest.mark.parametrize("name", [*assays.SINGLE, *assays.DOUBLE])
def test_an_assay_was_read_as_it_is_shown(name):
    text = (assays.SINGLE | assays.DOUBLE)[name][0]
    guessed = mc.read_release(file(text))
    again = mc.read_release(file(text), columns=as_shown(next(iter(guessed.values())).reading))
    assert list(again) == list(guessed)
    for one, other in zip(guessed.values(), again.values(), strict=True):
        assert (one.times.tolist(), one.fractions.tolist()) == (
            other.times.tolist(),
            other.fractions.tolist(),
        )


def test_the_reading_gives_each_column_its_role_its_unit_and_its_first_cells():
    reading = mc.read_tracks(file(exports.table("id,t_ms,mass,x_nm,y_nm", "{p},{ms},5,{nx},{ny}"))).reading
    assert roles_in(reading) == [("track", ""), ("time", "ms"), ("", ""), ("x", "nm"), ("y", "nm")]
    assert reading.columns[1].cells == ("0", "250", "750", "250", "500")
    assert re.search(r"\n3 +mass +not used +5, 5, 5\n", str(reading))
    assert json.loads(json.dumps(asdict(reading)))["columns"][0]["title"] == "id"


@pytest.mark.parametrize("header", ["a,b,c,d", "y,x,time,track", None])
def test_any_table_of_tracks_is_read_once_its_columns_are_named(header):
    text = exports.table(header or "", "{p},{ms},{ux},{ny}").lstrip()
    columns = {"track": 1, "time": "2", "x": 3, "y": [4]}
    tracks = mc.read_tracks(file(text), columns=columns, units={"time": "ms", "x": "µm", 4: "nm"})
    exports.assert_is_the_points(tracks)


def test_a_unit_that_the_header_claims_can_be_taken_back():
    text = exports.table("track,t (s),x (cm),y (cm)", "{p},{f},{x},{y}")
    error = refusal(mc.read_tracks, text, units={"x": "px", "y": "px", "time": "frames"})
    assert str(error).startswith("pixel and frame_time are needed")


def test_the_grouping_into_curves_can_be_changed():
    text = "lab,gel,t (h),release (%)\n" + assays.rows("L,A,{t},{a}\nL,B,{t},{b}")
    assert list(mc.read_release(file(text))) == ["A", "B"]
    [pooled] = mc.read_release(file(text), columns={"curve": "lab", "replicate": "gel"}).values()
    assert pooled.replicates.tolist() == [0, 1] * 4
    assert list(mc.read_release(file(text), columns={"curve": []})) == ["release"]


def test_an_assay_with_unknown_titles_is_read_once_they_are_named():
    text = "u,v (mg),w\n" + assays.rows("{m},{fa},{b}")
    assert "is an amount" in str(refusal(mc.read_release, text, columns={"time": "u", "value": "v (mg)"}))
    curves = mc.read_release(
        file(text), columns={"time": "u", "value": 2}, units={"u": "min", "value": "fraction"}
    )
    [curve] = curves.values()
    assays.assert_holds(curve, assays.A, 1)
    assert 'Columns not used: "w".' in curve.notes


@pytest.mark.parametrize("title", ["pulse (min)", "infusion (min)", "INFUSION_MIN", "Injection [min]"])
def test_a_duration_may_be_named_after_what_lasts(title):
    assert mc.read_target(file(f"time (h),{title},rate (1/s)\n0,120,3\n6,180,1.5\n")) == schedule(DOSES)


def test_any_column_can_be_made_the_duration():
    text = "start (h),zap (min),rate (1/s)\n0,120,3\n6,180,1.5\n"
    error = refusal(mc.read_target, text)
    assert '"zap (min)" may change the schedule' in str(error)
    assert [role for role, _ in roles_in(error.reading)] == ["time", "", "rate"]
    assert mc.read_target(file(text), columns={"duration": "zap (min)"}) == schedule(DOSES)


def test_amounts_can_be_made_cumulative_or_not():
    text = "start (h),stop (h),given (molecules)\n0,1,3600\n1,2,7200\n"
    assert mc.read_target(file(text), columns={"amount": 3}) == schedule({0: 1, 1: 2, 2: 0})
    assert mc.read_target(file(text), columns={"cumulative": 3})([0, 5000, 7200]).tolist() == [1, 1, 0]


def test_a_tie_is_refused_with_the_other_roles_shown():
    error = refusal(mc.read_tracks, "x,x,y,frame,particle\n1,2,3,0,1\n2,3,4,1,1\n")
    assert "could both be the x" in str(error)
    assert [role for role, _ in roles_in(error.reading)] == ["", "", "y", "frame", "track"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"speed": 1}}, 'columns names the role "speed", but the roles are track, frame'),
        ({"columns": {"x": "nope"}}, r'columns must be the title or the number of one column: 1 \("track"\)'),
        ({"columns": {"x": 9}}, "columns must be the title"),
        ({"columns": {"x": [3, 4]}}, "columns gives the role x to 2 columns"),
        ({"columns": {"x": 3, "y": 3}}, "columns gives .* two roles, x and y"),
        ({"columns": {"x": None}}, "columns must give each role a title"),
        ({"columns": ["x"]}, "columns must be a dict"),
        ({"units": {"x": "kg"}}, 'units gives the role x the unit "kg"'),
        ({"units": {3: "h"}}, r'units gives "x \(µm\)" the unit "h"'),
        ({"units": {"track": "s"}}, "units gives the role track a unit, but it takes none"),
        ({"units": {"x": ""}}, "units must give"),
        ({"sheet": "A"}, "sheet cannot be chosen"),
        ({"sheet": 1.5}, "sheet must be a name"),
    ],
)
def test_a_choice_that_does_not_fit_is_refused_by_its_argument(options, message):
    with pytest.raises(mc.ParameterError, match=f"^{message}"):
        mc.read_tracks(file(exports.PLAIN), **options)


SHEETS = {
    "Run 1": [["time (h)", "release (%)"], *zip(assays.HOURS, assays.A, strict=True)],
    "Run 2": [["time (h)", "release (%)"], *zip(assays.HOURS, assays.B, strict=True)],
    "Calibration": [["conc", "abs"], [1, 0.1], [2, 0.2]],
    "Empty": [],
}


def test_other_sheets_are_named_and_can_be_chosen():
    [first] = mc.read_release(file(book(SHEETS))).values()
    assert first.reading.sheet == "Run 1" and first.reading.sheets == tuple(SHEETS)
    assert '"Run 2"' in first.doubts[0] and any('"Calibration"' in note for note in first.notes)
    assert not any("Empty" in note for note in first.notes)
    for sheet in ("Run 2", "run 2", 2, "2"):
        assays.assert_holds(mc.read_release(file(book(SHEETS)), sheet=sheet)["release"], assays.B, 1)


@pytest.mark.parametrize("sheet", ["Empty", "Calibration", "Run 3"])
def test_a_refused_sheet_still_shows_the_others(sheet):
    assert refusal(mc.read_release, book(SHEETS), sheet=sheet).reading.sheets == tuple(SHEETS)


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (
            mc.read_tracks,
            exports.table("track,,t (s),x (um),y (um)", "{p},4,{t},{ux},{uy}"),
            "not used: column 2",
        ),
        (mc.read_target, "time (h);rate (1/s)\n0;1;;77\n1;2\n", "not used: column 4"),
        (
            mc.read_target,
            "time (h);rate (1/s)\n" + "".join(f"{t};1\n" for t in range(200)) + "200;1;;7\n",
            "from row 202",
        ),
        (mc.read_release, "c,abs\n1,0.1\n2,0.2\n3,0.3\n\n" + assays.ONE, "Rows 2 to 4 hold numbers above"),
        (mc.read_release, "t (h),release (%)\n" + assays.rows("{t},{a} ± 2"), "give a mean and its spread"),
    ],
)
def test_numbers_that_are_left_out_get_a_word(read, text, words):
    result = read(file(text))
    assert words in " ".join((result["release"] if read is mc.read_release else result).notes)


@pytest.mark.parametrize("number_format", ["0%", "0.0 %", r"0.00\ %", '0.0" "%', "0.0%;[Red]-0.0%"])
def test_a_workbook_may_write_per_cent_in_any_format(number_format):
    def change(workbook):
        for cell in workbook["S"]["B"][1:]:
            cell.value, cell.number_format = cell.value / 100, number_format

    assays.assert_holds(mc.read_release(file(book({"S": SHEETS["Run 1"]}, change)))["release"], assays.A, 1)


@pytest.mark.parametrize("number_format", ['0.0" %"', r"0.0\%"])
def test_a_per_cent_sign_that_is_only_text_scales_nothing(number_format):
    def change(workbook):
        for cell in workbook["S"]["B"][1:]:
            cell.number_format = number_format

    assays.assert_holds(mc.read_release(file(book({"S": SHEETS["Run 1"]}, change)))["release"], assays.A, 1)


@pytest.mark.parametrize("last", [["=A3+1", "=B3*2"], [5, "=B3*2"], ["=A3+1", 50]])
@pytest.mark.parametrize(
    ("read", "title"), [(mc.read_release, "release (%)"), (mc.read_target, "rate (1/s)")]
)
def test_a_formula_without_its_value_is_refused(read, title, last):
    error = refusal(read, book({"S": [["time (h)", title], [1, 10], [2, 20], last]}))
    assert re.match("row 4: .* is a formula saved without its value", str(error))


@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm", "hh:mm:ss"])
def test_a_workbook_s_hours_may_pass_a_day(number_format):
    hours = [0.5, 8, 24, 30.5, 72]

    def change(workbook):
        for cell in workbook["S"]["A"][1:]:
            cell.number_format = number_format

    def content(title):
        return file(book({"S": [["time", title], *([hour / 24, hour] for hour in hours)]}, change))

    np.testing.assert_allclose(mc.read_release(content("release (%)"))["release"].times / 3600, hours)
    np.testing.assert_allclose(np.diff(mc.read_target(content("rate (1/s)")).times) / 3600, np.diff(hours))


def merged(rows, *ranges):
    return file(book({"S": rows}, lambda workbook: [workbook["S"].merge_cells(cells) for cells in ranges]))


def test_merged_header_cells_cover_their_columns():
    points = [[p, f / 4, x / 2, y / 2] for p, f, x, y in exports.POINTS]
    rows = [["Track", "Time (s)", "Position (µm)", None], [None, None, "x", "y"], *points]
    exports.assert_is_the_points(mc.read_tracks(merged(rows, "A1:A2", "B1:B2", "C1:D1")))
    rows = [["Time (h)", None, "Rate (1/s)"], ["Start", "Stop", None], [0, 2, 3], [6, 9, 1.5]]
    assert mc.read_target(merged(rows, "A1:B1", "C1:C2")) == schedule(DOSES)
    values = zip(assays.HOURS, assays.A, assays.B, strict=True)
    curves = mc.read_release(
        merged([["Time (h)", "Release (%)"], [None, "A", "B"], *values], "A1:A2", "B1:C1")
    )
    assays.assert_holds(curves["B"], assays.B, 1)


def test_a_change_of_concentration_is_called_one():
    assert "a change of concentration" in str(refusal(mc.read_target, "time (h),rate (mM/s)\n0,1\n"))


def test_a_rate_far_above_all_others_is_doubted():
    text = "time (h),rate (1/s)\n0,1.2\n1,1.5\n2,{}\n3,1.1\n"
    assert "at 2 h is over 100 times" in mc.read_target(file(text.format(1300))).doubts[0]
    assert not mc.read_target(file(text.format(13))).doubts
