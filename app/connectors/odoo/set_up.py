"""Adds the connector's four fields to Odoo, and checks that a key can do the connector's work."""

from typing import NamedTuple

from app.connectors.odoo.api import KEY_VARIABLE, Odoo
from app.errors import SetupError

SALE, PRODUCTION = "sale.order", "mrp.production"
DATE, FORECAST = "x_duequote_date", "x_duequote_forecast"
PROBABILITY, AT_RISK = "x_duequote_probability", "x_duequote_at_risk"


class Field(NamedTuple):
    type: str
    label: str
    help: str
    shown: str = ""
    """Its attributes in a view."""


FIELDS = {
    DATE: Field(
        "datetime", "Promise Date", "For a draft, the date that can be promised. Then, the promise."
    ),
    FORECAST: Field("datetime", "Forecast Finish", "As likely to be finished before as after."),
    PROBABILITY: Field(
        "float",
        "On-Time Probability",
        "The chance of being finished by the promise date.",
        f'widget="percentage" invisible="not {DATE}"',
    ),
    AT_RISK: Field("boolean", "At Risk", "The promise has become much less likely than it was."),
}
# The views that get the fields: their model, module and name, and where in them.
_VIEWS = (
    (SALE, "sale", "view_order_form", "//group[@name='order_details']"),
    (SALE, "sale", "sale_order_tree", "/list/field[@name='partner_id']"),
    (PRODUCTION, "mrp", "mrp_production_form_view", "//group[@name='group_extra_info']"),
    (PRODUCTION, "mrp", "mrp_production_tree_view", "/list/field[@name='product_id']"),
)
# Without this group Odoo silently shows a user only the sales that are their own.
_SEES_ALL_SALES = "sales_team.group_sale_salesman_all_leads"


def set_up(odoo: Odoo) -> None:
    """Add the fields and views that are missing."""
    if not _user_has(odoo, "base.group_system"):
        raise SetupError(
            f"--set-up needs an administrator's rights; put their key in {KEY_VARIABLE}"
        )
    if missing := _missing_fields(odoo):
        found = odoo.search_read("ir.model", [["model", "in", [SALE, PRODUCTION]]], ["model"])
        models = {row["model"]: row["id"] for row in found}
        fields = [
            {
                "model_id": models[model],
                "name": name,
                "ttype": FIELDS[name].type,
                "field_description": FIELDS[name].label,
                "help": FIELDS[name].help,
                "readonly": True,
                "copied": False,
            }
            for model, name in missing
        ]
        odoo.call("ir.model.fields", "create", vals_list=fields)
    _add_views(odoo)


def check_set_up(odoo: Odoo) -> None:
    """Raise SetupError unless the fields are there, and the key's user sees and may write all."""
    for model in (SALE, PRODUCTION):
        if not odoo.call(model, "has_access", operation="write"):
            raise _lacks(f"to change {model}")
    if not _user_has(odoo, _SEES_ALL_SALES):
        raise _lacks("'Sales: All Documents'")
    if missing := _missing_fields(odoo):
        model, name = missing[0]
        raise SetupError(f"Odoo's {model} has no field {name}; run once with --set-up")


def _lacks(right: str) -> SetupError:
    return SetupError(
        f"the user of the key in {KEY_VARIABLE} lacks the right {right} in Odoo; "
        "grant it under Settings, Users"
    )


def _user_has(odoo: Odoo, group: str) -> bool:
    user = odoo.call("res.users", "context_get")["uid"]
    return bool(odoo.call("res.users", "has_group", ids=[user], group_ext_id=group))


def _missing_fields(odoo: Odoo) -> list[tuple[str, str]]:
    missing = []
    for model in (SALE, PRODUCTION):
        found = odoo.call(model, "fields_get", allfields=list(FIELDS), attributes=["type"])
        missing += [(model, name) for name in FIELDS if name not in found]
    return missing


def _add_views(odoo: Odoo) -> None:
    ours = odoo.search_read("ir.ui.view", [["name", "=like", "duequote.%"]], ["name"])
    known = {row["name"] for row in ours}
    views = []
    for model, module, name, place in _VIEWS:
        if f"duequote.{name}" not in known:
            _, parent = odoo.call(
                "ir.model.data", "check_object_reference", module=module, xml_id=name
            )
            is_list = place.startswith("/list")
            optional, position = ('optional="show"', "after") if is_list else ("", "inside")
            tags = "".join(f'<field name="{n}" {f.shown} {optional}/>' for n, f in FIELDS.items())
            arch = f'<xpath expr="{place}" position="{position}">{tags}</xpath>'
            views.append(
                {"name": f"duequote.{name}", "model": model, "inherit_id": parent, "arch": arch}
            )
    if views:
        odoo.call("ir.ui.view", "create", vals_list=views)
