"""What calls to an ERP and to the service have in common: the client, its key and its failures."""

import os
import re
from typing import Any

import httpx

from app.errors import SetupError
from app.tls import tls_context

Document = dict[str, Any]

# The first run against a large backlog asks for much in one call.
TIMEOUT = httpx.Timeout(300, connect=10)
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


class NotNowError(SetupError):
    """One side does not answer, or not yet. The same call may work later."""


def key_from(variable: str) -> str | None:
    """Return the key in an environment variable. No message repeats it."""
    key = os.environ.get(variable, "").strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise SetupError(f"{variable} holds a space or a character that no key has; copy it again")
    return key or None


class Peer:
    """One side of a connector. `option` is where the user gave its address."""

    def __init__(self, name: str, option: str, url: str, headers: dict[str, str]) -> None:
        self.name, self._option = f"{name} at {url}", option
        self._client = httpx.Client(
            base_url=_checked(url, option), timeout=TIMEOUT, verify=tls_context()
        )
        self._client.headers.update(headers)

    def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Return the answer. Raises NotNowError if there is none, or it says to try again."""
        try:
            answer = self._client.request(method, path, **options)
        except httpx.RequestError as error:
            cause = str(error) or type(error).__name__
            detail = f"{self.name} cannot be reached ({cause}); start it, or check {self._option}"
            raise NotNowError(detail) from None
        if answer.status_code in _PASSING_STATUSES:
            said = f"{answer.status_code} ({message_of(answer)})"
            raise NotNowError(f"{self.name} answers {said}; see its log, or check {self._option}")
        return answer

    def close(self) -> None:
        self._client.close()


def body_of(answer: httpx.Response) -> Document:
    """Return an answer's JSON object, which is empty if it holds something else."""
    try:
        body = answer.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


def message_of(answer: httpx.Response) -> str:
    """Return the first line of what a refusal says."""
    body = body_of(answer)
    said = str(body.get("detail") or body.get("message") or answer.reason_phrase)
    return said.strip().partition("\n")[0]


def _checked(url: str, option: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
    except httpx.InvalidURL:
        address = httpx.URL()
    if address.userinfo or address.query:
        raise SetupError(f"{option} takes no password and no query; keys come from the environment")
    if address.scheme not in ("http", "https") or not address.host:
        raise SetupError(f"{option} must be an address that begins with http:// or https://")
    return address
