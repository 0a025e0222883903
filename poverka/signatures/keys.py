"""Keys as `ssh-keygen` writes them: Ed25519, ECDSA and RSA.

The cryptography library is imported only when a key is used, since most commands use none.
"""

import base64
import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from poverka.signatures import wire

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.hashes import HashAlgorithm
    from cryptography.hazmat.primitives.serialization import SSHPrivateKeyTypes, SSHPublicKeyTypes

_ED25519 = "ssh-ed25519"
_RSA = "ssh-rsa"
_RSA_SIGNING_METHOD = "rsa-sha2-512"
# The hash that each method of signing takes, but for Ed25519, which has its own.
_HASH_BITS = {
    "ecdsa-sha2-nistp256": 256,
    "ecdsa-sha2-nistp384": 384,
    "ecdsa-sha2-nistp521": 512,
    "rsa-sha2-256": 256,
    "rsa-sha2-512": 512,
}
KEY_TYPES = (_ED25519, _RSA, "ecdsa-sha2-nistp256", "ecdsa-sha2-nistp384", "ecdsa-sha2-nistp521")


class WrongPassphrase(Exception):
    """A private key is kept under a passphrase, and none was given, or another."""


@dataclass(frozen=True)
class PublicKey:
    blob: bytes  # in SSH's encoding: its type, and then its numbers

    @classmethod
    def parse(cls, line: str) -> "PublicKey":
        """From "TYPE BASE64 [comment]", as in a .pub file. Raises ValueError for anything else."""
        key_type, encoded, *_comment = line.split()
        key = cls(base64.b64decode(encoded, validate=True))
        if key_type not in KEY_TYPES or key.type != key_type:
            raise ValueError("not a key of a known type")
        return key

    @property
    def type(self) -> str:
        key_type, *_numbers = wire.split_strings(self.blob)
        return key_type.decode()

    @property
    def line(self) -> str:
        return f"{self.type} {base64.b64encode(self.blob).decode()}"

    @property
    def fingerprint(self) -> str:
        """As `ssh-keygen -l` shows it."""
        return "SHA256:" + base64.b64encode(hashlib.sha256(self.blob).digest()).decode().rstrip("=")

    def has_signed(self, message: bytes, signature: bytes) -> bool:
        """Whether a signature in SSH's encoding is this key's, of this message."""
        from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm

        try:
            method, value = wire.split_strings(signature)
            self._verify(method.decode(), value, message)
        except (InvalidSignature, UnsupportedAlgorithm, NotImplementedError, ValueError):
            return False
        return True

    def _verify(self, method: str, value: bytes, message: bytes) -> None:
        from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa, utils

        key = _loaded(self)
        if isinstance(key, ed25519.Ed25519PublicKey) and method == _ED25519:
            key.verify(value, message)
        elif isinstance(key, ec.EllipticCurvePublicKey) and method == self.type and method in _HASH_BITS:
            r, s = map(int.from_bytes, wire.split_strings(value))
            key.verify(utils.encode_dss_signature(r, s), message, ec.ECDSA(_hash_for(method)))
        elif isinstance(key, rsa.RSAPublicKey) and method in ("rsa-sha2-256", "rsa-sha2-512"):
            key.verify(value, message, padding.PKCS1v15(), _hash_for(method))
        else:
            raise ValueError("not a method that this key signs by")


class PrivateKey:
    """A key that can sign. It leaves memory only encrypted, and its repr shows nothing of it."""

    def __init__(self, key: "SSHPrivateKeyTypes") -> None:
        from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

        self._key = key
        self.public = PublicKey.parse(key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH).decode())

    @classmethod
    def generate(cls) -> "PrivateKey":
        """A new Ed25519 key."""
        from cryptography.hazmat.primitives.asymmetric import ed25519

        return cls(ed25519.Ed25519PrivateKey.generate())

    @classmethod
    def parse(cls, data: bytes, passphrase: str | None = None) -> "PrivateKey":
        """From the file that `ssh-keygen` writes.

        Raises WrongPassphrase if it needs one, or another; and ValueError if it is no such file.
        """
        from cryptography.exceptions import UnsupportedAlgorithm
        from cryptography.hazmat.primitives.serialization import load_ssh_private_key

        is_encrypted = _is_encrypted(data)
        if is_encrypted and not passphrase:
            raise WrongPassphrase
        try:
            key = load_ssh_private_key(data, passphrase.encode() if is_encrypted and passphrase else None)
        except UnsupportedAlgorithm:
            raise ValueError("not a key of a known type") from None
        except ValueError:
            if is_encrypted:
                raise WrongPassphrase from None
            raise
        return cls(key)

    def encrypted(self, passphrase: str, rounds: int) -> bytes:
        """The file that `ssh-keygen -a ROUNDS` would write of it, under a passphrase."""
        from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat

        encryption = PrivateFormat.OpenSSH.encryption_builder().kdf_rounds(rounds).build(passphrase.encode())
        return self._key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, encryption)

    def sign(self, message: bytes) -> bytes:
        """A signature in SSH's encoding: the method's name, and the value."""
        from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa, utils

        key = self._key
        method = self.public.type
        if isinstance(key, ed25519.Ed25519PrivateKey):
            value = key.sign(message)
        elif isinstance(key, ec.EllipticCurvePrivateKey):
            r, s = utils.decode_dss_signature(key.sign(message, ec.ECDSA(_hash_for(method))))
            value = wire.strings(wire.integer(r), wire.integer(s))
        else:
            assert isinstance(key, rsa.RSAPrivateKey)  # `PublicKey.parse` has refused any other
            method = _RSA_SIGNING_METHOD
            value = key.sign(message, padding.PKCS1v15(), _hash_for(method))
        return wire.strings(method.encode(), value)


@lru_cache(maxsize=64)  # a few keys have signed a whole archive
def _loaded(key: PublicKey) -> "SSHPublicKeyTypes":
    from cryptography.hazmat.primitives.serialization import load_ssh_public_key

    return load_ssh_public_key(key.line.encode())


def _is_encrypted(data: bytes) -> bool:
    """Whether a private key's file names a cipher. Raises ValueError if it is not such a file."""
    _before, _begin, rest = data.partition(b"-----BEGIN OPENSSH PRIVATE KEY-----")
    content = base64.b64decode(rest.partition(b"-----END")[0])
    magic = b"openssh-key-v1\0"
    if not content.startswith(magic):
        raise ValueError("not an OpenSSH private key")
    return not content.startswith(magic + wire.string(b"none"))


def _hash_for(method: str) -> "HashAlgorithm":
    from cryptography.hazmat.primitives import hashes

    by_bits = {256: hashes.SHA256(), 384: hashes.SHA384(), 512: hashes.SHA512()}
    return by_bits[_HASH_BITS[method]]
