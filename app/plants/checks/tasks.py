"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.plants.state import Backlog
from app.shop.orders.records import OrderRecord


def work_out_check(backlog: Backlog, asking: OrderRecord, quantities: bool, threads: int) -> str:
    from app.engine.garbage import without_collecting
    from app.plants.offers.memory import MEMORY
    from app.shop.checks.checking import check

    with without_collecting():
        standing = MEMORY.for_check(backlog, threads)
        return check(standing, asking, with_quantities=quantities).model_dump_json()
