"""Other files of the kinds in `cases/`, and their near misses. The right readings are model-labelled."""

import io
import random

import numpy as np
import pytest

import mobmc_core as mc
from tests.core.inputs.test_release_table import HOURS, A, B, assert_holds, read, rows
from tests.core.inputs.test_track_table import SCALES, assert_is_the_points, table
from tests.core.inputs.test_track_table import read as read_tracks


def film(row, *, tracks=6, frames=80, step=0.2, start=30, seed=1):
    """Rows of Brownian tracks, and their positions."""
    rng = np.random.default_rng(seed)
    positions = start + rng.normal(0, step, (tracks, frames, 3)).cumsum(axis=1).round(4)
    lines = [row(p, f, *positions[p, f]) for p in range(tracks) for f in range(frames)]
    return "\n".join(lines) + "\n", positions.reshape(-1, 3)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Position X,Position Y,Unit,Collection,Time,Parent,ID", "{ux},{uy},µm,Position,{f},{p},{i}"),
        ("track,frame,units,x,y", "{p},{f},nm,{nx},{ny}"),
    ],
)
def test_a_column_may_give_the_unit_of_all_axes(header, row):
    assert_is_the_points(read_tracks(table(header, row), frame_time=0.25))


def test_columns_may_give_the_units_of_time_and_length():
    assert_is_the_points(read_tracks(table("track,t,time unit,x,y,unit", "{p},{ms},ms,{ux},{uy},um")))
    with pytest.raises(mc.InputError, match='"unit" gives both "um" and "nm"'):
        read_tracks("track,t (s),x,y,unit\n1,0,1,1,um\n1,1,2,2,nm\n")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "ImageNumber,ObjectNumber,Nuclei_Location_Center_X,Nuclei_Location_Center_Y,"
            "Nuclei_TrackObjects_TrajectoryX_50,Nuclei_TrackObjects_Label_50",
            "{f},1,{x},{y},0.1,{p}",
        ),
        (
            "ImageNumber,ObjectNumber,AreaShape_Center_X,AreaShape_Center_Y,TrackObjects_Label",
            "{f},1,{x},{y},{p}",
        ),
        ("frame,labelimageId,trackId,lineageId,Object_Center_0,Object_Center_1", "{f},1,{p},2,{x},{y}"),
        ("frame,label,tracklet_id,y,x", "{f},1,{p},{y},{x}"),
        ("frame,particle,y,x,frame,particle", "{f},{p},{y},{x},{f},{p}"),
    ],
)
def test_programs_own_titles(header, row):
    tracks = read_tracks(table(header, row), **SCALES)
    assert_is_the_points(tracks)
    assert any(note.startswith("Tracks: one for each value of") for note in tracks.notes)


@pytest.mark.parametrize("has_frames", [True, False])
@pytest.mark.parametrize(("rate", "decimals"), [(60, 2), (30, 2), (29.97, 2), (7.5, 1), (300, 3)])
def test_rounded_times_are_put_back_on_their_grid(rate, decimals, has_frames):
    text, _ = film(lambda p, f, x, y, _: f"{p},{(f + 3 * p) / rate:.{decimals}f},{x},{y},{f + 3 * p}")
    tracks = read_tracks(f"track,t (s),x (um),y (um),{'frame' if has_frames else 'q'}\n{text}")
    assert tracks.frame_time == pytest.approx(1 / rate, rel=2e-3)
    assert np.diff(tracks.frames[:80]).tolist() == [1] * 79


def test_times_that_are_really_uneven_are_kept():
    times = np.random.default_rng(2).uniform(0.05, 0.15, 80).cumsum().round(2)
    text, _ = film(lambda p, f, x, y, _: f"{p},{times[f]},{x},{y},{f}")
    np.testing.assert_array_equal(read_tracks(f"track,t (s),x (um),y (um),frame\n{text}").times[:80], times)


@pytest.mark.parametrize("padding", ["0,0", "0.0,0.0", "-1,-1"])
def test_padding_for_a_lost_particle_is_left_out(padding):
    def is_lost(p, f):
        return f >= 80 - 9 * p or f < p or f == 30

    text, positions = film(lambda p, f, x, y, _: f"{p},{f},{padding if is_lost(p, f) else f'{x},{y}'}")
    tracks = read_tracks(f"track,t (s),x (um),y (um)\n{text}")
    kept = [not is_lost(p, f) for p in range(6) for f in range(80)]
    np.testing.assert_allclose(tracks.positions * 1e6, positions[kept, :2])
    assert f"for a lost particle, far from its track: {kept.count(False)}," in " ".join(tracks.notes)


