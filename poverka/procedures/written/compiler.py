"""From the bytes of a procedure's file to a `Procedure`. Nothing outside this package needs any other module."""

from collections.abc import Sequence
from decimal import localcontext
from functools import lru_cache

from poverka.files.problems import LabError, Problem, abridged
from poverka.files.yamltree import parse_yaml
from poverka.formulas import numbers
from poverka.formulas.sampling import Sampler
from poverka.metrology.declarations import FieldValues, Rule, Scope, unit_in
from poverka.metrology.findings import Findings
from poverka.metrology.inputs import Inputs
from poverka.metrology.procedure import Example, Procedure, Simulation
from poverka.metrology.text import Text, Words, _
from poverka.metrology.vocabulary import using
from poverka.procedures.written import declaring, step_counts
from poverka.procedures.written.card_rows import EVERY_ROW_RULE, repeated_row
from poverka.procedures.written.checks import Judge
from poverka.procedures.written.doubtful_inputs import advise_of_negative_durations, advise_of_unordered_bands
from poverka.procedures.written.examples import read_examples
from poverka.procedures.written.exhibits import captioned_formulas, exhibits
from poverka.procedures.written.linking import link
from poverka.procedures.written.model import Check, Entry, Spreads, WrittenProcedure
from poverka.procedures.written.notation import assign_symbols, unlabelled_names
from poverka.procedures.written.own_units import read_units
from poverka.procedures.written.points import POINTS_RULE
from poverka.procedures.written.presenting import present
from poverka.procedures.written.reader import Element, Reader
from poverka.procedures.written.remembering import remembered
from poverka.procedures.written.run import Run
from poverka.procedures.written.sections import read_sections
from poverka.procedures.written.turns import refuse_turns_taken_for_angles

REVISION = 1  # of the language's arithmetic: raised whenever the same file and readings would give other results


@lru_cache(maxsize=512)
def compile_procedure(id: str, source: bytes, file: str, *, strict: bool = True) -> Procedure:
    """The procedure that `source` describes. `file` is its path, for messages.

    Raises `LabError` with all that is wrong with the file, in the order of its lines. Without `strict`, as for the
    file that an older seal keeps, turns taken for angles and bad counts of steps are let through.
    """
    compiled, problems = compile_as_far_as_possible(id, source, file, strict=strict)
    if compiled is None or problems:
        raise LabError(*problems)
    return compiled


def compile_as_far_as_possible(
    id: str, source: bytes, file: str, *, strict: bool = True
) -> tuple[Procedure | None, list[Problem]]:
    """A file's procedure and its problems. Raises `LabError` only if the file is not YAML.

    A text that lacks only its checks or sound examples has both, so that an editor can show what there is.
    """
    problems: list[Problem] = []
    root = Element(parse_yaml(source, file, problems), path="")
    reader = Reader(WrittenProcedure(file), problems)
    reader.written.vocabulary = read_units(reader, root.at("units"))
    with using(reader.written.vocabulary):
        read_sections(reader, root)
    counts_left_to_card = []
    with localcontext(numbers.EXACT):
        link(reader)
        if strict and not problems:
            refuse_turns_taken_for_angles(reader)
            counts_left_to_card = step_counts.refuse_fixed_counts(reader)
    examples = read_examples(reader, root.at("examples"))
    problems.sort(key=lambda problem: problem.line or 0)
    if not all(map(_leaves_the_rest_sound, problems)):
        return None, abridged(problems)
    assign_symbols(reader.written)
    compiled = _Compiled(reader.written, counts_left_to_card)
    return compiled.as_procedure(id, source, () if problems else examples), abridged(problems)


def _leaves_the_rest_sound(problem: Problem) -> bool:
    path = problem.column or ""
    return path == "checks" or path.startswith("examples")


