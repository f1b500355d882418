"""One recording, as many instruments and scripts would save it."""

import datetime

import numpy as np

from tests.core.inputs.test_schedule_table import workbook

TIMES = np.arange(40) * 0.25
VALUES = np.array([500 + (k * 37) % 23 + 9 * (k % 8) for k in range(40)], float)
BITS = [0, 1, 1, 0, 1, 0, 0, 1, 1, 0]  # Each lasts 1 s.
START = datetime.datetime(2031, 5, 31, 23, 59, 55)


def table(line, head="", foot=""):
    """`line` is a format of the index k, the time t, ms, the value v, the moment d, its clock c and the state b."""
    rows = []
    for k, (t, v) in enumerate(zip(TIMES.tolist(), VALUES.tolist(), strict=True)):
        d = START + datetime.timedelta(seconds=t)
        fields = {"k": k, "t": t, "ms": round(1000 * t), "v": int(v), "d": d, "b": BITS[k // 4]}
        fields |= {"c": d.time().isoformat("milliseconds"), "unix": 1.9e9 + t, "other": 20 + k % 3}
        rows.append(line.format(**fields) if isinstance(line, str) else line(**fields))
    return head + "\n".join(rows) + "\n" + foot


def row(numbers, separator=","):
    return separator.join(f"{number:g}" for number in numbers)


LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2031/05/31\nTime\t23:59:55.123\n"
    "***End_of_Header***\t\n\nChannels\t1\t\nSamples\t40\t\nY_Unit_Label\tVolts\t\nX_Dimension\tTime\t\n"
    "X0\t0.0000000000000000E+0\t\nDelta_X\t0.250000\t\n***End_of_Header***\t\t\nX_Value\tVoltage\tComment\n"
)
BESIDE = ["Record Length,4.0e+01", "Sample Interval,2.5e-01", "Source,CH1", "Horizontal Units,s"]
SAMPLED, IN_MS = {"sample_time": 0.25}, {"time_unit": "ms"}

# Each gives TIMES and VALUES, with these arguments.
RECORDINGS = {
    "plain": (table("{t},{v}", "time (s),signal\n"), {}),
    "value first": (table("{v};{ms}", "EC;t_ms\n"), {}),
    "millis": (table("{ms} {v}", "millis adc\n"), {}),
    "no header": (table("{ms}\t{v}", foot="END"), IN_MS),
    "any titles": (table("{ms},{v}", "a,b\n"), IN_MS),
    "decimal commas": (table("{t};{v},0", "Zeit [s];Spannung [V]\n").replace(".", ","), {}),
    "row of units": (table("{ms},{v}", "Time,Channel A\n(ms),(mV)\n\n"), {}),
    "units in cells": (table("{ms} ms,{v} mV"), {}),
    "comments": (table("{t:e} {v:e}", "# run 3\n# time (s) signal\n"), {}),
    "pandas": (table("{k},{t},{v}", ",time_s,value\n"), {}),
    "numbered columns": (table("{t},{v}", "0,1\n"), {"time_unit": "s"}),
    "index and time": (table("{k},{ms},{v}"), IN_MS),
    "index": (table("{k},{v}", "sample,reading\n"), SAMPLED),
    "bare index": (table("{k} {v}"), SAMPLED),
    "several sensors": (table("{t},{other},{v},{other}", "t (s),temperature,sensor 1,sensor 2\n"), {}),
    "sensors in turn": (table("{t},A,{v}\n{t},B,{other}", "t (s),sensor,value\n"), {}),
    "footer": (table("{t},{v}", "t (s),v\n", "\nMean,540\n40 samples,done\n"), {}),
    "cut last line": (table("{ms},{v}", foot="100"), IN_MS),
    "cut last value": (table("{ms},{v}", foot="10000,5"), IN_MS),
    "merged last line": (table("{ms},{v}", foot="10000,5110250,512\n"), IN_MS),
    "messages": (table(lambda k, ms, v, **_: "Sending 1\n" * (k % 8 == 3) + f"{ms},{v}"), IN_MS),
    "three decimals": (table("{ms}\t{v},000"), IN_MS),
    "old lines": (table("{ms},{v}", "8250,511\n85\ntime_ms,value\n"), {}),
    "newest first": ("t (s),v\n" + "\n".join(table("{t},{v}").split()[::-1]), {}),
    "column": (table("{v}"), SAMPLED),
    "titled column": (table("{v}", "Sensor value\n", "END\n"), SAMPLED),
    "column with decimal commas": (table("{v},00"), SAMPLED),
    "titled column with decimal commas": (table("{v},0", "Spannung\n"), SAMPLED),
    "cut column": (table("{v}", foot="5"), SAMPLED),
    "double spaced": (table("{v}\r\r"), SAMPLED),
    "stated rate": (table("{v}", "Sample rate: 4 Hz\n"), {}),
    "stated interval": (table("{k},{v}", "Logger 7\nSample interval (ms),250\n\nNo.,pH\n"), {}),
    "row": (row(VALUES), SAMPLED),
    "spaced row": ("  " + row(VALUES, " "), SAMPLED),
    "list": (f"[{row(VALUES, ', ')}]", SAMPLED),
    "two rows": (f"time (s),{row(TIMES)}\nsignal,{row(VALUES)}\n", {}),
    "workbook row": (workbook([VALUES.tolist()]), SAMPLED),
    "workbook": (workbook([["Run", 3]], [["t (s)", "pH"], *np.c_[TIMES, VALUES].tolist()]), {}),
    "workbook dates": (
        workbook([[START + datetime.timedelta(seconds=t), v] for t, v in np.c_[TIMES, VALUES].tolist()]),
        {},
    ),
    "Arduino": (table("{c} -> {v}"), {}),
    "Arduino, two values": (table("{c} -> {ms},{v}", "23:59:54.100 -> Starting 2 sensors\n"), {}),
    "Arduino, titles": (table("{c} -> {other},{v}", "23:59:54.100 -> temp,signal\n"), {}),
    "Arduino, labels": (table("{c} -> Temp: {other} C, Sensor 1: {v} mV", foot="00:00:05.000 -> Te"), {}),
    "Arduino, messages": (table(lambda k, c, v, **_: f"{c} -> sent 1\n" * (k % 4 == 1) + f"{c} -> {v}"), {}),
    "plotter": (table("A0:{v},A1:{other}"), SAMPLED),
    "labelled time": (table("Time = {ms} ms\tValue = {v}"), {}),
    "terminal": (table("[{d:%Y-%m-%d} {c}] {v}"), {}),
    "bytes": (table("b'{v}\\r\\n'"), SAMPLED),
    "tuples": (table("({ms}, {v})"), IN_MS),
    "clock": (table("{c},{v}", "Time,Value\n"), {}),
    "clock with four parts": (table("{c}\t{v}").replace(".", ":"), {}),
    "twelve hours": (table("{d:%I:%M:%S.%f %p},{v}"), {}),
    "minutes": (table("{d:%M:%S.%f},{v}"), {}),
    "coarse clock": (table("{d:%H:%M:%S},{v}"), {}),
    "ISO": (table("{d:%Y-%m-%d}T{c}+02:00,{v}", "timestamp,value\n"), {}),
    "date and clock": (table("{d:%d.%m.%Y};{c};{v}", "Datum;Uhrzeit;Wert\n").replace(".250", ",250"), {}),
    "American date": (table("{d:%m/%d/%y} {c} {v}"), {}),
    "month's name": (table("{d:%d %b %Y} {c},{v}.0"), {}),
    "thousands": (table("{ms:,}\t{v}").replace(",", " "), IN_MS),
    "Unix": (table("{unix},{v}", "timestamp,value\n"), {}),
    "Unix ms": (table(lambda unix, v, **_: f"{unix * 1000:.0f},{v}"), {}),
    "LabVIEW": (table("{t:f}\t{v:f}", LABVIEW), {}),
    "LabVIEW without times": (table("\t{v:f}", LABVIEW), {}),
    "Tektronix": (table("{t:e},{v}", "Model,MSO\nHorizontal Units,s\nRecord Length,40\n,\nTIME,CH1\n"), {}),
    "Tektronix, beside": (table(lambda k, t, v, **_: f"{BESIDE[k] if k < 4 else ','},,{t:f},{v},"), {}),
    "Rigol": (table("{k},{v:e},", "X,CH1,Start,Increment,\nSequence,Volt,0.0e+00,2.5e-01\n"), {}),
    "Keysight": (table("{t:+E},{v:+E}", "x-axis,1\nsecond,Volt\n"), {}),
    "Campbell": (
        table('"{d}",{k},{v}', '"TOA5","CR1000"\n"TIMESTAMP","RECORD","Cond"\n"TS","RN","mS"\n"","","Smp"\n'),
        {},
    ),
    "state": (table("{t},{b},{v}", "time (s),pump,conductivity\n"), {}),
    "state in words": (table(lambda t, v, b, **_: f"{t},{v},{'ON' if b else 'OFF'}", "t/s,v,valve\n"), {}),
    "untitled state": (table("{ms},{b},{v}"), IN_MS),
    "switchings": (
        table(
            lambda k, t, v, b, **_: f"{t},{v},{b if k in (0, 4, 12, 16, 20, 28, 36) else ''}", "t/s,v,tx\n"
        ),
        {},
    ),
    "bits in a cell": (
        table(lambda k, t, v, **_: f"{t},{v},{'' if k else row(BITS, '')}", "t/s,v,bits\n"),
        {},
    ),
    "short bits": (table(lambda k, t, v, **_: f"{t},{v},{BITS[k] if k < 10 else ''}", "t/s,v,bits\n"), {}),
    "sparse bits": (table(lambda k, t, v, b, **_: f"{t},{v},{'' if k % 4 else b}", "t/s,v,sent\n"), {}),
}
WITH_STATES = ("state", "state in words", "untitled state", "switchings")
WITH_BITS = ("bits in a cell", "short bits", "sparse bits")

_STRING = "".join(map(str, BITS))
BIT_FILES = {
    "string": _STRING + "\n",
    "groups": f"{_STRING[:4]} {_STRING[4:8]}\r\n{_STRING[8:]}",
    "spaced": row(BITS, " "),
    "commas": row(BITS).encode("utf-16"),
    "list": str(BITS),
    "named list": f"# run 2\nbits = {BITS};\n",
    "array": repr(np.array(BITS, np.uint8)),
    "floats": str(np.array(BITS, float)),
    "savetxt": "".join(f"{bit:.18e}\n" for bit in BITS),
    "booleans": str([*map(bool, BITS)]),
    "column": row(BITS, "\n"),
    "titled column": "Sent bits, run 1\n" + row(BITS, "\n"),
    "titled string": f"bits\n{_STRING}\n",
    "titled row": "bits," + row(BITS),
    "index": "".join(f"{k},{bit}\n" for k, bit in enumerate(BITS)),
    "series": ",0\n" + "".join(f"{k},{bit}.0\n" for k, bit in enumerate(BITS)),
    "index row": f"{row(range(10))}\n{row(BITS)}\n",
    "sender's log": "time (s);bit\n" + "".join(f"{k * 0.3:.1f};{bit}\n" for k, bit in enumerate(BITS)),
    "sent and decoded": "decoded bit,sent bit\n" + "".join(f"1,{bit}\n" for bit in BITS),
    "workbook row": workbook([BITS]),
    "workbook column": workbook([["bit"], *([bit] for bit in BITS)]),
    "workbook cell": workbook([[_STRING]]),
    "second sheet": workbook([["t (s)", "pH"], *np.c_[TIMES, VALUES].tolist()], [[bit] for bit in BITS]),
} | {name: RECORDINGS[name][0] for name in WITH_BITS}
