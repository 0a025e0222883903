"""A check's report in words, and as the Markdown summary that a pull request shows to its reviewer."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from poverka.audit.check_run import CheckRun
from poverka.files.problems import Problem
from poverka.metrology.results import Check
from poverka.metrology.text import Joined, Num, Text, _, one_line
from poverka.verification.entered import NOT_COMPUTED
from poverka.verification.outcome import Outcome, Result
from poverka.verification.states import SESSION_STATE_WORDS, VERDICT_WORDS

# A CI job's summary holds 1 MB.
MOST_DETAILED = 100  # sessions
MOST_CELLS = 50  # changed ones of a table

# Markdown's signs. An underscore inside a word is not one.
_MARKUP = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")
_CHECK_HEADINGS = (_("Check"), "id", _("Clause"), _("Value"), _("Limit"), _("Last time"), _("Change"), _("Result"))
_CELL_HEADINGS = (_("Line"), _("Column"), _("Was"), _("Now"))


def sections(check_run: CheckRun) -> dict[Text, list[Problem]]:
    """A finished check's lists, each under its title."""
    return {
        _("Problems"): check_run.problems,
        _("Rejected"): check_run.rejections,
        _("Consequences"): check_run.consequences,
        _("For the reviewer"): check_run.notices,
    }


def remarks_on(outcome: Outcome, advice: Sequence[Check]) -> list[object]:
    """That a session's result is entered, if it is; its reduced scope and waivers; and then its advice."""
    result = None if outcome.withdrawn else outcome.result
    checks = result.checks if result else []
    remarks: list[object] = []
    if result and not result.computed:
        remarks.append(NOT_COMPUTED)
    if result and checks and result.session.scope:
        remarks.append(_("Reduced scope: {scope}", scope=result.reduced_scope))
    for check in checks:
        if check.waiver is not None:
            remarks.append(_("Waived: {check}. {reason}", check=check.sentence, reason=check.waiver))
    for check in (*checks, *advice):
        if check.rule.advice:
            remarks.append(_("Advice: {check}", check=check.sentence))
    return remarks


def total(check_run: CheckRun, judged: int | None = None) -> object:
    """A finished check's last line. `judged` is the count of sessions, where only some of them are reported."""
    counts = _(
        "Sessions: {judged}; rejected: {rejected}; problems: {problems}.",
        judged=check_run.judged if judged is None else judged,
        rejected=check_run.rejected,
        problems=len(check_run.problems),
    )
    if check_run.gate is None:
        return counts
    decision = _("The gate rejects this change.") if check_run.status else _("The gate accepts this change.")
    return Joined((counts, decision), " ")


def markdown(
    check_run: CheckRun,
    language: str,
    part: Iterable[tuple[Outcome, list[Check]]] | None = None,
    concerns: Callable[[Problem], bool] = lambda problem: True,
) -> list[str]:
    """Runs a check, and returns the lines of the reviewer's summary.

    One that has been run already can be summed up for a `part` of its sessions, with the items that `concerns` picks.
    """
    sessions = check_run if part is None else part
    details: list[str] = []
    count = 0
    detailed = 0
    for outcome, advice in sessions:
        count += 1
        if outcome.rejected or (detailed < MOST_DETAILED and _deserves_details(check_run, outcome)):
            detailed += 1
            details += _session_lines(check_run, outcome, advice, language)

    mark = "❌" if check_run.status else "✅"
    lines = [f"## {mark} {_escaped(total(check_run, count), language)}", ""]
    for title, problems in sections(check_run).items():
        if items := _bullets([problem.placed for problem in problems if concerns(problem)], language):
            lines += [f"### {one_line(title, language)}", "", *items, ""]
    return lines + details


def _deserves_details(check_run: CheckRun, outcome: Outcome) -> bool:
    """In a large check, only the sessions that the change itself touches do."""
    return len(check_run) <= MOST_DETAILED or (check_run.gate is not None and check_run.gate.touches(outcome.key))