class _Compiled:
    """A sound file, with what all its sessions share. Its methods are the functions of the `Procedure`."""

    def __init__(self, written: WrittenProcedure, counts_left_to_card: list[step_counts.StepCount]) -> None:
        self.written = written
        self.counts_left_to_card = counts_left_to_card
        self.roles = {role.name: declaring.declare_role(written, role) for role in written.roles}
        self.condition_checks: dict[Entry, Check] = {}
        for condition in written.conditions:
            if condition.low or condition.high:
                self.condition_checks[condition] = declaring.check_of_condition(condition)
        checks = [*self.condition_checks.values(), *written.checks]
        self.rules = {check: declaring.declare_rule(written, check) for check in checks}

    def as_procedure(self, id: str, source: bytes, examples: Sequence[Example]) -> Procedure:
        written = self.written
        return Procedure(
            id=id,
            designation=written.designation,
            title=written.title,
            spec=tuple(declaring.declare_field(written, item) for item in written.spec),
            roles=tuple(self.roles.values()),
            operations=tuple(declaring.declare_operation(written, item) for item in written.operations),
            conditions=tuple(declaring.declare_field(written, item) for item in written.conditions),
            observations=tuple(declaring.declare_field(written, item) for item in written.observations),
            tables=tuple(declaring.declare_table(written, table) for table in written.tables),
            rules=self._all_rules(),
            evaluate=self.evaluate,
            standards_clause=next((role.clause for role in written.roles if role.clause), ""),
            formulas=tuple(captioned_formulas(written, self.condition_checks.values())),
            readings=self._notes(),
            unchecked=tuple(written.unchecked),
            revision=REVISION,
            vocabulary=written.vocabulary,
            source=source,
            file=written.file,
            purpose=written.purpose,
            unconfirmed=written.starter and not written.confirmed,
            examples=tuple(examples),
            lines={check.name: check.line for check in written.checks},
            unit_of=self.unit_of,
            legend=tuple(written.legend),
            unlabelled=unlabelled_names(written),
            exhibits=tuple(exhibits(written, examples)),
            simulate=self.simulate,
            validate_spec=remembered(self._fault_of_card),
        )

    def _fault_of_card(self, spec: FieldValues) -> tuple[str, Text] | None:
        bad_count = step_counts.fault_of_card(self.written, self.counts_left_to_card, spec)
        return bad_count or repeated_row(self.written, spec)

    def _all_rules(self) -> tuple[Rule, ...]:
        rules = list(self.rules.values())
        if any(table.points_required for table in self.written.tables):
            rules.append(POINTS_RULE)
        if any(table.each and not table.points_required for table in self.written.tables):
            rules.append(EVERY_ROW_RULE)
        return tuple(rules)

    def _notes(self) -> tuple[Words, ...]:
        """The file's notes. Those of a starter begin with whether the lab has confirmed it."""
        written = self.written
        if not written.starter:
            return tuple(written.notes)
        if written.confirmed:
            status = _("Made from a starter, and confirmed by the lab: {who}.", who=written.confirmed)
        else:
            status = _(
                "This is a starter. Its official text was not read: the lab must set it against that text, and "
                "confirm it."
            )
        return (status, *written.notes)

    def unit_of(self, key: str, scope: Scope) -> str:
        """The unit of an entry, for an instrument whose card may choose it."""
        unit = self.written.entries[key].unit
        return unit_in(self.written.declared_unit(unit), scope)

    def evaluate(self, inputs: Inputs, findings: Findings) -> None:
        """Compute, judge and present one session, into `findings`."""
        with localcontext(numbers.EXACT):
            judge = self._compute_and_judge(inputs, findings)
            _pass_on_gaps(judge, findings)
            advise_of_negative_durations(judge.run, judge.judged_rows)
            advise_of_unordered_bands(judge.run)
            spreads: Spreads = {}
            if self.written.uses_uncertainty:
                from poverka.procedures.written.budgets import work_out_budgets  # no other procedure loads it

                spreads = work_out_budgets(judge.run)
            present(judge.run, judge.judged_rows, spreads)

    def simulate(self, inputs: Inputs) -> Sequence[Simulation]:
        """Compute a session with Monte Carlo draws, and set their intervals against the first-order ones."""
        from poverka.procedures.written.budgets import compare_with_monte_carlo

        with localcontext(numbers.EXACT):
            judge = self._compute_and_judge(inputs, Findings(inputs.scope), Sampler())
            return compare_with_monte_carlo(judge.run)

    def _compute_and_judge(self, inputs: Inputs, findings: Findings, sampler: Sampler | None = None) -> Judge:
        run = Run(self.written, inputs.scope, inputs, findings)
        run.known.sampler = sampler
        run.read_standards(self.roles)
        run.compute()
        judge = Judge(run, self.rules)
        judge.judge_session(inputs, self.condition_checks)
        return judge


def _pass_on_gaps(judge: Judge, findings: Findings) -> None:
    """Put what could not be judged into the findings.

    Too few figures are the cause of the empty cells that follow from them, so then only they are named. If a check of
    the points has failed, that explains the gaps, and they matter only should a waiver make the instrument fit.
    """
    gaps = judge.run.too_few or judge.gaps
    if _failed_a_check_of_points(findings):
        findings.unjudged.extend(gaps)
    else:
        findings.left_out.extend(gaps)


def _failed_a_check_of_points(findings: Findings) -> bool:
    for check in findings.checks:
        if not check.passed and check.rule.id == POINTS_RULE.id and check.rule.kind == "process":
            return True
    return False
