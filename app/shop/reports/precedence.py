"""What a routing says of the order of its operations, which are known by their positions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.model.schedule import Operation


class Predecessor(NamedTuple):
    position: int
    type: str
    """The link's, such as FS."""
    overlaps: bool
    """Whether its successor may start on its first pieces."""


class Precedence:
    def __init__(self, operations: Sequence[Operation]) -> None:
        self.positions = {operation.id: k for k, operation in enumerate(operations)}
        self.predecessors = [list(self._links(operations, k)) for k in range(len(operations))]
        # As bit sets, since long routings would otherwise take quadratic room.
        self._before_start: list[int] = []
        self._before_finish: list[int] = []
        for links in self.predecessors:
            before = {"S": 0, "F": 0}
            for p, kind, _ in links:
                done = self._before_finish[p] | 1 << p if kind[0] == "F" else self._before_start[p]
                before[kind[1]] |= done
            self._before_start.append(before["S"])
            self._before_finish.append(before["S"] | before["F"])
        awaited = {p.position for links in self.predecessors for p in links if p.type[0] == "F"}
        self.last = [k for k in range(len(operations)) if k not in awaited]
        """Those whose finish no other waits for. Many floors report nothing else."""

    def before_start(self, position: int) -> list[int]:
        """Return the operations that the first piece has passed when this one starts."""
        return _members(self._before_start[position])

    def before_finish(self, position: int) -> list[int]:
        """Return the operations that are finished when this one is."""
        return _members(self._before_finish[position])

    def after(self, position: int) -> list[int]:
        """Return the operations that cannot be finished before this one."""
        return [k for k, before in enumerate(self._before_finish) if before >> position & 1]

    def _links(self, operations: Sequence[Operation], position: int) -> Iterator[Predecessor]:
        after = operations[position].after
        for link in [operations[position - 1].id] if after is None and position else after or ():
            name, kind, lag = (
                (link, "FS", 0) if isinstance(link, str) else (link.operation, link.type, link.lag)
            )
            p = self.positions[name]
            yield Predecessor(p, kind, lag < 0 or operations[p].transfer_quantity is not None)


def _members(bits: int) -> list[int]:
    return [k for k in range(bits.bit_length()) if bits >> k & 1]
