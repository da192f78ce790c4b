"""A plant whose receipts come on other dates."""

from collections.abc import Sequence
from dataclasses import replace

from app.model.errors import InvalidInputError, unknown
from app.model.what_if import ReceiptDate
from app.shop.state import PlantState
from app.shop.what_if.moments import read_moment


def with_receipts(state: PlantState, dates: Sequence[ReceiptDate]) -> PlantState:
    """Return the plant with these dates for its open receipts. Raises InvalidInputError."""
    inventory, known = state.inventory, {each.id for each in state.inventory.receipts}
    for index, date in enumerate(dates):
        place = f"/receipts/{index}"
        if date.id not in known:
            raise InvalidInputError.at(f"{place}/id", unknown("open receipt", date.id, known))
        expected = read_moment(state, date.expected, f"{place}/expected")
        inventory = inventory.with_dates({date.id: expected}, firm=date.firm)
    return replace(state, inventory=inventory)
