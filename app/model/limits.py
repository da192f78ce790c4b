"""How large a request may be. docs/reference/limits.md states each of these."""

from app.model.errors import InvalidInputError

MOST_OPERATIONS = 200_000
MOST_ORDERS_TO_COME = 20_000
MOST_OPERATIONS_TO_COME = 1_000_000
MOST_SCENARIOS = 5_000_000
MOST_OPERATION_SCENARIOS = 10**10
MOST_REACTING_OPERATION_SCENARIOS = 2 * 10**9
MOST_MILESTONE_SCENARIOS = 10**9
# One short entry can name a whole job or every operation, so size alone does not bound these.
MOST_LINKS = 5_000_000
# Of all the open orders of a plant together.
MOST_MADE_PARTS = 20_000
MOST_NEEDS = 200_000
MOST_SEARCH_SECONDS = 1800
MOST_JSON_CONTAINERS = 2_000_000
MOST_JSON_FIELDS = 1000
MOST_JSON_VALUES = 5_000_000


def check_json_size(text: str) -> None:
    """Parsed, `{},` takes twenty times its bytes. Counting marks first costs next to nothing."""
    for count, most, what in (
        (text.count("{") + text.count("["), MOST_JSON_CONTAINERS, "objects and lists"),
        (text.count(","), MOST_JSON_VALUES, "values"),
    ):
        if count > most:
            raise InvalidInputError.at("", f"JSON may hold at most {most:,} {what}, not {count:,}")


def check_listed_operations(document: object) -> None:
    """For a request that is not validated yet, which would take far longer than this."""
    match document:
        case {"schedule": {"jobs": list(jobs)}}:
            lists = (job.get("operations") if isinstance(job, dict) else None for job in jobs)
            _check_operations(sum(len(each) if isinstance(each, list) else 1 for each in lists))


def check_work(operations: int, milestones: int, scenarios: int) -> None:
    _check_operations(operations)
    for count, most, what in (
        (operations, MOST_OPERATION_SCENARIOS, "operations"),
        (milestones, MOST_MILESTONE_SCENARIOS, "milestones"),
    ):
        if count * scenarios > most:
            detail = (
                f"{what} times scenarios may be at most {most:,}; "
                f"for {count:,} {what}, ask for at most {most // count:,} scenarios"
            )
            raise InvalidInputError.at("/scenarios", detail)


def check_reacting_work(operations: int, to_come: int, scenarios: int) -> None:
    """Refuse too much work for a floor that reacts. `to_come` counts operations, at the most."""
    if to_come > MOST_OPERATIONS_TO_COME:
        detail = (
            f"count times the operations of the longest job may be at most "
            f"{MOST_OPERATIONS_TO_COME:,}, not {to_come:,}"
        )
        raise InvalidInputError.at("/schedule/orders_to_come/count", detail)
    count, most = operations + to_come, MOST_REACTING_OPERATION_SCENARIOS
    if count * scenarios > most:
        detail = (
            f"on a floor that reacts, operations times scenarios may be at most {most:,}; for "
            f"{count:,} operations, those to come included, ask for at most {most // count:,}"
        )
        raise InvalidInputError.at("/scenarios", detail)


def _check_operations(count: int) -> None:
    if count > MOST_OPERATIONS:
        detail = f"a schedule may have at most {MOST_OPERATIONS:,} operations, not {count:,}"
        raise InvalidInputError.at("/schedule/jobs", detail)
