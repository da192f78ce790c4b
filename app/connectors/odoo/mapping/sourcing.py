"""Finds out how Odoo would get more of a product: which bill of materials, or which vendor."""

from app.connectors.odoo.api import Row
from app.connectors.odoo.mapping.records import Item, Records

_DAY_MINUTES = 24 * 60


def bom_of(records: Records, item: Item, kind: str) -> Row | None:
    """Return the `normal` or `phantom` bill of materials that Odoo would choose."""
    template = records.template(item.product)["id"]
    fitting = [
        bom
        for bom in records.where("boms", "product_tmpl_id", template)
        if bom["active"] and bom["type"] == kind and _is_for(bom, item)
    ]
    return min(fitting, key=lambda b: (b["sequence"], not b["product_id"], b["id"]), default=None)


def bom_to_make(records: Records, item: Item) -> Row | None:
    """Return its bill of materials, unless the product's routes say to buy it instead."""
    actions = {rule["action"] for rule in _rules(records, item.product)}
    is_bought = "buy" in actions and "manufacture" not in actions
    if is_bought and purchase_minutes(records, item) is not None:
        return None
    return bom_of(records, item, "normal")


def purchase_minutes(records: Records, item: Item) -> float | None:
    """Return the lead time of the first vendor, for the smallest order. None without a vendor."""
    today, template = f"{records.now:%Y-%m-%d}", records.template(item.product)["id"]
    offers = [
        row
        for row in records.where("vendors", "product_tmpl_id", template)
        if _is_for(row, item)
        and (row["date_start"] or today) <= today <= (row["date_end"] or today)
    ]
    if not offers:
        return None
    first = (row for row in offers if row["partner_id"] == offers[0]["partner_id"])
    to_order = records["companies"].get(item.company, {}).get("days_to_purchase", 0)
    days: float = min(first, key=lambda row: row["min_qty"])["delay"] + to_order
    return max(days, 0) * _DAY_MINUTES


def is_made_to_order(records: Records, product: int, *more_routes: int) -> bool:
    """Whether Odoo makes or buys it for each order, whatever is in stock."""
    rules = _rules(records, product, *more_routes)
    return any(r["action"] == "pull" and r["procure_method"] == "make_to_order" for r in rules)


def is_always_there(records: Records, item: Item) -> bool:
    """Whether nobody waits for it: a service, or goods neither tracked nor made to order."""
    if not records.is_goods(item.product):
        return True
    is_tracked = records.template(item.product)["is_storable"]
    return not (is_tracked or is_made_to_order(records, item.product))


def is_for_variant(records: Records, row: Row, product: int) -> bool:
    """Whether a component or an operation applies to this variant.

    An attribute that makes no variants is chosen on each order, so its rows are taken to apply.
    """

    def by_attribute(values: list[int]) -> dict[int, set[int]]:
        found: dict[int, set[int]] = {}
        for value in values:
            found.setdefault(records.one("variant_values", value)["attribute_id"], set()).add(value)
        return found

    own = by_attribute(records.one("products", product)["product_template_attribute_value_ids"])
    wanted = by_attribute(row["bom_product_template_attribute_value_ids"])
    return all(values & own.get(attribute, values) for attribute, values in wanted.items())


def _is_for(row: Row, item: Item) -> bool:
    return row["product_id"] in (False, item.product) and row["company_id"] in (False, item.company)


def _rules(records: Records, product: int, *more_routes: int) -> list[Row]:
    template = records.template(product)
    of_category = records["categories"].get(template["categ_id"], {}).get("total_route_ids", ())
    routes = {*template["route_ids"], *of_category, *more_routes}
    return [rule for route in routes for rule in records.where("rules", "route_id", route)]
