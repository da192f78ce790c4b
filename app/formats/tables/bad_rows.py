"""Leaves out the rows that have a fault, if the user asks for that."""

from app.formats.tables.table import Table, raise_faults
from app.model.errors import Fault, InvalidInputError

# A fault that an option settles is one of the whole file, which skipping would only hide.
_OF_THE_FILE = "set the option"


def skip_or_refuse(table: Table, *, skip: bool) -> dict[int, Fault]:
    """Return the first fault of each bad row, by its number. Raises unless all may be skipped."""
    bad: dict[int, Fault] = {}
    for number, fault in sorted(table.faults, key=lambda pair: pair[0]):
        bad.setdefault(number, fault)
    can_go_on = any(row.number not in bad for row in table.rows) and not any(
        number == table.header_row or _OF_THE_FILE in fault.detail for number, fault in table.faults
    )
    if skip and can_go_on:
        table.note(list(bad), "left out as bad")
        return bad
    try:
        raise_faults(table)
    except InvalidInputError as error:
        if not can_go_on:
            raise
        *others, last = error.faults
        advice = f"to go on without the {len(bad):,} bad row(s), set the option skip_bad_rows"
        raise InvalidInputError(
            [*others, Fault(last.pointer, f"{last.detail}; {advice}")]
        ) from None
    return {}
