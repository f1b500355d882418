"""`--workers` and `--cluster`: who runs a sweep or a job."""

import argparse

from mobmc_core import InputError
from mobmc_web.work import Engine, Pool

MAX_WORKERS = 1024


def add_options(parser: argparse.ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--workers",
        metavar="N",
        type=_worker_count,
        help="processes for --sweep and --run (default: all usable cores, where the work repays them)",
    )
    either.add_argument(
        "--cluster", metavar="ADDRESS", help="run them on a Dask scheduler that you trust, at tcp://host:8786"
    )


def chosen(options: argparse.Namespace, *, has_work: bool) -> Engine:
    if options.cluster is None:
        return Pool(options.workers)
    if not has_work:
        raise InputError("--cluster has an effect only with --sweep or --run")
    from mobmc_web.work.cluster import Cluster

    return Cluster(options.cluster)


def _worker_count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= MAX_WORKERS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MAX_WORKERS}, not {text!r:.40}")
    return int(text)
