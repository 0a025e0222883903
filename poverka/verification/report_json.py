"""A judged session as plain data: what `poverka check --format json` prints and the Python API returns.

The keys are promised to other programs, so they never change. Words are in the language that is asked for.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, NotRequired

from typing_extensions import TypedDict  # before Python 3.12, pydantic makes a schema of no other

from poverka.metrology.declarations import Rule, Scope
from poverka.metrology.findings import Findings
from poverka.metrology.results import Budget, Check, Term
from poverka.metrology.text import say
from poverka.verification import flags
from poverka.verification.outcome import Outcome, Result
from poverka.verification.records import Cell, VerdictValue
from poverka.verification.results import CERTIFICATE_TABLE

Rows = list[dict[str, Cell]]


class CheckJson(TypedDict):
    """A check, at the point nearest its limit. Only one with a guard band has the last four keys."""

    id: str
    name: str
    kind: str  # tolerance, process or advice
    clause: str
    value: float | None
    limit: float | None  # of `low` and `high`, the nearer to the value
    unit: str
    passed: bool
    waived: bool
    reason: str | None  # for the waiver
    low: float | None
    high: float | None
    where: str | None
    message: str
    guard: NotRequired[float]
    tolerance_low: NotRequired[float | None]
    tolerance_high: NotRequired[float | None]
    conformance: NotRequired[float | None]


class UnrecordedJson(TypedDict):
    """A check that was not made, because its optional field was not recorded."""

    id: str
    clause: str
    title: str


class SourceJson(TypedDict):
    """A line of an uncertainty budget."""

    source: str
    estimate: float | None
    unit: str
    distribution: str
    u: float | None
    freedom: float | None
    sensitivity: float | None
    contribution: float


class BudgetJson(TypedDict):
    """The uncertainty budget of a value, or of one cell of a column."""

    result: str  # the key of the value or the column
    row: int | None
    value: float
    unit: str
    expanded: float
    is_cmc: bool  # `expanded` is the lab's CMC, as k·u is smaller
    k: float
    probability: float
    u: float
    freedom: float | None
    sources: list[SourceJson]


class SessionJson(TypedDict):
    """One session. What only a result can give is null or empty for a session that has none."""

    instrument: str
    session: str
    procedure: str | None  # null too for a result that is entered
    method: str | None  # the designation of such a one's procedure
    computed: bool | None
    protocol_number: str | None
    verdict: VerdictValue | None
    accepted: bool
    valid_until: str | None  # an ISO date
    purpose: str | None
    kind: str | None
    conclusion: str | None
    state: str  # the value of a `SessionState`
    stage: str  # the value of a `Stage`
    approved_by: str | None  # a reviewer's id
    remark: str | None  # why it was returned
    sealed: bool
    standing: bool
    annulled: bool
    annulment_waits: bool  # it has an annulment that has not taken effect
    superseded_by: list[str]
    pending: bool
    frozen: bool
    flags: list[str]
    number: str
    fingerprint: str | None
    breaches: list[dict[str, Any]]  # each as `Problem.as_json` gives it
    scope: str | None  # of a verification in a reduced scope
    values: dict[str, Cell]
    checks: list[CheckJson]
    not_recorded: list[UnrecordedJson]
    budgets: list[BudgetJson]
    tables: dict[str, Rows]


class _ResultSummary(NamedTuple):
    """What a report takes from a result. The defaults are for a session that has none."""

    procedure: str | None = None
    method: str | None = None
    computed: bool | None = None
    protocol_number: str | None = None
    verdict: VerdictValue | None = None
    purpose: str | None = None
    kind: str | None = None
    conclusion: str | None = None
    reduced_scope: object = None
    checks: Sequence[Check] = ()


def session_report(outcome: Outcome, advice: Sequence[Check], language: str) -> SessionJson | None:
    """A session's report, with `advice` after its own checks.

    None for a session that has only problems to report. One that is withdrawn, or whose seal is broken, is reported
    even without a result.
    """
    result = outcome.result
    if result is None and not outcome.breaches and not outcome.withdrawn:
        return None
    summary = _summary_of(result) if result else _ResultSummary()
    findings = result.findings if result else Findings(Scope())
    approval = outcome.review.approval
    return SessionJson(
        instrument=outcome.key.instrument,
        session=outcome.key.session,
        procedure=summary.procedure,
        method=summary.method,
        computed=summary.computed,
        protocol_number=summary.protocol_number,
        verdict=summary.verdict,
        accepted=outcome.accepted,
        valid_until=_valid_until(outcome),
        purpose=summary.purpose,
        kind=summary.kind,
        conclusion=summary.conclusion,
        state=outcome.state.value,
        stage=outcome.review.stage.value,
        approved_by=approval.reviewer if approval else None,
        remark=outcome.review.remark,
        sealed=outcome.sealed,
        standing=outcome.standing is not None,
        annulled=outcome.annulled,
        annulment_waits=outcome.annulment_waits,
        superseded_by=outcome.superseded_by,
        pending=outcome.pending,
        frozen=outcome.frozen is not None,
        flags=_flags_among(advice, language),
        number=outcome.number,
        fingerprint=outcome.fingerprint,
        breaches=[dict(breach.as_json(language)) for breach in outcome.breaches],
        scope=say(summary.reduced_scope, language) or None,
        values={value.key: value.raw for value in findings.values},
        checks=[check_json(check, language) for check in [*summary.checks, *advice]],
        not_recorded=[_unrecorded_json(rule, language) for rule in findings.not_recorded],
        budgets=[_budget_json(budget, language) for budget in findings.budgets],
        tables=_tables_json(result),
    )


def check_json(check: Check, language: str) -> CheckJson:
    """A check's report. The exported table of checks takes its columns from this too."""
    rule = check.rule
    report = CheckJson(
        id=rule.id,
        name=rule.name or rule.id,
        kind=rule.kind,
        clause=rule.clause,
        value=check.value,
        limit=check.limit,
        unit=check.unit,
        passed=check.passed,
        waived=check.waiver is not None,
        reason=check.waiver,
        low=check.low,
        high=check.high,
        where=say(check.where, language) or None,
        message=say(check.sentence, language),
    )
    if check.guard:
        report["guard"] = check.guard.width
        report["tolerance_low"] = check.guard.low
        report["tolerance_high"] = check.guard.high
        report["conformance"] = check.guard.conformance
    return report


