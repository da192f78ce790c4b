"""The engine's entry point: a request in, its dates out."""

from collections.abc import Callable
from dataclasses import dataclass

from app.engine.dispatch import dispatch
from app.engine.kernel.records import Order
from app.engine.layout import Layout, lay_out
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import FEWEST_IN_TAIL, Priced, price
from app.engine.pricing.finishes import Finishes
from app.engine.results import result_of
from app.engine.simulation import Sample
from app.model.network import Network, build_network
from app.model.request import QuoteRequest
from app.model.result import QuoteResult, QuoteWarning, SearchProgress

# A request for a precision starts with the first, and stops at either of the others.
_PILOT_SCENARIOS = 8192
_MOST_SCENARIOS = 2**22
_MOST_STEP_SCENARIOS = 4 * 10**9
# Sorting a milestone takes about as long as simulating so many steps.
_STEPS_PER_MILESTONE = 10


@dataclass(frozen=True)
class Quotation:
    result: QuoteResult
    planned: QuoteRequest | None = None
    """After a search: a request that lays down the order found, and gives the same dates."""


def quote(
    request: QuoteRequest,
    *,
    threads: int = 1,
    on_progress: Callable[[SearchProgress], object] | None = None,
    network: Network | None = None,  # The request's, if the caller has built it already.
) -> Quotation:
    """Raises InvalidInputError if it has no meaning, QuoteFailedError if no dates answer it."""
    layout = lay_out(network or build_network(request))
    return Quotation(quote_order(request, layout, dispatch(layout).order, threads))


def quote_order(request: QuoteRequest, layout: Layout, order: Order, threads: int) -> QuoteResult:
    sample, priced = price_order(request, layout, order, threads)
    result = result_of(layout, priced, sample.size)
    if request.precision and (error := priced.standard_error.max()) > request.precision:
        detail = (
            f"After {sample.size} scenarios, the most that a precision may take here, the largest "
            f"standard error is still {error:.3g}."
        )
        result.warnings.append(QuoteWarning(code="precision_not_reached", detail=detail))
    return result


def price_order(
    request: QuoteRequest, layout: Layout, order: Order, threads: int
) -> tuple[Sample, Priced]:
    bounds = Bounds.of(layout.network.goals)
    size = len(order.steps) + _STEPS_PER_MILESTONE * len(bounds.weights)
    most = min(_MOST_SCENARIOS, _MOST_STEP_SCENARIOS // size)
    # No standard error shows a risk that never struck, so the pilot must see the rarest.
    rarest = min((r.probability for r in layout.network.schedule.risks if r.probability), default=1)
    wanted = request.scenarios or max(_PILOT_SCENARIOS, int(min(FEWEST_IN_TAIL / rarest, most)))
    while True:
        sample = Sample.of(layout, request.seed, wanted)
        priced = price(Finishes.simulated(layout, order, sample, threads), bounds, request)
        shortfall = priced.standard_error.max() / request.precision if request.precision else 0
        if shortfall <= 1 or wanted >= most:
            return sample, priced
        # Stratified errors can fall faster than the square root, so no leap is very large.
        wanted = min(int(wanted * min(max(1.2 * min(shortfall, 4) ** 2, 2), 16)), most)
