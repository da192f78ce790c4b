from fastapi import APIRouter

from app.plants.forecasts import routes as forecasts
from app.plants.history import routes as history
from app.plants.master_data import routes as master_data
from app.plants.materials import routes as materials
from app.plants.orders import routes as orders
from app.plants.reports import routes as reports

router = APIRouter()
for feature in (master_data, reports, forecasts, history, materials, orders):
    router.include_router(feature.router)