def _summary_of(result: Result) -> _ResultSummary:
    return _ResultSummary(
        procedure=result.procedure.id if result.computed else None,
        method=None if result.computed else result.procedure.designation,
        computed=result.computed,
        protocol_number=result.session.protocol_number,
        verdict=result.verdict.value,
        purpose=result.procedure.purpose,
        kind=result.session.kind,
        conclusion=result.session.conclusion,
        reduced_scope=result.reduced_scope,
        checks=result.checks,
    )


def _flags_among(advice: Sequence[Check], language: str) -> list[str]:
    return [say(check.detail, language) for check in advice if check.rule in flags.RULES]


def _valid_until(outcome: Outcome) -> str | None:
    if outcome.accepted and outcome.result and outcome.result.valid_until:
        return outcome.result.valid_until.isoformat()
    return None


def _unrecorded_json(rule: Rule, language: str) -> UnrecordedJson:
    return UnrecordedJson(id=rule.id, clause=rule.clause, title=say(rule.title, language))


def _budget_json(budget: Budget, language: str) -> BudgetJson:
    return BudgetJson(
        result=budget.key,
        row=budget.row,
        value=budget.value,
        unit=budget.unit,
        expanded=budget.spread.expanded,
        is_cmc=budget.spread.is_cmc,
        k=budget.spread.k,
        probability=budget.spread.probability,
        u=budget.spread.u,
        freedom=budget.spread.freedom,
        sources=[_source_json(term, language) for term in budget.terms],
    )


def _source_json(term: Term, language: str) -> SourceJson:
    return SourceJson(
        source=say(term.source, language),
        estimate=term.estimate,
        unit=term.unit,
        distribution=term.distribution,
        u=term.u,
        freedom=term.freedom,
        sensitivity=term.sensitivity,
        contribution=term.contribution,
    )


def _tables_json(result: Result | None) -> dict[str, Rows]:
    """The tables of results. The certificate's is always there, and so is each that a procedure's file declares."""
    tables: dict[str, Rows] = {CERTIFICATE_TABLE: []}
    if result is None:
        return tables
    if result.procedure.source:
        for table in result.procedure.tables:
            tables[table.name] = []
    for sheet in result.findings.sheets:
        tables[sheet.name] = sheet.records()
    return tables
