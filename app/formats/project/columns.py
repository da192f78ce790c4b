"""The tables of MS Project, under the names of its English and other common editions."""

from app.formats.names import ORDER, combined
from app.formats.tables.columns import TELLING, Column, TableSpec

_TASK_NAME = (
    "task name, vorgangsname, nom de la tâche, nombre de tarea, nombre de la tarea, nome attività, "
    "nome da tarefa, taaknaam, nazwa zadania"
)
_RESOURCE_NAME = (
    "resource name, ressourcenname, nom de la ressource, nombre del recurso, nome risorsa, "
    "nome do recurso, resourcenaam, nazwa zasobu"
)
_NAME = "name, nom, nombre, nome, naam, nazwa"
_UNIQUE_ID = "unique id, uid, einmalige nr, eindeutige nr, n° unique, id exclusivo, id univoco"
_WBS = "wbs, psp code, psp, edt"


def _predecessors_by(names: str) -> str:
    return combined(names, "{} predecessors, {} vorgänger, vorgänger {}, prédécesseurs {}")


TASKS = TableSpec(
    ("Task_Table", "Tasks", "Vorgang_Tabelle"),
    (
        Column("id", "id", "task id", "no, n, identyfikator"),
        Column("name", "text", _TASK_NAME, f"{_NAME}, task, activity, vorgang", required=True),
        Column(
            "duration",
            "cell",
            "dauer, durée, duración, durata, duração, duur, czas trwania",
            "scheduled duration, geplante dauer",
            required=True,
            may_be_empty=True,
        ),
        Column(
            "predecessors",
            "text",
            "predecessor, vorgänger, prédécesseurs, predecesoras, predecessori, predecessoras, "
            "voorafgaande taken, poprzedniki",
            last_names="depends on, dependencies, dependency, preds, pred, after",
        ),
        Column("unique_id", "id", last_names=_UNIQUE_ID),
        Column("unique_id_predecessors", "text", last_names=_predecessors_by(_UNIQUE_ID)),
        Column("wbs_predecessors", "text", last_names=_predecessors_by(_WBS)),
        Column(
            "outline_level",
            "number",
            "gliederungsebene, niveau hiérarchique, nivel de esquema, livello struttura, "
            "nível da estrutura de tópicos, overzichtsniveau, poziom konspektu",
        ),
        Column(
            "outline_number", "text", "gliederungsnummer", "wbs, psp code, edt", incidental=True
        ),
        Column("wbs_code", "text", last_names=_WBS),
        Column(
            "task_mode",
            "text",
            "vorgangsmodus, mode tâche, modo de tarea, modalità attività, modo da tarefa",
            incidental=True,
        ),
        Column(
            "resource",
            "text",
            "resource names, ressourcennamen, noms ressources, nombres de los recursos, "
            "nomi risorse, nomes dos recursos, resourcenamen, nazwy zasobów",
            "resources, resource name, machine, work center",
            "assigned to, assignee, zugewiesen an",
        ),
        Column(
            "initials",
            "text",
            last_names="resource initials, ressourcenkürzel, initiales de la ressource, "
            "iniciales del recurso",
        ),
        Column("job", "id", f"{ORDER}, project", shares=True),
        Column(
            "requested", "instant", "deadline, stichtag, échéance, fecha límite", incidental=True
        ),
        Column("status", "text", incidental=True),
    ),
    weighty=r"constraint|einschränkung|contrainte|restricci|vincolo|calend|kalender|delay|remaining"
    r"|successor|nachfolger|^start|^anfang|^début|^comienzo|^inizio|^início|summary|sammelvorgang"
    r"|predec|prédéc|vorgänger|depend|resource|ressource|recurso",
    # Project has hundreds of fields in each language, so any that we do not know is named.
    telling=(*TELLING, "text"),
)
RESOURCES = TableSpec(
    ("Resource_Table", "Resources", "Ressource_Tabelle"),
    (
        Column("resource", "id", _RESOURCE_NAME, _NAME, required=True, may_be_empty=True),
        Column(
            "max_units",
            "cell",
            "max einh, max einheiten, capacité max, unités max, capacidad máxima, unità max, "
            "unid máximas, machines",
            required=True,
            may_be_empty=True,
        ),
        Column("type", "text", "art, tipo, typ"),
        Column("initials", "id", last_names="initials, kürzel, initiales, iniciales"),
    ),
    weighty=r"calend|kalender|availab|verfügbar",
)
ASSIGNMENTS = TableSpec(
    ("Assignment_Table", "Assignments", "Zuordnung_Tabelle"),
    (
        Column("name", "text", _TASK_NAME, required=True),
        Column("resource", "id", _RESOURCE_NAME, required=True, may_be_empty=True),
        Column("id", "id", "task id, vorgangsnummer"),
        Column("units", "cell", "einheiten, unités, unidades, unità, eenheden"),
    ),
)
