from typing import Annotated

from fastapi import APIRouter, Depends, Response

from app.api.bodies import JsonBody
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.model.result import QuoteWarning
from app.plants.outcomes.service import enter_outcomes
from app.quotes import examples
from app.quotes.schemas import Quote, ReportedOutcome

outcomes_body = JsonBody(list[ReportedOutcome], examples.OUTCOMES)

router = APIRouter(tags=["Quotes"])


class QuoteWithOutcomes(Quote):
    warnings: list[QuoteWarning]
    """If a plant made the quote: what the outcomes did to its orders, or failed to do."""


@router.post(
    "/quotes/{id}/outcomes",
    response_model=QuoteWithOutcomes,
    responses=problems(404, 409, 415),
    openapi_extra=outcomes_body.openapi,
)
def post_outcomes(
    id: str,
    reported: Annotated[list[ReportedOutcome], Depends(outcomes_body)],
    database: TheDatabase,
) -> Response:
    """Say when milestones were really finished. Posting a milestone again corrects it."""
    with database.write() as connection:
        quote, warnings = enter_outcomes(connection, id, reported)
    listed = ",".join(warning.model_dump_json() for warning in warnings).encode()
    return json_response(b'%s,"warnings":[%s]}' % (quote.to_json().removesuffix(b"}"), listed))
