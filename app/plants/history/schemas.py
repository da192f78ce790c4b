"""What a plant has learnt, as clients see it."""

from datetime import datetime

from app.model.base import Output
from app.model.instants import TimeUnit
from app.model.learnt import Correction, FloorRule, LearntOperation, SetAside


class Learning(Output):
    """What quotes rest on, beyond the master data. Times are in `time_unit`."""

    learnt_at: datetime | None
    time_unit: TimeUnit
    lots: int
    """How many order lines it was learnt from, open ones included."""
    observations: int
    """How many operations had been finished."""
    wait_correlation: float
    """Between any two waits of one order line."""
    dispatch: FloorRule | None
    """Which waiting operation a free machine has been seen to take. The plant's own goes first."""
    mean_time_between_orders: float | None
    """Between the order lines that are expected to come. Null without a steady flow."""
    operations: list[LearntOperation]
    calibration: Correction
    set_aside: list[SetAside]
    """The latest 200 reports and rows that were not believed, newest first."""
