from datetime import date
from pathlib import Path

import typer

from poverka.audit import git
from poverka.audit.review import Review
from poverka.audit.tampering import tamperings
from poverka.cli import console
from poverka.lab.repository import find_root
from poverka.metrology.text import _

HELP = _("Recompute every sealed result, and search the whole git history for a sealed file that was ever changed.")


def command() -> None:
    root = find_root(Path.cwd())
    git.require_history(root)
    sealed, findings, notes = 0, list[object](), list[object]()
    with console.progress(_("Checking")) as progress:
        review = Review(root, [], None, date.today(), progress)
        abandoned, unfrozen = set[str](), 0
        for outcome, _advice in review:
            abandoned.update(outcome.record.abandoned if outcome.record else ())
            unfrozen += outcome.sealed and outcome.printable and outcome.frozen is None
            sealed += outcome.sealed
            for breach in outcome.breaches:
                # A result that no longer computes is a reason to withdraw, not a finding after it.
                settled = outcome.withdrawn and breach.code == "seal-result"
                (notes if settled else findings).append(console.sentence(breach))
        for commit, path, what, issued, given_up, *_digests in tamperings(root, "HEAD", abandoned=abandoned):
            line = _(
                "{path}: {what} (commit {commit}, {who}, {when})",
                path=path,
                what=what,
                commit=commit.hash[:10],
                who=commit.author,
                when=commit.when,
            )
            findings += [line] if issued and not given_up else []
            notes += (
                []
                if issued and not given_up
                else [_("On a branch, before the seal reached the main line: {line}", line=line)]
            )
    if unfrozen:
        notes.append(_("Seals whose documents are not frozen yet: {count}. Run `poverka freeze`.", count=unfrozen))
    for found in (*map(console.sentence, review.problems), *findings, *notes):
        console.out(found)
    console.out(
        _(
            "Sealed sessions recomputed: {sealed}; findings: {findings}; problems: {problems}.",
            sealed=sealed,
            findings=len(findings),
            problems=len(review.problems),
        )
    )
    raise typer.Exit(2 if review.problems else 1 if findings else 0)
