"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.plants.state import Backlog


def work_out_work_list(backlog: Backlog, resource: str | None, limit: int | None) -> str:
    from app.shop.work_list import work_list

    return work_list(backlog.state, backlog.orders(), resource, limit).model_dump_json()
