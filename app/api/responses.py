"""Answers made from JSON that is already encoded."""

from hashlib import sha256
from typing import Any

from fastapi import Request, Response

NOT_MODIFIED: dict[int | str, dict[str, Any]] = {
    304: {"description": "It still has the `ETag` that `If-None-Match` names."}
}


def json_response(
    body: bytes | str, status: int = 200, headers: dict[str, str] | None = None
) -> Response:
    return Response(body, status, headers, "application/json")


def tagged_response(request: Request, body: bytes) -> Response:
    """Answer with an ETag, or with 304 if the client has this very body."""
    etag = f'"{sha256(body).hexdigest()[:32]}"'
    headers = {"ETag": etag, "Cache-Control": "private, no-cache"}
    held = ",".join(request.headers.getlist("if-none-match")).split(",")
    if {etag, "*"} & {tag.strip().removeprefix("W/") for tag in held}:
        return Response(status_code=304, headers=headers)
    return json_response(body, headers=headers)
