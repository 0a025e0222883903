"""Every code that a `Problem` can have, with its meaning.

Codes are part of the JSON reports, so scripts rely on them: never rename one. A call site writes its code as a string
literal, and a test holds the two together: it fails for a code that is not declared here, and for one that nothing
reports. `tools/generate.py` makes docs/problems.md from this.

The one exception is a check that decides against a session, whose code is the id that its procedure gives it: see
`objections` in verification/report.py.
"""

from typing import NamedTuple

from poverka.metrology.text import Text, _


class Topic(NamedTuple):
    """Codes that belong together, and the meaning of each."""

    title: Text
    meanings: dict[str, Text]


_FILES = Topic(
    _("Files"),
    {
        "unreadable": _("The file cannot be opened, or is not an ordinary file."),
        "broken-file": _("The file is damaged, has a password, or is not of the format that its name says."),
        "encoding": _("The file is not plain text in an encoding that poverka reads."),
        "too-large": _("A file, a table or a text is over the size limit."),
        "link": _("A symbolic link leads out of the lab."),
        "lfs-pointer": _("A Git LFS pointer stands in place of the file."),
        "merge-conflict": _("The markers of a merge conflict are left in the file."),
        "exists": _("A file, an id or a session exists already, or is given twice, and is not overwritten."),
        "bad-name": _("The file's name cannot be kept on every operating system."),
        "unknown-file": _("The file or the table has no place where it is."),
        "bad-folder": _("A session's folder is not named by a date, or its name is taken."),
        "bad-id": _("An id is malformed, is taken, or differs from another only in case."),
        "no-lab": _("There is no lab.yaml in this folder or above it."),
        "newer-format": _("The lab or the seal needs a newer poverka."),
    },
)

_VALUES = Topic(
    _("Keys and values"),
    {
        "yaml": _("The file is not valid YAML, or uses a part of YAML that poverka does not read."),
        "repeated-key": _("A key is given twice."),
        "unknown-key": _("The file has no such key."),
        "missing": _("Something that is required is absent or empty."),
        "bad-value": _("The value is not of the kind, the form or the choices that the key allows."),
        "bad-date": _("The date cannot be read with certainty, or is out of order with another."),
        "not-a-number": _("Something else stands where one number is needed."),
        "not-finite": _("A reading, or a result that is computed from it, is infinite, undefined or absurdly large."),
        "out-of-range": _("The number has the wrong sign, or is outside the bounds of its key."),
        "wrong-unit": _("The unit is absent, unknown, of another quantity, or at odds with another one."),
        "ambiguous-comma": _("A comma or a point could be a decimal mark or a separator."),
        "excel-date": _("A spreadsheet has turned a number or a text into a date."),
        "changing-cell": _("The cell comes from RAND(), TODAY() or the like, and changes whenever its file is opened."),
        "excel-error": _("The cell holds a spreadsheet's error, such as #DIV/0!."),
        "comment": _("A cell's comment, or the text after a # in YAML, is not read."),
    },
)

_TABLES = Topic(
    _("Tables"),
    {
        "missing-table": _("A table that the procedure requires is absent."),
        "repeated-table": _("The same table is in two files, or on two sheets."),
        "no-header": _("No header row was found, or no sheet that should hold it."),
        "missing-column": _("A column that is required is absent."),
        "unknown-column": _("The table has no such column."),
        "repeated-column": _("Two columns hold the same thing."),
        "cut-off-row": _("The row ends too soon, or a quote in it is not closed."),
        "empty-cell": _("A cell is empty where a reading is needed."),
        "stray-cell": _("Something stands above the header or under no heading, or a row only numbers the columns."),
        "not-a-reading": _("The row seems to be a mean, a total or a heading, and not a reading."),
        "like-a-summary": _("The row looks somewhat like a summary of those above, and is counted as a reading."),
        "attached-protocol": _("The protocol of an entered result is an attachment, which poverka does not print."),
        "row-left-out": _("A row is left out, such as a summary or one with nothing entered."),
        "filled-down": _("Each empty cell of the column is read as the value above it."),
        "unplaced-unit": _("A unit stands near the header, and it is not clear which columns it applies to."),
        "unit-taken": _("The column is read in the unit that stands to its left in the header."),
        "note": _("A note names a unit, and notes are not read."),
        "hidden": _("A row, a column, a heading or a sheet is hidden; the message says whether it is read."),
        "struck": _("The cell is struck through."),
        "shown-otherwise": _("The cell's formatting shows something other than what it holds."),
        "restyled": _("Conditional formatting may change how cells look; what they hold is read."),
        "text-box": _("A text box on the sheet is not read."),
        "sheet-not-read": _("A sheet of the workbook is not read."),
    },
)

