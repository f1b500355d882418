"""A Windows machine, as near as wine gives one, with a Windows build of Python and a copy of the project."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.deploy.processes import ROOT, environment_with, is_alive

PYTHON = "python=3.11"
COMMAND_SECONDS = 1200
# Wine 8 lacks this library of Windows 10, from which pydantic takes random numbers.
_MISSING_LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


@dataclass(frozen=True)
class Windows:
    """`prefix` is wine's folder for the whole machine."""

    prefix: Path

    @property
    def clone(self):
        """A user's folder may have a space in its name, and a letter outside ASCII."""
        return self.prefix / "drive_c" / "Zoë's work" / "mobmc"

    def command(self, *words, program="wine"):
        """The Linux command that runs this Windows one."""
        variables = {
            "WINEPREFIX": self.prefix,
            "WINEDEBUG": "-all",
            # No .NET, browser or desktop menus, and Microsoft's own C library in place of wine's.
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=;ucrtbase=n,b",
            "WINEPATH": r"C:\Python;C:\Python\Library\bin",
            "LC_ALL": "C.UTF-8",  # Wine then takes code page 1252, as a Western Windows does.
        }
        unset = [f"--unset={name}" for name in os.environ if name.startswith("PYTHON")]
        return ["env", *unset, *(f"{name}={value}" for name, value in variables.items()), program, *words]

    def run(self, *words, status=0):
        """Runs a Windows program in the clone, with its output redirected."""
        return _run(self.command(*words), self.clone, status)

    def programs(self):
        """The running Python programs."""
        return list(self._processes(r"(python|mobmc)\.exe"))

    def open_files(self):
        """The paths that the machine holds open, once for each descriptor."""
        return [file.path for file in next(self._processes("wineserver")).open_files()]

    def _processes(self, name):
        """Wine detaches each process from its parent, so only the prefix tells which are this machine's."""
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                named = re.match(name, process.name()) and is_alive(process)
                if named and process.environ().get("WINEPREFIX") == str(self.prefix):
                    yield process


@contextmanager
def new_windows(prefix):
    for program in ("wine", "wineserver", "ld", "micromamba"):
        assert shutil.which(program), f"The tests of Windows need {program}, which is not on PATH."
    windows = Windows(prefix)
    try:
        _run_quietly(windows.command("--persistent", program="wineserver")).check_returncode()
        _run_quietly(windows.command("winecfg", "-v", "win10")).check_returncode()
        _add_python(prefix / "drive_c")
        _copy_project(windows.clone)
        yield windows
    finally:
        _run_quietly(windows.command("--kill", program="wineserver"))  # this prefix's programs, and no others
        _run_quietly(windows.command("--wait", program="wineserver"))
        shutil.rmtree(prefix)  # over a gigabyte


def readme_steps():
    """The README's commands for Windows, each as a list of words. Only python.org's installer brings `py`."""
    block = re.search(r"```powershell\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    steps = [line.replace("py -3", r"C:\Python\python").split() for line in block.splitlines()]
    return [[f"{program}.exe", *arguments] for program, *arguments in steps]


def _run(command, folder=ROOT, status=0):
    ended = subprocess.run(
        [str(word) for word in command],
        env=environment_with(),
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=COMMAND_SECONDS,
    )
    assert ended.returncode == status, (ended.stdout + ended.stderr).decode(errors="replace")
    return ended


def _run_quietly(command):
    """With no pipes, which the services that wine starts would hold open."""
    nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    return subprocess.run(command, timeout=COMMAND_SECONDS, **nowhere)


def _add_python(drive):
    python = drive / "Python"
    _run(["micromamba", "create", "--yes", "--platform", "win-64", "-p", python, "-c", "conda-forge", PYTHON])
    shutil.rmtree(python / "lib", ignore_errors=True)  # laid out for Linux, and wine would take it for Lib
    library = drive / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.exists():
        (exports := drive / "bcryptprimitives.def").write_text(_MISSING_LIBRARY)
        _run(["ld", "-m", "i386pep", "--shared", "--entry", "0", "-o", library, exports])


def _copy_project(clone):
    """As a clone has it, with the changes that are not yet committed."""
    listing = _run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"])
    for name in map(os.fsdecode, listing.stdout.split(b"\0")):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, clone / name)
