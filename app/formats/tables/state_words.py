"""The titles and words with which exports say that work is over, or still to do."""

import re
from collections.abc import Callable
from datetime import date

from app.formats.tables.columns import key, plain
from app.formats.tables.dates import is_date
from app.formats.tables.grid import Cell, Labelled, NumberedRow

YES = {
    "true",
    "yes",
    "y",
    "1",
    "-1",
    "x",
    "ja",
    "j",
    "wahr",
    "oui",
    "vrai",
    "si",
    "sí",
    "sì",
    "sim",
}
NO = {"false", "no", "n", "0", "nein", "falsch", "non", "faux", "nee", "não", "nie"}

# Words and titles are compared in lower case, without accents.
_OVER = (
    r"closed|completed?|finished|done|ended|cancell?ed|void(ed)?|deleted|shipped|delivered|invoiced"
    r"|teco|clsd|cnf|dlfl|tabg|abgs|abgeschlossen|geschlossen|erledigt|fertig(gemeldet)?"
    r"|beendet|storniert|geloscht|ruckgemeldet|geliefert|(termin|clotur|annul|ferm|sold|livr)ee?"
    r"|(cerrad|terminad|completad|finalizad|cancelad|anulad|fechad|concluid|encerrad)[oa]"
    r"|(chius|completat|terminat|annullat|evas)[oa]|gereed|afgesloten|voltooid|geannuleerd"
    r"|(zakonczon|zamkniet|anulowan)[eya]|(ukonc|uzavr|dokonc|zrus)eno?|avslutad|afsluttet"
    r"|(закрыт|завершен|выполнен|отменен)[ао]?|kapal[ıi]|kapand[ıi]|tamamland[ıi]|iptal"  # noqa: RUF001
    r"|lezart|befejezett|stangd|lukket|已?(关闭|完成|取消)|完了"
)
# "Cutting done" and "partly closed" are not over, so few words may stand beside it.
_IS_OVER = re.compile(
    rf"((\d+|[a-z])\W+)?((job|order|fully|technically|technisch|auftrag) )?({_OVER})"
    r"(\W+(short|complete|incomplete|\d+))?\W*"
)
# SAP lists all of an order's states, as in "REL CNF PRC".
_SAP_STATES = re.compile(r"([A-ZÄÖÜ]{2,4} +)+[A-ZÄÖÜ]{2,4}")
_IS_OPEN = re.compile(
    r"open|active|new|released|planned|firm( planned)?|scheduled|created|ready|waiting|queued"
    r"|pending|not started|to ?do|approved|rel|crtd|frei(gegeben)?|offen|aktiv|geplant|eroffnet"
    r"|ouverte?|planifiee?|lancee?|abiert[oa]|pendiente|planificad[oa]|apert[oa]|abert[oa]"
    r"|(открыт|запланирован)[ао]?|ac[ıi]k|otwart[eya]|frislappt"  # noqa: RUF001
)
_HAS_BEGUN = re.compile(
    r"in[ -]?(progress|process|production|work|arbeit|bearbeitung|fertigung|produktion|corso"
    r"|lavorazione|behandeling|uitvoering)|wip|started|running|begonnen|gestartet|angearbeitet"
    r"|part(ial)?ly \w+|teil(geliefert|ruckgemeldet)|en (cours|curso|proceso|produc[ct]ion)"
    r"|em (andamento|producao)|w (toku|realizacji)"
)
_OF_JOB = r"job|order|wo|workorder|mo|prod(uction)?(order)?|auftrags?|header"
_OWNER = rf"({_OF_JOB}|op|opr|oper|operation|task|line|vorgangs?|system|user|current|is)?"
_STATUS = re.compile(
    rf"{_OWNER}(status|state|stat|zustand)(code|desc\w*|text|name)?"
    r"|(statut|etat|estado|situacao|stato|stav)(d\w{0,3}(orden|ordre|ordine|ordem|operac?\w+)|of)?"
    r"|статус|состояние|durumu?|allapot|statusz|状态|状態"
)
_SAP_OVER = {"TECO", "CLSD", "CNF", "DLV", "DLFL", "TABG", "ABGS", "RÜCK", "GLFT", "LÖVM"}
_FLAG = re.compile(rf"{_OWNER}({_OVER})(flag)?")
_ENDED = r"closed|completed|finished|cancell?ed|abgeschlossen|erledigt|storniert"
_DATE = re.compile(
    rf"{_OWNER}(({_ENDED})(on|at|am|date)?|date({_ENDED})|actual(finish|end)(date)?|istende)"
)
_NO_DATE = re.compile(r"\b(1899|190[01]|1970|2999)\b")
_ACTIVE = re.compile(rf"{_OWNER}(active|open|aktiv|offen|actif|activo|attivo|actief|ativo)")
_SHARE = re.compile(
    r"(%|percent|pct) ?(work )?(complete|done|abgeschlossen|acheve|completado|completamento)\w*"
    r"|(completed?|done|progress|fortschritt|avancement|avance)\W*(%\)?)?"
)

