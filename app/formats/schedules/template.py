"""A small schedule for a planner to overwrite."""

from app.formats.tables.writer import FileFormat, OutputTable, write_tables

_TABLES = (
    OutputTable(
        "Operations",
        (
            *("job", "operation", "resource", "duration (h)", "min (h)", "mode (h)", "max (h)"),
            *("mean (h)", "sd (h)", "setup (h)", "quantity", "release", "requested", "weight"),
            "predecessors",
        ),
        [
            (*row, *[None] * (15 - len(row)))
            for row in (
                ("SO-1", "stamp", "press", None, 6, 8, 14, None, None, 0.75, 4000, None, None, 2),
                ("SO-1", "weld", "weld", None, None, None, None, 4, 1.5),
                ("SO-1", "pack", "packing", 1),
                ("SO-2", "stamp", "press", None, 3, 4, 7, None, None, 0.5, 1500, None, None, 1),
                ("SO-2", "pack", "packing", 0.5),
            )
        ],
    ),
    OutputTable(
        "Resources",
        ("resource", "machines", "calendar", "available_from"),
        [("press", 1, "two shifts", None), ("weld", 2, "days", None), ("packing", 1, "days", None)],
    ),
    OutputTable(
        "Calendars",
        ("calendar", "days", "from", "to", "public_holidays"),
        [
            ("two shifts", "Mon-Fri", "06:00", "22:00", None),
            ("days", "Mon-Thu", "07:00", "15:30", None),
            ("days", "Fri", "07:00", "13:00", None),
        ],
    ),
    OutputTable("Holidays", ("calendar", "from", "to"), []),
)


def schedule_template(file_format: FileFormat) -> bytes:
    """As CSV it holds the operations alone."""
    return write_tables(_TABLES, file_format)
