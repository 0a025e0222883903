"""The names and addresses by which a browser may reach this computer. Nothing is asked of the network."""

import ipaddress
import re
import socket
import sys
from contextlib import suppress

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

EVERY_ADDRESS = "0.0.0.0"
LOOPBACK = "127.0.0.1"

_HOST_NAME = re.compile(r"[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*")

# How Linux is asked for an interface's address: see SIOCGIFADDR and `struct ifreq` in netdevice(7).
_GET_INTERFACE_ADDRESS = 0x8915
_REQUEST_BYTES = 40
_ADDRESS_IN_ANSWER = slice(20, 24)


def address_in(name: str) -> Address | None:
    """The numeric address that a text is, or None for a name."""
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def as_browser_sends(host: str) -> str | None:
    """A name in lower case and in ASCII, or an address in its shortest form. None if no certificate can hold it."""
    if address := address_in(host):
        return str(address)
    try:
        name = host.lower().encode("idna").decode()
    except UnicodeError:
        return None
    return name if _HOST_NAME.fullmatch(name) else None


def is_every_address(host: str) -> bool:
    address = address_in(host)
    return address is not None and address.is_unspecified


def names_of_computer(host: str) -> list[str]:
    """What a desk that listens on `host` may be called. The one to tell people comes first."""
    names = _network_addresses() if is_every_address(host) else [host]
    own_name = socket.gethostname()
    short_name, _dot, _domain = own_name.partition(".")
    names += [own_name, short_name, f"{short_name}.local", LOOPBACK, "localhost"]
    usable = filter(None, map(as_browser_sends, names))
    return list(dict.fromkeys(usable))


def _network_addresses() -> list[str]:
    """This computer's IPv4 addresses that others can reach."""
    reachable = []
    for address in map(ipaddress.IPv4Address, _interface_addresses()):
        if not (address.is_loopback or address.is_link_local):
            reachable.append(str(address))
    return reachable


def _interface_addresses() -> list[str]:
    addresses: list[str] = []
    if sys.platform == "linux":  # where the computer's own name often leads only to loopback
        import fcntl

        with socket.socket() as any_socket:
            for _index, interface in socket.if_nameindex():
                request = interface.encode().ljust(_REQUEST_BYTES, b"\0")
                with suppress(OSError):  # it has no address
                    answer = fcntl.ioctl(any_socket, _GET_INTERFACE_ADDRESS, request)
                    addresses.append(socket.inet_ntoa(answer[_ADDRESS_IN_ANSWER]))
    else:
        with suppress(OSError, UnicodeError):  # the network is not up yet
            _name, _aliases, addresses = socket.gethostbyname_ex(socket.gethostname())
    return addresses
