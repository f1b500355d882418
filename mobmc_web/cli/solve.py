"""`--solve KEY --for NUMBER=VALUE`."""

import argparse

from mobmc_core import InputError
from mobmc_web.scenario import Scenario
from mobmc_web.studies.solve import Solution, solve


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--solve", metavar="KEY", help="find the value of this setting that --for asks")
    parser.add_argument(
        "--for",
        dest="wanted",
        metavar="NUMBER=VALUE",
        help="a number's key, as --json prints it, and its value",
    )


def solution_of(options: argparse.Namespace, scenario: Scenario) -> Solution | None:
    """None if none is asked for. If there is none, the InputError gives the range that the number takes."""
    if options.solve is None and options.wanted is None:
        return None
    key, (number, _, wanted) = options.solve, (options.wanted or "").partition("=")
    if not (key and number.strip() and wanted.strip()):
        raise InputError("write --solve KEY --for NUMBER=VALUE, as in --solve d_tx --for total=1e7")
    key, number = (name.strip().replace("-", "_") for name in (key, number))
    solution = solve(scenario, key, number, wanted)
    if solution.value is None:
        raise InputError(solution.answer.notices[0].text)
    return solution
