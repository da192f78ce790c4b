"""A request that has passed its checks and is ready to store."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from hashlib import sha256

from app.api.callers import Caller
from app.model.request import Optimize, QuoteRequest
from app.quotes.ids import new_id
from app.quotes.schemas import QuoteSummary
from app.workers.pool import Lane


def request_json(request: QuoteRequest) -> bytes:
    return request.model_dump_json(exclude_none=True).encode()


@dataclass(frozen=True)
class Posted:
    """A request as it came in. Every process that checks it makes the same draft of it."""

    body: bytes
    idempotency_key: str | None
    caller: Caller
    created_at: datetime
    id: str

    @classmethod
    def now(cls, body: bytes, idempotency_key: str | None, caller: Caller) -> "Posted":
        created_at = datetime.now(UTC)
        return cls(body, idempotency_key, caller, created_at, new_id(created_at))


@dataclass(frozen=True)
class Draft:
    """Make it before the transaction, to keep that short."""

    summary: QuoteSummary
    request_json: bytes
    optimize: Optimize | None
    idempotency_key: str | None
    request_digest: str | None

    @property
    def lane(self) -> Lane:
        return "searches" if self.optimize else "quotes"

    @classmethod
    def of(
        cls,
        request: QuoteRequest,
        idempotency_key: str | None = None,
        requote_of: str | None = None,
        plant: str | None = None,
        posted: Posted | None = None,
    ) -> "Draft":
        created_at = posted.created_at if posted else datetime.now(UTC)
        summary = QuoteSummary(
            id=posted.id if posted else new_id(created_at),
            status="queued",
            reference=request.reference,
            tags=list(dict.fromkeys(request.tags)),
            requote_of=requote_of,
            plant=plant,
            created_at=created_at,
            attempts=0,
        )
        digest = None
        if idempotency_key is not None:
            # Only what the client set: the default start is the time of each retry.
            asked = request.model_dump_json(exclude_unset=True)
            digest = sha256(f"{requote_of or ''}{asked}".encode()).hexdigest()
        return cls(summary, request_json(request), request.optimize, idempotency_key, digest)

    def asked_by(self, caller: Caller) -> "Draft":
        """Each plant has idempotency keys of its own, so none can replay another's quote."""
        caller.check_tags(self.summary.tags)
        origin = {"created_by": caller.name, "plant": self.summary.plant or caller.plant}
        key = self.idempotency_key and f"{caller.plant or ''}/{self.idempotency_key}"
        return replace(self, summary=self.summary.model_copy(update=origin), idempotency_key=key)
