"""The usual other names of the columns that schedules, orders and logs share."""


def combined(names: str, forms: str) -> str:
    """Each name in each form: "work order" and "{}, {} no" give "work order, work order no"."""
    return ", ".join(form.format(name) for name in names.split(", ") for form in forms.split(", "))


def numbered(names: str) -> str:
    return combined(names, "{}, {} id, {} no, {} code, {} name")


ORDER = numbered(
    "job, order, work order, wo, production order, prod order, manufacturing order, mo, "
    "shop order, auftrag, auftrags, fertigungsauftrag"
)
SALES_ORDER = numbered(
    "sales order, so, customer order, kundenauftrag, ordre de fabrication, ordre, of, orden, "
    "orden de fabricación, ordine, commessa, ordem, werkorder, zlecenie, zakázka"
)
OPERATION = numbered("operation, op, oper, task, activity, vorgang, arbeitsgang")
LOOSE_OPERATION = numbered(
    "step, process, process step, opr, opération, operación, operazione, "
    "fase, operação, bewerking, operacja"
)
LOOSE_RESOURCE = numbered(
    "ressource, poste, poste de charge, centro de trabajo, recurso, "
    "máquina, centro di lavoro, macchina, risorsa, werkplek, stanowisko, maszyna"
)
RESOURCE = numbered(
    "resource, machine, work center, work centre, work ctr, wc, workstation, station, equipment, "
    "arbeitsplatz, maschine"
)
PRODUCT = numbered("product, part, material, article, sku, artikel") + ", part desc"
ITEM = numbered("item")
LAST_PRODUCT = (
    numbered("produit, producto, artículo, articolo, prodotto, produto, artigo, produkt")
    + ", code article, référence article, código artículo, codice articolo, référence, referencia"
)
QUANTITY = "qty, order qty, order quantity, work order qty, lot size, batch size, pieces, menge"
LOOSE_QUANTITY = (
    "pcs, stückzahl, auftragsmenge, quantité, cantidad, quantità, quantidade, aantal, ilość, "
    + combined(
        "qty, quantity",
        "{} ordered, ordered {}, {} required, required {}, planned {}, job {}, lot {}",
    )
)
REQUESTED = (
    "requested date, request date, requested delivery date, due, due date, need date, "
    "required date, wunschtermin"
)
LOOSE_REQUESTED = (
    "delivery date, customer due date, order due date, deadline, need by, required by, liefertermin"
)
DELIVERY_DATE = (
    "lieferdatum, date de livraison, date livraison, fecha de entrega, fecha entrega, "
    "data di consegna, data consegna, data de entrega, leverdatum, leveransdatum, termin dostawy"
)
LAST_REQUESTED = (
    "wunschlieferdatum, wunschliefertermin, wunschdatum, kundenwunschtermin, requested ship date, "
    "date de livraison souhaitée, date souhaitée, date demandée, fecha solicitada, "
    f"data richiesta, {DELIVERY_DATE}"
)
LAST_RELEASE = (
    "materialtermin, frühester start, frühester beginn, date de début au plus tôt, "
    "début au plus tôt, inicio más temprano"
)
