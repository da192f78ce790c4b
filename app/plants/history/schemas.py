"""What a plant has learnt, as clients see it."""

from datetime import datetime

from app.model.base import Output
from app.model.instants import TimeUnit
from app.model.learnt import Calibration, LearntOperation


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
    operations: list[LearntOperation]
    calibration: Calibration
