"""A reviewer sends work back with a remark. The remark is a commit on the request's branch, and changes no file."""

from collections.abc import Mapping

from poverka.actions.approve import settings_on_main_line
from poverka.actions.notes import checked_reason
from poverka.actions.review import ShownWork, fetch_requests, refuse_decided, refuse_unless_shown
from poverka.actions.writer import writes
from poverka.lab.layout import APPROVAL_FILES, name_in_session
from poverka.metrology.text import _, one_line
from poverka.sending.clone import Blobs, Clone
from poverka.sending.open_requests import OpenRequest, requests_named
from poverka.sending.publishing import push_refusal
from poverka.verification.requests import RETURNS_PREFIX, return_message


@writes
def return_request(clone: Clone, path: str, reason: str, shown: Mapping[str, str] | None = None) -> OpenRequest:
    """Returns the whole request that a path names. An approval that it has, and that is not merged, is taken off.

    `shown` is as for `approve`.
    """
    remark = checked_reason(reason)
    clone.require_identity()
    requests = fetch_requests(clone)
    refuse_decided(clone, requests, [path])
    (request,) = requests_named(requests, [path])
    if shown is not None:
        refuse_unless_shown(request, shown)
    language = settings_on_main_line(clone).language
    subject = one_line(_("Return of {paths}", paths=request.paths[:1]), language)
    message = return_message(subject, one_line(remark, language), [session.seal for session in request.sessions])
    approvals: Blobs = {file: None for file in request.files if name_in_session(file) in APPROVAL_FILES}
    commit = clone.commit(request.commit, approvals, message)
    branch = request.branch or RETURNS_PREFIX + request.sessions[0].fingerprint[:16]
    if (complaint := clone.update_server({branch: commit})) is not None:
        raise push_refusal(branch, complaint)
    ShownWork(clone).forget([request])
    return request
