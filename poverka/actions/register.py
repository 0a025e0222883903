"""Enters the state register's record numbers for issued sessions, by hand or from a table.

A number goes into the session's registration.yaml, beside its seal. Either every number that was offered is sound and
is written, or none is.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from poverka import git
from poverka.exports.record_numbers import NumberRow, read_number_table
from poverka.files import disk
from poverka.files.problems import LabError, Problem, excerpt, refusal
from poverka.files.yamledit import dumped
from poverka.lab import scalars
from poverka.lab.cards import is_unnumbered
from poverka.lab.layout import REGISTRATION, SessionKey
from poverka.lab.lock import writing
from poverka.lab.models import Annulment, Card, Renumbering
from poverka.lab.transactions import change_files
from poverka.metrology.text import Text, _
from poverka.verification import state_register
from poverka.verification.ledger import Ledger
from poverka.verification.numbers import holders
from poverka.verification.outcome import Outcome, Result
from poverka.verification.report import waiting_annulment
from poverka.verification.state_register import TypedNumber, comparable
from poverka.verification.states import STAGE_WORDS, Verdict


class _Origin(NamedTuple):
    """Where a number was given, which is where a problem with it is reported."""

    file: str
    line: int | None

    def problem(self, message: Text) -> Problem:
        return Problem("registration", self.file, message, self.line)


class Intake:
    """Gathers record numbers with `offer`, `offer_table` and `replace`. Nothing is on disk until `write`."""

    def __init__(self, ledger: Ledger) -> None:
        state_register.refuse_outside_russia(ledger.repository.settings)
        self.ledger = ledger
        self.problems: list[Problem] = []
        self.advice: list[Problem] = []  # on how a table was read, and on annulments that wait
        self.numbers: dict[SessionKey, str] = {}  # those that are to be written
        self._origins: dict[SessionKey, _Origin] = {}
        self._renumberings: dict[SessionKey, tuple[Renumbering, ...]] = {}  # of the sessions that lose their number

    def offer(self, outcome: Outcome, typed: str, file: str, line: int | None = None) -> None:
        """Note a session's number, or else what is wrong with it, as a problem at `file` and `line`.

        `typed` is the bare record number, or the document's whole number, as С-ААА/12-03-2026/123456. To offer the
        number that a session has already is no problem, and changes nothing.
        """
        origin = _Origin(file, line)
        number = state_register.parse_number(typed)
        if number is None:
            message = _(
                "“{text}” is not a record number. Give its digits, or the document's whole number", text=excerpt(typed)
            )
            self.problems.append(origin.problem(message))
            return
        if fault := _why_not_for(outcome, number, typed):
            self.problems.append(origin.problem(fault))
            return

        registered = self._registered_number(outcome)
        known = registered or self.numbers.get(outcome.key)
        if known and known != number.record:
            self.problems.append(origin.problem(_already_numbered(outcome.key, known)))
        elif not registered:
            self.numbers[outcome.key] = number.record
            self._origins[outcome.key] = origin
            if outcome.annulment_waits:
                self.advice.append(waiting_annulment(outcome))

    def _registered_number(self, outcome: Outcome) -> str | None:
        """The number that a session has on disk, unless that is being replaced."""
        if outcome.registration is None or outcome.key in self._renumberings:
            return None
        return outcome.registration.number

    def replace(self, outcome: Outcome, typed: str, note: Annulment) -> None:
        """Take a wrong number off a session, and keep it on record with a note of who did so, when and why.

        `typed` is the right number, or a dash for none. Raises `LabError` if the session has no other number.
        """
        key = outcome.key
        wrong_number = outcome.registration.number if outcome.registration else None
        if wrong_number is None or state_register.record_part_of(typed) == wrong_number:
            message = _("this session has no other number to replace. Leave `--replace` out")
            raise refusal("registration", key.path, message)
        renumbering = Renumbering(number=wrong_number, date=note.date, by=note.by, reason=note.reason)
        self._renumberings[key] = (*outcome.renumberings, renumbering)
        if not scalars.is_dash(typed):
            self.offer(outcome, typed, key.path)

    def offer_table(self, data: bytes, file: str) -> None:
        """Offer each row's number to the one session that has the row's type number, serial and date.

        Raises `LabError` if the file cannot be read as such a table.
        """
        rows, self.advice = read_number_table(data, file)
        sessions_by_day: dict[date, list[SessionKey]] = {}
        for key in self.ledger.repository.all_sessions():
            sessions_by_day.setdefault(key.date, []).append(key)
        for row in rows:
            try:
                day = scalars.day(row.date)
            except scalars.BadValue as bad:
                self.problems.append(Problem(bad.code, file, bad.message, row.line, "date"))
            else:
                self._offer_row(row, sessions_by_day.get(day, []), file)

    def _offer_row(self, row: NumberRow, sessions_of_day: Iterable[SessionKey], file: str) -> None:
        candidates = self._sessions_matching(row, sessions_of_day)
        issued = [outcome for outcome in candidates if outcome.issued]
        matches = issued or candidates[:1]  # `offer` refuses one that is not issued, and says why
        if len(matches) == 1:
            self.offer(matches[0], row.record_number, file, row.line)
        elif matches:
            sessions = [str(outcome.key) for outcome in matches]
            message = _("this row fits several sessions: {sessions}. Register each by hand", sessions=sessions)
            self.problems.append(Problem("ambiguous", file, message, row.line))
        else:
            message = _("no sealed, standing session has this type number, serial and date. Correct or remove the row")
            self.problems.append(Problem("no-match", file, message, row.line))

    def _sessions_matching(self, row: NumberRow, keys: Iterable[SessionKey]) -> list[Outcome]:
        """Those of these sessions that are sealed, stand, and have a row's type number and serial.

        Excel drops a serial's leading zeros, so 12 may stand for 0012. If it may stand for several, all are returned,
        even where one of them is exactly 12.
        """
        rows_serial = comparable(row.serial)
        exact = []
        but_for_zeros = []
        for key in keys:
            outcome = self.ledger.outcome(key)
            result = outcome.standing
            if result is None or not outcome.sealed:
                continue
            if comparable(self._registry_number(result)) != comparable(row.registry_number):
                continue
            serial = comparable(_number_as_sent(result.facts.card))
            if rows_serial in (serial, comparable(result.facts.card.serial)):
                exact.append(outcome)
            if serial.lstrip("0") == rows_serial:
                but_for_zeros.append(outcome)
        if len(but_for_zeros) > 1:
            return but_for_zeros
        return exact or but_for_zeros

    def _registry_number(self, result: Result) -> str | None:
        """The type's number as it was sent: the sealed one, or today's where the seal has none."""
        if result.facts.card.registry_number:
            return result.facts.card.registry_number
        try:
            return self.ledger.repository.card(result.key.instrument).registry_number
        except LabError:
            return None  # `check` reports what is wrong with the card

    def set_aside_refused(self) -> list[Problem]:
        """Take out the numbers that cannot be entered and return why, so that `write` enters the others.

        Of one number that was offered for two sessions, neither is entered.
        """
        refused = self.problems
        self.problems = []
        times_offered = Counter(self.numbers.values())
        for key, number in list(self.numbers.items()):
            if times_offered[number] > 1:
                del self.numbers[key]
                message = _("this number is given for another session too. Check both")
                refused.append(self._origins[key].problem(message))
        for key, problem in self._repeated_numbers().items():
            del self.numbers[key]
            refused.append(problem)
        return refused

    def write(self) -> list[SessionKey]:
        """Write all that was gathered, and return the sessions that got a number.

        Raises `LabError`, and writes nothing, if there is any problem.
        """
        self.problems += self._repeated_numbers().values()
        if self.problems:
            raise LabError(*self.problems)
        root = self.ledger.repository.root
        files = {}
        new_files = []
        for key in dict.fromkeys([*self._renumberings, *self.numbers]):
            file = f"{key.path}/{REGISTRATION}"
            renumberings = self._renumberings.get(key) or self.ledger.outcome(key).renumberings
            files[file] = _registration_text(self.numbers.get(key), renumberings)
            if not renumberings:  # else the file is there already
                new_files.append(file)
        with writing(root):
            disk.refuse_existing(root, new_files)
            change_files(root, files)
        return list(self.numbers)

    def _repeated_numbers(self) -> dict[SessionKey, Problem]:
        """A problem for each session whose number another holds, or was offered first."""
        sessions_by_number = holders(self.ledger, set(self.numbers.values()))
        problems = {}
        for key, number in self.numbers.items():
            others = sessions_by_number.setdefault(number, [])
            if others:
                problems[key] = self._origins[key].problem(_already_numbered(others[0], number))
            others.append(key)
        return problems


def take_numbers_off(
    ledger: Ledger, numbers: Mapping[SessionKey, str | None], note: Annulment, *, printed: Container[SessionKey]
) -> None:
    """Take mistaken numbers off the sessions that still have them.

    One that has left this folder, by being sent or `printed`, stays on record with the note. Any other leaves no trace.
    """
    root = ledger.repository.root
    intake = Intake(ledger)
    to_delete = []
    for key, number in numbers.items():
        outcome = ledger.outcome(key) if key in ledger.repository.sessions(key.instrument) else None
        if outcome is None or outcome.registration is None or outcome.registration.number != number:
            continue
        file = f"{key.path}/{REGISTRATION}"
        if outcome.renumberings or key in printed or _is_on_any_branch(root, file):
            intake.replace(outcome, "-", note)
        else:
            to_delete.append(file)
    intake.write()
    change_files(root, dict.fromkeys(to_delete))


def _is_on_any_branch(root: Path, file: str) -> bool:
    """Whether any branch has the file at its tip: this clone's or the server's, the main line or a request."""
    tips = (git.answer(root, "for-each-ref", "--format=%(objectname)", "refs/heads", "refs/remotes") or "").split()
    return any(git.hashes(root, [f"{commit}:./{file}" for commit in tips]))


def _number_as_sent(card: Card) -> str:
    """The number by which the register knows an instrument: its serial, or else its inventory number."""
    return card.inventory_number if card.inventory_number and is_unnumbered(card.serial) else card.serial


def _why_not_for(outcome: Outcome, number: TypedNumber, typed: str) -> Text | None:
    """Why a session can have no number, or not this one. None if it can."""
    session = str(outcome.key)
    if outcome.in_review and not outcome.withdrawn:
        stage = STAGE_WORDS[outcome.review.stage]
        return _("{session} is not issued ({stage}). Register it once it is", session=session, stage=stage)
    result = outcome.standing
    if result is None or not outcome.sealed:
        return _("{session} is not a sealed, standing session. Only such a one can be registered", session=session)
    if result.is_calibration:
        return _("{session} is a calibration, and those never go to the state register", session=session)
    mark = result.facts.lab.mark
    if not mark:
        return _(
            "{session} was sealed without the lab's `mark`, which its number needs. Set it, and run `poverka correct`",
            session=session,
        )
    if not number.could_be_of(mark, outcome.key.date, fit=result.verdict == Verdict.FIT):
        return _(
            "the letter, mark or date in “{text}” is not that of {session}. Check the number",
            text=excerpt(typed),
            session=session,
        )
    return None


def _already_numbered(key: SessionKey, number: str) -> Text:
    return _(
        "{session} already has the number {number}. If that is wrong, use `--replace`", session=key.path, number=number
    )


def _registration_text(number: str | None, renumberings: tuple[Renumbering, ...]) -> str:
    """registration.yaml. The number is in quotes, so that no reader of YAML drops its leading zeros."""
    text = f'number: "{number}"\n' if number else ""
    if renumberings:
        text += dumped({"replaced": [renumbering.model_dump() for renumbering in renumberings]})
    return text