def test_tracks_that_start_at_the_origin_keep_that_point():
    text, _ = film(lambda p, f, x, y, _: f"{p},{f},{x * bool(f)},{y * bool(f)}", start=0)
    assert read_tracks(f"track,t (s),x (um),y (um)\n{text}").times.size == 480


@pytest.mark.parametrize(("share", "dimensions"), [(0.003, 2), (0.3, 3)])
def test_a_depth_that_hardly_changes_is_dropped(share, dimensions):
    text, _ = film(lambda p, f, x, y, z: f"{p},{f},{x},{y},{1000 * z * share}")
    assert read_tracks(f"track,t (s),x (um),y (um),z (nm)\n{text}").dimensions == dimensions


def test_a_track_s_name_may_change_its_case():
    text = "track,t (s),x (um),y (um)\n" + "".join(f"{name},{t},{t},1\n" for t, name in enumerate("aAaA"))
    assert read_tracks(text).names == ("a",)
    assert read_tracks(text + "A,0,5,5\n").names == ("a", "A")


def test_blocks_of_rows_are_tracks_where_no_column_is():
    tracks = read_tracks("t (s),x (um),y (um)\n# one\n0,1,1\n1,2,2\n\n# two\n0,5,5\n1,6,6\n")
    assert tracks.names == ("one", "two")


def turned(title, *times):
    return f"{title},{','.join(map(str, times))}\nA,{','.join(map(str, A))}\nB,{','.join(map(str, B))}\n"


TWO_CURVES = {
    "a second clock in minutes": ("Time (h),A (%),Minutes,B (%)\n" + rows("{t},{a},{m},{b}"), "AB"),
    "a second clock by its unit": ("Time (h),A (%),after (min),B (%)\n" + rows("{t},{a},{m},{b}"), "AB"),
    "times after their values": ("A (%),Time (h),B (%),Time (min)\n" + rows("{a},{t},{b},{m}"), "AB"),
    "a name that says loaded": (
        "t (h),Free,Drug loaded NPs\n" + rows("{t},{a},{b}"),
        ["Free", "Drug loaded NPs"],
    ),
    "names that say size": (
        "t (h),Small size (%),Large size (%)\n" + rows("{t},{a},{b}"),
        ["Small size", "Large size"],
    ),
    "a solid dispersion": ("t (h),Pure drug (%),SD (%)\n" + rows("{t},{a},{b}"), ["Pure drug", "SD"]),
    "gels named like units": ("t (h),NG,MG\n" + rows("{t},{a},{b}"), ["NG", "MG"]),
    "a loading that stays": ("t (h),A,B,Drug loading (%)\n" + rows("{t},{a},{b},12"), "AB"),
    "blocks under titles": ("t (h),release (%)\nA\n" + rows("{t},{a}") + "B\n" + rows("{t},{b}"), "AB"),
    "blocks with their own headers": (
        "A\nt (h),release (%)\n" + rows("{t},{a}") + "\nB\nt (h),release (%)\n" + rows("{t},{b}"),
        "AB",
    ),
    "a header repeated in another case": (
        "A\nt (h),release (%)\n" + rows("{t},{a}") + "B\nT (h) ,Release (%)\n" + rows("{t},{b}"),
        "AB",
    ),
    "blocks named in their headers": (
        "t (h),A (%)\n" + rows("{t},{a}") + "Minutes,B (%),SD\n" + rows("{m},{b},1.5"),
        "AB",
    ),
    "titled blocks with clocks of their own": (
        "4 °C\nt (h),release (%)\n" + rows("{t},{a}") + "\n# 37 °C\nt (min),release\n" + rows("{m},{fb}"),
        ["4 °C: release", "37 °C: release"],
    ),
    "untitled blocks with clocks of their own": (
        "t (h),release (%)\n" + rows("{t},{a}") + "t (min),release (%)\n" + rows("{m},{b}") + "n = 3\n",
        ["block 1: release", "block 2: release"],
    ),
    "a title over the first block alone": (
        "Study 4\nt (h),A (%)\n" + rows("{t},{a}") + "\nt (h),B (%)\n" + rows("{t},{b}"),
        "AB",
    ),
    "names with a hyphen or an underscore": (
        "gel,t (h),release (%)\n"
        + rows("Gel A,{t},{a}\nGel B,{t},{b}").replace("Gel A,8", "gel_A,8").replace("Gel B,2,", "Gel-B,2,"),
        ["Gel A", "Gel B"],
    ),
    "blocks without titles": (
        "t (h),release (%)\n" + rows("{t},{a}") + "\n" + rows("{t},{b}"),
        ["block 1", "block 2"],
    ),
    "names that differ only in case": ("gel,t (h),release (%)\n" + rows("a,{t},{a}\nA,{t},{b}"), "aA"),
    "a change of medium in words": (
        "Sample,Medium,t (h),release (%)\n"
        + rows("A,SIF,{t},{a}\nB,SIF,{t},{b}").replace("SIF,0.5", "SGF,0.5").replace("SIF,2,", "SGF,2,"),
        "AB",
    ),
    "a row of totals": ("gel,t (h),release\n" + rows("A,{t},{fa}\nB,{t},{fb}") + "Total,69,2.83\n", "AB"),
    "a curve named Total": ("gel,t (h),release\n" + rows("A,{t},{fa}\nTotal,{t},{fb}"), ["A", "Total"]),
    "a full stop and a wide letter": (
        "gel,t (h),release\n"
        + rows("A,{t},{a}\nB,{t},{b}").replace("A,8", "A.,8").replace("B,8", "\uff22,8"),
        "AB",
    ),
    "times along a row": (turned("Time (h)", *HOURS), "AB"),
    "an exponent among them": (turned("Time (h)", "5E-01", 2, 8, 24), "AB"),
    "times with units along a row": (turned("Product", "30 min", "2 h", "8 h", "24 h"), "AB"),
    "a title over a row of times": (",Time (h)\n" + turned("Product", *HOURS), "AB"),
    "a mean and its SD in brackets": ("t (h),A (%),B (%)\n" + rows("{t},{a} (1.0),{b}(0.4)"), "AB"),
    "the same with decimal commas": (
        "t (h);A (%);B (%)\n" + rows("{t};{a} [1.0];{b} (±2)").replace(".", ","),
        "AB",
    ),
}


