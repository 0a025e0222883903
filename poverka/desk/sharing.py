"""What a desk has only when it is shared with the lab's network."""

import secrets
from collections.abc import Callable

from cryptography import x509

from poverka.accounts.one_time import OneTimeToken
from poverka.accounts.sign_ins import SignIns
from poverka.accounts.store import Accounts


class Sharing:
    """The accounts of a running desk, and all that goes with them."""

    def __init__(
        self, accounts: Accounts, root_certificate: x509.Certificate | None, address: Callable[[], str]
    ) -> None:
        self.accounts = accounts
        self.sign_ins = SignIns(accounts)
        self.one_time = OneTimeToken(accounts.clock)
        self.root_certificate = root_certificate  # for each computer to trust, if the desk made its own
        self.address = address  # to tell people, which may change while the desk runs
        self.launch = secrets.token_hex(4)  # in the addresses of scripts and styles, so that none is stale
