"""Until a key is made, the service is for this machine alone."""

import re
from collections.abc import Collection
from functools import lru_cache
from ipaddress import IPv6Address, ip_address

from starlette.datastructures import Headers
from starlette.types import Scope

from app.access.keyring import Keyring
from app.database import Database
from app.database.migrate import migrate
from app.errors import ForbiddenError, SetupError

_MAKE_A_KEY = "make one with 'duequote keys create NAME --role admin'"
_AUTHORITY = re.compile(r"(?:\[([^\]]+)\]|([^:]+))(?::([0-9]+))?")


def check_may_listen(host: str, database: Database, keyring: Keyring) -> None:
    if _is_loopback(host):
        return
    migrate(database)
    keyring.read()
    if not keyring.is_locked:
        raise SetupError(f"will not listen on '{host}' without a key; {_MAKE_A_KEY}")


def refusal_if_foreign(
    scope: Scope, headers: Headers, origins: Collection[str]
) -> ForbiddenError | None:
    """Any site can make a browser call loopback, by a form or by pointing its own name there."""
    host, origin = headers.get("host", "localhost"), headers.get("origin")
    port = _loopback_port(host)
    if port is None:
        code, what = "foreign_host", f"the host '{host}'"
    elif (
        origin is not None
        and origin not in origins
        and _loopback_port(origin.partition("://")[2]) != port
    ):
        code, what = "foreign_origin", f"pages of '{origin}'"
    elif client := _outside_client(scope, headers):
        code, what = "foreign_client", f"the address {client}"
    else:
        return None
    return ForbiddenError(code, f"the service does not serve {what} without a key; {_MAKE_A_KEY}")


def _outside_client(scope: Scope, headers: Headers) -> str | None:
    """Any proxy is believed here, trusted or not, since its word can only shut a client out."""
    forwarded = ",".join(headers.getlist("x-forwarded-for")).split(",")
    clients = filter(None, [(scope.get("client") or [""])[0], *map(str.strip, forwarded)])
    return next((c for c in clients if not _is_loopback(c) and _loopback_port(c) is None), None)


def _loopback_port(authority: str) -> str | None:
    """The port of `host:port`, which may be empty, or None if the host is not this machine."""
    found = _AUTHORITY.fullmatch(authority)
    return (found[3] or "") if found and _is_loopback(found[1] or found[2]) else None


@lru_cache(maxsize=64)
def _is_loopback(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return ((isinstance(address, IPv6Address) and address.ipv4_mapped) or address).is_loopback
