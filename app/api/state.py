"""Hands routes the parts of the running service."""

from typing import Annotated, Any

from fastapi import Depends, Request

from app.database import Database


def provided(name: str) -> Any:
    """A dependency on the attribute `name` of `app.runtime.Runtime`."""

    async def part(request: Request) -> Any:  # Were it not async, it would cost a thread.
        return getattr(request.app.state.runtime, name)

    return Depends(part)


TheDatabase = Annotated[Database, provided("database")]
