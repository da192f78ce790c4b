"""The parts of a running node, wired together in one place."""

import logging
import threading
import time
from functools import partial

from app.access.keyring import Keyring
from app.database import Database
from app.database.migrate import migrate
from app.database.peers import Peers
from app.errors import UnavailableError
from app.events.webhooks.service import Webhooks
from app.observability.metrics import Metrics
from app.plants.forecasts.service import Forecasting
from app.plants.history.learner import Learner
from app.plants.offers.service import Offering
from app.plants.orders.service import Orders
from app.plants.remedies.service import Remedying
from app.plants.rounds import Rounds
from app.quotes.attempts import Attempts
from app.quotes.derived import DerivedDocuments
from app.quotes.direct import DirectQuotes
from app.quotes.endings import Endings
from app.quotes.service import Quotes
from app.retention.pruning import LOOK_SECONDS, Pruner
from app.settings import Settings
from app.workers.periodic import Periodic
from app.workers.pool import Pool
from app.workers.queue import LocalQueue, Queue

log = logging.getLogger(__name__)


class Runtime:
    """Making one connects to nothing and starts nothing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.keyring = Keyring(self.database)
        self.metrics = Metrics(self.database)
        self.pool = Pool(settings)
        self.endings = Endings()
        self.peers = Peers(self.database, self.endings.announce, settings.takeover_seconds)
        self.periodic = Periodic(self.peers.is_leader)
        self.attempts = Attempts(self.database, self.pool, self.endings, settings)
        self.queue = self._open_queue()
        direct = DirectQuotes(self.database, self.pool, self.queue, self.attempts)
        self.quotes = Quotes(self.database, self.pool, self.queue, self.endings, direct, settings)
        self.derived_documents = DerivedDocuments(self.database, self.pool, settings)
        rounds = Rounds(self.database, self.pool, self.periodic, settings.forecast_seconds)
        self.offering = Offering(self.database, self.quotes, self.pool)
        self.orders = Orders(self.database, self.quotes, self.offering, rounds, settings)
        self.forecasting = Forecasting(self.database, self.pool, rounds)
        self.remedying = Remedying(self.database, self.quotes, self.pool, self.forecasting)
        self.learner = Learner(self.database, self.pool, rounds)
        self.webhooks = Webhooks(self.database, self.periodic, settings)
        if days := settings.retention_days:
            self.periodic.every(LOOK_SECONDS, "prune", Pruner(self.database, days))

    def start(self) -> None:
        migrate(self.database)
        self.keyring.read()
        self.webhooks.start()
        self.metrics.start()
        threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        self.peers.start()
        self.queue.start()
        self.periodic.start()

    def drain(self) -> None:
        """Take no more work, and let what is running end or hand it back."""
        if not self.endings.is_closed:
            deadline = time.monotonic() + self.settings.drain_seconds
            self.periodic.stop()
            self.webhooks.stop(0)  # Deliveries under way end while the quotes do.
            self.queue.stop(self.settings.drain_seconds)
            self.endings.close()
            self.webhooks.stop(deadline - time.monotonic())

    def stop(self) -> None:
        self.drain()
        self.peers.stop()
        self.pool.close()
        self.database.close()

    def _open_queue(self) -> Queue:
        seconds = self.settings.takeover_seconds
        queue: Queue
        if self.database.is_sqlite:
            queue = LocalQueue(self.attempts, self.pool)
        else:
            from app.workers.shared_queue import SharedQueue  # Needs the 'postgres' extra.

            queue = SharedQueue(self.attempts, self.pool, self.database, seconds)
            self.periodic.every(seconds / 4, "count_nodes", queue.count_nodes, on_every_node=True)
        self.periodic.every(seconds / 4, "recover_quotes", partial(queue.recover, seconds))
        return queue

    def _warm_up(self) -> None:
        log.info("Loading the engine. The first start compiles it, which can take a minute.")
        while not self.pool.is_closed:
            try:
                self.pool.warm_up()
            except UnavailableError as error:
                log.error("The engine was not loaded: %s", error)
                time.sleep(5)
            else:
                log.info("Ready to quote.")
                return
