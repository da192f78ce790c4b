"""The guard alone. Nothing here opens a connection or looks up a real name."""

import socket
import threading

import pytest

from app.errors import SetupError
from app.events.webhooks import addresses
from app.events.webhooks.addresses import (
    AddressGuard,
    AddressRefusedError,
    LookupFailedError,
    parse_url,
)
from app.events.webhooks.sending import Letter, Sender
from app.events.webhooks.vault import Vault
from app.runtime import Runtime
from app.settings import Settings

pytestmark = pytest.mark.usefixtures("no_network")

NAMED = parse_url("https://erp.test/hook")
PUBLIC = ["11.0.0.1", "172.32.0.1", "2a00::1", "64:ff9b::b00:1"]
NOT_PUBLIC = [
    *("0.0.0.0", "10.1.2.3", "100.64.0.1", "127.0.0.1", "127.9.9.9", "169.254.7.7", "172.16.0.1"),
    *("192.0.0.100", "192.0.2.1", "192.168.1.1", "198.18.0.1", "224.0.1.1", "255.255.255.255"),
    *("::", "::1", "fe80::1", "fec0::1", "fd12::1", "ff0e::1", "2001:db8::1"),
    # IPv4 addresses inside IPv6 ones
    *("::ffff:127.0.0.1", "::10.0.0.1", "64:ff9b::a00:1", "64:ff9b:1::1", "2002:a00:1::"),
    "2001:0:a00:1::1",
]


def guard(*found, allowed=""):
    return AddressGuard(allowed, lambda _host: found)


def url_of(address):
    return parse_url(f"http://[{address}]/" if ":" in address else f"http://{address}/")


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_an_address_that_is_not_public_is_refused_by_number_and_by_name(address):
    with pytest.raises(AddressRefusedError, match="DUEQUOTE_WEBHOOK_ALLOWED_NETWORKS"):
        guard(PUBLIC[0]).addresses(url_of(address))
    with pytest.raises(AddressRefusedError):
        guard(address).addresses(NAMED)


@pytest.mark.parametrize("address", PUBLIC)
def test_a_public_address_passes(address):
    assert guard().addresses(url_of(address)) == guard(address).addresses(NAMED) == [address]


@pytest.mark.parametrize("host", ["2130706433", "0x7f.1", "127.1"])
def test_an_odd_spelling_is_judged_by_what_it_resolves_to(host):
    with pytest.raises(AddressRefusedError):
        guard("127.0.0.1").addresses(parse_url(f"http://{host}/"))


def test_only_the_permitted_addresses_of_a_name_are_used():
    found = ["10.20.0.9", "10.21.0.9", "::ffff:192.168.1.7", "192.168.1.8", "fd00::5", "11.0.0.1"]
    allowing = guard(*found, allowed="10.20.0.0/16, 192.168.1.7,fd00::/8,")
    assert allowing.addresses(NAMED) == ["10.20.0.9", "192.168.1.7", "fd00::5", "11.0.0.1"]


def test_a_name_that_has_turned_private_is_refused_at_delivery():
    found = ["11.0.0.1"]
    turning = AddressGuard("", lambda _host: found)
    assert turning.addresses(NAMED) == found
    found[0] = "10.0.0.1"
    attempt, _ = Sender(turning, Vault()).send(Letter("1", str(NAMED), "whsec_c2VjcmV0", "{}"))
    assert attempt.error.code == "address_refused"


@pytest.mark.parametrize("setting", ["erp.test", "10.0.0.0/33", "10.0.0.1/8", "10.0.0.1;::1", "*"])
def test_a_bad_allow_list_is_refused(setting):
    with pytest.raises(SetupError, match="DUEQUOTE_WEBHOOK_ALLOWED_NETWORKS") as refusal:
        AddressGuard(f"127.0.0.1,{setting}")
    assert setting in str(refusal.value)


def test_a_failed_lookup_names_the_host():
    def unknown(_host):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    with pytest.raises(LookupFailedError, match=r"'erp\.test'.*not known"):
        AddressGuard("", unknown).addresses(NAMED)


def test_a_lookup_that_hangs_is_left_behind(monkeypatch):
    monkeypatch.setattr(addresses, "LOOKUP_SECONDS", 0.05)
    released = threading.Event()
    with pytest.raises(LookupFailedError, match="no answer"):
        AddressGuard("", lambda _host: released.wait(10)).addresses(NAMED)
    released.set()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("erp.test/hook", "must start with"),
        ("ftp://erp.test/", "must start with"),
        ("http:///hook", "must start with"),
        ("http://user:word@erp.test/", "user or password"),
        ("http://erp.test:70000/", "port"),
        ("http://erp.test:x/", "port"),
        ("http://erp.test/a\r\nb: c", "line breaks"),
        ("http://erp.test/\0", "cannot be read"),
        ("http://xn--/", "cannot be read"),
        ("http://0177.0.0.1/", "cannot be read"),
    ],
)
def test_a_bad_url_is_refused_with_its_cause(url, cause):
    with pytest.raises(ValueError, match=cause):
        parse_url(url)


def test_a_bad_allow_list_stops_the_start(tmp_path):
    url = f"sqlite:///{tmp_path}/unused.db"
    with pytest.raises(SetupError, match=r"DUEQUOTE_WEBHOOK_ALLOWED_NETWORKS: 'erp\.test'"):
        Runtime(Settings(database_url=url, webhook_allowed_networks="erp.test"))
