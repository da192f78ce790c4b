"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from app.model.history import LogEntry
from app.model.learnt import Claim
from app.model.plant import Plant
from app.shop.past import Past, learn_from
from app.shop.plant import with_fixed_offset


def work_out_learning(plant: Plant, past: Past, now: datetime) -> tuple[str, str]:
    """Return what is learnt and the calibration, as JSON."""
    learnt, calibration = learn_from(plant, past, now)
    for each in learnt.set_aside:
        each.at = with_fixed_offset(each.at.astimezone(ZoneInfo(plant.time_zone)))
    return learnt.model_dump_json(), calibration.model_dump_json()


def work_out_claims(
    plant: Plant, log: Sequence[LogEntry], known: Mapping[str, Claim]
) -> dict[str, Claim]:
    """Return the claims that a replay of the log adds to those `known`."""
    from app.shop.replay.replay import claims_for_history

    return claims_for_history(plant, log, known)
