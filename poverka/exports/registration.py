"""Takes the state register's record numbers back in. Either every number is matched, or none is written."""

import re
from collections.abc import Iterable
from pathlib import Path

from poverka.files import disk
from poverka.files.problems import LabError, Problem, collected, excerpt, refusal
from poverka.lab.scalars import BadValue, day
from poverka.lab.sessions import REGISTRATION, Folder, Key
from poverka.lab.tables.seen import locate
from poverka.metrology.declarations import Field, Scope
from poverka.metrology.text import _
from poverka.metrology.units import fold
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome

COLUMNS = (
    Field(
        "registry_number",
        _("Number of the type in the state register"),
        kind="text",
        headings=(
            "type_number",
            "mitypeNumber",
            "Регистрационный номер типа СИ",
            "Рег. номер типа СИ",
            "Номер типа",
            "Номер типа СИ",
            "Номер в госреестре",
        ),
    ),
    Field(
        "serial",
        _("Serial number"),
        kind="text",
        headings=(
            "manufactureNum",
            "Заводской номер СИ",
            "Заводской №",
            "Заводской номер/ Буквенно-цифровое обозначение",
        ),
    ),
    Field("date", _("Date"), kind="text", headings=("vrfDate", "Дата поверки")),
    Field(
        "record_number",
        _("Record number in the state register"),
        kind="text",
        headings=(
            "record",
            "№ записи",
            "№ свидетельства",
            "№ документа",
            "№ извещения",
            "Номер извещения",
            "Номер в ФИФ",
            "№ в ФИФ",
            "Номер записи",
            "Номер свидетельства",
            "Номер документа",
            "Номер свидетельства/ Номер извещения/ Номер выписки",
        ),
    ),
)
# «Номер» is as likely to count the rows, so it serves only where no column says more.
_ANY_NUMBER = Field("number", _("Number"), kind="text", required=False, headings=("Номер",))
_NUMBER = re.compile(r"(?:([СCИ])-(\w+)/(\d\d-\d\d-\d{4})/)?([0-9]{1,20})")


def _plain(text: str | None) -> str:
    return fold("".join((text or "").split()).casefold())


def _count_rows(cells: list[str]) -> bool:
    """Whether a column holds numbers too short to be the register's."""
    return bool(cells) and all(re.fullmatch(r"\d{1,4}\.?", cell) for cell in cells)


class Intake:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.problems: list[Problem] = []
        self.advice: list[Problem] = []
        self.numbers: dict[Key, str] = {}
        self.taken: dict[str, Key] = {}
        repository = ledger.repository
        for key in repository.all_sessions():
            if disk.real(repository.root, f"{key.path}/{REGISTRATION}").exists():
                with collected(self.problems):
                    if known := Folder(repository.root, key).registration():
                        self.taken[known.number] = key

    def offer(self, outcome: Outcome, typed: str, file: str, line: int | None = None) -> None:
        """Notes a number for a session. It is the bare number, or the whole of С-ААА/12-03-2026/123456."""
        found, result, key = _NUMBER.fullmatch("".join(typed.split())), outcome.standing, outcome.key
        known = outcome.registration.number if outcome.registration else self.numbers.get(key)
        if found is None:
            message = _(
                "“{text}” is not a record number. Give its digits, or the document's whole number", text=excerpt(typed)
            )
        elif result is None or not outcome.sealed:
            message = _(
                "{session} is not a sealed, standing session. Only such a one can be registered", session=str(key)
            )
        elif not result.facts.lab.mark:
            message = _(
                "{session} was sealed without the lab's `mark`, which its number needs. Set it, and supersede "
                "the session",
                session=str(key),
            )
        elif found[1] and (found[1] == "И", _plain(found[2]), found[3]) != (
            result.verdict != "fit",
            _plain(result.facts.lab.mark),
            f"{key.date:%d-%m-%Y}",
        ):
            message = _(
                "the letter, mark or date in “{text}” is not that of {session}. Check the number",
                text=excerpt(typed),
                session=str(key),
            )
        elif known not in (None, found[4]):
            message = _(
                "{session} already has the number {number}. Check which is right", session=str(key), number=known
            )
        elif self.taken.setdefault(found[4], key) != key:
            message = _(
                "{session} already has the number {number}. Check which is right",
                session=str(self.taken[found[4]]),
                number=found[4],
            )
        else:
            self.numbers |= {} if outcome.registration else {key: found[4]}
            return
        self.problems.append(Problem("registration", file, message, line))

    def _match(self, keys: Iterable[Key], type_number: str, serial: str) -> list[Outcome]:
        """An exact serial outranks one that differs by the leading zeros that Excel drops."""
        exact, loose = [], []
        for outcome in map(self.ledger.outcome, keys):
            if outcome.sealed and (result := outcome.standing):
                card, own = result.facts.card, _plain(result.facts.card.serial)
                with collected([]):
                    card = card if card.registry_number else self.ledger.repository.card(outcome.key.instrument)
                if _plain(card.registry_number) == _plain(type_number):
                    exact += [outcome] * (own == _plain(serial))
                    loose += [outcome] * (own.lstrip("0") == _plain(serial))
        return loose if len(loose) > 1 else exact or loose

    def offer_table(self, path: Path) -> None:
        file, real = str(path), path.resolve()
        table = locate(
            disk.read_bytes(real.parent, real.name, disk.MAX_TABLE_BYTES),
            file,
            (*COLUMNS, _ANY_NUMBER),
            Scope(),
            strict=False,
        )
        self.advice = table.advice
        if "number" in table.cells:
            table.cells.setdefault("record_number", table.cells["number"])
        if absent := [column.name for column in COLUMNS if column.name not in table.cells]:
            raise refusal(
                "missing-column",
                file,
                _(
                    "no header row was found. Name the columns: {names}",
                    names=[name.removeprefix("record_") for name in absent],
                ),
                table.header_line,
            )
        if _count_rows(table.cells["record_number"]):
            message = _(
                "these look like the rows' numbers, not the register's. Head the right column «Номер записи», or "
                "enter each number by hand"
            )
            raise refusal("registration", file, message, table.header_line, "number")
        by_day: dict[str, list[Key]] = {}
        for key in self.ledger.repository.all_sessions():
            by_day.setdefault(key.session[:10], []).append(key)
        for line, type_number, serial, when, number in zip(
            table.lines, *(table.cells[c.name] for c in COLUMNS), strict=True
        ):
            try:
                found = self._match(by_day.get(day(when).isoformat(), []), type_number, serial)
            except BadValue as bad:
                self.problems.append(Problem(bad.code, file, bad.message, line, "date"))
                continue
            if len(found) == 1:
                self.offer(found[0], number, file, line)
            elif found:
                message = _(
                    "this row fits several sessions: {sessions}. Register each by hand",
                    sessions=[str(o.key) for o in found],
                )
                self.problems.append(Problem("ambiguous", file, message, line))
            else:
                message = _(
                    "no sealed, standing session has this type number, serial and date. Correct or remove the row"
                )
                self.problems.append(Problem("no-match", file, message, line))

    def write(self) -> list[Key]:
        if self.problems:
            raise LabError(*self.problems)
        contents = {f"{key.path}/{REGISTRATION}": f'number: "{number}"\n' for key, number in self.numbers.items()}
        disk.write_new(self.ledger.repository.root, contents)
        return list(self.numbers)
