"""A start-up that lasts until the test ends it. The process `pid` waits in a folder for the file `pid.go`."""

import os
import time
from pathlib import Path

_waiting = Path(os.environ["COLD_START_FOLDER"], f"{os.getpid()}.waiting")
_waiting.touch()
while not _waiting.with_suffix(".go").exists():
    time.sleep(0.01)
