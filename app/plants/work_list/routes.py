from typing import Annotated

from fastapi import Query, Response

from app.api.parameters import PageSize, QueryModel
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.model.base import Id
from app.model.errors import InvalidInputError, unknown
from app.model.work_list import WorkList
from app.plants.calls import read
from app.plants.parameters import PlantId, ThePool, plant_router
from app.plants.state import read_backlog
from app.plants.work_list.tasks import work_out_work_list

router = plant_router()


class WorkListQuery(QueryModel):
    resource: Id | None = None
    limit: PageSize | None = None
    """The most items of each resource. Default: all."""


@router.get("/work-list", response_model=WorkList)
async def get_work_list(
    plant: PlantId, query: Annotated[WorkListQuery, Query()], database: TheDatabase, pool: ThePool
) -> Response:
    """The confirmed work of each resource, in the order that the promises count on."""
    backlog = await read(database, lambda c: read_backlog(c, plant))
    known = [resource.id for resource in backlog.state.plant.resources]
    if query.resource is not None and query.resource not in known:
        raise InvalidInputError.at("/query/resource", unknown("resource", query.resource, known))
    listed = await pool.compute(work_out_work_list, backlog, query.resource, query.limit)
    return json_response(listed)
