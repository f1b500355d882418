"""The table of claims as text, CSV and Markdown."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.tables import csv_file
from mobmc_web.topics.paper import source
from mobmc_web.topics.paper.claim import AGREES, CLOSE, DIFFERS, RULE, Claim
from mobmc_web.topics.paper.figure import Figure


def tally(claims: Sequence[Claim]) -> str:
    counts = Counter(claim.ours.verdict for claim in claims)
    return (
        f"Of {len(claims)} statements, we find {counts[AGREES]} to agree, {counts[CLOSE]} to come close "
        f"and {counts[DIFFERS]} to differ."
    )


def claims_text(claims: Sequence[Claim]) -> str:
    lines = []
    for claim in claims:
        lines.append(f"{claim.ours.verdict:<8} {claim.place}  {claim.subject}")
        lines.append(
            f"{'':<8} The paper: {claim.printed}. Ours: {claim.ours.text}. {_comment(claim)}".rstrip()
        )
    return "\n".join([*lines, "", tally(claims), RULE])


def claims_csv(claims: Sequence[Claim]) -> bytes:
    return csv_file([_row(claim) for claim in claims], None)


def claims_markdown(claims: Sequence[Claim], figures: Iterable[Figure]) -> str:
    rows = [
        (claim.place, claim.subject, claim.printed, claim.ours.text, claim.ours.verdict, _comment(claim))
        for claim in claims
    ]
    table = [("Where", "What", "The paper", "Ours", "Agreement", "Remarks"), ("---",) * 6, *rows]
    blocks = [
        "# The paper, reproduced",
        f"{source.AUTHORS}, *{source.TITLE}*, {source.JOURNAL}, arXiv:{source.ARXIV}.",
        f"Computed by {provenance_line(None)}. {tally(claims)} {RULE}",
        "\n".join(f"| {' | '.join(row)} |" for row in table),
        *(f"## {figure.title}\n\n![]({figure.id}.svg)\n\n{figure.caption}" for figure in figures),
    ]
    return "\n\n".join(blocks) + "\n"


def _comment(claim: Claim) -> str:
    other = claim.alternative
    return (f"With {other.setting}: {other.text} ({other.verdict.lower()}). " if other else "") + claim.remark


def _row(claim: Claim) -> dict[str, Any]:
    other = claim.alternative
    return {
        "figure": claim.place,
        "subject": claim.subject,
        "paper": claim.printed,
        "ours": claim.ours.text,
        "value": claim.ours.value,
        "verdict": claim.ours.verdict,
        "other_setting": other and other.setting,
        "other_value": other and other.value,
        "other_verdict": other and other.verdict,
        "remark": claim.remark,
        "link": claim.ours.scenario.link,
    }
