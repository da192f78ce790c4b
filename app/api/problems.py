"""The one place where errors become HTTP: RFC 9457 problems."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.api.methods import allowed_methods
from app.database import DATABASE_TROUBLE
from app.errors import ServiceError
from app.model.errors import Fault, InvalidInputError, QuoteFailedError
from app.model.parsing import faults_of

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_MEANINGS = {
    401: "A key is needed, and none that is valid was sent.",
    403: "The role or plant of the key forbids it; before any key is made, a foreign caller.",
    404: "There is no such thing.",
    409: "Its present state does not allow this.",
    410: "What it asks for is older than the retention, and deleted.",
    412: "It has changed since it had the `ETag` that `If-Match` names. Nothing was stored.",
    413: "The body, or what it asks for, is beyond a limit.",
    415: "The body is not of a type that this route reads.",
    422: "The input is wrong; `errors` says where and why. Nothing was stored.",
    429: "Too many requests or queued quotes. Try again after `Retry-After` seconds.",
    503: "The service cannot do this now. Try again.",
}


class Problem(BaseModel):
    """Why a call was refused (RFC 9457)."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="A stable name for the cause.")
    detail: str
    errors: list[Fault] | None = Field(None, description="With 422: each fault and its place.")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Documents a route's refusals, as its `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {
            "description": _MEANINGS.get(status, HTTPStatus(status).phrase),
            "content": content,
        }
        for status in statuses
    }


def answer_errors_as_problems(app: FastAPI) -> None:
    expected = (ServiceError, InvalidInputError, QuoteFailedError, RequestValidationError)
    for kind in (*expected, HTTPException, ClientDisconnect, *DATABASE_TROUBLE, Exception):
        app.add_exception_handler(kind, problem_response)


async def problem_response(request: Request, error: Exception) -> Response:
    match error:
        case ServiceError():
            return _problem(error.status, error.code, error.detail, error.headers)
        case InvalidInputError():
            return _invalid(error.faults)
        case RequestValidationError():
            return _invalid(faults_of(error.errors()))
        case QuoteFailedError():
            return _problem(409, error.code, error.detail)
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            detail = f"{request.method} {request.scope['path']}: {error.detail}"
            is_405 = error.status_code == 405
            headers = {"Allow": allowed_methods(request.scope)} if is_405 else error.headers
            return _problem(error.status_code, code, detail, headers)
        case ClientDisconnect():
            return _problem(400, "incomplete_body", "the connection closed before the body ended")
        case _ if isinstance(error, DATABASE_TROUBLE):
            log.error("The database failed: %s", error)
            detail = "the database cannot be used at the moment"
            return _problem(503, "database_unavailable", detail, {"Retry-After": "1"})
    return _problem(500, "internal_error", "the service failed; its log has the cause")


def _invalid(faults: Sequence[Fault]) -> Response:
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    return _problem(422, "invalid_input", faults[0].detail + more, faults=faults)


def _problem(
    status: int,
    code: str,
    detail: str,
    headers: Mapping[str, str] | None = None,
    faults: Sequence[Fault] = (),
) -> Response:
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        code=code,
        detail=_encodable(detail),
        errors=[Fault(_encodable(f.pointer), _encodable(f.detail)) for f in faults] or None,
    )
    return Response(problem.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def _encodable(text: str) -> str:
    """A detail may quote input that holds half a surrogate pair."""
    return text.encode("utf-8", "backslashreplace").decode()
