"""Takes the seal off a session that is not issued yet, so that a reviewer's remark can be met."""

from poverka.actions.writer import writes
from poverka.files.problems import refusal
from poverka.lab.layout import SessionKey
from poverka.metrology.text import _
from poverka.sending.clone import Clone
from poverka.sending.unissued_seals import issued_among, unseal
from poverka.verification.ledger import Ledger


@writes
def reopen(clone: Clone, key: SessionKey) -> None:
    """Makes a session a draft again. Raises LabError if the main line has ever had its seal.

    So it does for a seal that was issued before the lab had reviewers, merged or not.
    """
    clone.fetch()  # it may have been merged a moment ago
    ledger = Ledger(clone.root)
    is_issued = ledger.outcome(key).issued
    is_merged = bool(issued_among(clone, [key]))
    if is_issued and (is_merged or ledger.stages.reviewers.exist):
        raise refusal("sealed-changed", key.path, _("it is issued, and never changes. Use `poverka correct`"))
    if is_merged:
        raise refusal(
            "sealed-changed", key.path, _("it is merged, and its seal never changes. Correct it, or annul it")
        )
    unseal(clone.root, key)
