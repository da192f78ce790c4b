"""Open time on the shop's calendars, for whole arrays. Calendar 0 is always open."""

import numpy as np

from app.engine.kernel.records import NEVER, Array
from app.engine.layout import Layout


def open_by(layout: Layout, calendars: Array, elapsed: Array) -> Array:
    """The open time up to each of `elapsed`, which the calendars must already reach."""
    opened = elapsed.copy()
    for calendar in np.unique(calendars[calendars > 0]).tolist():
        windows, on_it = _windows(layout, calendar), calendars == calendar
        window = windows[np.searchsorted(windows["end"], elapsed[on_it])]
        opened[on_it] = window["worked_before"] + np.maximum(elapsed[on_it] - window["begin"], 0)
    return opened


def after_work(layout: Layout, calendars: Array, begin: Array, work: Array) -> Array:
    """When so much work ends. Raises QuoteFailedError if a calendar runs out first."""
    tolerance = layout.shop.clocks.tolerance
    calendars = np.where(work > tolerance, calendars, 0)
    while True:
        end = open_by(layout, calendars, begin) + work
        for calendar in np.unique(calendars[calendars > 0]).tolist():
            windows, on_it = _windows(layout, calendar), calendars == calendar
            window = windows[np.searchsorted(windows["worked_after"], end[on_it] - tolerance)]
            end[on_it] += window["begin"] - window["worked_before"]
        if end.max() < NEVER / 2:
            return np.asarray(end)
        layout.extend()


def _windows(layout: Layout, calendar: int) -> Array:
    clocks = layout.shop.clocks
    first = int(clocks.by_elapsed[clocks.calendars["first_bucket"][calendar]])
    return clocks.windows[
        first : first + int(np.argmax(np.isinf(clocks.windows["end"][first:]))) + 1
    ]
