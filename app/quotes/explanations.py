"""The routes that explain a quote."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from app.api.parameters import QueryModel
from app.api.problems import problems
from app.api.responses import json_response
from app.model.base import Id
from app.model.closed_hours import ClosedHours
from app.model.explanation import Comparison, Drivers, MethodSettings, Tradeoff
from app.quotes.routes import TheDerivedDocuments
from app.quotes.tasks import (
    work_out_closed_hours,
    work_out_comparison,
    work_out_drivers,
    work_out_tradeoff,
)

router = APIRouter(tags=["Explanations"], responses=problems(404, 409))


class TradeoffQuery(QueryModel):
    milestone: Id | None = None
    """List only this milestone. Default: all."""


class DriversQuery(QueryModel):
    milestone: Id | None = None
    """Default: the one with the latest date, standing promises aside."""


class ComparisonQuery(MethodSettings):
    milestone: Id | None = None
    """List only this milestone under each method. The totals still cover all."""


class ClosedHoursQuery(QueryModel):
    days: int = Field(28, ge=1, le=730)
    """From the schedule's start."""


@router.get("/quotes/{id}/closed-hours", response_model=ClosedHours)
async def get_closed_hours(
    id: str, query: Annotated[ClosedHoursQuery, Query()], documents: TheDerivedDocuments
) -> Response:
    """The nights, weekends, holidays and shutdowns of its resources, to draw behind its plan."""
    task = partial(work_out_closed_hours, query.days)
    return json_response(await documents.get(id, _kind("closed hours", query), task))


@router.get("/quotes/{id}/tradeoff", response_model=Tradeoff)
async def get_tradeoff(
    id: str, query: Annotated[TradeoffQuery, Query()], documents: TheDerivedDocuments
) -> Response:
    """When each milestone may finish, and the dates that other budgets would give."""
    task = partial(work_out_tradeoff, query.milestone)
    return json_response(await documents.get(id, _kind("tradeoff", query), task))


@router.get("/quotes/{id}/drivers", response_model=Drivers)
async def get_drivers(
    id: str, query: Annotated[DriversQuery, Query()], documents: TheDerivedDocuments
) -> Response:
    """Where a milestone's lead time goes, what is critical, and what each uncertainty costs."""
    task = partial(work_out_drivers, query.milestone)
    return json_response(await documents.get(id, _kind("drivers", query), task))


@router.get("/quotes/{id}/comparison", response_model=Comparison)
async def get_comparison(
    id: str, query: Annotated[ComparisonQuery, Query()], documents: TheDerivedDocuments
) -> Response:
    """The same order of work quoted by the usual methods, each scored on fresh scenarios."""
    settings = MethodSettings(**query.model_dump(exclude={"milestone"}))
    task = partial(work_out_comparison, query.milestone, settings)
    return json_response(await documents.get(id, _kind("comparison", query), task))


def _kind(name: str, query: BaseModel) -> str:
    options = query.model_dump_json(exclude_defaults=True)
    return name if options == "{}" else f"{name} for {options}"
