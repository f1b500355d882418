"""The `mobmc` command."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mobmc_web.cli import saving
from mobmc_web.cli.parser import Parser
from mobmc_web.cli.statuses import BAD_INPUT, INTERRUPTED, own_fault, refuse
from mobmc_web.serving import commands as serving
from mobmc_web.work.faults import describe, is_users_mistake
from mobmc_web.work.streams import write_utf8


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    write_utf8()
    try:
        parser = _parser(arguments)
        options = parser.parse_args(arguments)
        if options.command is None:
            parser.print_help()
            return BAD_INPUT
        status = saving.run(options) if "out" in options else options.run(options)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        saving.discard_output()
        return 1
    except OSError as error:
        return refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        if is_users_mistake(error):
            return refuse(str(error), *getattr(error, "__notes__", ()))
        return own_fault(describe(error))
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser(arguments: list[str]) -> Parser:
    parser = Parser(prog="mobmc", description="Molecular communication between things that diffuse.")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    serving.add_commands(commands)
    # The process that only watches over the server has no use for NumPy and SciPy.
    if not arguments or arguments[0] not in commands.choices:
        with _loading():
            from mobmc_core import __version__
            from mobmc_web.cli import topic_commands

        parser.add_argument("--version", action="version", version=f"mobmc {__version__}")
        topic_commands.add_commands(commands)
    return parser


@contextmanager
def _loading() -> Iterator[None]:
    """Modules last as long as the process, so the collector need not go through them: now, later or at exit."""
    if "mobmc_core" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