@pytest.mark.parametrize("name", TWO_CURVES)
def test_layouts_of_two_curves(name):
    text, names = TWO_CURVES[name]
    curves = read(text)
    assert list(curves) == list(names)
    for curve, percents in zip(curves.values(), (A, B), strict=True):
        assert_holds(curve, percents, 1)


def test_a_lower_block_keeps_its_row_numbers_and_can_be_picked():
    text = "t (h),A (%)\n" + rows("{t},{a}") + "\nt (h),B (%)\n" + rows("{m},{b}")
    curves = read(text, columns={"value": "B (%)"}, units={3: "min"})
    assert list(curves) == ["B"]
    assert [float(cell) for cell in curves["B"].reading.columns[3].cells] == list(B)
    assert_holds(curves["B"], B, 1)
    with pytest.raises(mc.InputError, match=r'row 9: "-120" in "t \(h\)" is negative'):
        read(text.replace("120,", "-120,"))


def test_positions_in_inches_are_not_taken_for_pixels_in_silence():
    text = table("track,frame,x (inch),y (inch)", "{p},{f},{x},{y}")
    for scales in ({}, {"frame_time": 0.25}):
        with pytest.raises(mc.ParameterError, match="dots per inch"):
            read_tracks(text, **scales)
    assert "dots per inch" in read_tracks(text, **SCALES).doubts[0]
    assert not read_tracks(text, **SCALES, units={"x": "px", "y": "px"}).doubts


def test_a_digitizer_s_export():
    curves = read("A,,B,\nX,Y,X,Y\n" + rows("{t},{a},{t},{b}"), time_unit="h")
    assert_holds(curves["B"], B, 1)
    unnamed = read(",,B,\nX,Y,X,Y\n" + rows("{t},{a},{t},{b}"), time_unit="h")
    assert_holds(unnamed["release"], A, 1)
    assert_holds(unnamed["B"], B, 1)
    [alone] = read("X,Y\n" + rows("{t},{a}"), time_unit="h").values()
    assert_holds(alone, A, 1)


