"""One log line for each event, and a traceback for each fault of mobmc's own."""

import logging


def configure_logging() -> None:
    """Send mobmc's log to standard error, unless the host program has set up logging itself."""
    log = logging.getLogger("mobmc")
    log.setLevel(logging.INFO)
    if not log.hasHandlers():
        handler = logging.StreamHandler()
        # The same shape as gunicorn's lines.
        line = "[%(asctime)s] [%(process)d] [%(levelname)s] %(message)s"
        handler.setFormatter(logging.Formatter(line, "%Y-%m-%d %H:%M:%S %z"))
        log.addHandler(handler)
