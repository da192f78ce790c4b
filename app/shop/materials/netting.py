"""Meets the needs of all open lines in their turn: from stock, receipts, making or buying.

Nothing of it is stored but the turns, so an order that closes frees its supplies by being absent.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count

from app.learning.lots import Lot
from app.model.base import LARGEST_NUMBER
from app.model.errors import QuoteFailedError
from app.model.limits import MOST_MADE_PARTS, MOST_NEEDS
from app.model.orders import LINE_MARK
from app.shop.jobs.routings import Routings
from app.shop.materials.catalogue import Item, needs_of
from app.shop.materials.choices import Choices
from app.shop.materials.demands import TOP, Demanded, is_undecided, more_for, own_demands
from app.shop.materials.lots import LineLot, fitted
from app.shop.materials.plans import LinePlan, PartPlan, line_needs, part_name
from app.shop.materials.records import AT_THE_END, Swap
from app.shop.materials.shares import has_outgrown, split, turns_of
from app.shop.materials.sources import Sources
from app.shop.materials.supplies import DUST, Peg, Supply, Swapping
from app.shop.materials.waiting import is_in_time, times_needed
from app.shop.orders.records import routing_of
from app.shop.state import PlantState

_WANTED = Supply("stock", 0)


class Netting:
    def __init__(self, state: PlantState, routings: Routings, lots: Sequence[LineLot]) -> None:
        self._state, self._catalogue = state, state.plant.catalogue
        self.sources = Sources(state, routings, (lot.id for lot in lots))
        needed = times_needed(state, lots)
        self._choices = Choices(state, self.sources)
        self.plans = {lot.id: self._plan(lot, needed[lot.id]) for lot in lots}
        self._dated = {lot.id for lot in lots if not lot.is_asking}
        self.latecomers: set[str] = set()
        """The lines whose output goes to lines with an earlier turn."""
        self._own = defaultdict[tuple[str, str], list[Supply]](list)
        self._planned: dict[tuple[str, str], PartPlan] = {}
        self._needs, self._line, self._turn = 0, "", 0
        # By line: what it needs in each of its turns that has not come yet.
        self._rounds = defaultdict[str, dict[int, list[Demanded]]](dict)
        self._next: list[tuple[int, str]] = []
        # A heap of the lines' outputs that get their dates after these turns.
        self._undated: list[tuple[int, str, float, Supply]] = []
        demands = {name: list(own_demands(plan)) for name, plan in self.plans.items()}
        self.outgrown = {lot.id for lot in lots if has_outgrown(lot, demands[lot.id])}
        """The lines whose last share is new, since their product needs more than it did."""
        turns = turns_of(lots, self.outgrown)
        for plan in self.plans.values():
            self._link(plan)
            own, of_parts = demands[plan.given.id], list(self._begun_parts(plan))
            for share, needs in split(own, plan.given.line.shares, turns[plan.given.id]):
                plan.shares.append(share)
                self._rounds[plan.given.id][share.turn], of_parts = [*needs, *of_parts], []
        for lot in sorted((x for x in lots if x.demand.to_stock), key=lambda x: turns[x.id]):
            self._add_output(lot)
        self.last_turn = max(turn for own in turns.values() for turn in own)
        in_turn = ((turn, name) for name, own in self._rounds.items() for turn in own)
        self._next = sorted(in_turn, key=lambda each: each[0])[::-1]
        while self._next:
            turn, self._line = self._next.pop()
            plan, self._turn = self.plans[self._line], turn
            self._date_outputs()
            try:
                if (due := self._rounds[self._line].pop(turn, None)) is not None:
                    self._net(plan, due, turn)
            except QuoteFailedError as error:
                plan.failure = error

    def waits_for(self, line: str, other: str) -> bool:
        """Whether a line is the other, or cannot be finished before it."""
        seen, ahead = {line}, [line]
        while ahead and other not in seen:
            new = self.plans[ahead.pop()].upstream - seen
            seen |= new
            ahead += new
        return other in seen

    def _plan(self, lot: LineLot, needed_at: float) -> LinePlan:
        plan = LinePlan(lot, line_needs(self._catalogue, lot.demand), needed_at)
        plan.buys.update(lot.line.buys)
        plan.counts_on = {name: self._state.offset(at) for name, at in lot.line.counts_on.items()}
        return plan

    def _link(self, plan: LinePlan) -> None:
        lot = plan.given
        for name in dict.fromkeys(f"{a.order}{LINE_MARK}{a.line}" for a in lot.demand.after):
            if name in self.plans and not lot.reported and not self.waits_for(name, lot.id):
                plan.after.append(name)
                plan.upstream.add(name)

    def _begun_parts(self, plan: LinePlan) -> Iterator[Demanded]:
        """Keep what the floor has begun or made for its line, and yield what that still needs."""
        lot = plan.given
        for part in (each for each in lot.line.made_parts if each.is_firm):
            if part.held:
                self.sources.hold(part.product, part.held)
                self._own[lot.id, part.product].insert(0, Supply("stock", part.held))
            if part.finished or part.routing is None:
                continue
            name = self.sources.name(part_name(lot.order.id, part.id))
            good = part.quantity if part.good is None else part.good
            supply = Supply("part", 0 if part.is_delivered else good, name)
            plan.parts[name] = PartPlan(part.id, part.product, supply, part.quantity, part)
            self._own[lot.id, part.product].append(supply)
            if part.is_delivered:
                plan.pegs.append(Peg(lot.id, lot.id, AT_THE_END, part.product, good, supply))
            item = self._catalogue.get(part.product)
            for need in needs_of(item.components, routing_of(part.routing)) if item else ():
                if item and need.operation not in part.reported:
                    quantity = need.of(part.quantity)
                    yield Demanded(name, need.operation, need.product, quantity, item.height)

    def _net(self, plan: LinePlan, needs: Sequence[Demanded], turn: int) -> None:
        """Meet the needs of one share, each product after all that it goes into."""
        lot = plan.given
        if is_undecided(lot) and needs and needs[0].operation == AT_THE_END:
            needs = [*self._rest_to_make(plan, needs[0], turn), *needs[1:]]
        by_product: dict[str, list[Demanded]] = {}
        waiting: list[tuple[int, str, Item]] = []
        while needs or waiting:
            for need in needs:
                if need.product not in by_product:
                    item = self._item(plan, need)
                    heappush(waiting, (-item.height, need.product, item))
                by_product.setdefault(need.product, []).append(need)
            _, product, item = heappop(waiting)
            needs = self._meet(plan, item, by_product.pop(product))
        if turn == plan.shares[0].turn and plan.to_make:
            self.sources.add_work(lot, plan.to_make)

    def _rest_to_make(self, plan: LinePlan, need: Demanded, turn: int) -> Iterator[Demanded]:
        """Serve a line from stock as far as that goes, and yield what making the rest needs."""
        lot, item, before = plan.given, self._catalogue.get(need.product), plan.to_make
        if item:
            # What is made to its own recipe cannot be bought.
            is_usual = lot.demand.components is None and not lot.line.has_own_routing
            lead_time = item.lead_time if is_usual else None
            item = item._replace(operations=lot.operations, lead_time=lead_time, needs=plan.needs)
        rest = self._serve(plan, item, need)
        if rest and item and self._choices.is_bought(plan, need, item, rest):
            purchase = self.sources.purchase(need.product, item, lot.id)
            plan.pegs.append(Peg(lot.id, *need[:3], rest, purchase))
        else:
            plan.to_make += rest
        asked = next(share.quantities for share in plan.shares if share.turn == turn)
        for more in more_for(plan.needs, need.lot, before, plan.to_make, TOP):
            asked[more.product] += more.quantity
            yield more

    def _meet(self, plan: LinePlan, item: Item, needs: list[Demanded]) -> list[Demanded]:
        """Meet a line's needs of one product. Return what making the rest of it needs."""
        line, product, self._needs = plan.given.id, needs[0].product, self._needs + len(needs)
        if self._needs > MOST_NEEDS:
            raise _too_large(line, f"over {MOST_NEEDS:,} needs of components")
        needs.sort(key=lambda need: need.height)
        short = [(need, rest) for need in needs if (rest := self._serve(plan, item, need))]
        if not (total := sum(rest for _, rest in short)):
            return []
        if self._choices.is_bought(plan, needs[0], item, total):
            supply, more = self.sources.purchase(product, item, line), []
        else:
            part = self._part(plan, product)
            supply, before, part.quantity = part.supply, part.quantity, part.quantity + total
            more = list(more_for(item.needs, supply.job, before, part.quantity, item.height))
            self.sources.add_work(Lot(supply.job, item.operations, product, total), total)
        plan.pegs += (Peg(line, n.lot, n.operation, product, rest, supply) for n, rest in short)
        return more

    def _serve(self, plan: LinePlan, item: Item | None, need: Demanded) -> float:
        """Give a need what there is and what is coming. Return what is still short."""
        lot, short = plan.given, need.quantity
        for supply in self._own.get((lot.id, need.product), ()):
            if (taken := min(short, supply.left)) > 0:
                supply.left, short = supply.left - taken, short - taken
                plan.pegs.append(Peg(lot.id, *need[:3], taken, supply))
        if short <= DUST * need.quantity:
            return 0.0
        pool, wanted = self.sources.pool(need.product), Peg(lot.id, *need[:3], short, _WANTED)
        swap = lot.line.swap
        swapping = swap and Swapping(self._state.offset(swap.needed_at), swap.donors or self._dated)
        if lot.is_asking and pool.can_swap(plan.needed_at):
            plan.swappable.add(need.product)
        will_do = partial(self._will_do, plan, item, need)
        short = pool.serve(wanted, plan.needed_at, will_do, swapping, self._give)
        if short and swap and swap.pieces:
            short = self._keep_swapped(plan, need, short, swap)
        if short and lot.is_asking:
            plan.considered.update(pool.coming)
        return short

    def _keep_swapped(self, plan: LinePlan, need: Demanded, short: float, swap: Swap) -> float:
        """Have donors buy anew, where their receipt has failed them. Return what is still short."""
        product, item = need.product, self._catalogue.get(need.product)
        if item is None or item.lead_time is None:
            return short
        pool, safe = self.sources.pool(product), self.sources.safe_buying_time(item)
        for donor in (name for name in swap.donors or () if name in self.plans):
            owed = (swap.pieces or {}).get(product, 0) - plan.swapped.get(product, 0)
            if (most := min(short, owed)) <= DUST * need.quantity:
                break
            wanted = Peg(plan.given.id, *need[:3], most, _WANTED)
            purchase = self.sources.purchase(product, item, donor)
            short -= pool.buy_out(wanted, donor, purchase, safe, self._give)
        return short if short > DUST * need.quantity else 0.0

    def _will_do(self, plan: LinePlan, item: Item | None, need: Demanded, supply: Supply) -> bool:
        if supply.kind == "line":
            if supply.job in plan.after:  # It waits for that line in any case.
                return True
            if supply.job in plan.given.line.passed_over:
                plan.too_late.add(supply)
                return False
            is_barred = self._is_later(supply.job) and self.plans[supply.job].given.line.keeps_turn
            if is_barred or self.waits_for(supply.job, plan.given.id):
                return False
        if item is None or is_in_time(self._state, plan, supply):
            return True
        if not self._choices.is_worth_waiting(plan, need, item, supply):
            plan.too_late.add(supply)
            return False
        return True

    def _give(self, peg: Peg) -> None:
        plan = self.plans[peg.line]
        plan.pegs.append(peg)
        if peg.supply.kind == "line":
            plan.upstream.add(maker := peg.supply.job)
            if self._is_later(maker):
                self.latecomers.add(maker)
                # It is made in place of what they would have made, so it gets their components.
                if peg.supply.left <= DUST * peg.quantity:
                    self._next.append((self.plans[maker].shares[0].turn, maker))
        if peg.line != self._line:
            taker = self.plans[self._line]
            taker.donors[peg.line] = max(peg.supply.safe, taker.donors.get(peg.line, 0))
            taker.swapped[peg.product] = taker.swapped.get(peg.product, 0) + peg.quantity

    def _is_later(self, line: str) -> bool:
        return self.plans[line].shares[0].turn > self._turn

    def _part(self, plan: LinePlan, product: str) -> PartPlan:
        """Return the one lot of a product that is planned for a line, wherever it is used."""
        lot = plan.given
        if (lot.id, product) not in self._planned:
            if len(self._planned) >= MOST_MADE_PARTS:
                raise _too_large(lot.id, f"over {MOST_MADE_PARTS:,} lots of made parts")
            names = (fitted(f"{lot.line.id}/{product}" + f"/{n}" * (n > 1)) for n in count(1))
            name = next(name for name in names if self._is_free(lot, name))
            supply = Supply("part", 0, self.sources.name(part_name(lot.order.id, name)))
            part = plan.parts[supply.job] = PartPlan(name, product, supply)
            self._planned[lot.id, product] = part
        return self._planned[lot.id, product]

    def _is_free(self, lot: LineLot, part: str) -> bool:
        is_made = bool(lot.line.moves) and any(
            each.id == part and each.is_firm for each in lot.line.made_parts
        )
        return not (is_made or self.sources.has(part_name(lot.order.id, part)))

    def _add_output(self, lot: LineLot) -> None:
        """Offer a line's output to others. It is ranked by who needs it, but keeps its release."""
        planned = max(lot.demand.quantity - sum(each.pieces for each in lot.line.stocked[-1:]), 0)
        good = planned if lot.line.good is None or lot.instead else lot.line.good
        start = self._state.offset(lot.release) if lot.release else 0
        stated = start + self.sources.work_time(lot) if start > 0 else 0
        supply = Supply("line", good, lot.id, stated, LARGEST_NUMBER, LARGEST_NUMBER)
        self.sources.pool(lot.product or "").add(supply)
        if output := lot.line.output:
            expected = self._state.offset(output.expected)
            heappush(self._undated, (output.after_turn, lot.id, expected, supply))

    def _date_outputs(self) -> None:
        while self._undated and self._undated[0][0] < self._turn:
            _, line, expected, supply = heappop(self._undated)
            self.sources.pool(self.plans[line].given.product or "").date(supply, expected)

    def _item(self, plan: LinePlan, need: Demanded) -> Item:
        name, item = plan.given.id, self._catalogue.get(need.product)
        if item is None:
            detail = f"'{name}' needs '{need.product}', which the plant does not have"
            raise QuoteFailedError("invalid_input", detail)
        return item


def _too_large(line: str, what: str) -> QuoteFailedError:
    detail = f"with '{line}', the open orders would have {what}, which is the limit"
    return QuoteFailedError("structure_too_large", detail)
