"""The jobs that the pages hand to the worker: checks by simulation, and designs too slow for a slider."""

from mobmc_web.checks.channel import ChannelCheck
from mobmc_web.checks.drug import DrugCheck
from mobmc_web.checks.frames import FramesRun
from mobmc_web.checks.joint import JointDesign
from mobmc_web.checks.ook import OokCheck
from mobmc_web.checks.reliable import ReliableDesign
from mobmc_web.work.kind import JobKind

KINDS: dict[str, JobKind] = {
    "channel": ChannelCheck(),
    "drug": DrugCheck(),
    "ook": OokCheck(),
    "reliable": ReliableDesign(),
    "joint": JointDesign(),
    "frames": FramesRun(),
}

__all__ = ["KINDS"]
