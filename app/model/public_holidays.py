"""The days off of countries and regions. `holidays` is slow to import, so that waits for a use."""

from collections.abc import Container
from datetime import date
from functools import lru_cache

from app.model.errors import unknown


def checked_region(code: str) -> str:
    import holidays

    regions = holidays.list_supported_countries(include_aliases=False)
    known = [*regions, *(f"{land}-{part}" for land, parts in regions.items() for part in parts)]
    if code not in known:
        raise ValueError(unknown("country or region", code, known))
    return code


def days_off(region: str | None) -> Container[date]:
    """Return its public holidays, and the days that count as such, like Sweden's Midsummer Eve."""
    if region is None:
        return ()
    import holidays

    country, _, subdivision = region.partition("-")
    supported = holidays.country_holidays(country).supported_categories
    categories = [name for name in ("public", "de_facto") if name in supported]
    return holidays.country_holidays(country, subdiv=subdivision or None, categories=categories)


@lru_cache(maxsize=64)
def regions_to_choose_from(region: str, year: int) -> tuple[str, ...]:
    """Return a country's regions if each has a holiday on a national working day."""
    if "-" in region:
        return ()
    import holidays

    common = holidays.country_holidays(region, years=year)
    for part in common.subdivisions:
        own = holidays.country_holidays(region, subdiv=part, years=year)
        if not any(map(common.is_working_day, own)):
            return ()
    return tuple(f"{region}-{part}" for part in common.subdivisions)
