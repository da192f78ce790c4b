"""Whether a line makes a product, buys it, or waits for a supply.

Every netting asks a rough estimate, which does not turn with the weekday or an outage. A line's
first offer takes a closer look as well, and its `Rights` keep what that changed.
"""

from app.shop.materials.catalogue import Item
from app.shop.materials.demands import Demanded, is_undecided
from app.shop.materials.plans import LinePlan
from app.shop.materials.records import AT_THE_END
from app.shop.materials.sources import Sources
from app.shop.materials.supplies import Supply
from app.shop.orders.records import latest
from app.shop.state import PlantState

# Making is soon enough if it takes at most this share of the time until the line is wanted.
AMPLE = 0.5


class Choices:
    def __init__(self, state: PlantState, sources: Sources) -> None:
        self._state, self._sources = state, sources

    def is_bought(self, plan: LinePlan, need: Demanded, item: Item, quantity: float) -> bool:
        """Whether so many pieces are bought rather than made: they must be, or that is sooner."""
        if item.lead_time is None or not item.operations:
            return not item.operations
        if need.product in plan.buys:
            return True
        if self._sources.is_bought(need.product, _roughly(plan, need, item), quantity):
            return True
        making = self._closer_look(plan, need, item, quantity)
        if making is not None and self._sources.buying_time(item) < making:
            plan.buys.add(need.product)
        return need.product in plan.buys

    def is_worth_waiting(self, plan: LinePlan, need: Demanded, item: Item, supply: Supply) -> bool:
        """Whether a supply is better than making or buying anew."""
        sources, roughly = self._sources, _roughly(plan, need, item)
        if supply.stated <= sources.worth_waiting(need.product, roughly, need.quantity):
            return True
        if supply.job in plan.counts_on and supply.stated <= plan.counts_on[supply.job]:
            return True
        if not plan.is_new:  # It may be the purchase that the line was waiting for.
            is_placed = need.product in plan.buys and supply.job not in plan.given.line.passed_over
            return is_placed and supply.stated <= sources.as_good_as_buying(item)
        if (until := self._closer_look(plan, need, item, need.quantity)) is None:
            return False
        if sources.buying_time(item) < until:
            until = sources.as_good_as_buying(item)
        if supply.stated <= until:
            plan.counts_on[supply.job] = until
        return supply.stated <= until

    def _closer_look(
        self, plan: LinePlan, need: Demanded, item: Item, quantity: float
    ) -> float | None:
        """Return the making time with closed days and outages, if it may decide anything."""
        state, line = self._state, plan.given.line
        can_differ = state.plant.calendars or state.outages or _is_own_rest(plan, need)
        if not (plan.is_new and item.operations and can_differ):
            return None
        making = self._sources.making_time(need.product, item, quantity, by_the_clock=True)
        wanted = state.offset(latest(line.agreed, line.ready_by) or state.now)
        return making if making > max(plan.needed_at, AMPLE * wanted) else None


def _roughly(plan: LinePlan, need: Demanded, item: Item) -> Item:
    """The rest of a line from stock is bought only if its offer said so."""
    return item._replace(lead_time=None) if _is_own_rest(plan, need) else item


def _is_own_rest(plan: LinePlan, need: Demanded) -> bool:
    return need.operation == AT_THE_END and is_undecided(plan.given)
