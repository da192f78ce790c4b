"""Maps work centres and products to a plant's master data."""

from collections import Counter

from app.connectors.calling import Document
from app.connectors.odoo.mapping.centres import Centres
from app.connectors.odoo.mapping.products import Products
from app.connectors.odoo.mapping.records import Item, Records


def master_data(records: Records, centres: Centres, products: Products) -> Document:
    """Return all that can be made, and the other products that orders have asked for so far."""
    for bom in records["boms"].values():
        if bom["active"] and bom["type"] == "normal" and bom["company_id"]:
            for variant in records.where("products", "product_tmpl_id", bom["product_tmpl_id"]):
                if variant["active"] and bom["product_id"] in (False, variant["id"]):
                    products.id_of(Item(variant["id"], bom["company_id"]))
    zones = Counter(calendar["time_zone"] for calendar in centres.calendars.values())
    return {
        "time_zone": zones.most_common(1)[0][0] if zones else "UTC",
        "time_unit": "minutes",
        "resources": centres.resources,
        "calendars": list(centres.calendars.values()),
        "products": [product.document for _, product in sorted(products.mapped.items())],
    }
