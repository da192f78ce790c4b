"""What runs in a worker process: JSON in, JSON out.

The engine is imported inside each task, because the server imports this module to name them.
"""

from dataclasses import dataclass

from app.model.request import QuoteRequest
from app.quotes.schemas import Headline
from app.workers.process import report


@dataclass(frozen=True)
class Answer:
    headline: Headline
    documents: dict[str, bytes]
    """The `result`, and after a search the `planned` request."""


def request_json(request: QuoteRequest) -> bytes:
    return request.model_dump_json(exclude_none=True).encode()


def work_out_quote(asked: bytes, threads: int) -> Answer:
    from app.engine.quoting import quote

    quotation = quote(QuoteRequest.model_validate_json(asked), threads=threads, on_progress=report)
    result = quotation.result
    documents = {"result": result.model_dump_json().encode()}
    if quotation.planned:
        documents["planned"] = request_json(quotation.planned)
    headline = Headline(
        milestones=len(result.milestones),
        last_due_date=max(result.milestones, key=lambda milestone: milestone.due).due_date,
        time_unit=result.time_unit,
        contingency_budget=result.contingency_budget,
        risk=result.risk,
        all_on_time_probability=result.all_on_time_probability,
    )
    return Answer(headline, documents)


def work_out_plan(asked: bytes, threads: int) -> bytes:
    from app.engine.planning import plan

    return plan(QuoteRequest.model_validate_json(asked), threads=threads).model_dump_json().encode()
