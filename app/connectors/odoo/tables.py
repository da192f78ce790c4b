"""Which of Odoo's records the connector reads, and which of their fields."""

from collections.abc import Collection
from datetime import date
from typing import Any, NamedTuple

from app.connectors.odoo.set_up import DATE, FIELDS, PRODUCTION, SALE

Domain = list[Any]
OPEN_STATES = ["draft", "confirmed", "progress", "to_close"]
QUOTATION_STATES = ["draft", "sent"]
WORKING = ["productive", "performance"]
"""The kinds of time on a work centre in which it is not blocked."""

_MOVING = ["waiting", "confirmed", "partially_available", "assigned"]
_OURS = " ".join(FIELDS)


class Table(NamedTuple):
    model: str
    domain: Domain
    fields: str
    needs_purchase: bool = False


def tables(sales: Collection[int], productions: Collection[int], since: date) -> dict[str, Table]:
    """Return the tables by the names that the mapping knows them under.

    `sales` and `productions` are read in any state, since the plant still has them open. Leaves
    and deliveries are read from `since`.
    """
    is_open = ["state", "in", OPEN_STATES]
    still_dated = ["&", ["state", "=", "cancel"], [DATE, "!=", False]]
    followed = ["|", is_open, ["id", "in", sorted(productions)]]
    in_open_group = ["production_group_id", "any", [["production_ids", "any", [is_open]]]]
    is_quotation = ["state", "in", QUOTATION_STATES]
    is_owed = ["order_line", "any", [["move_ids", "any", [["state", "in", _MOVING]]]]]
    is_expected = ["move_ids", "any", [["state", "in", _MOVING]]]
    return {
        **_master_data(since),
        "sales": Table(
            SALE,
            [*"|||", is_quotation, is_owed, ["id", "in", sorted(sales)], *still_dated],
            f"name state company_id partner_id commitment_date date_order create_date "
            f"stock_reference_ids effective_date {_OURS}",
        ),
        "customers": Table("res.partner", [["sale_order_ids", "any", [is_owed]]], "complete_name"),
        "sale_lines": Table(
            "sale.order.line",
            [["product_id", "!=", False], ["order_id", "any", ["|", is_quotation, is_owed]]],
            "order_id product_id product_uom_qty product_uom_id route_ids",
        ),
        "productions": Table(
            PRODUCTION,
            [*"||", *followed, in_open_group, *still_dated],
            "name state company_id product_id product_qty product_uom_id qty_producing bom_id "
            "priority origin date_start date_finished date_deadline create_date reference_ids "
            f"production_group_id {_OURS}",
        ),
        "groups": Table(
            "mrp.production.group", [["production_ids", "any", [is_open]]], "parent_ids child_ids"
        ),
        "work_orders": Table(
            "mrp.workorder", [["production_id", "any", followed]], WORK_ORDER_FIELDS
        ),
        "times": Table(
            "mrp.workcenter.productivity",
            [
                "|",
                ["loss_id.loss_type", "not in", WORKING],
                ["workorder_id", "any", [["production_id", "any", followed]]],
            ],
            TIME_FIELDS,
        ),
        "moves": Table(
            "stock.move",
            [
                *("|", "&", ["state", "in", _MOVING], ["production_id", "=", False]),
                *("&", ["state", "=", "draft"], ["raw_material_production_id", "!=", False]),
            ],
            "company_id product_id product_qty product_uom quantity picked date create_date "
            "partner_id location_usage location_dest_usage procure_method move_orig_ids "
            "raw_material_production_id operation_id workorder_id sale_line_id reference",
        ),
        "quants": Table(
            "stock.quant",
            [["location_id.usage", "=", "internal"], ["quantity", "!=", 0]],
            "company_id product_id quantity",
        ),
        "purchase_lines": Table(
            "purchase.order.line",
            [["state", "=", "purchase"], "|", is_expected, ["date_planned", ">=", str(since)]],
            "partner_id date_planned move_ids",
            needs_purchase=True,
        ),
        "deliveries": Table(
            "stock.move",
            [
                *(["state", "=", "done"], ["location_id.usage", "=", "supplier"]),
                ["purchase_line_id.date_planned", ">=", str(since)],
            ],
            "company_id product_id product_qty date reference",
            needs_purchase=True,
        ),
    }


WORK_ORDER_FIELDS = (
    "name state sequence production_id operation_id workcenter_id blocked_by_workorder_ids "
    "duration_expected qty_produced qty_reported_from_previous_wo date_start date_finished"
)
TIME_FIELDS = "workcenter_id workorder_id loss_type date_start date_end create_date"


def _master_data(since: date) -> dict[str, Table]:
    variants = "bom_product_template_attribute_value_ids"
    return {
        "companies": Table("res.company", [], "days_to_purchase", needs_purchase=True),
        "units": Table("uom.uom", [], "factor"),
        "calendars": Table(
            "resource.calendar",
            [],
            "name tz two_weeks_calendar flexible_hours hours_per_day full_time_required_hours",
        ),
        "attendances": Table(
            "resource.calendar.attendance",
            [],
            "calendar_id dayofweek hour_from hour_to day_period display_type week_type",
        ),
        "leaves": Table(
            "resource.calendar.leaves",
            [["time_type", "=", "leave"], ["date_to", ">=", str(since)]],
            "calendar_id company_id resource_id date_from date_to",
        ),
        "centres": Table(
            "mrp.workcenter",
            [],
            "name active company_id resource_id resource_calendar_id time_efficiency time_start "
            "time_stop alternative_workcenter_ids",
        ),
        "capacities": Table(
            "mrp.workcenter.capacity",
            [],
            "workcenter_id product_id product_uom_id capacity time_start time_stop",
        ),
        "templates": Table(
            "product.template",
            [["type", "=", "consu"]],
            "name uom_id is_storable route_ids categ_id",
        ),
        "products": Table(
            "product.product",
            [["type", "=", "consu"]],
            "active default_code product_tmpl_id product_template_attribute_value_ids",
        ),
        "categories": Table("product.category", [], "total_route_ids"),
        "rules": Table(
            "stock.rule",
            [["active", "=", True], ["route_id.active", "=", True]],
            "route_id action procure_method",
        ),
        "variant_values": Table("product.template.attribute.value", [], "attribute_id"),
        "boms": Table(
            "mrp.bom",
            [],
            "active type sequence company_id product_tmpl_id product_id product_qty product_uom_id "
            "produce_delay allow_operation_dependencies",
        ),
        "bom_lines": Table(
            "mrp.bom.line",
            [],
            f"bom_id sequence product_id product_qty product_uom_id operation_id {variants}",
        ),
        "operations": Table(
            "mrp.routing.workcenter",
            [],
            f"name active bom_id sequence workcenter_id time_cycle "
            f"blocked_by_operation_ids {variants}",
        ),
        "vendors": Table(
            "product.supplierinfo",
            [],
            "sequence company_id partner_id product_tmpl_id product_id min_qty delay "
            "date_start date_end",
        ),
    }
