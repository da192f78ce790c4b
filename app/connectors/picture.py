"""What a plant should hold, as a mapping draws it from an ERP's records."""

from dataclasses import dataclass, field

from app.connectors.calling import Document


@dataclass
class Picture:
    """Documents are those of the public API. Times are in UTC, as in 2027-01-04T08:00:00Z."""

    plant: Document
    """The master data that the ERP knows of."""
    stock: list[Document] = field(default_factory=list)
    receipts: list[Document] = field(default_factory=list)
    orders: dict[str, Document] = field(default_factory=dict)
    """The confirmed work by id, each order after those that it waits for."""
    inherited: dict[str, str] = field(default_factory=dict)
    """By order: the promise to take over if it is new, since it carries on another's work."""
    finished: dict[str, str] = field(default_factory=dict)
    """By order: when it was finished."""
    checks: dict[str, Document] = field(default_factory=dict)
    """The orders that want a date, and reserve nothing."""
    reports: list[Document] = field(default_factory=list)
    """All that has happened to the orders and the resources, but for counts."""
    counts: list[Document] = field(default_factory=list)
    """The latest count of each unfinished operation, at about the time when it was made."""
    undated: set[str] = field(default_factory=set)
    """The orders that can be given no date. Those not among `orders` stay as the plant has them."""
    messages: list[str] = field(default_factory=list)
    """What could not be mapped, and what to do about it."""
