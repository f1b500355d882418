import csv
import datetime
import io
import random
from pathlib import Path

import numpy as np
import pytest
from scipy.constants import Avogadro

from mobmc_core import InputError, ParameterError, Schedule, read_target
from tests.core.inputs.layouts import CHAIN, DAYS, READ, REFUSED, STEPS
from tests.core.inputs.test_schedule_table import read, workbook

FILES = Path(__file__).parent / "schedules"


def schedule(rates_by_hour):
    return Schedule([round(3600 * hour, 6) for hour in rates_by_hour], list(rates_by_hour.values()))


def text_of(rows):
    return rows.replace("|", "\n") + "\n"


@pytest.mark.parametrize(
    ("name", "expected", "note"),
    [
        ("start_and_duration", {0: 20, 1: 0, 8: 20, 9: 0, 16: 40, 16.5: 0}, "0 between the doses"),
        ("start_and_stop", {0: 3, 2: 0, 6: 1.5, 9: 0, 18: 3, 20: 0}, 'Stop: column "Stop (h)"'),
        ("dosing_records", {0: 1, 2: 0, 8: 1, 10: 0, 16: 1, 18: 0}, "3 in all"),
        ("date_and_clock", DAYS, "Time 0 is 2031-03-04 08:00:00"),
        ("am_pm", {0: 1, 4.5: 2, 10: 0.5}, "Time 0 is 8:00 AM"),
        ("minutes_and_seconds", {0: 1, 0.125: 2, 0.75: 0.5}, "mm:ss"),
        ("unit_columns", STEPS, 'units of "rate_unit"'),
        ("cumulative", CHAIN, "is cumulative"),
        ("seven_days", {0: 1, 48: 2, 120: 0.5, 168: 0}, "in d"),
    ],
)
def test_files_of_each_kind(name, expected, note):
    target = read_target(FILES / f"{name}.csv")
    assert target == schedule(expected)
    assert note in " ".join(target.notes)


def test_moles_and_mass():
    assert read_target(FILES / "molar_rate.csv").rates == pytest.approx([167.28, 83.64], abs=0.005)
    by_mass = read_target(FILES / "mass_rate.csv", 0.5435)
    assert by_mass.rates == pytest.approx([25.649, 12.824], abs=0.0005)
    assert "543.5 g/mol" in " ".join(by_mass.notes)
    with pytest.raises(ParameterError, match="molar mass") as refusal:
        read_target(FILES / "mass_rate.csv")
    assert refusal.value.parameter == "molar_mass"


@pytest.mark.parametrize(
    ("rows", "grams_a_second"),
    [
        ("time (h),rate (mcg/min)|0,6", 1e-7),
        ("Zeit (h),Dosis (MG PRO TAG)|0,86.4", 1e-6),
        ("时间(h),给药速率(毫克/小时)|0,3.6", 1e-6),
        ("time_h,rate_ng_h|0,3.6", 1e-12),
        ("time (h),rate (pmol s⁻¹)|0,1", 5e-10),
        ("TIME (h),AMT (mg),RATE,EVID|0,7.2,3.6,1", 1e-6),
        ("TIME (h),AMT,RATE (mg/h)|0,7.2,3.6", 1e-6),
        ("time (h),dose,dose unit,duration (h)|0,7.2,mg,2", 1e-6),
        ("time (h),cumulative amount (µg)|0,0|1,3.6", 1e-9),
    ],
)
def test_any_unit_of_mass(rows, grams_a_second):
    assert read(text_of(rows), molar_mass=0.5).rates[0] == pytest.approx(
        grams_a_second / 500 * Avogadro, 1e-14
    )


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("no_rate_column", ['"ka (1/h)", a rate constant', '"concentration (mg/L)", a concentration']),
        ("stirrer_speed", ['"stirrer (rpm)", a speed of rotation', "A percentage needs a total"]),
    ],
)
def test_a_file_with_no_target_says_what_each_column_was_taken_for(name, causes):
    with pytest.raises(InputError, match="no column is a target rate") as refusal:
        read_target(FILES / f"{name}.csv")
    assert all(cause in str(refusal.value) for cause in causes)


@pytest.mark.parametrize(("rows", "expected"), READ, ids=[rows[:50] for rows, _ in READ])
@pytest.mark.slow
def test_a_layout_however_it_is_saved(rows, expected):
    text, expected = text_of(rows), schedule(expected)
    assert read(text) == expected
    assert read(text.upper().encode("utf-16")) == expected
    assert read("Pump 3, ward 7\n\n" + text.lower().replace("\n", "\r\n\r\n")) == expected
    if ";" not in text and "," in text:
        cells = list(csv.reader(io.StringIO(text)))
        assert read("".join("\t".join(row) + "\n" for row in cells)) == expected


@pytest.mark.parametrize(("rows", "cause"), REFUSED, ids=[rows[:50] for rows, _ in REFUSED])
def test_a_refusal_names_the_true_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(text_of(rows), molar_mass=0.5)


@pytest.mark.parametrize(
    ("rows", "encoding"),
    [
        ("开始时间(小时),持续时间(小时),速率(个/秒)", "gbk"),
        ("開始時間(h),持續時間(h),速率(1/s)", "big5"),
        ("開始 (h),継続時間 (h),速度 (1/s)", "shift_jis"),
        ("Начало (ч),Длительность (ч),Скорость (1/с)", "cp1251"),
        ("Début (h),Durée (h),Débit (1/s)", "mac_roman"),
        ("Début (h),Durée (h),Débit (1/s)", "cp850"),
    ],
)
def test_a_header_in_its_own_code_page(rows, encoding):
    assert read(text_of(f"{rows}|0,2,3").encode(encoding)) == schedule({0: 3, 2: 0})


