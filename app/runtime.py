"""The parts of a running node, wired together in one place."""

import logging
import threading

from app.database import Database
from app.database.migrate import migrate
from app.errors import UnavailableError
from app.events.webhooks.service import Webhooks
from app.plants.service import Plants
from app.quotes.attempts import Attempts
from app.quotes.derived import DerivedDocuments
from app.quotes.endings import Endings
from app.quotes.service import Quotes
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
        self.pool = Pool(settings)
        self.periodic = Periodic()
        self.endings = Endings()
        self.attempts = Attempts(self.database, self.pool, self.endings, settings)
        self.queue: Queue = LocalQueue(self.attempts, self.pool, self.periodic)
        self.quotes = Quotes(self.database, self.queue, self.endings, settings)
        self.derived_documents = DerivedDocuments(self.database, self.pool, settings)
        self.plants = Plants(
            self.database, self.quotes, self.endings, self.pool, self.periodic, settings
        )
        self.webhooks = Webhooks(self.database, self.periodic, settings)

    def start(self) -> None:
        migrate(self.database)
        if self.settings.workers:
            threading.Thread(target=self._warm_up, name="warm-up", daemon=True).start()
        self.queue.start()
        self.periodic.start()

    def stop(self) -> None:
        self.periodic.stop()
        self.queue.stop(self.settings.drain_seconds if self.pool.is_warm else 0)
        self.pool.close()
        self.database.close()

    def _warm_up(self) -> None:
        log.info("Loading the engine. The first start compiles it, which can take a minute.")
        try:
            self.pool.warm_up()
        except UnavailableError as error:
            log.error("The engine was not loaded: %s", error)
        else:
            log.info("Ready to quote.")
