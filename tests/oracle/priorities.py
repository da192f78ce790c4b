"""What the rules of a floor that reacts rank operations by. Times are in seconds."""

import math
from functools import cache

from tests.oracle.chance import Means
from tests.oracle.clock import DAY, ROUNDING
from tests.oracle.floor import Floor, Run
from tests.oracle.shop import Shop


class Priorities:
    """Goes by each operation's own mean times, without changeovers, risks and repairs."""

    def __init__(self, schedule):
        calm = [r | {"changeovers": []} for r in schedule.get("resources", [])]
        calm = [{k: v for k, v in resource.items() if k != "breakdowns"} for resource in calm]
        self.shop = Shop(schedule | {"resources": calm, "risks": []})
        self._floor = Floor(self.shop, Means())
        self.on_means, self._needs = cache(self.on_means), cache(self._needs)
        self.latest_start = cache(self.latest_start)

    def on_means(self, key, resource):
        """The operation's run on `resource`, and its work."""
        run = Run(key, resource, self.shop.working_time(key, resource), 0)
        run.wait = self._floor._wait(key, resource)
        return run, self._floor._draw_work(run)

    def own(self, key):
        return self.on_means(key, self.shop.choices(key)[0])

    def latest_start(self, key):
        (run, work), quantity = self.own(key), self.shop.quantity(key)
        starts = [
            _before(run.time, needed - run.wait, work - (quantity - pieces) * run.per_piece)
            for pieces, needed in self._needs(key)
            if pieces == quantity or pieces > run.pieces_done
        ]
        for follower, link in self._followers(key) if self.shop.queues(key) else []:
            if link.type[1] == "F" and self.shop.queues(follower):
                starts.append(self._latest_ready(follower))
            if link.type == "SS":
                starts.append(self._latest_ready(follower) - link.lag)
            if link.type == "SF":
                starts.append(self._latest_finish(follower) - link.lag)
        return min(starts)

    def _needs(self, key):
        """Pairs of a number of pieces, and when they must have left the operation."""
        shop, quantity, job = self.shop, self.shop.quantity(key), self.shop.jobs[key[0]]
        due = shop.clock.read(job["finish_by"], end_of_day=True) if "finish_by" in job else math.inf
        needs = [(quantity, due)]
        for follower, link in self._followers(key):
            if link.batch or (link.rest and not shop.queues(follower)):
                needs += [(n, time - link.lag) for n, time in self._pieces_for(follower, link)]
            elif link.type == "FS":
                needs.append((quantity, self._latest_ready(follower) - link.lag))
            elif link.type == "FF":
                needs.append((quantity, self._latest_finish(follower) - link.lag))
        return needs

    def _pieces_for(self, key, link):
        (run, _), quantity = self.own(key), self.shop.quantity(key)
        if link.rest:
            yield quantity, self._latest_finish(key)
        elif self.shop.queues(key):
            yield link.batch, self._latest_ready(key)
        for pieces, needed in self._needs(key):
            if link.rest:
                there = max(run.pieces_done, self.own(link.source)[0].pieces_done)
                parts = [(quantity, there)] if pieces > there else []
            elif pieces > run.pieces_done:
                batches = Floor.batches_that_count(run.pieces_done, pieces, link.batch, quantity)
                parts = [
                    (b * link.batch, max((b - 1) * link.batch, run.pieces_done)) for b in batches
                ]
            else:
                parts = []
            for last, first in parts:
                work = (pieces - first) * run.per_piece
                yield min(last, quantity), _before(run.time, needed - run.wait, work)

    def _latest_finish(self, key):
        quantity = self.shop.quantity(key)
        return min(time for n, time in self._needs(key) if n == quantity) - self.own(key)[0].wait

    def _latest_ready(self, key):
        time, mean = self.own(key)[0].time, Means().value
        wait = 0 if self.shop.progress(key) else self.shop.operations[key].get("wait_before", 0)
        wait = mean(wait) * mean(self.shop.jobs[key[0]].get("wait_factor", 1)) * time.unit
        return _before(time, self.latest_start(key), wait)

    def _followers(self, key):
        links = self.shop.links
        return [(other, link) for other in links for link in links[other] if link.source == key]


def _before(time, moment, work):
    """Before the start, a calendar is open for the share that it has in its first eight weeks."""
    if moment == math.inf or work <= ROUNDING:
        return moment
    there = time.open_time(0, moment) if moment > 0 else 0
    if there >= work - ROUNDING:
        return time.before(moment, work)
    return min(moment, 0) - (work - there) * 56 * DAY / time.open_time(0, 56 * DAY)
