"""The pull-request gate: judges what changed since the merge base, and whatever depends on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from poverka.audit import git
from poverka.audit.changes import CellChange, KeyChange, cell_changes, yaml_changes
from poverka.audit.tampering import offence, session_folder, tamperings
from poverka.files import disk
from poverka.files.problems import Problem, collected, excerpt, refusal
from poverka.lab.cards import read_settings
from poverka.lab.sessions import RECORD, SESSION, Key
from poverka.metrology.text import Joined, _
from poverka.verification.ledger import Ledger
from poverka.verification.outcome import Outcome
from poverka.verification.records import differences
from poverka.verification.report import dated_ahead
from poverka.verification.selection import Selection, select_files

_JUDGING_KEYS = ("spec", "procedure", "interval_months", "certificates")
_PROSE = (".md", ".png", ".jpg")


def _in_words(changes: list[KeyChange]) -> Joined:
    return Joined(tuple(f"{c.key}: {excerpt(c.before or '∅')} → {excerpt(c.after or '∅')}" for c in changes), "; ")


@dataclass
class Gate:
    ledger: Ledger
    base: str  # the merge base
    changed: list[str]
    selection: Selection = field(default_factory=Selection)
    require_seal: bool = False
    rejections: list[Problem] = field(default_factory=list)
    notices: list[Problem] = field(default_factory=list)
    before: dict[str, bytes | None] = field(default_factory=dict)  # the lab's changed files at the merge base
    touched: set[str | None] = field(default_factory=set)  # the changed sessions' folders

    def now(self, path: str) -> bytes | None:
        with collected([]):
            return disk.read_bytes(self.ledger.repository.root, path, disk.MAX_ATTACHMENT_BYTES)
        return None

    def look_at(self, outcome: Outcome, today: date) -> None:
        """Applies the rules that hold only for a session which the change itself touches."""
        path = outcome.key.path
        if path not in self.touched or outcome.withdrawn:
            return
        if dated_ahead(outcome, today):
            self.rejections.append(
                Problem("future-date", path, _("the session is dated more than a day ahead. Correct the folder's name"))
            )
        if self.require_seal and outcome.accepted and not outcome.sealed:
            self.rejections.append(
                Problem(
                    "unsealed", path, _("this lab merges only sealed sessions. Run `poverka seal {path}`", path=path)
                )
            )
        if outcome.standing and self.before.get(f"{path}/{RECORD}", b"") is None:
            self._look_at_new_seal(outcome)

    def _look_at_new_seal(self, outcome: Outcome) -> None:
        """A record vouches for itself, so a new one is set against the lab's own files."""
        file, draft, sealed = outcome.folder.file(RECORD), self.ledger.as_draft(outcome.key).result, outcome.result
        if draft is None or sealed is None or draft.verdict != sealed.verdict:
            message = _(
                "by the cards as they are now, this session has another verdict or none. Delete record.json and "
                "check it again"
            )
            self.rejections.append(Problem("stale-seal", file, message))
        elif found := list(differences(sealed.facts.model_dump(mode="json"), draft.facts.model_dump(mode="json"), "")):
            changes = [KeyChange(path, str(then), str(now)) for path, then, now in found]
            self.notices.append(
                Problem(
                    "seal-facts",
                    file,
                    _("sealed with other facts than the lab's files now give: {changes}", changes=_in_words(changes)),
                )
            )

    def cell_changes(self, outcome: Outcome) -> Iterator[tuple[str, list[CellChange]]]:
        """Each table's changed cells: against the base, or for a new correction against the session it supersedes."""
        if (result := outcome.result) is None or outcome.key.path not in self.touched:
            return
        old = {
            path: data
            for path, data in self.before.items()
            if data is not None and session_folder(path) == outcome.key.path
        }
        if not old and result.session.supersedes:
            corrected = self.ledger.folders(outcome.key.instrument)[
                Key(outcome.key.instrument, result.session.supersedes)
            ]
            old = {
                corrected.file(name): self.now(corrected.file(name)) or b""
                for name in corrected.names
                if "/" not in name
            }
        for table in result.procedure.tables:
            name = result.readings.table_files.get(table.name)
            earlier = [
                (data, path)
                for path, data in old.items()
                if path.count("/") == 3 and Path(path).stem.lower() == table.name
            ]
            if (
                name
                and earlier
                and (
                    changes := cell_changes(earlier[0], (outcome.folder.read(name), name), table, result.readings.scope)
                )
            ):
                yield name, changes


