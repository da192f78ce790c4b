"""Decides how much of each reported time was work, by what is usual for its operation."""

from collections.abc import Sequence
from math import log

import numpy as np

from app.learning.activity import Activity
from app.learning.lots import Lot
from app.learning.robust import deviation, group_quantile, latest_change, numbered
from app.learning.survival import Flags, Floats, Indices

# An operation was clicked through if it took less than these seconds and this share of the usual.
CLICK_SECONDS, CLICK_SHARE = 120, 0.05
# It was left clocked on if it took this many times the usual, and this many deviations in logs.
FAR_TIMES, FAR_DEVIATIONS = 8, 4
# A time that no others confirm counts as at most this many times the usual, or its inverse.
LONE_TIMES = 2
# The same for a plant's very first times, each of which weighs much.
FIRST_TIMES = 1.4
# A job that had its machine for less than this share of its time may have been set aside.
CROWDED = 2 / 3


def believe(activities: Sequence[Activity], lots: Sequence[Lot], quantity: float) -> Floats:
    """Set each activity's `work` and `doubt`. Return the seconds that each one teaches.

    Those differ from its `work` where its operation has since changed pace.
    `activities` have spells, and are in order of their start. `quantity` is the typical one.
    """
    work = np.array([a.work for a in activities])
    reported = np.array([a.reported for a in activities])
    standards = np.array(
        [a.standard.mean * a.clock.work_unit if a.standard else np.nan for a in activities]
    )
    has_standard = np.isfinite(standards)
    implied = np.array([a.implied for a in activities])
    complete = np.array([a.finished for a in activities]) & ~implied
    operations = numbered((a.name, a.standard is None) for a in activities)
    products = numbered((lots[a.lot].product, a.name, a.standard is None) for a in activities)
    levels = [has_standard.astype(np.intp), operations, products]

    elapsed = np.array([a.ended - a.begun for a in activities])
    proper = np.where(has_standard, standards, group_quantile(work, operations, complete, 0.75))
    clicked = complete & (elapsed < CLICK_SECONDS) & (reported < CLICK_SHARE * proper)
    crowded = work < CROWDED * reported
    clean = complete & ~clicked & ~crowded & (work > 0)

    logs = np.log(np.maximum(work, 1e-9))
    sizes = np.log([(lots[a.lot].quantity or quantity) / quantity for a in activities])
    exponent = _slope(sizes, logs, operations, clean & ~has_standard)
    base = np.where(has_standard, np.log(standards), exponent * sizes)
    usual, _ = _usual(logs - base, levels, clean, has_standard)
    going_on = ~complete & ~implied & ~crowded
    pace = _paces(logs - base - usual, operations, clean, going_on)
    usual, scatter = _usual(logs - base + pace, levels, clean, has_standard)
    usual += base - pace

    excess = logs - usual
    far = excess > np.maximum(log(FAR_TIMES), FAR_DEVIATIONS * scatter)
    lone = log(LONE_TIMES)
    most = _confirmed(excess, levels, clean & ~far, lone)
    least = -_confirmed(-excess, levels, clean, lone)
    bounded = np.minimum(excess, np.where(far | implied, 0, np.where(crowded, lone, most)))
    believed = np.where(bounded < excess, np.exp(usual + bounded), work)
    for activity, seconds in zip(activities, believed.tolist(), strict=True):
        activity.work = seconds
    for doubt, flags in (("too_long", far), ("clicked_through", clicked), ("implied", implied)):
        for index in np.flatnonzero(flags).tolist():
            activities[index].doubt = doubt
    taught: Floats = np.where(clean & (excess < least), np.exp(usual + least), believed)
    return taught * np.exp(pace)


def _slope(x: Floats, y: Floats, groups: Indices, counted: Flags) -> float:
    """Return the power of the quantity with which times grow, within their groups."""
    x, y = (values - group_quantile(values, groups, counted, 0.5) for values in (x, y))
    counted = counted & np.isfinite(x)
    x, y = x[counted], np.clip(y[counted], -3, 3)
    return float(np.clip(x @ y / (x @ x + 1), 0, 1))


def _usual(
    logs: Floats, levels: Sequence[Indices], clean: Flags, has_standard: Flags
) -> tuple[Floats, Floats]:
    """Return the median of the finest group that has one, and the scatter around such medians."""
    usual, scatter = np.where(has_standard, 0, np.nan), np.zeros(len(logs))
    for groups in levels:
        medians = group_quantile(logs, groups, clean, 0.5)
        known = np.isfinite(medians)
        usual[known], scatter[known] = medians[known], deviation((logs - medians)[clean])
    return usual, scatter


def _confirmed(excess: Floats, levels: Sequence[Indices], counted: Flags, lone: float) -> Floats:
    """Return the most that a time may exceed the usual: a little more than others have."""
    counted = counted & np.isfinite(excess)
    reached = [group_quantile(excess, groups, counted, 1) for groups in levels[:2]]
    return np.nan_to_num(np.maximum(np.fmax(*reached) + lone / 2, lone), nan=log(FIRST_TIMES))


def _paces(residuals: Floats, operations: Indices, clean: Flags, going_on: Flags) -> Floats:
    """Return the logarithm of the factor that brings each time to its operation's present pace."""
    paces = np.zeros(len(residuals))
    # Recent work that has finished is the quick part of it, so the rest counts as well.
    values = np.where(going_on, np.maximum(residuals, 0), residuals)
    counted = (clean | going_on) & np.isfinite(residuals)
    for group in np.unique(operations[counted]):
        members = np.flatnonzero(counted & (operations == group))
        split, size = latest_change(values[members])
        if size and clean[members[split:]].mean() > 0.5:
            paces[: members[split]][operations[: members[split]] == group] = size
    return paces
