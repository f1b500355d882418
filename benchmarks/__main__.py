"""Runs the benchmarks and prints their table: `python -m benchmarks [NAME ...]`."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version
from pathlib import Path

NAMES = (
    "channel",
    "motions",
    "flow",
    "drug",
    "ook",
    "ook_full_model",
    "stream",
    "simulation",
    "measurement",
    "ranking",
    "traces",
    "studies",
    "pages",
    "browser",
    "classroom",
)


def processor_ticks() -> tuple[int, int]:
    """Time that a virtual machine's host withheld, and all time that was wanted. Only Linux tells."""
    counters = Path("/proc/stat")
    if not counters.exists():
        return 0, 0
    user, nice, system, _, _, hard, soft, stolen = map(int, counters.read_text().split()[1:9])
    return stolen, user + nice + system + hard + soft + stolen


def main() -> int:
    parser = argparse.ArgumentParser(prog="benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    # As in the app. It must be set before NumPy loads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, NumPy {version('numpy')}\n"
    )
    print("| What | Goal | Measured | Met |\n|---|---|---|---|")
    all_met, shares = True, []
    for name in names:
        before = processor_ticks()
        for what, goal, measured, met in importlib.import_module(f"benchmarks.{name}").measure():
            print(f"| {what} | {goal} | {measured} | {'yes' if met else '**no**'} |", flush=True)
            all_met = all_met and met
        stolen, wanted = (now - then for now, then in zip(processor_ticks(), before, strict=True))
        if wanted:
            shares.append(f"{name} {stolen / wanted:.0%}")
    if shares:
        print(f"\nProcessor time withheld by the host: {', '.join(shares)}.")
    return 0 if all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
