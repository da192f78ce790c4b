"""Takes orders in: new ones, changes and retries."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from app.errors import ConflictError
from app.model.errors import Fault, InvalidInputError
from app.model.orders import Order
from app.shop.orders import lifecycle
from app.shop.orders.changes import apply_change, note_past_lines
from app.shop.orders.drafts import OrderDraft, draft_order
from app.shop.orders.numbering import number_lines
from app.shop.orders.progress import apply_reports
from app.shop.orders.records import OPEN, OrderRecord, routing_of, routing_text
from app.shop.plant import NamedPlant
from app.shop.reports.records import StoredReport

# Nothing keeps an inquiry's dates true. After this, the same one is a new question, not a retry.
INQUIRY_LIFE = timedelta(minutes=1)

_STAGE = {"inquiry": 0, "failed": 0, "quoted": 1, "expired": 1, "confirmed": 2}


@dataclass(frozen=True)
class Intake:
    """One call on a plant's orders: when it is made, and with which key."""

    plant: NamedPlant
    now: datetime
    by: str | None = None

    def take(
        self, sent: Order, held: OrderRecord | None, reports: Sequence[StoredReport], turn: int
    ) -> OrderRecord:
        """Return the order as it is after this post. It has `turn` if it needs new dates.

        Raises InvalidInputError, with pointers from the order's root, or ConflictError.
        """
        draft = draft_order(self.plant, sent, self.now)
        order = posted = draft.order
        if held:
            if _is_outdated(posted, held):
                return held
            is_same, comes_back = held.digest == posted.digest, _comes_back(posted, held)
            is_renamed = "customer" in sent.model_fields_set and sent.customer != held.customer
            if is_renamed:
                held.customer = sent.customer
            if is_same and not (comes_back or self._needs_dates(posted, held)):
                if is_renamed:
                    held.tell("order.changed")
                return self._repeat(posted, held)
            _refuse_if_closed(posted, held)
            order = self._changed(held, posted, sent, reports)
            if order.status == "finished":
                return self._stays_finished(draft, order)
        else:
            apply_reports(self.plant, order, reports)
        was_open = held is not None and held.status in OPEN
        if not was_open or posted.status == "confirmed":
            order.status = posted.status
        order.expires = posted.expires
        if faults := self._faults(draft, order):
            raise InvalidInputError(faults)
        order.asked_by = order.confirmed_by = self.by
        lifecycle.ask_for_dates(self.plant, order, self.now, turn, keep_priority=was_open)
        order.tell("order.changed" if held else "order.created")
        if held and comes_back:
            order.tell("order.reopened")
        lifecycle.settle(order)
        return order

    def requote(self, order: OrderRecord, reports: Sequence[StoredReport], turn: int) -> None:
        """Ask for a new offer. Lines that the floor has not been given take today's routing."""
        was_open = order.status in OPEN
        lifecycle.prepare_new_offer(order)
        versions = [line.version for line in order.lines]
        for line in order.open_lines:
            operations = self.plant.routings.get(line.product or "")
            if operations and not (line.has_own_routing or line.is_on_the_floor):
                previous = line.previous_demand or line.demand
                line.routing, line.plant_version = routing_text(operations), self.plant.version
                if line.is_bought:
                    line.is_bought, line.quantity_from_stock = False, 0
                line.previous_demand = None if line.demand == previous else previous
        note_past_lines(order, versions, self.now)
        apply_reports(self.plant, order, reports)
        order.asked_by = self.by
        lifecycle.ask_for_dates(self.plant, order, self.now, turn, keep_priority=was_open)
        lifecycle.settle(order)

    def _changed(
        self, order: OrderRecord, posted: OrderRecord, sent: Order, reports: Sequence[StoredReport]
    ) -> OrderRecord:
        """Give a stored order the posted content, and work out what is left of it."""
        if order.status == "cancelled":
            lifecycle.drop_promise(order)
        places = [k for k, line in enumerate(sent.lines) if "id" not in line.model_fields_set]
        number_lines(order, posted.lines, places)
        apply_change(order, posted, self.now)
        _note_revision(posted, order)
        apply_reports(self.plant, order, reports)
        if order.status == "finished" and order.open_lines:
            lifecycle.reopen_finished(order)
        return order

    def _stays_finished(self, draft: OrderDraft, order: OrderRecord) -> OrderRecord:
        """Take a change that adds no work, and so needs no dates."""
        if faults := self._faults(draft, order):
            raise InvalidInputError(faults)
        order.tell("order.changed")
        lifecycle.settle(order)
        return order

    def _repeat(self, sent: OrderRecord, held: OrderRecord) -> OrderRecord:
        """Take the same order again, which may still confirm it or extend its validity."""
        if held.status == "quoted" and sent.status == "confirmed":
            if held.rush:
                raise InvalidInputError([_unseen_rush(held)])
            lifecycle.confirm_when_dated(self.plant, held, self.now, self.by)
        elif held.status == "quoted" and sent.expires:
            if not held.is_started and (faults := self._expiry_faults(sent)):
                raise InvalidInputError(faults)
            held.expires = sent.expires
            lifecycle.settle(held)
        _note_revision(sent, held)
        return held

    def _faults(self, draft: OrderDraft, order: OrderRecord) -> list[Fault]:
        # A line that keeps its routing does not mind that its product has been withdrawn.
        routed = [i for i, line in enumerate(order.lines) if routing_of(line.routing)]
        excused = {f"/lines/{i}/product" for i in routed}
        faults = [fault for fault in draft.faults if fault.pointer not in excused]
        if order.rush and order.status == "confirmed" and not order.promised:
            faults.append(_unseen_rush(order))
        return faults if order.is_started else faults + self._expiry_faults(order)

    def _expiry_faults(self, order: OrderRecord) -> list[Fault]:
        if order.status == "quoted" and order.expires and order.expires <= self.now:
            return [Fault("/expires", f"{order.expires.isoformat()} has passed")]
        return []

    def _needs_dates(self, sent: OrderRecord, held: OrderRecord) -> bool:
        """Whether the same order is now asked to hold capacity, or lacks dates that still hold."""
        if held.status not in _STAGE:
            return False
        rises = held.status not in OPEN and _STAGE[sent.status] > _STAGE[held.status]
        is_asked_again = held.status == "inquiry" and self.now - held.changed_at > INQUIRY_LIFE
        is_extended = held.status == "expired" and (sent.expires or self.now) > self.now
        return rises or is_asked_again or is_extended or held.error is not None


