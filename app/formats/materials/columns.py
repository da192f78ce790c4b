"""The columns of stock and of receipts, and the names under which systems export them."""

from app.formats.names import DELIVERY_DATE, ITEM, LAST_PRODUCT, PRODUCT, combined, numbered
from app.formats.tables.columns import TELLING, Column, TableSpec


def _amounts(names: str) -> str:
    return combined(names, "{} qty, {} quantity, qty {}, quantity {}")


_PRODUCT = Column("product", "id", PRODUCT, ITEM, LAST_PRODUCT, required=True)
_QUANTITY = "quantité, qté, cantidad, quantità, quantidade, aantal, ilość, antal"
OPEN_QUANTITY = (
    _amounts("open, outstanding, remaining, pending, balance, due, backorder")
    + ", still to be delivered (qty), still to be delivered, qty to receive, outstanding, "
    "remaining, noch zu liefern, offene menge, restmenge, reste à livrer, reste à recevoir, "
    "quantité restante, reliquat, cantidad pendiente, quantità residua, balance"
)
_CONFIRMED = (
    "confirmed date, confirmed delivery date, confirmed, revised date, promised date, "
    "promised receipt date, promise date, ab termin, bestätigter termin, bestätigter liefertermin, "
    "bestätigtes lieferdatum, date confirmée, fecha confirmada, data confermata"
)
_DUE = (
    "due, due date, delivery date, scheduled date, liefertermin, date prévue, fecha prevista, "
    + DELIVERY_DATE
)

STOCK = TableSpec(
    ("Stock", "Inventory", "On Hand", "Bestand", "Lagerbestand"),
    (
        _PRODUCT,
        Column(
            "quantity",
            "number",
            "on hand, on hand qty, on hand quantity, qty on hand, quantity on hand, qty, stock, "
            "in stock, stock qty, bestand, lagerbestand, menge",
            "unrestricted, unrestricted stock, inventory, balance, frei verwendbar",
            "quantité en stock, en stock, stock physique, stock actual, existencias, existencia, "
            f"cantidad en stock, giacenza, estoque, voorraad, {_QUANTITY}",
            required=True,
        ),
        Column(
            "counted_on",
            "instant",
            last_names="as of, as of date, snapshot, snapshot date, count date, stock date, "
            "stichtag, date, datum, fecha, data",
        ),
    ),
    weighty=r"status|blocked|gesperrt|reserv|allocat|quarantin|inspection|availab|verfügb|expir",
    # What words and dates do to a count shows where rows are added up.
    telling=("numbers", "packs"),
    summed=("quantity",),
)
RECEIPTS = TableSpec(
    ("Receipts", "Purchases", "Purchase Orders", "Bestellungen"),
    (
        Column(
            "id",
            "id",
            numbered("receipt, po, purchase order, purchasing document, bestellung, bestell"),
            numbered("order") + ", order reference, reference",
            numbered("einkaufsbeleg, commande, pedido, ordine, inkooporder, document")
            + ", n° commande, n° de commande, bon de commande, orden de compra",
            required=True,
        ),
        _PRODUCT,
        Column(
            "quantity",
            "number",
            "qty, menge, bestellmenge, "
            + combined("qty, quantity", "order {}, ordered {}, {} ordered"),
            "ordered, pcs, pieces",
            f"bestellt, quantité commandée, cantidad pedida, {_QUANTITY}, {OPEN_QUANTITY}",
            required=True,
        ),
        # The first of these three that a row gives is its date.
        Column(
            "expected",
            "instant",
            "expected date, expected arrival, expected delivery, expected receipt date, eta",
            last_names=f"{_CONFIRMED}, {_DUE}",
            required=True,
            may_be_empty=True,
        ),
        Column("confirmed_for", "instant", last_names=_CONFIRMED),
        Column("ordered_for", "instant", last_names=_DUE),
        Column(
            "status",
            "text",
            "state, po status, line status",
            "purchase order status, order status, statut, état, estado, stato",
        ),
        Column("deleted", "text", "deletion indicator, deletion flag, löschkennzeichen"),
        Column(
            "delivery_completed",
            "text",
            last_names="delivery completed, delivery complete, final delivery, endlieferung, "
            "endlieferungskennzeichen, endgeliefert, elikz, livraison finale, entrega final",
        ),
        Column(
            "supplier",
            "id",
            numbered("supplier, vendor, lieferant"),
            last_names="fournisseur, proveedor, fornitore, leverancier",
        ),
        Column(
            "received",
            "instant",
            "received date, received at, received on, date received, receipt date, wareneingang",
        ),
        Column(
            "quantity_received",
            "number",
            _amounts("received, delivered"),
            last_names=_amounts("rcvd, recd, recvd, rec")
            + ", rcvd, gelieferte menge, liefermenge, we menge, wareneingangsmenge, "
            "quantité reçue, quantité livrée, qté reçue, cantidad recibida, quantità ricevuta",
        ),
        Column("quantity_open", "number", last_names=OPEN_QUANTITY),
    ),
    weighty=r"cancel|storn|delet|lösch|closed|complete|\bopen\b|offen|remaining"
    r"|confirm|bestätig|revised|promis|\bdue\b|deliver\w* ?date",
    telling=TELLING,
    summed=("quantity",),
)
