import io

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.inputs._traces import parse_bits
from tests.core.inputs.recordings import (
    BIT_FILES,
    BITS,
    RECORDINGS,
    TIMES,
    VALUES,
    WITH_BITS,
    WITH_STATES,
    row,
    table,
)
from tests.core.inputs.test_schedule_table import workbook


def file(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return mc.read_trace(file(content), **options)


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_same_recording_however_it_is_saved(name):
    content, options = RECORDINGS[name]
    trace = read(content, **options)
    assert trace.values.tolist() == VALUES.tolist()
    assert trace.times == pytest.approx(TIMES, abs=1e-6)
    assert bool(trace.doubts) == (name == "sensors in turn")
    assert (trace.bits is not None, trace.states is not None) == (name in WITH_BITS, name in WITH_STATES)
    if name in WITH_BITS + WITH_STATES:
        assert trace.sent_bits(1).tolist() == BITS


@pytest.mark.parametrize("name", [name for name, (_, options) in RECORDINGS.items() if options])
def test_a_time_scale_is_never_assumed(name):
    content, options = RECORDINGS[name]
    with pytest.raises(mc.ParameterError) as refusal:
        read(content)
    assert [refusal.value.parameter] == [*options] and refusal.value.reading.columns


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("31840\t56\n32144\t59\n32149\t61\nEND\n", {"time_unit": "ms"}, [31.84, 32.144, 32.149]),
        ("t (min),v\n-1,5\n0,NaN\n1,\n2,#N/A\n3,6\n", {}, [-60, 180]),
        ("t (s),v\n1,5\n2,4\n4,6\n", {"time_unit": "ms"}, [0.001, 0.002, 0.004]),
        ("t,v\n1,5\n2,4\n4,6\n", {"units": {"time": "h"}}, [3600, 7200, 14400]),
        ("n,v\n0,5\n1,4\n2,4\n3,7\n4,3\n5,4\n9,6\n", {"sample_time": 2}, [0, 2, 4, 6, 8, 10, 18]),
        ("5\n4\n\n6\n# a remark\nnan\n3\n", {"sample_time": 2}, [0, 2, 6, 10]),
        ("a,b\n5,7\n,8\n4,7\n3,9\n", {"sample_time": 1}, [0, 2, 3]),
        (workbook([[5, 4, None, "NaN", 6]]), {"sample_time": 1}, [0, 1, 4]),
        ("12:59:59,5\n1:0:1,4\n", {}, [0, 2]),
        ("10:00,5\n10:02,4\n", {"time_unit": "h:mm"}, [0, 120]),
        ("t (mm:ss),v\n10:00,5\n10:02,4\n", {}, [0, 2]),
        ("01/02/2031 10:00:00,5\n03/02/2031 10:00:00,4\n", {}, [0, 172800]),
        ("t (s),v\n0,5\n1,4\n1,6\n2,3\n2,5\n9,4\n9,5\n", {}, [0.5, 1, 1.5, 2, 2.5, 9, 9.5]),
    ],
)
def test_times_keep_their_place(content, options, times):
    assert read(content, **options).times == pytest.approx(times)


def test_a_coarse_clock_gives_an_even_grid_at_any_rate():
    true = 0.6 + np.arange(500) / 7.3
    trace = read("t (s),v\n" + "".join(f"{int(t)},{k % 7}\n" for k, t in enumerate(true)))
    assert np.diff(trace.times) == pytest.approx(1 / 7.3, rel=3e-3)


def test_a_count_of_microseconds_is_no_date():
    content = table(lambda k, v, **_: f"{2_000_000_000 + 5000 * k},{v}")
    with pytest.raises(mc.ParameterError, match="time_unit"):
        read(content)
    assert read(content, time_unit="us").times[:2] == pytest.approx([2000, 2000.005])


def test_a_cut_first_time_is_left_out():
    trace = read(table(lambda ms, v, **_: f"{ms + 91000},{v}", "750,520\n"), time_unit="ms")
    assert trace.times == pytest.approx(TIMES + 91) and "cut off" in " ".join(trace.notes)


def test_values_keep_their_size_and_unit():
    trace = read("t (s),current (pA)\n0,1.5e-12\n1,-2.25E-13\n")
    assert (trace.values.tolist(), trace.unit) == ([1.5e-12, -2.25e-13], "pA")
    for name in ("row of units", "units in cells", "Arduino, labels"):
        assert read(RECORDINGS[name][0]).unit == "mV"


def test_a_sample_time_that_contradicts_the_file_is_doubted():
    trace = read(RECORDINGS["plain"][0], sample_time=0.5)
    assert trace.times == pytest.approx(2 * TIMES) and "0.25 s" in trace.doubts[0]
    assert not read(RECORDINGS["plain"][0], sample_time=0.25).doubts


def test_the_user_picks_another_sensor():
    content = RECORDINGS["several sensors"][0]
    assert any('The signal is "sensor 1"' in note for note in read(content).notes)
    trace = read(content, columns={"value": "sensor 2"})
    assert trace.values[:4].tolist() == [20, 21, 22, 20]
    assert [column.role for column in trace.reading.columns] == ["time", "", "", "value"]


def test_a_trigger_channel_gives_the_states():
    content = table(lambda k, t, v, b, **_: f"{t},{5 * b + 0.004 * k},{v}", "t (s),Trigger (V),PMT (V)\n")
    assert read(content).values.tolist() == VALUES.tolist()
    assert read(content, columns={"bits": 2}).sent_bits(1).tolist() == BITS


