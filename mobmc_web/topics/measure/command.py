"""`mobmc measure trace FILE`, `mobmc measure tracks FILE` and `mobmc measure release FILE`."""

import argparse
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import mobmc_core as mc
from mobmc_core.inputs._release.reader import POOLING, SCALES
from mobmc_web.results import Answer, Notice
from mobmc_web.results.exports import report
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.topics.common import table_reading
from mobmc_web.topics.common.topic import ModelTopic
from mobmc_web.topics.drug import TOPIC as DRUG
from mobmc_web.topics.measure.curve_names import name_meant
from mobmc_web.topics.measure.reading import ARGUMENT, Finding, quantity
from mobmc_web.topics.measure.release import kinetics_in
from mobmc_web.topics.measure.trace import link_in
from mobmc_web.topics.measure.trace_options import CHOICES, fitted
from mobmc_web.topics.measure.tracks import diffusion_in, lags_in
from mobmc_web.topics.stream import TOPIC as STREAM
from mobmc_web.topics.stream.settings import NAMES
from mobmc_web.work.progress import progress_bar

_LARGEST_LIKELY_PIXEL = 1e-3


def add_options(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="trace|tracks|release")
    trace = kinds.add_parser("trace", help="find the pulse in a testbed's recording, and decode its bits")
    _add_trace_options(trace)
    tracks = kinds.add_parser("tracks", help="estimate D from trackpy, TrackMate, MOSAIC or a plain table")
    tracks.add_argument("--pixel", metavar="X", help='the length of one unit of position, as in "0.35 um"')
    tracks.add_argument("--frame-time", metavar="X", help='from one frame to the next, as in "40 ms"')
    tracks.add_argument("--lags", metavar="FIRST-LAST", help="the lags to fit, in frames (default: chosen)")
    tracks.add_argument(
        "--drift", choices=("remove", "keep"), default="remove", help="the motion that tracks share"
    )
    release = kinds.add_parser("release", help="fit five laws to cumulative release curves")
    release.add_argument(
        "--curve", metavar="NAME", help="fit only this one, by its name or a part of it (default: all)"
    )
    release.add_argument("--time-unit", metavar="UNIT", help="in place of the header's, as in h")
    release.add_argument("--scale", choices=SCALES, help="in place of the header's")
    release.add_argument("--replicates", choices=POOLING, default="auto", help="which columns are pooled")
    for each in (trace, tracks, release):
        each.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV or xlsx")
        table_reading.add_options(each)
        each.add_argument("--json", action="store_true", help="print JSON, in SI units")
        each.add_argument(
            "--out",
            metavar="DIR",
            type=Path,
            help="also write the plots, and a scenario that uses the result",
        )


def _add_trace_options(trace: argparse.ArgumentParser) -> None:
    for flag, metavar, about in (
        (
            "--bits",
            "FILE",
            "the bits that were sent: a file, or the 0s and 1s themselves (default: a column of FILE)",
        ),
        ("--bit-duration", "X", 'as the sender has it, as in "219 ms"'),
        ("--time-unit", "UNIT", "in place of the header's, as in ms"),
        ("--sample-time", "X", "from one sample to the next, for a file with no times"),
        ("--predict", "X", "also extrapolate the error rates to this bit duration"),
        ("--training", "SHARE", "of the bits, to learn from (default: 0.5)"),
        ("--start", "X", "when the first bit arrives, on the recording's clock (default: found)"),
        ("--first-shown", "N", "the bit at which the close-up starts (default: near the first error)"),
    ):
        trace.add_argument(flag, metavar=metavar, help=about)
    for key, about in {
        "clock": "whether the bit duration may be corrected by up to 2%%, on clear evidence",
        "sign": "what a 1 does to the signal",
        "baseline": "whether it may wander",
        "release": "a pump is on for the whole of a 1, and a puff is the same at any bit duration",
    }.items():
        trace.add_argument(
            f"--{key}", choices=CHOICES[key], help=f"{about} (default: {next(iter(CHOICES[key]))})"
        )
    trace.add_argument(
        "--detector", choices=NAMES, help="whose errors the plots mark (default: the best that errs)"
    )


def run(options: argparse.Namespace) -> int:
    picks = table_reading.picks_in(options)
    with _in_the_commands_words(options):
        {"trace": _trace, "tracks": _tracks, "release": _release}[options.kind](options, picks)
    return 0


@contextmanager
def _in_the_commands_words(options: argparse.Namespace) -> Iterator[None]:
    try:
        yield
    except mc.ParameterError as error:
        key = error.parameter
        name = table_reading.FLAGS.get(key, f"--{key.replace('_', '-')}" if key in options else f"the {key}")
        reason = ARGUMENT.sub(lambda found: f"--{found[0].replace('_', '-')}", error.reason)
        raise table_reading.refusal(f"{options.file}: {name} {reason}", error) from None
    except mc.InputError as error:
        raise table_reading.refusal(f"{options.file}: {error}", error) from None


