"""The sheets of a schedule, their columns, and the names under which planners know them."""

from app.formats.names import (
    LAST_RELEASE,
    LAST_REQUESTED,
    LOOSE_OPERATION,
    LOOSE_QUANTITY,
    LOOSE_REQUESTED,
    LOOSE_RESOURCE,
    OPERATION,
    ORDER,
    QUANTITY,
    REQUESTED,
    RESOURCE,
    SALES_ORDER,
    combined,
)
from app.formats.tables.columns import TELLING, Column, TableSpec


def _estimate(names: str) -> str:
    return combined(names, "{}, {} time, {} duration, {} estimate, duration {}, time {}")


def _planned(names: str) -> str:
    return combined(names, "est {}, estimated {}, plan {}, planned {}, std {}, standard {}")


_CALENDAR = "calendar id, calendar name, shift model, shift pattern, kalender"

OPERATIONS = TableSpec(
    ("Operations", "Schedule"),
    (
        Column("job", "id", f"{ORDER}, project", SALES_ORDER, required=True, heads="operation"),
        Column("operation", "id", OPERATION, LOOSE_OPERATION),
        Column("resource", "id", RESOURCE, LOOSE_RESOURCE),
        Column(
            "duration",
            "duration",
            "time, hours, hrs, minutes, mins, days, run, run time, run hours, processing time, "
            "process time, operation time, planned duration, work, dauer, bearbeitungszeit, "
            # Not standard deviations, as "Std" is.
            "standard time, std time, std hours, std hrs, std minutes, std mins",
            _planned("duration, time, hours, hrs, minutes, mins, days, run, run time")
            + ", stunden, minuten, zeit, durée, heures, temps, duración, horas, tiempo, durata, "
            "ore, tempo, duração, duur, uren, czas",
        ),
        Column("min", "duration", _estimate("min, minimum, optimistic, best case, low")),
        Column("mode", "duration", _estimate("mode, most likely, likely, realistic")),
        Column("max", "duration", _estimate("max, maximum, pessimistic, worst case, high")),
        Column("mean", "duration", _estimate("mean, average, avg, expected") + ", mittelwert"),
        Column(
            "sd",
            "duration",
            _estimate("sd, std dev, standard deviation, sigma") + ", std, duration std, time std",
        ),
        Column("distribution", "text", "dist, distribution type, verteilung"),
        Column(
            "per_unit",
            "duration",
            "per piece, time per unit, time per piece, run time per unit, run time per piece, "
            "unit time, piece time, cycle time, stückzeit",
        ),
        Column("per_cycle", "duration", "per load, time per load, chargenzeit"),
        Column("cycle_quantity", "number", "load size, load quantity, pieces per load"),
        Column("yield", "number", "ausbeute", percent_above=10),
        Column(
            "setup",
            "duration",
            "setup time, setup duration, rüstzeit",
            _planned("setup, setup time"),
        ),
        Column("wait", "duration", "wait time, waiting time, wait after, liegezeit"),
        Column("predecessors", "text", "predecessor, preds, pred, after, depends on, vorgänger"),
        Column(
            "routing_order",
            "number",
            "op seq, operation sequence, routing sequence",
            "seq, seq no, sequence, sequence no, step, step no, oper seq, opr seq, operation seq, "
            "arbeitsfolge, afo, folge, séquence, secuencia, sequenza",
        ),
        Column("position", "number", "queue position, resource sequence, machine sequence"),
        Column("family", "id", "setup family, product family, setup group"),
        Column("needs", "text"),
        Column("transfer_quantity", "number", "transfer qty, transfer batch"),
        Column("quantity", "number", QUANTITY, LOOSE_QUANTITY),
        Column(
            "release",
            "instant or offset",
            "release date, release time, earliest start, material date, not before, freigabe",
            last_names=LAST_RELEASE,
        ),
        Column("requested", "instant or offset", REQUESTED, LOOSE_REQUESTED, LAST_REQUESTED),
        Column("promised", "instant or offset", "promised date, promise date, confirmed date"),
        Column("weight", "number", "importance"),
        Column("min_on_time_probability", "number"),
        Column("calendar", "id", _CALENDAR),
        Column("id", "id", "", "row, row no, row id, line, line no, no", incidental=True),
        Column("status", "text", incidental=True),
    ),
    weighty=r"\b(hours?|hrs|mins?|minutes|days?|h|std|done|completed?|actual|act|rem|hold|alt|lag)\b"
    r"|time\b|zeit|dauer|stunden|durat|durée|duraci|temps|tiempo|tempo|heures|horas|setup|rüst"
    r"|queue|move|remaining|\brest|\bist\b|status|statut|estado|stato|scrap|ausschuss|effici|overlap"
    r"|altern|predec|prédéc|success|nachfolger|depend|priorit|\brush|constraint|shift|schicht|calend"
    r"|machines|crew|\btool|werkzeug|\bstart|earliest|availab|\bdue\b|lead"
    r"|vorgabe|(std|standard) value",
    telling=TELLING,
    summed=("duration", "mode", "mean", "per_unit"),
)
RESOURCES = TableSpec(
    ("Resources", "Resource", "Machines", "Work Centers", "Work Centres", "Ressourcen"),
    (
        Column("resource", "id", f"{RESOURCE}, id", required=True),
        Column(
            "machines",
            "number",
            "count, number of machines, machine count, anzahl",
            "capacity, qty, quantity, units, no of machines",
        ),
        Column("efficiency", "number", "leistungsgrad, zeitgrad", percent_above=10),
        Column("calendar", "id", _CALENDAR),
        Column("available_from", "instant or offset", "available, free from"),
        Column("mean_time_between", "duration", "mtbf, mean time between failures"),
        Column("repair", "duration", "mttr, repair time"),
    ),
    weighty=r"hours|\bhrs|stunden|shift|schicht|calend|capac|kapaz|availab|verfügb|utili[sz]|oee"
    r"|active|aktiv|status|\bdown|\bdays|queue|speed|crew|units",
    telling=("dates", "times", "numbers"),
)
CHANGEOVERS = TableSpec(
    ("Changeovers", "Changeover"),
    (
        Column("resource", "id", RESOURCE, required=True),
        Column("from", "id", "from family", required=True),
        Column("to", "id", "to family", required=True),
        Column("duration", "duration", "time, changeover, changeover time", required=True),
    ),
)
CALENDARS = TableSpec(
    ("Calendars", "Calendar", "Shifts", "Kalender", "Schichten", "Calendrier", "Calendario"),
    (
        Column("calendar", "id", f"{_CALENDAR}, id", heads="days"),
        Column("days", "text", "day, weekdays, weekday, tage", required=True),
        Column("from", "time of day", "start, start time, begin, von", required=True),
        Column("to", "time of day", "end, end time, until, bis", required=True),
        Column("time_zone", "id", "zone"),
        Column("public_holidays", "id", "country, region"),
        Column("hours_per_day", "number"),
    ),
    weighty=r"break|pause|lunch|valid|gültig|week\b|resource|machine|work cent",
    telling=("dates", "times", "numbers"),
)
HOLIDAYS = TableSpec(
    ("Holidays", "Closures", "Feiertage"),
    (
        Column("calendar", "id", _CALENDAR),
        Column("from", "instant", "date, day, start, begin, von, datum", required=True),
        Column("to", "instant", "end, until, bis"),
    ),
)
FURTHER_SHEETS = (RESOURCES, CHANGEOVERS, CALENDARS, HOLIDAYS)
