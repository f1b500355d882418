import datetime
import io

import numpy as np
import openpyxl
import pytest

from mobmc_core import InputError
from mobmc_core.inputs._header import by_score
from mobmc_core.inputs._table import Limits, open_table
from tests.core.inputs.test_schedule_table import workbook

LIMITS = Limits(bytes=10**7, rows=10**5, columns=20)


def knows_x_and_y(columns):
    return sum(column.name in ("x", "y", "位置") for column in columns)


def opened(content, limits=LIMITS):
    data = content.encode() if isinstance(content, str) else content
    return open_table(io.BytesIO(data), limits, by_score(knows_x_and_y))


def values(content, **options):
    table = opened(content)
    cells = table.read(table.columns[-2:])
    return [cells.numbers(column, **options).tolist() for column in table.columns[-2:]]


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n1.5,-2\n3,4e2\n",
        "Title, of 2031\n\nX;Y\n1,5;−2\n;\n3;4E+02\nA footnote\n",
        "x\ty\r\n1.5\t-2\r\nx\ty\r\n# a remark\r\n3\t400\r\n".encode("utf-16"),
        "# x y\n1.5 -2\n3 400\n",
        "# x (m), y (m)\n1.5 -2\n3 400\n",
        "# made today\n# x (m) y (m)\n1.5,-2\n3,400\n",
        "# x y\n1 1.5 -2\n2 3 400\n",
        "#,x,y\n1,1.5,-2\n2,3,400\n",
        "x,y\nFirst,Second\n(m),(m)\n1.5,-2\n3,400\n",
        "1.5,-2\n3,400\n",
        workbook([["About"]], [["x", "y"], [1.5, -2], ["3", 400]]),
    ],
)
def test_the_same_numbers_however_they_are_saved(content):
    assert values(content) == [[1.5, 3], [-2, 400]]


@pytest.mark.parametrize("encoding", ["gb18030", "cp932", "cp950", "utf-8"])
def test_the_code_page_is_the_one_in_which_the_header_makes_sense(encoding):
    assert opened("x,位置\n1,2\n".encode(encoding)).columns[1].title == "位置"


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("ElapsedTime [MIN],y", "elapsed time", "min"),
        ("time_h,y", "time h", "h"),
        ("Durée (heures),y", "duree", "h"),
        ("时间（小时）,y", "时间", "h"),
        ("T,y\n(sec),", "t", "sec"),
        ("T,y\nStunden,m", "t", "h"),
        ("T (µm),y", "t", ""),
    ],
)
def test_names_and_units(header, name, unit):
    column = opened(f"{header}\n1,2\n").columns[0]
    assert (column.name, column.unit_of("s")) == (name, unit)


def test_cells_with_their_own_units_and_blanks():
    x, y = values("x,y\n90 min,NA\n2,1:30:00\n", unit="h", blanks=True)
    assert x == [1.5, 2] and np.isnan(y[0]) and y[1] == 1.5


def test_a_workbook_gives_percentages_and_times_as_they_are_shown():
    book = openpyxl.Workbook()
    for row in (["x", "y"], [0.35, datetime.timedelta(hours=26, seconds=1.5)]):
        book.active.append(row)
    book.active["A2"].number_format = "0.0%"
    book.save(file := io.BytesIO())
    table = opened(file.getvalue())
    cells, (x, y) = table.read(table.columns), table.columns
    assert (cells.own_unit(x), cells.numbers(x, "%")[0], cells.numbers(y, "s")[0]) == ("%", 35, 93601.5)


def test_a_long_table_keeps_its_row_numbers_and_reports_progress():
    body = "".join(f'{row},"a\nb",{row / 8}\n\n' for row in range(30_000))
    table, shares = opened(f"x,note,y\n{body}oops,,1\n"), []
    x, note, y = table.columns
    cells = table.read([x, y], [note], shares.append)
    assert cells.numbers(y)[:-1].tolist() == [row / 8 for row in range(30_000)]
    assert cells.texts(note)[-2] == "a\nb"
    assert len(shares) > 1 and shares == sorted(shares) and shares[-1] == 1
    with pytest.raises(InputError, match=r'row 90002: "oops" in "x" does not start with a number'):
        cells.numbers(x)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x;y\n1.500;2\n", "row 2.*ambiguous"),
        ("x,y\n1,inf\n", "row 2.*number"),
        ("x,y\n1,1e999\n", "row 2.*too large"),
        ("x,y\n1,\n", "row 2.*empty"),
        ("x,y\n1,7:30\n", "row 2.*h:mm:ss"),
        ("x (h),y\nmin,m\n1,2\n", 'row 2.*"min"'),
        ("x,y" + ",z" * 19 + "\n1,2\n", "20 columns"),
        ("x,y\n" + "1,2\n" * 100_200, "100,000 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_names_the_row_and_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        values(content)