def _trace(options: argparse.Namespace, picks: dict[str, Any]) -> None:
    bits = options.bits
    if bits is not None:
        is_typed = not bits.strip("01 ,") and not os.path.exists(bits)
        bits = io.BytesIO(bits.encode()) if is_typed else Path(bits)
    with progress_bar(1, "Reading and fitting") as bar:
        trace, fit = fitted(options.file, bits, vars(options), picks, lambda done: bar.update(done - bar.n))
    # The last part is only a plot.
    *_, found = islice(link_in(trace, fit, vars(options)), None if options.out else 2)
    _write(options.out, found, STREAM)
    print(
        _json(_as_data(found), trace.reading)
        if options.json
        else _text([_as_text(found, STREAM)], trace.reading)
    )


def _tracks(options: argparse.Namespace, picks: dict[str, Any]) -> None:
    pixel, lags = quantity("pixel", options.pixel, "m"), lags_in(options.lags)
    if pixel and pixel > _LARGEST_LIKELY_PIXEL and not options.pixel.strip().endswith("m"):
        raise mc.ParameterError(
            "pixel", f'is in metres if it has no unit. Write "{pixel:g} um", or "{pixel:g} m"'
        )
    with progress_bar(1, "Reading") as bar:
        frame_time = quantity("frame_time", options.frame_time, "s")
        tracks = mc.read_tracks(
            options.file, pixel, frame_time, progress=lambda done: bar.update(done - bar.n), **picks
        )
    with table_reading.refusals_with(tracks.reading):
        found = diffusion_in(tracks, DRUG.scenario(), lags, options.drift)
    _write(options.out, found)
    print(
        _json(_as_data(found), tracks.reading) if options.json else _text([_as_text(found)], tracks.reading)
    )


def _release(options: argparse.Namespace, picks: dict[str, Any]) -> None:
    curves = mc.read_release(
        options.file, time_unit=options.time_unit, scale=options.scale, replicates=options.replicates, **picks
    )
    reading = next(iter(curves.values())).reading
    with table_reading.refusals_with(reading):
        findings, refusals = _fitted(curves, options)
    _write(options.out, next(iter(findings.values())))
    if options.json:
        data = {name: _as_data(found) for name, found in findings.items()}
        print(_json({"curves": data | {name: {"error": text} for name, text in refusals.items()}}, reading))
        return
    print(_text([f"Curve {name!r}\n{_as_text(found)}" for name, found in findings.items()], reading))
    for name, text in refusals.items():
        print(f"mobmc: {name!r} was not fitted. {text}", file=sys.stderr)


def _fitted(
    curves: dict[str, mc.ReleaseCurve], options: argparse.Namespace
) -> tuple[dict[str, Finding], dict[str, str]]:
    """By name: the curves that were fitted, and why the others were not."""
    if options.curve is not None:
        name = name_meant(curves, options.curve)
        curves = {name: curves[name]}
    if options.out and len(curves) > 1:
        raise mc.InputError(f"it has {len(curves):,} curves, and --out takes one. Name it with --curve")
    findings, refusals = {}, {}
    with progress_bar(len(curves), "Fitting") as bar:
        for name, curve in curves.items():
            try:
                findings[name] = kinetics_in(curve)
            except mc.ParameterError as error:
                refusals[name] = f"The curve {error.reason}."
            bar.update()
    if not findings:
        raise mc.InputError(next(iter(refusals.values())))
    return findings, refusals


def _json(data: dict[str, Any], reading: mc.TableReading | None) -> str:
    return report.json_text(data | {"reading": table_reading.as_data(reading)} | provenance(None))


def _text(parts: list[str], reading: mc.TableReading | None) -> str:
    return "\n\n".join([table_reading.as_text(reading), *parts])


def _notices(found: Finding) -> tuple[Notice, ...]:
    return (*found.answer.notices, *map(Notice, found.understood))


def _as_data(found: Finding) -> dict[str, Any]:
    return found.data | report.as_data(replace(found.answer, notices=_notices(found)))


def _as_text(found: Finding, user: ModelTopic = DRUG) -> str:
    widths = [max(map(len, column)) for column in zip(*found.table, strict=True)]
    table = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in found.table]
    # A notice's remedy is for another command than this one, so it is listed with the uses.
    offers = [
        *found.uses[: 1 if table else None],
        *(each.remedy for each in found.answer.notices if each.remedy),
    ]
    uses = [f"{use.label}: mobmc {user.name} {report.as_options(use)}" for use in offers]
    parts = [
        report.as_text(replace(found.answer, notices=())),
        "\n".join(table),
        report.as_text(Answer(notices=tuple(replace(each, remedy=None) for each in _notices(found)))),
    ]
    return table_reading.printable("\n\n".join(filter(None, [*parts, "\n".join(uses)])))


def _write(folder: Path | None, found: Finding, user: ModelTopic = DRUG) -> None:
    if folder is None:
        return
    folder.mkdir(parents=True, exist_ok=True)
    for plot in found.answer.plots:
        report.write_plot(folder, plot, None)
    (folder / "result.json").write_text(_json(_as_data(found), found.reading) + "\n", encoding="utf-8")
    for name, file in found.files.items():
        (folder / name).write_bytes(file.content())
    for use in found.uses[:1]:
        (folder / "scenario.toml").write_text(dump_scenario(user.scenario(use.settings)), encoding="utf-8")
