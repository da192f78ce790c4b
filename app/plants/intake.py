"""Takes orders in: new ones, changes and retries."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import islice

from sqlalchemy import Connection

from app.database import now
from app.errors import ConflictError
from app.learning.lots import Lot
from app.model.errors import Fault, InvalidInputError
from app.model.orders import Order
from app.model.parsing import MOST_FAULTS
from app.plants import lifecycle
from app.plants.backlog import read_shop
from app.plants.checks import obstacle
from app.plants.drafts import OrderDraft, draft_order
from app.plants.master import Site, locked_site, outdate
from app.plants.progress import StoredReport, apply_reports, reports_by_order
from app.plants.records import OPEN, LineRecord, OrderRecord, routing_of, routing_text
from app.plants.storage import add_order, announce, orders_by_id, save_orders

# Nothing keeps an inquiry's dates true. After this, the same one is a new question, not a retry.
INQUIRY_LIFE = timedelta(minutes=1)

_STAGE = {"inquiry": 0, "failed": 0, "quoted": 1, "expired": 1, "confirmed": 2}
_KEPT_OF_A_LINE = (
    *("quoted", "promised", "forecast", "at_risk", "relied_on", "grace"),
    *("turn", "ahead", "former", "confirmed_at", "claim"),
)
_CHANGEABLE = ("lines", "requested", "agreed", "rush", "digest")
_TARGET = ("contingency_budget", "on_time_probability")


def take_orders(
    connection: Connection, plant_id: str, sent: Sequence[Order], promised_by: str | None
) -> set[str]:
    """Give each order its place in line, and return the ids of those that are new.

    Raises InvalidInputError, with pointers that begin with the order's index.
    """
    site = locked_site(connection, plant_id)
    lifecycle.expire_due(connection, plant_id)
    ids = [order.id for order in sent]
    held = orders_by_id(connection, plant_id, ids)
    reports = reports_by_order(connection, plant_id, ids)
    intake = _Intake(connection, site, promised_by)
    faults: list[Fault] = []
    seen = set()
    for index, order in enumerate(sent):
        if order.id in seen:
            own = [Fault("/id", f"order '{order.id}' is listed twice")]
        else:
            own = intake.take(
                draft_order(site, order, now()), held.get(order.id), reports[order.id]
            )
        seen.add(order.id)
        faults += [Fault(f"/{index}{fault.pointer}", fault.detail) for fault in own]
        if len(faults) >= MOST_FAULTS:
            break
    faults += intake.obstacles(ids)
    if faults:
        raise InvalidInputError(faults[:MOST_FAULTS])
    if intake.changes_the_load:
        outdate(connection, plant_id, "forecast")
    return seen - held.keys()


def requote(connection: Connection, site: Site, order: OrderRecord) -> None:
    """Lines that the floor has not been given take the routing of today's master data."""
    was_open = order.status in OPEN
    lifecycle.reopen(order)
    for line in order.open_lines:
        operations = site.master.routings.get(line.product or "")
        if operations and not (line.has_own_routing or line.confirmed_at):
            former = line.former or line.work
            line.routing, line.plant_version = routing_text(operations), site.version
            line.former = None if line.work == former else former
    apply_reports(site, order, reports_by_order(connection, site.id, [order.id])[order.id])
    if reason := obstacle(read_shop(connection, site), order.open_lots):
        raise ConflictError("order_infeasible", f"with today's master data, {reason}")
    lifecycle.ask_for_dates(connection, site, order, keep_turns=was_open)
    lifecycle.settle(connection, order)


