import io

import numpy as np
import pytest

from mobmc_core import InputError, ParameterError
from mobmc_core.inputs import read_release
from tests.core.inputs.test_schedule_table import workbook

HOURS = [0.5, 2, 8, 24]
A, B = [10, 30.5, 62, 88], [4, 12, 25.5, 51]


def rows(row, values=A, others=B):
    return "".join(
        row.format(
            i=i,
            t=t,
            m=60 * t,
            a=a,
            b=b,
            a1=a - 1,
            a2=a + 1,
            b1=b - 2,
            b2=b + 2,
            fa=a / 100,
            fb=b / 100,
            r=100 - a,
        )
        + "\n"
        for i, (t, a, b) in enumerate(zip(HOURS, values, others, strict=True))
    )


def read(text, **options):
    return read_release(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def european(text):
    return text.replace(",", ";").replace(".", ",")


ONE = "time (h),release (%)\n" + rows("{t},{a}")
WIDE = "time (h),A (%),B (%)\n" + rows("{t},{a},{b}")
LONG = "formulation,time (h),release (%)\n" + rows("A,{t},{a}") + rows("B,{t},{b}")
PAIRS = rows("{t},{a1},{a2},{b1},{b2}")
TWO_ROWS = ",A,,B,\nTime (h),Rep 1,Rep 2,Rep 1,Rep 2\n" + PAIRS
# Each holds curve A alone, with this many replicates.
SINGLE = {
    "plain": (ONE, 1),
    "fractions": ("t (min),fraction released\n" + rows("{m},{fa}"), 1),
    "Mt over M∞": ("t/h,Mt/M∞\n" + rows("{t},{fa}"), 1),
    "no scale, per cent": ("time_h,release\n" + rows("{t},{a}"), 1),
    "no scale, fractions": ("Hours,F\n" + rows("{t},{fa}"), 1),
    "signs in the cells": ("Time,Released\n" + rows("{t} h,{a}%"), 1),
    "a row of units": ("Time,Release\nmin,%\n" + rows("{m},{a}"), 1),
    "mean and SD": ("Time (hrs),Mean (%),SD,n\n" + rows("{t},{a},1.5,3"), 1),
    "SD in per cent": ("Time (h),% CDR,Std. Dev. (%),%RSD\n" + rows("{t},{a},1.5,3"), 1),
    "± in the cells": ("Time (h),Release (%) ± SD (n = 3)\n" + rows("{t},{a} ± 1.2"), 1),
    "a worksheet": (
        "S.No,Time (h),√t,log t,Absorbance,Conc. (µg/mL),Amount (mg),Cumulative amount (mg),Release (%),"
        "Cumulative release (%),% remaining,Log % CDR\n"
        + rows("{i},{t},1.1,0.3,0.25,{b},{b},{b},7,{a},{r},1.5"),
        1,
    ),
    "two clocks": ("Time (min),Time (h),Dissolved (%)\n" + rows("{m},{t},{a}"), 1),
    "a change of medium": (
        "Time (h),pH,Release (%),Notes\n0.5,1.2,10,\n2,1.2,30.5,cloudy\n8,6.8,62,\n24,6.8,88,\n",
        1,
    ),
    "a vial for each row": ("Sample,Time (h),Release (%)\n" + rows("V{i},{t},{a}"), 1),
    "time last": ("Release [%],Time [h]\n" + rows("{a},{t}"), 1),
    "a blank point": (ONE + "48,\n", 1),
    "titles": ("Assay 12\nMedium:,PBS\nTemperature:,37\n\n" + ONE + "\n* sink conditions\n", 1),
    "German": (
        european("Zeit [Std],Freisetzung [%],Standardabweichung\n" + rows("{t},{a},1.5")).encode("cp1252"),
        1,
    ),
    "French": (european("Temps (heures),Libération cumulée (%),Écart-type\n" + rows("{t},{a},1.5")), 1),
    "Spanish": (european("Tiempo (horas),% liberado,Desviación\n" + rows("{t},{a},1.5")), 1),
    "Chinese": (("时间（小时）,累积释放率（%）\n" + rows("{t},{a}")).encode("gb18030"), 1),
    "Russian": (("Время, ч;Высвобождение, %\n" + european(rows("{t},{a}"))).encode("cp1251"), 1),
    "UTF-16": (ONE.replace(",", "\t").encode("utf-16"), 1),
    "xlsx": (workbook([["Assay"], [], ["Time (h)", "Release (%)"], *zip(HOURS, A, strict=True)]), 1),
    "reps": ("time (h),rep1,rep2,rep3\n" + rows("{t},{a1},{a},{a2}"), 3),
    "vessels and their mean": (
        "Time (min),Vessel 1,Vessel 2,Vessel 3,Mean (%),SD,Min,Max\n"
        + rows("{m},{a1},{a},{a2},{a},1,{a1},{a2}"),
        3,
    ),
    "samples and their mean": ("Time (h),Sample 1,Sample 2,Average\n" + rows("{t},{a1},{a2},{a}"), 2),
    "bare numbers": ("Time (h),1,2,3,4\n" + rows("{t},{a1},{a2},{a1},{a2}"), 4),
    "numbered releases": ("Time (h),Release 1 (%),Release 2 (%)\n" + rows("{t},{a1},{a2}"), 2),
    "a repeated title": ("Time (h),Release (%),Release (%)\n" + rows("{t},{a1},{a2}"), 2),
    "repeated rows": ("time (h),release (%)\n" + rows("{t},{a1}\n{t},{a2}"), 2),
    "a column of replicates": ("replicate,time (h),release (%)\n" + rows("1,{t},{a1}\n2,{t},{a2}"), 2),
}
# Each holds A and B, under these names and with this many replicates.
DOUBLE = {
    "wide": (WIDE, "AB", 1),
    "names over units": ("time,A,B\nh,%,%\n" + rows("{t},{a},{b}"), "AB", 1),
    "units given twice": ("time (h),A (%),B (%)\nh,%,%\n" + rows("{t},{a},{b}"), "AB", 1),
    "names over dashes": ("t,A,B\nmin,-,-\n" + rows("{m},{fa},{fb}"), "AB", 1),
    "names over one title": ("Time,A,B\nhours,% released,% released\n" + rows("{t},{a},{b}"), "AB", 1),
    "wide fractions": ("time (h),A,B\n" + rows("{t},{fa},{fb}"), "AB", 1),
    "names that look like units": ("Time (h),T,D\n" + rows("{t},{a},{b}"), "TD", 1),
    "numbered formulations": ("time (h),F1,F2\n" + rows("{t},{a},{b}"), ["F1", "F2"], 1),
    "numbered batches": ("time (h),Batch 1,Batch 2\n" + rows("{t},{a},{b}"), ["Batch 1", "Batch 2"], 1),
    "conditions": ("time (h),pH 5.5,pH 7.4\n" + rows("{t},{a},{b}"), ["pH 5.5", "pH 7.4"], 1),
    "temperatures": ("time (h),42 °C,37 °C\n" + rows("{t},{a},{b}"), ["42 °C", "37 °C"], 1),
    "doses": (
        "time (h),Tablet (10 mg),Tablet (20 mg)\n" + rows("{t},{a},{b}"),
        ["Tablet (10 mg)", "Tablet (20 mg)"],
        1,
    ),
    "per cent in a name": ("time (h),5% PEG,10% PEG\n" + rows("{t},{fa},{fb}"), ["5% PEG", "10% PEG"], 1),
    "one name that says release": (
        "time (h),Fast release,Control\n" + rows("{t},{a},{b}"),
        ["Fast release", "Control"],
        1,
    ),
    "with SD": ("time (h),A mean,A SD,B mean,B SD\n" + rows("{t},{a},1,{b},2"), "AB", 1),
    "with bare SD": ("time (h),A (%),SD,B (%),SD\n" + rows("{t},{a},1,{b},2"), "AB", 1),
    "a title over the names": (
        "Time (h),Cumulative release (%),\n,F1,F2\n" + rows("{t},{a},{b}"),
        ["F1", "F2"],
        1,
    ),
    "a title above the header": (",Cumulative release (%),\nTime (h),A,B\n" + rows("{t},{a},{b}"), "AB", 1),
    "names over mean and SD": ("Time (h),A,,B,\n,Mean,SD,Mean,SD\n" + rows("{t},{a},1,{b},2"), "AB", 1),
    "each with its times": ("t (h),A (%),t (min),B (%)\n" + rows("{t},{a},{m},{b}"), "AB", 1),
    "blocks side by side": (
        "A,,,B,\nTime (h),Release (%),,Time (min),Release (%)\n" + rows("{t},{a},,{m},{b}"),
        "AB",
        1,
    ),
    "long": (LONG, "AB", 1),
    "long and interleaved": (
        "time (Hrs),release_percent,file_name\n" + rows("{t},{a},A\n{t},{b},B"),
        "AB",
        1,
    ),
    "long with numbers for names": (LONG.replace("A,", "3,").replace("B,", "4,"), "34", 1),
    "long by pH": (
        LONG.replace("formulation", "pH").replace("A,", "5,").replace("B,", "7.4,"),
        ["pH 5", "pH 7.4"],
        1,
    ),
    "long by an unknown title": (LONG.replace("formulation", "polymer"), "AB", 1),
    "long with merged names": (
        LONG.replace("\nA,", "\n,")
        .replace("\nB,", "\n,")
        .replace("\n,0.5,10", "\nA,0.5,10")
        .replace("\n,0.5,4", "\nB,0.5,4"),
        "AB",
        1,
    ),
    "long with a column of units": ("name,time,unit,value\n" + rows("A,{t},h,{a}\nB,{m},min,{b}"), "AB", 1),
    "long with SD": ("sample,time_h,mean_pct,sd_pct\n" + rows("A,{t},{a},1\nB,{t},{b},2"), "AB", 1),
    "long with replicates": (
        "sample,rep,time (h),release (%)\n" + rows("A,1,{t},{a1}\nA,2,{t},{a2}\nB,1,{t},{b1}\nB,2,{t},{b2}"),
        "AB",
        2,
    ),
    "long, with replicates side by side": (
        "sample,t (h),R1,R2\n" + rows("A,{t},{a1},{a2}\nB,{t},{b1},{b2}"),
        "AB",
        2,
    ),
    "wide, with replicates in rows": ("t (h),run,A,B\n" + rows("{t},1,{a1},{b1}\n{t},2,{a2},{b2}"), "AB", 2),
    "marked replicates": ("time (h),A rep 1,A rep 2,B rep 1,B rep 2\n" + PAIRS, "AB", 2),
    "suffixes": ("time (h),A_1,A_2,B_1,B_2\n" + PAIRS, "AB", 2),
    "pandas' suffixes": ("time (h),A,A.1,B,B.1\n" + PAIRS, "AB", 2),
    "Prism": ("Time (h),A,,B,\n" + PAIRS, "AB", 2),
    "two rows of titles": (TWO_ROWS, "AB", 2),
    "numbers under merged titles": ("Time (h),A,,B,\n,1,2,1,2\n" + PAIRS, "AB", 2),
}


def assert_holds(curve, percents, replicates):
    np.testing.assert_allclose(curve.times, np.repeat(HOURS, replicates) * 3600)
    np.testing.assert_allclose(curve.fractions.reshape(-1, replicates).mean(axis=1) * 100, percents)
    assert curve.doubts == ()


@pytest.mark.parametrize("name", SINGLE)
def test_layouts_of_one_curve(name):
    text, replicates = SINGLE[name]
    [curve] = read(text).values()
    assert_holds(curve, A, replicates)


@pytest.mark.parametrize("name", DOUBLE)
def test_layouts_of_two_curves(name):
    text, names, replicates = DOUBLE[name]
    curves = read(text)
    assert list(curves) == list(names)
    for curve, percents in zip(curves.values(), (A, B), strict=True):
        assert_holds(curve, percents, replicates)


def test_a_curve_may_fall_and_pass_its_bounds_with_a_note():
    [curve] = read("time (h),release (%)\n" + rows("{t},{a}", [-1.5, 60, 115, 108])).values()
    assert curve.fractions.tolist() == [-0.015, 0.6, 1.15, 1.08]
    assert all(words in curve.notes[-1] for words in ("falls in one place", "−1.5%", "115%"))


def test_a_slow_curve_in_per_cent_is_not_taken_for_fractions():
    text = "time (h),A (%),B (%)\n" + rows("{t},{a},{fb}")
    assert read(text)["B"].fractions[-1] == pytest.approx(0.0051)
    [alone] = read("time (h),release (%)\n" + rows("{t},{fb}")).values()
    assert alone.fractions[-1] == pytest.approx(0.0051)
    assert "fractions after all" in alone.doubts[0]


def test_what_the_file_lacks_is_asked_for_and_what_it_says_can_be_replaced():
    with pytest.raises(ParameterError, match=r'^time_unit is needed: "time"'):
        read(ONE.replace(" (h)", ""))
    assert_holds(read(ONE.replace(" (h)", ""), time_unit="hours")["release"], A, 1)
    assert_holds(read(ONE.replace("(h)", "(s)"), time_unit="h")["release"], A, 1)
    doubtful = "time (h),release\n1,0.5\n2,1.9\n"
    with pytest.raises(ParameterError, match=r"^scale is needed"):
        read(doubtful)
    assert read(doubtful, scale="percent")["release"].fractions.tolist() == [0.005, 0.019]


def test_pooling_can_be_forced_or_forbidden():
    assert read(WIDE, replicates="all")["release"].times.size == 8
    assert list(read(TWO_ROWS, replicates="none")) == ["A Rep 1", "A Rep 2", "B Rep 1", "B Rep 2"]


def test_a_curve_of_what_remains_is_doubted():
    assert "may not be cumulative" in read("time (h),A\n" + rows("{t},{r}"))["A"].doubts[0]


def test_names_stay_text():
    names = ["=1+1", "<img src=x>", "007", "{0}"]
    text = "sample,t (h),release (%)\n" + "".join(f"{name},{t},{t}0\n" for name in names for t in (1, 2))
    assert list(read(text)) == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE.replace("30.5", "oops"), r'row 3: "oops" in "release \(%\)"'),
        (WIDE.replace("12", "<LOQ"), r'row 3: "<LOQ" in "B \(%\)"'),
        (ONE.replace("30.5", "3050"), 'row 3: "3050" .* too far outside 0 to 100%'),
        (ONE.replace("release (%)", "fraction"), 'row 2: "10" .* too far outside 0 to 1'),
        (ONE.replace("\n2,", "\n-2,"), 'row 3: "-2" .* is negative'),
        (ONE.replace("\n2,", "\n,"), "row 3: .* has no time"),
        (ONE.replace("\n2,", "\n2024-01-02,"), "row 3: .* is a date"),
        (ONE.replace("(%)", "(mg)"), r'"release \(mg\)" is an amount'),
        (ONE.replace(" (%)", "_ug"), "is an amount"),
        (ONE.replace("release", "drug remaining"), "is what remains"),
        (ONE.replace("(%)", "rate (%/h)"), "is not cumulative"),
        (ONE.replace("release (%)", "Absorbance"), 'no column holds .* among "Absorbance"'),
        (ONE.replace("time (h)", "vial"), "no column holds the time"),
        (rows("{t},{a}"), "no header"),
        ("Formulation,0,1,2,4,8\nA,0,10,20,30,40\nB,0,5,10,15,20\n", "time_unit is needed"),
        ("Time (h),0,1,2,4,8\nA,0,10,oops,30,40\n", 'column 4: "oops" in "A"'),
        ("Time (h),0,1,2,4,8\n1,0,10,20,30,40\n2,0,5,10,15,20\n", "Transpose"),
        ("Time (h),A,,B,\n" + rows("{t},{a},1,{b},2"), "column 3 has no title"),
        ("time (h),release (%)\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_bad_file_is_refused_for_its_true_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_too_many_curves_are_refused():
    text = "sample,t (h),release (%)\n" + "".join(f"s{n}x,1,5\ns{n}x,2,9\n" for n in range(1001))
    with pytest.raises(InputError, match="more than 1,000 curves"):
        read(text)