_SESSIONS = Topic(
    _("Cards and sessions"),
    {
        "no-card": _("There is no card for the instrument."),
        "twin-card": _("Two cards or rows seem to be of one instrument, or their ids look the same."),
        "whose-card": _("The lab has a card that may be this instrument's, and nobody has said whether it is."),
        "unknown-customer": _("A card or an order names a customer that has no file."),
        "two-owners": _("A card names a customer, and another owner beside it."),
        "twin-customer": _("The lab has a customer with this name or tax number."),
        "other-owner": _("A document of the customer's instrument was issued to another, or several owners match."),
        "order": _("The order is not in a state that allows this."),
        "unknown-order": _("A session names an order that has no file."),
        "not-in-order": _("The instrument is not in the order, or is of another customer."),
        "long-interval": _("The verification interval is unusually long."),
        "retired": _("The instrument was taken out of service before the day of the work."),
        "unknown-verifier": _("lab.yaml has no such verifier."),
        "unknown-standard": _("A standard that the session names has no card."),
        "standard-figure": _(
            "A standard's card lacks a figure that the procedure needs, or has one that it cannot use."
        ),
        "standards-loop": _("The chain of standards comes back to the instrument itself."),
        "impossible": _("An ambient condition has a value that no lab can have."),
        "unusable": _("The procedure cannot compute with this input."),
        "bad-deviation": _("`deviations` names a check that cannot be waived."),
        "bad-supersedes": _(
            "A correction cannot replace the session that it names, or its `reason` is absent or out of place."
        ),
        "same-readings": _("A table of readings is identical to another, and may have been copied."),
        "rejected": _("The session is rejected: this follows the reasons, and says what to do."),
        "advice": _("A remark on a session, as an annotation in a pull request."),
    },
)

_PROCEDURES = Topic(
    _("Procedure files"),
    {
        "procedure": _("Something other than a formula is declared wrongly in a procedure's file."),
        "formula": _("A procedure's formula is wrong, or a spreadsheet's formula has no stored value."),
        "example": _("An example does not give what it expects, or no example fails a tolerance check."),
        "starter": _("The procedure is a starter that the lab has not confirmed, so it cannot issue documents."),
    },
)

_SEALING = Topic(
    _("Sealing and documents"),
    {
        "doubt": _("The session rests on others that must first be mended or annulled."),
        "unsealed-standard": _("The verification of one of the session's standards is still a draft."),
        "ignored": _("git ignores a file of the session, so the seal would be broken in every other clone."),
        "no-address": _("Papers were sealed with no address for their QR codes, which therefore open nothing."),
        "not-sealed": _("The session is a draft, so it is edited and not corrected."),
        "annulled": _("The session is annulled already."),
        "template": _("A template fails."),
        "no-font": _("No font has a character that the document holds."),
        "in-review": _("The printed document is not issued, and so is marked."),
    },
)

_BREACHES = Topic(
    _("Breaches of a seal"),
    {
        "broken-record": _("record.json or frozen.json is damaged, and cannot be read."),
        "seal-record": _("record.json or frozen.json was edited, or belongs to another session or seal."),
        "seal-input": _("A file of the session was added, changed or removed after sealing."),
        "seal-result": _("The results no longer compute as they were sealed."),
        "seal-edition": _("A file in editions/ that a seal needs is missing or altered."),
    },
)

