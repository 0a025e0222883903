"""A review as lines: for a verifier's terminal, for a reviewer's summary, and as GitHub's annotations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from poverka.audit import git
from poverka.audit.review import Review
from poverka.cli import console
from poverka.cli.console import sentence, tr
from poverka.files.problems import Problem
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Num, _
from poverka.verification.outcome import STATES, VERDICTS, Outcome, Result
from poverka.verification.report import objections

MOST_DETAILED, MOST_CELLS = 100, 50  # a job summary holds 1 MB


def _sections(review: Review) -> dict[object, list[Problem]]:
    return {
        _("Problems"): review.problems,
        _("Rejected"): review.rejections,
        _("Consequences"): review.consequences,
        _("For the reviewer"): review.notices,
    }


def _remarks(outcome: Outcome, advice: Sequence[Check]) -> list[object]:
    """Waivers and advice."""
    checks = outcome.result.checks if outcome.result and not outcome.withdrawn else []
    waived = [_("Waived: {check}. {reason}", check=c.sentence, reason=c.waiver) for c in checks if c.waiver is not None]
    return [*waived, *(_("Advice: {check}", check=c.sentence) for c in (*checks, *advice) if c.rule.advice)]


def _total(review: Review) -> object:
    counts = _(
        "Sessions: {judged}; rejected: {rejected}; problems: {problems}.",
        judged=review.judged,
        rejected=review.rejected,
        problems=len(review.problems),
    )
    gate = review.gate and (_("The gate rejects this change.") if review.status else _("The gate accepts this change."))
    return Joined((counts, gate), " ")


def text(review: Review) -> list[str]:
    rows: list[Sequence[object]] = [(_("Session"), _("Verdict"), _("State"), _("Valid until"), _("Nearest its limit"))]
    under: list[list[object]] = [[]]
    for outcome, advice in review:
        result = outcome.result
        until = outcome.standing and outcome.standing.valid_until
        rows.append(
            (
                str(outcome.key),
                result and VERDICTS[result.verdict],
                STATES[outcome.state],
                until,
                result and result.nearest and replace(result.nearest, detail=None).sentence,
            )
        )
        reasons = [sentence(reason) for reason in objections(outcome)[:-1]] if outcome.rejected else []
        under.append([*reasons, *_remarks(outcome, advice), outcome.next_step])
    lines = []
    for line, remarks in zip(console.table(rows), under, strict=True) if review.judged else ():
        lines += [line, *(f"  - {tr(remark)}" for remark in remarks if remark)]
    for title, found in _sections(review).items():
        lines += (
            ["", f"{tr(title)}:", *(line for item in found for line in (sentence(item), *item.marked))] if found else []
        )
    return [*lines, *[""] * bool(lines), tr(_total(review))]


def _md(thing: object) -> str:
    """Text that stays text in Markdown: no markup, link, mention or HTML."""
    escaped = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", tr(thing).replace("&", "&amp;"))
    return escaped.replace("<", "&lt;").replace(">", "&gt;").replace("@", "@\u200b").replace("://", ":\u200b//")


def _md_table(head: Sequence[object], rows: Sequence[Sequence[object]]) -> list[str]:
    lines = ["| " + " | ".join(map(_md, row)) + " |" for row in (head, *rows)]
    return [lines[0], "|---" * len(head) + "|", *lines[1:], ""]


def _last_time(review: Review, result: Result) -> list[Check]:
    key = result.key
    earlier = review.ledger.lineage(key.instrument).before(key)
    last = next(filter(None, (review.ledger.outcome(other).standing for other in reversed(earlier))), None)
    return last.checks if last else []


def _check_row(check: Check, before: Sequence[Check]) -> Sequence[object]:
    same = [
        c
        for c in before
        if (c.rule.id, c.rule.name) == (check.rule.id, check.rule.name) and c.value is not None and c.unit == check.unit
    ]
    then = (
        next((c for c in same if c.where == check.where), same[-1] if same else None)
        if check.rule.kind == "tolerance"
        else None
    )
    change = None
    if then and then.value is not None and check.value is not None:
        step = check.value - then.value
        change = Joined(("+" if step > 0 else "", Num(step, check.rule.decimals, check.unit)), "")
    mark = "✅" if check.passed else "⚠️" if check.waiver is not None else "❌"
    title = Joined((Joined((check.rule.title, check.where)), check.detail), ": ")
    return title, check.rule.id, check.rule.clause, *check.figures, then and then.figures[0], change, mark


def _md_session(review: Review, outcome: Outcome, advice: Sequence[Check]) -> Iterator[str]:
    result = outcome.result
    yield from (
        f"### {_md(str(outcome.key))}: {_md(Joined((result and VERDICTS[result.verdict], STATES[outcome.state])))}",
        "",
    )
    remarks = [*map(sentence, outcome.breaches), *_remarks(outcome, advice), outcome.next_step]
    if note := outcome.annulment:
        remarks.append(_("Annulled on {day} by {who}: {reason}", day=note.date, who=note.by, reason=note.reason))
    yield from (*(f"- {_md(remark)}" for remark in remarks if remark), "")
    if result:
        before = _last_time(review, result)
        head = (_("Check"), "id", _("Clause"), _("Value"), _("Limit"), _("Last time"), _("Change"), _("Result"))
        yield from _md_table(head, [_check_row(check, before) for check in result.checks if not check.rule.advice])
    for name, changes in review.gate.cell_changes(outcome) if review.gate else ():
        yield from (f"**{_md(_('Changed cells in {file}: {count}', file=name, count=len(changes)))}**", "")
        yield from _md_table((_("Line"), _("Column"), _("Was"), _("Now")), changes[:MOST_CELLS])


def markdown(review: Review) -> list[str]:
    sessions: list[str] = []
    detailed = 0
    for outcome, advice in review:
        touched = review.gate is not None and outcome.key.path in review.gate.proposal.touched
        if (detailed < MOST_DETAILED and (touched or len(review) <= MOST_DETAILED)) or outcome.rejected:
            detailed += 1
            sessions += _md_session(review, outcome, advice)
    lines = [f"## {'❌' if review.status else '✅'} {_md(_total(review))}", ""]
    for title, found in _sections(review).items():
        lines += [f"### {tr(title)}", "", *(f"- {_md(sentence(item))}" for item in found), ""] if found else []
    return lines + sessions


def _annotation(level: str, problem: Problem, prefix: str) -> str:
    def escaped(text: str, more: str = "") -> str:
        return re.sub(f"[%\r\n{more}]", lambda found: f"%{ord(found[0]):02X}", text)

    place = {"file": problem.file and prefix + problem.file, "line": problem.line, "title": f"poverka {problem.code}"}
    properties = ",".join(f"{key}={escaped(str(value), ':,')}" for key, value in place.items() if value)
    return f"::{level} {properties}::{escaped(sentence(problem))}"


def github(review: Review) -> list[str]:
    errors, notices = [], []
    for outcome, advice in review:
        errors += objections(outcome) if outcome.rejected else []
        file = outcome.folder.file(outcome.folder.session_file)
        notices += [Problem("advice", file, remark, 1) for remark in _remarks(outcome, advice)]
    prefix = (
        git.answer(review.ledger.repository.root, "rev-parse", "--show-prefix") if review.gate or review.judged else ""
    ) or ""
    levels = {
        "error": [*review.problems, *errors, *review.rejections],
        "warning": review.notices,
        "notice": [*review.consequences, *notices],
    }
    return [
        *(_annotation(level, problem, prefix) for level, found in levels.items() for problem in found),
        tr(_total(review)),
    ]
