"""Keeps subscribers from aiming the service at its own machine or network."""

import socket
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

import httpx

from app.errors import SetupError

Address = IPv4Address | IPv6Address
Resolver = Callable[[str], Sequence[str]]

LOOKUP_SECONDS = 5
_SETTING = "DUEQUOTE_WEBHOOK_ALLOWED_NETWORKS"
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# `is_global` passes these on some or all versions of Python.
_NOT_PUBLIC = (
    ip_network("168.63.129.16/32"),  # Azure's host agent
    ip_network("192.0.0.0/24"),  # Protocol assignments
    ip_network("192.88.99.0/24"),  # 6to4 relays
    ip_network("224.0.0.0/4"),  # Multicast
    ip_network("2002::/16"),  # 6to4, which tunnels to any IPv4 address
    ip_network("3fff::/20"),  # Documentation
)


class AddressRefusedError(Exception):
    pass


class LookupFailedError(Exception):
    pass


def parse_url(text: str) -> httpx.URL:
    """Raises ValueError, whose message leaves out the path and query: they may hold a token."""
    if any(character.isspace() for character in text):
        raise ValueError("the URL cannot hold spaces or line breaks")
    try:
        url = httpx.URL(text)
        host = url.host
    except (httpx.InvalidURL, UnicodeError) as error:
        raise ValueError(f"the URL cannot be read: {error}") from None
    if url.scheme not in ("http", "https") or not host:
        raise ValueError("the URL must start with http:// or https:// and a host")
    if url.userinfo:
        raise ValueError("the URL cannot hold a user or password; verify the signature instead")
    if url.port is not None and not 1 <= url.port <= 65535:
        raise ValueError(f"the URL's port must be from 1 to 65535 (got {url.port})")
    return url


def system_resolver(host: str) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


class AddressGuard:
    def __init__(self, allowed_networks: str, resolver: Resolver = system_resolver) -> None:
        entries = (entry.strip() for entry in allowed_networks.split(","))
        self._allowed = [_network(entry) for entry in entries if entry]
        self._resolver = resolver

    def addresses(self, url: httpx.URL) -> list[str]:
        """Those of the host's addresses that may be called: at least one.

        Connect to these and not to the name, which a second lookup could turn into another.
        """
        found = [_unmapped(address) for address in self._look_up(url.raw_host.decode())]
        if permitted := [str(address) for address in found if self._permits(address)]:
            return list(dict.fromkeys(permitted))
        raise AddressRefusedError(
            f"'{url.host}' has no public address; the operator can allow its network in {_SETTING}"
        )

    def _permits(self, address: Address) -> bool:
        return _is_public(address) or any(address in network for network in self._allowed)

    def _look_up(self, host: str) -> list[Address]:
        try:
            return [ip_address(host)]
        except ValueError:
            pass
        # A lookup takes no time limit, but a thread can be left behind.
        executor = ThreadPoolExecutor(1, "webhook lookup")
        try:
            found = executor.submit(self._resolver, host).result(LOOKUP_SECONDS)
        except (OSError, UnicodeError) as error:
            cause = str(error) or f"no answer in {LOOKUP_SECONDS} s"
            raise LookupFailedError(f"cannot look up '{host}': {cause}") from error
        finally:
            executor.shutdown(wait=False)
        return [ip_address(address) for address in found]


def _network(entry: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(entry)
    except ValueError as error:
        example = "list addresses or networks, as in '10.20.0.0/16,192.168.1.7'"
        raise SetupError(f"{_SETTING}: {error}; {example}") from None


def _unmapped(address: Address) -> Address:
    return (isinstance(address, IPv6Address) and address.ipv4_mapped) or address


def _is_public(address: Address) -> bool:
    if address in _NAT64:
        return _is_public(IPv4Address(address.packed[-4:]))
    if address.version == 6 and address not in _GLOBAL_UNICAST:
        return False
    return address.is_global and not any(address in network for network in _NOT_PUBLIC)
