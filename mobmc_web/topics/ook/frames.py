"""Several OOK frames along one path, each designed anew, beside the first design kept throughout."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import bars_bouncing
from mobmc_web.results import Answer, Axis, Notice, Plot, Series
from mobmc_web.results.formatting import length, length_unit
from mobmc_web.scenario import Scenario, ScenarioError
from mobmc_web.topics.common.estimates import Estimate, LargestShare
from mobmc_web.topics.common.points import RISK, log_points, number
from mobmc_web.topics.common.sampled import scenario_of
from mobmc_web.topics.common.workload import Allowance, Workload
from mobmc_web.topics.ook.bit_errors import counted, stored_run
from mobmc_web.topics.ook.designs import cuts_memory, designs_of, link_of
from mobmc_web.topics.ook.link_runs import Run
from mobmc_web.topics.ook.rates import NAMES, key_for
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.work.kind import Data, Tick

_AUTOMATIC_SECONDS = 15
_MOST_SECONDS_PER_FRAME = 15
_START = ("r0", "flow_angle", "start_spread")


class FramesRun:
    """Each chunk is one frame."""

    form = FORM

    def chunk_count(self, request: str) -> int:
        return _workload(scenario_of(self.form, request)).chunks

    def run_chunk(self, request: str, index: int, tick: Tick) -> Data:
        scenario = scenario_of(self.form, request)

        def design(link: mc.OokLink) -> mc.OokDesign:
            tick(0.0)
            try:
                moved = scenario.changed({key: getattr(link.channel, key) for key in _START})
            except ScenarioError:
                raise mc.InputError(
                    f"By frame {index + 1} the carrier is {length(link.channel.r0)} away, beyond the "
                    "limits of the starting distance. Take fewer or shorter frames."
                ) from None
            return designs_of(moved)[1]

        count = _workload(scenario).samples
        (frame,) = mc.simulate_frames(
            link_of(scenario), design, [index], count, scenario["seed"], progress=tick
        )
        return {
            "distance": frame.distance,
            "redesigned": stored_run(frame.redesigned).tolist(),
            "kept": stored_run(frame.kept).tolist(),
        }

    def is_complete(self, request: str, chunks: list[Data]) -> bool:
        return False

    def summarize(self, request: str, chunks: list[Data]) -> Data:
        scenario = scenario_of(self.form, request)
        workload, frames = _workload(scenario), np.arange(1, len(chunks) + 1)
        redesigned, kept, distances = (
            np.array([chunk[key] for chunk in chunks], float) for key in ("redesigned", "kept", "distance")
        )
        objective = scenario["objective"]
        new, old = counted(redesigned).score(objective), counted(kept).score(objective)
        numbers = tuple(
            replace(
                number(key_for(name, which), f"{NAMES[which]}, {label}", _over_all_frames(runs, which)),
                aside=which != objective,
            )
            for which in NAMES
            for name, label, runs in (
                ("redesigned", "designed anew", redesigned),
                ("kept", "first design kept", kept),
            )
        )
        rates = (
            *log_points("First design kept", frames, old, "uniform"),
            *log_points("Designed anew", frames, new, "design"),
        )
        plots = (
            Plot(
                "frames_ber",
                f"{NAMES[objective]} of each frame",
                Axis("Frame"),
                Axis(NAMES[objective], log=True),
                rates,
            ),
            Plot(
                "frames_distance",
                "Distance when each frame starts",
                Axis("Frame"),
                Axis("Distance r", "m", *length_unit(distances.max())),
                (Series("This run", frames, distances, "distance", "linepoints"),),
            ),
        )
        answer = Answer(_sentence(new, old, objective), numbers, (_assumptions(scenario),), plots)
        return (answer + workload.account(workload.samples, "repeats of each frame")).to_data()


def _over_all_frames(runs: Floats, objective: str) -> Estimate:
    if objective == "mean":
        return counted(runs.sum(axis=0)).mean
    each = counted(runs)
    return LargestShare(each.wrong.ravel(), each.frames)


def _workload(scenario: Scenario) -> Workload:
    link, frames = link_of(scenario), scenario["frames"]
    allowance = Allowance(_AUTOMATIC_SECONDS, _MOST_SECONDS_PER_FRAME * frames)
    return Workload.of(
        scenario, 2 * frames * Run("binomial", link.isi).seconds(link), allowance, chunks=frames
    )


def _sentence(new: Estimate, old: Estimate, objective: str) -> str:
    frames = new.value.size
    (new_low, new_high), (old_low, old_high) = new.interval(RISK / frames), old.interval(RISK / frames)
    better, worse = np.count_nonzero(new_high < old_low), np.count_nonzero(old_high < new_low)
    if not better + worse:
        return "In this run, designing each frame anew changes nothing beyond sampling error."
    harm = f", and raises it in {worse}" if worse else ""
    return f"In this run, designing anew clearly lowers the {objective} BER in {better} of {frames} frames{harm}."


def _assumptions(scenario: Scenario) -> Notice:
    link = link_of(scenario)
    interference = (
        "Bits interfere within a frame, but each frame starts in an empty channel."
        if link.isi
        else "Interference is left out, as under “Model”."
    )
    if cuts_memory(link):
        interference += f" The memory is truncated at L = {link.memory}, as under “Model”."
    bouncing = "" if bars_bouncing(link.channel) else " and reflection"
    return Notice(
        "This is one carrier's path; another seed gives another. Each frame is repeated from its starting "
        f"{'distance and angle' if link.channel.flow else 'distance'}, with binomial counts{bouncing}. {interference}"
    )
