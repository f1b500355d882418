"""The server's listening socket, or advice on a port that would do."""

import errno
import socket
from contextlib import suppress

from mobmc_web.serving.settings import Settings
from mobmc_web.work.faults import UsageError

_DENIED = (errno.EACCES, getattr(errno, "WSAEACCES", errno.EACCES))
_PORTS_TO_TRY = 500  # Windows reserves them by the hundred.


def listen(host: str, port: int) -> socket.socket:
    """A UsageError says what to do instead."""
    try:
        return _open(host, port)
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None)
    if code == errno.EADDRINUSE:
        cause = f"port {port} is already in use, perhaps by another mobmc. Stop that program, or choose"
    elif code in _DENIED:
        cause = f"this user may not listen on port {port}: the system or another program reserves it. Choose"
    else:
        raise UsageError(f"cannot listen on {host!r}: --host must be an address of this machine")
    raise UsageError(f"{cause} another port: --port {_free_port(host, port)}")


def _open(host: str, port: int) -> socket.socket:
    # On Windows, create_server leaves SO_REUSEADDR off, which there would take a port that is in use.
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    return socket.create_server((host, port), family=family, backlog=1024)


def _free_port(host: str, refused: int) -> int:
    """A port near by that opens just now, or else 0, which has the system pick one."""
    first = refused + 1 if 1024 <= refused < 65535 else Settings.port
    for port in range(first, min(first + _PORTS_TO_TRY, 65536)):
        with suppress(OSError), _open(host, port):
            return port
    return 0
