"""One attempt, against receivers that behave and that do not."""

import base64
import hmac
import logging
import shutil
import socket
import ssl
import subprocess
import sys
import time
from email.utils import formatdate

import pytest

from app.events.webhooks import sending
from app.events.webhooks.addresses import AddressGuard
from app.events.webhooks.sending import Letter, Sender
from app.events.webhooks.vault import Vault
from tests.support.skipping import require
from tests.webhooks.receiver import Receiver, endless, hang_up, status

KEY = bytes(range(32))
SECRET = "whsec_" + base64.b64encode(KEY).decode()
BODY = '{"subject":"Größe/7"}'


def send(url, resolver=lambda _host: ["127.0.0.1"]):
    sender = Sender(AddressGuard("127.0.0.0/8", resolver), Vault())
    return sender.send(Letter("id-1", url, SECRET, BODY))


def test_the_signature_is_that_of_the_specification(receiver):
    attempt, _ = send(receiver.url)
    (post,) = receiver.posts
    timestamp = post.headers["webhook-timestamp"]
    digest = hmac.digest(KEY, f"id-1.{timestamp}.{BODY}".encode(), "sha256")
    assert post.headers["webhook-signature"] == "v1," + base64.b64encode(digest).decode()
    assert (post.headers["webhook-id"], post.body) == ("id-1", BODY.encode())
    assert int(attempt.started_at.timestamp()) <= int(timestamp) <= post.arrived
    assert (attempt.response_status, attempt.error) == (204, None)


def test_the_connection_goes_to_the_address_that_was_checked(receiver):
    answers = [["127.0.0.1"]]  # A second lookup would fail.
    host = f"erp.test:{receiver.server_port}"
    send(f"http://{host}/a%2Fb?c=d", lambda _host: answers.pop())
    assert [(post.headers["host"], post.path) for post in receiver.posts] == [(host, "/a%2Fb?c=d")]


@pytest.mark.skipif(sys.platform == "darwin", reason="needs a second loopback address")
def test_the_next_address_is_tried_if_one_does_not_connect(receiver):
    url = f"http://erp.test:{receiver.server_port}/"
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.2", receiver.server_port))
        assert send(url, lambda _host: ["127.0.0.2"])[0].error.code == "connection_failed"
        assert send(url, lambda _host: ["127.0.0.2", "127.0.0.1"])[0].error is None


def strict_context(usual=ssl.create_default_context):
    """The default from Python 3.13 on."""
    context = usual()
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    return context


def test_the_certificate_must_be_trusted_and_name_the_host(tmp_path, monkeypatch):
    require(shutil.which("openssl"), "openssl")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for command in (  # As most guides have it: the authority has no key usage.
        f"{make} -keyout ca-key -out ca -subj /CN=plant",
        f"{make} -keyout key -out certificate -subj /CN=erp.test -CA ca -CAkey ca-key "
        "-addext subjectAltName=DNS:erp.test -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.setattr(ssl, "create_default_context", strict_context)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with Receiver(tls) as receiver:
        port = receiver.server_port
        assert "CERTIFICATE_VERIFY_FAILED" in send(f"https://erp.test:{port}/")[0].error.detail
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca"))
        assert "mismatch" in send(f"https://mes.test:{port}/")[0].error.detail
        assert send(f"https://erp.test:{port}/")[0].error is None
        assert len(receiver.posts) == 1


def test_a_redirect_is_a_failure_and_is_not_followed(receiver, other_receiver):
    receiver.usual_reply = status(307, location=other_receiver.url)
    attempt, _ = send(receiver.url)
    assert "redirects are not followed" in attempt.error.detail
    assert other_receiver.posts == []


def test_a_proxy_in_the_environment_is_not_used(receiver, other_receiver, monkeypatch):
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{other_receiver.server_port}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    send(receiver.url)
    assert (len(receiver.posts), other_receiver.posts) == (1, [])


def test_no_library_logs_the_url_or_the_signature(receiver, caplog):
    caplog.set_level(logging.DEBUG)
    send(receiver.url + "?token=hush")
    assert caplog.text
    assert "hush" not in caplog.text
    assert receiver.posts[0].headers["webhook-signature"] not in caplog.text


@pytest.mark.parametrize(
    ("reply", "response_status", "code"),
    [
        (endless(b"HTTP/1.1 200 OK\r\nslow: ", b"x", 0.02), None, "timeout"),
        (endless(b"HTTP/1.1 200 OK\r\nlong: ", b"x" * 65536, 0), None, "connection_failed"),
        (endless(b"HTTP/1.1 500 No\r\n\r\n", b"x", 0.02), 500, "rejected"),
        (endless(b"HTTP/1.1 200 OK\r\n\r\n", b"x", 0.02), 200, None),
        (endless(b"not HTTP\r\n\r\n", b"x", 0.02), None, "connection_failed"),
        (hang_up, None, "connection_failed"),
    ],
)
def test_an_attempt_ends_whatever_the_receiver_does(
    receiver, monkeypatch, reply, response_status, code
):
    if code in ("timeout", "rejected"):
        monkeypatch.setattr(sending, "TIMEOUT_SECONDS", 1)
    receiver.usual_reply = reply
    attempt, _ = send(receiver.url)
    assert attempt.response_status == response_status
    assert (attempt.error and attempt.error.code) == code


def test_only_the_start_of_a_refusal_is_read(receiver):
    receiver.usual_reply = endless(b"HTTP/1.1 500 No\r\n\r\n", b"x" * 65536, 0.01)
    attempt, _ = send(receiver.url)
    assert attempt.error.detail == "the receiver answered 500: " + "x" * 500
    assert attempt.seconds < sending.TIMEOUT_SECONDS


def test_retry_after_is_read_in_both_forms(receiver):
    in_an_hour = formatdate(time.time() + 3600, usegmt=True)
    for header, seconds in {"120": 120, in_an_hour: 3600, "soon": 0, "-5": 0, "nan": 0}.items():
        receiver.usual_reply = status(503, retry_after=header)
        assert send(receiver.url)[1] == pytest.approx(seconds, rel=0.02)
