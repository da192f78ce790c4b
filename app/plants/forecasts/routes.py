from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from app.api.parameters import QueryModel
from app.api.responses import json_response
from app.api.state import provided
from app.model.load import Load
from app.plants.forecasts.service import Forecasting
from app.plants.parameters import PlantId, plant_router

TheForecasting = Annotated[Forecasting, provided("forecasting")]

router = plant_router()


class LoadQuery(QueryModel):
    days: int = Field(14, ge=0, le=366)
    """How many days to break the load down by, from today."""


@router.get("/load", response_model=Load)
async def get_load(
    plant: PlantId, query: Annotated[LoadQuery, Query()], forecasting: TheForecasting
) -> Response:
    """The open work on each resource, in all and by day."""
    return json_response(await forecasting.load(plant, query.days))
