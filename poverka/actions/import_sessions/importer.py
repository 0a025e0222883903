"""Takes all the rows through a stage, keeps a draft's later work, and reports each problem at its cell."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from poverka.actions.import_sessions.changes import Changes, compare_with_disk
from poverka.actions.import_sessions.drafting import Drafter
from poverka.actions.import_sessions.entries import Entry, ImportedSessions
from poverka.actions.import_sessions.identifying import Identifier
from poverka.audit.copied_readings import CopiedReadings
from poverka.files.problems import LabError, Problem
from poverka.files.yamledit import Keys
from poverka.lab.imports.books import Cell
from poverka.lab.imports.cards import CardTranslator
from poverka.lab.imports.reloading import Files, Versions, is_same, remembered_files
from poverka.lab.layout import SessionKey
from poverka.lab.sessions import is_attachment
from poverka.metrology.text import Joined, _
from poverka.verification.entered import NO_PROTOCOL
from poverka.verification.ledger import Ledger


class OnClash(StrEnum):
    """What to do with a value that both the workbook and the draft have changed since it was last loaded."""

    REFUSE = "refuse"
    KEEP_DRAFT = "draft"
    TAKE_WORKBOOK = "workbook"
    REPLACE = "replace"  # as TAKE_WORKBOOK; and a draft that no known workbook gave is replaced whole


class Importer:
    """Runs a stage over all the rows. A problem stops only its own row, and is reported at its cell."""

    def __init__(self, ledger: Ledger, day: Sequence[Cell], report: ImportedSessions, on_clash: OnClash) -> None:
        self.repository = ledger.repository
        self.report = report
        self._on_clash = on_clash
        self.changes = Changes()
        language = self.repository.settings.language
        self._translator = CardTranslator(
            ledger.procedures,
            language,
            {},
            problems=report.problems,
            advice=report.advice,
            own_fields=self.repository.settings.fields.of("card"),
        )
        self._identifier = Identifier(self.repository, day, self._translator, self.changes.new_cards, report)
        self._drafter = Drafter(ledger, day, report)

    def identify(self, entries: Sequence[Entry]) -> dict[SessionKey, Entry]:
        """Give each row its session's key. Returns the rows that have one, except any that repeats another's."""
        identified: dict[SessionKey, Entry] = {}
        for entry in entries:
            try:
                entry.key = self._identifier.identify(entry)
                if entry.key in identified:
                    raise LabError(_repeated_session(entry, first=identified[entry.key]))
                identified[entry.key] = entry
            except LabError as error:
                self._report(error.problems, entry)
        return identified

    def draft(self, entries: Mapping[SessionKey, Entry], *, replacing: bool) -> dict[SessionKey, Entry]:
        """Add each row's files to `changes`. Returns the rows that are ready to be judged."""
        drafted = {}
        for key, entry in entries.items():
            try:
                files = self._drafter.draft(key, entry)
                if files:
                    self.changes.loaded[key] = files
                    wanted = self._with_later_work(key, entry, files, replacing=replacing)
                    self._add_session(key, entry, wanted, replacing=replacing)
                    drafted[key] = entry
            except LabError as error:
                self._report(error.problems, entry)
        return drafted

    def _with_later_work(self, key: SessionKey, entry: Entry, files: Files, *, replacing: bool) -> Files:
        """A row's files, together with what was done to its session since a workbook last gave it."""
        if key not in self.repository.sessions(key.instrument):
            return files
        folder = self.repository.folder(key)
        on_disk = {name: folder.read(name) for name in folder.inputs if not is_attachment(name)}
        loaded = remembered_files(self.repository.root, key)
        if loaded is not None and is_same(loaded, files):
            merged: Files = on_disk
        elif folder.closed or not replacing or (loaded is None and self._on_clash is OnClash.REPLACE):
            return files
        else:
            merged = self._merged(entry, Versions(loaded or {}, on_disk, files))
        if not is_same(merged, files):
            entry.keeps_later_work = True
            self.report.advice.append(
                Problem("later-work", key.path, _("what was changed outside the workbook is kept"))
            )
        return merged

    def _merged(self, entry: Entry, versions: Versions) -> Files:
        """Merge a row with its draft, and report each clash: as a problem, or as advice on how it was decided."""
        assert entry.reloading and entry.key
        workbook_wins = self._on_clash in (OnClash.TAKE_WORKBOOK, OnClash.REPLACE)
        merged = entry.reloading.merged(versions, workbook_wins=workbook_wins)
        decision = _("The workbook's is taken") if workbook_wins else _("The draft's is kept")
        for clash in entry.reloading.clashes:
            if self._on_clash is OnClash.REFUSE:
                self.report.problems.append(Problem("workbook-clash", entry.key.path, clash.sentence))
            else:
                message = Joined((clash.sentence, decision), ". ")
                self.report.advice.append(Problem("workbook-clash", entry.key.path, message))
        return merged

    def _add_session(self, key: SessionKey, entry: Entry, files: Mapping[str, bytes], *, replacing: bool) -> None:
        """Add to `changes` what a session's folder needs in order to hold these files, which are given by name."""
        difference = compare_with_disk(self.repository, key, files)
        if not (difference.to_write or difference.to_delete):
            self.report.unchanged.append(key)
            return
        if difference.is_closed or (difference.overwrites and not replacing):
            message = _(
                "{path} exists, with other content. `--replace` puts this in place of a draft; for a second "
                "verification of that day, write the date as {name}",
                path=key.path,
                name=self.repository.next_session(key.instrument, key.date).session,
            )
            raise LabError(entry.problem("exists", message))

        for name, data in files.items():
            self.changes.whole_sessions[f"{key.path}/{name}"] = data
            if name in difference.to_write:
                self.changes.to_write[f"{key.path}/{name}"] = data
        for name, data in difference.as_read.items():
            self.changes.as_read[f"{key.path}/{name}"] = data
        for name in difference.to_delete:
            self.changes.to_delete.append(f"{key.path}/{name}")

    def judge(self, entries: Mapping[SessionKey, Entry]) -> None:
        """Judge these sessions in the lab as it would be after the import, and look for copied readings."""
        future = Ledger(self.repository.root)
        future.repository.assume_written(self.changes.new_cards | self.changes.whole_sessions)
        copies = CopiedReadings(future)
        for key, entry in entries.items():
            outcome = future.outcome(key)
            self.report.outcomes.append(outcome)
            for problem in outcome.live_problems:
                # Later work may be unfinished, and a workbook can hold no attachment.
                if entry.keeps_later_work or problem.message == NO_PROTOCOL:
                    self.report.advice.append(problem)
                else:
                    self._report([problem], entry)
            copies.show(outcome)
        self.report.advice.extend(copies.notices())

    def _report(self, problems: Sequence[Problem], entry: Entry) -> None:
        for problem in problems:
            self.report.problems.append(self._at_cell(problem, entry))

    def _at_cell(self, problem: Problem, entry: Entry) -> Problem:
        """A problem of a file that is not written yet, moved to the cell that it came from. Any other stays."""
        if problem.file in self.changes.new_cards and entry.card_cells:
            return self._translator.located(problem, entry.card_cells)
        if entry.key is None or not problem.file.startswith(entry.key.path):
            return problem

        name = problem.file.rpartition("/")[2]
        part = entry.parts_by_file.get(name)
        if part and part.located:
            return part.problem_from_csv(problem)
        cell = _nearest_cell(entry.session_cells, problem.column or "")
        if cell is None:
            cell = entry.row.instrument._replace(heading=problem.column or name)
        return cell.problem(problem.code, problem.message)


def _repeated_session(entry: Entry, first: Entry) -> Problem:
    message = _(
        "line {line} has this instrument and day too. For a second verification, add -2 to its date, as in "
        "2026-03-12-2",
        line=first.row.instrument.line,
    )
    return entry.problem("exists", message)


def _nearest_cell(cells: Mapping[Keys, Cell], path: str) -> Cell | None:
    """The cell of a dotted key of session.yaml, or else of the nearest key above it."""
    keys = tuple(path.split("."))
    while keys and keys not in cells:
        keys = keys[:-1]
    return cells.get(keys)
