"""What a reviewer may not approve because it is their own, unless lab.yaml has `self_approval`.

That is a session that they verified; and an annulment, a card, a procedure or a setting that they sent.
"""

from poverka.files.problems import Problem
from poverka.lab.layout import ANNULLED, CUSTOMERS, INSTRUMENTS, LAB_FILE, PROCEDURES, TEMPLATES, is_inside
from poverka.lab.models import Settings
from poverka.lab.reviewer_list import ReviewerList
from poverka.metrology.text import _
from poverka.sending.clone import Clone
from poverka.sending.open_requests import OpenRequest, Submitted
from poverka.sending.senders import Sender, senders_of_merged
from poverka.verification.stages import SELF_APPROVAL

_SENT_BY_REVIEWER = _(
    "you sent this yourself, and approving that needs `self_approval: true` in lab.yaml on the main line. Have another "
    "reviewer approve it"
)


class OwnWork:
    """Tells one reviewer's own work from others', by the list and the settings that the main line has."""

    def __init__(self, clone: Clone, reviewer: str, reviewers: ReviewerList, settings: Settings) -> None:
        self._clone = clone
        self._reviewer = reviewer
        self._may_approve_own = settings.self_approval
        self._is_only_reviewer = all(signer.id == reviewer for signer in reviewers.present)
        self._names = {signer.name for signer in reviewers.signers if signer.id == reviewer}
        if reviewer in settings.verifiers:
            self._names.add(settings.verifiers[reviewer].name)

    def obstacles(self, request: OpenRequest) -> list[Problem]:
        """Why this reviewer may not approve a request. Empty if they may."""
        if self._may_approve_own:
            return []
        problems = []
        for session in request.sessions:
            if session.verifier == self._reviewer:
                problems.append(Problem("self-approval", session.key.path, SELF_APPROVAL))
            elif self.includes(request, session):
                problems.append(Problem("self-approval", session.key.path, _SENT_BY_REVIEWER))
        files = list(filter(self._needs_second_person, request.files))
        if files and self._is_among(request.senders):
            problems += [Problem("self-approval", file, _SENT_BY_REVIEWER) for file in files]
        return problems

    def includes(self, request: OpenRequest, session: Submitted) -> bool:
        """Whether a seal or an annulment is their own, which its approval must then say."""
        if session.verifier == self._reviewer:
            return True
        if session.annulment is None:
            return False
        if request.branch is None:
            return self._is_among(senders_of_merged(self._clone, f"{session.folder}/{ANNULLED}"))
        return self._is_among(request.senders)

    def _needs_second_person(self, path: str) -> bool:
        """A lab's only reviewer may approve their own settings, or a lab of one could never allow self-approval."""
        if path == LAB_FILE:
            return not self._is_only_reviewer
        return is_inside(path, INSTRUMENTS, PROCEDURES, TEMPLATES, CUSTOMERS)

    def _is_among(self, senders: list[Sender]) -> bool:
        """A sender who was not signed in is known only by the name on their commits."""
        return any(sender.id == self._reviewer if sender.id else sender.name in self._names for sender in senders)