def test_dates_and_clocks_in_a_workbook():
    moments = [datetime.datetime(2031, 3, 4, 8) + datetime.timedelta(hours=hour) for hour in DAYS]
    rows = list(zip(moments, DAYS.values(), strict=True))
    apart = [[moment.date(), moment.time(), rate] for moment, rate in rows]
    assert read(workbook([["when", "rate (1/s)"], *rows])) == schedule(DAYS)
    assert read(workbook([["Date", "Time", "rate (1/s)"], *apart])) == schedule(DAYS)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("header", ["time (h), target rate (1/s)", "time_h rate_per_s", "t [h]\trate [1/s]"])
def test_what_savetxt_writes(header, delimiter):
    np.savetxt(file := io.BytesIO(), list(STEPS.items()), delimiter=delimiter, header=f"A plan\n{header}")
    assert read(file.getvalue()) == schedule(STEPS)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("time (h),rate (1/s),kesto|0,1,5|8,3,2", '"kesto" was not understood'),
        ("time (h),nopeus (1/s)|0,1|8,3", "for its unit alone"),
        ("time (h),rate (1/s),note|0,1,repeat daily|8,3,", "nothing is repeated"),
        ("Repeat every 24 h|time (h),rate (1/s)|0,1|8,3", "nothing is repeated"),
    ],
)
def test_what_is_in_doubt_is_said(rows, note):
    assert note in " ".join(read(text_of(rows)).notes)


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("0,1|8,3|18,0.5", {"time_column": 1, "rate_column": 2, "time_unit": "h", "rate_unit": "1/s"}, STEPS),
        (
            "a,b|1,0|3,8|0.5,18",
            {"time_column": "B", "rate_column": "1", "time_unit": "h", "rate_unit": "Hz"},
            STEPS,
        ),
        ("t (h),ka (1/s)|0,1|8,3|18,0.5", {"rate_column": "ka"}, STEPS),
        ("time,rate (1/h)|0:00,1|8:00,3|18:00,0.5", {"time_unit": "h:mm", "rate_unit": "1/s"}, STEPS),
        ("t (h),rate A (1/s),rate B (1/s)|0,9,1|8,9,3|18,9,0.5", {"rate_column": "rate B (1/s)"}, STEPS),
        ("t (h),x (h),rate (1/s)|0,4,1|8,4,3|18,4,0.5", {"time_column": 1, "rate_column": 3}, STEPS),
        ("t (h),length (h),rate (1/s)|0,24,1|8,24,3|18,24,0.5", {"skip_columns": ["length"]}, STEPS),
        (
            "t (h),length (h),x|0,8,1|8,10,3|18,6,0.5",
            {"time_column": 1, "rate_column": 3, "rate_unit": "1/s"},
            CHAIN,
        ),
        ("t (h),y|0,0|8,28800|18,136800|24,147600", {"rate_unit": "molecules"}, CHAIN),
        ("ID,TIME,AMT,RATE|1,0,7200,3600", {"time_unit": "h", "rate_unit": "1/h"}, {0: 1, 2: 0}),
        ("t (h),released (%)|0,0|1,25|2,100", {"total": 14400}, {0: 1, 1: 3, 2: 0}),
        ("date,rate (1/s)|03/04/2031,1|04/04/2031,2", {"time_unit": "dd/mm/yyyy"}, {0: 1, 24: 2}),
    ],
)
def test_the_user_names_the_columns_and_their_units(rows, options, expected):
    assert read(text_of(rows), **options) == schedule(expected)


@pytest.mark.parametrize(
    "option",
    [{"time_column": "x"}, {"rate_column": 3}, {"time_unit": "kg"}, {"rate_unit": "rpm"}, {"molar_mass": 0}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(ParameterError) as refusal:
        read("t (h),rate (1/s)\n0,1\n", **option)
    assert refusal.value.parameter in option


def test_doses_with_an_end_are_never_joined_by_lines():
    target = read_target(FILES / "start_and_stop.csv", interpolation="linear")
    assert target([3600, 4 * 3600]).tolist() == [3, 0]
    assert "not joined" in " ".join(target.notes)


def test_random_infusions_read_the_same_in_every_layout():
    rng = random.Random(0)
    for _ in range(20):
        minutes = sorted(rng.sample(range(1, 4000), 2 * rng.randint(2, 6)))
        doses = [
            (a - minutes[0], b - minutes[0], rng.randint(1, 99))
            for a, b in zip(minutes[::2], minutes[1::2], strict=True)
        ]
        origin = datetime.datetime(2031, 12, 30, rng.randrange(24))

        def at(minute, origin=origin):
            return origin + datetime.timedelta(minutes=minute)

        layouts = {
            "start (min),stop (s),rate (1/min)": lambda a, b, r: f"{a},{60 * b},{60 * r}",
            "start (h:mm),duration (mm:ss),rate (1/s)": lambda a, b, r: (
                f"{a // 60}:{a % 60:02},{b - a}:00,{r}"
            ),
            "TIME (min),AMT,RATE (1/min)": lambda a, b, r: f"{a},{60 * r * (b - a)},{60 * r}",
            "from,to,rate (1/s)": lambda a, b, r: f"{at(a):%d.%m.%Y %H:%M},{at(b):%d %b %Y %I:%M %p},{r}",
        }
        times = np.arange(30, 60 * 4000, 60)
        expected = sum(r * ((60 * a < times) & (times < 60 * b)) for a, b, r in doses)
        for header, row in layouts.items():
            target = read("\n".join([header, *(row(*dose) for dose in doses)]))
            assert (target(times) == expected).all(), header
