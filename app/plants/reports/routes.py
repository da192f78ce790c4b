from typing import Annotated

from fastapi import Depends, Query
from pydantic import Tag

from app.api.bodies import JsonBody
from app.api.problems import problems
from app.api.state import TheDatabase
from app.model.base import BY_SHAPE
from app.model.reports import Report, ReportPage, ReportReceipt
from app.plants import examples
from app.plants.orders.routes import TheOrders
from app.plants.parameters import PlantId, as_single_item, plant_router
from app.plants.reports.repository import ReportQuery, list_reports

Reports = Annotated[
    Annotated[Report, Tag("<object>")] | Annotated[list[Report], Tag("<short>")], BY_SHAPE
]
reports_body: JsonBody[Reports] = JsonBody(Reports, examples.REPORTS)  # type: ignore[arg-type]

router = plant_router()


@router.post("/reports", responses=problems(415), openapi_extra=reports_body.openapi)
async def post_reports(
    plant: PlantId, reports: Annotated[Reports, Depends(reports_body)], service: TheOrders
) -> ReportReceipt:
    """Take one report from the floor, or a list. Neither repeats nor their order matter."""
    if isinstance(reports, list):
        return await service.report(plant, reports)
    with as_single_item():
        return await service.report(plant, [reports])


@router.get("/reports")
def get_reports(
    plant: PlantId, query: Annotated[ReportQuery, Query()], database: TheDatabase
) -> ReportPage:
    """All stored reports, the latest first, with those that are withdrawn or match no order."""
    with database.read() as connection:
        return list_reports(connection, plant, query)
