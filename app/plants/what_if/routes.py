from typing import Annotated

from fastapi import Depends, Response

from app.api.bodies import JsonBody
from app.api.problems import problems
from app.api.responses import json_response
from app.api.state import TheDatabase
from app.model.errors import Fault, InvalidInputError
from app.model.what_if import WhatIf, WhatIfResult
from app.plants.calls import read
from app.plants.checks.service import read_asked
from app.plants.parameters import PlantId, ThePool, plant_router
from app.plants.state import read_backlog
from app.plants.what_if.tasks import work_out_what_if

_EXAMPLES = {
    "a large order": {"orders": [{"lines": [{"product": "bracket", "quantity": 40000}]}]},
    "a machine down": {"down": [{"resource": "press", "from": "2030-01-07", "to": "2030-01-11"}]},
}
changes_body = JsonBody(WhatIf, _EXAMPLES)

router = plant_router()


@router.post(
    "/what-if",
    response_model=WhatIfResult,
    responses=problems(409, 415),
    openapi_extra=changes_body.openapi,
)
async def try_changes(
    plant: PlantId,
    changes: Annotated[WhatIf, Depends(changes_body)],
    database: TheDatabase,
    pool: ThePool,
) -> Response:
    """Every promise before and after a set of changes. It stores nothing."""
    try:
        asking, backlog = await read(
            database, lambda c: (read_asked(c, plant, changes.orders), read_backlog(c, plant))
        )
    except InvalidInputError as error:
        faults = [Fault(f"/orders{fault.pointer}", fault.detail) for fault in error.faults]
        raise InvalidInputError(faults) from None
    threads = pool.threads("calculations")
    return json_response(await pool.compute(work_out_what_if, backlog, changes, asking, threads))
