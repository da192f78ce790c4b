"""Turns precedences into links between rows, with the marks that transfer batches need.

Transfer batches apply to FS links within a job. Changeover and setup come first, and the run is
spread evenly over the pieces. A batch arrives after the operation's wait and the link's lag. An
operation with `per_cycle` waits for the whole lot, and passes on whole loads. The next operation
cannot finish before it has worked the last batch, or the last two if the last is short.

If the bound of an FF or SF link lies in closed time, the finish is that bound. Links to the start
of running work no longer bind it. Running work ends ahead of the rest of its lot only where a
`sequence` could not be carried out otherwise.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from app.engine.kernel.records import NONE, TO_BATCH, TO_FINISH, TO_START
from app.model.network import Network

# As the fields of LINK and MARK.
Link = tuple[int, int, int, int, float, float]
Mark = tuple[int, float]

_ROUNDING = 1e-9


class Links:
    """`done` holds the pieces that each running step has behind it."""

    def __init__(self, network: Network, done: Mapping[int, float]) -> None:
        self._steps = network.steps
        self._done = done
        self._reacts = network.schedule.reacts
        self.row_count = len(self._steps)
        self.start_rows: dict[int, int] = {}
        # By step: the row for each number of pieces that a later step waits for.
        self._marked: dict[int, dict[float, int]] = defaultdict(dict)
        self.into: list[list[Link]] = [[]] * len(self._steps)
        # Backwards, since a step's own marks decide which it asks of those before it.
        for index in reversed(network.order):
            links: list[Link] = []
            self.into[index] = links
            step = self._steps[index]
            for source, kind, stated, in_batches, rest_follows in step.precedences:
                lag = 0.0 if stated < 0 and self._reacts else stated
                if in_batches:
                    links += self._batch_links(index, source, lag)
                elif rest_follows:
                    links += self._rest_links(index, source, lag)
                else:
                    row = source if kind[0] == "F" else self._start_row(source)
                    bound = TO_START if kind[1] == "S" else TO_FINISH
                    if bound == TO_FINISH and self._reacts and step.queues:
                        links.append((source, self._start_row(source), TO_START, index, 0.0, 0.0))
                    links.append((source, row, bound, index, lag, 0.0))

    def marks_of(self, index: int) -> list[Mark]:
        if index not in self._marked:
            return []
        quantity, done = self._steps[index].job.quantity, self._done.get(index, 0.0)
        return [
            (row, 1.0 if pieces <= done else (quantity - pieces) / (quantity - done))
            for pieces, row in self._marked[index].items()
        ]

    def _rest_links(self, index: int, source: int, lag: float) -> Iterator[Link]:
        """The pieces that the source has not done yet come as one batch, when it ends."""
        quantity, done = self._steps[index].job.quantity, self._done.get(index, 0.0)
        there = max(self._done.get(source, 0.0), done)
        for pieces, row in {**self._marked.get(index, {}), quantity: index}.items():
            if pieces > there:
                yield source, source, TO_BATCH, row, lag, (pieces - there) / (quantity - done)
            elif row == index:
                yield source, source, TO_BATCH, row, lag, 0.0

    def _batch_links(self, index: int, source: int, lag: float) -> Iterator[Link]:
        """Batches arrive evenly, so only the first and the last that a mark needs can hold it up.

        If the last is short it breaks that rhythm, and the one before it counts as well.
        """
        step, size = self._steps[index], self._steps[source].batch
        assert size is not None
        quantity, done = step.job.quantity, self._done.get(index, 0.0)
        if step.queues:
            yield source, self._mark_row(source, size), TO_START, NONE, lag, 0.0
        for pieces, row in {**self._marked.get(index, {}), quantity: index}.items():
            if pieces <= done:
                continue
            last = max(math.ceil(pieces / size - _ROUNDING), 1)
            first = min(math.floor(done / size + _ROUNDING) + 1, last)
            batches = {first, last} if step.running else {last}
            if last > first and last * size > quantity * (1 + _ROUNDING):
                batches.add(last - 1)
            for batch in sorted(batches):
                share = (pieces - max((batch - 1) * size, done)) / (quantity - done)
                yield source, self._mark_row(source, batch * size), TO_BATCH, row, lag, share

    def _mark_row(self, index: int, pieces: float) -> int:
        step = self._steps[index]
        if pieces >= step.job.quantity * (1 - _ROUNDING) or step.finished is not None:
            return index
        if pieces not in self._marked[index]:
            self._marked[index][pieces] = self._new_row()
        return self._marked[index][pieces]

    def _start_row(self, index: int) -> int:
        if index not in self.start_rows:
            self.start_rows[index] = self._new_row()
        return self.start_rows[index]

    def _new_row(self) -> int:
        self.row_count += 1
        return self.row_count - 1
