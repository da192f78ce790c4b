from fastapi import APIRouter

from app.plants.checks import routes as checks
from app.plants.forecasts import routes as forecasts
from app.plants.history import routes as history
from app.plants.master_data import routes as master_data
from app.plants.materials import routes as materials
from app.plants.orders import routes as orders
from app.plants.outcomes import routes as outcomes
from app.plants.remedies import routes as remedies
from app.plants.reports import routes as reports
from app.plants.what_if import routes as what_if
from app.plants.work_list import routes as work_list

router = APIRouter()
# Remedies come before orders, whose id would take the rest of the path.
for feature in (checks, work_list, what_if, remedies, outcomes):
    router.include_router(feature.router)
for feature in (master_data, reports, forecasts, history, materials, orders):
    router.include_router(feature.router)
