"""How much of each resource the open orders take, booked on mean times."""

from bisect import bisect_right
from collections import defaultdict
from datetime import datetime, time, timedelta
from itertools import pairwise

from app.learning.clocks import Clocks
from app.learning.loading import Booking
from app.model.schedule import Resource
from app.plants.backlog import Backlog, as_confirmed, in_line
from app.plants.schemas import DayLoad, Load, ResourceLoad

_HOUR = 3600
# With whether its order is confirmed.
_Booked = tuple[Booking, bool]


def load_by_resource(backlog: Backlog, days: int) -> Load:
    orders, loader = backlog.orders.values(), backlog.shop.loader()
    confirmed = {o.name_of(line) for o in orders if o.status == "confirmed" for line in o.lines}
    booked: dict[str, list[_Booked]] = defaultdict(list)
    for loaded in loader.load(in_line(orders, as_confirmed), ()):
        for name, booking in loaded.bookings.items():
            report = loaded.lot.reported.get(name)
            for resource in () if report and report.finished else booking.way.holds:
                booked[resource].append((booking, loaded.lot.id in confirmed))
    return Load(
        made_at=backlog.site.local(backlog.shop.now),
        items=[
            _resource_load(backlog, loader.clocks, resource, booked[resource.id], days)
            for resource in backlog.site.master.resources
        ],
    )


def _resource_load(
    backlog: Backlog, clocks: Clocks, resource: Resource, booked: list[_Booked], count: int
) -> ResourceLoad:
    site, now = backlog.site, backlog.shop.now
    days = [site.local(now).date() + timedelta(days=n) for n in range(count + 1)]
    edges = [max(clocks.seconds(datetime.combine(day, time(), site.zone)), 0) for day in days]
    # A last column takes all that lies beyond the days that are shown.
    hours = {is_confirmed: [0.0] * (count + 1) for is_confirmed in (True, False)}
    for (start, end, way), is_confirmed in booked:
        while start < end:
            n = bisect_right(edges, start) - 1
            stop = min(end, edges[n + 1]) if n < count else end
            hours[is_confirmed][n] += way.clock.between(start, stop) / _HOUR
            start = stop
    back = backlog.shop.down.get(resource.id)
    up, clock = clocks.seconds(back or now), clocks.on(None, resource.id)
    capacity = [clock.between(max(begin, up), max(end, up)) for begin, end in pairwise(edges)]
    last = max((booking.end for booking, _ in booked), default=None)
    return ResourceLoad(
        resource=resource.id,
        machines=resource.machines,
        operations=len(booked),
        confirmed_hours=sum(hours[True]),
        quoted_hours=sum(hours[False]),
        booked_until=None if last is None else site.local(now + timedelta(seconds=round(last))),
        down_until=back and site.local(back),
        days=[
            DayLoad(
                day=days[n],
                capacity_hours=capacity[n] * resource.machines / _HOUR,
                confirmed_hours=hours[True][n],
                quoted_hours=hours[False][n],
            )
            for n in range(count)
        ],
    )