def _guard_seals(gate: Gate, tip: str) -> None:
    """Rejects any change to what the merge base had sealed, or the base branch has sealed since."""
    root = gate.ledger.repository.root
    inside = [(path, folder) for path in gate.changed if (folder := session_folder(path))]
    for commit in dict.fromkeys((gate.base, tip)):
        seals = git.hashes(root, [f"{commit}:./{folder}/{RECORD}" for _path, folder in inside])
        blobs = git.objects(root, [f"{commit}:./{path}" for path, _folder in inside])
        for (path, _folder), seal, before in zip(inside, seals, blobs, strict=True):
            if what := offence(path, before, gate.now(path), sealed=seal is not None):
                remedy = _("Restore it. To correct a sealed session, add a new one with `supersedes`")
                gate.rejections.append(Problem("sealed-changed", path, Joined((what, remedy), ". ")))
    for path, _folder in inside:
        keys = yaml_changes(gate.before[path], gate.now(path)) if path.lower().endswith(f"/{SESSION}") else []
        if any(change.key == "supersedes" and change.before for change in keys):
            gate.rejections.append(
                Problem(
                    "revived",
                    path,
                    _(
                        "a superseded session never revives. Keep `supersedes` as it was, and annul this session "
                        "if it is wrong"
                    ),
                )
            )
    if not gate.rejections:
        passing = tamperings(root, "HEAD", f"^{tip}")
        sealed = git.hashes(root, [f"{tip}:./{session_folder(t.path)}/{RECORD}" for t in passing])
        for tampering in (t for t, seal in zip(passing, sealed, strict=True) if seal):
            message = _(
                "commit {commit} changed this sealed file and a later one restored it. Squash them, or `poverka "
                "audit` will report it",
                commit=tampering.commit.hash[:10],
            )
            gate.notices.append(Problem("sealed-restored", tampering.path, message))


def _point_out(gate: Gate) -> None:
    for path in gate.changed:
        if (path == "lab.yaml" or path.startswith("instruments/")) and (before := gate.before[path]) is not None:
            changes = yaml_changes(before, gate.now(path))
            if path == "lab.yaml":
                code, message = "lab-changed", _("a lab setting changed: {changes}", changes=_in_words(changes))
            elif any(change.key.startswith(_JUDGING_KEYS) for change in changes):
                code, message = (
                    "limit-changed",
                    _("a limit, or a figure that verdicts rest on, changed: {changes}", changes=_in_words(changes)),
                )
            else:
                code, message = "card-changed", _("the card changed: {changes}", changes=_in_words(changes))
            gate.notices += [Problem(code, path, message)] if changes else []
    if layouts := [path for path in gate.changed if path.startswith("site_templates/documents/")]:
        message = _(
            "documents that are already issued will be printed with this changed template too: {files}",
            files=[excerpt(f) for f in layouts[:10]],
        )
        gate.notices.append(Problem("template-changed", layouts[0], message))
    code_files = [path for path in gate.changed if path not in gate.before and not path.lower().endswith(_PROSE)]
    if code_files and any(gate.touched):
        message = _(
            "code, templates or CI changed together with measurements: {files}. Review them apart",
            files=[excerpt(f) for f in code_files[:10]],
        )
        gate.notices.append(Problem("code-changed", code_files[0], message))


def open_gate(ledger: Ledger, reference: str) -> Gate:
    """Compares the working tree with its merge base against `reference`."""
    repository = ledger.repository
    root = repository.root
    git.require_history(root)
    tip = git.commit_of(root, reference)
    base = git.answer(root, "merge-base", tip, "HEAD")
    if not base:
        raise refusal(
            "no-base",
            "",
            _(
                "“{ref}” and this branch have no common commit. Name the branch that it will merge into",
                ref=excerpt(reference),
            ),
        )
    tracked = git.git(root, "diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "--relative", base, "--")
    untracked = git.git(root, "ls-files", "-z", "--others", "--exclude-standard")
    gate = Gate(ledger, base, sorted({*git.paths(tracked), *git.paths(untracked)}))
    own = [path for path in gate.changed if path == "lab.yaml" or path.startswith(("instruments/", "measurements/"))]
    gate.before = dict(zip(own, git.objects(root, [f"{base}:./{path}" for path in own]), strict=True))
    for path, data in list(gate.before.items()):  # git knows a name as it is spelt, and the lab as it is composed
        gate.before[disk.composed(path)] = gate.before.get(disk.composed(path)) or data
    gate.touched = {session_folder(disk.composed(path)) for path in own}
    gate.require_seal = repository.settings.require_seal
    with collected([]):  # a change cannot switch off the rule that judges it
        gate.require_seal |= read_settings(git.objects(root, [f"{tip}:./lab.yaml"])[0] or b"").require_seal
    _guard_seals(gate, tip)
    _point_out(gate)
    recomputes_all = any(
        path == "requirements.txt" or path.startswith(("poverka/", "vendor/")) for path in gate.changed
    )
    gate.selection = select_files(repository, ["."] if recomputes_all else own, dependents=True)
    return gate
