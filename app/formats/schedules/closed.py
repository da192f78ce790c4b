"""Takes finished operations out of a schedule, and keeps the order of those that are left."""

from app.formats.tables.grid import Allowance
from app.formats.tables.groups import Document

Name = tuple[str, str]
"""A job and one of its operations."""


def open_links(
    links: list[Document], closed: dict[Name, list[Document]], allowance: Allowance
) -> list[Document]:
    """Replace each link to a closed operation by the links of that operation."""
    found, seen, waiting = {}, set(), list(links)
    for link in waiting:  # It grows meanwhile.
        name = link["job"], link["operation"]
        if name not in closed:
            found[tuple(link.items())] = link
        elif name not in seen:
            seen.add(name)
            allowance.spend_on_objects(len(closed[name]))
            waiting += closed[name]
    return list(found.values())
