"""Who a request comes from. `app.access` finds out; features record it and filter by it."""

from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from app.errors import ForbiddenError, UnauthorizedError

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

    def check_tags(self, tags: Iterable[str]) -> None:
        """Refuse the tag that marks the offers of another plant than this caller's."""
        for tag in tags:
            if tag.startswith("plant:"):
                self.plant_filter(tag.removeprefix("plant:"))

    def limited(self) -> ForbiddenError:
        detail = f"the key '{self.name}' is limited to the plant '{self.plant}'"
        return ForbiddenError("plant_forbidden", detail)


def invalid_key() -> UnauthorizedError:
    challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
    return UnauthorizedError("key_invalid", "the key is unknown or revoked", challenge)


# The service's own work, and any local user until a key is made.
OPERATOR = Caller(None, "admin", None)
current_caller = ContextVar("current_caller", default=OPERATOR)
