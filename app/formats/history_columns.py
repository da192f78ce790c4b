"""The columns of a history log, and the names under which systems export them."""

from app.formats.names import (
    ITEM,
    LOOSE_OPERATION,
    LOOSE_QUANTITY,
    LOOSE_RESOURCE,
    OPERATION,
    ORDER,
    PRODUCT,
    QUANTITY,
    RESOURCE,
    SALES_ORDER,
)
from app.formats.tables.columns import Column, TableSpec

LOG = TableSpec(
    ("History", "Log"),
    (
        Column(
            "order", "id", f"{ORDER}, case, case id, case:concept:name", SALES_ORDER, required=True
        ),
        Column("operation", "id", f"{OPERATION}, concept:name", LOOSE_OPERATION, required=True),
        Column("resource", "id", f"{RESOURCE}, org:resource", LOOSE_RESOURCE),
        Column(
            "start",
            "instant",
            "started, started at, start time, start date, start timestamp, start datetime, "
            "actual start, begin, from, beginn",
            "clock in, time in, startzeit, von, anfang, début, inicio, inizio, início",
            required=True,
        ),
        Column(
            "end",
            "instant",
            "ended, ended at, end time, end date, end timestamp, end datetime, actual end, finish, "
            "finished, finished at, finish time, finish date, actual finish, complete, completed, "
            "completed at, complete timestamp, stop, to, ende",
            "clock out, time out, stop time, endzeit, bis, fin, fine, fim, einde",
            required=True,
            may_be_empty=True,
        ),
        Column("start_clock", "time of day"),
        Column("end_clock", "time of day"),
        Column("product", "id", PRODUCT, ITEM),
        Column("quantity", "number", QUANTITY, LOOSE_QUANTITY),
        Column(
            "released",
            "instant",
            "released at, release, release date, release time, order date, freigabe",
        ),
        Column(
            "standard",
            "duration",
            "standard time, standard hours, std time, planned time, planned hours, vorgabezeit",
        ),
        Column("promised", "instant", "promised date, promise date, confirmed date, zusagetermin"),
    ),
    weighty=r"revers|cancel|storn|delet|\bvoid|\bbreaks?\b|pause|lifecycle",
)
