"""Gives the supervisor's listening socket to a child process."""

import os
import socket
import subprocess
import sys
from collections.abc import Mapping, Sequence

if sys.platform == "win32":
    # Windows shares a socket with one named process. In a virtual environment, the process that Popen knows is
    # only a launcher, so the real one tells its id on standard output and gets the socket on standard input.

    def start_with_listener(
        command: Sequence[str], environment: Mapping[str, str], listener: socket.socket
    ) -> subprocess.Popen[bytes]:
        child = subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        assert child.stdin and child.stdout
        try:
            with child.stdout as output:
                pid = next(int(line) for line in output if line.strip().isdigit())
            child.stdin.write(listener.share(pid).hex().encode() + b"\n")
        except (OSError, StopIteration):
            child.kill()  # if it has not ended already; the supervisor starts another
        return child

    def take_listener() -> socket.socket:
        print(f"\n{os.getpid()}", flush=True)
        os.dup2(2, 1)  # The supervisor reads no more.
        return socket.fromshare(bytes.fromhex(sys.stdin.readline()))

else:

    def start_with_listener(
        command: Sequence[str], environment: Mapping[str, str], listener: socket.socket
    ) -> subprocess.Popen[bytes]:
        number = listener.fileno()
        return subprocess.Popen(
            [*command, str(number)], stdin=subprocess.PIPE, env=environment, pass_fds=[number]
        )

    def take_listener() -> socket.socket:
        return socket.socket(fileno=int(sys.argv[1]))
