"""Writes the four fields of many orders to Odoo, in few calls."""

import logging
from collections.abc import Callable, Iterable, Sequence

from app.connectors.odoo.api import Odoo, RejectedError
from app.connectors.odoo.dates import Write
from app.connectors.odoo.set_up import PRODUCTION, SALE

log = logging.getLogger(__name__)

# Odoo ends a call after two minutes, and its users wait for the orders that one call has locked.
_MOST_IN_A_CALL = 1000


def write(odoo: Odoo, writes: Iterable[Write], tell: Callable[[str], None]) -> None:
    """Write the dates, and note them in the rows. An order that Odoo rejects is told of."""
    pending = list(writes)
    for model in (PRODUCTION, SALE):
        own = [each for each in pending if each.model == model]
        for first in range(0, len(own), _MOST_IN_A_CALL):
            _save(odoo, own[first : first + _MOST_IN_A_CALL], tell)
    if pending:
        log.info("Wrote dates to Odoo: %d.", len(pending))


def _save(odoo: Odoo, writes: Sequence[Write], tell: Callable[[str], None]) -> None:
    """Write all in one call or, if Odoo rejects that, in halves until the cause is found."""
    ids, values = [each.row["id"] for each in writes], [each.dates.values for each in writes]
    try:
        odoo.call(writes[0].model, "web_save_multi", ids=ids, vals_list=values, specification={})
    except RejectedError as error:
        if half := len(writes) // 2:
            _save(odoo, writes[:half], tell)
            _save(odoo, writes[half:], tell)
        else:
            tell(f"{writes[0].row['name']} is skipped: {error}; correct that")
    else:
        for each in writes:
            each.row.update(each.dates.values)
