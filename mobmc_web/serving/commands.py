"""The commands `mobmc serve` and `mobmc worker`."""

import argparse
import os
import socket
import sys
from collections.abc import Sequence
from typing import Any

from mobmc_web.serving.addresses import network_hosts, url_host
from mobmc_web.serving.listening import listen
from mobmc_web.serving.logs import configure_logging
from mobmc_web.serving.settings import Settings, load_settings, read_setting, variable_of
from mobmc_web.serving.supervisor import Child, job_workers, supervise
from mobmc_web.work.faults import UsageError
from mobmc_web.work.streams import write_utf8

_CONTAINER_MARKS = ("/.dockerenv", "/run/.containerenv")


def add_commands(subparsers: Any) -> None:
    """Add `serve` and `worker`. Each sets `run`, which takes the arguments and returns the exit status."""
    about = "run the dashboard and its job workers"
    _add_serve_options(subparsers.add_parser("serve", help=about, description=about))

    about = "run job workers for a dashboard that shares their data folder or MOBMC_REDIS_URL"
    worker = subparsers.add_parser("worker", help="run more job workers", description=about)
    worker.add_argument(
        "--job-workers", metavar="N", help="worker processes (default: one per core, up to 4)"
    )
    worker.set_defaults(run=_work)


def serve_main(argv: Sequence[str] | None = None) -> int:
    """`mobmc serve` as a program of its own, for `python app.py`."""
    write_utf8()
    parser = argparse.ArgumentParser(description="Run the dashboard and its job workers.")
    _add_serve_options(parser)
    return _serve(parser.parse_args(argv))


def _add_serve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="address to listen on (default: 127.0.0.1, this machine only)")
    parser.add_argument("--port", metavar="N", help="port to listen on (default: 8050; 0 picks a free one)")
    parser.add_argument(
        "--job-workers", metavar="N", help="job worker processes, or 0 (default: one per core, up to 4)"
    )
    parser.add_argument("--debug", action="store_const", const="1", help="show errors in the browser")
    parser.set_defaults(run=_serve)


def _environment_with(args: argparse.Namespace) -> dict[str, str]:
    """Options reach the child processes as the variables that they override."""
    environment = dict(os.environ)
    for name in ("host", "port", "job_workers", "debug"):
        if (text := getattr(args, name, None)) is not None:
            read_setting(name, text, called=f"--{name.replace('_', '-')}")
            environment[variable_of(name)] = text
    return environment


def _serve(args: argparse.Namespace) -> int:
    try:
        environment = _environment_with(args)
        settings = load_settings(environment)
        listener = listen(settings.host, settings.port)
    except UsageError as error:
        return _refuse(error)
    configure_logging()
    with listener:
        port = listener.getsockname()[1]
        environment[variable_of("port")] = str(port)
        web = _web_servers(listener, settings.web_workers)
        print(_greeting(settings, port), flush=True)
        return supervise([*web, *job_workers(settings.job_workers)], environment)


def _web_servers(listener: socket.socket, count: int) -> list[Child]:
    """The socket stays open here, so a request waits, and is not refused, while a server loads."""
    if sys.platform == "win32":  # Several processes on one socket have not been tried there.
        count = 1
    return [
        Child("web server", "mobmc_web.serving.web_process", listener, essential=True) for _ in range(count)
    ]


def _work(args: argparse.Namespace) -> int:
    try:
        environment = _environment_with(args)
        settings = load_settings(environment)
        if not settings.job_workers:
            raise UsageError("--job-workers (MOBMC_JOB_WORKERS) must be at least 1 for this command")
    except UsageError as error:
        return _refuse(error)
    configure_logging()
    return supervise(job_workers(settings.job_workers), environment)


def _refuse(error: UsageError) -> int:
    print(f"mobmc: {error}", file=sys.stderr)
    return 2


def _greeting(settings: Settings, port: int) -> str:
    def url(host: str) -> str:
        return f"http://{host}:{port}{settings.path_prefix}"

    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    lines = [f"mobmc is at {url(url_host(own))}  (Ctrl-C stops it)"]
    if hosts := network_hosts(settings.host):
        lines.append(f"Students on this network type {url(hosts[0])}")
        lines += [f"  or, on another of this machine's networks, {url(host)}" for host in hosts[1:]]
        if any(map(os.path.exists, _CONTAINER_MARKS)):
            lines.append("  In a container with a published port, they type its host's address instead.")
    elif own != settings.host:
        lines.append("This machine is on no network yet. Once it is, Present shows the address for students.")
    return "\n".join(lines)
