"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.model.what_if import WhatIf
from app.plants.state import Backlog
from app.shop.orders.records import OrderRecord
from app.shop.what_if.hours import with_hours
from app.shop.what_if.receipts import with_receipts


def work_out_what_if(
    backlog: Backlog, changes: WhatIf, asking: list[OrderRecord], threads: int
) -> str:
    from app.shop.what_if.comparing import what_if

    changed = with_receipts(with_hours(backlog.state, changes), changes.receipts)
    return what_if(backlog.state, changed, backlog.orders(), asking, threads).model_dump_json()
