"""Plants whose answers can be worked out by hand, and a planner's questions to them."""

from app.model.checks import OrderToCheck
from app.model.what_if import WhatIf
from app.shop.checks.asking import as_asked
from app.shop.checks.checking import check
from app.shop.remedies.case import Case
from app.shop.remedies.finding import remedies_for
from app.shop.what_if.comparing import what_if
from app.shop.what_if.hours import with_hours
from app.shop.what_if.receipts import with_receipts
from tests.shop.desk import Desk

PINS = {"pin": [{"id": "turn", "resource": "lathe", "per_unit": 1}]}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAYS = {"id": "days", "shifts": [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]}


def lathe(machines=1, spread=0):
    """A pin takes an hour, around the clock."""
    return Desk([{"id": "lathe", "machines": machines}], PINS, spread=spread)


def lathe_by_day(spread=0):
    return Desk([{"id": "lathe", "calendar": "days"}], PINS, calendars=[DAYS], spread=spread)


def pins(*quantities, **fields):
    return {"lines": [{"product": "pin", "quantity": each} for each in quantities], **fields}


def asked(desk, sent):
    order = OrderToCheck.model_validate(sent)
    return as_asked(desk.state, order, 1000, desk.orders.get(order.id))


def checked(desk, sent):
    return check(desk.standing, asked(desk, sent))


def tried(desk, **sent):
    changes = WhatIf.model_validate(sent)
    changed = with_receipts(with_hours(desk.state, changes), changes.receipts)
    asking = [asked(desk, each) for each in sent.get("orders", ())]
    return what_if(desk.state, changed, desk.open_orders, asking)


def remedies(desk, name):
    """Returns the answer, and its items by kind."""
    found = remedies_for(Case(desk.state, desk.open_orders, name))
    return found, {item.kind: item for item in found.items}
