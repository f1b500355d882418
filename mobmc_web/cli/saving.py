"""Sees that no result of a command is lost: what cannot be written goes under another name, and the user is told."""

import argparse
import errno
import io
import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout, suppress
from itertools import count
from pathlib import Path
from typing import Any, ClassVar, TextIO

from mobmc_web.cli import places

if sys.platform == "win32":
    from pathlib import WindowsPath as _NativePath
else:
    from pathlib import PosixPath as _NativePath

NOT_SAVED, SAVED_ELSEWHERE = 1, 3
# Where to make a folder for what cannot stay beside its place.
_REFUGES: tuple[Callable[[], str], ...] = (os.getcwd, lambda: os.path.expanduser("~"), tempfile.gettempdir)


def run(options: argparse.Namespace) -> int:
    """Runs a command that has `--out`. It writes by `(options.out / name).write_text` or `write_bytes`, and prints."""
    saver, printed = _Saver(), _Printed(sys.stdout)
    if options.out is not None:
        places.require_folder(options.out)
        options.out = type("OutPath", (_SavingPath,), {"saver": saver})(options.out)
    try:
        with redirect_stdout(printed):
            status = options.run(options)
    finally:
        if printed.error:
            discard_output()
            if not printed.reader_has_left:
                saver.rescue(
                    "the output", printed.error, "output.txt", printed.getvalue().encode(errors="replace")
                )
        with suppress(OSError):  # It may be on the same full disk.
            for line in saver.lines:
                print(f"mobmc: {line}", file=sys.stderr)
    return status or saver.status or (NOT_SAVED if printed.error else 0)


def discard_output() -> None:
    """Once standard output has failed. Python would complain once more on leaving."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Saver:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.status = 0
        self._refuge_name = f"mobmc-results-{secrets.token_hex(3)}"

    def save(self, path: Path, content: bytes) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            places.replace(path, content)
        except OSError as error:
            self.rescue(str(path), error, path.name, content, beside=path.parent)

    def rescue(
        self, what: str, error: OSError, name: str, content: bytes, beside: Path | None = None
    ) -> None:
        problem = f"{what} could not be written: {places.cause(error)}."
        if saved := (beside and _saved_in(beside, _other_names(name), content)) or self._in_refuge(
            name, content
        ):
            self.lines.append(f"{problem} It is saved as {saved}")
            self.status = self.status or SAVED_ELSEWHERE
        else:
            self.lines.append(f"{problem} No other place took it, so it is not saved")
            self.status = NOT_SAVED

    def _in_refuge(self, name: str, content: bytes) -> Path | None:
        for parent in _REFUGES:
            with suppress(OSError):
                (folder := Path(parent(), self._refuge_name)).mkdir(mode=0o700, exist_ok=True)
                if saved := _saved_in(folder, iter([name]), content):
                    return saved
                folder.rmdir()  # Only if it is empty.
        return None


def _other_names(name: str) -> Iterator[str]:
    stem, ending = os.path.splitext(name)
    return (f"{stem}-new{number if number > 1 else ''}{ending}" for number in count(1))


def _saved_in(folder: Path, names: Iterator[str], content: bytes) -> Path | None:
    with suppress(OSError, StopIteration):
        path = next(folder / name for name in names if not os.path.lexists(folder / name))
        places.create(path, content)
        return path
    return None


class _SavingPath(_NativePath):
    """A path whose writes go through a saver. That is on the class, since only the class passes to `path / name`."""

    saver: ClassVar[_Saver]

    def mkdir(self, *_: Any, **__: Any) -> None:
        """Each write makes the folder, if it can."""

    def write_bytes(self, data: Any) -> int:
        self.saver.save(Path(self), data)
        return len(data)

    def write_text(self, data: str, encoding: str | None = None, *_: Any, **__: Any) -> int:
        """With the same bytes on every system."""
        self.write_bytes(data.encode(encoding or "utf-8", errors="backslashreplace"))
        return len(data)


class _Printed(io.StringIO):
    """Passes text on, and keeps it. If the stream fails, the command still goes on to write its files."""

    def __init__(self, stream: TextIO | None) -> None:
        super().__init__()
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        if self._stream and not self.error:
            try:
                self._stream.write(text)
                self._stream.flush()
            except OSError as error:
                self.error = error
        return super().write(text)

    @property
    def reader_has_left(self) -> bool:
        """As in `mobmc … | head`, which Windows reports as an invalid argument."""
        return self.error is not None and self.error.errno in (errno.EPIPE, errno.EINVAL)
