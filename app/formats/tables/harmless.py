"""The titles of columns that describe a row, and bear on no date whatever their cells hold."""

import re

from app.formats.tables.columns import Shape, words_of

_DESCRIBES = re.compile(
    r"desc|bezeichn|beschreib|text|designa|libelle|omschrijv|\bopis|name\b|\b(nom|nombre|nome)\b"
    r"|comment|komment|\bnot(e|es|as?|iz|izen)\b|remar|bemerk|observa|\bmemo"
    r"|\bcust|client|kunde|klant|(sold|ship|bill) to|auftraggeber|supplier|vendor|lieferant\b"
    r"|fournisseur|proveedor|fornitore|buyer|einkaufer|planner|disponent|sales ?(rep|person)"
    r"|contact|mail|phone|address|adress|city|country|\bland\b|region|\bzip|\bplz|\bby\b|\buser"
    r"|price|preis|prix|precio|prezzo|preco|prijs|cena|cost|kosten|\bcout|amount|betrag|montant"
    r"|importe|value|wert\b|valeur|valor|margin|discount|rabatt|\b(tax|vat|mwst|usd|eur)\b|[$€£]"
    r"|currency|wahrung|devise|moneda|colou?r|farbe|couleur|weight|gewicht|poids|\bpeso"
    r"|length|width|height|drawing|zeichnung|categor|kategor|group|gruppe|brand|barcode|\bean\b"
)
# These name a thing only as the whole title: "Material" does, "Material shortage" does not.
_NAMES_A_THING = re.compile(
    r"((sales|customer|purchase|work) )?(part|item|product|produit|producto|produkt|material"
    r"|article|articulo|articolo|artikel|sku|component|komponente|order|auftrag|po|so|project"
    r"|projekt|plant|werk|site|company|line|ligne|linea|pos|position|row|zeile|index|unnamed 0"
    r"|lot|batch|charge|serial|rev|revision|ref|reference|operator|employee|worker|wbs|uom|unit"
    r"|einheit|me|unite|unidad|total|location|bin|warehouse|lager|lagerort|lagerplatz|lort)s?"
    r"( ?code)?|.*(\b(id|no|nr|num|number)|nummer)|"
)
_OF_THE_RECORD = re.compile(
    r"creat|chang|modif|updat|print|export|enter|entry|erstell|angelegt|erfass|geander|anderung"
    r"|\b(order|po|document|doc|invoice|posting) date|(auftrags|bestell|beleg|buchungs)datum"
    r"|date (de )?commande|fecha (de )?pedido|data ordine|date ordered"
)


def is_harmless(title: str, shape: Shape) -> bool:
    words = " ".join(re.findall(r"[\w$€£]+", words_of(title)))
    if shape == "dates":  # "Customer date" is one to meet. A drawing's number may look like one.
        return bool(_OF_THE_RECORD.search(words) or _NAMES_A_THING.fullmatch(words))
    if shape in ("times", "packs"):
        return bool(_OF_THE_RECORD.search(words) or (shape == "packs" and describes(title)))
    return describes(title) or bool(_NAMES_A_THING.fullmatch(words))


def describes(title: str) -> bool:
    """Return whether it is a description, a party, a price or the like."""
    return bool(_DESCRIBES.search(words_of(title)))
