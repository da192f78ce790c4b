"""Runs the deliveries of one node."""

import logging
import threading
import time

import httpx

from app.database import Database
from app.events.webhooks.addresses import (
    AddressGuard,
    AddressRefusedError,
    LookupFailedError,
    Resolver,
    system_resolver,
)
from app.events.webhooks.outbox import Outbox
from app.events.webhooks.schemas import NewWebhook, Subscription
from app.events.webhooks.sending import Sender
from app.events.webhooks.subscriptions import add_webhook
from app.events.webhooks.vault import Vault
from app.model.errors import InvalidInputError
from app.settings import Settings
from app.workers.periodic import Periodic

log = logging.getLogger(__name__)

POLL_SECONDS = 0.25
PRUNE_SECONDS = 600


class Webhooks:
    def __init__(
        self,
        database: Database,
        periodic: Periodic,
        settings: Settings,
        resolver: Resolver = system_resolver,
    ) -> None:
        self._database = database
        self._guard = AddressGuard(settings.webhook_allowed_networks, resolver)
        keys = (settings.secret_key, settings.old_secret_key)
        self._vault = Vault(*(key.get_secret_value() if key else None for key in keys))
        self._sender = Sender(self._guard, self._vault)
        self._outbox = Outbox(database, settings.webhook_retry_seconds)
        self._couriers: dict[str, threading.Thread] = {}
        self._stopped = threading.Event()
        periodic.every(POLL_SECONDS, "deliver webhooks", self.dispatch, on_every_node=True)
        periodic.every(PRUNE_SECONDS, "prune webhook deliveries", self._outbox.prune)

    def start(self) -> None:
        self._vault.seal_stored(self._database)

    def subscribe(self, subscription: Subscription) -> NewWebhook:
        try:
            self._guard.addresses(httpx.URL(subscription.url))
        except (AddressRefusedError, LookupFailedError) as error:
            raise InvalidInputError.at("/url", str(error)) from error
        with self._database.write() as connection:
            return add_webhook(connection, subscription, self._vault)

    def dispatch(self) -> None:
        """Give each webhook with work a thread of its own, so that no receiver delays another."""
        self._outbox.collect()
        couriers = {id: thread for id, thread in self._couriers.items() if thread.is_alive()}
        for id in set(self._outbox.ready()) - set(couriers):
            couriers[id] = threading.Thread(None, self._deliver, "webhook", (id,), daemon=True)
            couriers[id].start()
        self._couriers = couriers

    def stop(self, seconds: float) -> None:
        """Start no more attempts, and give those under way `seconds` to be stored."""
        self._stopped.set()
        deadline = time.monotonic() + seconds
        for courier in self._couriers.values():
            courier.join(max(deadline - time.monotonic(), 0))

    def _deliver(self, webhook_id: str) -> None:
        try:
            while not self._stopped.is_set() and (claim := self._outbox.claim(webhook_id)):
                self._outbox.settle(claim, *self._sender.send(claim.letter))
        except Exception:
            log.exception("Delivering to webhook %s failed, and will be tried again", webhook_id)
