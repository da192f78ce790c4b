"""The one way to read a JSON body.

FastAPI's own would parse on the event loop, refuse UTF-16 and let a repeated field pass.
"""

from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter

from app.api.openapi import schema_of
from app.errors import UnsupportedMediaError
from app.model.parsing import read_json, validate

T = TypeVar("T")

# Up to here parsing takes about as long as handing it to a thread.
SMALL_BODY_BYTES = 8192


async def json_bytes(request: Request) -> bytes:
    declared = request.headers.get("content-type", "application/json")
    media_type = declared.partition(";")[0].strip().lower()
    if media_type != "application/json" and not media_type.endswith("+json"):
        detail = f"send the body as 'Content-Type: application/json', not '{media_type}'"
        raise UnsupportedMediaError("unsupported_media_type", detail)
    return await request.body()


class JsonBody(Generic[T]):
    """Use as `Annotated[T, Depends(body)]`, and give the route `openapi_extra=body.openapi`.

    `check` applies rules beyond the type's own, by raising InvalidInputError.
    """

    def __init__(
        self,
        kind: type[T],
        examples: Mapping[str, object],
        check: Callable[[T], object] | None = None,
    ) -> None:
        self._adapter = TypeAdapter(kind)
        self._check = check
        content = {
            "schema": schema_of(self._adapter),
            "examples": {name: {"value": value} for name, value in examples.items()},
        }
        self.openapi: dict[str, Any] = {
            "requestBody": {"required": True, "content": {"application/json": content}}
        }

    async def __call__(self, request: Request) -> T:
        raw = await json_bytes(request)
        if len(raw) <= SMALL_BODY_BYTES:
            return self._parse(raw)
        return await run_in_threadpool(self._parse, raw)

    def _parse(self, raw: bytes) -> T:
        value = validate(self._adapter, read_json(raw))
        if self._check:
            self._check(value)
        return value
