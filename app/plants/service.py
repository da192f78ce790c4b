from app.database import Database
from app.quotes.endings import Endings
from app.quotes.service import Quotes
from app.settings import Settings
from app.workers.periodic import Periodic
from app.workers.pool import Pool


class Plants:
    def __init__(
        self,
        database: Database,
        quotes: Quotes,
        endings: Endings,
        pool: Pool,
        periodic: Periodic,
        settings: Settings,
    ) -> None:
        self._database = database
