"""The engine's entry point: a request in, its dates out."""

from collections.abc import Callable
from dataclasses import dataclass

from app.engine.dispatch import dispatch
from app.engine.kernel.records import Order
from app.engine.layout import Layout, lay_out
from app.engine.planning import laid_down
from app.engine.pricing.bounds import Bounds
from app.engine.pricing.dates import FEWEST_IN_TAIL, Priced, price
from app.engine.pricing.finishes import Finishes
from app.engine.results import result_of
from app.engine.search.rounds import search
from app.engine.simulation import Sample
from app.model.errors import QuoteFailedError
from app.model.network import Network, build_network
from app.model.request import QuoteRequest
from app.model.result import Optimization, QuoteResult, QuoteWarning, SearchProgress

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
    on_progress: Callable[[SearchProgress], object] = lambda progress: None,
    network: Network | None = None,  # The request's, if the caller has built it already.
) -> Quotation:
    """Raises InvalidInputError if it has no meaning, QuoteFailedError if no dates answer it."""
    layout = lay_out(network or build_network(request))
    if request.schedule.reacts:
        return Quotation(quote_order(request, layout, None, threads))
    given = dispatch(layout).order
    if request.optimize is None:
        return Quotation(quote_order(request, layout, given, threads))
    found, moves = search(request, request.optimize, layout, given, threads, on_progress)
    return _better_of(request, layout, given, found, moves, threads)


def _better_of(
    request: QuoteRequest, layout: Layout, given: Order, found: Order, moves: int, threads: int
) -> Quotation:
    """The order found is quoted as a client would post it back, so that gives the same dates."""
    planned = laid_down(request, layout, found)
    try:
        before = quote_order(request, layout, given, threads)
    except QuoteFailedError:
        before = None
    try:
        after = quote(planned, threads=threads).result
    except QuoteFailedError:
        if before is None:
            raise
        after = None
    if after is None or (before is not None and before.risk < after.risk):
        planned = laid_down(request, layout, given)
        after = quote(planned, threads=threads).result
    after.optimization = Optimization(
        risk_before=before.risk if before else None, risk_after=after.risk, iterations=moves
    )
    return Quotation(after, planned)


def quote_order(
    request: QuoteRequest, layout: Layout, order: Order | None, threads: int
) -> QuoteResult:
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
    request: QuoteRequest, layout: Layout, order: Order | None, threads: int
) -> tuple[Sample, Priced]:
    bounds = Bounds.of(layout.network.goals)
    size = layout.steps_per_scenario + _STEPS_PER_MILESTONE * len(bounds.weights)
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