def test_a_signal_that_starts_with_zeros_is_told_from_the_state():
    trace = read("".join(f"{k},{k // 150 % 2},{max(0, k - 160) % 9}\n" for k in range(600)), time_unit="s")
    assert trace.values.max() == 8 and trace.sent_bits(150).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t (s),v\n0,5\n1,high\n2,4\n", 'row 3: "high" in "v"'),
        ("t (s),v\n0,5\nx,6\n2,4\n3,4\n4,5\n", 'row 3: "x" in "t (s)"'),
        ("t (s),v\n0,5\n1,5x2\n2,4\n3,4\n", 'row 3: "5x2" in "v"'),
        ("t (s),v\nx,5\n1,6\n2,4\n3,4\n", 'row 2: "x" in "t (s)"'),
        ("t (s),v\n0,5\n2,6\n1,4\n3,4\n", 'row 4: the time in "t (s)" goes back'),
        ("t (s),v\n0,5\n,6\n2,4\n", 'row 3: the cell in "t (s)" has no time'),
        ("t (s),v\n0,5,1,25\n1,5,1,5\n2,5,1,5\n", "row 2: there are more numbers"),
        ("t (s),v\n0,5\n1,1e200\n2,4\n", 'row 3: the cell in "v" is too large'),
        ("t (s),v,bit\n0,5,1\n1,6,0\n2,4,2\n", 'row 4: "2" in "bit" is neither'),
        ("10:00:00,5\n10:00:71,5\n10:00:02,4\n10:00:03,4\n", 'row 2: "10:00:71" in column 1'),
        ("10:00,5\n10:02,4\n", "time_unit is needed"),
        ("t (s),v\n0,5\n", '"v" has fewer than two'),
        ("5,4,x,6,7", 'column 3: "x" in row 1'),
        ("", "empty"),
    ],
)
def test_a_bad_file_is_refused_at_its_row(content, message):
    with pytest.raises(mc.InputError) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_a_long_row_is_read_with_progress():
    values, shares = np.arange(200_000) % 977 + 10_000, []
    trace = read(row(values), sample_time=1, progress=shares.append)
    assert (trace.values == values).all()
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] <= 1


@pytest.mark.parametrize("reader", [mc.read_trace, mc.read_bits])
@pytest.mark.parametrize("separator", [b"\n", b","])
def test_too_many_values_are_refused(reader, separator):
    with pytest.raises(mc.InputError, match="more than 2,000,000"):
        reader(file((b"1" + separator) * 2_001_000))


@pytest.mark.parametrize("name", BIT_FILES)
def test_the_same_bits_however_they_are_saved(name):
    bits = mc.read_bits(file(BIT_FILES[name]))
    assert bits.tolist() == BITS and bits.dtype == np.uint8


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((RECORDINGS[name][0], "bit duration") for name in WITH_STATES),
        (row(np.repeat(BITS, 20), "\n"), "bit duration"),
        ("t,pump\n0,1\n2,0\n3,1\n7,0\n8,1\n9,0\n", "bit duration"),
        ("0\n1\n2\n1\n", 'row 3: "2"'),
        ("0 1 1 10 0 1", 'row 1: "10", after 3 bits'),
        ("bit\nx\n1\n0\n", 'row 2: "x"'),
        ("NaN\n1\n0\n", 'row 1: "NaN"'),
        ("0,1,,1", "row 1: a bit is missing after the first 2"),
        (workbook([["bit"], ["x"], [1], [0], [1]]), 'row 2: "x"'),
        ("0\n0.5\n1\n", 'row 2: "0.5"'),
        ("n,bit\n1,0\n2,1\n3,\n4,1\n5,1\n", 'row 4: the cell in "bit" is empty'),
        ("0,1\n1,1\n0,0\n1,0\n", "pick one"),
        (RECORDINGS["plain"][0], '"500" in "signal" is neither'),
        ("", "no bits"),
    ],
)
def test_what_is_not_a_list_of_bits_is_refused(content, message):
    with pytest.raises(mc.InputError) as refusal:
        mc.read_bits(file(content))
    assert message in str(refusal.value)


def test_the_user_picks_the_column_of_bits():
    assert mc.read_bits(file("0,1\n1,1\n0,0\n"), columns={"bits": 2}).tolist() == [1, 1, 0]


def test_pasted_bits():
    assert parse_bits(" 0110 1,\n0 ").tolist() == [0, 1, 1, 0, 1, 0]
    with pytest.raises(mc.InputError, match='"01o1"'):
        parse_bits("0011 01o1")


@pytest.mark.parametrize("duty", [1, 0.3])
def test_states_give_the_bits_whatever_the_duty_and_the_senders_clock(duty):
    bits = np.r_[1, np.random.default_rng(0).integers(0, 2, 300), np.zeros(30, int), 1]
    times = np.arange(0, 400, 0.07)
    slots, phases = np.divmod((times - 20.4) / 1.02, 1)
    states = np.r_[bits, np.zeros(100)][slots.astype(int)] * (phases < duty)
    trace = mc.Trace(times, states, states=states)
    assert trace.sent_bits(1).tolist() == bits.tolist()
    with pytest.raises(mc.ParameterError, match="bit_duration does not fit"):
        trace.sent_bits(1.4)


def test_a_lone_cell_is_the_bits_only_if_it_has_a_1_and_a_note_says_so():
    table = "t (s),v,bits\n0,5,{}\n1,6,\n2,4,\n3,7,\n"
    assert mc.read_trace(file(table.format("0000"))).bits is None
    trace = mc.read_trace(file(table.format("0100")))
    assert trace.bits.tolist() == [0, 1, 0, 0] and "lists the 4 bits" in " ".join(trace.notes)
