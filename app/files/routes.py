from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool

from app.api.callers import current_caller
from app.api.parameters import IdempotencyKey, PreferredWait
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.files import master_data_routes, material_routes, plant_routes
from app.files.order_exports import of_own_orders
from app.files.schemas import (
    FormatQuery,
    HistoryExportQuery,
    ImportedQuote,
    ImportQuery,
    QuoteExportQuery,
    Remarks,
)
from app.files.service import past_quotes
from app.files.transfer import (
    TABLE_TYPES,
    Uploaded,
    download,
    gives_file,
    takes_file,
    within_limits,
)
from app.formats import exports
from app.formats.schedules.reader import read_request
from app.formats.schedules.template import schedule_template
from app.model.errors import InvalidInputError
from app.model.result import Plan
from app.plants.calls import read
from app.plants.offers.repository import is_offer
from app.quotes.drafts import Draft
from app.quotes.reading import not_succeeded
from app.quotes.routes import SUBMITTED, TheDerivedDocuments, TheQuotes, submit
from app.quotes.tasks import work_out_plan

# Include this before the router of quotes, which would take "template" and "export" for ids.
router = APIRouter(tags=["Files"])


@router.post(
    "/quotes/import",
    status_code=201,
    responses={status: SUBMITTED[status] | {"model": ImportedQuote} for status in (201, 202)}
    | problems(400, 413),
    openapi_extra=takes_file(*TABLE_TYPES),
)
async def import_quote(
    query: Annotated[ImportQuery, Query()],
    file: Uploaded,
    quotes: TheQuotes,
    wait: PreferredWait,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Quote a schedule in CSV, Excel or JSON, sent as the body or as a form's file."""
    with within_limits():
        imported = await run_in_threadpool(read_request, file, query.request_fields(), query)
    draft = await run_in_threadpool(Draft.of, imported.request, idempotency_key)
    answer = await submit(quotes, draft, wait)
    remarks = Remarks(ignored_columns=imported.ignored_columns, notes=imported.notes)
    body = bytes(answer.body)[:-1] + b"," + remarks.model_dump_json().encode()[1:]
    del answer.headers["content-length"]
    return json_response(body, answer.status_code, dict(answer.headers))


@router.get("/quotes/template", response_class=Response, responses=gives_file(*TABLE_TYPES))
def get_template(query: Annotated[FormatQuery, Query()]) -> Response:
    """A small schedule to fill in and import."""
    return download(schedule_template(query.format), "schedule", query.format)


@router.get(
    "/quotes/export", response_class=Response, responses=gives_file(*TABLE_TYPES) | problems(413)
)
def export_history(
    query: Annotated[HistoryExportQuery, Query()], database: TheDatabase
) -> Response:
    """Past quotes, newest first: a row for each milestone, with its outcome. Filters combine."""
    query.plant = current_caller.get().plant_filter(query.plant)
    with within_limits():
        content = exports.export_history(past_quotes(database, query), query.format)
    return download(content, "quotes", query.format)


@router.get(
    "/quotes/{id}/export",
    response_class=Response,
    responses=gives_file(*TABLE_TYPES) | problems(404, 409),
)
async def export_quote(
    id: str,
    query: Annotated[QuoteExportQuery, Query()],
    database: TheDatabase,
    quotes: TheQuotes,
    documents: TheDerivedDocuments,
) -> Response:
    """A succeeded quote's dates. A workbook also has its summary and its plan.

    A plant's offer has no work but that of the orders which it gave dates to.
    """
    quote = await quotes.wait(id, 0)
    result = await run_in_threadpool(quote.result)
    if result is None:
        raise not_succeeded(quote.summary, "dates")
    plan = None
    if query.format == "xlsx":
        plan_json = await documents.get(id, "plan", work_out_plan)
        plan = await run_in_threadpool(Plan.model_validate_json, plan_json)
    count = len(result.milestones)
    if await read(database, lambda connection: is_offer(connection, quote.summary.id)):
        result, plan = of_own_orders(result, plan, query.order)
    elif query.order:
        raise InvalidInputError.at("/query/order", "this quote is not a plant's offer to an order")
    is_whole = len(result.milestones) == count
    content = await run_in_threadpool(
        exports.export_quote, result, query.format, plan, has_totals=is_whole
    )
    return download(content, f"quote-{quote.summary.id}", query.format)


router.include_router(plant_routes.router)
router.include_router(master_data_routes.router)
router.include_router(material_routes.router)