_GATE = Topic(
    _("What the gate refuses"),
    {
        "sealed-changed": _(
            "The change touches a sealed or annulled session, or a file that issued documents are printed from."
        ),
        "sealed-restored": _("A commit of the branch changes a sealed file, though a later one restores it."),
        "stale-seal": _("A new seal or frozen.json is not what today's files and today's poverka would give."),
        "unsealed": _("The session is a draft, and the lab merges only sealed ones."),
        "changed-while-sealing": _("A file changed between its check and its seal or commit."),
        "future-date": _("The session is dated more than a day ahead."),
        "revived": _("The change would make a superseded session stand again."),
        "clash": _("A session that was merged meanwhile has the same number, or corrects the same session."),
        "same-day": _(
            "Another session of this instrument and day was merged meanwhile, so this one needs another name."
        ),
    },
)

_REVIEW = Topic(
    _("What a reviewer is told"),
    {
        "customer-changed": _("A customer's name, address or consent to be named has changed."),
        "lab-changed": _("A setting in lab.yaml changed."),
        "card-changed": _("A card changed."),
        "limit-changed": _("A limit, a check or a figure that verdicts rest on changed."),
        "procedure-changed": _("A procedure's formulas, fields, words or examples changed."),
        "template-changed": _(
            "A template changed; this is refused while it would alter issued documents that are not frozen."
        ),
        "code-changed": _("Code, templates or CI changed together with measurements."),
        "new-card": _("A new card has figures that verdicts will rest on."),
        "state-changed": _("The change alters an instrument's state, or the day until which it holds."),
        "correction": _("A session corrects an issued one; the message says what differs."),
        "put-in-doubt": _("The change puts an issued document in doubt."),
        "judged-otherwise": _(
            "The changed procedure gives other figures for an issued session, which stays as issued."
        ),
    },
)

_APPROVAL = Topic(
    _("Review and approval"),
    {
        "bad-approval": _("An approval does not verify, is of other work, or is by somebody who may not give it."),
        "reviewers": _(
            "The list of reviewers is damaged, or was changed or deleted without a present reviewer's signature."
        ),
        "reviewers-changed": _("The change alters the list of reviewers, or begins it anew."),
        "no-reviewer": _("The key or the id is not a present reviewer's, or the list cannot be changed in this way."),
        "bad-key": _("The file is not a key that can be used, or its passphrase is wrong."),
        "self-approval": _("The work is the reviewer's own, and the lab does not allow approving that."),
        "unissued-basis": _("The session rests on another that is neither issued nor approved with it."),
        "no-request": _("No request, or more than one, stands for this path."),
        "returned": _("The work was returned, and has not been sent again."),
        "changed-meanwhile": _("The work has changed since the reviewer was shown it."),
        "being-mended": _("The verifier has made the session a draft again in this very copy of the lab."),
        "not-plain": _("The request needs a closer look than a list gives, so it is not approved with others."),
        "foreign-file": _("The request changes a file that is not one of the lab's records."),
        "not-issued": _("The session is left out, because it is not issued."),
        "annulment-waits": _("The session's annulment has not taken effect yet."),
    },
)

_GIT = Topic(
    _("Git and the server"),
    {
        "git": _("git is not installed, a git command failed, or the clone is busy or on no branch."),
        "no-history": _("The lab is not a git repository, or has no commit that git can read."),
        "shallow-clone": _("The clone lacks a part of the history."),
        "unsafe-directory": _("git does not open the lab, because another user owns its folder."),
        "no-base": _("The branch or commit to compare with is not there, or shares no history with this one."),
        "no-identity": _("git does not know the user's name and e-mail address."),
        "no-network": _("The server cannot be reached."),
        "push": _("A branch did not reach the server."),
        "conflict": _("The file was also changed elsewhere: on the server, or in another program or tab."),
        "diverged": _("The main branch has commits here that the server has not."),
        "other-branch": _("The clone is not on the main branch, and is left as it is."),
        "waits": _("The session rests on another that is not merged yet."),
    },
)

