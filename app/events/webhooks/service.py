from app.database import Database
from app.settings import Settings
from app.workers.periodic import Periodic


class Webhooks:
    def __init__(self, database: Database, periodic: Periodic, settings: Settings) -> None:
        self._database = database
