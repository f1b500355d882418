import io

import numpy as np
import pytest

from mobmc_core import InputError, ParameterError
from mobmc_core.inputs import Tracks, read_tracks
from tests.core.inputs.test_schedule_table import workbook

# Track, frame, and x and y in pixels of 0.5 µm; a frame is 0.25 s. Track 7 misses frame 2.
POINTS = [(7, 0, 10.5, 3), (7, 1, 11, 4.5), (7, 3, 12.5, 4), (9, 1, 30, 20.5), (9, 2, 29.5, 21)]
SCALES = {"pixel": 0.5e-6, "frame_time": 0.25}


def table(header, row, points=POINTS):
    lines = [
        row.format(i=i, p=p, f=f, x=x, y=y, t=f / 4, ms=250 * f, ux=x / 2, uy=y / 2, nx=500 * x, ny=500 * y)
        for i, (p, f, x, y) in enumerate(points)
    ]
    return "\n".join([header, *lines, ""])


def read(text, **scales):
    return read_tracks(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **scales)


PLAIN = table("track,time (s),x (µm),y (µm)", "{p},{t},{ux},{uy}")
TRACKPY = table(
    ",y,x,mass,size,ecc,signal,raw_mass,ep,frame,particle", "{i},{y},{x},200,2,0.1,9,900,0.1,{f},{p}"
)
TRACKMATE_HEADER = (
    "LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS,MANUAL_SPOT_COLOR\n"
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,Radius,Manual spot color\n"
    "Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R,Spot color\n"
    ",,,(quality),(micron),(micron),(micron),(sec),,(micron),"
)
TRACKMATE = table(TRACKMATE_HEADER, "ID{i},{i},{p},1.5,{ux},{uy},0.0,{t},{f},0.4,")
MOSAIC = table(" ,Trajectory,Frame,x,y,z,m0,m1,NPscore", "{i},{p},{f},{x},{y},0,2.645,1.520,0.032")
GERMAN = table("Spur;Zeit [s];X-Position [µm];Y-Position [µm]", "{p};{t};{ux};{uy}").replace(".", ",")
CALIBRATED = {
    "plain": PLAIN,
    "TrackMate": TRACKMATE,
    "TrackMate with an unlinked spot": TRACKMATE + "ID99,99,,1.5,1,1,0.0,0.25,1,0.4,\n",
    "MTrackJ": table(
        "Nr\tTID\tPID\tx [micron]\ty [micron]\tt [sec]\tI [val]", "{i}\t{p}\t{i}\t{ux}\t{uy}\t{t}\t5"
    ),
    "units after underscores": table("id,t_ms,x_nm,y_nm", "{p},{ms},{nx},{ny}"),
    "units after slashes": table("Particle No.,t/s,x/um,y/um", "{p},{t},{ux},{uy}"),
    "units in words": table("TrackID,Time in seconds,X in microns,Y in microns", "{p},{t},{ux},{uy}"),
    "a row of units": table("track,t,x,y\n,ms,nm,nm", "{p},{ms},{nx},{ny}"),
    "units in the cells": table("track,time,x,y", "{p},{t} s,{ux} µm,{uy} µm"),
    "capitals": table("TRACK,TIME (MS),X (NM),Y (NM)", "{p},{ms},{nx},{ny}"),
    "two scales": table("track,frame,x (px),y (px),t (s),x (um),y (um)", "{p},{f},{x},{y},{t},{ux},{uy}"),
    "an empty z": table("track,t (s),x (um),y (um),z (um)", "{p},{t},{ux},{uy},"),
    "a lost point": PLAIN + "7,0.5,NaN,NaN\n",
    "titles and a footnote": "Beads, 25 °C\nOperator,AB\n\n" + PLAIN + "\nEnd of export\n",
    "a commented header": table("# track time(s) x(um) y(um)", "{p} {t} {ux} {uy}"),
    "German": GERMAN.encode("cp1252"),
    "French": table("Trajectoire;Temps (s);x (µm);y (µm)", "{p};{t};{ux};{uy}").replace(".", ","),
    "Chinese": table("轨迹,时间 (秒),x (um),y (um)", "{p},{t},{ux},{uy}").encode("gb18030"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "xlsx": workbook(
        [
            ["Beads"],
            [],
            ["track", "t (s)", "x (µm)", "y (µm)"],
            *([p, f / 4, x / 2, y / 2] for p, f, x, y in POINTS),
        ]
    ),
}
IN_PIXELS = {
    "trackpy": TRACKPY,
    "trackpy, indexed by frame": table("frame,y,x,mass,frame,particle", "{f},{y},{x},200,{f},{p}"),
    "MOSAIC": MOSAIC,
    "old TrackMate": table(
        " ,Label,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME",
        "{i},ID{i},{i},{p},1.5,{x},{y},0,{f},{f}",
    )
    + "9,ID9,9,None,1.5,1,1,0,1,1\n",
    "uncalibrated TrackMate": table(
        TRACKMATE_HEADER.replace("micron", "pixel").replace("sec", "frame"),
        "ID{i},{i},{p},1,{x},{y},0,{f},{f},2,",
    ),
    "Manual Tracking": table("Track n°\tSlice n°\tX\tY\tDistance", "{p}\t{f}\t{x}\t{y}\t-1").encode("cp1252"),
    "napari": table("track_id,t,y,x", "{p},{f},{y},{x}"),
    "px, which is a length in CSS": table("track,time (frames),x (px),y (px)", "{p},{f},{x},{y}"),
    "arbitrary units": table("track,frame,x (au),y (au)", "{p},{f},{x},{y}"),
    "inches, from a TIFF's dots": table("track,frame,x (inch),y (inch)", "{p},{f},{x},{y}"),
    "times without a unit": table("track,time,x,y", "{p},{ms},{x},{y}"),
}


def assert_is_the_points(tracks):
    assert sorted(tracks.names) == ["7", "9"]
    names = np.array(tracks.names, int)[tracks.track]
    found = np.column_stack([names, tracks.times * 4, tracks.positions * 2e6])
    np.testing.assert_allclose(found[np.argsort(names, kind="stable")], POINTS, rtol=1e-12)


@pytest.mark.parametrize("name", CALIBRATED)
def test_a_calibrated_file_needs_nothing_else(name):
    tracks = read(CALIBRATED[name])
    assert_is_the_points(tracks)
    assert tracks.doubts == ()


@pytest.mark.parametrize("name", IN_PIXELS)
def test_a_file_in_pixels_asks_for_both_scales(name):
    with pytest.raises(ParameterError, match="pixel and frame_time are needed"):
        read(IN_PIXELS[name])
    with pytest.raises(ParameterError, match=r"^frame_time is needed"):
        read(IN_PIXELS[name], pixel=1e-6)
    assert_is_the_points(read(IN_PIXELS[name], **SCALES))


def test_rows_may_come_in_any_order():
    assert_is_the_points(read(table(TRACKMATE_HEADER, "a,{i},{p},1,{ux},{uy},0,{t},{f},1,", POINTS[::-1])))


def test_seconds_that_only_count_frames_are_doubted_and_can_be_replaced():
    text = table(TRACKMATE_HEADER, "ID{i},{i},{p},1.5,{x},{y},0.0,{f}.0,{f},0.4,")
    assert "only counts the frames" in read(text).doubts[0]
    corrected = read(text, **SCALES)
    assert_is_the_points(corrected)
    assert not corrected.doubts


def test_a_frame_time_replaces_times_that_have_no_frames():
    assert read(PLAIN, frame_time=2).times.tolist() == [0, 2, 6, 2, 4]


def test_three_dimensions_may_have_units_of_their_own():
    tracks = read("track,t (s),x (um),y (um),z (nm)\n1,0,1,2,300\n1,1,2,3,400\n")
    np.testing.assert_allclose(tracks.positions, [[1e-6, 2e-6, 3e-7], [2e-6, 3e-6, 4e-7]])


def test_films_that_number_their_tracks_afresh_are_kept_apart():
    tracks = read("movie,track,t (s),x (um),y (um)\na,1,0,1,1\na,1,1,2,1\nb,1,0,5,5\nb,1,1,5,6\n")
    assert tracks.names == ("a: 1", "b: 1")
    assert "pooled" in tracks.doubts[0]


def test_a_single_track_needs_no_name():
    assert len(read("t (s),x (um),y (um)\n0,1,1\n1,2,1\n")) == 1
    assert "one track" in read("thing,t (s),x (um),y (um)\n1,0,1,1\n2,1,2,1\n").doubts[0]


def test_names_stay_text():
    names = ("=1+1", "<b>x</b>", "007", "7")
    rows = "".join(f"{name},{t},{t},1\n" for name in names for t in (0, 1))
    assert read("track,t (s),x (um),y (um)\n" + rows).names == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("5.5,", "oops,"), r'row 3: "oops" in "x \(µm\)"'),
        (PLAIN.replace("5.5,", ","), r'row 3: the cell in "x \(µm\)" has no number'),
        (PLAIN.replace("5.5,", "inf,"), r'row 3: "inf" in "x \(µm\)"'),
        (PLAIN.replace("5.5,", "1e300,"), "row 3: .* too large"),
        (PLAIN.replace("7,0.25", "7,"), r'row 3: the cell in "time \(s\)" has no number'),
        (PLAIN + "7,0.25,1,1\n", 'row 7: track "7" already has a point .* in row 3'),
        (PLAIN.replace("y (µm)", "mass"), 'row 1: no column holds y, among "track"'),
        (PLAIN.replace("time (s)", "mass"), "no column holds the time or frame"),
        (PLAIN.partition("\n")[2], "no header"),
        (PLAIN.partition("\n")[0], "no rows"),
        ("", "empty"),
        ("y,x,mass,frame\n1,2,3,0\n4,5,6,0\n", "row 3: .* no column tells the tracks apart"),
        ("LABEL,ID,POSITION_X,POSITION_Y,FRAME\nID1,1,2,3,0\nID2,2,5,6,1\n", "Link the points first"),
        ("LABEL,TRACK_ID,NUMBER_SPOTS,TRACK_X_LOCATION\nTrack_0,0,12,3.5\n", "export its table of spots"),
        ("t (s),x1,y1,x2,y2\n0,1,2,3,4\n1,2,3,4,5\n", "side by side"),
        ("t (s),x,y,x,y\n0,1,2,3,4\n1,2,3,4,5\n", "could both be the x"),
        ("track,frame,x,y\n1,0,1,1\n1,0.5,2,2\n", "row 3: .* not a whole number"),
        ("time (h),release (%)\n1,10\n2,20\n", "no column holds x or y"),
    ],
)
def test_a_bad_file_is_refused_for_its_true_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("scale", [{"pixel": 0}, {"pixel": "1"}, {"frame_time": -1}, {"frame_time": np.nan}])
def test_a_bad_scale_is_named(scale):
    with pytest.raises(ParameterError, match=f"^{next(iter(scale))} "):
        read(PLAIN, **scale)


def test_too_many_rows_are_refused_before_any_is_read():
    with pytest.raises(InputError, match="more than 2,000,000 rows"):
        read(b"track,frame,x,y\n" + b"1,1,1,1\n" * 2_000_200, progress=lambda share: pytest.fail("read"))


@pytest.mark.parametrize("rate", [24, 30, 7.5])
def test_rounded_times_and_many_gaps_still_give_the_frames(rate):
    frames = np.flatnonzero(np.random.default_rng(0).random(3000) > 0.6)
    tracks = Tracks(np.zeros(frames.size), (frames / rate).round(3), np.zeros((frames.size, 2)))
    assert tracks.frame_time == pytest.approx(1 / rate, rel=1e-3)
    assert tracks.frames.tolist() == (frames - frames[0]).tolist()
