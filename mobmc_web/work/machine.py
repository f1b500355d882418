"""What this machine allows: how many cores, and whether to fork."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path


def can_fork_after_loading() -> bool:
    """On macOS, a child that is forked after the system's numerical libraries have started can crash."""
    return hasattr(os, "fork") and sys.platform != "darwin"


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or its cgroup's quota if that is less, rounded up."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *(math.ceil(quota) for folder in _cgroups(root) if (quota := _quota(folder)) > 0)])


def _cgroups(root: Path) -> list[Path]:
    """This process's groups and all above them, since the least quota binds.

    A container may see its own group as the top one, and the longer paths not at all.
    """
    mount = root / "sys/fs/cgroup"
    folders = [mount, mount / "cpu"]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(path.lstrip("/"))
                top = mount / "cpu" if controllers else mount
                folders += [top / each for each in (group, *group.parents)]
    return folders


def _quota(folder: Path) -> float:
    """In cores, from the files of cgroup v2 or v1. Not above 0 where there is none."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            quota, period = " ".join((folder / name).read_text() for name in names).split()
            return int(quota) / int(period)
    return 0.0
