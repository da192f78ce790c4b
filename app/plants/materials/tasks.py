"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.plants.state import Backlog


def work_out_shortages(backlog: Backlog) -> bytes:
    from app.shop.materials.shortages import shortages

    return shortages(backlog.state, backlog.orders()).model_dump_json().encode()
