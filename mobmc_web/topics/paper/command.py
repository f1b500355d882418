"""`mobmc paper`: the table of the paper's numbers, and with --out its figures."""

import argparse
from pathlib import Path

from mobmc_web.results.exports.report import write_plot
from mobmc_web.topics.paper import contents
from mobmc_web.topics.paper.table import claims_csv, claims_markdown, claims_text
from mobmc_web.work.progress import progress_bar


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="write Figs. 2 to 9, their data and the table"
    )


def run(options: argparse.Namespace) -> int:
    if folder := options.out:
        folder.mkdir(parents=True, exist_ok=True)
        with progress_bar(len(contents.FIGURES), "Drawing") as bar:
            for figure_id in contents.FIGURES:
                write_plot(folder, contents.plot_of(figure_id), None)
                bar.update()
        (folder / "claims.csv").write_bytes(claims_csv(contents.claims()))
        (folder / "README.md").write_text(
            claims_markdown(contents.claims(), contents.FIGURES.values()), encoding="utf-8"
        )
    print(claims_text(contents.claims()))
    return 0