_IMPORTS = Topic(
    _("Imports and register numbers"),
    {
        "no-match": _("The row fits no session."),
        "ambiguous": _("The row or the readings fit several sessions."),
        "later-work": _("A draft keeps what was done to it since its workbook was last loaded."),
        "workbook-clash": _("A draft and its workbook have each changed one value."),
        "no-owner": _("A card was made for a new instrument, and names no owner."),
        "incomplete": _("Imported cards lack a figure that their procedure asks for."),
        "unknown-procedure": _("A register or a list names a procedure that is not exactly one of the lab's."),
        "range": _("The procedure takes no lower limit, so the measuring range is also kept as a note."),
        "date-order": _("Dates with slashes are read as day/month/year."),
        "date-derived": _("The day of verification is not given, and is worked out from the certificate's last day."),
        "date-words": _("Words stand in place of a date; the message says what is done with such rows."),
        "never-verified": _("The last day is what a formula makes of an empty date, so no certificate is entered."),
        "month-only": _("Only a month is given; the message says which day is taken."),
        "registration": _("The state register's record number cannot be entered for this session."),
        "repeated-protocol-number": _("Two standing sessions have the same protocol number."),
        "repeated-number": _("Two sessions hold the same record number."),
    },
)

_EXPORTS = Topic(
    _("Exports and the site"),
    {
        "export": _("A notice on an export, such as how many sessions were left out."),
        "arshin": _(
            "Something that the state register needs is absent, will not do, or is sent otherwise than it was sealed."
        ),
        "no-sticker": _("The session has no sticker's number, so the record is sent without one."),
        "registered": _("The session that is exported is in the state register already."),
        "office": _("An entry of the office's journal is damaged or changed, or a step cannot be recorded or undone."),
        "export-differs": _("An export that is made again is not the very one that was made before."),
        "bad-schema": _("The file that `--schema` names is not a readable XSD."),
        "schema": _("The XSD refuses the export, so nothing was written."),
        "fsa": _("A verifier lacks a detail that the report to the accreditation service needs."),
        "bad-output": _("The output folder is among the lab's own files, or holds files that poverka did not make."),
        "bad-backup": _("The file is no backup, is damaged, or cannot be restored here."),
        "left-out": _("A file is left out of the backup, as a private key is."),
        "bad-part": _("A part of a site that is built in parts is missing, damaged, repeated or from another build."),
        "mkdocs": _("mkdocs.yml is not valid, or lacks poverka's plugin."),
    },
)

_COMMANDS = Topic(
    _("Commands and the desk"),
    {
        "busy": _("Another command or the desk is changing the lab, and this cannot be done until that ends."),
        "usage": _("The arguments or options are wrong, or do not go together."),
        "bad-path": _("The path does not exist, is outside the lab, or names no session that the command can take."),
        "request": _("The desk has no such page, or refuses the request."),
        "forbidden": _("The person's roles at a shared desk do not allow it."),
        "wrong-password": _("The login or the password is wrong, or a temporary password is out of date."),
        "too-many-guesses": _("After several wrong passwords, the next try must wait."),
        "disk": _("The desk could not read or write a file."),
        "fault": _("A fault in poverka itself, and not in the lab's files."),
        "more": _("The file has more problems than are shown."),
    },
)

TOPICS = (
    _FILES,
    _VALUES,
    _TABLES,
    _SESSIONS,
    _PROCEDURES,
    _SEALING,
    _BREACHES,
    _GATE,
    _REVIEW,
    _APPROVAL,
    _GIT,
    _IMPORTS,
    _EXPORTS,
    _COMMANDS,
)
