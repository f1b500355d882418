"""The last release, unpacked from git, so that a benchmark can run it beside this checkout."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

RELEASE, COMMIT = "1.1.0", "81c082387a9290fbdfad2dacbed43b95f33c7bcd"


@dataclass(frozen=True)
class Code:
    """One version of the project. Its subprocesses import that version, whatever is installed."""

    root: Path

    @property
    def environment(self) -> dict[str, str]:
        """For `subprocess`, with `cwd=root`: default settings and one BLAS thread."""
        kept = {name: value for name, value in os.environ.items() if not name.startswith("MOBMC_")}
        return kept | {"PYTHONPATH": str(self.root), "OPENBLAS_NUM_THREADS": "1"}

    def python(self, *arguments: str, timeout: float = 900) -> str:
        """What `python ARGUMENTS` prints, as in `python("-c", script)`."""
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=self.root,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=timeout,
            check=False,
        )
        if done.returncode:
            raise RuntimeError(
                f"The code in {self.root} ended with {done.returncode}:\n{done.stderr[-2000:]}"
            )
        return done.stdout

    def command(self, *arguments: str, timeout: float = 900) -> str:
        """What `mobmc ARGUMENTS` prints."""
        return self.python("-m", "mobmc_web.cli", *arguments, timeout=timeout)


OURS = Code(Path(__file__).resolve().parents[1])


@contextmanager
def released() -> Iterator[Code]:
    """The released code, in a folder that is deleted afterwards."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=OURS.root, capture_output=True, check=False)
    if archive.returncode:
        raise RuntimeError(
            f"Release {RELEASE} needs a git clone with commit {COMMIT[:7]}: try `git fetch --unshallow`."
        )
    with tempfile.TemporaryDirectory(prefix="mobmc-released-") as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Code(Path(folder))
