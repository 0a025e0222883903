"""approval.json: a reviewer's signed word that a session may go out, or that its annulment may take effect."""

import json
from datetime import UTC, datetime
from typing import NamedTuple

from pydantic import ValidationError, field_validator

from poverka.lab.keys import Model, has_only_unknown_keys
from poverka.lab.layout import ANNULMENT_APPROVAL, APPROVAL, SIGNATURE_SUFFIX, SessionKey
from poverka.lab.sessions import Folder
from poverka.signatures import sshsig
from poverka.signatures.keys import PrivateKey, PublicKey

NAMESPACE = "poverka"  # of every signature


class Approval(Model):
    """What a reviewer signs. The names of its fields are stored keys."""

    instrument: str
    session: str
    fingerprint: str  # of the seal
    reviewer: str  # an id in allowed_signers
    name: str  # as the documents print it
    at: datetime
    self_approval: bool = False  # the reviewer is the session's verifier
    annulment: str | None = None  # the digest of annulled.yaml, if it is the annulment that is approved

    @field_validator("at")
    @classmethod
    def _with_a_zone(cls, at: datetime) -> datetime:
        """An approval made by hand may name none."""
        return at if at.tzinfo else at.replace(tzinfo=UTC)

    @property
    def key(self) -> SessionKey:
        return SessionKey(self.instrument, self.session)

    def signed_files(self, private_key: PrivateKey) -> dict[str, bytes]:
        """Its two files, by their names in the session's folder."""
        content = self.model_dump(mode="json", exclude_defaults=True)
        text = (json.dumps(content, ensure_ascii=False, indent=1) + "\n").encode()
        name = ANNULMENT_APPROVAL if self.annulment else APPROVAL
        return {name: text, name + SIGNATURE_SUFFIX: sshsig.sign(text, private_key, NAMESPACE)}


class SignedFile(NamedTuple):
    """A file and its .sig, as bytes. Either is empty if it is missing."""

    text: bytes
    signature: bytes

    @property
    def signer(self) -> PublicKey | None:
        """The key that signed it, or None if the signature does not verify."""
        return sshsig.signer_of(self.text, self.signature, NAMESPACE)


def signed_file_in(folder: Folder, name: str) -> SignedFile | None:
    """One of a session's two possible approvals. None if it has neither of its files."""
    names = (name, name + SIGNATURE_SUFFIX)
    if not any(file in folder.names for file in names):
        return None
    return SignedFile._make(folder.read(file) if file in folder.names else b"" for file in names)


def has_newer_keys(text: bytes) -> bool:
    """Whether a file would be an approval but for keys that this poverka does not have."""
    try:
        Approval.model_validate_json(text)
    except ValidationError as error:
        return has_only_unknown_keys(error)
    return False


def parse_approval(text: bytes) -> Approval | None:
    """None for a file that is not an approval."""
    try:
        return Approval.model_validate_json(text)
    except ValidationError:
        return None