def _session_lines(check_run: CheckRun, outcome: Outcome, advice: Sequence[Check], language: str) -> Iterator[str]:
    result = outcome.result
    verdict = VERDICT_WORDS[result.verdict] if result else None
    standing = Joined((verdict, SESSION_STATE_WORDS[outcome.state]))
    yield f"### {_escaped(str(outcome.key), language)}: {_escaped(standing, language)}"
    yield ""
    yield from _bullets(_session_remarks(outcome, advice), language)
    yield ""
    if result:
        last_time = _checks_of_last_time(check_run, result)
        rows = [_check_row(check, last_time) for check in result.checks if not check.rule.advice]
        yield from _table(_CHECK_HEADINGS, rows, language)
    if check_run.gate:
        for name, changes in check_run.gate.changed_cells(outcome):
            title = _("Changed cells in {file}: {count}", file=name, count=len(changes))
            yield f"**{_escaped(title, language)}**"
            yield ""
            yield from _table(_CELL_HEADINGS, changes[:MOST_CELLS], language)


def _session_remarks(outcome: Outcome, advice: Sequence[Check]) -> list[object]:
    remarks: list[object] = [breach.placed for breach in outcome.breaches]
    remarks += remarks_on(outcome, advice)
    if outcome.next_step:
        remarks.append(outcome.next_step)
    if note := outcome.annulment:
        remarks.append(_("Annulled on {day} by {who}: {reason}", day=note.date, who=note.by, reason=note.reason))
    return remarks


def _checks_of_last_time(check_run: CheckRun, result: Result) -> list[Check]:
    """The checks of the instrument's latest earlier session that stands."""
    ledger = check_run.ledger
    for key in reversed(ledger.lineage(result.key.instrument).before(result.key)):
        if earlier := ledger.outcome(key).standing:
            return earlier.checks
    return []


def _check_row(check: Check, last_time: Sequence[Check]) -> Sequence[object]:
    rule = check.rule
    title = Joined((Joined((rule.title, check.where)), check.detail), ": ")
    value, limit = check.figures
    earlier = _counterpart(check, last_time)
    earlier_value = earlier.figures[0] if earlier else None
    return title, rule.id, rule.clause, value, limit, earlier_value, _change(earlier, check), _mark(check)


def _counterpart(check: Check, last_time: Sequence[Check]) -> Check | None:
    """Last time's figure for a tolerance: at the same point, or else its last one."""
    if check.rule.kind != "tolerance":
        return None
    counterpart = None
    for earlier in last_time:
        is_same_rule = (earlier.rule.id, earlier.rule.name) == (check.rule.id, check.rule.name)
        if is_same_rule and earlier.unit == check.unit and earlier.value is not None:
            counterpart = earlier
            if earlier.where == check.where:
                break
    return counterpart


def _change(earlier: Check | None, check: Check) -> object:
    if earlier is None or earlier.value is None or check.value is None:
        return None
    step = check.value - earlier.value
    sign = "+" if step > 0 else ""
    return Joined((sign, Num(step, check.rule.decimals, check.unit)), "")


def _mark(check: Check) -> str:
    if check.passed:
        return "✅"
    return "❌" if check.waiver is None else "⚠️"


def _escaped(words: object, language: str) -> str:
    """Text that stays text in Markdown: no markup, link, mention or HTML."""
    text = one_line(words, language).replace("&", "&amp;")
    text = _MARKUP.sub(r"\\\g<0>", text)
    text = text.replace("<", "&lt;").replace(">", "&gt;")
    return text.replace("@", "@\u200b").replace("://", ":\u200b//")  # a space of no width breaks them up


def _bullets(items: Iterable[object], language: str) -> list[str]:
    return [f"- {_escaped(item, language)}" for item in items]


def _table(headings: Sequence[object], rows: Iterable[Sequence[object]], language: str) -> Iterator[str]:
    yield _table_row(headings, language)
    yield "|---" * len(headings) + "|"
    for row in rows:
        yield _table_row(row, language)
    yield ""


def _table_row(cells: Sequence[object], language: str) -> str:
    return "| " + " | ".join(_escaped(cell, language) for cell in cells) + " |"
