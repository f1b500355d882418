"""Gives `gunicorn app:server` the tuning of `mobmc serve`. Jobs then need `mobmc worker` beside it."""

import os

from mobmc_web.serving import load_settings
from mobmc_web.serving.supervisor import ONE_BLAS_THREAD
from mobmc_web.serving.web_process import gunicorn_options

os.environ.update(ONE_BLAS_THREAD)
globals().update(gunicorn_options(load_settings()), loglevel="info")
