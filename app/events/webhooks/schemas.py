from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StringConstraints

from app.events.webhooks.addresses import parse_url
from app.events.webhooks.filters import known_type
from app.model.base import Id, Input, Output

DeliveryStatus = Literal["pending", "succeeded", "failed"]
TypeFilter = Annotated[Id, AfterValidator(known_type)]
Url = Annotated[
    str,
    StringConstraints(strict=True, max_length=2000),
    AfterValidator(lambda text: str(parse_url(text))),
]


class Subscription(Input):
    url: Url
    """Where to post: an http or https URL."""
    types: list[TypeFilter] | None = Field(None, min_length=1, max_length=50)
    """Only changes of these types, such as `quote.succeeded` or `order.*`."""
    plant: Id | None = None
    """Only changes whose data names this plant."""


class Webhook(Output):
    id: str
    url: str
    types: list[str] | None
    plant: str | None
    created_at: datetime
    key_name: str | None
    """The key that made it or last enabled it. Revoking that key disables the webhook."""
    failing_since: datetime | None
    """Every attempt since then has failed."""
    disabled_reason: Literal["gone", "failing", "key_revoked"] | None
    """If set, nothing is sent until the webhook is enabled."""


class NewWebhook(Webhook):
    secret: str
    """Verifies signatures. It is not shown again."""


class WebhookList(Output):
    items: list[Webhook]


class Message(Output):
    """The body that a receiver gets."""

    type: str
    timestamp: datetime
    """When the change happened."""
    subject: str
    cursor: str
    """The change's place in the feed."""
    data: dict[str, Any]


class AttemptError(Output):
    code: Literal[
        "address_refused",
        "lookup_failed",
        "connection_failed",
        "timeout",
        "rejected",
        "secret_unreadable",
    ]
    detail: str


class Attempt(Output):
    started_at: datetime
    seconds: float
    response_status: int | None
    error: AttemptError | None


class Delivery(Output):
    id: str
    """Sent as the `webhook-id` header of each attempt."""
    status: DeliveryStatus
    next_attempt_at: datetime | None
    """The next attempt is made no earlier."""
    message: Message
    attempts: list[Attempt]
    """Oldest first."""


class DeliveryPage(Output):
    items: list[Delivery]
    next_cursor: str | None


class Retried(Output):
    deliveries: int
    """How many are pending again."""
