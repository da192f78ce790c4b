"""Tells which line is which when a changed order has lines without ids.

Their default ids are their places, which move when a line is added or removed. So they are
recognised by their content, and keep the ids that they were given first.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import count

from app.model.errors import InvalidInputError, some_of
from app.shop.orders.records import LineRecord, OrderRecord


def _kind(line: LineRecord) -> Hashable:
    return line.product or line.version.operations


def _work(line: LineRecord) -> Hashable:
    return line.product, line.has_own_routing and line.routing, line.quantity


def _content(line: LineRecord) -> Hashable:
    return _work(line), line.requested, line.material_date, line.agreed


def number_lines(held: OrderRecord, sent: Sequence[LineRecord], places: Sequence[int]) -> None:
    """Give the lines at these places of `sent` their ids. Raises InvalidInputError if unsure."""
    numbered = set(places)
    named = {line.id for k, line in enumerate(sent) if k not in numbered}
    old = {k: line for k, line in enumerate(held.lines) if line.id not in named}
    new = {k: sent[k] for k in places}
    pairs: dict[int, int] = {}
    for key in (_content, _work, _kind):
        _pair_by(key, old, new, pairs)
    for k, was in pairs.items():
        # Changed and moved too, it may as well be a new line that came as another went.
        is_doubtful = _is_at_stake(old[was]) and _work(old[was]) != _work(new[k])
        if is_doubtful and any((k < other) != (was < pairs[other]) for other in pairs):
            raise _ambiguous(k, [old[was]])
    if len(sent) == len(held.lines):  # What stands in another line's place is that line, changed.
        taken = set(pairs.values())
        changed = (k for k in new if k not in pairs and k in old and k not in taken)
        pairs |= {k: k for k in changed if not old[k].finished}
    used = named | {line.id for line in held.lines} | {line.id for line in held.past_lines}
    number = 0
    for k, line in new.items():
        if k in pairs:
            line.id = old[pairs[k]].id
        else:
            number = next(n for n in count(max(k, number) + 1) if str(n) not in used)
            line.id = str(number)


def _pair_by(
    key: Callable[[LineRecord], Hashable],
    old: dict[int, LineRecord],
    new: dict[int, LineRecord],
    pairs: dict[int, int],
) -> None:
    """Add to `pairs`, by the new place, the old place of each line that is alike by this key."""
    taken = set(pairs.values())
    before, after = defaultdict(list), defaultdict(list)
    for k in sorted(old.keys() - taken):
        before[key(old[k])].append(k)
    for k in sorted(new.keys() - pairs.keys()):
        after[key(new[k])].append(k)
    for alike, places in after.items():
        candidates = [old[k] for k in before[alike]]
        # Of identical lines, one more is the last. Which one is missing cannot be told.
        is_appended = key is _content and len(places) > len(candidates)
        is_clear = is_appended or len(places) == len(candidates)
        if not is_clear and any(map(_is_at_stake, candidates)):
            raise _ambiguous(places[0], candidates)
        pairs.update(zip(places, before[alike], strict=False))


def _is_at_stake(line: LineRecord) -> bool:
    return bool(line.progress or line.finished)


def _ambiguous(place: int, candidates: Sequence[LineRecord]) -> InvalidInputError:
    detail = (
        f"it is not clear whether this is line {some_of([line.id for line in candidates])} "
        "of the order, on which the floor has reported; give each line its 'id'"
    )
    return InvalidInputError.at(f"/lines/{place}/id", detail)
