"""Runs the benchmarks and prints their table: `python -m benchmarks [NAME ...]`."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

NAMES = ("drug", "ook", "simulation", "browser", "classroom")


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
    all_met = True
    for name in names:
        for what, goal, measured, met in importlib.import_module(f"benchmarks.{name}").measure():
            print(f"| {what} | {goal} | {measured} | {'yes' if met else '**no**'} |", flush=True)
            all_met = all_met and met
    return 0 if all_met else 1


if __name__ == "__main__":
    raise SystemExit(main())
