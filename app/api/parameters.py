"""Headers and query values that several routes read."""

import re
from datetime import datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import Depends, Header, Request
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from app.model.instants import to_utc

DEFAULT_WAIT_SECONDS = 10


class QueryModel(BaseModel):
    """A misspelt filter is an error: ignoring it would answer another question than was asked."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


def _moment(text: str) -> datetime:
    # The "+" of an offset arrives as a space unless the client escapes it.
    return to_utc(re.sub(r"(?<=:\d\d)([.,]\d+)? ", r"\1+", text), ZoneInfo("UTC"))


QueryMoment = Annotated[datetime, BeforeValidator(_moment)]
PageSize = Annotated[int, Field(ge=1, le=1000)]


async def _preferred_wait(
    request: Request,
    prefer: Annotated[
        str | None,
        Header(description="`wait=N` waits up to N seconds for the end; `respond-async` does not."),
    ] = None,
) -> float | None:
    """The seconds that the client prefers to wait. What is not understood is ignored (RFC 7240)."""
    if prefer is None:
        return None
    wait = None
    for preference in ",".join(request.headers.getlist("prefer")).lower().split(","):
        name, _, value = (part.strip(' \t"') for part in preference.split(";")[0].partition("="))
        if name == "wait" and re.fullmatch(r"[0-9]+(\.[0-9]+)?", value):
            return float(value)
        if name == "respond-async":
            wait = 0.0
    return wait


PreferredWait = Annotated[float | None, Depends(_preferred_wait)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        min_length=1,
        max_length=255,
        description="Makes a retry harmless: a repeat with this key returns the first answer.",
    ),
]
