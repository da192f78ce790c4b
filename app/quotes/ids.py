"""Quote ids are version 7 UUIDs: they sort by time, so a span of time is a span of ids."""

import re
import secrets
from datetime import UTC, datetime, timedelta
from uuid import UUID

from app.errors import NotFoundError

PATTERN = r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def new_id(moment: datetime) -> str:
    return _id_at(moment, secrets.randbits(62))


def first_id_at(moment: datetime) -> str:
    """Above every id made before `moment`, and above no other."""
    return _id_at(max(moment, _EPOCH), 0)


def checked_id(text: str) -> str:
    """A client's spelling of an id as ours. What cannot be an id names no quote."""
    if not re.fullmatch(PATTERN, text):
        raise no_such_quote(text)
    return text.lower()


def no_such_quote(quote_id: str) -> NotFoundError:
    return NotFoundError("quote_not_found", f"there is no quote '{quote_id}'")


def _id_at(moment: datetime, random_bits: int) -> str:
    milliseconds, microseconds = divmod((moment - _EPOCH) // timedelta(microseconds=1), 1000)
    time_bits = milliseconds << 16 | 7 << 12 | microseconds * 4096 // 1000
    return str(UUID(int=time_bits << 64 | 0b10 << 62 | random_bits))
