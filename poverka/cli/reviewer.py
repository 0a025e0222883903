"""`poverka reviewer`: add, remove and list the people who approve work."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from poverka.actions.reviewers import ListChanged, NewReviewer, add_reviewer, remove_reviewer, reviewers_of
from poverka.audit.approvals import chain_in_words
from poverka.cli import console, keys, options
from poverka.files.problems import refusal
from poverka.lab.repository import find_root
from poverka.metrology.text import _
from poverka.sending.publishing import not_taken

HELP = _("Add a reviewer, remove one, or list them.")


class Action(StrEnum):
    ADD = "add"
    REMOVE = "remove"
    LIST = "list"


def command(
    action: Annotated[Action, options.argument(_("What to do."))],
    id: Annotated[str | None, options.argument(_("The reviewer's id; a verifier keeps the one in lab.yaml."))] = None,
    name: Annotated[str | None, options.option(_("The name that documents print."), metavar="TEXT")] = None,
    public_key: Annotated[Path | None, options.option(_("The new reviewer's .pub file."), metavar="FILE")] = None,
    key: Annotated[Path | None, options.option(keys.KEY_HELP, metavar="FILE")] = None,
    restart: Annotated[
        bool, options.option(_("When every key is lost: begin a new list, which is shown for ever."), "--restart")
    ] = False,
    reason: Annotated[str | None, options.option(_("Why the list is begun anew."), metavar="TEXT")] = None,
) -> None:
    root = find_root(Path.cwd())
    now = datetime.now().astimezone()
    if action is Action.LIST:
        _print_list(root)
    elif action is Action.REMOVE:
        if id is None or key is None:
            raise refusal("usage", "", _("to remove a reviewer, give the id and `--key`"))
        changed = remove_reviewer(root, id, keys.private_key(key, root), now)
        _print_change(changed, _("{id}: no longer a reviewer.", id=id))
    else:
        if id is None or name is None or public_key is None or key is None:
            raise refusal("usage", "", _("to add a reviewer, give the id, `--name`, `--public-key` and `--key`"))
        if restart != (reason is not None):
            raise refusal("usage", "", _("`--restart` and `--reason` go together"))
        new = NewReviewer(id, name, keys.public_key(public_key))
        changed = add_reviewer(root, new, keys.private_key(key, root), now, reason)
        _print_change(changed, _("{id}: a reviewer.", id=id))


def _print_change(changed: ListChanged, what_is_done: object) -> None:
    console.complain(changed.notices)
    if changed.to_merge:
        console.out(not_taken(changed.complaint))
        console.out(_("The change takes effect once the branch {branch} is merged there.", branch=changed.to_merge))
    else:
        console.out(what_is_done)


def _print_list(root: Path) -> None:
    current = reviewers_of(root).current
    if not current.signers:
        console.out(_("This lab has no reviewers."))
        return
    rows: list[Sequence[object]] = [("id", _("Name of the person"), _("Key's fingerprint"), "")]
    for signer in current.signers:
        rows.append((signer.id, signer.name, signer.key.fingerprint, _("removed") if signer.valid_before else ""))
    console.out_lines(console.table(rows))
    console.out_lines(map(chain_in_words, current.chains))
