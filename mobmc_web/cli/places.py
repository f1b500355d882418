"""Tries a place without harming it, and writes a file whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mobmc_web.work.faults import UsageError


def require_folder(folder: Path) -> None:
    """Refuses a folder that cannot be made or take a file. It leaves nothing behind."""
    try:
        if os.path.lexists(folder) and not folder.is_dir():
            raise FileExistsError(errno.EEXIST, "File exists, and is not a folder")
        real = Path(os.path.realpath(folder))
        there = next((each for each in (real, *real.parents) if os.path.lexists(each)), real)
        # What is missing is tried inside a folder of our own, since another command may be making the real one.
        (trial := there / _unused_name()).mkdir()
        try:
            (inner := trial / real.relative_to(there)).mkdir(parents=True, exist_ok=True)
            (inner / "trial").write_bytes(b"trial")
        finally:
            shutil.rmtree(trial, ignore_errors=True)
    except OSError as error:
        raise UsageError(f"--out: cannot write to {folder}: {cause(error)}. Choose another folder") from None


def require_files(folder: Path, names: Iterable[str]) -> None:
    """Refuses a file that is there and cannot be replaced."""
    for path in (folder / name for name in names):
        try:
            if not _is_stream(path):
                _try_opening(path)
        except OSError as error:
            raise UsageError(f"--out: cannot replace {path}: {cause(error)}. {_advice(path)}") from None


def replace(path: Path, content: bytes) -> None:
    """The old file stays as it is unless the new one is complete. A symbolic link stays a link."""
    if _is_stream(path):
        with open(path, "wb") as stream:
            stream.write(content)
        return
    _try_opening(path)  # A rename would take no notice that it is read-only.
    real = Path(os.path.realpath(path))
    create(draft := real.with_name(_unused_name()), content)
    try:
        with suppress(OSError, AttributeError):  # It may be new, and Windows has no chown.
            shutil.copymode(real, draft)
            os.chown(draft, real.stat().st_uid, real.stat().st_gid)
        os.replace(draft, real)
    finally:
        draft.unlink(missing_ok=True)


def create(path: Path, content: bytes) -> None:
    """Never overwrites, and leaves no part of a file."""
    file = open(path, "xb")  # noqa: SIM115  Only a file that was made here may be removed.
    try:
        with file:
            file.write(content)
    except BaseException:
        os.unlink(path)
        raise


def cause(error: OSError) -> str:
    return (error.strerror or str(error)).rstrip(".")


def _advice(path: Path) -> str:
    mend = "Move that folder" if path.is_dir() else "Close it if another program has it open"
    return f"{mend}, or give --out another folder"


def _try_opening(path: Path) -> None:
    with suppress(FileNotFoundError):
        os.close(os.open(path, os.O_WRONLY))


def _is_stream(path: Path) -> bool:
    """A pipe, a device or this command's own output. Opening one has effects, and a rename would cut it off."""
    try:
        found = os.stat(path)
    except OSError:
        return False
    if not stat.S_ISREG(found.st_mode):
        return not stat.S_ISDIR(found.st_mode)
    with suppress(OSError):
        return sys.platform != "win32" and any(os.path.samestat(found, os.fstat(each)) for each in (1, 2))
    return False


def _unused_name() -> str:
    # Not by tempfile, which on Windows tries names without end in a folder that it may not write to.
    return f".mobmc-{secrets.token_hex(4)}"
