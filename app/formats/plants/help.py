"""The last sheet of a plant's workbook, which tells a planner how to fill in the others."""

from app.formats.tables.writer import OutputTable

HELP_TABLE = OutputTable(
    "Help",
    ("where", "example", "meaning"),
    [
        ("Any sheet", None, "Resources and Routings are enough to begin with."),
        ("Any time", "1.5, or 90 min", "A fixed time. A bare number has the header's unit."),
        ("Any time", "pert(2; 3; 7)", "The shortest, the most likely and the longest time."),
        ("Any time", "lognormal(3; 0.5)", "The mean and the standard deviation."),
        ("Settings: time_zone", "Europe/Berlin", "Settings stand in one row."),
        ("Settings: on_time_probability", "90%", "How often a quoted date is to be met."),
        ("Resources: machines", "2", "How many jobs it can work on at once."),
        ("Resources: calendar", "two shifts", "One from Shifts. A lone calendar is for all."),
        ("Resources: efficiency", "80%", "50% doubles the times of its work."),
        ("Shifts: days", "Mon-Fri", "A row for each shift, with its from and to."),
        ("Shifts: public_holidays", "DE-BY", "The country or region whose holidays are free."),
        ("Holidays: from", "2027-12-24", "A free day or, with to, a closed period."),
        ("Overtime: from", "2027-03-06 06:00", "With to: further working time."),
        ("Changeovers: from", "white", "The time between two families. * is any other."),
        ("Products: lead_time", "240", "For what is bought: from ordering until it is there."),
        ("Routings: operation", "10", "A row for each operation of a product, in order."),
        ("Routings: alternatives", "saw 2, saw 3", "Other resources that could do the work."),
        ("Routings: setup, duration", "0.5", "Times for the whole lot. Empty times are learnt."),
        ("Routings: per_unit", "30 s", "The time for each piece."),
        ("Routings: per_cycle", "4", "The time for each load of cycle_quantity pieces."),
        ("Routings: yield", "95%", "The share of good pieces."),
        ("Routings: wait", "24", "Time after the work, as for cooling."),
        ("Routings: needs", "die 7", "Further resources that it holds throughout."),
        ("Routings: predecessors", "10, 20", "Default: the operation before it. [] is none."),
        ("Components: quantity", "4", "How many go into one piece of the product."),
    ],
)
