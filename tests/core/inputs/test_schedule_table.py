import datetime
import io
import zipfile

import openpyxl
import pytest

from mobmc_core import InputError
from mobmc_core.inputs import Schedule, read_target

EXPECTED = Schedule([0, 5400, 28800], [0.5, 1.25, 2])
HEADER = "time (h),rate (1/s)\n"
ROWS = "0,0.5\n1.5,1.25\n8,2\n"
CLEAN = HEADER + ROWS
CELLS = [["time (h)", "rate (1/s)"], [0, 0.5], [1.5, 1.25], [8, 2]]


def read(content, **options):
    return read_target(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_part(name, content):
    """The clean workbook, with one part of its archive replaced."""
    original = zipfile.ZipFile(io.BytesIO(workbook(CELLS)))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in original.namelist():
            archive.writestr(part, content if part == name else original.read(part))
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_any_encoding(encoding):
    assert read(("Dosierung für Müller\n" + CLEAN).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace("\n", "\n,\n\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").rstrip(),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        HEADER + '0,"0,5"\n"1,5","1,250"\n8,2\n',
        "Schedule 3, 24 h\nTime and rate, as agreed\n\n" + CLEAN + "Source: the clinic\n",
        "# " + HEADER + "0,0.5\n# lunch, 1\n1.5,1.25\n8,2\n",
        ",time (h),rate (1/s)\n0,0,0.5\n1,1.5,1.25\n2,8,2\n",
        'Rate [1/s],Note,Time [h]\n0.5,"a, b",0\n1.25,"two\nlines",1.5\n2,,8\n',
        "time,rate\nh,1/s\n" + ROWS,
        HEADER + "hours,[1/s]\n" + ROWS,
        HEADER + "h,-\n" + ROWS,
        "t (h),θ (s⁻¹),note\n".encode() + ROWS.encode().replace(b"0.5", b"0.5,fr\xfch"),
        f"```csv\n{CLEAN}```\n",
        "time,rate\n0 h,30/min\n90 min,1.25 1/s\n8 h,2 Hz\n",
        "time (min),rate (1/h)\n0,1800\n90,4500\n480,7.2E+03\n",
        "time (h),rate (1/s)\n00:00,0.5\n01:30,1.25\n8:00:00,2\n",
    ],
)
def test_a_file_as_people_save_it(text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "TIME (H),RATE (1/S)",
        "t [hours],θ(t) [s⁻¹]",
        "time_h,theta_per_s",
        "t/h,θ/s^-1",
        "Time in hours,Target rate in molecules per second",
        "hours,rate (Hz)",
        "Zeit (h),Zielwert (1/s)",
        "time (since the start) (h),rate (at least) (1/s)",
        '"=1+1 (h)",<b>x</b> (1/s)',
    ],
)
def test_headers_in_any_style(header):
    assert read(f"{header}\n{ROWS}") == EXPECTED


@pytest.mark.parametrize(
    "sheets",
    [
        [CELLS],
        [[["About this file"]], [["My plan"], [], *([None, *row] for row in CELLS)]],
        [[CELLS[0], ["0", "0,5"], ["1,5", " 1,25"], ["8", "2"]]],
        [[CELLS[0], [datetime.time(0), 0.5], [datetime.time(1, 30), 1.25], [datetime.timedelta(hours=8), 2]]],
    ],
)
def test_workbooks(sheets):
    assert read(workbook(*sheets)) == EXPECTED


def test_a_true_number_in_a_workbook_is_never_taken_for_thousands():
    assert read(workbook([CELLS[0], [0, "0,5"], [1, 1.234]])).rates.tolist() == [0.5, 1.234]


def test_the_clear_numbers_settle_the_doubtful_ones():
    assert read("t (s);rate (1/s)\n0;0,5\n1.500;1,250\n") == Schedule([0, 1500], [0.5, 1.25])
    assert read('t (s),rate (1/s)\n0,0.5\n1.500,"1,250"\n') == Schedule([0, 1.5], [0.5, 1250])


