"""The encoding of what the commands and the server print."""

import io
import os
import sys


def write_utf8() -> None:
    """A file or a pipe gets UTF-8, from this process and its children, whatever the system's code page.

    A terminal keeps its own encoding, which on Windows holds every letter. One that lacks θ shows an escape.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    if not (sys.stderr and sys.stderr.isatty()):
        os.environ["PYTHONIOENCODING"] = "utf-8:backslashreplace"
