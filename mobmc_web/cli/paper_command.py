"""`mobmc paper`: the table of the paper's numbers, and with --out its figures."""

import argparse
from pathlib import Path
from typing import Any

from mobmc_web.cli.progress import progress_bar
from mobmc_web.cli.report import write_plot


def add_command(subparsers: Any) -> None:
    about = "check the paper's numbers, and draw its figures"
    parser = subparsers.add_parser("paper", help=about, description=about)
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="write Figs. 2 to 9, their data and the table"
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from mobmc_web import paper
    from mobmc_web.paper.table import claims_csv, claims_markdown, claims_text

    if folder := options.out:
        folder.mkdir(parents=True, exist_ok=True)
        with progress_bar(len(paper.FIGURES), "Drawing") as bar:
            for figure_id in paper.FIGURES:
                write_plot(folder, paper.plot_of(figure_id), None)
                bar.update()
        (folder / "claims.csv").write_bytes(claims_csv(paper.claims()))
        (folder / "README.md").write_text(
            claims_markdown(paper.claims(), paper.FIGURES.values()), encoding="utf-8"
        )
    print(claims_text(paper.claims()))
    return 0