# Whether a cell says that the work is over. None if it is not understood, or says it has begun.
Judge = Callable[[Cell], bool | None]


def says_closed(cell: Cell) -> bool:
    return isinstance(cell, str) and not says_open(cell) and bool(_IS_OVER.fullmatch(plain(cell)))


def says_open(text: str) -> bool:
    """In French, "ferme" is firm and "fermé" is closed."""
    return text.lower() == "ferme" or bool(_IS_OPEN.fullmatch(plain(text)))


def says_begun(text: str) -> bool:
    return bool(_HAS_BEGUN.fullmatch(plain(text)))


def is_about_jobs(title: str) -> bool:
    return bool(re.match(_OF_JOB, key(plain(title))))


def judge_of(title: str, body: list[NumberedRow], index: int) -> Judge | None:
    """Return how to read this column, if its title says that it holds a state."""
    name = key(plain(title))
    if _STATUS.fullmatch(name):
        return by_word
    if _ACTIVE.fullmatch(name):
        return _by_active
    if _SHARE.fullmatch(plain(title).replace("_", " ")) and not _FLAG.fullmatch(plain(title)):
        return _by_share
    if _FLAG.fullmatch(name) and re.search("closed|complete|cancel", name):
        values = {shown(cell) for _, cells in body for cell in cells[index : index + 1]}
        if values <= {"", "0", "1"} and not name.endswith("completed"):
            return _by_bit
    return _by_date if _DATE.fullmatch(name) else _by_flag if _FLAG.fullmatch(name) else None


def by_word(cell: Cell) -> bool | None:
    text = shown(cell)
    if says_open(text):
        return False
    if _SAP_STATES.fullmatch(text) and _SAP_OVER.intersection(text.split()):
        return True
    return says_closed(text) or None


def _by_active(cell: Cell) -> bool | None:
    word = shown(cell).lower()
    return False if word in YES else True if word in NO else None


def _by_flag(cell: Cell) -> bool | None:
    """A number may be a count of pieces, and a date a plan."""
    word = shown(cell).lower()
    if word in NO or word in ("-", "null", "nan", "n/a"):
        return False
    return True if word in YES - {"1"} or word == "100%" or says_closed(cell) else None


def _by_bit(cell: Cell) -> bool | None:
    return shown(cell) == "1" or _by_flag(cell)


def _by_date(cell: Cell) -> bool | None:
    if isinstance(cell, date) or is_date(shown(cell)):
        return not _NO_DATE.search(shown(cell))
    return False if shown(cell).lower() in ("na", "nv", "00.00.0000") else _by_flag(cell)


def _by_share(cell: Cell) -> bool | None:
    word = shown(cell).replace(" ", "")
    if re.fullmatch(r"100([.,]0+)?%?", word):
        return True
    return False if re.fullmatch(r"0([.,]0+)?%?", word) else None


def shown(cell: Cell) -> str:
    if isinstance(cell, Labelled) and cell.label == "%":
        return f"{100 * cell.number:g}%"
    return f"{cell:g}" if isinstance(cell, float) else str(cell)[:60]
