"""A report as it is stored."""

from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from pydantic_core import to_json

from app.model.reports import ReportType


class StoredReport(NamedTuple):
    """A report with its times read, in UTC. The fields are columns of its table."""

    type: ReportType
    at: datetime
    order_id: str | None = None
    line: str | None = None
    operation: str | None = None
    resource: str | None = None
    quantity_done: float | None = None
    until: datetime | None = None
    quantity_scrapped: float | None = None
    machines: int | None = None
    received_at: datetime | None = None
    """When its first copy arrived. Default: `at`."""
    withdrawn: bool = False
    legacy: bool = False
    """It was stored before schema 0006, when a finish was final and no scan was doubted."""

    @property
    def digest(self) -> str:
        """Identifies what the report says, so that its copies are stored once."""
        names = self.order_id, self.line, self.operation, self.resource
        content = [self.type, self.at, *names, self.quantity_done, self.until]
        # Left out where unused, so that a copy of a legacy report has that report's digest.
        if self.quantity_scrapped is not None or self.machines is not None:
            content += [self.quantity_scrapped, self.machines]
        return sha256(to_json(content)).hexdigest()[:32]
