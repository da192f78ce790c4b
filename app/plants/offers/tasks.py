"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from dataclasses import replace
from typing import NamedTuple

from app.model.orders import OrderError
from app.plants.state import STAND_INS, Backlog
from app.quotes.drafts import Draft
from app.quotes.packing import Base, Packed, pack
from app.quotes.tasks import Answer, answer_of
from app.shop.offers.taking import Offer
from app.shop.orders.records import OrderRecord


class Offered(NamedTuple):
    by_order: dict[str, Offer | OrderError]
    quote: tuple[Draft, Packed, Answer] | None = None
    stand_ins: str | None = None
    """As JSON, if the plant is to keep others than it has."""


def work_out_offers(
    backlog: Backlog, asking: list[OrderRecord], base: Base | None, threads: int
) -> Offered:
    """Return the orders' offers, with their quote ready to store."""
    from app.engine.garbage import without_collecting
    from app.plants.offers.memory import MEMORY
    from app.shop.offers.making import make_offers

    plant_id = backlog.state.plant.id
    with without_collecting():
        offers = make_offers(MEMORY.for_offer(backlog, threads), asking)
    if offers.quote is None:
        return Offered(offers.by_order)
    request, result = offers.quote
    request.reference = asking[0].id if len(asking) == 1 else None
    request.tags = [f"plant:{plant_id}"]
    draft = Draft.of(request, plant=plant_id)
    draft.summary.created_by = asking[0].asked_by
    packed = pack(draft.request_json, base)
    quote = replace(draft, request_json=b""), packed, answer_of(result)
    if offers.stand_ins is backlog.state.stand_ins:
        return Offered(offers.by_order, quote)
    return Offered(offers.by_order, quote, STAND_INS.dump_json(offers.stand_ins).decode())
