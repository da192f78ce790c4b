"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.plants.state import Backlog
from app.shop.orders.records import OrderRecord


def work_out_check(backlog: Backlog, asking: OrderRecord, quantities: bool, threads: int) -> str:
    from app.shop.checks.checking import check

    found = check(backlog.state, backlog.orders(), asking, threads, with_quantities=quantities)
    return found.model_dump_json()
