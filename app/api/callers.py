"""Who a request comes from. `app.access` finds out; features record it and filter by it."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from app.errors import ForbiddenError

Role = Literal["read", "write", "admin"]


@dataclass(frozen=True)
class Caller:
    name: str | None
    """Of its key."""
    role: Role
    plant: str | None
    """The one plant that it is limited to, if any."""

    def plant_filter(self, asked: str | None) -> str | None:
        """The plant to keep to when this caller asks for one, or for all."""
        if self.plant is None:
            return asked
        if asked not in (None, self.plant):
            raise self.limited()
        return self.plant

    def limited(self) -> ForbiddenError:
        detail = f"the key '{self.name}' is limited to the plant '{self.plant}'"
        return ForbiddenError("plant_forbidden", detail)


# The service's own work, and any local user until a key is made.
OPERATOR = Caller(None, "admin", None)
current_caller = ContextVar("current_caller", default=OPERATOR)
