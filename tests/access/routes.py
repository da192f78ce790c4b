"""Who may call each route. test_roles.py fails until a new route is listed here."""

import re
from functools import cache
from typing import NamedTuple

from fastapi.routing import iter_route_contexts

from app.main import create_app
from app.runtime import Runtime
from app.settings import Settings

_NAMES = {
    "read": """
        list_quotes get_quote get_request get_plan get_performance get_tradeoff get_drivers
        get_comparison get_template export_history export_quote list_changes
        list_plants get_plant get_plant_summary list_plant_versions get_plant_version
        export_plant get_plant_template export_promises list_orders get_order get_reports
        get_load get_learning get_stock get_receipts get_shortages get_suppliers
        get_work_list get_closed_hours get_remedies check_order try_changes
    """,
    "write": """
        create_quote import_quote requote cancel_quote post_outcomes put_plant import_plant
        post_order post_orders import_orders preview_orders confirm_order cancel_order
        requote_order apply_remedy post_reports import_reports post_history import_history
        delete_history put_stock import_stock put_receipts import_receipts delete_receipts
    """,
    "admin": """
        create_webhook list_webhooks get_webhook delete_webhook enable_webhook retry_webhook
        list_deliveries get_delivery retry_delivery
    """,
}
LEAST_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}


class Route(NamedTuple):
    name: str
    method: str
    path: str


@cache
def all_routes():
    """From the application's own table, so also those that the OpenAPI document leaves out."""
    app = create_app(Runtime(Settings(database_url="sqlite:///never-opened.db")))
    return [
        Route(route.name or "", method, route.path)
        for route in iter_route_contexts(app.routes)
        for method in route.methods or ("GET",)
    ]


def api_routes():
    return [route for route in all_routes() if route.path.startswith("/v1/")]


def filled(path, **values):
    return re.sub(r"\{(\w+)[^}]*\}", lambda name: values.get(name[1], "1"), path)
