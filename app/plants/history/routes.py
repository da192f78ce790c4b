from typing import Annotated

from fastapi import Depends
from fastapi.concurrency import run_in_threadpool

from app.api.bodies import JsonBody
from app.api.problems import problems
from app.api.state import TheDatabase, provided
from app.model.history import HistoryEntry
from app.model.reports import Receipt
from app.plants import examples
from app.plants.history.learner import Learner
from app.plants.history.schemas import Learning
from app.plants.history.service import read_entries, read_learning
from app.plants.parameters import PlantId, ThePlant, plant_router

TheLearner = Annotated[Learner, provided("learner")]
history_body = JsonBody(list[HistoryEntry], examples.HISTORY)

router = plant_router()


@router.post("/history", responses=problems(415), openapi_extra=history_body.openapi)
async def post_history(
    sent: Annotated[list[HistoryEntry], Depends(history_body)], plant: ThePlant, learner: TheLearner
) -> Receipt:
    """Add rows of a history log, and learn from them. Rows that are there already are skipped."""
    entries = await run_in_threadpool(read_entries, plant, sent)
    return await learner.add_history(plant.id, entries)


@router.delete("/history", status_code=204)
async def delete_history(plant: PlantId, learner: TheLearner) -> None:
    """Forget the imported history log. Orders and reports stay."""
    await learner.forget_history(plant)


@router.get("/learning")
def get_learning(plant: PlantId, database: TheDatabase) -> Learning:
    """The times that quotes use, what each rests on, and how stated probabilities have held."""
    with database.read() as connection:
        return read_learning(connection, plant)
