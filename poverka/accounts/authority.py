"""The desk's own certificate authority, which each computer of the lab trusts once.

It is a root and an issuer. The root's key signs the issuer and is then thrown away. The issuer's key stays, to sign a
new certificate for the server whenever its address changes or its old one runs out. Both may vouch only for this
computer's names and for addresses of private networks, so a stolen key passes for no other site. The issuer carries
those limits as well as the root because some systems ignore them on a root.
"""

import ipaddress
import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from poverka.accounts.names import address_in

SERVER_LIFETIME = timedelta(days=397)  # Apple's systems refuse more than 825 days

_AUTHORITY_LIFETIME = timedelta(days=30 * 365)
_CLOCKS_DIFFER = timedelta(days=2)  # a tablet's clock may be behind
_PRIVATE_NETWORKS = ("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "127.0.0.0/8")
_FOR_SERVERS_ONLY = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])


class Authority(NamedTuple):
    root: x509.Certificate
    issuer: x509.Certificate
    issuer_key: ec.EllipticCurvePrivateKey

    @classmethod
    def create(cls, names: Sequence[str], now: datetime) -> "Authority":
        """A new one, for a computer that has these names and addresses."""
        title = f"poverka desk {secrets.token_hex(4)}"  # a browser may trust several desks
        limits = _limits(names)
        root_key = _new_key()
        issuer_key = _new_key()

        root = _authority_draft(title, root_key, limits, now, levels_below=1)
        root = root.issuer_name(_subject(title))
        signed_root = root.sign(root_key, hashes.SHA256())

        issuer = _authority_draft(f"{title} issuer", issuer_key, limits, now, levels_below=0)
        issuer = issuer.add_extension(_FOR_SERVERS_ONLY, critical=False)
        return cls(signed_root, _signed(issuer, signed_root, root_key), issuer_key)

    @classmethod
    def parse(cls, data: bytes) -> "Authority":
        """From what `encode` gave. Raises ValueError for anything else."""
        root, issuer = x509.load_pem_x509_certificates(data)
        key = serialization.load_pem_private_key(data, None)
        if not isinstance(key, ec.EllipticCurvePrivateKey):
            raise ValueError("not an issuer's key")
        return cls(root, issuer, key)

    def encode(self) -> bytes:
        return _pem(self.issuer_key, self.root, self.issuer)

    def may_vouch_for(self, name: str) -> bool:
        limits = self.issuer.extensions.get_extension_for_class(x509.NameConstraints).value
        permitted = limits.permitted_subtrees or []
        address = address_in(name)
        if address is None:
            return x509.DNSName(name) in permitted
        networks = [ipaddress.ip_network(limit.value) for limit in permitted if isinstance(limit, x509.IPAddress)]
        return any(address in network for network in networks)

    def certify_server(self, names: Sequence[str], now: datetime) -> bytes:
        """A new key, its certificate for these names, and the issuer's: the file that a server loads."""
        key = _new_key()
        server = _draft("poverka desk server", key, now, SERVER_LIFETIME)
        server = server.add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        server = server.add_extension(_key_usage(is_authority=False), critical=True)
        server = server.add_extension(_FOR_SERVERS_ONLY, critical=False)
        server = server.add_extension(x509.SubjectAlternativeName(map(_general_name, names)), critical=False)
        return _pem(key, _signed(server, self.issuer, self.issuer_key), self.issuer)


def fingerprints(certificate: x509.Certificate) -> dict[str, str]:
    """What people compare, by the hash's name. Windows shows the first, and most others the second."""
    digests = {"SHA-1": certificate.fingerprint(hashes.SHA1()), "SHA-256": certificate.fingerprint(hashes.SHA256())}
    return {name: digest.hex(" ", 4).upper() for name, digest in digests.items()}


def _limits(names: Sequence[str]) -> x509.NameConstraints:
    """A permitted name brings all that end in it, so those are excluded: a computer may be called `office` or `ru`."""
    host_names = [name for name in names if address_in(name) is None]
    networks = [ipaddress.ip_network(network) for network in _PRIVATE_NETWORKS]
    for address in filter(None, map(address_in, names)):
        if not any(address in network for network in networks):
            networks.append(ipaddress.ip_network(address))
    return x509.NameConstraints(
        permitted_subtrees=[*map(x509.DNSName, host_names), *map(x509.IPAddress, networks)],
        excluded_subtrees=[x509.DNSName(f".{name}") for name in host_names],
    )


def _general_name(name: str) -> x509.GeneralName:
    address = address_in(name)
    return x509.DNSName(name) if address is None else x509.IPAddress(address)


def _new_key() -> ec.EllipticCurvePrivateKey:
    return ec.generate_private_key(ec.SECP256R1())


def _subject(title: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, title)])


def _draft(title: str, key: ec.EllipticCurvePrivateKey, now: datetime, lifetime: timedelta) -> x509.CertificateBuilder:
    start = now - _CLOCKS_DIFFER
    draft = x509.CertificateBuilder(
        subject_name=_subject(title),
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
    )
    draft = draft.not_valid_before(start).not_valid_after(start + lifetime)
    return draft.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)


def _authority_draft(
    title: str, key: ec.EllipticCurvePrivateKey, limits: x509.NameConstraints, now: datetime, levels_below: int
) -> x509.CertificateBuilder:
    draft = _draft(title, key, now, _AUTHORITY_LIFETIME)
    draft = draft.add_extension(x509.BasicConstraints(ca=True, path_length=levels_below), critical=True)
    draft = draft.add_extension(_key_usage(is_authority=True), critical=True)
    return draft.add_extension(limits, critical=True)


def _key_usage(*, is_authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=not is_authority,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )


def _signed(
    draft: x509.CertificateBuilder, signer: x509.Certificate, signer_key: ec.EllipticCurvePrivateKey
) -> x509.Certificate:
    signer_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(signer_key.public_key())
    draft = draft.issuer_name(signer.subject).add_extension(signer_id, critical=False)
    return draft.sign(signer_key, hashes.SHA256())


def _pem(key: ec.EllipticCurvePrivateKey, *certificates: x509.Certificate) -> bytes:
    pem = serialization.Encoding.PEM
    key_part = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return key_part + b"".join(certificate.public_bytes(pem) for certificate in certificates)
