"""Which of an instrument's sessions corrects which."""

from typing import TYPE_CHECKING

from poverka.files.problems import Problem, excerpt, suggestion
from poverka.lab.sessions import Folder
from poverka.metrology.text import _

if TYPE_CHECKING:
    from poverka.verification.ledger import Ledger


def check_supersedes(ledger: "Ledger", folder: Folder, problems: list[Problem]) -> None:
    targets = {
        key.session: other.given.get("supersedes") for key, other in ledger.folders(folder.key.instrument).items()
    }
    target = targets[folder.key.session]
    if target is not None and target not in targets:
        others = [name for name in targets if name != folder.key.session]
        message = _(
            "this instrument has no session “{name}”. {hint}", name=excerpt(target), hint=suggestion(target, others)
        )
        problems.append(folder.problem("bad-supersedes", message, "supersedes"))
    for _step in targets:
        if target == folder.key.session:
            message = _("a session cannot supersede itself, directly or through others. Name the one that it corrects")
            problems.append(folder.problem("bad-supersedes", message, "supersedes"))
            break
        target = targets.get(target or "")
