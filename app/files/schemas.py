"""The options and the answers of the routes that take or give a file."""

from pydantic import Field

from app.api.parameters import QueryModel, QueryMoment
from app.formats.b2mml.promises import Version
from app.formats.b2mml.segments import OperationElement
from app.formats.options import ReadOptions, ScheduleOptions
from app.formats.tables.writer import FileFormat
from app.model.base import Id, Output
from app.model.errors import Fault
from app.model.materials import Stored
from app.model.orders import AskedStatus, OrderBatch
from app.model.reports import Receipt, ReportReceipt
from app.plants.master_data.schemas import Changes, Difference, PlantSummary
from app.quotes.schemas import Quote, Status
from app.shop.orders.differences import OrderChange


class ImportQuery(ScheduleOptions):
    """How to read the file, and the fields of a request that a table has no place for."""

    contingency_budget: float | None = None
    """The expected lateness that the plant can absorb, in the time unit."""
    on_time_probability: float | None = None
    """Instead of a budget: how often the dates are to be met."""
    robust: bool | None = None
    reference: Id | None = None
    tag: list[Id] = Field(default_factory=list)
    """Repeatable."""
    scenarios: int | None = None
    precision: float | None = None
    seed: int | None = None
    optimize_seconds: float | None = None
    """Search this long for a less risky order of work."""
    optimize_iterations: int | None = None

    def request_fields(self) -> dict[str, object]:
        fields = self.model_dump(exclude=set(ScheduleOptions.model_fields), exclude_none=True)
        rules = [name for name in ("seconds", "iterations") if f"optimize_{name}" in fields]
        optimize = {name: fields.pop(f"optimize_{name}") for name in rules}
        tags = fields.pop("tag")
        return fields | {"optimize": optimize or None, "tags": tags or None}


class ReportsQuery(QueryModel):
    operation_element: OperationElement = "ProcessSegmentID"
    """In B2MML: the element of a segment that holds the operation's id, if it has one."""


class OrdersQuery(ReportsQuery, ReadOptions):
    status: AskedStatus = "quoted"
    """For orders that name none."""


class PromisesQuery(QueryModel):
    version: Version = "V0700"
    """V0401 gives a ProductionSchedule, and the others an OperationsSchedule."""


class Notes(Output):
    notes: list[str]
    """What to know of how the file was read, such as rows that were left out."""


class Remarks(Notes):
    ignored_columns: list[str]
    """The file's columns that were not read."""


class ImportedOrders(Remarks, OrderBatch):
    pass


class OrdersPreview(Remarks):
    items: list[OrderChange]
    """In the file's order."""


class ImportedReports(Notes, ReportReceipt):
    pass


class LogRemarks(Remarks):
    skipped: list[Fault]
    """The first 1,000 rows that `skip_bad_rows` left out, each with its place and cause."""


class ImportedHistory(LogRemarks, Receipt):
    pass


class ImportedPlant(LogRemarks, Changes):
    plant: PlantSummary
    created: bool
    history: Receipt | None
    """Of a log's rows. Null if the file held master data."""
    assumed: list[str]
    """What was read from a log and should be checked, in sentences. `kept` goes before it."""
    kept: list[Difference]
    """Where a log shows something else than a person has set, which was left as it is."""


class ImportedList(Remarks, Stored):
    pass


class ImportedQuote(Remarks, Quote):
    pass


class FormatQuery(QueryModel):
    format: FileFormat = "xlsx"


class QuoteExportQuery(FormatQuery):
    order: Id | None = None
    """Of a plant's offer to several orders: this one alone."""


class HistoryExportQuery(FormatQuery):
    status: Status | None = None
    plant: Id | None = None
    reference: Id | None = None
    tag: Id | None = None
    created_from: QueryMoment | None = None
    """Created at or after this ISO 8601 time; in UTC unless it has an offset."""
    created_before: QueryMoment | None = None