class _Intake:
    def __init__(self, connection: Connection, site: Site, promised_by: str | None) -> None:
        self._connection, self._site, self._promised_by = connection, site, promised_by
        self._lots: dict[str, list[Lot]] = {}
        self.changes_the_load = False

    def obstacles(self, ids: list[str]) -> list[Fault]:
        """Of the orders taken. They are tried together first, which is far quicker."""
        shop = read_shop(self._connection, self._site)
        together = [lot for lots in self._lots.values() for lot in lots]
        if len(self._lots) > 1 and not obstacle(shop, together):
            return []
        reasons = ((name, obstacle(shop, lots)) for name, lots in self._lots.items())
        faults = (Fault(f"/{ids.index(name)}/lines", why) for name, why in reasons if why)
        return list(islice(faults, MOST_FAULTS))

    def take(
        self, draft: OrderDraft, held: OrderRecord | None, reports: list[StoredReport]
    ) -> list[Fault]:
        sent = draft.order
        if held and _is_outdated(sent, held):
            return []
        if held and held.digest == sent.digest and not _needs_dates(sent, held):
            return self._repeat(sent, held)
        if held and held.status not in _STAGE:
            detail = f"order '{held.id}' is {held.status}, and cannot be changed"
            raise ConflictError(f"order_{held.status}", detail)
        was_open = held is not None and held.status in OPEN
        if was_open and sent.status == "inquiry":
            detail = f"order '{sent.id}' holds capacity; inquire about a change under another id"
            raise ConflictError("order_open", detail)
        order = _changed(held, sent) if held else sent
        if not was_open or sent.status == "confirmed":
            order.status = sent.status
        order.expires, order.revision = sent.expires, sent.revision
        if faults := _faults(draft, order):
            return faults
        apply_reports(self._site, order, reports)
        self._lots[order.id] = order.open_lots
        order.confirmed_by = self._promised_by
        lifecycle.ask_for_dates(self._connection, self._site, order, keep_turns=was_open)
        announce(self._connection, "order.changed" if held else "order.created", order)
        lifecycle.settle(self._connection, order)
        if held:
            lifecycle.record_finishes(self._connection, [order])
            save_orders(self._connection, [order])
        else:
            add_order(self._connection, order)
        self.changes_the_load |= order.status != "inquiry"
        return []

    def _repeat(self, sent: OrderRecord, held: OrderRecord) -> list[Fault]:
        """The same order again, which may still confirm it or extend its validity."""
        if held.status == "quoted" and sent.status == "confirmed":
            if held.rush:
                return [_unseen_rush(held)]
            lifecycle.confirm_when_dated(self._connection, self._site, held, self._promised_by)
        elif held.status == "quoted" and sent.expires:
            if faults := _expiry_faults(sent):
                return faults
            held.expires = sent.expires
        held.revision = sent.revision
        save_orders(self._connection, [held])
        return []


def _faults(draft: OrderDraft, order: OrderRecord) -> list[Fault]:
    # A line that keeps its routing does not mind that its product has been withdrawn.
    routed = [i for i, line in enumerate(order.lines) if routing_of(line.routing)]
    excused = {f"/lines/{i}/product" for i in routed}
    faults = [fault for fault in draft.faults if fault.pointer not in excused]
    if order.rush and order.status == "confirmed" and not order.promised:
        faults.append(_unseen_rush(order))
    return faults + _expiry_faults(order)


def _expiry_faults(order: OrderRecord) -> list[Fault]:
    if order.status == "quoted" and order.expires and order.expires <= now():
        return [Fault("/expires", f"{order.expires.isoformat()} has passed")]
    return []


def _is_outdated(sent: OrderRecord, held: OrderRecord) -> bool:
    return sent.revision is not None and sent.revision < (held.revision or 0)


def _needs_dates(sent: OrderRecord, held: OrderRecord) -> bool:
    """Whether the same order is now asked to hold capacity, or lacks dates that still hold."""
    if held.status not in _STAGE:
        return False
    rises = held.status not in OPEN and _STAGE[sent.status] > _STAGE[held.status]
    is_asked_again = held.status == "inquiry" and now() - held.changed_at > INQUIRY_LIFE
    is_extended = held.status == "expired" and sent.expires is not None and sent.expires > now()
    return rises or is_asked_again or is_extended or held.error is not None


def _changed(order: OrderRecord, sent: OrderRecord) -> OrderRecord:
    before = {line.id: line for line in order.lines}
    # A promise is not made anew because the plant's default target has changed since.
    if order.has_own_target or sent.has_own_target or not order.promised:
        for name in _TARGET:
            order.afresh |= getattr(order, name) != getattr(sent, name)
            setattr(order, name, getattr(sent, name))
        order.has_own_target = sent.has_own_target
    for line in sent.lines:
        if old := before.get(line.id):
            order.afresh |= line.requested != old.requested
            _carry_over(old, line)
            line.ahead &= sent.rush
    for name in _CHANGEABLE:
        setattr(order, name, getattr(sent, name))
    return order


def _carry_over(old: LineRecord, line: LineRecord) -> None:
    for name in _KEPT_OF_A_LINE:
        setattr(line, name, getattr(old, name))
    follows_product = not (old.has_own_routing or line.has_own_routing)
    if follows_product and line.product == old.product and old.confirmed_at:
        # The floor is working to the routing that it was given.
        line.routing, line.plant_version = old.routing, old.plant_version
    if line.work != old.work:
        line.claim = None
    former = old.former or old.work
    shrunk = former.model_copy(update={"quantity": min(former.quantity, line.quantity)})
    line.former = None if line.work == shrunk else former


def _unseen_rush(order: OrderRecord) -> Fault:
    detail = f"post rush order '{order.id}' as 'quoted', look at its impact, and then confirm it"
    return Fault("/status", detail)
