from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from app.api.bodies import JsonBody
from app.api.callers import current_caller
from app.api.problems import problems
from app.api.state import TheDatabase, provided
from app.events.webhooks import deliveries, subscriptions
from app.events.webhooks.deliveries import DeliveryQuery
from app.events.webhooks.schemas import (
    Delivery,
    DeliveryPage,
    NewWebhook,
    Retried,
    Subscription,
    Webhook,
    WebhookList,
)
from app.events.webhooks.service import Webhooks

router = APIRouter(prefix="/webhooks", tags=["Webhooks"])

TheWebhooks = Annotated[Webhooks, provided("webhooks")]

_EXAMPLE = {"url": "https://erp.example/duequote", "types": ["quote.succeeded", "quote.failed"]}
subscription_body = JsonBody(Subscription, {"Ended quotes": _EXAMPLE})


@router.post(
    "", status_code=201, responses=problems(409, 415), openapi_extra=subscription_body.openapi
)
def create_webhook(
    subscription: Annotated[Subscription, Depends(subscription_body)],
    webhooks: TheWebhooks,
    response: Response,
) -> NewWebhook:
    """Have changes from now on posted to a URL. Only this answer holds the signing secret."""
    subscription.plant = current_caller.get().plant_filter(subscription.plant)
    webhook = webhooks.subscribe(subscription)
    response.headers.update({"Location": f"/v1/webhooks/{webhook.id}", "Cache-Control": "no-store"})
    return webhook


@router.get("")
def list_webhooks(database: TheDatabase) -> WebhookList:
    """All webhooks, newest first."""
    with database.read() as connection:
        items = subscriptions.all_webhooks(connection)
    own = current_caller.get().plant
    return WebhookList(items=[item for item in items if own in (None, item.plant)])


@router.get("/{id}", responses=problems(404))
def get_webhook(id: str, database: TheDatabase) -> Webhook:
    """A webhook, and whether it is failing or disabled."""
    with database.read() as connection:
        return subscriptions.read_webhook(connection, id)


@router.delete("/{id}", status_code=204, responses=problems(404))
def delete_webhook(id: str, database: TheDatabase) -> None:
    """Stop sending, and forget the webhook and its deliveries."""
    with database.write() as connection:
        subscriptions.remove_webhook(connection, id)


@router.post("/{id}/enable", responses=problems(404))
def enable_webhook(id: str, database: TheDatabase) -> Webhook:
    """Resume a webhook, with the changes that it missed, and make it depend on your key."""
    with database.write() as connection:
        return subscriptions.enable(connection, id)


@router.post("/{id}/retry", status_code=202, responses=problems(404, 409))
def retry_webhook(id: str, database: TheDatabase) -> Retried:
    """Send all failed and pending deliveries now, as after an outage of the receiver."""
    with database.write() as connection:
        return Retried(deliveries=deliveries.retry_undelivered(connection, id))


@router.get("/{id}/deliveries", responses=problems(404))
def list_deliveries(
    id: str, query: Annotated[DeliveryQuery, Query()], database: TheDatabase
) -> DeliveryPage:
    """A webhook's deliveries, newest first, each with its attempts."""
    with database.read() as connection:
        return deliveries.page_of_deliveries(connection, id, query)


@router.get("/{id}/deliveries/{delivery}", responses=problems(404))
def get_delivery(id: str, delivery: str, database: TheDatabase) -> Delivery:
    """The delivery that a `webhook-id` header names."""
    with database.read() as connection:
        return deliveries.read_delivery(connection, id, delivery)


@router.post("/{id}/deliveries/{delivery}/retry", status_code=202, responses=problems(404, 409))
def retry_delivery(id: str, delivery: str, database: TheDatabase) -> Delivery:
    """Send a delivery now, whatever its status, with the same `webhook-id`."""
    with database.write() as connection:
        return deliveries.retry_one(connection, id, delivery)
