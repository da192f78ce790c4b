"""What runs in a worker process. The engine is imported inside, as the server imports this."""

from app.model.remedies import RemedyToApply
from app.plants.offers.tasks import Offered, work_out_offers
from app.plants.state import Backlog
from app.quotes.packing import Base
from app.shop.remedies.applying import asking_for


def work_out_remedies(backlog: Backlog, order_id: str, threads: int) -> str:
    from app.shop.remedies.case import Case
    from app.shop.remedies.finding import remedies_for

    return remedies_for(Case(backlog.state, backlog.orders(), order_id, threads)).model_dump_json()


def verify_remedy(
    backlog: Backlog,
    order_id: str,
    remedy: RemedyToApply,
    base: Base | None,
    by: str | None,
    threads: int,
) -> Offered | None:
    """Raise QuoteFailedError if the remedy is outdated. Return the offer that a new date needs."""
    from app.shop.remedies.case import Case
    from app.shop.remedies.finding import verify

    case = Case(backlog.state, backlog.orders(), order_id, threads)
    verify(case, remedy)
    if not remedy.new_date:
        return None
    asking = asking_for(backlog.state, case.order, remedy.new_date, by)
    return work_out_offers(backlog, [asking], base, threads)
