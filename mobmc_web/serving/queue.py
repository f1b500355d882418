"""The app's queue: `jobs`, with the operator's settings and the topics' kinds of work."""

from collections.abc import Mapping
from functools import lru_cache

from mobmc_core import __version__
from mobmc_web.jobs import JobQueue, Limits, Store
from mobmc_web.serving.settings import Settings
from mobmc_web.studies.live import SWEEP_JOB, LiveSweepKind
from mobmc_web.topics.registry import JOB_KINDS
from mobmc_web.work import JobKind
from mobmc_web.work.extensions import extended


def make_queue(settings: Settings, kinds: Mapping[str, JobKind], release: str) -> JobQueue:
    limits = Limits(*(getattr(settings, name) for name in Limits._fields))
    return JobQueue(Store(settings.data_dir, settings.redis_url), limits, kinds, release)


@lru_cache(maxsize=4)
def open_queue(settings: Settings) -> JobQueue:
    """It connects to nothing until it is used."""
    return make_queue(settings, JOB_KINDS | {SWEEP_JOB: LiveSweepKind()}, extended(__version__))