def test_a_path_and_the_interpolation(tmp_path):
    (path := tmp_path / "plan.xlsx").write_text(CLEAN)
    assert read_target(path) == EXPECTED
    assert read_target(str(path), interpolation="linear")(2700) == 0.875
    with pytest.raises(InputError, match=r"cannot read.*No such file"):
        read_target(tmp_path / "missing.csv")


def test_the_notes_tell_what_was_read():
    notes = " ".join(read("My plan\nid;time (min);rate (1/h)\n1;2;0,5\n2;3;1\n").notes)
    for fact in (
        "2 rows",
        "semicolons",
        "decimal commas",
        "in min",
        "in 1/h",
        '"id"',
        "remarks: 1",
        "at 2 min",
    ):
        assert fact in notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "row 1.*no rows"),
        (ROWS, "row 1.*no header"),
        ("a plan\nx,y\n" + ROWS, 'row 2.*"x, y".*units'),
        ("time,rate (1/s)\n" + ROWS, 'row 2.*no unit.*"time"'),
        ("time (h),rate (mg/h)\n" + ROWS, r"row 2.*rate \(mg/h\)"),
        ("time (h),rate A (1/s),rate B (1/s)\n0,1,2\n", "row 1: both"),
        (CLEAN + "\n9,lots\n", 'row 6.*"lots".*number'),
        (HEADER + "min,1/s\n" + ROWS, 'row 2.*"min"'),
        ("time (h),rate × 1000 (1/s)\n" + ROWS, "row 2.*no unit"),
        (CLEAN + "9,\n", "row 5.*rate is empty"),
        (CLEAN + ",3\n", "row 5.*time is empty"),
        (CLEAN + "#N/A,3\n", "row 5.*#N/A"),
        (CLEAN + "9,-1\n", "row 5.*negative"),
        (CLEAN + "9,1e999\n", "row 5.*too large"),
        (CLEAN + "9,=B4*2\n", "row 5.*number"),
        (CLEAN + "8,3\n", "row 5.*repeats that of row 4"),
        (CLEAN + "2,3\n", "row 5.*earlier"),
        (CLEAN + "2024-01-02,3\n", "row 5.*date"),
        (CLEAN + "9,1,5\n", "row 5.*more numbers"),
        (HEADER + '0,"1,000"\n', "row 2.*ambiguous"),
        ("t (s);rate (1/s)\n0;1.500\n", "row 2.*ambiguous"),
        ("time (min),rate (1/s)\n1:30,1\n", "row 2.*hours or minutes"),
        ('t (s),rate (1/s),note\n0,1,"open\n5,2,x\n', "row 2.*never closed"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_names_the_row_and_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_formula_without_a_saved_value_is_named():
    with pytest.raises(InputError, match=r"row 5.*formula"):
        read(workbook([*CELLS, [9, "=B4*2"]]))


def test_a_note_of_many_empty_lines():
    assert (
        read(CLEAN.replace(")\n", "),note\n").replace("0.5\n", '0.5,"' + "\n " * 60_000 + '"\n')) == EXPECTED
    )


@pytest.mark.slow
def test_the_row_limit_is_exact():
    text = HEADER + "".join(f"{i},1\n" for i in range(100_000))
    assert read(text).times.size == 100_000
    with pytest.raises(InputError, match="100,000 rows"):
        read(text + "100000,1\n")


def test_an_endless_file_is_not_read_to_its_end():
    file = io.BytesIO(b"1" * 9_000_000)
    with pytest.raises(InputError, match="5 MB"):
        read_target(file)
    assert file.tell() == 5_000_001


@pytest.mark.parametrize(
    ("part", "piece", "count", "cause"),
    [
        ("xl/worksheets/sheet1.xml", b" ", 40_000_000, "unpacks to more"),
        ("xl/worksheets/sheet1.xml", b"<row></row>", 150_000, "100,000 rows"),
        ("xl/worksheets/sheet1.xml", b"<c/>", 3_000_000, "more cells"),
        ("xl/styles.xml", b"<xf/>", 100_000, "styles"),
        ("xl/workbook.xml", b'<!DOCTYPE x [<!ENTITY a "aa">]>', 1, "entities"),
    ],
)
def test_a_workbook_that_unpacks_to_too_much(part, piece, count, cause):
    with pytest.raises(InputError, match=cause):
        read(with_part(part, piece * count))
