"""The app as users run it, on a free loopback port."""

import re
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from benchmarks.released import OURS, Code


@dataclass(frozen=True)
class RunningApp:
    address: str  # ends in a slash
    pid: int
    data_dir: Path


@contextmanager
def running_app(code: Code = OURS, **variables: str) -> Iterator[RunningApp]:
    """With default settings, but for these environment variables."""
    command = [sys.executable, "app.py", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as data,
        subprocess.Popen(
            command,
            cwd=code.root,
            env=code.environment | variables | {"MOBMC_DATA_DIR": data},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as server,
    ):
        try:
            found = server.stdout and re.search(r"http://\S+", server.stdout.readline())
            if not found:
                raise RuntimeError("The app did not start. Run `python app.py` to see why.")
            urllib.request.urlopen(f"{found[0]}healthz", timeout=60).close()
            yield RunningApp(found[0], server.pid, Path(data))
        finally:
            server.terminate()
