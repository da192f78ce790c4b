from typing import Annotated

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from app.api.problems import problems
from app.api.state import provided
from app.observability.metrics import Metrics

router = APIRouter(tags=["Health"], responses=problems(401, 403, 429))


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(metrics: Annotated[Metrics, provided("metrics")]) -> PlainTextResponse:
    """Metrics for Prometheus."""
    return PlainTextResponse(metrics.scrape(), media_type="text/plain; version=0.0.4")
