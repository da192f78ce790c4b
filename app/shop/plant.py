"""A plant's current master data, and the reading of times in its zone."""

from datetime import datetime, timedelta, timezone
from functools import cached_property
from zoneinfo import ZoneInfo

from app.model.errors import Fault
from app.model.instants import to_utc
from app.model.plant import Plant
from app.shop.materials.catalogue import Catalogue

# How far from now a plant's dates may lie. A whole backlog then fits the engine's horizon.
FARTHEST_YEARS = 10
FARTHEST = timedelta(days=FARTHEST_YEARS * 366)


def with_fixed_offset(moment: datetime) -> datetime:
    """Return the moment with a plain offset: within a zone, Python compares wall-clock times."""
    return moment.astimezone(timezone(moment.utcoffset() or timedelta()))


def in_words(moment: datetime) -> str:
    """Return a local time as a sentence gives it."""
    return f"{moment:%a} {moment.day} {moment:%b %Y %H:%M}"


class NamedPlant(Plant):
    """A plant with its id and the version of its master data. It is shared: do not change it."""

    id: str
    version: int

    @classmethod
    def of(cls, plant: Plant, id: str, version: int = 1) -> "NamedPlant":
        fields = {name: getattr(plant, name) for name in Plant.model_fields}
        return cls.model_construct(id=id, version=version, **fields)

    @cached_property
    def without_products(self) -> "NamedPlant":
        """The part that a simulation needs, since lots bring their routings."""
        plant = self.of(self, self.id, self.version).model_copy(update={"products": []})
        plant.__dict__["catalogue"] = self.catalogue
        return plant

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(self.products)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def local(self, moment: datetime) -> datetime:
        return with_fixed_offset(moment.astimezone(self.zone))

    def read(
        self, text: str | None, pointer: str, faults: list[Fault], *, end_of_day: bool = False
    ) -> datetime | None:
        """Read a client's ISO 8601 time. A day ends with its last second, so it keeps its date."""
        if text is None:
            return None
        try:
            moment = to_utc(text, self.zone, end_of_day=end_of_day)
        except ValueError as error:
            faults.append(Fault(pointer, str(error)))
            return None
        is_bare_date = len(text) == len("2027-01-04")
        return self.local(moment - timedelta(seconds=end_of_day and is_bare_date))
