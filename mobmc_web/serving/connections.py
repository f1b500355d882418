"""How many connections a web process holds, and which one makes way for a newcomer."""

import sys
import time
from collections.abc import Collection
from typing import Any

# A browser opens six. Python on Windows can watch 512 sockets at most, and raises an error past that.
CONNECTIONS = 500 if sys.platform == "win32" else 2000
# Sockets beside those: waitress's own two, and newcomers for whom no room has been made yet.
EXTRA_SOCKETS = 10
# Before this, a connection's next request, or its first, may be on its way.
IDLE_SECONDS = 1.0


def allowed_connections() -> int:
    """Raises the limit on open files, which starts at 256 on macOS and often at 1024 on Linux."""
    if sys.platform == "win32":
        return CONNECTIONS
    import resource

    spare = 300  # for the computing processes, Redis and the app's own files
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = CONNECTIONS + spare if hard == resource.RLIM_INFINITY else min(CONNECTIONS + spare, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return max(wanted - spare, wanted // 4)


def make_room(channels: Collection[Any], allowed: int) -> None:
    """Close the longest idle of waitress's channels, down to `allowed`. A browser opens another when it needs one.

    By itself, a full waitress lets newcomers wait until an idle connection times out.
    """
    if (excess := len(channels) - allowed) > 0:
        since = time.time() - IDLE_SECONDS
        idle = [each for each in channels if each.last_activity < since and not _is_in_use(each)]
        for channel in sorted(idle, key=lambda each: each.last_activity)[:excess]:
            channel.handle_close()


def _is_in_use(channel: Any) -> bool:
    """A request is arriving, or is being answered, or its answer is leaving."""
    return bool(channel.request or channel.requests or channel.total_outbufs_len)
