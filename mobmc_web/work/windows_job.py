"""Has Windows end a process's children with it."""

import ctypes
import struct
import sys
from functools import cache

_EXTENDED_LIMITS, _KILL_ON_CLOSE = 9, 0x2000
# JOBOBJECT_EXTENDED_LIMIT_INFORMATION: two times, the flags, and limits and counters that stay at zero.
_LIMITS = struct.pack("qqI", 0, 0, _KILL_ON_CLOSE).ljust(144 if sys.maxsize > 2**32 else 112, b"\0")


@cache
def take_children_along() -> None:
    """A child watches its parent only once it runs, and one that is still being created would stay for good.

    The job's only handle closes when this process ends, however it ends. If Windows refuses, nothing changes.
    """
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, _LIMITS, len(_LIMITS))
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(kernel.GetCurrentProcess()))