@pytest.mark.parametrize(
    "text",
    [
        "Day,Hour,Release (%)\n0,0.5,10\n0,2,30.5\n0,8,62\n1,0,88\n",
        "Day,Time (h),Release (%)\n0,0.5,10\n,2,30.5\n,8,62\n1,0,88\n",
        "Hours,Minutes,Release (%)\n0,30,10\n2,0,30.5\n8,0,62\n24,0,88\n",
        "Day,Hour,Release (%)\n0,0.5,10\n0,2,30.5\n0,8,62\n1,24,88\n",
        "Day,Time (h),Release (%)\n1,0.5,10\n1,2,30.5\n1,8,62\n2,24,88\n",
        "Time (h:mm),Release (%)\n0:30,10\n2:00,30.5\n8:00,62\n24:00,88\n",
        "Time (h),Medium,Release (%)\n0.5,SGF,10\n2,SGF,30.5\n8,SIF,62\n24,SIF,88\n",
        "Time (h),Release (mean (SD))\n" + rows("{t},{a} (1.5)"),
    ],
)
def test_layouts_of_one_curve(text):
    [curve] = read(text).values()
    assert_holds(curve, A, 1)


def test_days_that_count_from_one_are_doubted():
    [curve] = read("Day,Hour,Release (%)\n1,2,10\n1,8,30\n2,0,60\n2,6,70\n").values()
    assert "count from 0" in curve.doubts[0]


def test_days_with_an_assay_each_are_not_added():
    [curve] = read("Day,Time (h),Release (%)\n" + rows("1,{t},{a1}") + rows("2,{t},{a2}")).values()
    assert_holds(curve, A, 2)


@pytest.mark.parametrize(
    "title", ["mg released", "MG RELEASED", "cumulative µg drug", "Release in nmol per disc"]
)
def test_an_amount_is_refused_wherever_its_unit_stands(title):
    with pytest.raises(mc.InputError, match="is an amount"):
        read(f"Time (h),{title}\n" + rows("{t},{a}"))


def test_numbered_names_are_replicates_only_if_their_curves_agree():
    header = "time (h),CS-1,CS-2,ALG-1,ALG-2\n"
    assert list(read(header + rows("{t},{a1},{a2},{b1},{b2}"))) == ["CS", "ALG"]
    assert len(read(header + rows("{t},{a},{b},{b1},{b2}"))) == 4
    long = rows("CS-1,{t},{a1}\nCS-2,{t},{a2}\nALG-1,{t},{b1}\nALG-2,{t},{b2}")
    assert len(read("Formulation,time (h),release (%)\n" + long)) == 4


def test_untitled_blocks_that_agree_are_replicates_and_unmarked_ones_that_do_not_are_doubted():
    header = "t (h),release (%)\n"
    assert_holds(read(header + rows("{t},{a1}") + "\n" + rows("{t},{a2}"))["release"], A, 2)
    assert "differ too much" in read(header + rows("{t},{a}") + rows("{t},{b}"))["release"].doubts[0]


@pytest.mark.parametrize("seed", range(20))
def test_labels_in_any_case_read_like_clean_ones(seed):
    rng = random.Random(seed)
    lines = rows("Gel A,{t},{a1}\nGel A,{t},{a2}\nFilm,{t},{b1}\nFilm,{t},{b2}").splitlines()
    respelt = [rng.choice([str, str.upper, str.lower])(line) for line in lines]
    curves = read("\n".join(["sample,t (h),release (%)", *respelt]))
    assert [name.lower() for name in curves] == ["gel a", "film"]
    for curve, percents in zip(curves.values(), (A, B), strict=True):
        assert_holds(curve, percents, 2)


def test_a_train_of_pulses_is_doubted_and_a_noisy_curve_is_not():
    times = np.arange(60)
    noisy = 1 - np.exp(-times / 15) + np.random.default_rng(1).normal(0, 0.04, 60)
    assert not mc.ReleaseCurve(times, noisy).doubts
    pulses = "".join(f"{t},{80 * (t % 12 > 8)}\n" for t in times)
    [curve] = mc.read_release(io.BytesIO(f"time (h),cumulative release (%)\n{pulses}".encode())).values()
    assert "train of pulses" in curve.doubts[0]


def test_one_cell_in_per_cent_needs_the_total():
    file = b"time (h),cumulative (molecules)\n0,0\n1,3600\n2,50%\n"
    with pytest.raises(mc.InputError, match=r'row 4: the amount "50%" .* needs a total'):
        mc.read_target(io.BytesIO(file))
    assert list(mc.read_target(io.BytesIO(file), total=21600).rates) == [1, 2, 0]
