"""Gives `gunicorn app:server` the tuning and the job workers of `mobmc serve`."""

import os
from typing import Any

from mobmc_web.serving import load_settings
from mobmc_web.serving.supervisor import ONE_BLAS_THREAD, Child, stop_children
from mobmc_web.serving.web_process import gunicorn_options

os.environ.update(ONE_BLAS_THREAD)
globals().update(gunicorn_options(load_settings()), loglevel="info")


def when_ready(arbiter: Any) -> None:
    # Kept on the arbiter, because a reload runs this file afresh.
    arbiter.job_pool = Child("job pool", "mobmc_web.serving.job_pool")
    arbiter.job_pool.start(os.environ)


def on_exit(arbiter: Any) -> None:
    stop_children([arbiter.job_pool])
