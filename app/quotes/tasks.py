"""What runs in a worker process: JSON in, JSON out.

The engine is imported inside each task, because the server imports this module to name them.
"""

from dataclasses import dataclass
from datetime import UTC, datetime

from pydantic import TypeAdapter

from app.errors import ServiceError
from app.model.closed_hours import closed_hours
from app.model.errors import InvalidInputError, QuoteFailedError
from app.model.explanation import MethodSettings
from app.model.limits import check_listed_operations
from app.model.network import Network, build_network
from app.model.parsing import read_json, validate
from app.model.request import QuoteRequest
from app.model.result import QuoteResult
from app.quotes.drafts import Draft, Posted, request_json
from app.quotes.schemas import Headline, QuoteError, QuoteSummary
from app.workers.process import free_later, report

Refusal = InvalidInputError | ServiceError

_QUICKLY_CHECKED_BYTES = 8192
_REQUEST = TypeAdapter(QuoteRequest)
_kept: dict[bytes, tuple[QuoteRequest, Network]] = {}  # The last one, by its stored JSON.


@dataclass(frozen=True)
class Answer:
    headline: Headline
    documents: dict[str, bytes]
    """The `result`, and after a search the `planned` request."""


@dataclass(frozen=True)
class Ended:
    """A quote that has ended, and is yet to be stored."""

    draft: Draft
    summary: QuoteSummary
    ending: Answer | QuoteError

    @classmethod
    def of(cls, draft: Draft, started_at: datetime, ending: Answer | QuoteError) -> "Ended":
        update: dict[str, object] = (
            {"status": "succeeded", "headline": ending.headline}
            if isinstance(ending, Answer)
            else {"status": "failed", "error": ending}
        )
        update |= {"attempts": 1, "started_at": started_at, "ended_at": datetime.now(UTC)}
        return cls(draft, draft.summary.model_copy(update=update), ending)

    @property
    def documents(self) -> dict[str, bytes]:
        return self.ending.documents if isinstance(self.ending, Answer) else {}


def check_posted(posted: Posted) -> Draft:
    return _read_posted(posted)[0]


def check_and_work_out(posted: Posted, threads: int) -> Ended | Draft | Refusal:
    """Return the ended quote, or the draft of a search, or why the request is refused."""
    from app.engine.quoting import quote

    started_at = datetime.now(UTC)
    try:
        draft, request, network = _read_posted(posted)
    except (InvalidInputError, ServiceError) as refusal:
        return refusal
    free_later(request, network)
    if request.optimize:
        return draft
    if len(posted.body) > _QUICKLY_CHECKED_BYTES:
        report(draft)  # Should it be stored as running, the server need not check it again.
    try:
        result = quote(request, threads=threads, network=network).result
    except QuoteFailedError as error:
        return Ended.of(draft, started_at, QuoteError.of(error))
    return Ended.of(draft, started_at, answer_of(result))


def _read_posted(posted: Posted) -> tuple[Draft, QuoteRequest, Network]:
    request = _validated(posted.body)
    if "start" not in request.schedule.model_fields_set:
        request.schedule.start = posted.created_at.isoformat(timespec="seconds")
        request.schedule.model_fields_set.remove("start")
    network = build_network(request)
    draft = Draft.of(request, posted.idempotency_key, posted=posted)
    return draft.asked_by(posted.caller), request, network


def check_request(body: bytes, idempotency_key: str | None) -> Draft:
    return Draft.of(_read(body)[0], idempotency_key)


def check_request_and_keep_it(body: bytes, idempotency_key: str | None) -> Draft:
    """This worker will likely get the quote next, and then need not read the request again."""
    _kept.clear()
    request, network = _read(body)
    draft = Draft.of(request, idempotency_key)
    _kept[draft.request_json] = request, network
    return draft


def _read(body: bytes) -> tuple[QuoteRequest, Network]:
    request = _validated(body)
    return request, build_network(request)


def _validated(body: bytes) -> QuoteRequest:
    check_listed_operations(document := read_json(body))
    return validate(_REQUEST, document, most_values=len(body) // 2 + 1)


def work_out_quote(asked: bytes, threads: int) -> Answer:
    from app.engine.quoting import quote

    kept = _kept.pop(asked, None)
    request, network = kept or (QuoteRequest.model_validate_json(asked), None)
    quotation = quote(request, threads=threads, on_progress=report, network=network)
    answer = answer_of(quotation.result)
    if quotation.planned:
        answer.documents["planned"] = request_json(quotation.planned)
    return answer


def answer_of(result: QuoteResult) -> Answer:
    headline = Headline(
        milestones=len(result.milestones),
        last_due_date=max(result.milestones, key=lambda milestone: milestone.due).due_date,
        time_unit=result.time_unit,
        contingency_budget=result.contingency_budget,
        risk=result.risk,
        all_on_time_probability=result.all_on_time_probability,
        warnings=list(dict.fromkeys(warning.code for warning in result.warnings)),
    )
    return Answer(headline, {"result": result.model_dump_json().encode()})


def work_out_plan(asked: bytes, threads: int) -> bytes:
    from app.engine.planning import plan

    return plan(QuoteRequest.model_validate_json(asked), threads=threads).model_dump_json().encode()


def work_out_closed_hours(days: int, asked: bytes, _threads: int) -> bytes:
    schedule = QuoteRequest.model_validate_json(asked).schedule
    return closed_hours(schedule, days).model_dump_json(by_alias=True).encode()


def work_out_tradeoff(milestone: str | None, asked: bytes, threads: int) -> bytes:
    from app.engine.explaining.tradeoff import tradeoff

    request = QuoteRequest.model_validate_json(asked)
    return tradeoff(request, milestone, threads=threads).model_dump_json().encode()


def work_out_drivers(milestone: str | None, asked: bytes, threads: int) -> bytes:
    from app.engine.explaining.drivers import drivers

    request = QuoteRequest.model_validate_json(asked)
    return drivers(request, milestone, threads=threads).model_dump_json().encode()


def work_out_comparison(
    milestone: str | None, settings: MethodSettings, asked: bytes, threads: int
) -> bytes:
    from app.engine.explaining.comparison import comparison

    request = QuoteRequest.model_validate_json(asked)
    return comparison(request, milestone, settings, threads=threads).model_dump_json().encode()