def _is_outdated(sent: OrderRecord, held: OrderRecord) -> bool:
    return sent.revision is not None and sent.revision < (held.revision or 0)


def _is_revised(sent: OrderRecord, held: OrderRecord) -> bool:
    return sent.revision is not None and (held.revision is None or sent.revision > held.revision)


def _comes_back(sent: OrderRecord, held: OrderRecord) -> bool:
    return held.status == "cancelled" and sent.status in OPEN and _is_revised(sent, held)


def _note_revision(sent: OrderRecord, held: OrderRecord) -> None:
    """A post without a revision leaves the known one, which still keeps older posts out."""
    if sent.revision is not None:
        held.revision = sent.revision


def _refuse_if_closed(sent: OrderRecord, held: OrderRecord) -> None:
    """Raise ConflictError unless the order's status allows this change."""
    if held.status in OPEN and sent.status == "inquiry":
        detail = f"order '{sent.id}' holds capacity; inquire about a change under another id"
        raise ConflictError("order_open", detail)
    if held.status not in _STAGE and not (sent.status in OPEN and _is_revised(sent, held)):
        detail = (
            f"order '{held.id}' is {held.status}, and can be changed only by posting it as "
            "'quoted' or 'confirmed' with a higher 'revision'"
        )
        raise ConflictError(f"order_{held.status}", detail)


def _unseen_rush(order: OrderRecord) -> Fault:
    detail = f"post rush order '{order.id}' as 'quoted', look at its impact, and then confirm it"
    return Fault("/status", detail)
