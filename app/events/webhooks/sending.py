"""One signed POST, bounded in time and in what is read back."""

import asyncio
import ssl
import time
from collections.abc import Sequence
from contextlib import aclosing, suppress
from dataclasses import dataclass, replace
from datetime import UTC
from email.utils import parsedate_to_datetime
from functools import cached_property

import httpx
from standardwebhooks.webhooks import Webhook as Signer

from app.database import now
from app.events.webhooks.addresses import AddressGuard, AddressRefusedError, LookupFailedError
from app.events.webhooks.schemas import Attempt, AttemptError
from app.events.webhooks.vault import UNREADABLE, Vault
from app.tls import tls_context

TIMEOUT_SECONDS = 15
CONNECT_SECONDS = 5
EXCERPT_BYTES = 500


@dataclass(frozen=True, repr=False)
class Letter:
    delivery_id: str
    url: str
    secret: str
    """As it is stored."""
    body: str


@dataclass
class Answer:
    """Filled in as it arrives, so that a body that stalls does not cost the status."""

    status: int | None = None
    retry_after: float = 0
    excerpt: bytes = b""


class Sender:
    def __init__(self, guard: AddressGuard, vault: Vault) -> None:
        self._guard = guard
        self._vault = vault

    def send(self, letter: Letter) -> tuple[Attempt, float]:
        """What happened, and for how many seconds the receiver asks to be left alone."""
        started_at, started = now(), time.monotonic()
        answer = Answer()
        error = self._try(letter, answer)
        if answer.status is not None:
            error = None if httpx.codes.is_success(answer.status) else _rejection(answer)
        seconds = round(time.monotonic() - started, 3)
        attempt = Attempt(
            started_at=started_at, seconds=seconds, response_status=answer.status, error=error
        )
        return attempt, answer.retry_after

    def _try(self, letter: Letter, answer: Answer) -> AttemptError | None:
        if (secret := self._vault.open(letter.secret)) is None:
            return AttemptError(code="secret_unreadable", detail=UNREADABLE)
        letter = replace(letter, secret=secret)
        try:
            addresses = self._guard.addresses(httpx.URL(letter.url))
            # httpx limits each read, so a receiver that drips bytes needs a limit on the whole.
            asyncio.run(asyncio.wait_for(self._post(letter, addresses, answer), TIMEOUT_SECONDS))
        except AddressRefusedError as error:
            return AttemptError(code="address_refused", detail=str(error))
        except LookupFailedError as error:
            return AttemptError(code="lookup_failed", detail=str(error))
        except TimeoutError:
            return AttemptError(code="timeout", detail=f"no answer in {TIMEOUT_SECONDS} s")
        except (httpx.TransportError, OSError) as error:
            detail = str(error)[:EXCERPT_BYTES] or type(error).__name__
            return AttemptError(code="connection_failed", detail=detail)
        return None

    async def _post(self, letter: Letter, addresses: Sequence[str], answer: Answer) -> None:
        # A bare transport follows no redirect, takes no proxy from the environment and logs no URL.
        async with httpx.AsyncHTTPTransport(verify=self._tls) as transport:
            for address in addresses[:-1]:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return await _exchange(transport, _request(letter, address), answer)
            return await _exchange(transport, _request(letter, addresses[-1]), answer)

    @cached_property
    def _tls(self) -> ssl.SSLContext:
        return tls_context()


def _request(letter: Letter, address: str) -> httpx.Request:
    """Goes to `address`, but asks for the URL's host and for that host's certificate."""
    url, moment = httpx.URL(letter.url), now()
    headers = {
        "host": url.netloc.decode(),
        "user-agent": "duequote",
        "content-type": "application/json",
        "accept-encoding": "identity",
        "webhook-id": letter.delivery_id,
        "webhook-timestamp": str(int(moment.timestamp())),
        "webhook-signature": Signer(letter.secret).sign(letter.delivery_id, moment, letter.body),
    }
    return httpx.Request(
        "POST",
        url.copy_with(host=address),
        headers=headers,
        content=letter.body,
        extensions={"sni_hostname": url.raw_host.decode(), "timeout": {"connect": CONNECT_SECONDS}},
    )


async def _exchange(
    transport: httpx.AsyncHTTPTransport, request: httpx.Request, answer: Answer
) -> None:
    async with aclosing(await transport.handle_async_request(request)) as response:
        answer.status = response.status_code
        if response.is_success:
            return
        answer.retry_after = _seconds_until(response.headers.get("retry-after", ""))
        async for chunk in response.aiter_raw():
            answer.excerpt = (answer.excerpt + chunk)[:EXCERPT_BYTES]
            if len(answer.excerpt) == EXCERPT_BYTES:
                return


def _seconds_until(retry_after: str) -> float:
    """Retry-After is a number of seconds or an HTTP date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return max((moment.replace(tzinfo=moment.tzinfo or UTC) - now()).total_seconds(), 0)


def _rejection(answer: Answer) -> AttemptError:
    detail = f"the receiver answered {answer.status}"
    if httpx.codes.is_redirect(answer.status or 0):
        detail += ", and redirects are not followed"
    if excerpt := answer.excerpt.decode(errors="replace").strip():
        detail += f": {excerpt}"
    return AttemptError(code="rejected", detail=detail)
