from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter

from app.api.bodies import JsonBody, json_bytes
from app.api.callers import current_caller
from app.api.openapi import schema_of
from app.api.parameters import DEFAULT_WAIT_SECONDS, IdempotencyKey, PreferredWait
from app.api.problems import problems
from app.api.responses import NOT_MODIFIED, json_response, tagged_response
from app.api.state import TheDatabase, provided
from app.model.request import QuoteRequest, Requote
from app.model.result import Plan
from app.quotes import examples, history
from app.quotes.derived import DerivedDocuments
from app.quotes.drafts import Draft
from app.quotes.performance import Performance, PerformanceQuery, performance
from app.quotes.reading import read_request
from app.quotes.schemas import Quote, QuotePage, StoredQuote
from app.quotes.service import Quotes
from app.quotes.tasks import work_out_plan

router = APIRouter(tags=["Quotes"])

TheQuotes = Annotated[Quotes, provided("quotes")]
TheDerivedDocuments = Annotated[DerivedDocuments, provided("derived_documents")]

request_body = JsonBody(QuoteRequest, examples.REQUESTS)
target_body = JsonBody(Requote, examples.TARGETS)

_LOCATION = {"Location": {"description": "The quote's address.", "schema": {"type": "string"}}}
SUBMITTED: dict[int | str, dict[str, Any]] = {
    201: {"model": Quote, "description": "It has ended: see `status`.", "headers": _LOCATION},
    202: {"model": Quote, "description": "It is stored, and will end.", "headers": _LOCATION},
    **problems(415),
}
_A_REQUEST = {"content": {"application/json": {"schema": schema_of(TypeAdapter(QuoteRequest))}}}


async def submit(quotes: Quotes, draft: Draft, wait: float | None) -> Response:
    """Store a draft, and answer as every route that makes a quote does."""
    return _answer(*await quotes.submit(draft, DEFAULT_WAIT_SECONDS if wait is None else wait))


def _answer(quote: StoredQuote, is_replayed: bool) -> Response:
    headers = {"Location": f"/v1/quotes/{quote.summary.id}"}
    if is_replayed:
        headers["Idempotent-Replayed"] = "true"
    return json_response(quote.to_json(), 201 if quote.has_ended else 202, headers)


@router.post("/quotes", status_code=201, responses=SUBMITTED, openapi_extra=request_body.openapi)
async def create_quote(
    request: Request,
    quotes: TheQuotes,
    wait: PreferredWait,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Quote due dates for a schedule. Stores the request, and waits up to 10 s for the dates."""
    seconds = DEFAULT_WAIT_SECONDS if wait is None else wait
    return _answer(*await quotes.ask(await json_bytes(request), idempotency_key, seconds))


@router.get("/quotes", response_model=QuotePage, responses=NOT_MODIFIED)
def list_quotes(
    query: Annotated[history.HistoryQuery, Query()], request: Request, database: TheDatabase
) -> Response:
    """Past quotes, newest first. Filters combine."""
    query.plant = current_caller.get().plant_filter(query.plant)
    with database.read() as connection:
        page = history.list_quotes(connection, query)
    return tagged_response(request, page.model_dump_json().encode())


@router.get("/quotes/{id}", response_model=Quote, responses=NOT_MODIFIED | problems(404))
async def get_quote(id: str, request: Request, quotes: TheQuotes, wait: PreferredWait) -> Response:
    """A quote as it is now or, with `Prefer: wait=N`, as soon as it has ended."""
    return tagged_response(request, (await quotes.wait(id, wait or 0)).to_json())


@router.get(
    "/quotes/{id}/request",
    response_class=Response,
    responses={200: _A_REQUEST, **problems(404)},
)
def get_request(id: str, database: TheDatabase) -> Response:
    """What was asked, with defaults filled in. Posting it again gives the same result."""
    with database.read() as connection:
        return json_response(read_request(connection, id))


@router.get("/quotes/{id}/plan", response_model=Plan, responses=problems(404, 409))
async def get_plan(id: str, documents: TheDerivedDocuments) -> Response:
    """The order of work behind a succeeded quote, timed on mean durations."""
    return json_response(await documents.get(id, "plan", work_out_plan))


@router.post(
    "/quotes/{id}/requote",
    status_code=201,
    responses=SUBMITTED | problems(404, 409),
    openapi_extra=target_body.openapi,
)
async def requote(
    id: str,
    target: Annotated[Requote, Depends(target_body)],
    quotes: TheQuotes,
    wait: PreferredWait,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """A new quote for the same schedule, seed and order of work, under another budget.

    With `optimize`, a search starts from that order of work.
    """
    draft = await run_in_threadpool(quotes.draft_requote, id, target, idempotency_key)
    return await submit(quotes, draft, wait)


@router.post("/quotes/{id}/cancel", response_model=Quote, responses=problems(404, 409))
def cancel_quote(id: str, quotes: TheQuotes, database: TheDatabase) -> Response:
    """Stop a queued or running quote."""
    with database.write() as connection:
        return json_response(quotes.cancel(connection, id).to_json())


@router.get("/reports/performance")
def get_performance(
    query: Annotated[PerformanceQuery, Query()], database: TheDatabase
) -> Performance:
    """Promised against delivered, and lateness against contingency, over recorded outcomes."""
    query.plant = current_caller.get().plant_filter(query.plant)
    with database.read() as connection:
        return performance(connection, query)
