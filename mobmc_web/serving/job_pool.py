"""Job workers under their own supervisor, for a gunicorn that was started by hand."""

import os
import signal
import sys

from mobmc_web.serving.logs import configure_logging
from mobmc_web.serving.settings import load_settings
from mobmc_web.serving.supervisor import job_workers, supervise, when_parent_is_gone

if __name__ == "__main__":
    when_parent_is_gone(lambda: os.kill(os.getpid(), signal.SIGTERM))
    configure_logging()
    # gunicorn takes a hang-up as an order to reload, not to stop.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    sys.exit(supervise(job_workers(load_settings().job_workers), os.environ))
